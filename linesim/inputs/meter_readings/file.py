"""A file of meter readings as one table: the imported energy of each meter, in each interval of the local clock."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import pandas as pd

from linesim.errors import InputError, suggestion
from linesim.inputs.findings import Findings
from linesim.inputs.formats.cells import DASHES, Cell, as_text, unreadable
from linesim.inputs.formats.grids import read_grids
from linesim.inputs.formats.times import TimeStyle, time_style
from linesim.inputs.formats.values import as_number, decimal_marks
from linesim.inputs.meter_readings.headers import KWH, WHOLE_LINE, MeterNames, Unit
from linesim.inputs.meter_readings.layout import END, START, Entry, Sheet, sheet_of
from linesim.inputs.meter_readings.series import energies, summed
from linesim.inputs.meter_readings.stamps import DAY_FIRST, MONTH_FIRST, Clock, clock_in, date_in, date_order, moment_of
from linesim.units import DAY_S, MINUTE_S
from linesim.wording.warning import WarningRecord

SHORTEST_INTERVAL_MIN = 15  # that of a simulated meter
NO_READING = {"", "n/a", "na", "nan", "null", "none", "missing", "?", *DASHES}


@dataclass(frozen=True)
class Hints:
    """What the user says about a file that does not show it."""

    dates: str | None = None
    stamps: str | None = None
    timezone: str | None = None

    def __post_init__(self) -> None:
        for name, choices in (("dates", (DAY_FIRST, MONTH_FIRST)), ("stamps", (START, END))):
            if (given := getattr(self, name)) not in (None, *choices):
                raise InputError(f"--{name} is '{given}'{suggestion(str(given), choices)}")

    def zone(self) -> ZoneInfo | None:
        try:
            return ZoneInfo(self.timezone) if self.timezone else None
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise InputError(f"--timezone '{self.timezone}' is not known; write it like Europe/Berlin") from None


@dataclass(frozen=True)
class Readings:
    place: str
    kwh: pd.DataFrame  # a row under each interval's start, and a column for each meter; NaN where there is no reading
    interval_s: int
    stamped_at: str
    units: tuple[str, ...]
    warnings: tuple[WarningRecord, ...]


class _Channel(NamedTuple):
    """One meter's values in one unit, from one sheet."""

    meter: str
    unit: Unit
    values: "pd.Series[float]"  # by stamp


def read_meters(path: Path, meters: Sequence[str], hints: Hints | None = None) -> Readings:
    """The readings of these meters, or else of `WHOLE_LINE`."""
    hints, findings = hints or Hints(), Findings()
    sheets = _sheets(path, MeterNames(meters), findings)
    order = hints.dates or date_order(_distinct_dates(sheets), str(path), findings)
    readers = [_SheetReader(sheet, order, hints.zone(), findings) for sheet in sheets]
    channels = [channel for reader in readers for channel in reader.channels()]
    findings.raise_any()
    if not channels:
        raise InputError(f"{path}: it holds no readings of imported energy")

    stamped_at = hints.stamps or readers[0].stamped_at()
    found = list(dict.fromkeys(channel.meter for channel in channels))
    joined = [_joined(channels, meter) for meter in _meters_to_use(found, meters, findings)]
    tables = {}
    for meter, unit, values in joined:
        with findings.caught(str(path)):
            tables[meter] = energies(values, unit, stamped_at == END, meter, findings)
    findings.raise_any()

    interval_min = _common_interval_min(tables.values())
    kwh = pd.DataFrame({meter: summed(table, interval_min) for meter, table in tables.items()}).sort_index()
    if not kwh.sum().sum() > 0:
        raise InputError(f"{path}: no reading is above zero")
    unit_names = tuple(dict.fromkeys(channel.unit.name for channel in joined))
    return Readings(str(path), kwh, interval_min * MINUTE_S, stamped_at, unit_names, tuple(findings.warnings))


def _distinct_dates(sheets: list[Sheet]) -> list[Cell]:
    return list(dict.fromkeys(entry.date for sheet in sheets for entry in sheet.entries))


def _joined(channels: list[_Channel], meter: str) -> _Channel:
    """All of a meter's values in one unit. A power beside an energy may be a peak, and is left out."""
    own = [channel for channel in channels if channel.meter == meter]
    used = [channel for channel in own if not channel.unit.is_power] or own
    unit = used[0].unit
    return _Channel(meter, unit, pd.concat([channel.values * (channel.unit.factor / unit.factor) for channel in used]))


