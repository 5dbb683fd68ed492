"""Distances on the ground.

The earth is taken as a sphere, and each place as a point in space. A distance is then a plain straight line.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats
from linesim.model.network import Station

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


def place_of(station: Station) -> Floats:
    place: Floats = in_space([(station.latitude or 0.0, station.longitude or 0.0)])[0]
    return place


def hops_m(points: Floats) -> Floats:
    """The distance from each point to the next."""
    lengths_m: Floats = np.linalg.norm(np.diff(points, axis=0), axis=1)
    return lengths_m


class _Projection(NamedTuple):
    """For each segment of a line, the point on it that is nearest to some place."""

    share: Floats  # of the way along the segment, from 0 to 1
    gap_m: Floats  # from that point to the place


def _projected(place: Floats, line: Floats) -> _Projection:
    starts, segments = line[:-1], np.diff(line, axis=0)
    squared_lengths_m2 = np.maximum(np.linalg.norm(segments, axis=1) ** 2, 1e-9)  # a line may repeat a point
    share = np.clip(((place - starts) * segments).sum(axis=1) / squared_lengths_m2, 0, 1)
    return _Projection(share, np.linalg.norm(starts + share[:, None] * segments - place, axis=1))


def distance_to_line_m(place: Floats, line: Floats) -> float:
    """From a place to the nearest point of a line through some points."""
    return float(_projected(place, line).gap_m.min())


def along_shape_m(stops: Floats, shape: Floats) -> Floats:
    """Where each stop is along a shape, or NaN if it is too far from the shape.

    A shape may pass one place twice, so the nearest segment is not always the right one. Dynamic programming finds the
    segments, in the order of the stops, with the least sum of gaps between each stop and its segment.
    """
    lengths_m = hops_m(shape)
    starts_m = lengths_m.cumsum() - lengths_m
    gaps_m, positions_m, least_sums_m = [], [], []  # each by stop, and then by segment
    sum_m = np.zeros(len(lengths_m))
    for stop in stops:
        share, gap_m = _projected(stop, shape)
        sum_m = np.minimum.accumulate(sum_m) + gap_m  # the stop before is on this segment or an earlier one
        gaps_m.append(gap_m)
        positions_m.append(starts_m + share * lengths_m)
        least_sums_m.append(sum_m)

    along_m = np.full(len(stops), np.nan)
    segment = len(lengths_m) - 1
    for index in reversed(range(len(stops))):
        segment = int(least_sums_m[index][: segment + 1].argmin())
        if gaps_m[index][segment] <= FURTHEST_FROM_SHAPE_M:
            along_m[index] = positions_m[index][segment]
    return along_m


def unit_m(travelled: float, at_least_m: float) -> float | None:
    """The smallest usual unit in which a stated distance is not shorter than the ground allows."""
    return next((unit for unit in UNITS_M if 0.93 * at_least_m <= travelled * unit <= 2 * at_least_m), None)
