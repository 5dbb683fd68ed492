"""The days and hours that a tariff's row names, as in `Peak, Mon-Fri 08:00-20:00`."""

import re
from typing import NamedTuple

from linesim.errors import InputError
from linesim.model.scenario import DAYS
from linesim.units import DAY_S, HOUR_S, MINUTE_S, clock

DAY = r"\b(mon|tue|wed|thu|fri|sat|sun)(?:days?|sdays?|nesdays?|rsdays?|urdays?|s|rs?)?\b\.?"
DAY_RANGE = re.compile(rf"{DAY}(?: ?(?:[-–—]|to|through) ?{DAY})?")
DAYS_BY_WORDS = {r"\b(week ?days?|work(ing)? ?days?)\b": range(5), r"\bweek-?ends?\b": range(5, 7)}
TIME = r"(\d\d?)(?:[:.h](\d\d)(?::00)?|(?= ?[ap]m|h\b))h? ?([ap]m)?"
TIME_RANGE = re.compile(rf"\b{TIME} ?(?:[-–—|]|to|until) ?{TIME}")
ANY_TIME = re.compile(r"\d[:h]\d\d|\d ?[ap]m\b|\b\d\d? ?[-–] ?\d\d?\b(?! ?kv)")
SEASON = re.compile(
    r"\b(summer|winter|spring|autumn|season\w*|jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|june?|july?|aug(ust)?"
    r"|sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?)\b"
)
ALL_OTHER_TIMES = re.compile(r"\b(other|remaining|rest of|otherwise|outside)\b")


class Period(NamedTuple):
    start_s: int
    end_s: int
    days: tuple[int, ...]

    def as_keys(self) -> dict[str, object]:
        times = {"start": clock(self.start_s, seconds=False), "end": clock(self.end_s, seconds=False)}
        return {**times, "days": [DAYS[day] for day in self.days]}

    def minutes(self) -> set[int]:
        """The minutes of the week that it covers."""
        length_s = (self.end_s - self.start_s) % DAY_S or DAY_S
        starts_s = (day * DAY_S + self.start_s for day in self.days)
        times_s = (time_s for start_s in starts_s for time_s in range(start_s, start_s + length_s, MINUTE_S))
        return {time_s % (len(DAYS) * DAY_S) // MINUTE_S for time_s in times_s}

    def __str__(self) -> str:
        days = "every day" if len(self.days) == len(DAYS) else ", ".join(DAYS[day][:3].title() for day in self.days)
        return f"{clock(self.start_s, seconds=False)}-{clock(self.end_s, seconds=False)} {days}"


def periods_in(words: str) -> list[Period]:
    """The periods in a row's lower-case words. There are none for a price that holds at all other times.

    >>> [str(period) for period in periods_in("night, mon-wed 10pm to 6am; sundays")]
    ['22:00-06:00 Mon, Tue, Wed', '00:00-24:00 Sun']
    """
    if SEASON.search(words):
        raise InputError("a price that depends on the season is not read")
    if ALL_OTHER_TIMES.search(words):
        return []
    return [period for part in words.split(";") for period in _periods_of_part(part)]


def _periods_of_part(words: str) -> list[Period]:
    ranges = list(TIME_RANGE.finditer(words))
    if ANY_TIME.search(TIME_RANGE.sub("", words)):
        raise InputError("its hours are not plain; write them as 08:00-20:00")
    days = _days_in(words)
    if days and re.search(r"\b(except|excl\w*|not)\b(?!.*holiday)", words):
        raise InputError("its days are not plain; name the days on which it applies")
    if not ranges:
        return [Period(0, DAY_S, days)] if days else []
    if _has_several_sets_of_days(words, ranges):
        raise InputError("it is not plain which days go with which hours; put a semicolon between the periods")
    return [_period(found, days or tuple(range(len(DAYS)))) for found in ranges]


def _has_several_sets_of_days(words: str, ranges: list[re.Match[str]]) -> bool:
    """Whether days stand between the ranges of hours, or are added after them, as in `08:00-20:00 and Sundays`."""
    first, last = ranges[0], ranges[-1]
    before, between, after = words[: first.start()], words[first.end() : last.start()], words[last.end() :]
    is_added_on = _days_in(after) and (_days_in(before) or re.match(r"\W*(and|&|plus)\b|.*all day", after))
    return bool(is_added_on or _days_in(between))


def _period(time_range: re.Match[str], days: tuple[int, ...]) -> Period:
    start_hour, start_minute, start_half, end_hour, end_minute, end_half = time_range.groups()
    return Period(_time_s(start_hour, start_minute, start_half), _time_s(end_hour, end_minute, end_half), days)


def _time_s(hour: str, minute: str | None, half: str | None) -> int:
    hours, minutes = int(hour), int(minute or 0)
    if half:
        hours = hours % 12 + (12 if half == "pm" else 0)
    time_s = hours * HOUR_S + minutes * MINUTE_S
    if time_s > DAY_S or minutes >= 60:
        raise InputError(f"{hour}:{minute} is not a time of day")
    return time_s


def _days_in(words: str) -> tuple[int, ...]:
    short = [day[:3] for day in DAYS]
    days = {day for pattern, named in DAYS_BY_WORDS.items() if re.search(pattern, words) for day in named}
    for first, last in DAY_RANGE.findall(words):
        start = short.index(first)
        length = (short.index(last or first) - start) % len(DAYS) + 1
        days |= {(start + step) % len(DAYS) for step in range(length)}
    return tuple(sorted(days))
