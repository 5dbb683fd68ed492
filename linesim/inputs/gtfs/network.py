"""The network that a feed's trips imply.

Every two stations that a trip calls at in turn get a link. Links that only skip stations, or that run beside others,
are then merged into the track that they share. The links that remain are the sections. A section of a loop
is one-way track if all trips use it in the same direction.
"""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import chain, groupby, pairwise
from statistics import median
from typing import NamedTuple

import networkx as nx

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.gtfs.feed import Feed
from linesim.inputs.gtfs.geometry import place_of
from linesim.inputs.gtfs.lengths import Length, Source, lengths_between, shapes_of
from linesim.inputs.gtfs.shared_track import SHORTEST_SECTION_M, Graph, Patterns, drop_express_links, join_side_by_side
from linesim.inputs.gtfs.trips import FeedTrip
from linesim.inputs.network.columns import LONGEST_SECTION_M
from linesim.model.alignment import Alignment
from linesim.model.network import ONE_WAY, Network, Section, Station
from linesim.units import KILO


def largest_part(
    feed: Feed, trips: list[FeedTrip], station_of: dict[str, Station]
) -> tuple[list[FeedTrip], dict[str, Station]]:
    """The trips and stops of the busiest connected part, where a route is cut in two, as by works on the line.

    A whole route that is apart from the others stays, and is refused later, since the user can import it alone.
    """
    graph: Graph = nx.Graph()
    for trip in trips:
        nx.add_path(graph, _stations_called_at(trip, station_of))
    part_of = {station: index for index, part in enumerate(nx.connected_components(graph)) for station in part}
    parts: dict[int, list[FeedTrip]] = defaultdict(list)
    for trip in trips:
        parts[part_of[station_of[trip.calls[0].stop].id]].append(trip)
    kept, *others = sorted(parts.values(), key=lambda part: -sum(len(trip.calls) for trip in part))
    if {trip.route for trip in kept} != {trip.route for trip in trips}:
        return trips, station_of
    for trip in chain.from_iterable(others):
        feed.leave_out_trip(f"row {trip.calls[0].row}: trip '{trip.id}' shares no station with the rest of its route")
    stops = {call.stop for trip in kept for call in trip.calls}
    return kept, {stop: station for stop, station in station_of.items() if stop in stops}


def network_of(feed: Feed, trips: list[FeedTrip], station_of: dict[str, Station], findings: Findings) -> Network:
    stations = {station.id: station for station in station_of.values()}
    distinct_trips = _distinct(trips)
    graph = _links(feed, distinct_trips, station_of)
    _check_links(feed, graph, stations)
    patterns = {_stations_called_at(trip, station_of) for trip in distinct_trips}
    drop_express_links(graph, patterns)
    places = {station.id: place_of(station) for station in stations.values()}
    join_side_by_side(graph, places, patterns)
    if straight := sum(link["source"] == Source.STRAIGHT for _, _, link in graph.edges(data=True)):
        findings.warn("straight-sections", count=straight, sections=graph.number_of_edges())
    in_order = list(nx.dfs_preorder_nodes(graph, _first_station(graph, trips, station_of)))
    network = Network({station: stations[station] for station in in_order}, _sections(graph, in_order))
    return _with_one_way_track(network, patterns)


def _stations_called_at(trip: FeedTrip, station_of: dict[str, Station]) -> tuple[str, ...]:
    return tuple(station for station, _ in groupby(station_of[call.stop].id for call in trip.calls))


def _with_one_way_track(network: Network, patterns: Patterns) -> Network:
    """Only where a train can come back another way, so that no part of the line becomes a trap."""
    used = nx.DiGraph(hop for stops in patterns for hop in pairwise(network.path_through(stops)))

    def as_used(section: Section) -> Section:
        for start, end in ((section.start, section.end), (section.end, section.start)):
            is_used_one_way = used.has_edge(start, end) and not used.has_edge(end, start)
            if is_used_one_way and nx.has_path(used, end, start):
                return replace(section, start=start, end=end, tracks=ONE_WAY)
        return section

    return Network(network.stations, tuple(map(as_used, network.sections)))


def _distinct(trips: list[FeedTrip]) -> list[FeedTrip]:
    """One trip for each shape and list of stops. Its times do not matter here."""
    by_way = {}
    for trip in trips:
        stops = tuple((call.stop, call.travelled) for call in trip.calls)
        by_way[trip.shape, stops] = trip
    return list(by_way.values())


def _links(feed: Feed, trips: list[FeedTrip], station_of: dict[str, Station]) -> Graph:
    """A link's length is the median of what the trips give for it, from the best source that any of them has."""
    shapes = shapes_of(feed, trips)
    lengths: dict[tuple[str, str], list[Length]] = defaultdict(list)
    for trip in trips:
        stations = [station_of[call.stop] for call in trip.calls]
        between = lengths_between(trip, stations, shapes.get(trip.shape))
        for (one, other), length in zip(pairwise(stations), between, strict=True):
            if one.id != other.id:
                lengths[min(one.id, other.id), max(one.id, other.id)].append(length)
    graph: Graph = nx.Graph()
    for ends, candidates in lengths.items():
        source = min(length.source for length in candidates)
        length_m = round(median(length.length_m for length in candidates if length.source == source))
        graph.add_edge(*ends, length_m=max(length_m, SHORTEST_SECTION_M), source=source)
    return graph


def _check_links(feed: Feed, graph: Graph, stations: dict[str, Station]) -> None:
    if not graph or not nx.is_connected(graph):
        raise InputError(
            f"{feed.path}: these trips do not make one connected line; import routes that share no station apart"
        )
    longest = max(graph.edges, key=lambda ends: graph.edges[ends]["length_m"])
    length_m = graph.edges[longest]["length_m"]
    if length_m > LONGEST_SECTION_M:
        both = " and ".join(f"'{end}' at {stations[end].latitude:g}, {stations[end].longitude:g}" for end in longest)
        raise InputError(
            f"{feed.path}: stops.txt: stops {both} follow each other, and are {length_m / KILO:,.0f} km "
            "apart; check their coordinates"
        )


class _TripKind(NamedTuple):
    origin: str
    outbound: bool
    call_count: int


def _first_station(graph: Graph, trips: list[FeedTrip], station_of: dict[str, Station]) -> str:
    """The station from which "up" leads away: a terminus if possible, where the main outbound trips start."""
    calls_made: Counter[_TripKind] = Counter()
    for trip in trips:
        origin = station_of[trip.calls[0].stop].id
        if origin in graph:
            calls_made[_TripKind(origin, trip.outbound, len(trip.calls))] += len(trip.calls)

    def preference(kind: _TripKind) -> tuple[bool, bool, int]:
        is_terminus = len(graph[kind.origin]) == 1
        return is_terminus, kind.outbound, calls_made[kind]

    return max(calls_made, key=preference).origin


def _sections(graph: Graph, stations_in_order: list[str]) -> tuple[Section, ...]:
    """Each link from its earlier station to its later one, in the order of the later ones."""
    rank = {station: index for index, station in enumerate(stations_in_order)}
    sections = []
    for one, other, link in graph.edges(data=True):
        start, end = sorted((one, other), key=rank.__getitem__)
        source = "straight" if link["source"] == Source.STRAIGHT else ""
        sections.append(Section(start, end, Alignment(float(link["length_m"])), source=source))
    return tuple(sorted(sections, key=lambda section: rank[section.end]))
