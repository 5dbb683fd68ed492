"""The keys of `[tariff]`: money and carbon.

A price belongs to the utility's calendar, and not to the service day. So a period is a time of day on some weekdays.
"""

from itertools import combinations, product
from typing import Literal

from linesim.inputs.findings import Findings
from linesim.inputs.formats.toml_file import Name, Schema, Time, key
from linesim.inputs.formats.values import as_time_s
from linesim.inputs.scenario.common import Place
from linesim.model.scenario import DAYS
from linesim.model.supply import Tariff, TariffPeriod
from linesim.units import DAY_S, MINUTE_S

Day = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
WEEK: list[Day] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
WEEK_S = len(WEEK) * DAY_S


class PriceKeys(Schema):
    start: Time = key(..., "When the price starts.")
    end: Time = key(..., "When it ends, perhaps after midnight.")
    price_per_kwh: float = key(..., "The price.")
    days: list[Day] = key(WEEK, "The days on which the period starts.")


EXAMPLE_PRICES = [
    {"start": "00:00", "end": "06:00", "price_per_kwh": 1190.0},
    {"start": "17:30", "end": "22:30", "price_per_kwh": 3398.0, "days": WEEK[:6]},
]


class TariffKeys(Schema):
    file: str | None = key(None, "A tariff sheet, whose values the other keys replace.")
    currency: Name = key("VND", "Any text.")
    price_per_kwh: float = key(1833.0, "The price outside the periods.", assumed=True)
    periods: list[PriceKeys] | None = key(
        None,
        "Time-of-use prices. If no price is given at all: 1,190 in 00:00 - 06:00, and 3,398 in 17:30 - 22:30 from "
        "Monday to Saturday.",
    )
    export_price_per_kwh: float = key(0.0, "Paid for exported energy.", assumed=True)
    demand_charge_per_kw_month: float = key(0.0, "On the 15-minute peak; a day bears 12/365 of it.", assumed=True, ge=0)
    demand_charge_by: Literal["line", "meter"] = key(
        "line", "Whether that peak is the whole line's, or each meter is charged for its own."
    )
    standing_charge_per_month: float = key(0.0, "For the whole line; a day bears 12/365 of it.", ge=0)
    standing_charge_per_meter_month: float = key(0.0, "For each meter; a day bears 12/365 of it.", ge=0)
    discount_rate_pct: float | None = key(None, "Per year, for the present value of a saving.", ge=0, le=100)
    life_years: float | None = key(None, "The years over which a saving is counted.", gt=0, le=100)
    co2_kg_per_kwh: float = key(
        0.6592, "The grid's emission factor; Viet Nam's of 2023.", assumed=True, hint="the unit is kg", ge=0, le=5
    )


def tariff_of(keys: TariffKeys, place: Place, findings: Findings) -> Tariff:
    has_price = "price_per_kwh" in keys.model_fields_set
    if keys.currency != "VND" and not has_price:
        findings.add(f"{place('tariff.currency')}: give tariff.price_per_kwh too; the default prices are in VND")
    gives_no_price = keys.periods is None and not has_price
    given = _example_periods(findings) if gives_no_price else (keys.periods or [])
    periods = [_period(period, place, findings) for period in given]
    for (first, one), (second, other) in combinations(enumerate(periods), 2):
        if _overlap(one, other):
            findings.add(f"{place('tariff.periods')}: period {second} overlaps period {first}, counting from 0")
    return Tariff(periods=tuple(periods), **keys.model_dump(exclude={"periods", "file"}))


def _example_periods(findings: Findings) -> list[PriceKeys]:
    periods = [PriceKeys.model_validate(period) for period in EXAMPLE_PRICES]
    described = (f"{period.start[:5]} - {period.end[:5]}: {period.price_per_kwh:g}" for period in periods)
    findings.assume("scenario", "tariff.periods", "; ".join(described))
    return periods


def _period(keys: PriceKeys, place: Place, findings: Findings) -> TariffPeriod:
    """A start from 24:00 on is on the next calendar day. An end that is not after the start is on a later day."""
    start_s, end_s = as_time_s(keys.start), as_time_s(keys.end)
    if start_s % MINUTE_S or end_s % MINUTE_S:
        findings.add(f"{place('tariff.periods')}: {keys.start} - {keys.end} must start and end on whole minutes")
    if not keys.days:
        findings.warn("price-on-no-day", place("tariff.periods"), start=keys.start, end=keys.end)
    length_s = end_s - start_s
    if length_s <= 0:
        length_s = length_s % DAY_S or DAY_S  # from a time to the same time is a whole day
    days_later, start_s = divmod(start_s, DAY_S)
    days = {(DAYS.index(day) + int(days_later)) % len(DAYS) for day in keys.days}
    return TariffPeriod(start_s, start_s + length_s, keys.price_per_kwh, tuple(sorted(days)))


def _overlap(one: TariffPeriod, other: TariffPeriod) -> bool:
    """Two periods overlap if either starts while the other is in force. The week is a circle."""
    for one_day, other_day in product(one.days, other.days):
        later_s = (other_day - one_day) * DAY_S + other.start_s - one.start_s
        if later_s % WEEK_S < one.end_s - one.start_s or -later_s % WEEK_S < other.end_s - other.start_s:
            return True
    return False
