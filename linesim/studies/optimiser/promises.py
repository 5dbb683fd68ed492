"""Checks the optimiser's promises on a finished timetable. This shares no code with the search that made it.

Each promise is a figure before and after, with its limit. The checks use only the two scenarios and their simulated
days, as a planner could.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats
from linesim.model.network import SINGLE, Hop
from linesim.model.scenario import Scenario
from linesim.model.timetable import Trip
from linesim.operations.planning.patterns import Plans
from linesim.results.result import Result
from linesim.studies.optimiser.options import Options

ROUNDING_S = 1e-3
PASSING_TOLERANCE_S = 5.0  # a time at a station without a stop is not in the timetable, and follows the driving


class Promise(NamedTuple):
    promise: str
    limit: float
    before: float
    after: float
    kept: bool


class DelayTolerance(NamedTuple):
    """What is too small a difference to call one day later than another."""

    mean_s: float
    longest_s: float


UNDISTURBED = DelayTolerance(mean_s=0.05, longest_s=0.5)
UNDER_NOISE = DelayTolerance(mean_s=0.15, longest_s=5.0)  # the longest delay is one draw, so it varies by chance


class _SectionEnd(NamedTuple):
    """One end of a section, for the trains that go one way."""

    origin: str
    destination: str
    at: str  # one of those two stations


class _Use(NamedTuple):
    """One trip's time at one end of one section."""

    trip: str
    lap: int  # tells two visits of one trip apart
    time_s: float
    is_stop: bool


class _Gap(NamedTuple):
    before_s: float
    after_s: float
    tolerance_s: float


def _at_most(name: str, limit: float, after: float, before: float = math.nan) -> Promise:
    return Promise(name, limit, before, after, after <= limit + ROUNDING_S)


def time_promises(given: Scenario, new: Scenario, options: Options, offsets_s: Mapping[str, float]) -> list[Promise]:
    """No time moves too far, no trip is lost or longer, and dwells keep their bounds. Shifts count from any offset."""
    new_trips = {trip.id: trip for trip in new.timetable}
    pairs = [(old, new_trips[old.id]) for old in given.timetable if old.id in new_trips]
    pairs = [(old, trip) for old, trip in pairs if trip.stations == old.stations]
    shifts_s = np.concatenate([_times_s(trip) - _times_s(old) for old, trip in pairs])
    beyond_offset_s = [np.abs(_times_s(trip) - _times_s(old) - offsets_s.get(old.id, 0)).max() for old, trip in pairs]
    off_step = np.abs(shifts_s - options.step_s * np.round(shifts_s / options.step_s)) > ROUNDING_S
    lengthening_s = max((trip.end_s - trip.start_s) - (old.end_s - old.start_s) for old, trip in pairs)
    return [
        _at_most("largest_shift_s", options.shift_bound_s, float(max(beyond_offset_s))),
        _at_most("changes_off_step", 0, int(off_step.sum())),
        _at_most("trips_lost", 0, len(given.timetable) - len(pairs)),
        _at_most("longest_lengthening_s", 0, lengthening_s),
        _at_most("dwells_out_of_bounds", 0, sum(_dwells_out_of_bounds(given, *pair, options) for pair in pairs)),
        _at_most("most_dwell_lost_s", 0, max(sum(old.dwells_s) - sum(trip.dwells_s) for old, trip in pairs)),
    ]


def _times_s(trip: Trip) -> Floats:
    return np.array(trip.arrivals_s + trip.departures_s)


def _dwells_out_of_bounds(given: Scenario, old: Trip, new: Trip, options: Options) -> int:
    count = 0
    for station, planned_s, dwell_s in zip(old.stations[1:-1], old.dwells_s, new.dwells_s, strict=True):
        bounds = options.dwell_bounds(given.network.stations[station], planned_s)
        count += not bounds.least_s - ROUNDING_S <= dwell_s <= bounds.most_s + ROUNDING_S
    return count


def gap_promises(given: Plans, new: Plans, options: Options, signalling_headway_s: float) -> list[Promise]:
    """Trains keep their order, and no gap falls under the signalling headway and the buffer, or under what it was."""
    gaps = list(_gaps(given, new))
    needed_s = signalling_headway_s + options.buffer_s
    too_short = sum(gap.after_s < min(gap.before_s, needed_s) - gap.tolerance_s for gap in gaps)
    return [
        _at_most("changes_of_order", 0, sum(gap.after_s < -gap.tolerance_s and gap.before_s >= 0 for gap in gaps)),
        Promise(
            "least_buffer_s",
            options.buffer_s,
            min((gap.before_s for gap in gaps), default=math.nan) - signalling_headway_s,
            min((gap.after_s for gap in gaps), default=math.nan) - signalling_headway_s,
            too_short == 0,
        ),
    ]


def _gaps(given: Plans, new: Plans) -> Iterator[_Gap]:
    """Between trains that follow each other at a section's end, and between opposing trains on single track."""
    network = given.scenario.network
    before, after = _uses(given), _uses(new)
    for place, uses in before.items():
        new_time_s = {(use.trip, use.lap): use.time_s for use in after[place]}
        for ahead, behind in pairwise(sorted(uses, key=lambda use: use.time_s)):
            after_s = new_time_s[behind.trip, behind.lap] - new_time_s[ahead.trip, ahead.lap]
            yield _Gap(behind.time_s - ahead.time_s, after_s, _tolerance_s(ahead, behind))
    for section in (section for section in network.sections if section.tracks == SINGLE):
        for end, other in ((section.start, section.end), (section.end, section.start)):
            arriving, leaving = _SectionEnd(other, end, at=end), _SectionEnd(end, other, at=end)
            yield from _meets(before[arriving], after[arriving], before[leaving], after[leaving])


