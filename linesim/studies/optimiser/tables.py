"""The optimiser's tables say what each step saved, what it changed in the timetable, and how to drive the result."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from linesim.driving.profile import Profile
from linesim.model.timetable import Timetable
from linesim.operations.planning.patterns import Plans
from linesim.results.result import Result
from linesim.studies.optimiser.options import MEASURES
from linesim.studies.optimiser.periods import Period
from linesim.studies.outcome import figures_of
from linesim.units import KMH

STEP_FIGURES = (
    "grid_import_kwh",
    *MEASURES.values(),
    "traction_wheel_kwh",
    "braking_reused_pct",
    "trains",
    "max_delay_s",
)


class _Advice(NamedTuple):
    """The columns of the driver's sheet that say how to drive a run. A run that does not coast has no point for it."""

    top_speed_kmh: float
    coast_from_m: int | None
    coast_after_s: float | None
    brake_from_m: int


def steps_table(days: dict[str, Result], measure: str) -> pd.DataFrame:
    """A row for the day after each step. Savings are shares of the first row's measure."""
    rows = [{"step": step, **figures_of(day)} for step, day in days.items()]
    steps = pd.DataFrame(rows)[["step", *STEP_FIGURES]]
    steps["saving_pct"] = 100 * (1 - steps[measure] / steps[measure].iloc[0])
    return steps


def periods_table(periods: Sequence[Period], offsets_s: Sequence[int]) -> pd.DataFrame:
    rows = []
    for period, offset_s in zip(periods, offsets_s, strict=True):
        rows.append((period.start_s, period.trips[-1].start_s, len(period.trips), period.headway_s, offset_s))
    return pd.DataFrame(rows, columns=["start_s", "last_departure_s", "trips", "headway_s", "offset_s"])


def changes_table(periods: Sequence[Period], retimed: Timetable) -> pd.DataFrame:
    """A row for each run in each period, with the mean change to its running time and to the dwell after it."""
    new_trips, rows = {trip.id: trip for trip in retimed}, []
    for period in periods:
        for old in period.trips:
            new = new_trips[old.id]
            dwell_changes_s = [after_s - before_s for before_s, after_s in zip(old.dwells_s, new.dwells_s, strict=True)]
            for stop, dwell_change_s in enumerate([*dwell_changes_s, 0.0]):
                run_change_s = new.running_time_s(stop) - old.running_time_s(stop)
                rows.append((period.start_s, *old.stations[stop : stop + 2], run_change_s, dwell_change_s))
    changes = pd.DataFrame(rows, columns=["start_s", "from", "to", "run_change_s", "dwell_change_s"])
    return changes.groupby(["start_s", "from", "to"], sort=False, as_index=False).mean().round(3)


def drivers_sheet(plans: Plans) -> pd.DataFrame:
    """A row for each run of each trip: its top speed, and where coasting and braking begin."""
    advice: dict[Profile, _Advice] = {}  # many runs share a profile
    rows = []
    for trip in plans.scenario.timetable:
        for stop in range(len(trip.stations) - 1):
            profile = plans.planned(trip, stop).profile
            if profile not in advice:
                advice[profile] = _advice(profile)
            times_s = (trip.departures_s[stop], trip.running_time_s(stop))
            rows.append((trip.id, *trip.stations[stop : stop + 2], *times_s, *advice[profile]))
    return pd.DataFrame(rows, columns=["trip", "from", "to", "departure_s", "running_time_s", *_Advice._fields])


def _advice(profile: Profile) -> _Advice:
    """The coast is the first one after the last power. The braking is the one that ends the run."""
    phases = profile.phases
    last_power = max((index for index, phase in enumerate(phases) if "power" in phase.regime), default=-1)
    coast = next((phase for phase in phases[last_power + 1 :] if phase.regime == "coast"), None)
    last_unbraked = max((index for index, phase in enumerate(phases) if "brake" not in phase.regime), default=0)
    return _Advice(
        top_speed_kmh=round(float(profile.speed_mps.max()) / KMH, 1),
        coast_from_m=None if coast is None else round(coast.start_m),
        coast_after_s=None if coast is None else round(coast.start_s, 1),
        brake_from_m=round(phases[last_unbraked].end_m),
    )
