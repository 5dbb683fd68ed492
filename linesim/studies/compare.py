"""Scenarios side by side."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from linesim.errors import InputError
from linesim.inputs.limits import check_limit
from linesim.model.scenario import Scenario
from linesim.studies.batch import Progress, all_days, warnings_of

METRICS = (
    "grid_import_kwh",
    "net_grid_kwh",
    "cost",
    "co2_kg",
    "peak_kw",
    "demand_15min_kw",
    "braking_reused_pct",
    "unserved_kwh",
    "mean_journey_s",
    "punctuality_pct",
    "trains",
)


def check_seeds(seeds: int, cases: int) -> None:
    if seeds < 1:
        raise InputError(f"seeds is {seeds}; it must be 1 or more")
    check_limit("the study", "runs in a study", seeds * cases)


def distinct_names(scenarios: Sequence[Scenario]) -> list[str]:
    names = [scenario.name for scenario in scenarios]
    return [name if names.count(name) == 1 else f"{name} ({index + 1})" for index, name in enumerate(names)]


def compare(scenarios: Sequence[Scenario], seeds: int | None, jobs: int | None, progress: Progress) -> pd.DataFrame:
    """A row for each scenario and metric, against the first scenario. With `seeds`, all meet the same noise."""
    from scipy.stats import t as student

    if len(scenarios) < 2:
        raise InputError("two scenarios or more are needed; the first is the baseline")
    count = 1 if seeds is None else seeds
    check_seeds(count, len(scenarios))
    days = [replace(s, seed=scenarios[0].seed + k) if seeds else s for s in scenarios for k in range(count)]
    found = all_days(days, jobs, progress)
    names, rows, warnings = distinct_names(scenarios), [], []
    for index, name in enumerate(names):
        own = found[index * count : (index + 1) * count]
        labels = [name if count == 1 else f"{name}, seed {day.seed}" for day in days[:count]]
        warnings += warnings_of(zip(labels, own, strict=True))
        for metric in METRICS:
            values, base = (np.array([row[metric] for row in part], dtype=float) for part in (own, found[:count]))
            comparable = metric != "cost" or own[0]["currency"] == found[0]["currency"]
            difference = float((values - base).mean()) if comparable else math.nan
            half = (
                student.ppf(0.975, count - 1) * (values - base).std(ddof=1) / math.sqrt(count)
                if count > 1
                else math.nan
            )
            differs = comparable and not np.allclose(values, base, rtol=1e-7, atol=0)
            rows.append(
                {
                    "scenario": name,
                    "baseline": names[0],
                    "metric": metric,
                    "value": float(values.mean()),
                    "difference": difference,
                    "difference_pct": 100 * difference / abs(base.mean()) if base.mean() else math.nan,
                    "ci95_low": difference - half,
                    "ci95_high": difference + half,
                    "within_noise": bool(abs(difference) <= half) if count > 1 and differs else None,
                    "seeds": count,
                    "currency": own[0]["currency"] if metric == "cost" else "",
                }
            )
    if count > 1 and not any(scenario.disturbances.dwell_sd_s for scenario in scenarios):
        warnings.append("No scenario has 'disturbances.dwell_sd_s', so every seed gave the same day.")
    table = pd.DataFrame(rows)
    table.attrs["warnings"] = warnings
    return table
