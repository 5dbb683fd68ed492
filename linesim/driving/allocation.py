"""Splitting a journey's running time among its runs."""

import heapq
from collections.abc import Callable, Sequence

import numpy as np

from linesim.driving.run import Run
from linesim.errors import InputError, SimulationError
from linesim.model.scenario import Driving


def equal_marginal_times_s(runs: Sequence[Run], total_s: float, driving: Driving) -> list[float]:
    """The split at which one more second saves the same energy, λ, on every run. No other uses less."""
    least_s = np.array([run.min_time_s for run in runs])
    if total_s < least_s.sum():
        raise InputError(f"a total running time of {total_s:g} s is impossible; the minimum is {least_s.sum():.2f} s")
    spare_s = least_s * (total_s / least_s.sum() - 1)
    if spare_s.min() < 0.05:
        return [float(time_s) for time_s in least_s + spare_s]

    def log_marginal(spares_s: Sequence[float]) -> list[float]:
        profiles = (
            run.profile("optimal", run.min_time_s + max(s, 0.01), driving)
            for run, s in zip(runs, spares_s, strict=True)
        )
        return [float(np.log(profile.marginal_w or 1e-9)) for profile in profiles]

    # λ falls about as a power of the spare time, so its logarithm is tabulated against that of the spare time.
    factors = np.geomspace(0.02, total_s / spare_s.min(), 14)
    for _ in range(3):
        tried_s = np.minimum(np.outer(factors, spare_s), 2 * total_s)
        table = np.minimum.accumulate([log_marginal(row) for row in tried_s])
        levels = np.linspace(table.max(), table.min(), 4001)
        splits_s = np.exp([np.interp(-levels, -table[:, k], np.log(tried_s[:, k])) for k in range(len(runs))]).T
        wanted_s = total_s - least_s.sum()
        spare_s = splits_s[np.abs(splits_s.sum(axis=1) - wanted_s).argmin()]
        spare_s, factors = spare_s * wanted_s / spare_s.sum(), np.geomspace(0.8, 1.25, 5)
    if not np.isfinite(spare_s).all():
        raise SimulationError("the split of the running time did not converge")
    return [float(time_s) for time_s in least_s + spare_s]


def whole_second_split(energy_j: Callable[[int, int], float], least: Sequence[int], extra_s: int = 0) -> list[int]:
    """The same in whole seconds: changes to each run's time, none under `least`, that add up to `extra_s`.

    `energy_j(run, change)` is convex, so moving one second at a time to where it saves most ends at the optimum.
    """
    changes = [0] * len(least)

    def step_j(run: int, by_s: int) -> float:
        if changes[run] + by_s < least[run]:
            return float("inf")
        return energy_j(run, changes[run] + by_s) - energy_j(run, changes[run])

    while True:
        gains = heapq.nsmallest(2, ((step_j(run, 1), run) for run in range(len(least))))
        if sum(changes) < extra_s:
            changes[gains[0][1]] += 1
            continue
        losses = heapq.nsmallest(2, ((step_j(run, -1), run) for run in range(len(least))))
        swaps = [(gain + loss, to, source) for gain, to in gains for loss, source in losses if to != source]
        if not swaps or min(swaps)[0] > -1.0:
            return changes
        _, to, source = min(swaps)
        changes[to] += 1
        changes[source] -= 1
