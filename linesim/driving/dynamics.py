"""The equation of motion, per unit of inertial mass: d(v²/2)/dx = control - drag(v) - grade.

Acceleration is constant within an interval of track, and forces are taken at the interval's mean speed.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats
from linesim.kernel import helper
from linesim.model.train import Train

TABLE_STEPS = 2048
NO_CAP_MPS2 = 1e3
POWER, COAST, BRAKE = 1.0, 0.0, -1.0


class Dynamics(NamedTuple):
    """A train's forces divided by its inertial mass, in m/s²."""

    drag_a: float
    drag_b: float
    drag_c: float
    max_acceleration: float
    max_deceleration: float
    steps_per_mps: float
    traction: Floats  # at even steps of speed
    braking: Floats


@lru_cache(maxsize=256)
def dynamics_of(train: Train) -> Dynamics:
    mass_kg = train.inertial_mass_kg
    speed_mps = np.linspace(0.0, train.max_speed_mps, TABLE_STEPS + 1)
    return Dynamics(
        train.resistance_a_n / mass_kg,
        train.resistance_b_n_per_mps / mass_kg,
        train.resistance_c_n_per_mps2 / mass_kg,
        float(min(train.max_acceleration_mps2, NO_CAP_MPS2)),
        float(min(train.max_deceleration_mps2, NO_CAP_MPS2)),
        TABLE_STEPS / train.max_speed_mps,
        train.traction.at(speed_mps) / mass_kg,
        train.brake_n(speed_mps) / mass_kg,
    )


@helper
def drag(train: Dynamics, speed: float) -> tuple[float, float]:
    """Running resistance, and its slope with speed."""
    return train.drag_a + speed * (train.drag_b + speed * train.drag_c), train.drag_b + 2 * speed * train.drag_c


@helper
def _most_control(
    table: Floats, steps_per_mps: float, speed: float, cap: float, cap_slope: float
) -> tuple[float, float]:
    """The force from a table, within a cap that cannot turn it round, and its slope with speed."""
    place = speed * steps_per_mps
    step = min(int(place), TABLE_STEPS - 1)
    rise = table[step + 1] - table[step]
    force = table[step] + rise * (min(place, TABLE_STEPS) - step)
    if force <= cap:
        return force, rise * steps_per_mps
    return (cap, cap_slope) if cap > 0 else (0.0, 0.0)


@helper
def most_traction(train: Dynamics, speed: float, grade: float) -> tuple[float, float]:
    resistance, slope = drag(train, speed)
    return _most_control(train.traction, train.steps_per_mps, speed, train.max_acceleration + resistance + grade, slope)


@helper
def most_braking(train: Dynamics, speed: float, grade: float, rate: float) -> tuple[float, float]:
    """The braking force that slows the train at `rate`, or as near to it as the train can."""
    resistance, slope = drag(train, speed)
    cap = min(rate, train.max_deceleration) - resistance - grade
    return _most_control(train.braking, train.steps_per_mps, speed, cap, -slope)


@helper
def acceleration(train: Dynamics, speed: float, grade: float, mode: float, rate: float) -> tuple[float, float]:
    """Under full POWER, in a COAST, or under the BRAKE at `rate`; and its slope with speed."""
    resistance, resistance_slope = drag(train, speed)
    force, slope = most_traction(train, speed, grade) if mode > 0 else most_braking(train, speed, grade, rate)
    return mode * force - resistance - grade, mode * slope - resistance_slope


@helper
def mean_acceleration(train: Dynamics, speed: float, distance: float, grade: float, mode: float, rate: float) -> float:
    """The constant acceleration over `distance` (backwards, if negative) that agrees with its own mean speed."""
    rise, _ = acceleration(train, speed, grade, mode, rate)
    other = math.sqrt(max(speed * speed + 2 * distance * rise, 0.0))
    low, high = -1.0, math.inf
    for _ in range(60):
        rise, slope = acceleration(train, (speed + other) / 2, grade, mode, rate)
        excess = (other * other - speed * speed) / 2 - distance * rise
        if abs(excess) <= 1e-11 * (abs(distance) + speed * speed) or (other == 0 and excess > 0):
            break
        if excess > 0:
            high = other
        else:
            low = other
        other = max(other - excess / max(other - distance * slope / 2, 1e-3), 0.0)
        if not low < other < high:
            other = (max(low, 0.0) + high) / 2
    return rise
