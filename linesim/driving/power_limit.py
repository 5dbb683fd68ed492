"""Driving with less power than the train asks for.

The supply can promise a power only for a short time, since the other trains keep changing the voltage. So a limited
profile has two parts. For as long as each promise lasts, the train drives flat-out with its traction force held to

    force <= power at the wheel / speed,

and it then asks for full power again, as far as the stop. If the line still cannot give that, the supply limits the
train again. Both parts come from the ordinary driver, so they keep every speed limit and brake for the stop.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple, Protocol

import numpy as np

from linesim.arrays import Floats
from linesim.driving.driver import ARRIVED, STALLED, Attempt, drive
from linesim.driving.dynamics import TABLE_STEPS, Dynamics
from linesim.driving.movement import Movement
from linesim.driving.profile import Profile, profile_of
from linesim.driving.run import Run
from linesim.kernel import kernel

# The force is right at an interval's mean speed. So a slow train, whose speed changes quickly, needs short intervals.
SLOW_START_POINTS_M = (0.02, 0.1, 0.3, 1.0, 2.0, 5.0)
SHORTEST_INTERVAL_M = 1e-3
SHORTEST_TIME_S = 1e-4


class PowerLimit(NamedTuple):
    """The most that a train's motors may draw from its DC link. It holds from the end of the limit before it."""

    link_w: float
    until_s: float


class UnderWay(Protocol):
    """A train between two stops, as the supply may command it."""

    @property
    def movement(self) -> Movement:
        """What it is doing now."""

    @property
    def train(self) -> str:
        """Its name."""

    def traction_j_until(self, time_s: float) -> float:
        """The energy that its motors ask of the DC link, from now until a time."""

    def limit_power(self, limits: Sequence[PowerLimit]) -> None:
        """Hold its motors to these limits from now. Raises CannotRestartError if it can then never arrive."""


class CannotRestartError(Exception):
    """The train has lost the speed that it needs for a climb on which even full power cannot start it."""


class _Points(NamedTuple):
    position_m: Floats
    speed_mps: Floats


def limited_profile(
    run: Run, position_m: float, speed_mps: float, start_s: float, limits: Sequence[PowerLimit]
) -> Profile | None:
    """The rest of a run from `start_s`: under each limit in turn, and then flat-out.

    A train that comes to rest under a limit stands on its brake until that limit ends, and asks for full power then.
    The result is None for a train that is already braking for its stop, and so needs no power.
    """
    parts = [_Points(np.array([position_m]), np.array([speed_mps]))]
    stand_s = 0.0
    for limit in limits:
        duration_s, start_s = limit.until_s - start_s, limit.until_s
        attempt = _flat_out(run, _with_power_limit(run, limit.link_w), parts[-1], duration_s)
        if attempt.outcome not in (ARRIVED, STALLED):
            return None
        if attempt.running_time_s <= duration_s + SHORTEST_TIME_S:
            return _joined(run, [*parts, _Points(attempt.position_m, attempt.speed_mps)])
        points, moving_s = _first_seconds(attempt, duration_s)
        parts.append(points)
        if (stand_s := duration_s - moving_s) > 0:
            break

    rest = _flat_out(run, run.dynamics, parts[-1], duration_s)
    if rest.outcome == STALLED:
        raise CannotRestartError
    if rest.outcome != ARRIVED:
        return None
    profile = _joined(run, [*parts, _Points(rest.position_m, rest.speed_mps)])
    return _with_stand(profile, len(profile.position_m) - len(rest.position_m), stand_s) if stand_s > 0 else profile


def catch_up_s(flat_out: Profile, plan: Profile, time_left_s: float, earliest_s: float) -> float:
    """When a slowed train that drives flat-out has regained the speed that it needs, in the time of `flat_out`.

    That speed is the plan's speed at the same place, times the time that the plan takes from there, over the time that
    the train has left. The train must be early on `flat_out`, or there may be no such moment.
    """
    planned_mps = np.interp(flat_out.position_m, plan.position_m, plan.speed_mps)
    planned_s = plan.running_time_s - np.interp(flat_out.position_m, plan.position_m, plan.time_s)
    surplus_m = flat_out.speed_mps * (time_left_s - flat_out.time_s) - planned_mps * planned_s
    first = min(int(flat_out.time_s.searchsorted(earliest_s - SHORTEST_TIME_S)), len(surplus_m) - 1)
    after = first + int(np.argmax(surplus_m[first:] > 0))
    if after == first:
        return earliest_s
    around = slice(after - 1, after + 1)
    return max(float(np.interp(0.0, surplus_m[around], flat_out.time_s[around])), earliest_s)


