"""Finds the readings in a sheet, whichever way the sheet is laid out.

A sheet is long (a column names each row's meter), wide (a column for each meter), or has a row for each day and a
column for each time. The stamp's columns are known by what they hold, and the other columns by their headers. Every
layout becomes one list of entries, whose cells are not yet interpreted.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from linesim.errors import InputError, suggestion
from linesim.inputs.findings import Findings
from linesim.inputs.formats.cells import Cell, Grid, as_text, cell_at, column_letters
from linesim.inputs.formats.times import is_clear_time
from linesim.inputs.formats.values import is_plain_number
from linesim.inputs.meter_readings import headers
from linesim.inputs.meter_readings.headers import WHOLE_LINE, MeterNames, Unit, says
from linesim.inputs.meter_readings.stamps import TIME_RANGE, clock_in, is_date, is_serial

START, END = "start", "end"
ROWS_SAMPLED = 300
FEWEST_TIME_COLUMNS = 24  # in a sheet with a row for each day
MOST_LABELS = 12  # different texts in a column that says which quantity a row holds
WITH_EXPONENT = re.compile(r"\d[.,]\d+[eE][+-]\d+")


class Entry(NamedTuple):
    row: int
    column: int
    date: Cell
    time: Cell  # the same cell as `date`, if one column holds both
    meter: str
    unit: Unit | None
    value: Cell


class Sheet(NamedTuple):
    grid: Grid
    entries: list[Entry]
    stamped_at: str | None  # START or END, if a header says so
    is_utc: bool  # whether a header says so

    def place(self, entry: Entry) -> str:
        return f"{self.grid.place}, row {entry.row}, column {column_letters(entry.column)}"


def sheet_of(grid: Grid, names: MeterNames, findings: Findings) -> Sheet | None:
    """The sheet's entries, or None if it has no dated rows under a header."""
    first = _first_row_of_readings(grid)
    return _Layout(grid, first, names, findings).sheet() if first else None


def _first_row_of_readings(grid: Grid) -> int | None:
    """The first row with a date and a number. A title may have both, so the next row must start a date there too."""
    rows = [cells for _, cells in grid.rows[:ROWS_SAMPLED]]
    for index in range(1, len(rows)):
        above, cells = rows[index - 1], rows[index]
        below = rows[index + 1] if index + 1 < len(rows) else cells
        dated = _dated_columns(cells, header_rows=rows[max(index - 2, 0) : index])
        dates_go_on = any(is_date(cell_at(below, column)) or cell_at(below, column) == "" for column in dated)
        is_under_header = len(above) > 1 and not _is_value(above[0])
        if dates_go_on and is_under_header:
            beside_date = [cell for column, cell in enumerate(cells) if column != dated[0]]
            if any(map(_is_value, beside_date + below)):
                return index
    return None


def _dated_columns(cells: list[Cell], header_rows: list[list[Cell]]) -> list[int]:
    """The columns in which a row has a date. A serial number is one only under a header that says so."""

    def is_headed_as_stamp(column: int) -> bool:
        return any(headers.names_stamp(cell_at(header, column)) for header in header_rows)

    dated = [column for column, cell in enumerate(cells) if is_date(cell)]
    return [column for column in dated if not is_serial(cells[column]) or is_headed_as_stamp(column)]


def _is_value(cell: Cell) -> bool:
    text = as_text(cell)
    is_zero = text != "" and not text.strip("0.,")
    return is_plain_number(cell) or is_zero or WITH_EXPONENT.fullmatch(text) is not None


def _is_written_time(cell: Cell) -> bool:
    """Whether the cell has a time that could not be a reading, or the number of a meter."""
    return not is_serial(cell) and _is_time(cell)


def _is_time(cell: Cell) -> bool:
    if not is_date(cell):
        return is_clear_time(cell) or TIME_RANGE.fullmatch(as_text(cell)) is not None
    try:
        return clock_in(cell) is not None
    except InputError:
        return True  # the fault is named when the row is read


class _StampColumns(NamedTuple):
    date: int
    time: int | None  # None in a sheet with a row for each day, where each value's header is its time
    taken: set[int]  # these two, and any others with dates or times, such as the ends of the intervals


