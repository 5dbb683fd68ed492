"""Finds the trips among the columns of a grid's block.

A trip has one column of times, or a pair for its arrivals and departures. Other columns hold marks such as "arr",
kilometres, platforms, minutes from the start or notes. A row or column that is neither read nor a mere guide for the
eye gets a warning.
"""

from dataclasses import dataclass
from itertools import pairwise

from linesim.inputs.findings import Findings
from linesim.inputs.formats.cells import Cell, as_text, unreadable
from linesim.inputs.formats.times import is_clear_time
from linesim.inputs.network.station_names import StationNames
from linesim.inputs.timetable.grid_layout import GridPlaces
from linesim.inputs.timetable.grid_rows import NAME_ROWS, Block, GridRow, could_name_trips
from linesim.inputs.timetable.grid_words import (
    NO_STOP,
    TIME_MARKS,
    Meaning,
    could_be_time,
    meaning_of,
    time_or_none_s,
    without_time_mark,
)
from linesim.inputs.timetable.service_day import SMALL_HOURS_END_S
from linesim.units import MINUTE_S

LONGEST_LIKELY_RUN_S = 20 * MINUTE_S


@dataclass(frozen=True)
class TimeColumn:
    index: int  # from 0
    trip: str  # empty if it has no name
    vehicle: str | None
    mark: Meaning | None  # if its heading says that it holds only arrivals, or only departures


@dataclass(frozen=True)
class Headings:
    """The rows above a block that say something about its columns."""

    names: GridRow | None
    vehicles: GridRow | None
    marks: GridRow | None  # "arr" and "dep"
    guides: set[int]  # the columns that are headed "km", "platform" or the like
    unused: list[GridRow]


def headings_of(block: Block) -> Headings:
    timed_columns = {column for row in block.stations for column, cell in row.cells.items() if could_be_time(cell)}
    marks = next((row for row in block.headings if _is_row_of_marks(row, timed_columns)), None)
    candidates = _rows_that_could_name_trips(block, marks)
    names = _likeliest_row_of_names(candidates, timed_columns)
    below_names = [row for row in candidates if names is not None and row.number > names.number]
    vehicles = next((row for row in below_names if row.meaning is Meaning.VEHICLES), None)
    guides = set()
    for row in block.headings:
        if row is names or row is marks or row.meaning in (Meaning.STATIONS, None):
            guides |= {column for column, cell in row.cells.items() if meaning_of(cell) is Meaning.GUIDE}
    unused = [row for row in block.headings if _has_content(row, timed_columns) and row not in (names, vehicles, marks)]
    return Headings(names, vehicles, marks, guides, unused)


def _rows_that_could_name_trips(block: Block, marks: GridRow | None) -> list[GridRow]:
    """Those above the stations. If there are none, a row further down counts if its label says that it names trips."""
    above = [row for row in block.headings if row is not marks and could_name_trips(row, block.stations[:1])]
    return above or [row for row in block.others if row.meaning in (Meaning.TRIPS, Meaning.TRAIN_NUMBERS)]


def _likeliest_row_of_names(candidates: list[GridRow], timed_columns: set[int]) -> GridRow | None:
    """The row with the most different names wins. Then the one with the best label, and then the lowest."""

    def likelihood(row: GridRow) -> tuple[int, int, int]:
        return len(set(_cells_over_times(row, timed_columns))), -NAME_ROWS.index(row.meaning), row.number

    return max(candidates, key=likelihood, default=None)


def _has_content(row: GridRow, timed_columns: set[int]) -> bool:
    """Whether a row is more than a title, or than known headings such as "km"."""
    is_title = not row.label and len(row.cells) == 1 and timed_columns.isdisjoint(row.cells)
    return not is_title and any(meaning_of(cell) is None for cell in row.cells.values())


def _is_row_of_marks(row: GridRow, timed_columns: set[int]) -> bool:
    """Single letters are not enough, since trips may be named A and D."""
    cells = _cells_over_times(row, timed_columns)
    are_marks = bool(cells) and all(meaning_of(cell) in TIME_MARKS for cell in cells)
    return are_marks and (len(set(cells)) < len(cells) or any(len(as_text(cell)) > 2 for cell in cells))


def _cells_over_times(row: GridRow, timed_columns: set[int]) -> list[Cell]:
    cells = [cell for column, cell in row.cells.items() if column in timed_columns]
    return [cell for cell in cells if meaning_of(cell) is not Meaning.GUIDE]


