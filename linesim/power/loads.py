"""What each train draws and regenerates in each time step.

A profile is a list of intervals. Within one, the acceleration is constant, and the speed and the power are linear in
time. A step's load is the exact energy of the intervals that it overlaps, divided by the step's length. So the day's
traction and regeneration do not depend on the step.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from linesim.arrays import Flags, Floats, Ints
from linesim.driving.movement import Movement, Route
from linesim.driving.profile import Profile
from linesim.kernel import long_kernel
from linesim.power.current_limit import full_power_w
from linesim.power.inlining import inlined
from linesim.power.intervals import Interval, intervals_of
from linesim.power.records import records

NOT_FED = -1
NEGLIGIBLE_SHARE = 1e-9  # of a step
TRACK_ROUNDING_M = 1e-6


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
    max_current_a: Floats  # 0 if the train gives none
    full_power_w: Floats  # what its motors at full power and its auxiliaries need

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
    max_current_a: float
    full_power_w: float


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
    trains = {id(movement.train): movement.train for movement in movements}  # hashing a train is slow
    full_powers_w = {key: full_power_w(stock) for key, stock in trains.items()}
    # Many movements share a profile or a route, so each of those is listed once.
    profiles = list(dict.fromkeys(movement.profile for movement in movements if movement.profile is not None))
    routes = list(dict.fromkeys(movement.route for movement in movements))
    ranges = _ranges([len(profile.force_n) for profile in profiles])
    interval_range: dict[Profile | None, range] = dict(zip(profiles, ranges, strict=True))
    interval_range[None] = range(0)
    track_range = dict(zip(routes, _ranges([len(route.tracks) for route in routes]), strict=True))
    movement_records = records(
        _MovementRecord,
        len(movements),
        column=[columns[movement.vehicle] for movement in movements],
        start_s=[movement.start_s - start_s for movement in movements],
        end_s=[movement.end_s - start_s for movement in movements],
        origin_m=[movement.origin_m for movement in movements],
        first_interval=[interval_range[movement.profile].start for movement in movements],
        stop_interval=[interval_range[movement.profile].stop for movement in movements],
        first_track=[track_range[movement.route].start for movement in movements],
        stop_track=[track_range[movement.route].stop for movement in movements],
        auxiliary_w=[auxiliary_w(movement) for movement in movements],
        is_stabled=[movement.is_stabled for movement in movements],
        regen_min_speed_mps=[movement.train.regen_min_speed_mps for movement in movements],
        max_current_a=[movement.train.max_current_a or 0.0 for movement in movements],
        full_power_w=[full_powers_w[id(movement.train)] for movement in movements],
    )
    shape = (steps, len(columns))
    loads = Loads._make(np.zeros((len(Loads._fields), *shape)))._replace(track=np.full(shape, NOT_FED))
    intervals, tracks = intervals_of(profiles), _tracks_of(routes)

    def sampled() -> Loads:
        _sample(movement_records, intervals, tracks, float(step_s), loads)
        return loads

    return sampled


def auxiliary_w(movement: Movement) -> float:
    """What a train draws besides its traction."""
    return movement.train.stabled_w if movement.is_stabled else movement.train.auxiliary_w


def run_loads(profile: Profile, step_s: float) -> Loads:
    """The loads of one run on its own."""
    route = Route((), (0,), (0.0, float(profile.position_m[-1])))
    steps = int(np.ceil(profile.running_time_s / step_s))
    return sample_loads([Movement(0, profile.train, route, 0.0, profile, 0.0)], {0: 0}, 0.0, step_s, steps)


def _ranges(lengths: list[int]) -> list[range]:
    """Where lists of these lengths lie, once they are joined into one."""
    ranges, start = [], 0
    for length in lengths:
        ranges.append(range(start, start + length))
        start += length
    return ranges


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
    """Add the power of the auxiliaries, and note the most that the train may draw."""
    loads.auxiliary_w[step, movement.column] += mean_w
    if movement.is_stabled:
        loads.stabled_w[step, movement.column] += mean_w
    loads.max_current_a[step, movement.column] = movement.max_current_a
    loads.full_power_w[step, movement.column] = movement.full_power_w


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
