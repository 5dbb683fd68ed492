"""A list of labels, values and units, however its columns are laid out.

The columns are told apart by their headings, and else by what they hold. There may be several columns of values, such
as one for each formation of a train. A unit may be in a column of its own, in the label, after the number, or in the
cell's format.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from linesim.errors import InputError
from linesim.inputs.formats.cells import DASHES, Cell, Grid, NumberWithUnit, as_text, column_letters, unreadable
from linesim.inputs.formats.values import as_number, decimal_marks
from linesim.inputs.value_sheets.units import looks_like_unit

LABEL_HEADING = re.compile(r"items?|parameters?|descriptions?|quantity|characteristics?|property|feature|component")
UNIT_HEADING = re.compile(r"units?( of measure(ment)?)?|uom|dimension")
VALUE_HEADING = re.compile(r"(values?|data|figure|amount|price|rate)\b.*")
NOTE_HEADING = re.compile(
    r"(notes?|remarks?|comments?|source|ref(erence)?|symbol|no|nr|pos|clause|from|to|start|end|hours|days)\b.*|#"
)
NUMBER_AND_UNIT = re.compile(
    r"(?:approx\.?|ca\.|[~≈≤≥<>])?\s*(?P<number>[+\-−]?\.?\d(?:[\d.,' ]*\d)?(?:[eE][+-]?\d+)?)\s*(?P<unit>.*)"
)
UNIT_IN_LABEL = (
    re.compile(r"\[([^\[\]]*)\]"),
    re.compile(r"\(((?:[^()]|\([^()]*\))*)\)"),
    re.compile(r"(?:,|\bin)\s+(\S+)$"),
)


class Spot(NamedTuple):
    """Rows count from 1 as in the file, and columns from 0."""

    row: int
    column: int


@dataclass(frozen=True)
class Sheet:
    """The cells that are not empty. In a turned sheet rows and columns have changed places."""

    source: str
    cells: dict[Spot, Cell]
    delimiter: str = ""
    is_turned: bool = False

    @classmethod
    def of(cls, grid: Grid) -> "Sheet":
        cells = {}
        for number, row in grid.rows:
            is_title = sum(cell != "" for cell in row) == 1
            for column, cell in enumerate(row if is_title else grid.spread(number, row)):
                if cell != "" and cell not in DASHES:
                    cells[Spot(number, column)] = cell
        return cls(grid.place, cells, grid.delimiter)

    def turned(self) -> "Sheet":
        cells = {Spot(spot.column, spot.row): cell for spot, cell in self.cells.items()}
        return Sheet(self.source, cells, self.delimiter, not self.is_turned)

    def without(self, spots: set[Spot]) -> "Sheet":
        cells = {spot: cell for spot, cell in self.cells.items() if spot not in spots}
        return Sheet(self.source, cells, self.delimiter, self.is_turned)

    def rows(self) -> dict[int, dict[int, Cell]]:
        rows: dict[int, dict[int, Cell]] = defaultdict(dict)
        for spot in sorted(self.cells):
            rows[spot.row][spot.column] = self.cells[spot]
        return rows

    def place(self, spot: Spot) -> str:
        row, column = (spot.column, spot.row) if self.is_turned else spot
        return f"{self.source}, row {row}, column {column_letters(column)}"

    @cached_property
    def decimal_mark(self) -> str | None:
        """Of the numbers that are written as text."""
        written = [found["number"] for cell in self.cells.values() if (found := _number_and_unit(cell))]
        return decimal_marks({"all": written}, self.delimiter)["all"]


@dataclass(frozen=True)
class Entry:
    """One value of the list."""

    place: str
    label: str
    cell: Cell
    unit: str = ""  # as it is written
    column: str = ""  # the heading of its column of values; empty if there is only a plain one
    group: str = ""  # the nearest line above that has no value, such as a title
    notes: str = ""  # the other cells of its row
    decimal_mark: str | None = "."

    @property
    def words(self) -> str:
        return plain_words(self.label)

    @property
    def full_label(self) -> str:
        return f"{self.label} [{self.column}]" if self.column else self.label

    @property
    def written(self) -> str:
        shown = as_text(self.cell.shown if isinstance(self.cell, NumberWithUnit) else self.cell)
        return shown if shown.endswith(self.unit) else f"{shown} {self.unit}"

    def number(self) -> float:
        """The value in its own unit."""
        if isinstance(self.cell, NumberWithUnit):
            return self.cell.shown
        if reason := unreadable(self.cell):
            raise InputError(reason)
        found = _number_and_unit(self.cell)
        return as_number(found["number"] if found else self.cell, self.decimal_mark)


class Layout(NamedTuple):
    header_row: int | None
    label: int
    unit: int | None
    values: dict[int, str]  # the heading of each column of values


def plain_words(text: str) -> str:
    """Lower case, with single spaces, for patterns to match."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().replace("_", " ").split()).rstrip(":")


def unit_in(label: str) -> str:
    """The unit that a label or a heading holds, if any.

    >>> unit_in("Mass AW3 (6 p/m2) [t]"), unit_in("Length, mm"), unit_in("Mass (tare)")
    ('t', 'mm', '')
    """
    parts = (part for pattern in UNIT_IN_LABEL for part in reversed(pattern.findall(label)))
    return next((part for part in parts if looks_like_unit(part)), "")


def _number_and_unit(cell: Cell) -> re.Match[str] | None:
    found = NUMBER_AND_UNIT.fullmatch(cell) if isinstance(cell, str) else None
    return found if found and (not found["unit"] or looks_like_unit(found["unit"])) else None


