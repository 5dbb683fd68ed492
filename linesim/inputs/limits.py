"""Sizes past which input is refused. Each is far above real use."""

from linesim.errors import InputError

MIB = 2**20
LIMITS = {
    "stations": 2_000,
    "trips": 50_000,
    "stop times": 1_000_000,
    "rows in a table": 1_100_000,
    "columns in a table": 16_384,
    "hours in a service day": 72,
    "time steps": 5_000_000,
    "MiB in an input file": 100,
    "MiB in an unzipped workbook": 400,
    "MiB in an unzipped GTFS feed": 8_192,
    "runs in a study": 20_000,
}


def check_limit(place: object, what: str, amount: float) -> None:
    if not amount <= LIMITS[what]:
        raise InputError(f"{place}: {amount:,.0f} {what} is over the limit of {LIMITS[what]:,}")
