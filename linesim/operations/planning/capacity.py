"""The shortest headway at which no train has to brake for the one ahead, by blocking times.

Take two trains with the same stops and times. At each place where the follower's authority could end, the follower
needs more authority by the time that it would start to brake. The leader gives that authority when its tail has moved
far enough. The time between these two moments is the blocking time of that place, and the longest one is the headway.
Turning back and single track each set a headway of their own, and the line's headway is the longest of all.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from linesim.driving.profile import Profile
from linesim.driving.replan import Braking
from linesim.driving.run import Run
from linesim.model.timetable import Timetable, Trip, typical_trips
from linesim.operations.planning.patterns import Plans
from linesim.operations.planning.single_track_cycle import single_track_cycles
from linesim.operations.signalling.blocks import RESUME_M, SLACK_M, Blocks

MOST_PATTERNS = 6
RARE = 0.2  # of the commonest pattern's trips: a night train with a long planned wait does not set the headway
GAPS_AVERAGED = 9  # so that one close pair of trains does not decide the densest headway


class Bottleneck(NamedTuple):
    headway_s: float
    station: str


class Capacity(NamedTuple):
    line: Bottleneck  # between trains that follow each other
    overall: Bottleneck  # with the turnbacks, and the cycles of single track


class _AuthorityEnd(NamedTuple):
    """A place on a run at which a follower's authority might end, and the authority that would let it go on."""

    at_m: float
    needed_m: float


def capacity_of(trip_plans: Plans) -> Capacity:
    """The shortest headways, over the commonest stopping patterns at their usual times."""
    blocking = _BlockingTimes(trip_plans)
    on_line: list[Bottleneck] = []
    at_turnbacks: list[Bottleneck] = []
    trips = _usual_trips(trip_plans.scenario.timetable)
    for trip in trips:
        blocks = Blocks(trip_plans.scenario, trip_plans.pattern_of(trip).route)
        for stop in range(len(trip.stations) - 1):
            on_line += blocking.along_run(trip, stop, blocks)
        if trip_plans.scenario.network.is_terminus(trip.stations[-1]):
            at_turnbacks.append(blocking.at_terminus(trip, blocks))
        elif any(_turns_back_into(trip_plans, trip, other) for other in trips):
            at_turnbacks.append(blocking.at_through_station(trip, blocks))
    on_single_track = [Bottleneck(*cycle) for cycle in single_track_cycles(trip_plans, trips)]
    return Capacity(max(on_line), max(on_line + at_turnbacks + on_single_track))


def densest_headway_s(trip_plans: Plans) -> float:
    """The least mean gap over ten trains that set out along one track."""
    starts_s = defaultdict(list)
    for trip in trip_plans.scenario.timetable:
        first_track = trip_plans.pattern_of(trip).route.tracks[0]
        starts_s[first_track].append(trip.start_s)
    shortest_span_s = math.inf
    for times_s in starts_s.values():
        for first_s, last_s in zip(times_s, times_s[GAPS_AVERAGED:], strict=False):
            shortest_span_s = min(shortest_span_s, last_s - first_s)
    return shortest_span_s / GAPS_AVERAGED


def _usual_trips(timetable: Timetable) -> list[Trip]:
    counts = Counter(trip.stations for trip in timetable)
    fewest = RARE * max(counts.values())
    return typical_trips(tuple(trip for trip in timetable if counts[trip.stations] >= fewest), MOST_PATTERNS)


def _turns_back_into(trip_plans: Plans, trip: Trip, other: Trip) -> bool:
    return other.stations[0] == trip.stations[-1] and trip_plans.turns_back(trip, other)


