"""The simulated readings near one set of values, as a level and a slope for each value.

One simulated day is noisy, so two things are done. The two days of a slope have the same seed, and most of their noise
cancels (common random numbers). The level is a mean over other seeds. Its noise is then independent of the noise in the
slopes, and the fit is not drawn towards a low dwell noise, at which a simulated day would be smoother.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats
from linesim.errors import InputError
from linesim.inputs.meter_readings.headers import WHOLE_LINE
from linesim.inputs.scenario.file import with_overrides
from linesim.model.scenario import Scenario
from linesim.results.bill import QUARTER_S
from linesim.studies.batch import Progress, run_days
from linesim.studies.calibrate.days import MeteredDays, in_bins
from linesim.studies.calibrate.parameters import LABEL, Parameter, overrides_of
from linesim.studies.outcome import Outcome

FIRST_SEED = 7_000_001  # far from the seeds that people choose, so that no test of the fit meets the same noise


class Round(NamedTuple):
    level_seeds: int
    slope_seeds: int
    reach: float  # how far the next values may be, as a share of each value's span

    def days(self, parameters: int) -> int:
        return self.level_seeds + 2 * parameters * self.slope_seeds


@dataclass(frozen=True)
class Surface:
    centre: Floats  # a value for each parameter
    level_kwh: Floats  # by interval and meter
    slopes_kwh: Floats  # by parameter, interval and meter; per span of the parameter


class _SlopeEnd(NamedTuple):
    value: float  # of the one parameter that differs from the centre
    scenario: Scenario


class Simulator:
    """Simulates the scenario at other values, and gives what its meters would read."""

    HALF_STEP = 0.125  # a slope is taken between the centre less and plus this share of the span

    def __init__(
        self,
        scenario: Scenario,
        parameters: Sequence[Parameter],
        days: MeteredDays,
        jobs: int | None,
        progress: Progress,
    ) -> None:
        self.scenario, self.parameters = scenario, parameters
        self._days, self._jobs, self._progress = days, jobs, progress
        self._seeds = count(FIRST_SEED)
        self.days_done = self.days_planned = self.days_failed = 0
        self.last_outcome = Outcome()

    def at(self, values: Floats) -> Scenario:
        return with_overrides(self.scenario, overrides_of(self.parameters, values.tolist()), LABEL)

    def mean_kwh(self, scenario: Scenario, seeds: int) -> Floats:
        return self._mean(self._readings(self._seeded(scenario, seeds)))

    def surface(self, centre: Floats, plan: Round) -> Surface:
        """Raises InputError or SimulationError if no day at the centre, or no pair for some slope, can be run."""
        level_kwh = self.mean_kwh(self.at(centre), plan.level_seeds)
        return Surface(centre, level_kwh, self._slopes_kwh(centre, plan.slope_seeds))

    def _slopes_kwh(self, centre: Floats, seed_count: int) -> Floats:
        """By central differences. The days of all the slopes are simulated in one batch, to keep the workers busy."""
        seeds = [next(self._seeds) for _ in range(seed_count)]
        scenarios, steps = [], []
        for index, parameter in enumerate(self.parameters if seeds else ()):
            lower, higher = self._beside(centre, index, side=-1), self._beside(centre, index, side=1)
            steps.append((higher.value - lower.value) / parameter.span or 1.0)  # if the ends are one, the slope is 0
            scenarios += [replace(end.scenario, seed=seed) for seed in seeds for end in (lower, higher)]
        readings = iter(self._readings(scenarios))  # they are taken in the order in which their days were listed
        slopes_kwh = []
        for step in steps:
            differences_kwh = [_difference(lower=next(readings), higher=next(readings)) for _ in seeds]
            slopes_kwh.append(self._mean(differences_kwh) / step)
        return np.array(slopes_kwh)

    def _beside(self, centre: Floats, index: int, side: int) -> _SlopeEnd:
        """One end of a slope. It is the centre itself, if the scenario does not accept these values together."""
        parameter, values = self.parameters[index], centre.copy()
        values[index] = np.clip(centre[index] + side * self.HALF_STEP * parameter.span, parameter.low, parameter.high)
        try:
            return _SlopeEnd(values[index], self.at(values))
        except InputError:
            return _SlopeEnd(centre[index], self.at(centre))

    def _seeded(self, scenario: Scenario, seeds: int) -> list[Scenario]:
        is_random = scenario.disturbances.dwell_sd_s > 0
        return [replace(scenario, seed=next(self._seeds)) for _ in range(seeds if is_random else 1)]

    def _readings(self, scenarios: Sequence[Scenario]) -> list[Floats | Exception]:
        readings: dict[int, Floats | Exception] = {}
        for position, outcome in run_days(scenarios, self._jobs):
            readings[position] = outcome.error or self._as_metered(outcome)
            self.days_done += 1
            self.days_failed += outcome.error is not None
            if position == 0:
                self.last_outcome = outcome
            self._progress(self.days_done, max(self.days_planned, self.days_done))
        return [readings[position] for position in range(len(scenarios))]

    def _as_metered(self, outcome: Outcome) -> Floats:
        """With the meters, the intervals and the start of day that the readings have."""
        by_meter = outcome.meter_quarters_kwh | {WHOLE_LINE: np.sum(list(outcome.meter_quarters_kwh.values()), axis=0)}
        quarters_kwh = np.column_stack([by_meter[meter] for meter in self._days.meters])
        from_start_kwh = np.roll(quarters_kwh, -round(self._days.start_s / QUARTER_S), axis=0)
        return in_bins(from_start_kwh, round(self._days.interval_s / QUARTER_S))

    @staticmethod
    def _mean(readings: list[Floats | Exception]) -> Floats:
        """Of the days that ran. If none did, the first error is raised."""
        sound = [kwh for kwh in readings if not isinstance(kwh, Exception)]
        if not sound:
            raise next(error for error in readings if isinstance(error, Exception))
        mean: Floats = np.mean(sound, axis=0)
        return mean


def _difference(lower: Floats | Exception, higher: Floats | Exception) -> Floats | Exception:
    if isinstance(lower, Exception):
        return lower
    return higher if isinstance(higher, Exception) else higher - lower
