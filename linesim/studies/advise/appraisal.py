"""What a measure is worth. Each one is a whole simulated day, set against the day as it was given.

A measure's net present value is its saving in each year of its life, discounted, less its price. The searches look for
the highest one. A measure is allowed only if trains are no later than they were, and the supply is no further past any
of its limits.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from linesim.driving.runs import Runs
from linesim.errors import InputError
from linesim.inputs.prices import Prices
from linesim.inputs.scenario.file import with_overrides
from linesim.model.scenario import Scenario
from linesim.model.supply import BRIEF_S
from linesim.results.result import Result
from linesim.simulation import simulate_with
from linesim.studies.annual import DAYS_IN_YEAR, annuity_factor
from linesim.studies.optimiser.judge import UNSERVED_MARGIN
from linesim.studies.optimiser.promises import delay_promises
from linesim.studies.outcome import highest_load_pct

VOLTAGE_TOLERANCE_V = 0.01


@dataclass(frozen=True)
class Action:
    """One thing to do. The report words it from its kind and its values."""

    kind: str
    price: float
    values: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Measure:
    """Some actions, and the day that they give. The day as it was given is the measure with no action."""

    actions: tuple[Action, ...]
    day: Result
    saving_kwh: float  # of net grid energy, per day
    saving_per_year: float  # in the tariff's currency
    break_even_price: float  # the present value of the saving

    @property
    def price(self) -> float:
        return sum(action.price for action in self.actions)

    @property
    def net_present_value(self) -> float:
        return self.break_even_price - self.price

    @property
    def payback_years(self) -> float:
        return self.price / self.saving_per_year if self.saving_per_year > 0 else math.inf


class Appraiser:
    def __init__(self, given_day: Result, prices: Prices, on_day: Callable[[], None]) -> None:
        self.prices, self._on_day = prices.values, on_day
        self._runs = Runs(given_day.scenario.network)  # no measure changes the line, so all days share their profiles
        self.nothing = Measure((), given_day, 0.0, 0.0, 0.0)

    def simulate(self, scenario: Scenario) -> Result:
        self._on_day()
        return simulate_with(scenario, self._runs)

    def try_on(self, base: Measure, overrides: Mapping[str, Any], *actions: Action) -> Measure | None:
        """A measure with more keys changed. None if the line cannot take them, or if the result is not allowed."""
        try:
            day = self.simulate(with_overrides(base.day.scenario, overrides, "advise"))
        except InputError:  # such as a threshold outside the line's voltages, or a bank too heavy for the timetable
            return None
        return self.appraised(day, (*base.actions, *actions))

    def appraised(self, day: Result, actions: tuple[Action, ...]) -> Measure | None:
        given = self.nothing.day
        is_as_punctual = all(promise.kept for promise in delay_promises([given], [day], under_noise=False))
        if not is_as_punctual or not _is_as_well_supplied(day, given):
            return None
        saving_kwh = given.summary["totals"]["net_grid_kwh"] - day.summary["totals"]["net_grid_kwh"]
        saving_per_year = self._cost_per_year(given) - self._cost_per_year(day)
        years = annuity_factor(self.prices["discount_rate_pct"], self.prices["life_years"])
        return Measure(actions, day, saving_kwh, saving_per_year, saving_per_year * years)

    def _cost_per_year(self, day: Result) -> float:
        """The monthly charges are paid all year, however many days are like this one."""
        cost = day.summary["cost"]
        return float(cost["energy"] * self.prices["days_per_year"] + (cost["total"] - cost["energy"]) * DAYS_IN_YEAR)


def most_valuable(*measures: Measure | None) -> Measure | None:
    found = [measure for measure in measures if measure is not None]
    return max(found, key=lambda measure: measure.net_present_value, default=None)


def _is_as_well_supplied(day: Result, given: Result) -> bool:
    """Each figure stays within its limit. One that was already past it goes no further."""
    summary, before = day.summary, given.summary
    if highest_load_pct(day) > max(highest_load_pct(given), 100):
        return False
    more_unserved_kwh = summary["energy_kwh"]["unserved"] - before["energy_kwh"]["unserved"]
    if more_unserved_kwh > UNSERVED_MARGIN * before["energy_kwh"]["grid_import"]:
        return False
    supply, voltage, voltage_before = given.scenario.supply, summary["voltage_v"], before["voltage_v"]
    if voltage["min"] is None:  # the tally has no voltages
        return True
    return bool(
        voltage["min"] >= min(supply.band_min_v, voltage_before["min"]) - VOLTAGE_TOLERANCE_V
        and voltage["max"] <= max(supply.brief_max_v, voltage_before["max"]) + VOLTAGE_TOLERANCE_V
        and voltage["longest_above_band_s"] <= max(BRIEF_S, voltage_before["longest_above_band_s"])
    )
