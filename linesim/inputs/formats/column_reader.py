"""The cells of one column as values of the column's kind, within its range.

Some cells can be read only beside the others: `1,248` needs the column's decimal mark, and `0.3` as a time needs the
table's style of times. So a reader is made for a whole column, and then asked for one cell at a time.
"""

import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from linesim.errors import InputError
from linesim.inputs.findings import Findings, shown
from linesim.inputs.formats.cells import (
    DASHES,
    Cell,
    NumberWithUnit,
    UncomputedFormula,
    as_text,
    is_ditto,
    unreadable,
)
from linesim.inputs.formats.chainages import written_chainage_m
from linesim.inputs.formats.columns import Column
from linesim.inputs.formats.times import TimeStyle, as_time_s, note_time
from linesim.inputs.formats.units import KILOMETRES, ONE_IN, UNITS, Unit, unit_named
from linesim.inputs.formats.values import PLAIN_SIGNS, as_flag, as_number

CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b-\x1f]")
NUMBER_AND_UNIT = re.compile(r"(?P<number>.*\d)\s*(?P<unit>[%‰]|[^\W\d_]+(?:/[^\W\d_]+)?)")
RATIO = re.compile(
    r"(?P<sign>[+-]?)\s*1\s*(?:in|:|/)\s*(?P<run>-?\d[\d.,]*)\s*\(?(?P<sense>r|rise|rising|f|fall|falling)?\)?", re.I
)
PRODUCT = re.compile(r"(?P<count>\d\d?)\s*[x×X*]\s*(?P<each>\d[^x×X*]*)")  # as for rectifiers: 2 x 3.0
DURATION = re.compile(r"0?0:\d\d:\d\d(?:[.,]\d+)?")  # under an hour, and so not minutes and seconds
PARTS_IN_A_WHOLE = {"%": 100.0, "‰": 1000.0}


