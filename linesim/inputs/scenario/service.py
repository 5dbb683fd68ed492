"""The keys of `[service]`: what-ifs on the timetable.

Running times, dwells and the offset can be changed in a timetable of any kind, and that is done here. The keys
`headway_s` and `period_headway_s` change the rows of a headway plan, as it makes its trips. `service_periods` has the
what-ifs for a part of the day.
"""

from typing import Annotated

from pydantic import Field

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.toml_file import Schema, key
from linesim.inputs.scenario.common import SHARE, Place
from linesim.inputs.scenario.service_periods import PeriodWhatIfs, ServicePeriodKeys
from linesim.inputs.timetable.running_times import RunningTimes
from linesim.inputs.timetable.trip_trains import TripTrains
from linesim.inputs.timetable.vehicles import without_broken_duties
from linesim.model.directions import Directions
from linesim.model.timetable import Trip


class ServiceKeys(Schema):
    headway_s: float | None = key(None, "Replaces every headway of a headway plan.", ge=1, le=86_400)
    period_headway_s: dict[str, Annotated[float, Field(ge=1, le=86_400)]] = key(
        {}, 'Replaces the headway of a period, known by its name or its start: `peak = 300`, `"06:30" = 300`.'
    )
    dwell_s: float | None = key(None, "Replaces every dwell.", ge=0, le=3600)
    supplement_pct: float | None = key(
        None, "Replaces each running time by the minimum plus this much, rounded up to a second.", ge=0, le=500
    )
    extra_run_time_s: float = key(0.0, "Added to each running time.", ge=-600, le=3600)
    offset_s: float = key(0.0, "Added to the times of the trips that set out down the line.", ge=-86_400, le=86_400)
    load_factor: float = key(
        1.0, "Share of capacity aboard, where no demand is given.", assumed=True, hint=SHARE, ge=0, le=2
    )
    periods: dict[str, ServicePeriodKeys] = key(
        {}, "What-ifs on the trips that start in a period, each under a name of your choice."
    )

    @property
    def changes_running_times(self) -> bool:
        return self.supplement_pct is not None or self.extra_run_time_s != 0


def with_what_ifs(
    trips: list[Trip], service: ServiceKeys, trains: TripTrains, is_plan: bool, place: Place, findings: Findings
) -> list[Trip]:
    """The trips with the scenario's periods, running times, dwells and offset, which are applied in that order."""
    if service.periods:
        changed = PeriodWhatIfs(trains, place, findings).applied(service.periods, trips)
        given = set(trips)
        if is_plan:  # its running times follow from the stock and the load
            changed = [trip if trip in given else _planned(trip, trains) for trip in changed]
        if not service.changes_running_times:
            _check_running_times([trip for trip in changed if trip not in given], service, trains, place, findings)
        trips = without_broken_duties(trips, changed, findings)
    if service.changes_running_times or service.dwell_s is not None:
        trips = [_retimed(trip, service, trains.times(trip.stock, trip.load_factor), place, findings) for trip in trips]
    if service.offset_s:
        trips = _with_offset(trips, service.offset_s, Directions(trains.network, trips), place, findings)
    return trips


def _planned(trip: Trip, trains: TripTrains) -> Trip:
    return trains.times(trip.stock, trip.load_factor).planned(trip)


def _check_running_times(
    trips: list[Trip], service: ServiceKeys, trains: TripTrains, place: Place, findings: Findings
) -> None:
    """A period may have given these trips a slower stock, or a heavier load."""
    keys_of_stock = {keys.stock: f"service.periods.{name}.stock" for name, keys in service.periods.items()}
    for trip in trips:
        times = trains.times(trip.stock, trip.load_factor)
        for leg, running_time_s in zip(times.legs(trip.stations), trip.running_times_s, strict=True):
            try:
                times.check(*leg, running_time_s)
            except InputError as error:
                blamed = place(keys_of_stock.get(trip.stock or "train", "service.periods"))
                findings.add(f"{blamed}: {error}; 'service.supplement_pct' gives each stock times that it can keep")


def _retimed(trip: Trip, service: ServiceKeys, times: RunningTimes, place: Place, findings: Findings) -> Trip:
    """The trip keeps its first departure, and all its later times follow from that."""
    running_times_s = list(trip.running_times_s)
    if service.changes_running_times:
        for index, (path, came_along) in enumerate(times.legs(trip.stations)):
            if service.supplement_pct is not None:
                running_times_s[index] = times.with_supplement_s(path, came_along, service.supplement_pct)
            running_times_s[index] += service.extra_run_time_s
            with findings.caught(place("service.extra_run_time_s")):
                times.check(path, came_along, running_times_s[index])
    dwells_s = trip.dwells_s if service.dwell_s is None else (service.dwell_s,) * len(trip.dwells_s)
    return trip.retimed(trip.start_s, tuple(running_times_s), dwells_s)


def _with_offset(
    trips: list[Trip], offset_s: float, directions: Directions, place: Place, findings: Findings
) -> list[Trip]:
    down = {trip.id for trip in trips if directions.is_down(trip.stations)}
    if not down:
        findings.warn("offset-without-down-trips", "service.offset_s")
    moved = [trip.shifted(offset_s) if trip.id in down else trip for trip in trips]
    first = min(moved, key=lambda trip: trip.start_s)
    if first.start_s < 0:
        raise InputError(f"{place('service.offset_s')}: trip '{first.id}' would start before midnight")
    return moved
