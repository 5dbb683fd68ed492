"""Cuts the readings into service days, and chooses those that the scenario describes.

A day is left out if it is another day of the week, if too many of its readings are missing, or if it is unlike the
other days, as a holiday is. Where there are enough days, every third one is kept back to test the fit.
"""

import datetime
import math
from collections.abc import Container
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from linesim.arrays import Floats
from linesim.errors import InputError
from linesim.inputs.meter_readings.file import Readings
from linesim.model.scenario import DAYS, Scenario
from linesim.units import DAY_S, HOUR_S

FIT, TEST, LEFT_OUT = "fit", "test", "left out"
OTHER_DAY, GAPS, UNUSUAL = "another day of the week", "too many gaps", "unlike the other days"
WEEKDAYS = range(5)
LEAST_SHARES_READ = (0.9, 0.5)  # the second applies only if no day reaches the first
FEWEST_TO_COMPARE, FEWEST_TO_TEST, TEST_EVERY = 3, 4, 3
# A day is unusual if its distance from the median day is over this share of the mean, and this many usual distances.
UNUSUAL_SHARE, UNUSUAL_RATIO = 0.08, 3.0
RUN_TO_DEPOT_S = 900  # allowed after the last arrival


@dataclass(frozen=True)
class MeteredDays:
    """The arrays have an axis for days, then for the intervals from `start_s`, then for meters. A gap is NaN."""

    meters: tuple[str, ...]
    start_s: int  # of the service day
    interval_s: int
    fit_kwh: Floats
    test_kwh: Floats  # the same days as `fit_kwh`, if there are too few to keep any back
    table: pd.DataFrame  # a row for each date of the file

    @property
    def is_held_out(self) -> bool:
        return bool((self.table["use"] == TEST).any())

    @property
    def starts_s(self) -> Floats:
        return np.arange(self.start_s, self.start_s + DAY_S, self.interval_s, dtype=float)


class ServiceHours(NamedTuple):
    first_departure_s: float
    last_arrival_s: float


def service_hours(scenario: Scenario) -> ServiceHours:
    trips = scenario.timetable
    return ServiceHours(min(trip.start_s for trip in trips), max(trip.end_s for trip in trips))


def metered_days(readings: Readings, scenario: Scenario) -> MeteredDays:
    start_s = _day_start_s(scenario)
    days = _service_days(readings, start_s)
    shares_read = {date: float(np.isfinite(kwh).mean()) for date, kwh in days.items()}
    reasons = _reasons_to_leave_out(days, shares_read, scenario, readings)
    used = [date for date in days if date not in reasons]
    tested = used[TEST_EVERY - 1 :: TEST_EVERY] if len(used) >= FEWEST_TO_TEST else []
    rows = [
        {
            "date": date.isoformat(),
            "weekday": DAYS[date.weekday()],
            "use": LEFT_OUT if date in reasons else TEST if date in tested else FIT,
            "reason": reasons.get(date, ""),
            "read_pct": 100 * shares_read[date],
            "metered_kwh": float(np.nansum(kwh)),
        }
        for date, kwh in days.items()
    ]
    fit_kwh = np.array([days[date] for date in used if date not in tested])
    test_kwh = np.array([days[date] for date in tested or used])
    return MeteredDays(tuple(readings.kwh.columns), start_s, readings.interval_s, fit_kwh, test_kwh, pd.DataFrame(rows))


def _reasons_to_leave_out(
    days: dict[datetime.date, Floats], shares_read: dict[datetime.date, float], scenario: Scenario, readings: Readings
) -> dict[datetime.date, str]:
    """Each test looks only at the days that have passed the tests before it."""
    reasons = dict.fromkeys(_other_days(list(days), scenario, readings.place), OTHER_DAY)
    reasons |= dict.fromkeys(_incomplete(shares_read, reasons.keys(), _day_start_s(scenario), readings.place), GAPS)
    complete = {date: kwh for date, kwh in days.items() if date not in reasons}
    return reasons | dict.fromkeys(_unusual(complete, readings.interval_s), UNUSUAL)


def _day_start_s(scenario: Scenario) -> int:
    """Midnight, or the first whole hour after a service that runs past midnight."""
    first_s, last_s = service_hours(scenario)
    hours = min(math.ceil((last_s + RUN_TO_DEPOT_S - DAY_S) / HOUR_S), math.floor(first_s / HOUR_S))
    return max(hours, 0) * HOUR_S


def _service_days(readings: Readings, start_s: int) -> dict[datetime.date, Floats]:
    """Each date from the first to the last, so that a day with no readings is named too."""
    offset = pd.Timedelta(seconds=start_s)
    dates = (pd.DatetimeIndex(readings.kwh.index) - offset).normalize()
    days = {}
    for date in pd.date_range(dates.min(), dates.max()):
        starts = pd.date_range(date + offset, periods=DAY_S // readings.interval_s, freq=f"{readings.interval_s}s")
        days[date.date()] = readings.kwh.reindex(starts).to_numpy(dtype=float)
    return days


def _other_days(dates: list[datetime.date], scenario: Scenario, place: str) -> list[datetime.date]:
    """The dates that fall on a day of the week which the scenario does not describe."""
    weekdays = WEEKDAYS if scenario.day in WEEKDAYS else [scenario.day]
    others = [date for date in dates if date.weekday() not in weekdays]
    if len(others) == len(dates):
        raise InputError(
            f"{place}: the scenario is for a {DAYS[scenario.day].title()}, and no such day is among "
            f"{min(dates)} to {max(dates)}; give other readings, or the scenario of these days with its key `day`"
        )
    return others


def _incomplete(
    shares_read: dict[datetime.date, float], left_out: Container[datetime.date], start_s: int, place: str
) -> list[datetime.date]:
    """The dates with too many gaps, among those that are not yet left out."""
    shares = {date: share for date, share in shares_read.items() if date not in left_out}
    best_share = max(shares.values())
    if best_share < min(LEAST_SHARES_READ):
        raise InputError(f"{place}: the most complete day has only {best_share:.0%} of its readings; give whole days")
    least_share = next(share for share in LEAST_SHARES_READ if best_share >= share)
    if (last_date := max(shares_read)) in shares:
        shares[last_date] += start_s / DAY_S  # the file's last day lacks its hours after midnight
    return [date for date, share in shares.items() if share < least_share]


def _unusual(days: dict[datetime.date, Floats], interval_s: int) -> list[datetime.date]:
    """A day's distance is the root mean square of its hourly differences from the median day, meter by meter."""
    if len(days) < FEWEST_TO_COMPARE:
        return []
    hourly = np.ma.masked_invalid(in_bins(np.array(list(days.values())), HOUR_S // interval_s))
    median = np.ma.median(hourly, axis=0)  # type: ignore[no-untyped-call]
    distances = np.sqrt(((hourly - median) ** 2).mean(axis=(1, 2))).filled(0)
    limit = max(UNUSUAL_SHARE * median.mean(), UNUSUAL_RATIO * np.median(distances))
    return [date for date, distance in zip(days, distances, strict=True) if distance > limit]


def in_bins(kwh: Floats, intervals: int) -> Floats:
    """The sum of each run of this many intervals. The last two axes are those of intervals and meters."""
    sums: Floats = kwh.reshape(*kwh.shape[:-2], -1, intervals, kwh.shape[-1]).sum(axis=-2)
    return sums


def mean_day(kwh: Floats) -> Floats:
    """The mean of the days that have each reading, or NaN where none has."""
    mean: Floats = np.ma.masked_invalid(kwh).mean(axis=0).filled(np.nan)
    return mean
