"""A feed's trips as trips between stations, and the vehicles that work them.

A feed's trip calls at stops, may pass some of them, and may reverse on its way. A trip of linesim calls at stations,
and goes one way.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from linesim.inputs.gtfs.trips import FeedTrip
from linesim.model.network import Network, Station
from linesim.model.timetable import Trip


class Pattern(NamedTuple):
    """A trip's stations, and its times from the start; NaN where the feed has none. Many trips share one pattern."""

    stations: tuple[str, ...]
    arrivals_s: tuple[float, ...]
    departures_s: tuple[float, ...]
    is_exact: bool = False  # no time is rounded or hides a dwell, even if it looks so

    @property
    def journey_s(self) -> float:
        return self.arrivals_s[-1]


class TimedRun(NamedTuple):
    """A trip's way from one stop to the next, and when it leaves."""

    origin: str
    destination: str
    departure_s: float


class OneWayTrip(NamedTuple):
    id: str
    block: str
    start_s: float
    pattern: Pattern

    def timed_runs(self) -> Iterator[TimedRun]:
        """The runs for which the feed gives a departure."""
        for stop, (origin, destination) in enumerate(pairwise(self.pattern.stations)):
            leaves_s = self.pattern.departures_s[stop]
            if not math.isnan(leaves_s):
                yield TimedRun(origin, destination, self.start_s + leaves_s)


class Stop(NamedTuple):
    station: str
    arrival_s: float
    departure_s: float


def one_way_trips(trips: list[FeedTrip], station_of: dict[str, Station], network: Network) -> Iterator[OneWayTrip]:
    """A trip is cut wherever it reverses, and its parts share a block. One that stays at a station is left out."""
    for trip in trips:
        stops = _stops(trip, station_of)
        if len(stops) < 2:
            continue
        reversals = _reversals(stops, network)
        for index in reversals:
            if math.isnan(stops[index].arrival_s):
                stops[index] = _interpolated(stops, index, network)
        for part, (first, last) in enumerate(pairwise([0, *reversals, len(stops) - 1]), start=1):
            name, block = (f"{trip.id}.{part}", trip.block or trip.id) if reversals else (trip.id, trip.block)
            yield OneWayTrip(name, block, trip.start_s + stops[first].departure_s, _pattern(stops[first : last + 1]))


def _stops(trip: FeedTrip, station_of: dict[str, Station]) -> list[Stop]:
    """Passed stops are left out, and calls at one station in a row become one stop."""
    first, *between, last = trip.calls
    stops: list[Stop] = []
    for call in (first, *(call for call in between if not call.passes), last):
        station = station_of[call.stop].id
        arrival_s = math.nan if call.arrival_s is None else call.arrival_s
        departure_s = math.nan if call.departure_s is None else call.departure_s
        if stops and stops[-1].station == station:
            earlier = stops.pop()
            arrival_s = float(np.fmin(earlier.arrival_s, arrival_s))
            departure_s = float(np.fmax(earlier.departure_s, departure_s))
        stops.append(Stop(station, arrival_s, departure_s))
    return stops


def _reversals(stops: list[Stop], network: Network) -> list[int]:
    """The indices of the stops that the train leaves towards the station that it came from."""
    paths = [network.path(origin.station, destination.station) for origin, destination in pairwise(stops)]
    return [index for index, (arriving, leaving) in enumerate(pairwise(paths), start=1) if leaving[1] == arriving[-2]]


def _interpolated(stops: list[Stop], index: int, network: Network) -> Stop:
    """A stop that has no time, with one in proportion to the distance between the stops that have."""
    runs_m = [network.distance_m((origin.station, destination.station)) for origin, destination in pairwise(stops)]
    along_m = np.cumsum([0, *runs_m])
    departures_s = np.array([stop.departure_s for stop in stops])
    timed = ~np.isnan(departures_s)
    time_s = round(float(np.interp(along_m[index], along_m[timed], departures_s[timed])))
    return Stop(stops[index].station, time_s, time_s)


def _pattern(stops: list[Stop]) -> Pattern:
    def from_start_s(time_s: float) -> float:
        # Tuples that hold NaN are equal only if it is the same object.
        return math.nan if math.isnan(time_s) else time_s - stops[0].departure_s

    return Pattern(
        stations=tuple(stop.station for stop in stops),
        arrivals_s=tuple(from_start_s(stop.arrival_s) for stop in stops),
        departures_s=tuple(from_start_s(stop.departure_s) for stop in stops),
    )


def with_trains(trips: list[tuple[str, Trip]]) -> list[Trip]:
    """Names the train of each trip, which comes with its block and in order of time.

    A block is one duty for as long as each trip starts where, and after, the one before it ended.
    """
    duties_by_block: dict[str, list[list[Trip]]] = defaultdict(list)
    for block, trip in trips:
        duties = duties_by_block[block]
        if block and duties and _can_follow(duties[-1][-1], trip):
            duties[-1].append(trip)
        else:
            duties.append([trip])
    named = []
    for block, duties in duties_by_block.items():
        for number, duty in enumerate(duties, start=1):
            train = block if len(duties) == 1 else f"{block}/{number}"
            named += [replace(trip, train=train if len(duty) > 1 else None) for trip in duty]
    return sorted(named, key=lambda trip: (trip.start_s, trip.id))


def _can_follow(before: Trip, after: Trip) -> bool:
    return before.stations[-1] == after.stations[0] and before.end_s <= after.start_s
