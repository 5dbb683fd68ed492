"""Time traded for energy, as the papers do: the same extra seconds on every run."""

from collections.abc import Callable

import pandas as pd

from linesim.model.network import Network
from linesim.model.timetable import Timetable, Trip
from linesim.results.result import Result
from linesim.studies.optimiser.periods import least_dwell_s


def _slower(trip: Trip, network: Network, seconds: int, from_dwells: bool) -> Trip:
    if not from_dwells:
        return trip.retimed(trip.start_s, tuple(time_s + seconds for time_s in trip.running_times_s), trip.dwells_s)
    taken_s = [
        max(min(seconds, dwell_s - least_dwell_s(network.stations[station], dwell_s)), 0)
        for station, dwell_s in zip(trip.stations[1:-1], trip.dwells_s, strict=True)
    ]
    running_s = tuple(time_s + more_s for time_s, more_s in zip(trip.running_times_s, (*taken_s, 0), strict=True))
    return trip.retimed(
        trip.start_s, running_s, tuple(dwell_s - less_s for dwell_s, less_s in zip(trip.dwells_s, taken_s, strict=True))
    )


def time_for_energy(
    base: Result, most_seconds: int, simulate: Callable[[Timetable], Result]
) -> dict[str, pd.DataFrame]:
    """`trade` has the day's saving for each extra second, and `trade_sections` each run's, against `base`."""
    scenario, days, sections = base.scenario, [], []
    for source in ("dwells", "journey"):
        before = base
        for seconds in range(1, most_seconds + 1):
            day = simulate(
                tuple(_slower(trip, scenario.network, seconds, source == "dwells") for trip in scenario.timetable)
            )
            days.append(
                {
                    "taken_from": source,
                    "extra_s": seconds,
                    "mean_journey_s": day.summary["service"]["mean_journey_s"],
                    "traction_wheel_kwh": day.summary["energy_kwh"]["traction_wheel"],
                    "net_grid_kwh": day.summary["totals"]["net_grid_kwh"],
                    "saving_pct": 100
                    * (1 - day.summary["totals"]["net_grid_kwh"] / base.summary["totals"]["net_grid_kwh"]),
                }
            )
            if source == "journey":
                saved_kwh = before.tables["sections"]["kwh_per_run"] - day.tables["sections"]["kwh_per_run"]
                sections.append(
                    day.tables["sections"][["from", "to"]].assign(extra_s=seconds, saved_kwh_per_run=saved_kwh)
                )
            before = day
    return {"trade": pd.DataFrame(days), "trade_sections": pd.concat(sections, ignore_index=True)}
