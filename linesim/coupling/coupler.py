"""Runs a day in which the motors get only what the line can give.

The coupler takes the SimPy events one moment at a time. After each moment it asks the forecast for the next step in
which a train will be limited. It does nothing until that step, unless a train changes its movement first. In a limited
step, each limited train's traction is cut by exactly what the line cannot give it. So is its traction in the
limited steps that follow, as far as the forecast reaches. Those later limits are lifted if a moving train changes its
plan, since the line may then have more to give.

The ledger knows nothing of this. It settles the movements that really happened, so the energy that it still finds
unserved is the error of the coupling.
"""

import math
from collections.abc import Iterator

import simpy

from linesim.coupling.forecast import BLOCK_STEPS, Forecast, Shortfall
from linesim.coupling.limit_log import LimitLog
from linesim.coupling.stranding import StrandingWatch
from linesim.driving.movement import Movement
from linesim.driving.power_limit import CannotRestartError, PowerLimit, UnderWay
from linesim.operations.day import Day
from linesim.power.process import SupplyProcess
from linesim.wording.warning import WarningRecord, warning

FEWEST_STEPS_AHEAD = 8  # a few more steps cost less than another call of the solver
ALIKE_SHARE = 0.004  # limits that differ by less are joined at the lowest of them
SHORTEST_LIMIT_SHARE = 0.02  # of a step; for less of the step than this, no train is limited


