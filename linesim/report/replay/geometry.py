"""The line as the replay draws it: on the map, and along the axis of the voltage chart.

The script knows a station, a track and a way by its index. A way is a chain of stations, and has a part of the
voltage chart to itself.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from linesim.model.network import ONE_WAY, SINGLE, Hop, Network, Track
from linesim.model.scenario import Scenario
from linesim.model.supply import Site, Substation, Supply
from linesim.report.figures.layout import Layout, layout_of
from linesim.report.figures.ways import ways_of
from linesim.units import KILO, KWH

MAP_SHAPE = 2.5  # a map is turned so that it is largest in a frame with this ratio of width to height
WORTH_TURNING = 1.2  # north stays up unless a turn makes the map this much larger
TURNS_DEG = range(-90, 91, 5)
MIDDLE_LANE, SLOW_LANE, FAST_LANE = range(3)  # in the order of LANE_OFFSETS in map.js


class HopOnWay(NamedTuple):
    way: int
    start_m: float  # from the way's first station
    sense: int  # 1 if the hop leads along the way, and -1 if against it


def geometry_of(scenario: Scenario) -> dict[str, Any]:
    network, supply = scenario.network, scenario.supply
    layout = layout_of(network)
    turn_deg = _best_turn_deg(layout) if layout.is_geographic else 0
    places = _turned(layout, turn_deg)
    line = _Line(network)
    return {
        "turn_deg": turn_deg if layout.is_geographic else None,
        "stations": [
            {"name": station.name, "x": round(at.real, 1), "y": round(at.imag, 1), "ways_out": len(network.graph[id])}
            for (id, station), at in zip(network.stations.items(), places.tolist(), strict=True)
        ],
        "tracks": [line.track(track) for track in network.tracks],
        "ways": line.ways(),
        "substations": [line.site(each.id, each.site) | _substation(each, supply) for each in supply.substations],
        "stores": [
            line.site(store.id, store.site)
            | {"rating_kw": store.power_w / KILO, "capacity_kwh": store.capacity_j / KWH}
            for store in supply.wayside
        ],
    }


def _turned(layout: Layout, turn_deg: float) -> np.ndarray:
    """The stations as complex numbers, turned anticlockwise."""
    places = np.array([complex(*place) for place in layout.places.values()])
    return np.asarray(places * np.exp(1j * math.radians(turn_deg)))


def _best_turn_deg(layout: Layout) -> int:
    def frame_width_m(turn_deg: int) -> float:
        places = _turned(layout, turn_deg)
        return float(max(np.ptp(places.real), MAP_SHAPE * np.ptp(places.imag)))

    best_deg = min(TURNS_DEG, key=frame_width_m)
    return best_deg if frame_width_m(0) > WORTH_TURNING * frame_width_m(best_deg) else 0


def _substation(substation: Substation, supply: Supply) -> dict[str, Any]:
    """An outage that has no start or no end has None there, since JSON has no infinity."""
    outages = [
        [time_s if math.isfinite(time_s) else None for time_s in (outage.start_s, outage.end_s)]
        for outage in supply.outages
        if outage.substation == substation.id
    ]
    return {"rating_kw": substation.rating_w / KILO, "outages_s": outages}


def _lane(track: Track) -> int:
    """Lanes count from the middle of the section, to the right of the train."""
    if track.section.tracks in (SINGLE, ONE_WAY):
        return MIDDLE_LANE
    return FAST_LANE if track.is_fast else SLOW_LANE


class _Line:
    """Puts the network's tracks and sites in the script's terms."""

    def __init__(self, network: Network) -> None:
        self._network, self._ways = network, ways_of(network)
        self._index_of = {station: index for index, station in enumerate(network.stations)}
        self._on_way: dict[Hop, HopOnWay] = {}
        for number, way in enumerate(self._ways):
            along_m = [at_m - way.positions_m[0] for at_m in way.positions_m]
            for (near, far), near_m, far_m in zip(way.hops, along_m, along_m[1:], strict=False):
                self._on_way[near, far] = HopOnWay(number, near_m, 1)
                self._on_way[far, near] = HopOnWay(number, far_m, -1)

    def ways(self) -> list[list[dict[str, float]]]:
        return [
            [
                {"station": self._index_of[station], "at_m": at_m - way.positions_m[0]}
                for station, at_m in zip(way.stations, way.positions_m, strict=True)
            ]
            for way in self._ways
        ]

    def track(self, track: Track) -> dict[str, Any]:
        return self._hop(track.hop) | {"lane": _lane(track), "is_single": track.section.tracks == SINGLE}

    def site(self, name: str, site: Site) -> dict[str, Any]:
        """A site at a station is put at the start of a hop that leaves the station."""
        hop = site.station, site.towards
        if hop not in self._on_way:
            hop = next((near, far) for near, far in self._on_way if near == site.station)
        return {"name": name, "hop": self._hop(hop), "offset_m": site.offset_m}

    def _hop(self, hop: Hop) -> dict[str, Any]:
        origin, destination = (self._index_of[station] for station in hop)
        return {
            "from": origin,
            "to": destination,
            "length_m": self._network.length_m(hop),
            **self._on_way[hop]._asdict(),
        }
