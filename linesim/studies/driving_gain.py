"""The commonest trip as it is driven, against conventional driving in the same times."""

from typing import NamedTuple

import pandas as pd

from linesim.driving.profile import Profile
from linesim.model.scenario import Scenario
from linesim.model.timetable import typical_trips
from linesim.operations.plans import Plans
from linesim.units import KWH


class Leg(NamedTuple):
    origin: str
    destination: str
    driven: Profile
    conventional: Profile


def typical_legs(scenario: Scenario) -> list[Leg]:
    plans = Plans(scenario)
    (trip,) = typical_trips(scenario.timetable, 1)
    stops = trip.stations
    legs = []
    for index, running_time_s in enumerate(trip.running_times_s):
        run, driven = plans.planned(trip, index)
        legs.append(Leg(stops[index], stops[index + 1], driven, plans.profile(run, "conventional", running_time_s)))
    return legs


def savings_table(legs: list[Leg]) -> pd.DataFrame:
    rows = [
        (
            leg.origin,
            leg.destination,
            leg.driven.running_time_s,
            leg.conventional.traction_wheel_j / KWH,
            leg.driven.traction_wheel_j / KWH,
        )
        for leg in legs
    ]
    table = pd.DataFrame(rows, columns=["from", "to", "running_time_s", "conventional_kwh", "driven_kwh"])
    return table.assign(saving_pct=100 * (1 - table["driven_kwh"] / table["conventional_kwh"]))
