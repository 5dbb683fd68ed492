"""The DC flow: Kirchhoff's laws for each step, by Newton's method.

Constant-power loads give the equations false solutions. The one that is reached continuously from no load is the
highest, so each step starts above it and descends the circuit's potential (its co-content) to the first minimum.
"""

from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats, Ints
from linesim.kernel import helper, kernel
from linesim.power.circuit import Chains
from linesim.power.devices import (
    DISCHARGE_BELOW,
    NO_LOAD,
    Devices,
    Flow,
    inverter_current,
    rectifier_current,
    store_current,
    store_powers,
    stored,
    train_current,
)

SOLVED = -1
LEAST_OHM = 1e-6  # between two things at one point
TOLERANCE_A = 1e-4
MOST_ITERATIONS = 5000
LONGEST_STEP = 0.25  # of the no-load voltage
# Rows of Work.nodes. The fixed nodes come first, and then the trains in circuit order.
VOLTAGE, BASE, CHANGE, MISMATCH, SLOPE, CURRENT, DEMAND, AUXILIARY, PIVOT, TO_START = range(10)


class Work(NamedTuple):
    """One step's circuit."""

    nodes: Floats
    before: Floats  # the conductance from each train to the node before it
    last: Floats  # the conductance into each chain's end node
    first_train: Ints  # of each chain, and one more
    band: Floats


@helper
def _connect(chains: Chains, axis: Floats, order: Ints, work: Work) -> int:
    """Sort the trains, which are nearly in order from the step before, and join them up. Returns the node count."""
    for i in range(1, len(order)):
        train, j = order[i], i
        while j > 0 and axis[order[j - 1]] > axis[train]:
            order[j] = order[j - 1]
            j -= 1
        order[j] = train
    i = 0
    for chain in range(len(chains.start_m)):
        work.first_train[chain], at = chains.nodes + i, chains.start_m[chain]
        while i < len(order) and axis[order[i]] <= chains.end_m[chain] + 1e-3:
            work.before[chains.nodes + i] = 1 / max((axis[order[i]] - at) * chains.ohm_per_m, LEAST_OHM)
            at = axis[order[i]]
            i += 1
        work.last[chain] = 1 / max((chains.end_m[chain] - at) * chains.ohm_per_m, LEAST_OHM)
    work.first_train[len(chains.start_m)] = chains.nodes + i
    return chains.nodes + i


@helper
def _evaluate(chains: Chains, devices: Devices, live: Floats, held: Floats, step: float, work: Work) -> float:
    """Each node's net outflow, and the slope of what its devices take. Returns the line loss."""
    nodes = work.nodes
    for node in range(chains.nodes):
        nodes[MISMATCH, node], nodes[SLOPE, node] = 0.0, 0.0
    for k in range(len(live)):
        node = devices.substation_nodes[k]
        current, slope = rectifier_current(devices.substations, k, nodes[VOLTAGE, node])
        if slope == 0:
            current, slope = inverter_current(devices.substations, k, nodes[VOLTAGE, node])
        nodes[MISMATCH, node] += live[k] * current
        nodes[SLOPE, node] += live[k] * slope
    for k in range(len(held)):
        node = devices.store_nodes[k]
        current, slope = store_current(devices.stores, k, held[k], step, nodes[VOLTAGE, node])
        nodes[MISMATCH, node] += current
        nodes[SLOPE, node] += slope
    loss = 0.0
    for chain in range(len(chains.start_m)):
        previous, end = chains.start_node[chain], chains.end_node[chain]
        for node in range(work.first_train[chain], work.first_train[chain + 1]):
            current, nodes[SLOPE, node] = train_current(
                devices, nodes[DEMAND, node], nodes[AUXILIARY, node], nodes[VOLTAGE, node]
            )
            drop = nodes[VOLTAGE, previous] - nodes[VOLTAGE, node]
            nodes[MISMATCH, previous] += drop * work.before[node]
            nodes[CURRENT, node], nodes[MISMATCH, node] = current, current - drop * work.before[node]
            loss += drop * drop * work.before[node]
            previous = node
        drop = nodes[VOLTAGE, previous] - nodes[VOLTAGE, end]
        nodes[MISMATCH, previous] += drop * work.last[chain]
        nodes[MISMATCH, end] -= drop * work.last[chain]
        loss += drop * drop * work.last[chain]
    return loss


