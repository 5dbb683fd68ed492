"""Driving one run within the train's authority (see `authority` for the rule).

The train follows its profile, and wakes only at the last point from which it could still stop at the end of its
authority. If the authority has grown by then, the train drives on. If not, it brakes fully, waits for more authority,
and goes on with a new profile from its present position and speed.

The supply may also limit the train's power at any moment (see `driving.power_limit`). The train then drives flat-out
until it has regained the speed that its time calls for, and plans the rest of its run again. After each such change it
finds its braking point again, so the authority holds on every profile.
"""

import math
from collections.abc import Generator, Iterable, Sequence
from typing import Any

import simpy

from linesim.driving.movement import Movement
from linesim.driving.power_limit import PowerLimit, UnderWay, catch_up_s, limited_profile
from linesim.driving.profile import Profile
from linesim.driving.replan import WORTH_SAVING_S
from linesim.operations.context import DayContext
from linesim.operations.line_access import LineAccess
from linesim.operations.planning.patterns import ChosenRun
from linesim.operations.signalling.authority import authority_m, limit_from_leaders, until_leader_allows
from linesim.operations.signalling.blocks import SLACK_M
from linesim.operations.signalling.journey import Journey, Wait

# Authority that gains a train less than either of these does not put off its braking.
LEAST_PROGRESS_S = 0.2
LEAST_PROGRESS_M = 0.5


def await_authority(access: LineAccess, journey: Journey, wanted_m: float) -> Wait:
    """Wait until the train may go as far as `wanted_m`. It claims each gate once the way to that gate is clear."""
    while True:
        next_m = min(wanted_m, journey.gate_stop_m)
        limit = limit_from_leaders(journey)
        if limit.leader is not None and limit.end_m < next_m - SLACK_M:
            access.waiting_for = limit.leader.journey
            yield until_leader_allows(journey, limit.leader, next_m)
        elif journey.gate_stop_m < wanted_m - SLACK_M:
            yield from access.claim_next_gate(journey)
        else:
            return


