"""Which way a planner's grid is laid out.

Most grids have stations down and trips across. One that has stations across and trips down is turned, so that one
reader serves both. Messages still name the rows and columns of the sheet as the user sees it.
"""

from collections import defaultdict
from typing import NamedTuple

from linesim.inputs.formats.cells import Cell, Grid, cleaned_row, column_letters
from linesim.inputs.network.station_names import StationNames
from linesim.inputs.timetable.grid_rows import ROWS_SEARCHED
from linesim.inputs.timetable.grid_words import could_be_time, meaning_of, without_time_mark


class GridPlaces(NamedTuple):
    """Names for places in a grid that has its stations down. Its rows count from 1, and its columns from 0."""

    source: str
    is_turned: bool

    def of_station(self, row: int) -> str:
        return f"{self.source}, column {column_letters(row - 1)}" if self.is_turned else f"{self.source}, row {row}"

    def of_trip(self, column: int) -> str:
        where = f"row {column + 1}" if self.is_turned else f"column {column_letters(column)}"
        return f"{self.source}, {where}"

    def of_cell(self, row: int, column: int, trip: str) -> str:
        if self.is_turned:
            return f"{self.of_trip(column)}, column {column_letters(row - 1)}"
        return f"{self.of_station(row)}, column '{trip or column_letters(column)}'"


def with_stations_down(sheet: Grid, names: StationNames) -> tuple[Grid, GridPlaces]:
    is_turned = has_stations_across(sheet, names)
    return (_turned(sheet) if is_turned else sheet), GridPlaces(sheet.place, is_turned)


def has_stations_across(sheet: Grid, names: StationNames) -> bool:
    """Whether a row with times below it names more stations than any column with times beside it does.

    Both are counted, since a grid may also list each trip's origin, or name its trips like stations.
    """
    rows = _stations_and_times(sheet, names)
    most_in_a_row = _most_stations_above_times(rows)
    return most_in_a_row >= 2 and most_in_a_row > _most_stations_beside_times(rows)


class _RowContent(NamedTuple):
    stations: dict[int, str]  # by column
    timed_columns: set[int]


def _stations_and_times(sheet: Grid, names: StationNames) -> list[_RowContent]:
    rows = [cells for _, cells in sheet.rows[:ROWS_SEARCHED]]
    texts = {cell for cell in set().union(*rows) if isinstance(cell, str)}
    station_of: dict[Cell, str] = {text: name for text in texts if (name := _station_named(text, names))}
    contents = []
    for cells in rows:
        stations = {column: station_of[cell] for column, cell in enumerate(cells) if cell in station_of}
        timed_columns = {column for column, cell in enumerate(cells) if column not in stations and could_be_time(cell)}
        contents.append(_RowContent(stations, timed_columns))
    return contents


def _most_stations_above_times(rows: list[_RowContent]) -> int:
    """In any one row."""
    most = 0
    timed_below: set[int] = set()
    for row in reversed(rows):
        most = max(most, len({name for column, name in row.stations.items() if column in timed_below}))
        timed_below |= row.timed_columns
    return most


def _most_stations_beside_times(rows: list[_RowContent]) -> int:
    """In any one column."""
    by_column: dict[int, set[str]] = defaultdict(set)
    for row in rows:
        if row.timed_columns:
            for column, name in row.stations.items():
                by_column[column].add(name)
    return max(map(len, by_column.values()), default=0)


def _station_named(text: str, names: StationNames) -> str | None:
    """The marks "a" and "d" are not taken for the stations A and D."""
    name = text if text in names else without_time_mark(text)[0]
    is_mark = meaning_of(name) is not None and name.islower()
    return name.casefold() if name in names and not is_mark else None


def _turned(sheet: Grid) -> Grid:
    """The sheet with rows for columns. Titles are left out, since they would become part of the first column."""
    body = {number: cells for number, cells in sheet.rows if not _is_title(cells)}
    height, width = max(body), max(map(len, body.values()))
    columns: list[list[Cell]] = [[""] * height for _ in range(width)]
    for number, cells in body.items():
        for column, cell in enumerate(cells):
            columns[column][number - 1] = cell
    rows = [(index + 1, cleaned_row(cells)) for index, cells in enumerate(columns)]
    return Grid(sheet.place, [(number, cells) for number, cells in rows if cells], sheet.delimiter)


def _is_title(cells: list[Cell]) -> bool:
    filled = [cell for cell in cells if cell != ""]
    return len(filled) == 1 and not could_be_time(filled[0])
