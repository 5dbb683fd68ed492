"""A course is an alignment as one train feels it, cut into intervals of constant grade, air factor and limit.

The `outline` has as few intervals as possible. The equation of motion needs shorter ones, above all where the speed
changes quickly, and `for_integration` cuts the outline into those.
"""

import math
from bisect import bisect_left
from typing import Any, NamedTuple

import numpy as np

from linesim.arrays import Floats
from linesim.driving.dynamics import BRAKE, NO_CAP_MPS2, POWER, Dynamics, Terrain, mean_acceleration
from linesim.kernel import helper, kernel
from linesim.model.alignment import Alignment, Zone
from linesim.model.train import Train
from linesim.units import GRAVITY_MPS2

SPEED_STEP_MPS = 0.5
TIME_STEP_S = 1.5
FEWEST_SPEED_STEPS = 30  # from rest to the top speed, so that a slow run is cut finely enough too
FEWEST_TIME_STEPS, MOST_TIME_STEPS = 60, 4000
SAME_PLACE_M = 1e-6
RESTART_POINTS_M = (0.5, 2.0, 5.0, 10.0)  # after a start between stops, where a slow train's speed changes quickly


class Course(NamedTuple):
    """n intervals between n + 1 points."""

    position_m: Floats  # of each point
    grade_mps2: Floats  # in each interval: what gradient and curves take from the acceleration
    limit_mps: Floats  # in each interval
    air_factor: Floats  # in each interval: what multiplies the air resistance

    def cut_at(self, position_m: Floats) -> "Course":
        """The same course on other points, which must include those where the track changes."""
        interval = self.position_m[1:-1].searchsorted((position_m[:-1] + position_m[1:]) / 2)
        return Course(position_m, self.grade_mps2[interval], self.limit_mps[interval], self.air_factor[interval])

    def rest_from(self, start_m: float) -> "Course":
        """The course from a position on."""
        return Course(*_rest_of(tuple(self), float(start_m)))


@helper
def terrain_in(course: Course, i: int) -> Terrain:
    """The grade and the air factor of interval `i`."""
    return Terrain(course.grade_mps2[i], course.air_factor[i])


@helper
def interval_at(course: Course, position_m: float, first: int) -> int:
    """The interval that holds a position. The search goes forwards from the interval `first`."""
    i = first
    while i < len(course.grade_mps2) - 1 and course.position_m[i + 1] < position_m:
        i += 1
    return i


def outline(train: Train, alignment: Alignment, start_m: float = 0.0) -> Course:
    """One interval for each stretch in which nothing changes.

    A limit holds until the tail has cleared it. Gradients, curves and tunnels act at the head.
    """
    limits = [Zone(zone.start_m, zone.end_m + train.length_m, zone.value) for zone in alignment.speed_limits]
    gravity_mps2 = GRAVITY_MPS2 / train.rotating_mass_factor
    grades = _scaled(alignment.gradients, gravity_mps2)
    grades += _scaled(alignment.curvatures, gravity_mps2 * train.curve_resistance_m)
    tunnels = [zone for zone in alignment.air_factors if zone.value != 1]

    position_m = _edges_m(limits + grades + tunnels, start_m, alignment.length_m)
    middle_m = ((position_m[:-1] + position_m[1:]) / 2).tolist()

    def within(zone: Zone) -> slice:
        return slice(bisect_left(middle_m, zone.start_m), bisect_left(middle_m, zone.end_m))

    grade_mps2 = np.zeros(len(middle_m))
    for zone in grades:
        grade_mps2[within(zone)] += zone.value
    limit_mps = np.full(len(middle_m), float(train.max_speed_mps))
    for zone in limits:
        limited_mps = limit_mps[within(zone)]
        np.minimum(limited_mps, zone.value, out=limited_mps)
    air_factor = np.ones(len(middle_m))
    for zone in tunnels:
        air_factor[within(zone)] *= zone.value
    return Course(position_m, grade_mps2, limit_mps, air_factor)


def _scaled(zones: tuple[Zone, ...], factor: float) -> list[Zone]:
    return [Zone(zone.start_m, zone.end_m, factor * zone.value) for zone in zones]


def _edges_m(zones: list[Zone], start_m: float, end_m: float) -> Floats:
    """The two ends, and each place between them where a zone starts or ends."""
    edges_m = [start_m]
    for edge_m in sorted({zone.start_m for zone in zones} | {zone.end_m for zone in zones}):
        if edges_m[-1] + SAME_PLACE_M < edge_m < end_m - SAME_PLACE_M:
            edges_m.append(edge_m)
    return np.array([*edges_m, end_m], dtype=float)


