"""What stands out in a day beyond its verdicts, in plain sentences."""

from collections.abc import Iterator

import pandas as pd

from linesim.report.words import Words
from linesim.results.result import Result
from linesim.units import MINUTE_S


def observations(result: Result, savings: pd.DataFrame, words: Words) -> Iterator[str]:
    yield from _on_energy(result, savings, words)
    yield from _on_cost(result, words)
    yield from _on_service(result, words)
    if result.summary["warnings"]:
        yield words("finding.warnings", count=len(result.summary["warnings"]))


def _on_energy(result: Result, savings: pd.DataFrame, words: Words) -> Iterator[str]:
    energy, reused = result.summary["energy_kwh"], result.summary["regeneration_kwh"]
    driven_kwh, conventional_kwh = savings["driven_kwh"].sum(), savings["conventional_kwh"].sum()
    if driven_kwh < 0.999 * conventional_kwh:
        yield words("finding.driving", share=words.number(100 * (1 - driven_kwh / conventional_kwh), 1))
    if stored_kwh := reused["onboard_storage"] + reused["wayside_storage"]:
        yield words("finding.storage", kwh=words.amount(stored_kwh), loss=words.amount(energy["storage_loss"]))
    if energy["grid_export"]:
        yield words(
            "finding.export",
            kwh=words.amount(energy["grid_export"]),
            net=words.number(result.summary["totals"]["net_grid_kwh"]),
        )


def _on_cost(result: Result, words: Words) -> Iterator[str]:
    prices, import_kw = result.tables["power"]["price_per_kwh"], result.tables["power"]["grid_import_kw"]
    dearest = prices == prices.max()
    cost_per_hour = import_kw * prices
    if not dearest.all() and cost_per_hour.sum() > 0:
        energy_pct = 100 * import_kw[dearest].sum() / import_kw.sum()
        cost_pct = 100 * cost_per_hour[dearest].sum() / cost_per_hour.sum()
        yield words("finding.dear", energy=words.number(energy_pct), cost=words.number(cost_pct))


def _on_service(result: Result, words: Words) -> Iterator[str]:
    passengers = result.summary.get("passengers")
    if passengers and passengers["carried"]:
        wait = words.number(passengers["mean_wait_s"] / MINUTE_S, 1)
        yield words(
            "finding.passengers",
            carried=words.number(passengers["carried"]),
            wait=wait,
            left=words.number(passengers["left_behind"]),
        )
