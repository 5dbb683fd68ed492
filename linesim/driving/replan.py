"""Changes of plan during a run, for a train that the signalling holds.

The train follows its profile until the last moment at which full braking still stops it at the end of its authority.
When it may go on, the rest of the run is planned again from its position and speed.
"""

import math
from functools import lru_cache, partial
from typing import Any

import numpy as np

from linesim.arrays import Floats
from linesim.driving.course import Course, terrain_in
from linesim.driving.dynamics import BRAKE, NO_CAP_MPS2, Dynamics, mean_acceleration
from linesim.driving.profile import Profile, profile_of
from linesim.driving.run import Run
from linesim.errors import InputError
from linesim.kernel import kernel
from linesim.model.scenario import Driving

WORTH_SAVING_S = 1.0  # with less spare time than this, a held train goes on flat-out
MOST_EXTRA_POINTS = 400  # that a braking curve has between the points of the profile
MOST_REMEMBERED = 4096


class Braking:
    """The latest full braking that leaves a profile and stops at `stop_m`. Most are never used."""

    def __init__(self, run: Run, profile: Profile, stop_m: float) -> None:
        self._run = run
        # numba takes plain tuples several times faster than named ones, and a jammed day brakes very often.
        self._curve_m, self._curve_mps = _braking_curve(
            tuple(run.dynamics), tuple(run.outline), profile.position_m, profile.speed_mps, float(stop_m)
        )
        self.start_s = profile.time_at(self._curve_m.item(0))  # on the profile's clock
        self.start_speed_mps = self._curve_mps.item(0)
        self._profile: Profile | None = None

    def profile(self) -> Profile:
        if self._profile is None:
            self._profile = profile_of(self._run.train, self._run.outline, self._curve_m, self._curve_mps)
        return self._profile


class Replanner:
    """Remembers brakings and resumed runs. In a regular timetable, train after train meets exactly the same case."""

    def __init__(self, driving: Driving) -> None:
        self.braking = lru_cache(MOST_REMEMBERED)(Braking)
        self.resumed = lru_cache(MOST_REMEMBERED)(partial(resumed, driving=driving))


def resumed(
    run: Run, position_m: float, speed_mps: float, time_left_s: float, strategy: str, driving: Driving
) -> Profile:
    """The rest of a run, from where a held train is, in the time that it has left."""
    fastest = run.fastest_from(position_m, speed_mps)
    if time_left_s < fastest.running_time_s + WORTH_SAVING_S or strategy == "flat-out":
        return fastest
    rest = Run(run.train, run.alignment, position_m, speed_mps, run.top_speed_mps)
    try:
        return rest.profile(strategy, time_left_s, driving)
    except InputError:  # too close to the stop to use all the time, so it arrives early
        return fastest


@kernel
def _braking_curve(
    dynamics_fields: Any, outline_fields: Any, profile_m: Floats, profile_mps: Floats, stop_m: float
) -> tuple[Floats, Floats]:
    """Positions and speeds of full braking, traced backwards from `stop_m` until it meets the profile.

    Within a step, the kinetic energies v²/2 of the curve and of the profile are straight lines against position.
    """
    dynamics, outline = Dynamics(*dynamics_fields), Course(*outline_fields)
    size = len(profile_m) + MOST_EXTRA_POINTS
    points_m, speeds_mps = np.empty(size), np.empty(size)
    first = size - 1  # the arrays are filled from their ends
    i, stretch = len(profile_m) - 2, len(outline.grade_mps2) - 1  # the intervals of the profile and of the outline
    here_m, kinetic, extra_points = stop_m, 0.0, 0
    points_m[first], speeds_mps[first] = stop_m, 0.0
    while here_m > profile_m[0]:
        while profile_m[i] >= here_m:
            i -= 1
        while stretch > 0 and outline.position_m[stretch] >= here_m:
            stretch -= 1

        # Step back to the profile's previous point, or by about one second if that point is much further.
        speed_mps, back_to_m = speeds_mps[first], profile_m[i]
        one_second_m = speed_mps + 0.5
        if here_m - back_to_m > 1.5 * one_second_m and extra_points < MOST_EXTRA_POINTS - 2:
            back_to_m = here_m - one_second_m
            extra_points += 1
        terrain = terrain_in(outline, stretch)
        braking_mps2 = mean_acceleration(dynamics, speed_mps, back_to_m - here_m, terrain, BRAKE, NO_CAP_MPS2)

        near_kinetic = profile_mps[i] * profile_mps[i] / 2
        far_kinetic = profile_mps[i + 1] * profile_mps[i + 1] / 2
        profile_mps2 = (far_kinetic - near_kinetic) / (profile_m[i + 1] - profile_m[i])
        under_profile = near_kinetic + profile_mps2 * (here_m - profile_m[i]) - kinetic
        closing_mps2 = profile_mps2 - braking_mps2
        meets = closing_mps2 * (here_m - back_to_m) >= under_profile
        if meets:
            back_to_m = max(here_m - max(under_profile / closing_mps2, 1e-7), profile_m[i])
        if meets or back_to_m <= profile_m[0]:
            kinetic = near_kinetic + profile_mps2 * (back_to_m - profile_m[i])
        else:
            kinetic += braking_mps2 * (back_to_m - here_m)

        here_m = back_to_m
        first -= 1
        points_m[first], speeds_mps[first] = here_m, math.sqrt(2 * max(kinetic, 0.0))
        if meets:
            break
    return points_m[first:].copy(), speeds_mps[first:].copy()
