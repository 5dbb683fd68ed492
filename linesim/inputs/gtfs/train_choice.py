"""The train that the import assumes.

The kind of train and its number of cars follow from the service: its speed, the spacing of its stations, its headway
and its `route_type`. Its performance is then the lowest that keeps the timetable. All values are typical ones.
"""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.gtfs.defaults import SHORTEST_DWELL_S
from linesim.inputs.gtfs.patterns import Pattern
from linesim.inputs.gtfs.services import RAILWAY_TYPES, TRAM_TYPES
from linesim.inputs.gtfs.times import LEAST_SUPPLEMENT, has_exact_times, least_times_s, stated_running_times_s
from linesim.inputs.scenario.formations import scaled
from linesim.inputs.stock.train_file import checked_train_keys, read_train_keys, train_of
from linesim.inputs.timetable.running_times import RunningTimes
from linesim.model.network import Network
from linesim.model.train import Train
from linesim.units import KMH
from linesim.version import FORMAT

TRIPS_WITH_ROOM = 0.95  # the share that must have time for short dwells and a small supplement
LONGEST_TRAIN_M = 1000
ROTATING_MASS_FACTOR = 1.08

TrainKeys = dict[str, Any]  # of a train file


class Car(NamedTuple):
    """An articulated tram or light rail vehicle counts as one car. The mass is at full load."""

    train_name: str
    mass_t: int
    length_m: float
    capacity: int


TRAM_CAR = Car("tram", 55, 32.0, 200)
LIGHT_RAIL_CAR = Car("light rail train", 60, 29.0, 200)
METRO_CAR = Car("metro train", 42, 18.5, 170)
SUBURBAN_CAR = Car("suburban train", 54, 23.0, 150)


class Formation(NamedTuple):
    car: Car
    cars: int


class Performance(NamedTuple):
    top_speed_kmh: int
    rate_mps2: float
    kw_per_t: int


PERFORMANCES = (
    Performance(80, 1.0, 11),
    Performance(100, 1.1, 13),
    Performance(120, 1.2, 16),
    Performance(160, 1.3, 18),
)


class Service(NamedTuple):
    speed_kmh: float  # from end to end, with the dwells
    spacing_m: float  # between stops
    headway_s: float  # at the busiest time and place
    route_types: frozenset[int | None]

    @property
    def is_light_rail(self) -> bool:
        return formation_for(self).car in (TRAM_CAR, LIGHT_RAIL_CAR)


def service_of(
    network: Network, patterns: Counter[Pattern], headway_s: float, route_types: frozenset[int | None]
) -> Service:
    distance_m = sum(count * network.distance_m(pattern.stations) for pattern, count in patterns.items())
    time_s = sum(count * pattern.journey_s for pattern, count in patterns.items())
    runs = sum(count * (len(pattern.stations) - 1) for pattern, count in patterns.items())
    return Service(distance_m / max(time_s, 1) / KMH, distance_m / runs, headway_s, route_types)


def formation_for(service: Service) -> Formation:
    """The kind of car, and how many. The manual has these rules as a table."""
    is_frequent = service.headway_s < 300
    if service.route_types <= TRAM_TYPES:
        if service.speed_kmh < 24 and service.spacing_m < 700:
            return Formation(TRAM_CAR, 1)
        if service.speed_kmh < 42 or service.spacing_m < 1200:
            return Formation(LIGHT_RAIL_CAR, 3 if service.spacing_m >= 1200 else 2)
        return Formation(METRO_CAR if service.headway_s < 600 else SUBURBAN_CAR, 4)
    if service.speed_kmh < 20 and service.spacing_m < 500:
        return Formation(TRAM_CAR, 1)
    if service.spacing_m >= 2500:
        return Formation(SUBURBAN_CAR, 6)
    if service.route_types <= RAILWAY_TYPES and not is_frequent:
        return Formation(SUBURBAN_CAR, 3)
    return Formation(METRO_CAR, 6 if is_frequent else 4)


