"""The whole supply, which settles one window of loads at a time.

A window is a number of consecutive steps. Each train first covers what it can from its own braking and its own bank.
What is left is its demand on the line, which the DC flow or the tally then shares out.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from linesim.arrays import Flags, Floats, Ints
from linesim.errors import SimulationError
from linesim.model.network import Network
from linesim.model.supply import Outage, Supply
from linesim.model.timetable import Timetable
from linesim.power import current_limit
from linesim.power.circuit import Circuit
from linesim.power.devices import NO_CURRENT_LIMIT, Devices, Flow, devices_of, empty_flow
from linesim.power.flow import SOLVED, solve_flow
from linesim.power.kirchhoff import Demands, Instant, empty_instant
from linesim.power.loads import Loads
from linesim.power.onboard import BankFlow, run_banks
from linesim.power.repeats import no_solutions
from linesim.power.tally import solve_tally
from linesim.units import clock

ROUNDING_SHARE = 1e-9  # of a train's demand


class Window(NamedTuple):
    start_s: float
    vehicles: Ints  # of each column
    loads: Loads
    is_running: Flags  # see `Loads.is_running`
    banks: BankFlow | None
    demand_w: Floats  # what each train asks of the line
    flow: Flow

    def shortfall_w(self) -> Floats:
        """What each train asked for, less what it got: unserved if positive, and burnt in its resistor if negative."""
        difference_w = self.demand_w - self.flow.train_w
        return np.where(np.abs(difference_w) > ROUNDING_SHARE * np.abs(self.demand_w), difference_w, 0.0)


class PosedWindow(NamedTuple):
    """A window whose flow is still empty, and the calls that fill it in. Windows must be solved in their order."""

    window: Window
    solvers: list[Callable[[], None]]  # one for each part in which the circuit stays the same

    def solved(self) -> Window:
        for solve in self.solvers:
            solve()
        return self.window


class Charges(NamedTuple):
    """All that a feeder carries from one window to the next."""

    store_j: Floats
    bank_v: Floats


class _Switching(NamedTuple):
    """The circuit and its devices, with the breakers in one state."""

    circuit: Circuit
    devices: Devices


class Feeder:
    """The circuit and its devices. It carries the stores' charge from one window to the next."""

    def __init__(self, network: Network, supply: Supply, vehicles: int, timetable: Timetable) -> None:
        self.supply = supply
        self._network, self._timetable = network, timetable
        self._column_of = {substation.id: column for column, substation in enumerate(supply.substations)}
        self._switchings: dict[frozenset[str], _Switching] = {}
        self._untying = [outage for outage in supply.outages if supply.model == "dc" and supply.unties_tracks(outage)]
        self.circuit, self.devices = self._switching(frozenset())
        self.restart(vehicles)
        self.substation_efficiency = np.array([substation.efficiency for substation in supply.substations])
        self.inverter_efficiency = np.array([s.inverter.efficiency if s.inverter else 1.0 for s in supply.substations])

    def restart(self, vehicles: int) -> None:
        """Give every store its starting charge."""
        supply = self.supply
        self.store_j = np.array([store.initial_charge * store.capacity_j for store in supply.wayside], dtype=float)
        self.bank_v = np.full(vehicles, supply.onboard.initial_v if supply.onboard else 0.0)

    def charges(self) -> Charges:
        return Charges(self.store_j.copy(), self.bank_v.copy())

    def restore(self, charges: Charges) -> None:
        self.store_j, self.bank_v = charges.store_j.copy(), charges.bank_v.copy()

    def stored_j(self) -> float:
        """The usable energy in all banks and wayside stores."""
        bank = self.supply.onboard
        on_trains_j = bank.capacitance_f * float((self.bank_v**2 - bank.min_v**2).sum()) / 2 if bank else 0.0
        return on_trains_j + float(self.store_j.sum())

    def trial(self, start_s: float, vehicles: Ints, loads: Loads) -> Window:
        """Solve a window as `settle` does, but leave every store's charge as it was."""
        before = self.charges()
        try:
            return self.settle(start_s, vehicles, loads)
        finally:
            self.store_j, self.bank_v = before

    def settle(self, start_s: float, vehicles: Ints, loads: Loads) -> Window:
        """Solve the window that begins at `start_s`. `vehicles` says whose loads each column holds."""
        return self.pose(start_s, vehicles, loads).solved()

    def pose(self, start_s: float, vehicles: Ints, loads: Loads) -> PosedWindow:
        """Do all of `settle` but the flow itself, which another thread can then solve."""
        supply, step_s = self.supply, float(self.supply.step_s)
        demand_w = loads.traction_w + loads.auxiliary_w
        if supply.regeneration:
            demand_w -= loads.regenerated_w
        banks = None
        if supply.onboard:
            banks = run_banks(supply.onboard, loads, self.bank_v[vehicles], step_s, supply.regeneration)
            self.bank_v[vehicles] = banks.voltage_v[-1]
            demand_w += banks.link_w
        steps, trains = demand_w.shape
        flow = empty_flow(steps, trains, self.devices)
        window = Window(start_s, vehicles, loads, loads.is_running(), banks, demand_w, flow)
        return PosedWindow(window, list(self._solvers(window)))

    def _solvers(self, window: Window) -> Iterator[Callable[[], None]]:
        """An outage that unties the tracks changes the circuit, so the window is solved in parts."""
        start_s, loads, demand_w = window.start_s, window.loads, window.demand_w
        steps, trains = demand_w.shape
        step_s = float(self.supply.step_s)
        max_current_a, live = self._max_current_a(loads), 1 - self._is_out(self.supply.outages, start_s, steps)
        for part, untied in self._parts(start_s, steps):
            circuit, devices = self._switching(untied)
            axis_m = circuit.axis_m(loads.track[part], loads.offset_m[part])
            demands = Demands(axis_m, demand_w[part], loads.auxiliary_w[part], max_current_a, live[part])
            flow = Flow._make(array[part] for array in window.flow)
            if self.supply.model == "tally":
                yield partial(solve_tally, circuit, devices, demands, self.store_j, step_s, flow)
            else:
                instant = empty_instant(circuit.conductors, devices, trains, self.store_j, step_s)
                yield partial(_solve_dc, circuit, devices, demands, instant, flow, start_s + part.start * step_s)

    def _max_current_a(self, loads: Loads) -> Floats:
        if not self.supply.slows_trains:
            return np.full_like(loads.max_current_a, NO_CURRENT_LIMIT)
        return current_limit.max_current_a(loads.max_current_a, loads.full_power_w, self.supply.limit_start_v)

    def _switching(self, untied: frozenset[str]) -> _Switching:
        if untied not in self._switchings:
            circuit = Circuit(self._network, self.supply, self._timetable, untied)
            self._switchings[untied] = _Switching(circuit, devices_of(self.supply, circuit))
        return self._switchings[untied]

    def _parts(self, start_s: float, steps: int) -> Iterator[tuple[slice, frozenset[str]]]:
        """The steps in which the circuit stays the same, and the substations that do not tie the tracks in them."""
        if not self._untying:
            yield slice(0, steps), frozenset()
            return
        is_untied = self._is_out(self._untying, start_s, steps)
        changes = np.flatnonzero(np.diff(is_untied, axis=0).any(axis=1)) + 1
        for first, stop in pairwise((0, *changes.tolist(), steps)):
            untied = compress(self.supply.substations, is_untied[first])
            yield slice(first, stop), frozenset(substation.id for substation in untied)

    def _is_out(self, outages: Sequence[Outage], start_s: float, steps: int) -> Floats:
        """For each step and substation, 1 if one of the outages holds at mid-step, else 0."""
        is_out = np.zeros((steps, len(self.supply.substations)))
        first_s, last_s = (start_s + (step + 0.5) * self.supply.step_s for step in (0, steps - 1))
        for outage in outages:
            column = self._column_of[outage.substation]
            if outage.start_s <= first_s and last_s < outage.end_s:
                is_out[:, column] = 1.0
            elif outage.start_s <= last_s and first_s < outage.end_s:
                time_s = start_s + (np.arange(steps) + 0.5) * self.supply.step_s
                is_out[(outage.start_s <= time_s) & (time_s < outage.end_s), column] = 1.0
        return is_out


def _solve_dc(
    circuit: Circuit, devices: Devices, demands: Demands, instant: Instant, flow: Flow, start_s: float
) -> None:
    earlier = no_solutions(len(demands.axis_m), instant)
    failed_step = solve_flow(circuit.conductors, devices, demands, instant, earlier, flow)
    if failed_step != SOLVED:
        raise SimulationError(f"the DC flow did not converge at {clock(start_s + failed_step * instant.step_s)}")
