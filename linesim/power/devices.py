"""What is connected to the rails, and the current that each device takes at a voltage.

Each device has one function, which is its equation. The function returns a `Draw`: the current, and how the current
changes with the voltage, which Newton's method needs. A current counts as positive when it leaves the rails, so a
device that feeds the line takes a negative current.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats
from linesim.kernel import helper
from linesim.model.supply import Inverter, Supply
from linesim.power.circuit import Circuit
from linesim.power.records import Index, records

NO_CURRENT_LIMIT = math.inf
NO_INVERTER = Inverter(threshold_v=0.0, band_v=1.0, rating_w=0.0, efficiency=1.0)


class Draw(NamedTuple):
    current_a: float  # taken from the rails
    slope_a_per_v: float  # dI/dV


@dataclass
class SubstationRecord:
    node: Index
    no_load_v: float
    conductance_a_per_v: float  # 1 / droop
    export_above_v: float
    export_band_v: float
    export_rating_w: float  # 0 if it has no inverter


@dataclass
class StoreRecord:
    node: Index
    capacity_j: float
    power_w: float
    efficiency: float  # each way
    charge_above_v: float
    discharge_below_v: float
    band_v: float


class TrainVoltages(NamedTuple):
    """The voltages at which a train holds back. `Supply` explains each."""

    taper_start_v: float
    taper_end_v: float
    limit_start_v: float
    limit_end_v: float


class Devices(NamedTuple):
    substations: Sequence[SubstationRecord]
    stores: Sequence[StoreRecord]
    trains: TrainVoltages


class StoreLimits(NamedTuple):
    most_taken_w: float
    most_given_w: float


class Flow(NamedTuple):
    """A solved window: a row for each step, and a column for each train, substation or store.

    Powers are at the rails.
    """

    train_w: Floats  # taken; negative when given
    train_v: Floats
    rectifier_w: Floats
    inverter_w: Floats
    substation_v: Floats
    store_w: Floats  # taken; negative when given
    store_j: Floats  # at the step's end
    line_loss_w: Floats


@helper
def rectifier_draw(substation: SubstationRecord, voltage_v: float) -> Draw:
    """The rectifier's equation. It is a voltage source behind a resistance (a Thévenin source), and a diode:

        current given = (no-load voltage - V) / droop,    or nothing if V is above the no-load voltage.

    So its voltage falls as it gives more current, and it cannot take braking energy back.
    """
    if voltage_v > substation.no_load_v:
        return Draw(0.0, 0.0)
    given_a = (substation.no_load_v - voltage_v) * substation.conductance_a_per_v
    return Draw(-given_a, substation.conductance_a_per_v)


@helper
def inverter_draw(substation: SubstationRecord, voltage_v: float) -> Draw:
    """An inverter takes nothing at its threshold, and its rated power one band above that."""
    full_at_v = substation.export_above_v + substation.export_band_v
    return _ramped_power(substation.export_rating_w, voltage_v, substation.export_above_v, full_at_v)


@helper
def train_draw(
    voltages: TrainVoltages, demand_w: float, auxiliary_w: float, max_current_a: float, voltage_v: float
) -> Draw:
    """A train takes or gives a constant power, unless the voltage is too low or too high for that.

    With a `max_current_a`, low voltage limits the train's current. With NO_CURRENT_LIMIT, it cuts a share of its power.
    """
    if demand_w < 0:
        return _ramped_power(demand_w, voltage_v, voltages.taper_end_v, voltages.taper_start_v)
    if voltage_v >= voltages.limit_start_v and demand_w <= max_current_a * voltage_v:
        return _constant_power(demand_w, voltage_v)
    kept_w = min(auxiliary_w, demand_w)  # low voltage cuts only the traction
    if voltage_v < voltages.limit_end_v:
        # The auxiliaries act as a resistor here, so that even the weakest line has a solution.
        conductance_a_per_v = kept_w / (voltages.limit_end_v * voltages.limit_end_v)
        return Draw(conductance_a_per_v * voltage_v, conductance_a_per_v)
    auxiliaries = _constant_power(kept_w, voltage_v)
    if max_current_a == NO_CURRENT_LIMIT:
        traction = _ramped_power(demand_w - kept_w, voltage_v, voltages.limit_end_v, voltages.limit_start_v)
        return Draw(traction.current_a + auxiliaries.current_a, traction.slope_a_per_v + auxiliaries.slope_a_per_v)
    allowed = _allowed_current(voltages, auxiliaries, max_current_a, voltage_v)
    return allowed if allowed.current_a * voltage_v < demand_w else _constant_power(demand_w, voltage_v)


@helper
def _allowed_current(voltages: TrainVoltages, auxiliaries: Draw, max_current_a: float, voltage_v: float) -> Draw:
    """I = I_aux + (I_max - I_aux) s, where the share s rises from 0 at `limit_end_v` to 1 at `limit_start_v`."""
    traction_a = max_current_a - auxiliaries.current_a
    if traction_a <= 0:
        return auxiliaries
    if voltage_v >= voltages.limit_start_v:
        return Draw(max_current_a, 0.0)
    band_v = voltages.limit_start_v - voltages.limit_end_v
    share = (voltage_v - voltages.limit_end_v) / band_v
    slope_a_per_v = auxiliaries.slope_a_per_v * (1 - share) + traction_a / band_v
    return Draw(auxiliaries.current_a + traction_a * share, slope_a_per_v)


@helper
def store_draw(store: StoreRecord, held_j: float, step_s: float, voltage_v: float) -> Draw:
    """A wayside store charges above one threshold and discharges below another, with full power one band past each."""
    limits = store_limits(store, held_j, step_s)
    if voltage_v > store.discharge_below_v:
        return _ramped_power(limits.most_taken_w, voltage_v, store.charge_above_v, store.charge_above_v + store.band_v)
    full_at_v = store.discharge_below_v - store.band_v
    return _ramped_power(-limits.most_given_w, voltage_v, store.discharge_below_v, full_at_v)


@helper
def store_limits(store: StoreRecord, held_j: float, step_s: float) -> StoreLimits:
    """The most that a store can take and give in a step, and stay between empty and full."""
    to_fill_w = max(store.capacity_j - held_j, 0.0) / store.efficiency / step_s
    to_empty_w = max(held_j, 0.0) * store.efficiency / step_s
    return StoreLimits(min(store.power_w, to_fill_w), min(store.power_w, to_empty_w))


@helper
def held_after_j(store: StoreRecord, held_j: float, step_s: float, taken_w: float) -> float:
    """A store's energy after a step at a power."""
    gain = store.efficiency if taken_w > 0 else 1 / store.efficiency
    return held_j + step_s * taken_w * gain


