"""The columns of the timetables. The manual's reference is rendered from these."""

from linesim.inputs.formats.columns import Column, Table
from linesim.inputs.network.columns import STATION

START = Column("start", "time", "The period's start.", required=True)
END = Column("end", "time", "The period's end, which is not part of it.", required=True)
STOCK = Column("stock", "text", "The kind of train, by its name in `[stock]`; else the scenario's `train`.")
LOAD_FACTOR = Column(
    "load_factor",
    "number",
    "Share of capacity aboard; else `service.load_factor`.",
    least=0,
    most=2,
    hint="write 90% as 0.9",
    is_lenient=True,
)
HEADWAY_PLAN = Table(
    "headway plan",
    "A timetable with a row for each direction and period. Running times and dwells are the network's.",
    (
        Column("from", "text", "Where the trips start.", required=True),
        Column("to", "text", "Where they end.", required=True),
        START,
        END,
        Column("headway_s", "number", "Time from one departure to the next.", required=True, least=1, most=86_400),
        Column("stops", "text", "The stations called at, between semicolons (or ids between spaces); else all."),
        Column("period", "text", "A name, for `service.period_headway_s`."),
        STOCK,
        LOAD_FACTOR,
    ),
)
STOP_TIMES = Table(
    "stop-time table",
    "A timetable with a row for each stop of each trip, in order. Stations that a trip leaves out are passed.",
    (
        Column("trip", "text", "The trip's name.", required=True),
        STATION,
        Column("arrival", "time", "May be blank at the first stop.", required=True, may_be_blank=True),
        Column("departure", "time", "May be blank at the last stop.", required=True, may_be_blank=True),
        Column("train", "text", "The vehicle that works the trip; else one is found for it."),
        STOCK,
        LOAD_FACTOR,
    ),
)
