"""A data sheet's values and curves, and the choice of one formation among them.

A sheet may describe several formations, such as a 4-car and a 6-car train, each in a column or on a sheet of its own.
A formation is chosen by its name, or by its number of cars. What belongs to no formation holds for all of them.
"""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.cells import Grid, as_text
from linesim.inputs.formats.grids import read_grids
from linesim.inputs.line_workbook.sheets import sheet_name, sheets_of_part
from linesim.inputs.stock.sheet_curves import Curve, curves_in
from linesim.inputs.stock.sheet_labels import CARS, MASS, PLAIN_QUANTITIES
from linesim.inputs.stock.sheet_loads import load_in
from linesim.inputs.stock.sheet_resistance import lone_formulas
from linesim.inputs.value_sheets.entries import Entry, Sheet, entries_of, is_value, plain_words
from linesim.reading import TableUse
from linesim.wording.templates import counted

NUMBER_WORDS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve")
CAR_COUNT = re.compile(rf"\b(\d\d?|{'|'.join(NUMBER_WORDS)})[ \-–]?(?:cars?|coach(?:es)?|vehicles?|sections?)\b")
MOTORS_AND_TRAILERS = re.compile(r"\b(\d)m ?\+? ?(\d)t\b")


def cars_in(text: str) -> int | None:
    """The number of cars that a name gives.

    >>> cars_in("V300 6-car"), cars_in("Four cars"), cars_in("4M2T"), cars_in("Type A")
    (6, 4, 6, None)
    """
    words = plain_words(text)
    counts = {int(count) if count.isdigit() else NUMBER_WORDS.index(count) + 1 for count in CAR_COUNT.findall(words)}
    counts |= {int(motors) + int(trailers) for motors, trailers in MOTORS_AND_TRAILERS.findall(words)}
    return counts.pop() if len(counts) == 1 else None


def _holds_name(text: str, name: str) -> bool:
    """Whether the text holds this name as whole words."""
    text, name = (re.sub(r"\W+", " ", plain_words(words)).strip() for words in (text, name))
    return f" {name} " in f" {text} "