class _BlockingTimes:
    def __init__(self, trip_plans: Plans) -> None:
        self._trip_plans = trip_plans
        self._network = trip_plans.scenario.network
        self._braking_times_s: dict[tuple[Run, Profile, float], float] = {}

    def along_run(self, trip: Trip, stop: int, blocks: Blocks) -> Iterator[Bottleneck]:
        """The blocking time of each place on the run that leaves a stop."""
        stops_m = self._trip_plans.pattern_of(trip).stops_m
        start_m, length_m = stops_m[stop], stops_m[stop + 1] - stops_m[stop]
        run, profile = self._trip_plans.planned(trip, stop)
        for end in _authority_ends(blocks, start_m, length_m, self._shared_length_m(trip, stop, blocks)):
            needed_s = trip.departures_s[stop] + self._starts_braking_s(run, profile, end.at_m)
            leader_head_m = blocks.tail_needed_m(start_m + end.needed_m) + run.train.length_m
            given_s = self._head_passes_s(trip, leader_head_m, stop)
            yield Bottleneck(given_s - needed_s, trip.stations[stop + 1])

    def at_terminus(self, trip: Trip, blocks: Blocks) -> Bottleneck:
        """The time for which a train holds a platform of its terminus, shared among the platforms."""
        trip_plans, station = self._trip_plans, self._network.stations[trip.stations[-1]]
        came_from, _ = self._network.last_hop(*trip.stations[-2:])
        held_s = self._approach_s(trip, blocks) + station.dwell_s  # where one-way track ends, it is only stabled
        if (station.id, came_from) in self._network.track_of:
            way_back = trip_plans.pattern((station.id, came_from), trip.stock)
            leaving = trip_plans.run(way_back, 0, trip_plans.load_factor(trip))
            clearing_s = leaving.fastest.time_at(leaving.train.length_m)
            held_s = self._approach_s(trip, blocks) + station.turnback_s + clearing_s
        return Bottleneck(held_s / station.platforms, station.id)

    def at_through_station(self, trip: Trip, blocks: Blocks) -> Bottleneck:
        """The same for a turnback track beside the line, which is free as soon as the train is back at a platform."""
        station = self._network.stations[trip.stations[-1]]
        return Bottleneck((self._approach_s(trip, blocks) + station.turnback_s) / station.platforms, station.id)

    def _approach_s(self, trip: Trip, blocks: Blocks) -> float:
        """How long before its last arrival a train needs its turnback track, so that it does not brake for it."""
        last_run = len(trip.stations) - 2
        run, profile = self._trip_plans.planned(trip, last_run)
        waiting_place_m = max(run.alignment.length_m - blocks.approach_m, 0.0)
        return profile.running_time_s - self._starts_braking_s(run, profile, waiting_place_m)

    def _shared_length_m(self, trip: Trip, stop: int, blocks: Blocks) -> float:
        """How much of a run two trains share. Before a terminus they part, to separate platforms."""
        stops_m = self._trip_plans.pattern_of(trip).stops_m
        length_m = stops_m[stop + 1] - stops_m[stop]
        if self._network.is_terminus(trip.stations[stop + 1]):
            return max(length_m - blocks.approach_m, 0.0)
        return length_m

    def _starts_braking_s(self, run: Run, profile: Profile, stop_m: float) -> float:
        """How long after its departure a train must start to brake, to stop at a position."""
        if stop_m <= 1e-3:
            return 0.0
        key = (run, profile, stop_m)
        if key not in self._braking_times_s:
            self._braking_times_s[key] = Braking(run, profile, stop_m).start_s
        return self._braking_times_s[key]

    def _head_passes_s(self, trip: Trip, head_m: float, from_stop: int) -> float:
        """When a planned trip's head passes a position, or the trip leaves the line."""
        stops_m = self._trip_plans.pattern_of(trip).stops_m
        for stop in range(from_stop, len(stops_m) - 1):
            if head_m <= stops_m[stop + 1]:
                profile = self._trip_plans.planned(trip, stop).profile
                return trip.departures_s[stop] + profile.time_at(head_m - stops_m[stop])
        last = trip.stations[-1]
        return trip.end_s + (0.0 if self._network.is_terminus(last) else self._network.stations[last].dwell_s)


def _authority_ends(blocks: Blocks, start_m: float, length_m: float, shared_m: float) -> Iterator[_AuthorityEnd]:
    """The places to try on a run: its start, and then each fixed block's start, or a sample of moving blocks."""
    yield _AuthorityEnd(0.0, min(RESUME_M, length_m))
    if blocks.boundaries_m:
        along_m = (boundary_m - start_m for boundary_m in blocks.boundaries_m)
        for near_m, far_m in pairwise(at_m for at_m in along_m if 0 <= at_m <= length_m + SLACK_M):
            if near_m < shared_m - SLACK_M:
                yield _AuthorityEnd(near_m, far_m)
    elif shared_m > 0:
        # The longest blocking time is usually on the approach to the platform, so the sample is densest there.
        open_line_m = np.linspace(0.0, shared_m - 0.01, 4)[1:]
        approach_m = np.linspace(max(length_m - blocks.approach_m, 0.0), length_m - 0.01, 8)
        for at_m in (*open_line_m, *approach_m[(approach_m > 0) & (approach_m < shared_m)]):
            yield _AuthorityEnd(round(float(at_m), 6), float(at_m))
