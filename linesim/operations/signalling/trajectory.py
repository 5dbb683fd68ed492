"""A train's position against time. The separation between trains is measured on it, apart from the signalling."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from linesim.arrays import Floats
from linesim.driving.movement import Movement
from linesim.driving.profile import Profile
from linesim.kernel import kernel

TIME_ROUNDING_S = 1e-6
# A movement on a profile, for compiled code.
LEG = np.dtype([("points", np.int64), ("start_s", float), ("end_s", float), ("origin_m", float)])


class Trajectory(NamedTuple):
    """Points that are close enough to interpolate between."""

    time_s: Floats
    head_m: Floats


def trajectory_of(movements: list[Movement]) -> Trajectory:
    """The movements of one journey, end to end. A train that has not yet moved is at its first station.

    A movement that was cut short loses its later points. The next one begins where it ended.
    """
    runs = [(movement, movement.profile) for movement in movements if movement.profile is not None]
    if not runs:
        return Trajectory(np.zeros(1), np.zeros(1))
    own = _end_to_end(tuple(profile for _, profile in runs))
    legs = np.array([(len(profile.time_s), run.start_s, run.end_s, run.origin_m) for run, profile in runs], LEG)
    time_s, head_m = np.empty(len(own.time_s)), np.empty(len(own.time_s))
    kept = _place_legs(legs, own.time_s, own.head_m, time_s, head_m)
    return Trajectory(time_s[:kept], head_m[:kept])


@lru_cache(maxsize=8)
def _end_to_end(profiles: tuple[Profile, ...]) -> Trajectory:
    """Each profile keeps its own times and positions. Trip after trip drives the same profiles."""
    return Trajectory(
        np.concatenate([profile.time_s for profile in profiles]),
        np.concatenate([profile.position_m for profile in profiles]),
    )


@kernel
def _place_legs(legs: Any, own_s: Floats, own_m: Floats, time_s: Floats, head_m: Floats) -> int:
    """Fill in the journey's times and positions from the legs' own. Returns how many points were reached."""
    first = kept = 0
    for leg in legs:
        start_s, end_s, origin_m = leg.start_s, leg.end_s + TIME_ROUNDING_S, leg.origin_m
        for point in range(first, first + leg.points):
            if own_s[point] + start_s > end_s:
                break
            time_s[kept], head_m[kept] = own_s[point] + start_s, own_m[point] + origin_m
            kept += 1
        first += leg.points
    return kept


@kernel
def least_gap_m(behind: Trajectory, ahead: Trajectory, from_m: float, ahead_until_m: float, until_s: float) -> float:
    """The least of the head ahead less the head behind, each on its own route, at the points of the train behind.

    Only points count at which the train behind is past `from_m`, and the train ahead is short of `ahead_until_m`.
    """
    least_m = math.inf
    before, last = 0, len(ahead.time_s) - 1  # points of the train ahead
    for point in range(len(behind.time_s)):
        time_s, head_m = behind.time_s[point], behind.head_m[point]
        while before < last and ahead.time_s[before + 1] <= time_s:
            before += 1
        ahead_m = ahead.head_m[before]
        if ahead_m - head_m >= least_m:  # the train ahead has only gone further since that point
            continue
        if before < last and time_s > ahead.time_s[before]:
            share = (time_s - ahead.time_s[before]) / (ahead.time_s[before + 1] - ahead.time_s[before])
            ahead_m += share * (ahead.head_m[before + 1] - ahead_m)
        if head_m > from_m and ahead_m < ahead_until_m and time_s < until_s:
            least_m = min(least_m, ahead_m - head_m)
    return least_m