def assumed_trains(service: Service, cars: int | None) -> list[TrainKeys]:
    """One for each of PERFORMANCES, the slowest first."""
    car, usual_cars = formation_for(service)
    if cars is not None and cars * car.length_m > LONGEST_TRAIN_M:
        raise InputError(f"--cars: {cars} cars of {car.length_m:g} m are longer than {LONGEST_TRAIN_M:,} m")
    return [_train_keys(car, cars or usual_cars, performance) for performance in PERFORMANCES]


def _train_keys(car: Car, cars: int, performance: Performance) -> TrainKeys:
    mass_t, length_m = cars * car.mass_t, cars * car.length_m
    force_kn = round(ROTATING_MASS_FACTOR * mass_t * performance.rate_mps2)
    power_kw = performance.kw_per_t * mass_t
    return {
        "format": FORMAT,
        "name": f"assumed {car.train_name}",
        "assumed": ["all"],
        "cars": cars,
        "mass_t": mass_t,
        "rotating_mass_factor": ROTATING_MASS_FACTOR,
        "length_m": length_m,
        "max_speed_kmh": performance.top_speed_kmh,
        "auxiliary_kw": round(0.4 * mass_t),
        "capacity": cars * car.capacity,
        "traction": {"max_force_kn": force_kn, "max_power_kw": power_kw, "efficiency": 0.88},
        "braking": {
            "max_force_kn": force_kn,
            "max_power_kw": round(1.6 * power_kw),
            "service_force_kn": force_kn,
            "efficiency": 0.88,
        },
        "resistance": {
            "a_n": 14 * mass_t,
            "b_n_per_mps": round(0.3 * mass_t),
            "c_n_per_mps2": round(3.2 + 0.08 * length_m, 1),
        },
    }


def given_train(path: Path, cars: int | None, findings: Findings) -> TrainKeys:
    """The keys of the user's train file or data sheet, scaled to `cars` if that is another number."""
    read = read_train_keys(path, findings, over={"cars": cars} if cars else None)
    file = checked_train_keys(read.keys, str(path), findings, read.places)
    findings.raise_any()
    assert file is not None
    keys = file.model_dump(exclude_unset=True, exclude_none=True)
    if cars and file.cars is None:
        findings.warn("cars-not-scaled", "--cars", file=path.name)
        keys["cars"] = cars
    elif cars and cars != file.cars:
        keys, estimated = scaled(file.model_dump(exclude_none=True), cars)
        keys |= {"cars": cars, "assumed": [*file.assumed, *estimated]}
    built(keys, path)  # only to raise its faults under the file's own name
    return keys


def built(keys: TrainKeys, path: Path = Path("train.toml")) -> Train:
    findings = Findings()
    train = train_of(keys, path, findings)
    findings.raise_any()
    assert train is not None
    return train


class _Fit(NamedTuple):
    """How well a train keeps a timetable, in trips."""

    too_fast: int  # from end to end
    inexact: int  # with exact times, one of which it cannot keep
    with_room: int


def slowest_that_fits(trains: Sequence[TrainKeys], network: Network, patterns: Counter[Pattern]) -> int:
    """The index of the first train that keeps all that the fastest keeps, and leaves nearly as many trips room."""
    best = _fit(RunningTimes(network, built(trains[-1])), patterns)
    for index, keys in enumerate(trains[:-1]):
        fit = _fit(RunningTimes(network, built(keys)), patterns)
        keeps_exact_times = best.inexact > 0 or fit.inexact == 0
        if fit.too_fast <= best.too_fast and keeps_exact_times and fit.with_room >= TRIPS_WITH_ROOM * best.with_room:
            return index
    return len(trains) - 1


def _fit(running_times: RunningTimes, patterns: Counter[Pattern]) -> _Fit:
    too_fast = inexact = with_room = 0
    for pattern, count in patterns.items():
        least_s = least_times_s(pattern, running_times)
        shortest_dwells_s = SHORTEST_DWELL_S * (len(pattern.stations) - 2)
        if pattern.journey_s < least_s.sum():
            too_fast += count
        if has_exact_times(pattern) and np.any(stated_running_times_s(pattern) < least_s):
            inexact += count
        if pattern.journey_s >= (1 + LEAST_SUPPLEMENT) * least_s.sum() + shortest_dwells_s:
            with_room += count
    return _Fit(too_fast, inexact, with_room)
