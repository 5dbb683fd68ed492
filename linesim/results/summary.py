"""The summary of a day, and the warnings that its results call for."""

from collections.abc import Iterator
from copy import deepcopy
from typing import Any

import pandas as pd

from linesim.model.scenario import Scenario
from linesim.model.supply import BRIEF_S
from linesim.operations.day import Day
from linesim.power.process import SupplyProcess
from linesim.results.result import Result
from linesim.results.service import ServiceResults, passenger_summary
from linesim.results.supply import SupplyResults
from linesim.units import clock
from linesim.version import FORMAT, __version__

RATINGS = {"load_1min_pct": "1-minute", "load_2h_pct": "2-hour", "load_day_pct": "continuous"}


def result_of(day: Day, process: SupplyProcess) -> Result:
    scenario = day.scenario
    service, supply = ServiceResults(day), SupplyResults(scenario, process, [duty.train for duty in day.duties])
    tables = service.tables | supply.tables
    wheel_kwh = {name: float(tables["trips"][f"{name}_kwh"].sum()) for name in ("traction_wheel", "braking_wheel")}
    summary: dict[str, Any] = {
        "format": FORMAT,
        "version": __version__,
        "service": service.summary(),
        "energy_kwh": wheel_kwh | supply.energy_kwh,
    }
    summary |= supply.summary(summary["service"]["train_km"])
    if day.crowds:
        summary["passengers"] = passenger_summary(day.crowds.totals(), summary["totals"]["net_grid_kwh"])
    summary["warnings"] = [*scenario.warnings, *day.warnings(), *_warnings(scenario, summary, tables)]
    if day.records.relieved:
        summary["warnings"].append(
            f"{day.records.relieved} trains found no free turnback track at a through station, and went to a siding."
        )
    summary["assumed"] = [entry._asdict() for entry in scenario.assumed]
    summary["scenario"] = deepcopy(scenario.settings) | {"seed": scenario.seed}
    return Result(scenario, summary, tables)


def _warnings(scenario: Scenario, summary: dict[str, Any], tables: dict[str, pd.DataFrame]) -> Iterator[str]:
    network, supply, voltage, service = scenario.network, scenario.supply, summary["voltage_v"], summary["service"]
    if "unserved" in tables:
        worst = tables["unserved"].sort_values("unserved_kwh").iloc[-1]
        yield (
            f"Low voltage left {summary['energy_kwh']['unserved']:,.2f} kWh unserved, most of it on "
            f"{network.label(worst['from'], worst['to'])} from {clock(worst['start_s'], False)}. Trains would be "
            "slower there, so their running times are optimistic. unserved.csv has where and when."
        )
    if voltage["min"] is not None and voltage["min"] < supply.band_min_v:
        yield (
            f"The voltage fell to {voltage['min']:.0f} V on {network.label(*voltage['min_between'])} at "
            f"{clock(voltage['min_at_s'])}, under the band's {supply.band_min_v:g} V."
        )
    if voltage["max"] is not None and voltage["max"] > supply.brief_max_v:
        yield f"The voltage rose to {voltage['max']:.0f} V, over the brief limit of {supply.brief_max_v:g} V."
    if voltage.get("longest_above_band_s", 0) > BRIEF_S:
        yield (
            f"A train was above the band's {supply.band_max_v:g} V for {voltage['longest_above_band_s']:,.0f} s on "
            f"end, and {BRIEF_S} s are allowed."
        )
    substations = tables["substations"]
    for column, rating in RATINGS.items():
        for name, load_pct in zip(substations["substation"], substations[column], strict=True):
            if load_pct > 100:
                yield f"Substation {name} was loaded to {load_pct:.0f}% of its {rating} rating."
    if service["punctuality_pct"] < 100:
        yield (
            f"{100 - service['punctuality_pct']:.3g}% of arrivals were over "
            f"{scenario.operations.punctual_within_s:g} s "
            f"late, and the longest delay was {service['max_delay_s']:,.0f} s."
        )
    if (
        "passengers" in summary
        and (stranded := summary["passengers"]["demand"] - summary["passengers"]["carried"]) >= 1
    ):
        yield f"{stranded:,.0f} passengers were never carried: no direct train with room came after them."
