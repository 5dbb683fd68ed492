"""Finds the values by Gauss-Newton steps: simulate a surface, fit the readings to it, and move to the fitted values.

The first rounds are cheap and may move far. The later ones have more seeds, and may move less.
"""

from dataclasses import dataclass

import numpy as np

from linesim.arrays import Floats
from linesim.errors import InputError, SimulationError
from linesim.studies.calibrate.regression import Regression, Solution
from linesim.studies.calibrate.surface import Round, Simulator, Surface

ROUNDS = (
    Round(level_seeds=1, slope_seeds=1, reach=0.6),
    Round(level_seeds=2, slope_seeds=1, reach=0.35),
    Round(level_seeds=4, slope_seeds=2, reach=0.2),
    Round(level_seeds=10, slope_seeds=3, reach=0.12),
)
MOST_EXTRA_ROUNDS = 2  # the last round is repeated while its step is as long as it may be
CHECK_SEEDS = 6
MOST_RETREATS = 3
CLEARLY_BETTER = 0.7  # of the misfit
NO_REACH = 1e-9  # fits only the other loads


@dataclass(frozen=True)
class Found:
    surface: Surface  # its centre is the fitted values, and its level is simulated there
    solution: Solution
    has_settled: bool


def days_planned(parameters: int) -> int:
    return sum(plan.days(parameters) for plan in ROUNDS) + CHECK_SEEDS


def search(simulator: Simulator, regression: Regression) -> Found:
    values = np.array([parameter.start for parameter in simulator.parameters])
    spans = np.array([parameter.span for parameter in simulator.parameters])
    surfaces: list[Surface] = []
    has_settled = False
    for number, plan in enumerate((*ROUNDS, *ROUNDS[-1:] * MOST_EXTRA_ROUNDS)):
        if number >= len(ROUNDS):
            if has_settled:
                break
            simulator.days_planned += plan.days(len(spans))
        surfaces.append(_surface_near(simulator, values, plan, surfaces))
        values = regression.best(surfaces[-1], plan.reach).values
        has_settled = bool(np.all(np.abs(values - surfaces[-1].centre) / spans < 0.99 * plan.reach))

    checked = _surface_near(simulator, values, Round(CHECK_SEEDS, slope_seeds=0, reach=0), surfaces)
    final = Surface(checked.centre, checked.level_kwh, surfaces[-1].slopes_kwh)
    return _unless_earlier_is_better(Found(final, regression.best(final, NO_REACH), has_settled), surfaces, regression)


def _unless_earlier_is_better(found: Found, earlier: list[Surface], regression: Regression) -> Found:
    """A day's energy can jump where a value changes a running time. The last step may then have led to a worse day."""
    for surface in earlier:
        solution = regression.best(surface, NO_REACH)
        if solution.misfit < CLEARLY_BETTER * found.solution.misfit:
            found = Found(surface, solution, found.has_settled)
    return found


def _surface_near(simulator: Simulator, values: Floats, plan: Round, earlier: list[Surface]) -> Surface:
    """If the day cannot run at these values, go back half way to the last values at which it ran."""
    for _ in range(MOST_RETREATS if earlier else 0):
        try:
            return simulator.surface(values, plan)
        except (InputError, SimulationError):
            values = (values + earlier[-1].centre) / 2
    return simulator.surface(earlier[-1].centre if earlier else values, plan)
