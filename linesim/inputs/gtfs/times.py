"""Dwells and running times that a train can keep, from times that are rounded, missing, or have no dwells.

A trip's spare time is its journey time less the least running times. Dwells take their part of it first, and each run
then takes a small supplement. The rest is spread over the runs as evenly as the feed's times allow, where each time
may move within its rounding. The journey time stays as it is, unless no train could keep it.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from linesim.arrays import Floats
from linesim.inputs.gtfs.patterns import Pattern
from linesim.inputs.timetable.running_times import RunningTimes

LEAST_SUPPLEMENT = 0.03  # kept on each run whose time is recovered, where the trip has it to give
DWELLS_SHARE = 0.6  # of a trip's spare time, at most, goes to dwells that the feed does not give


class Timing(NamedTuple):
    running_times_s: tuple[float, ...]
    dwells_s: tuple[float, ...]

    @property
    def journey_s(self) -> float:
        return sum(self.running_times_s) + sum(self.dwells_s)


def least_times_s(pattern: Pattern, times: RunningTimes) -> Floats:
    return np.ceil([times.least_s(*leg) for leg in times.legs(pattern.stations)])


def stated_running_times_s(pattern: Pattern) -> Floats:
    running_s: Floats = np.subtract(pattern.arrivals_s[1:], pattern.departures_s[:-1])
    return running_s


def has_exact_times(pattern: Pattern) -> bool:
    """Whether the feed gives every dwell, and its times are not rounded."""
    dwells_s = np.subtract(pattern.departures_s, pattern.arrivals_s)[1:-1]
    return pattern.is_exact or (bool((dwells_s > 0).all()) and _rounding_s(pattern) == 0)


def recovered(pattern: Pattern, times: RunningTimes, usual_dwell_s: float) -> Timing:
    """Running times and dwells in whole seconds. The feed's own stay if they are complete and can be kept."""
    least_s, running_s = least_times_s(pattern, times), stated_running_times_s(pattern)
    dwells_s = np.nan_to_num(np.array(pattern.departures_s) - np.array(pattern.arrivals_s))[1:-1]
    lacks_dwells = (dwells_s == 0).any() and not pattern.is_exact
    if lacks_dwells or not (running_s >= least_s).all():
        spare_s = max(pattern.journey_s - least_s.sum(), 0)
        dwells_s = _dwells_within(spare_s, dwells_s, usual_dwell_s)
        running_s = _running_times_s(pattern, least_s, dwells_s, spare_s - dwells_s.sum())
    return Timing(tuple(running_s.tolist()), tuple(dwells_s.tolist()))


def _dwells_within(spare_s: float, stated_s: Floats, usual_dwell_s: float) -> Floats:
    """Stated dwells shrink in proportion if they do not fit. Missing ones share a part of the time that is left."""
    missing = stated_s == 0
    dwells_s = stated_s.copy()
    if dwells_s.sum() > spare_s:
        dwells_s = np.floor(dwells_s * spare_s / max(dwells_s.sum(), 1))
    left_s = spare_s - dwells_s.sum()
    dwells_s[missing] = min(usual_dwell_s, DWELLS_SHARE * left_s // max(missing.sum(), 1))
    return dwells_s


def _running_times_s(pattern: Pattern, least_s: Floats, dwells_s: Floats, spare_s: float) -> Floats:
    """Each run takes a small supplement, and then its part of the spare time that is left.

    The spare time that has been used rises along the trip, from none to all. It rises as evenly as its bounds allow.
    """
    base_s: Floats = least_s + np.floor(least_s * min(LEAST_SUPPLEMENT, spare_s / least_s.sum()))
    spare_s -= (base_s - least_s).sum()
    low_s, high_s = _bounds_on_used_time_s(pattern, base_s, dwells_s, spare_s)
    progress_s = np.append(0, least_s.cumsum())
    used_s = _taut_string(progress_s, low_s, high_s)
    return base_s + np.diff(np.maximum.accumulate(used_s.round()))


def _bounds_on_used_time_s(pattern: Pattern, base_s: Floats, dwells_s: Floats, spare_s: float) -> tuple[Floats, Floats]:
    """The least and the most of the spare time that can have been used at each stop, by the feed's departures.

    Time that is used cannot be regained, so the feed's values are first replaced by the nearest ones that never fall.
    """
    used_s = np.array(pattern.departures_s[1:-1]) - (base_s[:-1] + dwells_s).cumsum()
    timed = ~np.isnan(used_s)
    if timed.any():
        used_s[timed] = isotonic_regression(used_s[timed]).x

    rounding_s = _rounding_s(pattern)
    low_s = np.clip(np.where(timed, used_s - rounding_s, 0), 0, spare_s)
    high_s = np.clip(np.where(timed, used_s + rounding_s, spare_s), 0, spare_s)
    return np.array([0, *low_s, spare_s]), np.array([0, *high_s, spare_s])


def _rounding_s(pattern: Pattern) -> float:
    """How far a time may be from the truth. Equal times for unequal runs were interpolated, and tell nothing."""
    running_s = stated_running_times_s(pattern)
    if len(running_s) >= 5 and np.ptp(running_s) <= 1:
        return np.inf
    times_s = np.array([*pattern.arrivals_s[1:], *pattern.departures_s[:-1]])
    times_s = times_s[~np.isnan(times_s)]
    for step_s in (60, 30):
        if (times_s % step_s == 0).all():
            return step_s / 2
    return 0.0


def _taut_string(x: Floats, low: Floats, high: Floats) -> Floats:
    """The straightest line from end to end that stays between the bounds, which meet at both ends.

    A straight line is tried first. It is fixed to the bound where it is furthest outside, and each side is redone.
    """
    y = np.interp(x, x[[0, -1]], low[[0, -1]])
    outside = np.maximum(low - y, y - high)
    worst = int(outside.argmax())
    if outside[worst] <= 1e-9:
        return y
    low, high = low.copy(), high.copy()
    low[worst] = high[worst] = min(max(y[worst], low[worst]), high[worst])
    before = _taut_string(x[: worst + 1], low[: worst + 1], high[: worst + 1])
    after = _taut_string(x[worst:], low[worst:], high[worst:])
    return np.concatenate((before, after[1:]))