def for_integration(dynamics: Dynamics, coarse: Course, start_speed_mps: float) -> Course:
    """Cut an outline so that the fastest run changes little in speed, and spends little time, in each interval.

    A trial run on evenly spaced points shows how many pieces each part of the course needs.
    """
    start_m, end_m = coarse.position_m[0], coarse.position_m[-1]
    even_m = np.linspace(start_m, end_m, max(50, int((end_m - start_m) / 50)))
    trial = coarse.cut_at(np.union1d(coarse.position_m, even_m))
    speed_mps = np.maximum(fastest_speeds(dynamics, trial, start_speed_mps), 1e-3)
    time_s = interval_times_s(trial.position_m, speed_mps)

    total_s = float(time_s.sum())
    time_step_s = min(total_s / FEWEST_TIME_STEPS, max(TIME_STEP_S, total_s / MOST_TIME_STEPS))
    speed_step_mps = min(SPEED_STEP_MPS, speed_mps.max() / FEWEST_SPEED_STEPS)
    need = np.maximum(np.abs(changes(speed_mps)) / speed_step_mps, time_s / time_step_s)
    return coarse.cut_at(_equidistribute(coarse.position_m, trial.position_m, speed_mps, need, int(need.sum())))


def changes(at_points: Floats) -> Floats:
    """How much a quantity changes in each interval. On short arrays this is several times faster than np.diff."""
    return at_points[1:] - at_points[:-1]


def interval_times_s(position_m: Floats, speed_mps: Floats) -> Floats:
    """How long each interval takes at a constant acceleration."""
    return 2 * changes(position_m) / (speed_mps[:-1] + speed_mps[1:])


@kernel
def _rest_of(course_fields: Any, start_m: float) -> tuple[Floats, Floats, Floats, Floats]:
    """The fields of `Course.rest_from`. It keeps the points ahead, and adds some just after the start."""
    course = Course(*course_fields)
    old_m = course.position_m
    ahead = 0  # the first point that is kept
    while ahead < len(old_m) - 1 and old_m[ahead] < start_m + 1e-3:
        ahead += 1
    added = 0
    while added < len(RESTART_POINTS_M) and start_m + RESTART_POINTS_M[added] < old_m[ahead] - 1:
        added += 1
    intervals = added + len(old_m) - ahead
    position_m = np.zeros(intervals + 1)
    grade_mps2, limit_mps, air_factor = np.zeros(intervals), np.zeros(intervals), np.zeros(intervals)
    position_m[0], old = start_m, 0
    for i in range(intervals):
        position_m[i + 1] = start_m + RESTART_POINTS_M[i] if i < added else old_m[ahead + i - added]
        old = interval_at(course, (position_m[i] + position_m[i + 1]) / 2, old)
        grade_mps2[i], limit_mps[i], air_factor[i] = (
            course.grade_mps2[old],
            course.limit_mps[old],
            course.air_factor[old],
        )
    return position_m, grade_mps2, limit_mps, air_factor


@kernel
def _equidistribute(edges_m: Floats, trial_m: Floats, speed_mps: Floats, need: Floats, total_need: int) -> Floats:
    """Points that include the edges, and divide the need between each two edges into equal parts of at most 1.

    `need` is the number of pieces that each interval of the trial run should have. It may be a fraction.
    """
    points_m = np.zeros(total_need + 2 * len(edges_m))
    count, first = 0, 0
    for edge in range(1, len(edges_m)):
        # The trial's intervals from `first` up to `end` lie between this edge and the one before.
        end, stretch_need = first, 0.0
        while trial_m[end] < edges_m[edge]:
            stretch_need += need[end]
            end += 1
        pieces = max(math.ceil(stretch_need), 1)
        i, need_passed = first, 0.0
        for piece in range(pieces):
            need_wanted = stretch_need * piece / pieces
            while i < end - 1 and need_passed + need[i] < need_wanted:
                need_passed += need[i]
                i += 1
            near_mps, far_mps = speed_mps[i], speed_mps[i + 1]
            time_share = (need_wanted - need_passed) / need[i]
            length_share = time_share * (2 * near_mps + time_share * (far_mps - near_mps)) / (near_mps + far_mps)
            points_m[count] = trial_m[i] + length_share * (trial_m[i + 1] - trial_m[i])
            count += 1
        first = end
    points_m[count] = edges_m[-1]
    return points_m[: count + 1]


@kernel
def fastest_speeds(dynamics: Dynamics, course: Course, start_speed_mps: float) -> Floats:
    """The highest speed at each point, if the regime may change only at the points.

    It is the lower of full braking, traced backwards from the stop, and full power, traced forwards from the start.
    """
    position_m, limit_mps = course.position_m, course.limit_mps
    speed_mps = np.zeros(len(position_m))
    for i in range(len(limit_mps) - 1, 0, -1):
        back_m, far_mps = position_m[i] - position_m[i + 1], speed_mps[i + 1]
        braking_mps2 = mean_acceleration(dynamics, far_mps, back_m, terrain_in(course, i), BRAKE, NO_CAP_MPS2)
        near_mps = math.sqrt(max(far_mps * far_mps + 2 * back_m * braking_mps2, 0.0))
        speed_mps[i] = min(near_mps, min(limit_mps[i], limit_mps[i - 1]))
    speed_mps[0] = start_speed_mps
    for i in range(len(limit_mps)):
        length_m, near_mps = position_m[i + 1] - position_m[i], speed_mps[i]
        power_mps2 = mean_acceleration(dynamics, near_mps, length_m, terrain_in(course, i), POWER, NO_CAP_MPS2)
        far_mps = math.sqrt(max(near_mps * near_mps + 2 * length_m * power_mps2, 0.0))
        speed_mps[i + 1] = min(speed_mps[i + 1], far_mps)
    return speed_mps
