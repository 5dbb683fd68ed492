"""The keys of `[supply]` and `[inverters]`, and the supply that they describe."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

from pydantic import BeforeValidator

from linesim.errors import InputError, suggestion
from linesim.inputs.findings import Findings
from linesim.inputs.formats.toml_file import Name, Schema, key
from linesim.inputs.network.line import Line
from linesim.inputs.network.posts import read_posts
from linesim.inputs.network.substations import Electrical, read_substations
from linesim.inputs.scenario.common import EFFICIENCY, KILOWATTS, VOLTS, Device, Period, Place
from linesim.inputs.scenario.idle_supply_keys import changed_keys, warn_of_idle_supply_keys
from linesim.inputs.scenario.nominal import check_voltages, system_of
from linesim.inputs.scenario.storage import LineVoltages, bank_of, threshold_above_v, wayside_stores_of
from linesim.model.network import Network
from linesim.model.supply import Inverter, Substation, Supply
from linesim.units import KILO, MINUTE_S

if TYPE_CHECKING:
    from linesim.inputs.scenario.schema import ScenarioFile


class OutageKeys(Period):
    substation: Name = key(..., "Its id.")
    ties_tracks: bool | None = key(None, "For this outage; else as `supply.outage_ties_tracks`.")


def _as_outage_tables(value: Any) -> Any:
    entries = [value] if isinstance(value, str | int | dict) else value
    if not isinstance(entries, list):
        return value
    return [entry if isinstance(entry, dict) else {"substation": entry} for entry in entries]


class SupplyKeys(Schema):
    model: Literal["dc", "tally"] = key(
        "dc", "`tally` has no voltages, and shares regeneration within a feeding section."
    )
    regeneration: bool = key(True, "With `false`, all regenerated energy burns in the resistors.")
    slows_trains: bool = key(
        True, "Low voltage limits a train's current and slows it. With `false`, the shortfall is only reported."
    )
    step_s: float = key(1.0, "The time step. It must divide a minute.", ge=0.01, le=60)
    outages: Annotated[list[OutageKeys], BeforeValidator(_as_outage_tables)] = key(
        [], "Substations out of service: ids for the whole day, or tables for a period."
    )
    outage_ties_tracks: bool = key(True, "Whether the busbar of a substation that is out still joins the tracks.")
    nominal_v: Literal[600, 750, 1500, 3000] | None = key(
        None, "Sets the default of every voltage, resistance and rating. The defaults shown are those of 750 V."
    )
    no_load_v: float = key(820.0, "Of each substation that gives none.", assumed=True, **VOLTS)
    no_load_change_v: float = key(
        0.0, "Added to the no-load voltage of every substation, as a change of transformer taps does.", ge=-500, le=500
    )
    droop_ohm: float = key(0.02, "Of each substation that gives none.", assumed=True, ge=1e-4, le=10)
    regulation_pct: float | None = key(
        None,
        "In place of `droop_ohm`: the fall in voltage at the rated current, as a share of the no-load voltage.",
        hint="write 6% as 6",
        ge=0.5,
        le=50,
    )
    feeder_ohm: float = key(
        0.0,
        "The cables from a substation's busbar to each track, out and back.",
        assumed=True,
        hint="the unit is ohms",
        ge=0,
        le=1,
    )
    efficiency: float = key(0.98, "Of each substation that gives none.", assumed=True, **EFFICIENCY)
    rating_kw: float = key(
        4000.0, "Of each substation that gives none.", assumed=True, hint="the unit is kW", ge=50, le=200_000
    )
    overload_2h: float = key(1.5, "What a substation bears for 2 hours, over its rating.", assumed=True, ge=1, le=20)
    overload_1min: float = key(3.0, "What it bears for 1 minute.", assumed=True, ge=1, le=20)
    loop_ohm_per_km: float = key(0.025, "Conductor plus return, of one track.", assumed=True, ge=1e-6, le=2)
    taper_start_v: float = key(900.0, "Above this a train feeds the line less than it could.", assumed=True, **VOLTS)
    taper_end_v: float = key(950.0, "Here it feeds nothing.", assumed=True, **VOLTS)
    limit_start_v: float = key(600.0, "Below this a train gets less than it asks for.", assumed=True, **VOLTS)
    limit_end_v: float = key(500.0, "Here only its auxiliaries are fed.", assumed=True, **VOLTS)
    band_min_v: float = key(500.0, "The lowest allowed voltage.", assumed=True, **VOLTS)
    band_max_v: float = key(900.0, "A train may be above this for five minutes on end.", assumed=True, **VOLTS)
    brief_max_v: float = key(1000.0, "The highest brief voltage.", assumed=True, **VOLTS)


class InverterKeys(Device):
    rating_kw: float = key(2000.0, "The most that it takes from the line.", assumed=True, **KILOWATTS)
    threshold_v: float | None = key(
        None, "It exports above this; else 30 V above the highest no-load voltage, per 750 V of `nominal_v`.", **VOLTS
    )
    band_v: float = key(20.0, "It reaches its rating this far above the threshold.", assumed=True, ge=1, le=500)
    efficiency: float = key(0.97, "Grid export over DC input.", assumed=True, **EFFICIENCY)


INVERTER_ABOVE_V = 30.0


class SupplyReading(NamedTuple):
    supply: Supply
    unused_keys: set[str]  # the dotted keys that the network's tables overrule everywhere, so they are not assumed


def read_supply(file: "ScenarioFile", line: Line, place: Place, findings: Findings) -> SupplyReading:
    """`file` must have passed through `with_supply_defaults`."""
    keys, network = file.supply, line.network
    _check_step(keys.step_s, place, findings)
    defaults = Electrical._make(getattr(keys, name) for name in Electrical._fields)
    substations, unused = read_substations(line, defaults, keys.nominal_v, findings)
    if not substations:
        raise InputError(f"{line.path}: no substation could be read, so nothing feeds the line")
    _warn_of_overruled_keys(keys, unused, findings)
    for name, substation in substations.items():
        substations[name] = replace(substation, no_load_v=substation.no_load_v + keys.no_load_change_v)
    check_voltages(keys, list(substations.values()), place, findings)
    no_load_v = [substation.no_load_v for substation in substations.values()]
    voltages = LineVoltages(min(no_load_v), max(no_load_v), keys.taper_end_v, system_of(keys).scale)
    for name, given in file.inverters.items():
        with findings.caught(place(f"inverters.{name}")):
            inverter = _inverter(name, given, voltages, findings)
            substations[name] = replace(_substation(substations, name), inverter=inverter)
    warn_of_idle_supply_keys(file, findings)
    supply = Supply(
        substations=tuple(substations.values()),
        posts=read_posts(line, findings),
        loop_ohm_per_m=keys.loop_ohm_per_km / KILO,
        wayside=wayside_stores_of(file, network, voltages, place, findings),
        onboard=bank_of(file.onboard) if file.onboard and file.onboard.has_bank else None,
        **keys.model_dump(exclude={"outages", "nominal_v", "no_load_change_v", "loop_ohm_per_km", *Electrical._fields}),
    )
    return SupplyReading(supply, _unused_keys(keys, unused, network))


def _check_step(step_s: float, place: Place, findings: Findings) -> None:
    steps_per_minute = MINUTE_S / step_s
    if abs(steps_per_minute - round(steps_per_minute)) > 1e-9:
        findings.add(f"{place('supply.step_s')}: {step_s:g} s does not divide a minute; try 0.25, 0.5, 1, 2 or 5")


def _inverter(name: str, keys: InverterKeys, voltages: LineVoltages, findings: Findings) -> Inverter | None:
    threshold_v = threshold_above_v("threshold_v", keys.threshold_v, INVERTER_ABOVE_V, voltages)
    if not keys.enabled:
        return None
    if keys.threshold_v is None:
        findings.assume("scenario", f"inverters.{name}.threshold_v", threshold_v)
    return Inverter(threshold_v, keys.band_v, keys.rating_kw * KILO, keys.efficiency)


def _substation(substations: dict[str, Substation], name: str) -> Substation:
    if name not in substations:
        raise InputError(f"unknown substation '{name}'{suggestion(name, substations)}")
    return substations[name]


def _warn_of_overruled_keys(keys: SupplyKeys, unused: set[str], findings: Findings) -> None:
    for name in changed_keys(keys, sorted(unused)):
        findings.warn("every-substation-has-its-own", f"supply.{name}", column=name)
    if keys.regulation_pct is not None and "droop_ohm" in keys.model_fields_set and "droop_ohm" not in unused:
        findings.warn("droop-given-twice", "supply.droop_ohm", other="supply.regulation_pct")


def _unused_keys(keys: SupplyKeys, unused_by_substations: set[str], network: Network) -> set[str]:
    unused = set(unused_by_substations)
    if keys.regulation_pct is not None:
        unused.add("droop_ohm")
    if all(section.loop_ohm_per_m for section in network.sections):
        unused.add("loop_ohm_per_km")
    return {f"supply.{name}" for name in unused}
