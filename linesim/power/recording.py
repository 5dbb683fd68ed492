"""The recording from which the replay is drawn: the state of the trains and of the supply at many moments of the day.

A frame is one of the supply's steps, so its values are those of the trace. A day of a large line has too many steps to
keep, and then only every few steps become a frame. The steps with a window's lowest voltage and highest power are
always kept, so that the replay can show the extremes that the summary gives.
"""

import math
from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats, Ints
from linesim.driving.movement import Movement
from linesim.driving.profile import COAST_MPS2
from linesim.model.scenario import Scenario
from linesim.power.feeder import Feeder, Window

SHORTEST_INTERVAL_S = 1.0
MOST_VALUES = 6_000_000  # in a recording, roughly; a value takes less than one byte in the page
STANDING_MPS = 1e-3


class Activity(IntEnum):
    STANDING = 0
    POWERING = 1  # also while the train holds its speed with its motors
    COASTING = 2
    BRAKING = 3  # with any brake


class Frames(NamedTuple):
    """A row for each frame."""

    time_s: Floats  # the start of the step
    import_w: Floats  # of the whole line
    burnt_w: Floats  # in the resistors of all trains
    imported_j: Floats  # since the day began, in all steps up to the end of this one
    burnt_j: Floats
    substation_w: Floats  # a column for each substation: its import less its export, on the grid side
    substation_v: Floats
    store_w: Floats  # a column for each wayside store; negative while it feeds the line
    store_j: Floats


class Sightings(NamedTuple):
    """An entry for each train in each frame, unless the train is stabled."""

    frame: Ints
    vehicle: Ints
    track: Ints
    offset_m: Floats
    speed_mps: Floats
    activity: Ints
    power_w: Floats  # taken from the line; negative when given
    voltage_v: Floats
    burnt_w: Floats


class Recording(NamedTuple):
    interval_s: float  # the longest time from one frame to the next
    trains: list[str]  # the name of each vehicle
    frames: Frames
    sightings: Sightings


def steps_between_frames(scenario: Scenario) -> int:
    """The fewest that keep the recording near MOST_VALUES, judged from the timetable."""
    trips, supply = scenario.timetable, scenario.supply
    train_s = sum(trip.end_s - trip.start_s for trip in trips)
    day_s = max(trip.end_s for trip in trips) - min(trip.start_s for trip in trips)
    devices = len(supply.substations) + len(supply.wayside)
    values_at_one_second = train_s * len(Sightings._fields) + day_s * 2 * devices
    interval_s = max(SHORTEST_INTERVAL_S, math.ceil(values_at_one_second / MOST_VALUES))
    return max(round(interval_s / supply.step_s), 1)


class Recorder:
    def __init__(self, scenario: Scenario, feeder: Feeder) -> None:
        self._feeder, self._step_s = feeder, float(scenario.supply.step_s)
        self._steps_between = steps_between_frames(scenario)
        self._steps_seen = self._frames_kept = 0
        self._imported_j = self._burnt_j = 0.0
        self._frames: list[Frames] = []
        self._sightings: list[Sightings] = []

    def recording(self, trains: list[str]) -> Recording:
        return Recording(
            self._steps_between * self._step_s,
            trains,
            Frames._make(np.concatenate(parts) for parts in zip(*self._frames, strict=True)),
            Sightings._make(np.concatenate(parts) for parts in zip(*self._sightings, strict=True)),
        )

    def add(self, window: Window, movements: Iterable[Movement]) -> None:
        """Keep some steps of a window that has been settled. `movements` are those that gave its loads."""
        feeder, flow = self._feeder, window.flow
        substation_import_w = flow.rectifier_w / feeder.substation_efficiency
        import_w, train_burnt_w = substation_import_w.sum(axis=1), self._burnt_w(window)
        burnt_w = train_burnt_w.sum(axis=1)
        imported_j = self._imported_j + import_w.cumsum() * self._step_s
        burnt_j = self._burnt_j + burnt_w.cumsum() * self._step_s
        steps = self._steps_to_keep(import_w, np.where(window.is_running, flow.train_v, np.inf))
        frames = Frames(
            time_s=window.start_s + steps * self._step_s,
            import_w=import_w[steps],
            burnt_w=burnt_w[steps],
            imported_j=imported_j[steps],
            burnt_j=burnt_j[steps],
            substation_w=substation_import_w[steps] - flow.inverter_w[steps] * feeder.inverter_efficiency,
            substation_v=flow.substation_v[steps],
            store_w=flow.store_w[steps],
            store_j=flow.store_j[steps],
        )
        activity = _activities(window, movements, middle_s=frames.time_s + self._step_s / 2)
        activity[window.loads.speed_mps[steps] < STANDING_MPS] = Activity.STANDING
        self._frames.append(frames)
        self._add_sightings(window, steps, activity, train_burnt_w)
        self._steps_seen += len(import_w)
        self._frames_kept += len(steps)
        self._imported_j, self._burnt_j = imported_j.item(-1), burnt_j.item(-1)

    def _burnt_w(self, window: Window) -> Floats:
        """By step and train, as the ledger counts it."""
        if not self._feeder.supply.regeneration:
            return window.loads.regenerated_w
        return np.maximum(-window.shortfall_w(), 0)

    def _steps_to_keep(self, import_w: Floats, voltage_v: Floats) -> Ints:
        is_kept = (self._steps_seen + np.arange(len(import_w))) % self._steps_between == 0
        is_kept[import_w.argmax()] = True
        is_kept[voltage_v.min(axis=1, initial=np.inf).argmin()] = True
        is_kept[-1] = True  # so that the last frame has the energies of the whole day
        return np.flatnonzero(is_kept)

    def _add_sightings(self, window: Window, steps: Ints, activity: Ints, burnt_w: Floats) -> None:
        loads, flow = window.loads, window.flow
        frames, columns = np.nonzero(window.is_running[steps])
        seen = steps[frames], columns
        sightings = Sightings(
            frame=self._frames_kept + frames,
            vehicle=window.vehicles[columns],
            track=loads.track[seen],
            offset_m=loads.offset_m[seen],
            speed_mps=loads.speed_mps[seen],
            activity=activity[frames, columns],
            power_w=flow.train_w[seen],
            voltage_v=flow.train_v[seen],
            burnt_w=burnt_w[seen],
        )
        self._sightings.append(sightings)


def _activities(window: Window, movements: Iterable[Movement], middle_s: Floats) -> Ints:
    """By frame and train, from the force at the wheel. The loads cannot tell friction braking from coasting."""
    column_of = {vehicle: column for column, vehicle in enumerate(window.vehicles.tolist())}
    effort_mps2 = np.zeros((len(middle_s), len(column_of)))
    for movement in movements:
        if (profile := movement.profile) is not None:
            end_s = min(movement.end_s, movement.start_s + profile.running_time_s)
            first, stop = middle_s.searchsorted((movement.start_s, end_s))
            interval = profile.time_s[1:-1].searchsorted(middle_s[first:stop] - movement.start_s)
            column = column_of[movement.vehicle]
            effort_mps2[first:stop, column] = profile.force_n[interval] / profile.train.inertial_mass_kg
    conditions = [effort_mps2 > COAST_MPS2, effort_mps2 < -COAST_MPS2]
    return np.select(conditions, [Activity.POWERING, Activity.BRAKING], Activity.COASTING)
