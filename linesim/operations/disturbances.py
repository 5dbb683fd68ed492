"""What lengthens or shortens a dwell: random noise, and the holds that a scenario orders.

The noise comes from a hash and not from a stream of random numbers. So it does not depend on the order of events, and
two scenarios with the same seed meet the same noise.
"""

from hashlib import blake2b
from statistics import NormalDist

from linesim.model.scenario import Scenario

_STANDARD = NormalDist()


def normal_draw(seed: int, trip: str, station: str) -> float:
    """A standard normal number that depends on these three alone."""
    bits = int.from_bytes(blake2b(f"{seed}\0{trip}\0{station}".encode(), digest_size=6).digest())
    uniform = (bits + 0.5) / 2**48
    return _STANDARD.inv_cdf(uniform)


class Dwells:
    def __init__(self, scenario: Scenario) -> None:
        self._seed, self._disturbances = scenario.seed, scenario.disturbances
        self._holds_s: dict[tuple[str, str], float] = {}
        for hold in scenario.disturbances.holds:
            self._holds_s[hold.trip, hold.station] = self.hold_s(hold.trip, hold.station) + hold.duration_s

    def with_noise_s(self, trip: str, station: str, dwell_s: float) -> float:
        """The noise never cuts a dwell below the minimum dwell."""
        if not self._disturbances.dwell_sd_s:
            return dwell_s
        noise_s = self._disturbances.dwell_sd_s * normal_draw(self._seed, trip, station)
        return max(dwell_s + noise_s, min(dwell_s, self._disturbances.min_dwell_s))

    def hold_s(self, trip: str, station: str) -> float:
        return self._holds_s.get((trip, station), 0.0)
