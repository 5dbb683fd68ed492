"""A whole calibration: choose the days, fit the values, and compare the model with the meters before and after."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from linesim.arrays import Floats
from linesim.inputs.meter_readings.file import Readings
from linesim.inputs.scenario.file import sources_of, with_overrides
from linesim.inputs.scenario.fitted import SOURCE as FITTED
from linesim.inputs.scenario.fitted import value_under
from linesim.model.scenario import Scenario
from linesim.studies.batch import Progress, check_jobs
from linesim.studies.calibrate import doubts
from linesim.studies.calibrate.agreement import (
    MOST_CV_RMSE_PCT,
    MOST_NMBE_PCT,
    Agreement,
    agreement,
    clock_shift_s,
    hourly_kwh,
)
from linesim.studies.calibrate.days import (
    FEWEST_TO_TEST,
    FIT,
    GAPS,
    LEFT_OUT,
    TEST,
    UNUSUAL,
    MeteredDays,
    mean_day,
    metered_days,
)
from linesim.studies.calibrate.parameters import (
    DEMAND,
    LABEL,
    LOAD,
    Parameter,
    default_keys,
    overrides_of,
    parameters_of,
)
from linesim.studies.calibrate.regression import Regression, Uncertainty
from linesim.studies.calibrate.search import Found, days_planned, search
from linesim.studies.calibrate.surface import Simulator
from linesim.units import DAY_S, HOUR_S, MINUTE_S
from linesim.wording.warning import WarningRecord, sentences, warning

MATCHES, DOUBTFUL, NO_FIT = "matches", "doubtful", "no believable fit"
SIGNS_OF_DOUBT = (
    "no-believable-fit",
    "load-without-trains",
    "fitted-at-bound",
    "added-load-at-bound",
    "fit-not-settled",
    "meter-not-matched",
    "readings-later",
    "readings-earlier",
)
SEEDS_BEFORE = 3
TABLES = ("fitted", "meter_fit", "days", "mean_day", "compared_hours")


@dataclass(frozen=True)
class Calibration:
    scenario: Scenario  # with the fitted values
    tables: dict[str, pd.DataFrame]
    summary: dict[str, Any]


def calibrate(
    scenario: Scenario, readings: Readings, fit: Sequence[str] | None, jobs: int | None, progress: Progress
) -> Calibration:
    check_jobs(jobs)
    days = metered_days(readings, scenario)
    parameters = parameters_of(scenario, default_keys(scenario) if fit is None else fit)
    simulator = Simulator(scenario, parameters, days, jobs, progress)
    simulator.days_planned = SEEDS_BEFORE + days_planned(len(parameters))
    before_kwh = simulator.mean_kwh(scenario, SEEDS_BEFORE)
    regression = Regression(scenario, parameters, days)
    found = search(simulator, regression)
    progress(simulator.days_done, simulator.days_done)

    spread = regression.uncertainty(found.surface, found.solution)
    trains_kwh, other_kwh = found.surface.level_kwh, found.solution.other_kwh(days)
    before, after = (agreement(days.test_kwh, kwh, days.interval_s) for kwh in (before_kwh, trains_kwh + other_kwh))
    tables = _tables(parameters, days, before_kwh, found, spread)
    of_fit = [
        *_warnings_of_agreement(after, tables["meter_fit"], clock_shift_s(days, trains_kwh)),
        *doubts.doubts_of_timetable(regression, found, days),
        *doubts.doubts_of_values(parameters, found, spread),
        *doubts.doubts_of_other_load(regression, found, days),
    ]
    reasons = [record for record in of_fit if record.kind in SIGNS_OF_DOUBT]
    records = [*of_fit, *_warnings_of_days(days), *readings.warnings]
    if fit is None and not any(parameter.key in (LOAD, DEMAND) for parameter in parameters):
        records.append(warning("load-not-fitted", LOAD))
    if simulator.days_failed:
        records.append(warning("trial-days-failed", days=simulator.days_failed))
    summary: dict[str, Any] = {
        "verdict": _verdict(after, reasons),
        "reasons": sentences(reasons),
        "doubts": sentences(record for record in of_fit if record not in reasons),
        "fitted": overrides_of(parameters, found.surface.centre.tolist()),
        "intervals": {row["key"]: [row["low"], row["high"]] for row in tables["fitted"].to_dict("records")},
        "before": before._asdict(),
        "after": after._asdict(),
        "limits": {"nmbe_pct": MOST_NMBE_PCT, "cv_rmse_pct": MOST_CV_RMSE_PCT},
        "held_out": days.is_held_out,
        "readings": _readings_summary(readings),
        "days_simulated": simulator.days_done,
        "meters": tables["meter_fit"].to_dict("records"),
        "days": days.table.to_dict("records"),
        "warnings": sentences([*records, *simulator.last_outcome.warnings]),
    }
    return Calibration(_with_fitted(scenario, summary["fitted"]), tables, summary)


def _verdict(after: Agreement, reasons_to_doubt: Sequence[WarningRecord]) -> str:
    if not after.is_within_limits:
        return NO_FIT
    return DOUBTFUL if reasons_to_doubt else MATCHES


def _readings_summary(readings: Readings) -> dict[str, Any]:
    return {
        "file": Path(readings.place).name,
        "interval_s": readings.interval_s,
        "stamps": readings.stamped_at,
        "units": list(readings.units),
    }


def _with_fitted(scenario: Scenario, values: dict[str, float]) -> Scenario:
    """An earlier calibration's values are set again, because a mark holds only for the keys that are set with it."""
    keys = sources_of(scenario).keys
    earlier = {entry.key: value_under(keys, entry.key) for entry in scenario.assumed if entry.source == FITTED}
    return with_overrides(scenario, earlier | values | {"fitted": list(earlier | values)}, LABEL)


