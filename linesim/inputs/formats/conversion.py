"""The cells of a table's body as rows of values. Each column has a `ColumnReader`, which reads one cell at a time.

A long table repeats its texts, so a text with no fault and no warning is read only once in each column.
"""

from itertools import filterfalse
from typing import Any, NamedTuple

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.body import BodyRow
from linesim.inputs.formats.cells import Cell, Grid, cell_at
from linesim.inputs.formats.column_reader import ColumnReader, shows_seconds
from linesim.inputs.formats.columns import ASSUMED, Column, Row, Table, place_of
from linesim.inputs.formats.headers import Header
from linesim.inputs.formats.times import plain_times_s, time_style
from linesim.inputs.formats.values import decimal_marks


class _GivenColumn(NamedTuple):
    name: str
    position: int
    reader: ColumnReader
    known: dict[Cell, Any]  # the values of the texts that have been read


def converted_rows(grid: Grid, header: Header, body: list[BodyRow], table: Table, findings: Findings) -> list[Row]:
    """A faulty cell is noted in `findings`, and gets its column's default."""
    columns = (*table.columns, ASSUMED)
    given = _given_columns(grid, header, body, [each for each in columns if each.name in header.positions], findings)
    converter = _Converter(grid, header, given, {column.name: column.default for column in columns}, findings)
    return [converter.row(row) for row in body]


def _given_columns(
    grid: Grid, header: Header, body: list[BodyRow], columns: list[Column], findings: Findings
) -> list[_GivenColumn]:
    """Look at each column as a whole, to find how it writes its numbers and its times."""
    cells: dict[Column, list[Cell]] = {}
    for column in columns:
        if column.kind != "text":
            position = header.positions[column.name]
            cells[column] = [row.cells[position] if position < len(row.cells) else "" for row in body]
    marks = decimal_marks({column.name: cells[column] for column in cells if column.is_numeric}, grid.delimiter)
    times = [cell for column in cells if column.kind == "time" for cell in cells[column]]
    plain_s = plain_times_s(times)
    style = time_style(filterfalse(plain_s.__contains__, times))

    given = []
    for column in columns:
        holds_durations = column.unit == "s" and any(map(shows_seconds, cells.get(column, ())))
        unit = header.units.get(column.name)
        reader = ColumnReader(column, marks.get(column.name), style, holds_durations, findings, unit)
        known = plain_s.copy() if column.kind == "time" else {}
        given.append(_GivenColumn(column.name, header.positions[column.name], reader, known))
    return given


class _Converter:
    def __init__(
        self, grid: Grid, header: Header, columns: list[_GivenColumn], defaults: dict[str, Any], findings: Findings
    ) -> None:
        self._grid, self._header, self._findings = grid, header, findings
        self._labels = header.labels
        self._columns, self._defaults = columns, defaults

    def row(self, row: BodyRow) -> Row:
        values, cells = self._defaults.copy(), row.cells
        try:
            for name, position, _, known in self._columns:
                values[name] = known[cells[position]]
        except LookupError:  # a cell is new, or the row ends before it
            return self._read_row(row)
        return self._read_row(row) if row.fault else Row(self._grid.place, row.number, values, True, self._labels)

    def _read_row(self, row: BodyRow) -> Row:
        values, faults = self._defaults.copy(), []
        for column in self._columns:
            name = column.name
            try:
                values[name] = self._read_cell(column, row)
            except InputError as error:
                if name in self._header.lenient:
                    self._findings.warn("value-not-used", self._place(name, row), reason=str(error))
                else:
                    faults.append(f"{self._place(name, row)}: {error}")
        if row.fault:  # the cells are in the wrong columns, so their own faults would mislead
            faults = [f"{place_of(self._grid.place, row.number)}: {row.fault}"]
        for fault in faults:
            self._findings.add(fault)
        return Row(self._grid.place, row.number, values, not faults, self._labels)

    def _read_cell(self, column: _GivenColumn, row: BodyRow) -> Any:
        cell = cell_at(row.cells, column.position)
        if cell in column.known:
            return column.known[cell]
        warnings_before = len(self._findings.warnings)
        value = column.reader.value(cell, lambda: self._place(column.name, row))
        # A formula with no saved value would equal a text with the same characters.
        is_plain_text = isinstance(cell, str) and not cell.startswith("=")
        if is_plain_text and len(self._findings.warnings) == warnings_before:
            column.known[cell] = value
        return value

    def _place(self, name: str, row: BodyRow) -> str:
        return place_of(self._grid.place, row.number, self._labels[name])
