"""The stations that a feed's stops belong to.

A feed often has one stop for each platform. Where it names a parent station, that parent is the station. The module
`platforms` groups the other stops.
"""

from dataclasses import replace

from linesim.errors import InputError
from linesim.inputs.formats.column_reader import CONTROL_CHARACTER
from linesim.inputs.gtfs.feed import Feed, Record
from linesim.inputs.gtfs.geometry import place_of
from linesim.inputs.gtfs.impossible import misplaced_stops, possible_trips
from linesim.inputs.gtfs.platforms import platform_groups
from linesim.inputs.gtfs.stop_names import numbers_its_platforms, station_name, without_number, without_side
from linesim.inputs.gtfs.trips import FeedTrip
from linesim.inputs.limits import check_limit
from linesim.model.network import Station

STOP_COLUMNS = ("stop_name", "stop_lat", "stop_lon", "parent_station")
PARENT_LEVELS = 2  # a boarding area belongs to a platform, and a platform to a station
STOPS_PER_STATION = 4  # a generous guess, to refuse a vast feed before its stops are grouped


def stations_of(feed: Feed, trips: list[FeedTrip]) -> tuple[list[FeedTrip], dict[str, Station]]:
    """The trips that a train can run, without the stops that have no place; and the station of each other stop."""
    own = _own_stations(feed, trips)
    trips = [placed for trip in trips if (placed := _at_known_stops(trip, own))]
    if not trips:
        raise InputError(f"{feed.path}: no trip has two stops whose places stops.txt gives")
    trips = possible_trips(feed, trips, {stop: place_of(station) for stop, station in own.items()})
    own = {call.stop: own[call.stop] for trip in trips for call in trip.calls}
    parents = {station.id for stop, station in own.items() if station.id != stop}
    patterns = {tuple(own[call.stop].id for call in trip.calls) for trip in trips}
    joined = _joined({station.id: station for _, station in sorted(own.items())}, patterns, parents)
    return trips, {stop: joined[station.id] for stop, station in sorted(own.items())}


def _own_stations(feed: Feed, trips: list[FeedTrip]) -> dict[str, Station]:
    """Each stop's parent, or the stop itself. A stop with no believable place is left out."""
    call_rows = {call.stop: call.row for trip in reversed(trips) for call in trip.calls}  # the first trip's row wins
    check_limit(feed.path, "stations", len(call_rows) / STOPS_PER_STATION)
    records = _with_parents(feed, set(call_rows))
    own: dict[str, Station] = {}
    place_rows: dict[str, int] = {}  # the row of stops.txt that gives each stop its place
    for stop in sorted(call_rows):
        if stop not in records:
            feed.leave_out("feed-stop-left-out", "stop_times", f"row {call_rows[stop]}: stop '{stop}' is not known")
            continue
        parent = records[stop]
        for _ in range(PARENT_LEVELS):
            parent = records.get(parent("parent_station"), parent)
        placed = parent if _has_place(parent) else records[stop]
        try:
            own[stop] = _station(parent, placed)
            place_rows[stop] = placed.line
        except InputError as error:
            feed.leave_out("feed-stop-left-out", "stops", placed.cause_of(error))
    for stop in sorted(misplaced_stops(trips, {stop: place_of(station) for stop, station in own.items()})):
        station = own.pop(stop)
        place = f"'{station.id}' at {station.latitude:g}, {station.longitude:g}"
        feed.leave_out("feed-stop-left-out", "stops", f"row {place_rows[stop]}: no train can reach {place} in time")
    return own


def _has_place(record: Record) -> bool:
    """Some feeds write 0, 0 for a parent whose place is not known."""
    return bool(record("stop_lat").strip("0.") or record("stop_lon").strip("0."))


def _at_known_stops(trip: FeedTrip, known: dict[str, Station]) -> FeedTrip | None:
    """The trip from its first to its last known stop that has a time, if it has two."""
    calls = [call for call in trip.calls if call.stop in known]
    timed = [index for index, call in enumerate(calls) if call.departure_s is not None]
    return replace(trip, calls=tuple(calls[timed[0] : timed[-1] + 1])) if len(timed) > 1 else None


def _joined(stops: dict[str, Station], patterns: set[tuple[str, ...]], parents: set[str]) -> dict[str, Station]:
    """The station of each stop. A parent, or else the first stop of a group, gives its id and its place."""
    if numbers_its_platforms([station.name for station in stops.values()]):
        stops = {stop: replace(station, name=without_number(station.name)) for stop, station in stops.items()}
    joined: dict[str, Station] = {}
    for group in platform_groups(stops, patterns, parents):
        named_by = [stop for stop in group if stop in parents] or group
        station = replace(stops[named_by[0]], name=station_name([stops[stop].name for stop in named_by]))
        joined |= dict.fromkeys(group, station)
    return joined


def _with_parents(feed: Feed, stops: set[str]) -> dict[str, Record]:
    """The rows of some stops, of their parents, and of those parents' parents."""
    records: dict[str, Record] = {}
    wanted = stops
    for _ in range(1 + PARENT_LEVELS):
        for record in feed.records("stops", ["stop_id"], wanted):
            if record.differs_from(records.get(record("stop_id")), STOP_COLUMNS):
                feed.note("feed-row-repeated", "stops", record.line)
            records[record("stop_id")] = record
        wanted = {record("parent_station") for record in records.values()} - {""} - records.keys()
        if not wanted:
            break
    for record in records.values():
        if record("parent_station") in wanted:
            feed.note("feed-parent-missing", "stops", record.line)
    return records


def _station(parent: Record, placed: Record) -> Station:
    name = without_side(CONTROL_CHARACTER.sub("", parent("stop_name"))) or parent("stop_id")
    latitude, longitude = placed.number("stop_lat", -90, 90), placed.number("stop_lon", -180, 180)
    return Station(parent("stop_id"), name, latitude=latitude, longitude=longitude)
