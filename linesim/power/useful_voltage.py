"""The mean useful voltage: the voltage at which trains in traction got their energy.

It is the mean of the trains' voltages, weighted by their currents, over the steps in which they draw traction power:

    U = Σ V I Δt / Σ I Δt = energy / charge

So a step of full power counts for more than a step of little power. Both sums are kept by minute and vehicle, and by
hour and track, so that the mean can be found for one trip or one section.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats, Ints
from linesim.kernel import kernel
from linesim.power.devices import Flow
from linesim.power.feeder import Window
from linesim.power.loads import Loads
from linesim.units import HOUR_S, MINUTE_S


class Drawn(NamedTuple):
    """Sums over steps of one length, so their ratio is a voltage."""

    power_w: Floats
    current_a: Floats


class UsefulVoltage:
    def __init__(self, tracks: int, vehicles: int, step_s: float) -> None:
        self._tracks, self._vehicles = tracks, vehicles
        self._steps_per_minute = round(MINUTE_S / step_s)
        self._windows: list[Drawn] = []
        self.by_hour: dict[int, Drawn] = defaultdict(lambda: _nothing_drawn(tracks))  # and by track

    def by_minute(self) -> Drawn:
        """A row for each minute since the supply's start, and a column for each vehicle."""
        return Drawn._make(np.concatenate(parts) for parts in zip(*self._windows, strict=True))

    def add(self, window: Window) -> None:
        minutes = len(window.demand_w) // self._steps_per_minute
        by_vehicle, by_track = _nothing_drawn(minutes, self._vehicles), _nothing_drawn(minutes, self._tracks)
        _add_by_minute(window.loads, window.flow, window.vehicles, self._steps_per_minute, by_vehicle, by_track)
        self._windows.append(by_vehicle)

        hour_of_minute = (round(window.start_s) + MINUTE_S * np.arange(minutes)) // HOUR_S
        for hour in range(int(hour_of_minute[0]), int(hour_of_minute[-1]) + 1):
            for total, values in zip(self.by_hour[hour], by_track, strict=True):
                total += values[hour_of_minute == hour].sum(axis=0)


def _nothing_drawn(*shape: int) -> Drawn:
    return Drawn(np.zeros(shape), np.zeros(shape))


@kernel
def _add_by_minute(
    loads: Loads, flow: Flow, vehicles: Ints, steps_per_minute: int, by_vehicle: Drawn, by_track: Drawn
) -> None:
    for step in range(len(flow.train_w)):
        minute = step // steps_per_minute
        for column in range(len(vehicles)):
            power_w = flow.train_w[step, column]
            if loads.powering_share[step, column] > 0 and power_w > 0:
                current_a = power_w / flow.train_v[step, column]
                vehicle, track = vehicles[column], loads.track[step, column]
                by_vehicle.power_w[minute, vehicle] += power_w
                by_vehicle.current_a[minute, vehicle] += current_a
                by_track.power_w[minute, track] += power_w
                by_track.current_a[minute, track] += current_a
