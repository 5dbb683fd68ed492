"""What a feed cannot tell: dwells, turnback tracks, the load and a supply.

Every value here is assumed. Each is sized so that the feed's timetable can be worked.
"""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from linesim.inputs.network.assumed_substations import spacing_m
from linesim.model.network import Hop, Network, Station
from linesim.model.timetable import Trip
from linesim.model.train import Train
from linesim.units import HOUR_S, KILO

USUAL_DWELL_S, SHORTEST_DWELL_S = 25.0, 10.0
REOCCUPATION_S = 42.0  # from one default train's leaving a platform to the next one's stopping at it
TURNBACK_S, APPROACH_S, LONGEST_LAYOVER_S = 120.0, 120.0, 900.0
LOAD_FACTOR = 0.3  # the share of capacity aboard, as a mean over the day and the line
MOST_KW_AT_750_V = 3200.0  # a more powerful train gets 1,500 V
WH_PER_TONNE_KM = 75.0
REGULATION_PCT = 6.0
MOST_RATING_KW = 200_000
HEADWAYS_AVERAGED = 10
FEWEST_PLATFORMS, MOST_PLATFORMS = 2, 100


class Layover(NamedTuple):
    arrival_s: float
    departure_s: float  # infinite if the train's next trip is not known


class AssumedSupply(NamedTuple):
    nominal_v: int
    is_voltage_given: bool
    spacing_m: float  # between substations
    rating_kw: int

    @property
    def keys(self) -> dict[str, Any]:
        return {"nominal_v": self.nominal_v, "rating_kw": self.rating_kw, "regulation_pct": REGULATION_PCT}

    def stronger(self) -> "AssumedSupply":
        """With substations that are closer together and larger."""
        return self._replace(spacing_m=0.65 * self.spacing_m, rating_kw=_rating_kw(1.3 * self.rating_kw))


def _rating_kw(needed_kw: float) -> int:
    """Rounded up to whole megawatts."""
    return min(1000 * math.ceil(needed_kw / 1000), MOST_RATING_KW)


def busiest_headway_s(departures_s: dict[Hop, list[float]]) -> float:
    """The mean over the densest ten trains on any track, so that one close pair does not decide. At least 30 s."""
    headways_s = []
    for on_one_track_s in departures_s.values():
        times_s = np.sort(on_one_track_s)
        gaps = min(HEADWAYS_AVERAGED, len(times_s) - 1)
        if gaps:
            headways_s.append(float((times_s[gaps:] - times_s[:-gaps]).min()) / gaps)
    return max(min(headways_s, default=float(HOUR_S)), 30.0)


def usual_dwell_s(headway_s: float) -> float:
    return min(max(math.floor(headway_s - REOCCUPATION_S), SHORTEST_DWELL_S), USUAL_DWELL_S)


def with_turnbacks(network: Network, trips: list[Trip], dwell_s: float) -> list[Station]:
    """No turnback is longer than a block's shortest layover there, and there is a track for every train that waits."""
    layovers = _layovers(trips)
    stations = []
    for station in network.stations.values():
        here = layovers[station.id]
        turnback_s = min([TURNBACK_S, *(layover.departure_s - layover.arrival_s for layover in here)])
        platforms = min(max(_most_trains_at_once(here, turnback_s) + 1, FEWEST_PLATFORMS), MOST_PLATFORMS)
        stations.append(replace(station, dwell_s=dwell_s, turnback_s=turnback_s, platforms=platforms))
    return stations


def _layovers(trips: list[Trip]) -> defaultdict[str, list[Layover]]:
    """The layover after each trip, by station."""
    duties = defaultdict(list)
    for trip in trips:
        if trip.train:
            duties[trip.train].append(trip)
    next_start_s = {before.id: after.start_s for duty in duties.values() for before, after in pairwise(duty)}
    layovers = defaultdict(list)
    for trip in trips:
        layovers[trip.stations[-1]].append(Layover(trip.end_s, next_start_s.get(trip.id, math.inf)))
    return layovers


def _most_trains_at_once(layovers: list[Layover], turnback_s: float) -> int:
    """A train holds a track from its approach until it leaves. Before a long wait, it is stabled after its turnback."""
    taken_s, freed_s = [], []
    for layover in layovers:
        stays = layover.departure_s - layover.arrival_s <= turnback_s + LONGEST_LAYOVER_S
        taken_s.append(layover.arrival_s - APPROACH_S)
        freed_s.append(layover.departure_s if stays else layover.arrival_s + turnback_s)
    # As each train takes its track: how many have arrived so far, and how many of those have left.
    arrived = np.arange(1, len(layovers) + 1)
    left = np.sort(freed_s).searchsorted(np.sort(taken_s))
    return int((arrived - left).max(initial=0))


def supply_for(train: Train, headway_s: float, nominal_v: int | None) -> AssumedSupply:
    """A heavy service gets 1,500 V. A substation is rated for twice its mean load, and for at least one train."""
    mass_t = train.mass_kg / KILO
    train_kw = _peak_power_kw(train)
    is_heavy = train_kw > MOST_KW_AT_750_V or (headway_s < 150 and mass_t > 100)
    voltage_v = int(nominal_v or (1500 if is_heavy else 750))
    trains_per_hour = 2 * HOUR_S / headway_s  # both ways
    mean_kw = trains_per_hour * WH_PER_TONNE_KM * mass_t * spacing_m(voltage_v) / 1e6
    rating_kw = _rating_kw(max(2 * mean_kw, train_kw))
    return AssumedSupply(voltage_v, nominal_v is not None, spacing_m(voltage_v), rating_kw)


def _peak_power_kw(train: Train) -> float:
    """The most power at the wheels, at any speed."""
    speeds_mps = np.linspace(0, train.max_speed_mps, 50)
    force_n = np.interp(speeds_mps, train.traction.speeds_mps, train.traction.forces_n)
    return min(float((force_n * speeds_mps).max()), train.traction.max_power_w) / KILO