@dataclass(frozen=True)
class DataSheet:
    path: Path
    title: str
    entries: list[Entry]  # the `column` of each is its formation
    curves: list[Curve]
    words: str  # all its text

    @classmethod
    def read(cls, path: Path, findings: Findings) -> "DataSheet":
        grids = [grid for grid in sheets_of_part(read_grids(path, findings), "train") if grid.rows]
        entries: list[Entry] = []
        curves: list[Curve] = []
        for grid in grids:
            found, rest = curves_in(Sheet.of(grid))
            curves += found
            listed = [_with_formation(entry, grid) for entry in _entries(rest)]
            entries += listed
            findings.record(TableUse(grid.place, "train" if found or listed else "", row_count=len(grid.rows)))
        words = " | ".join(as_text(cell) for grid in grids for _, cells in grid.rows for cell in cells)
        return cls(path, _title_of(grids[0]) if grids else "", entries, curves, plain_words(words))

    @property
    def formations(self) -> list[str]:
        """The columns that give a mass. Any other column of values, such as one of tolerances, is no formation."""
        return list(dict.fromkeys(entry.column for entry in MASS.among(self.entries) if entry.column))

    def cars_of(self, formation: str) -> int | None:
        for entry in CARS.among([entry for entry in self.entries if entry.column in (formation, "")]):
            if is_value(entry.cell):
                return round(entry.number())
        return cars_in(formation) or (cars_in(self.title) if len(self.formations) < 2 else None)

    def chosen(self, name: str | None, cars: int | None) -> str:
        """The formation with this name, or else with these cars. It is empty if the sheet names none."""
        formations = self.formations
        if len(formations) < 2:
            return self._only_formation(name, cars)
        same_name, alike_name = [], []
        if name:
            same_name = [other for other in formations if _holds_name(other, name) and _holds_name(name, other)]
            alike_name = [other for other in formations if _holds_name(other, name) or _holds_name(name, other)]
        wanted_cars = cars or cars_in(name or "")
        same_cars = [other for other in formations if wanted_cars and self.cars_of(other) == wanted_cars]
        alike_name_and_same_cars = [other for other in alike_name if other in same_cars]
        # The strictest test that leaves exactly one formation decides.
        for fitting in (same_name, alike_name_and_same_cars, same_cars, alike_name):
            if len(fitting) == 1:
                return fitting[0]
        raise InputError(self._choice_wanted(name, cars))

    def _only_formation(self, name: str | None, cars: int | None) -> str:
        """It is refused if the name has another number of cars, unless `cars` says that the train is to be scaled."""
        formation = next(iter(self.formations), "")
        own_cars, named_cars = self.cars_of(formation), cars_in(name or "")
        if own_cars and named_cars and own_cars != named_cars and cars is None:
            raise InputError(
                f"{self.path}: it describes a train of {counted(own_cars, 'car')}, and not '{name}'; to scale it, "
                f'write {{ file = "{self.path.name}", cars = {named_cars} }} in place of the path'
            )
        return formation

    def _choice_wanted(self, name: str | None, cars: int | None) -> str:
        last = self.formations[-1]
        counts = [self.cars_of(formation) for formation in self.formations]
        choice = f"cars = {counts[-1]}" if counts[-1] and counts.count(counts[-1]) == 1 else f'name = "{last}"'
        cause = "nothing says which is meant"
        if cars or name:
            cause = "none alone fits " + (f"cars = {cars}" if cars else f"the name '{name}'")
        return (
            f"{self.path}: it describes {' and '.join(map(repr, self.formations))}, and {cause}; in place of the "
            f'path, write {{ file = "{self.path.name}", {choice} }}, or the same for another formation'
        )

    def entries_for(self, formation: str) -> list[Entry]:
        others = set(self.formations) - {formation}
        return [entry for entry in self.entries if entry.column not in others]

    def curves_for(self, formation: str) -> list[Curve]:
        return [curve for curve in self.curves if self._is_for(curve, formation)]

    def _is_for(self, curve: Curve, formation: str) -> bool:
        """Whether the curve's heading or title names this formation, or names none.

        A curve for "Type A long" holds the name "Type A" too, but is not for that formation.
        """
        for text in (curve.heading, curve.title):
            if named := [other for other in self.formations if _holds_name(text, other)]:
                names_a_longer_one = any(other != formation and _holds_name(other, formation) for other in named)
                return formation in named and not names_a_longer_one
            if cars_in(text) and self.cars_of(formation):
                return cars_in(text) == self.cars_of(formation)
        return True


def _title_of(grid: Grid) -> str:
    """The text of the first row, if that row has only one."""
    _, cells = grid.rows[0]
    texts = [as_text(cell) for cell in cells if cell != ""]
    return texts[0] if len(texts) == 1 else ""


def _entries(sheet: Sheet) -> list[Entry]:
    """The labels run down the sheet, or across it if more of them are known that way."""

    def known(entries: list[Entry]) -> int:
        return sum(bool(quantity.among(entries)) for quantity in (MASS, *PLAIN_QUANTITIES))

    down, across = entries_of(sheet), entries_of(sheet.turned())
    return (across if known(across) > known(down) + 1 else down) + lone_formulas(sheet)


def _with_formation(entry: Entry, grid: Grid) -> Entry:
    """A column that is headed by a load is part of the label. A sheet's name or a label may be the formation."""
    if load_in(entry.column) is not None and not cars_in(entry.column):
        entry = replace(entry, label=f"{entry.label} {entry.column}", column="")
    if not entry.column and (cars := cars_in(entry.label) or cars_in(sheet_name(grid))):
        return replace(entry, column=f"{cars}-car")
    return entry
