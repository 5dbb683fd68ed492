"""When a train may leave a stop, and when it aims to reach the next."""

import math
from collections import defaultdict
from itertools import pairwise

from linesim.model.scenario import Scenario
from linesim.model.timetable import Trip

ON_TIME_S = 0.05
REPLAN_STEP_S = 1.0  # a late train's running time is cut in whole steps, so that profiles can be shared
EVENING_GAIN = 0.9  # under 1, so that a delay which has been shared out also dies away


class Regulation:
    """`none`: leave when the dwell is over, and drive the planned running time."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario

    def hold_until_s(self, trip: Trip, index: int, now_s: float) -> float:
        return -math.inf

    def running_time_s(self, trip: Trip, index: int, now_s: float) -> float:
        """For the run that leaves a stop now."""
        return trip.arrivals_s[index + 1] - trip.departures_s[index]


def _making_up_s(planned_s: float, late_s: float) -> float:
    return planned_s - REPLAN_STEP_S * max(math.ceil((late_s - ON_TIME_S) / REPLAN_STEP_S), 0)


class KeepTimetable(Regulation):
    """Never leave early, and make up what is late."""

    def hold_until_s(self, trip: Trip, index: int, now_s: float) -> float:
        return trip.departures_s[index]

    def running_time_s(self, trip: Trip, index: int, now_s: float) -> float:
        return _making_up_s(super().running_time_s(trip, index, now_s), now_s - trip.departures_s[index])


class EvenHeadways(Regulation):
    """Keep each train about as late as the mean of the one ahead and the one behind."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        queues: dict[tuple[str, ...], list[tuple[float, str, int]]] = defaultdict(list)
        for trip in scenario.timetable:
            for index, ends in enumerate(pairwise(trip.stations)):
                queues[scenario.network.path(*ends)[:2]].append((trip.departures_s[index], trip.id, index))
        pairs = [(a[1:], b[1:]) for queue in queues.values() for a, b in pairwise(sorted(queue))]
        self._ahead, self._behind = {b: a for a, b in pairs}, {a: b[0] for a, b in pairs}
        self._left_late_s: dict[tuple[str, int], float] = {}
        self._progress = {
            trip.id: (0.0, trip.start_s) for trip in scenario.timetable
        }  # how late, and when next due out
        self._aim_s: dict[str, float] = {}

    def hold_until_s(self, trip: Trip, index: int, now_s: float) -> float:
        call = (trip.id, index)
        ahead_s = self._left_late_s.get(self._ahead[call], 0.0) if call in self._ahead else 0.0
        late_s, due_s = self._progress[self._behind[call]] if call in self._behind else (0.0, math.inf)
        self._aim_s[trip.id] = max(EVENING_GAIN * (ahead_s + max(late_s, now_s - due_s)) / 2, 0.0)
        planned_s = trip.departures_s[index]
        return min(planned_s + self._aim_s[trip.id], max(now_s, planned_s) + self._scenario.operations.max_hold_s)

    def running_time_s(self, trip: Trip, index: int, now_s: float) -> float:
        late_s = self._left_late_s[trip.id, index] = now_s - trip.departures_s[index]
        if trip.in_service:
            self._progress[trip.id] = (
                late_s,
                trip.departures_s[index + 1] if index + 2 < len(trip.stations) else math.inf,
            )
        return _making_up_s(super().running_time_s(trip, index, now_s), late_s - self._aim_s.get(trip.id, 0.0))


REGULATIONS: dict[str, type[Regulation]] = {"none": Regulation, "timetable": KeepTimetable, "headway": EvenHeadways}
