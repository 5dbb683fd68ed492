"""Which way is up, and which tracks share a platform, as the trips show it.

Distance from the first station cannot tell: that station may be on a branch, in the middle of the line, or on a ring.
So hops are put into groups: two hops are in one group if a train goes from one straight into the other. At a junction,
the busiest ways through it are grouped first. The group that leads to the first station is down.

A one-way loop at the end of a line leads both out and back. So a trip's direction is that of its first section with
track both ways. A trip that has only one-way track is down if it ends nearer to the first station than it starts.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise, permutations
from typing import NamedTuple

from networkx.utils import UnionFind

from linesim.model.network import ONE_WAY, Hop, Network, Path
from linesim.model.scenario import Scenario
from linesim.model.timetable import Trip


class Passage(NamedTuple):
    """A way through a station, from one of its neighbours to another."""

    before: str
    station: str
    after: str

    @property
    def way_in(self) -> Hop:
        return self.before, self.station

    @property
    def way_out(self) -> Hop:
        return self.station, self.after

    @property
    def opposite(self) -> "Passage":
        return Passage(self.after, self.station, self.before)


class Directions:
    def __init__(self, network: Network, trips: Iterable[Trip]) -> None:
        self._network = network
        self._up_hops = set(network.up_hops)
        self._same_direction: UnionFind[Hop] = UnionFind()
        self._same_platform: dict[str, UnionFind[Hop]] = {station: UnionFind() for station in network.stations}

        trips_through = _trips_through(network, trips)
        passages = self._passages_by_priority(trips_through)
        for passage in passages:
            if not self._is_at_junction(passage) or trips_through[passage]:
                _join(self._same_platform[passage.station], passage)
                _join(self._same_direction, passage)
        # What no trip joins goes by distance from the first station.
        for passage in sorted(passages, key=self._changes_track_direction):
            _join(self._same_direction, passage)

        self._down = self._same_direction[self._first_down_hop()]

    def is_down(self, stops: Sequence[str]) -> bool:
        """Whether a trip sets out the way that leads to the first station along its first section."""
        network = self._network
        for ends in pairwise(stops):
            for hop in pairwise(network.path(*ends)):
                if network.section_of[hop].tracks != ONE_WAY:
                    return bool(self._same_direction[hop] == self._down)
        return network.position_m[stops[-1]] < network.position_m[stops[0]]

    def platform(self, path: Path, at: int) -> tuple[str, ...]:
        """A name for the platform that a path uses. One that goes across a junction's two sides has its own."""
        station = path[at]
        nearby = path[max(at - 1, 0) : at + 2]
        sides = {self._same_platform[station][hop] for hop in pairwise(nearby)}
        return (station, *sides.pop()) if len(sides) == 1 else (station, *nearby)

    def _first_down_hop(self) -> Hop:
        """The way towards the first station, on the nearest section that has track both ways."""
        network = self._network
        two_way = [hop for hop in network.up_hops if network.section_of[hop].tracks != ONE_WAY]
        near, far = min(two_way or network.up_hops, key=lambda hop: network.position_m.get(hop[0], math.inf))
        return far, near

    def _passages_by_priority(self, trips_through: Counter[Passage]) -> list[Passage]:
        """Every way through every station: those on plain line first, and then the busiest."""

        def priority(passage: Passage) -> tuple[bool, int, Passage]:
            both_ways = trips_through[passage] + trips_through[passage.opposite]
            return self._is_at_junction(passage), -both_ways, passage

        passages = []
        for station in self._network.stations:
            for before, after in permutations(self._network.graph[station], 2):
                passages.append(Passage(before, station, after))
        return sorted(passages, key=priority)

    def _is_at_junction(self, passage: Passage) -> bool:
        return len(self._network.graph[passage.station]) > 2

    def _changes_track_direction(self, passage: Passage) -> bool:
        return (passage.way_in in self._up_hops) != (passage.way_out in self._up_hops)


def down_trips(scenario: Scenario) -> set[str]:
    """The ids of the trips that go down the line."""
    trips = scenario.timetable
    directions = Directions(scenario.network, trips)
    down_patterns = set(filter(directions.is_down, {trip.stations for trip in trips}))
    return {trip.id for trip in trips if trip.stations in down_patterns}


def _trips_through(network: Network, trips: Iterable[Trip]) -> Counter[Passage]:
    counts: Counter[Passage] = Counter()
    for stops, trip_count in Counter(trip.stations for trip in trips).items():
        path = network.path_through(stops)
        counts.update(dict.fromkeys(map(Passage, path, path[1:], path[2:]), trip_count))
    return counts


def _join(groups: "UnionFind[Hop]", passage: Passage) -> None:
    """Group a passage's two hops, and their opposites too, unless that would join a hop to its own opposite."""
    opposite = passage.opposite
    if groups[passage.way_in] != groups[opposite.way_in]:
        groups.union(passage.way_in, passage.way_out)
        groups.union(opposite.way_out, opposite.way_in)
