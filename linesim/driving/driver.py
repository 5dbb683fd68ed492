"""A driver who follows simple orders, and changes regime at the exact place where the orders require it.

A pass backwards from the stop finds the envelope: the speed that may be held in each interval, and the braking curves
that lead down to each lower speed. A pass forwards then drives under that envelope.

Speeds are handled as the kinetic energy per unit of mass, v²/2, here called `kinetic`. At a constant acceleration it is
a straight line against position, so each change of regime is where two straight lines cross.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from linesim.arrays import Floats
from linesim.driving.course import Course, terrain_in
from linesim.driving.dynamics import BRAKE, COAST, NO_CAP_MPS2, POWER, Dynamics, Terrain, mean_acceleration, net_force
from linesim.kernel import helper, kernel

ARRIVED, STALLED, RAN_AWAY, OVERRAN = range(4)
CREST_KINETIC = 2.0  # the train keeps 2 m/s on a climb on which it could not start
COAST_END_SHARE = 0.25  # of the kinetic energy: a coast ends at half the speed at which it began
SHORTEST_STEP_M = 1e-6
MOST_SWITCHES = 6  # of regime, in one interval


class Orders(NamedTuple):
    """Power up to `top_speed_mps` and hold it, coast from `coast_from_m`, and brake at `braking_mps2`."""

    top_speed_mps: float
    coast_from_m: float
    braking_mps2: float


class Attempt(NamedTuple):
    """What came of following orders. Unless the train ARRIVED, the last position is where it failed."""

    outcome: int
    position_m: Floats
    speed_mps: Floats
    running_time_s: float


class Ending(NamedTuple):
    """How an attempt ended, and how many points it had reached."""

    outcome: int
    points: int
    running_time_s: float


class Envelope(NamedTuple):
    """The bounds on the kinetic energy along a course."""

    least: Floats  # at each point: enough to carry the train over the climbs ahead
    most: Floats  # at each point: little enough to brake for all that is ahead
    hold: Floats  # in each interval: the top speed or the speed limit
    braking_mps2: Floats  # in each interval: the slope of the braking curve that ends at `most`


class Bounds(NamedTuple):
    """The kinetic energies at which the regime changes, at the train's position."""

    braking_curve: float
    hold: float
    power_below: float  # the same as `hold`, but lower during a coast
    margin: float  # a train this near to a bound is on it


def drive(dynamics: Dynamics, course: Course, start_speed_mps: float, orders: Orders) -> Attempt:
    """Follow orders from the start of a course to a stop at its end."""
    return Attempt(*_drive(tuple(dynamics), tuple(course), start_speed_mps, tuple(orders)))


@kernel
def _drive(
    dynamics_fields: Any, course_fields: Any, start_speed_mps: float, orders_fields: Any
) -> tuple[int, Floats, Floats, float]:
    """The compiled part of `drive`. It takes and gives plain tuples, which is quicker (see `linesim.kernel`)."""
    dynamics, course, orders = Dynamics(*dynamics_fields), Course(*course_fields), Orders(*orders_fields)
    n = len(course.position_m) - 1
    points_m, speeds_mps = np.zeros(MOST_SWITCHES * n + 1), np.zeros(MOST_SWITCHES * n + 1)
    envelope = Envelope(np.zeros(n + 1), np.zeros(n + 1), np.zeros(n), np.zeros(n))
    _fill_least_kinetic(dynamics, course, envelope.least)
    runaway_interval = _fill_braking_curves(dynamics, course, orders, envelope)
    if runaway_interval >= 0:
        points_m[0] = course.position_m[runaway_interval]
        end = Ending(RAN_AWAY, 1, math.inf)
    else:
        end = _drive_forwards(dynamics, course, start_speed_mps, orders, envelope, points_m, speeds_mps)
    return end.outcome, points_m[: end.points], speeds_mps[: end.points], end.running_time_s


@helper
def _drive_forwards(
    dynamics: Dynamics,
    course: Course,
    start_speed_mps: float,
    orders: Orders,
    envelope: Envelope,
    points_m: Floats,
    speeds_mps: Floats,
) -> Ending:
    """Drive under the envelope. Fill in a point at the end of each interval, and at each change of regime."""
    position_m = course.position_m
    n = len(position_m) - 1
    here_m, time_s, last = position_m[0], 0.0, 0
    kinetic = peak_kinetic = start_speed_mps * start_speed_mps / 2
    points_m[0], speeds_mps[0] = here_m, start_speed_mps
    for i in range(n):
        for switch in range(MOST_SWITCHES):
            left_m, speed_mps = position_m[i + 1] - here_m, speeds_mps[last]
            coasting = here_m >= orders.coast_from_m - SHORTEST_STEP_M
            bounds = _bounds(envelope, i, left_m, kinetic, peak_kinetic, coasting)
            along_curve_mps2 = (envelope.most[i + 1] - kinetic) / left_m
            acceleration_mps2 = _chosen_acceleration(
                dynamics, terrain_in(course, i), left_m, speed_mps, kinetic, bounds, coasting, along_curve_mps2
            )
            step_m = left_m
            if switch < MOST_SWITCHES - 1:
                step_m = _until_closed(orders.coast_from_m - here_m, 1.0, step_m)
                step_m = _until_bound(bounds, kinetic, acceleration_mps2, envelope.braking_mps2[i], step_m)

            here_m = position_m[i + 1] if step_m == left_m else here_m + step_m
            kinetic_before = kinetic
            kinetic += step_m * acceleration_mps2
            if not coasting:
                peak_kinetic = max(peak_kinetic, kinetic)
            last += 1
            points_m[last] = here_m
            if here_m == position_m[n] and abs(kinetic) <= 1e-4 + 1e-3 * kinetic_before and kinetic_before > 0:
                kinetic = 0.0  # at the stop, and at rest but for rounding
            elif kinetic <= 0:
                rolled_m = kinetic_before / -acceleration_mps2 if acceleration_mps2 < 0 else 0.0
                points_m[last] = here_m - step_m + rolled_m
                return Ending(STALLED, last + 1, math.inf)
            speeds_mps[last] = math.sqrt(2 * kinetic)
            time_s += 2 * step_m / (speed_mps + speeds_mps[last])
            if step_m == left_m:
                break
    return Ending(ARRIVED if kinetic == 0 else OVERRAN, last + 1, time_s)


