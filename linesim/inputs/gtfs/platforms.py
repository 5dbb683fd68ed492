"""Which stops are the platforms of one station, where the feed does not say.

Stops of one name are joined if they are near each other. Stops with different names are joined only if they face each
other: each is served in one direction, the directions are opposite, and the lines through them run together on both
sides. So two stops on different branches stay apart, however near they are.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from itertools import pairwise

import numpy as np
from networkx.utils import UnionFind
from scipy.spatial import KDTree

from linesim.arrays import Floats
from linesim.inputs.gtfs.geometry import distance_to_line_m, place_of
from linesim.inputs.gtfs.shared_track import SHORTEST_SECTION_M, STREET_WIDTH_M
from linesim.inputs.gtfs.stop_names import without_number
from linesim.model.network import Station

# The furthest apart that two platforms of one station are.
SAME_NAME_M = 500.0
SAME_NAME_IN_TURN_M = 250.0  # if a trip calls at both, or each has trains both ways
ALONG_STREET_M = 160.0  # with different names
ACROSS_STREET_M = 80.0  # with different names, and not in line
SAME_ROUTE_M = 200.0  # a stop this near to the line through a trip's stops is on that trip's route
OPPOSITE_COSINE = -0.3

Stops = tuple[str, ...]


def platform_groups(stops: Mapping[str, Station], patterns: Collection[Stops], parents: set[str]) -> list[list[str]]:
    """The stops of each station. The nearest are joined first, and two of the feed's own `parents` never are."""
    usage = _Usage(stops, patterns)
    ids = sorted(stops)
    near = KDTree([usage.place[stop] for stop in ids]).query_pairs(SAME_NAME_M)
    pairs = sorted((usage.apart_m(ids[one], ids[other]), ids[one], ids[other]) for one, other in near)
    groups = UnionFind(ids)
    members = {stop: {stop} for stop in ids}
    for _, one, other in pairs:
        ours, theirs = members[groups[one]], members[groups[other]]
        both_have_parents = bool(ours & parents and theirs & parents)
        if ours is theirs or both_have_parents or not usage.are_one_station(one, other):
            continue
        if not any(usage.are_two_calls(our, their) for our in ours for their in theirs):
            groups.union(one, other)
            members[groups[one]] = ours | theirs
    return sorted(map(sorted, groups.to_sets()))


class _Usage:
    """How the trips use each stop."""

    def __init__(self, stops: Mapping[str, Station], patterns: Collection[Stops]) -> None:
        self.place = {stop: place_of(station) for stop, station in stops.items()}
        self._name = {stop: station.name.casefold() for stop, station in stops.items()}
        self._stem = {stop: without_number(station.name).casefold() for stop, station in stops.items()}
        self._in_turn = {frozenset(ends) for pattern in patterns for ends in pairwise(pattern)}
        self._patterns: dict[str, list[Stops]] = defaultdict(list)
        self._windows: dict[str, set[Stops]] = defaultdict(set)  # the stop, with those before and after it
        for pattern in sorted(patterns):
            for index, stop in enumerate(pattern):
                self._patterns[stop].append(pattern)
                self._windows[stop].add(pattern[max(index - 1, 0) : index + 2])

    def apart_m(self, one: str, other: str) -> float:
        return float(np.linalg.norm(self.place[one] - self.place[other]))

    def are_two_calls(self, one: str, other: str) -> bool:
        """Whether a trip runs from one to the other, and they are not just two platforms of one name."""
        apart_m = self.apart_m(one, other)
        if frozenset((one, other)) not in self._in_turn or apart_m <= SHORTEST_SECTION_M:
            return False
        return self._name[one] != self._name[other] or apart_m > SAME_NAME_IN_TURN_M

    def are_one_station(self, one: str, other: str) -> bool:
        apart_m = self.apart_m(one, other)
        if apart_m <= SHORTEST_SECTION_M:
            return True
        both_two_way = self._is_two_way(one) and self._is_two_way(other)
        if self._name[one] == self._name[other]:
            return apart_m <= SAME_NAME_IN_TURN_M or not both_two_way or self._run_together(one, other)
        if self._stem[one] == self._stem[other]:
            return apart_m <= SAME_NAME_IN_TURN_M and self._run_together(one, other)
        return self._face_each_other(one, other) and self._run_together(one, other)

    def _headings(self, stop: str) -> list[Floats]:
        """The directions in which trips pass a stop, as unit vectors. The product of two is their angle's cosine."""
        chords = [self.place[window[-1]] - self.place[window[0]] for window in sorted(self._windows[stop])]
        return [chord / max(float(np.linalg.norm(chord)), 1.0) for chord in chords]

    def _is_two_way(self, stop: str) -> bool:
        first, *others = self._headings(stop)
        return any(first @ heading < OPPOSITE_COSINE for heading in others)

    def _face_each_other(self, one: str, other: str) -> bool:
        apart_m = self.apart_m(one, other)
        if apart_m > ALONG_STREET_M or self._is_two_way(one) or self._is_two_way(other):
            return False
        if self._headings(one)[0] @ self._headings(other)[0] > OPPOSITE_COSINE:
            return False
        aside_m = min(self._aside_m(one, self._windows[other]), self._aside_m(other, self._windows[one]))
        return apart_m <= ACROSS_STREET_M or aside_m <= STREET_WIDTH_M

    def _run_together(self, one: str, other: str) -> bool:
        """Whether, for either stop, the stops before and after it are on the route of the other's trips."""
        for stop, rival in ((one, other), (other, one)):
            for window in self._windows[stop]:
                if all(self._aside_m(near, self._patterns[rival]) <= SAME_ROUTE_M for near in window):
                    return True
        return False

    def _aside_m(self, stop: str, lines: Collection[Stops]) -> float:
        """How far a stop is from the nearest of these lines through stops."""
        place = self.place
        return min(distance_to_line_m(place[stop], np.array([place[each] for each in line])) for line in lines)
