"""A timetable as planners draw it, with stations down and trips across.

`grid_layout` turns a sheet that has its stations across. `grid_rows` cuts a sheet into blocks, and `grid_columns` finds
the trips among a block's columns. This module then reads each trip's times, and pairs them into arrivals and
departures.
"""

from collections.abc import Callable
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import groupby, pairwise
from typing import NamedTuple

from linesim.inputs.findings import Findings
from linesim.inputs.formats.cells import Grid, as_text, unreadable
from linesim.inputs.formats.times import TimeStyle, as_time_s, note_time, time_style
from linesim.inputs.network.station_names import StationNames
from linesim.inputs.timetable.grid_choices import ChoiceRows
from linesim.inputs.timetable.grid_columns import Headings, TimeColumn, headings_of, mark_columns, time_columns
from linesim.inputs.timetable.grid_layout import GridPlaces, has_stations_across, with_stations_down
from linesim.inputs.timetable.grid_rows import Block, GridRow, blocks_of, holds_times, station_columns
from linesim.inputs.timetable.grid_words import NO_STOP, Meaning, meaning_of
from linesim.inputs.timetable.stop_times import Call, Draft
from linesim.model.network import Network
from linesim.units import DAY_S

LEAST_LIKENESS = 0.75  # of a label to a station's name, for it to be taken as a misspelling


class StationTime(NamedTuple):
    station: str
    time_s: float
    is_arrival: bool
    place: str


def is_drawn(sheet: Grid, names: StationNames) -> bool:
    return bool(station_columns(sheet, names)) or has_stations_across(sheet, names)


def names_its_trips(sheet: Grid, names: StationNames) -> bool:
    """Whether the trips' names stand above their times, as they do not in a stop-time table."""
    headings = [headings_of(block) for block in blocks_of(sheet, names)]
    return any(heading.names is not None and heading.marks is not None for heading in headings)


def times_per_stop(sheet: Grid, names: StationNames) -> int:
    """2 if the grid gives both arrivals and departures anywhere, else 1."""
    sheet, _ = with_stations_down(sheet, names)
    for block in blocks_of(sheet, names):
        has_two_rows = any(above.label == below.label for above, below in pairwise(block.stations))
        if has_two_rows or headings_of(block).marks:
            return 2
    return 1


def drawn_drafts(sheet: Grid, network: Network, names: StationNames, findings: Findings) -> list[Draft]:
    """The trips of a sheet that is a grid, block by block."""
    sheet, places = with_stations_down(sheet, names)
    drafts = []
    for block in blocks_of(sheet, names):
        drafts += _drafts_of_block(block, places, network, names, findings)
    return drafts


def _drafts_of_block(
    block: Block, places: GridPlaces, network: Network, names: StationNames, findings: Findings
) -> list[Draft]:
    headings = headings_of(block)
    columns = time_columns(block, headings, places, names, findings)
    reader = _BlockReader(places, block, mark_columns(block), _style_of(block, columns), names, findings)
    choices = ChoiceRows(block, places, findings)
    rows_are_sound = reader.account_for(_rows_not_read(block, headings, choices), network)
    drafts = []
    for trip_columns in _by_trip(columns):
        faults_before = len(findings)
        calls = _calls(reader.times_of(trip_columns), network, findings)
        is_sound = rows_are_sound and len(findings) == faults_before and reader.stations_are_sound
        if calls or not is_sound:
            first = trip_columns[0]
            drafts.append(Draft(first.trip, calls, first.vehicle, is_sound, choices.of(trip_columns)))
    return drafts


def _rows_not_read(block: Block, headings: Headings, choices: ChoiceRows) -> list[GridRow]:
    above = [row for row in headings.unused if row.cells]
    below = [row for row in block.others if row is not headings.names]
    return [row for row in above + below if not choices.reads(row)]


def _style_of(block: Block, columns: list[TimeColumn]) -> TimeStyle | None:
    return time_style(row.cells.get(column.index, "") for row in block.stations for column in columns)


def _by_trip(columns: list[TimeColumn]) -> list[list[TimeColumn]]:
    """Two neighbouring columns with one name are one trip's arrivals and departures."""
    trips: list[list[TimeColumn]] = []
    for column in columns:
        before = trips[-1] if trips else []
        if len(before) == 1 and before[0].trip == column.trip and before[0].mark != column.mark:
            before.append(column)
        else:
            trips.append([column])
    return trips


