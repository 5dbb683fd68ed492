"""The order in which the timetable sends trains onto single track, and out of the stations where they can overtake.

A turn is one trip's place in such an order. A train that does not stop at the station has no time there in the
timetable, so its time comes from its speed profile.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from linesim.model.timetable import Trip
from linesim.operations.dispatching.itinerary import Itinerary, Leg
from linesim.operations.dispatching.occupancy import Use
from linesim.operations.planning.fast_tracks import StationTimes
from linesim.operations.planning.patterns import Plans
from linesim.operations.signalling.gates import Gate, Layout

NEIGHBOURS = 4  # each way in the order: the trains with which a passing train is compared
JUST_BEFORE_S = 1e-3


@dataclass(eq=False)
class Turn:
    use: Use  # the step that the train claims when it takes its turn
    trip: Trip
    times: StationTimes
    gate: Gate
    planned_s: float

    def rank(self) -> tuple[float, float, str]:
        """Of two trains that are planned to leave together, the one that arrives first goes first."""
        return self.planned_s, self.times.arrivals_s[self.gate.end_index], self.trip.id


class Place(NamedTuple):
    """A turn in one order. On single track, a train gives way only to those that go in another direction."""

    turn: Turn
    direction: Hashable | None  # None in the order out of a station where trains can overtake


Order = list[Place]  # of the trains that have yet to take their turn


class PlannedOrder:
    def __init__(self, trip_plans: Plans, layout: Layout, vehicles: Iterable[Itinerary]) -> None:
        self._layout = layout
        self._orders: dict[Hashable, Order] = defaultdict(list)
        self._places: dict[Use, list[tuple[Order, Place]]] = defaultdict(list)
        for vehicle in vehicles:
            for leg in vehicle.legs:
                self._add_turns(vehicle, leg, trip_plans.station_times(leg.trip))
        for order in self._orders.values():
            order.sort(key=lambda place: place.turn.rank())
            if order[0].direction is None:
                self._fit_passing_trains([place.turn for place in order])
                order.sort(key=lambda place: place.turn.rank())

    def due_before(self, use: Use) -> Iterator[Place]:
        """The trains that are planned to go before a train takes a step, and that have not yet gone."""
        for order, own in self._places.get(use, ()):
            for place in order:
                if place is own:
                    break
                if own.direction is None or place.direction != own.direction:
                    yield place

    def note_claim(self, use: Use) -> None:
        for order, place in self._places.pop(use, ()):
            order.remove(place)

    def _add_turns(self, vehicle: Itinerary, leg: Leg, times: StationTimes) -> None:
        for step in leg.steps:
            use, gate = Use(vehicle, step), vehicle.steps[step].gate
            assert gate is not None
            planned_s = times.departures_s[gate.index]
            if vehicle.enters_single_track(step):
                turn = Turn(use, leg.trip, times, gate, planned_s)
                for lock in use.single_track_ahead():
                    assert lock.single is not None
                    self._add(lock.single.rails, Place(turn, lock.single.direction))
            if gate.is_departure and gate.index > 0 and gate.station in self._layout.overtaking_stations:
                came_from = times.path[gate.index - 1]  # only trains that come the same way can overtake
                self._add((came_from, gate.stretch), Place(Turn(use, leg.trip, times, gate, planned_s), None))

    def _add(self, name: Hashable, place: Place) -> None:
        self._orders[name].append(place)
        self._places[place.turn.use].append((self._orders[name], place))

    def _fit_passing_trains(self, turns: list[Turn]) -> None:
        """At its last chance to overtake, put a passing train in the order in which it is to reach its next stop."""
        for position, turn in enumerate(turns):
            times, here = turn.times, turn.gate.index
            next_stop = next(index for index in times.stop_indices if index > here)
            way = times.path[here : next_stop + 1]
            if here in times.stop_indices or not self._layout.overtaking_stations.isdisjoint(way[1:-1]):
                continue
            for other in turns[max(position - NEIGHBOURS, 0) : position + NEIGHBOURS + 1]:
                there = other.gate.index + len(way) - 1
                if other.times.path[other.gate.index : there + 1] != way:
                    continue
                if other.times.arrivals_s[there] > times.arrivals_s[next_stop]:
                    turn.planned_s = min(turn.planned_s, other.planned_s - JUST_BEFORE_S)
                elif other.times.arrivals_s[there] < times.arrivals_s[next_stop]:
                    turn.planned_s = max(turn.planned_s, other.planned_s + JUST_BEFORE_S)
