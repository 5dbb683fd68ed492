"""A headway plan, expanded into trips.

Each row is a period in which trains leave one station at an even headway. The scenario may replace the headways. The
running times and dwells are those of the network's tables.
"""

import math
import re
from dataclasses import dataclass, replace
from itertools import pairwise

from linesim.errors import InputError, suggestion
from linesim.inputs.findings import Findings
from linesim.inputs.formats.columns import Row
from linesim.inputs.formats.times import as_time_s
from linesim.inputs.limits import check_limit
from linesim.inputs.network.station_names import StationNames
from linesim.inputs.scenario.common import Place
from linesim.inputs.scenario.service import ServiceKeys
from linesim.inputs.timetable.running_times import way_between
from linesim.inputs.timetable.service_day import Span, end_after, morning_start_s
from linesim.inputs.timetable.trip_names import free_trip_name
from linesim.inputs.timetable.trip_trains import TrainChoice, TripTrains
from linesim.model.network import Network
from linesim.model.timetable import Trip
from linesim.units import DAY_S, clock

STARTS_LIKE_A_TIME = re.compile(r"\d+[:h]\d")
ROUNDING = 1e-9


@dataclass(frozen=True)
class PlanPeriod:
    row: Row
    stops: tuple[str, ...]
    span: Span  # on the service day
    headway_s: float
    choice: TrainChoice
    headway_key: str = ""  # the scenario's key that replaced the row's headway

    @property
    def trip_count(self) -> int:
        return math.ceil((self.span.end_s - self.span.start_s) / self.headway_s - ROUNDING)

    def departure_s(self, index: int) -> float:
        return self.span.start_s + index * self.headway_s


def plan_periods(rows: list[Row], source: str, network: Network, findings: Findings) -> list[PlanPeriod]:
    """The sound rows, on the service day."""
    names = StationNames(network.stations.values())
    written = [period for row in rows if (period := _period_of(row, network, names, findings))]
    periods = _on_one_service_day(written, source, findings)
    for before, after in pairwise(_by_stops_and_time(periods)):
        if before.stops == after.stops and after.span.start_s < before.span.end_s:
            findings.add(f"{after.row.place('start')}: this period overlaps that of row {before.row.number}")
    return periods


def _period_of(row: Row, network: Network, names: StationNames, findings: Findings) -> PlanPeriod | None:
    """The row's period on the table's own clock, or None after noting its faults."""
    origin, destination = names.in_row(row, "from", findings), names.in_row(row, "to", findings)
    if not row.sound or origin is None or destination is None:
        return None
    stops = span = None
    with findings.caught(row.place("stops" if row["stops"] else "to")):
        stops = _stops(row["stops"], origin, destination, network, names)
    with findings.caught(row.place("end")):
        span = Span(row["start"], end_after(row["start"], row["end"]))
    if stops is None or span is None:
        return None
    return PlanPeriod(row, stops, span, row["headway_s"], TrainChoice.in_row(row))


def _on_one_service_day(periods: list[PlanPeriod], source: str, findings: Findings) -> list[PlanPeriod]:
    """The periods, with those of the small hours moved to the end of the day if they belong there."""
    morning_s = morning_start_s([period.span for period in periods], source, findings)
    return [
        replace(period, span=period.span.next_day()) if period.span.start_s < morning_s else period
        for period in periods
    ]


def _by_stops_and_time(periods: list[PlanPeriod]) -> list[PlanPeriod]:
    return sorted(periods, key=lambda period: (period.stops, period.span))


def _stops(text: str | None, origin: str, destination: str, network: Network, names: StationNames) -> tuple[str, ...]:
    """All the stations called at. The row's list may leave out the two ends."""
    if text is None:
        if origin == destination:
            raise InputError(f"the trips start and end at '{origin}'; for a ring, list its stops")
        return way_between(network, origin, destination)
    stops = [names.id_of(word) for word in _station_words(text, names) if word]
    if not stops or stops[0] != origin:
        stops.insert(0, origin)
    if len(stops) == 1 or stops[-1] != destination:
        stops.append(destination)
    return tuple(stops)


def _station_words(text: str, names: StationNames) -> list[str]:
    if text in names:
        return [text]
    for separator in (r"\s*[;|]\s*", r"\s*,\s*"):
        if re.search(separator, text):
            return re.split(separator, text)
    return text.split(" ")


