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
MOST_REMEMBERED = 1024
NO_POINTS = np.empty(0)


class Braking:
    """The latest full braking that leaves a profile and stops at `stop_m`.

    Most are never used, because the train ahead moves on in time. So at first only the start is kept. The points of
    the curve are traced again for a train that really brakes.
    """

    __slots__ = ("_point_count", "_profile", "_profile_before", "_run", "_stop_m", "start_s", "start_speed_mps")

    def __init__(self, run: Run, profile: Profile, stop_m: float) -> None:
        self._run, self._profile_before, self._stop_m = run, profile, float(stop_m)
        self._point_count, start_m, self.start_speed_mps = self._trace(NO_POINTS, NO_POINTS)
        self.start_s = profile.time_at(start_m)  # on the profile's clock
        self._profile: Profile | None = None

    def profile(self) -> Profile:
        if self._profile is None:
            curve_m, curve_mps = np.empty(self._point_count), np.empty(self._point_count)
            self._trace(curve_m, curve_mps)
            self._profile = profile_of(self._run.train, self._run.outline, curve_m, curve_mps)
        return self._profile

    def _trace(self, curve_m: Floats, curve_mps: Floats) -> tuple[int, float, float]:
        dynamics, outline = tuple(self._run.dynamics), tuple(self._run.outline)
        profile_m, profile_mps = self._profile_before.position_m, self._profile_before.speed_mps
        return _trace_braking(dynamics, outline, profile_m, profile_mps, self._stop_m, curve_m, curve_mps)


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
def _trace_braking(
    dynamics_fields: Any,
    outline_fields: Any,
    profile_m: Floats,
    profile_mps: Floats,
    stop_m: float,
    curve_m: Floats,
    curve_mps: Floats,
) -> tuple[int, float, float]:
    """Trace full braking backwards from `stop_m`, until it meets the profile.

    Returns the number of its points, and the position and speed at its start. The curve's arrays are filled from their
    ends, as far as they have room. Within a step, the kinetic energies v²/2 of the curve and of the profile are
    straight lines against position.
    """
    dynamics, outline = Dynamics(*dynamics_fields), Course(*outline_fields)
    i, stretch = len(profile_m) - 2, len(outline.grade_mps2) - 1  # the intervals of the profile and of the outline
    here_m, speed_mps, kinetic = stop_m, 0.0, 0.0
    points, extra_points = 1, 0
    if points <= len(curve_m):
        curve_m[-points], curve_mps[-points] = here_m, speed_mps
    while here_m > profile_m[0]:
        while profile_m[i] >= here_m:
            i -= 1
        while stretch > 0 and outline.position_m[stretch] >= here_m:
            stretch -= 1

        # Step back to the profile's previous point, or by about one second if that point is much further.
        back_to_m = profile_m[i]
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

        here_m, speed_mps = back_to_m, math.sqrt(2 * max(kinetic, 0.0))
        points += 1
        if points <= len(curve_m):
            curve_m[-points], curve_mps[-points] = here_m, speed_mps
        if meets:
            break
    return points, here_m, speed_mps