def is_value(cell: Cell) -> bool:
    """Whether the cell is a number, perhaps with its unit, or a formula that should have given one."""
    is_number = isinstance(cell, int | float) and not isinstance(cell, bool)
    return is_number or _number_and_unit(cell) is not None or unreadable(cell) is not None


def _header_row(rows: dict[int, dict[int, Cell]]) -> int | None:
    """The first row with a usual heading, or else the row of texts just above the first value."""
    above = None
    for number, cells in rows.items():
        texts = [plain_words(as_text(cell)) for cell in cells.values()]
        if len(cells) > 1 and any(LABEL_HEADING.fullmatch(text) or UNIT_HEADING.fullmatch(text) for text in texts):
            return number
        if any(map(is_value, cells.values())):
            break
        is_title = list(cells) == [0]  # one text, in the first column
        if not is_title:
            above = number
    return above


class _Column(NamedTuple):
    at: int  # from 0
    heading: str
    cells: list[Cell]  # below the header, without the lines that only name a group

    def is_headed(self, pattern: re.Pattern[str]) -> bool:
        return pattern.fullmatch(plain_words(self.heading)) is not None

    def holds_units(self) -> bool:
        return 2 * sum(isinstance(cell, str) and looks_like_unit(cell) for cell in self.cells) > len(self.cells)

    def holds_texts(self) -> bool:
        return 2 * sum(map(is_value, self.cells)) < len(self.cells) and not self.holds_units()


def _columns(rows: dict[int, dict[int, Cell]], header_row: int | None) -> list[_Column]:
    headings = {} if header_row is None else rows[header_row]
    body: dict[int, list[Cell]] = defaultdict(list)
    for number, cells in rows.items():
        if (header_row is None or number > header_row) and len(cells) > 1:
            for index, cell in cells.items():
                body[index].append(cell)
    return [_Column(index, as_text(headings.get(index, "")), body[index]) for index in sorted(body)]


def _label_column(columns: list[_Column]) -> _Column | None:
    """The texts under a heading such as "Item", or else the more varied of the first two columns of texts."""
    texts = [column for column in columns if column.holds_texts()]
    named = [column for column in texts if column.is_headed(LABEL_HEADING)]
    return max(named or texts[:2], key=lambda column: len(set(column.cells)), default=None)


def _value_columns(columns: list[_Column], label: _Column) -> list[_Column]:
    """The columns with numbers. Each rule narrows them down, unless it would leave none."""
    values = [column for column in columns if column is not label and any(map(is_value, column.cells))]
    # Numbers before the labels only count the rows.
    values = [column for column in values if column.at > label.at] or values
    # A column of remarks may hold a number here and there.
    return [column for column in values if not column.holds_texts() or column.is_headed(VALUE_HEADING)] or values


def _layout(rows: dict[int, dict[int, Cell]]) -> Layout | None:
    header_row = _header_row(rows)
    columns = _columns(rows, header_row)
    units = [column for column in columns if column.is_headed(UNIT_HEADING)]
    free = [column for column in columns if column not in units and not column.is_headed(NOTE_HEADING)]
    label = _label_column(free)
    if label is None:
        return None
    values = _value_columns(free, label)
    units = units or [column for column in free if column not in values and column.holds_units()]
    headings = {column.at: column.heading for column in values}
    return Layout(header_row, label.at, units[0].at if units else None, headings)


def _unit(cell: Cell, unit_cell: Cell, label: str, heading: str) -> str:
    """The unit nearest to the number holds."""
    if isinstance(cell, NumberWithUnit) and not as_text(unit_cell).startswith(cell.unit):
        return cell.unit
    found = _number_and_unit(cell)
    return (found["unit"] if found else "") or as_text(unit_cell) or unit_in(label) or unit_in(heading)


def _column_name(column: int, layout: Layout) -> str:
    heading = layout.values[column]
    if len(layout.values) > 1:
        return heading or column_letters(column)
    return "" if VALUE_HEADING.fullmatch(plain_words(heading)) else heading


def entries_of(sheet: Sheet, with_blanks: bool = False) -> list[Entry]:
    """An entry for each cell in a column of values, in the order of the sheet. Blank ones are left out by default."""
    rows = sheet.rows()
    layout = _layout(rows)
    if layout is None:
        return []
    entries: list[Entry] = []
    group = ""
    for number, cells in rows.items():
        is_lone_cell = len(cells) == 1
        if is_lone_cell and cells.keys().isdisjoint(layout.values):
            group = as_text(*cells.values())
        is_below_header = layout.header_row is None or number > layout.header_row
        if is_below_header and layout.label in cells:
            keeps_blanks = with_blanks and not is_lone_cell
            of_row = _entries_of_row(sheet, layout, number, cells, group)
            entries += [entry for entry in of_row if entry.cell != "" or keeps_blanks]
    return entries


def _entries_of_row(sheet: Sheet, layout: Layout, number: int, cells: dict[int, Cell], group: str) -> Iterator[Entry]:
    """One for each column of values, even where its cell is blank."""
    label = as_text(cells[layout.label])
    unit_cell = "" if layout.unit is None else cells.get(layout.unit, "")
    others = [cell for at, cell in cells.items() if at not in (layout.label, layout.unit, *layout.values)]
    for column, heading in layout.values.items():
        cell = cells.get(column, "")
        yield Entry(
            sheet.place(Spot(number, column)),
            label,
            cell,
            unit=_unit(cell, unit_cell, label, heading),
            column=_column_name(column, layout),
            group=group,
            notes=" | ".join(map(as_text, others)),
            decimal_mark=sheet.decimal_mark,
        )
