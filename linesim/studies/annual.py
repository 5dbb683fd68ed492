"""Days scaled to a year."""

import math
from collections.abc import Sequence

import pandas as pd

from linesim.errors import InputError
from linesim.model.scenario import Scenario
from linesim.power.tariff import DAY_SHARE_OF_MONTH
from linesim.studies.batch import Progress, Row, all_days, warnings_of

Year = Sequence[tuple[Scenario, float]]  # each kind of day, and how many there are
SUMS = ("net_grid_kwh", "unserved_kwh", "cost", "co2_kg")


def annual(year: Year, baseline: Year, price: float | None, progress: Progress) -> pd.DataFrame:
    """A row for the year; with a baseline, one for that and one for the saving, which has the payback time."""
    if price is not None and not (baseline and 0 <= price < math.inf):
        raise InputError("a payback time needs a price of 0 or more, and a baseline year to save against")
    if len({scenario.tariff.currency for scenario, _ in (*year, *baseline)}) > 1:
        raise InputError("the scenarios' tariffs are in different currencies")
    length = _length_days(year)
    if baseline and _length_days(baseline) != length:
        raise InputError(f"the year has {length:g} days and its baseline {_length_days(baseline):g}; they must agree")
    scenarios = [scenario for scenario, _ in (*year, *baseline)]
    days = all_days(scenarios, None, progress)
    warnings = warnings_of((scenario.name, day) for scenario, day in zip(scenarios, days, strict=True))
    rows = {"year": _totals(year, days[: len(year)])}
    if baseline:
        before = rows["baseline"] = _totals(baseline, days[len(year) :])
        saving = rows["saving"] = {name: before[name] - rows["year"][name] for name in SUMS}
        saving["saving_pct"] = 100 * saving["net_grid_kwh"] / before["net_grid_kwh"]
        if -saving["unserved_kwh"] > 0.01 * abs(saving["net_grid_kwh"]):
            warnings.append(
                f"The year leaves {-saving['unserved_kwh']:,.0f} kWh more unserved than its baseline. That energy is "
                "missing from its import, so the saving is overstated."
            )
        if price is not None:
            saving["payback_years"] = price / saving["cost"] if saving["cost"] > 0 else math.inf
    table = pd.DataFrame([{"case": case, "days": length, **row} for case, row in rows.items()])
    table["currency"] = scenarios[0].tariff.currency
    table.attrs["warnings"] = warnings
    return table


def _length_days(year: Year) -> float:
    counts = [count for _, count in year]
    if not counts or not all(count > 0 for count in counts) or sum(counts) > 366:
        raise InputError(f"each kind of day needs a count above 0, and a year has at most 366; these are {counts}")
    return sum(counts)


def _totals(year: Year, rows: list[Row]) -> dict[str, float]:
    counts = [count for _, count in year]
    totals = {name: sum(row[name] * count for row, count in zip(rows, counts, strict=True)) for name in SUMS}
    # A month's demand charge is set by its worst day, so every day bears that one's share.
    charges = [
        row["demand_15min_kw"] * s.tariff.demand_charge_per_kw_month * DAY_SHARE_OF_MONTH
        for row, (s, _) in zip(rows, year, strict=True)
    ]
    totals["cost"] += sum((max(charges) - charge) * count for charge, count in zip(charges, counts, strict=True))
    return totals
