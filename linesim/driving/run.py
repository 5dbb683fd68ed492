"""A run is one train going to its next stop, before a strategy has been chosen.

Making a `Run` cuts the alignment into a course and drives it flat-out. That gives the minimum running time, and shows
at once if the train cannot make the run at all. `Run.profile` then drives it by any of the `strategies`.
"""

import numpy as np

from linesim.driving.course import for_integration, outline
from linesim.driving.driver import ARRIVED, OVERRAN, STALLED, Attempt, Orders, drive
from linesim.driving.dynamics import NO_CAP_MPS2, dynamics_of
from linesim.driving.profile import Profile, profile_of
from linesim.driving.strategies import STRATEGIES
from linesim.driving.strategies.keeping_time import FLAT_OUT_WITHIN_S, TIME_TOLERANCE_S
from linesim.errors import InputError
from linesim.model.alignment import Alignment
from linesim.model.scenario import Driving
from linesim.model.train import Train
from linesim.units import DAY_S, GRAVITY_MPS2, KILO, KMH

__all__ = ["STRATEGIES", "TIME_TOLERANCE_S", "Run"]


class Run:
    """A train that is to stop at the end of an alignment, from a standstill at its start or from any state on it."""

    def __init__(
        self,
        train: Train,
        alignment: Alignment,
        start_m: float = 0.0,
        start_speed_mps: float = 0.0,
        top_speed_mps: float | None = None,
    ) -> None:
        if not 0 <= start_m < alignment.length_m:
            raise InputError(f"{alignment.name}: a start at {start_m:g} m is not within its {alignment.length_m:g} m")
        self.train = train
        self.alignment = alignment
        self.start_m = float(start_m)
        self.start_speed_mps = float(start_speed_mps)
        self.top_speed_mps = top_speed_mps  # of conventional driving, where it is known
        self.dynamics = dynamics_of(train)
        self.outline = outline(train, alignment, start_m)
        self._check_start_speed()
        self.course = for_integration(self.dynamics, self.outline, self.start_speed_mps)
        self.flat_out_orders = Orders(float(train.max_speed_mps), float(alignment.length_m), NO_CAP_MPS2)
        self.fastest = self.follow(self.flat_out_orders)
        if self.start_speed_mps > 0:
            self._check_limits_can_be_kept()

    @property
    def length_m(self) -> float:
        """From the start to the stop."""
        return self.alignment.length_m - self.start_m

    @property
    def min_time_s(self) -> float:
        return self.fastest.running_time_s

    def profile(self, strategy: str, running_time_s: float, driving: Driving) -> Profile:
        """The run as a strategy drives it in this time. Raises InputError if the time cannot be kept."""
        self.check_time(running_time_s)
        if running_time_s <= self.min_time_s + FLAT_OUT_WITHIN_S:
            return self.fastest
        return STRATEGIES[strategy](self, float(running_time_s), driving)

    def check_time(self, running_time_s: float) -> None:
        """Raise InputError for a time that cannot be kept. One within the tolerance of the minimum is allowed."""
        if not running_time_s <= DAY_S:  # also true of NaN
            raise InputError(f"{self.alignment.name}: the running time must be a number of seconds, up to a day")
        if running_time_s < self.min_time_s - TIME_TOLERANCE_S:
            raise InputError(
                f"{self.alignment.name}: a running time of {running_time_s:g} s is impossible; "
                f"the minimum is {self.min_time_s:.2f} s"
            )

    def attempt(self, orders: Orders) -> Attempt:
        """Try a driver's orders, whether or not the train then arrives."""
        return drive(self.dynamics, self.course, self.start_speed_mps, orders)

    def follow(self, orders: Orders) -> Profile:
        """The profile of a driver's orders. Raises InputError if the train does not arrive."""
        return self._profile_of(self.attempt(orders), self.start_speed_mps)

    def fastest_from(self, position_m: float, speed_mps: float) -> Profile:
        """Flat-out from a state on or under one of this run's profiles. It reuses the points of this run's course."""
        rest = self.course.rest_from(position_m)
        return self._profile_of(drive(self.dynamics, rest, speed_mps, self.flat_out_orders), speed_mps)

    def _profile_of(self, attempt: Attempt, start_speed_mps: float) -> Profile:
        if attempt.outcome != ARRIVED:
            raise InputError(f"{self.alignment.name}: {self._why_it_failed(attempt, start_speed_mps)}")
        return profile_of(self.train, self.outline, attempt.position_m, attempt.speed_mps)

    def _check_start_speed(self) -> None:
        limit_mps = self.outline.limit_mps[0]
        if not 0 <= self.start_speed_mps <= limit_mps * (1 + 1e-6):
            raise InputError(
                f"{self.alignment.name}: a start at {self.start_speed_mps / KMH:.1f} km/h is not within the limit of "
                f"{limit_mps / KMH:.1f} km/h at {self.start_m:g} m"
            )

    def _check_limits_can_be_kept(self) -> None:
        position_m, speed_mps = self.fastest.position_m, self.fastest.speed_mps
        too_fast = np.maximum(speed_mps[:-1], speed_mps[1:]) > self.outline.cut_at(position_m).limit_mps + 1e-2
        if too_fast.any():
            raise InputError(
                f"{self.alignment.name}: from {self.start_speed_mps / KMH:.1f} km/h the train cannot brake for the "
                f"speed limit at {position_m[too_fast.argmax()]:.0f} m"
            )

    def _why_it_failed(self, attempt: Attempt, start_speed_mps: float) -> str:
        at_m = attempt.position_m.item(-1)
        if attempt.outcome == OVERRAN:
            return f"from {start_speed_mps / KMH:.1f} km/h the train cannot stop by {at_m:.0f} m"
        train, at_rest = self.train, np.zeros(1)
        gradient = sum(zone.value for zone in self.alignment.gradients if zone.start_m <= at_m < zone.end_m)
        place = f"at {at_m:.0f} m on a gradient of {gradient * 1000:.1f} ‰"
        gravity_kn = train.mass_kg * GRAVITY_MPS2 * abs(gradient) / KILO
        if attempt.outcome == STALLED:
            return (
                f"the train stalls {place}: it has {train.traction.at(at_rest)[0] / KILO:.1f} kN of traction force, "
                f"against {gravity_kn:.1f} kN of gravity and {train.resistance_a_n / KILO:.1f} kN of resistance"
            )
        return (
            f"the train runs away {place}: it has {train.brake_n(at_rest)[0] / KILO:.1f} kN of braking force, against "
            f"{gravity_kn:.1f} kN of gravity"
        )