@helper
def _fill_least_kinetic(dynamics: Dynamics, course: Course, least: Floats) -> None:
    """Trace full power backwards from each climb on which the train could not start."""
    position_m = course.position_m
    for i in range(len(position_m) - 2, -1, -1):
        terrain = terrain_in(course, i)
        if net_force(dynamics, 0.0, terrain, POWER, NO_CAP_MPS2).mps2 <= 0:
            least[i + 1] = max(least[i + 1], CREST_KINETIC)
        if least[i + 1] > 0:
            back_m = position_m[i] - position_m[i + 1]
            far_mps = math.sqrt(2 * least[i + 1])
            power_mps2 = mean_acceleration(dynamics, far_mps, back_m, terrain, POWER, NO_CAP_MPS2)
            least[i] = max(least[i + 1] + back_m * power_mps2, 0.0)


@helper
def _fill_braking_curves(dynamics: Dynamics, course: Course, orders: Orders, envelope: Envelope) -> int:
    """Trace braking backwards from the stop. Returns an interval in which the brake cannot hold the train, or -1."""
    position_m, limit_mps = course.position_m, course.limit_mps
    least, most, hold, braking_mps2 = envelope
    for i in range(len(position_m) - 2, -1, -1):
        terrain = terrain_in(course, i)
        wanted = max(orders.top_speed_mps * orders.top_speed_mps / 2, max(least[i], least[i + 1]))
        hold[i] = min(limit_mps[i] * limit_mps[i] / 2, wanted)
        most[i + 1] = min(most[i + 1], hold[i])
        back_m = position_m[i] - position_m[i + 1]
        far_mps = math.sqrt(2 * most[i + 1])
        braking_mps2[i] = mean_acceleration(dynamics, far_mps, back_m, terrain, BRAKE, orders.braking_mps2)
        most[i] = min(most[i + 1] + back_m * braking_mps2[i], hold[i])
        if most[i] <= 0:
            return i
    return -1


@helper
def _bounds(envelope: Envelope, i: int, left_m: float, kinetic: float, peak_kinetic: float, coasting: bool) -> Bounds:
    """The bounds on a train that is `left_m` before the end of interval `i`."""
    braking_curve = envelope.most[i + 1] - left_m * envelope.braking_mps2[i]
    coast_end = max(COAST_END_SHARE * peak_kinetic, max(envelope.least[i], envelope.least[i + 1]))
    power_below = min(coast_end, envelope.hold[i]) if coasting else envelope.hold[i]
    margin = 2 * SHORTEST_STEP_M + 1e-9 * kinetic if kinetic > 0 else 0.0
    return Bounds(braking_curve, envelope.hold[i], power_below, margin)


@helper
def _chosen_acceleration(
    dynamics: Dynamics,
    terrain: Terrain,
    left_m: float,
    speed_mps: float,
    kinetic: float,
    bounds: Bounds,
    coasting: bool,
    along_curve_mps2: float,
) -> float:
    """Full power, reduced by each bound that the train has reached."""
    if kinetic > min(bounds.braking_curve, bounds.hold) + 2 * bounds.margin:  # it started too fast for these orders
        return mean_acceleration(dynamics, speed_mps, left_m, terrain, BRAKE, NO_CAP_MPS2)
    chosen_mps2 = mean_acceleration(dynamics, speed_mps, left_m, terrain, POWER, NO_CAP_MPS2)
    if kinetic >= bounds.power_below - bounds.margin:
        eased_mps2 = mean_acceleration(dynamics, speed_mps, left_m, terrain, COAST, NO_CAP_MPS2) if coasting else 0.0
        may_slow = kinetic > bounds.power_below + bounds.margin
        chosen_mps2 = min(chosen_mps2, eased_mps2 if may_slow else max(eased_mps2, 0.0))
    if kinetic >= bounds.hold - bounds.margin:
        chosen_mps2 = min(chosen_mps2, 0.0)
    if kinetic >= bounds.braking_curve - bounds.margin:
        chosen_mps2 = min(chosen_mps2, along_curve_mps2)
    return chosen_mps2


@helper
def _until_bound(bounds: Bounds, kinetic: float, acceleration_mps2: float, braking_mps2: float, step_m: float) -> float:
    """Shorten a step to where the train first meets a bound that it is not already on."""
    if abs(bounds.braking_curve - kinetic) > bounds.margin:
        step_m = _until_closed(bounds.braking_curve - kinetic, acceleration_mps2 - braking_mps2, step_m)
    if abs(bounds.hold - kinetic) > bounds.margin:
        step_m = _until_closed(bounds.hold - kinetic, acceleration_mps2, step_m)
    if abs(bounds.power_below - kinetic) > bounds.margin:
        step_m = _until_closed(bounds.power_below - kinetic, acceleration_mps2, step_m)
    return step_m


@helper
def _until_closed(gap: float, closing_per_m: float, step_m: float) -> float:
    """Shorten a step to where a gap closes, if that is inside the step."""
    distance_m = gap / closing_per_m
    return distance_m if SHORTEST_STEP_M < distance_m < step_m - SHORTEST_STEP_M else step_m
