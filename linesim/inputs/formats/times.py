"""One cell as a clock time.

Most spellings have one meaning: `06:10`, `6h10`, `06.10`, `0610`, or a spreadsheet's time cell. A bare number may have
several. A spreadsheet keeps `00.30` as 0.3, and 0.3 is also 07:12 in a time cell that has lost its format. Such a
number is read in the style of the other times of its table, and as a fraction of a day, with a warning,
if they show no style.
"""

import datetime
import re
from collections.abc import Iterable, Sequence
from enum import Enum

import numpy as np

from linesim.arrays import Floats
from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.cells import Cell, NumberWithUnit, as_text, unreadable
from linesim.inputs.limits import LIMITS
from linesim.units import DAY_S, HOUR_S, MINUTE_S, clock

# For each place in HH:MM:SS: the range of its characters, and what one step in that range is worth.
LEAST_CHARACTERS, GREATEST_CHARACTERS = np.frombuffer(b"00:00:00", np.uint8), np.frombuffer(b"39:59:59", np.uint8)
PLACE_VALUES_S = np.array([10 * HOUR_S, HOUR_S, 0, 10 * MINUTE_S, MINUTE_S, 0, 10, 1], dtype=float)
HALF_OF_DAY = r"\s*(?P<half>[ap]\.?\s?m\.?|sa|ch)?"
CLOCK_TIME = re.compile(
    r"(?P<hour>\d{1,3})(?:\s*[:：hg]\s*(?:(?P<minute>\d\d)(?:\s*[:：m]\s*(?P<second>\d\d(?:[.,]\d+)?)s?)?)?)?"
    + HALF_OF_DAY,
    re.IGNORECASE,
)
DOTTED_TIME = re.compile(r"(?P<hour>\d\d?)[.,](?P<minute>\d\d)(?:[.:](?P<second>\d\d))?" + HALF_OF_DAY, re.IGNORECASE)
DIGITS_TIME = re.compile(r"(?P<hour>\d\d?)(?P<minute>\d\d)")
DIGITS_TIME_WITH_SECONDS = re.compile(r"(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d)")
DATE_BEFORE_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ](?=\d\d?:)")
BARE_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
SHORT_DECIMAL = re.compile(r"\d+[.,](?:\d|[6-9]\d)")  # as text, 6.5 or 0.75 could be decimal hours
FOOTNOTE_MARKS = "*†‡§#¹²³"
HALF_MINUTE = "½"
DAY_ZERO = {1900: datetime.datetime(1899, 12, 31), 1904: datetime.datetime(1904, 1, 1)}  # of a workbook's calendar
MOST_DAYS = 2  # a larger number is not taken for a fraction of a day
HOW_TO_WRITE = "write it as 06:05 or 06:05:30"


class TimeStyle(Enum):
    """What a bare number means."""

    DAY_FRACTION = "a fraction of a day"  # 0.25 is 06:00
    DOTTED = "hours and minutes"  # 6.1 is 06:10
    DIGITS = "hours and minutes with no separator"  # 610 is 06:10


def as_time_s(cell: Cell, style: TimeStyle | None = None) -> float:
    """Seconds after midnight. `style` is that of the cell's table, from `time_style`.

    >>> [as_time_s(cell) for cell in ("06:10", "06.10", "0610", "06:10*", 6.1, 610)]
    [22200.0, 22200.0, 22200.0, 22200.0, 22200.0, 22200.0]
    >>> as_time_s(0.3, TimeStyle.DOTTED), as_time_s(0.3, TimeStyle.DAY_FRACTION)
    (1800.0, 25920.0)
    """
    if isinstance(cell, str):
        time_s = _written_time_s(cell, style)
    elif (number := _bare_number(cell)) is not None:
        time_s = _number_time_s(number, style)
    else:
        time_s = _time_cell_s(cell)
    most_hours = LIMITS["hours in a service day"]
    if not 0 <= time_s <= most_hours * HOUR_S:
        raise InputError(f"'{cell}' is not within the limit of {most_hours} hours in a service day")
    return float(time_s)


