"""The mean useful voltage of the whole day, of the worst trip, and of the worst zone in the peak hour."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from linesim.model.network import Network
from linesim.power.useful_voltage import Drawn, UsefulVoltage
from linesim.results.columns import Columns
from linesim.units import HOUR_S, MINUTE_S


def useful_voltage_summary(
    useful: UsefulVoltage, start_s: float, network: Network, trips: Columns, train_names: list[str]
) -> dict[str, Any]:
    """Keys of the summary's `voltage_v`. There is no mean if no train drew traction power from the line."""
    by_minute = useful.by_minute()
    if not by_minute.current_a.any():
        return {"mean_useful": None}
    return {
        "mean_useful": float(by_minute.power_w.sum() / by_minute.current_a.sum()),
        **_worst_trip(by_minute, start_s, trips, train_names),
        **_worst_zone(useful, network),
    }


def _worst_trip(by_minute: Drawn, start_s: float, trips: Columns, train_names: list[str]) -> dict[str, Any]:
    """A trip has its vehicle's readings from the minute of its departure to the minute of its arrival."""
    vehicle_of = {train: vehicle for vehicle, train in enumerate(train_names)}
    vehicle = np.array([vehicle_of[train] for train in trips["train"]])
    first = ((trips["departure_s"] - start_s) // MINUTE_S).astype(int)
    stop = np.ceil((trips["arrival_s"] - start_s) / MINUTE_S).astype(int)
    so_far = (np.pad(values.cumsum(axis=0), ((1, 0), (0, 0))) for values in by_minute)
    power_w, current_a = (sums[stop, vehicle] - sums[first, vehicle] for sums in so_far)
    voltage_v = np.divide(power_w, current_a, out=np.full(len(vehicle), np.inf), where=current_a > 0)
    worst = int(voltage_v.argmin())
    return {"mean_useful_train": float(voltage_v[worst]), "mean_useful_trip": trips["trip"][worst]}


def _worst_zone(useful: UsefulVoltage, network: Network) -> dict[str, Any]:
    """A zone is a section with all its tracks.

    The peak hour is the clock hour with the most traction energy. Of equal hours, it is the first.
    """
    power_by_hour_w = {hour: drawn.power_w.sum() for hour, drawn in useful.by_hour.items()}
    peak_w = max(power_by_hour_w.values())
    peak_hour = min(hour for hour, power_w in power_by_hour_w.items() if math.isclose(power_w, peak_w))
    drawn = useful.by_hour[peak_hour]
    tracks_of_zone = defaultdict(list)
    for track in network.tracks:
        if drawn.current_a[track.index]:
            tracks_of_zone[track.section.start, track.section.end].append(track.index)
    voltage_v = {zone: drawn.power_w[its].sum() / drawn.current_a[its].sum() for zone, its in tracks_of_zone.items()}
    worst = min(voltage_v, key=voltage_v.__getitem__)
    return {
        "mean_useful_zone": float(voltage_v[worst]),
        "mean_useful_between": list(worst),
        "mean_useful_hour_s": float(peak_hour * HOUR_S),
    }