def _joined(run: Run, parts: list[_Points]) -> Profile:
    """Each part starts with the last point of the part before it."""
    first, *others = parts
    position_m = np.concatenate([first.position_m, *(part.position_m[1:] for part in others)])
    speed_mps = np.concatenate([first.speed_mps, *(part.speed_mps[1:] for part in others)])
    return profile_of(run.train, run.outline, position_m, speed_mps)


def _with_power_limit(run: Run, link_w: float) -> Dynamics:
    dynamics, w_per_kg = run.dynamics, link_w * run.train.traction_efficiency / run.train.inertial_mass_kg
    most_mps2 = w_per_kg * _inverse_table_speeds(dynamics.steps_per_mps)
    return dynamics._replace(traction_mps2=np.minimum(dynamics.traction_mps2, most_mps2))


@cache
def _inverse_table_speeds(steps_per_mps: float) -> Floats:
    """1 / speed for each row of a table of forces. The row for a standstill takes the next row's value."""
    return steps_per_mps / np.maximum(np.arange(TABLE_STEPS + 1), 1)


def _flat_out(run: Run, dynamics: Dynamics, so_far: _Points, duration_s: float) -> Attempt:
    """Drive on to the stop on the points of the run's course, with more points in the first `duration_s`."""
    position_m, speed_mps = so_far.position_m.item(-1), so_far.speed_mps.item(-1)
    points_m = _points_ahead_m(run.course.position_m, position_m, speed_mps * float(duration_s))
    return drive(dynamics, run.course.cut_at(points_m), speed_mps, run.flat_out_orders)


@kernel
def _points_ahead_m(course_m: Floats, start_m: float, steady_m: float) -> Floats:
    """A train's position, some points just ahead of it, and the course's points ahead, all in order.

    `steady_m` is how far the train would go at its present speed while the limit lasts.
    """
    near_m = [start_m + steady_m / 2, start_m + steady_m]
    for point_m in SLOW_START_POINTS_M:
        if point_m > steady_m:
            near_m.append(start_m + point_m)
    merged_m = [start_m]
    near = 0
    for course_point_m in course_m:
        if course_point_m > start_m:
            while near < len(near_m) and near_m[near] < course_point_m:
                merged_m.append(near_m[near])
                near += 1
            merged_m.append(course_point_m)

    # A point that is too near to the next one, or to the start, would make an interval of almost no length.
    points_m, count, last = np.empty(len(merged_m)), 0, len(merged_m) - 1
    for i in range(last + 1):
        if i == 0 or i == last or min(merged_m[i + 1] - merged_m[i], merged_m[i] - start_m) > SHORTEST_INTERVAL_M:
            points_m[count] = merged_m[i]
            count += 1
    return points_m[:count]


def _first_seconds(attempt: Attempt, duration_s: float) -> tuple[_Points, float]:
    """The points of an attempt up to a time, and that time. It is shorter if the train stalls before.

    The attempt's own arrays are changed.
    """
    position_m, speed_mps = attempt.position_m, attempt.speed_mps
    if position_m.item(-1) == position_m.item(-2):  # it stalled on a point
        position_m, speed_mps = position_m[:-1], np.append(speed_mps[:-2], 0.0)
    count, moving_s = _end_at(position_m, speed_mps, float(duration_s))
    return _Points(position_m[:count], speed_mps[:count]), moving_s


@kernel
def _end_at(position_m: Floats, speed_mps: Floats, duration_s: float) -> tuple[int, float]:
    """Move the first point after a time back to that time. Returns the number of points up to it, and their time."""
    near_s = 0.0
    for far in range(1, len(position_m)):
        near_m, near_mps = position_m[far - 1], speed_mps[far - 1]
        far_s = near_s + 2 * (position_m[far] - near_m) / (near_mps + speed_mps[far])
        if far_s >= duration_s - SHORTEST_TIME_S:
            gone_s = min(duration_s, far_s) - near_s
            end_mps = near_mps + (speed_mps[far] - near_mps) * gone_s / (far_s - near_s)
            position_m[far], speed_mps[far] = near_m + gone_s * (near_mps + end_mps) / 2, max(end_mps, 0.0)
            return far + 1, duration_s
        near_s = far_s
    return len(position_m), near_s


def _with_stand(profile: Profile, point: int, stand_s: float) -> Profile:
    """A profile that waits at one of its points, where its speed is zero."""
    return replace(
        profile,
        position_m=np.insert(profile.position_m, point, profile.position_m[point]),
        speed_mps=np.insert(profile.speed_mps, point, 0.0),
        time_s=np.concatenate((profile.time_s[: point + 1], profile.time_s[point:] + stand_s)),
        force_n=np.insert(profile.force_n, point, 0.0),
        running_time_s=profile.running_time_s + stand_s,
    )