def plain_times_s(cells: Sequence[Cell]) -> Floats:
    """The time of each text in the form HH:MM:SS, and NaN for any other cell.

    That form has one meaning and needs no warning. Long tables use it, so all the cells are read at once.

    >>> plain_times_s(["06:10:30", "06:10", "06:70:00", 6.1]).tolist()
    [22230.0, nan, nan, nan]
    """
    width = len(PLACE_VALUES_S)
    # Each cell becomes one row of character codes. One that cannot be such a time becomes blanks, which fit no range.
    texts = [cell if isinstance(cell, str) and len(cell) == width else " " * width for cell in cells]
    characters = np.frombuffer("".join(texts).encode("ascii", "replace"), np.uint8).reshape(-1, width)
    is_plain = ((characters >= LEAST_CHARACTERS) & (characters <= GREATEST_CHARACTERS)).all(axis=1)
    return np.where(is_plain, (characters - LEAST_CHARACTERS) @ PLACE_VALUES_S, np.nan)


def is_clear_time(cell: Cell) -> bool:
    """Whether the cell is a time that could not be a number, as `06:10` is and `6.10` is not."""
    try:
        as_time_s(cell)
    except InputError:
        return False
    return _bare_number(cell) is None and type(cell) is not datetime.date


def time_style(cells: Iterable[Cell]) -> TimeStyle | None:
    """The one style that the bare numbers among a table's times show, if they do."""
    shown: set[TimeStyle] = set()
    doubtful: set[float] = set()
    for cell in cells:
        if (number := _bare_number(cell)) is None:
            continue
        if isinstance(cell, str) and SHORT_DECIMAL.fullmatch(cell):
            continue
        readings = _readings_s(number)
        if len(readings) == 1:
            shown.update(readings)
        elif isinstance(cell, str) and DOTTED_TIME.fullmatch(cell) and cell.endswith("0"):
            shown.add(TimeStyle.DOTTED)  # a fraction would have lost its last zero
        elif not isinstance(cell, str):
            doubtful.add(number)
    if not shown and doubtful and all(number < MOST_DAYS for number in doubtful):
        return TimeStyle.DAY_FRACTION  # as format 1 has always read them; `note_time` warns of each
    return shown.pop() if len(shown) == 1 else None


def note_time(cell: Cell, style: TimeStyle | None, place: str, findings: Findings) -> None:
    """Warn if a time that was read has a footnote, or may have been meant otherwise."""
    if isinstance(cell, str) and cell != cell.strip(FOOTNOTE_MARKS):
        findings.warn("time-with-footnote", place, text=cell)
    number = _bare_number(cell)
    # 0.25 could be 06:00 or 00:25, and 6.5 could be 06:50 or 06:30.
    is_half = number is not None and number % 1 in (0.25, 0.5)
    is_padded = isinstance(cell, str) and cell.startswith("0") and cell.endswith("0")  # as 06.50 is
    has_two_readings = number is not None and len(set(_readings_s(number).values())) > 1
    if type(cell) is datetime.date:
        findings.warn("date-as-time", place, text=as_text(cell), time_s=as_time_s(cell))
    elif (is_half and not is_padded) or (has_two_readings and style is TimeStyle.DAY_FRACTION):
        findings.warn("number-as-time", place, text=as_text(cell), time_s=as_time_s(cell, style))


def past_midnight(time_s: float, previous_s: float) -> float:
    """A time that follows another, on a clock that may have wrapped at midnight."""
    while time_s < previous_s - DAY_S / 2:
        time_s += DAY_S
    return time_s


