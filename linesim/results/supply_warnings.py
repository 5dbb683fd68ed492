"""Where the supply went past a limit during the day, and which of its settings did nothing."""

from collections.abc import Iterator
from typing import Any

from linesim.model.scenario import Scenario
from linesim.model.supply import BRIEF_S
from linesim.results.columns import Columns, row_at
from linesim.wording.warning import WarningRecord, warning

# The columns of the substations table that compare a load with a rating, and the warning for each.
RATINGS = {"load_1min_pct": "overload-1min", "load_2h_pct": "overload-2h", "load_day_pct": "overload-day"}
WORST_STARTS = {"load_1min_pct": "worst_1min_start_s", "load_2h_pct": "worst_2h_start_s"}
STEP_ERROR_SHARE = 1e-3  # of the traction; trains that are slowed step by step leave a little energy unserved


def supply_warnings(scenario: Scenario, summary: dict[str, Any], tables: dict[str, Columns]) -> Iterator[WarningRecord]:
    energy_kwh = summary["energy_kwh"]
    step_error_kwh = STEP_ERROR_SHARE * energy_kwh["traction"] if scenario.supply.slows_trains else 0.0
    if "unserved" in tables and energy_kwh["unserved"] > step_error_kwh:
        worst = row_at(tables["unserved"], tables["unserved"]["unserved_kwh"].argmax())
        place = scenario.network.label(worst["from"], worst["to"])
        yield warning("unserved", place, energy_kwh=energy_kwh["unserved"], start_s=float(worst["start_s"]))
    if scenario.supply.model == "dc":
        yield from _voltage_warnings(scenario, summary["voltage_v"])
    substations = tables["substations"]
    for column, kind in RATINGS.items():
        for row, load_pct in enumerate(substations[column].tolist()):
            if load_pct > 100:
                when = {"start_s": float(substations[WORST_STARTS[column]][row])} if column in WORST_STARTS else {}
                yield warning(kind, substations["substation"][row], load_pct=load_pct, **when)
    if scenario.supply.regeneration:  # else reading the scenario has already warned
        yield from _idle_devices(scenario, tables)
    base_price = scenario.given.get("tariff", {}).get("price_per_kwh")
    if base_price is not None and not (tables["power"]["price_per_kwh"] == base_price).any():
        yield warning("base-price-unused", "tariff.price_per_kwh")


def _idle_devices(scenario: Scenario, tables: dict[str, Columns]) -> Iterator[WarningRecord]:
    """Devices that have a size, and did no work all day."""
    supply = scenario.supply
    out_at_times = {outage.substation for outage in supply.outages}
    for substation, export_kwh in zip(supply.substations, tables["substations"]["grid_export_kwh"], strict=True):
        if substation.inverter and substation.inverter.rating_w and not export_kwh:
            kind = "inverter-out" if substation.id in out_at_times else "idle-inverter"
            yield warning(kind, f"inverters.{substation.id}")
    for index, store in enumerate(supply.wayside):
        if store.capacity_j and store.power_w and not tables["wayside"]["given_kwh"][index]:
            yield warning("idle-store", f"wayside.{store.id}")


def _voltage_warnings(scenario: Scenario, voltage: dict[str, Any]) -> Iterator[WarningRecord]:
    supply = scenario.supply
    if voltage["min"] < supply.band_min_v:
        place = scenario.network.label(*voltage["min_between"])
        yield warning(
            "voltage-under-band", place, voltage_v=voltage["min"], time_s=voltage["min_at_s"], limit_v=supply.band_min_v
        )
    if voltage["max"] > supply.brief_max_v:
        yield warning("voltage-over-brief-limit", voltage_v=voltage["max"], limit_v=supply.brief_max_v)
    if (duration_s := voltage["longest_above_band_s"]) > BRIEF_S:
        yield warning("voltage-long-over-band", limit_v=supply.band_max_v, duration_s=duration_s, allowed_s=BRIEF_S)
