"""The solutions of a window's earlier steps, for a step that repeats one of them.

In a regular timetable, the line looks the same again one headway later: other trains are at the same places, and ask
for the same powers. The voltages are then the same too, and need not be searched for again. Each step gets a key, which
is a hash of its inputs. The key only suggests voltages. `flow` uses them if they satisfy the step's own equations.

The hash takes every bit of the inputs. So a repeated step gets exactly the result that solving it would give.
"""

from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats, Ints
from linesim.power.circuit import Conductors
from linesim.power.inlining import inlined
from linesim.power.kirchhoff import Instant, node_count

SLOTS_PER_STEP = 8  # so that few keys share a slot
NO_STEP = -1
MIXER = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴ over the golden ratio, as in Fibonacci hashing
HALF_OF_BITS = np.uint64(32)


class Solutions(NamedTuple):
    step_in_slot: Ints  # a hash table
    key: Ints  # of each step
    voltage_v: Floats  # a row for each step, and a column for each node


def no_solutions(steps: int, instant: Instant) -> Solutions:
    return Solutions(
        step_in_slot=np.full(SLOTS_PER_STEP * steps, NO_STEP, dtype=np.int64),
        key=np.empty(steps, np.int64),
        voltage_v=np.empty((steps, len(instant.nodes))),
    )


@inlined
def key_of(conductors: Conductors, instant: Instant) -> int:
    """A hash of the trains' places, demands and limits, the substations in service, and the stores' energy.

    It does not matter which vehicle is at which place.
    """
    places = demands = auxiliaries = limits = supply = MIXER  # apart, so that the processor can work on them at once
    for at in range(conductors.fixed_nodes, node_count(instant)):
        train = instant.nodes[at]
        places, demands = _mixed(places, train.behind_a_per_v), _mixed(demands, train.demand_w)
        auxiliaries, limits = _mixed(auxiliaries, train.auxiliary_w), _mixed(limits, train.max_current_a)
    for index in range(len(instant.on_chain)):
        supply = _mixed(supply, instant.on_chain[index].last_a_per_v)
    for index in range(len(instant.live)):
        supply = _mixed(supply, instant.live[index])
    for index in range(len(instant.held_j)):
        supply = _mixed(supply, instant.held_j[index])
    return int(np.int64(places + demands + auxiliaries + limits + supply))


@inlined
def _mixed(key: np.uint64, value: float) -> np.uint64:
    product = (key ^ np.float64(value).view(np.uint64)) * MIXER
    return product ^ (product >> HALF_OF_BITS)


@inlined
def recall(solutions: Solutions, key: int, instant: Instant) -> bool:
    """Give the nodes the voltages of an earlier step with this key. Returns False if there is none."""
    step = solutions.step_in_slot[key % len(solutions.step_in_slot)]
    if step == NO_STEP or solutions.key[step] != key:
        return False
    for at in range(node_count(instant)):
        instant.nodes[at].voltage_v = solutions.voltage_v[step, at]
    return True


@inlined
def remember(solutions: Solutions, key: int, instant: Instant, step: int) -> None:
    solutions.step_in_slot[key % len(solutions.step_in_slot)] = step
    solutions.key[step] = key
    for at in range(node_count(instant)):
        solutions.voltage_v[step, at] = instant.nodes[at].voltage_v
