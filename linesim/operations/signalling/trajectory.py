"""A train's position against time. The separation between trains is measured on it, apart from the signalling.

In a regular timetable, trip after trip moves in exactly the same way, only later. So a trajectory counts its time from
its own start, and trips that are alike share one. Pairs of trips that are alike share their least gap too.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from linesim.arrays import Floats
from linesim.driving.movement import Movement
from linesim.driving.profile import Profile
from linesim.kernel import kernel

TIME_ROUNDING_S = 1e-6
MOST_REMEMBERED = 16

# A movement's profile, start_s, end_s and origin_m. A plain tuple is several times quicker to make than a record.
Leg = tuple[Profile, float, float, float]
# The same for compiled code, with the number of the profile's points.
LEG = np.dtype([("points", np.int64), ("start_s", float), ("end_s", float), ("origin_m", float)])


@dataclass(frozen=True, eq=False)
class Points:
    """They are close enough to interpolate between."""

    time_s: Floats
    head_m: Floats


class Trajectory(NamedTuple):
    start_s: float  # the points' times count from here
    points: Points


def trajectory_of(movements: list[Movement]) -> Trajectory:
    """The movements of one journey, end to end. A train that has not yet moved is at its first station."""
    start_s = movements[0].start_s if movements else 0.0
    legs = [
        (movement.profile, movement.start_s - start_s, movement.end_s - start_s, movement.origin_m)
        for movement in movements
        if movement.profile is not None
    ]
    return Trajectory(start_s, _points_of(tuple(legs)))


@lru_cache(MOST_REMEMBERED)
def _points_of(legs: tuple[Leg, ...]) -> Points:
    """A leg that was cut short loses its later points. The next one begins where it ended."""
    if not legs:
        return Points(np.zeros(1), np.zeros(1))
    profiles, starts_s, ends_s, origins_m = zip(*legs, strict=True)
    time_s = np.concatenate([profile.time_s for profile in profiles])
    head_m = np.concatenate([profile.position_m for profile in profiles])
    records = np.empty(len(legs), LEG)
    records["points"] = [len(profile.time_s) for profile in profiles]
    records["start_s"], records["end_s"], records["origin_m"] = starts_s, ends_s, origins_m
    kept = _place_legs(records, time_s, head_m)
    return Points(time_s[:kept], head_m[:kept])


@kernel
def _place_legs(legs: Any, time_s: Floats, head_m: Floats) -> int:
    """Turn the legs' own times and positions into those of the journey, in place. Returns how many points are kept."""
    first = kept = 0
    for leg in legs:
        start_s, end_s, origin_m = leg.start_s, leg.end_s + TIME_ROUNDING_S, leg.origin_m
        for point in range(first, first + leg.points):
            if time_s[point] + start_s > end_s:
                break
            time_s[kept], head_m[kept] = time_s[point] + start_s, head_m[point] + origin_m
            kept += 1
        first += leg.points
    return kept


def least_gap_m(behind: Trajectory, ahead: Trajectory, from_m: float, ahead_until_m: float, until_s: float) -> float:
    """The least of the head ahead less the head behind, each on its own route, at the points of the train behind.

    Only points count at which the train behind is past `from_m`, and the train ahead is short of `ahead_until_m`.
    """
    later_s = behind.start_s - ahead.start_s
    return _remembered_gap_m(behind.points, ahead.points, later_s, from_m, ahead_until_m, until_s - ahead.start_s)


@lru_cache(MOST_REMEMBERED)
def _remembered_gap_m(behind: Points, ahead: Points, *limits: float) -> float:
    return _least_gap_m(behind.time_s, behind.head_m, ahead.time_s, ahead.head_m, *map(float, limits))


@kernel
def _least_gap_m(
    behind_s: Floats,
    behind_m: Floats,
    ahead_s: Floats,
    ahead_m: Floats,
    later_s: float,
    from_m: float,
    ahead_until_m: float,
    until_s: float,
) -> float:
    """Times are on the clock of the train ahead. The train behind started `later_s` after it."""
    least_m = math.inf
    before, last = 0, len(ahead_s) - 1  # points of the train ahead
    for point in range(len(behind_s)):
        time_s, head_m = behind_s[point] + later_s, behind_m[point]
        while before < last and ahead_s[before + 1] <= time_s:
            before += 1
        head_ahead_m = ahead_m[before]
        if before < last and time_s > ahead_s[before]:
            share = (time_s - ahead_s[before]) / (ahead_s[before + 1] - ahead_s[before])
            head_ahead_m += share * (ahead_m[before + 1] - head_ahead_m)
        if head_m > from_m and head_ahead_m < ahead_until_m and time_s < until_s:
            least_m = min(least_m, head_ahead_m - head_m)
    return least_m
