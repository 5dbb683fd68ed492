"""A run's speed along the track, and what follows from it."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats
from linesim.driving.course import Course
from linesim.model.train import Train

REGIMES = ("full power", "partial power", "coast", "partial brake", "full brake")
FULL_SHARE = 0.97  # of the force available
COAST_MPS2 = 2e-3


class Phase(NamedTuple):
    regime: str
    start_m: float
    end_m: float
    start_s: float
    end_s: float
    start_speed_mps: float
    end_speed_mps: float


@dataclass(frozen=True, eq=False)
class Profile:
    """A run. Between two points the acceleration is constant, so v² is linear in position."""

    position_m: Floats = field(repr=False)
    speed_mps: Floats = field(repr=False)
    time_s: Floats = field(repr=False)
    force_n: Floats = field(repr=False)  # at the wheel in each interval; braking is negative
    traction_wheel_j: float
    braking_wheel_j: float
    running_time_s: float
    train: Train = field(repr=False)
    marginal_w: float | None = None  # λ: the energy that one more second saves, for an optimal run
    costate: Floats | None = field(default=None, repr=False)  # p in each interval, for an optimal run

    @cached_property
    def regimes(self) -> list[str]:
        """One of REGIMES for each interval."""
        train, force_n = self.train, self.force_n
        speed = (self.speed_mps[:-1] + self.speed_mps[1:]) / 2
        rise = np.diff(self.speed_mps) / np.diff(self.time_s)
        idle_n = COAST_MPS2 * train.inertial_mass_kg
        full_power = (force_n >= FULL_SHARE * train.traction.at(speed)) | (
            rise >= FULL_SHARE * train.max_acceleration_mps2
        )
        full_brake = (-force_n >= FULL_SHARE * train.brake_n(speed)) | (
            -rise >= FULL_SHARE * train.max_deceleration_mps2
        )
        index = np.select([np.abs(force_n) <= idle_n, full_power, force_n > 0, full_brake], [2, 0, 1, 4], 3)
        return [REGIMES[i] for i in index]

    @cached_property
    def phases(self) -> tuple[Phase, ...]:
        """The regimes in order. A switch that falls inside an interval is not a phase of its own."""
        regimes = list(self.regimes)
        spans = [list(members) for _, members in groupby(range(len(regimes)), regimes.__getitem__)]
        for span in spans[1:]:
            lasts_s = self.time_s[span[-1] + 1] - self.time_s[span[0]]
            blend = regimes[span[0]].startswith("partial") and len(span) <= 2 and lasts_s < 0.02 * self.running_time_s
            if blend or lasts_s < 0.02:
                regimes[span[0] : span[-1] + 1] = [regimes[span[0] - 1]] * len(span)
        phases = []
        for regime, members in groupby(range(len(regimes)), regimes.__getitem__):
            span = list(members)
            ends = [span[0], span[-1] + 1]
            phases.append(
                Phase(regime, *(float(v) for a in (self.position_m, self.time_s, self.speed_mps) for v in a[ends]))
            )
        return tuple(phases)

    def state_at(self, time_s: float) -> tuple[float, float]:
        """Position and speed, which stay at their last values once the run is over."""
        if time_s >= self.running_time_s:
            return self.position_m.item(-1), self.speed_mps.item(-1)
        i = max(int(self.time_s.searchsorted(time_s, "right")) - 1, 0)
        start_s, start_mps = self.time_s.item(i), self.speed_mps.item(i)
        speed = start_mps + (self.speed_mps.item(i + 1) - start_mps) * (time_s - start_s) / (
            self.time_s.item(i + 1) - start_s
        )
        return self.position_m.item(i) + (time_s - start_s) * (start_mps + speed) / 2, speed

    def time_at(self, position_m: float) -> float:
        """When the head reaches a position, within the run's ends."""
        if position_m >= self.position_m.item(-1):
            return self.running_time_s
        i = int(self.position_m.searchsorted(position_m)) - 1
        if i < 0:
            return 0.0
        gone_m, near, far = position_m - self.position_m.item(i), self.speed_mps.item(i), self.speed_mps.item(i + 1)
        share = gone_m / (self.position_m.item(i + 1) - self.position_m.item(i))
        speed: float = max(near * near + share * (far * far - near * near), 0.0) ** 0.5
        return self.time_s.item(i) + 2 * gone_m / (near + speed)

    def work_until(self, time_s: float) -> tuple[float, float]:
        """Traction and braking work at the wheel, up to a time."""
        if time_s >= self.running_time_s:
            return self.traction_wheel_j, self.braking_wheel_j
        work_j = self.force_n * np.diff(np.minimum(self.position_m, self.state_at(time_s)[0]))
        return float(np.maximum(work_j, 0).sum()), float(np.maximum(-work_j, 0).sum())


def profile_of(train: Train, course: Course, position_m: Floats, speed_mps: Floats) -> Profile:
    """The times, forces and work of these speeds on a course."""
    step_m = position_m[1:] - position_m[:-1]
    mean_mps = (speed_mps[:-1] + speed_mps[1:]) / 2
    rise = (speed_mps[1:] - speed_mps[:-1]) * mean_mps / step_m
    force_n = train.inertial_mass_kg * (rise + course.cut_at(position_m).grade_mps2) + train.resistance_n(mean_mps)
    time_s = np.concatenate(([0.0], (step_m / mean_mps).cumsum()))
    traction_j, braking_j = float(np.maximum(force_n, 0) @ step_m), float(np.maximum(-force_n, 0) @ step_m)
    return Profile(position_m, speed_mps, time_s, force_n, traction_j, braking_j, float(time_s[-1]), train)
