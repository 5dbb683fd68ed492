"""Trains that call at different stations of one line run on the same track."""

from collections.abc import Collection, Iterator, Mapping
from itertools import combinations, pairwise
from typing import TypeAlias

import networkx as nx
import numpy as np

from linesim.arrays import Floats
from linesim.inputs.gtfs.geometry import hops_m

Graph: TypeAlias = "nx.Graph[str]"  # a link has `length_m`, and its `source`

SHORTEST_SECTION_M = 20
STATED, SHAPE, STRAIGHT = range(3)  # sources of a length, best first
DETOUR = {STATED: 1.1, SHAPE: 1.1, STRAIGHT: 1.35}  # by which the way through passed stations may exceed an express's
ZIGZAG = 1.15  # by which the way through both ways' stations may exceed the longer of the two


def drop_express_links(graph: Graph) -> None:
    """A train that skips stations runs on the same track as those that stop."""
    for one, other, link in sorted(graph.edges(data=True), key=lambda edge: -edge[2]["length_m"]):
        graph.remove_edge(one, other)
        furthest_m = DETOUR[link["source"]] * link["length_m"] + 100
        if other not in nx.single_source_dijkstra_path_length(graph, one, cutoff=furthest_m, weight="length_m"):
            graph.add_edge(one, other, **link)


def join_side_by_side(graph: Graph, places: Mapping[str, Floats], patterns: Collection[set[str]]) -> None:
    """Make one line of two ways with different stops, if they lie along each other and no trip goes round both."""
    while any(_joined(graph, *ways, places, patterns) for ways in _pairs_of_ways(graph.copy(), places)):
        drop_express_links(graph)


def _pairs_of_ways(graph: Graph, places: Mapping[str, Floats]) -> Iterator[tuple[list[str], list[str]]]:
    """The two sides of each link's smallest loop, between its two stations that are furthest apart."""
    seen = set()
    for link in sorted(graph.edges):
        rest = nx.restricted_view(graph, [], [link])
        loop = nx.shortest_path(rest, *link) if nx.has_path(rest, *link) else []
        if len(loop) > 3 and frozenset(loop) not in seen:
            seen.add(frozenset(loop))
            first, last = max(
                combinations(range(len(loop)), 2),
                key=lambda ends: float(np.linalg.norm(places[loop[ends[0]]] - places[loop[ends[1]]])),
            )
            yield loop[first : last + 1], (loop[last:] + loop[: first + 1])[::-1]


def _joined(
    graph: Graph, one: list[str], other: list[str], places: Mapping[str, Floats], patterns: Collection[set[str]]
) -> bool:
    if min(len(one), len(other)) < 3 or any(stops & {*one[1:-1]} and stops & {*other[1:-1]} for stops in patterns):
        return False
    along_m = [np.cumsum([0, *(graph.edges[ends]["length_m"] for ends in pairwise(way))]) for way in (one, other)]
    length_m = max(at_m[-1] for at_m in along_m)
    position_m = {
        station: round(length_m * own_m / at_m[-1])
        for way, at_m in zip((one, other), along_m, strict=True)
        for station, own_m in zip(way, at_m, strict=True)
    }
    both = sorted(position_m, key=position_m.__getitem__)
    both_m, *each_m = (hops_m(np.array([places[station] for station in way])).sum() for way in (both, one, other))
    if both_m > ZIGZAG * max(each_m) or length_m > DETOUR[STRAIGHT] * min(at_m[-1] for at_m in along_m):
        return False
    links = [*pairwise(one), *pairwise(other)]
    source = max(graph.edges[ends]["source"] for ends in links)
    graph.remove_edges_from(links)
    for a, b in pairwise(both):
        graph.add_edge(a, b, length_m=max(position_m[b] - position_m[a], SHORTEST_SECTION_M), source=source)
    return True
