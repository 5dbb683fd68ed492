"""The simple supply: no voltages or line losses, and regeneration shared within each feeding section."""

import networkx as nx
import numpy as np

from linesim.arrays import Floats, Ints
from linesim.kernel import kernel
from linesim.power.circuit import Circuit
from linesim.power.devices import EXPORT_POWER, Devices, Flow, store_powers, stored


def solve_tally(
    circuit: Circuit,
    devices: Devices,
    axis_m: Floats,
    demand_w: Floats,
    live: Floats,
    held_j: Floats,
    step_s: float,
    flow: Flow,
) -> None:
    """Fill in `flow`, as solve_flow does. A feeding section is both tracks between neighbouring live substations."""
    changes = np.flatnonzero(np.diff(live, axis=0).any(axis=1)) + 1
    for first, last in zip((0, *changes), (*changes, len(live)), strict=True):
        section_of, substations, stores = _feeding_sections(circuit, live[first])
        chain = circuit.chains.end_m.searchsorted(axis_m[first:last] - 1e-3)
        part = Flow._make(array[first:last] for array in flow)
        _share(
            devices, np.append(section_of, -1)[chain], demand_w[first:last], substations, stores, held_j, step_s, part
        )


def _feeding_sections(circuit: Circuit, live: Floats) -> tuple[Ints, Floats, Floats]:
    """Each chain's section; and for each section, 1 for the substations and the stores that it touches."""
    chains = circuit.chains
    place = {node: index for index, nodes in circuit.tracks_of.items() for node in nodes}
    feeds = {place[node] for node in circuit.substation_nodes[live > 0]}
    ends = [(place[start], place[end]) for start, end in zip(chains.start_node, chains.end_node, strict=True)]
    graph: nx.Graph[int | tuple[int, int]] = nx.Graph()
    graph.add_nodes_from(ends)
    graph.add_edges_from((pair, end) for pair in ends for end in pair if end not in feeds)
    section = {node: index for index, part in enumerate(nx.connected_components(graph)) for node in part}
    touches = np.zeros((max(section.values()) + 1, chains.nodes))
    for pair in ends:
        touches[section[pair], list(pair)] = 1.0
    substations = np.ascontiguousarray(touches[:, [place[node] for node in circuit.substation_nodes]] * live)
    stores = np.ascontiguousarray(touches[:, [place[node] for node in circuit.store_nodes]])
    return np.array([section[pair] for pair in ends], dtype=np.int64), substations, stores


@kernel
def _share(
    devices: Devices,
    section: Ints,
    demand: Floats,
    substations: Floats,
    stores: Floats,
    held: Floats,
    step: float,
    flow: Flow,
) -> None:
    """A surplus goes to stores, then to inverters. A deficit comes from stores, then evenly from the substations."""
    for row in range(len(demand)):
        for here in range(len(substations)):
            offered, net, feeders = 0.0, 0.0, 0.0
            for train in range(demand.shape[1]):
                if section[row, train] == here:
                    net += demand[row, train]
                    offered -= min(demand[row, train], 0.0)
            for k in range(len(held)):
                takes, gives = store_powers(devices.stores, k, held[k], step)
                power = min(max(flow.store_w[row, k] - net * stores[here, k], -gives), takes)
                net, flow.store_w[row, k] = net + power - flow.store_w[row, k], power
            for k in range(substations.shape[1]):
                feeders += substations[here, k]
                exported = (
                    min(max(-net, 0.0), devices.substations[k, EXPORT_POWER] - flow.inverter_w[row, k])
                    * substations[here, k]
                )
                flow.inverter_w[row, k] += exported
                net += exported
            for k in range(substations.shape[1]):
                flow.rectifier_w[row, k] += max(net, 0.0) * substations[here, k] / feeders
            for train in range(demand.shape[1]):
                if section[row, train] == here:
                    burnt = -net / offered if net < 0 and demand[row, train] < 0 else 0.0
                    flow.train_w[row, train] = demand[row, train] * (1 - burnt)
        for k in range(len(held)):
            held[k] = flow.store_j[row, k] = stored(devices.stores, k, held[k], step, flow.store_w[row, k])
