"""Days scaled to a year."""

import math
from collections.abc import Sequence

import pandas as pd

from linesim.errors import InputError
from linesim.model.scenario import Scenario
from linesim.power.tariff import DAY_SHARE_OF_MONTH
from linesim.studies.batch import Progress, all_days

Year = Sequence[tuple[Scenario, float]]  # each kind of day, and how many there are
SUMS = ("net_grid_kwh", "cost", "co2_kg")


def annual(year: Year, baseline: Year, price: float | None, progress: Progress) -> pd.DataFrame:
    """A row for the year; with a baseline, one for that and one for the saving, which has the payback time."""
    if price is not None and not (baseline and 0 <= price < math.inf):
        raise InputError("a payback time needs a price of 0 or more, and a baseline year to save against")
    if len({scenario.tariff.currency for scenario, _ in (*year, *baseline)}) > 1:
        raise InputError("the scenarios' tariffs are in different currencies")
    rows = [{"case": "year", **_totals(year, progress)}]
    if baseline:
        rows.append({"case": "baseline", **_totals(baseline, progress)})
        if rows[0]["days"] != rows[1]["days"]:
            raise InputError(
                f"the year has {rows[0]['days']:g} days and its baseline {rows[1]['days']:g}; they must agree"
            )
    table = pd.DataFrame(rows)
    if baseline:
        saving = {name: float(table.at[1, name] - table.at[0, name]) for name in SUMS}  # type: ignore[operator,arg-type]
        saving["saving_pct"] = 100 * saving["net_grid_kwh"] / float(table["net_grid_kwh"].iloc[1])
        if price is not None:
            saving["payback_years"] = price / saving["cost"] if saving["cost"] > 0 else math.inf
        table = pd.DataFrame([*rows, {"case": "saving", "days": rows[0]["days"], **saving}])
    return table.assign(currency=year[0][0].tariff.currency)


def _totals(year: Year, progress: Progress) -> dict[str, float]:
    counts = [count for _, count in year]
    if not counts or not all(count > 0 for count in counts) or sum(counts) > 366:
        raise InputError(f"each kind of day needs a count above 0, and a year has at most 366; these are {counts}")
    rows = all_days([scenario for scenario, _ in year], None, progress)
    totals = {name: sum(row[name] * count for row, count in zip(rows, counts, strict=True)) for name in SUMS}
    # A month's demand charge is set by its worst day, so every day bears that one's share.
    charges = [
        row["demand_15min_kw"] * s.tariff.demand_charge_per_kw_month * DAY_SHARE_OF_MONTH
        for row, (s, _) in zip(rows, year, strict=True)
    ]
    totals["cost"] += sum((max(charges) - charge) * count for charge, count in zip(charges, counts, strict=True))
    return {"days": sum(counts), **totals}
