"""The power map of one day, with the weights that turn it into each objective.

For `energy`, every second has the same weight. For `cost`, a second's weight is its price. For `demand`, the busiest
quarters of an hour weigh most. For `peak`, the map gains some zones that cover the whole line. Each of those counts
only the power above a threshold, so it is a penalty on peaks.
"""

import math
from collections.abc import Sequence

import numpy as np

from linesim.arrays import Floats, Ints
from linesim.model.scenario import Scenario
from linesim.model.timetable import Trip
from linesim.operations.planning.duties import Duty
from linesim.power.tariff import DEMAND_MINUTES, prices_per_kwh
from linesim.studies.optimiser.events import DEPARTURES, run_changes_s
from linesim.studies.optimiser.power_map.costs import MapArrays, PlacedRuns, add_move_costs, add_runs
from linesim.studies.optimiser.power_map.fit import MEGAWATT_W, Fit
from linesim.studies.optimiser.power_map.shapes import BRAKING, Shapes, Singles
from linesim.units import HOUR_S, MINUTE_S

QUARTER_S = DEMAND_MINUTES * MINUTE_S
MARGIN_S = 2 * HOUR_S  # before and after the day, so that no shift or offset leaves the map
LEAST_WEIGHT = 0.1  # so that the seconds which do not set the objective still save energy
BUSY_QUARTER_WIDTH = 0.03  # a quarter's weight falls by e for each such share that it is under the busiest
PEAK_THRESHOLDS = (0.45, 0.65, 0.8, 0.92)  # shares of the present peak
PEAK_PENALTIES = (0.5, 2.0, 6.0, 15.0)
PEAK_BRAKING_SHARE = 0.7  # not all braking power reaches the trains that make a peak


