"""Fits the readings to a surface by bounded linear least squares.

    reading = level + slopes × (values - centre) + steady load + added load × (1 while the stations are open)

Each meter has its own two loads, which are not traction. The hours with no service show the steady load. The added load
is shown only by the changes of headway, which it does not follow, and by the hours in which stations are open with no
trains. So it is kept only if the Bayesian information criterion prefers it.

Each value also has a weak prior at its starting value. That decides only what the readings leave open.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import lsq_linear
from scipy.stats import t as student

from linesim.arrays import Floats
from linesim.model.scenario import Scenario
from linesim.studies.calibrate.days import MeteredDays, in_bins, mean_day, service_hours
from linesim.studies.calibrate.parameters import Parameter
from linesim.studies.calibrate.surface import Surface
from linesim.units import DAY_S, HOUR_S

CONFIDENCE = 0.95
FEWEST_HOURS_TO_SUM = 8  # a shorter service is fitted interval by interval, and a longer one hour by hour
NOISE_FLOOR = 0.2  # a reading's noise is in proportion to the reading plus this share of its meter's mean
LEAST_NOISE = 1e-3  # of a reading, so that readings with no noise at all still give finite weights
PRIOR_SD = 0.5  # of a value's span
LOAD_PRIOR_SD = 2.0  # of a meter's mean power
LONGEST_OPENING_S = 2 * HOUR_S  # stations may open this long before the first train, and close this long after the last
# The added load is at most this many times the meter's lowest power, or this share of its power in service.
MOST_ADDED_OF_LOWEST, MOST_ADDED_OF_SERVICE = 3.0, 0.25


@dataclass(frozen=True)
class Solution:
    """`unknowns` holds each value's step from the centre in spans, then the loads as shares of each meter's mean."""

    values: Floats
    steady_kw: Floats  # by meter
    added_kw: Floats
    is_open: Floats | None  # the share of each interval with the added load, if there is one
    unknowns: Floats
    misfit: float  # the sum of the squares of the weighted residuals

    def other_kwh(self, days: MeteredDays) -> Floats:
        """The load that is not traction, by interval and meter."""
        is_open = np.zeros(len(days.starts_s)) if self.is_open is None else self.is_open
        return (self.steady_kw + np.outer(is_open, self.added_kw)) * days.interval_s / HOUR_S


@dataclass(frozen=True)
class Uncertainty:
    """Half-widths of the intervals, and the correlations between the unknowns."""

    values: Floats
    steady_kw: Floats
    added_kw: Floats
    added_total_kw: float
    correlation: Floats


class _Limits(NamedTuple):
    """The bounds of each unknown, and the value to which its prior draws it."""

    low: Floats
    high: Floats
    prior: Floats


def service_share(scenario: Scenario, days: MeteredDays, before_s: float = 0, after_s: float = 0) -> Floats:
    """The share of each interval that lies between the first departure and the last arrival, with these margins."""
    first_s, last_s = service_hours(scenario)
    if before_s:
        first_s = math.ceil((first_s - before_s) / days.interval_s) * days.interval_s
    if after_s:
        last_s = math.floor((last_s + after_s) / days.interval_s) * days.interval_s
    share = np.zeros(len(days.starts_s))
    for starts_s in (days.starts_s - DAY_S, days.starts_s, days.starts_s + DAY_S):  # the day repeats
        share += np.clip(np.minimum(starts_s + days.interval_s, last_s) - np.maximum(starts_s, first_s), 0, None)
    return np.minimum(share / days.interval_s, 1.0)


def _most_added_kw(metered_kw: np.ma.MaskedArray[Any, Any], in_service: Floats) -> Floats:
    """The upper bound of each meter's added load. It is never 0, since the solver needs room between the bounds."""
    service_kw = metered_kw[in_service > 0].mean(axis=0).filled(0)
    lowest_kw = metered_kw.min(axis=0).filled(0)
    most_kw: Floats = np.maximum(MOST_ADDED_OF_LOWEST * lowest_kw, MOST_ADDED_OF_SERVICE * service_kw) + 1e-6
    return most_kw


