"""The gaps between events of different trips that retiming must keep.

Each gap may shrink to what the railway needs, and no further. A gap that the given timetable already has under that
need may not shrink at all. So the given timetable always keeps every separation, and trains keep their order.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from statistics import median
from typing import NamedTuple

from linesim.model.network import SINGLE, Hop
from linesim.model.timetable import Trip
from linesim.operations.day import Day
from linesim.operations.planning.duties import Duty
from linesim.studies.optimiser.events import Events

# Kept at platforms and turnbacks wherever the given timetable has it, so that a long dwell delays no other train.
NOISE_MARGIN_S = 15.0


@dataclass(frozen=True)
class Margins:
    headway_s: float  # the signalling headway, and any buffer over it
    recovery_s: float  # over the turnback time
    least_gap_share: float = 0.0  # a headway keeps at least this share of what it was


class Separation(NamedTuple):
    """The earlier event's shift may exceed the later event's shift by at most `slack_s`."""

    earlier: int
    later: int
    slack_s: float


class _Moment(NamedTuple):
    """When a train is at a station. If it does not stop there, that time moves with both ends of its run."""

    time_s: float
    events: tuple[int, ...]


class _Passage(NamedTuple):
    """One trip along one section."""

    hop: Hop
    arrives_before: _Moment  # at the section's first station
    enters: _Moment
    leaves: _Moment
    leaves_next: _Moment  # the departure from the section's last station


class _Layover(NamedTuple):
    arrival: _Moment
    departure: _Moment


def separations_of(day: Day, events: Events, margins: Margins) -> list[Separation]:
    network, timetable = day.scenario.network, events.timetable
    headway_s = margins.headway_s
    dwells_s = [dwell_s for trip in timetable for dwell_s in trip.dwells_s]
    reoccupation_s = max(headway_s - median(dwells_s or [0.0]), 0.0) + NOISE_MARGIN_S

    by_hop: dict[Hop, list[_Passage]] = defaultdict(list)
    for trip in timetable:
        for passage in _passages(day, events, trip):
            by_hop[passage.hop].append(passage)

    found: list[Separation] = []
    for passages in by_hop.values():
        found += _following(passages, headway_s, margins.least_gap_share)
        found += _sharing_platforms(passages, reoccupation_s)
    for section in network.sections:
        if section.tracks == SINGLE:
            found += _opposing(by_hop[section.start, section.end] + by_hop[section.end, section.start], headway_s)
    for duty in day.duties:
        found += _one_vehicle(day, events, duty, max(margins.recovery_s, NOISE_MARGIN_S))
    found += _sharing_turnback_tracks(day, events, headway_s)
    found += _keeping_duties(day, events)
    return found


def _apart(earlier: _Moment, later: _Moment, needed_s: float) -> Iterator[Separation]:
    slack_s = max(later.time_s - earlier.time_s - needed_s, 0.0)
    for earlier_event, later_event in product(earlier.events, later.events):
        yield Separation(earlier_event, later_event, slack_s)


def _start(events: Events, trip: Trip) -> _Moment:
    return _Moment(trip.start_s, (events.departure(trip, 0),))


def _end(events: Events, trip: Trip) -> _Moment:
    return _Moment(trip.end_s, (events.arrival(trip, len(trip.stations) - 1),))


def _passages(day: Day, events: Events, trip: Trip) -> Iterator[_Passage]:
    times = day.trip_plans.station_times(trip)
    arrivals, departures = [_start(events, trip)], []  # at each station of the route
    for stop, (first, last) in enumerate(pairwise(times.stop_indices)):
        departure = events.departure(trip, stop)
        arrival = departure + 1  # the event after it
        departures.append(_Moment(times.departures_s[first], (departure,)))
        for passes_s in times.arrivals_s[first + 1 : last]:
            passing = _Moment(passes_s, (departure, arrival))
            arrivals.append(passing)
            departures.append(passing)
        arrivals.append(_Moment(times.arrivals_s[last], (arrival,)))
    departures.append(arrivals[-1])
    for at, hop in enumerate(pairwise(times.path)):
        yield _Passage(hop, arrivals[at], departures[at], arrivals[at + 1], departures[at + 1])


def _following(passages: Sequence[_Passage], headway_s: float, least_share: float) -> Iterator[Separation]:
    """Trains that run the same way keep a headway where they enter a section, and where they leave it."""
    for moments in ([passage.enters for passage in passages], [passage.leaves for passage in passages]):
        for ahead, behind in pairwise(sorted(moments)):
            yield from _apart(ahead, behind, max(headway_s, least_share * (behind.time_s - ahead.time_s)))


def _sharing_platforms(passages: Sequence[_Passage], reoccupation_s: float) -> Iterator[Separation]:
    """A train needs time to reach a platform after the one ahead has left it. Both ends of the section count."""
    at_start = [_Layover(passage.arrives_before, passage.enters) for passage in passages]
    at_end = [_Layover(passage.leaves, passage.leaves_next) for passage in passages]
    for stands in (at_start, at_end):
        for ahead, behind in pairwise(sorted(stands)):
            if ahead.departure.time_s <= behind.arrival.time_s:  # else the two stand side by side
                yield from _apart(ahead.departure, behind.arrival, reoccupation_s)


def _opposing(passages: Sequence[_Passage], headway_s: float) -> Iterator[Separation]:
    """On single track, a train enters only after the opposing one has left."""
    for first, second in pairwise(sorted(passages, key=lambda passage: passage.enters)):
        if first.hop != second.hop:
            yield from _apart(first.leaves, second.enters, headway_s)


def _one_vehicle(day: Day, events: Events, duty: Duty, recovery_s: float) -> Iterator[Separation]:
    """Between two service trips, a vehicle needs its turnbacks, any empty runs, and its recovery time."""
    stations = day.scenario.network.stations
    last_in_service, needed_s = None, 0.0
    for trip in duty.trips:
        needed_s += stations[trip.stations[0]].turnback_s
        if not trip.in_service:
            needed_s += trip.end_s - trip.start_s
            continue
        if last_in_service is not None:
            yield from _apart(_end(events, last_in_service), _start(events, trip), needed_s + recovery_s)
        last_in_service, needed_s = trip, 0.0


def _sharing_turnback_tracks(day: Day, events: Events, headway_s: float) -> Iterator[Separation]:
    """At a station with n turnback tracks, a train comes in only after the n-th train before it has left."""
    layovers_at: dict[str, list[_Layover]] = defaultdict(list)
    for duty in day.duties:
        for working in duty.workings():
            trip, next_trip = working.trip, working.next_trip
            if working.waits and trip.in_service and next_trip is not None and next_trip.in_service:
                layovers_at[trip.stations[-1]].append(_Layover(_end(events, trip), _start(events, next_trip)))
    for station, layovers in layovers_at.items():
        layovers.sort()
        for earlier, later in zip(layovers, layovers[day.scenario.network.stations[station].platforms :], strict=False):
            yield from _apart(earlier.departure, later.arrival, headway_s)


def _keeping_duties(day: Day, events: Events) -> Iterator[Separation]:
    """A vehicle that arrives just too late for a departure must stay too late, or the duties would be chained anew."""
    arrivals: dict[str, list[_Moment]] = defaultdict(list)
    unnamed = [trip for trip in events.timetable if not trip.train]
    for trip in sorted(unnamed, key=lambda trip: trip.end_s, reverse=True):
        arrivals[trip.stations[-1]].append(_end(events, trip))
    for trip in unnamed:  # in order of departure, so the arrivals that are in time can be dropped for good
        waiting, turnback_s = arrivals[trip.stations[0]], day.scenario.network.stations[trip.stations[0]].turnback_s
        while waiting and waiting[-1].time_s + turnback_s <= trip.start_s + 1e-6:
            waiting.pop()
        if waiting:
            yield from _apart(_start(events, trip), waiting[-1], 1e-3 - turnback_s)