@helper
def _condense(chains: Chains, work: Work) -> bool:
    """Eliminate the trains, leaving the fixed nodes' banded system. False if the matrix is not positive definite."""
    nodes, band = work.nodes, work.band
    for node in range(chains.nodes):
        band[node, 0], nodes[CHANGE, node] = nodes[SLOPE, node], -nodes[MISMATCH, node]
        for k in range(1, chains.bandwidth + 1):
            band[node, k] = 0.0
    for chain in range(len(chains.start_m)):
        start, end = chains.start_node[chain], chains.end_node[chain]
        first, stop = work.first_train[chain], work.first_train[chain + 1]
        to_start = work.before[first] if first < stop else work.last[chain]
        shunt, source = 0.0, 0.0  # handed on to the next node by each star-to-delta step
        for node in range(first, stop):
            onward = work.before[node + 1] if node + 1 < stop else work.last[chain]
            shunt, source = shunt + nodes[SLOPE, node], source - nodes[MISMATCH, node]
            if to_start + onward + shunt <= 0:
                return False
            pivot = 1 / (to_start + onward + shunt)
            nodes[PIVOT, node], nodes[TO_START, node], nodes[CHANGE, node] = pivot, to_start, source
            band[start, 0] += to_start * pivot * shunt
            nodes[CHANGE, start] += to_start * pivot * source
            to_start, shunt, source = to_start * onward * pivot, shunt * onward * pivot, source * onward * pivot
        band[start, 0] += to_start
        band[end, 0] += to_start + shunt
        band[min(start, end), abs(start - end)] -= to_start
        nodes[CHANGE, end] += source
    return True


@helper
def _newton_step(chains: Chains, work: Work) -> bool:
    """Leave the step in CHANGE. False if the matrix is not positive definite."""
    if not _condense(chains, work):
        return False
    nodes, band = work.nodes, work.band
    for node in range(chains.nodes):
        if band[node, 0] <= 1e-7:
            return False
        band[node, 0] = 1 / band[node, 0]
        reach = min(chains.bandwidth, chains.nodes - 1 - node)
        for k in range(1, reach + 1):
            factor = band[node, k] * band[node, 0]
            nodes[CHANGE, node + k] -= factor * nodes[CHANGE, node]
            for j in range(k, reach + 1):
                band[node + k, j - k] -= factor * band[node, j]
    for node in range(chains.nodes - 1, -1, -1):
        for k in range(1, min(chains.bandwidth, chains.nodes - 1 - node) + 1):
            nodes[CHANGE, node] -= band[node, k] * nodes[CHANGE, node + k]
        nodes[CHANGE, node] *= band[node, 0]
    for chain in range(len(chains.start_m)):
        at_start = nodes[CHANGE, chains.start_node[chain]]
        from_next = work.last[chain] * nodes[CHANGE, chains.end_node[chain]]
        for node in range(work.first_train[chain + 1] - 1, work.first_train[chain] - 1, -1):
            nodes[CHANGE, node] = (nodes[CHANGE, node] + nodes[TO_START, node] * at_start + from_next) * nodes[
                PIVOT, node
            ]
            from_next = work.before[node] * nodes[CHANGE, node]
    return True


