"""Cuts a sheet into the blocks of a planner's grid.

A block is a list of stations with their times, under the rows that name its trips. Blocks may stand side by side, each
with its own column of stations, or one below the other. Other rows, such as platforms or a passing point, may lie
between two stations and do not end the block.
"""

from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise, takewhile

from linesim.inputs.formats.cells import Cell, Grid, as_text, cell_at, is_ditto
from linesim.inputs.formats.times import is_clear_time
from linesim.inputs.network.station_names import StationNames
from linesim.inputs.timetable.grid_words import (
    NO_STOP,
    TIME_MARKS,
    TRAIN_CHOICES,
    Meaning,
    could_be_time,
    meaning_of,
    time_or_none_s,
    without_time_mark,
)
from linesim.units import HOUR_S

ROWS_SEARCHED = 200
NAME_ROWS = (Meaning.TRIPS, Meaning.TRAIN_NUMBERS, Meaning.STATIONS, None, Meaning.VEHICLES)  # the likeliest first


@dataclass(frozen=True)
class GridRow:
    number: int
    label: str  # the cell in the column of stations
    cells: dict[int, Cell]  # the other filled cells, by column from 0
    is_station: bool
    meaning: Meaning | None  # of the label; for a station, of a mark such as "arr" after its name


@dataclass
class Block:
    headings: list[GridRow]  # the rows above the first station
    stations: list[GridRow]
    others: list[GridRow] = field(default_factory=list)  # between the stations, or below the sheet's last one


def station_columns(sheet: Grid, names: StationNames) -> list[int]:
    """The columns that list stations, one for each of the blocks that stand side by side.

    A further column starts a block only if it has times on both sides. So one that only repeats the stations, as at
    the right edge of a wide sheet, is left out.
    """
    rows = [cells for _, cells in sheet.rows[:ROWS_SEARCHED] if any(map(could_be_time, cells))]
    width = max(map(len, rows), default=0)
    stations_by_column = _stations_by_column(rows, width, names)
    chosen: list[int] = []
    for column in _likeliest_columns(stations_by_column, rows):
        its_rows = [cells for cells in rows if as_text(cell_at(cells, column)) in stations_by_column[column]]
        is_first = not chosen
        if is_first or (_has_times(its_rows, chosen[-1] + 1, column) and _has_times(its_rows, column + 1, width)):
            chosen.append(column)
    return chosen


def _stations_by_column(rows: list[list[Cell]], width: int, names: StationNames) -> dict[int, list[str]]:
    """The cells that name a station, in each column that has at least two of them, and more of them than times."""
    texts = {as_text(cell) for cell in set().union(*rows)}
    station_labels = {text for text in texts if text in names or without_time_mark(text)[0] in names}
    by_column = {}
    for column in range(width):
        column_cells = [cell_at(cells, column) for cells in rows]
        stations = [text for text in map(as_text, column_cells) if text in station_labels]
        if len(stations) >= 2 and len(stations) > sum(map(is_clear_time, column_cells)):
            by_column[column] = stations
    return by_column


def _likeliest_columns(stations_by_column: dict[int, list[str]], rows: list[list[Cell]]) -> list[int]:
    """The columns that name stations in words; else those that are headed "Station"; else only the first.

    A column of platforms, of kilometres, or of the marks "a" and "d", may happen to equal some stations' ids.
    """
    columns = list(stations_by_column)
    in_words = [column for column in columns if not all(map(_is_number_or_mark, stations_by_column[column]))]
    headed = [column for column in columns if _is_headed_as_stations(column, rows)]
    return in_words or headed or columns[:1]


def _is_headed_as_stations(column: int, rows: list[list[Cell]]) -> bool:
    return any(meaning_of(cell_at(cells, column)) is Meaning.STATIONS for cells in rows)


def _is_number_or_mark(text: str) -> bool:
    return could_be_time(text) or meaning_of(text) in TIME_MARKS


def _has_times(rows: list[list[Cell]], first_column: int, end_column: int) -> bool:
    return any(could_be_time(cell) for cells in rows for cell in cells[first_column:end_column])


def blocks_of(sheet: Grid, names: StationNames) -> list[Block]:
    """Each column of stations owns the columns up to the next one. The first also owns those on its left."""
    columns = station_columns(sheet, names)
    width = max(len(cells) for _, cells in sheet.rows)
    blocks = []
    for column, next_column in pairwise([*columns, width]):
        owned = range(0 if column == columns[0] else column, next_column)
        blocks += _stacked_blocks(_grid_rows(sheet, column, owned, names))
    return blocks


def _grid_rows(sheet: Grid, station_column: int, owned: range, names: StationNames) -> list[GridRow]:
    rows: list[GridRow] = []
    last_station = None
    for number, all_cells in sheet.rows:
        cells = {column: cell for column, cell in enumerate(all_cells) if column in owned and cell != ""}
        label = as_text(cells.pop(station_column, ""))
        row = _labelled_row(number, "" if is_ditto(label) else label, cells, names)
        if row.meaning in TRAIN_CHOICES:
            row = replace(row, cells=_filled_across(sheet.spread(number, all_cells), station_column, owned))
        if not row.label and last_station is not None and _is_second_row_of(last_station, row):
            row = replace(row, label=last_station.label, is_station=True, meaning=None)
        if row.is_station:
            last_station = row
        elif row.meaning is not Meaning.GUIDE:
            last_station = None
        if cells or (row.label and not row.is_station):
            rows.append(row)
    return rows


