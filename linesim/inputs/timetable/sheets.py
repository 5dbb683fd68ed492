"""Finds the sheets of a file that hold the timetable, and tells its kind from their headers.

The kind is a headway plan, a stop-time table, or a planner's grid. Each may lie on several sheets. A sheet that is not
read gets a warning.
"""

from dataclasses import dataclass, replace
from enum import Enum, auto
from pathlib import Path
from typing import Final, NamedTuple

from linesim.errors import InputError, suggestion
from linesim.inputs.findings import Findings
from linesim.inputs.formats.cells import Cell, Grid
from linesim.inputs.formats.columns import Rows, Table
from linesim.inputs.formats.grids import is_workbook, read_grids
from linesim.inputs.formats.header_names import UNUSED, scenario_key
from linesim.inputs.formats.headers import header_key, header_match
from linesim.inputs.formats.naming import Naming
from linesim.inputs.formats.sizes import check_size, outlines
from linesim.inputs.formats.tables import rows_by_column
from linesim.inputs.limits import check_limit
from linesim.inputs.line_workbook.sheets import sheets_of_part
from linesim.inputs.network.station_names import StationNames
from linesim.inputs.network.synonyms import with_synonyms
from linesim.inputs.timetable.columns import HEADWAY_PLAN, STOP_TIMES
from linesim.inputs.timetable.grid_layout import has_stations_across
from linesim.inputs.timetable.grid_words import Meaning, meaning_of
from linesim.inputs.timetable.planners_grid import is_drawn, names_its_trips, times_per_stop
from linesim.reading import TableUse

TIMETABLE: Final = "timetable"  # in `[tables]` and `[columns]`, this name stands for any of the kinds
LEAST_SHARE_OF_COLUMNS = 0.4  # of a table's required columns, for a sheet to be taken as an attempt at that table
MOST_SHARE_IN_A_GRID = 0.5  # a grid's headings may include "station" and "trip"
HEADING_ROWS = 50
COLUMNS_SAMPLED = 30


class Kind(Enum):
    HEADWAY_PLAN = auto()
    STOP_TIMES = auto()
    GRID = auto()


TABLE_KINDS = (Kind.STOP_TIMES, Kind.HEADWAY_PLAN)


class TimetableSheets(NamedTuple):
    kind: Kind
    sheets: list[Grid]


