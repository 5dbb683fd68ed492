"""Newton's step for the circuit: the changes of voltage that would remove every mismatch if the devices were linear.

The step solves J · change = -mismatch. The Jacobian J is the conductance matrix of the rails, with each node's slope
added to its diagonal. Gaussian elimination solves it in three stages, in a time proportional to the number of nodes:

1. Along each chain, remove the trains one by one (the star-mesh transform, or Kron reduction).
2. Solve for the fixed nodes, whose matrix is a narrow band.
3. Go back along each chain, and find each train's change from those of its neighbours.

J is symmetric, so it is positive definite exactly if every pivot is positive.
"""

from linesim.power.circuit import Chain, Conductors
from linesim.power.inlining import inlined
from linesim.power.kirchhoff import ChainTrains, Instant

LEAST_PIVOT_A_PER_V = 1e-7


@inlined
def find_newton_step(conductors: Conductors, instant: Instant) -> bool:
    """Set each node's `change_v`. Returns False, with no step, if the Jacobian is not positive definite."""
    for index in range(conductors.fixed_nodes):
        node = instant.nodes[index]
        node.source_a = -node.mismatch_a
        instant.band[index, 0] = node.slope_a_per_v
        for offset in range(1, conductors.bandwidth + 1):
            instant.band[index, offset] = 0.0
    for index in range(len(conductors.chains)):
        if not _eliminate_trains(conductors.chains[index], instant.on_chain[index], instant):
            return False
    if not _solve_fixed_nodes(conductors, instant):
        return False
    for index in range(len(conductors.chains)):
        _substitute_trains(conductors.chains[index], instant.on_chain[index], instant)
    return True


@inlined
def _eliminate_trains(chain: Chain, trains: ChainTrains, instant: Instant) -> bool:
    """Replace a chain and its trains by one conductance between its ends, and a shunt and a source at each end.

    Each train is the centre of a star of three conductances: to the chain's start, to the next node, and its shunt to
    the return. Removing the centre shares its shunt and its source between the start and the next node.
    """
    nodes, band = instant.nodes, instant.band
    first, stop, last_a_per_v = trains.first_node, trains.stop_node, trains.last_a_per_v
    to_start = nodes[first].behind_a_per_v if first < stop else last_a_per_v
    shunt, source_a = 0.0, 0.0
    start_shunt, start_source_a = 0.0, 0.0  # what the trains have passed to the chain's start
    for at in range(first, stop):
        train = nodes[at]
        to_next = nodes[at + 1].behind_a_per_v if at + 1 < stop else last_a_per_v
        shunt += train.slope_a_per_v
        source_a -= train.mismatch_a
        if to_start + to_next + shunt <= 0:
            return False
        pivot_ohm = 1 / (to_start + to_next + shunt)
        train.pivot_ohm, train.to_start_a_per_v, train.source_a = pivot_ohm, to_start, source_a
        start_share, next_share = to_start * pivot_ohm, to_next * pivot_ohm
        start_shunt += start_share * shunt
        start_source_a += start_share * source_a
        to_start, shunt, source_a = next_share * to_start, next_share * shunt, next_share * source_a
    start, end = chain.start_node, chain.end_node
    band[start, 0] += to_start + start_shunt
    band[end, 0] += to_start + shunt
    lower, higher = min(start, end), max(start, end)
    band[lower, higher - lower] -= to_start
    nodes[start].source_a += start_source_a
    nodes[end].source_a += source_a
    return True


@inlined
def _solve_fixed_nodes(conductors: Conductors, instant: Instant) -> bool:
    """Gaussian elimination within the band, and then back substitution."""
    nodes, band, last = instant.nodes, instant.band, conductors.fixed_nodes - 1
    for row in range(last + 1):
        if band[row, 0] <= LEAST_PIVOT_A_PER_V:
            return False
        nodes[row].pivot_ohm = 1 / band[row, 0]
        width = min(conductors.bandwidth, last - row)
        for below in range(1, width + 1):
            factor = band[row, below] * nodes[row].pivot_ohm
            nodes[row + below].source_a -= factor * nodes[row].source_a
            for offset in range(below, width + 1):
                band[row + below, offset - below] -= factor * band[row, offset]
    for row in range(last, -1, -1):
        source_a = nodes[row].source_a
        for offset in range(1, min(conductors.bandwidth, last - row) + 1):
            source_a -= band[row, offset] * nodes[row + offset].change_v
        nodes[row].change_v = source_a * nodes[row].pivot_ohm
    return True


@inlined
def _substitute_trains(chain: Chain, trains: ChainTrains, instant: Instant) -> None:
    start_change_v = instant.nodes[chain.start_node].change_v
    from_next_a = trains.last_a_per_v * instant.nodes[chain.end_node].change_v
    for at in range(trains.stop_node - 1, trains.first_node - 1, -1):
        train = instant.nodes[at]
        train.change_v = (train.source_a + train.to_start_a_per_v * start_change_v + from_next_a) * train.pivot_ohm
        from_next_a = train.behind_a_per_v * train.change_v