def _filled_across(all_cells: list[Cell], station_column: int, owned: range) -> dict[int, Cell]:
    """A row's values, in which a ditto mark stands for the value before it."""
    cells: dict[int, Cell] = {}
    before: Cell = ""
    for column, cell in enumerate(all_cells):
        if column in owned and column != station_column and cell != "" and meaning_of(cell) not in TRAIN_CHOICES:
            cells[column] = before if is_ditto(cell) else cell
            before = cells[column]
    return cells


def _labelled_row(number: int, label: str, cells: dict[int, Cell], names: StationNames) -> GridRow:
    if label in names:
        return GridRow(number, label, cells, True, None)
    name, mark = without_time_mark(label)
    if name in names:
        return GridRow(number, name, cells, True, mark)
    if label or not cells:
        return GridRow(number, label, cells, False, meaning_of(label))
    # With no label, the first cell may stand for one. A heading of a column, such as "km" or "arr", does not.
    meaning = meaning_of(next(iter(cells.values())))
    is_label = meaning in (Meaning.TRIPS, Meaning.TRAIN_NUMBERS, Meaning.VEHICLES, *TRAIN_CHOICES)
    return GridRow(number, label, cells, False, meaning if is_label else None)


def _is_second_row_of(station: GridRow, row: GridRow) -> bool:
    """A station's name is often written only once for its arrival and its departure."""
    has_mark = any(meaning_of(cell) in TIME_MARKS for cell in row.cells.values())
    return row.meaning is None and (holds_times(row, [station]) or (has_mark and len(row.cells) == 1))


def holds_times(row: GridRow, stations: list[GridRow]) -> bool:
    """Whether a row holds times. A number such as 0620 counts only if it is near a station's time in its column."""
    for column, cell in row.cells.items():
        time_s = time_or_none_s(cell)
        if time_s is None:
            continue
        if is_clear_time(cell) and not _is_like_trip_name(cell):
            return True
        for station in stations:
            station_s = time_or_none_s(station.cells.get(column, ""))
            if station_s is not None and abs(time_s - station_s) <= HOUR_S / 2:
                return True
    return False


def _is_like_trip_name(cell: Cell) -> bool:
    """2H15 names a trip, and 2h15 is a time. Capitals in the last two places may be AM or PM."""
    return any(letter.isupper() for letter in as_text(cell)[:-2])


def could_name_trips(row: GridRow, stations: list[GridRow]) -> bool:
    if row.meaning not in NAME_ROWS or all(cell in NO_STOP for cell in row.cells.values()):
        return False
    return row.meaning is not None or not holds_times(row, stations)


def _stacked_blocks(rows: list[GridRow]) -> list[Block]:
    """Cut the rows into blocks, from the top down.

    Lists of stations alternate with other rows. Those rows either head a new block, or lie within the current one.
    """
    blocks: list[Block] = []
    between: list[GridRow] = []  # the rows since the last station
    for are_stations, group in groupby(rows, key=lambda row: row.is_station):
        if not are_stations:
            between = list(group)
            continue
        stations = list(group)
        if not blocks:
            blocks.append(Block(between, stations))
        elif _starts_block(blocks[-1], between, stations):
            footer = _footer(blocks[-1], between)
            blocks[-1].others += footer
            blocks.append(Block(between[len(footer) :], stations))
        else:
            blocks[-1].stations += stations
            blocks[-1].others += [row for row in between if not _repeats_heading(blocks[-1], row)]
        between = []
    if blocks:
        blocks[-1].others += between
    return blocks


def _footer(block: Block, between: list[GridRow]) -> list[GridRow]:
    """The rows of stock or loads right under a block belong to it, unless it has such a row among its headings."""
    above = {row.meaning for row in block.headings}
    return list(takewhile(lambda row: row.meaning in TRAIN_CHOICES and row.meaning not in above, between))


def _starts_block(block: Block, between: list[GridRow], stations: list[GridRow]) -> bool:
    """Whether the rows between two lists of stations are the headings of new trips."""
    name_rows = [row for row in between if could_name_trips(row, [block.stations[-1], stations[0]])]
    if name_rows and _lists_stations_again(block, stations):
        return True
    heading_labels = {row.label for row in block.headings if row.cells}
    trip_count = sum(map(is_clear_time, stations[0].cells.values()))
    for row in name_rows:
        is_like_heading = row.label in heading_labels and len(set(row.cells.values())) >= trip_count
        if (row.meaning is not None or is_like_heading) and not _repeats_heading(block, row):
            return True
    return False


def _lists_stations_again(block: Block, stations: list[GridRow]) -> bool:
    earlier = {row.label for row in block.stations} - {block.stations[-1].label}
    first_two = list(dict.fromkeys(row.label for row in stations))[:2]
    return len(first_two) == 2 and not earlier.isdisjoint(first_two)


def _repeats_heading(block: Block, row: GridRow) -> bool:
    """As at the top of each printed page."""
    return any((row.label, row.cells) == (heading.label, heading.cells) for heading in block.headings)
