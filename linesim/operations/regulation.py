"""When a train may leave a stop, and how long it aims to take to the next.

A vehicle asks its regulation two things at each stop: until when it must wait, and then, as it leaves, what running
time it should drive. There is one class for each value of `operations.regulation`.
"""

import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from linesim.model.scenario import Scenario
from linesim.model.timetable import Call, Trip

ON_TIME_S = 0.05
REPLAN_STEP_S = 1.0  # a late train's running time is cut in whole steps, so that profiles can be shared
EVENING_GAIN = 0.9  # under 1, so that a delay which has been shared out also dies away


class Regulation:
    """`none`: leave when the dwell is over, and drive the planned running time."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario

    def hold_until_s(self, trip: Trip, stop: int, now_s: float) -> float:
        """The earliest departure of a train that is ready at `now_s`."""
        return -math.inf

    def running_time_s(self, trip: Trip, stop: int, now_s: float) -> float:
        """The running time of a train that leaves a stop now."""
        return trip.running_time_s(stop)


class KeepTimetable(Regulation):
    """`timetable`: never leave early, and make up what is late."""

    def hold_until_s(self, trip: Trip, stop: int, now_s: float) -> float:
        return trip.departures_s[stop]

    def running_time_s(self, trip: Trip, stop: int, now_s: float) -> float:
        return _shortened_s(trip.running_time_s(stop), now_s - trip.departures_s[stop])


class _Progress(NamedTuple):
    """How late a trip left its latest stop, and when it is due to leave the next."""

    late_s: float
    next_due_s: float


class EvenHeadways(Regulation):
    """`headway`: keep each train about as late as the mean of the train ahead and the train behind."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._call_ahead: dict[Call, Call] = {}
        self._call_behind: dict[Call, Call] = {}
        for calls in _calls_by_track(scenario):
            for ahead, behind in pairwise(calls):
                self._call_ahead[behind] = ahead
                self._call_behind[ahead] = behind
        self._left_late_s: dict[Call, float] = {}
        self._progress = {trip.id: _Progress(0.0, trip.start_s) for trip in scenario.timetable}
        self._target_late_s: dict[str, float] = {}  # by trip

    def hold_until_s(self, trip: Trip, stop: int, now_s: float) -> float:
        call = Call(trip.id, stop)
        neighbours_late_s = self._ahead_late_s(call) + self._behind_late_s(call, now_s)
        target_late_s = self._target_late_s[trip.id] = max(EVENING_GAIN * neighbours_late_s / 2, 0.0)
        planned_s = trip.departures_s[stop]
        latest_s = max(now_s, planned_s) + self._scenario.operations.max_hold_s
        return min(planned_s + target_late_s, latest_s)

    def running_time_s(self, trip: Trip, stop: int, now_s: float) -> float:
        late_s = self._left_late_s[Call(trip.id, stop)] = now_s - trip.departures_s[stop]
        if trip.in_service:
            is_last_run = stop + 2 == len(trip.stations)
            self._progress[trip.id] = _Progress(late_s, math.inf if is_last_run else trip.departures_s[stop + 1])
        return _shortened_s(trip.running_time_s(stop), late_s - self._target_late_s.get(trip.id, 0.0))

    def _ahead_late_s(self, call: Call) -> float:
        """How late the train ahead left this stop."""
        ahead = self._call_ahead.get(call)
        return 0.0 if ahead is None else self._left_late_s.get(ahead, 0.0)

    def _behind_late_s(self, call: Call, now_s: float) -> float:
        """How late the train behind is known to be: it left its latest stop late, or is overdue to leave the next."""
        behind = self._call_behind.get(call)
        if behind is None:
            return 0.0
        progress = self._progress[behind.trip]
        return max(progress.late_s, now_s - progress.next_due_s)


def _calls_by_track(scenario: Scenario) -> list[list[Call]]:
    """For each track, the calls from which trains leave along it, in planned order."""
    departures = defaultdict(list)
    for trip in scenario.timetable:
        for stop, (origin, destination) in enumerate(pairwise(trip.stations)):
            first_hop = scenario.network.first_hop(origin, destination)
            departures[first_hop].append((trip.departures_s[stop], Call(trip.id, stop)))
    return [[call for _, call in sorted(on_track)] for on_track in departures.values()]


def _shortened_s(planned_s: float, late_s: float) -> float:
    """A running time that makes up a delay, in whole steps."""
    if late_s <= ON_TIME_S:
        return planned_s
    return planned_s - REPLAN_STEP_S * math.ceil((late_s - ON_TIME_S) / REPLAN_STEP_S)


REGULATIONS: dict[str, type[Regulation]] = {"none": Regulation, "timetable": KeepTimetable, "headway": EvenHeadways}