@helper
def _constant_power(power_w: float, voltage_v: float) -> Draw:
    """I = P / V, so dI/dV = -P / V²."""
    per_volt = 1 / voltage_v
    return Draw(power_w * per_volt, -power_w * per_volt * per_volt)


@helper
def _ramped_power(power_w: float, voltage_v: float, nothing_at_v: float, full_at_v: float) -> Draw:
    """A power that goes linearly from nothing at one voltage to `power_w` at another, which may be lower or higher.

    Between them I = P (V - V₀) / (V₁ - V₀) / V, where V₀ is `nothing_at_v` and V₁ is `full_at_v`.
    """
    band_v = full_at_v - nothing_at_v
    progress = (voltage_v - nothing_at_v) * band_v  # from 0 to band_v², whichever way the ramp goes
    if progress < 0:
        return Draw(0.0, 0.0)
    if progress > band_v * band_v:
        return _constant_power(power_w, voltage_v)
    per_volt = 1 / voltage_v
    rate_a_per_v = power_w / band_v * per_volt
    return Draw(rate_a_per_v * (voltage_v - nothing_at_v), rate_a_per_v * nothing_at_v * per_volt)


def devices_of(supply: Supply, circuit: Circuit) -> Devices:
    """The supply's devices, in the form that compiled code reads."""
    inverters = [substation.inverter or NO_INVERTER for substation in supply.substations]
    substations = records(
        SubstationRecord,
        len(supply.substations),
        node=circuit.substation_nodes,
        no_load_v=[substation.no_load_v for substation in supply.substations],
        conductance_a_per_v=[1 / substation.droop_ohm for substation in supply.substations],
        export_above_v=[inverter.threshold_v for inverter in inverters],
        export_band_v=[inverter.band_v for inverter in inverters],
        export_rating_w=[inverter.rating_w for inverter in inverters],
    )
    stores = records(
        StoreRecord,
        len(supply.wayside),
        node=circuit.store_nodes,
        capacity_j=[store.capacity_j for store in supply.wayside],
        power_w=[0.0 if store.id in circuit.stores_cut_off else store.power_w for store in supply.wayside],
        efficiency=[store.efficiency for store in supply.wayside],
        charge_above_v=[store.charge_above_v for store in supply.wayside],
        discharge_below_v=[store.discharge_below_v for store in supply.wayside],
        band_v=[store.band_v for store in supply.wayside],
    )
    voltages = TrainVoltages._make(float(getattr(supply, name)) for name in TrainVoltages._fields)
    return Devices(substations, stores, voltages)


def empty_flow(steps: int, trains: int, devices: Devices) -> Flow:
    substations, stores = len(devices.substations), len(devices.stores)
    return Flow(
        train_w=np.zeros((steps, trains)),
        train_v=np.zeros((steps, trains)),
        rectifier_w=np.zeros((steps, substations)),
        inverter_w=np.zeros((steps, substations)),
        substation_v=np.zeros((steps, substations)),
        store_w=np.zeros((steps, stores)),
        store_j=np.zeros((steps, stores)),
        line_loss_w=np.zeros(steps),
    )
