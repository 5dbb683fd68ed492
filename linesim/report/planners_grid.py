"""The optimised timetable as planners draw it: stations down and trips across, with the changed times marked.

There is a sheet for each sequence of stops. A time that has moved is coloured, and its format shows by how many
seconds. The cell's value is still the plain time, so linesim can read the workbook again as a timetable.
"""

import io
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from linesim.model.network import Network
from linesim.model.scenario import Scenario
from linesim.model.timetable import Trip
from linesim.report.cells import set_text
from linesim.report.words import Words
from linesim.units import DAY_S

EARLIER, LATER = PatternFill("solid", fgColor="CFE8F7"), PatternFill("solid", fgColor="FBE3B8")
BOLD = Font(bold=True)
LONGEST_SHEET_NAME = 31
MOST_TRIPS_PER_SHEET = 16_000  # a spreadsheet has 16,384 columns


def planners_grid(given: Scenario, retimed: Scenario, words: Words) -> bytes:
    by_stops = defaultdict(list)
    for trip in retimed.timetable:
        by_stops[trip.stations].append(trip)
    old_trips = {trip.id: trip for trip in given.timetable}
    book = Workbook(write_only=True)
    for trips in sorted(by_stops.values(), key=len, reverse=True):
        stops = trips[0].stations
        for first in range(0, len(trips), MOST_TRIPS_PER_SHEET):
            name = re.sub(r"[^\w -]", "_", f"{len(book.worksheets) + 1} {stops[0]}-{stops[-1]}")
            sheet = _Sheet(book.create_sheet(name[:LONGEST_SHEET_NAME]), trips[first : first + MOST_TRIPS_PER_SHEET])
            sheet.add_headings(words("caption.grid"))
            sheet.add_times(old_trips, retimed.network)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


class _Sheet:
    """Trips with the same stops."""

    def __init__(self, sheet: Any, trips: Sequence[Trip]) -> None:
        self._sheet, self._trips = sheet, trips
        self._styles: dict[int, Any] = {}  # by the change in seconds; making a style is slow

    def add_headings(self, legend: str) -> None:
        sheet, trips = self._sheet, self._trips
        sheet.freeze_panes = "C3"
        for column, width in enumerate([28, 5, *[16] * len(trips)], start=1):
            sheet.column_dimensions[get_column_letter(column)].width = width
        sheet.append([self._text(legend)])
        sheet.append([self._text(text, BOLD) for text in ("Trip", "", *(trip.id for trip in trips))])
        for label, values in (
            ("Train", [trip.train for trip in trips]),
            ("Stock", [trip.stock for trip in trips]),
            ("load_factor", [trip.load_factor for trip in trips]),
        ):
            if any(value is not None for value in values):
                sheet.append(
                    [label, None, *(self._text(value) if isinstance(value, str) else value for value in values)]
                )

    def add_times(self, old_trips: Mapping[str, Trip], network: Network) -> None:
        stations, names = self._trips[0].stations, [station.name for station in network.stations.values()]
        for stop, station in enumerate(stations):
            name = network.stations[station].name
            is_unambiguous = names.count(name) == 1 and name not in network.stations  # when the grid is read again
            label = name if is_unambiguous else station
            if stop > 0:
                cells = [self._time(trip.arrivals_s[stop], old_trips[trip.id].arrivals_s[stop]) for trip in self._trips]
                self._sheet.append([self._text(label), "arr", *cells])
            if stop < len(stations) - 1:
                cells = [
                    self._time(trip.departures_s[stop], old_trips[trip.id].departures_s[stop]) for trip in self._trips
                ]
                self._sheet.append([self._text(label), "dep", *cells])

    def _text(self, text: str, font: Font | None = None) -> Any:
        cell = WriteOnlyCell(self._sheet)
        set_text(cell, text)
        if font:
            cell.font = font
        return cell

    def _time(self, time_s: float, given_s: float) -> Any:
        cell: Any = WriteOnlyCell(self._sheet, time_s / DAY_S)
        change_s = round(time_s - given_s)
        if change_s in self._styles:
            cell._style = self._styles[change_s]
            return cell
        cell.number_format = f'[h]:mm:ss" ({change_s:+d})"' if change_s else "[h]:mm:ss"
        if change_s:
            cell.fill = LATER if change_s > 0 else EARLIER
        self._styles[change_s] = cell._style
        return cell
