"""Timetables that give each trip's times.

A stop-time table and a planner's grid are both read into drafts, which still know the cell of each time. A draft
becomes a trip once its times are found to follow each other, and the train is found to be able to keep them.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.columns import Rows
from linesim.inputs.formats.times import past_midnight
from linesim.inputs.network.station_names import StationNames
from linesim.inputs.timetable.running_times import RunningTimes
from linesim.inputs.timetable.trip_trains import TrainChoice, TripTrains
from linesim.model.timetable import Trip
from linesim.units import DAY_S, HOUR_S, clock

LIKELY_TIMES_THE_MINIMUM = 3
LIKELY_EXTRA_S = HOUR_S / 2


@dataclass(slots=True)
class Call:
    """One stop of a draft, on the table's own clock."""

    station: str
    arrival_s: float | None
    departure_s: float | None
    name_of_cell: Callable[[int, str], str]  # as `Rows.place`, which all the calls of a long table share
    row_index: int = 0

    def place(self, column: str) -> str:
        """Names the cell of its "arrival" or of its "departure"."""
        return self.name_of_cell(self.row_index, column)


@dataclass
class Draft:
    """A trip as its table gives it."""

    id: str
    calls: list[Call] = field(default_factory=list)
    train: str | None = None
    sound: bool = True  # False if a fault in one of its cells has been noted
    choice: TrainChoice = field(default_factory=TrainChoice)


def listed_drafts(rows: Rows, names: StationNames, findings: Findings) -> list[Draft]:
    """The trips of a stop-time table. A trip's rows need not be next to each other."""
    drafts: dict[str, Draft] = {}
    place, id_of = rows.place, names.ids_among(rows.columns["station"])
    names_read = ("trip", "station", "arrival", "departure", "train", "stock", "load_factor")
    by_row = zip(*(rows.columns[name] for name in names_read), strict=True)
    for index, (trip, station, arrival_s, departure_s, train, stock, load_factor) in enumerate(by_row):
        if trip is None:
            continue  # the table's reader has noted this fault
        if trip not in drafts:
            drafts[trip] = Draft(trip)
        draft, is_sound = drafts[trip], index not in rows.faulty
        station = id_of.get(station)
        if station is None:
            names.in_row(rows.row(index), "station", findings)  # notes why the name fits no one station
        if is_sound and arrival_s is None and departure_s is None:
            findings.add(f"{place(index, 'departure')}: a stop needs a time; leave out a station that is passed")
            station = None
        if draft.train and train not in (None, draft.train):
            findings.add(f"{place(index, 'train')}: trip '{draft.id}' already has train '{draft.train}'")
        draft.train = draft.train or train
        if stock is not None or load_factor is not None:
            _add_choice(draft, TrainChoice.in_row(rows.row(index)), findings)
        if station is None or not is_sound:
            draft.sound = False
        else:
            draft.calls.append(Call(station, arrival_s, departure_s, place, index))
    return list(drafts.values())


def _add_choice(draft: Draft, given: TrainChoice, findings: Findings) -> None:
    """A trip has one stock and one load, which any of its rows may give. The first value holds."""
    if draft.choice.stock is None:
        draft.choice = replace(draft.choice, stock=given.stock, stock_place=given.stock_place)
    elif given.stock not in (None, draft.choice.stock):
        findings.warn("second-value-in-trip", given.stock_place, trip=draft.id, first=draft.choice.stock)
    if draft.choice.load_factor is None:
        draft.choice = replace(draft.choice, load_factor=given.load_factor, load_place=given.load_place)
    elif given.load_factor not in (None, draft.choice.load_factor):
        findings.warn("second-value-in-trip", given.load_place, trip=draft.id, first=draft.choice.load_factor)


def trip_of(draft: Draft, trains: TripTrains | None, check_times: bool, findings: Findings) -> Trip | None:
    """The trip, unless it has a fault. `check_times` is False if a what-if is going to replace its running times."""
    faults_before = len(findings)
    arrivals_s, departures_s = _rising_times_s(draft, findings)
    if draft.sound and len(draft.calls) < 2:
        findings.add(f"{draft.calls[0].place('arrival')}: trip '{draft.id}' has only one stop")
    if not draft.sound or len(findings) > faults_before or trains is None:
        return None
    # A trip starts as it leaves its first stop, and ends as it reaches its last.
    arrivals_s[0], departures_s[-1] = departures_s[0], arrivals_s[-1]
    stations = tuple(call.station for call in draft.calls)
    stock, load_factor = draft.choice.stock, draft.choice.load_factor
    trip = Trip(
        draft.id, stations, tuple(arrivals_s), tuple(departures_s), draft.train, stock=stock, load_factor=load_factor
    )
    _check_runs(draft, trip, trains.times(trip.stock, trip.load_factor), check_times, findings)
    return trip if len(findings) == faults_before else None


def _rising_times_s(draft: Draft, findings: Findings) -> tuple[list[float], list[float]]:
    """The arrivals and the departures, running on past midnight. A stop with one time has no dwell."""
    arrivals_s: list[float] = []
    departures_s: list[float] = []
    for call in draft.calls:
        arrival_s = call.departure_s if call.arrival_s is None else call.arrival_s
        assert arrival_s is not None  # a stop with neither time has been refused
        if departures_s:
            arrival_s = past_midnight(arrival_s, departures_s[-1])
        departure_s = arrival_s if call.departure_s is None else past_midnight(call.departure_s, arrival_s)
        if departures_s and not 0 < arrival_s - departures_s[-1] < DAY_S / 2:
            findings.add(
                f"{call.place('arrival')}: trip '{draft.id}' arrives at {clock(arrival_s)}, which does not follow "
                f"its departure from the stop before, at {clock(departures_s[-1])}"
            )
        if departure_s < arrival_s:
            findings.add(
                f"{call.place('departure')}: departure {clock(departure_s)} is before arrival {clock(arrival_s)}"
            )
        arrivals_s.append(arrival_s)
        departures_s.append(departure_s)
    return arrivals_s, departures_s


def _check_runs(draft: Draft, trip: Trip, times: RunningTimes, check_times: bool, findings: Findings) -> None:
    """Each run needs a way through the network, and time enough. One that takes hours may have a mistyped hour."""
    runs = (trip.stations, trip.running_times_s)
    if runs in times.found_sound:
        return
    remarks_before = len(findings) + len(findings.warnings)
    legs = times.legs(trip.stations)
    for call, running_time_s in zip(draft.calls[1:], trip.running_times_s, strict=True):
        try:
            leg = next(legs, None)  # None after a fault in the way
            if leg is not None and check_times:
                times.check(*leg, running_time_s)
                if running_time_s > LIKELY_TIMES_THE_MINIMUM * times.least_s(*leg) + LIKELY_EXTRA_S:
                    findings.warn("run-of-hours", call.place("arrival"), running_time_s=running_time_s)
        except InputError as error:
            findings.add(f"{call.place('arrival')}: trip '{draft.id}': {error}")
    if check_times and len(findings) + len(findings.warnings) == remarks_before:
        times.found_sound.add(runs)
