"""Random dwells, and holds."""

from hashlib import blake2b
from statistics import NormalDist

from linesim.model.scenario import Scenario

_STANDARD = NormalDist()


def normal_draw(seed: int, trip: str, station: str) -> float:
    """It depends on these three alone, so that two scenarios meet the same noise."""
    bits = int.from_bytes(blake2b(f"{seed}\0{trip}\0{station}".encode(), digest_size=6).digest())
    return _STANDARD.inv_cdf((bits + 0.5) / 2**48)


class Dwells:
    def __init__(self, scenario: Scenario) -> None:
        self._seed, self._disturbances = scenario.seed, scenario.disturbances
        self._holds_s: dict[tuple[str, str], float] = {}
        for hold in scenario.disturbances.holds:
            self._holds_s[hold.trip, hold.station] = self.hold_s(hold.trip, hold.station) + hold.duration_s

    def with_noise_s(self, trip: str, station: str, dwell_s: float) -> float:
        if not self._disturbances.dwell_sd_s:
            return dwell_s
        noise_s = self._disturbances.dwell_sd_s * normal_draw(self._seed, trip, station)
        return max(dwell_s + noise_s, min(dwell_s, self._disturbances.min_dwell_s))

    def hold_s(self, trip: str, station: str) -> float:
        return self._holds_s.get((trip, station), 0.0)
