"""What each train draws and regenerates in each time step.

A profile is a list of intervals. Within one, the acceleration is constant, and the speed and the power are linear in
time. A step's load is the exact energy of the intervals that it overlaps, divided by the step's length. So the day's
traction and regeneration do not depend on the step.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from linesim.arrays import Flags, Floats, Ints
from linesim.driving.movement import Movement, Route
from linesim.driving.profile import Profile
from linesim.kernel import long_kernel
from linesim.model.train import Train
from linesim.power.current_limit import full_power_w
from linesim.power.inlining import inlined
from linesim.power.intervals import Interval, intervals_of
from linesim.power.records import records

NOT_FED = -1
NEGLIGIBLE_SHARE = 1e-9  # of a step
TRACK_ROUNDING_M = 1e-6


ProfileOrRoute = TypeVar("ProfileOrRoute")


class Loads(NamedTuple):
    """A row for each step, and a column for each vehicle. A power is the step's mean, at the train's DC link."""

    traction_w: Floats
    regenerated_w: Floats
    auxiliary_w: Floats
    track: Ints  # at mid-step, or NOT_FED
    offset_m: Floats  # along the track
    speed_mps: Floats
    powering_share: Floats  # of the step
    regenerating_share: Floats
    stabled_w: Floats  # the part of `auxiliary_w` that is drawn while the train is parked
    # These two are the same in every step, and have only an entry for each column:
    max_current_a: Floats  # 0 if the train gives none
    full_power_w: Floats  # what its motors at full power and its auxiliaries need

    def in_steps(self, steps: slice) -> "Loads":
        """Some of the rows, which are not copied."""
        return Loads._make([values[steps] if values.ndim == 2 else values for values in self])

    def overwrite(self, steps: slice, columns: Ints, new: "Loads") -> None:
        """Put other loads into some rows of some columns."""
        for values, new_values in zip(self, new, strict=True):
            values[(steps, columns) if values.ndim == 2 else columns] = new_values

    def is_running(self) -> Flags:
        """Whether the train is fed, and is not parked for the whole step."""
        is_in_use: Flags = (self.stabled_w == 0) | (self.auxiliary_w > self.stabled_w)
        return is_in_use & (self.track >= 0)


@dataclass
class _RouteTrack:
    """One track of a route. Distances count from the route's start."""

    index: int  # in Network.tracks
    start_m: float
    end_m: float


@dataclass
class _MovementRecord:
    """Times count from the window's start. Each range includes its `first` and excludes its `stop`."""

    column: int
    start_s: float
    end_s: float
    origin_m: float
    first_interval: int
    stop_interval: int
    first_track: int
    stop_track: int
    auxiliary_w: float
    is_stabled: bool
    regen_min_speed_mps: float


class _Stock(NamedTuple):
    """What the loads need of a train. In a table of stock, each field is an array with an entry for each column."""

    auxiliary_w: Any
    stabled_w: Any
    regen_min_speed_mps: Any
    max_current_a: Any
    full_power_w: Any


class _Ranges(Generic[ProfileOrRoute]):
    """Where each movement finds its profile's intervals, or its route's tracks.

    Each distinct profile or route is listed once. A range includes its `first` and excludes its `stop`.
    """

    def __init__(self, of_movements: list[ProfileOrRoute], length_of: Callable[[ProfileOrRoute], int]) -> None:
        self.distinct = list(dict.fromkeys(of_movements))
        number_of = {each: number for number, each in enumerate(self.distinct)}
        numbers = np.fromiter(map(number_of.__getitem__, of_movements), np.int64, len(of_movements))
        bounds = np.array([0, *accumulate(map(length_of, self.distinct))])
        self.first, self.stop = bounds[numbers], bounds[numbers + 1]


class _State(NamedTuple):
    position_m: float
    speed_mps: float


def sample_loads(
    movements: Sequence[Movement],
    columns: dict[int, int],
    start_s: float,
    step_s: float,
    steps: int,
) -> Loads:
    """The loads of the window that begins at `start_s`. `columns` gives each vehicle's column.

    A parked train that draws nothing is not fed.
    """
    return load_sampler(movements, columns, start_s, step_s, steps)()


