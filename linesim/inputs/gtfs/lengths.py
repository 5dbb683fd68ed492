"""The length of track between the stops of a trip.

There are three sources. The best is the distance that the feed states, the next is the distance along the trip's shape,
and the last is the straight line. Each pair of stops takes the best source that gives a believable length.
"""

from collections import defaultdict
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from linesim.arrays import Floats
from linesim.errors import InputError
from linesim.inputs.gtfs.feed import Feed
from linesim.inputs.gtfs.geometry import Point, along_shape_m, hops_m, in_space, place_of, unit_m
from linesim.inputs.gtfs.trips import FeedTrip
from linesim.model.network import Station


class Source(IntEnum):
    """Where a length comes from. A lower value is a better source."""

    STATED = 0
    SHAPE = 1
    STRAIGHT = 2


class Length(NamedTuple):
    source: Source
    length_m: float


def shapes_of(feed: Feed, trips: list[FeedTrip]) -> dict[str, Floats]:
    """The points in space of each shape that the trips use. A shape with a broken row is left out."""
    broken = set()
    points: dict[str, dict[float, Point]] = defaultdict(dict)
    columns = ["shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence"]
    for record in feed.records("shapes", columns, {trip.shape for trip in trips} - {""}):
        try:
            point = (record.number("shape_pt_lat", -90, 90), record.number("shape_pt_lon", -180, 180))
            sequence = record.number("shape_pt_sequence")
        except InputError:
            feed.note("feed-shape-broken", "shapes", record.line)
            broken.add(record("shape_id"))
            continue
        by_sequence = points[record("shape_id")]
        if by_sequence.get(sequence, point) != point:
            feed.note("feed-row-repeated", "shapes", record.line)
        by_sequence[sequence] = point
    shapes = {}
    for shape, by_sequence in points.items():
        if len(by_sequence) > 1 and shape not in broken:
            shapes[shape] = in_space([by_sequence[sequence] for sequence in sorted(by_sequence)])
    return shapes


def lengths_between(trip: FeedTrip, stations: list[Station], shape: Floats | None) -> Iterator[Length]:
    """The best length for each pair of stops in turn."""
    places = np.array([place_of(station) for station in stations])
    straights_m = hops_m(places)
    on_shape_m = _on_shape_m(places, shape)
    all_stated_m = _stated_m(trip, np.fmax(on_shape_m, straights_m))
    for stated_m, shape_m, straight_m in zip(all_stated_m, on_shape_m, straights_m, strict=True):
        if _believable(stated_m, straight_m):
            yield Length(Source.STATED, float(stated_m))
        elif _believable(shape_m, straight_m):
            yield Length(Source.SHAPE, float(shape_m))
        else:
            yield Length(Source.STRAIGHT, float(straight_m))


def _believable(length_m: float, straight_m: float) -> bool:
    """The bounds are wide, since a stop's coordinates may be those of its entrance. NaN is not believable."""
    return length_m > 0 and 0.7 * straight_m - 50 <= length_m <= 4 * straight_m + 1000


def _on_shape_m(places: Floats, shape: Floats | None) -> Floats:
    """Lengths along the shape, or NaN. Some feeds give both directions one shape, so it is tried both ways."""
    best_m = np.full(len(places) - 1, np.nan)
    if shape is None:
        return best_m
    for points in (shape, shape[::-1]):
        lengths_m = np.diff(along_shape_m(places, points))
        if (lengths_m > 0).sum() > (best_m > 0).sum():
            best_m = lengths_m
    return best_m


def _stated_m(trip: FeedTrip, on_ground_m: Floats) -> Floats:
    """Lengths from `shape_dist_traveled`, or NaN. GTFS leaves their unit open, so it is found from the ground."""
    stated = np.diff(np.array([call.travelled for call in trip.calls], dtype=float))
    known = stated > 0
    unit = unit_m(float(stated[known].sum()), float(on_ground_m[known].sum())) if known.any() else None
    return stated * (unit or np.nan)