class RunInProgress:
    """A train on its way from the stop at `start_m` to the next. It sets off when this is made."""

    def __init__(
        self, context: DayContext, access: LineAccess, journey: Journey, start_m: float, chosen: ChosenRun, due_s: float
    ) -> None:
        self._context = context
        self._access = access
        self._journey = journey
        self._start_m = start_m
        self._run, self._strategy, profile = chosen
        self._due_s = due_s
        self._profile = profile
        self._plan = profile  # the latest profile that its strategy made
        self.movement: Movement = access.drive(journey, start_m, profile)
        self.has_changed_profile = False
        # When it arrives, and the work at the wheel of the whole run, if nothing more holds it.
        self.arrival_s = self._first_arrival_s = self.movement.start_s + profile.running_time_s
        self.traction_wheel_j, self.braking_wheel_j = profile.traction_wheel_j, profile.braking_wheel_j
        self.slowed_arrival_s = self.arrival_s  # when it would arrive if only low voltage had delayed it
        self._is_held = False
        self._plan_again_s = math.inf
        self._limited: simpy.Event | None = None  # fires when the supply changes its profile
        # The work at the wheel on the profiles that it has left.
        self._earlier_traction_j = 0.0
        self._earlier_braking_j = 0.0
        self.signal_checks = 0
        self.unplanned_stops = 0

    @property
    def train(self) -> str:
        return self._journey.train

    def until_arrival(self, clear_to_m: float) -> Iterable[simpy.Event]:
        """The events to `yield from` to drive to the stop. `clear_to_m` is the train's authority as it sets off."""
        if self._context.records.under_way is not None:
            return self._drive_on_weak_supply(self._context.records.under_way, clear_to_m)
        if clear_to_m < self._start_m + self._run.alignment.length_m - SLACK_M:
            return self._drive_within_authority(clear_to_m)
        return self._context.until(self._first_arrival_s)

    def _drive_on_weak_supply(self, under_way: dict[int, UnderWay], clear_to_m: float) -> Wait:
        """The supply can limit the train's power for as long as the train is listed in `under_way`."""
        under_way[self.movement.vehicle] = self
        yield from self._drive_within_authority(clear_to_m)
        del under_way[self.movement.vehicle]
        self.slowed_arrival_s = min(self.slowed_arrival_s, self._context.env.now)

    def traction_j_until(self, time_s: float) -> float:
        """The energy that its motors ask of the DC link, from now until a time."""
        profile, start_s = self._profile, self.movement.start_s
        before_j, _ = profile.work_until(self._context.env.now - start_s)
        after_j, _ = profile.work_until(time_s - start_s)
        return (after_j - before_j) / profile.train.traction_efficiency

    def limit_power(self, limits: Sequence[PowerLimit]) -> None:
        """Hold its motors to these limits from now."""
        if self._is_held:
            return
        run, strategy, due_s = self._run, self._strategy, self._due_s
        now_s = self._context.env.now
        position_m, speed_mps = self._profile.state_at(now_s - self.movement.start_s)
        profile = limited_profile(run, position_m, speed_mps, now_s, limits)
        if profile is None:
            return
        self._change_for_low_voltage(profile)
        if strategy != "flat-out" and self.arrival_s < due_s - WORTH_SAVING_S:
            self._plan_again_s = now_s + catch_up_s(profile, self._plan, due_s - now_s, limits[0].until_s - now_s)
        if self._limited is not None:
            self._limited.succeed()
            self._limited = None

    def _drive_within_authority(self, end_m: float) -> Wait:
        """Brake whenever the authority runs out, which is at `end_m` at first. Then drive on to the stop."""
        context, journey, run = self._context, self._journey, self._run
        stop_m = self._start_m + run.alignment.length_m
        may_be_limited = context.records.under_way is not None
        while end_m < stop_m - SLACK_M:
            braking = context.replanner.braking(run, self._profile, end_m - self._start_m)
            if not may_be_limited:
                yield from context.until(self.movement.start_s + braking.start_s)
            elif not (yield from self._drive_until(self.movement.start_s + braking.start_s)):
                end_m = authority_m(journey)
                continue

            if (new_end_m := self._grown_authority_m(end_m, stop_m, braking.start_speed_mps)) is not None:
                end_m = new_end_m
                continue
            self.signal_checks += 1
            self._change_to(braking.profile())
            self._is_held = True
            yield from await_authority(self._access, journey, min(journey.worth_resuming_m(end_m), stop_m))
            self._is_held = False
            self._resume()
            end_m = authority_m(journey)

        if not may_be_limited:
            yield from context.until(self.arrival_s)
            return
        while not (yield from self._drive_until(self.arrival_s)):
            pass

    def _drive_until(self, time_s: float) -> Generator[simpy.Event, Any, bool]:
        """Follow the profile until a time. Gives False, and ends early, if low voltage has changed the profile."""
        env, movement = self._context.env, self.movement
        wake_s = min(time_s, self._plan_again_s)
        if wake_s > env.now:
            self._limited = env.event()
            yield self._limited | env.timeout(wake_s - env.now)
            self._limited = None
        if self.movement is movement and wake_s < time_s:
            self._plan = self._planned_again()
            self._change_for_low_voltage(self._plan)
        return self.movement is movement

    def _grown_authority_m(self, old_end_m: float, stop_m: float, speed_mps: float) -> float | None:
        """The authority at the braking point, or None if it has grown too little and the train must brake.

        If only a gate is in the way, the train first claims that gate if it is free.
        """
        journey = self._journey
        end_m = authority_m(journey)
        if end_m >= stop_m:
            return end_m
        progress_m = max(LEAST_PROGRESS_S * speed_mps, LEAST_PROGRESS_M)
        wanted_m = min(old_end_m + progress_m, stop_m)
        if journey.gate_stop_m < wanted_m and limit_from_leaders(journey).end_m >= journey.gate_stop_m - SLACK_M:
            self._access.claim_next_gate_if_free(journey)
            end_m = authority_m(journey)
        return end_m if end_m >= wanted_m - SLACK_M else None

    def _resume(self) -> None:
        self._plan = self._planned_again()
        if self._plan.speed_mps.item(0) == 0:
            self.unplanned_stops += 1
        self._change_to(self._plan)

    def _planned_again(self) -> Profile:
        run, strategy, due_s = self._run, self._strategy, self._due_s
        now_s = self._context.env.now
        position_m, speed_mps = self._profile.state_at(now_s - self.movement.start_s)
        context, time_left_s = self._context, max(due_s - now_s, 0.0)  # all late trains go on alike
        return context.replanner.resumed(run, position_m, speed_mps, time_left_s, strategy)

    def _change_for_low_voltage(self, profile: Profile) -> None:
        """Change the profile, and put any change in the train's lateness down to low voltage."""
        before_s = max(self.arrival_s, self._first_arrival_s)
        self._change_to(profile)
        self.slowed_arrival_s += max(self.arrival_s, self._first_arrival_s) - before_s

    def _change_to(self, profile: Profile) -> None:
        traction_j, braking_j = self._profile.work_until(self._context.env.now - self.movement.start_s)
        self._earlier_traction_j += traction_j
        self._earlier_braking_j += braking_j
        self._profile = profile
        self._plan_again_s = math.inf
        self.movement = self._access.drive(self._journey, self._start_m, profile)
        self.has_changed_profile = True
        self.arrival_s = self.movement.start_s + profile.running_time_s
        self.traction_wheel_j = self._earlier_traction_j + profile.traction_wheel_j
        self.braking_wheel_j = self._earlier_braking_j + profile.braking_wheel_j
