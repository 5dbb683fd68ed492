"""The invented line that `linesim init --workbook` writes, with the note on each of its columns.

Its values are placeholders. linesim knows them again, so that it can say which of them a user has not yet replaced.
"""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

from linesim.inputs.formats.cells import Cell, Grid, as_text
from linesim.inputs.line_workbook.sheets import sheet_name
from linesim.version import FORMAT

YES_OR_NO = ("yes", "no")
STATION_CODES = "=Stations!$A$2:$A$500"
Choices = Sequence[str] | str  # a list, or a range of cells that holds one

MASS_T, TARE_T, PASSENGERS = 163.4, 121.4, 600
DAVIS = (2130, 17.5, 0.62)  # N, with the speed in km/h
EFFORT = ((0, 176, 0), (5, 176, 158), (36, 176, 158), (45, 141, 158), (55, 115, 158), (65, 97, 134), (80, 79, 109))
DAY_PRICE, OTHER_PRICE = 0.1837, 0.1219


class Heading(NamedTuple):
    text: str
    note: str
    choices: Choices = ()
    number_format: str = "General"


class Line(NamedTuple):
    """A row of a sheet that lists values. One of its cells may offer choices."""

    cells: tuple[Cell, ...]
    choices: Choices = ()


class Example(NamedTuple):
    name: str
    headings: tuple[Heading, ...]
    lines: tuple[Line, ...]
    choices_in: str = "B"  # the column in which a line's own choices are offered


def _lines(*rows: tuple[Cell, ...]) -> tuple[Line, ...]:
    return tuple(map(Line, rows))


def _setting(label: str, value: Cell, key: str, note: str, choices: Choices = ()) -> Line:
    return Line((label, value, key, note), choices)


def _item(label: str, value: Cell, units: Sequence[str], note: str) -> Line:
    return Line((label, value, units[0] if units else "", note), units)


KM = "0.000"
FROM_KM = Heading("From (km)", "The chainage at which it starts. 3.450 and 3+450 are the same.", number_format=KM)
TO_KM = Heading("To (km)", "The chainage at which it ends. A row may span stations.", number_format=KM)
NOTE = Heading("Note", "For you. You may change it.")
VALUE_LIST = (
    Heading("Item", "What the value is. Keep these words, since linesim knows a row by them."),
    Heading("Value", "Your value. Leave it blank if you do not know it."),
    Heading("Unit", "The unit of your value. linesim converts it."),
    NOTE,
)

