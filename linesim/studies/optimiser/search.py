"""The optimiser's three searches: the split of running time, the offsets, and then dwells and runs together."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from linesim.driving.allocation import whole_second_split
from linesim.studies.optimiser.cycle import Cycles
from linesim.studies.optimiser.periods import Period, Planner, Retiming, Segment

# Effort is counted in train-seconds of flow, not on the clock, so that the answer is repeatable.
OFFSET_EFFORT, TUNING_EFFORT = 1.0e7, 7.0e7
MOST_TRIALS, MOST_TRIALS_A_SLOT = 6000, 150  # for one period, and for each of its runs and dwells
FIRST_SLACK = 1.5e-3  # the share by which a trial may be worse and still be kept; it falls to nothing


def _effort(period: Period) -> float:
    return sum(trip.end_s - trip.start_s for trip in period.cycle) + 2.0 * period.cycle_s


def _shape(period: Period) -> object:
    """Periods of one shape have one answer."""
    first_s = period.cycle[0].start_s
    trips = sorted(
        (t.stations, (t.start_s - first_s) % period.cycle_s, t.running_times_s, t.dwells_s) for t in period.cycle
    )
    return period.cycle_s, tuple(trips)


class Search:
    def __init__(self, planner: Planner, cycles: Cycles, tick: Callable[[float], None]) -> None:
        self._planner, self._cycles, self._tick = planner, cycles, tick
        self._bounds = {period: planner.bounds(period) for period in planner.periods}
        self._offset_tables: dict[object, dict[int, tuple[float, float]]] = {}

    def split(self) -> list[Retiming]:
        """Equal λ on the runs of each segment, to the second."""
        return [
            Retiming(0, {segment: self._split(period, segment) for segment in self._bounds[period]})
            for period in self._planner.periods
        ]

    def _split(self, period: Period, segment: Segment) -> tuple[int, ...]:
        planner = self._planner
        trip, first = next((trip, at) for trip in period.trips for at, own in planner.segments(trip) if own == segment)
        running_s = planner.times_s(trip, Retiming())[1][2 * first :: 2]

        @cache
        def energy_j(run: int, change_s: int) -> float:
            return self._cycles.wheel_j(trip, first + run, running_s[run] + change_s)

        changes = [0] * (2 * len(segment) - 3)
        changes[::2] = whole_second_split(energy_j, [least for least, _ in self._bounds[period][segment][::2]])
        return tuple(changes)

    def offsets(self, retimings: list[Retiming], most_trains: float, furthest_s: float) -> list[Retiming]:
        """The best offset for each period, by dynamic programming over the steps allowed between them."""
        periods = self._planner.periods
        distinct = {_shape(period): period for period in periods}.values()
        step_s = max(math.ceil(sum(period.headway_s * _effort(period) for period in distinct) / OFFSET_EFFORT), 2)
        best: dict[int, tuple[float, list[int]]] = {0: (0.0, [])}
        for index, (period, retiming) in enumerate(zip(periods, retimings, strict=True)):
            reach = int(min(period.headway_s / 2, furthest_s) // step_s)
            table = self._offset_tables.setdefault((_shape(period), tuple(retiming.changes.items())), {})
            least_s, most_s = (
                self._planner.offset_steps_s(periods[index - 1], period) if index else (-math.inf, math.inf)
            )
            reached = {}
            for offset_s in range(-reach * step_s, reach * step_s + 1, step_s):
                ways = [way for before_s, way in best.items() if least_s <= offset_s - before_s <= most_s]
                if not ways or period.trips[0].start_s + offset_s < 0:
                    continue
                for needed_s in {0, offset_s} - table.keys():
                    table[needed_s] = self._cycles.judge(period, replace(retiming, offset_s=needed_s))
                    self._tick(_effort(period))
                if table[offset_s][1] <= max(most_trains, table[0][1]) + 1e-9:
                    reached[offset_s] = (
                        min(ways)[0] + table[offset_s][0] * len(period.trips) / len(period.cycle),
                        [*min(ways)[1], offset_s],
                    )
            best = reached
        return [
            replace(retiming, offset_s=offset_s)
            for retiming, offset_s in zip(retimings, min(best.values())[1], strict=True)
        ]

    def tune(self, retimings: list[Retiming], seed: int) -> list[Retiming]:
        """Move seconds among the dwells of a segment, and among its runs, keeping what the DC flow finds no worse."""
        periods, alike = self._planner.periods, defaultdict(list)
        for index, (period, retiming) in enumerate(zip(periods, retimings, strict=True)):
            alike[
                _shape(period), retiming.offset_s, tuple(retiming.changes.items()), repr(self._bounds[period])
            ].append(index)
        tuned, trips = list(retimings), sum(len(period.trips) for period in periods)
        for indices in alike.values():
            period = periods[indices[0]]
            share = sum(len(periods[index].trips) for index in indices) / trips
            trials = min(int(TUNING_EFFORT * share / _effort(period)), MOST_TRIALS)
            found = self._tuned(period, retimings[indices[0]], trials, np.random.default_rng(seed))
            for index in indices:
                tuned[index] = found
        return tuned

    def _tuned(self, period: Period, start: Retiming, trials: int, rng: np.random.Generator) -> Retiming:
        bounds = self._bounds[period]
        slots = [(segment, at) for segment, limits in bounds.items() for at in range(len(limits)) if len(limits) > 1]
        trials = min(trials, MOST_TRIALS_A_SLOT * len(slots))
        current = best = start
        score = best_score = self._cycles.judge(period, start)[0]
        for trial in range(trials):
            self._tick(_effort(period))
            if (moved := _moved(current, bounds, slots, rng)) is not None:
                found = self._cycles.judge(period, moved)[0]
                slack = FIRST_SLACK * max(1 - 1.3 * trial / trials, 0) * (trials > 20 * len(slots))
                if found < score + abs(score) * slack * rng.exponential():
                    current, score = moved, found
                if score < best_score:
                    best, best_score = current, score
        return best


def _moved(
    retiming: Retiming,
    bounds: dict[Segment, list[tuple[int, int]]],
    slots: list[tuple[Segment, int]],
    rng: np.random.Generator,
) -> Retiming | None:
    """A few seconds from one run to another of its segment, or from one dwell to another."""
    for _ in range(30):
        segment, gains = slots[rng.integers(len(slots))]
        limits = bounds[segment]
        changes = list(retiming.changes.get(segment, [0] * len(limits)))
        loses = int(rng.integers(len(limits)) if rng.random() < 0.5 else gains + rng.choice([-2, 2]))
        if loses != gains and 0 <= loses < len(limits) and (loses - gains) % 2 == 0:
            seconds = min(
                int(rng.choice([1, 1, 2, 3, 5])), limits[gains][1] - changes[gains], changes[loses] - limits[loses][0]
            )
            if seconds > 0:
                changes[gains] += seconds
                changes[loses] -= seconds
                return replace(retiming, changes=retiming.changes | {segment: tuple(changes)})
    return None
