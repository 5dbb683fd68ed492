"""The day's planned trips. A trip lists only the stations at which it stops, and a `stop` is an index into them."""

from collections import defaultdict
from dataclasses import dataclass, replace
from operator import sub
from statistics import median_high
from typing import NamedTuple


class Call(NamedTuple):
    """One trip's stop at one station."""

    trip: str
    stop: int


@dataclass(frozen=True)
class Trip:
    """One train's planned stops from one end of its journey to the other. Times are seconds after midnight."""

    id: str
    stations: tuple[str, ...]
    arrivals_s: tuple[float, ...]
    departures_s: tuple[float, ...]
    train: str | None = None
    in_service: bool = True
    stock: str | None = None  # a name in Scenario.stock; else the scenario's `train` works it
    load_factor: float | None = None  # the share of capacity aboard; else the scenario's

    @property
    def start_s(self) -> float:
        return self.departures_s[0]

    @property
    def end_s(self) -> float:
        return self.arrivals_s[-1]

    @property
    def running_times_s(self) -> tuple[float, ...]:
        return tuple(map(sub, self.arrivals_s[1:], self.departures_s))

    @property
    def dwells_s(self) -> tuple[float, ...]:
        """At the stops between the first and the last."""
        return tuple(map(sub, self.departures_s[1:-1], self.arrivals_s[1:-1]))

    def running_time_s(self, stop: int) -> float:
        """Of the run that leaves a stop."""
        return self.arrivals_s[stop + 1] - self.departures_s[stop]

    def retimed(self, start_s: float, running_times_s: tuple[float, ...], dwells_s: tuple[float, ...]) -> "Trip":
        arrivals, departures = [start_s], [start_s]
        for running_s, dwell_s in zip(running_times_s, (*dwells_s, 0.0), strict=True):
            arrivals.append(departures[-1] + running_s)
            departures.append(arrivals[-1] + dwell_s)
        return replace(self, arrivals_s=tuple(arrivals), departures_s=tuple(departures))

    def shifted(self, by_s: float) -> "Trip":
        return replace(
            self,
            arrivals_s=tuple(time_s + by_s for time_s in self.arrivals_s),
            departures_s=tuple(time_s + by_s for time_s in self.departures_s),
        )


Timetable = tuple[Trip, ...]  # in order of departure


def typical_trips(timetable: Timetable, most: int) -> list[Trip]:
    """One for each of the commonest pairs of stops and stock, with the median of each running time and dwell."""
    by_pattern = defaultdict(list)
    for trip in timetable:
        by_pattern[trip.stations, trip.stock].append(trip)
    commonest_first = sorted(by_pattern.values(), key=len, reverse=True)
    return [_median_trip(trips) for trips in commonest_first[:most]]


def _median_trip(trips: list[Trip]) -> Trip:
    times_by_run_s = zip(*(trip.running_times_s for trip in trips), strict=True)
    dwells_by_stop_s = zip(*(trip.dwells_s for trip in trips), strict=True)
    middle = trips[len(trips) // 2]
    return middle.retimed(
        middle.start_s, tuple(map(median_high, times_by_run_s)), tuple(map(median_high, dwells_by_stop_s))
    )
