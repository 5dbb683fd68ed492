"""One instant on a supply, solved by the flow kernel."""

import numpy as np

from linesim.power.feeder import Feeder
from linesim.power.loads import Loads


def settle(scenario, trains, auxiliary_kw=0.0, max_current_a=np.inf, start_s=0.0):
    """`trains` are each a hop or a track's index, a distance along it, and a demand in kW.

    With no `max_current_a`, low voltage cuts a share of their power.
    """
    hops = np.array([[_index(scenario.network, hop) for hop, _, _ in trains]], dtype=np.int64)
    offset_m, demand_w = (
        np.array([[train[at] * scale for train in trains]], dtype=float) for at, scale in ((1, 1), (2, 1e3))
    )
    auxiliary_w = np.minimum(np.maximum(demand_w, 0), auxiliary_kw * 1e3)
    rest = np.zeros_like(demand_w)
    loads = Loads._make([rest] * len(Loads._fields))._replace(
        traction_w=np.maximum(demand_w, 0) - auxiliary_w,
        regenerated_w=np.maximum(-demand_w, 0),
        auxiliary_w=auxiliary_w,
        track=hops,
        offset_m=offset_m,
        max_current_a=rest[0] + max_current_a,
        full_power_w=rest[0],
    )
    feeder = Feeder(scenario.network, scenario.supply, len(trains), scenario.timetable)
    return feeder.settle(start_s, np.arange(len(trains)), loads).flow


def _index(network, hop):
    return hop if isinstance(hop, int) else network.track_of[tuple(hop)].index


def on_track(network, track, position_m):
    """The hop and the distance along it, on a line with no branch."""
    near, far = next(hop for hop in network.up_hops if position_m <= network.position_m[hop[1]])
    if track == "up":
        return (near, far), position_m - network.position_m[near]
    return (far, near), network.position_m[far] - position_m