@helper
def _descend(
    chains: Chains,
    devices: Devices,
    live: Floats,
    held: Floats,
    step: float,
    work: Work,
    count: int,
    start: float,
    no_load: float,
) -> float:
    """Solve one step from a level voltage. Returns the line loss, or -1 if it does not converge."""
    nodes = work.nodes
    reach, low, high, downhill = 0.0, 0.0, 0.0, 0.0  # of the line search
    for node in range(count):
        nodes[BASE, node], nodes[CHANGE, node] = start, 0.0
    for _ in range(MOST_ITERATIONS):
        for node in range(count):
            nodes[VOLTAGE, node] = nodes[BASE, node] + reach * nodes[CHANGE, node]
        loss = _evaluate(chains, devices, live, held, step, work)
        worst, uphill, lowest = 0.0, 0.0, start
        for node in range(count):
            worst, lowest = max(worst, abs(nodes[MISMATCH, node])), min(lowest, nodes[VOLTAGE, node])
            uphill += nodes[MISMATCH, node] * nodes[CHANGE, node]
        if worst <= TOLERANCE_A and uphill == uphill:
            return loss

        # A step across a kink can overshoot the minimum along it. Then halve towards where the slope is small.
        if downhill > 0 and (high == 0 or high - low > 1e-9):
            if uphill > 0.6 * downhill:
                high, reach = reach, (low + reach) / 2
                continue
            if high > 0 and uphill < -0.6 * downhill:
                low, reach = reach, (reach + high) / 2
                continue

        restart = False
        for attempt in range(2):
            if _newton_step(chains, work):
                break
            if attempt == 0 and start > no_load and lowest > no_load:
                restart = True  # the braking trains cannot hold the line above the rectifiers
                break
            for node in range(count):
                nodes[SLOPE, node] = max(nodes[SLOPE, node], 1e-3)
        start = no_load if restart else start
        reach, low, high, downhill = 1.0, 0.0, 0.0, 0.0
        for node in range(count):
            nodes[BASE, node] = start if restart else nodes[VOLTAGE, node]
            nodes[CHANGE, node] = 0.0 if restart else nodes[CHANGE, node]
            downhill -= nodes[MISMATCH, node] * nodes[CHANGE, node]
            longest = LONGEST_STEP * min(no_load, 2 * nodes[BASE, node])
            if reach * abs(nodes[CHANGE, node]) > longest:
                reach = longest / abs(nodes[CHANGE, node])
    return -1.0


@kernel
def solve_flow(
    chains: Chains,
    devices: Devices,
    axis: Floats,
    demand: Floats,
    auxiliary: Floats,
    live: Floats,
    held: Floats,
    step: float,
    flow: Flow,
) -> int:
    """Fill in `flow`, and carry the stores' energy on in `held`. Returns SOLVED, or the step that did not converge.

    `axis`, `demand` and `auxiliary` have steps down and trains across; `live` has 1 for each substation in service.
    """
    trains, size, spans = axis.shape[1], chains.nodes + axis.shape[1], len(chains.start_m)
    first_train, order = np.zeros(spans + 1, np.int64), np.zeros(trains, np.int64)
    work = Work(
        np.zeros((10, size)),
        np.zeros(size),
        np.zeros(spans),
        first_train,
        np.zeros((chains.nodes, chains.bandwidth + 1)),
    )
    nodes = work.nodes
    for train in range(trains):
        order[train] = train
    for row in range(len(axis)):
        count = _connect(chains, axis[row], order, work)
        no_load, surplus = 0.0, 0.0
        for k in range(live.shape[1]):
            no_load = max(no_load, live[row, k] * devices.substations[k, NO_LOAD])
        for node in range(chains.nodes, count):
            train = order[node - chains.nodes]
            nodes[DEMAND, node], nodes[AUXILIARY, node] = demand[row, train], auxiliary[row, train]
            surplus -= demand[row, train]
        for k in range(len(held)):
            if devices.stores[k, DISCHARGE_BELOW] > no_load and count > chains.nodes:
                surplus += store_powers(devices.stores, k, held[k], step)[1]
        start = devices.taper_end_v if surplus > 0 else no_load
        flow.line_loss_w[row] = _descend(chains, devices, live[row], held, step, work, count, start, no_load)
        if flow.line_loss_w[row] < 0:
            return row

        for node in range(chains.nodes, count):
            train = order[node - chains.nodes]
            flow.train_v[row, train] = nodes[VOLTAGE, node]
            flow.train_w[row, train] = nodes[VOLTAGE, node] * nodes[CURRENT, node]
        for k in range(live.shape[1]):
            voltage = flow.substation_v[row, k] = nodes[VOLTAGE, devices.substation_nodes[k]]
            flow.rectifier_w[row, k] = (
                live[row, k] * voltage * abs(rectifier_current(devices.substations, k, voltage)[0])
            )
            flow.inverter_w[row, k] = live[row, k] * voltage * inverter_current(devices.substations, k, voltage)[0]
        for k in range(len(held)):
            voltage = nodes[VOLTAGE, devices.store_nodes[k]]
            flow.store_w[row, k] = voltage * store_current(devices.stores, k, held[k], step, voltage)[0]
            held[k] = flow.store_j[row, k] = stored(devices.stores, k, held[k], step, flow.store_w[row, k])
    return SOLVED
