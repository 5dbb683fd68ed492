"""A feed's routes on one day, as the draft of a scenario.

The import reads the day's trips, groups their stops into stations, and joins the stations into a network. It then
assumes a train that can keep the timetable, recovers dwells and running times for it, and assumes a supply.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.gtfs import defaults
from linesim.inputs.gtfs.draft import Draft
from linesim.inputs.gtfs.exporter import is_exported
from linesim.inputs.gtfs.feed import Feed
from linesim.inputs.gtfs.holds import without_crawls
from linesim.inputs.gtfs.network import largest_part, network_of
from linesim.inputs.gtfs.patterns import OneWayTrip, Pattern, one_way_trips, with_trains
from linesim.inputs.gtfs.services import RAIL_TYPES, Route, chosen_routes
from linesim.inputs.gtfs.stations import stations_of
from linesim.inputs.gtfs.times import Timing, recovered, stated_running_times_s
from linesim.inputs.gtfs.train_choice import assumed_trains, built, given_train, service_of, slowest_that_fits
from linesim.inputs.gtfs.trips import trips_on
from linesim.inputs.gtfs.twins import with_twins_apart
from linesim.inputs.timetable.running_times import RunningTimes
from linesim.model.network import Hop, Network
from linesim.model.supply_systems import SYSTEMS
from linesim.model.timetable import Trip
from linesim.wording.warning import sentences

MOST_CARS = 100
LONGEST_NAME = 80


class Given(NamedTuple):
    """What the user knows, and the import then does not assume."""

    cars: int | None = None
    train: Path | None = None
    nominal_v: int | None = None


NOTHING_GIVEN = Given()


class _Line(NamedTuple):
    routes: list[Route]
    network: Network
    trips: list[OneWayTrip]


def import_feed(path: Path, route_names: Sequence[str], day: date, given: Given = NOTHING_GIVEN) -> Draft:
    """The line on plain track. Where trains must pass each other is found later, by simulating the day."""
    findings = Findings()
    _check(given)
    own_train = given_train(given.train, given.cars, findings) if given.train else None
    routes, network, one_way = _read_line(path, route_names, day, findings)
    headway_s = defaults.busiest_headway_s(_departures_by_track(one_way, network))
    patterns = Counter(trip.pattern for trip in one_way)

    service = service_of(network, patterns, headway_s, frozenset(route.kind for route in routes))
    trains = [own_train] if own_train else assumed_trains(service, given.cars)
    keys, *stronger = trains[slowest_that_fits(trains, network, patterns) :]
    train = built(keys)

    dwell_s, running_times = defaults.usual_dwell_s(headway_s), RunningTimes(network, train)
    timings = {pattern: recovered(pattern, running_times, dwell_s) for pattern in patterns}
    trips = with_trains([(trip.block, _timed(trip, timings[trip.pattern])) for trip in one_way])
    _warn_of_longer_trips(one_way, timings, findings)
    findings.note("imported-from", path.name, load_pct=100 * defaults.LOAD_FACTOR)
    _note_recovered_times(patterns, timings, findings)

    stations = {station.id: station for station in defaults.with_turnbacks(network, trips, dwell_s)}
    return Draft(
        name=f"{_name_of(routes)}, {day}",
        day=day,
        network=replace(network, stations=stations),
        timetable=tuple(trips),
        train=keys,
        stronger_trains=tuple(stronger),
        is_light_rail=service.is_light_rail,
        supply=defaults.supply_for(train, headway_s, given.nominal_v),
        notes=tuple(findings.notes),
        warnings=tuple(findings.warnings),
    )


def _name_of(routes: list[Route]) -> str:
    """By the routes' names, or by their ids if the names are too long for a title and a folder."""
    names = ", ".join(route.name or route.id for route in routes)
    return names if len(names) <= LONGEST_NAME else ", ".join(route.id for route in routes)


def _check(given: Given) -> None:
    faults = []
    if given.cars is not None and not (isinstance(given.cars, int) and 1 <= given.cars <= MOST_CARS):
        faults.append(f"--cars: {given.cars!r} is not a whole number from 1 to {MOST_CARS}")
    if given.nominal_v is not None and given.nominal_v not in SYSTEMS:
        faults.append(f"--nominal-v: {given.nominal_v!r} is not one of {', '.join(map(str, SYSTEMS))}")
    if faults:
        raise InputError(*faults)


def _read_line(path: Path, route_names: Sequence[str], day: date, findings: Findings) -> _Line:
    feed = Feed(path, findings)
    routes = chosen_routes(feed, route_names)
    for route in routes:
        if route.kind not in RAIL_TYPES:
            findings.warn("route-not-rail", route.id, route_type="?" if route.kind is None else route.kind)
    try:
        feed_trips = trips_on(feed, routes, day, findings)
        feed_trips, station_of = stations_of(feed, feed_trips)
        feed_trips, station_of = largest_part(feed, feed_trips, station_of)
        network = network_of(feed, feed_trips, station_of, findings)
    except InputError as error:
        feed.warn_of_rows()  # an odd row is often the cause of the fault
        raise InputError(*error.faults, *sentences(findings.warnings)) from None
    feed.warn_of_rows()
    one_way = sorted(one_way_trips(feed_trips, station_of, network), key=lambda trip: trip.start_s)
    if len(one_way) != len(feed_trips):
        findings.warn("trips-split", given=len(feed_trips), made=len(one_way))
    running = {trip.route for trip in feed_trips}
    if is_exported(feed):
        one_way = [trip._replace(pattern=trip.pattern._replace(is_exact=True)) for trip in one_way]
    else:
        one_way = with_twins_apart(without_crawls(one_way, findings), findings)
    return _Line([route for route in routes if route.id in running], network, one_way)


def _departures_by_track(trips: list[OneWayTrip], network: Network) -> dict[Hop, list[float]]:
    departures_s = defaultdict(list)
    for trip in trips:
        for run in trip.timed_runs():
            departures_s[network.first_hop(run.origin, run.destination)].append(run.departure_s)
    return departures_s


def _timed(trip: OneWayTrip, timing: Timing) -> Trip:
    return Trip(trip.id, trip.pattern.stations, (), ()).retimed(trip.start_s, timing.running_times_s, timing.dwells_s)


def _note_recovered_times(patterns: Counter[Pattern], timings: dict[Pattern, Timing], findings: Findings) -> None:
    retimed = 0
    for pattern, count in patterns.items():
        if tuple(stated_running_times_s(pattern)) != timings[pattern].running_times_s:
            retimed += count
    if retimed:
        findings.note("times-recovered", count=retimed)


def _warn_of_longer_trips(trips: list[OneWayTrip], timings: dict[Pattern, Timing], findings: Findings) -> None:
    added_s = [timings[trip.pattern].journey_s - trip.pattern.journey_s for trip in trips]
    if max(added_s, default=0) > 0:
        findings.warn("trips-too-fast", count=sum(seconds > 0 for seconds in added_s), most_s=max(added_s))
