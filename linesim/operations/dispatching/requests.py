"""One vehicle's requests to the dispatcher.

The vehicle thinks in gates and turnback tracks, and the dispatcher in the steps of an itinerary. This translates
between them, waits while a request is refused, and releases each track when the train has cleared it.
"""

import math
from collections.abc import Callable
from functools import partial

import simpy

from linesim.operations.dispatching.dispatcher import Dispatcher, Refusal
from linesim.operations.dispatching.itinerary import STABLED
from linesim.operations.dispatching.occupancy import Use
from linesim.operations.lateness import TRAIN_AHEAD, Hindrance
from linesim.operations.signalling.blocks import SLACK_M
from linesim.operations.signalling.interlocking import Interlocking
from linesim.operations.signalling.journey import Journey, Wait


class Requests:
    def __init__(
        self, env: simpy.Environment, interlocking: Interlocking, dispatcher: Dispatcher, vehicle: int
    ) -> None:
        self._env = env
        self._interlocking = interlocking
        self._dispatcher = dispatcher
        self._occupancy = dispatcher.occupancy
        self._itinerary = dispatcher.itineraries[vehicle]
        self._legs = iter(self._itinerary.legs)
        self._steps = range(0)  # of the present trip
        self._hindrances: list[Hindrance] = []

    def begin_trip(self) -> None:
        self._steps = next(self._legs).steps
        first = self._steps.start
        takes_platform = self._is_terminus_platform(first - 1)
        self._occupancy.next_step[self._itinerary] = first - 1 if takes_platform else first

    def refusal_at_gate(self, journey: Journey) -> Refusal | None:
        gate = self._interlocking.next_gate(journey)
        track = self._interlocking.platform_at(gate)
        if gate.platforms and track is None:
            holders = [use.vehicle.train for platform in gate.platforms for use in self._occupancy.holders[platform]]
            return Refusal(TRAIN_AHEAD, holders)
        track = gate.stretch or track
        # Only a gate with one track to claim can be refused: the others are on plain double track.
        if track is None or (gate.platforms and gate.stretch):
            return None
        return self._dispatcher.refusal(self._next_use(), track)

    def note_gate(self, journey: Journey) -> None:
        """Tell the dispatcher of the gate that the journey is about to claim."""
        gate = self._interlocking.next_gate(journey)
        for track in (self._interlocking.platform_at(gate), gate.stretch):
            if track is not None:
                use = self._next_use()
                self._dispatcher.claim(use, track)
                self._env.process(self._release_once_clear(journey, use))

    def refusal_of_turnback(self, journey: Journey) -> Refusal | None:
        use = self._turnback_use(journey)
        (tracks,) = self._itinerary.steps[use.step].tracks
        holders = self._occupancy.holders[tracks]
        if len(holders) >= tracks.room:
            return Refusal(TRAIN_AHEAD, [holder.vehicle.train for holder in holders])
        return self._dispatcher.refusal(use, tracks)

    def note_turnback(self, journey: Journey) -> Callable[[], None]:
        """Tell the dispatcher that the vehicle takes a turnback track. Gives the function that releases it."""
        use = self._turnback_use(journey)
        self._dispatcher.claim(use, *self._itinerary.steps[use.step].tracks)
        return partial(self._release_turnback, use)

    def note_ends_in_siding(self) -> None:
        """The present trip will end in a siding, and not on the turnback track that was planned."""
        self._itinerary.steps[self._steps.stop] = STABLED

    def note_starts_from_siding(self) -> None:
        """The vehicle has given up its platform at a terminus, and will start the present trip from a siding."""
        self._occupancy.next_step[self._itinerary] = self._steps.start

    def wait_out(self, refusal: Refusal, deadline_s: float = math.inf) -> Wait:
        """Wait until it is worth asking again."""
        changed, until_s = self._dispatcher.until_change(), min(refusal.until_s, deadline_s)
        since_s = self._env.now
        yield changed if until_s == math.inf else changed | self._env.timeout(until_s - since_s + 1e-6)
        if self._env.now > since_s + 1e-3:
            self._hindrances.append(Hindrance(refusal.cause, self._env.now))

    def take_hindrances(self) -> list[Hindrance]:
        """The waits since this was last asked."""
        hindrances, self._hindrances = self._hindrances, []
        return hindrances

    def until_change(self) -> simpy.Event:
        return self._dispatcher.until_change()

    def _next_use(self) -> Use:
        return Use(self._itinerary, self._occupancy.next_step[self._itinerary])

    def _turnback_use(self, journey: Journey) -> Use:
        """The turnback track at the start of a journey that has not begun, or else the one at its end."""
        return Use(self._itinerary, self._steps.stop if journey.gates_claimed else self._steps.start - 1)

    def _release_turnback(self, use: Use) -> None:
        self._dispatcher.release(use)
        if self._occupancy.next_step[self._itinerary] == use.step + 1 and self._is_terminus_platform(use.step):
            self._occupancy.next_step[self._itinerary] = use.step  # it has gone back to the sidings, and will ask again

    def _is_terminus_platform(self, step: int) -> bool:
        """Whether a step is a platform that the vehicle takes from the sidings."""
        return step > 0 and self._itinerary.steps[step - 1] is STABLED and self._itinerary.steps[step].gate is None

    def _release_once_clear(self, journey: Journey, use: Use) -> Wait:
        step = self._itinerary.steps[use.step]
        clear_m = min(step.clear_at_tail_m, step.clear_at_head_m - journey.length_m)
        while journey.tail_m() < clear_m - SLACK_M:
            yield journey.until_tail_at(clear_m)
        self._dispatcher.release(use)
