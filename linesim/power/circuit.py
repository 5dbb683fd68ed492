"""The conductor rails as a circuit.

A fixed node stands where something is connected to a conductor, and where a conductor ends, branches or changes its
resistance. A chain is one conductor between two fixed nodes. A feeder cable is a chain on which no train runs. Trains
are nodes too, but they move, so `kirchhoff` puts them on the chains at each step.

All chains are laid end to end on one axis. Sorting the trains along that axis puts them in the circuit's order:

    up track      A ------ B ------ C
    down track                          A ------ B ------ C
    cables                                                      -  -  -  -
    axis          0 ----------------------------------------------------------> metres
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np

from linesim.arrays import Floats, Ints
from linesim.model.directions import Directions
from linesim.model.network import Hop, Network, Track
from linesim.model.supply import Supply
from linesim.model.timetable import Timetable
from linesim.power.connections import Connections, FixedNode, Point, loop_ohm_per_m
from linesim.power.joins import side_at
from linesim.power.records import Index, records

GAP_M = 1.0  # on the axis, between tracks that do not run into each other
AXIS_ROUNDING_M = 1e-3  # a train this far past the end of a chain is still on it


@dataclass
class Chain:
    start_m: float  # on the axis
    end_m: float
    start_node: Index
    end_node: Index
    ohm_per_m: float


class Conductors(NamedTuple):
    chains: Sequence[Chain]  # in the order of the axis
    fixed_nodes: int
    bandwidth: int  # the greatest difference between the numbers of a chain's two nodes


class _Piece(NamedTuple):
    """A conductor between two fixed nodes, on the axis."""

    start_m: float
    end_m: float
    start: FixedNode
    end: FixedNode
    ohm_per_m: float


class Circuit:
    """The chains and the numbered fixed nodes of a network and its supply.

    `untied` names the substations whose feeder breakers are open.
    """

    def __init__(
        self, network: Network, supply: Supply, timetable: Timetable, untied: frozenset[str] = frozenset()
    ) -> None:
        self._network, self._supply = network, supply
        self._directions = Directions(network, timetable)
        self._connections = connections = Connections(network, supply, untied)
        self._up_hops = set(network.up_hops)
        self._track_origin_m = np.zeros(len(network.tracks))  # on the axis
        self._track_sign = np.array([1.0 if track.hop in self._up_hops else -1.0 for track in network.tracks])

        pieces = self._lay_tracks()
        at_point: dict[Point, list[FixedNode]] = defaultdict(list)
        for node in _nodes_of(pieces):
            at_point[node.point].append(node)
        for cable in connections.cables(at_point):
            start_m = pieces[-1].end_m + GAP_M
            pieces.append(_Piece(start_m, start_m + 1.0, cable.busbar, cable.conductor, ohm_per_m=cable.ohm))

        number = _narrow_numbering(pieces)
        self.conductors = _conductors(pieces, number)
        self.substation_nodes = [number[node] for node in connections.substation_nodes(at_point)]
        self.store_nodes = [number[node] for node in connections.store_nodes(at_point)]
        self.stores_cut_off = connections.stores_cut_off()
        self.point_of_node = {index: node.point for node, index in number.items()}

    def axis_m(self, track: Ints, offset_m: Floats) -> Floats:
        """Where trains are on the axis; infinite for those that are not fed."""
        axis_m: Floats = self._track_sign.take(track)
        axis_m *= offset_m
        axis_m += self._track_origin_m.take(track)
        axis_m[track < 0] = np.inf
        return axis_m

    def _lay_tracks(self) -> list[_Piece]:
        """Put every conductor on the axis. One that runs on unchanged through a plain station stays one piece."""
        pieces: list[_Piece] = []
        rails_start_m: dict[int, float] = {}
        stretches = _unbranched_stretches(self._network)
        inside_stretches = {near for stretch in stretches for near, _ in stretch[1:]}
        for track in self._conductor_tracks(stretches):
            near, far = self._up_hop(track)
            first, last = self._node_at(track, near), self._node_at(track, far)
            follows_on = bool(pieces) and pieces[-1].end == first
            start_m = pieces[-1].end_m + (0.0 if follows_on else GAP_M) if pieces else 0.0
            rails_start_m[track.rails] = start_m
            new = self._pieces_of(track, start_m, first, last)
            if follows_on and self._is_plain(near) and near in inside_stretches:
                new[0] = pieces.pop()._replace(end_m=new[0].end_m, end=new[0].end)
            pieces += new
        for track in self._network.tracks:
            far_end_m = 0.0 if track.hop in self._up_hops else track.length_m
            self._track_origin_m[track.index] = rails_start_m[track.rails] + far_end_m
        return pieces

    def _conductor_tracks(self, stretches: list[list[Hop]]) -> Iterator[Track]:
        """One track for each conductor: the up tracks of every stretch, then the down tracks, then the fast ones."""
        network, laid = self._network, set()
        for track_of in (network.track_of, network.fast_track_of):
            for is_up in (True, False):
                for near, far in chain.from_iterable(stretches):
                    track = track_of.get((near, far) if is_up else (far, near))
                    if track is not None and track.rails not in laid:
                        laid.add(track.rails)
                        yield track

    def _pieces_of(self, track: Track, start_m: float, first: FixedNode, last: FixedNode) -> list[_Piece]:
        """A track's conductor, cut where something is connected to it."""
        marks = [(start_m, first)]
        for point in self._connections.points_inside(self._up_hop(track)):
            marks.append((start_m + point.offset_m, self._connections.node(point, track.rails)))
        marks.append((start_m + track.length_m, last))
        ohm_per_m = loop_ohm_per_m(track.section, self._supply)
        return [_Piece(from_m, to_m, start, end, ohm_per_m) for (from_m, start), (to_m, end) in pairwise(marks)]

    def _node_at(self, track: Track, station: str) -> FixedNode:
        return self._connections.node(station, side_at(self._network, self._directions, track, station))

    def _is_plain(self, station: str) -> bool:
        """Whether nothing is connected at a station, and the same conductors lie on both sides of it."""
        sections = [self._network.section_of[station, neighbour] for neighbour in self._network.graph[station]]
        kinds = {(section.tracks, loop_ohm_per_m(section, self._supply)) for section in sections}
        return len(sections) == 2 and len(kinds) == 1 and station not in self._connections.points

    def _up_hop(self, track: Track) -> Hop:
        return track.hop if track.hop in self._up_hops else (track.destination, track.origin)


