"""The railway: stations, the sections between neighbouring ones, and the tracks of each section.

A section is the line between two neighbouring stations, and has no direction. A track is one direction's rails of a
section. Signalling, the circuit and the reports all read the same tracks, and a track knows whether it is up or down.
"""

import math
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import networkx as nx

from linesim.errors import InputError
from linesim.model.alignment import LONGEST_TRAIN_M, Alignment, Zone, clipped, joined, shifted

UP, DOWN = "up", "down"
DOUBLE, SINGLE, ONE_WAY, QUADRUPLE = "double", "single", "one-way", "quadruple"  # the tracks that a section can have
LONGEST_DETOUR = 2.0  # one-way track that is longer than this times the distance between its ends is a loop

Hop = tuple[str, str]  # two neighbouring stations: the one left, and the one reached
Path = tuple[str, ...]  # neighbouring stations, in the order passed


class PlacedHop(NamedTuple):
    """A hop, and where it starts as seen from the start of a run. One behind the run starts at a negative position."""

    hop: Hop
    start_m: float


@dataclass(frozen=True)
class Station:
    id: str
    name: str
    dwell_s: float = 30.0
    platforms: int = 2  # turnback tracks: how many trains can turn back at one time
    turnback_s: float = 120.0
    depot: bool = False
    min_dwell_s: float | None = None
    max_dwell_s: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    through_platforms: int = 1  # each way; with two or more, trains can stand side by side and overtake
    passing: bool = True  # whether opposing trains can pass each other here on single track


@dataclass(frozen=True)
class Section:
    """The line between two neighbouring stations. Positions count from `start`."""

    start: str
    end: str
    alignment: Alignment
    run_time_s: float | None = None
    top_speed_mps: float | None = None
    block_boundaries_m: tuple[float, ...] = ()
    source: str = field(default="", repr=False)  # where its running time was given, for messages
    tracks: str = DOUBLE  # ONE_WAY leads from `start` to `end`
    loop_ohm_per_m: float | None = None  # of one track; else the supply's
    # Speed limits that bind one way only. The alignment has those that bind both ways.
    limits_towards_end: tuple[Zone, ...] = ()
    limits_towards_start: tuple[Zone, ...] = ()


@dataclass(frozen=True, eq=False)
class Track:
    """One direction's rails between two neighbouring stations. Distances along it count from `origin`."""

    index: int  # in Network.tracks; arrays and compiled code know a track by this
    origin: str
    destination: str
    direction: str  # UP leads away from the first station, and DOWN towards it
    section: Section = field(repr=False)
    rails: int = field(repr=False)  # the two directions of single track have the same rails, and no other tracks do
    is_fast: bool = False  # whether it is one of the second pair on quadruple track

    @property
    def hop(self) -> Hop:
        return self.origin, self.destination

    @property
    def length_m(self) -> float:
        return self.section.alignment.length_m


