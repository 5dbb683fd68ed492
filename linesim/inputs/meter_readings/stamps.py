"""Dates and time stamps as moments on the local clock.

In 03/04/2026, either number may be the day. The order is settled once for the whole file, by what all its dates show.
A stamp with an offset from UTC is taken as it is written, since a timetable follows the local clock too.
A cell that has lost its format holds a serial number: the days since 1899, with the time of day as their fraction.
"""

import datetime
import re
from collections.abc import Iterable
from typing import NamedTuple
from zoneinfo import ZoneInfo

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.cells import Cell, as_text
from linesim.inputs.formats.times import TimeStyle, as_time_s
from linesim.units import DAY_S, MINUTE_S

DAY_FIRST, MONTH_FIRST = "dmy", "mdy"
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
REST = r"(?:(?:T|,?\s+)(?P<rest>.+))?"
DATE_SPELLINGS = tuple(
    re.compile(WEEKDAY + spelling + REST, re.IGNORECASE)
    for spelling in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>20\d\d)(?P<month>[01]\d)(?P<day>[0-3]\d)(?P<digits>\d{4}|\d{6})?",
        r"(?P<first>\d\d?)(?P<mark>[-/.])(?P<second>\d\d?)[-/.](?P<year>\d{4}|\d\d)",
        r"(?P<day>\d\d?)[-/. ]+(?P<month>[a-z]{3})[a-z]*[-/. ]+(?P<year>\d{4}|\d\d)",
        r"(?P<month>[a-z]{3})[a-z]*\.? (?P<day>\d\d?),? (?P<year>\d{4})",
    )
)
OFFSET = re.compile(r"\s*(?:(?P<sign>[+-])(?P<hours>\d\d):?(?P<minutes>\d\d)?|(?P<utc>Z|UTC|GMT)|[A-Z]{1,3}T)$")
TIME_RANGE = re.compile(r"(?P<start>\d\d?:\d\d)\s*(?:-|–|to)\s*\d\d?:\d\d")
FIRST_REAL_YEAR = 1950  # a workbook keeps 24:00 as a date in 1900 or 1904
FIRST_SERIAL_DAY, END_OF_SERIAL_DAYS = 36_526, 73_051  # the years 2000 to 2099, as a spreadsheet counts days
SERIAL_TEXT = re.compile(r"\d{5}(?:[.,]\d+)?")
SERIAL_ZERO = datetime.datetime(1899, 12, 30)


class Clock(NamedTuple):
    """A time of day as it was written. It may be 24:00."""

    time_s: float
    utc_offset_s: float | None = None
    is_range: bool = False  # such as 00:00-00:15, of which this is the start


def _serial_date(cell: Cell) -> datetime.date | None:
    """The date for which a serial number stands, with its time unless the number is whole."""
    days = float(cell.replace(",", ".")) if isinstance(cell, str) and SERIAL_TEXT.fullmatch(cell) else cell
    if not isinstance(days, float | int) or not FIRST_SERIAL_DAY <= days < END_OF_SERIAL_DAYS:
        return None
    moment = SERIAL_ZERO + datetime.timedelta(seconds=round(days * DAY_S))
    return moment if days % 1 else moment.date()


def is_serial(cell: Cell) -> bool:
    """Whether the cell is a number that may be a date. It may as well be a reading, or the number of a meter."""
    return _serial_date(cell) is not None


def _date_parts(cell: Cell) -> dict[str, str] | None:
    cell = _serial_date(cell) or cell
    if isinstance(cell, datetime.date) and cell.year < FIRST_REAL_YEAR:
        return None
    text = as_text(cell)
    for spelling in DATE_SPELLINGS:
        if found := spelling.fullmatch(text):
            return {name: part for name, part in found.groupdict().items() if part}
    return None


def is_date(cell: Cell) -> bool:
    return _date_parts(cell) is not None


