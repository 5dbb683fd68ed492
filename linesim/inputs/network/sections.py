"""The sections, each of which joins two neighbouring stations. Together they must join all the stations.

They come from their own table, or from the stations' chainages. A line that is kept by chainage may still have the
table, to say more about some of its sections.
"""

from dataclasses import replace

import networkx as nx

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.columns import Row
from linesim.inputs.formats.header_advice import column_line, lines_to_add
from linesim.inputs.network import columns
from linesim.inputs.network.chainage import Span, written
from linesim.inputs.network.source import NetworkSource
from linesim.inputs.network.station_names import StationNames
from linesim.inputs.network.stations import StationTable
from linesim.inputs.network.track_kinds import paired, tracks_in
from linesim.model.alignment import Alignment, Zone
from linesim.model.network import ONE_WAY, Hop, Section, Station
from linesim.units import KILO, KMH

STAND_IN_LENGTH_M = 1e6  # for a faulty length, so that the other tables can still be checked
MOST_STATIONS_NAMED = 8


def read_sections(source: NetworkSource, table: StationTable, findings: Findings) -> dict[Hop, Section]:
    """Each section, under its two stations in the order that its row gives them, or in the stations' order."""
    faults_before = len(findings)
    if table.chainage is None and not source.has("sections"):
        raise InputError(*_neither_sections_nor_chainage(source, table))
    stations = table.stations
    spans = _spans(table)
    sections = _listed_sections(source, stations, spans, findings)
    if not source.may_be_old or _cut_off_stations(stations, sections):
        _add_unlisted_sections(sections, spans, stations, findings)
    if cut_off := _cut_off_stations(stations, sections):
        _refuse_cut_off(cut_off, source, table, findings, follows_fault=len(findings) > faults_before)
    return sections


def _add_unlisted_sections(
    sections: dict[Hop, Section], spans: dict[Hop, Span], stations: dict[str, Station], findings: Findings
) -> None:
    """Join the stations that are neighbours by chainage, and that no row joins."""
    for (start, end), span in spans.items():
        if (start, end) not in sections and (end, start) not in sections:
            alignment = Alignment(_length_m(span, findings), name=f"{stations[start].name} - {stations[end].name}")
            sections[start, end] = Section(start, end, alignment, source=span.high.row.place())


def _refuse_cut_off(
    cut_off: list[str], source: NetworkSource, table: StationTable, findings: Findings, follows_fault: bool
) -> None:
    """On a line with no table of sections, a station that lacks a chainage already has a fault of its own."""
    first = next(iter(table.stations))
    named = ", ".join(f"'{id}'" for id in cut_off[:MOST_STATIONS_NAMED])
    more = ", ..." if len(cut_off) > MOST_STATIONS_NAMED else ""
    if source.has("sections"):
        cause = ", perhaps through a fault above" if follows_fault else ""
        findings.add(
            f"{source.place_of('sections')}: the network is disconnected: no section joins "
            f"{named}{more} to '{first}'{cause}"
        )
    elif all(table.rows[id]["chainage"] is not None for id in cut_off):
        findings.add(
            f"{source.place_of('stations')}: nothing joins {named}{more} to '{first}'; "
            "list a junction once on each of its branches, with its chainage on that branch"
        )


def _neither_sections_nor_chainage(source: NetworkSource, table: StationTable) -> list[str]:
    if any("chainage" in row.headers for row in table.rows.values()):
        return [f"{source.place_of('stations')}: no station has a chainage that can be read, and there are no sections"]
    lines = lines_to_add("columns.stations", [column_line("your header for chainage", columns.CHAINAGE)])
    return [
        source.missing("sections"),
        f"{source.place_of('stations')}: without sections, the stations need a column 'chainage'. "
        f"If it has another header, {lines}",
    ]


