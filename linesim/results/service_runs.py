"""A row for each run of the day, with what was planned and what happened. A trip's runs follow each other."""

from collections.abc import Sequence
from itertools import chain
from typing import get_type_hints

import numpy as np

from linesim.operations.records import RunRecord, TripRecord
from linesim.results.columns import Columns, numbers, texts


def runs_table(records: Sequence[TripRecord]) -> Columns:
    """Every trip must have finished."""
    return _planned(records) | _as_run(records)


def _planned(records: Sequence[TripRecord]) -> Columns:
    trips, patterns = [record.trip for record in records], [record.pattern for record in records]
    run_counts = [len(record.runs) for record in records]
    joined = chain.from_iterable
    return {
        "trip": texts(trip.id for trip in trips).repeat(run_counts),
        "train": texts(record.train for record in records).repeat(run_counts),
        "in_service": np.repeat([trip.in_service for trip in trips], run_counts),
        "origin": texts(joined(trip.stations[:-1] for trip in trips)),
        "destination": texts(joined(trip.stations[1:] for trip in trips)),
        "track_index": np.fromiter(joined(pattern.first_tracks for pattern in patterns), np.int64),
        "length_m": numbers(joined(pattern.run_lengths_m for pattern in patterns)),
        "planned_departure_s": numbers(joined(trip.departures_s[:-1] for trip in trips)),
        "planned_arrival_s": numbers(joined(trip.arrivals_s[1:] for trip in trips)),
    }


def _as_run(records: Sequence[TripRecord]) -> Columns:
    """A column for each field of `RunRecord`. All fields are read as floats in one pass, and then get their types."""
    runs = chain.from_iterable(record.runs for record in records)
    by_run = numbers(chain.from_iterable(runs)).reshape(-1, len(RunRecord._fields))
    kinds = get_type_hints(RunRecord)
    return {name: by_run[:, index].astype(kinds[name]) for index, name in enumerate(RunRecord._fields)}
