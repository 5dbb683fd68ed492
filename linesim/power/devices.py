"""What is connected to the rails, and the current that each thing takes at a voltage."""

from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats, Ints
from linesim.kernel import helper
from linesim.model.supply import Supply
from linesim.power.circuit import Circuit

# Columns of Devices.substations and Devices.stores.
NO_LOAD, CONDUCTANCE, EXPORT_ABOVE, EXPORT_BAND, EXPORT_POWER = range(5)
CAPACITY, POWER, EFFICIENCY, CHARGE_ABOVE, DISCHARGE_BELOW, BAND = range(6)


class Devices(NamedTuple):
    substation_nodes: Ints
    substations: Floats
    store_nodes: Ints
    stores: Floats
    taper_start_v: float
    taper_end_v: float
    limit_start_v: float
    limit_end_v: float


class Flow(NamedTuple):
    """A solved window: steps down, and trains, substations or stores across. Powers are at the rails."""

    train_w: Floats  # taken; negative when given
    train_v: Floats
    rectifier_w: Floats
    inverter_w: Floats
    substation_v: Floats
    store_w: Floats  # taken; negative when given
    store_j: Floats  # at the step's end
    line_loss_w: Floats


def empty_flow(steps: int, trains: int, devices: Devices) -> Flow:
    widths = [trains] * 2 + [len(devices.substations)] * 3 + [len(devices.stores)] * 2
    return Flow._make([*(np.zeros((steps, width)) for width in widths), np.zeros(steps)])


def devices_of(supply: Supply, circuit: Circuit) -> Devices:
    substations = [
        (s.no_load_v, 1 / s.droop_ohm, *((i.threshold_v, i.band_v, i.rating_w) if (i := s.inverter) else (0, 1, 0)))
        for s in supply.substations
    ]
    stores = [
        (s.capacity_j, s.power_w, s.efficiency, s.charge_above_v, s.discharge_below_v, s.band_v) for s in supply.wayside
    ]
    return Devices(
        circuit.substation_nodes,
        np.array(substations, dtype=float),
        circuit.store_nodes,
        np.array(stores, dtype=float).reshape(-1, 6),
        *map(float, (supply.taper_start_v, supply.taper_end_v, supply.limit_start_v, supply.limit_end_v)),
    )


@helper
def ramp(power: float, voltage: float, nothing_at: float, all_at: float) -> tuple[float, float]:
    """The current of a power that goes linearly from nothing to all between two voltages, and its slope."""
    span = all_at - nothing_at
    gone = (voltage - nothing_at) * span
    if gone < 0:
        return 0.0, 0.0
    per_volt = 1 / voltage
    if gone > span * span:
        return power * per_volt, -power * per_volt * per_volt
    rate = power / span * per_volt
    return rate * (voltage - nothing_at), rate * nothing_at * per_volt


@helper
def train_current(devices: Devices, demand: float, auxiliary: float, voltage: float) -> tuple[float, float]:
    if demand < 0:
        return ramp(demand, voltage, devices.taper_end_v, devices.taper_start_v)
    if voltage >= devices.limit_start_v:
        per_volt = 1 / voltage
        return demand * per_volt, -demand * per_volt * per_volt
    kept = min(auxiliary, demand)
    if voltage < devices.limit_end_v:  # as a resistor, so that even a hopeless line has a solution
        conductance = kept / (devices.limit_end_v * devices.limit_end_v)
        return conductance * voltage, conductance
    current, slope = ramp(demand - kept, voltage, devices.limit_end_v, devices.limit_start_v)
    return current + kept / voltage, slope - kept / (voltage * voltage)


@helper
def rectifier_current(substations: Floats, k: int, voltage: float) -> tuple[float, float]:
    if voltage > substations[k, NO_LOAD]:
        return 0.0, 0.0
    return (voltage - substations[k, NO_LOAD]) * substations[k, CONDUCTANCE], substations[k, CONDUCTANCE]


@helper
def inverter_current(substations: Floats, k: int, voltage: float) -> tuple[float, float]:
    above = substations[k, EXPORT_ABOVE]
    return ramp(substations[k, EXPORT_POWER], voltage, above, above + substations[k, EXPORT_BAND])


@helper
def store_powers(stores: Floats, k: int, held: float, step: float) -> tuple[float, float]:
    """The most that a store can take and give in a step, and stay between empty and full."""
    room = max(stores[k, CAPACITY] - held, 0.0) / stores[k, EFFICIENCY]
    return min(stores[k, POWER], room / step), min(stores[k, POWER], max(held, 0.0) * stores[k, EFFICIENCY] / step)


@helper
def store_current(stores: Floats, k: int, held: float, step: float, voltage: float) -> tuple[float, float]:
    takes, gives = store_powers(stores, k, held, step)
    if voltage > stores[k, DISCHARGE_BELOW]:
        return ramp(takes, voltage, stores[k, CHARGE_ABOVE], stores[k, CHARGE_ABOVE] + stores[k, BAND])
    return ramp(-gives, voltage, stores[k, DISCHARGE_BELOW], stores[k, DISCHARGE_BELOW] - stores[k, BAND])


@helper
def stored(stores: Floats, k: int, held: float, step: float, power: float) -> float:
    """A store's energy after a step at a power."""
    return float(held + step * power * (stores[k, EFFICIENCY] if power > 0 else 1 / stores[k, EFFICIENCY]))