def load_sampler(
    movements: Sequence[Movement], columns: dict[int, int], start_s: float, step_s: float, steps: int
) -> Callable[[], Loads]:
    """Prepare `sample_loads`, and give the compiled part of it as a call that another thread can make."""
    movements = [movement for movement in movements if not movement.is_stabled or movement.train.stabled_w]
    profiles = _Ranges([movement.profile for movement in movements], _interval_count)
    routes = _Ranges([movement.route for movement in movements], lambda route: len(route.tracks))
    column = np.array([columns[movement.vehicle] for movement in movements], dtype=np.int64)
    stock = _table_of_stock(movements, column, len(columns))
    is_stabled = np.array([movement.is_stabled for movement in movements], dtype=bool)
    movement_records = records(
        _MovementRecord,
        len(movements),
        column=column,
        start_s=np.array([movement.start_s for movement in movements], dtype=float) - start_s,
        end_s=np.array([movement.end_s for movement in movements], dtype=float) - start_s,
        origin_m=[movement.origin_m for movement in movements],
        first_interval=profiles.first,
        stop_interval=profiles.stop,
        first_track=routes.first,
        stop_track=routes.stop,
        auxiliary_w=np.where(is_stabled, stock.stabled_w[column], stock.auxiliary_w[column]),
        is_stabled=is_stabled,
        regen_min_speed_mps=stock.regen_min_speed_mps[column],
    )
    intervals = intervals_of([profile for profile in profiles.distinct if profile is not None])
    tracks = _tracks_of(routes.distinct)

    def sampled() -> Loads:
        loads = _no_loads(steps, stock)
        _sample(movement_records, intervals, tracks, float(step_s), loads)
        return loads

    return sampled


def run_loads(profile: Profile, step_s: float) -> Loads:
    """The loads of one run on its own."""
    route = Route((), (0,), (0.0, float(profile.position_m[-1])))
    steps = int(np.ceil(profile.running_time_s / step_s))
    return sample_loads([Movement(0, profile.train, route, 0.0, profile, 0.0)], {0: 0}, 0.0, step_s, steps)


def _interval_count(profile: Profile | None) -> int:
    return 0 if profile is None else len(profile.force_n)


def _table_of_stock(movements: Sequence[Movement], column: Ints, column_count: int) -> _Stock:
    """The stock in each column. `column` is that of each movement, and a vehicle's stock does not change."""
    train_in = dict(zip(column.tolist(), [movement.train for movement in movements], strict=True))
    distinct = {id(train): train for train in train_in.values()}  # hashing a train is slow
    stock = {key: _stock_of(train) for key, train in distinct.items()}
    table = np.zeros((len(_Stock._fields), column_count))
    for its_column, train in train_in.items():
        table[:, its_column] = stock[id(train)]
    return _Stock._make(table)


def _stock_of(train: Train) -> _Stock:
    return _Stock(
        auxiliary_w=train.auxiliary_w,
        stabled_w=train.stabled_w,
        regen_min_speed_mps=train.regen_min_speed_mps,
        max_current_a=train.max_current_a or 0.0,
        full_power_w=full_power_w(train),
    )


def _no_loads(steps: int, stock: _Stock) -> Loads:
    """The tables of zeros share one block of memory, which is much quicker to get than several."""
    shape = (steps, len(stock.full_power_w))
    given = {"track": np.full(shape, NOT_FED), "max_current_a": stock.max_current_a, "full_power_w": stock.full_power_w}
    others = [name for name in Loads._fields if name not in given]
    zeros: dict[str, Any] = dict(zip(others, np.zeros((len(others), *shape)), strict=True))
    return Loads(**given, **zeros)


def _tracks_of(routes: list[Route]) -> Sequence[_RouteTrack]:
    indices = [index for route in routes for index in route.tracks]
    return records(
        _RouteTrack,
        len(indices),
        index=indices,
        start_m=[at_m for route in routes for at_m in route.stations_m[:-1]],
        end_m=[at_m for route in routes for at_m in route.stations_m[1:]],
    )


