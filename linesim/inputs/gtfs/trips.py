"""The trips of some routes on one day, as the feed gives them.

trips.txt says which trips run, stop_times.txt gives their calls, and frequencies.txt may repeat a trip through the day.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.values import past_midnight
from linesim.inputs.gtfs.feed import Feed, Record
from linesim.inputs.gtfs.services import Calendar, Route, choices
from linesim.inputs.limits import check_limit
from linesim.units import HOUR_S, MINUTE_S, clock

TIME = re.compile(r"([0-6]?\d):([0-5]\d)(?::([0-5]\d))?")
TRIP_COLUMNS = ("route_id", "direction_id", "shape_id", "block_id")
NOT_AVAILABLE = ("1", "1.0")  # as a `pickup_type` or a `drop_off_type`


class Call(NamedTuple):
    stop: str
    arrival_s: float | None  # after the trip's start
    departure_s: float | None
    travelled: float | None  # shape_dist_traveled, in the feed's own unit
    passes: bool  # nobody gets on or off
    row: int  # in stop_times.txt


@dataclass(frozen=True)
class FeedTrip:
    id: str
    route: str
    shape: str
    block: str
    outbound: bool
    start_s: float = 0.0
    calls: tuple[Call, ...] = field(default=(), repr=False)


def _time_s(record: Record, column: str) -> int | None:
    if not record(column):
        return None
    found = TIME.fullmatch(record(column))
    if found is None:
        raise record.fault(column, "is not a time in the form HH:MM:SS")
    hours, minutes, seconds = map(int, found.groups(default="0"))
    return hours * HOUR_S + minutes * MINUTE_S + seconds


def trips_on(feed: Feed, routes: Sequence[Route], day: date, findings: Findings) -> list[FeedTrip]:
    """The day's trips with their calls, in order of departure."""
    running = _running_trips(feed, routes, day, findings)
    all_trips = feed.ids("trips", "trip_id")
    trips = []
    for trip_id, calls in _calls_of(feed, running, all_trips).items():
        if len(calls) < 2:
            findings.warn("trips-without-stops", trip_id)
            continue
        try:
            trips.append(_timed(running[trip_id], [call for _, call in sorted(calls.items())]))
        except InputError as error:
            feed.leave_out_trip(str(error))
    if not trips:
        raise InputError(f"{feed.path}: stop_times.txt has no usable trip for these routes on {day}")
    return _with_frequencies(feed, trips, all_trips)


def _running_trips(feed: Feed, routes: Sequence[Route], day: date, findings: Findings) -> dict[str, FeedTrip]:
    """The day's trips by id, still without their calls."""
    columns, route_ids = ["route_id", "service_id", "trip_id"], {route.id for route in routes}
    calendar = Calendar(feed, {record("service_id") for record in feed.records("trips", columns, route_ids)})
    dated, running = calendar.services(), calendar.on(day)
    records: dict[str, Record] = {}
    for record in feed.records("trips", columns, route_ids, known=feed.ids("routes", "route_id")):
        if record("service_id") not in dated:
            feed.note("feed-trip-undated", "trips", record.line)
        elif record("service_id") in running:
            if record.differs_from(records.get(record("trip_id")), TRIP_COLUMNS):
                feed.note("feed-row-repeated", "trips", record.line)
            records[record("trip_id")] = record
            check_limit(record.file, "trips", len(records))
    _check_routes_run(feed, routes, {record("route_id") for record in records.values()}, day, findings)
    return {trip_id: _trip(record) for trip_id, record in records.items()}


def _check_routes_run(
    feed: Feed, routes: Sequence[Route], running_routes: set[str], day: date, findings: Findings
) -> None:
    """A route with no trips on the day gets a warning. If no route has any, that is a fault."""
    idle = {route.id: _when_it_runs(feed, route) for route in routes if route.id not in running_routes}
    if not running_routes:
        raise InputError(*(f"{feed.path}: route '{route}' has no trips on {day}; {idle[route]}" for route in idle))
    for route_id, when in idle.items():
        findings.warn("route-idle", route_id, day=day.isoformat(), when=when)


def _trip(record: Record) -> FeedTrip:
    outbound = record("direction_id").removesuffix(".0") != "1"
    return FeedTrip(record("trip_id"), record("route_id"), record("shape_id"), record("block_id"), outbound)


def _when_it_runs(feed: Feed, route: Route) -> str:
    (dates,) = choices(feed, [route.id])
    if not dates["typical_dates"]:
        return "it never runs"
    example = dates["typical_dates"][0]["date"]
    return f"it runs from {dates['first_date']} to {dates['last_date']}, for example on {example}"


