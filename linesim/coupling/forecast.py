"""What the supply will give the trains in the next few steps, if each keeps to its present movement.

The forecast holds a table of loads for a block of steps. A train that changes its movement changes only its own column,
so only that column is sampled again. The forecast has its own copy of the supply, and books nothing in the ledger.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from linesim.driving.movement import Movement
from linesim.model.scenario import Scenario
from linesim.power.feeder import Charges, Feeder, Window
from linesim.power.loads import Loads, sample_loads

LONGEST_STEP_S = 1.0  # a train's power changes too quickly for longer steps, whatever the step of the ledger
BLOCK_STEPS = 120
LEAST_SHORTFALL_SHARE = 4e-3  # of its demand; a train that lacks less is not limited


class Shortfall(NamedTuple):
    """What one train lacks in a step, and what its motors will get in the limited steps that follow without a break."""

    vehicle: int
    track: int
    traction_w: float  # that it asks for
    lacking_w: float
    later_given_w: list[float]


class Forecast:
    """Steps count from `start_s`. They must be asked for in order, and none that is unsolved may be left out."""

    def __init__(self, scenario: Scenario, vehicles: int, start_s: float) -> None:
        supply = scenario.supply
        self.step_s = supply.step_s / math.ceil(supply.step_s / LONGEST_STEP_S)
        self._start_s = start_s
        self._feeder = Feeder(scenario.network, replace(supply, step_s=self.step_s), vehicles, scenario.timetable)
        self._vehicles = np.arange(vehicles, dtype=np.int64)
        self._movements: list[Movement] = []  # those that have not ended before the present step
        self._open: dict[int, Movement] = {}  # by vehicle: the movement that had no end when it was last sampled
        self._changed: set[int] = set()  # the vehicles whose columns are out of date
        self._block, self._solved = range(0), range(0)  # of steps
        self._loads: Loads
        self._window: Window | None = None  # the solution of the steps in `_solved`

    def time_s(self, step: int) -> float:
        return self._start_s + step * self.step_s

    def step_at(self, time_s: float) -> int:
        """The step that a time is in. A time within rounding of a step's end is in the next step."""
        return math.floor((time_s - self._start_s) / self.step_s + 1e-3)

    def add(self, movements: Iterable[Movement]) -> None:
        for movement in movements:
            self._movements.append(movement)
            self._open[movement.vehicle] = movement
            self._changed.add(movement.vehicle)

    def take_charges(self, charges: Charges) -> None:
        """Let the stores and the banks hold what they hold in another copy of the supply."""
        self._feeder.restore(charges)
        self._window, self._solved = None, range(0)

    def next_step_to_watch(self, step: int, wanted_steps: int) -> int:
        """The first step from this one on in which a train is limited, or else the first that is not yet solved."""
        self._note_switching_off()
        if self._changed or step not in self._solved:
            self._solve(step, wanted_steps)
        first = step - self._solved.start
        is_limited = self._is_limited[first:].any(axis=1)
        return step + int(is_limited.argmax()) if is_limited.any() else self._solved.stop

    def shortfalls(self, step: int) -> list[Shortfall]:
        """The trains that are limited in a solved step."""
        row, loads = step - self._solved.start, self._solved_loads
        shortfalls = []
        for vehicle in np.flatnonzero(self._is_limited[row]).tolist():
            traction_w, lacking_w = loads.traction_w[row:, vehicle], self._lacking_w[row:, vehicle]
            if self._feeder.supply.regeneration:  # a slowed train brakes later, so it cannot count on its own braking
                lacking_w = lacking_w + loads.regenerated_w[row:, vehicle]
            # Up to the first step that is not limited. The added False ends the count at the last solved step.
            limited_steps = [*self._is_limited[row:, vehicle].tolist(), False].index(False)
            later_given_w = np.maximum(traction_w - lacking_w, 0.0)[1:limited_steps].tolist()
            track = loads.track.item(row, vehicle)
            shortfalls.append(Shortfall(vehicle, track, traction_w.item(0), lacking_w.item(0), later_given_w))
        return shortfalls

    def _note_switching_off(self) -> None:
        """A vehicle that is switched off ends its movement, and may start no other."""
        for vehicle in [vehicle for vehicle, movement in self._open.items() if movement.end_s < math.inf]:
            del self._open[vehicle]
            self._changed.add(vehicle)

    def _solve(self, step: int, wanted_steps: int) -> None:
        self._move_charges_to(step)
        self._sample_from(step)
        self._solved = range(step, min(step + wanted_steps, self._block.stop))
        rows = slice(step - self._block.start, self._solved.stop - self._block.start)
        self._solved_loads = self._loads.in_steps(rows)
        self._window = window = self._feeder.trial(self.time_s(step), self._vehicles, self._solved_loads)
        self._lacking_w = window.demand_w - window.flow.train_w
        self._is_limited = self._lacking_w > LEAST_SHORTFALL_SHARE * np.abs(window.demand_w)
        self._is_limited &= self._solved_loads.traction_w > 0

    def _move_charges_to(self, step: int) -> None:
        """The steps before this one have happened as they were last solved."""
        if self._window is None or step == self._solved.start:
            return
        row = step - 1 - self._solved.start
        banks = self._window.banks
        bank_v = self._feeder.bank_v if banks is None else banks.voltage_v[row]
        self._feeder.restore(Charges(self._window.flow.store_j[row], bank_v))

    def _sample_from(self, step: int) -> None:
        """Bring the table of loads up to date, from a step to the end of its block."""
        now_s = self.time_s(step)
        self._movements = [movement for movement in self._movements if movement.end_s > now_s]
        if step not in self._block:
            self._block = range(step, step + BLOCK_STEPS)
            self._loads = self._sampled(self._vehicles.tolist(), step)
        elif self._changed:
            vehicles = list(self._changed)
            rows = slice(step - self._block.start, None)
            self._loads.overwrite(rows, np.array(vehicles), self._sampled(vehicles, step))
        self._changed.clear()

    def _sampled(self, vehicles: list[int], step: int) -> Loads:
        columns = {vehicle: column for column, vehicle in enumerate(vehicles)}
        movements = [movement for movement in self._movements if movement.vehicle in columns]
        return sample_loads(movements, columns, self.time_s(step), self.step_s, self._block.stop - step)
