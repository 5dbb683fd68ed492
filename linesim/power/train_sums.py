"""The trains' powers, summed over the steps of a window.

A window has many values of each power, so one compiled pass finds all the sums that the ledger needs.
"""

from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats
from linesim.kernel import kernel
from linesim.power.feeder import ROUNDING_SHARE, Window
from linesim.power.loads import Loads


class TrainSums(NamedTuple):
    """An entry for each vehicle's column."""

    traction_w: Floats
    auxiliary_w: Floats
    stabled_w: Floats
    regenerated_w: Floats
    own_use_w: Floats  # regenerated, and used by the same train's auxiliaries and traction
    taken_w: Floats  # from the line
    given_w: Floats  # to the line
    unserved_w: Floats  # asked of the line, and not given by it
    refused_w: Floats  # offered to the line, and not taken by it


def train_sums(window: Window) -> TrainSums:
    sums = TrainSums._make(np.zeros((len(TrainSums._fields), len(window.vehicles))))
    unbanked_w = window.loads.regenerated_w
    if window.banks:
        unbanked_w = unbanked_w - np.maximum(window.banks.link_w, 0)
    _add_up(window.loads, unbanked_w, window.demand_w, window.flow.train_w, sums)
    return sums


@kernel
def _add_up(loads: Loads, unbanked_w: Floats, demand_w: Floats, train_w: Floats, sums: TrainSums) -> None:
    """`unbanked_w` is the regenerated power that the train's bank leaves."""
    for step in range(demand_w.shape[0]):
        for train in range(demand_w.shape[1]):
            traction_w, auxiliary_w = loads.traction_w[step, train], loads.auxiliary_w[step, train]
            sums.traction_w[train] += traction_w
            sums.auxiliary_w[train] += auxiliary_w
            sums.stabled_w[train] += loads.stabled_w[step, train]
            sums.regenerated_w[train] += loads.regenerated_w[step, train]
            sums.own_use_w[train] += min(max(unbanked_w[step, train], 0.0), auxiliary_w + traction_w)

            asked_w, got_w = demand_w[step, train], train_w[step, train]
            sums.taken_w[train] += max(got_w, 0.0)
            sums.given_w[train] += max(-got_w, 0.0)
            if abs(asked_w - got_w) > ROUNDING_SHARE * abs(asked_w):
                sums.unserved_w[train] += max(asked_w - got_w, 0.0)
                sums.refused_w[train] += max(got_w - asked_w, 0.0)
