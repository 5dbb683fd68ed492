"""The keys of a scenario that is a workbook.

The sheet `Settings` has a row for each key, with the columns `Key` and `Value`. A row whose value is blank sets
nothing. The workbook itself is the network, the train, the timetable and the tariff, unless a row names another file.
"""

import csv
import datetime
import tomllib
import typing
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from linesim.errors import Faults, InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.cells import Cell, Grid, NumberWithUnit, as_text, cell_at, column_letters, unreadable
from linesim.inputs.formats.grids import read_grids
from linesim.inputs.formats.headers import header_key
from linesim.inputs.formats.times import as_time_s
from linesim.inputs.formats.toml_file import keys_of
from linesim.inputs.formats.values import as_flag, as_number
from linesim.inputs.line_workbook.example import sheets_left_as_they_were
from linesim.inputs.line_workbook.sheets import is_scenario, part_of, sheets_of_part
from linesim.inputs.scenario.schema import ScenarioFile
from linesim.inputs.stock.sheet_formations import DataSheet
from linesim.inputs.value_sheets.sheet_keys import SheetKeys
from linesim.reading import TableUse, ValueUse
from linesim.units import clock


def workbook_keys(path: Path, findings: Findings) -> SheetKeys:
    """The keys that a scenario's TOML file would have. Paths are relative to the workbook."""
    grids = read_grids(path, findings)
    if not is_scenario(grids):
        raise InputError(
            f"{path}: this workbook is not a whole scenario, since it has no sheet 'Settings' with the key 'format'; "
            "name it in a scenario's file, or start from `linesim init DIR --workbook`"
        )
    result, faults = SheetKeys(), Faults()
    for grid in sheets_of_part(grids, "settings"):
        _read_settings(grid, result, faults, findings)
    faults.raise_any()
    _name_own_parts(path, grids, result.keys)
    if lacking := [part for part in ("train", "timetable") if part not in result.keys and "extends" not in result.keys]:
        raise InputError(*(f"{path}: no sheet is named '{part.title()}', or that sheet is empty" for part in lacking))
    for grid in sheets_left_as_they_were(grids):
        findings.warn("example-rows-left", grid.place)
    return result


def _name_own_parts(path: Path, grids: Sequence[Grid], keys: dict[str, Any]) -> None:
    """Name the workbook as the file of each part for which it has rows, unless a setting names another file."""
    parts = {part_of(grid) for grid in grids if len(grid.rows) > 1}
    for part in parts & {"network", "timetable"}:
        keys.setdefault(part, path.name)
    if "tariff" in parts:
        _name_file(keys, "tariff", path)
    if "train" in parts:
        _name_trains(path, keys)


def _name_trains(path: Path, keys: dict[str, Any]) -> None:
    """The first column of the train's sheet is `train`. If there are several, each is also a stock, by its heading."""
    formations = DataSheet.read(path, Findings()).formations
    has_several = len(formations) > 1
    train = keys.setdefault("train", {})
    if isinstance(train, dict) and "file" not in train:
        train["file"] = path.name
        if has_several and "cars" not in train:
            train.setdefault("name", formations[0])
    if has_several and isinstance(keys.setdefault("stock", {}), dict):
        for formation in formations:
            _name_file(keys["stock"], formation, path)


def _name_file(keys: dict[str, Any], name: str, path: Path) -> None:
    """Give a key the workbook as its file. A key that is a path, or a table with a `file`, already has one."""
    table = keys.setdefault(name, {})
    if isinstance(table, dict):
        table.setdefault("file", path.name)


class _Header(NamedTuple):
    row: int
    key_column: int
    value_column: int


def _header_of(grid: Grid) -> _Header:
    for number, cells in grid.rows:
        headers = list(map(header_key, cells))
        if "key" in headers and "value" in headers:
            return _Header(number, headers.index("key"), headers.index("value"))
    raise InputError(f"{grid.place}: no row has the headers 'Key' and 'Value'")


def _read_settings(grid: Grid, result: SheetKeys, faults: Faults, findings: Findings) -> None:
    header = _header_of(grid)
    for number, cells in grid.rows:
        key, cell = as_text(cell_at(cells, header.key_column)), cell_at(cells, header.value_column)
        if number <= header.row or cell == "":
            continue
        place = f"{grid.place}, row {number}, column {column_letters(header.value_column)}"
        with faults.caught(place):
            if not key:
                raise InputError(
                    f"'{as_text(cell)}' has no key beside it, in column {column_letters(header.key_column)}"
                )
            _put(result, key, _value(key, cell), place)
            findings.values.append(ValueUse(place, as_text(cells[0]) or key, as_text(cell), read_as=key))
    findings.record(TableUse(grid.place, "settings", row_count=len(result.places)))


def _put(result: SheetKeys, key: str, value: Any, place: str) -> None:
    """Set a dotted key. It is split as a row of CSV is, so a step between quotes may hold a dot."""
    steps = [step.strip() for step in next(csv.reader([key], delimiter="."))]
    *tables, name = steps
    holder = result.keys
    for table in tables:
        holder = holder.setdefault(table, {}) if isinstance(holder, dict) else holder
    if not isinstance(holder, dict) or name in holder:
        raise InputError(f"key '{key}' is set by an earlier row too; keep one")
    holder[name] = value
    result.places[".".join(steps)] = place


def _value(key: str, cell: Cell) -> Any:
    """A cell as the kind of value that its key takes. A value of the wrong kind is left for the schema to refuse."""
    if reason := unreadable(cell):
        raise InputError(reason)
    field = dict(keys_of(ScenarioFile)).get(key)
    kinds = (field.annotation, *typing.get_args(field.annotation)) if field else ()
    if bool in kinds:
        return as_flag(cell)
    if isinstance(cell, datetime.time | datetime.timedelta):
        return clock(as_time_s(cell))
    if isinstance(cell, NumberWithUnit):
        return cell.shown if key.endswith("_pct") else float(cell)
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    if not isinstance(cell, str) or str in kinds or key.rpartition(".")[2] in ("name", "up", "down"):
        return cell
    return _value_of_text(cell)


def _value_of_text(text: str) -> Any:
    """A number; else a TOML value, such as a list; else the text itself."""
    with suppress(InputError):
        number = as_number(text, None)
        return int(number) if number.is_integer() else number
    with suppress(ValueError, RecursionError):
        return tomllib.loads(f"value = {text}")["value"]
    return text
