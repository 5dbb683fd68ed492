"""Sets the search up for one scenario, and gives the timetables that it proposes.

The power map is fitted and the shapes are computed once. Each proposal then starts from the given timetable, perhaps
with offsets, and stays within the planner's bounds from there.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from linesim.driving.runs import Runs
from linesim.model.directions import down_trips
from linesim.model.scenario import Scenario
from linesim.model.timetable import Call, Timetable
from linesim.operations.day import Day
from linesim.operations.planning.patterns import Plans
from linesim.results.result import Result
from linesim.studies.optimiser.events import Events, run_count
from linesim.studies.optimiser.options import Options
from linesim.studies.optimiser.periods import periods_of
from linesim.studies.optimiser.power_map.day_map import DayMap
from linesim.studies.optimiser.power_map.fit import fitted_to_supply
from linesim.studies.optimiser.power_map.shapes import Shapes
from linesim.studies.optimiser.search.groups import Group, attach, group_of, trips_that_move_together
from linesim.studies.optimiser.search.offsets import OffsetLimits, OffsetSearch, directions_share_rails, with_offsets
from linesim.studies.optimiser.search.retimer import Retimer
from linesim.studies.optimiser.search.separations import Margins, separations_of

LEAST_GAP_SHARE = 0.85  # of a headway plan's gaps, at the stations between its timing points
RUNS_IN_OFFSET_TRIALS = 30_000
SMALLER_OFFSETS_S = (60, 20)
LATE_S = 0.5
EVENTS_HELD_AROUND_A_DELAY = 3


def has_free_offset(scenario: Scenario, options: Options) -> bool:
    return scenario.is_headway_plan and options.max_shift_s is None


class Proposals:
    def __init__(self, day: Result, runs: Runs, options: Options, signalling_headway_s: float) -> None:
        """`day` is the given timetable, with no disturbance and the driving that the search should assume."""
        self._scenario = scenario = day.scenario
        self._runs, self._headway_s, self._late_calls = runs, signalling_headway_s, _late_calls(day)
        self.periods, self.down = periods_of(scenario.timetable), down_trips(scenario)
        self.no_offsets_s = (0,) * len(self.periods)
        self.may_have_offsets = not directions_share_rails(scenario)
        plans = Plans(scenario, runs)
        self.fit = fitted_to_supply(plans)
        self._shapes = Shapes(plans, self.fit.zones, options, _mean_load_factors(day))

    def split(self, offsets_s: tuple[int, ...], options: Options) -> Timetable:
        return self._retimer(offsets_s, options).split_running_times()

    def retimed(self, offsets_s: tuple[int, ...], options: Options, on_progress: Callable[[float], None]) -> Timetable:
        return self._retimer(offsets_s, options).anneal(on_progress)

    def offsets(self, options: Options, most_trains: int) -> Iterator[tuple[int, ...]]:
        """The best offsets first. A whole day can need more trains than its periods do, so safer ones follow."""
        retimer = self._retimer(self.no_offsets_s, options)
        retimer.split_running_times()
        search = OffsetSearch(self._scenario, self.periods, retimer.day_map, retimer.shifts_by_trip(), options.step_s)

        def costs_after_search_mj(offsets_s: tuple[int, ...]) -> list[float]:
            trial = self._retimer(offsets_s, replace(options, regular=False))
            trial.improve_quickly()
            # A period's trips are under way, on average, half a trip later than they start.
            edges_s = [(period.start_s + period.trips[0].end_s) / 2 for period in self.periods[1:]]
            return trial.day_map.costs_between_mj(edges_s)

        limits = OffsetLimits(most_trains)
        trials = RUNS_IN_OFFSET_TRIALS // run_count(self._scenario.timetable)
        if trials > 1:
            yield search.refined(search.best(limits), limits, trials, costs_after_search_mj)
        yield from map(search.best, (limits, OffsetLimits(most_trains - 1), OffsetLimits(0)))
        yield from (search.best(OffsetLimits(0, largest_s)) for largest_s in SMALLER_OFFSETS_S)

    def _retimer(self, offsets_s: tuple[int, ...], options: Options) -> Retimer:
        scenario = replace(self._scenario, timetable=with_offsets(self.periods, offsets_s, self.down))
        day, events = Day(Plans(scenario, self._runs)), Events(scenario.timetable)
        keeps_headways = has_free_offset(scenario, options)
        fixed_at = _timing_points(scenario) if keeps_headways else set()

        trip_of = {trip.id: trip for trip in scenario.timetable}
        groups = []
        for trips in trips_that_move_together(self.periods, options.regular):
            group = group_of([trip_of[trip.id] for trip in trips], scenario.network, self._shapes, options, fixed_at)
            self._hold_around_delays(group)
            groups.append(group)
        margins = Margins(
            self._headway_s + options.buffer_s, options.least_recovery_s, LEAST_GAP_SHARE if keeps_headways else 0.0
        )
        attach(separations_of(day, events, margins), groups, events, options)
        day_map = DayMap(scenario, day.duties, self.fit, self._shapes, options.objective)
        return Retimer(events, groups, day_map, options.step_s, scenario.seed)

    def _hold_around_delays(self, group: Group) -> None:
        """Where the given timetable already runs late, the map cannot tell what a move would do. So nothing moves."""
        for trip in group.trips:
            for stop in range(len(trip.stations)):
                if Call(trip.id, stop) in self._late_calls:
                    departure = 2 * stop  # the number of its event within the trip
                    held = slice(max(departure - EVENTS_HELD_AROUND_A_DELAY, 0), departure + EVENTS_HELD_AROUND_A_DELAY)
                    group.shift.least_s[held] = group.shift.most_s[held] = 0


def _timing_points(scenario: Scenario) -> set[str]:
    """The junctions, and the stations where trips start or end."""
    network = scenario.network
    ends = {trip.stations[end] for trip in scenario.timetable for end in (0, -1)}
    return ends | {station for station in network.stations if len(network.graph[station]) > 2}


def _late_calls(day: Result) -> set[Call]:
    """The stops that a train reaches late. A departure that a crowd delays is not a fault of the timetable."""
    stops = day.stops.assign(stop=day.stops.groupby("trip").cumcount())
    late = stops[stops["arrival_s"] > stops["planned_arrival_s"] + LATE_S]
    return set(map(Call, late["trip"], late["stop"]))


def _mean_load_factors(day: Result) -> Mapping[tuple[str, str], float]:
    """Between each two stops, to a tenth. Without a demand table, each trip's own load is used."""
    if day.scenario.passengers is None:
        return {}
    sections = day.tables["sections"]
    return dict(zip(zip(sections["from"], sections["to"], strict=True), sections["load_factor"].round(1), strict=True))