class DayMap:
    """It starts with the auxiliaries alone, which stay where the plan has them."""

    def __init__(self, scenario: Scenario, duties: Sequence[Duty], fit: Fit, shapes: Shapes, objective: str) -> None:
        self._shapes, self._objective, self._zone_count = shapes, objective, len(fit.zone_factors)
        self._start_s = (scenario.timetable[0].start_s - MARGIN_S) // QUARTER_S * QUARTER_S
        end_s = max(trip.end_s for trip in scenario.timetable) + MARGIN_S
        seconds = QUARTER_S * math.ceil((end_s - self._start_s) / QUARTER_S)

        net_mw = self._auxiliaries_mw(scenario, duties, fit, seconds)
        zone_factor = fit.zone_factors
        self._table = shapes.table
        self._thresholds_mw = np.zeros(len(PEAK_THRESHOLDS))
        if objective == "peak":
            whole_line_mw = net_mw.sum(axis=0) / len(fit.zones.layer_sizes)  # each layer holds all the power once
            net_mw = np.vstack((net_mw, np.tile(whole_line_mw, (len(PEAK_THRESHOLDS), 1))))
            zone_factor = np.concatenate((zone_factor, PEAK_PENALTIES))
            self._table = self._table._replace(shares=_with_whole_line_shares(self._table.shares))
        self.arrays = MapArrays(
            net_mw=np.ascontiguousarray(net_mw, dtype=np.float32),
            zone_factor=zone_factor.astype(np.float32),
            weight=self._first_weights(scenario, seconds).astype(np.float32),
            own_per_mw=np.array([fit.powering.per_mw, fit.braking.per_mw], dtype=np.float32),
            own_per_mw2=np.array([fit.powering.per_mw2, fit.braking.per_mw2], dtype=np.float32),
        )

    def put_on(self, trip: Trip, shifts_s: Ints) -> float:
        """Add a trip with its events shifted. Returns by how much the map's cost has grown."""
        return add_runs(self.arrays, self._table, self._placed(trip, shifts_s), 1.0)

    def take_off(self, trip: Trip, shifts_s: Ints) -> float:
        return add_runs(self.arrays, self._table, self._placed(trip, shifts_s), -1.0)

    def add_move_costs(self, trip: Trip, shifts_s: Ints, allowed: Singles, costs: Singles) -> None:
        """See `costs.add_move_costs`. The trip must be off the map."""
        add_move_costs(self.arrays, self._table, self._placed(trip, shifts_s), allowed, costs)

    def costs_between_mj(self, edges_s: Sequence[float]) -> list[float]:
        """The zones' cost before the first of some times, from each to the next, and after the last."""
        by_second = self.arrays.weight * self._import_mw()
        return [float(part.sum(dtype=float)) for part in np.split(by_second, [self.second_of(s) for s in edges_s])]

    def second_of(self, time_s: float) -> int:
        return round(time_s - self._start_s)

    def update_objective(self) -> None:
        """Aim at the busiest quarters, or at the highest peaks, as they now are."""
        if self._objective == "demand":
            self._weigh_busiest_quarters()
        elif self._objective == "peak":
            self._move_peak_thresholds()

    def _weigh_busiest_quarters(self) -> None:
        quarters_mw = self._import_mw().reshape(-1, QUARTER_S).mean(axis=1)
        busy = np.exp((quarters_mw / quarters_mw.max() - 1) / BUSY_QUARTER_WIDTH)
        # Half of the old weights stay, so that load is not just passed back and forth between two quarters.
        self.arrays.weight[:] = (self.arrays.weight + LEAST_WEIGHT + np.repeat(busy, QUARTER_S)) / 2

    def _move_peak_thresholds(self) -> None:
        """Each whole-line zone holds the line's power less its threshold, so only the excess is positive."""
        above_mw = self.arrays.net_mw[self._zone_count :]
        peak_mw = above_mw[0].max() + self._thresholds_mw[0]
        thresholds_mw = peak_mw * np.array(PEAK_THRESHOLDS)
        above_mw += (self._thresholds_mw - thresholds_mw)[:, np.newaxis]
        self._thresholds_mw = thresholds_mw

    def _import_mw(self) -> Singles:
        """What the zones take in each second."""
        import_mw: Singles = self.arrays.zone_factor @ np.maximum(self.arrays.net_mw, 0)
        return import_mw

    def _placed(self, trip: Trip, shifts_s: Ints) -> PlacedRuns:
        choices = self._shapes.choices[trip.id]
        departure = np.rint(np.array(trip.departures_s[:-1]) - self._start_s).astype(np.int64) + shifts_s[DEPARTURES]
        return PlacedRuns(choices.family, choices.planned_shape + run_changes_s(shifts_s), departure)

    def _first_weights(self, scenario: Scenario, seconds: int) -> Floats:
        prices = prices_per_kwh(scenario.tariff, scenario.day, self._start_s + np.arange(seconds, dtype=float))
        if self._objective != "cost" or prices.max() <= 0:
            return np.ones(seconds)
        return np.asarray(np.maximum(prices / prices.max(), LEAST_WEIGHT))

    def _auxiliaries_mw(self, scenario: Scenario, duties: Sequence[Duty], fit: Fit, seconds: int) -> Floats:
        """By zone and second. A vehicle counts at a station from its arrival there to its arrival at the next."""
        steps_mw = np.zeros((seconds, self._zone_count))
        for duty in duties:
            auxiliary_mw = scenario.train_of(duty.stock).auxiliary_w / MEGAWATT_W
            for working in duty.workings():
                trip = working.trip
                end_s = working.next_trip.start_s if working.waits and working.next_trip else trip.end_s
                edges = np.clip([self.second_of(time_s) for time_s in (*trip.arrivals_s, end_s)], 0, seconds - 1)
                spread_mw = auxiliary_mw * np.array([fit.zones.at_station[station] for station in trip.stations])
                np.add.at(steps_mw, edges[:-1], spread_mw)
                np.subtract.at(steps_mw, edges[1:], spread_mw)
        return steps_mw.cumsum(axis=0).T


def _with_whole_line_shares(shares: Singles) -> Singles:
    whole_line = np.ones((len(shares), 2, len(PEAK_THRESHOLDS)), dtype=np.float32)
    whole_line[:, BRAKING] = PEAK_BRAKING_SHARE
    return np.concatenate((shares, whole_line), axis=2)