@dataclass(frozen=True)
class ColumnReader:
    column: Column
    decimal_mark: str | None
    time_style: TimeStyle | None
    holds_durations: bool  # see `shows_seconds`
    findings: Findings
    unit: Unit | None = None  # that the header gives

    def value(self, cell: Cell, place: Callable[[], str]) -> Any:
        """The cell's value, or the column's default for a blank. `place` is called only for a warning."""
        column = self.column
        if cell == "" or (column.kind != "text" and cell in DASHES):
            if column.required and not column.may_be_blank:
                raise InputError("a value is needed")
            return column.default
        if is_ditto(cell):
            raise InputError("a ditto mark needs a value above it")
        if column.kind == "text":
            return self._text(cell, place)
        if reason := unreadable(cell):
            raise InputError(reason)
        if column.kind == "flag":
            return as_flag(cell)
        if column.kind == "time":
            time_s = as_time_s(cell, self.time_style)
            note_time(cell, self.time_style, place(), self.findings)
            return time_s
        return self._in_range(self._number(cell, place))

    def _text(self, cell: Cell, place: Callable[[], str]) -> str:
        text = as_text(cell)
        if CONTROL_CHARACTER.search(text):
            raise InputError("the text holds a control character")
        # Text may start with "=", so only a workbook can tell that it is a formula.
        if isinstance(cell, UncomputedFormula) or (not text.startswith("=") and unreadable(cell)):
            self.findings.warn("no-value-as-text", place(), text=text)
        elif isinstance(cell, datetime.date):
            self.findings.warn("date-as-text", place(), text=text)
        return " ".join(text.split())

    def _number(self, cell: Cell, place: Callable[[], str]) -> float:
        if isinstance(cell, NumberWithUnit):
            return self._formatted_number(cell, place)
        if self.holds_durations and DURATION.fullmatch(str(cell)):
            return as_time_s(cell)
        if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
            raise InputError(f"'{cell}' is a date or a time, and not a number; format the cell as a number")
        if isinstance(cell, str) and (number := self._written_number(cell)) is not None:
            return number
        return self._in_header_unit(self._plain_number(cell, self.unit))

    def _plain_number(self, cell: Cell, unit: Unit | None) -> float:
        is_decimal_km = unit == KILOMETRES and isinstance(cell, str) and cell.count(",") + cell.count(".") == 1
        if is_decimal_km:  # no line has thousands of kilometres, so the one mark is the decimal one
            return as_number(str(cell).replace(",", "."))
        return as_number(cell, self.decimal_mark)

    def _in_header_unit(self, number: float) -> float:
        return self.unit.converted(number) if self.unit else number

    def _formatted_number(self, cell: NumberWithUnit, place: Callable[[], str]) -> float:
        """A number whose format shows a unit. Only a share's sign counts for more than the header's unit."""
        column = self.column
        if column.whole and cell.unit in PARTS_IN_A_WHOLE:
            return _share(cell.shown, cell.unit, column.whole)
        shown_unit = unit_named(cell.unit, column.unit)
        if shown_unit and (self.unit is None or column.kind == "chainage"):
            return shown_unit.converted(cell)
        if self.unit is None and column.unit:
            raise InputError(f"its format shows '{cell.unit}', which is not a unit of this column")
        if shown_unit is None or shown_unit != self.unit:
            self.findings.warn("unit-in-format", place(), unit=cell.unit, number=float(cell))
        return self._in_header_unit(as_number(float(cell)))

    def _written_number(self, text: str) -> float | None:
        """The value of a text that is more than a number: one with a unit, a chainage, a ratio or a product."""
        column = self.column
        if text.casefold() in column.zero_words:
            return 0.0
        if column.kind == "chainage" and (chainage_m := written_chainage_m(text, self.unit)) is not None:
            return chainage_m
        if column.unit == "permille" and (found := RATIO.fullmatch(text.translate(PLAIN_SIGNS))):
            return self._ratio_permille(found)
        if column.unit == "kw" and (found := PRODUCT.fullmatch(text)):
            return self._product_kw(found)
        if found := NUMBER_AND_UNIT.fullmatch(text):
            if column.whole and found["unit"] in PARTS_IN_A_WHOLE:
                return _share(as_number(found["number"].replace(",", ".")), found["unit"], column.whole)
            if unit := unit_named(found["unit"], column.unit):
                return unit.converted(self._plain_number(found["number"], unit))
        return None

    def _ratio_permille(self, ratio: re.Match[str]) -> float:
        """A gradient such as `1 in 40 F`."""
        permille = ONE_IN.converted(as_number(ratio["run"], self.decimal_mark))
        is_falling = ratio["sign"] == "-" or (ratio["sense"] or "").lower().startswith("f")
        return -permille if is_falling else permille

    def _product_kw(self, product: re.Match[str]) -> float:
        """A rating such as `2 x 3 MW`, or `2 x 3` under a header that gives the unit."""
        each_kw = self._written_number(product["each"])
        if each_kw is None and self.unit is None:
            raise InputError(f"'{product.string}' has no unit; put kW or MW in the header, or under [columns]")
        each_kw = each_kw or self._in_header_unit(as_number(product["each"], self.decimal_mark))
        return int(product["count"]) * each_kw

    def _in_range(self, number: float) -> float:
        column = self.column
        if not column.least <= number <= column.most:
            hint = f"; {column.hint}" if column.hint and number > 0 else ""
            value = shown(number)
            if self.unit and self.unit.factor != 1:
                value, hint = f"{value} {UNITS[column.unit][0].name}", f"; the column is read in {self.unit.name}"
            raise InputError(f"{value} is not between {shown(column.least)} and {shown(column.most)}{hint}")
        if column.kind == "count" and not number.is_integer():
            raise InputError(f"{shown(number)} is not a whole number")
        return int(number) if column.kind == "count" else number


def shows_seconds(cell: Cell) -> bool:
    """Whether the cell is a duration that was typed with its seconds. A spreadsheet takes `0:30` for 30 minutes."""
    text = str(cell)
    return DURATION.fullmatch(text) is not None and (isinstance(cell, str) or not text.endswith(":00"))


def _share(number: float, sign: str, whole: float) -> float:
    """A percentage or a per mille, in a column where `whole` stands for 100%."""
    return float(f"{number * whole / PARTS_IN_A_WHOLE[sign]:.15g}")
