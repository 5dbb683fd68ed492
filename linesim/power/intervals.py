"""The power of a train's motors along a profile, at the DC link.

A profile gives one force at the wheel for each interval. In traction the motors draw that force times the speed, over
their efficiency. In braking they take as much of the force as their curve allows, and friction takes the rest.

That force is right at the interval's mean speed. Braking intervals can be long, and the force can then be above the
curve at one end. The regenerated power there is held to the curve, and the other end makes up the energy if it can.
"""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats, Ints
from linesim.driving.kinematics import interval_from
from linesim.driving.profile import Profile
from linesim.kernel import helper, kernel
from linesim.model.train import Train
from linesim.power.records import records

COASTING_N = 10.0  # a smaller force is rounding
SHORTEST_INTERVAL_S = sys.float_info.epsilon


@dataclass
class Interval:
    """Times and positions count from the profile's start."""

    start_s: float
    end_s: float
    start_m: float
    end_m: float
    start_mps: float
    acceleration_mps2: float
    start_w: float  # drawn, or in braking regenerated; never negative
    rise_w_per_s: float
    is_braking: bool
    is_coasting: bool


class _Profiles(NamedTuple):
    """The arrays of several profiles, one after another."""

    interval_counts: Ints  # of each profile, which has one point more than it has intervals
    time_s: Floats
    position_m: Floats
    speed_mps: Floats
    force_n: Floats


class _Motors(NamedTuple):
    """The values of a `Train` that compiled code reads."""

    traction_efficiency: float
    braking_efficiency: float
    brake_speeds_mps: Floats
    brake_forces_n: Floats
    brake_power_w: float


class _Powers(NamedTuple):
    """At the two ends of an interval."""

    start_w: float
    end_w: float


def intervals_of(profiles: Sequence[Profile]) -> Sequence[Interval]:
    """The intervals of all the profiles, one profile after another."""
    intervals = records(Interval, sum(len(profile.force_n) for profile in profiles))
    first = 0
    for train, alike in groupby(profiles, key=lambda profile: profile.train):
        joined = _joined(list(alike))
        _fill(joined, _motors_of(train), intervals[first:])
        first += len(joined.force_n)
    return intervals


def _joined(profiles: list[Profile]) -> _Profiles:
    return _Profiles(
        interval_counts=np.array([len(profile.force_n) for profile in profiles]),
        time_s=np.concatenate([profile.time_s for profile in profiles]),
        position_m=np.concatenate([profile.position_m for profile in profiles]),
        speed_mps=np.concatenate([profile.speed_mps for profile in profiles]),
        force_n=np.concatenate([profile.force_n for profile in profiles]),
    )


def _motors_of(train: Train) -> _Motors:
    brake = train.electric_brake
    return _Motors(
        float(train.traction_efficiency),
        float(train.braking_efficiency),
        np.array(brake.speeds_mps, dtype=float),
        np.array(brake.forces_n, dtype=float),
        float(brake.max_power_w),
    )


@kernel
def _fill(profiles: _Profiles, motors: _Motors, intervals: Sequence[Interval]) -> None:
    filled = 0
    for profile in range(len(profiles.interval_counts)):
        for index in range(filled, filled + profiles.interval_counts[profile]):
            interval, force_n = intervals[index], profiles.force_n[index]
            point = index + profile  # each earlier profile has added one point at its end
            interval.start_s, interval.end_s = profiles.time_s[point], profiles.time_s[point + 1]
            interval.start_m, interval.end_m = profiles.position_m[point], profiles.position_m[point + 1]
            start_mps, end_mps = profiles.speed_mps[point], profiles.speed_mps[point + 1]
            duration_s = max(interval.end_s - interval.start_s, SHORTEST_INTERVAL_S)
            interval.start_mps, interval.acceleration_mps2 = start_mps, (end_mps - start_mps) / duration_s

            link = _link_powers(motors, force_n, start_mps, end_mps)
            interval.start_w, interval.rise_w_per_s = link.start_w, (link.end_w - link.start_w) / duration_s
            interval.is_braking = force_n < 0
            interval.is_coasting = link.start_w + link.end_w <= COASTING_N * (start_mps + end_mps)
        filled += profiles.interval_counts[profile]


@helper
def _link_powers(motors: _Motors, force_n: float, start_mps: float, end_mps: float) -> _Powers:
    if force_n >= 0:
        drawn_n = force_n / motors.traction_efficiency
        return _Powers(drawn_n * start_mps, drawn_n * end_mps)
    mean_mps = (start_mps + end_mps) / 2
    electric_n = min(-force_n, _most_electric_braking_n(motors, mean_mps))
    both_ends_w = 2 * electric_n * mean_mps  # the sum that keeps the interval's energy
    most_start_w = _most_electric_braking_n(motors, start_mps) * start_mps
    most_end_w = _most_electric_braking_n(motors, end_mps) * end_mps
    start_w = min(max(electric_n * start_mps, both_ends_w - most_end_w), most_start_w)
    end_w = min(max(both_ends_w - start_w, 0.0), most_end_w)
    return _Powers(start_w * motors.braking_efficiency, end_w * motors.braking_efficiency)


@helper
def _most_electric_braking_n(motors: _Motors, speed_mps: float) -> float:
    """As `ForceCurve.at`, for one speed."""
    speeds_mps, forces_n = motors.brake_speeds_mps, motors.brake_forces_n
    if speed_mps >= speeds_mps[-1]:
        force_n = forces_n[-1]
    elif speed_mps <= speeds_mps[0]:
        force_n = forces_n[0]
    else:
        i = interval_from(speeds_mps, speed_mps)
        slope_n_per_mps = (forces_n[i + 1] - forces_n[i]) / (speeds_mps[i + 1] - speeds_mps[i])
        force_n = forces_n[i] + slope_n_per_mps * (speed_mps - speeds_mps[i])
    return float(min(force_n, motors.brake_power_w / max(speed_mps, 1e-9)))