class Coupler:
    """Make it before the day starts. No train is limited before `from_s`, which is the start of a supply window."""

    def __init__(self, day: Day, supply: SupplyProcess, from_s: float) -> None:
        self._day, self._supply = day, supply
        self._under_way: dict[int, UnderWay] = {}
        day.records.under_way = self._under_way
        self._from_s = from_s
        self._forecast = Forecast(day.scenario, len(day.duties), from_s)
        self._stranding = StrandingWatch(day.scenario)
        self._watched_step = 0
        self._charges_taken_s = -math.inf
        self._limits = LimitLog()
        self.movements: list[Movement] = []  # for the supply to settle

    def run(self, env: simpy.Environment, trains_finished: simpy.Event, supply_finished: simpy.Event) -> None:
        """Run the day until the supply has settled it."""
        while not supply_finished.processed:
            changes = self._run_next_moment(env)
            if trains_finished.triggered:
                continue
            if env.now >= self._from_s:
                self._watch(env, changes)
            watched_s = self._forecast.time_s(self._watched_step)
            if watched_s < env.peek() < math.inf:
                env.timeout(watched_s - env.now)

    def warnings(self) -> Iterator[WarningRecord]:
        """For how long trains were limited, and the track and quarter hour with most of that."""
        worst = self._limits.worst_period()
        if worst is None:
            return
        network = self._day.scenario.network
        lost_s = sum(lost_s for delay, lost_s in self._day.records.lost_s.items() if delay.cause == "low voltage")
        yield warning(
            "slowed-by-low-voltage",
            network.label(*network.tracks[worst.track].hop),
            limited_s=self._limits.total_s(),
            lost_s=lost_s,
            start_s=float(worst.start_s),
        )

    def _run_next_moment(self, env: simpy.Environment) -> list[Movement]:
        """Process all the events of the next moment. Gives the movements that began in it."""
        changes, moment_s = [], env.peek()
        while env.peek() == moment_s:
            env.step()
            changes += self._take_movements()
        return changes

    def _take_movements(self) -> list[Movement]:
        """Pass the trains' new movements on to the supply and to the forecast."""
        new = self._day.records.movements.copy()
        self._day.records.movements.clear()
        self.movements += new
        self._forecast.add(new)
        return new

    def _watch(self, env: simpy.Environment, changes: list[Movement]) -> None:
        """Limit the trains that the line cannot feed in the present step, and find the next step to watch."""
        forecast = self._forecast
        step = forecast.step_at(env.now)
        if self._supply.settled_s > self._charges_taken_s:
            self._charges_taken_s = self._supply.settled_s
            forecast.take_charges(self._supply.feeder.charges())
        elif step < self._watched_step and not changes:
            return
        for movement in changes:
            self._limits.end(movement.vehicle, env.now)
        if any(_is_moving(movement, env.now) for movement in changes):
            self._lift_later_limits(step, env.now)

        steps_to_next_event = forecast.step_at(min(env.peek(), forecast.time_s(step + BLOCK_STEPS))) + 1 - step
        self._watched_step = forecast.next_step_to_watch(step, max(steps_to_next_event, FEWEST_STEPS_AHEAD))
        if self._watched_step > step:
            return
        if self._has_time_left(step, env.now):
            for shortfall in forecast.shortfalls(step):
                self._limit(shortfall, step, env.now)
            self._take_movements()
        self._watched_step = step + 1

    def _has_time_left(self, step: int, now_s: float) -> bool:
        return self._forecast.time_s(step + 1) - now_s >= SHORTEST_LIMIT_SHARE * self._forecast.step_s

    def _limit(self, shortfall: Shortfall, step: int, now_s: float) -> None:
        """Take the energy that a train lacks in a step out of its traction in the rest of that step."""
        train, forecast = self._under_way.get(shortfall.vehicle), self._forecast
        end_s = forecast.time_s(step + 1)
        if train is None:
            return
        has_step_begun = now_s > forecast.time_s(step)
        asked_j = train.traction_j_until(end_s) if has_step_begun else shortfall.traction_w * forecast.step_s
        if asked_j <= 0:
            return
        self._stranding.note_limited(train.train, train.movement, now_s)
        given_w = max(asked_j - shortfall.lacking_w * forecast.step_s, 0.0) / (end_s - now_s)
        limits = [PowerLimit(given_w, self._stranding.asks_again_s(shortfall.vehicle, end_s))]
        if limits[0].until_s == end_s:
            for later_step, later_w in enumerate(shortfall.later_given_w, start=step + 1):
                limits.append(PowerLimit(later_w, forecast.time_s(later_step + 1)))
        self._command(train, _with_alike_joined(limits), now_s)
        self._limits.begin(shortfall.vehicle, shortfall.track, now_s, limits[-1].until_s)

    def _lift_later_limits(self, step: int, now_s: float) -> None:
        """Each limited train keeps its power to the end of the step, and then asks for full power."""
        end_s = self._forecast.time_s(step + 1 if self._has_time_left(step, now_s) else step + 2)
        for vehicle in self._limits.vehicles_limited_after(end_s):
            if (train := self._under_way.get(vehicle)) is not None:
                self._command(train, [PowerLimit(train.traction_j_until(end_s) / (end_s - now_s), end_s)], now_s)
            self._limits.end(vehicle, end_s)
        self._take_movements()

    def _command(self, train: UnderWay, limits: list[PowerLimit], now_s: float) -> None:
        try:
            train.limit_power(limits)
        except CannotRestartError:
            reason = "it has lost its speed on a climb on which it cannot start"
            raise self._stranding.error(train.train, train.movement, now_s, now_s, reason) from None


def _is_moving(movement: Movement, now_s: float) -> bool:
    _, speed_mps = movement.state_at(now_s)
    return speed_mps > 0


def _with_alike_joined(limits: list[PowerLimit]) -> list[PowerLimit]:
    """Fewer limits, since the train is driven once under each."""
    joined, highest_w = limits[:1], limits[0].link_w
    for limit in limits[1:]:
        lowest_w, highest_w = min(joined[-1].link_w, limit.link_w), max(highest_w, limit.link_w)
        if highest_w - lowest_w <= ALIKE_SHARE * highest_w:
            joined[-1] = PowerLimit(lowest_w, limit.until_s)
        else:
            joined.append(limit)
            highest_w = limit.link_w
    return joined
