"""The supply's SimPy process.

The trains do not wait for the supply. They only record their movements. The supply sleeps for a window of many steps,
and then settles all the movements of that window in one compiled call, which is much faster than step by step.
On a day with too little supply, the package `coupling` slows the trains before their movements come here.
"""

import math
from collections.abc import Generator, Iterator
from typing import Any

import numpy as np
import simpy

from linesim.driving.movement import Movement
from linesim.model.scenario import Scenario
from linesim.power.feeder import Feeder, Window
from linesim.power.ledger import Ledger
from linesim.power.loads import load_sampler
from linesim.power.pipeline import Pipeline
from linesim.power.readings import Readings
from linesim.power.recording import Recorder
from linesim.power.stabling import night_movements
from linesim.power.tariff import DEMAND_MINUTES
from linesim.power.trace import Trace, trace_of
from linesim.units import MINUTE_S

WINDOW_STEPS = 1800
LONGEST_WINDOW_MINUTES = 60


class SupplyProcess:
    """With `stops_when_short`, it ends after a window leaves energy unserved. `short_from_s` is that window's start."""

    def __init__(
        self,
        scenario: Scenario,
        vehicles: int,
        first_departure_s: float,
        traces: bool,
        pipeline: Pipeline,
        stops_when_short: bool = False,
        replay: bool = False,
    ) -> None:
        self._pipeline = pipeline
        self._stops_when_short = stops_when_short
        self.short_from_s: float | None = None
        self._step_s = scenario.supply.step_s
        self._first_departure_s = first_departure_s
        self._last_movements: dict[int, Movement] = {}  # by vehicle
        quarter_s = DEMAND_MINUTES * MINUTE_S
        self.start_s = first_departure_s // quarter_s * quarter_s
        self.settled_s = self.start_s  # the end of the latest window that is booked
        window_minutes = round(WINDOW_STEPS * self._step_s / MINUTE_S)
        self._window_s = MINUTE_S * min(max(window_minutes, 1), LONGEST_WINDOW_MINUTES)
        self.feeder = Feeder(scenario.network, scenario.supply, vehicles, scenario.timetable)
        self.ledger, self.readings = Ledger(self.feeder), Readings(scenario.network, self.feeder)
        self.trace: list[Trace] | None = [] if traces else None
        self.recorder = Recorder(scenario, self.feeder) if replay else None

    def run(
        self, env: simpy.Environment, movements: list[Movement], finished: simpy.Event
    ) -> Generator[simpy.Event, Any, None]:
        """Ends when the trains have finished, or when nothing more can happen to them."""
        start_s = self.start_s
        while not finished.triggered and (start_s == self.start_s or env.peek() < float("inf")):
            yield env.timeout(start_s + self._window_s - env.now)
            if not finished.triggered:
                self._advance(start_s, start_s + self._window_s, movements)
                start_s += self._window_s
            if self.short_from_s is not None:
                return
        if finished.triggered:
            self._finish(start_s, movements)
        else:
            self._pipeline.finish()

    def _finish(self, start_s: float, movements: list[Movement]) -> None:
        """Settle the last trains' windows, and the night if any train is stabled. Then close the ledger."""
        self._note_last(movements)
        movements += night_movements(self._last_movements.values(), self._first_departure_s)
        last_fed_s = max((movement.end_s for movement in movements), default=start_s)
        day_end_s = MINUTE_S * math.ceil(last_fed_s / MINUTE_S)  # a store must not go on exporting after it
        while start_s < day_end_s:
            end_s = min(start_s + self._window_s, day_end_s)
            self._advance(start_s, end_s, movements)
            start_s = end_s
        self._pipeline.finish()
        self.ledger.close()

    def _advance(self, start_s: float, end_s: float, movements: list[Movement]) -> None:
        """Start to settle one window, and drop the movements that have ended."""
        self._pipeline.start(self._settle(start_s, end_s, movements.copy()))
        self._note_last(movements)
        self.ledger.asked.add(movement for movement in movements if movement.end_s <= end_s)
        movements[:] = [movement for movement in movements if movement.end_s > end_s]

    def _note_last(self, movements: list[Movement]) -> None:
        """Each vehicle's movements are listed in the order of time."""
        self._last_movements |= {movement.vehicle: movement for movement in movements}

    def _settle(self, start_s: float, end_s: float, movements: list[Movement]) -> Iterator[bool]:
        vehicles = sorted({movement.vehicle for movement in movements})
        columns = {vehicle: column for column, vehicle in enumerate(vehicles)}
        steps = round((end_s - start_s) / self._step_s)
        loads = yield from self._pipeline.handed_over(load_sampler(movements, columns, start_s, self._step_s, steps))
        posed = self.feeder.pose(start_s, np.array(vehicles, dtype=np.int64), loads)
        window = yield from self._pipeline.handed_over(posed.solved)
        self._book(window, movements)

    def _book(self, window: Window, movements: list[Movement]) -> None:
        """Enter a solved window in the ledger and the readings."""
        self.settled_s = window.start_s + self._step_s * len(window.demand_w)
        unserved_before_j = self.ledger.energy_j["unserved"]
        self.ledger.add(window)
        is_short = self.ledger.energy_j["unserved"] > unserved_before_j
        if is_short and self._stops_when_short and self.short_from_s is None:
            self.short_from_s = window.start_s
        self.readings.add(window, is_short)
        if self.trace is not None:
            self.trace.append(trace_of(window, self._step_s))
        if self.recorder is not None:
            self.recorder.add(window, movements)
