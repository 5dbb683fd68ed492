"""The supply's tables that say where on the line something happened: voltages, unserved energy and the trace."""

import numpy as np

from linesim.arrays import Floats, Ints
from linesim.model.network import Network
from linesim.model.scenario import Scenario
from linesim.power.trace import Trace
from linesim.power.voltages import BINS_PER_TRACK, UNSERVED_PERIOD_S, VoltageReadings
from linesim.results.columns import Columns, numbers, texts
from linesim.units import KILO, KMH, KWH


def voltages_table(network: Network, voltages: VoltageReadings) -> Columns:
    """A row for each bin of track in which a train was fed."""
    seen = track, bin_on_track = np.nonzero(np.isfinite(voltages.lowest_v))
    tracks = [network.tracks[index] for index in track]
    offset_m = (bin_on_track + 0.5) / BINS_PER_TRACK * np.array([each.length_m for each in tracks])
    return {
        "from": texts(each.origin for each in tracks),
        "to": texts(each.destination for each in tracks),
        "track": texts(network.direction_name(each.direction) for each in tracks),
        "offset_m": offset_m,
        "position_m": _position_m(network, track, offset_m),
        "min_v": voltages.lowest_v[seen],
        "max_v": voltages.highest_v[seen],
    }


def unserved_table(network: Network, voltages: VoltageReadings) -> Columns:
    periods = sorted(voltages.unserved_j)
    start_s = np.array([period.start_s for period in periods])
    return {
        "start_s": start_s,
        "end_s": start_s + UNSERVED_PERIOD_S,
        "from": texts(network.tracks[period.track].origin for period in periods),
        "to": texts(network.tracks[period.track].destination for period in periods),
        "unserved_kwh": numbers(voltages.unserved_j[period] for period in periods) / KWH,
    }


def trace_table(scenario: Scenario, windows: list[Trace], train_names: list[str]) -> Columns:
    trace = Trace._make(np.concatenate(parts) for parts in zip(*windows, strict=True))
    tracks = scenario.network.tracks
    directions = [scenario.network.direction_name(track.direction) for track in tracks]
    columns = {
        "time_s": trace.time_s,
        "train": texts(train_names)[trace.vehicle],
        "track": texts(directions)[trace.track],
        "position_m": _position_m(scenario.network, trace.track, trace.offset_m),
        "speed_kmh": np.maximum(trace.speed_mps, 0) / KMH,
        "demand_kw": trace.demand_w / KILO,
        "power_kw": trace.power_w / KILO,
        "voltage_v": trace.voltage_v if scenario.supply.model == "dc" else np.full(len(trace.time_s), np.nan),
        "from": texts(track.origin for track in tracks)[trace.track],
        "to": texts(track.destination for track in tracks)[trace.track],
    }
    if scenario.supply.onboard:
        columns["bank_v"] = trace.bank_v
    if not trace.is_running.all():
        columns["stabled"] = ~trace.is_running
    return columns


def _position_m(network: Network, track: Ints, offset_m: Floats) -> Floats:
    """The distance from the first station, of points at an offset along a track."""
    up_hops = set(network.up_hops)
    is_down = np.array([track.hop not in up_hops for track in network.tracks])
    near_m = np.array([min(network.position_m[end] for end in track.hop) for track in network.tracks])
    length_m = np.array([track.length_m for track in network.tracks])
    return np.asarray(near_m[track] + np.where(is_down[track], length_m[track] - offset_m, offset_m))
