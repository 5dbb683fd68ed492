"""The rules by which a train may claim a track, on a network with single track or overtaking.

1. No train has locked the single track ahead for the other direction.
2. The trains that are planned to go first have gone. A train waits for them only for a limited time, and not at all if
   they cannot get past it. A train that has been waited for in vain loses its place for the rest of its trip.
3. Afterwards, every train on single track can still get off it, and this train can still go on. So trains never fill a
   stretch, or a whole circuit of loops and platforms, from which they cannot get out.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import simpy

from linesim.operations.dispatching.itinerary import Itinerary, itineraries_of
from linesim.operations.dispatching.lookahead import Lookahead
from linesim.operations.dispatching.occupancy import Occupancy, Use
from linesim.operations.dispatching.planned_order import Place, PlannedOrder
from linesim.operations.lateness import OPPOSING_TRAIN, OVERTAKING, TRAIN_AHEAD
from linesim.operations.planning.duties import Duty
from linesim.operations.planning.patterns import Plans
from linesim.operations.signalling.gates import Layout, SharedTrack


class Refusal(NamedTuple):
    cause: str
    trains: list[str]  # those that it waits for
    until_s: float = math.inf  # it ends then at the latest
    is_jam: bool = False  # trains could not get out of each other's way


class Dispatcher:
    def __init__(self, env: simpy.Environment, trip_plans: Plans, layout: Layout, duties: Iterable[Duty]) -> None:
        self._env = env
        self._operations = trip_plans.scenario.operations
        self._has_single_track = layout.has_single_track
        self.itineraries = itineraries_of(trip_plans, layout, duties)
        self.occupancy = Occupancy(self.itineraries)
        self._order = PlannedOrder(trip_plans, layout, self.itineraries)
        self._asking_since_s: dict[Use, float] = {}
        self._giving_way: dict[Use, list[Use]] = {}  # a train that waits by rule 2, and those that it waits for
        self._lost_their_place: set[str] = set()  # trips
        self._changed: simpy.Event | None = None

    def refusal(self, use: Use, track: SharedTrack) -> Refusal | None:
        """Why a train may not claim a track for its next step now, or None if it may."""
        self._asking_since_s.setdefault(use, self._env.now)
        self._giving_way.pop(use, None)
        return self._opposing_lock(use) or self._planned_first(use) or self._no_way_out(use, track)

    def claim(self, use: Use, track: SharedTrack) -> None:
        asked_s = self._asking_since_s.pop(use, self._env.now)
        for place in self._order.due_before(use):
            if self._env.now >= self._gives_up_s(asked_s, place):
                self._lost_their_place.add(place.turn.trip.id)
        self._order.note_claim(use)
        self.occupancy.claim(use, track)
        self._wake_waiting_trains()

    def release(self, use: Use) -> None:
        self.occupancy.release(use)
        self._wake_waiting_trains()

    def until_change(self) -> simpy.Event:
        """An event that fires when any train claims or releases a track."""
        if self._changed is None:
            self._changed = self._env.event()
        return self._changed

    def _wake_waiting_trains(self) -> None:
        if self._changed is not None:
            self._changed.succeed()
            self._changed = None

    def _opposing_lock(self, use: Use) -> Refusal | None:
        """Rule 1."""
        locks = [lock for ahead in use.single_track_ahead() for lock in self.occupancy.opposing(ahead)]
        if not locks:
            return None
        opposing = [lock.vehicle for lock in locks]
        is_at_terminus = use.vehicle.steps[use.step - 1].gate is None
        is_jammed = is_at_terminus and not self._stuck_on_single_track().isdisjoint(opposing)
        return Refusal(OPPOSING_TRAIN, [vehicle.train for vehicle in opposing], is_jam=is_jammed)

    def _stuck_on_single_track(self) -> set[Itinerary]:
        """Where routes merge, the order of the moves matters. So a search that fails is tried in another order."""
        stuck = Lookahead(self.occupancy).stuck_on_single_track()
        if not stuck:
            return stuck
        return min(stuck, Lookahead(self.occupancy).stuck_on_single_track(first=stuck), key=len)

    def _planned_first(self, use: Use) -> Refusal | None:
        """Rule 2."""
        asked_s = self._asking_since_s[use]
        awaited = [
            place
            for place in self._order.due_before(use)
            if self._env.now < self._gives_up_s(asked_s, place)
            and self._keeps_its_place(place)
            and self._can_go_before(place.turn.use, use)
        ]
        if not awaited:
            return None
        self._giving_way[use] = [place.turn.use for place in awaited]
        cause = OVERTAKING if awaited[0].direction is None else OPPOSING_TRAIN
        until_s = min(self._gives_up_s(asked_s, place) for place in awaited)
        return Refusal(cause, [place.turn.use.vehicle.train for place in awaited], until_s)

    def _gives_up_s(self, asked_s: float, place: Place) -> float:
        operations = self._operations
        return asked_s + (operations.max_overtake_wait_s if place.direction is None else operations.max_meet_wait_s)

    def _keeps_its_place(self, place: Place) -> bool:
        """An empty run, or a train that has lost its place, is given its turn only once it is there to take it."""
        trip = place.turn.trip
        return (trip.in_service and trip.id not in self._lost_their_place) or place.turn.use in self._asking_since_s

    def _can_go_before(self, first: Use, second: Use) -> bool:
        """Whether one train can take its step while another stays where it is, with all that give way to that one."""
        staying = [second]
        for waiting in staying:  # the list grows as it is read
            for other, awaited in self._giving_way.items():
                if other not in staying and any(use.vehicle is waiting.vehicle for use in awaited):
                    staying.append(other)
        last_steps = {use.vehicle: use.step - 1 for use in staying}
        return Lookahead(self.occupancy, last_steps).can_reach(first.vehicle, first.step)

    def _no_way_out(self, use: Use, track: SharedTrack) -> Refusal | None:
        """Rule 3. The claim is made on trial, the trains are moved on in thought, and the claim is withdrawn."""
        if not self._has_single_track:
            return None
        occupancy, vehicle = self.occupancy, use.vehicle
        next_step = occupancy.next_step[vehicle]
        is_on_single_track = any(lock.vehicle is vehicle for lock in occupancy.locks)
        occupancy.claim(use, track)
        after = Lookahead(occupancy)
        stuck = after.stuck_on_single_track()
        if stuck:  # another order of moves may free them
            stuck = self._stuck_on_single_track()
        can_go_on = is_on_single_track or after.can_reach(vehicle, vehicle.waiting_step_from(use.step) + 1)
        occupancy.withdraw(use, next_step)
        # The search may miss a way out that exists. A claim is not to blame for trains that seemed stuck before it.
        if can_go_on and (not stuck or stuck <= self._stuck_on_single_track()):
            return None
        cause = OPPOSING_TRAIN if stuck or use.single else TRAIN_AHEAD
        return Refusal(cause, sorted(after.in_the_way - {vehicle.train}), is_jam=True)
