"""Where and when a day's worst delay was. The verdicts name it, and the replay jumps to it."""

from typing import NamedTuple

import numpy as np

from linesim.results.columns import Columns, row_at, rows_at


class Delay(NamedTuple):
    late_s: float
    time_s: float  # of the late arrival or departure
    trip: str
    train: str
    station: str


def worst_delay(trips: Columns, stops: Columns) -> Delay:
    """The latest arrival or departure of a service trip, which is the summary's `max_delay_s`."""
    service_trips = set(trips["trip"][trips["kind"] == "service"])
    service_stops = rows_at(stops, np.array([trip in service_trips for trip in stops["trip"]]))
    delays = []
    for event in ("arrival_s", "departure_s"):
        late_s = service_stops[event] - service_stops[f"planned_{event}"]
        stop = row_at(service_stops, late_s.argmax())
        delays.append(Delay(float(late_s.max()), float(stop[event]), stop["trip"], stop["train"], stop["station"]))
    return max(delays, key=lambda delay: delay.late_s)
