"""The table of stations. Every other table refers to it, so it is read first.

A station has one row. There are two exceptions on a line that is kept by chainage: a junction has a row on each of its
branches, and a ring ends with its first station again.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, fields
from itertools import pairwise

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.columns import Row
from linesim.inputs.formats.sizes import check_size
from linesim.inputs.limits import check_limit
from linesim.inputs.network import columns
from linesim.inputs.network.chainage import UNNAMED, Branch, Chainage, Marker, written
from linesim.inputs.network.source import NetworkSource
from linesim.model.network import Station

FEWEST_ROWS_OF_A_RING = 4


@dataclass(frozen=True)
class StationTable:
    stations: dict[str, Station]  # `up` leads away from the first
    rows: dict[str, Row]  # each station's first
    chainage: Chainage | None


def read_stations(source: NetworkSource, findings: Findings) -> StationTable:
    if not source.has("stations"):
        raise InputError(source.missing("stations"))
    if source.is_folder:
        check_size(source.parts("stations")[0].path, columns.STATIONS, rows=("id", "stations"))
    rows = source.rows(columns.STATIONS, findings)
    check_limit(source.place_of("stations"), "stations", len(rows))
    by_branch = _rows_by_branch(rows, findings)
    first_rows: dict[str, Row] = {}
    for row in sorted((row for listed in by_branch.values() for row in listed), key=rows.index):
        first_rows.setdefault(_id_of(row), row)
    if len(first_rows) < 2:
        raise InputError(f"{source.place_of('stations')}: a line needs two stations or more")
    chainage = _chainage(by_branch, source, findings) if any(row["chainage"] is not None for row in rows) else None
    if chainage is not None and not source.has("sections"):
        # The chainages then give the stations their order, and a station without one comes last.
        first_rows = {id: first_rows[id] for id in _along_the_line(chainage)} | first_rows
    return StationTable({id: _station(row, findings) for id, row in first_rows.items()}, first_rows, chainage)


def unique_rows(rows: list[Row], findings: Findings) -> Iterator[Row]:
    """The first row with each id. A later one is a fault."""
    first: dict[str, int] = {}
    for row in rows:
        id = _id_of(row)
        if id in first:
            column = "id" if row["id"] else "name"
            findings.add(f"{row.place(column)}: duplicate {column} '{id}', first in row {first[id]}")
        elif id:
            first[id] = row.number
            yield row


def _id_of(row: Row) -> str:
    """In a table with no ids, the names serve as ids."""
    return (row["id"] if "id" in row.headers else row.values.get("name") or row["id"]) or ""


def _station(row: Row, findings: Findings) -> Station:
    if None not in (row["min_dwell_s"], row["max_dwell_s"]) and row["min_dwell_s"] > row["max_dwell_s"]:
        findings.add(f"{row.place('min_dwell_s')}: it is above max_dwell_s")
    given = {field.name: row[field.name] for field in fields(Station) if row.values.get(field.name) is not None}
    given.update(id=_id_of(row), name=row["name"] or _id_of(row))
    return Station(**given)


def _rows_by_branch(rows: list[Row], findings: Findings) -> dict[str, list[Row]]:
    listed = defaultdict(list)
    for row in rows:
        listed[(row["branch"] or UNNAMED).casefold() if "chainage" in row.headers else UNNAMED].append(row)
    by_branch = {}
    for name, its_rows in listed.items():
        first, last = its_rows[0], its_rows[-1]
        ends_at_start = _id_of(first) and _id_of(first) == _id_of(last) and first["chainage"] != last["chainage"]
        if ends_at_start and len(its_rows) >= FEWEST_ROWS_OF_A_RING:
            by_branch[name] = [*unique_rows(its_rows[:-1], findings), last]
        else:
            by_branch[name] = list(unique_rows(its_rows, findings))
    return by_branch


def _chainage(by_branch: dict[str, list[Row]], source: NetworkSource, findings: Findings) -> Chainage | None:
    branches = {}
    faults = []
    for name, rows in by_branch.items():
        markers = [Marker(_id_of(row), row["chainage"], row) for row in rows if row["chainage"] is not None]
        blank = (row for row in rows if row["chainage"] is None and row.sound)
        faults += [f"{row.place('chainage')}: a value is needed" for row in blank]
        if len(rows) == 1:
            faults.append(f"{rows[0].place('branch')}: a branch needs two stations; list its junction on it too")
        if len(markers) > 1:
            branches[name] = _branch(markers, is_only_order=not source.has("sections"), findings=findings)
    if faults and source.may_be_old:
        findings.warn("chainage-not-used", reason=faults[0])
        return None
    for fault in faults:
        findings.add(fault)
    return Chainage(branches) if branches else None


def _branch(markers: list[Marker], is_only_order: bool, findings: Findings) -> Branch:
    is_falling = markers[-1].chainage_m < markers[0].chainage_m
    for before, after in pairwise(markers):
        if is_only_order and (after.chainage_m < before.chainage_m) != is_falling:
            place = after.row.place("chainage")
            findings.warn("station-out-of-order", place, chainage=written(after.chainage_m), before=before.station)
    rising = sorted(markers, key=lambda marker: marker.chainage_m)
    return Branch(markers[0].row["branch"] or UNNAMED, tuple(rising), is_falling)


def _along_the_line(chainage: Chainage) -> Iterator[str]:
    for branch in chainage.branches.values():
        for marker in reversed(branch.markers) if branch.is_listed_falling else branch.markers:
            yield marker.station
