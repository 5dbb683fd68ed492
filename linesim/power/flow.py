"""The DC flow: the voltages at which Kirchhoff's current law holds, for each step.

Constant-power loads give the equations several solutions. The true one is reached continuously from no load, and it is
the highest. The mismatches are the gradient of one function of the voltages, the circuit's co-content, and each stable
solution is a minimum of it. So each step starts from a voltage above the solution, and goes down to the first minimum.

`_solve_instant` chooses where to start, `_newton` chooses each direction, and `_line_search` chooses how far to go.
A step that repeats an earlier one needs none of them (see `repeats`).
The devices' equations are in `devices`, the mismatches in `kirchhoff`, and the linear algebra in `elimination`.
"""

import math
from typing import NamedTuple

from linesim.kernel import helper, long_kernel
from linesim.power.circuit import Conductors
from linesim.power.devices import Devices, Flow, held_after_j, inverter_draw, rectifier_draw, store_draw, store_limits
from linesim.power.elimination import find_newton_step
from linesim.power.inlining import inlined
from linesim.power.kirchhoff import Demands, Instant, connect_trains, node_count, update_mismatches
from linesim.power.repeats import Solutions, key_of, recall, remember

SOLVED = -1  # in place of the number of a step that failed
CONVERGED, STARTED_TOO_HIGH, NOT_CONVERGED = range(3)

TOLERANCE_A = 1e-4  # at each node
TOLERANCE_SHARE = 1e-7  # of the trains' demands, for the power that all mismatches together create or lose
VOLTAGE_ROUNDING = 1e-15  # a few units in a voltage's last binary place
LEAST_SLOPE_A_PER_V = 1e-3
NARROWEST_BRACKET = 1e-9  # of a step


class Stepping(NamedTuple):
    most_iterations: int
    longest_step_share: float  # of the no-load voltage
    slope_left_share: float  # the line search ends where the co-content's slope is within this share of its first
    is_damped: bool
    least_tolerance_w: float  # for the power of the whole line


# Long steps can go round in a circle between the corners of the devices' curves. The fallback takes short, damped
# steps, each almost exactly to the minimum along it. It is much slower, and is rarely needed.
# It also accepts an error of a tenth of a watt: demands that cancel so closely leave the voltage almost free.
USUAL = Stepping(
    most_iterations=200, longest_step_share=0.25, slope_left_share=0.6, is_damped=False, least_tolerance_w=0.0
)
FALLBACK = Stepping(
    most_iterations=20_000, longest_step_share=0.05, slope_left_share=0.01, is_damped=True, least_tolerance_w=0.1
)


class Attempt(NamedTuple):
    outcome: int
    line_loss_w: float


@long_kernel
def solve_flow(
    conductors: Conductors, devices: Devices, demands: Demands, instant: Instant, earlier: Solutions, flow: Flow
) -> int:
    """Fill in `flow`, and carry the stores' energy on in `instant.held_j`.

    Returns SOLVED, or the step that did not converge.
    """
    for step in range(len(demands.axis_m)):
        connect_trains(conductors, instant, demands, step)
        for index in range(len(instant.live)):
            instant.live[index] = demands.live[step, index]
        key = key_of(conductors, instant)
        attempt = _repeated(conductors, devices, instant, earlier, key)
        if attempt.outcome != CONVERGED:
            attempt = _solve_instant(conductors, devices, instant, USUAL)
            if attempt.outcome != CONVERGED:
                attempt = _solve_instant(conductors, devices, instant, FALLBACK)
            if attempt.outcome != CONVERGED:
                return step
            remember(earlier, key, instant, step)
        flow.line_loss_w[step] = attempt.line_loss_w
        _record_step(conductors, devices, instant, flow, step)
    return SOLVED


@inlined
def _repeated(conductors: Conductors, devices: Devices, instant: Instant, earlier: Solutions, key: int) -> Attempt:
    """Try the voltages of an earlier step that was like this one."""
    if not recall(earlier, key, instant):
        return Attempt(NOT_CONVERGED, 0.0)
    loss_w = update_mismatches(conductors, devices, instant)
    return Attempt(CONVERGED if _has_converged(instant, USUAL) else NOT_CONVERGED, loss_w)


