"""The most current that a train may draw from the line.

A train's data may give that current. Otherwise it is the current that full power needs at the voltage where the limit
starts, so that the train is never limited above that voltage. `devices.train_draw` lowers the limit with the voltage.
"""

from functools import lru_cache

import numpy as np

from linesim.arrays import Floats
from linesim.model.train import Train

SPEEDS_TRIED = 1001


@lru_cache(maxsize=256)
def full_power_w(train: Train) -> float:
    """What the motors draw at the highest power of their curve, plus the auxiliaries."""
    corners_mps = np.minimum(train.traction.speeds_mps, train.max_speed_mps)
    speeds_mps = np.concatenate((corners_mps, np.linspace(0, train.max_speed_mps, SPEEDS_TRIED)))
    wheel_w = float((train.traction.at(speeds_mps) * speeds_mps).max())
    return wheel_w / train.traction_efficiency + train.auxiliary_w


def max_current_a(given_a: Floats, needed_w: Floats, limit_start_v: float) -> Floats:
    """For each train, its own limit, or else the current that its `full_power_w` needs. 0 means that it gives none."""
    return np.where(given_a > 0, given_a, needed_w / limit_start_v)
