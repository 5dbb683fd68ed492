"""Supercapacitors on the trains, taken as steady within each step."""

import math
from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats
from linesim.kernel import kernel
from linesim.model.supply import Bank
from linesim.power.loads import Loads


class BankFlow(NamedTuple):
    """Steps down and vehicles across."""

    link_w: Floats  # taken from the DC link; negative when the bank gives
    loss_w: Floats
    voltage_v: Floats  # of the capacitance, at the step's end


def run_banks(bank: Bank, loads: Loads, start_v: Floats, step_s: float, regeneration: bool = True) -> BankFlow:
    """Each bank takes what its train's auxiliaries leave of the braking power, and gives it back for traction."""
    surplus_w = loads.regenerated_w * regeneration - loads.auxiliary_w - loads.traction_w
    wanted_w = np.clip(surplus_w, -np.minimum(loads.traction_w, bank.converter_w), bank.converter_w)
    flow = BankFlow(*(np.zeros_like(wanted_w) for _ in range(3)))
    limits = (
        bank.capacitance_f,
        bank.resistance_ohm,
        bank.min_v,
        bank.max_v,
        bank.max_current_a,
        bank.converter_efficiency,
    )
    _run(wanted_w, start_v, np.array(limits, dtype=float), float(step_s), flow)
    return flow


@kernel
def _run(wanted: Floats, start: Floats, limits: Floats, step: float, flow: BankFlow) -> None:
    capacitance, resistance, lowest, highest, most_current, efficiency = (
        limits[0],
        limits[1],
        limits[2],
        limits[3],
        limits[4],
        limits[5],
    )
    # At a steady current i the terminals stand, on average over the step, at voltage + slope i.
    slope = resistance + step / (2 * capacitance)
    for column in range(len(start)):
        voltage = start[column]
        for row in range(len(wanted)):
            gain = efficiency if wanted[row, column] > 0 else 1 / efficiency
            power = max(wanted[row, column] * gain, -voltage * voltage / (4 * slope))
            current = 2 * power / (voltage + math.sqrt(max(voltage * voltage + 4 * slope * power, 0.0)))
            current = min(max(current, -most_current), most_current)
            current = min(
                max(current, (lowest - voltage) * capacitance / step), (highest - voltage) * capacitance / step
            )
            power = (voltage + slope * current) * current
            voltage += current * step / capacitance
            flow.link_w[row, column] = power / gain
            flow.loss_w[row, column] = resistance * current * current + power * (1 / gain - 1)
            flow.voltage_v[row, column] = voltage