@dataclass
class SheetFinder:
    path: Path
    names: StationNames
    naming: Naming
    findings: Findings

    def table(self, kind: Kind) -> Table:
        """The columns of a kind, with their usual names and the user's own."""
        table = with_synonyms(HEADWAY_PLAN if kind is Kind.HEADWAY_PLAN else STOP_TIMES)
        return self.naming.of(replace(table, name=TIMETABLE))

    def rows(self, kind: Kind, sheet: Grid) -> Rows:
        """The rows of a sheet that is a table.

        A stop-time table with linesim's own headers may be older than the usual names. A column such as `unit` must not
        start to name its vehicles, which could make the table wrong.
        """
        table = self.table(kind)
        if header_match(sheet, STOP_TIMES).share == 1:
            columns = (replace(column, synonyms=()) if column.name == "train" else column for column in table.columns)
            table = replace(table, columns=tuple(columns))
        return rows_by_column(sheet, table, self.path.name, self.findings)

    def are_named(self, sheets: list[Grid]) -> bool:
        """Whether `[tables]` has chosen these sheets."""
        return all(self.naming.table_named(sheet.name) == TIMETABLE for sheet in sheets)

    def find(self) -> TimetableSheets:
        """The file's kind, and the sheets to read. Every other sheet gets a warning."""
        self._refuse_if_too_large()
        sheets = self._candidates()
        if not sheets:
            raise InputError(f"{self.path}: the file is empty, or its sheets are hidden")
        chosen = self._chosen(sheets)
        for sheet in sheets:
            if all(sheet.place != other.place for other in chosen.sheets):
                self.findings.warn("sheet-not-read", sheet.place)
        if chosen.kind is Kind.GRID:
            self._check_own_words()
        return chosen

    def _chosen(self, sheets: list[Grid]) -> TimetableSheets:
        """The tables that have all their columns; else the grids; else the sheet that is most like a table."""
        best_share = {kind: max(self._share(sheet, kind) for sheet in sheets) for kind in TABLE_KINDS}
        kind = max(best_share, key=best_share.__getitem__)
        if tables := [sheet for sheet in sheets if self._is_table(sheet, kind)]:
            return TimetableSheets(kind, tables)
        if grids := [grid for grid in map(self._in_our_words, sheets) if self._is_grid(grid)]:
            return TimetableSheets(Kind.GRID, grids)
        if best_share[kind] < LEAST_SHARE_OF_COLUMNS:
            raise InputError(
                f"{self.path}: this is not a headway plan (from, to, start, end, headway_s), a stop-time table "
                "(trip, station, arrival, departure), or a grid of the network's stations and the trips' times"
            )
        closest = max(sheets, key=lambda sheet: self._share(sheet, kind))
        return TimetableSheets(kind, [closest])  # its reader names the columns that are missing

    def _candidates(self) -> list[Grid]:
        """The sheets that are not empty, and that belong to no other table."""
        sheets = [sheet for sheet in sheets_of_part(read_grids(self.path, self.findings), TIMETABLE) if sheet.rows]
        for theirs, ours in self.naming.tables.items():
            is_there = any(scenario_key(sheet.name) == scenario_key(theirs) for sheet in sheets)
            if ours == TIMETABLE and is_workbook(self.path) and not is_there:
                hint = suggestion(theirs, [sheet.name for sheet in sheets])
                raise InputError(f'[tables], "{theirs}": {self.path} has no such sheet{hint}')
        for sheet in sheets:
            self.findings.record(TableUse(sheet.place))
        free = [sheet for sheet in sheets if not self.findings.tables[sheet.place].read_as]
        return self.naming.sheets_for(TIMETABLE, free or sheets)

    def _check_own_words(self) -> None:
        """In a grid, a label may mean a kind of row or column, or a station."""
        for theirs, ours in self.naming.columns.get(TIMETABLE, {}).items():
            if meaning_of(ours) is None and ours not in self.names:
                hint = suggestion(ours, [*(column.name for column in STOP_TIMES.columns), UNUSED])
                self.findings.add(f"[columns.{TIMETABLE}], \"{theirs}\": a grid has no '{ours}'{hint}")

    def _share(self, sheet: Grid, kind: Kind) -> float:
        """The share of a kind's required columns that the sheet has."""
        return header_match(sheet, self.table(kind)).share

    def _is_table(self, sheet: Grid, kind: Kind) -> bool:
        return self._share(sheet, kind) == 1 and not (_has_columns_of_arrivals(sheet) and is_drawn(sheet, self.names))

    def _is_grid(self, sheet: Grid) -> bool:
        """A table that lacks only one of its columns must not pass for a grid."""
        if not is_drawn(sheet, self.names):
            return False
        if self._share(sheet, Kind.HEADWAY_PLAN) > MOST_SHARE_IN_A_GRID:
            return has_stations_across(sheet, self.names)
        is_like_table = self._share(sheet, Kind.STOP_TIMES) > MOST_SHARE_IN_A_GRID
        return not is_like_table or _has_columns_of_arrivals(sheet) or names_its_trips(sheet, self.names)

    def _in_our_words(self, sheet: Grid) -> Grid:
        """The sheet, with each label that `[columns.timetable]` explains replaced by its meaning."""
        ours = {header_key(theirs): meaning for theirs, meaning in self.naming.columns.get(TIMETABLE, {}).items()}
        if not ours:
            return sheet
        labels = {cell for _, cells in sheet.rows for cell in cells if isinstance(cell, str) and cell}
        meanings: dict[Cell, str] = {label: ours[header_key(label)] for label in labels if header_key(label) in ours}
        rows = [(number, [meanings.get(cell, cell) for cell in cells]) for number, cells in sheet.rows]
        return replace(sheet, rows=rows)

    def _refuse_if_too_large(self) -> None:
        """Count before reading, which is far quicker. The exact counts are checked again afterwards."""
        check_size(self.path, self.table(Kind.STOP_TIMES), rows=("station", "stop times"), distinct=("trip", "trips"))
        stop_times = 0
        for outline in outlines(self.path):
            rows = [(number, cells[:COLUMNS_SAMPLED]) for number, cells in outline.head.rows]
            corner = replace(outline.head, rows=rows)
            is_table = max(self._share(corner, kind) for kind in TABLE_KINDS) == 1
            if not is_table and is_drawn(corner, self.names):
                stop_times += outline.time_cells() // times_per_stop(corner, self.names)
        check_limit(self.path, "stop times", stop_times)


def _has_columns_of_arrivals(sheet: Grid) -> bool:
    """A stop-time table has one such column, and a grid may have one for each trip."""
    for _, cells in sheet.rows[:HEADING_ROWS]:
        if sum(meaning_of(cell) is Meaning.ARRIVALS and len(str(cell)) > 1 for cell in cells) > 1:
            return True
    return False
