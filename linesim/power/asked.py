"""The energy that the trains' movements call for. It is found from the work of their profiles, without any steps."""

from collections.abc import Iterable

from linesim.arrays import Floats
from linesim.driving.movement import Movement
from linesim.kernel import kernel


class Asked:
    def __init__(self) -> None:
        self.auxiliary_j = self.least_traction_j = self.most_traction_j = self.most_regenerated_j = 0.0

    def add(self, ended: Iterable[Movement]) -> None:
        """Add movements that have ended. If one ended within an interval, that interval's ends bound its work."""
        for movement in ended:
            profile, duration_s = movement.profile, movement.end_s - movement.start_s
            auxiliary_w = movement.train.stabled_w if movement.is_stabled else movement.train.auxiliary_w
            self.auxiliary_j += auxiliary_w * duration_s
            if profile is None:
                continue
            least_traction_j = most_traction_j = profile.traction_wheel_j
            most_braking_j = profile.braking_wheel_j
            if duration_s < profile.running_time_s:
                bounds_j = _work_bounds_j(profile.position_m, profile.time_s, profile.force_n, float(duration_s))
                least_traction_j, most_traction_j, most_braking_j = bounds_j
            train = profile.train
            self.least_traction_j += least_traction_j / train.traction_efficiency
            self.most_traction_j += most_traction_j / train.traction_efficiency
            self.most_regenerated_j += most_braking_j * train.braking_efficiency


@kernel
def _work_bounds_j(position_m: Floats, time_s: Floats, force_n: Floats, until_s: float) -> tuple[float, float, float]:
    """The traction work before the interval that holds a time; and the traction and braking work at its end."""
    traction_before_j = traction_j = braking_j = 0.0
    for i in range(len(force_n)):
        if time_s[i] > until_s:
            break
        interval_j = force_n[i] * (position_m[i + 1] - position_m[i])
        traction_before_j = traction_j
        traction_j += max(interval_j, 0.0)
        braking_j += max(-interval_j, 0.0)
    return traction_before_j, traction_j, braking_j
