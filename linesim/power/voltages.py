"""The voltages that trains met during the day, and the energy that low voltage denied them.

Each track is cut into a few equal bins, and each bin keeps the lowest and the highest voltage of any train in it.
A stabled train is not on the running line, so its voltage is left out.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from linesim.arrays import Flags, Floats, Ints
from linesim.kernel import kernel
from linesim.model.network import Network
from linesim.model.supply import Supply
from linesim.power.feeder import Window
from linesim.power.loads import Loads

BINS_PER_TRACK = 8
UNSERVED_PERIOD_S = 900


class LowestVoltage(NamedTuple):
    voltage_v: float
    time_s: float
    track: int


class TrackPeriod(NamedTuple):
    start_s: int
    track: int


class _Band(NamedTuple):
    min_v: float
    max_v: float


class _Bins(NamedTuple):
    per_m: Floats  # for each track
    lowest_v: Floats  # a row for each track, and a column for each of its bins
    highest_v: Floats


class _Seen(NamedTuple):
    """What one window showed. Steps outside the band are summed over the trains."""

    steps_below: int
    steps_above: int
    longest_steps_above: int
    lowest_v: float
    lowest_step: int
    lowest_track: int


class VoltageReadings:
    def __init__(self, network: Network, supply: Supply) -> None:
        self._supply = supply
        lengths_m = np.array([track.length_m for track in network.tracks])
        self._bins_per_m = BINS_PER_TRACK * (1 - 1e-9) / lengths_m  # so that a track's end is in its last bin
        self._steps_above: dict[int, int] = {}  # by vehicle, at the end of the last window
        self.lowest_v = np.full((len(network.tracks), BINS_PER_TRACK), np.inf)
        self.highest_v = np.zeros_like(self.lowest_v)
        self.lowest = LowestVoltage(math.inf, 0.0, 0)
        self.below_band_s = self.above_band_s = 0.0  # summed over the trains
        self.longest_above_s = 0.0  # for one train, without a break
        self.unserved_j: dict[TrackPeriod, float] = defaultdict(float)

    def add(self, window: Window) -> None:
        supply, loads, vehicles = self._supply, window.loads, window.vehicles.tolist()
        steps_above = np.array([self._steps_above.get(vehicle, 0) for vehicle in vehicles], dtype=np.int64)
        bins = _Bins(self._bins_per_m, self.lowest_v, self.highest_v)
        band = _Band(float(supply.band_min_v), float(supply.band_max_v))
        seen = _scan_voltages(loads, window.is_running, window.flow.train_v, band, bins, steps_above)
        self._steps_above = dict(zip(vehicles, steps_above.tolist(), strict=True))
        self.below_band_s += seen.steps_below * supply.step_s
        self.above_band_s += seen.steps_above * supply.step_s
        self.longest_above_s = max(self.longest_above_s, seen.longest_steps_above * supply.step_s)
        if seen.lowest_v < self.lowest.voltage_v:
            time_s = window.start_s + seen.lowest_step * supply.step_s
            self.lowest = LowestVoltage(seen.lowest_v, time_s, seen.lowest_track)

    def add_unserved(self, window: Window) -> None:
        step_s, unserved_w = self._supply.step_s, np.maximum(window.shortfall_w(), 0)
        steps, columns = np.nonzero(unserved_w)
        periods = (window.start_s + steps * step_s) // UNSERVED_PERIOD_S
        tracks, energy_j = window.loads.track[steps, columns], unserved_w[steps, columns] * step_s
        for period in np.unique(periods):
            by_track_j = np.bincount(tracks[periods == period], energy_j[periods == period])
            for track in np.flatnonzero(by_track_j).tolist():
                self.unserved_j[TrackPeriod(int(period) * UNSERVED_PERIOD_S, track)] += float(by_track_j[track])


@kernel
def _scan_voltages(
    loads: Loads, is_running: Flags, train_v: Floats, band: _Band, bins: _Bins, spell_steps: Ints
) -> _Seen:
    """Go through a window's voltages, and widen the range of each bin.

    `spell_steps` says for how many steps each train has been above the band without a break. It is carried on.
    """
    below = above = longest_above = 0
    lowest_v, lowest_step, lowest_track = math.inf, 0, 0
    for step in range(train_v.shape[0]):
        for train in range(train_v.shape[1]):
            if not is_running[step, train]:
                spell_steps[train] = 0
                continue
            voltage_v, track = train_v[step, train], loads.track[step, train]
            bin_on_track = int(loads.offset_m[step, train] * bins.per_m[track])
            bins.lowest_v[track, bin_on_track] = min(bins.lowest_v[track, bin_on_track], voltage_v)
            bins.highest_v[track, bin_on_track] = max(bins.highest_v[track, bin_on_track], voltage_v)
            if voltage_v < lowest_v:
                lowest_v, lowest_step, lowest_track = voltage_v, step, track
            below += voltage_v < band.min_v
            above += voltage_v > band.max_v
            spell_steps[train] = spell_steps[train] + 1 if voltage_v > band.max_v else 0
            longest_above = max(longest_above, spell_steps[train])
    return _Seen(below, above, longest_above, lowest_v, lowest_step, lowest_track)
