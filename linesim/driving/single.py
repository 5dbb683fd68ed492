"""The public functions that drive one run on its own, outside a simulated day.

Their profiles have more points than a day needs, so that a caller who interpolates between the points finds forces
that are within the train's curves.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats
from linesim.driving.course import Course, terrain_in
from linesim.driving.dynamics import BRAKE, COAST, NO_CAP_MPS2, POWER, Dynamics, net_force
from linesim.driving.profile import Profile, profile_of
from linesim.driving.run import Run
from linesim.errors import InputError
from linesim.kernel import helper, kernel
from linesim.model.alignment import Alignment
from linesim.model.scenario import Driving
from linesim.model.train import Train

# From one point to the next, the acceleration may change by a fixed amount plus a share of the force.
DRAG_STEP_MPS2 = 4e-5
FORCE_STEP_SHARE = 0.008
MOST_PIECES = 24  # of one interval


class _Division(NamedTuple):
    """How one interval is cut."""

    pieces: int
    variation_mps2: float  # the acceleration at its far end, less that at its near end


def fastest_profile(train: Train, section: Alignment, *, start_m: float = 0.0, start_speed_mps: float = 0.0) -> Profile:
    """The flat-out run to a stop at the section's end.

    Parameters
    ----------
    train : Train
        From `read_train`, or a scenario's `train`.
    section : Alignment
        The gradients, curves, tunnels and limits. From `read_ttobench`, or the `alignment` of a scenario's section.
    start_m : float, default 0
        Where the run starts, in m from the start of the section.
    start_speed_mps : float, default 0
        The speed there, in m/s.

    Returns
    -------
    Profile
        The run. Its `running_time_s` is the minimum running time, in s.

    Raises
    ------
    InputError
        If the start is outside the section or above its limit, or the train stalls or cannot brake enough.

    Examples
    --------
    >>> import linesim
    >>> hanoi = linesim.load("weekday")
    >>> profile = linesim.fastest_profile(hanoi.train, hanoi.network.sections[0].alignment)
    >>> print(f"{profile.position_m[-1]:.0f} m in {profile.running_time_s:.1f} s")
    931 m in 66.6 s
    """
    run = Run(train, section, start_m, start_speed_mps)
    return _with_more_points(run, run.fastest)


def optimal_profile(
    train: Train,
    section: Alignment,
    running_time_s: float,
    regen_credit: float = 0.0,
    *,
    start_m: float = 0.0,
    start_speed_mps: float = 0.0,
) -> Profile:
    """The run in a given time with the least traction work, less `regen_credit` times braking work.

    Parameters
    ----------
    train : Train
        From `read_train`, or a scenario's `train`.
    section : Alignment
        The gradients, curves, tunnels and limits. From `read_ttobench`, or the `alignment` of a scenario's section.
    running_time_s : float
        The time from the start to the stop, in s. A time up to 0.02 s under the minimum is taken as the minimum.
    regen_credit : float, default 0
        The share of braking work at the wheel that counts as recovered, from 0 to 1.
    start_m : float, default 0
        Where the run starts, in m from the start of the section.
    start_speed_mps : float, default 0
        The speed there, in m/s.

    Returns
    -------
    Profile
        The run. Its `marginal_w` is the energy that one more second would save, in J/s, or None if it is flat-out.

    Raises
    ------
    InputError
        If the time cannot be kept, `regen_credit` is outside its range, or `fastest_profile` would raise.
    SimulationError
        If the solver does not converge.

    Examples
    --------
    >>> import linesim
    >>> hanoi = linesim.load("weekday")
    >>> profile = linesim.optimal_profile(hanoi.train, hanoi.network.sections[0].alignment, running_time_s=88)
    >>> [phase.regime for phase in profile.phases]
    ['full power', 'coast', 'full brake']
    >>> print(f"{profile.traction_wheel_j / 3.6e6:.1f} kWh at the wheel")
    7.7 kWh at the wheel
    """
    if not 0 <= regen_credit <= 1:
        raise InputError(f"regen_credit is {regen_credit}; it must be between 0 and 1")
    run = Run(train, section, start_m, start_speed_mps)
    return _with_more_points(run, run.profile("optimal", running_time_s, Driving(regen_credit=regen_credit)))


def _with_more_points(run: Run, profile: Profile) -> Profile:
    """The same run, with more points where the acceleration changes with speed."""
    course = run.outline.cut_at(profile.position_m)
    position_m, speed_mps, old_interval = _subdivide(run.dynamics, course, profile.speed_mps)
    fine = profile_of(run.train, run.outline, position_m, speed_mps)
    costate = None if profile.costate is None else profile.costate[old_interval.astype(np.int64)]
    return replace(fine, marginal_w=profile.marginal_w, costate=costate)


@kernel
def _subdivide(dynamics: Dynamics, course: Course, speed_mps: Floats) -> tuple[Floats, Floats, Floats]:
    """New positions and speeds, and the old interval that each new interval lies in.

    An old interval keeps its ends and its mean acceleration. Within it, the acceleration now varies linearly with
    position, by as much as the acceleration of its mode differs between the two ends.
    """
    position_m, intervals = course.position_m, len(course.grade_mps2)
    size = MOST_PIECES * intervals + 1
    points_m, speeds_mps, old_interval = np.zeros(size), np.zeros(size), np.zeros(size)
    count = 0
    for i in range(intervals):
        length_m = position_m[i + 1] - position_m[i]
        near_mps, gain_mps = speed_mps[i], speed_mps[i + 1] - speed_mps[i]
        mean_mps2 = gain_mps * (near_mps + gain_mps / 2) / length_m
        pieces, variation_mps2 = _division(dynamics, course, i, near_mps, near_mps + gain_mps, mean_mps2)
        for piece in range(pieces):
            share = piece / pieces
            points_m[count] = position_m[i] + share * length_m
            squared_gain = share * length_m * (2 * mean_mps2 - variation_mps2 * (1 - share))
            speeds_mps[count] = math.sqrt(near_mps * near_mps + squared_gain)
            old_interval[count] = i
            count += 1
    points_m[count] = position_m[-1]
    return points_m[: count + 1], speeds_mps[: count + 1], old_interval[:count]


@helper
def _division(
    dynamics: Dynamics, course: Course, i: int, near_mps: float, far_mps: float, mean_mps2: float
) -> _Division:
    """Interval `i` is cut only if it is in one mode throughout, with no corner of a force curve inside it."""
    length_m, terrain = course.position_m[i + 1] - course.position_m[i], terrain_in(course, i)
    pieces, variation_mps2 = 1, 0.0
    for mode in (BRAKE, COAST, POWER):
        near_mps2 = net_force(dynamics, near_mps, terrain, mode, NO_CAP_MPS2).mps2
        far_mps2 = net_force(dynamics, far_mps, terrain, mode, NO_CAP_MPS2).mps2
        in_mode = abs((near_mps2 + far_mps2) / 2 - mean_mps2) < 1e-4 + 0.03 * abs(far_mps2 - near_mps2)
        if in_mode and length_m > 0.01:
            variation_mps2 = far_mps2 - near_mps2
            allowed_mps2 = DRAG_STEP_MPS2 + abs(mode * (mean_mps2 + course.grade_mps2[i])) * FORCE_STEP_SHARE
            keeps_its_sign = abs(variation_mps2) < abs(mean_mps2) / 2
            wanted = max(math.ceil(abs(variation_mps2) / allowed_mps2), 1)
            pieces = min(wanted, MOST_PIECES) if keeps_its_sign else 1
    return _Division(pieces, variation_mps2)
