"""Keys of the supply, its devices and the tariff that another key leaves without effect.

A key that only repeats its default changes nothing in any case, so it gets no warning.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from linesim.inputs.findings import Findings
from linesim.inputs.formats.toml_file import Schema

if TYPE_CHECKING:
    from linesim.inputs.scenario.schema import ScenarioFile

TAPER_KEYS = ("taper_start_v", "taper_end_v")
CIRCUIT_KEYS = ("no_load_v", "no_load_change_v", "droop_ohm", "loop_ohm_per_km", "limit_start_v", "limit_end_v")
FEEDING_KEYS = ("slows_trains", "outage_ties_tracks", "feeder_ohm", "regulation_pct")
BAND_KEYS = ("band_min_v", "band_max_v", "brief_max_v")
DC_KEYS = (*CIRCUIT_KEYS, *FEEDING_KEYS, *TAPER_KEYS, *BAND_KEYS)
THRESHOLD_KEYS = ("threshold_v", "charge_above_v", "discharge_below_v", "band_v")


def changed_keys(keys: Schema, names: Iterable[str]) -> list[str]:
    """Those of the names that the table gives, with a value other than the default."""
    fields = type(keys).model_fields
    return [name for name in names if name in keys.model_fields_set and getattr(keys, name) != fields[name].default]


def warn_of_idle_supply_keys(file: "ScenarioFile", findings: Findings) -> None:
    inverters = {f"inverters.{name}": keys for name, keys in file.inverters.items() if keys.enabled}
    stores = {f"wayside.{name}": keys for name, keys in file.wayside.items() if keys.enabled}
    devices: dict[str, Schema] = {**inverters, **stores}
    if file.supply.model == "tally":
        _warn_of_circuit_keys(file, devices, findings)
    if not file.supply.regeneration:
        _warn_of_regeneration_keys(file, devices, findings)
    for table, store in stores.items():
        if store.towards and not store.offset_m:
            findings.warn("key-needs-key", f"{table}.towards", other=f"{table}.offset_m")
    if file.tariff.demand_charge_by == "meter" and not file.tariff.demand_charge_per_kw_month:
        findings.warn("key-needs-key", "tariff.demand_charge_by", other="tariff.demand_charge_per_kw_month")
    if file.tariff.export_price_per_kwh and not inverters:
        findings.warn("key-needs-key", "tariff.export_price_per_kwh", other="inverters")


def _warn_of_circuit_keys(file: "ScenarioFile", devices: dict[str, Schema], findings: Findings) -> None:
    """A tally has no voltages and no resistances."""
    idle = [f"supply.{name}" for name in changed_keys(file.supply, DC_KEYS)]
    for table, keys in devices.items():
        idle += [f"{table}.{name}" for name in changed_keys(keys, THRESHOLD_KEYS)]
    for key in idle:
        findings.warn("key-needs-value", key, other="supply.model", value="dc")


def _warn_of_regeneration_keys(file: "ScenarioFile", devices: dict[str, Schema], findings: Findings) -> None:
    """Without regeneration, no device gets any braking energy, and there is nothing to taper."""
    for table in devices:
        findings.warn("device-without-regeneration", table)
    if file.onboard and file.onboard.has_bank:
        findings.warn("device-without-regeneration", "onboard")
    for name in changed_keys(file.supply, TAPER_KEYS):
        findings.warn("key-needs-value", f"supply.{name}", other="supply.regeneration", value="true")
