"""A sheet about the overhead line or the conductor rail, kept as a list of labels, values and units.

Only what is plain is read: the resistances, the voltage limits by their symbols in EN 50163, and paralleling posts. The
loop of one track is its conductor plus its return, and the return is the two running rails in parallel. Every other row
is recorded as not used.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.cells import as_text
from linesim.inputs.formats.column_reader import ColumnReader
from linesim.inputs.formats.columns import Column, Row, Table
from linesim.inputs.formats.header_names import unit_in
from linesim.inputs.formats.tables import rows_in
from linesim.inputs.formats.units import unit_named
from linesim.inputs.formats.values import decimal_mark, is_plain_number
from linesim.inputs.network.columns import CHAINAGE
from linesim.inputs.network.source import NetworkSource
from linesim.reading import ValueUse

ELECTRICAL = Table(
    "electrical",
    "Optional. A list of labels and values about the conductors.",
    (
        Column("item", "text", "What the value is.", True, may_be_blank=True),
        Column("value", "text", "A number, or the chainages of posts.", True, may_be_blank=True),
        Column("unit", "text", "The value's unit, unless it is in the label or with the value."),
    ),
)
RESISTANCE = Column("resistance_ohm_per_km", "number", "", least=1e-6, most=2)
VOLTAGE = Column("voltage_v", "number", "", least=100, most=10_000)
RAILS_OF_A_TRACK = 2

# The first pattern that fits a label says what it is.
POST = re.compile(r"parall?ell?ing (?:post|hut|station)|tie station")
RESISTANCE_LABELS = {
    "loop": re.compile(r"\bloop\b"),
    "conductor": re.compile(
        r"contact (?:system|line)|catenary system|overhead (?:line|system)|(?:conductor|third) rail"
    ),
    "one rail": re.compile(r"(?:running|return) rail.*(?:per|each|one|single) rail"),
    "return": re.compile(r"(?:running rail|return).*(?:per track|both rails|two rails)"),
}
# The parts that add up to the loop, each with the share of its resistance that counts.
WAYS_TO_THE_LOOP = (
    {"loop": 1.0},
    {"conductor": 1.0, "return": 1.0},
    {"conductor": 1.0, "one rail": 1 / RAILS_OF_A_TRACK},
)
NOT_ONE_TRACK = re.compile(r"(?:both|two|all) tracks|double track|earth|ground|leakage|insulation")
KEY_BY_VOLTAGE_SYMBOL = {"umin1": "band_min_v", "umax1": "band_max_v", "umax2": "brief_max_v"}


@dataclass
class Electrical:
    supply_values: dict[str, float] = field(default_factory=dict)  # by the key of `[supply]`
    posts: list[Row] = field(default_factory=list)  # each with an `id` and a `chainage`


def read_electrical(source: NetworkSource, findings: Findings) -> Electrical:
    electrical = Electrical()
    resistances: dict[str, list[Row]] = defaultdict(list)
    for row in _rows(source, findings):
        label = row["item"].casefold()
        key = _voltage_key(label)
        with findings.caught(row.place("value")):
            if POST.search(label):
                electrical.posts += _posts(row, len(electrical.posts), findings)
            elif key is not None and key not in electrical.supply_values:
                electrical.supply_values[key] = _number(row, row["value"], VOLTAGE, findings)
                _record(row, f"supply.{key} = {electrical.supply_values[key]:g}", findings)
            elif _is_resistance(row):
                resistances[_part_of_loop(label)].append(row)
            else:
                _record(row, "", findings)
    if (loop_ohm_per_km := _loop_ohm_per_km(resistances, findings)) is not None:
        electrical.supply_values["loop_ohm_per_km"] = loop_ohm_per_km
    return electrical


def _rows(source: NetworkSource, findings: Findings) -> list[Row]:
    """A sheet of this name may hold anything, such as a list of masts. So another layout is only a warning."""
    rows = []
    for part in source.parts(ELECTRICAL.name):
        try:
            rows += rows_in(source.grid(part, ELECTRICAL, findings), source.prepared(ELECTRICAL), part.name, findings)
        except InputError as error:
            findings.warn("table-not-read", part.place, reason=" ".join(error.faults[0].split()))
    return [row for row in rows if row["item"] and row["value"]]


def _voltage_key(label: str) -> str | None:
    """The key of `[supply]` whose symbol is in the label. `U max1` and `U_max1` are both `Umax1`."""
    joined = re.sub(r"[\s_]", "", label)
    return next((key for symbol, key in KEY_BY_VOLTAGE_SYMBOL.items() if symbol in joined), None)


def _part_of_loop(label: str) -> str:
    """The part of one track's loop whose resistance the label names, or else "other"."""
    if NOT_ONE_TRACK.search(label):
        return "other"
    return next((part for part, pattern in RESISTANCE_LABELS.items() if pattern.search(label)), "other")


def _is_resistance(row: Row) -> bool:
    return re.search(r"ohm|ω|resistance", f"{row['item']} {row['value']} {row['unit']}".casefold()) is not None


def _number(row: Row, text: str, column: Column, findings: Findings) -> float:
    unit = unit_named(row["unit"], column.unit) if row["unit"] else unit_in(row["item"], column.unit)
    if unit is None and is_plain_number(text):
        given = f"'{row['unit']}' is not a unit of this value" if row["unit"] else "it has no unit"
        raise InputError(f"'{text}' cannot be read: {given}")
    reader = ColumnReader(column, decimal_mark(text) or ".", None, False, findings, unit)
    return float(reader.value(text, row.place) or 0.0)


def _posts(row: Row, count_before: int, findings: Findings) -> list[Row]:
    try:
        chainages_m = [_number(row, text, CHAINAGE, findings) for text in re.split(r"; ?|, | and ", row["value"])]
    except InputError as error:
        findings.warn("value-not-used", row.place("value"), reason=str(error))
        _record(row, "", findings)
        return []
    _record(row, "posts", findings)
    return [
        Row(row.source, row.number, {"id": f"Post {number}", "chainage": chainage_m}, True, {"chainage": "value"})
        for number, chainage_m in enumerate(chainages_m, start=count_before + 1)
    ]


def _loop_ohm_per_km(resistances: dict[str, list[Row]], findings: Findings) -> float | None:
    """The loop's resistance, if the rows give it in exactly one way."""
    once = {part: rows[0] for part, rows in resistances.items() if len(rows) == 1}
    shares = next((way for way in WAYS_TO_THE_LOOP if way.keys() <= once.keys()), {})
    loop_ohm_per_km = 0.0
    for part, share in shares.items():
        with findings.caught(once[part].place("value")):
            loop_ohm_per_km += share * _number(once[part], once[part]["value"], RESISTANCE, findings)
    for part, rows in resistances.items():
        for row in rows:
            _record(row, f"supply.loop_ohm_per_km = {loop_ohm_per_km:g}" if part in shares else "", findings)
            if not shares:
                findings.warn("resistance-not-used", row.place(), label=row["item"])
    return round(loop_ohm_per_km, 12) or None


def _record(row: Row, read_as: str, findings: Findings) -> None:
    written = " ".join(as_text(text) for text in (row["value"], row["unit"]) if text)
    findings.values.append(ValueUse(row.place(), row["item"], written, read_as))