def with_headways(
    periods: list[PlanPeriod], service: ServiceKeys, place: Place, findings: Findings
) -> list[PlanPeriod]:
    """The periods with the scenario's headways. One that is given for a period wins over one for the whole day."""
    periods = list(periods)
    if service.headway_s:
        periods = [replace(period, headway_s=service.headway_s, headway_key="service.headway_s") for period in periods]
    for name, headway_s in service.period_headway_s.items():
        key = f"service.period_headway_s.{name}"
        with findings.caught(place(key)):
            for index in _periods_named(name, periods):
                period = periods[index]
                if period.headway_key and period.headway_s != headway_s:
                    findings.warn("headway-overruled", period.headway_key, by=key, headway_s=headway_s)
                periods[index] = replace(period, headway_s=headway_s, headway_key=key)
    return _evened(periods, findings) if service.headway_s or service.period_headway_s else periods


def _periods_named(name: str, periods: list[PlanPeriod]) -> list[int]:
    """The indices of the periods that have this name, or else start at this time on the clock."""
    indices = [index for index, period in enumerate(periods) if period.row["period"] == name]
    if not indices and STARTS_LIKE_A_TIME.match(name):
        starts_s = [period.span.start_s for period in periods]
        wanted_s = as_time_s(name) if as_time_s(name) in starts_s else as_time_s(name) + DAY_S
        indices = [index for index, start_s in enumerate(starts_s) if start_s == wanted_s]
    if not indices:
        known = {period.row["period"] for period in periods if period.row["period"]}
        known |= {clock(period.span.start_s, seconds=False) for period in periods}
        raise InputError(f"no period has this name or start{suggestion(name, sorted(known))}")
    return indices


def _evened(periods: list[PlanPeriod], findings: Findings) -> list[PlanPeriod]:
    """Where the scenario gives two periods that meet the same headway, the second carries on the first one's rhythm.

    Where their headways differ, the second starts on time, and a gap that is shorter than both gets a warning.
    """
    evened: list[PlanPeriod] = []
    for period in _by_stops_and_time(periods):
        before = evened[-1] if evened and evened[-1].stops == period.stops else None
        if before is not None and (before.headway_key or period.headway_key):
            gap_s = period.span.start_s - before.departure_s(before.trip_count - 1)
            if before.headway_s == period.headway_s and gap_s < period.headway_s:
                period = replace(period, span=Span(before.departure_s(before.trip_count), period.span.end_s))
            elif gap_s < min(before.headway_s, period.headway_s) - ROUNDING:
                key = before.headway_key or period.headway_key
                findings.warn("short-gap", key, station=period.stops[0], gap_s=gap_s, time_s=period.span.start_s)
        if period.trip_count > 0:
            evened.append(period)
    return sorted(evened, key=lambda period: period.row.number)


def check_plan_size(periods: list[PlanPeriod], place: Place) -> None:
    """Refuse a plan that would give too many trips, before any is made."""
    if not periods:
        return
    busiest = max(periods, key=lambda period: period.trip_count)
    source = place(busiest.headway_key) if busiest.headway_key else busiest.row.place("headway_s")
    blamed = f"{source} ({busiest.headway_s:g} s)"
    check_limit(blamed, "trips", sum(period.trip_count for period in periods))
    check_limit(blamed, "stop times", sum(period.trip_count * len(period.stops) for period in periods))


def planned_trips(periods: list[PlanPeriod], trains: TripTrains, check_times: bool, findings: Findings) -> list[Trip]:
    """The trips of all periods. The time in a trip's name is on the clock that its row uses."""
    trips: dict[str, Trip] = {}
    for period in periods:
        with findings.caught():
            pattern = _trip_from_midnight(period, trains, check_times, findings)
            moved_s = DAY_S if period.span.start_s >= period.row["start"] + DAY_S else 0
            for index in range(period.trip_count):
                start_s = period.departure_s(index)
                name = free_trip_name(period.stops, start_s - moved_s, taken=trips)
                trips[name] = replace(pattern.shifted(start_s), id=name)
    return list(trips.values())


def _trip_from_midnight(period: PlanPeriod, trains: TripTrains, check_times: bool, findings: Findings) -> Trip:
    """The period's trip, as if it left at 00:00."""
    times = trains.times(period.choice.stock, period.choice.load_factor)
    try:
        legs = list(times.legs(period.stops))
    except InputError as error:
        raise InputError(f"{period.row.place('stops')}: {error}") from None
    running_times_s = []
    for path, came_along in legs:
        running_time_s = times.planned_s(path, came_along)
        running_times_s.append(running_time_s)
        section = times.network.section_of[path[0], path[1]]
        if section.run_time_s is None:
            findings.assume("sections", "run_time_s", "minimum + 10%")
        if check_times:
            for_stock = f", with stock '{period.choice.stock}'" if period.choice.stock else ""
            with findings.caught(section.source + for_stock):
                times.check(path, came_along, running_time_s)
    dwells_s = tuple(times.network.stations[station].dwell_s for station in period.stops[1:-1])
    trip = Trip("", period.stops, (), (), stock=period.choice.stock, load_factor=period.choice.load_factor)
    return trip.retimed(0.0, tuple(running_times_s), dwells_s)
