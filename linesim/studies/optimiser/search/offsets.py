"""Shifts each period's down trips against its up trips. Only a headway plan has this freedom.

An offset decides how long vehicles stand at the termini with their auxiliaries on. It also decides which braking trains
meet powering ones, but the later search can mend much of that. So a first estimate counts the power map only in part.
Offsets near the best estimate are then tried with a short search, which shows how much can really be mended.

The periods cannot choose alone. A change of offset alters the gaps where two periods meet, and those gaps have bounds.
So the offsets are chosen by dynamic programming: going through the periods in order, the search keeps the best sequence
of offsets that ends in each possible offset of the current period.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from statistics import mean
from typing import NamedTuple

from linesim.arrays import Ints
from linesim.model.directions import down_trips
from linesim.model.network import Hop
from linesim.model.scenario import Scenario
from linesim.model.timetable import Timetable, Trip
from linesim.operations.planning.duties import chained
from linesim.studies.optimiser.events import in_order
from linesim.studies.optimiser.periods import Period
from linesim.studies.optimiser.power_map.day_map import DayMap
from linesim.studies.optimiser.power_map.fit import MEGAWATT_W
from linesim.units import HOUR_S

NO_OFFSET_S = 0
MAP_SHARE = 0.3  # of the power map's cost, in the first estimate
MOST_OFFSETS_EACH_WAY = 75
# Moves from the best estimate. A large day tries only the first few.
TRIAL_MOVES_S = (0, 10, -10, 20, -20, 5, -5, 15, -15, 25, -25)


class OffsetLimits(NamedTuple):
    most_trains: int  # a period may always use as many trains as it does with no offset
    largest_offset_s: float = math.inf  # either way; half a headway is never exceeded


class _Option(NamedTuple):
    cost_mj: float
    trains: int


class _Sequence(NamedTuple):
    """An offset for each period so far. Sequences compare by their cost first."""

    cost_mj: float
    offsets_s: tuple[int, ...]


class _Departure(NamedTuple):
    time_s: float
    period: int


class _Change(NamedTuple):
    """By how much the offset may change from one period to the next."""

    least_s: float
    most_s: float


def with_offsets(periods: Sequence[Period], offsets_s: Sequence[int], down: set[str]) -> Timetable:
    trips = []
    for period, offset_s in zip(periods, offsets_s, strict=True):
        trips += [trip.shifted(offset_s) if trip.id in down else trip for trip in period.trips]
    return in_order(trips)


def directions_share_rails(scenario: Scenario) -> bool:
    """If so, as on single track, an offset would change the order of trains."""
    network, down = scenario.network, down_trips(scenario)
    rails: dict[bool, set[int]] = {True: set(), False: set()}
    for stops, is_down in {(trip.stations, trip.id in down) for trip in scenario.timetable}:
        rails[is_down].update(network.track_of[hop].rails for hop in pairwise(network.path_through(stops)))
    return bool(rails[True] & rails[False])


class OffsetSearch:
    def __init__(
        self, scenario: Scenario, periods: list[Period], day_map: DayMap, shifts_s: Mapping[str, Ints], step_s: int
    ) -> None:
        """Every trip is on the map, with the shifts that `shifts_s` gives for its id."""
        self._scenario, self._periods, self._map = scenario, periods, day_map
        self._shifts_s, self._step_s = shifts_s, step_s
        self._down = down_trips(scenario)
        self._changes = _allowed_changes(scenario, periods, self._down)
        self._options = [self._options_of(period) for period in periods]

    def best(self, limits: OffsetLimits) -> tuple[int, ...]:
        """By the first estimate."""
        return self._cheapest_sequence(self._options, limits)

    def refined(
        self,
        estimate_s: tuple[int, ...],
        limits: OffsetLimits,
        trials: int,
        costs_after_search_mj: Callable[[tuple[int, ...]], Sequence[float]],
    ) -> tuple[int, ...]:
        """The best offsets near an estimate. The function gives each period's cost, for one offset of each.

        A trial moves all periods together, so the gaps between periods stay as they are in the estimate.
        """
        moves_s = dict.fromkeys(self._step_s * round(move_s / self._step_s) for move_s in TRIAL_MOVES_S[:trials])
        tried: list[dict[int, _Option]] = [{} for _ in self._periods]
        for move_s in moves_s:
            offsets_s = tuple(offset_s + move_s for offset_s in estimate_s)
            if self._periods[0].start_s + offsets_s[0] < 0:
                continue
            for index, cost_mj in enumerate(costs_after_search_mj(offsets_s)):
                trains = self._standing(self._periods[index], offsets_s[index]).trains
                tried[index][offsets_s[index]] = _Option(cost_mj, trains)
        return self._cheapest_sequence(tried, limits)

    def _cheapest_sequence(self, by_period: Sequence[Mapping[int, _Option]], limits: OffsetLimits) -> tuple[int, ...]:
        sequences = [_Sequence(0.0, ())]
        for index, options in enumerate(by_period):
            without_offset = self._options[index][NO_OFFSET_S]
            most_trains = max(limits.most_trains, without_offset.trains)
            extended = []
            for offset_s, option in options.items():
                before = [sequence for sequence in sequences if _may_follow(sequence, offset_s, self._changes[index])]
                if before and option.trains <= most_trains and abs(offset_s) <= limits.largest_offset_s:
                    cheapest = min(before)
                    extended.append(_Sequence(cheapest.cost_mj + option.cost_mj, (*cheapest.offsets_s, offset_s)))
            sequences = extended
        return min(sequences).offsets_s

    def _options_of(self, period: Period) -> dict[int, _Option]:
        """Each offset that starts no trip before midnight, with what it costs."""
        step_s = self._step_s
        spacing_s = step_s * math.ceil(max(period.headway_s / 2 / MOST_OFFSETS_EACH_WAY, 2) / step_s)
        furthest_s = spacing_s * int(min(period.headway_s, HOUR_S) / 2 // spacing_s)
        moving = [trip for trip in period.trips if trip.id in self._down]
        for trip in moving:
            self._map.take_off(trip, self._shifts_s[trip.id])
        options = {}
        for offset_s in range(-furthest_s, furthest_s + 1, spacing_s):
            if period.start_s + offset_s >= 0 and (moving or offset_s == NO_OFFSET_S):
                standing = self._standing(period, offset_s)
                cost_mj = standing.cost_mj + MAP_SHARE * self._map_cost_mj(moving, offset_s)
                options[offset_s] = _Option(cost_mj, standing.trains)
        for trip in moving:
            self._map.put_on(trip, self._shifts_s[trip.id])
        return options

    def _map_cost_mj(self, trips: list[Trip], offset_s: int) -> float:
        cost_mj = sum(self._map.put_on(trip, self._shifts_s[trip.id] + offset_s) for trip in trips)
        for trip in trips:
            self._map.take_off(trip, self._shifts_s[trip.id] + offset_s)
        return cost_mj

    def _standing(self, period: Period, offset_s: int) -> _Option:
        """The vehicles that a period needs, and the energy of their layovers if every trip has the mean one."""
        scenario = self._scenario
        vehicles = chained(scenario.network, ([trip] for trip in with_offsets([period], [offset_s], self._down)))
        layovers_mj = []
        for before, after in (pair for trips in vehicles for pair in pairwise(trips)):
            longest_s = scenario.network.stations[after.stations[0]].turnback_s + scenario.operations.max_wait_s
            auxiliary_mw = scenario.train_of(after.stock).auxiliary_w / MEGAWATT_W
            layovers_mj.append(auxiliary_mw * min(after.start_s - before.end_s, longest_s))
        return _Option(mean(layovers_mj or [0.0]) * len(period.trips), len(vehicles))


def _may_follow(sequence: _Sequence, offset_s: int, change: _Change) -> bool:
    return not sequence.offsets_s or change.least_s <= offset_s - sequence.offsets_s[-1] <= change.most_s


def _allowed_changes(scenario: Scenario, periods: Sequence[Period], down: set[str]) -> list[_Change]:
    """For each period, from the one before. On every track, a gap between two periods stays between its neighbours."""
    changes = [_Change(-math.inf, math.inf)] * len(periods)
    for along_track in _down_departures(scenario, periods, down):
        gaps_s = [later.time_s - earlier.time_s for earlier, later in pairwise(along_track)]
        for at, (earlier, later) in enumerate(pairwise(along_track)):
            nearby_s = gaps_s[max(at - 1, 0) : at + 2]
            allowed = _Change(min(nearby_s) - gaps_s[at], max(nearby_s) - gaps_s[at])
            if later.period != earlier.period + 1:  # periods that mingle, or lie between the two, keep one offset
                allowed = _Change(0.0, 0.0)
            for index in range(min(earlier.period, later.period) + 1, max(earlier.period, later.period) + 1):
                least_s, most_s = changes[index]
                changes[index] = _Change(max(least_s, allowed.least_s), min(most_s, allowed.most_s))
    return changes


def _down_departures(scenario: Scenario, periods: Sequence[Period], down: set[str]) -> list[list[_Departure]]:
    """For each track, the down trips' departures onto it, in order of time."""
    departures: dict[Hop, list[_Departure]] = defaultdict(list)
    for index, period in enumerate(periods):
        for trip in (trip for trip in period.trips if trip.id in down):
            for ends, time_s in zip(pairwise(trip.stations), trip.departures_s, strict=False):
                departures[scenario.network.first_hop(*ends)].append(_Departure(time_s, index))
    return [sorted(along_track) for along_track in departures.values()]
