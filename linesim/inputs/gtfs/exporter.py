"""A timetable as a GTFS feed, with one route that runs on one date.

Each list of stops gets a shape. The shape goes straight from station to station, and carries the true distances.
"""

import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import accumulate, pairwise
from typing import NamedTuple
from zoneinfo import available_timezones

from linesim.errors import InputError, suggestion
from linesim.inputs.formats.writing import csv_bytes
from linesim.inputs.gtfs.feed import Feed
from linesim.inputs.gtfs.services import ADDED
from linesim.model.directions import Directions
from linesim.model.network import Network
from linesim.model.timetable import Timetable
from linesim.units import clock
from linesim.version import __version__

METRO = 1
WEB_ADDRESS = re.compile(r"https?://[^\s/]+\S*")
EXACT_TIME = 1  # as a `timepoint`
VERSION_PREFIX = "linesim "
UNKNOWN_LANGUAGE = "und"


@dataclass(frozen=True)
class Agency:
    name: str
    url: str
    timezone: str


class Table(NamedTuple):
    header: str
    rows: Sequence[Sequence[object]]


def feed_bytes(network: Network, timetable: Timetable, name: str, agency: Agency, day: date) -> bytes:
    """The feed as a zip."""
    _check(network, agency)
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for file, table in _tables(network, timetable, name, agency, day).items():
            content = csv_bytes(table.header.split(","), table.rows, guard=False)
            archive.writestr(zipfile.ZipInfo(f"{file}.txt"), content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def _tables(network: Network, timetable: Timetable, name: str, agency: Agency, day: date) -> dict[str, Table]:
    patterns = dict.fromkeys(trip.stations for trip in timetable)
    shape_of = {stops: f"shape-{number}" for number, stops in enumerate(patterns, start=1)}
    stops = [(station.id, station.name, station.latitude, station.longitude) for station in network.stations.values()]
    on_day = day.strftime("%Y%m%d")
    return {
        "agency": Table(
            "agency_id,agency_name,agency_url,agency_timezone", [("agency", agency.name, agency.url, agency.timezone)]
        ),
        "feed_info": Table(
            "feed_publisher_name,feed_publisher_url,feed_lang,feed_start_date,feed_end_date,feed_version,feed_contact_url",
            [(agency.name, agency.url, UNKNOWN_LANGUAGE, on_day, on_day, VERSION_PREFIX + __version__, agency.url)],
        ),
        # The short name may be blank, but some readers fail without its column.
        "routes": Table(
            "route_id,agency_id,route_short_name,route_long_name,route_type", [("line", "agency", "", name, METRO)]
        ),
        "calendar_dates": Table("service_id,date,exception_type", [("day", on_day, ADDED)]),
        "stops": Table("stop_id,stop_name,stop_lat,stop_lon", stops),
        "trips": _trips(network, timetable, shape_of),
        "stop_times": _stop_times(network, timetable),
        "shapes": _shapes(network, shape_of),
    }


def is_exported(feed: Feed) -> bool:
    """Whether linesim wrote the feed. Its times are then exact, and the import need not interpret them."""
    rows = feed.records("feed_info", ["feed_publisher_name"])
    try:
        return any(row("feed_version").startswith(VERSION_PREFIX) for row in rows)
    except InputError:  # another publisher's table, of which nothing is needed
        return False


def _check(network: Network, agency: Agency) -> None:
    stations = network.stations.values()
    unplaced = [station.id for station in stations if station.latitude is None or station.longitude is None]
    if unplaced:
        raise InputError(
            f"GTFS needs coordinates: the stations table gives no latitude and longitude for {', '.join(unplaced[:12])}"
        )
    if not agency.name.strip():
        raise InputError("--agency is empty; GTFS needs the operator's name")
    if not WEB_ADDRESS.fullmatch(agency.url):
        raise InputError(f"--url: '{agency.url}' is not a whole web address, such as https://example.com")
    if agency.timezone != "UTC" and agency.timezone not in available_timezones():
        raise InputError(
            f"unknown time zone '{agency.timezone}'{suggestion(agency.timezone, sorted(available_timezones()))}"
        )


def _trips(network: Network, timetable: Timetable, shape_of: dict[tuple[str, ...], str]) -> Table:
    directions = Directions(network, timetable)
    rows = []
    for trip in timetable:
        direction = int(directions.is_down(trip.stations))
        headsign = network.stations[trip.stations[-1]].name
        rows.append(("line", "day", trip.id, direction, trip.train or "", shape_of[trip.stations], headsign))
    return Table("route_id,service_id,trip_id,direction_id,block_id,shape_id,trip_headsign", rows)


def _stop_times(network: Network, timetable: Timetable) -> Table:
    along_m = {stops: _along_m(network, stops) for stops in {trip.stations for trip in timetable}}
    rows = []
    for trip in timetable:
        calls = zip(trip.stations, trip.arrivals_s, trip.departures_s, along_m[trip.stations], strict=True)
        for sequence, (station, arrival_s, departure_s, at_m) in enumerate(calls, start=1):
            rows.append((trip.id, sequence, station, clock(arrival_s), clock(departure_s), at_m, EXACT_TIME))
    return Table("trip_id,stop_sequence,stop_id,arrival_time,departure_time,shape_dist_traveled,timepoint", rows)


def _shapes(network: Network, shape_of: dict[tuple[str, ...], str]) -> Table:
    rows = []
    for stops, shape in shape_of.items():
        path = network.path_through(stops)
        for sequence, (passed, at_m) in enumerate(zip(path, _along_m(network, path), strict=True), start=1):
            station = network.stations[passed]
            rows.append((shape, sequence, station.latitude, station.longitude, at_m))
    return Table("shape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon,shape_dist_traveled", rows)


def _along_m(network: Network, stations: Sequence[str]) -> list[float]:
    """The distance of each station from the first, to a tenth of a metre."""
    return [round(at_m, 1) for at_m in accumulate(map(network.distance_m, pairwise(stations)), initial=0.0)]