def _calls_of(feed: Feed, trips: dict[str, FeedTrip], all_trips: set[str] | None) -> dict[str, dict[float, Call]]:
    """Each trip's calls by their `stop_sequence`, with times on the clock. A trip with a broken row is left out."""
    calls: dict[str, dict[float, Call]] = {trip: {} for trip in trips}
    columns = ["trip_id", "stop_id", "stop_sequence"]
    for record in feed.records("stop_times", columns, trips, known=all_trips, limit="stop times"):
        if record("trip_id") not in calls:
            continue
        try:
            call = _call(feed, record)
            earlier = calls[record("trip_id")].setdefault(record.number("stop_sequence"), call)
            if earlier is not call and earlier._replace(row=call.row) != call:
                raise record.fault("stop_sequence", "is in this trip twice, with different stops or times")
        except InputError as error:
            feed.leave_out_trip(record.cause_of(error))
            del calls[record("trip_id")]
    return calls


def _travelled(feed: Feed, record: Record) -> float | None:
    try:
        return record.number("shape_dist_traveled") if record("shape_dist_traveled") else None
    except InputError:
        feed.note("feed-distance-broken", "stop_times", record.line)
        return None


def _call(feed: Feed, record: Record) -> Call:
    return Call(
        stop=record("stop_id"),
        row=record.line,
        arrival_s=_time_s(record, "arrival_time"),
        departure_s=_time_s(record, "departure_time"),
        travelled=_travelled(feed, record),
        passes=all(record(column) in NOT_AVAILABLE for column in ("pickup_type", "drop_off_type")),
    )


def _timed(trip: FeedTrip, calls: list[Call]) -> FeedTrip:
    """Times from the first departure. A stop with one time has it as both."""
    timed, last_s = [], None
    for call in calls:
        given_s = [time_s for time_s in (call.arrival_s, call.departure_s) if time_s is not None]
        if given_s:
            arrival_s = given_s[0] if last_s is None else past_midnight(given_s[0], last_s)
            departure_s = past_midnight(given_s[-1], arrival_s)
            if departure_s < arrival_s or arrival_s < (last_s or 0):
                raise InputError(f"row {call.row}: the times of trip '{trip.id}' go backwards, at {clock(arrival_s)}")
            call, last_s = call._replace(arrival_s=arrival_s, departure_s=departure_s), departure_s
        timed.append(call)
    start_s = timed[0].departure_s
    if start_s is None or timed[-1].arrival_s is None:
        raise InputError(f"row {timed[0].row}: the first and last stops of trip '{trip.id}' need times")
    return replace(trip, start_s=start_s, calls=tuple(_from_start(call, start_s) for call in timed))


def _from_start(call: Call, start_s: float) -> Call:
    if call.arrival_s is None or call.departure_s is None:
        return call
    return call._replace(arrival_s=call.arrival_s - start_s, departure_s=call.departure_s - start_s)


def _with_frequencies(feed: Feed, trips: list[FeedTrip], all_trips: set[str] | None) -> list[FeedTrip]:
    """A trip in frequencies.txt is only a template, which is repeated for each of its departures."""
    starts_s = _starts_by_template_s(feed, {trip.id for trip in trips}, all_trips)
    _check_expanded_size(feed, trips, starts_s)
    expanded = [trip for trip in trips if trip.id not in starts_s]
    for trip in trips:
        for start_s in starts_s.get(trip.id, ()):
            name = f"{trip.id}@{clock(start_s).replace(':', '')}"
            expanded.append(replace(trip, id=name, block="", start_s=start_s))
    if not expanded:
        raise InputError(f"{feed.path}: frequencies.txt gives these routes no departures")
    return sorted(expanded, key=lambda trip: (trip.start_s, trip.id))


def _starts_by_template_s(feed: Feed, trips: set[str], all_trips: set[str] | None) -> dict[str, set[int]]:
    """The departures of each trip that frequencies.txt names. One whose rows are all broken has none."""
    starts_s: dict[str, set[int]] = {}
    departures = 0
    columns = ["trip_id", "start_time", "end_time", "headway_secs"]
    for record in feed.records("frequencies", columns, trips, known=all_trips):
        own_s = starts_s.setdefault(record("trip_id"), set())
        try:
            period_s = _departures_s(record)
        except InputError as error:
            feed.leave_out_row("frequencies", record, error)
            continue
        if not period_s:
            feed.note("feed-period-empty", "frequencies", record.line)
        departures += len(set(period_s) - own_s)
        own_s.update(period_s)
        check_limit(record.file, "trips", departures)
    return starts_s


def _check_expanded_size(feed: Feed, trips: list[FeedTrip], starts_s: dict[str, set[int]]) -> None:
    """Refuse a day that would be too large, before any template is repeated."""
    copies = {trip.id: len(starts_s[trip.id]) if trip.id in starts_s else 1 for trip in trips}
    check_limit(feed.path, "trips", sum(copies.values()))
    check_limit(feed.path, "stop times", sum(copies[trip.id] * len(trip.calls) for trip in trips))


def _departures_s(period: Record) -> range:
    """The departures of one row of frequencies.txt. Its end is not one of them."""
    start_s, end_s = _time_s(period, "start_time"), _time_s(period, "end_time")
    if start_s is None or end_s is None or past_midnight(end_s, start_s) < start_s:
        raise period.fault("end_time", "must be a time after start_time")
    return range(start_s, int(past_midnight(end_s, start_s)), round(period.number("headway_secs", 1)))
