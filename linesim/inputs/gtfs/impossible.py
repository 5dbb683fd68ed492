"""Trips that no train can have run: with a wait of hours between two stops, or at the speed of an aircraft.

Each is left out, and its row is named. A feed that lists only the ends of its trips, mostly with such times, is no
timetable.
"""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats
from linesim.errors import InputError
from linesim.inputs.gtfs.feed import Feed
from linesim.inputs.gtfs.trips import FeedTrip
from linesim.units import HOUR_S, KILO, KMH, MINUTE_S

# A run is impossible if it takes more than this many times its usual time, and this much more.
SLOW_FACTOR, SLOW_MARGIN_S = 1.5, HOUR_S
SLOWEST_MPS, BRISK_MPS, FASTEST_MPS = 10 * KMH, 120 * KMH, 400 * KMH
ROUNDING_S = 2 * MINUTE_S
LONG_RUN_M = 50_000.0  # a run that is too fast over more than this shows a wrong place, and not a wrong time
MOST_NAMED = 3

Ends = frozenset[str]  # two stops
Places = Mapping[str, Floats]  # of the stops, in space


class _Run(NamedTuple):
    """From one timed call to the next, with any wait at the second."""

    ends: Ends
    length_m: float  # in a straight line
    taken_s: float
    row: int

    @property
    def is_too_fast(self) -> bool:
        return self.length_m > FASTEST_MPS * (self.taken_s + ROUNDING_S)


def _runs(trip: FeedTrip, places: Places) -> Iterator[_Run]:
    timed = [call for call in trip.calls if call.departure_s is not None and call.stop in places]
    for before, after in pairwise(timed):
        until_s = after.arrival_s if after is timed[-1] else after.departure_s
        length_m = float(np.linalg.norm(places[after.stop] - places[before.stop]))
        taken_s = (until_s or 0) - (before.departure_s or 0)
        yield _Run(frozenset((before.stop, after.stop)), length_m, taken_s, after.row)


def misplaced_stops(trips: list[FeedTrip], places: Places) -> set[str]:
    """Where every trip goes far and too fast between two stops, the one that is further from all the others."""
    runs = [run for trip in trips for run in _runs(trip, places) if run.length_m > LONG_RUN_M]
    unreachable = {run.ends for run in runs} - {run.ends for run in runs if not run.is_too_fast}
    if not unreachable:
        return set()
    centre = np.median(list(places.values()), axis=0)
    return {max(sorted(ends), key=lambda stop: float(np.linalg.norm(places[stop] - centre))) for ends in unreachable}


def possible_trips(feed: Feed, trips: list[FeedTrip], places: Places) -> list[FeedTrip]:
    """The trips that a train can run. Each of the others gets a warning."""
    all_runs = [list(_runs(trip, places)) for trip in trips]
    quickest_s = _quickest_times_s(chain.from_iterable(all_runs))
    possible = []
    causes: dict[int, str] = {}  # by row
    for trip, runs in zip(trips, all_runs, strict=True):
        if (bad := _impossible_run(runs, quickest_s)) is None:
            possible.append(trip)
        else:
            took = f"takes {bad.taken_s / MINUTE_S:,.0f} min for {bad.length_m / KILO:,.1f} km"
            causes.setdefault(bad.row, f"row {bad.row}: trip '{trip.id}' {took}")
    lists_only_ends = all(len(trip.calls) == 2 for trip in trips)
    if not possible or (lists_only_ends and 2 * len(possible) < len(trips)):
        raise _no_timetable(feed, len(trips), len(trips) - len(possible), causes, lists_only_ends)
    for cause in causes.values():
        feed.leave_out_trip(cause)
    return possible


def _quickest_times_s(runs: Iterable[_Run]) -> dict[Ends, float]:
    quickest_s: dict[Ends, float] = {}
    for run in runs:
        quickest_s[run.ends] = min(run.taken_s, quickest_s.get(run.ends, run.taken_s))
    return quickest_s


def _impossible_run(runs: list[_Run], quickest_s: Mapping[Ends, float]) -> _Run | None:
    """A run that is far too slow, or the whole trip if that is too fast. Single times that are too fast are mended."""
    for run in runs:
        usual_s = min(max(quickest_s[run.ends], run.length_m / BRISK_MPS), run.length_m / SLOWEST_MPS)
        if run.taken_s > SLOW_FACTOR * usual_s + SLOW_MARGIN_S:
            return run
    whole = runs[-1]._replace(length_m=sum(run.length_m for run in runs), taken_s=sum(run.taken_s for run in runs))
    return whole if whole.is_too_fast else None


def _no_timetable(feed: Feed, trips: int, impossible: int, causes: dict[int, str], lists_only_ends: bool) -> InputError:
    share = "any of its trips" if impossible == trips else f"{impossible:,} of its {trips:,} trips"
    lines = [f"{feed.path}: this is no usable timetable, since no train can run {share}"]
    lines += [f"stop_times.txt, {causes[row]}" for row in sorted(causes)[:MOST_NAMED]]
    if lists_only_ends:
        lines.append("Each trip lists only its two ends. linesim needs a time at each station.")
    return InputError(*lines)
