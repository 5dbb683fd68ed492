"""Motion between the points of a profile, where the acceleration is constant.

A day asks these questions several hundred thousand times, so they are compiled.
"""

import math

from linesim.arrays import Floats
from linesim.kernel import helper, kernel


@kernel
def state_at(position_m: Floats, speed_mps: Floats, time_s: Floats, at_s: float) -> tuple[float, float]:
    """Position and speed at a time. The speed is linear in time within an interval."""
    if at_s >= time_s[-1]:
        return position_m[-1], speed_mps[-1]
    i = interval_from(time_s, at_s)
    gone_s = at_s - time_s[i]
    now_mps = speed_mps[i] + (speed_mps[i + 1] - speed_mps[i]) * gone_s / (time_s[i + 1] - time_s[i])
    return position_m[i] + gone_s * (speed_mps[i] + now_mps) / 2, now_mps


@kernel
def time_at(position_m: Floats, speed_mps: Floats, time_s: Floats, at_m: float) -> float:
    """The time at a position. The square of the speed is linear in position within an interval."""
    if at_m >= position_m[-1]:
        return float(time_s[-1])
    if at_m <= position_m[0]:
        return 0.0
    i = interval_from(position_m, at_m)
    while position_m[i] == at_m:  # a train may stand there, and the time is that of its arrival
        i -= 1
    near_mps, far_mps, gone_m = speed_mps[i], speed_mps[i + 1], at_m - position_m[i]
    share = gone_m / (position_m[i + 1] - position_m[i])
    here_mps = math.sqrt(max(near_mps * near_mps + share * (far_mps * far_mps - near_mps * near_mps), 0.0))
    return float(time_s[i] + 2 * gone_m / (near_mps + here_mps))


@helper
def interval_from(points: Floats, value: float) -> int:
    """The last interval that starts at or before a value, by bisection. Before all points, it is the first."""
    first, last = 0, len(points) - 2
    while first < last:
        middle = (first + last + 1) // 2
        if points[middle] <= value:
            first = middle
        else:
            last = middle - 1
    return first
