"""Trips at a new headway, in place of those that a timetable has in a period.

The headway is measured where most of the trips leave one station by one track. So on a line with branches it is the
headway of the shared track, and each direction has its own. The first trip keeps its time, and the others follow it.
Each new trip is a copy of a nearby old one, with its stops, running times, dwells, stock and load. Where routes or
stocks take turns, they go on taking turns in the same proportions.
"""

import math
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from linesim.inputs.timetable.service_day import LONGEST_PAUSE_IN_SERVICE_S, Span
from linesim.model.network import Hop, Network
from linesim.model.timetable import Trip

NEARBY_TRIPS = 12  # the mix of routes is that of so many trips; a cycle of 2, 3, 4 or 6 fits a whole number of times
PAUSE_IN_USUAL_GAPS = 3
SAME_TIME_S = 1e-6


class Headway(NamedTuple):
    seconds: float
    is_minimum: bool  # trips that are further apart than this stay as they are


class Departure(NamedTuple):
    """A trip, as it leaves the station at which the headway is measured."""

    time_s: float
    trip: Trip

    def start_s(self, leaving_s: float) -> float:
        """When a copy of the trip starts, if it is to leave this station at another time."""
        return self.trip.start_s + leaving_s - self.time_s


class Service(NamedTuple):
    """What makes two trips the same, apart from their times."""

    stations: tuple[str, ...]
    stock: str | None


class Respaced(NamedTuple):
    trips: list[Trip]  # in place of those that were given; a new one has no name yet
    left_alone: list[Trip]  # among them: those that share track with the others, but not where they are measured


def respaced(
    chosen: Sequence[Trip], others: Sequence[Trip], span: Span, headway: Headway, network: Network
) -> Respaced:
    """`chosen` are the trips that start in the period, and `others` the same routes' trips before and after it."""
    result = Respaced([], [])
    track_in_use: set[Hop] = set()
    remaining = list(chosen)
    while remaining:
        hop = _busiest_departure(remaining, network)
        group = _departures(remaining, hop, network)
        trips = [departure.trip for departure in group]
        track = _track_of(trips, network)
        if track.isdisjoint(track_in_use):
            neighbours_s = [departure.time_s for departure in _departures(others, hop, network)]
            result.trips.extend(_Group(group, neighbours_s, span, headway).trips())
            track_in_use |= track
        else:
            result.trips.extend(trips)
            result.left_alone.extend(trips)
        done = {trip.id for trip in trips}
        remaining = [trip for trip in remaining if trip.id not in done]
    return result


def _track_of(trips: Sequence[Trip], network: Network) -> set[Hop]:
    routes = {trip.stations for trip in trips}
    return {hop for stops in routes for hop in pairwise(network.path_through(stops))}


def _hops_from_stops(stops: tuple[str, ...], network: Network) -> list[Hop]:
    return [network.first_hop(origin, destination) for origin, destination in pairwise(stops)]


def _busiest_departure(trips: Sequence[Trip], network: Network) -> Hop:
    """The hop by which most trips leave a stop. Among equals it is the first on the commonest route."""
    counts: Counter[Hop] = Counter()
    for stops, trip_count in Counter(trip.stations for trip in trips).most_common():
        counts.update(dict.fromkeys(_hops_from_stops(stops, network), trip_count))
    return max(counts, key=counts.__getitem__)


def _departures(trips: Sequence[Trip], hop: Hop, network: Network) -> list[Departure]:
    hops_of = {stops: _hops_from_stops(stops, network) for stops in {trip.stations for trip in trips}}
    leaving = [trip for trip in trips if hop in hops_of[trip.stations]]
    departures = [Departure(trip.departures_s[hops_of[trip.stations].index(hop)], trip) for trip in leaving]
    return sorted(departures, key=lambda departure: departure.time_s)


def _service_of(departure: Departure) -> Service:
    return Service(departure.trip.stations, departure.trip.stock)


