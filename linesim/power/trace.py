"""The trace: what each train that is fed asks for and gets, in every step."""

from typing import NamedTuple

import numpy as np

from linesim.arrays import Flags, Floats, Ints
from linesim.power.feeder import Window


class Trace(NamedTuple):
    """An entry for each step of each train that is fed."""

    time_s: Floats
    vehicle: Ints
    track: Ints
    offset_m: Floats
    speed_mps: Floats
    demand_w: Floats
    power_w: Floats
    voltage_v: Floats
    bank_v: Floats
    is_running: Flags  # else it is stabled


def trace_of(window: Window, step_s: float) -> Trace:
    loads, flow = window.loads, window.flow
    fed = steps, columns = np.nonzero(loads.track >= 0)
    return Trace(
        time_s=window.start_s + steps * float(step_s),
        vehicle=window.vehicles[columns],
        track=loads.track[fed],
        offset_m=loads.offset_m[fed],
        speed_mps=loads.speed_mps[fed],
        demand_w=window.demand_w[fed],
        power_w=flow.train_w[fed],
        voltage_v=flow.train_v[fed],
        bank_v=window.banks.voltage_v[fed] if window.banks else np.zeros(len(steps)),
        is_running=window.is_running[fed],
    )
