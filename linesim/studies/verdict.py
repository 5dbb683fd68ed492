"""Whether a timetable holds on the supply that it has, and which limit binds.

A timetable fails if a train is stranded, if low voltage makes an arrival later than `operations.punctual_within_s`, if
the voltage leaves its band, or if a substation is loaded past a rating. Otherwise it holds, with or without a delay.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from linesim.coupling.stranding import StrandedError
from linesim.model.scenario import Scenario
from linesim.results.supply_warnings import RATINGS
from linesim.simulation import simulate
from linesim.studies.outcome import Outcome
from linesim.wording.warning import WarningRecord

HOLDS, HOLDS_WITH_DELAY, FAILS = "holds", "holds with delay", "fails"
VOLTAGE, OVERLOAD = "voltage", "overload"
LEAST_DELAY_S = 1.0  # a timetable is written in whole seconds


class Verdict(NamedTuple):
    """The fields are columns of outages.csv. The last three are empty if no limit is reached."""

    verdict: str
    added_delay_s: float  # the most that low voltage adds to any arrival; NaN if that is not known
    limit: str = ""
    limit_place: str = ""  # a section, or the substation that is overloaded
    limit_time_s: float = math.nan


class LimitsReached(NamedTuple):
    """A day's warning about each limit of the supply, or None where the day stayed within that limit."""

    slowed: WarningRecord | None
    unserved: WarningRecord | None
    under_band: WarningRecord | None
    overload: WarningRecord | None  # the worst one

    @property
    def unserved_at_full_speed(self) -> WarningRecord | None:
        """Energy that the line could not give to trains that were simulated as if it could."""
        return None if self.slowed else self.unserved


def limits_reached(warnings: Sequence[WarningRecord]) -> LimitsReached:
    by_kind = {record.kind: record for record in warnings}
    overloads = [record for record in warnings if record.kind in RATINGS.values()]
    return LimitsReached(
        by_kind.get("slowed-by-low-voltage"),
        by_kind.get("unserved"),
        by_kind.get("voltage-under-band"),
        max(overloads, key=lambda record: record.values["load_pct"], default=None),
    )


def verdict_on(day: Scenario, outcome: Outcome) -> Verdict:
    """The verdict on a simulated day. An error other than a stranded train is raised."""
    if isinstance(outcome.error, StrandedError):
        return Verdict(FAILS, math.nan, VOLTAGE, outcome.error.place, outcome.error.time_s)
    outcome.raise_any_error(day.name)

    limits = limits_reached(outcome.warnings)
    slowed = limits.slowed
    delay_s = _added_delay_s(day, outcome) if slowed else 0.0
    if limits.unserved and not day.supply.slows_trains:
        delay_s = math.nan

    if slowed and delay_s > day.operations.punctual_within_s:
        return _bound_by_voltage(FAILS, delay_s, slowed)
    if too_low := limits.under_band or limits.unserved_at_full_speed:
        return _bound_by_voltage(FAILS, delay_s, too_low)
    if worst := limits.overload:
        day_start_s = min(trip.start_s for trip in day.timetable)  # the lowest rating is for the whole day
        return Verdict(FAILS, delay_s, OVERLOAD, worst.place, float(worst.values.get("start_s", day_start_s)))
    if slowed:
        return _bound_by_voltage(HOLDS_WITH_DELAY if delay_s >= LEAST_DELAY_S else HOLDS, delay_s, slowed)
    return Verdict(HOLDS, 0.0)


def _bound_by_voltage(verdict: str, delay_s: float, record: WarningRecord) -> Verdict:
    time_s = record.values["time_s" if "time_s" in record.values else "start_s"]
    return Verdict(verdict, delay_s, VOLTAGE, record.place, float(time_s))


def _added_delay_s(day: Scenario, outcome: Outcome) -> float:
    """Compare each arrival with that of the same day on which the supply slows no train."""
    unslowed = simulate(replace(day, supply=replace(day.supply, slows_trains=False)))
    if unslowed.summary["service"]["max_delay_s"] == 0:
        return float(outcome.figures["max_delay_s"])
    # The day has delays of its own, which may be longer. An outcome keeps no arrivals, so the day is simulated again.
    lateness_s = []
    for result in (simulate(day), unslowed):
        stops = result.stops[result.stops["trip"].isin([trip.id for trip in day.timetable])]
        lateness_s.append((stops["arrival_s"] - stops["planned_arrival_s"]).clip(lower=0))
    slowed_late_s, unslowed_late_s = lateness_s
    return float(max((slowed_late_s - unslowed_late_s).max(), 0.0))