def clock_in(cell: Cell, style: TimeStyle | None = None) -> Clock | None:
    """The time of day in a cell, which may start with a date. None if the cell holds only a date.

    `style` says what a bare number means.
    """
    parts = _date_parts(cell)
    if parts is not None:
        cell = parts.get("rest") or parts.get("digits", "")
        if not cell:
            return None
    if not isinstance(cell, str):
        return Clock(as_time_s(cell, style))
    could_be_offset = parts is not None and " " not in cell  # after a date, 00:00-05:00 has an offset from UTC
    if not could_be_offset and (found := TIME_RANGE.fullmatch(cell)):
        return Clock(as_time_s(found["start"]), is_range=True)
    if offset := OFFSET.search(cell):
        return Clock(as_time_s(cell[: offset.start()]), _utc_offset_s(offset))
    return Clock(as_time_s(cell, style))


def _utc_offset_s(offset: re.Match[str]) -> float | None:
    """None for the name of a zone such as CET, which is taken to be the local one."""
    if not offset["sign"]:
        return 0.0 if offset["utc"] else None
    minutes = 60 * int(offset["hours"]) + int(offset["minutes"] or 0)
    return minutes * MINUTE_S * (-1 if offset["sign"] == "-" else 1)


def date_in(cell: Cell, order: str) -> datetime.date:
    parts = _date_parts(cell)
    if parts is None:
        raise InputError(f"'{cell}' is not a date; write it as 2026-11-30")
    if "first" in parts:
        names = ("day", "month") if order == DAY_FIRST else ("month", "day")
        parts |= dict(zip(names, (parts["first"], parts["second"]), strict=True))
    year = int(parts["year"]) + (2000 if len(parts["year"]) == 2 else 0)
    try:
        month = int(parts["month"]) if parts["month"].isdigit() else MONTHS.index(parts["month"].lower()) + 1
        return datetime.date(year, month, int(parts["day"]))
    except ValueError:
        raise InputError(f"'{cell}' is not a date in the calendar; write it as 2026-11-30") from None


def date_order(cells: Iterable[Cell], place: str, findings: Findings) -> str:
    """Whether the day or the month comes first.

    A number over 12 settles it, and so do dots, which are used only with the day first. Otherwise the order is the one
    in which the dates are days that follow each other, with a warning.
    """
    doubtful: dict[tuple[int, int], Cell] = {}
    for cell in cells:
        if (parts := _date_parts(cell)) and "first" in parts:
            first, second = int(parts["first"]), int(parts["second"])
            if max(first, second) > len(MONTHS):
                return DAY_FIRST if first > second else MONTH_FIRST
            if parts["mark"] != "." and first and second:
                doubtful.setdefault((first, second), cell)
    example = next((cell for (first, second), cell in doubtful.items() if first != second), None)
    if example is None:
        return DAY_FIRST
    readings = {order: f"{date_in(example, order):%d %B %Y}".lstrip("0") for order in (DAY_FIRST, MONTH_FIRST)}
    orders = [order for order in readings if _has_days_in_a_row({date_in(cell, order) for cell in doubtful.values()})]
    if len(orders) != 1:
        raise InputError(
            f"{place}: the date '{example}' is ambiguous: it could be {' or '.join(readings.values())}; "
            f"add --dates {DAY_FIRST} or --dates {MONTH_FIRST}, or write the dates as 2026-11-30"
        )
    findings.warn("date-order-inferred", place, text=as_text(example), date=readings[orders[0]])
    return orders[0]


def _has_days_in_a_row(dates: set[datetime.date]) -> bool:
    return any(date + datetime.timedelta(days=1) in dates for date in dates)


def moment_of(date: datetime.date, clock: Clock, zone: ZoneInfo | None) -> datetime.datetime:
    """To the nearest minute. With a `zone`, a stamp that has no offset is in UTC, and every stamp moves to the zone."""
    moment = datetime.datetime.combine(date, datetime.time())
    moment += datetime.timedelta(minutes=round(clock.time_s / MINUTE_S))
    if zone is None:
        return moment
    in_utc = moment - datetime.timedelta(seconds=clock.utc_offset_s or 0)
    return in_utc.replace(tzinfo=datetime.UTC).astimezone(zone).replace(tzinfo=None)
