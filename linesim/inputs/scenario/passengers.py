"""The keys of `[passengers]`, and the demand table that they name.

Each row of the table says how many passengers come to one station in one period of the service day.
"""

from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.columns import Column, Row, Table
from linesim.inputs.formats.grids import find_table, read_grids
from linesim.inputs.formats.naming import Naming
from linesim.inputs.formats.tables import rows_of
from linesim.inputs.formats.toml_file import Schema, key
from linesim.inputs.network.columns import STATION
from linesim.inputs.network.station_names import StationNames
from linesim.inputs.network.synonyms import with_synonyms
from linesim.inputs.timetable.columns import END, START
from linesim.inputs.timetable.service_day import ServiceDay
from linesim.model.network import Network
from linesim.model.scenario import Demand, Passengers

DEMAND = Table(
    "demand",
    "Passengers, for `passengers.demand`.",
    (
        STATION,
        START,
        END,
        Column(
            "passengers",
            "number",
            "How many come to the station in the period.",
            required=True,
            least=0,
            most=1e7,
            adds_up=True,
        ),
        Column("to", "text", "Their destination; else they spread over the stations in proportion to demand."),
    ),
)


class PassengerKeys(Schema):
    demand: str = key(..., "The path of the demand table.")
    scale: float = key(1.0, "Multiplies the demand.", ge=0, le=1000)
    door_time_s: float = key(15.0, "The part of a dwell in which nobody boards.", assumed=True, ge=0, le=600)
    flow_per_s: float = key(
        10.0, "Passengers through all of a train's doors in a second.", assumed=True, ge=0.1, le=1000
    )


class _DemandRow(NamedTuple):
    demand: Demand
    row: Row


def passengers_of(
    keys: PassengerKeys, network: Network, naming: Naming, day: ServiceDay, findings: Findings
) -> Passengers:
    names = StationNames(network.stations.values())
    entries = []
    for row in _demand_rows(keys.demand, naming, findings):
        station, destination = names.in_row(row, "station", findings), names.in_row(row, "to", findings)
        if station is not None and station == destination:
            findings.add(f"{row.place('to')}: passengers cannot travel from '{station}' to itself")
        elif station is not None and row.sound:
            with findings.caught(row.place("end")):
                span = day.period(row["start"], row["end"], row.place(), findings)
                demand = Demand(station, span.start_s, span.end_s, row["passengers"] * keys.scale, destination)
                entries.append(_DemandRow(demand, row))
    entries.sort(key=lambda entry: (entry.demand.station, entry.demand.destination or "", entry.demand.start_s))
    for before, after in pairwise(entries):
        if _overlap(before.demand, after.demand):
            findings.add(f"{after.row.place('start')}: this period overlaps that of row {before.row.number}")
    return Passengers(tuple(entry.demand for entry in entries), keys.door_time_s, keys.flow_per_s)


def _demand_rows(given: str, naming: Naming, findings: Findings) -> list[Row]:
    path = find_table(Path(given))
    if path is None:
        raise InputError(f"{given}: no such file")
    sheets = naming.sheets_for(DEMAND.name, read_grids(path, findings))
    rows = rows_of(path, sheets, naming.of(with_synonyms(DEMAND)), findings)
    if not rows:
        raise InputError(f"{given}: the table has a header and no rows")
    return rows


def _overlap(earlier: Demand, later: Demand) -> bool:
    is_same_journey = earlier.station == later.station and earlier.destination == later.destination
    return is_same_journey and later.start_s < earlier.end_s