def _tables(
    parameters: Sequence[Parameter], days: MeteredDays, before_kwh: Floats, found: Found, spread: Uncertainty
) -> dict[str, pd.DataFrame]:
    trains_kwh, other_kwh = found.surface.level_kwh, found.solution.other_kwh(days)
    return {
        "fitted": _fitted_table(parameters, found, spread),
        "meter_fit": _meters_table(days, before_kwh, found, spread),
        "days": days.table,
        "mean_day": _mean_day_table(days, before_kwh, trains_kwh, other_kwh),
        "compared_hours": _hours_table(days, before_kwh, trains_kwh + other_kwh),
    }


def _fitted_table(parameters: Sequence[Parameter], found: Found, spread: Uncertainty) -> pd.DataFrame:
    """A stock that follows `train` has a row too."""
    rows = []
    for parameter, value, half_width in zip(parameters, found.surface.centre, spread.values, strict=True):
        columns = {
            "given": parameter.given,
            "fitted": value,
            "low": max(value - half_width, parameter.low),
            "high": min(value + half_width, parameter.high),
            "lower_bound": parameter.low,
            "upper_bound": parameter.high,
        }
        by_column = {name: parameter.overrides(number) for name, number in columns.items()}
        for key in by_column["fitted"]:
            rows.append({"key": key} | {name: by_key[key] for name, by_key in by_column.items()})
    return pd.DataFrame(rows)


def _meters_table(days: MeteredDays, before_kwh: Floats, found: Found, spread: Uncertainty) -> pd.DataFrame:
    solution, rows = found.solution, []
    other_kwh = solution.other_kwh(days)
    after_kwh = found.surface.level_kwh + other_kwh
    for index, meter in enumerate(days.meters):
        before, after = (
            agreement(days.test_kwh[..., [index]], kwh[:, [index]], days.interval_s) for kwh in (before_kwh, after_kwh)
        )
        rows.append(
            {
                "meter": meter,
                "trains_kwh": float(found.surface.level_kwh[:, index].sum()),
                "other_kwh": float(other_kwh[:, index].sum()),
                "steady_kw": float(solution.steady_kw[index]),
                "steady_margin_kw": float(spread.steady_kw[index]),
                "added_kw": float(solution.added_kw[index]),
                "added_margin_kw": float(spread.added_kw[index]),
                **{f"before_{name}": value for name, value in before._asdict().items()},
                **{f"after_{name}": value for name, value in after._asdict().items()},
            }
        )
    return pd.DataFrame(rows)


def _mean_day_table(days: MeteredDays, before_kwh: Floats, trains_kwh: Floats, other_kwh: Floats) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "start_s": np.repeat(days.starts_s.astype(int), len(days.meters)),
            "meter": days.meters * len(days.starts_s),
            "metered_kwh": mean_day(days.test_kwh).ravel(),
            "before_kwh": before_kwh.ravel(),
            "trains_kwh": trains_kwh.ravel(),
            "other_kwh": other_kwh.ravel(),
        }
    )


def _hours_table(days: MeteredDays, before_kwh: Floats, after_kwh: Floats) -> pd.DataFrame:
    """The hours from which NMBE and CV(RMSE) are computed."""
    dates = days.table["date"][days.table["use"] == (TEST if days.is_held_out else FIT)]
    starts_s = range(days.start_s, days.start_s + DAY_S, HOUR_S)
    hours = pd.MultiIndex.from_product([dates, starts_s], names=["date", "start_s"])
    energies = {"metered_kwh": days.test_kwh, "before_kwh": before_kwh, "after_kwh": after_kwh}
    columns = {name: hourly_kwh(days.test_kwh, kwh, days.interval_s).ravel() for name, kwh in energies.items()}
    return pd.DataFrame(columns, hours).dropna().reset_index()


def _warnings_of_agreement(after: Agreement, meters: pd.DataFrame, shift_s: int) -> list[WarningRecord]:
    records = []
    if not after.is_within_limits:
        records.append(warning("no-believable-fit", **after._asdict()))
    else:
        for row in meters.to_dict("records"):
            own = Agreement(row["after_nmbe_pct"], row["after_cv_rmse_pct"])
            if not own.is_within_limits:
                records.append(warning("meter-not-matched", row["meter"], **own._asdict()))
    if shift_s:
        kind = "readings-later" if shift_s > 0 else "readings-earlier"
        records.append(warning(kind, minutes=abs(shift_s) // MINUTE_S))
    return records


def _warnings_of_days(days: MeteredDays) -> list[WarningRecord]:
    records = []
    for day in days.table.to_dict("records"):
        if day["reason"] == GAPS:
            records.append(warning("day-with-too-many-gaps", day["date"]))
        elif day["reason"] == UNUSUAL:
            records.append(warning("day-unlike-the-others", day["date"]))
        elif day["use"] != LEFT_OUT and day["read_pct"] < 100:
            records.append(warning("day-with-gaps", day["date"], missing_pct=100 - day["read_pct"]))
    if not days.is_held_out:
        records.append(warning("no-test-days", days=len(days.fit_kwh), fewest=FEWEST_TO_TEST))
    return records