def _meets(
    arrivals: Sequence[_Use], new_arrivals: Sequence[_Use], departures: Sequence[_Use], new_departures: Sequence[_Use]
) -> Iterator[_Gap]:
    """From the last arrival off a single track, to each departure of another train into it."""
    new_time_s = {(use.trip, use.lap): use.time_s for use in (*new_arrivals, *new_departures)}
    for departure in departures:
        earlier = [arrival for arrival in arrivals if arrival.time_s <= departure.time_s]
        if earlier:
            arrival = max(earlier, key=lambda use: use.time_s)
            after_s = new_time_s[departure.trip, departure.lap] - new_time_s[arrival.trip, arrival.lap]
            yield _Gap(departure.time_s - arrival.time_s, after_s, _tolerance_s(arrival, departure))


def _tolerance_s(one: _Use, other: _Use) -> float:
    return ROUNDING_S if one.is_stop and other.is_stop else PASSING_TOLERANCE_S


def _uses(plans: Plans) -> dict[_SectionEnd, list[_Use]]:
    entering: dict[Hop, list[_Use]] = defaultdict(list)
    leaving: dict[Hop, list[_Use]] = defaultdict(list)
    for times in map(plans.station_times, plans.scenario.timetable):
        stops = set(times.stop_indices)
        for index, hop in enumerate(pairwise(times.path)):
            entering[hop].append(_Use(times.trip, index, times.departures_s[index], index in stops))
            leaving[hop].append(_Use(times.trip, index, times.arrivals_s[index + 1], index + 1 in stops))
    uses = defaultdict(list)
    for origin, destination in entering:
        uses[_SectionEnd(origin, destination, at=origin)] = entering[origin, destination]
        uses[_SectionEnd(origin, destination, at=destination)] = leaving[origin, destination]
    return uses


def margin_promises(given: Plans, new: Plans, given_day: Result, new_day: Result, options: Options) -> list[Promise]:
    """A supplement or a recovery time may fall to what was asked for. One that was already less may not fall."""
    return [
        _margin("least_supplement_pct", options.least_supplement_pct, _supplements_pct(given), _supplements_pct(new)),
        _margin("least_recovery_s", options.least_recovery_s, _recoveries_s(given_day), _recoveries_s(new_day)),
    ]


def _margin(name: str, asked: float, before: Mapping[object, float], after: Mapping[object, float]) -> Promise:
    is_kept = all(value >= min(asked, before.get(key, asked)) - 10 * ROUNDING_S for key, value in after.items())
    return Promise(name, asked, min(before.values(), default=math.nan), min(after.values(), default=math.nan), is_kept)


def _supplements_pct(plans: Plans) -> dict[object, float]:
    supplements_pct: dict[object, float] = {}
    for trip in plans.scenario.timetable:
        for stop, running_time_s in enumerate(trip.running_times_s):
            min_time_s = plans.run(plans.pattern_of(trip), stop, plans.load_factor(trip)).min_time_s
            supplements_pct[trip.id, stop] = 100 * (running_time_s / min_time_s - 1)
    return supplements_pct


def _recoveries_s(day: Result) -> dict[object, float]:
    """Before each service trip that follows another: the layover, less the station's turnback time."""
    trips, stations = day.trips.sort_values(["train", "planned_departure_s"]), day.scenario.network.stations
    previous = trips.shift()
    follows = (trips["train"] == previous["train"]) & (trips["kind"] == "service") & (previous["kind"] == "service")
    turnbacks_s = trips["from"].map(lambda station: stations[station].turnback_s)
    recoveries_s = trips["planned_departure_s"] - previous["planned_arrival_s"] - turnbacks_s
    return dict(zip(trips["trip"][follows], recoveries_s[follows], strict=True))


def fleet_promise(given_day: Result, new_day: Result, most_trains: int) -> Promise:
    before, after = (day.summary["service"]["trains"] for day in (given_day, new_day))
    return _at_most("trains", most_trains, after, before)


def delay_promises(given_days: Sequence[Result], new_days: Sequence[Result], under_noise: bool) -> list[Promise]:
    """The day is no later than it was. Each figure is the mean over the days, which are paired by their seeds."""
    tolerance, suffix = (UNDER_NOISE, "_noisy_s") if under_noise else (UNDISTURBED, "_s")
    promises = []
    for name, tolerance_s in (("mean_delay", tolerance.mean_s), ("max_delay", tolerance.longest_s)):
        before_s = float(np.mean([day.summary["service"][f"{name}_s"] for day in given_days]))
        after_s = float(np.mean([day.summary["service"][f"{name}_s"] for day in new_days]))
        promises.append(_at_most(name + suffix, before_s + tolerance_s, after_s, before_s))
    return promises


def unchanged_promise(given: Scenario, new: Scenario) -> Promise:
    """Only times and driving have changed."""

    def fixed_parts(scenario: Scenario) -> list[object]:
        trips = sorted((trip.id, trip.stock, trip.load_factor, trip.train) for trip in scenario.timetable)
        names = ("network", "train", "stock", "supply", "passengers", "signalling", "operations", "tariff")
        return [trips, *(repr(getattr(scenario, name)) for name in names)]

    changed = sum(old != part for old, part in zip(fixed_parts(given), fixed_parts(new), strict=True))
    return _at_most("other_changes", 0, changed)
