"""What all of a day's vehicles share: the clock, the plans, the signalling, the passengers and the records."""

from collections.abc import Callable
from dataclasses import dataclass

import simpy

from linesim.driving.replan import Replanner
from linesim.model.network import Network
from linesim.model.scenario import Scenario
from linesim.operations.dispatching.dispatcher import Dispatcher
from linesim.operations.disturbances import Dwells
from linesim.operations.parking import Parking
from linesim.operations.passengers.crowds import Crowds
from linesim.operations.planning.patterns import Plans, RunOrder
from linesim.operations.records import Records
from linesim.operations.regulation import Regulation
from linesim.operations.signalling.interlocking import Interlocking


@dataclass(frozen=True)
class DayContext:
    env: simpy.Environment
    scenario: Scenario
    network: Network
    trip_plans: Plans
    order: Callable[..., RunOrder]  # `Plans.order`, which remembers its answers, since train after train asks the same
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
