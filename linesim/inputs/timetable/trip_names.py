"""Names for the trips that linesim makes itself, from a headway plan or a what-if."""

from collections.abc import Container, Sequence
from dataclasses import replace

from linesim.model.timetable import Trip
from linesim.units import clock


def free_trip_name(stops: Sequence[str], start_s: float, taken: Container[str]) -> str:
    """A trip is named for its ends and its departure. Plus signs are added until the name is free.

    >>> free_trip_name(("A", "B", "D"), 23_400, taken={"A-D-063000"})
    'A-D-063000+'
    """
    name = f"{stops[0]}-{stops[-1]}-{clock(start_s).replace(':', '')}"
    while name in taken:
        name += "+"
    return name


def with_names(trips: Sequence[Trip], taken: set[str]) -> list[Trip]:
    """The trips, with a free name for each that has none."""
    taken = taken | {trip.id for trip in trips}
    named = []
    for trip in trips:
        name = trip.id or free_trip_name(trip.stations, trip.start_s, taken)
        taken.add(name)
        named.append(replace(trip, id=name))
    return named
