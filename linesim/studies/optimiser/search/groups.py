"""A group is the trips that move together, with everything that bounds their shifts.

Usually a group is one trip. With `--regular` it is all the trips of a period that have the same stops and stock.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats, Ints
from linesim.model.network import Network
from linesim.model.timetable import Trip
from linesim.studies.optimiser.events import DEPARTURES, Events
from linesim.studies.optimiser.options import Options
from linesim.studies.optimiser.periods import Period
from linesim.studies.optimiser.power_map.shapes import RunChoices, Shapes
from linesim.studies.optimiser.search.separations import Separation


class Range(NamedTuple):
    least_s: Ints
    most_s: Ints


class Neighbours(NamedTuple):
    """Separations between a group's own events and those of other groups."""

    own: Ints  # counted from the start of the trip
    other: Ints  # counted from the start of the day
    slack_s: Ints


@dataclass
class Group:
    """The ranges are of changes from the planned times, and every trip of the group can take them."""

    trips: list[Trip]
    shift: Range  # of each event
    run_change: Range
    dwell_change: Range
    supplement_s: Floats  # as planned, by trip and run
    ahead: Neighbours = field(init=False)  # events that its own must stay behind
    behind: Neighbours = field(init=False)

    def shift_range(self, day_shifts_s: Ints) -> Range:
        """Where each event may be, with every other group where it is now."""
        least_s, most_s = self.shift.least_s.copy(), self.shift.most_s.copy()
        np.maximum.at(least_s, self.ahead.own, day_shifts_s[self.ahead.other] - self.ahead.slack_s)
        np.minimum.at(most_s, self.behind.own, day_shifts_s[self.behind.other] + self.behind.slack_s)
        return Range(least_s, most_s)


def trips_that_move_together(periods: list[Period], regular: bool) -> list[list[Trip]]:
    alike = defaultdict(list)
    for period in periods:
        for trip in period.trips:
            alike[(period, trip.stations, trip.stock) if regular else trip.id].append(trip)
    return list(alike.values())


def group_of(trips: list[Trip], network: Network, shapes: Shapes, options: Options, fixed_at: set[str]) -> Group:
    """`fixed_at` is the stations at which no departure may move."""
    stations = trips[0].stations
    most_s = np.full(2 * (len(stations) - 1), options.whole_steps_s(options.shift_bound_s))
    most_s[DEPARTURES][[station in fixed_at for station in stations[:-1]]] = 0
    least_s = -most_s
    least_s[0] = max(least_s[0], -options.whole_steps_s(trips[0].start_s))  # no trip starts before midnight

    choices = [shapes.choices[trip.id] for trip in trips]
    supplement_s = np.array([choice.supplement_s for choice in choices])
    run_change, dwell_change = _run_changes(choices, options), _dwell_changes(trips, network, options)
    return Group(trips, Range(least_s, most_s), run_change, dwell_change, supplement_s)


def _run_changes(choices: list[RunChoices], options: Options) -> Range:
    """The changes that every trip has a shape for, and that leave every trip its least supplement."""
    spare_s = [choice.supplement_s - choice.min_time_s * options.least_supplement_pct / 100 for choice in choices]
    keeping_supplement_s = np.array([-options.whole_steps_s(run_spare_s) for run_spare_s in np.min(spare_s, axis=0)])
    return Range(
        np.max([keeping_supplement_s, *(choice.least_change_s for choice in choices)], axis=0),
        np.min([choice.most_change_s for choice in choices], axis=0),
    )


def _dwell_changes(trips: list[Trip], network: Network, options: Options) -> Range:
    least_s, most_s = [], []
    for at, station in enumerate(trips[0].stations[1:-1]):
        dwells_s = {trip.departures_s[at + 1] - trip.arrivals_s[at + 1] for trip in trips}
        bounds = {dwell_s: options.dwell_bounds(network.stations[station], dwell_s) for dwell_s in dwells_s}
        least_s.append(-options.whole_steps_s(min(dwell_s - bound.least_s for dwell_s, bound in bounds.items())))
        most_s.append(options.whole_steps_s(min(bound.most_s - dwell_s for dwell_s, bound in bounds.items())))
    return Range(np.array(least_s, dtype=np.int64), np.array(most_s, dtype=np.int64))


def attach(separations: list[Separation], groups: list[Group], events: Events, options: Options) -> None:
    """Give each group the separations that can bind it."""
    group_at, place_in_trip = {}, {}
    for index, group in enumerate(groups):
        for trip in group.trips:
            for place, event in enumerate(range(events.of(trip).start, events.of(trip).stop)):
                group_at[event], place_in_trip[event] = index, place

    ahead, behind = defaultdict(list), defaultdict(list)
    for earlier, later, exact_slack_s in separations:
        if exact_slack_s >= 2 * options.shift_bound_s:
            continue
        slack_s = options.whole_steps_s(exact_slack_s)
        if group_at[earlier] == group_at[later]:
            _bound_within(groups[group_at[earlier]], place_in_trip[earlier], place_in_trip[later], slack_s, options)
        else:
            ahead[group_at[later]].append((place_in_trip[later], earlier, slack_s))
            behind[group_at[earlier]].append((place_in_trip[earlier], later, slack_s))
    for index, group in enumerate(groups):
        group.ahead, group.behind = _neighbours_of(ahead[index]), _neighbours_of(behind[index])


def _neighbours_of(rows: list[tuple[int, int, int]]) -> Neighbours:
    """Each row has the fields of `Neighbours` for one separation. There may be no rows."""
    columns = np.array(rows, dtype=np.int64).reshape(-1, len(Neighbours._fields)).T
    return Neighbours._make(columns)


def _bound_within(group: Group, earlier: int, later: int, slack_s: int, options: Options) -> None:
    """Keep a separation between two trips of one group, whose events have the same shifts."""
    if earlier == later:
        return
    is_departure = earlier % 2 == 0
    if is_departure and later == earlier - 1:  # the next train's arrival at the same stop: the dwell takes the slack
        dwell = later // 2
        group.dwell_change.most_s[dwell] = min(group.dwell_change.most_s[dwell], slack_s)
        return
    half_s = options.whole_steps_s(slack_s / 2)
    group.shift.most_s[earlier] = min(group.shift.most_s[earlier], half_s)
    group.shift.least_s[later] = max(group.shift.least_s[later], -half_s)
