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
    surplus_w = (loads.regenerated_w - loads.auxiliary_w * loads.regenerating_share) * regeneration - loads.traction_w
    # Its limits bind for only that part of a step in which the motors work.
    share = np.where(surplus_w > 0, loads.regenerating_share, loads.powering_share)
    wanted_w = np.clip(
        np.maximum(surplus_w, -loads.traction_w) / np.maximum(share, 1e-6), -bank.converter_w, bank.converter_w
    )
    flow = BankFlow(*(np.zeros_like(wanted_w) for _ in range(3)))
    limits = (
        bank.capacitance_f,
        bank.resistance_ohm,
        bank.min_v,
        bank.max_v,
        bank.max_current_a,
        bank.converter_efficiency,
    )
    _run(wanted_w, share, start_v, tuple(map(float, limits)), float(step_s), flow)
    return flow


@kernel
def _run(wanted: Floats, share: Floats, start: Floats, limits: tuple[float, ...], step: float, flow: BankFlow) -> None:
    capacitance, resistance, lowest, highest, most_current, efficiency = limits
    for column in range(len(start)):
        voltage = start[column]
        for row in range(len(wanted)):
            if share[row, column] > 1e-6:
                # At a steady current i the terminals stand, on average, at voltage + slope i.
                volts_per_amp = share[row, column] * step / capacitance
                slope = resistance + volts_per_amp / 2
                gain = efficiency if wanted[row, column] > 0 else 1 / efficiency
                power = max(wanted[row, column] * gain, -voltage * voltage / (4 * slope))
                current = 2 * power / (voltage + math.sqrt(max(voltage * voltage + 4 * slope * power, 0.0)))
                current = min(max(current, -most_current), most_current)
                current = min(max(current, (lowest - voltage) / volts_per_amp), (highest - voltage) / volts_per_amp)
                power = (voltage + slope * current) * current
                voltage += current * volts_per_amp
                flow.link_w[row, column] = share[row, column] * power / gain
                flow.loss_w[row, column] = share[row, column] * (
                    resistance * current * current + power * (1 / gain - 1)
                )
            flow.voltage_v[row, column] = voltage
