"""Two trips that a feed puts in the same place at the same time, stop after stop.

A feed that is made route by route can give two branches the same times along their shared trunk. No railway runs so,
and more platforms would only let one train follow the other nose to tail. So the two trips are moved apart, each by
less than a minute.
"""

import math
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

from linesim.inputs.findings import Findings
from linesim.inputs.gtfs.patterns import OneWayTrip

TOGETHER_S = 30.0  # two departures that are closer than this are at the same time
FEWEST_RUNS_TOGETHER = 5
APART_S = 90.0  # after the move
ROOM_S = 135.0  # the trips are moved only if no third trip leaves within this time of them


class _Departure(NamedTuple):
    time_s: float
    trip: int  # its index


class _Pair(NamedTuple):
    first: int
    second: int


def with_twins_apart(trips: list[OneWayTrip], findings: Findings) -> list[OneWayTrip]:
    moves_s: dict[int, float] = {}
    for (first, second), gap_s in _twins(trips).items():
        move_s = math.ceil((APART_S - gap_s) / 2)
        if first not in moves_s and second not in moves_s and trips[first].start_s >= move_s:
            moves_s[first], moves_s[second] = -move_s, move_s
            findings.warn("trips-moved-apart", trips[first].id, other=trips[second].id, move_s=move_s)
    moved = [trip._replace(start_s=trip.start_s + moves_s.get(index, 0)) for index, trip in enumerate(trips)]
    return sorted(moved, key=lambda trip: trip.start_s)


def _twins(trips: list[OneWayTrip]) -> dict[_Pair, float]:
    """The pairs that make several runs together with room around them, each with its least gap."""
    runs_together: Counter[_Pair] = Counter()
    least_gap_s: dict[_Pair, float] = {}
    for departures in _departures_by_run(trips):
        times_s = [departure.time_s for departure in departures]
        for first, second in pairwise(departures):
            nearby = bisect_right(times_s, second.time_s + ROOM_S) - bisect_left(times_s, first.time_s - ROOM_S)
            if second.time_s - first.time_s < TOGETHER_S and nearby == 2:
                pair = _Pair(first.trip, second.trip)
                runs_together[pair] += 1
                least_gap_s[pair] = min(second.time_s - first.time_s, least_gap_s.get(pair, math.inf))
    return {pair: least_gap_s[pair] for pair, runs in runs_together.items() if runs >= FEWEST_RUNS_TOGETHER}


def _departures_by_run(trips: list[OneWayTrip]) -> list[list[_Departure]]:
    """For each two stops in turn, the departures from the one to the other, in order."""
    by_run: dict[tuple[str, str], list[_Departure]] = defaultdict(list)
    for index, trip in enumerate(trips):
        for run in trip.timed_runs():
            by_run[run.origin, run.destination].append(_Departure(run.departure_s, index))
    return [sorted(departures) for departures in by_run.values()]
