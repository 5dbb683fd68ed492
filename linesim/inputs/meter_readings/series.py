"""One meter's stamped values as the energy of each interval.

A value is an interval's energy, its mean power, or the state of a register that only counts up. Nothing is filled in:
an interval whose energy is not known for certain is left out.
"""

import pandas as pd

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.meter_readings.headers import Unit

MINUTE = pd.Timedelta(minutes=1)
HOUR_MIN = 60
FEWEST_STAMPS_FOR_OWN_STEP = 20  # a day with fewer takes the step of the whole series
RISING_SHARE_OF_REGISTER = 0.95  # of its changes; the others are resets
FEWEST_RISES_OF_REGISTER = 6
LAST_HOUR_OF_CLOCK_CHANGE = 4


def energies(
    values: "pd.Series[float]", unit: Unit, stamps_are_ends: bool, place: str, findings: Findings
) -> pd.DataFrame:
    """A row for each interval, under its start, with its `minutes` and its `kwh`. `values` is indexed by stamp."""
    values = _without_repeats(values, place, findings) * unit.factor
    stamps = pd.DatetimeIndex(values.index)
    minutes = _steps_min(stamps, stamps_are_ends, place)
    lengths = pd.to_timedelta(minutes.to_numpy(), unit="min")
    if not unit.is_power and _is_register(values):
        findings.warn("read-as-register", place)
        starts = stamps
        kwh = values.reindex(stamps + lengths).set_axis(stamps) - values
    else:
        starts = stamps - lengths if stamps_are_ends else stamps
        kwh = values * minutes / HOUR_MIN if unit.is_power else values
    table = pd.DataFrame({"minutes": minutes.to_numpy(), "kwh": kwh.to_numpy()}, index=starts)
    if (negative := table.index[table["kwh"] < 0]).size:
        findings.warn("negative-readings", place, readings=len(negative), first=f"{negative[0]:%Y-%m-%d %H:%M}")
    return table[table["kwh"] >= 0]


def _without_repeats(values: "pd.Series[float]", place: str, findings: Findings) -> "pd.Series[float]":
    """A repeated row counts once. Where two values have one stamp, neither is used."""
    by_stamp = values.groupby(level=0).agg(["count", "min", "max"])
    differ = (by_stamp["min"] != by_stamp["max"]) & (by_stamp["count"] > 1)
    if repeats := int(((by_stamp["count"] > 1) & ~differ).sum()):
        findings.warn("readings-repeated", place, readings=repeats)
    stamps = pd.DatetimeIndex(by_stamp.index[differ])
    for date in stamps.normalize().unique():
        of_day = stamps[stamps.normalize() == date]
        if _is_repeated_hour(of_day):
            findings.warn("clock-went-back", f"{date:%Y-%m-%d}")
        else:
            findings.warn("readings-disagree", place, first=f"{of_day[0]:%Y-%m-%d %H:%M}")
    return by_stamp["min"].mask(differ)


def _is_repeated_hour(stamps: pd.DatetimeIndex) -> bool:
    """Whether a day's doubled stamps all lie in one hour of the night, as they do when the clock goes back."""
    first, last = stamps[0], stamps[-1]
    return len(stamps) > 1 and last - first < HOUR_MIN * MINUTE and last.hour < LAST_HOUR_OF_CLOCK_CHANGE


def _steps_min(stamps: pd.DatetimeIndex, stamps_are_ends: bool, place: str) -> "pd.Series[int]":
    """The length of each stamp's interval: the most common step of its day, since a new meter may have another."""
    if len(stamps) < 2:
        raise InputError(f"{place}: it has only one reading; a whole day of readings is needed")
    steps = (stamps.to_series().diff().bfill() / MINUTE).astype(int)
    usual = int(steps.mode().iloc[0])
    if HOUR_MIN % usual:
        raise InputError(f"{place}: its readings are {usual} minutes apart; ask for every 15, 30 or 60 minutes")

    def step_of_day(of_day: "pd.Series[int]") -> int:
        own = int(of_day.mode().iloc[0])
        return own if len(of_day) >= FEWEST_STAMPS_FOR_OWN_STEP and HOUR_MIN % own == 0 else usual

    days = (stamps - MINUTE if stamps_are_ends else stamps).normalize()
    minutes = steps.groupby(days).transform(step_of_day)
    if (off_step := stamps[stamps.minute.to_numpy() % minutes.to_numpy() != 0]).size:
        raise InputError(
            f"{place}: the stamp {off_step[0]:%Y-%m-%d %H:%M} is not on the {usual}-minute steps of the clock; "
            "correct it, or take its row out"
        )
    return minutes


def _is_register(values: "pd.Series[float]") -> bool:
    changes = values.dropna().diff()
    rises, falls = int((changes > 0).sum()), int((changes < 0).sum())
    never_falls = falls == 0 and rises > 1
    return never_falls or (rises >= FEWEST_RISES_OF_REGISTER and rises >= RISING_SHARE_OF_REGISTER * (rises + falls))


def summed(table: pd.DataFrame, interval_min: int) -> "pd.Series[float]":
    """The energy of each longer interval that the table covers completely."""
    sums = table.groupby(pd.DatetimeIndex(table.index).floor(f"{interval_min}min")).sum()
    return sums["kwh"][sums["minutes"] == interval_min]