@helper  # not inlined, so that it is compiled only once
def _solve_instant(conductors: Conductors, devices: Devices, instant: Instant, stepping: Stepping) -> Attempt:
    """Start above the solution: at the top of the taper if more power is offered than drawn, else at no load.

    The losses can use up a small surplus. The voltage then falls to the rectifiers, and the method restarts there.
    """
    no_load_v = 0.0
    for index in range(len(devices.substations)):
        no_load_v = max(no_load_v, instant.live[index] * devices.substations[index].no_load_v)
    has_surplus = _surplus_w(conductors, devices, instant, no_load_v) > 0
    start_v = devices.trains.taper_end_v if has_surplus else no_load_v
    while True:  # at most twice, since a start at no load is never too high
        attempt = _newton(conductors, devices, instant, start_v, no_load_v, stepping)
        if attempt.outcome != STARTED_TOO_HIGH:
            return attempt
        start_v = no_load_v


@inlined
def _surplus_w(conductors: Conductors, devices: Devices, instant: Instant, no_load_v: float) -> float:
    """The power that trains and stores offer above the no-load voltage, less the power that trains draw."""
    surplus_w = 0.0
    for at in range(conductors.fixed_nodes, node_count(instant)):
        surplus_w -= instant.nodes[at].demand_w
    has_trains = node_count(instant) > conductors.fixed_nodes
    for index in range(len(devices.stores)):
        if has_trains and devices.stores[index].discharge_below_v > no_load_v:
            surplus_w += store_limits(devices.stores[index], instant.held_j[index], instant.step_s).most_given_w
    return surplus_w


@inlined
def _newton(
    conductors: Conductors, devices: Devices, instant: Instant, start_v: float, no_load_v: float, stepping: Stepping
) -> Attempt:
    """Newton's method, from the same voltage at every node.

    Newton's step goes downhill only if the Jacobian is positive definite. A constant-power load has a negative slope,
    which can spoil that. The slopes are then raised, which gives a shorter step that does go downhill.
    """
    for at in range(node_count(instant)):
        instant.nodes[at].voltage_v = start_v
    loss_w = update_mismatches(conductors, devices, instant)
    for _ in range(stepping.most_iterations):
        if _has_converged(instant, stepping):
            return Attempt(CONVERGED, loss_w)
        if stepping.is_damped:
            _damp(instant, stepping.longest_step_share * no_load_v)
        if not find_newton_step(conductors, instant):
            if start_v > no_load_v and _lowest_v(instant) > no_load_v:
                return Attempt(STARTED_TOO_HIGH, loss_w)
            for at in range(node_count(instant)):
                instant.nodes[at].slope_a_per_v = max(instant.nodes[at].slope_a_per_v, LEAST_SLOPE_A_PER_V)
            find_newton_step(conductors, instant)
        loss_w = _line_search(conductors, devices, instant, no_load_v, stepping)
    return Attempt(NOT_CONVERGED, loss_w)


@inlined
def _damp(instant: Instant, longest_v: float) -> None:
    """Add a slope to every node, as a capacitor would, so that the step is about `longest_v` at most.

    The slope shrinks with the worst mismatch, so the last steps are Newton's own (pseudo-transient continuation).
    """
    worst_a = 0.0
    for at in range(node_count(instant)):
        worst_a = max(worst_a, abs(instant.nodes[at].mismatch_a))
    for at in range(node_count(instant)):
        instant.nodes[at].slope_a_per_v += worst_a / longest_v


