"""Which days of the week a timetable's sheet is for.

A workbook often has sheets for weekdays, Saturdays and Sundays. To read them as one day would run all their trains at
once. So if the sheets' names or titles give different days, only those of the scenario's day are read.
"""

import re
from itertools import takewhile

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.cells import Grid, as_text
from linesim.model.network import Network
from linesim.model.scenario import DAYS

MOST_TITLE_ROWS = 5
HOLIDAY = len(DAYS)  # a day that no scenario has
WEEKDAYS, SATURDAY, SUNDAY = {0, 1, 2, 3, 4}, {5}, {6}
DAY_WORDS = (
    "mon(?:days?)?",
    "tue(?:s|sdays?)?",
    "wed(?:nesdays?)?",
    "thu(?:rs?|rsdays?)?",
    "fri(?:days?)?",
    "sat(?:urdays?)?",
    "sun(?:days?)?",
)
ANY_DAY = "|".join(DAY_WORDS)
DAY_RANGE = re.compile(rf"\b({ANY_DAY})\.?\s*(?:[-–—]|to|through|thru)\s*({ANY_DAY})\b")
MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
DATE = re.compile(rf"\b(?:{ANY_DAY}),? (?:\d\d?(?:st|nd|rd|th)? {MONTH}|{MONTH}\w* \d|\d+[./-]\d+[./-]\d)")
OTHER_WORDS = {
    r"week ?days?|work(?:ing)? ?days?|m-f|mo-fr|sx|ngày thường": WEEKDAYS,
    r"week ?ends?|cuối tuần": SATURDAY | SUNDAY,
    r"thứ (?:7|bảy)": SATURDAY,
    r"chủ nhật": SUNDAY,
    r"holidays?|ngày lễ": {HOLIDAY},
}

# Days that a sheet is not for. These patterns see each range of days in the form "mon-fri".
RANGE_OR_DAY = rf"(?:{ANY_DAY})(?:-(?:{ANY_DAY}))?"
SOME_DAYS = rf"(?!{DATE.pattern})(?:public |bank )?(?:{RANGE_OR_DAY}|{'|'.join(OTHER_WORDS)})\b\.?"
AND = r"\s*(?:[&/+]|and|or|và)\s*"
EXCEPT = r"(?:except(?:ing)?|excl(?:uding)?\.?|not(?: valid| run)?|no (?:service|trains)|trừ):?(?: on| for)?"
# A comma may also end the days that the sheet is for, as in "mon-fri, holidays excepted".
LIST_BEFORE = rf"(?:(?:(?<!-)(?:{ANY_DAY}),\s*)*{SOME_DAYS},?{AND})*{SOME_DAYS}"
# This one is slow to compile, so it stays a text until it is needed.
DAYS_LEFT_OUT = (
    rf"\b{EXCEPT}\s+{SOME_DAYS}(?:(?:,?{AND}|,\s*){SOME_DAYS})*"
    rf"|\bnon[- ]?{SOME_DAYS}"
    rf"|\b{LIST_BEFORE}\s+(?:excepted|excluded)\b"
)


def sheets_of_day(sheets: list[Grid], day: str, network: Network, findings: Findings) -> list[Grid]:
    """The sheets to read. One that names no day is for every day."""
    if len(sheets) == 1:
        return sheets
    days = [_days_of(sheet, network) for sheet in sheets]
    if all(its_days == days[0] for its_days in days):
        return sheets
    chosen = []
    for sheet, its_days in zip(sheets, days, strict=True):
        if not its_days or DAYS.index(day) in its_days:
            chosen.append(sheet)
        else:
            findings.warn("sheet-of-other-day", sheet.place, day=day)
    if not chosen:
        raise InputError(
            f"{sheets[0].place}: the sheets are for different days, and none is for {day}; "
            "set the key 'day', or name the sheets to read under [tables]"
        )
    return chosen


def _days_of(sheet: Grid, network: Network) -> set[int]:
    """From the sheet's name, or else from its titles. A station such as Sun Plaza names no day."""
    for text in (sheet.name, _titles(sheet)):
        for station in network.stations.values():
            if days_named(station.name):
                text = re.sub(re.escape(station.name), " ", text, flags=re.IGNORECASE)
        if days := days_named(text):
            return days
    return set()


def _titles(sheet: Grid) -> str:
    """The text of the rows at the top that have no more than two filled cells."""
    top_rows = [cells for _, cells in sheet.rows[:MOST_TITLE_ROWS]]
    title_rows = takewhile(lambda cells: sum(cell != "" for cell in cells) <= 2, top_rows)
    return " ".join(as_text(cell) for cells in title_rows for cell in cells)


def days_named(text: str) -> set[int]:
    """The days that a text names, from 0 for Monday. A day in a date does not count.

    >>> days_named("WTT 14 Mon-Thu, valid from Sunday 4 January"), days_named("Sat_Up")
    ({0, 1, 2, 3}, {5})
    >>> days_named("Weekdays except Friday"), days_named("Non-working days")
    ({0, 1, 2, 3}, {5, 6})
    """
    text = DAY_RANGE.sub(r"\1-\2", text.casefold().replace("_", " "))
    left_out = _days_mentioned("; ".join(re.findall(DAYS_LEFT_OUT, text)))
    days = _days_mentioned(re.sub(DAYS_LEFT_OUT, ";", text))
    if left_out and not days:
        days = _days_implied(text)
    return days - left_out


def _days_implied(text: str) -> set[int]:
    """The days from which a text makes its exceptions, if it does not name them.

    In a British working timetable, "Saturdays excepted" is Monday to Friday, since Sunday has its own table.
    """
    if "excepted" in text and "daily" not in text:
        return WEEKDAYS | SATURDAY
    return WEEKDAYS | SATURDAY | SUNDAY


def _days_mentioned(text: str) -> set[int]:
    days: set[int] = set()
    for first, last in DAY_RANGE.findall(text):
        count = (_day(last) - _day(first)) % len(DAYS) + 1
        days |= {(_day(first) + step) % len(DAYS) for step in range(count)}
    text = DATE.sub(" ", DAY_RANGE.sub(" ", text))
    days |= set(map(_day, re.findall(rf"\b(?:{ANY_DAY})\b", text)))
    for words, their_days in OTHER_WORDS.items():
        if re.search(rf"\b(?:{words})\b", text):
            days |= their_days
    return days


def _day(word: str) -> int:
    return next(day for day, words in enumerate(DAY_WORDS) if re.fullmatch(words, word))
