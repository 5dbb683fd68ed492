"""The model back into files that can be read again."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any

import tomli_w

from linesim.inputs import columns
from linesim.inputs.grids import find_table
from linesim.inputs.text import read_bytes
from linesim.model.scenario import Scenario
from linesim.model.timetable import Timetable
from linesim.units import clock

NETWORK_TABLES = (
    columns.STATIONS,
    columns.SECTIONS,
    columns.SUBSTATIONS,
    columns.GRADIENTS,
    columns.SPEED_LIMITS,
    columns.CURVES,
    columns.BLOCKS,
)
LOOKS_LIKE_FORMULA = re.compile(r"'*[=+\-@]")


def guarded(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe, which linesim's reader takes off."""
    return f"'{value}" if isinstance(value, str) and LOOKS_LIKE_FORMULA.match(value) else value


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[Any]], guard: bool = True) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows(map(guarded, row) if guard else row for row in (header, *rows))
    return text.getvalue().encode()


def timetable_bytes(timetable: Timetable) -> bytes:
    rows = [
        (trip.id, station, clock(arrival_s), clock(departure_s), trip.train or "")
        for trip in timetable
        for station, arrival_s, departure_s in zip(trip.stations, trip.arrivals_s, trip.departures_s, strict=True)
    ]
    width = 5 if any(trip.train for trip in timetable) else 4
    return csv_bytes(("trip", "station", "arrival", "departure", "train")[:width], (row[:width] for row in rows))


def toml_bytes(comment: str, document: dict[str, Any]) -> bytes:
    return f"# {comment}\n{tomli_w.dumps(document)}".encode()


def scenario_files(scenario: Scenario, comment: str) -> dict[str, bytes]:
    """A folder that runs on its own: the scenario's timetable and strategy, with copies of its other files."""
    keys = deepcopy(scenario.given)
    files = {
        "timetable.csv": timetable_bytes(scenario.timetable),
        "network/train.toml": read_bytes(Path(keys["train"])),
    }
    for table in NETWORK_TABLES:
        if found := find_table(Path(keys["network"]) / table.name):
            files[f"network/{found.name}"] = read_bytes(found)
    if "passengers" in keys and (found := find_table(Path(keys["passengers"]["demand"]))):
        keys["passengers"]["demand"] = f"demand{found.suffix}"
        files[f"demand{found.suffix}"] = read_bytes(found)
    # The timetable's what-ifs are in its times now.
    service = {name: value for name, value in keys.pop("service", {}).items() if name == "load_factor"}
    keys |= {"name": scenario.name, "network": "network", "train": "network/train.toml", "timetable": "timetable.csv"}
    keys["driving"] = keys.get("driving", {}) | {"strategy": scenario.driving.strategy}
    return files | {"scenario.toml": toml_bytes(comment, keys | ({"service": service} if service else {}))}