def _common_interval_min(tables: Iterable[pd.DataFrame]) -> int:
    """The shortest interval that is a whole number of each meter's steps, and of a simulated meter's."""
    steps_min = {int(step) for table in tables for step in table["minutes"].unique()}
    return math.lcm(SHORTEST_INTERVAL_MIN, *steps_min)


def _sheets(path: Path, names: MeterNames, findings: Findings) -> list[Sheet]:
    sheets = []
    for grid in read_grids(path, findings):
        if sheet := sheet_of(grid, names, findings):
            sheets.append(sheet)
        elif grid.rows:
            findings.warn("sheet-without-readings", grid.place)
    if not sheets:
        raise InputError(
            f"{path}: no dated readings were found under a header; the simplest form has the columns `time`, `meter` "
            "and `kwh`, with times such as 2026-11-30 06:15"
        )
    return sheets


def _meters_to_use(found: list[str], meters: Sequence[str], findings: Findings) -> list[str]:
    """In the scenario's order. A total is used only if it is alone, since it would count the other meters twice."""
    if found == [WHOLE_LINE]:
        if len(meters) > 1:
            findings.warn("one-meter-for-line", meters=len(meters))
        return found
    if WHOLE_LINE in found:
        findings.warn("meter-total-not-read")
    for meter in meters:
        if meter not in found:
            findings.warn("meter-without-readings", meter)
    return [meter for meter in meters if meter in found]


class _SheetReader:
    """Turns the cells of a sheet's entries into moments and numbers."""

    def __init__(self, sheet: Sheet, order: str, zone: ZoneInfo | None, findings: Findings) -> None:
        self._sheet, self._order, self._zone, self._findings = sheet, order, zone, findings
        self._moments: dict[tuple[Cell, Cell], datetime.datetime] = {}
        self._clocks: set[Clock] = set()
        # Times whose cells have lost their format are fractions of a day. No other style is inferred for stamps.
        style = time_style({entry.time for entry in sheet.entries})
        self._style = style if style is TimeStyle.DAY_FRACTION else None

    def channels(self) -> list[_Channel]:
        sheet, findings = self._sheet, self._findings
        mark = decimal_marks({"": [entry.value for entry in sheet.entries]}, sheet.grid.delimiter)[""]
        moments, numbers = defaultdict(list), defaultdict(list)
        for entry in sheet.entries:
            try:
                moment = self._moment(entry)
            except InputError as error:
                findings.add(f"{sheet.grid.place}, row {entry.row}: {error}")
                continue
            try:
                numbers[entry.meter, entry.unit or KWH].append(_number(entry.value, mark))
                moments[entry.meter, entry.unit or KWH].append(moment)
            except InputError as error:
                findings.add(f"{sheet.place(entry)}: {error}")
        if any(entry.unit is None for entry in sheet.entries):
            findings.warn("unit-taken-as-kwh", sheet.grid.place)
        if self._zone is None and (sheet.is_utc or {clock.utc_offset_s for clock in self._clocks} == {0}):
            findings.warn("stamps-in-utc", sheet.grid.place)
        return [
            _Channel(meter, unit, pd.Series(numbers[meter, unit], pd.DatetimeIndex(stamps)))
            for (meter, unit), stamps in moments.items()
        ]

    def _moment(self, entry: Entry) -> datetime.datetime:
        if (entry.date, entry.time) not in self._moments:
            clock = clock_in(entry.time, self._style) or Clock(0.0)  # a spreadsheet writes midnight as the date alone
            if clock.time_s > DAY_S:
                raise InputError(f"'{entry.time}' is after 24:00")
            self._clocks.add(clock)
            self._moments[entry.date, entry.time] = moment_of(date_in(entry.date, self._order), clock, self._zone)
        return self._moments[entry.date, entry.time]

    def stamped_at(self) -> str:
        """As the header says. Otherwise a stamp is a start, unless the file runs from just after midnight to 24:00."""
        if any(clock.is_range for clock in self._clocks):
            return START
        if self._sheet.stamped_at:
            return self._sheet.stamped_at
        first, last = min(self._moments.values()), max(self._moments.values())
        midnight = datetime.time()
        ends_at_midnight = last.time() == midnight and midnight < first.time() <= datetime.time(1)
        if ends_at_midnight or any(clock.time_s == DAY_S for clock in self._clocks):
            self._findings.warn("stamps-taken-as-ends", self._sheet.grid.place)
            return END
        return START


def _number(cell: Cell, mark: str | None) -> float:
    if as_text(cell).casefold() in NO_READING or as_text(cell) == "#N/A":
        return math.nan
    if cause := unreadable(cell):
        raise InputError(cause)
    return as_number(cell, mark)
