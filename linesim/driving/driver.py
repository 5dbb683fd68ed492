"""A driver who follows simple orders, and changes regime at the exact place. `energy` is v²/2."""

import math
from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats
from linesim.driving.course import Course
from linesim.driving.dynamics import BRAKE, COAST, NO_CAP_MPS2, POWER, Dynamics, acceleration, mean_acceleration
from linesim.kernel import helper, kernel

ARRIVED, STALLED, RAN_AWAY, OVERRAN = range(4)
CREST_ENERGY = 2.0  # 2 m/s is kept in hand over a climb on which the train could not start
COAST_FLOOR = 0.25  # a coast ends at half the speed at which it began
SHORTEST_STEP_M = 1e-6
MOST_SWITCHES = 6  # in one interval


class Orders(NamedTuple):
    """Power up to `top_speed_mps` and hold it, coast from `coast_from_m`, and brake at `braking_mps2`."""

    top_speed_mps: float
    coast_from_m: float
    braking_mps2: float


@helper
def _momentum_needed(train: Dynamics, course: Course, needed: Floats) -> None:
    """Fill in the least energy at each point that carries the train over the climbs ahead."""
    position, grade, _ = course
    for i in range(len(grade) - 1, -1, -1):
        if acceleration(train, 0.0, grade[i], POWER, NO_CAP_MPS2)[0] <= 0:
            needed[i + 1] = max(needed[i + 1], CREST_ENERGY)
        if needed[i + 1] > 0:
            step = position[i] - position[i + 1]
            rise = mean_acceleration(train, math.sqrt(2 * needed[i + 1]), step, grade[i], POWER, NO_CAP_MPS2)
            needed[i] = max(needed[i + 1] + step * rise, 0.0)


@helper
def _until(gap: float, closing: float, step: float) -> float:
    """Shorten a step to where a gap closes."""
    distance = gap / closing
    return distance if SHORTEST_STEP_M < distance < step - SHORTEST_STEP_M else step


@kernel
def drive(train: Dynamics, course: Course, start_speed: float, orders: Orders) -> tuple[int, Floats, Floats, float]:
    """The outcome, positions, speeds and running time. Short of ARRIVED, the last position is where it failed."""
    position, grade, limit = course
    n = len(grade)
    points, speeds = np.zeros(MOST_SWITCHES * n + 1), np.zeros(MOST_SWITCHES * n + 1)
    needed = np.zeros(n + 1)
    _momentum_needed(train, course, needed)

    # Backwards: in each interval, the level that may be held and the braking line that leads into the next.
    level, ceiling, braking = np.zeros(n), np.zeros(n + 1), np.zeros(n)
    for i in range(n - 1, -1, -1):
        wanted = max(orders.top_speed_mps * orders.top_speed_mps / 2, max(needed[i], needed[i + 1]))
        level[i] = min(limit[i] * limit[i] / 2, wanted)
        ceiling[i + 1] = min(ceiling[i + 1], level[i])
        step = position[i] - position[i + 1]
        braking[i] = mean_acceleration(train, math.sqrt(2 * ceiling[i + 1]), step, grade[i], BRAKE, orders.braking_mps2)
        ceiling[i] = min(ceiling[i + 1] + step * braking[i], level[i])
        if ceiling[i] <= 0:
            points[0] = position[i]
            return RAN_AWAY, points[:1], speeds[:1], math.inf

    here, energy, time, count = position[0], start_speed * start_speed / 2, 0.0, 0
    peak = energy
    points[0], speeds[0] = here, start_speed
    for i in range(n):
        for switch in range(MOST_SWITCHES):
            step, speed = position[i + 1] - here, speeds[count]
            line = ceiling[i + 1] - step * braking[i]
            near = 2 * SHORTEST_STEP_M + 1e-9 * energy if energy > 0 else 0.0
            coasting = here >= orders.coast_from_m - SHORTEST_STEP_M
            floor = max(COAST_FLOOR * peak, max(needed[i], needed[i + 1]))
            target = min(floor, level[i]) if coasting else level[i]

            rise = mean_acceleration(train, speed, step, grade[i], POWER, NO_CAP_MPS2)
            if energy > min(line, level[i]) + 2 * near:  # it started too fast for these orders
                rise = mean_acceleration(train, speed, step, grade[i], BRAKE, NO_CAP_MPS2)
            else:
                if energy >= target - near:
                    coast = mean_acceleration(train, speed, step, grade[i], COAST, NO_CAP_MPS2) if coasting else 0.0
                    rise = min(rise, coast if energy > target + near else max(coast, 0.0))
                if energy >= level[i] - near:
                    rise = min(rise, 0.0)
                if energy >= line - near:
                    rise = min(rise, (ceiling[i + 1] - energy) / step)

            whole = step
            if switch < MOST_SWITCHES - 1:
                step = _until(orders.coast_from_m - here, 1.0, step)
                step = _until(line - energy, rise - braking[i], step) if abs(line - energy) > near else step
                step = _until(level[i] - energy, rise, step) if abs(level[i] - energy) > near else step
                step = _until(target - energy, rise, step) if abs(target - energy) > near else step
            here = position[i + 1] if step == whole else here + step
            before, energy = energy, energy + step * rise
            peak = peak if coasting else max(peak, energy)
            count += 1
            points[count] = here
            if here == position[n] and abs(energy) <= 1e-4 + 1e-3 * before and before > 0:
                energy = 0.0
            elif energy <= 0:
                points[count] = here - step + (before / -rise if rise < 0 else 0.0)
                return STALLED, points[: count + 1], speeds[: count + 1], math.inf
            speeds[count] = math.sqrt(2 * energy)
            time += 2 * step / (speed + speeds[count])
            if step == whole:
                break
    return ARRIVED if energy == 0 else OVERRAN, points[: count + 1], speeds[: count + 1], time