def _spans(table: StationTable) -> dict[Hop, Span]:
    """The spans of every branch, each under its stations in the order of the table."""
    if table.chainage is None:
        return {}
    spans: dict[Hop, Span] = {}
    for branch in table.chainage.branches.values():
        if branch.is_listed_falling:
            spans |= {(span.high.station, span.low.station): span for span in reversed(branch.spans)}
        else:
            spans |= {span.hop: span for span in branch.spans}
    return spans


def _length_m(span: Span, findings: Findings) -> float:
    if columns.SHORTEST_SECTION_M <= span.length_m <= columns.LONGEST_SECTION_M:
        return span.length_m
    findings.add(
        f"{span.high.row.place('chainage')}: {written(span.high.chainage_m)} is {span.length_m:,.10g} m from "
        f"'{span.low.station}', and a section has {columns.SHORTEST_SECTION_M} to {columns.LONGEST_SECTION_M:,} m; "
        "check the value and its unit"
    )
    return STAND_IN_LENGTH_M


def _listed_sections(
    source: NetworkSource, stations: dict[str, Station], spans: dict[Hop, Span], findings: Findings
) -> dict[Hop, Section]:
    table = columns.SECTIONS
    if spans:
        optional = (
            replace(column, required=False) if column.name == "length_m" else column for column in table.columns
        )
        table = replace(table, columns=tuple(optional))
    names = StationNames(stations.values())
    sections: dict[Hop, Section] = {}
    for row in source.rows(table, findings):
        start, end = names.in_row(row, "from", findings), names.in_row(row, "to", findings)
        if start is None or end is None:
            continue
        length_m = _listed_length_m(row, spans.get((start, end)) or spans.get((end, start)), findings)
        section = _section(row, stations[start], stations[end], length_m, findings)
        if start == end:
            findings.add(f"{row.place('to')}: the section starts and ends at '{start}'")
        elif (end, start) in sections and sections[end, start].tracks == section.tracks == ONE_WAY:
            sections[end, start] = paired(sections[end, start], section, row, findings)
        elif (start, end) in sections or (end, start) in sections:
            findings.add(
                f"{row.place()}: duplicate section between '{start}' and '{end}'; one row serves both directions"
            )
        else:
            sections[start, end] = section
    return sections


def _listed_length_m(row: Row, span: Span | None, findings: Findings) -> float:
    length_m: float | None = row["length_m"]
    if length_m is None and span is not None:
        return _length_m(span, findings)
    if length_m is None and row.sound:
        findings.add(f"{row.place('length_m')}: a value is needed, since these are not neighbours by chainage")
    if length_m is not None and span is not None and abs(length_m - span.length_m) > 1:
        findings.note("length-differs", row.place("length_m"), length_m=length_m, by_chainage_m=span.length_m)
    return length_m or STAND_IN_LENGTH_M


def _section(row: Row, start: Station, end: Station, length_m: float, findings: Findings) -> Section:
    limits = (Zone(0.0, length_m, row["speed_limit_kmh"] * KMH),) if row["speed_limit_kmh"] else ()
    air_factors = (Zone(0.0, length_m, row["tunnel_factor"]),) if row["tunnel_factor"] else ()
    return Section(
        start.id,
        end.id,
        Alignment(length_m, speed_limits=limits, name=f"{start.name} - {end.name}", air_factors=air_factors),
        row["run_time_s"],
        row["top_speed_kmh"] * KMH if row["top_speed_kmh"] else None,
        source=row.place("run_time_s"),
        tracks=tracks_in(row, findings),
        loop_ohm_per_m=row["loop_ohm_per_km"] / KILO if row["loop_ohm_per_km"] else None,
    )


def _cut_off_stations(stations: dict[str, Station], sections: dict[Hop, Section]) -> list[str]:
    """The stations that cannot be reached from the first."""
    graph = nx.Graph(list(sections))
    graph.add_nodes_from(stations)
    reached = nx.node_connected_component(graph, next(iter(stations)))
    return [id for id in stations if id not in reached]
