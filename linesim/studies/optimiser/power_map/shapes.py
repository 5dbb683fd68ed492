"""A shape is the power of a train's motors in each second of one run, at one running time.

Runs between the same two stops, with the same train and strategy, form a family. A family has a shape for every running
time that the search may give to any of its runs. It also has one set of zone shares for powering and one for braking,
taken where that power mostly flows.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from linesim.arrays import Floats, Ints
from linesim.driving.movement import Movement
from linesim.driving.run import Run
from linesim.errors import InputError
from linesim.model.timetable import Trip
from linesim.operations.planning.patterns import Pattern, Plans
from linesim.power.loads import Loads, sample_loads
from linesim.power.onboard import run_banks
from linesim.studies.optimiser.options import Options
from linesim.studies.optimiser.power_map.fit import MEGAWATT_W
from linesim.studies.optimiser.power_map.zones import Zones

Singles = NDArray[np.float32]  # half the size of Floats, so the processor handles twice as many at once

POWERING, BRAKING = 0, 1
MOST_RUN_CHANGE_S = 20  # either way; larger changes cost more energy than they can save
COASTING_MW = 1e-3


class ShapeTable(NamedTuple):
    """All shapes, for compiled code. Within a family, each shape is one second slower than the one before it."""

    power_mw: Singles  # the shapes end to end; braking is negative
    first_second: Ints  # of each shape in `power_mw`, and one more entry for the end
    shares: Singles  # by family, POWERING or BRAKING, and zone
    peak_mw: Singles  # by family, and POWERING or BRAKING


class RunChoices(NamedTuple):
    """An entry for each run: its shape as planned, and how much its running time may change."""

    family: Ints
    planned_shape: Ints
    least_change_s: Ints
    most_change_s: Ints
    supplement_s: Floats  # as planned
    min_time_s: Floats


@dataclass
class _Family:
    index: int
    pattern: Pattern
    stop: int
    run: Run
    strategy: str
    fraction_s: float  # what all its running times have beyond whole seconds
    whole_times_s: set[int] = field(default_factory=set)


class Shapes:
    """The shapes that one timetable needs. They also serve that timetable with any offset."""

    def __init__(
        self, plans: Plans, zones: Zones, options: Options, load_factors: Mapping[tuple[str, str], float]
    ) -> None:
        """`load_factors` gives the mean load between two stops, where passenger demand decides it."""
        self._plans, self._zones, self._options, self._load_factors = plans, zones, options, load_factors
        self._families: dict[tuple[object, ...], _Family] = {}
        self.choices = {trip.id: self._choices_of(trip) for trip in plans.scenario.timetable}
        self.table, zero_shapes = self._tabulated()
        for choices in self.choices.values():
            choices.planned_shape[:] += zero_shapes[choices.family]

    def _choices_of(self, trip: Trip) -> RunChoices:
        """Until the table is made, `planned_shape` holds the planned running time in whole seconds."""
        plans, options, pattern = self._plans, self._options, self._plans.pattern_of(trip)
        most_s = options.whole_steps_s(min(max(MOST_RUN_CHANGE_S, options.step_s), 2 * options.shift_bound_s))
        rows = []  # one for each run, with the fields of `RunChoices` in their order
        for stop, running_time_s in enumerate(trip.running_times_s):
            min_time_s = plans.run(pattern, stop, plans.load_factor(trip)).min_time_s
            least_s = -min(options.whole_steps_s(running_time_s - min_time_s), most_s)
            family, whole_s = self._family_of(trip, stop), round(running_time_s)
            family.whole_times_s.update(range(whole_s + least_s, whole_s + most_s + 1, options.step_s))
            rows.append((family.index, whole_s, least_s, most_s, running_time_s - min_time_s, min_time_s))
        return RunChoices._make(map(np.array, zip(*rows, strict=True)))

    def _family_of(self, trip: Trip, stop: int) -> _Family:
        plans, pattern = self._plans, self._plans.pattern_of(trip)
        ends = (trip.stations[stop], trip.stations[stop + 1])
        run = plans.run(pattern, stop, self._load_factors.get(ends, plans.load_factor(trip)))
        strategy = plans.strategy(trip, pattern, stop)
        fraction_s = round(trip.running_time_s(stop) - round(trip.running_time_s(stop)), 3)
        key = (ends, run, strategy, fraction_s)
        if key not in self._families:
            self._families[key] = _Family(len(self._families), pattern, stop, run, strategy, fraction_s)
        return self._families[key]

    def _tabulated(self) -> tuple[ShapeTable, Ints]:
        """The table, and for each family the index that a shape of zero seconds would have."""
        shapes: list[Floats] = []
        zero_shapes, shares, peaks_mw = [], [], []
        for family in self._families.values():
            times_s = range(min(family.whole_times_s), max(family.whole_times_s) + 1)
            loads = [self._loads(family, time_s) for time_s in times_s]
            family_shapes = [np.zeros(0) if found is None else self._motors_mw(found) for found in loads]
            zero_shapes.append(len(shapes) - times_s.start)
            shapes += family_shapes
            driven = [found for found in loads if found is not None]
            shares.append(self._shares(driven[len(driven) // 2]))
            every_second_mw = np.concatenate(family_shapes)
            peaks_mw.append((every_second_mw.max(initial=COASTING_MW), every_second_mw.min(initial=-COASTING_MW)))
        table = ShapeTable(
            power_mw=np.concatenate(shapes).astype(np.float32),
            first_second=np.cumsum([0, *map(len, shapes)]),
            shares=np.array(shares, dtype=np.float32),
            peak_mw=np.array(peaks_mw, dtype=np.float32),
        )
        return table, np.array(zero_shapes)

    def _loads(self, family: _Family, whole_s: int) -> Loads | None:
        """None if no run needs this time, or if the strategy cannot keep it. Such a shape has no seconds."""
        if whole_s not in family.whole_times_s:
            return None
        try:
            profile = self._plans.profile(family.run, family.strategy, whole_s + family.fraction_s)
        except InputError:
            return None
        pattern = family.pattern
        movement = Movement(0, pattern.train, pattern.route, pattern.stops_m[family.stop], profile, 0.0)
        return sample_loads([movement], {0: 0}, 0.0, 1.0, int(np.ceil(profile.running_time_s)))

    def _motors_mw(self, loads: Loads) -> Floats:
        """What the motors ask of the line. A bank starts with the charge that the same run would leave in it."""
        supply = self._plans.scenario.supply
        power_w = loads.traction_w - loads.regenerated_w * supply.regeneration
        if bank := supply.onboard:
            charged_v = run_banks(bank, loads, np.array([bank.min_v]), 1.0, supply.regeneration).voltage_v[-1]
            power_w += run_banks(bank, loads, charged_v, 1.0, supply.regeneration).link_w
        power_mw = power_w.ravel() / MEGAWATT_W
        return np.where(np.abs(power_mw) > COASTING_MW, power_mw, 0.0)

    def _shares(self, loads: Loads) -> list[Floats]:
        """The mean of the zone shares along a run, weighted by the power, for powering and then for braking."""
        along_run = self._zones.on_track(loads.track.ravel(), loads.offset_m.ravel())
        powers_w = (loads.traction_w, loads.regenerated_w)
        return [np.average(along_run, axis=0, weights=power_w.ravel() + 1e-6) for power_w in powers_w]
