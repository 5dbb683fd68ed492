"""What all of a day's vehicles share: the clock, the plans, the signalling, the passengers and the records."""

from collections.abc import Callable
from dataclasses import dataclass

import simpy

from linesim.driving.replan import Replanner
from linesim.model.alignment import Zone
from linesim.model.network import Network, Path
from linesim.model.scenario import Scenario
from linesim.operations.dispatching.dispatcher import Dispatcher
from linesim.operations.disturbances import Dwells
from linesim.operations.parking import Parking
from linesim.operations.passengers.crowds import Crowds
from linesim.operations.planning.patterns import ChosenRun, Pattern, Plans
from linesim.operations.records import Records
from linesim.operations.regulation import Regulation
from linesim.operations.signalling.interlocking import Interlocking


@dataclass(frozen=True)
class DayContext:
    env: simpy.Environment
    scenario: Scenario
    network: Network
    trip_plans: Plans
    # `Plans.chosen_run`, with a memory of its answers. Train after train asks the same.
    chosen_run: Callable[[Pattern, int, float, tuple[Zone, ...], Path, str, float], ChosenRun]
    interlocking: Interlocking
    dispatcher: Dispatcher | None  # None on plain double track
    regulation: Regulation
    dwells: Dwells
    crowds: Crowds | None  # None on a day with no demand table
    records: Records
    parking: Parking
    replanner: Replanner

    def until(self, time_s: float) -> tuple[simpy.Event, ...]:
        """The events to `yield from` to wait until a time. There are none if that time has come."""
        now_s = self.env.now
        return (self.env.timeout(time_s - now_s),) if time_s > now_s else ()
