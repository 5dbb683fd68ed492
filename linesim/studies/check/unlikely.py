"""Values of the trains, the timetable, the supply and the tariff that are legal but unlikely.

Most such values come from a wrong unit. So each test is on a ratio that stays in a narrow range over trams, metros and
suburban trains. The ranges are our own judgement, and are wide on purpose: a flag asks for a look, and stops nothing.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import networkx as nx
import numpy as np

from linesim.model.scenario import Scenario
from linesim.model.supply import Supply, Tariff
from linesim.model.train import ForceCurve, Train
from linesim.units import GRAVITY_MPS2, KILO, KMH
from linesim.wording.warning import WarningRecord, warning

RESISTANCE_AT_MPS = 80 * KMH
SHORTEST_DWELL_S, LONGEST_DWELL_S = 5.0, 1200.0
SLOWEST_RUN_MPS = 6 * KMH
SHORTEST_HEADWAY_S = 60.0
LEAST_DEPARTURES = 4  # for a median headway
FEEDING_M_PER_VOLT = 6.0  # about 5 km from a 750 V substation, and 10 km from one of 1,500 V
CURRENCIES_OF_LIKE_VALUE = ("EUR", "USD", "GBP", "CHF", "CAD", "AUD", "SGD", "$")


class Usual(NamedTuple):
    least: float
    most: float


USUAL = {  # by the kind of warning
    "unlikely-mass-per-length": Usual(0.7, 5),  # t/m
    "unlikely-passengers-per-length": Usual(1, 20),  # per m
    "unlikely-passenger-mass": Usual(45, 100),  # kg
    "unlikely-top-speed": Usual(35, 250),  # km/h
    "unlikely-acceleration": Usual(0.3, 2.2),  # m/s²
    "unlikely-braking": Usual(0.4, 2.5),  # m/s²
    "unlikely-power": Usual(3, 40),  # kW/t
    "unlikely-auxiliaries": Usual(0.05, 3),  # kW/t
    "unlikely-efficiency": Usual(60, 97),  # %
    "unlikely-rotating-mass": Usual(0, 25),  # %
    "unlikely-resistance": Usual(1.2, 20),  # N/kN
    "unlikely-line-current": Usual(50, 400),  # % of what full power needs
    "unlikely-rating": Usual(250, 20_000),  # kW
    "unlikely-regulation": Usual(1, 30),  # %
    "unlikely-rectifier-efficiency": Usual(90, 100),  # %
    "unlikely-voltage-spread": Usual(0, 10),  # %
    "unlikely-line-resistance": Usual(0.005, 0.3),  # ohm/km
    "unlikely-price": Usual(0.01, 1.5),  # per kWh, in CURRENCIES_OF_LIKE_VALUE
    "unlikely-price-spread": Usual(1, 10),  # the highest price over the lowest
}


def unlikely_values(scenario: Scenario) -> list[WarningRecord]:
    found: list[WarningRecord] = []
    volts = min(substation.no_load_v for substation in scenario.supply.substations)
    for stock in dict.fromkeys(trip.stock for trip in scenario.timetable):
        train = scenario.train_of(stock)
        found += _outside_usual(stock or train.name, _train_ratios(train, volts))
    found += _of_runs_and_dwells(scenario)
    found += _of_service(scenario)
    found += _of_supply(scenario.supply)
    found += _of_feeding_distance(scenario, volts)
    found += _outside_usual("tariff", _tariff_ratios(scenario.tariff))
    return found


def peak_power_w(curve: ForceCurve, max_speed_mps: float) -> float:
    speeds_mps = np.linspace(0, max_speed_mps, 401)
    return float((curve.at(speeds_mps) * speeds_mps).max())


def _outside_usual(place: str, ratios: dict[str, float]) -> Iterator[WarningRecord]:
    for kind, value in ratios.items():
        usual = USUAL[kind]
        if not usual.least <= value <= usual.most:
            yield warning(kind, place, value=float(f"{value:.3g}"), least=usual.least, most=usual.most)


def _train_ratios(train: Train, volts: float) -> dict[str, float]:
    mass_t, power_w = train.mass_kg / KILO, peak_power_w(train.traction, train.max_speed_mps)
    resistance_n = float(train.resistance_n(np.array(min(RESISTANCE_AT_MPS, train.max_speed_mps))))
    ratios = {
        "unlikely-top-speed": train.max_speed_mps / KMH,
        "unlikely-acceleration": max(train.traction.forces_n) / train.inertial_mass_kg,
        "unlikely-braking": max(*train.electric_brake.forces_n, train.service_brake_n) / train.inertial_mass_kg,
        "unlikely-power": power_w / KILO / mass_t,
        "unlikely-auxiliaries": train.auxiliary_w / KILO / mass_t,
        "unlikely-efficiency": 100 * train.traction_efficiency,
        "unlikely-rotating-mass": 100 * (train.rotating_mass_factor - 1),
        "unlikely-resistance": resistance_n / (mass_t * GRAVITY_MPS2),
    }
    if train.length_m:
        ratios["unlikely-mass-per-length"] = mass_t / train.length_m
    if train.capacity:
        ratios["unlikely-passenger-mass"] = train.passenger_mass_kg
    if train.capacity and train.length_m:
        ratios["unlikely-passengers-per-length"] = train.capacity / train.length_m
    if train.max_current_a and power_w:
        ratios["unlikely-line-current"] = 100 * train.max_current_a * volts / (power_w / train.traction_efficiency)
    return ratios


def _of_runs_and_dwells(scenario: Scenario) -> Iterator[WarningRecord]:
    """Each station and each run is named once, with the first trip that shows it."""
    network = scenario.network
    found: dict[tuple[str, str], WarningRecord] = {}
    # Of the trips that are alike, only the first is checked. Going backwards leaves that one in the dictionary.
    distinct = {(trip.stations, trip.running_times_s, trip.dwells_s): trip for trip in reversed(scenario.timetable)}
    for trip in reversed(distinct.values()):
        for station, dwell_s in zip(trip.stations[1:], trip.dwells_s, strict=False):
            if 0 < dwell_s < SHORTEST_DWELL_S or dwell_s > LONGEST_DWELL_S:
                name = network.stations[station].name
                found.setdefault(("dwell", station), warning("unlikely-dwell", name, trip=trip.id, dwell_s=dwell_s))
        for ends, time_s in zip(pairwise(trip.stations), trip.running_times_s, strict=True):
            speed_mps = network.distance_m(ends) / time_s
            if speed_mps < SLOWEST_RUN_MPS:
                record = warning("unlikely-slow-run", network.label(*ends), trip=trip.id, kmh=speed_mps / KMH)
                found.setdefault(("run", record.place), record)
    yield from found.values()


def _of_service(scenario: Scenario) -> Iterator[WarningRecord]:
    network = scenario.network
    starts_s = defaultdict(list)
    for trip in scenario.timetable:
        starts_s[trip.stations].append(trip.start_s)
    for stops, times_s in starts_s.items():
        if len(times_s) >= LEAST_DEPARTURES and (headway_s := median(np.diff(times_s))) < SHORTEST_HEADWAY_S:
            yield warning("unlikely-headway", network.label(stops[0], stops[-1]), headway_s=float(headway_s))
    served = {station for stops in starts_s for station in stops}
    for station in network.stations.values():
        if station.id not in served:
            yield warning("station-not-served", station.name)
    run_over = nx.DiGraph(hop for stops in starts_s for hop in pairwise(network.path_through(stops)))
    if nx.is_directed_acyclic_graph(run_over):
        yield warning("no-trip-returns")


def _of_supply(supply: Supply) -> Iterator[WarningRecord]:
    for substation in supply.substations:
        ratios = {
            "unlikely-rating": substation.rating_w / KILO,
            "unlikely-regulation": 100 * substation.droop_ohm * substation.rating_w / substation.no_load_v**2,
            "unlikely-rectifier-efficiency": 100 * substation.efficiency,
        }
        yield from _outside_usual(substation.id, ratios)
    volts = [substation.no_load_v for substation in supply.substations]
    ratios = {
        "unlikely-voltage-spread": 100 * (max(volts) / min(volts) - 1),
        "unlikely-line-resistance": supply.loop_ohm_per_m * KILO,
    }
    yield from _outside_usual("supply", ratios)


def _of_feeding_distance(scenario: Scenario, volts: float) -> Iterator[WarningRecord]:
    """Of the station that is furthest from any substation."""
    supply, network = scenario.supply, scenario.network
    fed_at = {substation.site.station for substation in supply.substations}
    distances_m = nx.multi_source_dijkstra_path_length(network.graph, fed_at, weight="length_m")
    furthest = max(distances_m, key=distances_m.__getitem__)
    longest_offset_m = max(abs(substation.site.offset_m) for substation in supply.substations)
    if distances_m[furthest] - longest_offset_m > FEEDING_M_PER_VOLT * volts:
        name = network.stations[furthest].name
        yield warning("unlikely-feeding-distance", name, km=distances_m[furthest] / KILO, volts=volts)


def _tariff_ratios(tariff: Tariff) -> dict[str, float]:
    prices = [tariff.price_per_kwh, *(period.price_per_kwh for period in tariff.periods)]
    ratios = {"unlikely-price-spread": max(prices) / min(prices)} if min(prices) > 0 else {}
    if tariff.currency.upper() in CURRENCIES_OF_LIKE_VALUE:
        ratios["unlikely-price"] = tariff.price_per_kwh
    return ratios
