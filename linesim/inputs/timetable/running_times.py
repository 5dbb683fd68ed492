"""Running times that the train can keep.

A run's minimum time depends on its path, and on the track behind its first station: a speed limit there binds until
the tail has cleared it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import networkx as nx

from linesim.driving.run import TIME_TOLERANCE_S, Run
from linesim.driving.runs import Runs
from linesim.errors import InputError
from linesim.model.alignment import clipped
from linesim.model.network import Network, Path
from linesim.model.timetable import Trip
from linesim.model.train import Train

DEFAULT_SUPPLEMENT_PCT = 10.0


class Leg(NamedTuple):
    """One run of a trip."""

    path: Path
    came_along: Path  # the trip's last stations before the path, as far back as the train's tail reaches


def way_between(network: Network, origin: str, destination: str) -> Path:
    """The path from one stop to the next. It is refused if one-way track leaves none."""
    try:
        return network.path(origin, destination)
    except InputError:
        if not nx.has_path(network.graph, origin, destination):
            raise
        raise InputError(f"no way leads from '{origin}' to '{destination}', because of one-way track") from None


def _with_supplement_s(least_s: float, supplement_pct: float) -> float:
    """Rounded up to a whole second. A time that is over one only by a rounding error stays at that second."""
    return float(math.ceil(least_s * (1 + supplement_pct / 100) - 1e-6))


class RunningTimes:
    """The minimum and the planned running times of one train, at one load. Each minimum is computed once."""

    def __init__(
        self, network: Network, train: Train, runs: Runs | None = None, lighter: "RunningTimes | None" = None
    ) -> None:
        """A time that only the `lighter` train can keep is accepted, and noted in `shortfall_s`."""
        self.network, self.train = network, train
        self.shortfall_s: dict[str, float] = {}  # the most that a run lacks, by the run's label
        self.found_sound: set[tuple[Path, tuple[float, ...]]] = set()  # stops and running times that need no new check
        self._runs = runs or Runs(network)
        self._lighter = lighter
        self._least_s: dict[tuple[Path, Path], float] = {}
        self._least_accepted_s: dict[tuple[Path, Path], float] = {}

    def legs(self, stops: Sequence[str]) -> Iterator[Leg]:
        came_along: Path = ()
        for origin, destination in pairwise(stops):
            if origin == destination:
                raise InputError(f"it stops at '{origin}' twice in a row")
            path = way_between(self.network, origin, destination)
            if came_along and path[1] == came_along[-1]:
                raise InputError(f"it reverses at '{origin}'; check the order of its stops, or make it two trips")
            yield Leg(path, came_along)
            came_along = self._within_train_length(came_along + path)

    def least_s(self, path: Path, came_along: Path) -> float:
        """The minimum running time."""
        if (path, came_along) not in self._least_s:
            self._least_s[path, came_along] = self._runs.run(self.train, path, came_along).min_time_s
        return self._least_s[path, came_along]

    def with_supplement_s(self, path: Path, came_along: Path, supplement_pct: float) -> float:
        return _with_supplement_s(self.least_s(path, came_along), supplement_pct)

    def planned_s(self, path: Path, came_along: Path) -> float:
        """The network's running time. A run that passes stations keeps the supplement of its sections."""
        if len(path) == 2:
            given_s = self.network.section_of[path[0], path[1]].run_time_s
            return given_s or self.with_supplement_s(path, came_along, DEFAULT_SUPPLEMENT_PCT)
        planned_s = least_s = 0.0
        for hop in pairwise(path):
            section_least_s = self._accepted_s(hop, ())  # of the section by itself
            by_default_s = _with_supplement_s(section_least_s, DEFAULT_SUPPLEMENT_PCT)
            planned_s += self.network.section_of[hop].run_time_s or by_default_s
            least_s += section_least_s
        return self.with_supplement_s(path, came_along, 100 * max(planned_s / least_s - 1, 0))

    def planned(self, trip: Trip) -> Trip:
        """The trip with the network's running times."""
        running_times_s = tuple(self.planned_s(*leg) for leg in self.legs(trip.stations))
        return trip.retimed(trip.start_s, running_times_s, trip.dwells_s)

    def check(self, path: Path, came_along: Path, running_time_s: float) -> None:
        """Refuse a running time that the train cannot keep."""
        least_s = self.least_s(path, came_along)
        if running_time_s >= least_s - TIME_TOLERANCE_S:
            return
        if running_time_s < self._accepted_s(path, came_along) - TIME_TOLERANCE_S:
            label = self.network.label(path[0], path[-1])
            if self._lighter is None or running_time_s < self._lighter._accepted_s(path, came_along) - TIME_TOLERANCE_S:
                raise InputError(
                    f"{label}: a running time of {running_time_s:g} s is impossible; the minimum is {least_s:.2f} s"
                )
            self.shortfall_s[label] = max(self.shortfall_s.get(label, 0.0), least_s - running_time_s)

    def _accepted_s(self, path: Path, came_along: Path) -> float:
        """The minimum running time under the limits of the path, and of the trip's one section before it.

        Format 1 accepts any time from this one up. If a limit further back makes such a time too short, the day's plan
        warns of it, and the train arrives late.
        """
        if (path, came_along) not in self._least_accepted_s:
            run = self._runs.run(self.train, path, came_along)
            section_before_m = self.network.length_m((came_along[-1], path[0])) if came_along else 0.0
            limits = clipped(run.alignment.speed_limits, -section_before_m, math.inf)
            if limits != run.alignment.speed_limits:
                run = Run(self.train, replace(run.alignment, speed_limits=limits), top_speed_mps=run.top_speed_mps)
            self._least_accepted_s[path, came_along] = run.min_time_s
        return self._least_accepted_s[path, came_along]

    def _within_train_length(self, passed: Path) -> Path:
        """The stations before the last of these, back to the first one that the tail has cleared."""
        first = len(passed) - 2
        behind_m = self.network.length_m((passed[first], passed[first + 1]))
        while first > 0 and behind_m < self.train.length_m:
            first -= 1
            behind_m += self.network.length_m((passed[first], passed[first + 1]))
        return passed[first:-1]
