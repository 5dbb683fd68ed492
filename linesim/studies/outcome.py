"""What a study keeps of each simulated day, and how it tells the user of the days' warnings.

A whole `Result` is too large to keep for thousands of days, or to send back from a worker. So a study keeps a row of
key figures, and the warnings as records.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from linesim.arrays import Floats
from linesim.errors import InputError, OutsideError, SimulationError
from linesim.model.scenario import Scenario
from linesim.results.result import Result
from linesim.results.supply_warnings import RATINGS
from linesim.simulation import simulate
from linesim.wording.warning import WarningRecord, sentence_of, sentences, warning

Row = dict[str, Any]  # a row of a table, by column
MOST_WARNINGS = 5
ENERGY_FIGURES = ("grid_export", "traction_wheel", "braking_resistor", "unserved")
SERVICE_FIGURES = ("trips", "trains", "mean_journey_s", "punctuality_pct", "max_delay_s")
OFFER_FIGURES = ("train_km", "random_wait_s")
PASSENGER_FIGURES = ("mean_wait_s", "kwh_per_passenger_km")


@dataclass(frozen=True)
class Outcome:
    """A day's key figures and warnings, or else the error that stopped the day."""

    figures: Row = field(default_factory=dict)
    warnings: tuple[WarningRecord, ...] = ()
    error: InputError | SimulationError | OutsideError | None = None
    # For a year's bill and for a calibration. A sweep's journal does not keep them.
    energy_cost: float = 0.0
    meter_demand_kw: dict[str, float] = field(default_factory=dict)
    meter_quarters_kwh: dict[str, Floats] = field(default_factory=dict, compare=False)  # from 00:00

    def raise_any_error(self, day_name: str) -> None:
        """The error keeps its kind, and its message begins with the day's name."""
        if self.error is not None:
            raise type(self.error)(f"{day_name}: {self.error}")


class FinishedDay(NamedTuple):
    """Days finish in any order, so each comes with its position among the scenarios."""

    position: int
    outcome: Outcome


def finished_day(position: int, scenario: Scenario) -> FinishedDay:
    return FinishedDay(position, outcome_of(scenario))


def outcome_of(scenario: Scenario) -> Outcome:
    """Simulate one day. An error is returned and not raised, so that the other days of a study can go on."""
    try:
        result = simulate(scenario)
    except (InputError, SimulationError) as error:
        return Outcome(error=error)
    except MemoryError:
        return Outcome(error=OutsideError("the computer ran out of memory"))
    meter_demand_kw = {name: meter["demand_15min_kw"] for name, meter in result.summary["meters"].items()}
    by_quarter_kwh = result.tables["meters"]["grid_import_kwh"].to_numpy().reshape(-1, len(meter_demand_kw))
    quarters_kwh = dict(zip(meter_demand_kw, by_quarter_kwh.T, strict=True))
    energy_cost = result.summary["cost"]["energy"]
    return Outcome(figures_of(result), result.warnings, None, energy_cost, meter_demand_kw, quarters_kwh)


def figures_of(result: Result) -> Row:
    """A day's key figures, in the order of a sweep's columns."""
    summary = result.summary
    energy_kwh = summary["energy_kwh"]
    figures = {
        "grid_import_kwh": energy_kwh["grid_import"],
        **summary["totals"],
        "cost": summary["cost"]["total"],
        "currency": summary["cost"]["currency"],
        "peak_kw": summary["power_kw"]["peak"],
        "demand_15min_kw": summary["power_kw"]["demand_15min"],
        **{f"{name}_kwh": energy_kwh[name] for name in ENERGY_FIGURES},
        "min_voltage_v": summary["voltage_v"]["min"],
        "highest_load_pct": highest_load_pct(result),
        **{name: summary["service"][name] for name in SERVICE_FIGURES},
    }
    figures |= {name: summary["service"][name] for name in OFFER_FIGURES}
    if summary.get("passengers"):
        figures |= {name: summary["passengers"][name] for name in PASSENGER_FIGURES}
    return figures | {"warnings": " ".join(summary["warnings"])}


def highest_load_pct(result: Result) -> float:
    """Of any substation, against any of its ratings."""
    return float(result.substations[list(RATINGS)].to_numpy().max())


def warnings_of_days(labels: Iterable[str], outcomes: Iterable[Outcome]) -> list[str]:
    """A line for each group of days that have the same warnings, named by its first day. Only a few are listed."""
    labels_by_text: dict[tuple[str, ...], list[str]] = {}
    for label, outcome in zip(labels, outcomes, strict=True):
        if outcome.warnings:
            labels_by_text.setdefault(tuple(sentences(outcome.warnings)), []).append(label)

    groups = list(labels_by_text.items())
    lines = [_line_for(alike, text) for text, alike in groups[:MOST_WARNINGS]]
    unlisted_days = sum(len(alike) for _, alike in groups[MOST_WARNINGS:])
    if unlisted_days:
        lines += sentences([warning("more-days-have-warnings", count=unlisted_days)])
    return lines


def _line_for(labels: Sequence[str], text: Sequence[str]) -> str:
    first, *others = labels
    kind = "warnings-of-days" if others else "warnings-of-day"
    return sentence_of(warning(kind, first, others=len(others), sentences=list(text)))
