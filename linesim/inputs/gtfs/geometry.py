"""Distances on the ground."""

from collections.abc import Sequence

import numpy as np

from linesim.arrays import Floats

EARTH_RADIUS_M = 6_371_000.0
FURTHEST_FROM_SHAPE_M = 400.0
UNITS_M = (0.3048, 1.0, 1000.0, 1609.344)  # feet, metres, kilometres and miles

Point = tuple[float, float]  # latitude and longitude


def in_space(points: Sequence[Point]) -> Floats:
    """Metres from the earth's centre. Over a section, the chord is the arc within a millionth."""
    latitude, longitude = np.radians(np.array(points, dtype=float).reshape(-1, 2)).T
    places: Floats = EARTH_RADIUS_M * np.column_stack(
        (np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude))
    )
    return places


def hops_m(points: Floats) -> Floats:
    lengths_m: Floats = np.linalg.norm(np.diff(points, axis=0), axis=1)
    return lengths_m


def along_shape_m(stops: Floats, shape: Floats) -> Floats:
    """Where each stop is along a shape, in order even if the shape passes a place twice; NaN if it is not on it."""
    steps, lengths_m = np.diff(shape, axis=0), hops_m(shape)
    starts_m = lengths_m.cumsum() - lengths_m
    costs, places_m, gaps_m = [np.zeros(len(steps))], [], []
    for stop in stops:
        share = np.clip(((stop - shape[:-1]) * steps).sum(axis=1) / np.maximum(lengths_m**2, 1e-9), 0, 1)
        gaps_m.append(np.linalg.norm(shape[:-1] + share[:, None] * steps - stop, axis=1))
        places_m.append(starts_m + share * lengths_m)
        costs.append(np.minimum.accumulate(costs[-1]) + gaps_m[-1])
    found_m, last = np.zeros(len(stops)), len(steps) - 1
    for index in reversed(range(len(stops))):
        last = int(costs[index + 1][: last + 1].argmin())
        found_m[index] = places_m[index][last] if gaps_m[index][last] <= FURTHEST_FROM_SHAPE_M else np.nan
    return found_m


def unit_m(travelled: float, at_least_m: float) -> float | None:
    """The smallest usual unit in which a stated distance is not shorter than the ground allows."""
    return next((unit for unit in UNITS_M if 0.93 * at_least_m <= travelled * unit <= 2 * at_least_m), None)
