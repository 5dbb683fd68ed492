"""One recorded day as the replay's script reads it. The values are in the units that the page shows."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from linesim.power.recording import Recording
from linesim.report.replay.geometry import geometry_of
from linesim.report.replay.packing import Packed, packed
from linesim.report.worst_delay import worst_delay
from linesim.results.columns import columns_of
from linesim.results.result import Result
from linesim.units import KILO, KMH, KWH

SHORTEST_DELAY_S = 0.5  # a shorter one would be shown as 0 s


class Moment(NamedTuple):
    """A time that a button jumps to."""

    time_s: float
    value: float
    vehicle: int | None = None


def day_data(name: str, result: Result, recording: Recording) -> dict[str, Any]:
    supply = result.scenario.supply
    has_voltages = supply.model == "dc"
    moments = {
        "voltage": _lowest_voltage(recording) if has_voltages else None,
        "peak": _highest_peak(recording),
        "delay": _worst_delay(result, recording.trains),
    }
    return {
        "name": name,
        "line": geometry_of(result.scenario),
        "trains": recording.trains,
        "trips": _trips(result, recording.trains),
        "band_v": [supply.band_min_v, supply.band_max_v] if has_voltages else None,
        "moments": {kind: moment._asdict() if moment else None for kind, moment in moments.items()},
        "tables": {
            "frames": _frames(recording, has_voltages),
            "sightings": _sightings(recording, has_voltages),
            "stops": _stops(result),
        },
    }


def _frames(recording: Recording, has_voltages: bool) -> dict[str, Packed]:
    """A column of the devices holds the first device's whole day, then the second's, and so on."""
    frames = recording.frames
    return {
        "time_s": packed(frames.time_s, decimals=3),
        "import_kw": packed(frames.import_w / KILO),
        "burnt_kw": packed(frames.burnt_w / KILO),
        "imported_kwh": packed(frames.imported_j / KWH),
        "burnt_kwh": packed(frames.burnt_j / KWH),
        "substation_kw": packed(frames.substation_w.T / KILO),
        "substation_v": packed(frames.substation_v.T if has_voltages else []),
        "store_kw": packed(frames.store_w.T / KILO),
        "store_kwh": packed(frames.store_j.T / KWH, decimals=2),
    }


def _sightings(recording: Recording, has_voltages: bool) -> dict[str, Packed]:
    """In the order of the vehicles, and for each vehicle in the order of time."""
    sightings = recording.sightings
    order = np.argsort(sightings.vehicle, kind="stable")
    return {
        "vehicle": packed(sightings.vehicle[order]),
        "frame": packed(sightings.frame[order]),
        "track": packed(sightings.track[order]),
        "offset_m": packed(sightings.offset_m[order]),
        "speed_kmh": packed(np.maximum(sightings.speed_mps[order], 0) / KMH, decimals=1),
        "activity": packed(sightings.activity[order]),
        "power_kw": packed(sightings.power_w[order] / KILO),
        "voltage_v": packed(sightings.voltage_v[order] if has_voltages else []),
        "burnt_kw": packed(sightings.burnt_w[order] / KILO),
    }


def _trips(result: Result, trains: list[str]) -> list[dict[str, Any]]:
    """Each trip has the rows of the stops table from `first_stop` to `last_stop`."""
    vehicle_of = {train: vehicle for vehicle, train in enumerate(trains)}
    rows_of = result.stops.groupby("trip", sort=False).indices
    return [
        {
            "name": trip,
            "vehicle": vehicle_of[train],
            "is_empty": kind == "empty",
            "first_stop": int(rows_of[trip][0]),
            "last_stop": int(rows_of[trip][-1]),
        }
        for trip, train, kind in result.trips[["trip", "train", "kind"]].itertuples(index=False)
    ]


def _stops(result: Result) -> dict[str, Packed]:
    stops = result.stops
    index_of = {station: index for index, station in enumerate(result.scenario.network.stations)}
    return {
        "station": packed(stops["station"].map(index_of)),
        "arrival_s": packed(stops["arrival_s"], decimals=3),
        "departure_s": packed(stops["departure_s"], decimals=3),
        "arrives_late_s": packed(_late_s(stops, "arrival_s")),
        "leaves_late_s": packed(_late_s(stops, "departure_s")),
    }


def _late_s(stops: pd.DataFrame, event: str) -> "pd.Series[float]":
    return stops[event] - stops[f"planned_{event}"]


def _lowest_voltage(recording: Recording) -> Moment:
    sightings = recording.sightings
    row = int(sightings.voltage_v.argmin())
    time_s = recording.frames.time_s.item(sightings.frame[row])
    return Moment(time_s, sightings.voltage_v.item(row), sightings.vehicle.item(row))


def _highest_peak(recording: Recording) -> Moment:
    frames = recording.frames
    row = int(frames.import_w.argmax())
    return Moment(frames.time_s.item(row), frames.import_w.item(row) / KILO)


def _worst_delay(result: Result, trains: list[str]) -> Moment | None:
    delay = worst_delay(columns_of(result.trips), columns_of(result.stops))
    return Moment(delay.time_s, delay.late_s, trains.index(delay.train)) if delay.late_s > SHORTEST_DELAY_S else None
