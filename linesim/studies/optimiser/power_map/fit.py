"""Fits the power map to the line's own supply.

Some minutes of the day are solved by the real supply model, with each trip moved by a random time so that trains meet
in many ways. The line's net import in each second is then regressed on what the map can see. With p the power of one
train's motors, in MW:

    import = sum over zones of k * max(net power, 0) + sum over trains of (a * p + b * p²) + c * auxiliaries

There are two layers of zones, each with its own k. The wide layer says how far braking energy can travel, and the
narrow layer stands for what is lost on the way. Powering and braking trains have their own a and b, which stand for
the other losses, and for what stores and inverters recover. Several reaches are tried, and the best pair is kept.
"""

from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats
from linesim.driving.movement import Movement
from linesim.model.network import Network
from linesim.model.timetable import Trip
from linesim.operations.planning.patterns import Plans
from linesim.power.feeder import Feeder, Window
from linesim.power.loads import sample_loads
from linesim.studies.optimiser.power_map.zones import Zones
from linesim.units import KILO

MEGAWATT_W = KILO * KILO
NARROW_REACHES_M = (2.5e3, 4e3, 6e3, 9e3)
WIDE_REACHES_M = (6e3, 9e3, 12e3, 16e3, 22e3, 30e3, 50e3)
MOST_RANDOM_MOVE_S = 60
SAMPLES, SAMPLE_S = 12, 300
# On a quiet line some terms cannot be told apart. This pulls the fit towards a lossless map (ridge regression).
RIDGE = 1e-4
LEAST_WIDE_FACTOR = 0.05


class OwnCost(NamedTuple):
    """The terms a and b, for the motors of one train."""

    per_mw: float
    per_mw2: float


@dataclass(frozen=True)
class Fit:
    zones: Zones
    zone_factors: Floats  # k, for each zone
    powering: OwnCost
    braking: OwnCost
    error_mw: float  # root mean square, over the sampled seconds


class _Regression(NamedTuple):
    layer_factors: tuple[float, float]  # k, for the narrow layer and the wide one
    powering: OwnCost
    braking: OwnCost
    error_mw: float


def fitted_to_supply(plans: Plans) -> Fit:
    scenario = plans.scenario
    timetable = scenario.timetable
    feeder = Feeder(scenario.network, replace(scenario.supply, step_s=1.0), len(timetable), timetable)
    sampled = np.unique(np.linspace(0, len(timetable) - 1, SAMPLES).astype(int))
    random = np.random.default_rng(0)
    windows = [_solved_window(plans, feeder, random, timetable[index].start_s) for index in sampled]
    import_mw = np.concatenate([_net_import_mw(feeder, window) for window in windows])
    return _best_fit(scenario.network, windows, import_mw)


def _best_fit(network: Network, windows: list[Window], import_mw: Floats) -> Fit:
    """Of all the pairs of a narrow reach and a wide one, the pair whose regression has the least error."""
    own_terms = np.vstack([_own_terms(window) for window in windows])
    positive_mw = {}
    for reach_m in {*NARROW_REACHES_M, *WIDE_REACHES_M}:
        zones = Zones(network, reach_m)
        positive_mw[reach_m] = np.concatenate([_positive_part_mw(zones, window) for window in windows])
    regressions = {}
    for narrow_m, wide_m in product(NARROW_REACHES_M, WIDE_REACHES_M):
        if narrow_m < wide_m:
            regressions[narrow_m, wide_m] = _regression(
                positive_mw[narrow_m], positive_mw[wide_m], own_terms, import_mw
            )

    reaches_m = min(regressions, key=lambda pair: regressions[pair].error_mw)
    best, zones = regressions[reaches_m], Zones(network, *reaches_m)
    return Fit(zones, np.repeat(best.layer_factors, zones.layer_sizes), best.powering, best.braking, best.error_mw)


