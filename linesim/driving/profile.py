"""A profile is the speed along a run. The times, the forces and the work all follow from it."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from linesim.arrays import Floats
from linesim.driving import kinematics
from linesim.driving.course import Course, interval_at
from linesim.kernel import kernel
from linesim.model.train import Train

REGIMES = ("full power", "partial power", "coast", "partial brake", "full brake")
FULL_POWER, PARTIAL_POWER, COASTING, PARTIAL_BRAKE, FULL_BRAKE = REGIMES
FULL_SHARE = 0.97  # of the force available, or of the cap on the rate
COAST_MPS2 = 2e-3  # a force that accelerates the train by less than this counts as none
SHORTEST_PHASE_S = 0.02
SWITCH_SHARE = 0.02  # of the running time: one or two partial intervals that last less are only a switch


class Phase(NamedTuple):
    """A part of a run that is driven in one regime."""

    regime: str
    start_m: float
    end_m: float
    start_s: float
    end_s: float
    start_speed_mps: float
    end_speed_mps: float


class _Span(NamedTuple):
    """Neighbouring intervals in one regime, given by the indices of the points at their two ends."""

    regime: str
    start: int
    end: int


@dataclass(frozen=True, eq=False)
class Profile:
    """The speed along a run, at n + 1 points with n intervals between them.

    Within an interval the acceleration is constant, so v² is linear in position.

    Attributes
    ----------
    position_m : ndarray
        The position of the train's head at each point, in m from the start of the section.
    speed_mps : ndarray
        The speed at each point, in m/s.
    time_s : ndarray
        The time at each point, in s from the first point.
    force_n : ndarray
        The force at the wheel in each interval, in N. Braking is negative.
    traction_wheel_j : float
        The traction work at the wheel, in J, before drive losses and auxiliaries.
    braking_wheel_j : float
        The braking work at the wheel, electric and friction together, in J. It is not negative.
    running_time_s : float
        The time from the first point to the stop, in s.
    train : Train
        The train that is driven.
    marginal_w : float or None
        λ, the energy that one more second of running time saves, in J/s. Only an optimal run has it.
    costate : ndarray or None
        The co-state p in each interval, which has no unit. Only an optimal run has it.
    regimes : list of str
        For each interval: "full power", "partial power", "coast", "partial brake" or "full brake".
    phases : tuple of Phase
        The regimes in order, each with the position (m), time (s) and speed (m/s) at its start and its end.

    Examples
    --------
    >>> import linesim
    >>> hanoi = linesim.load("weekday")
    >>> profile = linesim.fastest_profile(hanoi.train, hanoi.network.sections[0].alignment)
    >>> position_m, speed_mps = profile.state_at(5.0)
    >>> print(f"{speed_mps:.1f} m/s, {profile.time_at(position_m):.1f} s after the start")
    4.6 m/s, 5.0 s after the start
    """

    position_m: Floats = field(repr=False)
    speed_mps: Floats = field(repr=False)
    time_s: Floats = field(repr=False)
    force_n: Floats = field(repr=False)
    traction_wheel_j: float
    braking_wheel_j: float
    running_time_s: float
    train: Train = field(repr=False)
    marginal_w: float | None = None
    costate: Floats | None = field(default=None, repr=False)

    @cached_property
    def regimes(self) -> list[str]:
        """One of REGIMES for each interval."""
        train, force_n = self.train, self.force_n
        mean_mps = (self.speed_mps[:-1] + self.speed_mps[1:]) / 2
        acceleration_mps2 = np.diff(self.speed_mps) / np.diff(self.time_s)
        coasting = np.abs(force_n) <= COAST_MPS2 * train.inertial_mass_kg
        full_power = force_n >= FULL_SHARE * train.traction.at(mean_mps)
        full_power |= acceleration_mps2 >= FULL_SHARE * train.max_acceleration_mps2
        full_brake = -force_n >= FULL_SHARE * train.brake_n(mean_mps)
        full_brake |= -acceleration_mps2 >= FULL_SHARE * train.max_deceleration_mps2
        first_match = np.select(
            [coasting, full_power, force_n > 0, full_brake],
            [COASTING, FULL_POWER, PARTIAL_POWER, FULL_BRAKE],
            default=PARTIAL_BRAKE,
        )
        return [str(regime) for regime in first_match]

    @cached_property
    def phases(self) -> tuple[Phase, ...]:
        """The regimes in order. A switch that falls inside an interval is not a phase of its own."""
        regimes = list(self.regimes)
        for span in _spans(regimes)[1:]:
            if self._is_only_a_switch(span):
                regime_before = regimes[span.start - 1]
                regimes[span.start : span.end] = [regime_before] * (span.end - span.start)
        return tuple(self._phase(span) for span in _spans(regimes))

    def _is_only_a_switch(self, span: _Span) -> bool:
        """An interval with a switch inside it has a force between those of its neighbours, so it looks partial."""
        lasts_s = self.time_s.item(span.end) - self.time_s.item(span.start)
        looks_mixed = span.regime in (PARTIAL_POWER, PARTIAL_BRAKE) and span.end - span.start <= 2
        return lasts_s < SHORTEST_PHASE_S or (looks_mixed and lasts_s < SWITCH_SHARE * self.running_time_s)

    def _phase(self, span: _Span) -> Phase:
        return Phase(
            span.regime,
            start_m=self.position_m.item(span.start),
            end_m=self.position_m.item(span.end),
            start_s=self.time_s.item(span.start),
            end_s=self.time_s.item(span.end),
            start_speed_mps=self.speed_mps.item(span.start),
            end_speed_mps=self.speed_mps.item(span.end),
        )

    def state_at(self, time_s: float) -> tuple[float, float]:
        """Position in m and speed in m/s. They stay at their last values once the run is over."""
        return kinematics.state_at(self.position_m, self.speed_mps, self.time_s, float(time_s))

    def time_at(self, position_m: float) -> float:
        """When the head reaches a position, in s. Outside the run, it is the time at the nearer end."""
        return kinematics.time_at(self.position_m, self.speed_mps, self.time_s, float(position_m))

    def work_until(self, time_s: float) -> tuple[float, float]:
        """Traction work and braking work at the wheel up to a time, in J."""
        if time_s >= self.running_time_s:
            return self.traction_wheel_j, self.braking_wheel_j
        reached_m, _ = self.state_at(time_s)
        return _work_j(self.position_m, self.force_n, reached_m)


def _spans(regimes: list[str]) -> list[_Span]:
    spans = []
    start = 0
    for regime, intervals in groupby(regimes):
        end = start + len(list(intervals))
        spans.append(_Span(regime, start, end))
        start = end
    return spans


def profile_of(train: Train, course: Course, position_m: Floats, speed_mps: Floats) -> Profile:
    """The profile of these speeds on a course. The points must include those where the track changes."""
    davis = (float(train.resistance_a_n), float(train.resistance_b_n_per_mps), float(train.resistance_c_n_per_mps2))
    time_s, force_n = _times_and_forces(float(train.inertial_mass_kg), davis, tuple(course), position_m, speed_mps)
    traction_j, braking_j = _work_j(position_m, force_n, math.inf)
    return Profile(position_m, speed_mps, time_s, force_n, traction_j, braking_j, time_s.item(-1), train)


@kernel
def _times_and_forces(
    inertial_mass_kg: float,
    davis: tuple[float, float, float],
    course_fields: Any,
    position_m: Floats,
    speed_mps: Floats,
) -> tuple[Floats, Floats]:
    """The time at each point, and the force in each interval from the equation of motion in `dynamics`."""
    course = Course(*course_fields)
    a_n, b_n_per_mps, c_n_per_mps2 = davis
    time_s, force_n = np.zeros(len(position_m)), np.zeros(len(position_m) - 1)
    stretch = 0  # the interval of the course
    for i in range(len(force_n)):
        stretch = interval_at(course, (position_m[i] + position_m[i + 1]) / 2, stretch)
        length_m, mean_mps = position_m[i + 1] - position_m[i], (speed_mps[i] + speed_mps[i + 1]) / 2
        acceleration_mps2 = (speed_mps[i + 1] - speed_mps[i]) * mean_mps / length_m
        resistance_n = a_n + mean_mps * (b_n_per_mps + mean_mps * (c_n_per_mps2 * course.air_factor[stretch]))
        force_n[i] = inertial_mass_kg * (acceleration_mps2 + course.grade_mps2[stretch]) + resistance_n
        time_s[i + 1] = time_s[i] + length_m / mean_mps
    return time_s, force_n


@kernel
def _work_j(position_m: Floats, force_n: Floats, until_m: float) -> tuple[float, float]:
    """Traction work and braking work, up to a position."""
    traction_j = braking_j = 0.0
    for i in range(len(force_n)):
        if position_m[i] >= until_m:
            break
        interval_j = force_n[i] * (min(position_m[i + 1], until_m) - position_m[i])
        traction_j += max(interval_j, 0.0)
        braking_j += max(-interval_j, 0.0)
    return traction_j, braking_j
