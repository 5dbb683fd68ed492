"""Trips that turn back short of the end of the line.

The station at which they turn must divide the line, and one side of it is then not served. A trip towards that side
ends at the station, and a trip from that side starts there. Both keep their times on the rest of the line.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import networkx as nx

from linesim.errors import InputError
from linesim.model.network import Network
from linesim.model.timetable import Trip

CLEARLY_SHORTER = 0.8  # the most that one side may be of the other's length, to be taken as the end that is meant


class ShortTurn(NamedTuple):
    station: str
    beyond: frozenset[str]  # the stations that are not served


class _Way(NamedTuple):
    """A trip's direction, as seen from the side that is not served."""

    starts_beyond: bool
    ends_beyond: bool


def short_turn(network: Network, station: str, short_of: str | None) -> ShortTurn:
    """The side that is not served holds the station `short_of`. Without that, it is the clearly shorter side."""
    name = network.stations[station].name
    if network.is_terminus(station):
        raise InputError(f"'{name}' is an end of the line, so trains turn back there already")
    rest = network.graph.subgraph(set(network.stations) - {station})
    sides = [frozenset(side) for side in nx.connected_components(rest)]
    if len(sides) == 1:
        raise InputError(f"'{name}' is on a ring, so it does not divide the line into two sides")
    if short_of == station:
        raise InputError(f"'short_of' must name a station beyond '{name}'")
    if short_of is not None:
        return ShortTurn(station, next(side for side in sides if short_of in side))
    return ShortTurn(station, _clearly_shorter_side(network, station, sides))


def _clearly_shorter_side(network: Network, station: str, sides: list[frozenset[str]]) -> frozenset[str]:
    length_m = {side: network.graph.subgraph(side | {station}).size("length_m") for side in sides}
    shorter, longer, *more = sorted(sides, key=length_m.__getitem__)
    if more or length_m[shorter] > CLEARLY_SHORTER * length_m[longer]:
        name = network.stations[station].name
        ends = [end.name for end in network.stations.values() if network.is_terminus(end.id)]
        raise InputError(
            f"it is not clear which side of '{name}' is left out; "
            f"name a station on that side with 'short_of', such as {' or '.join(map(repr, ends))}"
        )
    return shorter


def turned_short(trips: Sequence[Trip], turn: ShortTurn, every: int, network: Network) -> list[Trip]:
    """Of the trips that go beyond the station, the first and then one in `every` turn short, in each direction."""
    seen: Counter[_Way] = Counter()
    result = []
    for trip in sorted(trips, key=lambda trip: _time_at_s(trip, turn.station)):
        if turn.beyond.isdisjoint(trip.stations):
            result.append(trip)
            continue
        way = _Way(trip.stations[0] in turn.beyond, trip.stations[-1] in turn.beyond)
        turns_short = seen[way] % every == 0
        result += _parts_kept(trip, turn, network) if turns_short else [trip]
        seen[way] += 1
    if not seen:
        raise InputError(f"no trip of this period runs beyond '{network.stations[turn.station].name}'")
    return result


def _time_at_s(trip: Trip, station: str) -> float:
    return trip.departures_s[trip.stations.index(station)] if station in trip.stations else trip.start_s


def _parts_kept(trip: Trip, turn: ShortTurn, network: Network) -> list[Trip]:
    """Usually one part. There is none if all the trip is beyond the station, and two if it comes back."""
    parts: list[Trip] = []
    for is_beyond, group in groupby(range(len(trip.stations)), key=lambda stop: trip.stations[stop] in turn.beyond):
        if is_beyond:
            continue
        stops = list(group)
        first, last = stops[0], stops[-1]
        starts_there = first == 0 or trip.stations[first] == turn.station
        ends_there = last == len(trip.stations) - 1 or trip.stations[last] == turn.station
        if not (starts_there and ends_there):
            name = network.stations[turn.station].name
            raise InputError(f"trip '{trip.id}' passes '{name}' without a stop, so it cannot turn back there")
        if first < last:
            parts.append(replace(_part(trip, first, last), id="" if parts else trip.id))
    return parts


def _part(trip: Trip, first: int, last: int) -> Trip:
    return replace(
        trip,
        stations=trip.stations[first : last + 1],
        arrivals_s=(trip.departures_s[first], *trip.arrivals_s[first + 1 : last + 1]),
        departures_s=(*trip.departures_s[first:last], trip.arrivals_s[last]),
    )