@dataclass
class _Group:
    """The period's trips that leave one station by one track."""

    old: list[Departure]  # in order of time
    neighbours_s: list[float]  # the departures there of trips outside the period, in order
    span: Span
    headway: Headway

    def __post_init__(self) -> None:
        self._old_s = [departure.time_s for departure in self.old]
        self._all_s = sorted(self._old_s + self.neighbours_s)
        gaps_s = [after - before for before, after in pairwise(self._all_s)]
        self._pause_s = max(LONGEST_PAUSE_IN_SERVICE_S, PAUSE_IN_USUAL_GAPS * median(gaps_s or [0.0]))
        self._hours: dict[Service, Span] = {}  # from each service's first departure to its last
        for departure in self.old:
            hours = self._hours.get(_service_of(departure), Span(departure.time_s, math.inf))
            self._hours[_service_of(departure)] = Span(hours.start_s, departure.time_s)
        self._turns_owed: dict[Service, float] = defaultdict(float)
        self._last_turn_s: dict[Service, float] = defaultdict(lambda: -math.inf)

    def trips(self) -> Iterator[Trip]:
        for time_s in self._times_s():
            model = self._model_for(time_s)
            if model is None:
                continue
            if abs(model.time_s - time_s) < SAME_TIME_S:
                yield model.trip
            elif not self._crowds_neighbour(time_s):
                yield replace(model.trip.shifted(time_s - model.time_s), id="", train=None)

    def _times_s(self) -> Iterator[float]:
        """The new departures. Service starts no earlier and ends no later than it did, and its pauses stay."""
        longest_lead_s = max(departure.time_s - departure.trip.start_s for departure in self.old)
        last_s = min(self._all_s[-1], self.span.end_s + longest_lead_s)
        time_s = self._old_s[0]
        while time_s <= last_s + SAME_TIME_S:
            yield time_s
            following = bisect_right(self._old_s, time_s + SAME_TIME_S)
            time_s += self.headway.seconds
            if self.headway.is_minimum or self._is_in_pause(time_s):
                if following == len(self.old):
                    return
                time_s = max(time_s, self._old_s[following])

    def _is_in_pause(self, time_s: float) -> bool:
        after = bisect_left(self._all_s, time_s - SAME_TIME_S)
        return 0 < after < len(self._all_s) and self._all_s[after] - self._all_s[after - 1] > self._pause_s

    def _crowds_neighbour(self, time_s: float) -> bool:
        after = bisect_left(self.neighbours_s, time_s)
        nearest_s = self.neighbours_s[max(after - 1, 0) : after + 1]
        return any(abs(time_s - neighbour_s) < self.headway.seconds / 2 for neighbour_s in nearest_s)

    def _model_for(self, time_s: float) -> Departure | None:
        """The old trip to copy: the nearest one of the service whose turn it is."""
        nearby = self._nearby(time_s)
        if not nearby:
            return None
        if self._stays(nearby[0], time_s):
            return nearby[0]
        running = [old for old in nearby if self._runs_at(_service_of(old), time_s)] or nearby[:1]
        service = self._take_turn(running, time_s)
        return next(old for old in running if _service_of(old) == service)

    def _nearby(self, time_s: float) -> list[Departure]:
        """The old trips around a time, the nearest first, without those whose copy would start outside the period."""
        centred = bisect_left(self._old_s, time_s) - NEARBY_TRIPS // 2
        first = max(0, min(centred, len(self.old) - NEARBY_TRIPS))
        around = self.old[first : first + NEARBY_TRIPS]
        usable = [old for old in around if self.span.start_s <= old.start_s(time_s) + SAME_TIME_S < self.span.end_s]
        return sorted(usable, key=lambda old: abs(old.time_s - time_s))

    def _take_turn(self, running: list[Departure], time_s: float) -> Service:
        """Give one departure to a service, by smooth weighted round robin.

        At each departure, every service is owed its share of the running trips. The one that is owed most takes the
        turn. Among equals, it is the one that has waited longest.
        """
        counts = Counter(map(_service_of, running))
        for service, count in counts.items():
            self._turns_owed[service] += count / len(running)
        chosen = max(counts, key=lambda service: (round(self._turns_owed[service], 9), -self._last_turn_s[service]))
        self._turns_owed[chosen] -= 1
        self._last_turn_s[chosen] = time_s
        return chosen

    def _stays(self, old: Departure, time_s: float) -> bool:
        """Whether an old trip leaves at this time, and no trip is added or taken away around it."""
        if abs(old.time_s - time_s) > SAME_TIME_S:
            return False
        at = bisect_left(self._old_s, old.time_s)
        gaps_s = [after - before for before, after in pairwise(self._old_s[max(at - 1, 0) : at + 2])]
        longest_s = math.inf if self.headway.is_minimum else self.headway.seconds + SAME_TIME_S
        return all(self.headway.seconds - SAME_TIME_S <= gap_s <= longest_s for gap_s in gaps_s)

    def _runs_at(self, service: Service, time_s: float) -> bool:
        """A service that runs for only part of the period is not spread over the rest of it.

        Its hours are widened by the time in which each service would have one turn, at the old mean headway.
        """
        hours = self._hours[service]
        margin_s = len(self._hours) * (self._old_s[-1] - self._old_s[0]) / len(self.old)
        return hours.start_s - margin_s <= time_s <= hours.end_s + margin_s