class Regression:
    """A bin is an hour or one interval. Each bin has a row for each meter that was read in it."""

    def __init__(self, scenario: Scenario, parameters: Sequence[Parameter], days: MeteredDays) -> None:
        self._scenario, self._parameters, self._days = scenario, parameters, days
        self._spans = np.array([parameter.span for parameter in parameters])
        # Where each kind of unknown lies among all of them. There may be no added loads.
        self._values = slice(0, len(parameters))
        self._steady_loads = slice(self._values.stop, self._values.stop + len(days.meters))
        self._added_loads = slice(self._steady_loads.stop, None)
        self.in_service = service_share(scenario, days)
        self._metered_kwh = mean_day(days.fit_kwh)
        self._is_read = np.isfinite(self._metered_kwh)
        is_long = self.in_service.sum() * days.interval_s >= FEWEST_HOURS_TO_SUM * HOUR_S
        self._intervals_per_bin = HOUR_S // days.interval_s if is_long else 1

        metered_kw = np.ma.masked_invalid(self._metered_kwh) * HOUR_S / days.interval_s
        self._mean_kw = np.maximum(metered_kw.mean(axis=0).filled(0), 1e-3 * metered_kw.mean())
        self.most_added_kw = _most_added_kw(metered_kw, self.in_service)
        self._mean_kwh = np.ones_like(self._metered_kwh) * self._mean_kw * days.interval_s / HOUR_S
        noise_kwh = self._binned(self._metered_kwh + NOISE_FLOOR * self._mean_kwh)
        self._has_row = noise_kwh > 0
        self._noise_kwh = noise_kwh[self._has_row]
        self._bin_of_row = np.nonzero(self._has_row)[0]
        self._is_service_row = self._rows(self.in_service[:, None] * self._mean_kwh) > 0

    def _binned(self, kwh: Floats) -> Floats:
        return in_bins(np.where(self._is_read, kwh, 0.0), self._intervals_per_bin)

    def _rows(self, kwh: Floats) -> Floats:
        """An array by interval and meter, as a weighted column of the regression."""
        rows: Floats = self._binned(kwh)[self._has_row] / self._noise_kwh
        return rows

    def _design(self, surface: Surface, is_open: Floats | None) -> Floats:
        """The design matrix, with a column for each unknown."""
        of_each_meter = [self._mean_kwh * only for only in np.eye(len(self._days.meters))]
        added = [] if is_open is None else [kwh * is_open[:, None] for kwh in of_each_meter]
        return np.column_stack([self._rows(kwh) for kwh in (*surface.slopes_kwh, *of_each_meter, *added)])

    def _prior_weights(self, unknowns: int) -> Floats:
        return 1 / np.where(np.arange(unknowns) < len(self._parameters), PRIOR_SD, LOAD_PRIOR_SD)

    def _noise(self, residuals: Floats) -> float:
        """The standard deviation of a weighted residual during the service."""
        in_service = residuals[self._is_service_row]
        freedom = max(len(in_service) - len(self._parameters), 1)
        return max(math.sqrt(in_service @ in_service / freedom), LEAST_NOISE)

    def solve(self, surface: Surface, reach: float, is_open: Floats | None) -> Solution:
        """The best values within `reach` spans of the surface's centre."""
        design, target = self._design(surface, is_open), self._rows(self._metered_kwh - surface.level_kwh)
        low, high, prior = self._limits(surface, reach, design.shape[1])
        noise = LEAST_NOISE
        for _ in range(2):  # the first pass finds the noise, which weighs the readings against the prior
            weights = noise * self._prior_weights(len(prior))
            stacked = np.vstack([design, np.diag(weights)])
            unknowns = lsq_linear(stacked, np.concatenate([target, weights * prior]), (low, high), "bvls", 1e-13).x
            residuals = target - design @ unknowns
            noise = self._noise(residuals)
        steady_kw = unknowns[self._steady_loads] * self._mean_kw
        added_kw = np.zeros_like(steady_kw) if is_open is None else unknowns[self._added_loads] * self._mean_kw
        values = surface.centre + unknowns[self._values] * self._spans
        misfit = max(float(residuals @ residuals), len(residuals) * LEAST_NOISE**2 / 100)
        return Solution(values, steady_kw, added_kw, is_open, unknowns, misfit)

    def _limits(self, surface: Surface, reach: float, unknowns: int) -> _Limits:
        low, high, prior = np.zeros((3, unknowns))
        for index, (parameter, centre) in enumerate(zip(self._parameters, surface.centre, strict=True)):
            low[index] = max((parameter.low - centre) / parameter.span, -reach)
            high[index] = min((parameter.high - centre) / parameter.span, reach)
            prior[index] = (parameter.start - centre) / parameter.span
        high[self._steady_loads] = np.inf
        if unknowns > self._added_loads.start:  # there are added loads
            high[self._added_loads] = self.most_added_kw / self._mean_kw
        return _Limits(low, high, prior)

    def best(self, surface: Surface, reach: float) -> Solution:
        """With the added load only if it earns its place: n ln(misfit) must fall by ln(n) for each new unknown."""
        without, with_added = self.solve(surface, reach, None), self._with_best_opening(surface, reach)
        rows = int(self._is_service_row.sum())
        new_unknowns = np.count_nonzero(with_added.added_kw > 0) + 2  # and the times of opening and closing
        is_better = rows * math.log(without.misfit / with_added.misfit) > new_unknowns * math.log(max(rows, 2))
        return with_added if is_better else without

    def _with_best_opening(self, surface: Surface, reach: float) -> Solution:
        """Search how long the stations are open before the service, then after it, and then before it again."""

        def solved(before_s: float, after_s: float) -> Solution:
            return self.solve(surface, reach, service_share(self._scenario, self._days, before_s, after_s))

        margins_s = [0, *range(self._days.interval_s, LONGEST_OPENING_S + 1, self._days.interval_s)]
        before_s = min(margins_s, key=lambda margin_s: solved(margin_s, margin_s).misfit)
        after_s = min(margins_s, key=lambda margin_s: solved(before_s, margin_s).misfit)
        return min((solved(margin_s, after_s) for margin_s in margins_s), key=lambda solution: solution.misfit)

    def uncertainty(self, surface: Surface, solution: Solution) -> Uncertainty:
        """The confidence intervals, from Student's t. Each bin of the service counts as one observation."""
        covariance = self._covariance(surface, solution)
        freedom = max(len(set(self._bin_of_row[self._is_service_row])) - len(self._parameters), 2)
        factor = float(student.ppf((1 + CONFIDENCE) / 2, freedom))
        deviations = np.sqrt(np.diag(covariance))
        added_kw, total_kw = np.zeros_like(self._mean_kw), 0.0
        if solution.is_open is not None:
            added_kw = factor * deviations[self._added_loads] * self._mean_kw
            added_covariance = covariance[self._added_loads, self._added_loads]
            total_kw = factor * math.sqrt(self._mean_kw @ added_covariance @ self._mean_kw)
        return Uncertainty(
            values=factor * deviations[self._values] * self._spans,
            steady_kw=factor * deviations[self._steady_loads] * self._mean_kw,
            added_kw=added_kw,
            added_total_kw=total_kw,
            correlation=covariance / np.outer(deviations, deviations),
        )

    def _covariance(self, surface: Surface, solution: Solution) -> Floats:
        """Of the unknowns: from the scatter of the residuals, and from how much the result differs between the days.

        The meters of one hour err together. So the usual covariance of least squares is widened until it is as wide as
        the cluster-robust covariance, with the hours as clusters.
        """
        design = self._design(surface, solution.is_open)
        residuals = self._rows(self._metered_kwh - surface.level_kwh) - design @ solution.unknowns
        noise = self._noise(residuals)
        inverse = np.linalg.inv(design.T @ design + np.diag((noise * self._prior_weights(design.shape[1])) ** 2))
        influence = design @ inverse  # of each row on each unknown
        covariance: Floats = noise**2 * inverse

        by_bin = np.zeros((len(self._has_row), design.shape[1]))
        np.add.at(by_bin, self._bin_of_row, influence * residuals[:, None])
        robust_over_usual = (by_bin**2).sum(axis=0) / np.diag(covariance)
        covariance *= max(1.0, *robust_over_usual[self._values])

        if (days := len(self._days.fit_kwh)) > 1:
            by_day = [self._rows(np.nan_to_num(kwh - self._metered_kwh)) @ influence for kwh in self._days.fit_kwh]
            covariance += np.cov(by_day, rowvar=False) / days
        return covariance
