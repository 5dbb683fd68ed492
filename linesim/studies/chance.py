"""How much a day's figures change by chance, so that a comparison can tell a saving from luck.

Braking energy is reused only if another train draws power at that moment. So the energy depends on how the trains of
the two directions happen to meet, and a shift of some seconds can change it more than a real measure does. To see how
much, the baseline is simulated again with other offsets between the directions and, if dwells are random, other seeds.
These are samples, so the true range can be wider.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from linesim.model.directions import down_trips
from linesim.model.scenario import Scenario
from linesim.reading import Reading
from linesim.studies.batch import Progress, run_days
from linesim.studies.journal import fingerprint
from linesim.studies.outcome import Outcome

# A run and its dwell take about two minutes, so these shifts cover the ways in which two trains can meet. They are
# also small enough for most turnbacks to absorb.
SHIFTS_S = (60, -30, -60, 30)
SHIFTS_OF_LARGE_DAY = 2
LARGE_DAY_STOPS = 5_000
OTHER_SEEDS = 3


class Trial(NamedTuple):
    """One of the compared days again, with one change that should not matter."""

    changed: str  # "offset" or "seed"
    day: Scenario
    original: int  # the position of the scenario that it was made from


class Pair(NamedTuple):
    original: Outcome
    trial: Outcome


@dataclass(frozen=True)
class Chance:
    """The trial days that could be simulated, each paired with the day that it was made from."""

    pairs: dict[str, list[Pair]]  # by what was changed

    def largest_change(self, changed: str, metric: str) -> float:
        """NaN if there was no such trial."""
        pairs = self.pairs[changed]
        originals = np.array([pair.original.figures[metric] for pair in pairs], dtype=float)
        trials = np.array([pair.trial.figures[metric] for pair in pairs], dtype=float)
        return float(np.abs(trials - originals).max()) if pairs else np.nan


def planned_trials(days: Sequence[Scenario], try_seeds: bool) -> list[Trial]:
    """Other offsets of the first day, and other seeds of the first day that has random dwells."""
    baseline = days[0]
    is_large = sum(len(trip.stations) for trip in baseline.timetable) > LARGE_DAY_STOPS
    down = down_trips(baseline)
    trials = []
    if 0 < len(down) < len(baseline.timetable):
        for shift_s in SHIFTS_S[: SHIFTS_OF_LARGE_DAY if is_large else None]:
            shifted = _with_shift(baseline, down, shift_s)
            if shifted.timetable[0].start_s >= 0:  # no day starts before midnight
                trials.append(Trial("offset", shifted, 0))
    random = [position for position, day in enumerate(days) if day.disturbances.dwell_sd_s]
    if try_seeds and random:
        day = days[random[0]]
        trials += [Trial("seed", replace(day, seed=day.seed + 1 + step), random[0]) for step in range(OTHER_SEEDS)]
    return trials


def measured(trials: Sequence[Trial], originals: Sequence[Outcome], jobs: int | None, progress: Progress) -> Chance:
    """A trial that fails is left out: no railway would run an offset that jams its line."""
    pairs: dict[str, list[Pair]] = {"offset": [], "seed": []}
    for done, (position, outcome) in enumerate(run_days([trial.day for trial in trials], jobs), start=1):
        if outcome.error is None:
            trial = trials[position]
            pairs[trial.changed].append(Pair(originals[trial.original], outcome))
        progress(done, len(trials))
    return Chance(pairs)


def digest_but_for_chance(day: Scenario) -> str:
    """Two days have the same digest if they differ in nothing but the offset between the directions, and the seed."""
    down = down_trips(day)
    first_down_s = min((trip.start_s for trip in day.timetable if trip.id in down), default=0.0)
    trips = []
    for trip in sorted(_with_shift(day, down, -first_down_s).timetable, key=lambda trip: trip.id):
        arrivals_ms, departures_ms = (_whole_ms(times_s) for times_s in (trip.arrivals_s, trip.departures_s))
        trips.append(replace(trip, arrivals_s=arrivals_ms, departures_s=departures_ms))
    return fingerprint(replace(day, timetable=tuple(trips), warnings=(), reading=Reading()))


def _whole_ms(times_s: Sequence[float]) -> tuple[int, ...]:
    return tuple(round(1000 * time_s) for time_s in times_s)


def _with_shift(day: Scenario, moved: set[str], shift_s: float) -> Scenario:
    trips = [trip.shifted(shift_s) if trip.id in moved else trip for trip in day.timetable]
    return replace(day, timetable=tuple(sorted(trips, key=lambda trip: trip.start_s)))
