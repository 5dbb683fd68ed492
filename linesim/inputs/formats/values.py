"""One cell as a number or a truth value.

People write numbers with a decimal point or a decimal comma, and some group the thousands. `1,248` could be either, so
it is read only where the other cells of its column show which mark is the decimal one.
"""

import math
import re
from collections.abc import Mapping, Sequence

from linesim.errors import InputError
from linesim.inputs.formats.cells import Cell, as_text
from linesim.inputs.formats.times import as_time_s, past_midnight

__all__ = ["Cell", "as_flag", "as_number", "as_text", "as_time_s", "decimal_mark", "decimal_marks", "past_midnight"]

PLAIN_SIGNS = str.maketrans("−–－＋．，", "---+.,")  # as word processors and East Asian keyboards write them
PLAIN_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")
COULD_BE_THOUSANDS = re.compile(r"(?P<whole>[+-]?[1-9]\d{0,2})(?P<mark>[.,])(?P<part>\d{3})")
ENDS_IN_DECIMALS = re.compile(r"[+-]?[\d.,' \u00a0\u202f]*\d(?P<mark>[.,])\d+")
GROUPED = re.compile(
    r"(?P<whole>[+-]?[1-9]\d{0,2}(?P<group>[.,' \u00a0\u202f’])\d{3}(?:(?P=group)\d{3})*)"
    r"(?:(?!(?P=group))[.,](?P<decimals>\d+))?"
)
DIGITS_AND_MARKS = re.compile(r"[+-]?[.,]?\d[\d.,' \u202f]*")
TRUE, FALSE = {"yes", "y", "true", "1", "x", "có"}, {"no", "n", "false", "0", "không"}


def decimal_mark(cell: Cell) -> str | None:
    """The mark that this cell shows to be a decimal one, if it does."""
    if not isinstance(cell, str) or not (found := ENDS_IN_DECIMALS.fullmatch(cell)):
        return None
    if COULD_BE_THOUSANDS.fullmatch(cell) or cell.count(found["mark"]) > 1:
        return None
    return found["mark"]


def decimal_marks(columns: Mapping[str, Sequence[Cell]], delimiter: str) -> dict[str, str | None]:
    """The decimal mark of each column of numbers, or None where it is in doubt.

    A comma counts only where the column itself shows it. A point is the default, unless there is a sign of commas: in
    another column, or in a table with semicolons that shows no mark at all.
    """
    seen = {name: set(map(decimal_mark, cells)) - {None} for name, cells in columns.items()}
    in_table = set().union(*seen.values())
    may_use_commas = "," in in_table or (delimiter == ";" and not in_table)
    default = None if may_use_commas else "."
    return {name: marks.pop() if len(marks) == 1 else default for name, marks in seen.items()}


def as_number(cell: Cell, mark: str | None = ".") -> float:
    """`mark` is the column's decimal mark, or None where the table leaves it open."""
    if isinstance(cell, bool) or not isinstance(cell, str | int | float):
        raise InputError(f"'{cell}' is not a number")
    text = str(cell).translate(PLAIN_SIGNS)
    if isinstance(cell, str) and (found := COULD_BE_THOUSANDS.fullmatch(text)) and found["mark"] != mark:
        whole, part = found["whole"], found["part"]
        raise InputError(f"'{cell}' is ambiguous: write {whole}{part} for thousands, or {text}0 for a decimal")
    if not PLAIN_NUMBER.fullmatch(text.replace(",", ".")):
        grouped = GROUPED.fullmatch(text)
        if grouped is None:
            raise InputError(f"'{cell}' is not a number")
        text = grouped["whole"].replace(grouped["group"], "") + "." + (grouped["decimals"] or "0")
    number = float(text.replace(",", "."))
    if not math.isfinite(number):
        raise InputError(f"'{cell}' is not a finite number")
    return number


def is_plain_number(cell: Cell) -> bool:
    """Whether the cell is a number other than 0 that shows no unit."""
    if isinstance(cell, str):
        return DIGITS_AND_MARKS.fullmatch(cell.translate(PLAIN_SIGNS)) is not None and bool(cell.strip("0.,"))
    return type(cell) in (int, float) and cell != 0


def as_flag(cell: Cell) -> bool:
    text = as_text(cell).casefold()
    if text not in TRUE | FALSE:
        raise InputError(f"'{cell}' is neither yes nor no")
    return text in TRUE
