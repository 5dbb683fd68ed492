"""The effort curves of a data sheet: a column of speeds, and beside it a column for each force.

The table may be on a sheet of its own or anywhere beside the list of values, and its speeds may run down or across.
"""

import math
import re
from contextlib import suppress
from itertools import count, takewhile
from typing import NamedTuple

from linesim.errors import Faults, InputError
from linesim.inputs.formats.cells import Cell, as_text, unreadable
from linesim.inputs.formats.values import as_number
from linesim.inputs.stock.sheet_labels import ELECTRIC_BRAKE, TRACTIVE
from linesim.inputs.value_sheets.entries import Sheet, Spot, is_value, plain_words, unit_in
from linesim.inputs.value_sheets.sheet_keys import rounded
from linesim.inputs.value_sheets.units import FORCE, SPEED, Dimension, is_plain_unit, plain_unit

SPEED_HEADING = re.compile(r"((train )?speed|velocity|v)\b ?(in |, ?)?[(\[]?(km/h|kph|m/s|mph)?[)\]]?|km/h|mph")
BRAKING = rf"brak|\bbe\b|{ELECTRIC_BRAKE}"
NOT_THE_MOTORS = r"resist|friction|mechanical|pneumatic|emergency|total|service|adhesion|current|power|continuous"


class Curve(NamedTuple):
    sheet: Sheet
    heading: str  # with the cells above and below it that belong to it
    title: str  # of the table
    spot: Spot  # of the heading
    speed_heading: str
    speed_column: int
    rows: list[int]

    @property
    def place(self) -> str:
        return self.sheet.place(self.spot)

    @property
    def table(self) -> str | None:
        """The train's table that this curve belongs in, if any. The title decides for a heading such as "Force"."""
        words = plain_words(self.heading)
        if re.search(NOT_THE_MOTORS, words):
            return None
        if re.search(BRAKING, words):
            return "braking"
        if re.search(TRACTIVE, words):
            return "traction"
        return _table_in_title(self.title) if re.search("force|effort|kn", words) else None

    def points(self, faults: Faults) -> list[list[float]]:
        """Pairs of km/h and kN. A braking force may be written with a minus sign."""
        speed_factor = kn_factor = 1.0
        with faults.caught(self.sheet.place(Spot(self.spot.row, self.speed_column))):
            speed_factor = _factor(self.speed_heading, "", SPEED)
        with faults.caught(self.place):
            kn_factor = _factor(self.heading, self.title, FORCE)
        points: list[list[float]] = []
        previous_kmh = -math.inf
        for row in self.rows:
            if Spot(row, self.spot.column) not in self.sheet.cells:
                continue
            speed = self._number(Spot(row, self.speed_column), faults)
            force = self._number(Spot(row, self.spot.column), faults)
            if speed is None or force is None:
                continue
            speed_kmh = rounded(speed * speed_factor)
            if speed_kmh <= previous_kmh:
                faults.add(f"{self.sheet.place(Spot(row, self.speed_column))}: the speeds of a curve must rise")
                continue
            force = abs(force) if self.table == "braking" else force
            points.append([speed_kmh, rounded(force * kn_factor)])
            previous_kmh = speed_kmh
        return points

    def _number(self, spot: Spot, faults: Faults) -> float | None:
        cell = self.sheet.cells.get(spot, "")
        with faults.caught(self.sheet.place(spot)):
            if reason := unreadable(cell):
                raise InputError(reason)
            return as_number(cell, self.sheet.decimal_mark if isinstance(cell, str) else ".")
        return None


def _table_in_title(title: str) -> str | None:
    """A title that names both traction and braking does not say which one a curve is."""
    words = plain_words(title)
    is_braking, is_traction = bool(re.search(BRAKING, words)), bool(re.search(TRACTIVE, words))
    if re.search(NOT_THE_MOTORS, words) or is_braking == is_traction:
        return None
    return "braking" if is_braking else "traction"


def _factor(heading: str, title: str, dimension: Dimension) -> float:
    for unit in (unit_in(heading), *reversed(heading.split()), unit_in(title)):
        if plain_unit(unit) in dimension.factors:
            return dimension.factors[plain_unit(unit)]
    raise InputError(f"'{heading}' has no unit that is known here; add one, such as ({dimension.unit})")


