"""The summary of a day, and the warnings that its results call for."""

from collections.abc import Iterable
from copy import deepcopy
from typing import Any

from linesim.operations.day import Day
from linesim.power.process import SupplyProcess
from linesim.results.result import PlainResult
from linesim.results.service import ServiceResults, passenger_summary
from linesim.results.service_stock import stock_summary, stock_table
from linesim.results.service_warnings import service_warnings
from linesim.results.supply import SupplyResults
from linesim.results.supply_warnings import supply_warnings
from linesim.version import FORMAT, __version__
from linesim.wording.warning import WarningRecord, sentences


def result_of(day: Day, process: SupplyProcess, more_warnings: Iterable[WarningRecord] = ()) -> PlainResult:
    scenario = day.scenario
    service, supply = ServiceResults(day), SupplyResults(scenario, process, [duty.train for duty in day.duties])
    tables = service.tables | supply.tables
    tables["stock"] = stock_table(day, tables["trips"], process.ledger.vehicle_j)
    wheel_kwh = {name: float(tables["trips"][f"{name}_kwh"].sum()) for name in ("traction_wheel", "braking_wheel")}
    summary: dict[str, Any] = {
        "format": FORMAT,
        "version": __version__,
        "service": service.summary(),
        "energy_kwh": wheel_kwh | supply.energy_kwh,
    }
    summary |= supply.summary(summary["service"]["train_km"], tables["trips"])
    summary["stock"] = stock_summary(tables["stock"])
    if day.crowds:
        summary["passengers"] = passenger_summary(day.crowds.totals(), summary["totals"]["net_grid_kwh"])
    warnings = (
        *scenario.warnings,
        *day.warnings(),
        *more_warnings,
        *supply_warnings(scenario, summary, tables),
        *service_warnings(day, summary),
    )
    summary["warnings"] = sentences(warnings)
    summary["assumed"] = [entry._asdict() for entry in scenario.assumed]
    summary["scenario"] = deepcopy(scenario.settings) | {"seed": scenario.seed}
    recording = process.recorder.recording([duty.train for duty in day.duties]) if process.recorder else None
    return PlainResult(scenario, summary, tables, warnings, recording)
