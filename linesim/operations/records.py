"""What happened during the day, as flat records. The vehicles write them, and the results are built from them."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from linesim.driving.movement import Movement
from linesim.driving.power_limit import UnderWay
from linesim.model.timetable import Trip
from linesim.operations.planning.patterns import Pattern


class RunRecord(NamedTuple):
    """From one stop to the next."""

    departure_s: float
    arrival_s: float
    load_factor: float
    traction_wheel_j: float
    braking_wheel_j: float
    checks: int  # times that it braked for a train ahead
    unplanned_stops: int


class TripRecord(NamedTuple):
    trip: Trip
    train: str
    pattern: Pattern
    runs: list[RunRecord]  # those that have ended


class DelayCause(NamedTuple):
    station: str
    cause: str


@dataclass
class Records:
    trips: dict[str, TripRecord] = field(default_factory=dict)  # those that have begun, by their ids
    movements: list[Movement] = field(default_factory=list)  # those that the supply has yet to settle
    under_way: dict[int, UnderWay] | None = None  # by vehicle; None unless the supply may slow the trains
    lost_s: dict[DelayCause, float] = field(default_factory=lambda: defaultdict(float))
    sent_to_siding: int = 0  # trains for which no turnback track came free
    least_separation_m: float = math.inf

    def note_separation(self, separation_m: float) -> None:
        self.least_separation_m = min(self.least_separation_m, separation_m)
