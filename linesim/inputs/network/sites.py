"""Where on the line a substation or a store stands.

A table gives a station and a distance from it. The sign of the distance tells which section is meant, except at a
junction, where the row must name the next station. A table may also give a chainage. A place may be beyond the end of
the line, since the track often runs on past the last station.
"""

from typing import NamedTuple

from linesim.errors import InputError, suggestion
from linesim.inputs.findings import Findings
from linesim.inputs.formats.columns import Column, Row
from linesim.inputs.network.chainage import written
from linesim.inputs.network.columns import BRANCH, CHAINAGE, LONGEST_SECTION_M
from linesim.inputs.network.layout import Layout
from linesim.model.network import Network
from linesim.model.supply import Site

PLACE_COLUMNS = (
    Column("station", "text", "A station, by id or name. Give this or `chainage`."),
    Column(
        "offset_m",
        "number",
        "Distance from the station; negative is down the line.",
        default=0.0,
        least=-LONGEST_SECTION_M,
        most=LONGEST_SECTION_M,
    ),
    Column("towards", "text", "The neighbouring station that the offset leads to, needed at a junction."),
    CHAINAGE,
    BRANCH,
)
FARTHEST_LIKELY_BEYOND_M = 3000


class Location(NamedTuple):
    """A place on the line, or beyond its end. For a place beyond the end, `site` is the end station."""

    site: Site
    beyond_m: float = 0.0


def location_of(
    row: Row, network: Network, layout: Layout, prefers_station: bool, findings: Findings
) -> Location | None:
    """Where a row is; or None after noting the fault.

    If the row has both a station and a chainage, the chainage is the more exact. But an older file was read by its
    station, and `prefers_station` keeps that meaning.
    """
    location = None
    has_chainage = row.values.get("chainage") is not None
    is_by_station = row["station"] is not None and (prefers_station or layout.chainage is None or not has_chainage)
    if is_by_station:
        location = _by_station(row, network, layout, findings)
        if has_chainage:
            findings.note("station-before-chainage", row.place("chainage"))
    elif has_chainage:
        with findings.caught():
            location = _by_chainage(row, network, layout)
    elif row.sound:
        findings.add(_no_place(row))
    if location is not None and location.beyond_m:
        station = network.stations[location.site.station].name
        findings.note("beyond-the-end", row.place(), beyond_m=location.beyond_m, station=station)
        if location.beyond_m > FARTHEST_LIKELY_BEYOND_M:
            findings.warn("unlikely-far-beyond", row.place(), beyond_m=location.beyond_m, station=station)
    return location


def _no_place(row: Row) -> str:
    if given := [name for name in ("station", "chainage") if name in row.headers]:
        return f"{row.place(given[0])}: a value is needed"
    return f"{row.source}: column 'station' is missing, and so is 'chainage'; [columns] can say which header is one"


def _by_station(row: Row, network: Network, layout: Layout, findings: Findings) -> Location | None:
    station, towards = layout.names.in_row(row, "station", findings), layout.names.in_row(row, "towards", findings)
    if station is None:
        return None
    offset_m = row["offset_m"]
    if offset_m and towards is None and station in network.position_m and network.is_terminus(station):
        is_first = network.position_m[station] == 0
        leads_off_the_line = offset_m < 0 if is_first else offset_m > 0
        if leads_off_the_line:
            return Location(Site(station, station), abs(offset_m))
    with findings.caught(row.place("offset_m")):
        return Location(site_of(network, station, offset_m, towards))
    return None


def _by_chainage(row: Row, network: Network, layout: Layout) -> Location:
    chainage_m = row["chainage"]
    branch = layout.chainage_for(row).branch_of(row, chainage_m, chainage_m)
    nearest = min(branch.markers, key=lambda marker: abs(marker.chainage_m - chainage_m))
    distance_m = round(abs(nearest.chainage_m - chainage_m), 6)
    if distance_m == 0:
        return Location(Site(nearest.station, nearest.station))
    for span in branch.spans:
        if span.low.chainage_m < chainage_m < span.high.chainage_m:
            section = layout.section_along(span)
            start = span.low if section.start == span.low.station else span.high
            share = abs(chainage_m - start.chainage_m) / span.length_m
            return Location(Site(section.start, section.end, round(share * section.alignment.length_m, 6)))
    if not network.is_terminus(nearest.station):
        raise InputError(
            f"{row.place('chainage')}: {written(chainage_m)} is beyond '{nearest.station}', where this chainage ends "
            "but the line goes on; give the branch and the chainage of the track that it is on"
        )
    return Location(Site(nearest.station, nearest.station), distance_m)


def site_of(network: Network, station: str, offset_m: float, towards: str | None) -> Site:
    if offset_m == 0 or station not in network.position_m:
        return Site(station, station)
    neighbours = list(network.graph[station])
    if towards is None:
        up_the_line = [other for other in neighbours if network.position_m[other] > network.position_m[station]]
        ahead = up_the_line if offset_m > 0 else [other for other in neighbours if other not in up_the_line]
        way = "up" if offset_m > 0 else "down"
        if len(ahead) > 1:
            raise InputError(f"{len(ahead)} tracks lead {way} from '{station}'; give 'towards'")
        if not ahead:
            raise InputError(f"no track leads {way} from '{station}'; the offset must lie on the line")
        towards = ahead[0]
    if towards not in neighbours:
        raise InputError(f"'{towards}' is not next to '{station}'{suggestion(towards, neighbours)}")
    if abs(offset_m) > network.length_m((station, towards)):
        raise InputError(f"{abs(offset_m):g} m from '{station}' is beyond '{towards}'")
    return Site(station, towards, abs(offset_m))