def _unbranched_stretches(network: Network) -> list[list[Hop]]:
    """Lists of hops that follow each other up the line, with no junction between them."""
    leaving: dict[str, list[Hop]] = defaultdict(list)
    for near, far in network.up_hops:
        leaving[near].append((near, far))
    onward = {
        station: hops[0] for station, hops in leaving.items() if len(hops) == 1 and len(network.graph[station]) == 2
    }
    stretches = []
    for near, far in network.up_hops:
        if near in onward:
            continue
        stretch, reached = [(near, far)], far
        while reached in onward:
            stretch.append(onward[reached])
            _, reached = onward[reached]
        stretches.append(stretch)
    return stretches


def _nodes_of(pieces: list[_Piece]) -> list[FixedNode]:
    return list(dict.fromkeys(node for piece in pieces for node in (piece.start, piece.end)))


def _narrow_numbering(pieces: list[_Piece]) -> dict[FixedNode, int]:
    """Numbers under which joined nodes are close, so that their matrix is a narrow band (reverse Cuthill-McKee)."""
    nodes = _nodes_of(pieces)
    index = {node: at for at, node in enumerate(nodes)}  # plain integers, which order the same in every process
    graph = nx.Graph((index[piece.start], index[piece.end]) for piece in pieces)
    return {nodes[at]: number for number, at in enumerate(nx.utils.reverse_cuthill_mckee_ordering(graph))}


def _conductors(pieces: list[_Piece], number: dict[FixedNode, int]) -> Conductors:
    start_nodes = np.array([number[piece.start] for piece in pieces])
    end_nodes = np.array([number[piece.end] for piece in pieces])
    chains = records(
        Chain,
        len(pieces),
        start_m=[piece.start_m for piece in pieces],
        end_m=[piece.end_m for piece in pieces],
        start_node=start_nodes,
        end_node=end_nodes,
        ohm_per_m=[piece.ohm_per_m for piece in pieces],
    )
    return Conductors(chains, len(number), int(np.abs(start_nodes - end_nodes).max()))