@dataclass(frozen=True, eq=False)
class Network:
    stations: dict[str, Station]
    sections: tuple[Section, ...]
    direction_names: dict[str, str] = field(default_factory=dict)  # what the operator calls UP and DOWN
    _paths: dict[tuple[str, str], Path] = field(default_factory=dict, repr=False, init=False)

    @cached_property
    def graph(self) -> "nx.Graph[str]":
        """Which stations are neighbours."""
        graph: nx.Graph[str] = nx.Graph()
        graph.add_nodes_from((station.id, {"name": station.name}) for station in self.stations.values())
        for section in self.sections:
            graph.add_edge(section.start, section.end, length_m=section.alignment.length_m)
        return graph

    @cached_property
    def position_m(self) -> dict[str, float]:
        """Each station's distance along the network from the first. It decides which tracks are up.

        The two streets of a one-way pair differ in length. The stations of the longer one are spread between the
        street's ends, so that the whole street is up or down.
        """
        first = next(iter(self.stations))
        position_m = dict(nx.single_source_dijkstra_path_length(self.graph, first, weight="length_m"))
        for street in self._one_way_streets(position_m):
            along_m = list(accumulate(map(self.length_m, pairwise(street))))
            start_m, gain_m = position_m[street[0]], position_m[street[-1]] - position_m[street[0]]
            if along_m[-1] <= LONGEST_DETOUR * abs(gain_m):
                for station, at_m in zip(street[1:-1], along_m, strict=False):
                    position_m[station] = start_m + gain_m * at_m / along_m[-1]
        return position_m

    def _one_way_streets(self, connected: Container[str]) -> Iterator[Path]:
        """Each series of one-way sections that has no junction inside it."""
        one_way = nx.DiGraph((each.start, each.end) for each in self.sections if each.tracks == ONE_WAY)
        first = next(iter(self.stations))

        def is_inside(station: str) -> bool:
            leads_through = one_way.in_degree(station) == one_way.out_degree(station) == 1
            return leads_through and len(self.graph[station]) == 2 and station != first

        for origin, destination in one_way.edges:
            if origin in connected and not is_inside(origin):
                street = [origin, destination]
                while is_inside(street[-1]):
                    street += one_way.successors(street[-1])
                yield tuple(street)

    @cached_property
    def section_of(self) -> dict[Hop, Section]:
        forwards = {(section.start, section.end): section for section in self.sections}
        return forwards | {(end, start): section for (start, end), section in forwards.items()}

    @cached_property
    def tracks(self) -> tuple[Track, ...]:
        tracks: list[Track] = []
        for section, (near, far) in zip(self.sections, self.up_hops, strict=True):
            up, down = (near, far), (far, near)
            hops = [(section.start, section.end)] if section.tracks == ONE_WAY else [up, down]
            first = len(tracks)
            for is_fast in (False, True) if section.tracks == QUADRUPLE else (False,):
                for hop in hops:
                    rails = first if section.tracks == SINGLE else len(tracks)
                    tracks.append(Track(len(tracks), *hop, UP if hop == up else DOWN, section, rails, is_fast))
        return tuple(tracks)

    @cached_property
    def track_of(self) -> dict[Hop, Track]:
        """The track that a stopping train uses. A hop against a one-way section has none."""
        return {track.hop: track for track in self.tracks if not track.is_fast}

    @cached_property
    def fast_track_of(self) -> dict[Hop, Track]:
        return {track.hop: track for track in self.tracks if track.is_fast}

    @cached_property
    def track_graph(self) -> "nx.DiGraph[str]":
        """Where trains can go: an edge for each hop that has a track."""
        graph: nx.DiGraph[str] = nx.DiGraph()
        graph.add_nodes_from(self.stations)
        for hop, track in self.track_of.items():
            graph.add_edge(*hop, length_m=track.length_m)
        return graph

    def direction_name(self, direction: str) -> str:
        return self.direction_names.get(direction, direction)

    @cached_property
    def up_hops(self) -> tuple[Hop, ...]:
        """For each section, its end nearer to the first station and then its other end."""

        def distance_m(station: str) -> float:
            return self.position_m.get(station, math.inf)  # a network in two parts is refused when it is loaded

        ends = (sorted((section.start, section.end), key=distance_m) for section in self.sections)
        return tuple((near, far) for near, far in ends)

    def length_m(self, hop: Hop) -> float:
        return self.section_of[hop].alignment.length_m

    def distance_m(self, stops: Sequence[str]) -> float:
        """Along the track, from the first stop to the last by way of the others."""
        return sum(map(self.length_m, pairwise(self.path_through(stops))))

    def is_terminus(self, station: str) -> bool:
        """Whether the line ends here. A station on a one-way loop is no terminus, since trains go straight on."""
        return station in self._termini

    @cached_property
    def _termini(self) -> frozenset[str]:
        return frozenset(station for station, neighbours in self.graph.adjacency() if len(neighbours) == 1)

    def tracks_at(self, station: str) -> set[str]:
        """The kinds of track that meet at a station."""
        return {self.section_of[station, neighbour].tracks for neighbour in self.graph[station]}

    def is_passing_place(self, station: str) -> bool:
        """Whether opposing trains can be here at once. At a terminus, that also takes a platform for each."""
        return self.stations[station].passing or self.is_terminus(station) or self.tracks_at(station) != {SINGLE}

    def platforms_each_way(self, station: str) -> int:
        """Of a through station. On quadruple track there is at least one for each track."""
        return max(self.stations[station].through_platforms, 2 if QUADRUPLE in self.tracks_at(station) else 1)

    def has_way(self, origin: str, destination: str) -> bool:
        """Whether a train can get from one station to another. One-way track may leave it no way."""
        ends = (origin, destination)
        return ends in self.track_of or ends in self._paths or nx.has_path(self.track_graph, origin, destination)

    def label(self, origin: str, destination: str) -> str:
        return f"{self.stations[origin].name} - {self.stations[destination].name}"

    def path(self, origin: str, destination: str) -> Path:
        """The track from one station to another if there is one, else the shortest way along the tracks."""
        ends = (origin, destination)
        if ends in self.track_of:
            return ends
        if ends not in self._paths:
            if not self.has_way(origin, destination):
                raise InputError(f"no path leads from '{origin}' to '{destination}'")
            self._paths[ends] = tuple(nx.shortest_path(self.track_graph, origin, destination, weight="length_m"))
        return self._paths[ends]

    def first_hop(self, origin: str, destination: str) -> Hop:
        """The hop by which a train leaves one stop for the next."""
        return origin, self.path(origin, destination)[1]

    def last_hop(self, origin: str, destination: str) -> Hop:
        """The hop by which a train reaches one stop from the stop before."""
        return self.path(origin, destination)[-2], destination

    def path_through(self, stops: Sequence[str]) -> Path:
        """Every station that a train with these stops reaches, whether it stops there or not."""
        path = [stops[0]]
        for origin, destination in pairwise(stops):
            path += self.path(origin, destination)[1:]
        return tuple(path)

    def hops_behind(self, path: Path, came_along: Path, train_length_m: float) -> list[PlacedHop]:
        """The hops under a train that stands with its head at a path's first station, facing along the path.

        `came_along` is the stations that the train is known to have passed before that one. Further back, the train
        lies along the line. Where the line branches there, every branch is given. Behind a terminus there is nothing.
        """
        found: dict[PlacedHop, None] = {}
        to_extend = [(PlacedHop((path[0], path[1]), 0.0), came_along)]
        while to_extend:
            ahead, passed = to_extend.pop()
            if -ahead.start_m >= train_length_m:
                continue
            station, next_station = ahead.hop
            ways_in = [other for other in self.graph[station] if (other, station) in self.track_of]
            for previous in passed[-1:] or [other for other in ways_in if other != next_station]:
                behind = PlacedHop((previous, station), ahead.start_m - self.length_m((previous, station)))
                if behind not in found:
                    found[behind] = None
                    to_extend.append((behind, passed[:-1]))
        return list(found)

    def alignment(
        self, path: Iterable[str], came_from: str | Path | None = None, train_length_m: float = LONGEST_TRAIN_M
    ) -> Alignment:
        """What a train meets along a path, with the speed limits that its tail is still in when it starts.

        `came_from` is the station that it passed before the path's first, or all such stations in order.
        """
        stations = tuple(path)
        came_along = (came_from,) if isinstance(came_from, str) else came_from or ()
        limits_behind: list[Zone] = []
        for behind in self.hops_behind(stations, came_along, train_length_m):
            limits_behind += shifted(self._alignment_of(behind.hop).speed_limits, behind.start_m)
        parts = [self._alignment_of(hop) for hop in pairwise(stations)]
        return joined(parts, clipped(limits_behind, -train_length_m, 0.0), self.label(stations[0], stations[-1]))

    def _alignment_of(self, hop: Hop) -> Alignment:
        section = self.section_of[hop]
        origin, _ = hop
        is_forwards = origin == section.start
        one_way_limits = section.limits_towards_end if is_forwards else section.limits_towards_start
        alignment = replace(section.alignment, speed_limits=section.alignment.speed_limits + one_way_limits)
        return alignment if is_forwards else alignment.reversed(self.label(*hop))
