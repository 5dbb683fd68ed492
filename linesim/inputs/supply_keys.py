"""The supply, its devices and the tariff, from the substations table and the scenario's keys."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations, pairwise
from pathlib import Path

from linesim.errors import InputError, suggestion
from linesim.inputs.columns import SUBSTATIONS
from linesim.inputs.findings import Findings
from linesim.inputs.names import StationNames
from linesim.inputs.network_files import unique_rows
from linesim.inputs.scenario_schema import (
    EXAMPLE_PRICES,
    OnboardKeys,
    Period,
    PriceKeys,
    ScenarioFile,
    SupplyKeys,
    TariffKeys,
)
from linesim.inputs.tables import read_table
from linesim.inputs.values import as_time_s, past_midnight
from linesim.model.network import Network
from linesim.model.scenario import DAYS
from linesim.model.supply import Bank, Inverter, Outage, Site, Substation, Supply, Tariff, TariffPeriod, WaysideStore
from linesim.units import DAY_S, KILO, KWH, MINUTE_S, clock

Place = Callable[[str], str]  # from a dotted key to the file and key, for a message
INVERTER_ABOVE_V, CHARGE_ABOVE_V = 30.0, 10.0


def span_s(period: Period) -> tuple[float, float]:
    start_s = as_time_s(period.start) if period.start else -math.inf
    end_s = past_midnight(as_time_s(period.end), start_s) if period.end else math.inf
    if end_s <= start_s:
        raise InputError(f"the end, {period.end}, is not after the start, {period.start}")
    return start_s, end_s


def load_supply(file: ScenarioFile, network: Network, place: Place, findings: Findings) -> Supply:
    keys = file.supply
    if abs(MINUTE_S / keys.step_s - round(MINUTE_S / keys.step_s)) > 1e-9:
        findings.add(f"{place('supply.step_s')}: {keys.step_s:g} s does not divide a minute; try 0.25, 0.5, 1, 2 or 5")
    substations = _substations(Path(file.network), keys, network, findings)
    no_load_v = [substation.no_load_v for substation in substations.values()] or [keys.no_load_v]
    _check_voltages(keys, min(no_load_v), max(no_load_v), place, findings)
    for name, given in file.inverters.items():
        with findings.caught(place(f"inverters.{name}")):
            threshold_v = _above(given.threshold_v, max(no_load_v), INVERTER_ABOVE_V, "threshold_v", keys)
            inverter = Inverter(threshold_v, given.band_v, given.rating_kw * KILO, given.efficiency)
            substations[name] = replace(_substation(substations, name), inverter=inverter if given.enabled else None)
            if given.threshold_v is None and given.enabled:
                findings.assume("scenario", f"inverters.{name}.threshold_v", threshold_v)
    return Supply(
        substations=tuple(substations.values()),
        loop_ohm_per_m=keys.loop_ohm_per_km / KILO,
        outages=_outages(keys, substations, place, findings),
        wayside=_wayside(file, network, min(no_load_v), max(no_load_v), place, findings),
        onboard=bank_of(file.onboard) if file.onboard and file.onboard.enabled and file.onboard.parallel else None,
        **keys.model_dump(exclude={"outages", "loop_ohm_per_km", "no_load_v", "droop_ohm", "efficiency", "rating_kw"}),
    )


def _substation(substations: dict[str, Substation], name: str) -> Substation:
    if name not in substations:
        raise InputError(f"unknown substation '{name}'{suggestion(name, substations)}")
    return substations[name]


def _substations(folder: Path, keys: SupplyKeys, network: Network, findings: Findings) -> dict[str, Substation]:
    rows = read_table(folder / SUBSTATIONS.name, SUBSTATIONS, findings)
    if not rows:
        raise InputError(f"{folder / SUBSTATIONS.name}: there is no substation, so nothing feeds the line")
    names = StationNames(network.stations.values())
    substations = {}
    for row in unique_rows(rows, findings):
        station, towards = names.in_row(row, "station", findings), names.in_row(row, "towards", findings)
        site = Site("", "")
        if station is not None:
            with findings.caught(row.place("offset_m")):
                site = _site(network, station, row["offset_m"], towards)
        substations[row["id"]] = Substation(
            row["id"],
            site,
            row["no_load_v"] or keys.no_load_v,
            row["droop_ohm"] or keys.droop_ohm,
            row["efficiency"] or keys.efficiency,
            (row["rating_kw"] or keys.rating_kw) * KILO,
        )
    return substations


def _site(network: Network, station: str, offset_m: float, towards: str | None) -> Site:
    if offset_m == 0 or station not in network.position_m:
        return Site(station, station)
    neighbours = list(network.graph[station])
    if towards is None:
        ahead = [n for n in neighbours if (network.position_m[n] > network.position_m[station]) == (offset_m > 0)]
        way = "up" if offset_m > 0 else "down"
        if len(ahead) > 1:
            raise InputError(f"{len(ahead)} tracks lead {way} from '{station}'; give 'towards'")
        if not ahead:
            raise InputError(f"no track leads {way} from '{station}'; the offset must lie on the line")
        towards = ahead[0]
    if towards not in neighbours:
        raise InputError(f"'{towards}' is not next to '{station}'{suggestion(towards, neighbours)}")
    if abs(offset_m) > network.length_m((station, towards)):
        raise InputError(f"{abs(offset_m):g} m from '{station}' is beyond '{towards}'")
    return Site(station, towards, abs(offset_m))


def _check_voltages(keys: SupplyKeys, lowest_v: float, highest_v: float, place: Place, findings: Findings) -> None:
    def named(*names: str) -> list[tuple[str, float]]:
        return [(name, getattr(keys, name)) for name in names]

    ladders = (
        [*named("limit_end_v", "limit_start_v"), ("no_load_v", lowest_v)],
        [("no_load_v", highest_v), *named("taper_start_v", "taper_end_v")],
        named("band_min_v", "band_max_v", "brief_max_v"),
    )
    for (low, low_v), (high, high_v) in (pair for ladder in ladders for pair in pairwise(ladder)):
        if high_v < low_v + (0 if low in ("no_load_v", "band_max_v") else 1):
            findings.add(f"{place('supply.' + high)}: {high_v:g} V must be above {low}, which is {low_v:g} V")


def _above(given_v: float | None, no_load_v: float, by_default_v: float, name: str, keys: SupplyKeys) -> float:
    threshold_v = given_v or no_load_v + by_default_v
    if not no_load_v <= threshold_v < keys.taper_end_v:
        raise InputError(
            f"{name} is {threshold_v:g} V; it must lie between the no-load voltage, {no_load_v:g} V, "
            f"and the end of the regeneration taper, {keys.taper_end_v:g} V"
        )
    return threshold_v


def _outages(
    keys: SupplyKeys, substations: dict[str, Substation], place: Place, findings: Findings
) -> tuple[Outage, ...]:
    outages = []
    for given in keys.outages:
        with findings.caught(place("supply.outages")):
            outages.append(Outage(_substation(substations, given.substation).id, *span_s(given)))
    for start_s in sorted({outage.start_s for outage in outages}):
        if {outage.substation for outage in outages if outage.start_s <= start_s < outage.end_s} == set(substations):
            when = f" from {clock(start_s)}" if start_s > 0 else ""
            findings.add(f"{place('supply.outages')}: every substation is out{when}, so nothing feeds the line")
    return tuple(outages)


def _wayside(
    file: ScenarioFile, network: Network, lowest_v: float, highest_v: float, place: Place, findings: Findings
) -> tuple[WaysideStore, ...]:
    names = StationNames(network.stations.values())
    stores = []
    for name, keys in ((name, keys) for name, keys in file.wayside.items() if keys.enabled):
        with findings.caught(place(f"wayside.{name}")):
            site = _site(network, names.id_of(keys.station), keys.offset_m, keys.towards and names.id_of(keys.towards))
            charge_v = _above(keys.charge_above_v, highest_v, CHARGE_ABOVE_V, "charge_above_v", file.supply)
            discharge_v = keys.discharge_below_v or lowest_v
            if discharge_v > charge_v:
                raise InputError(f"discharge_below_v, {discharge_v:g} V, is above charge_above_v, {charge_v:g} V")
            for threshold, value_v in (("charge_above_v", charge_v), ("discharge_below_v", discharge_v)):
                if getattr(keys, threshold) is None:
                    findings.assume("scenario", f"wayside.{name}.{threshold}", value_v)
            capacity_j, power_w = keys.capacity_kwh * KWH, keys.power_kw * KILO
            stores.append(
                WaysideStore(
                    name,
                    site,
                    capacity_j,
                    power_w,
                    keys.efficiency,
                    charge_v,
                    discharge_v,
                    keys.band_v,
                    keys.initial_charge,
                )
            )
    return tuple(stores)


def bank_of(keys: OnboardKeys) -> Bank:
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


def tariff_of(keys: TariffKeys, place: Place, findings: Findings) -> Tariff:
    priced = "price_per_kwh" in keys.model_fields_set
    if keys.currency != "VND" and not priced:
        findings.add(f"{place('tariff.currency')}: give tariff.price_per_kwh too; the default prices are in VND")
    given = keys.periods or []
    if keys.periods is None and not priced:
        given = [PriceKeys.model_validate(period) for period in EXAMPLE_PRICES]
        findings.assume(
            "scenario", "tariff.periods", "; ".join(f"{p.start[:5]} - {p.end[:5]}: {p.price_per_kwh:g}" for p in given)
        )
    periods = []
    for period in given:
        start_s, end_s = as_time_s(period.start) % DAY_S, as_time_s(period.end) % DAY_S
        if start_s % MINUTE_S or end_s % MINUTE_S:
            findings.add(
                f"{place('tariff.periods')}: {period.start} - {period.end} must start and end on whole minutes"
            )
        days = tuple(sorted({DAYS.index(day) for day in period.days}))
        periods.append(TariffPeriod(start_s, end_s if end_s > start_s else end_s + DAY_S, period.price_per_kwh, days))
    for (i, one), (j, other) in combinations(enumerate(periods), 2):
        apart_s = [((b - a + 3) % 7 - 3) * DAY_S for a in one.days for b in other.days]
        if any(other.start_s + by_s < one.end_s and one.start_s < other.end_s + by_s for by_s in apart_s):
            findings.add(f"{place('tariff.periods')}: period {j} overlaps period {i}, counting from 0")
    return Tariff(periods=tuple(periods), **keys.model_dump(exclude={"periods"}))
