"""What is kept of each window.

A day has too many steps to keep. So each window is reduced to a reading per minute, to each substation's peaks, and to
the extremes of voltage along the line.
"""

from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats, Ints
from linesim.model.network import Network
from linesim.power.feeder import Feeder, Window
from linesim.power.sums import in_each_step
from linesim.power.useful_voltage import UsefulVoltage
from linesim.power.voltages import VoltageReadings
from linesim.units import MINUTE_S


class Minutes(NamedTuple):
    """A row for each minute. A value is the minute's mean, unless its comment says otherwise."""

    import_w: Floats  # a column for each substation, on the grid side
    export_w: Floats
    squared_output_w2: Floats  # on the DC side
    store_in_w: Floats  # a column for each wayside store
    store_out_w: Floats
    store_j: Floats
    trains: Floats  # how many the line feeds, without those that are stabled
    peak_w: Floats  # the line's import in its highest step
    bank_charge: Floats  # the share of the usable energy, over those trains
    fullest_bank_charge: Floats  # the highest of any train and step


class Readings:
    def __init__(self, network: Network, feeder: Feeder) -> None:
        self._feeder, self._supply = feeder, feeder.supply
        self._steps_per_minute = round(MINUTE_S / self._supply.step_s)
        self._windows: list[Minutes] = []
        substations = len(self._supply.substations)
        self._last_minute_w2 = np.zeros((self._steps_per_minute, substations))
        self.peak_w = np.zeros(substations)  # on the grid side
        self.rms_1min_w = np.zeros(substations)  # on the DC side, in the worst 60 s
        self.worst_1min_start_s = np.zeros(substations)
        self.useful = UsefulVoltage(len(network.tracks), len(feeder.bank_v), self._supply.step_s)
        self.voltages = VoltageReadings(network, self._supply)

    def minutes(self) -> Minutes:
        """The readings of all windows so far."""
        return Minutes._make(np.concatenate(parts) for parts in zip(*self._windows, strict=True))

    def add(self, window: Window, is_short: bool) -> None:
        """`is_short` says that the window left energy unserved."""
        flow = window.flow
        import_w = flow.rectifier_w / self._feeder.substation_efficiency
        squared_w2 = flow.rectifier_w**2
        trains = np.count_nonzero(window.is_running, axis=1).astype(float)
        bank_charge = self._bank_charge(window)
        minutes = Minutes(
            import_w=self._minute_means(import_w),
            export_w=self._minute_means(flow.inverter_w * self._feeder.inverter_efficiency),
            squared_output_w2=self._minute_means(squared_w2),
            store_in_w=self._minute_means(np.maximum(flow.store_w, 0)),
            store_out_w=self._minute_means(np.maximum(-flow.store_w, 0)),
            store_j=self._minute_means(flow.store_j),
            trains=self._minute_means(trains),
            peak_w=self._by_minute(in_each_step(import_w)).max(axis=1),
            bank_charge=self._minute_means(in_each_step(bank_charge) / np.maximum(trains, 1)),
            fullest_bank_charge=self._by_minute(bank_charge.max(axis=1, initial=0)).max(axis=1),
        )
        self._windows.append(minutes)
        self.peak_w = np.maximum(self.peak_w, import_w.max(axis=0))
        self._add_worst_minute(window.start_s, squared_w2)
        if self._supply.model == "dc":
            self.voltages.add(window)
            self.useful.add(window)
            if is_short:
                self.voltages.add_unserved(window)

    def _minute_means(self, by_step: Floats) -> Floats:
        sums: Floats = np.einsum("ms...->m...", self._by_minute(by_step))  # several times faster than `mean`
        return sums / self._steps_per_minute

    def _by_minute(self, by_step: Floats) -> Floats:
        """The same values, with the minute on the first axis and the step within it on the second."""
        return by_step.reshape(len(by_step) // self._steps_per_minute, self._steps_per_minute, *by_step.shape[1:])

    def _bank_charge(self, window: Window) -> Floats:
        """The share of its usable energy that each bank holds; 0 while its train is not running."""
        bank = self._supply.onboard
        if bank is None or window.banks is None:
            return np.zeros((len(window.demand_w), 0))
        charge = (window.banks.voltage_v**2 - bank.min_v**2) / (bank.max_v**2 - bank.min_v**2)
        return np.where(window.is_running, charge, 0.0)

    def _add_worst_minute(self, start_s: float, squared_w2: Floats) -> None:
        """The worst 60 s can start at any step, and so can begin in the window before."""
        worst = worst_rms(self._last_minute_w2, squared_w2)
        is_worse = worst.rms > self.rms_1min_w
        self.rms_1min_w[is_worse] = worst.rms[is_worse]
        self.worst_1min_start_s[is_worse] = start_s + worst.first_row[is_worse] * self._supply.step_s
        self._last_minute_w2 = squared_w2[-self._steps_per_minute :]


class WorstRms(NamedTuple):
    rms: Floats
    first_row: Ints  # negative if the worst rows begin among those before


def worst_rms(before: Floats, squares: Floats) -> WorstRms:
    """For each column of `squares`, the highest root mean square over as many rows as `before` has.

    `before` holds the squares of the rows that came just before.
    """
    span = len(before)
    running_sum = np.concatenate((before, squares)).cumsum(axis=0)
    sums = running_sum[span:] - running_sum[:-span]
    last_row = sums.argmax(axis=0)
    return WorstRms(np.sqrt(sums[last_row, np.arange(sums.shape[1])] / span), last_row - span + 1)