@dataclass
class _BlockReader:
    places: GridPlaces
    block: Block
    mark_columns: list[int]
    style: TimeStyle | None
    names: StationNames
    findings: Findings
    stations_are_sound: bool = True

    def account_for(self, rows: list[GridRow], network: Network) -> bool:
        """Warn of rows that are not read. Refuse one that seems to be a misspelt station, and then return False."""
        known = [name.casefold() for station in network.stations.values() for name in (station.id, station.name)]
        is_sound = True
        for row in rows:
            place = self.places.of_station(row.number)
            is_near_station = get_close_matches(row.label.casefold(), known, n=1, cutoff=LEAST_LIKENESS)
            is_footnote = not row.cells and row.number > self.block.stations[-1].number
            if row.meaning is None and is_near_station and holds_times(row, self.block.stations):
                is_sound = False
                with self.findings.caught(place):
                    self.names.id_of(row.label)
            elif row.meaning is not Meaning.GUIDE and not is_footnote:
                text = row.label or as_text(next(iter(row.cells.values())))
                kind = "grid-column-without-station" if self.places.is_turned else "grid-row-not-read"
                self.findings.warn(kind, place, text=text)
        return is_sound

    def times_of(self, columns: list[TimeColumn]) -> list[StationTime]:
        """One trip's times, from the top down. A passing time is no stop."""
        self._check_name(columns[0])
        trip = columns[0].trip
        times = []
        for row in self.block.stations:
            for column in columns:
                cell, mark = row.cells.get(column.index, ""), column.mark or self._mark_of(row, column)
                if cell in NO_STOP or mark is Meaning.PASSING_TIMES or (station := self._station(row)) is None:
                    continue
                place = self.places.of_cell(row.number, column.index, trip)
                with self.findings.caught(place):
                    times.append(StationTime(station, as_time_s(cell, self.style), mark is Meaning.ARRIVALS, place))
                    note_time(cell, self.style, place, self.findings)
        return times

    def _check_name(self, column: TimeColumn) -> None:
        place = self.places.of_trip(column.index)
        if not column.trip:
            where = "before" if self.places.is_turned else "above"
            self.findings.add(f"{place}: these times need a trip's name {where} them")
        elif reason := unreadable(column.trip):
            self.findings.add(f"{place}: {reason}")

    def _mark_of(self, row: GridRow, column: TimeColumn) -> Meaning | None:
        """From the nearest column of marks on the left, else the first on the right, else the station's label."""
        if not self.mark_columns:
            return row.meaning
        on_left = [index for index in self.mark_columns if index < column.index]
        nearest = on_left[-1] if on_left else self.mark_columns[0]
        return meaning_of(row.cells.get(nearest, "")) or row.meaning

    def _station(self, row: GridRow) -> str | None:
        """The row's station, or None after noting why its label names no single station."""
        with self.findings.caught(self.places.of_station(row.number)):
            return self.names.id_of(row.label)
        self.stations_are_sound = False
        return None


def _calls(times: list[StationTime], network: Network, findings: Findings) -> list[Call]:
    """A lone time is a departure, unless it is marked as an arrival. The station's dwell gives the other time."""
    if _runs_upwards(times):
        times = times[::-1]
    stops = [list(group) for _, group in groupby(times, key=lambda time: time.station)]
    calls = []
    for index, stop in enumerate(stops):
        if len({time.time_s for time in stop}) > 2:
            findings.add(f"{stop[2].place}: this is a third time at one stop; give only its arrival and departure")
        stop.sort(key=lambda time: not time.is_arrival)
        first, last = stop[0], stop[-1]
        arrival_s, departure_s = first.time_s, last.time_s
        if len(stop) == 1 and 0 < index < len(stops) - 1:
            dwell_s = network.stations[first.station].dwell_s
            if first.is_arrival:
                departure_s += dwell_s
            else:
                arrival_s -= dwell_s
        calls.append(Call(first.station, arrival_s, departure_s, _cell_names(first, last)))
    return calls


def _cell_names(arrival: StationTime, departure: StationTime) -> Callable[[int, str], str]:
    """A grid's times know their own cells, so the row's index is not needed."""
    return lambda _, column: arrival.place if column == "arrival" else departure.place


def _runs_upwards(times: list[StationTime]) -> bool:
    """Whether most steps down the column go back in time, on a clock that wraps at midnight."""
    steps = [(above, below) for above, below in pairwise(times) if above.station != below.station]
    steps_back = sum((below.time_s - above.time_s) % DAY_S >= DAY_S / 2 for above, below in steps)
    return steps_back > len(steps) / 2
