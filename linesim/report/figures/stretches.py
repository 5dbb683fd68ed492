"""The line in stretches, each of which is short enough to be drawn to scale across a page.

A stretch is one chain of stations, so a branch never shares a stretch with the main line. Its positions are the
operator's chainage if the line was given by chainage, and else the distance from the start of the main line.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from linesim.model.network import Hop, Network, Path
from linesim.model.scenario import Scenario
from linesim.model.supply import Site
from linesim.report.figures.lettering import NAME_PT, height_pt, wrapped
from linesim.report.figures.style import station_names
from linesim.report.figures.ways import Way, ways_of
from linesim.units import KILO

ROOM_PT = 350.0  # for the names of a stretch's stations, which stand upright side by side
NAME_GAP_PT = 6.0
CHAINAGE_TOLERANCE_M = 0.5


class Stretch(NamedTuple):
    stations: Path
    positions_km: list[float]
    measured_from: str | None  # the station at 0 km, or None if the positions are chainage

    @property
    def hops(self) -> list[Hop]:
        return list(pairwise(self.stations))

    @property
    def sense(self) -> float:
        """1 if the positions rise along the stretch, and -1 for a chainage that falls."""
        return math.copysign(1, self.positions_km[-1] - self.positions_km[0])

    def km_on(self, index: int, offset_m: float) -> float:
        """The position of a point on the hop with this index."""
        return self.positions_km[index] + self.sense * offset_m / KILO

    def km_of(self, site: Site, network: Network) -> float | None:
        """None if the site is not on this stretch."""
        if site.beyond_m:
            beyond_km = self.sense * site.beyond_m / KILO
            if site.station == self.stations[-1]:
                return self.positions_km[-1] + beyond_km
            return self.positions_km[0] - beyond_km if site.station == self.stations[0] else None
        if not site.offset_m and site.station in self.stations:
            return self.positions_km[self.stations.index(site.station)]
        for index, hop in enumerate(self.hops):
            if hop == (site.station, site.towards):
                return self.km_on(index, site.offset_m)
            if hop == (site.towards, site.station):
                return self.km_on(index, network.length_m(hop) - site.offset_m)
        return None


def stretches_of(scenario: Scenario) -> list[Stretch]:
    names, ways = station_names(scenario.network), ways_of(scenario.network)

    def room_pt(station: str) -> float:
        return height_pt(wrapped(names[station]), NAME_PT) + NAME_GAP_PT

    stretches = []
    for way in ways:
        by_chainage = _by_chainage(way, scenario.reading.chainage_m)
        for part in (by_chainage or way).cut(room_pt, ROOM_PT):
            positions_km = [at_m / KILO for at_m in part.positions_m]
            stretches.append(Stretch(part.stations, positions_km, None if by_chainage else ways[0].stations[0]))
    return stretches


def _by_chainage(way: Way, chainage_m: dict[str, float]) -> Way | None:
    """The way with its chainage as positions, if the chainage runs on without a jump.

    The first station need not agree, since a junction has the chainage of the main line and not that of its branch.
    """
    given_m = np.array([chainage_m.get(station, math.nan) for station in way.stations])
    first_checked = 1 if len(way.stations) > 2 else 0
    for sense in (1, -1):
        positions_m = given_m[-1] + sense * (np.array(way.positions_m) - way.positions_m[-1])
        if np.allclose(positions_m[first_checked:], given_m[first_checked:], rtol=0, atol=CHAINAGE_TOLERANCE_M):
            return Way(way.stations, tuple(positions_m.tolist()))
    return None
