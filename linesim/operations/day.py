"""A day's operations. The duties are planned first, and then each vehicle works its duty as a SimPy process."""

from collections.abc import Iterator
from functools import lru_cache

import simpy

from linesim.driving.replan import Replanner
from linesim.errors import InputError
from linesim.model.timetable import Trip
from linesim.operations.context import DayContext
from linesim.operations.deadlock import deadlock_error
from linesim.operations.dispatching.dispatcher import Dispatcher
from linesim.operations.dispatching.plan_check import track_warnings
from linesim.operations.disturbances import Dwells
from linesim.operations.parking import Parking
from linesim.operations.passengers.crowds import Crowds
from linesim.operations.planning.capacity import capacity_of
from linesim.operations.planning.duties import plan_duties
from linesim.operations.planning.patterns import Plans
from linesim.operations.planning.plan_warnings import plan_warnings
from linesim.operations.records import Records
from linesim.operations.regulation import REGULATIONS
from linesim.operations.signalling.gates import needs_dispatcher
from linesim.operations.signalling.interlocking import Interlocking
from linesim.operations.vehicle import Vehicle
from linesim.wording.warning import WarningRecord

MOST_RUNS_REMEMBERED = 4096


class Day:
    def __init__(self, trip_plans: Plans) -> None:
        self.trip_plans = trip_plans
        self.scenario = trip_plans.scenario
        self.capacity = capacity_of(trip_plans)
        self.duties = plan_duties(trip_plans, self.capacity.line.headway_s)
        self.records = Records()
        passengers = self.scenario.passengers
        self.crowds = Crowds(trip_plans, self.duties, passengers) if passengers else None
        self.start_s = min(self._switched_on_s(duty.trips[0]) for duty in self.duties)
        self._vehicles: list[Vehicle] = []

    def warnings(self) -> Iterator[WarningRecord]:
        """What is wrong with the plan, before any train has moved."""
        yield from plan_warnings(self.trip_plans, self.duties, self.capacity)
        yield from track_warnings(self.trip_plans, self.duties)

    def start(self, env: simpy.Environment) -> simpy.Event:
        """Start every vehicle's process, and give the event that fires when the last vehicle is stabled."""
        scenario = self.scenario
        trips = (trip for duty in self.duties for trip in duty.trips)
        routes = dict.fromkeys(self.trip_plans.pattern_of(trip).route for trip in trips)
        interlocking = Interlocking(env, scenario, routes)
        dispatcher = None
        if needs_dispatcher(scenario.network):
            dispatcher = Dispatcher(env, self.trip_plans, interlocking.layout, self.duties)
        context = DayContext(
            env=env,
            scenario=scenario,
            network=scenario.network,
            trip_plans=self.trip_plans,
            chosen_run=lru_cache(MOST_RUNS_REMEMBERED)(self.trip_plans.chosen_run),
            interlocking=interlocking,
            dispatcher=dispatcher,
            regulation=REGULATIONS[scenario.operations.regulation](scenario),
            dwells=Dwells(scenario),
            crowds=self.crowds,
            records=self.records,
            replanner=Replanner(scenario.driving),
            parking=Parking(env, self.records, [trip for duty in self.duties for trip in duty.trips]),
        )
        self._vehicles = [Vehicle(context, index, duty) for index, duty in enumerate(self.duties)]
        return env.all_of([env.process(vehicle.work_duty()) for vehicle in self._vehicles])

    def deadlock(self) -> InputError:
        """The error for a day in which nothing more can happen, though trips are unfinished."""
        arrivals_s = (run.arrival_s for trip in self.records.trips.values() for run in trip.runs)
        last_arrival_s = max(arrivals_s, default=self.start_s)
        return deadlock_error(self.scenario.network, self._vehicles, last_arrival_s)

    def _switched_on_s(self, first: Trip) -> float:
        """A vehicle comes to its first platform in time for its passengers to board."""
        if self.crowds is None or not first.in_service:
            return first.start_s
        capacity = self.scenario.train_of(first.stock).capacity
        return first.start_s - self.crowds.first_stop_time_s(first, first.start_s, capacity)