@long_kernel
def _sample(
    movements: Sequence[_MovementRecord],
    intervals: Sequence[Interval],
    tracks: Sequence[_RouteTrack],
    step_s: float,
    loads: Loads,
) -> None:
    for index in range(len(movements)):
        movement = movements[index]
        column, start_s = movement.column, movement.start_s
        end_s = min(movement.end_s, len(loads.track) * step_s)
        interval, track = movement.first_interval, movement.first_track  # both only move forwards
        for step in range(max(int(start_s / step_s), 0), math.ceil(end_s / step_s - NEGLIGIBLE_SHARE)):
            # The part of the step that the movement covers, in the profile's own time.
            since_s, until_s = max(step * step_s, start_s) - start_s, min((step + 1) * step_s, end_s) - start_s
            if until_s - since_s <= NEGLIGIBLE_SHARE * step_s:
                continue
            while interval < movement.stop_interval and intervals[interval].end_s <= since_s:
                interval += 1
            for overlapped in range(interval, movement.stop_interval):
                if intervals[overlapped].start_s >= until_s:
                    break
                _add_motors(intervals[overlapped], movement, since_s, until_s, step_s, loads, step)
            _add_auxiliaries(movement, movement.auxiliary_w * (until_s - since_s) / step_s, loads, step)

            # Where two movements share a step, the one that covers its middle says where the train is.
            middle_s = (step + 0.5) * step_s - start_s
            if since_s <= middle_s <= until_s or loads.track[step, column] == NOT_FED:
                state = _state_at(intervals, interval, movement, min(max(middle_s, since_s), until_s))
                while track < movement.stop_track - 1 and state.position_m > tracks[track].end_m + TRACK_ROUNDING_M:
                    track += 1
                loads.track[step, column] = tracks[track].index
                loads.offset_m[step, column] = min(state.position_m, tracks[track].end_m) - tracks[track].start_m
                loads.speed_mps[step, column] = state.speed_mps


@inlined
def _add_auxiliaries(movement: _MovementRecord, mean_w: float, loads: Loads, step: int) -> None:
    loads.auxiliary_w[step, movement.column] += mean_w
    if movement.is_stabled:
        loads.stabled_w[step, movement.column] += mean_w


@inlined
def _add_motors(
    interval: Interval,
    movement: _MovementRecord,
    since_s: float,
    until_s: float,
    step_s: float,
    loads: Loads,
    step: int,
) -> None:
    """Add the energy that the motors draw or regenerate in the part of an interval between two times."""
    early_s = max(since_s, interval.start_s) - interval.start_s
    late_s = min(until_s, interval.end_s) - interval.start_s
    if interval.is_braking:
        early_mps = interval.start_mps + interval.acceleration_mps2 * early_s
        late_mps = interval.start_mps + interval.acceleration_mps2 * late_s
        least_mps = movement.regen_min_speed_mps
        if max(early_mps, late_mps) <= least_mps:
            return
        if late_mps < least_mps:
            late_s = (least_mps - interval.start_mps) / interval.acceleration_mps2
        elif early_mps < least_mps:
            early_s = (least_mps - interval.start_mps) / interval.acceleration_mps2
    share = (late_s - early_s) / step_s
    mean_w = interval.start_w + interval.rise_w_per_s * (early_s + late_s) / 2
    working_share = 0.0 if interval.is_coasting else share
    if interval.is_braking:
        loads.regenerated_w[step, movement.column] += mean_w * share
        loads.regenerating_share[step, movement.column] += working_share
    else:
        loads.traction_w[step, movement.column] += mean_w * share
        loads.powering_share[step, movement.column] += working_share


@inlined
def _state_at(intervals: Sequence[Interval], first: int, movement: _MovementRecord, time_s: float) -> _State:
    """The position on the route, and the speed. The search for the time begins at the interval `first`."""
    for index in range(first, movement.stop_interval):
        interval = intervals[index]
        if time_s <= interval.end_s:
            elapsed_s = time_s - interval.start_s
            speed_mps = interval.start_mps + interval.acceleration_mps2 * elapsed_s
            position_m = interval.start_m + (interval.start_mps + speed_mps) / 2 * elapsed_s
            return _State(movement.origin_m + position_m, speed_mps)
    has_run = movement.stop_interval > movement.first_interval
    return _State(movement.origin_m + (intervals[movement.stop_interval - 1].end_m if has_run else 0.0), 0.0)