def _written_time_s(cell: str, style: TimeStyle | None) -> float:
    text = cell.strip(FOOTNOTE_MARKS + " ")
    if date := DATE_BEFORE_TIME.match(text):
        text = text[date.end() :]
    extra_s = MINUTE_S / 2 if text.endswith(HALF_MINUTE) else 0
    text = text.removesuffix(HALF_MINUTE).rstrip()
    number = _bare_number(text)
    if number is not None and style in _readings_s(number) and not DIGITS_TIME_WITH_SECONDS.fullmatch(text):
        return _number_time_s(number, style) + extra_s
    spellings = [DOTTED_TIME, DIGITS_TIME, DIGITS_TIME_WITH_SECONDS]
    if not text.isdigit():  # CLOCK_TIME would take a lone number for an hour
        spellings.append(CLOCK_TIME)
    for spelling in spellings:
        if found := spelling.fullmatch(text):
            return _clock_time_s(cell, **found.groupdict()) + extra_s
    if number is not None and style is not None:
        return _number_time_s(number, style) + extra_s
    raise InputError(unreadable(cell) or f"'{cell}' is not a time; {HOW_TO_WRITE}")


def _clock_time_s(
    text: str, hour: str, minute: str | None, second: str | None = None, half: str | None = None
) -> float:
    hours, minutes, seconds = int(hour), int(minute or 0), float((second or "0").replace(",", "."))
    if minutes >= 60 or seconds >= 60 or (half and hours > 12):
        raise InputError(f"'{text}' is not a time on any clock")
    if half:
        is_afternoon = half.lower().startswith(("p", "ch"))  # "sa" and "ch" are Vietnamese for a.m. and p.m.
        hours = hours % 12 + (12 if is_afternoon else 0)
    return hours * HOUR_S + minutes * MINUTE_S + seconds


def _bare_number(cell: Cell) -> float | None:
    if isinstance(cell, str):
        return float(cell.replace(",", ".")) if BARE_NUMBER.fullmatch(cell) else None
    if isinstance(cell, bool) or (isinstance(cell, NumberWithUnit) and cell.unit != "h"):
        return None
    return float(cell) if isinstance(cell, int | float) else None


def _readings_s(number: float) -> dict[TimeStyle, float]:
    """The time that the number gives in each style that it fits."""
    readings: dict[TimeStyle, float] = {}
    if 0 <= number < MOST_DAYS:
        readings[TimeStyle.DAY_FRACTION] = round(number * DAY_S, 2)
    for style, digits in ((TimeStyle.DOTTED, number * 100), (TimeStyle.DIGITS, number)):
        if 0 <= digits < 10_000 and abs(digits - round(digits)) < 1e-9:
            hours, minutes = divmod(round(digits), 100)
            if minutes < 60:
                readings[style] = hours * HOUR_S + minutes * MINUTE_S
    return readings


def _number_time_s(number: float, style: TimeStyle | None) -> float:
    readings = _readings_s(number)
    if style is not None and style in readings:
        return readings[style]
    times_s = sorted(set(readings.values()))
    if len(times_s) > 1:
        choices = " or ".join(clock(time_s, seconds=False) for time_s in times_s)
        raise InputError(f"'{as_text(number)}' could be {choices}; {HOW_TO_WRITE}")
    if not times_s or style is not None:
        raise InputError(f"'{as_text(number)}' is not a time; {HOW_TO_WRITE}")
    return times_s[0]


def _time_cell_s(cell: Cell) -> float:
    if type(cell) is datetime.date:  # it may be midnight, in a format that hides the time
        cell = datetime.datetime.combine(cell, datetime.time())
    if isinstance(cell, datetime.datetime):
        # A sheet keeps 25:10 as 01:10 on its first day. A real date only says which day the clock was read on.
        cell = cell - DAY_ZERO[cell.year] if cell.year in DAY_ZERO else cell.time()
    if isinstance(cell, datetime.time):
        return round(cell.hour * HOUR_S + cell.minute * MINUTE_S + cell.second + cell.microsecond / 1e6, 2)
    if isinstance(cell, datetime.timedelta):
        return round(cell.total_seconds(), 2)
    raise InputError(f"'{cell}' is not a time; {HOW_TO_WRITE}")