def curves_in(sheet: Sheet) -> tuple[list[Curve], Sheet]:
    """The sheet's curves, and the sheet without their cells."""
    down, rest = _curves_with_speeds_down(sheet)
    across, turned_rest = _curves_with_speeds_down(rest.turned())
    return down + across, turned_rest.turned()


def _curves_with_speeds_down(sheet: Sheet) -> tuple[list[Curve], Sheet]:
    curves: list[Curve] = []
    for spot, cell in sorted(sheet.cells.items()):
        is_taken = spot not in sheet.cells  # by a table that was found before
        if not is_taken and _is_speed_heading(cell) and (found := _table_at(sheet, spot)):
            curves += found
            columns = [spot.column, *(curve.spot.column for curve in found)]
            rows = range(spot.row, found[0].rows[-1] + 1)
            sheet = sheet.without({Spot(row, column) for row in rows for column in columns})
    return curves, sheet


def _is_speed_heading(cell: object) -> bool:
    return isinstance(cell, str) and SPEED_HEADING.fullmatch(plain_words(cell)) is not None


def _table_at(sheet: Sheet, corner: Spot) -> list[Curve]:
    """The curves beside this heading of speeds. There are none unless numbers follow below it."""
    cells = sheet.cells
    below = cells.get(Spot(corner.row + 1, corner.column), "")
    has_second_row = below in ("", cells[corner]) or (isinstance(below, str) and is_plain_unit(below))
    heading_rows = range(corner.row, corner.row + (2 if has_second_row else 1))

    def heading_of(column: int) -> str:
        return " ".join(dict.fromkeys(as_text(cells.get(Spot(row, column), "")) for row in heading_rows)).strip()

    def is_force_column(column: int) -> bool:
        return bool(heading_of(column)) and not _is_speed_heading(cells.get(Spot(corner.row, column)))

    columns = list(takewhile(is_force_column, count(corner.column + 1)))
    rows = _rows_of_numbers(sheet, heading_rows.stop, [corner.column, *columns])
    has_headings = not any(is_value(cells.get(Spot(corner.row, column), "")) for column in columns)
    if not has_headings or not _spans_speeds([cells.get(Spot(row, corner.column), "") for row in rows]):
        return []
    above = {column: cells.get(Spot(corner.row - 1, column), "") for column in columns}
    curves = []
    for column in columns:
        heading = f"{as_text(above[column])} {heading_of(column)}".strip()
        spot, title = Spot(corner.row, column), _title(sheet, corner)
        curves.append(Curve(sheet, heading, title, spot, heading_of(corner.column), corner.column, rows))
    return curves if any(curve.table for curve in curves) else []


def _spans_speeds(cells: list[Cell]) -> bool:
    """A curve covers a wide range of speeds. The top speeds of several formations, side by side, do not."""
    speeds = []
    for cell in cells:
        with suppress(InputError):
            speeds.append(as_number(cell))
    return bool(speeds) and min(speeds) < max(speeds) / 2


def _rows_of_numbers(sheet: Sheet, first_row: int, columns: list[int]) -> list[int]:
    """Up to the first row with no number. An empty row between two rows of numbers does not end the table."""
    rows: list[int] = []
    for row in sorted({spot.row for spot in sheet.cells if spot.row >= first_row and spot.column in columns}):
        has_gap = row > (rows[-1] + 1 if rows else first_row)
        deciding = columns[:1] if has_gap else columns
        if not any(is_value(sheet.cells.get(Spot(row, column), "")) for column in deciding):
            break
        rows.append(row)
    return rows


def _title(sheet: Sheet, corner: Spot) -> str:
    """The lines of text just above the table, or else the sheet's name."""
    upright = sheet.turned() if sheet.is_turned else sheet
    first_row = corner.column if sheet.is_turned else corner.row
    lines = [cells for row, cells in upright.rows().items() if row < first_row]
    titles = [as_text(*cells.values()) for cells in lines[-2:] if len(cells) == 1]
    _, _, sheet_name = sheet.source.partition(", sheet ")
    return " | ".join([*titles, sheet_name])