def _text_at(row: GridRow | None, column: int) -> str:
    return " ".join(as_text(row.cells.get(column, "")).split()) if row else ""


def mark_columns(block: Block) -> list[int]:
    """The columns that say of each row whether it holds arrivals, departures or passing times."""
    columns = []
    for column in sorted({column for row in block.stations for column in row.cells}):
        cells = _filled_cells(block, column)
        if cells and all(meaning_of(cell) in TIME_MARKS for cell in cells):
            columns.append(column)
    return columns


def _filled_cells(block: Block, column: int) -> list[Cell]:
    return [cell for row in block.stations if (cell := row.cells.get(column, "")) not in NO_STOP]


def time_columns(
    block: Block, headings: Headings, places: GridPlaces, names: StationNames, findings: Findings
) -> list[TimeColumn]:
    filled = {column for row in block.stations for column in row.cells}
    named = set(headings.names.cells) if headings.names else set()
    trips_are_numbered = any(_is_numbered(_text_at(headings.names, index)) for index in named)
    columns = []
    for index in sorted((filled | named) - set(mark_columns(block))):
        heading, cells = _text_at(headings.names, index), _filled_cells(block, index)
        if index in headings.guides and not _are_times_of_day(cells, only_clear=True):
            continue
        if _is_trip(heading, cells, trips_are_numbered):
            columns.append(_time_column(index, headings))
        elif not _says_nothing(heading, cells, names) and not _text_at(headings.marks, index):
            kind = "grid-row-without-trip" if places.is_turned else "grid-column-not-read"
            findings.warn(kind, places.of_trip(index), text=heading or as_text(cells[0]))
    return columns


def _is_numbered(heading: str) -> bool:
    """As `3E01` is, and `Line 3 km` is not."""
    is_guide = any(meaning_of(word) is Meaning.GUIDE for word in heading.split())
    return not is_guide and any(letter.isdigit() for letter in heading)


def _is_trip(heading: str, cells: list[Cell], trips_are_numbered: bool) -> bool:
    """Under a name with a digit, numbers are times. Under another heading, they must look like a trip's times."""
    if not any(map(could_be_time, cells)):
        return False
    if _is_numbered(heading) or any(map(unreadable, cells)):
        return True
    if any(map(is_clear_time, cells)):
        is_unlike_a_name = trips_are_numbered or not heading or " " in heading
        counts_from_start = 0 in (time_or_none_s(cells[0]), time_or_none_s(cells[-1]))
        return not (is_unlike_a_name and counts_from_start and not _are_times_of_day(cells, only_clear=True))
    return _are_times_of_day(cells, only_clear=False)


def _are_times_of_day(cells: list[Cell], only_clear: bool) -> bool:
    """Whether the cells are too late to be minutes from the start, and too close together to be kilometres."""
    times_s = [time_s for cell in cells if (time_s := time_or_none_s(cell)) is not None]
    if not times_s or max(times_s) < SMALL_HOURS_END_S:
        return False
    if any(map(is_clear_time, cells)):
        return True
    are_close = all(abs(after - before) <= LONGEST_LIKELY_RUN_S for before, after in pairwise(times_s))
    return not only_clear and are_close and len(set(times_s)) > 1


def _says_nothing(heading: str, cells: list[Cell], names: StationNames) -> bool:
    """An empty column that names no trip, or one that only repeats the stations."""
    if not cells:
        return not heading or meaning_of(heading) is not None
    return all(as_text(cell) in names for cell in cells)


def _time_column(index: int, headings: Headings) -> TimeColumn:
    """Of a pair of columns for arrivals and departures, only one needs the trip's name above it."""
    name, mark = _text_at(headings.names, index), meaning_of(_text_at(headings.marks, index))
    vehicle = _text_at(headings.vehicles, index)
    _, _, last_word = name.rpartition(" ")
    if mark is None and len(last_word) > 1:  # the A of "Trip A" is part of the name
        name, mark = without_time_mark(name)
    elif mark in (Meaning.ARRIVALS, Meaning.DEPARTURES):
        partner = index + 1 if mark is Meaning.ARRIVALS else index - 1
        if meaning_of(_text_at(headings.marks, partner)) not in (mark, None):
            name = name or _text_at(headings.names, partner)
            vehicle = vehicle or _text_at(headings.vehicles, partner)
    return TimeColumn(index, name, vehicle or None, mark)
