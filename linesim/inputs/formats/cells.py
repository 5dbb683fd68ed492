"""Cells, and the grid that holds them.

A cell is text, a number, a truth value, a date or a time, and an empty cell is "". A few cells do not hold what they
seem to: a ditto mark, a spreadsheet's error, a formula that was never computed, and a number whose format adds a unit.
"""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

Cell = str | float | int | bool | datetime.date | datetime.time | datetime.timedelta

BLANK_CHARACTERS = " \t\n\u00a0\u200b\u202f\u3000\ufeff"
AFTER_DIGITS = ":"  # a text that starts with a digit sorts from "0" up to this, which is quick to test
DASHES = ("-", "--", "–", "—")  # how people write a blank
GUARDED_FORMULA = re.compile(r"'+[=+\-@]")
SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NAME\?|(?:REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!|#{2,})|Err:\d{3}")
DITTO = re.compile(r"""[-–\s]*(?:["“”„″〃»]|''|’’|ditto|idem|do\.|同上)[-–\s]*|-\s*(?:do|nt|//)\s*-""", re.IGNORECASE)


class UncomputedFormula(str):
    """A workbook's formula that was saved without its value."""


class NumberWithUnit(float):
    """A workbook's number whose format shows a unit. One that is stored as 0.025 may be shown as 2.5 with unit "%"."""

    shown: float
    unit: str


class Merge(NamedTuple):
    """A range of merged cells. Rows count from 1 as in the file, and columns from 0 as in a row's list of cells."""

    rows: range
    columns: range


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, each with its number in the file.

    A merged cell's value is in its first column, in each of its rows. Its other columns are empty, since a title that
    is merged across a table is not a value of each column. `spread` fills them.
    """

    place: str
    rows: list[tuple[int, list[Cell]]]
    delimiter: str = ""
    merges: dict[int, list[Merge]] = field(default_factory=dict)  # under the number of each row that they cover
    name: str = ""  # of a workbook's sheet

    def spread(self, number: int, cells: list[Cell]) -> list[Cell]:
        """A row in which each merged cell's value is in all the columns that the cell covers."""
        filled = list(cells)
        for merge in self.merges.get(number, ()):
            filled += [""] * (merge.columns.stop - len(filled))
            for column in merge.columns:
                filled[column] = cells[merge.columns.start]
        return filled


def cell_at(cells: list[Cell], column: int) -> Cell:
    return cells[column] if column < len(cells) else ""


def cleaned(cell: Cell) -> Cell:
    """Text loses the blanks around it, and the apostrophe that guards it from being run as a formula."""
    if type(cell) is not str:
        return cell
    text = cell.strip(BLANK_CHARACTERS)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\u00a0", " ")
    return text[1:] if text.startswith("'") and GUARDED_FORMULA.match(text) else text


def needs_only_stripping(text: str) -> bool:
    """Whether `cleaned` would only remove the outer blanks from each cell that is cut out of this text."""
    has_guard = "'" in text and GUARDED_FORMULA.search(text)
    return not has_guard and "\u00a0" not in text and unicodedata.is_normalized("NFC", text)


def cleaned_row(cells: Iterable[Cell]) -> list[Cell]:
    """The cleaned cells, up to the last that is not empty."""
    return _without_empty_end([cleaned(cell) for cell in cells])


def stripped_row(texts: Iterable[str]) -> list[Cell]:
    """The same as `cleaned_row`, but much quicker, for the cells of a text that `needs_only_stripping`."""
    return _without_empty_end([text.strip(BLANK_CHARACTERS) for text in texts])


def _without_empty_end(row: list[Cell]) -> list[Cell]:
    while row and row[-1] == "":
        row.pop()
    return row


def as_text(cell: Cell) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)


def is_ditto(cell: Cell) -> bool:
    """Whether the cell says "the same as above"."""
    return isinstance(cell, str) and DITTO.fullmatch(cell) is not None


def ditto_marks_among(cells: Iterable[Cell]) -> set[Cell]:
    """The distinct cells that are ditto marks. No mark starts with a digit, as most cells of a long table do."""
    texts: set[Cell] = {cell for cell in cells if isinstance(cell, str) and not "0" <= cell < AFTER_DIGITS}
    return set(filter(is_ditto, texts))


def unreadable(cell: Cell) -> str | None:
    """Why the cell has no value, if it is a spreadsheet's error or a formula that was never computed."""
    if not isinstance(cell, str):
        return None
    if cell.startswith("="):
        return f"'{cell}' is a formula with no saved value; open the file in a spreadsheet, and save it"
    if SPREADSHEET_ERROR.fullmatch(cell):
        return f"'{cell}' is a spreadsheet's error, and not a value; mend the cell"
    return None


def column_letters(column: int) -> str:
    """A spreadsheet's name for a column, which is counted from 0.

    >>> column_letters(0), column_letters(27)
    ('A', 'AB')
    """
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
