"""The keys of `[onboard]` and `[wayside]`: devices that keep braking energy."""

from typing import TYPE_CHECKING, NamedTuple

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.toml_file import Name, key
from linesim.inputs.network.sites import site_of
from linesim.inputs.network.station_names import StationNames
from linesim.inputs.scenario.common import EFFICIENCY, KILOWATTS, SHARE, VOLTS, Device, Place
from linesim.model.network import Network
from linesim.model.supply import Bank, Site, WaysideStore
from linesim.units import KILO, KWH

if TYPE_CHECKING:
    from linesim.inputs.scenario.schema import ScenarioFile


class OnboardKeys(Device):
    series: int = key(5, "Modules in a string.", assumed=True, ge=1, le=100)
    parallel: int = key(8, "Strings. 0 is no bank.", assumed=True, ge=0, le=1000)
    module_f: float = key(63.0, "A module's capacitance.", ge=0.1, le=1e5)
    module_v: float = key(125.0, "A module's highest voltage.", ge=1, le=2000)
    module_ohm: float = key(0.018, "A module's series resistance.", assumed=True, ge=0, le=10)
    module_max_a: float = key(240.0, "A module's highest current.", assumed=True, ge=1, le=1e5)
    module_kg: float = key(61.0, "A module's mass, which the train carries.", ge=0, le=5000)
    min_voltage_share: float = key(
        0.5, "The lowest voltage, over the highest.", assumed=True, hint=SHARE, ge=0.05, le=0.99
    )
    converter_kw: float = key(1000.0, "The converter's limit, at the DC link.", assumed=True, **KILOWATTS)
    converter_efficiency: float = key(0.98, "Each way.", assumed=True, **EFFICIENCY)
    converter_kg: float = key(0.0, "Mass carried besides the modules.", assumed=True, ge=0, le=50_000)
    initial_charge: float = key(0.0, "Share of the usable energy held at the start of the day.", hint=SHARE, ge=0, le=1)

    @property
    def has_bank(self) -> bool:
        return self.enabled and self.parallel > 0


class WaysideKeys(Device):
    station: Name = key(..., "Where it stands.")
    offset_m: float = key(0.0, "Distance from the station, as for a substation.")
    towards: Name | None = key(None, "The neighbouring station that the offset leads to.")
    capacity_kwh: float = key(..., "Usable energy.", ge=0, le=1e6)
    power_kw: float = key(..., "The most that it takes or gives.", **KILOWATTS)
    efficiency: float = key(0.95, "Each way.", assumed=True, **EFFICIENCY)
    charge_above_v: float | None = key(
        None, "Else 10 V above the highest no-load voltage, per 750 V of `nominal_v`.", **VOLTS
    )
    discharge_below_v: float | None = key(None, "Else the lowest no-load voltage.", **VOLTS)
    band_v: float = key(20.0, "It reaches full power this far past a threshold.", assumed=True, ge=1, le=500)
    initial_charge: float = key(0.0, "Share of its capacity held at the start of the day.", hint=SHARE, ge=0, le=1)


CHARGE_ABOVE_V = 10.0


class LineVoltages(NamedTuple):
    """The voltages that a device's thresholds must fit between."""

    lowest_no_load_v: float
    highest_no_load_v: float
    taper_end_v: float
    scale: float  # of the default margins: the nominal voltage over 750 V


def threshold_above_v(name: str, given_v: float | None, default_margin_v: float, voltages: LineVoltages) -> float:
    """The voltage above which a device takes braking energy.

    Under the no-load voltage it would take power from the rectifiers, and no train lifts the line past the taper.
    """
    threshold_v = given_v or voltages.highest_no_load_v + default_margin_v * voltages.scale
    if not voltages.highest_no_load_v <= threshold_v < voltages.taper_end_v:
        raise InputError(
            f"{name} is {threshold_v:g} V; it must lie between the no-load voltage, {voltages.highest_no_load_v:g} V, "
            f"and the end of the regeneration taper, {voltages.taper_end_v:g} V"
        )
    return threshold_v


def wayside_stores_of(
    file: "ScenarioFile", network: Network, voltages: LineVoltages, place: Place, findings: Findings
) -> tuple[WaysideStore, ...]:
    names = StationNames(network.stations.values())
    stores = []
    for name, keys in file.wayside.items():
        if keys.enabled:
            with findings.caught(place(f"wayside.{name}")):
                towards = keys.towards and names.id_of(keys.towards)
                site = site_of(network, names.id_of(keys.station), keys.offset_m, towards)
                stores.append(_wayside_store(name, keys, site, voltages, findings))
    return tuple(stores)


def _wayside_store(
    name: str, keys: WaysideKeys, site: Site, voltages: LineVoltages, findings: Findings
) -> WaysideStore:
    charge_v = threshold_above_v("charge_above_v", keys.charge_above_v, CHARGE_ABOVE_V, voltages)
    discharge_v = keys.discharge_below_v or voltages.lowest_no_load_v
    if discharge_v > charge_v:
        raise InputError(f"discharge_below_v, {discharge_v:g} V, is above charge_above_v, {charge_v:g} V")
    if keys.charge_above_v is None:
        findings.assume("scenario", f"wayside.{name}.charge_above_v", charge_v)
    if keys.discharge_below_v is None:
        findings.assume("scenario", f"wayside.{name}.discharge_below_v", discharge_v)
    return WaysideStore(
        id=name,
        site=site,
        capacity_j=keys.capacity_kwh * KWH,
        power_w=keys.power_kw * KILO,
        efficiency=keys.efficiency,
        charge_above_v=charge_v,
        discharge_below_v=discharge_v,
        band_v=keys.band_v,
        initial_charge=keys.initial_charge,
    )


def bank_of(keys: OnboardKeys) -> Bank:
    """The modules as one capacitance behind one resistance: `series` in each string, and `parallel` strings."""
    return Bank(
        capacitance_f=keys.module_f * keys.parallel / keys.series,
        resistance_ohm=keys.module_ohm * keys.series / keys.parallel,
        min_v=keys.module_v * keys.series * keys.min_voltage_share,
        max_v=keys.module_v * keys.series,
        max_current_a=keys.module_max_a * keys.parallel,
        converter_w=keys.converter_kw * KILO,
        converter_efficiency=keys.converter_efficiency,
        mass_kg=keys.module_kg * keys.series * keys.parallel + keys.converter_kg,
        initial_charge=keys.initial_charge,
    )