def _solved_window(plans: Plans, feeder: Feeder, random: np.random.Generator, start_s: float) -> Window:
    """The supply's answer to the trips under way, each driven as planned but at a slightly other time."""
    trips = [trip for trip in plans.scenario.timetable if trip.start_s < start_s + SAMPLE_S and trip.end_s > start_s]
    movements = []
    for vehicle, trip in enumerate(trips):
        moved = trip.shifted(random.uniform(-MOST_RANDOM_MOVE_S, MOST_RANDOM_MOVE_S))
        movements += _planned_movements(plans, vehicle, moved, start_s)
    columns = {vehicle: vehicle for vehicle in range(len(trips))}
    return feeder.settle(start_s, np.arange(len(trips)), sample_loads(movements, columns, start_s, 1.0, SAMPLE_S))


def _planned_movements(plans: Plans, vehicle: int, trip: Trip, start_s: float) -> list[Movement]:
    pattern, movements = plans.pattern_of(trip), []
    for stop in range(len(trip.stations) - 1):
        leaves_s, leaves_next_s = trip.departures_s[stop : stop + 2]
        if leaves_s < start_s + SAMPLE_S and leaves_next_s > start_s:
            profile = plans.planned(trip, stop).profile
            movements.append(
                Movement(vehicle, pattern.train, pattern.route, pattern.stops_m[stop], profile, leaves_s, leaves_next_s)
            )
    return movements


def _net_import_mw(feeder: Feeder, window: Window) -> Floats:
    """Energy that goes into a wayside store counts as saved, and energy that a train is denied counts as imported."""
    flow = window.flow
    store_efficiency = np.array([store.efficiency for store in feeder.supply.wayside])
    net_w = flow.rectifier_w @ (1 / feeder.substation_efficiency) - flow.inverter_w @ feeder.inverter_efficiency
    net_w += np.maximum(-flow.store_w, 0).sum(axis=1) - np.maximum(flow.store_w, 0) @ store_efficiency**2
    net_w += np.maximum(window.shortfall_w(), 0).sum(axis=1)
    return np.asarray(net_w / MEGAWATT_W)


def _own_terms(window: Window) -> Floats:
    """A row for each second, with the sums of p and p² for powering, the same for braking, and the auxiliaries."""
    auxiliary_mw = window.loads.auxiliary_w / MEGAWATT_W
    motors_mw = window.demand_w / MEGAWATT_W - auxiliary_mw
    powering_mw, braking_mw = np.maximum(motors_mw, 0), np.minimum(motors_mw, 0)
    terms = (powering_mw, powering_mw**2, braking_mw, braking_mw**2, auxiliary_mw)
    return np.column_stack([term.sum(axis=1) for term in terms])


def _positive_part_mw(zones: Zones, window: Window) -> Floats:
    """For each second, the sum of the zones whose net power is positive."""
    loads = window.loads
    fed = loads.track >= 0
    seconds, _ = np.nonzero(fed)
    spread_mw = zones.on_track(loads.track[fed], loads.offset_m[fed]) * window.demand_w[fed][:, np.newaxis] / MEGAWATT_W
    net_mw = np.column_stack([np.bincount(seconds, zone_mw, minlength=SAMPLE_S) for zone_mw in spread_mw.T])
    return np.asarray(np.maximum(net_mw, 0).sum(axis=1))


def _regression(narrow_mw: Floats, wide_mw: Floats, own_terms: Floats, import_mw: Floats) -> _Regression:
    """It finds how each factor differs from that of a lossless map, which has only the wide layer, with k = 1."""
    terms = np.column_stack((narrow_mw, wide_mw, own_terms))
    beyond_lossless_mw = import_mw - wide_mw
    products = terms.T @ terms
    ridge = np.diag(RIDGE * np.diag(products) + 1e-9)
    factors = np.linalg.solve(products + ridge, terms.T @ beyond_lossless_mw)
    narrow_k, extra_wide_k, powering_a, powering_b, braking_a, braking_b, _ = factors.tolist()
    return _Regression(
        layer_factors=(max(narrow_k, 0.0), max(1 + extra_wide_k, LEAST_WIDE_FACTOR)),
        powering=OwnCost(powering_a, powering_b),
        braking=OwnCost(braking_a, braking_b),
        error_mw=float(np.sqrt(np.mean((terms @ factors - beyond_lossless_mw) ** 2))),
    )
