"""Sets scenarios side by side, each against the first.

With seeds, every scenario is simulated with the same series of seeds, so all meet the same random dwells. The
differences are then taken seed by seed, and their mean gets the confidence interval of a paired t-test.

A difference is within chance if another offset or another seed could give as much; see `linesim.studies.chance`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from linesim.arrays import Floats
from linesim.errors import InputError, suggestion
from linesim.model.scenario import Scenario
from linesim.studies.batch import Progress, all_days, check_seeds, noise_warnings
from linesim.studies.chance import Chance, digest_but_for_chance, measured, planned_trials
from linesim.studies.outcome import Outcome, Row, warnings_of_days
from linesim.wording.warning import WarningRecord, sentence_of, sentences, warning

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
    "train_km",
    "kwh_per_train_km",
)
CHANCE_WARNINGS = ("only-offset-or-seed", "within-offset-change", "within-seed-change")


@dataclass(frozen=True)
class Sample:
    """One scenario's days, one for each seed."""

    name: str
    outcomes: Sequence[Outcome]
    only_chance: bool  # whether it differs from the baseline in nothing but the offset and the seed

    @property
    def currency(self) -> str:
        return str(self.outcomes[0].figures["currency"])

    def values_of(self, metric: str) -> Floats:
        return np.array([outcome.figures[metric] for outcome in self.outcomes], dtype=float)


def baseline_first(scenarios: Sequence[Scenario], baseline: str | None) -> list[Scenario]:
    """The baseline is known by its name, or by the path or bundled name that it was loaded by."""
    if baseline is None:
        return list(scenarios)
    matching = [scenario for scenario in scenarios if scenario.source == baseline]
    matching = matching or [scenario for scenario in scenarios if scenario.name == baseline]
    if not matching:
        names = dict.fromkeys(scenario.name for scenario in scenarios)
        raise InputError(f"the baseline '{baseline}' is not one of the scenarios{suggestion(baseline, names)}")
    if len(matching) > 1:
        raise InputError(f"{len(matching)} scenarios are called '{baseline}'; put the baseline first instead")
    return [*matching, *(scenario for scenario in scenarios if scenario is not matching[0])]


def compare(
    scenarios: Sequence[Scenario], seeds: int | None, jobs: int | None, progress: Progress, chance: bool = True
) -> pd.DataFrame:
    """A row for each scenario and metric. Without `seeds`, each scenario is simulated once with its own seed."""
    if len(scenarios) < 2:
        raise InputError("two scenarios or more are needed; the first is the baseline")
    days_each = 1 if seeds is None else seeds
    check_seeds(days_each, len(scenarios))
    shared_seeds = range(scenarios[0].seed, scenarios[0].seed + days_each)
    days = list(scenarios)
    if seeds is not None:
        days = [replace(scenario, seed=seed) for scenario in scenarios for seed in shared_seeds]
    first_of_each = slice(None, None, days_each)  # each scenario's days follow each other
    trials = planned_trials(days[first_of_each], try_seeds=days_each == 1) if chance else []

    total = len(days) + len(trials)
    outcomes = all_days(days, jobs, lambda done, _: progress(done, total))
    by_chance = measured(trials, outcomes[first_of_each], jobs, lambda done, _: progress(len(days) + done, total))
    samples = _samples(scenarios, outcomes, days_each)

    metrics = (*METRICS, waiting_metric(scenarios))
    rows = {(each.name, metric): _row(metric, each, samples[0], by_chance) for each in samples for metric in metrics}
    table = pd.DataFrame(rows.values())
    warnings = _warnings_of_samples(samples, shared_seeds) + sentences(_seed_warnings(scenarios, seeds))
    for sample in samples:
        if (energy := rows[sample.name, "net_grid_kwh"])["within_chance"]:
            warnings.append(sentence_of(_chance_warning(energy, sample, samples[0])))
    table.attrs["warnings"] = warnings
    return table


def _samples(scenarios: Sequence[Scenario], outcomes: Sequence[Outcome], days_each: int) -> list[Sample]:
    digests = [digest_but_for_chance(scenario) for scenario in scenarios]
    return [
        Sample(name, outcomes[position * days_each : (position + 1) * days_each], digests[position] == digests[0])
        for position, name in enumerate(distinct_names(scenarios))
    ]


