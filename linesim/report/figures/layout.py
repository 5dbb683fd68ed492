"""Where each station is on a map. This module draws nothing, so the map and the replay can share it.

Stations with coordinates are placed by them. On a line without coordinates, the main ring becomes a circle, or else
the longest route becomes a straight line. The remaining stations are then added chain by chain. A chain between two
placed stations becomes an arc, and a branch takes the first of several shapes that keeps clear of the other tracks.

Inside this module a place is a complex number, east + i north, so that a turn is a multiplication.
"""

import cmath
import math
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np

from linesim.model.network import Network, Path

EARTH_RADIUS_M = 6_371_000.0
MAIN_RING_SHARE = 0.6  # of the stations; a smaller ring is drawn as a loop beside the longest route
STRAIGHT_ENOUGH = 1.3  # a chain is drawn straight if its length is at most this times the distance between its ends
CLEAR_STEPS = 0.45  # a chain is clear of other tracks at this distance, in lengths of its mean section
# A branch's first section and its later ones, in degrees from the direction of the track that it leaves.
BRANCH_TURNS_DEG = ((0, 0), (-60, 0), (60, 0), (-45, -45), (45, 45), (-90, -90), (90, 90), (-135, -135), (135, 135))
ARC_SWEEPS_DEG = (120, 180, 240)  # tried when the arc that has the chain's own length is not clear


class Point(NamedTuple):
    x_m: float  # to the right, which is east on a geographic map
    y_m: float  # upwards, which is north on a geographic map


class Layout(NamedTuple):
    """Both axes have one scale. A section is the straight line between its stations, whatever its true length."""

    places: dict[str, Point]  # by station id, in the network's order; the least x and the least y are 0
    located: frozenset[str]  # the stations that their own coordinates placed

    @property
    def is_geographic(self) -> bool:
        return bool(self.located)


def layout_of(network: Network) -> Layout:
    """Places every station: by its coordinates if at least two places have them, else in a schematic."""
    located = _projected(network)
    sketch = _Sketch(network, located)
    while chain := sketch.next_chain():
        sketch.add(chain)
    left_m = min(place.real for place in sketch.places.values())
    bottom_m = min(place.imag for place in sketch.places.values())
    from_corner = {station: sketch.places[station] - complex(left_m, bottom_m) for station in network.stations}
    return Layout({station: Point(at.real, at.imag) for station, at in from_corner.items()}, frozenset(located))


def _projected(network: Network) -> dict[str, complex]:
    """The equirectangular projection about the line's mean latitude. One place alone gives no map."""
    degrees = {
        station.id: complex(station.longitude, station.latitude)
        for station in network.stations.values()
        if station.latitude is not None and station.longitude is not None
    }
    if len(set(degrees.values())) < 2:
        return {}
    first_longitude = next(iter(degrees.values())).real
    parallel_m = EARTH_RADIUS_M * math.cos(math.radians(np.mean([at.imag for at in degrees.values()])))
    places = {}
    for station, at in degrees.items():
        east_deg = (at.real - first_longitude + 180) % 360 - 180  # also across the 180th meridian
        places[station] = complex(parallel_m * math.radians(east_deg), EARTH_RADIUS_M * math.radians(at.imag))
    return places


