"""One trip in progress, as the signalling sees it: where the train is, and which trains it follows.

Positions are distances along the trip's route from its first station. A train's position is that of its head.
"""

import math
from bisect import bisect_right
from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import simpy

from linesim.driving.movement import Movement, Route
from linesim.operations.signalling.blocks import RESUME_M, SLACK_M, Blocks
from linesim.operations.signalling.trajectory import Trajectory, least_gap_m, trajectory_of

Wait = Generator[simpy.Event, Any, None]  # a step of a SimPy process, to `yield from`
CLEAR_M = 1e-4  # past a position, so that rounding cannot leave a train just short of it


@dataclass(frozen=True, slots=True)
class Leader:
    """A train ahead, on a stretch of track that it shares with its follower."""

    journey: "Journey"
    shift_m: float  # added to a position on the leader's route, this gives the position on the follower's
    binds_from_m: float  # on the follower's route: the follower may always go this far
    binds_until_m: float  # on the leader's route: once its tail is here, it is out of the way


class Journey:
    def __init__(self, env: simpy.Environment, train: str, route: Route, blocks: Blocks, length_m: float) -> None:
        self.train = train
        self.route = route
        self.blocks = blocks
        self.length_m = length_m
        self.leaders: list[Leader] = []  # those that may still be in the way
        self.gates_claimed = 0
        self.gate_stop_m = -math.inf  # where it must stop until it has claimed its next gate
        self.departure_gates_m: tuple[float, ...] = ()  # the stops at which it needs leave to go on
        self.left_line_s = math.inf
        self._env = env
        self._movements: list[Movement] = []
        self._all_leaders: list[Leader] = []
        self._changed: simpy.Event | None = None  # what its followers wait for
        self._final_trajectory: Trajectory | None = None
        self._tail_known_at_s, self._tail_m = math.nan, -length_m

    def follow(self, leader: Leader) -> None:
        self.leaders.append(leader)
        self._all_leaders.append(leader)

    def start_movement(self, movement: Movement) -> None:
        self._movements.append(movement)
        self._tail_known_at_s = math.nan
        self._wake_followers()

    def leave_line(self) -> None:
        self.left_line_s = self._env.now
        self._final_trajectory = trajectory_of(self._movements)
        self._movements = []
        self._wake_followers()

    def tail_m(self) -> float:
        """Where its tail is now. This is infinite once it has left the line."""
        if not self._movements:
            return math.inf if self.left_line_s < math.inf else -self.length_m
        now_s = self._env.now
        if now_s != self._tail_known_at_s:  # its follower asks several times at one moment
            head_m, _ = self._movements[-1].state_at(now_s)
            self._tail_known_at_s, self._tail_m = now_s, head_m - self.length_m
        return self._tail_m

    def worth_resuming_m(self, held_at_m: float) -> float:
        """The authority with which a held train goes on. It draws up to a departure gate however near that is."""
        next_gate = bisect_right(self.departure_gates_m, held_at_m + SLACK_M)
        return min((held_at_m + RESUME_M, *self.departure_gates_m[next_gate : next_gate + 1]))

    def until_tail_at(self, tail_m: float) -> simpy.Event:
        """An event that fires when the tail reaches a position, or when the train changes its movement before that.

        So whoever waits for it must look again at where the tail is.
        """
        env = self._env
        if self._changed is None:
            self._changed = env.event()
        due_s = self._movements[-1].reaches(tail_m + self.length_m + CLEAR_M) if self._movements else math.inf
        if env.now < due_s < math.inf:
            return _first_of(self._changed, env.timeout(due_s - env.now))
        return self._changed

    def trajectory(self) -> Trajectory:
        """Its positions so far."""
        return self._final_trajectory or trajectory_of(self._movements)

    def least_separation_m(self) -> float:
        """The least distance that there was from its head to a tail ahead. Ask once, when it has left the line."""
        least_m = math.inf
        for leader in self._all_leaders:
            ahead = leader.journey
            between_heads_m = least_gap_m(
                self.trajectory(),
                ahead.trajectory(),
                from_m=max(leader.binds_from_m, 0.0) + SLACK_M,
                ahead_until_m=leader.binds_until_m - SLACK_M + ahead.length_m,
                until_s=float(ahead.left_line_s),
            )
            least_m = min(least_m, between_heads_m - ahead.length_m + leader.shift_m)
        self.leaders, self._all_leaders = [], []  # so that the day's journeys do not all stay in memory
        return least_m

    def _wake_followers(self) -> None:
        if self._changed is not None:
            self._changed.succeed()
            self._changed = None


def _first_of(one: simpy.Event, other: simpy.Event) -> simpy.Event:
    """As `one | other` for two events that have not yet fired. It gathers no values, and so is much quicker."""
    first = one.env.event()

    def fire(_: simpy.Event) -> None:
        if not first.triggered:
            first.succeed()

    one.callbacks.append(fire)
    other.callbacks.append(fire)
    return first