def waiting_metric(scenarios: Sequence[Scenario]) -> str:
    """The passengers' own mean wait needs demand in every scenario, since like must be compared with like."""
    return "mean_wait_s" if all(scenario.passengers for scenario in scenarios) else "random_wait_s"


def distinct_names(scenarios: Sequence[Scenario]) -> list[str]:
    """The scenarios' names. One that several scenarios share is followed by the scenario's number."""
    names = [scenario.name for scenario in scenarios]
    return [name if names.count(name) == 1 else f"{name} ({number})" for number, name in enumerate(names, start=1)]


def _warnings_of_samples(samples: Sequence[Sample], seeds: range) -> list[str]:
    """The days' own warnings. With several seeds, a day is named by its scenario and its seed."""
    warnings = []
    for sample in samples:
        labels = [sentence_of(warning("day-of-seed", sample.name, seed=seed)) for seed in seeds]
        warnings += warnings_of_days(labels if len(seeds) > 1 else [sample.name], sample.outcomes)
    return warnings


def _seed_warnings(scenarios: Sequence[Scenario], seeds: int | None) -> list[WarningRecord]:
    if seeds is None:
        return []
    first_seed = scenarios[0].seed
    records = []
    for name, scenario in zip(distinct_names(scenarios), scenarios, strict=True):
        if scenario.seed != first_seed:
            records.append(warning("own-seed-not-used", name, seed=scenario.seed, first_seed=first_seed))
    return records + noise_warnings(scenarios, seeds)


def _chance_warning(energy: Row, sample: Sample, baseline: Sample) -> WarningRecord:
    """For a difference in net grid energy that is within chance. Its shares are of the baseline's energy."""
    baseline_kwh = abs(float(baseline.values_of("net_grid_kwh").mean())) or math.nan
    kind, chance_kwh = "within-seed-change", energy["by_seed"]
    if sample.only_chance:
        kind, chance_kwh = "only-offset-or-seed", abs(energy["difference"])
    elif abs(energy["difference"]) <= energy["by_offset"]:
        kind, chance_kwh = "within-offset-change", energy["by_offset"]
    shares = {"difference_pct": energy["difference_pct"], "chance_pct": 100 * chance_kwh / baseline_kwh}
    return warning(kind, sample.name, baseline=baseline.name, **shares)


def _row(metric: str, sample: Sample, baseline: Sample, chance: Chance) -> Row:
    values, baseline_values = sample.values_of(metric), baseline.values_of(metric)
    comparable = metric != "cost" or sample.currency == baseline.currency
    difference = float((values - baseline_values).mean()) if comparable else math.nan
    margin = _margin_of_error(values - baseline_values)
    differs = comparable and not np.allclose(values, baseline_values, rtol=1e-7, atol=0, equal_nan=True)
    baseline_mean = baseline_values.mean()
    by_offset = chance.largest_change("offset", metric)
    by_seed = margin if len(values) > 1 else chance.largest_change("seed", metric)
    most_by_chance = math.inf if sample.only_chance else np.fmax(by_offset, by_seed)
    is_tried = not math.isnan(most_by_chance)
    return {
        "scenario": sample.name,
        "baseline": baseline.name,
        "metric": metric,
        "value": float(values.mean()),
        "difference": difference,
        "difference_pct": 100 * difference / abs(baseline_mean) if baseline_mean else math.nan,
        "ci95_low": difference - margin,
        "ci95_high": difference + margin,
        "within_noise": bool(abs(difference) <= margin) if len(values) > 1 and differs else None,
        "seeds": len(values),
        "currency": sample.currency if metric == "cost" else "",
        "by_offset": by_offset,
        "by_seed": by_seed,
        "within_chance": bool(abs(difference) <= most_by_chance) if differs and is_tried else None,
    }


def _margin_of_error(differences: Floats) -> float:
    """Half the width of the mean's 95% confidence interval, t(0.975, n - 1) × s / √n, from Student's t."""
    count = len(differences)
    if count < 2:
        return math.nan
    from scipy.stats import t as student

    return float(student.ppf(0.975, count - 1) * differences.std(ddof=1) / math.sqrt(count))