class _Sketch:
    """The stations that are placed so far. A schematic gives every section the same length."""

    def __init__(self, network: Network, located: dict[str, complex]) -> None:
        self._network, self._graph = network, network.graph
        self._is_to_scale = bool(located)
        self._mean_section_m = float(np.mean([section.alignment.length_m for section in network.sections]))
        self.places = dict(located) or self._main_ring() or self._longest_route()

    def _along_m(self, chain: Sequence[str]) -> list[float]:
        """The drawn distance from the chain's first station to each of the others."""
        if self._is_to_scale:
            return list(accumulate(map(self._network.length_m, pairwise(chain))))
        return [count * self._mean_section_m for count in range(1, len(chain))]

    def _main_ring(self) -> dict[str, complex]:
        """Clockwise from the left, starting with the station that is listed first."""
        ring = max(nx.cycle_basis(self._graph), key=len, default=[])
        if len(ring) < MAIN_RING_SHARE * len(self._graph):
            return {}
        order = list(self._network.stations)
        first = ring.index(min(ring, key=order.index))
        ring = ring[first:] + ring[:first]
        if order.index(ring[1]) > order.index(ring[-1]):
            ring = [ring[0], *reversed(ring[1:])]
        radius_m = self._mean_section_m / (2 * math.sin(math.pi / len(ring)))
        return {station: -cmath.rect(radius_m, -math.tau * count / len(ring)) for count, station in enumerate(ring)}

    def _longest_route(self) -> dict[str, complex]:
        """From left to right, starting with the end that is listed first."""
        order = list(self._network.stations)
        one_end = _furthest(self._graph, order[0])[-1]
        route = _furthest(self._graph, one_end)
        if order.index(route[0]) > order.index(route[-1]):
            route = route[::-1]
        return dict(zip(route, map(complex, [0.0, *self._along_m(route)]), strict=True))

    def next_chain(self) -> Path:
        """Unplaced stations, with the placed one before them and perhaps a placed one after. Loops come first."""
        unplaced = self._graph.copy()
        unplaced.remove_nodes_from(self.places)
        entries = [(start, first) for start in self.places for first in self._graph[start] if first in unplaced]
        loops: list[Path] = []
        branches: list[Path] = []
        for start, first in entries:
            paths = nx.single_source_shortest_path(unplaced, first)
            branches.append((start, *max(paths.values(), key=len)))
            loops += [
                (start, *paths[last], end) for end, last in entries if last in paths and (end, last) != (start, first)
            ]
        return min(loops, key=len) if loops else max(branches, key=len, default=())

    def add(self, chain: Path) -> None:
        """Places the chain in the first shape that is clear of the other tracks, or else in the clearest one."""
        has_two_ends = chain[-1] in self.places
        shapes = self._arcs(chain) if has_two_ends else self._branches(chain)
        enough_m = CLEAR_STEPS * self._along_m(chain)[-1] / (len(chain) - 1)
        tracks = _dots((self.places[a], self.places[b]) for a, b in self._graph.subgraph(self.places).edges)

        def clearance_m(shape: list[complex]) -> float:
            new_places = shape[1:-1] if has_two_ends else shape[1:]
            dots = np.append(_dots(pairwise(new_places)), new_places)
            return min(enough_m, float(np.abs(dots[:, None] - tracks).min(initial=enough_m)))

        for station, place in zip(chain, max(shapes, key=clearance_m), strict=True):
            self.places.setdefault(station, place)  # an end that is already placed stays where it is

    def _heading(self, station: str) -> complex:
        """The direction in which the placed track arrives at a station from the side of the first station."""
        others = [other for other in self._graph[station] if other in self.places] or list(self.places)
        others = [other for other in others if self.places[other] != self.places[station]]
        if not others:
            return 1
        step = self.places[station] - self.places[min(others, key=self._network.position_m.__getitem__)]
        return step / abs(step)

    def _branches(self, chain: Path) -> list[list[complex]]:
        start, heading, along_m = self.places[chain[0]], self._heading(chain[0]), self._along_m(chain)
        shapes = []
        for first_deg, later_deg in BRANCH_TURNS_DEG:
            bend = start + heading * cmath.rect(along_m[0], math.radians(first_deg))
            onwards = heading * cmath.rect(1, math.radians(later_deg))
            shapes.append([start, *(bend + onwards * (at_m - along_m[0]) for at_m in along_m)])
        return shapes

    def _arcs(self, chain: Path) -> list[list[complex]]:
        start, end, along_m = self.places[chain[0]], self.places[chain[-1]], self._along_m(chain)
        shares = [0.0, *(at_m / along_m[-1] for at_m in along_m)]
        if start == end:  # a balloon loop
            radius = self._heading(chain[0]) * along_m[-1] / math.tau
            centres = [start + radius * turn for turn in (1, 1j, -1j, -1)]
            return [[at + (start - at) * cmath.rect(1, math.tau * share) for share in shares] for at in centres]
        sweeps = [_sweep(along_m[-1] / abs(end - start)), *map(math.radians, ARC_SWEEPS_DEG)]
        return [[_on_arc(start, end, side * sweep, share) for share in shares] for sweep in sweeps for side in (1, -1)]


def _furthest(graph: "nx.Graph[str]", start: str) -> list[str]:
    """The route from a station to the one that is the most sections away."""
    routes: dict[str, list[str]] = dict(nx.single_source_shortest_path(graph, start))
    return max(routes.values(), key=len)


def _dots(segments: Iterable[tuple[complex, complex]]) -> np.ndarray:
    """Five points along each segment, which stand for it when distances are measured."""
    ends = np.array(list(segments), dtype=complex).reshape(-1, 2)
    return np.linspace(ends[:, 0], ends[:, 1], 5).ravel()


def _sweep(length_over_chord: float) -> float:
    """The angle in radians of the circular arc that has this length, to the nearest degree."""
    if length_over_chord <= STRAIGHT_ENOUGH:
        return 0.0
    angles = np.radians(np.arange(1, 360))
    return float(np.interp(length_over_chord, angles / (2 * np.sin(angles / 2)), angles))


def _on_arc(start: complex, end: complex, sweep: float, share: float) -> complex:
    """The point at this share of the circular arc that turns through `sweep` radians from `start` to `end`."""
    if not sweep:
        return start + share * (end - start)
    return start + (end - start) * (cmath.rect(1, sweep * share) - 1) / (cmath.rect(1, sweep) - 1)
