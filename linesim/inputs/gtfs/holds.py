"""Spare time that a feed writes into a run, though the train spends it standing.

Many feeds give one time for each stop. A layover is then part of the last run, and a wait for a connection is part of
the run before it. Such a run is known by comparing it with the other runs between the same two stations.
"""

import math
from collections import Counter, defaultdict
from itertools import pairwise
from statistics import median_low

from linesim.inputs.findings import Findings
from linesim.inputs.gtfs.patterns import OneWayTrip, Pattern

# A run holds a wait if it takes more than this many times the usual time, and this much more.
SLOW_FACTOR, SLOW_MARGIN_S = 1.5, 90.0

UsualTimes = dict[frozenset[str], float]  # by a run's two stations


def without_crawls(trips: list[OneWayTrip], findings: Findings) -> list[OneWayTrip]:
    """Each such run takes the usual time, and the train then stands. No departure moves."""
    patterns = Counter(trip.pattern for trip in trips)
    usual_s = _usual_times_s(patterns)
    mended = {pattern: _mended(pattern, usual_s) for pattern in patterns}
    for trip in trips:
        if early_s := trip.pattern.journey_s - mended[trip.pattern].journey_s:
            findings.warn("layover-in-last-run", trip.id, early_s=early_s)
    return [trip._replace(pattern=mended[trip.pattern]) for trip in trips]


def _usual_times_s(patterns: Counter[Pattern]) -> UsualTimes:
    """The median run between two stations, either way. Last runs count only where there are no others."""
    inner_s: dict[frozenset[str], list[float]] = defaultdict(list)
    last_s: dict[frozenset[str], list[float]] = defaultdict(list)
    for pattern, count in patterns.items():
        for index, ends in enumerate(pairwise(pattern.stations)):
            running_s = pattern.arrivals_s[index + 1] - pattern.departures_s[index]
            if running_s > 0:
                is_last = index == len(pattern.stations) - 2
                times_s = last_s if is_last else inner_s
                times_s[frozenset(ends)] += [running_s] * count
    return {ends: float(median_low(runs_s)) for ends, runs_s in (last_s | inner_s).items()}


def _mended(pattern: Pattern, usual_s: UsualTimes) -> Pattern:
    arrivals_s, departures_s = list(pattern.arrivals_s), pattern.departures_s
    for stop, ends in enumerate(pairwise(pattern.stations), start=1):
        own_usual_s = usual_s.get(frozenset(ends), math.inf)
        is_slow = arrivals_s[stop] - departures_s[stop - 1] > SLOW_FACTOR * own_usual_s + SLOW_MARGIN_S
        has_dwell = stop < len(arrivals_s) - 1 and departures_s[stop] > arrivals_s[stop]
        if is_slow and not has_dwell:
            arrivals_s[stop] = departures_s[stop - 1] + own_usual_s
    return pattern._replace(arrivals_s=tuple(arrivals_s))
