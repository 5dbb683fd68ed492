"""The supercapacitors' three-phase interleaved DC-DC converter, averaged over its switching, and its two PI loops.

Anh and Quyen, Indian Journal of Science and Technology 14(23), 2021. With i counted into the bank, in each phase

    L di/dt = d u_link - r i - u_bank        and        C du_link/dt = i_inverter - sum of d i
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats
from linesim.errors import InputError
from linesim.kernel import kernel
from linesim.model.supply import Bank

PHASES = 3
LEAST_DUTY, MOST_DUTY = 0.02, 0.98
WINDOW_TAPER_V = 2.0  # the current limit closes over this much of the bank's voltage window
CLAMP_V, CLAMP_OHM = 15.0, 0.02  # past this error the line or the resistor takes what the bank cannot
# Columns of a simulation's record.
TIME, LINK_V, CURRENT_A, BANK_V, DUTY, GIVEN_J, TAKEN_J = range(7)


class Gains(NamedTuple):
    current_kp_per_a: float  # duty for an ampere of one phase
    current_ti_s: float
    voltage_kp_a_per_v: float
    voltage_ti_s: float


@dataclass(frozen=True)
class Converter:
    """The paper gives no component values. These are assumed: see docs/supply.md."""

    bank: Bank
    link_v: float
    inductance_h: float = 0.5e-3  # a phase
    resistance_ohm: float = 2e-3
    link_f: float = 0.1
    current_time_constant_s: float = 0.2e-3
    damping: float = 0.71
    natural_rad_per_s: float = 100.0

    def __post_init__(self) -> None:
        if self.bank.max_v > 0.95 * self.link_v:
            raise InputError(
                f"key 'onboard.series': the bank's {self.bank.max_v:g} V must stay under 95% of the link's "
                f"{self.link_v:g} V, because this converter only steps down to it"
            )

    @property
    def design_bank_v(self) -> float:
        return (self.bank.min_v + self.bank.max_v) / 2

    @property
    def gains(self) -> Gains:
        """The current loop's zero cancels the inductor's pole; the voltage loop's poles are placed."""
        plant_v_per_as = self.design_bank_v / (self.link_f * self.link_v)
        return Gains(
            self.inductance_h / (self.current_time_constant_s * self.link_v),
            self.inductance_h / self.resistance_ohm,
            2 * self.damping * self.natural_rad_per_s / plant_v_per_as,
            2 * self.damping / self.natural_rad_per_s,
        )

    def current_step(self, step_a: float) -> Floats:
        """The inner loop alone."""
        return self._simulate(np.zeros(1), 1.5e-3, 1e-7, 20, self.design_bank_v, 0.0, step_a)

    def voltage_step(self, step_v: float) -> Floats:
        return self._simulate(np.zeros(1), 0.12, 2e-6, 50, self.design_bank_v, step_v, np.nan)

    def follow(self, inverter_w: Floats, duration_s: float, start_v: float) -> Floats:
        """Hold the link through a run. `inverter_w` is what the motors give it, at even steps."""
        return self._simulate(inverter_w, duration_s, 2.5e-5, 800, start_v, 0.0, np.nan)

    def _simulate(
        self,
        inverter_w: Floats,
        duration_s: float,
        step_s: float,
        every: int,
        start_v: float,
        step_v: float,
        step_a: float,
    ) -> Floats:
        bank = self.bank
        plant = _Plant._make(
            map(
                float,
                (
                    *(self.inductance_h, self.resistance_ohm, self.link_f, bank.capacitance_f, bank.resistance_ohm),
                    *(bank.min_v, bank.max_v, bank.max_current_a, bank.converter_w, bank.converter_efficiency),
                ),
            )
        )
        record = np.zeros((round(duration_s / step_s) // every + 1, 7))
        starts = (float(self.link_v), float(start_v))
        _integrate(
            plant, self.gains, inverter_w, starts, float(self.link_v + step_v), float(step_a), step_s, every, record
        )
        return record


class _Plant(NamedTuple):
    inductance: float
    resistance: float
    link_capacitance: float
    bank_capacitance: float
    bank_resistance: float
    lowest: float
    highest: float
    most_current: float
    most_power: float
    efficiency: float


@kernel
def _integrate(
    plant: _Plant,
    gains: Gains,
    inverter: Floats,
    starts: tuple[float, float],
    wanted_link: float,
    forced_current: float,
    step: float,
    every: int,
    record: Floats,
) -> None:
    """By Euler's method. A `forced_current` that is a number opens the voltage loop."""
    link, bank = starts
    currents, current_sums = np.zeros(PHASES), np.zeros(PHASES)
    total, voltage_sum, duty, given, taken = 0.0, 0.0, bank / link, 0.0, 0.0
    steps = (len(record) - 1) * every + 1
    for n in range(steps):
        if n % every == 0:
            for column, value in enumerate((n * step, link, total, bank, duty, given, taken)):
                record[n // every, column] = value
        terminals = bank + plant.bank_resistance * total

        # The outer loop sets the current. Its integrator is held within the limits, against wind-up.
        most_in = min(plant.most_current, plant.most_power * plant.efficiency / terminals)
        most_out = min(plant.most_current, plant.most_power / plant.efficiency / terminals)
        most_in *= min(max((plant.highest - bank) / WINDOW_TAPER_V, 0.0), 1.0)
        most_out *= min(max((bank - plant.lowest) / WINDOW_TAPER_V, 0.0), 1.0)
        error = gains.voltage_kp_a_per_v * (link - wanted_link)
        voltage_sum = min(max(voltage_sum + error * step / gains.voltage_ti_s, -most_out), most_in)
        wanted = min(max(error + voltage_sum if np.isnan(forced_current) else forced_current, -most_out), most_in)

        # Each phase's inner loop sets its duty. Its integrator stops while the duty is at a limit.
        total, drawn = 0.0, 0.0
        for phase in range(PHASES):
            error = gains.current_kp_per_a * (wanted / PHASES - currents[phase])
            free = terminals / link + error + current_sums[phase]
            duty = min(max(free, LEAST_DUTY), MOST_DUTY)
            if duty == free:
                current_sums[phase] += error * step / gains.current_ti_s
            drawn += duty * currents[phase]
            currents[phase] += (duty * link - plant.resistance * currents[phase] - terminals) * step / plant.inductance
            total += currents[phase]
        drawn = drawn / plant.efficiency if drawn > 0 else drawn * plant.efficiency  # switching losses
        taken, given = taken + max(drawn, 0.0) * link * step, given - min(drawn, 0.0) * link * step
        clamp = (min(max(link, starts[0] - CLAMP_V), starts[0] + CLAMP_V) - link) / CLAMP_OHM
        link += (inverter[n * len(inverter) // steps] / link + clamp - drawn) * step / plant.link_capacitance
        bank += total * step / plant.bank_capacitance
