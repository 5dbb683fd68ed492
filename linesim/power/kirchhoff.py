"""The circuit at one instant, and Kirchhoff's current law at each of its nodes.

The law says that the currents which leave a node add up to zero. For voltages that are only a guess they do not, and
their sum is the node's mismatch. `flow` changes the voltages until no mismatch is left.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats, Ints
from linesim.power.circuit import AXIS_ROUNDING_M, Conductors
from linesim.power.devices import Devices, Draw, inverter_draw, rectifier_draw, store_draw, train_draw
from linesim.power.inlining import inlined
from linesim.power.records import Index, records

LEAST_OHM = 1e-6  # between two things at one point


@dataclass
class Node:
    voltage_v: float
    mismatch_a: float  # the sum of the currents that leave it
    slope_a_per_v: float  # how the current of its devices changes with its voltage
    change_v: float  # Newton's step
    base_v: float  # the voltage that the step starts from
    # Only for a train:
    demand_w: float
    auxiliary_w: float
    max_current_a: float
    current_a: float
    behind_a_per_v: float  # the conductance to the node before it on its chain
    # Only during `elimination`:
    source_a: float
    to_start_a_per_v: float
    pivot_ohm: float


@dataclass
class ChainTrains:
    """The trains on a chain are the nodes from `first_node` up to, but not including, `stop_node`."""

    first_node: Index
    stop_node: Index
    last_a_per_v: float  # the conductance into the chain's end, from its last train or else from its start


class Demands(NamedTuple):
    """What a window asks of the supply: a row for each step, and a column for each train or substation."""

    axis_m: Floats
    demand_w: Floats  # negative when the train offers power
    auxiliary_w: Floats
    max_current_a: Floats  # the same in every step, so it has no rows
    live: Floats  # 1 for a substation in service, else 0


class Instant(NamedTuple):
    """The working memory of the solver, which every step uses again."""

    nodes: Sequence[Node]  # the fixed nodes, and then the trains in the order of the axis
    on_chain: Sequence[ChainTrains]
    train_order: Ints  # the trains' columns, in the order of the axis
    band: Floats  # the fixed nodes' matrix: band[i, k] is its entry in row i and column i + k
    live: Floats  # 1 for each substation in service, else 0
    held_j: Floats  # in each store
    step_s: float


def empty_instant(conductors: Conductors, devices: Devices, trains: int, held_j: Floats, step_s: float) -> Instant:
    return Instant(
        nodes=records(Node, conductors.fixed_nodes + trains),
        on_chain=records(ChainTrains, len(conductors.chains)),
        train_order=np.arange(trains, dtype=np.int64),
        band=np.zeros((conductors.fixed_nodes, conductors.bandwidth + 1)),
        live=np.ones(len(devices.substations)),
        held_j=held_j,
        step_s=float(step_s),
    )


@inlined
def node_count(instant: Instant) -> int:
    """How many nodes are in use. A train that is not fed has none."""
    return instant.on_chain[-1].stop_node


@inlined
def connect_trains(conductors: Conductors, instant: Instant, demands: Demands, step: int) -> None:
    """Give each train a node, and join it to its neighbours through the rail between them."""
    order, axis_m = instant.train_order, demands.axis_m[step]
    _insertion_sort(order, axis_m)
    placed = 0
    for index in range(len(conductors.chains)):
        chain, trains = conductors.chains[index], instant.on_chain[index]
        trains.first_node = conductors.fixed_nodes + placed
        behind_m = chain.start_m
        while placed < len(order) and axis_m[order[placed]] <= chain.end_m + AXIS_ROUNDING_M:
            train, node = order[placed], instant.nodes[conductors.fixed_nodes + placed]
            node.demand_w, node.auxiliary_w = demands.demand_w[step, train], demands.auxiliary_w[step, train]
            node.max_current_a = demands.max_current_a[train]
            node.behind_a_per_v = 1 / max((axis_m[train] - behind_m) * chain.ohm_per_m, LEAST_OHM)
            behind_m = axis_m[train]
            placed += 1
        trains.stop_node = conductors.fixed_nodes + placed
        trains.last_a_per_v = 1 / max((chain.end_m - behind_m) * chain.ohm_per_m, LEAST_OHM)


@inlined
def _insertion_sort(order: Ints, axis_m: Floats) -> None:
    """This sort is the quickest here, because the trains are nearly in order from the step before."""
    for unsorted in range(1, len(order)):
        train, place = order[unsorted], unsorted
        while place > 0 and axis_m[order[place - 1]] > axis_m[train]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = train


@inlined
def update_mismatches(conductors: Conductors, devices: Devices, instant: Instant) -> float:
    """Set each node's mismatch and slope for the present voltages. Returns the loss in the rails, in watts."""
    nodes = instant.nodes
    for index in range(conductors.fixed_nodes):
        nodes[index].mismatch_a = nodes[index].slope_a_per_v = 0.0
    _add_fixed_devices(devices, instant)
    loss_w = 0.0
    for index in range(len(conductors.chains)):
        chain, trains = conductors.chains[index], instant.on_chain[index]
        behind = nodes[chain.start_node]
        for at in range(trains.first_node, trains.stop_node):
            train = nodes[at]
            draw = train_draw(devices.trains, train.demand_w, train.auxiliary_w, train.max_current_a, train.voltage_v)
            train.current_a = train.mismatch_a = draw.current_a
            train.slope_a_per_v = draw.slope_a_per_v
            loss_w += _add_rail(behind, train, train.behind_a_per_v)
            behind = train
        loss_w += _add_rail(behind, nodes[chain.end_node], trains.last_a_per_v)
    return loss_w


@inlined
def _add_fixed_devices(devices: Devices, instant: Instant) -> None:
    for index in range(len(devices.substations)):
        substation = devices.substations[index]
        node = instant.nodes[substation.node]
        if instant.live[index]:
            _add_draw(node, rectifier_draw(substation, node.voltage_v))
            if node.voltage_v > substation.no_load_v:
                _add_draw(node, inverter_draw(substation, node.voltage_v))
    for index in range(len(devices.stores)):
        store = devices.stores[index]
        node = instant.nodes[store.node]
        _add_draw(node, store_draw(store, instant.held_j[index], instant.step_s, node.voltage_v))


@inlined
def _add_draw(node: Node, draw: Draw) -> None:
    node.mismatch_a += draw.current_a
    node.slope_a_per_v += draw.slope_a_per_v


@inlined
def _add_rail(one: Node, other: Node, conductance_a_per_v: float) -> float:
    """Add the current between two neighbouring nodes, by Ohm's law. Returns its loss in watts."""
    drop_v = one.voltage_v - other.voltage_v
    current_a = drop_v * conductance_a_per_v
    one.mismatch_a += current_a
    other.mismatch_a -= current_a
    return drop_v * current_a