READ_ME = (
    "This workbook is a whole scenario for linesim. The line in it is invented.",
    "Replace the values on each sheet with your own. Point at a header to see its note.",
    "Delete the rows that you do not need. Gradients, Speed limits, Curves and Substations may be left with no rows.",
    "Save the workbook, and see what linesim understood:    linesim check line.xlsx --out checked",
    "Then simulate the day:    linesim run line.xlsx",
    "Until the train, the supply and the tariff are yours, linesim says that they are placeholders.",
)
SETTINGS = Example(
    "Settings",
    (
        Heading("Setting", "What the row sets, in words. You may change them."),
        Heading("Value", "Your value. If it is blank, linesim uses its default."),
        Heading("Key", "linesim's name for the setting. Add a row for any other key of a scenario."),
        NOTE,
    ),
    (
        _setting("Name of the scenario", "Example line", "name", "Shown in reports."),
        _setting(
            "Day of the week",
            "monday",
            "day",
            "Chooses the tariff's prices.",
            ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"),
        ),
        _setting("Direction away from the first station", "Outbound", "directions.up", "Your name for it."),
        _setting("Direction towards the first station", "Inbound", "directions.down", "Your name for it."),
        _setting("Nominal voltage (V)", 750, "supply.nominal_v", "Of the DC supply.", ("600", "750", "1500", "3000")),
        _setting(
            "Line resistance (ohm/km)", "", "supply.loop_ohm_per_km", "Conductor plus return rails, of one track."
        ),
        _setting("Regenerative braking", "yes", "supply.regeneration", "Whether trains feed the line.", YES_OR_NO),
        _setting(
            "Driving",
            "conventional",
            "driving.strategy",
            "conventional: power, coast and brake. optimal: the least energy in the same time.",
            ("conventional", "cruise", "optimal", "flat-out"),
        ),
        _setting(
            "Load (share of full load)", "", "service.load_factor", "0.5 is half full. If blank, trains are full."
        ),
        _setting("Signalling", "moving-block", "signalling.kind", "", ("moving-block", "fixed-block")),
        _setting("Trains available", "", "operations.fleet", "If blank, as many as the timetable needs."),
        _setting("File format", FORMAT, "format", "Do not change this."),
    ),
)
STATIONS = Example(
    "Stations",
    (
        Heading("Code", "A short name that no other station has. List the stations in order along the line."),
        Heading("Name", "The name shown in reports."),
        Heading(
            "Chainage (km)",
            "Where the head of a train stops. It may start anywhere, and rise or fall.",
            number_format=KM,
        ),
        Heading("Dwell (s)", "How long a train stands here, if the timetable gives only headways."),
        Heading("Turnback (s)", "The least time from arriving to leaving the other way."),
        Heading("Platforms", "How many trains can turn back here at one time."),
        Heading("Depot", "Whether trains go into and out of a depot here.", YES_OR_NO),
    ),
    _lines(
        ("WST", "Westgate", 0.2, 30, 120, 2, "yes"),
        ("MKT", "Market Hall", 1.35, 30, "", "", "no"),
        ("CEN", "Central Square", 2.3, 40, "", "", "no"),
        ("RIV", "Riverside", 3.75, 25, "", "", "no"),
        ("EST", "Eastfield", 5.1, 30, 120, 2, "no"),
    ),
)
GRADIENTS = Example(
    "Gradients",
    (FROM_KM, TO_KM, Heading("Gradient (‰)", "The rise from From to To. A fall is negative. 1% is 10‰.")),
    _lines((0.2, 0.5, 0), (0.5, 1.1, -18), (1.1, 2.6, 0), (2.6, 3.5, 22), (3.5, 5.1, 3)),
)
SPEED_LIMITS = Example(
    "Speed limits",
    (
        FROM_KM,
        TO_KM,
        Heading("Limit (km/h)", "Where limits overlap, the lowest holds. Elsewhere, the train's top speed holds."),
        Heading("Direction", "up leads away from the first station.", ("both", "up", "down")),
    ),
    _lines((1.6, 1.9, 55, "both"), (4.9, 5.1, 40, "up")),
)
CURVES = Example(
    "Curves",
    (FROM_KM, TO_KM, Heading("Radius (m)", "A curve adds resistance. Give its speed limit in Speed limits.")),
    _lines((1.6, 1.9, 280)),
)
SUBSTATIONS = Example(
    "Substations",
    (
        Heading("Name", "A name that no other substation has."),
        Heading("Chainage (km)", "Where it feeds the line.", number_format=KM),
        Heading("Rating (kW)", "The continuous rating of all its rectifiers. If blank, a usual value is assumed."),
        Heading("No-load voltage (V)", "The DC voltage with no train. If blank, a usual value is assumed."),
        Heading("Regulation (%)", "The fall in voltage at the rated load. If blank, a usual value is assumed."),
        Heading("Meter", "The meter that it is billed on. If blank, it has one of its own."),
    ),
    _lines(("West", 0.3), ("Centre", 2.5), ("East", 4.8)),
)
TRAIN = Example(
    "Train",
    (
        VALUE_LIST[0],
        Heading("Value", "For several formations, insert a column for each, headed such as 4-car and 6-car."),
        *VALUE_LIST[2:],
    ),
    (
        _item("Cars", 3, (), ""),
        _item("Length", 66, ("m", "ft"), ""),
        _item("Mass, empty", TARE_T, ("t", "kg", "lb"), ""),
        _item("Mass, full load", MASS_T, ("t", "kg", "lb"), "With the passengers of the next row."),
        _item("Passengers, full load", PASSENGERS, (), ""),
        _item("Rotating mass allowance", 8, ("% of tare", "t"), ""),
        _item("Maximum speed", 80, ("km/h", "mph"), ""),
        _item("Maximum acceleration", 1.0, ("m/s²", "km/h/s", "mph/s"), ""),
        _item("Service braking rate", 1.0, ("m/s²", "km/h/s", "mph/s"), ""),
        _item("Davis A", DAVIS[0], ("N", "kN", "daN", "N/t", "daN/t", "N/kN"), "Resistance is A + B v + C v²."),
        _item("Davis B", DAVIS[1], ("N per km/h", "N per m/s", "kN per km/h", "N/t per km/h", "N/kN per km/h"), ""),
        _item(
            "Davis C",
            DAVIS[2],
            ("N per (km/h)²", "N per (m/s)²", "kN per (km/h)²", "N/t per (km/h)²", "N/kN per (km/h)²"),
            "",
        ),
        _item("Auxiliary power, mean", "", ("kW",), "Air conditioning, lights and compressors. If blank, assumed."),
        _item("Traction efficiency", "", ("%",), "From the line to the wheel. If blank, assumed."),
        _item("Maximum line current", "", ("A",), "If blank, what full power needs."),
    ),
    choices_in="C",
)
EFFORT_CURVES = Example(
    "Effort",
    (
        Heading("Speed (km/h)", "Rising speeds, up to the train's maximum. Add as many rows as you have."),
        Heading(
            "Tractive effort (kN)", "Of the whole train. For several formations, add a column such as TE 4-car (kN)."
        ),
        Heading("Electric brake (kN)", "Of the whole train, without the friction brake."),
    ),
    _lines(*EFFORT),
)
TIMETABLE = Example(
    "Timetable",
    (
        Heading(
            "From",
            "Where the trips start. You may replace this whole sheet with a working timetable that has stations down "
            "and trips across. Every sheet whose name starts with Timetable is read.",
            STATION_CODES,
        ),
        Heading("To", "Where the trips end. Each direction needs its own rows.", STATION_CODES),
        Heading("Start", "The first departure of the period, as hh:mm.", number_format="[hh]:mm"),
        Heading("End", "The end of the period, as hh:mm. No train leaves at this time.", number_format="[hh]:mm"),
        Heading("Headway (s)", "The time from one departure to the next."),
    ),
    tuple(
        Line((origin, destination, datetime.time(start), datetime.time(end), headway_s))
        for origin, destination in (("WST", "EST"), ("EST", "WST"))
        for start, end, headway_s in ((6, 7, 600), (7, 9, 300), (9, 10, 600))
    ),
)
TARIFF = Example(
    "Tariff",
    (
        Heading("Item", "Write the days and hours of a price in its label. Add a row for each other period."),
        VALUE_LIST[1],
        Heading("Unit", "Type your own currency in place of EUR, in every row that has a value."),
        NOTE,
    ),
    (
        _item("Energy, Mon-Fri 07:00-21:00", DAY_PRICE, ("EUR/kWh", "EUR/MWh"), ""),
        _item("Energy, all other times", OTHER_PRICE, ("EUR/kWh", "EUR/MWh"), ""),
        _item("Export", "", ("EUR/kWh", "EUR/MWh"), "Paid for energy that is fed back."),
        _item("Demand charge", "", ("EUR/kW/month", "EUR/kW/year"), "On the highest 15 minutes."),
        _item("Standing charge", "", ("EUR/month", "EUR/year"), ""),
        _item("Emission factor", "", ("g/kWh", "kg/kWh"), "Of the grid. If blank, assumed."),
    ),
    choices_in="C",
)
ALONG_THE_LINE = (GRADIENTS, SPEED_LIMITS, CURVES, SUBSTATIONS)
SHEETS = (SETTINGS, STATIONS, *ALONG_THE_LINE, TRAIN, EFFORT_CURVES, TIMETABLE, TARIFF)
# By these columns a sheet is known to be still the example's.
COLUMNS_COMPARED = {
    STATIONS.name: slice(2, 3),  # the chainage
    SUBSTATIONS.name: slice(1, 2),  # the chainage
    GRADIENTS.name: slice(3),  # from, to and the value
    SPEED_LIMITS.name: slice(3),
    CURVES.name: slice(3),
}


def sheets_left_as_they_were(grids: Sequence[Grid]) -> list[Grid]:
    """The sheets that still hold just the example's rows, although the stations are at other chainages."""
    by_name = {sheet_name(grid): grid for grid in grids}

    def is_unchanged(example: Example) -> bool:
        if example.name not in by_name:
            return False
        columns = COLUMNS_COMPARED[example.name]
        found = [list(map(as_text, cells[columns])) for _, cells in by_name[example.name].rows[1:]]
        return found == [list(map(as_text, line.cells[columns])) for line in example.lines]

    if is_unchanged(STATIONS):
        return []
    return [by_name[example.name] for example in ALONG_THE_LINE if is_unchanged(example)]