@dataclass
class _Layout:
    grid: Grid
    first: int  # the index of the first row of readings
    names: MeterNames
    findings: Findings

    def __post_init__(self) -> None:
        self.rows = self.grid.rows[self.first :]
        above = [self.grid.spread(number, cells) for number, cells in self.grid.rows[: self.first]]
        self.header = above.pop()
        if above and len(above[-1]) > 2 and not any(self.names.meter_in(cell) for cell in self.header):
            self._join_header(above[-1])
        self.title = " ".join([self.grid.name, *(as_text(cell) for cells in above for cell in cells)])
        self.header += [""] * (max(len(cells) for _, cells in self.rows) - len(self.header))
        self.columns = range(len(self.header))

    def _join_header(self, upper: list[Cell]) -> None:
        """A header may have two rows: the meters, and under them the units."""
        if all(headers.names_no_meter(cell) or headers.is_unwanted(cell) for cell in self.header[2:]):
            width = max(len(upper), len(self.header))
            self.header = [f"{cell_at(upper, at)} {cell_at(self.header, at)}".strip() for at in range(width)]

    def _sample(self, column: int) -> list[Cell]:
        step = 1 + 2 * (len(self.rows) // (2 * ROWS_SAMPLED))  # odd, so that it meets rows that take turns
        return [cell for _, cells in self.rows[::step] if (cell := cell_at(cells, column)) != ""]

    def _mostly(self, column: int, test: Callable[[Cell], bool]) -> bool:
        cells = self._sample(column)
        return 2 * sum(map(test, cells)) > len(cells)

    def sheet(self) -> Sheet:
        dates = [column for column in self.columns if self._holds_dates(column)]
        if not dates:
            raise InputError(f"{self.grid.place}: no column holds dates; write them as 2026-11-30")
        time_headers = [column for column in self.columns if _is_written_time(self.header[column])]
        if len(time_headers) >= FEWEST_TIME_COLUMNS:
            stamps = _StampColumns(dates[0], None, {*dates, *time_headers})
            return Sheet(self.grid, list(self._entries(stamps, time_headers)), stamped_at=None, is_utc=False)
        times = [column for column in self.columns if self._holds_times(column, column in dates)]
        if not times:
            raise InputError(
                f"{self.grid.place}: the rows have no time of day; ask for readings at every 15, 30 or 60 minutes"
            )
        # The start of an interval is preferred to its end, and a time alone to one that follows a date.
        time = min(times, key=lambda column: (says(self.header[column], headers.END_WORDS), column in dates))
        stamps = _StampColumns(time if time in dates else dates[0], time, {*dates, *times})
        entries = self._entries(stamps, self._value_columns(stamps.taken))
        is_utc = says(self.header[time], frozenset({"utc", "gmt"}))
        return Sheet(self.grid, list(entries), self._stamped_at(time), is_utc)

    def _holds_dates(self, column: int) -> bool:
        """A plain number is a date only under a header that says so, since it could be a meter's name or reading."""
        if self._mostly(column, is_serial):
            header = self.names.rest_of(self.header[column])
            # `Day kWh` heads readings. But the table's corner may give the unit of all the values, as in `Date / kWh`.
            return headers.names_stamp(header) and (column == 0 or not headers.unit_in(header))
        if self._mostly(column, _is_value) and not says(self.header[column], headers.STAMP_WORDS):
            return False
        return self._mostly(column, is_date)

    def _holds_times(self, column: int, has_dates: bool) -> bool:
        if has_dates:
            return any(_is_time(cell) for cell in self._sample(column))
        header = self.header[column]
        is_named = says(header, headers.STAMP_WORDS) and not headers.unit_in(header)
        return self._mostly(column, _is_written_time) or (is_named and self._mostly(column, _is_value))

    def _stamped_at(self, column: int) -> str | None:
        if says(self.header[column], headers.START_WORDS):
            return START
        return END if says(self.header[column], headers.END_WORDS) else None

    def _meter_column(self, taken: set[int]) -> int | None:
        """The column whose cells name the scenario's meters, or else the one whose header says that it names meters."""
        free = [column for column in self.columns if column not in taken and not headers.unit_in(self.header[column])]
        free = [column for column in free if not self.names.meter_in(self.header[column])]
        by_header = [column for column in free if self._is_meter_header(self.header[column])]
        by_cells = [
            column
            for column in free
            if (column in by_header or not self._mostly(column, _is_value))
            and any(map(self.names.meter_in, set(self._sample(column))))
        ]
        named_first = sorted(by_cells, key=lambda column: column not in by_header)
        return next(iter(named_first + by_header), None)

    @staticmethod
    def _is_meter_header(header: Cell) -> bool:
        words = headers.words_of(header)
        is_of_values = "reading" in words or any(word.isdigit() for word in words)
        return says(header, headers.METER_WORDS) and not is_of_values

    def _value_columns(self, taken: set[int]) -> list[int]:
        """The columns of imported energy. Each other column of numbers is named in a warning."""
        meter_column = self._meter_column(taken)
        free = [column for column in self.columns if column not in taken and column != meter_column]
        numeric = [column for column in free if self._mostly(column, _is_value) and not self._numbers_meters(column)]
        imports = [column for column in numeric if not headers.is_unwanted(self.names.rest_of(self.header[column]))]
        wanted = self._clearest(imports, is_long=meter_column is not None)
        for column in numeric:
            if column not in wanted:
                self.findings.warn("meter-column-not-read", self.header[column] or column_letters(column))
        if not wanted:
            raise InputError(f"{self.grid.place}: no column holds imported energy; name one `kwh`, or after a meter")
        return wanted

    def _numbers_meters(self, column: int) -> bool:
        """Whether the column's numbers are those of meters, as under `Meter no`, and not their readings."""
        header = self.header[column]
        return self._is_meter_header(header) and not self.names.meter_in(header)

    def _clearest(self, columns: list[int], is_long: bool) -> list[int]:
        """Of the columns that may hold readings, those whose headers say so most clearly.

        In a wide sheet, an unknown header may be a meter that is misspelt, and is kept to be refused. But where every
        known header has a unit, a column with none is no meter.
        """
        with_unit = [column for column in columns if headers.unit_in(self.header[column])]
        known = [column for column in columns if self._is_known(self.header[column])]
        if is_long:
            return with_unit or known or columns
        return with_unit if with_unit and with_unit == known else columns

    def _is_known(self, header: Cell) -> bool:
        return bool(headers.unit_in(header) or self.names.meter_in(header) or headers.names_no_meter(header))

    def _entries(self, stamps: _StampColumns, values: list[int]) -> Iterator[Entry]:
        """An entry for each row of readings and each of the columns `values`, unless its meter is unknown."""
        meter_column = self._meter_column(stamps.taken)
        label_columns = self._label_columns({*stamps.taken, *values, meter_column})
        unit_of_title = headers.unit_in(self.title)
        units = {column: headers.unit_in(self.header[column]) or unit_of_title for column in values}
        meters: dict[Cell, str | None] = {}  # by name, so that an unknown name is a fault only once
        day: Cell = ""
        for number, cells in self._stamped_rows(stamps):
            label = " ".join(as_text(cell_at(cells, column)) for column in label_columns)
            if label and headers.is_unwanted(label):
                continue
            unit_of_row = headers.unit_in(label) if label else None
            day = cell_at(cells, stamps.date) or day  # some exports give the date only in a day's first row
            for column in values:
                name = self._meter_name(cells, column, stamps, meter_column)
                if name not in meters:
                    meters[name] = self._meter(name, number, meter_column, column)
                if (meter := meters[name]) is not None:
                    time = self.header[column] if stamps.time is None else cell_at(cells, stamps.time)
                    yield Entry(number, column, day, time, meter, unit_of_row or units[column], cell_at(cells, column))

    def _stamped_rows(self, stamps: _StampColumns) -> Iterator[tuple[int, list[Cell]]]:
        """The rows of readings, each with its number. Any other row is named in a warning."""
        date, time = stamps.date, stamps.time
        for number, cells in self.rows:
            if time is None or _is_stamped(cell_at(cells, date), cell_at(cells, time), self.header[time]):
                yield number, cells
            else:
                self.findings.warn("meter-row-not-read", f"{self.grid.place}, row {number}")

    def _meter_name(self, cells: list[Cell], column: int, stamps: _StampColumns, meter_column: int | None) -> Cell:
        """What names the meter of a value: a cell of its row, or else its header, unless that is a time."""
        if meter_column is not None:
            return cell_at(cells, meter_column)
        return "" if stamps.time is None else self.header[column]

    def _label_columns(self, taken: set[int | None]) -> list[int]:
        """The columns whose texts give a row's unit or quantity, such as `kWh` or `Export`."""
        labels = []
        for column in (column for column in self.columns if column not in taken):
            texts = {as_text(cell_at(cells, column)) for _, cells in self.rows}
            names_import = any(says(text, headers.IMPORT_WORDS) or headers.IMPORT_CODE.search(text) for text in texts)
            if len(texts) <= MOST_LABELS and (names_import or any(map(headers.unit_in, texts))):
                labels.append(column)
        return labels

    def _meter(self, name: Cell, row: int, meter_column: int | None, column: int) -> str | None:
        if meter := self.names.meter_in(name):
            return meter
        if headers.names_no_meter(name):
            if meter_column is None:
                return self.names.meter_in(self.title) or WHOLE_LINE
            if name != "":
                return WHOLE_LINE
        place = f"column {column_letters(column)}" if meter_column is None else f"row {row}"
        hint = suggestion(as_text(name), self.names.meters).replace("choose from", "the scenario has").rstrip("?")
        self.findings.add(
            f"{self.grid.place}, {place}: unknown meter '{as_text(name)}'{hint}. Put its name in the column `meter` of "
            "the substations that it measures, or call it `total` if it measures the whole line, or take it out"
        )
        return None


def _is_stamped(date: Cell, time: Cell, time_header: Cell) -> bool:
    """False for a row of totals, a footnote or a repeated header. A stamp that is only misspelt is a fault later."""
    return (
        time not in ("", time_header) and as_text(date)[:5].casefold() != "total" and any(map(str.isdigit, str(time)))
    )
