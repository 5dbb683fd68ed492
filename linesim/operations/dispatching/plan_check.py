"""Meets and overtakes that the timetable plans where the track does not allow them.

The day still runs: one of the two trains waits. Only service trips are checked, at their planned times.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from linesim.model.network import SINGLE, Network
from linesim.operations.dispatching.itinerary import Itinerary, Step, itineraries_of
from linesim.operations.planning.duties import Duty
from linesim.operations.planning.fast_tracks import StationTimes
from linesim.operations.planning.patterns import Plans
from linesim.operations.signalling.gates import Layout, SharedTrack, needs_dispatcher
from linesim.wording.warning import WarningRecord, warning

OVERLAP_S = 1.0  # less than this is rounding


class _Passage(NamedTuple):
    """One trip's planned time on a stretch."""

    enters_s: float
    leaves_s: float
    trip: str
    place: str
    direction: Hashable = None


def track_warnings(trip_plans: Plans, duties: list[Duty]) -> Iterator[WarningRecord]:
    """There are none on plain double track."""
    scenario = trip_plans.scenario
    if not needs_dispatcher(scenario.network):
        return
    routes = dict.fromkeys(trip_plans.pattern_of(trip).route for duty in duties for trip in duty.trips)
    layout = Layout(scenario, routes)
    itineraries = itineraries_of(trip_plans, layout, duties)
    yield from _impossible_meets(trip_plans, itineraries)
    yield from _crowded_termini(scenario.network, duties)
    yield from _impossible_overtakes(trip_plans, layout)


def _impossible_meets(trip_plans: Plans, itineraries: Iterable[Itinerary]) -> Iterator[WarningRecord]:
    named: set[frozenset[str]] = set()
    for passages in _locks_by_rails(trip_plans, itineraries).values():
        for first, second in _overlapping(passages):
            trips = frozenset((first.trip, second.trip))
            if first.direction != second.direction and trips not in named:
                named.add(trips)
                yield _warning("meet-on-single-track", first, second)


def _locks_by_rails(trip_plans: Plans, itineraries: Iterable[Itinerary]) -> dict[Hashable, list[_Passage]]:
    network = trip_plans.scenario.network
    locks: dict[Hashable, list[_Passage]] = defaultdict(list)
    for vehicle in itineraries:
        for leg in (leg for leg in vehicle.legs if leg.trip.in_service):
            times = trip_plans.station_times(leg.trip)
            for entry in filter(vehicle.enters_single_track, leg.steps):
                steps = [vehicle.steps[step] for step in vehicle.single_track_from(entry)]
                for rails, passage in _locks_along(network, times, steps):
                    locks[rails].append(passage)
    return locks


def _locks_along(network: Network, times: StationTimes, steps: list[Step]) -> Iterator[tuple[Hashable, _Passage]]:
    """The rails of each step between two passing places. All are locked from when the trip leaves the first place."""
    gates = [step.gate for step in steps if step.gate is not None]
    start, end = gates[0].index, max(gates[-1].index, gates[-1].end_index)
    enters_s, place = times.departures_s[start], network.label(times.path[start], times.path[end])
    for step, gate in zip(steps, gates, strict=True):
        assert step.single is not None
        leaves_s = times.arrivals_s[gate.end_index] if gate.stretch else times.departures_s[gate.index]
        yield step.single.rails, _Passage(enters_s, leaves_s, times.trip, place, step.single.direction)


def _crowded_termini(network: Network, duties: Iterable[Duty]) -> Iterator[WarningRecord]:
    """Two trains that are planned to be together at a terminus with one platform, at the end of single track."""
    layovers: dict[str, list[_Passage]] = defaultdict(list)
    for duty in duties:
        for trip, next_trip, waits in duty.workings():
            station = network.stations[trip.stations[-1]]
            ends_single_track = network.is_terminus(station.id) and network.tracks_at(station.id) == {SINGLE}
            if trip.in_service and ends_single_track and station.platforms == 1:
                leaves_s = next_trip.start_s if next_trip and waits else trip.end_s
                layovers[station.id].append(_Passage(trip.end_s, leaves_s, trip.id, station.name))
    for at_terminus in layovers.values():
        for first, second in _overlapping(at_terminus):
            yield _warning("meet-at-one-platform", first, second)


def _impossible_overtakes(trip_plans: Plans, layout: Layout) -> Iterator[WarningRecord]:
    """Two trips that are planned to enter a stretch in one order, and to reach its end in the other."""
    network = trip_plans.scenario.network
    passages: dict[SharedTrack, list[_Passage]] = defaultdict(list)
    for trip in trip_plans.scenario.timetable:
        times = trip_plans.station_times(trip)
        for gate in layout.gates[trip_plans.pattern_of(trip).route]:
            # The time at a station that a train passes is only an estimate.
            if gate.stretch is not None and gate.index in times.stop_indices and gate.end_index in times.stop_indices:
                enters_s, leaves_s = times.departures_s[gate.index], times.arrivals_s[gate.end_index]
                place = network.label(gate.station, times.path[gate.end_index])
                passages[gate.stretch].append(_Passage(enters_s, leaves_s, trip.id, place))
    for on_stretch in passages.values():
        for first, second in pairwise(sorted(on_stretch)):
            if second.leaves_s < first.leaves_s - OVERLAP_S:
                yield _warning("overtake-on-one-track", first, second)


def _overlapping(passages: list[_Passage]) -> Iterator[tuple[_Passage, _Passage]]:
    """Each pair in which the second begins before the first has ended."""
    under_way: list[_Passage] = []
    for passage in sorted(passages, key=lambda passage: passage.enters_s):
        under_way = [earlier for earlier in under_way if earlier.leaves_s > passage.enters_s + OVERLAP_S]
        yield from ((earlier, passage) for earlier in under_way)
        under_way.append(passage)


def _warning(kind: str, first: _Passage, second: _Passage) -> WarningRecord:
    return warning(kind, first.place, first=first.trip, second=second.trip, time_s=second.enters_s)
