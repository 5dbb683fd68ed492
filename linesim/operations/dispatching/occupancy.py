"""Which trains hold which tracks now.

A train holds a track from when it claims it until it has cleared it. With its first claim on single track, it also
locks all the single track up to the next passing place for its own direction. It unlocks each part as it clears it.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from linesim.operations.dispatching.itinerary import Itinerary
from linesim.operations.signalling.gates import SharedTrack, SingleTrack


class Use(NamedTuple):
    """One vehicle at one step of its itinerary."""

    vehicle: Itinerary
    step: int

    @property
    def single(self) -> SingleTrack | None:
        return self.vehicle.steps[self.step].single

    def single_track_ahead(self) -> list["Use"]:
        """This use and those after it, up to the next passing place."""
        return [Use(self.vehicle, step) for step in self.vehicle.single_track_from(self.step)]


class Occupancy:
    def __init__(self, vehicles: Iterable[Itinerary]) -> None:
        self.held: dict[Itinerary, dict[int, SharedTrack]] = {vehicle: {} for vehicle in vehicles}  # by step
        self.next_step = dict.fromkeys(self.held, 1)  # the first that it has yet to claim
        self.holders: dict[SharedTrack, list[Use]] = defaultdict(list)  # in the order of their claims
        self.locks: dict[Use, None] = {}  # an ordered set
        self._locks_on: dict[Hashable, list[Use]] = defaultdict(list)  # by rails

    def rearmost_step(self, vehicle: Itinerary) -> int:
        return min(self.held[vehicle], default=self.next_step[vehicle] - 1)

    def opposing(self, use: Use) -> list[Use]:
        """The locks of other trains that keep a train from a step."""
        single = use.single
        if single is None:
            return []
        return [lock for lock in self._locks_on[single.rails] if lock.single != single and lock.vehicle != use.vehicle]

    def claim(self, use: Use, track: SharedTrack) -> None:
        self.held[use.vehicle][use.step] = track
        self.holders[track].append(use)
        next_step = self.next_step[use.vehicle]
        # A turnback track is claimed before the last platform, which is the step before it.
        is_out_of_turn = not track.keeps_order and use.vehicle.steps[next_step].gate is not None
        if not is_out_of_turn:
            holds_step_after = use.step + 1 in self.held[use.vehicle]
            self.next_step[use.vehicle] = use.step + (2 if holds_step_after else 1)
        if use not in self.locks:
            for lock in use.single_track_ahead():
                self._lock(lock)

    def release(self, use: Use) -> None:
        self.holders[self.held[use.vehicle].pop(use.step)].remove(use)
        if use in self.locks:
            self._unlock(use)

    def withdraw(self, use: Use, next_step: int) -> None:
        """Undo a claim that was only tried. `next_step` is what it was before."""
        self.holders[self.held[use.vehicle].pop(use.step)].remove(use)
        self.next_step[use.vehicle] = next_step
        if use.vehicle.enters_single_track(use.step):
            for lock in use.single_track_ahead():
                self._unlock(lock)

    def _lock(self, use: Use) -> None:
        assert use.single is not None
        self.locks[use] = None
        self._locks_on[use.single.rails].append(use)

    def _unlock(self, use: Use) -> None:
        assert use.single is not None
        del self.locks[use]
        self._locks_on[use.single.rails].remove(use)
