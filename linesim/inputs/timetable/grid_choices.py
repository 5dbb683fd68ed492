"""The rows of a planner's grid that give each trip's stock and load. They may be above the times, or below them."""

from typing import NamedTuple

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.cells import DASHES, Cell, NumberWithUnit, as_text
from linesim.inputs.formats.column_reader import ColumnReader
from linesim.inputs.timetable.columns import LOAD_FACTOR
from linesim.inputs.timetable.grid_columns import TimeColumn
from linesim.inputs.timetable.grid_layout import GridPlaces
from linesim.inputs.timetable.grid_rows import Block, GridRow
from linesim.inputs.timetable.grid_words import TRAIN_CHOICES, Meaning
from linesim.inputs.timetable.trip_trains import TrainChoice


class _PlacedCell(NamedTuple):
    cell: Cell
    place: str


class ChoiceRows:
    def __init__(self, block: Block, places: GridPlaces, findings: Findings) -> None:
        self._places, self._findings = places, findings
        self._rows: dict[Meaning | None, GridRow] = {}
        for row in (*block.headings, *block.others):
            if row.meaning in TRAIN_CHOICES:
                self._rows.setdefault(row.meaning, row)

    def reads(self, row: GridRow) -> bool:
        """Only the first row of each meaning is read."""
        return self._rows.get(row.meaning) is row

    def of(self, columns: list[TimeColumn]) -> TrainChoice:
        """What the rows say about the trip that has these columns."""
        stock = self._cell(Meaning.STOCK, columns)
        load = self._cell(Meaning.LOAD_FACTORS, columns)
        name = " ".join(as_text(stock.cell).split()) or None
        return TrainChoice(name, self._load_factor(load.cell, load.place), stock.place, load.place)

    def _cell(self, meaning: Meaning, columns: list[TimeColumn]) -> _PlacedCell:
        """The trip's cell in a row. It is blank, and has no place, if the row says nothing about the trip."""
        if row := self._rows.get(meaning):
            for column in columns:
                if (cell := row.cells.get(column.index, "")) not in ("", *DASHES):
                    return _PlacedCell(cell, self._places.of_cell(row.number, column.index, column.trip))
        return _PlacedCell("", "")

    def _load_factor(self, cell: Cell, place: str) -> float | None:
        if cell == "":
            return None
        if "%" in self._rows[Meaning.LOAD_FACTORS].label and not isinstance(cell, NumberWithUnit):
            cell = as_text(cell).removesuffix("%") + "%"
        try:
            load_factor: float = ColumnReader(LOAD_FACTOR, None, None, False, self._findings).value(cell, lambda: place)
        except InputError as error:
            self._findings.warn("value-not-used", place, reason=str(error))
            return None
        return load_factor
