"""One trial of an imported day. Only the trains run, with no supply, and the result says where they lose time."""

import math
from typing import NamedTuple

import simpy

from linesim.driving.runs import Runs
from linesim.model.network import Path
from linesim.model.scenario import Scenario
from linesim.model.timetable import Trip
from linesim.operations.day import Day
from linesim.operations.planning.patterns import Plans
from linesim.operations.records import RunRecord

ON_TIME_S = 30.0  # the aim for every train
LEAST_LOSS_S = 5.0


class Loss(NamedTuple):
    """Time that a late trip loses at one stop, or on one run."""

    trip: str
    path: Path  # the stations of the run, or the hop that leaves the stop
    turns_at: str | None  # the station, if this is the trip's first departure or its last run
    trip_late_s: float  # the most that the trip is late anywhere


class Cost(NamedTuple):
    """How bad a day is. Costs compare field by field, so one unfinished trip is worse than any lateness."""

    unfinished_trips: int
    lateness_s2: float  # the sum of the squares of lateness beyond the aim


class Trial(NamedTuple):
    late_s: dict[str, float]  # the most that each trip is late; infinite if the trains jam before it ends
    losses: list[Loss]

    @property
    def worst_s(self) -> float:
        return max(self.late_s.values())

    @property
    def cost(self) -> Cost:
        finite_s = [late_s for late_s in self.late_s.values() if late_s < math.inf]
        return Cost(len(self.late_s) - len(finite_s), sum(max(late_s - ON_TIME_S, 0) ** 2 for late_s in finite_s))


def trial_of(scenario: Scenario, runs: Runs) -> Trial:
    day = Day(Plans(scenario, runs))
    env = simpy.Environment(initial_time=day.start_s)
    day.start(env)
    env.run()
    trial = Trial({}, [])
    for trip in scenario.timetable:
        made = day.records.trips[trip.id].runs if trip.id in day.records.trips else []
        late_s = trial.late_s[trip.id] = _most_late_s(trip, made)
        if late_s > ON_TIME_S:
            trial.losses.extend(_losses(scenario, trip, made, late_s))
    return trial


def _most_late_s(trip: Trip, made: list[RunRecord]) -> float:
    """At any departure or arrival. It is infinite if the trip did not make all its runs."""
    if len(made) < len(trip.stations) - 1:
        return math.inf
    return max(
        max(run.arrival_s - trip.arrivals_s[stop + 1], run.departure_s - trip.departures_s[stop])
        for stop, run in enumerate(made)
    )


def _losses(scenario: Scenario, trip: Trip, made: list[RunRecord], trip_late_s: float) -> list[Loss]:
    losses = []
    arrived_late_s = 0.0
    for stop, run in enumerate(made):
        origin, destination = trip.stations[stop], trip.stations[stop + 1]
        left_late_s = run.departure_s - trip.departures_s[stop]
        if left_late_s > arrived_late_s + LEAST_LOSS_S:
            way_out = scenario.network.first_hop(origin, destination)
            losses.append(Loss(trip.id, way_out, origin if run is made[0] else None, trip_late_s))
        arrived_late_s = max(run.arrival_s - trip.arrivals_s[stop + 1], 0.0)
        if arrived_late_s > left_late_s + LEAST_LOSS_S:
            path = scenario.network.path(origin, destination)
            losses.append(Loss(trip.id, path, destination if run is made[-1] else None, trip_late_s))
    return losses
