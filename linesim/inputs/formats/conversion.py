"""The cells of a table's body as values. Each column has a `ColumnReader`, which reads one cell at a time.

A long table repeats its texts, and most of them have no fault and need no warning. So each such text is first read only
once for its whole column. The rows that have any other cell are then read one by one, which keeps their faults and
warnings in the order of the file.
"""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.body import BodyRow
from linesim.inputs.formats.cells import Cell, Grid
from linesim.inputs.formats.column_reader import ColumnReader, shows_seconds
from linesim.inputs.formats.columns import ASSUMED, Column, Rows, Table, place_of
from linesim.inputs.formats.headers import Header
from linesim.inputs.formats.times import plain_times_s, time_style
from linesim.inputs.formats.values import decimal_marks

UNREAD = object()  # in place of a value


class _GivenColumn(NamedTuple):
    reader: ColumnReader
    cells: list[Cell]
    values: list[Any]  # one for each cell


class _PlainTimes(NamedTuple):
    """A column of times. Times seldom repeat, so all those in the form HH:MM:SS are read together."""

    times_s: list[float]
    other_cells: dict[int, Cell]  # by index

    @classmethod
    def among(cls, cells: list[Cell]) -> "_PlainTimes":
        times_s = plain_times_s(cells)
        return cls(times_s.tolist(), {index: cells[index] for index in np.flatnonzero(np.isnan(times_s)).tolist()})

    def values(self, reader: ColumnReader) -> list[Any]:
        """The value of each cell, or UNREAD. The other cells are read as the texts of any column are."""
        values: list[Any] = self.times_s.copy()
        for index, value in zip(self.other_cells, _plain_values(reader, self.other_cells.values()), strict=True):
            values[index] = value
        return values


def converted_rows(grid: Grid, header: Header, body: list[BodyRow], table: Table, findings: Findings) -> Rows:
    """A faulty cell is noted in `findings`, and gets its column's default."""
    columns = (*table.columns, ASSUMED)
    given = _given_columns(grid, header, body, [each for each in columns if each.name in header.positions], findings)
    unfinished = {index for index, row in enumerate(body) if row.fault}
    for column in given:
        if UNREAD in column.values:
            unfinished.update(index for index, value in enumerate(column.values) if value is UNREAD)

    faulty = set()
    for index in sorted(unfinished):
        for fault in _finish_row(grid, header, given, index, body[index], findings):
            findings.add(fault)
            faulty.add(index)
    values = {column.name: [column.default] * len(body) for column in columns}
    values |= {column.reader.column.name: column.values for column in given}
    return Rows(grid.place, [row.number for row in body], values, faulty, header.labels)


def _given_columns(
    grid: Grid, header: Header, body: list[BodyRow], columns: list[Column], findings: Findings
) -> list[_GivenColumn]:
    """Look at each column as a whole, to find how it writes its numbers and its times. Then read its plain cells."""
    cells = {column: _cells_at(body, header.positions[column.name]) for column in columns}
    marks = decimal_marks({column.name: cells[column] for column in columns if column.is_numeric}, grid.delimiter)
    times = {column: _PlainTimes.among(cells[column]) for column in columns if column.kind == "time"}
    style = time_style(cell for plain in times.values() for cell in plain.other_cells.values())

    given = []
    for column in columns:
        holds_durations = column.unit == "s" and any(map(shows_seconds, cells[column]))
        unit = header.units.get(column.name)
        reader = ColumnReader(column, marks.get(column.name), style, holds_durations, findings, unit)
        values = times[column].values(reader) if column in times else _plain_values(reader, cells[column])
        given.append(_GivenColumn(reader, cells[column], values))
    return given


def _cells_at(body: list[BodyRow], position: int) -> list[Cell]:
    return [row.cells[position] if position < len(row.cells) else "" for row in body]


def _plain_values(reader: ColumnReader, cells: Collection[Cell]) -> list[Any]:
    """The value of each text that has no fault and needs no warning, and UNREAD for every other cell."""
    trial = replace(reader, findings=Findings())
    read: dict[Cell, Any] = {}
    for cell in set(cells):
        # A formula with no saved value would equal a text with the same characters.
        if isinstance(cell, str) and not cell.startswith("="):
            with suppress(InputError):
                value = trial.value(cell, place=lambda: "")
                if not trial.findings.warnings:
                    read[cell] = value
            trial.findings.warnings.clear()
    return list(map(read.get, cells, repeat(UNREAD)))


def _finish_row(
    grid: Grid, header: Header, columns: list[_GivenColumn], index: int, row: BodyRow, findings: Findings
) -> list[str]:
    """Read the row's cells that are still unread, and give the row's faults."""
    faults = []
    for reader, cells, values in columns:
        if values[index] is not UNREAD:
            continue
        name = reader.column.name
        place = partial(place_of, grid.place, row.number, header.labels[name])
        try:
            values[index] = reader.value(cells[index], place)
        except InputError as error:
            values[index] = reader.column.default
            if name in header.lenient:
                findings.warn("value-not-used", place(), reason=str(error))
            else:
                faults.append(f"{place()}: {error}")
    if row.fault:  # the cells are in the wrong columns, so their own faults would mislead
        return [f"{place_of(grid.place, row.number)}: {row.fault}"]
    return faults
