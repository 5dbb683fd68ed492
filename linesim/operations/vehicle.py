"""One vehicle's day, as a SimPy process.

The vehicle works the trips of its duty in order. On each trip it enters the line, runs from stop to stop with a dwell
at each, and leaves the line for its layover. Every `yield from` is a step in which time may pass.
"""

import math
from collections.abc import Generator, Iterable
from typing import Any, NamedTuple

import simpy

from linesim.model.network import Path
from linesim.model.timetable import Trip
from linesim.operations.context import DayContext
from linesim.operations.lateness import Lateness
from linesim.operations.line_access import LineAccess
from linesim.operations.passengers.crowds import TrainLoad
from linesim.operations.planning.duties import Duty, Working
from linesim.operations.records import RunRecord, TripRecord
from linesim.operations.signalling.authority import authority_m
from linesim.operations.signalling.blocks import RESUME_M, SLACK_M
from linesim.operations.signalling.following import RunInProgress, await_authority
from linesim.operations.signalling.journey import Journey, Wait


class Handover(NamedTuple):
    """What a vehicle brings from one trip to the next."""

    ready_s: float = -math.inf  # when it has turned back, or has had its dwell
    doors_are_open: bool = False  # it stays at the platform, so passengers board from its arrival
    # Only for a vehicle that goes straight on, as round a ring:
    came_along: Path = ()  # the stations behind it
    late_s: float = 0.0  # lateness that has already been put down to a cause


class Vehicle:
    def __init__(self, context: DayContext, index: int, duty: Duty) -> None:
        self._context = context
        self._duty = duty
        train = context.scenario.train_of(duty.stock)
        self._load = TrainLoad(context.crowds, train.capacity) if context.crowds else None
        self.access = LineAccess(context, index, train)
        self.journey: Journey | None = None
        context.parking.park(index, train, context.trip_plans.pattern_of(duty.trips[0]).route, 0.0)

    def work_duty(self) -> Wait:
        handover = Handover()
        for working in self._duty.workings():
            trip = TripInProgress(self._context, self.access, self._load, self._duty.train, working, handover)
            self.journey = trip.journey
            yield from trip.start()
            yield from trip.run_from(0)
            for stop in range(1, len(working.trip.stations) - 1):
                yield from trip.dwell_at(stop)
                yield from trip.run_from(stop)
            handover = yield from trip.finish()
        self.journey = None


