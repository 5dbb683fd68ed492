"""Trains that call at different stations of one line run on the same track.

A feed shows only the stops of each trip, so an express, or a stop that is served in one direction only, makes a loop
in the graph of links. This module removes the loops that are not on the ground.
"""

from collections.abc import Collection, Iterator, Mapping
from itertools import combinations, pairwise
from typing import TypeAlias

import networkx as nx
import numpy as np

from linesim.arrays import Floats
from linesim.inputs.gtfs.geometry import distance_to_line_m, hops_m
from linesim.inputs.gtfs.lengths import Source

Graph: TypeAlias = "nx.Graph[str]"  # a link has `length_m`, and its `source`

SHORTEST_SECTION_M = 20
STREET_WIDTH_M = 50.0  # two ways that are further apart than this are in different streets
# The factor by which the way through passed stations may exceed an express's link.
DETOUR = {Source.STATED: 1.1, Source.SHAPE: 1.1, Source.STRAIGHT: 1.35}
ZIGZAG = 1.15  # by which the way through both ways' stations may exceed the longer of the two


Patterns = Collection[tuple[str, ...]]  # the stations that trips call at, in order


def drop_express_links(graph: Graph, patterns: Patterns) -> None:
    """A train that skips stations runs on the same track as those that stop. A link that closes a loop stays."""
    longest_first = sorted(graph.edges, key=lambda ends: -graph.edges[ends]["length_m"])
    for one, other in longest_first:
        link = graph.edges[one, other]
        graph.remove_edge(one, other)
        furthest_m = DETOUR[link["source"]] * link["length_m"] + 100
        way = nx.single_source_dijkstra_path(graph, one, cutoff=furthest_m, weight="length_m").get(other)
        if way is None or _closes_loop(way, patterns):
            graph.add_edge(one, other, **link)


def _closes_loop(way: list[str], patterns: Patterns) -> bool:
    """Whether all trips between the way's two ends go in one direction, and would have to reverse to take the way."""
    ends, inner = {way[0], way[-1]}, set(way[1:-1])
    directions = set()
    for stops in patterns:
        for index, hop in enumerate(pairwise(stops)):
            if set(hop) == ends:
                with_stops_around = stops[max(index - 1, 0) : index + 3]
                if inner.isdisjoint(with_stops_around):
                    return False
                directions.add(hop)
    return len(directions) == 1


def join_side_by_side(graph: Graph, places: Mapping[str, Floats], patterns: Patterns) -> None:
    """Make one line of two ways with different stops, if they lie along each other and no trip goes round both.

    Each join changes the graph, so its loops are then found again.
    """
    while ways := _ways_to_join(graph, places, patterns):
        _join(graph, *ways)
        drop_express_links(graph, patterns)


def _ways_to_join(graph: Graph, places: Mapping[str, Floats], patterns: Patterns) -> tuple[list[str], list[str]] | None:
    for one, other in _pairs_of_ways(graph.copy(), places):
        if _served_together(one, other, patterns) or not _lie_together(graph, one, other, places):
            continue
        if not _are_one_way_streets(one, other, places, patterns):
            return one, other
    return None


def _are_one_way_streets(one: list[str], other: list[str], places: Mapping[str, Floats], patterns: Patterns) -> bool:
    """Whether trips go out by one way and back by the other, and the two are in different streets."""
    hops = {hop for stops in patterns for hop in pairwise(stops)}

    def is_used(way: list[str]) -> bool:
        return not hops.isdisjoint(pairwise(way))

    def aside_m(way: list[str], beside: list[str]) -> float:
        line = np.array([places[station] for station in beside])
        return max(distance_to_line_m(places[station], line) for station in way)

    out_by_one, back_by_one = is_used(one), is_used(one[::-1])
    out_by_other, back_by_other = is_used(other), is_used(other[::-1])
    each_is_one_way = out_by_one != back_by_one and out_by_other != back_by_other
    goes_out_and_back = each_is_one_way and out_by_one != out_by_other
    return goes_out_and_back and max(aside_m(one, other), aside_m(other, one)) > STREET_WIDTH_M


def _pairs_of_ways(graph: Graph, places: Mapping[str, Floats]) -> Iterator[tuple[list[str], list[str]]]:
    """The two sides of each link's smallest loop."""
    seen = set()
    for link in sorted(graph.edges):
        rest = nx.restricted_view(graph, [], [link])
        loop = nx.shortest_path(rest, *link) if nx.has_path(rest, *link) else []
        if len(loop) > 3 and frozenset(loop) not in seen:
            seen.add(frozenset(loop))
            yield _two_sides(loop, places)


def _two_sides(loop: list[str], places: Mapping[str, Floats]) -> tuple[list[str], list[str]]:
    """Cut a loop at its two stations that are furthest apart. Both sides lead from the same one to the other."""
    apart_m = {
        (first, last): float(np.linalg.norm(places[loop[first]] - places[loop[last]]))
        for first, last in combinations(range(len(loop)), 2)
    }
    first, last = max(apart_m, key=apart_m.__getitem__)
    way_back = loop[last:] + loop[: first + 1]
    return loop[first : last + 1], way_back[::-1]


def _served_together(one: list[str], other: list[str], patterns: Patterns) -> bool:
    """Whether a trip calls at inner stations of both ways, which shows that the loop is real."""
    return any(set(stops) & set(one[1:-1]) and set(stops) & set(other[1:-1]) for stops in patterns)


def _along_m(graph: Graph, way: list[str]) -> Floats:
    return np.cumsum([0, *(graph.edges[ends]["length_m"] for ends in pairwise(way))])


def _merged_positions_m(graph: Graph, one: list[str], other: list[str]) -> dict[str, int]:
    """The stations of both ways in order, with the shorter way stretched to the length of the longer."""
    length_m = max(_along_m(graph, way)[-1] for way in (one, other))
    position_m = {}
    for way in (one, other):
        along_m = _along_m(graph, way)
        for station, own_m in zip(way, along_m, strict=True):
            position_m[station] = round(length_m * own_m / along_m[-1])
    return {station: position_m[station] for station in sorted(position_m, key=position_m.__getitem__)}


def _lie_together(graph: Graph, one: list[str], other: list[str], places: Mapping[str, Floats]) -> bool:
    """Whether both ways have inner stations and similar lengths, and a line through all their stations is as direct."""
    if min(len(one), len(other)) < 3:
        return False

    def through_m(stations: Collection[str]) -> float:
        return float(hops_m(np.array([places[station] for station in stations])).sum())

    shorter_m, longer_m = sorted(_along_m(graph, way)[-1] for way in (one, other))
    if longer_m > DETOUR[Source.STRAIGHT] * shorter_m:
        return False
    return through_m(_merged_positions_m(graph, one, other)) <= ZIGZAG * max(through_m(one), through_m(other))


def _join(graph: Graph, one: list[str], other: list[str]) -> None:
    position_m = _merged_positions_m(graph, one, other)
    links = [*pairwise(one), *pairwise(other)]
    worst_source = max(graph.edges[ends]["source"] for ends in links)
    graph.remove_edges_from(links)
    for near, far in pairwise(position_m):
        length_m = max(position_m[far] - position_m[near], SHORTEST_SECTION_M)
        graph.add_edge(near, far, length_m=length_m, source=worst_source)
