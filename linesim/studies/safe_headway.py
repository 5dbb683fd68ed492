"""Finds the shortest headway at which a timetable holds without a substation.

Each trial thins the busy hours to one headway, and leaves the quieter hours as they are. The headway is doubled until
the day holds, and bisection then narrows it. So the result holds, and the headway one step shorter fails.
"""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from linesim.inputs.scenario.file import with_overrides
from linesim.model.scenario import Scenario
from linesim.studies.outcome import outcome_of
from linesim.studies.verdict import FAILS, verdict_on

HEADWAY_KEY = "service.periods.outage.min_headway_s"
HEADWAY_STEP_S = 15
LONGEST_HEADWAY_S = 3600


def shortest_headway_s(day: Scenario) -> float:
    """For a day that fails. The result is NaN if the day fails even at the longest headway."""
    # Headways are counted in steps.
    longest = LONGEST_HEADWAY_S // HEADWAY_STEP_S
    failing = max(math.floor(min(_present_headway_s(day), LONGEST_HEADWAY_S) / HEADWAY_STEP_S), 1)
    while failing < longest:
        doubled = min(2 * failing, longest)
        if _holds_at(day, doubled * HEADWAY_STEP_S):
            return float(_bisected(day, failing, holding=doubled) * HEADWAY_STEP_S)
        failing = doubled
    return math.nan


def _bisected(day: Scenario, failing: int, holding: int) -> int:
    """A headway that holds and is one step above a headway that fails. All are counted in steps."""
    while holding - failing > 1:
        middle = (failing + holding) // 2
        if _holds_at(day, middle * HEADWAY_STEP_S):
            holding = middle
        else:
            failing = middle
    return holding


def _holds_at(day: Scenario, headway_s: float) -> bool:
    thinned = replace(with_overrides(day, {HEADWAY_KEY: headway_s}), supply=day.supply)
    return verdict_on(thinned, outcome_of(thinned)).verdict != FAILS


def _present_headway_s(day: Scenario) -> float:
    """The shortest time between two trips that leave a station on the same track."""
    departures_s = defaultdict(list)
    for trip in day.timetable:
        for stop, (origin, destination) in enumerate(pairwise(trip.stations)):
            departures_s[day.network.first_hop(origin, destination)].append(trip.departures_s[stop])
    gaps_s = [later - earlier for on_track in departures_s.values() for earlier, later in pairwise(sorted(on_track))]
    return min(gaps_s, default=math.inf)