class TripInProgress:
    """The steps of one trip. A `stop` is an index into the trip's stations."""

    def __init__(
        self,
        context: DayContext,
        access: LineAccess,
        load: TrainLoad | None,
        train: str,
        working: Working,
        handover: Handover,
    ) -> None:
        self._context = context
        self._env = context.env
        self._access = access
        self._working = working
        self._trip: Trip = working.trip
        self._pattern = context.trip_plans.pattern_of(self._trip)
        self._last_station = context.network.stations[self._trip.stations[-1]]
        self._handover = handover
        self._lateness = Lateness(context.records, self._trip, handover.late_s)
        self._load = load if self._trip.in_service else None
        self._fixed_load_factor = context.trip_plans.load_factor(self._trip)  # where no passengers are counted
        self._record = context.records.trips[self._trip.id] = TripRecord(self._trip, train, self._pattern, runs=[])
        self.journey = context.interlocking.new_journey(train, self._pattern.route, self._pattern.train.length_m)

    def start(self) -> Wait:
        """Come onto the line, and wait for the first departure. With no passengers to board, it comes on last."""
        context, trip = self._context, self._trip
        ends_at_terminus_platform = trip.in_service and context.network.is_terminus(self._last_station.id)
        self._access.begin_trip(needs_turnback_track=self._working.waits or ends_at_terminus_platform)
        ready_s = float(max(self._handover.ready_s, trip.start_s, self._env.now))
        self._lateness.note_departure(0, "dwell" if self._handover.came_along else "turnback", ready_s)
        if self._load is not None:
            yield from self._come_to_platform(self._load, ready_s)
            ready_s = max(ready_s, self._env.now)
            self._lateness.note_held_at_stop(0, self._access.take_hindrances(), ready_s)
        yield from context.until(ready_s)
        yield from context.until(self._after_holds_s(0, self._after_boarding_s(0, float(self._env.now))))
        if self._load is None:
            yield from self._access.enter_line(self.journey, trip.in_service)

    def dwell_at(self, stop: int) -> Iterable[simpy.Event]:
        """Stand at a stop for the planned dwell, and longer if the crowd, the noise or a hold makes it so."""
        trip, arrival_s = self._trip, float(self._env.now)
        dwell_s = trip.departures_s[stop] - trip.arrivals_s[stop]
        if self._load is not None:
            self._load.open_doors(trip.stations[stop], arrival_s)
            dwell_s = self._after_boarding_s(stop, arrival_s + dwell_s) - arrival_s
        ready_s = arrival_s + self._context.dwells.with_noise_s(trip.id, trip.stations[stop], dwell_s)
        self._lateness.note_departure(stop, "dwell", ready_s)
        return self._context.until(self._after_holds_s(stop, ready_s))

    def run_from(self, stop: int) -> Wait:
        """Leave a stop when the signalling allows it, and drive to the next."""
        context, trip, pattern = self._context, self._trip, self._pattern
        start_m, end_m = pattern.stops_m[stop], pattern.stops_m[stop + 1]
        clear_to_m = authority_m(self.journey)
        may_have_to_wait = clear_to_m < start_m + RESUME_M and clear_to_m < end_m - SLACK_M
        if may_have_to_wait:
            yield from await_authority(self._access, self.journey, min(self.journey.worth_resuming_m(start_m), end_m))
            clear_to_m = authority_m(self.journey)
        departure_s = self._env.now
        if may_have_to_wait or stop == 0:  # at its first stop, it may also have waited to enter the line
            self._lateness.note_held_at_stop(stop, self._access.take_hindrances(), departure_s)
        load_factor = self._fixed_load_factor
        if self._load is not None:
            if departure_s > self._load.boarded_s + 1e-6:  # more have come while it was held
                yield from context.until(self._after_boarding_s(stop, departure_s))
                departure_s, clear_to_m = self._env.now, authority_m(self.journey)
            load_factor = self._load.take_up(trip, stop, departure_s, end_m - start_m)

        came_along = self._handover.came_along
        limits = context.trip_plans.temporary_limits(pattern, stop, departure_s, came_along)
        strategy = context.trip_plans.strategy(trip, pattern, stop)
        running_time_s = context.regulation.running_time_s(trip, stop, departure_s)
        chosen = context.chosen_run(pattern, stop, load_factor, limits, came_along, strategy, running_time_s)

        driving = RunInProgress(context, self._access, self.journey, start_m, chosen, departure_s + running_time_s)
        self._lateness.note_arrival(stop + 1, "speed limit" if limits else "running", driving.arrival_s)
        yield from driving.until_arrival(clear_to_m)
        arrival_s = self._env.now
        if driving.has_changed_profile:  # otherwise it was neither slowed nor held
            self._lateness.note_arrival(stop + 1, "low voltage", driving.slowed_arrival_s)
            self._lateness.note_held_on_run(stop + 1, self._access.take_hindrances(), arrival_s)
        self._record_run(departure_s, arrival_s, load_factor, driving)

    def finish(self) -> Generator[simpy.Event, Any, Handover]:
        """Set down the passengers at the last stop, and leave the line."""
        self._context.parking.note_arrival()
        next_trip, onward = self._working.next_trip, None
        handover = self._handover_to(next_trip) if next_trip else Handover()
        emptied_s = self._env.now + (self._last_station.dwell_s if self._trip.in_service else 0.0)
        if next_trip is not None:
            emptied_s = min(emptied_s, max(handover.ready_s, next_trip.start_s))
            if handover.came_along:
                emptied_s = max(emptied_s, handover.ready_s)
            if self._working.waits:
                onward = self._context.trip_plans.pattern_of(next_trip).route
        if self._load is not None:
            alighted_s = self._load.open_doors(self._last_station.id, self._env.now)
            emptied_s = max(emptied_s, alighted_s)
            if not handover.doors_are_open:
                handover = handover._replace(ready_s=max(handover.ready_s, alighted_s))
        yield from self._access.leave_line(self.journey, emptied_s, onward)
        return handover

    def _handover_to(self, next_trip: Trip) -> Handover:
        """A vehicle that has just reached its last stop needs a turnback, or a dwell if it goes straight on."""
        context, trip, station, now_s = self._context, self._trip, self._last_station, self._env.now
        stays_in_service = trip.in_service and next_trip.in_service
        may_stay_open = stays_in_service and self._working.waits
        if context.trip_plans.turns_back(trip, next_trip):
            return Handover(now_s + station.turnback_s, may_stay_open and context.network.is_terminus(station.id))
        dwell_s = 0.0
        if trip.in_service or next_trip.in_service:
            planned_s = max(next_trip.start_s - trip.end_s, 0.0)  # a timetable may plan a shorter dwell, as at any stop
            dwell_s = context.dwells.with_noise_s(next_trip.id, station.id, min(station.dwell_s, planned_s))
        late_s = self._lateness.late_s if stays_in_service else 0.0
        return Handover(now_s + dwell_s, may_stay_open, self._pattern.route.path[:-1], late_s)

    def _come_to_platform(self, load: TrainLoad, departure_s: float) -> Wait:
        """Enter the line. A train that is not yet at the platform comes early enough for its passengers to board."""
        context, trip = self._context, self._trip
        if self._handover.doors_are_open:
            yield from context.until(departure_s)
            yield from self._access.enter_line(self.journey, trip.in_service)
            return
        # It looks at the crowd as late as it can, since other trains may still take some of that crowd.
        yield from context.until(departure_s - load.crowds.stop_time_s(load.capacity))
        yield from context.until(departure_s - load.crowds.first_stop_time_s(trip, departure_s, load.capacity))
        yield from self._access.enter_line(self.journey, trip.in_service)
        load.open_doors(trip.stations[0], self._env.now)

    def _after_boarding_s(self, stop: int, ready_s: float) -> float:
        """When a train that is otherwise ready has taken in its crowd."""
        if self._load is not None:
            ready_s = self._load.ready_s(self._trip, stop, ready_s)
            self._lateness.note_departure(stop, "crowd", ready_s)
        return ready_s

    def _after_holds_s(self, stop: int, ready_s: float) -> float:
        """When a train that is ready may leave: after the regulation's hold, and then any hold of the scenario."""
        context, trip = self._context, self._trip
        if (held_until_s := context.regulation.hold_until_s(trip, stop, ready_s)) > ready_s:
            ready_s = held_until_s
            self._lateness.note_departure(stop, "regulation", ready_s)
        if hold_s := context.dwells.hold_s(trip.id, trip.stations[stop]):
            self._lateness.note_departure(stop, "hold", ready_s + hold_s)
        return ready_s + hold_s

    def _record_run(self, departure_s: float, arrival_s: float, load_factor: float, driving: RunInProgress) -> None:
        traction_j, braking_j = driving.traction_wheel_j, driving.braking_wheel_j
        checks, stops = driving.signal_checks, driving.unplanned_stops
        self._record.runs.append(RunRecord(departure_s, arrival_s, load_factor, traction_j, braking_j, checks, stops))
