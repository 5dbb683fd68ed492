"""Trips laid onto the network: their routes, runs and profiles.

Trips with the same stops and stock share a pattern. The run that leaves each stop of a pattern is worked out once for
each load, and its profile once for each running time. Planning, the simulated day and the studies all ask here, so they
agree.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from linesim.driving.movement import Route, route_along
from linesim.driving.profile import Profile
from linesim.driving.run import Run
from linesim.driving.runs import Runs
from linesim.model.alignment import Zone, shifted
from linesim.model.network import Hop, Path, PlacedHop
from linesim.model.scenario import Scenario
from linesim.model.timetable import Trip
from linesim.model.train import Train
from linesim.operations.planning.fast_tracks import StationTimes, fast_hops_by_trip

EMPTY_STRATEGY = "optimal"  # in every scenario, so that empty runs do not blur a comparison of strategies
NO_HOPS: frozenset[Hop] = frozenset()


@dataclass(frozen=True, eq=False)
class Pattern:
    """The route that trips with the same stops and stock share."""

    route: Route
    stop_indices: tuple[int, ...]  # into the route's path
    stock: str | None
    train: Train  # that stock, at full load

    @cached_property
    def stops_m(self) -> tuple[float, ...]:
        return tuple(self.route.stations_m[index] for index in self.stop_indices)

    @cached_property
    def run_lengths_m(self) -> tuple[float, ...]:
        return tuple(end_m - start_m for start_m, end_m in pairwise(self.stops_m))

    @cached_property
    def first_tracks(self) -> tuple[int, ...]:
        """The track on which each run leaves its stop."""
        return tuple(self.route.tracks[index] for index in self.stop_indices[:-1])

    def path_of_run(self, index: int) -> Path:
        """Every station from a stop to the next."""
        return self.route.path[self.stop_indices[index] : self.stop_indices[index + 1] + 1]

    def path_before(self, index: int) -> Path:
        """Every station before a stop."""
        return self.route.path[: self.stop_indices[index]]


class PlannedRun(NamedTuple):
    run: Run
    profile: Profile


class ChosenRun(NamedTuple):
    """How a train is to drive from one stop to the next."""

    run: Run
    strategy: str
    profile: Profile


class Plans:
    """How a scenario's trips are routed and driven. An `index` is that of a stop, and means the run that leaves it."""

    def __init__(self, scenario: Scenario, runs: Runs | None = None) -> None:
        self.scenario = scenario
        self.runs = runs or Runs(scenario.network)
        self._patterns: dict[tuple[tuple[str, ...], str | None, frozenset[Hop]], Pattern] = {}
        self._runs: dict[tuple[Pattern, int, float, tuple[Zone, ...], Path], Run] = {}

    def pattern_of(self, trip: Trip) -> Pattern:
        """On quadruple track, a service trip gets the tracks that suit the scenario's timetable."""
        fast_hops = self._fast_hops.get(trip.id, NO_HOPS) if trip.in_service else NO_HOPS
        return self.pattern(trip.stations, trip.stock, fast_hops)

    def pattern(self, stops: tuple[str, ...], stock: str | None = None, fast_hops: frozenset[Hop] = NO_HOPS) -> Pattern:
        key = (stops, stock, fast_hops)
        pattern = self._patterns.get(key)
        if pattern is None:
            network, indices = self.scenario.network, [0]
            for ends in pairwise(stops):
                indices.append(indices[-1] + len(network.path(*ends)) - 1)
            route = route_along(network, network.path_through(stops), fast_hops)
            pattern = self._patterns[key] = Pattern(route, tuple(indices), stock, self.scenario.train_of(stock))
        return pattern

    def station_times(self, trip: Trip) -> StationTimes:
        """A trip's planned times at every station of its route, whether it stops there or not."""
        pattern = self.pattern(trip.stations, trip.stock)  # the fast and the slow track take the same time
        arrivals_s, departures_s = [trip.start_s], [trip.start_s]
        for stop, (first, last) in enumerate(pairwise(pattern.stop_indices)):
            for passed_m in pattern.route.stations_m[first + 1 : last]:
                profile = self._planned_on(pattern, trip, stop).profile
                passes_s = trip.departures_s[stop] + profile.time_at(passed_m - pattern.stops_m[stop])
                arrivals_s.append(passes_s)
                departures_s.append(passes_s)
            arrivals_s.append(trip.arrivals_s[stop + 1])
            departures_s.append(trip.departures_s[stop + 1])
        return StationTimes(trip.id, pattern.route.path, pattern.stop_indices, tuple(arrivals_s), tuple(departures_s))

    @cached_property
    def _fast_hops(self) -> dict[str, frozenset[Hop]]:
        network = self.scenario.network
        if not network.fast_track_of:
            return {}
        return fast_hops_by_trip(network, map(self.station_times, self.scenario.timetable))

    def run(
        self, pattern: Pattern, index: int, load_factor: float, limits: tuple[Zone, ...] = (), came_along: Path = ()
    ) -> Run:
        """The run that leaves a pattern's stop.

        `came_along` is the stations before the pattern's first, for a train that came straight on from another trip.
        """
        key = (pattern, index, load_factor, limits, came_along)
        run = self._runs.get(key)
        if run is None:
            train, passed = self.scenario.train_at(load_factor, pattern.stock), came_along + pattern.path_before(index)
            run = self._runs[key] = self.runs.run(train, pattern.path_of_run(index), passed, limits)
        return run

    def temporary_limits(self, pattern: Pattern, index: int, time_s: float, came_along: Path = ()) -> tuple[Zone, ...]:
        """Those in force when a run leaves, on its way or under the standing train."""
        limits = self.scenario.disturbances.speed_limits
        if not limits:
            return ()
        in_force = [limit for limit in limits if limit.start_s <= time_s < limit.end_s]
        if not in_force:
            return ()
        path, train_length_m = pattern.path_of_run(index), pattern.train.length_m
        hops = self.scenario.network.hops_behind(path, came_along + pattern.path_before(index), train_length_m)
        stations_m = pattern.route.stations_m[pattern.stop_indices[index] :]
        for hop, at_m in zip(pairwise(path), stations_m, strict=False):
            hops.append(PlacedHop(hop, at_m - pattern.stops_m[index]))
        zones: list[Zone] = []
        for placed in hops:
            zones += shifted((limit.zone for limit in in_force if limit.hop == placed.hop), placed.start_m)
        return tuple(zone for zone in zones if zone.end_m > -train_length_m)

    def strategy(self, trip: Trip, pattern: Pattern, index: int) -> str:
        if not trip.in_service:
            return EMPTY_STRATEGY
        if not self.scenario.driving.rules:
            return self.scenario.driving.strategy
        return self.strategy_on(pattern, index, trip.departures_s[index])

    def strategy_on(self, pattern: Pattern, index: int, departure_s: float) -> str:
        return self.scenario.driving.strategy_along(pattern.path_of_run(index), departure_s)

    def load_factor(self, trip: Trip) -> float:
        if not trip.in_service:
            return 0.0
        return self.scenario.operations.load_factor if trip.load_factor is None else trip.load_factor

    def planned(self, trip: Trip, index: int) -> PlannedRun:
        """A run as it is driven when nothing disturbs it."""
        return self._planned_on(self.pattern_of(trip), trip, index)

    def _planned_on(self, pattern: Pattern, trip: Trip, index: int) -> PlannedRun:
        run = self.run(pattern, index, self.load_factor(trip))
        strategy = self.strategy(trip, pattern, index)
        return PlannedRun(run, self.profile(run, strategy, trip.running_time_s(index)))

    def profile(self, run: Run, strategy: str, running_time_s: float) -> Profile:
        """Running times that are the same to a millisecond share a profile."""
        rounded_s = math.floor(running_time_s * 1e3 + 0.5) / 1e3
        return self.runs.profile(run, strategy, rounded_s, self.scenario.driving)

    def chosen_run(
        self,
        pattern: Pattern,
        index: int,
        load_factor: float,
        limits: tuple[Zone, ...],
        came_along: Path,
        strategy: str,
        running_time_s: float,
    ) -> ChosenRun:
        """The answers of `run` and `profile` together."""
        run = self.run(pattern, index, load_factor, limits, came_along)
        return ChosenRun(run, strategy, self.profile(run, strategy, running_time_s))

    def turns_back(self, before: Trip, after: Trip) -> bool:
        """Whether a vehicle leaves on one trip the way that it came on the trip before."""
        return self.pattern_of(after).route.path[1] == self.pattern_of(before).route.path[-2]