@inlined
def _line_search(
    conductors: Conductors, devices: Devices, instant: Instant, no_load_v: float, stepping: Stepping
) -> float:
    """Move the voltages by a fraction of Newton's step. Returns the line loss there.

    The whole step is usually right. But a step across a corner of a device's curve can go far past the minimum. Then
    bisection finds a fraction at which the co-content is nearly level (the strong Wolfe curvature condition).
    """
    level_slope_w = -stepping.slope_left_share * _slope_along_step_w(instant)
    fraction = _longest_fraction(instant, no_load_v, stepping)
    too_short, too_long = 0.0, math.inf
    for at in range(node_count(instant)):
        instant.nodes[at].base_v = instant.nodes[at].voltage_v
    while True:
        for at in range(node_count(instant)):
            node = instant.nodes[at]
            node.voltage_v = node.base_v + fraction * node.change_v
        loss_w = update_mismatches(conductors, devices, instant)
        slope_w = _slope_along_step_w(instant)
        if slope_w > level_slope_w > 0:
            too_long = fraction
        elif slope_w < -level_slope_w and too_long < math.inf:
            too_short = fraction
        else:
            return loss_w
        if too_long - too_short <= NARROWEST_BRACKET or _has_converged(instant, stepping):
            return loss_w
        fraction = (too_short + too_long) / 2


@inlined
def _slope_along_step_w(instant: Instant) -> float:
    """How the co-content changes along Newton's step. It is negative while the step goes downhill."""
    slope_w = 0.0
    for at in range(node_count(instant)):
        slope_w += instant.nodes[at].mismatch_a * instant.nodes[at].change_v
    return slope_w


@inlined
def _longest_fraction(instant: Instant, no_load_v: float, stepping: Stepping) -> float:
    """Shorten the step, so that no node jumps over the true solution or loses more than half of its voltage."""
    fraction = 1.0
    for at in range(node_count(instant)):
        node = instant.nodes[at]
        longest_v = stepping.longest_step_share * min(no_load_v, 2 * node.voltage_v)
        if fraction * abs(node.change_v) > longest_v:
            fraction = longest_v / abs(node.change_v)
    return fraction


@inlined
def _has_converged(instant: Instant, stepping: Stepping) -> bool:
    """Every node must balance. So must the power of the whole line, within a tolerance that scales with its load."""
    net_mismatch_w = tolerance_w = 0.0
    for at in range(node_count(instant)):
        node = instant.nodes[at]
        if not abs(node.mismatch_a) <= TOLERANCE_A:  # written so that NaN fails
            return False
        net_mismatch_w += node.mismatch_a * node.voltage_v
        rounding_w = VOLTAGE_ROUNDING * (abs(node.slope_a_per_v) + 1) * node.voltage_v**2
        tolerance_w += TOLERANCE_SHARE * abs(node.demand_w) + rounding_w
    return abs(net_mismatch_w) <= max(tolerance_w, stepping.least_tolerance_w)


@inlined
def _lowest_v(instant: Instant) -> float:
    lowest_v = math.inf
    for at in range(node_count(instant)):
        lowest_v = min(lowest_v, instant.nodes[at].voltage_v)
    return lowest_v


@inlined
def _record_step(conductors: Conductors, devices: Devices, instant: Instant, flow: Flow, step: int) -> None:
    """Write the solved powers and voltages into `flow`, and charge or discharge the stores."""
    for at in range(conductors.fixed_nodes, node_count(instant)):
        node, train = instant.nodes[at], instant.train_order[at - conductors.fixed_nodes]
        flow.train_v[step, train] = node.voltage_v
        flow.train_w[step, train] = node.voltage_v * node.current_a
    for index in range(len(devices.substations)):
        substation = devices.substations[index]
        voltage_v = flow.substation_v[step, index] = instant.nodes[substation.node].voltage_v
        if instant.live[index]:
            flow.rectifier_w[step, index] = voltage_v * abs(rectifier_draw(substation, voltage_v).current_a)
            flow.inverter_w[step, index] = voltage_v * inverter_draw(substation, voltage_v).current_a
    for index in range(len(devices.stores)):
        store, held_j = devices.stores[index], instant.held_j[index]
        voltage_v = instant.nodes[store.node].voltage_v
        taken_w = flow.store_w[step, index] = voltage_v * store_draw(store, held_j, instant.step_s, voltage_v).current_a
        instant.held_j[index] = flow.store_j[step, index] = held_after_j(store, held_j, instant.step_s, taken_w)
