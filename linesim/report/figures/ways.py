"""A network cut into ways, so that each branch can have an axis of its own.

A way is a chain of stations. The first starts at an end of the line and leads as far as it can, which on a ring is all
the way round. Each later way starts from a junction. Every section is in exactly one way.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from itertools import accumulate, pairwise
from typing import NamedTuple

import networkx as nx

from linesim.model.network import Hop, Network, Path


class Way(NamedTuple):
    stations: Path
    positions_m: tuple[float, ...]  # from the start of the first way; a branch counts on from its junction

    @property
    def hops(self) -> list[Hop]:
        return list(pairwise(self.stations))

    def cut(self, room_of: Callable[[str], float], most_room: float) -> list["Way"]:
        """The fewest parts of about equal size whose stations fit in `most_room`. Neighbours share a station."""
        rooms = [room_of(station) for station in self.stations]
        parts = _fitting_parts(rooms, most_room)
        return [Way(self.stations[part], self.positions_m[part]) for part in parts]


def _fitting_parts(rooms: list[float], most_room: float) -> list[slice]:
    """Tries more and more parts until all fit. The last resort is a part for each hop."""
    hops = len(rooms) - 1
    room_up_to = list(accumulate(rooms))
    whole_room = room_up_to[-1]
    for count in range(math.ceil(whole_room / most_room), hops):
        cuts = {bisect_left(room_up_to, part * whole_room / count) for part in range(1, count)}
        parts = [slice(first, last + 1) for first, last in pairwise(sorted({0, *cuts, hops}))]
        if all(sum(rooms[part]) <= most_room for part in parts):
            return parts
    return [slice(first, first + 2) for first in range(hops)]


def ways_of(network: Network) -> list[Way]:
    remaining = network.graph.copy()
    placed_m = {_origin(network): 0.0}
    ways = []
    while remaining.number_of_edges():
        stations = [next(station for station in placed_m if remaining.degree(station))]
        while remaining.degree(stations[-1]):
            onwards = _furthest(remaining, stations[-1])
            remaining.remove_edges_from(pairwise(onwards))
            stations += onwards[1:]
        positions_m = accumulate(map(network.length_m, pairwise(stations)), initial=placed_m[stations[0]])
        way = Way(tuple(stations), tuple(positions_m))
        ways.append(way)
        for station, at_m in zip(way.stations, way.positions_m, strict=True):
            placed_m.setdefault(station, at_m)
    return ways


def _origin(network: Network) -> str:
    """The terminus that is nearest to the first station. A ring has none, and starts from the first station."""
    termini = filter(network.is_terminus, network.stations)
    return min(termini, key=network.position_m.__getitem__, default=next(iter(network.stations)))


def _furthest(graph: "nx.Graph[str]", start: str) -> list[str]:
    distances_m, paths = nx.single_source_dijkstra(graph, start, weight="length_m")
    assert isinstance(distances_m, dict)
    assert isinstance(paths, dict)
    return list(paths[max(distances_m, key=distances_m.__getitem__)])
