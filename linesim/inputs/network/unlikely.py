"""Values that are legal but unlikely. Most of them come from a wrong unit.

The bounds are judgement, and are wide enough for trams and suburban lines. A value that would change the energy a lot
gets a warning. The others get a note, which `linesim check` shows.
"""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from linesim.inputs.findings import Findings
from linesim.inputs.formats.columns import Row
from linesim.inputs.network.layout import Placed
from linesim.model.network import Section


class Likely(NamedTuple):
    least: float
    most: float
    unit: str


LIKELY = {
    "dwell_s": Likely(5, 600, "s"),
    "turnback_s": Likely(15, 3600, "s"),
    "length_m": Likely(100, 30_000, "m"),
    "speed_limit_kmh": Likely(10, 200, "km/h"),
    "radius_m": Likely(18, 100_000, "m"),
}
STEEP_PERMILLE = 100
# A gradient of 6% is 0.06 as a fraction. Read as a percentage it is 0.6 per mille, and it is less in any other unit.
FRACTION_PERMILLE = 0.6
PERCENT_PERMILLE = 4.5  # gradients in percent that are read in per mille stay under this
FEWEST_ROWS = 3  # a few small gradients prove nothing
SHORTEST_SUSPECT_M = 1000
HIGHEST_LIKELY_CLIMB_M = 150


def flag_stations(rows: Iterable[Row], findings: Findings) -> None:
    for row in rows:
        for column in ("dwell_s", "turnback_s"):
            _flag(row.place(column), column, row[column], findings)


def flag_sections(sections: Iterable[Section], findings: Findings) -> None:
    for section in sections:
        _flag(f"Section {section.alignment.name}", "length_m", section.alignment.length_m, findings)


def flag_limits(limits: list[Placed], findings: Findings) -> None:
    for limit in limits:
        _flag(limit.row.place("speed_limit_kmh"), "speed_limit_kmh", limit.zone.value, findings)


def flag_curves(curves: list[Placed], findings: Findings) -> None:
    for curve in curves:
        _flag(curve.row.place("radius_m"), "radius_m", curve.zone.value, findings)


def flag_gradients(gradients: list[Placed], findings: Findings) -> None:
    """The gradients are in per mille."""
    sloping = sorted((one for one in gradients if one.zone.value), key=lambda one: (one.row.source, one.row.number))
    for one in sloping:
        if abs(one.zone.value) > STEEP_PERMILLE:
            findings.warn("unlikely-steep", one.row.place(), permille=abs(one.zone.value))
    # Gradients that come from levels have no unit or sign of their own to be wrong.
    given = [one for one in sloping if "level_m" not in one.row.values]
    _flag_fractions(given, findings)
    if _row_count(given) >= FEWEST_ROWS:
        _flag_percentages(given, findings)
        _flag_missing_signs(given, findings)


def _flag_fractions(gradients: list[Placed], findings: Findings) -> None:
    """Tiny gradients in one row after another may have been written as fractions."""
    for is_tiny, group in groupby(gradients, key=lambda one: abs(one.zone.value) <= FRACTION_PERMILLE):
        in_a_row = list(group)
        if is_tiny and _row_count(in_a_row) >= FEWEST_ROWS and _length_m(in_a_row) >= SHORTEST_SUSPECT_M:
            first, last = in_a_row[0].row, in_a_row[-1].row
            place = f"{first.source}, rows {first.number} to {last.number}"
            length_km = _length_m(in_a_row) / 1000
            findings.warn("unlikely-fractions", place, length_km=length_km, permille=_steepest(in_a_row))


def _flag_percentages(gradients: list[Placed], findings: Findings) -> None:
    """A table whose steepest gradient is gentle may be in percent."""
    if FRACTION_PERMILLE < _steepest(gradients) <= PERCENT_PERMILLE:
        findings.note("unlikely-gentle", gradients[0].row.source, permille=_steepest(gradients))


def _flag_missing_signs(gradients: list[Placed], findings: Findings) -> None:
    """A line that climbs far, or over many rows, and never falls may have lost its minus signs."""
    if any(one.row["gradient_permille"] < 0 or one.row.values.get("sense") for one in gradients):
        return
    climb_m = sum(abs(one.zone.value) / 1000 * (one.zone.end_m - one.zone.start_m) for one in gradients)
    if climb_m > HIGHEST_LIKELY_CLIMB_M or _row_count(gradients) >= 2 * FEWEST_ROWS:
        findings.note("unlikely-no-fall", gradients[0].row.source, climb_m=climb_m)


def _flag(place: str, column: str, value: float, findings: Findings) -> None:
    likely = LIKELY[column]
    if value and not likely.least <= value <= likely.most:
        findings.note("unlikely-value", place, value=value, **likely._asdict())


def _row_count(placed: list[Placed]) -> int:
    return len({(one.row.source, one.row.number) for one in placed})


def _length_m(placed: list[Placed]) -> float:
    return sum(one.zone.end_m - one.zone.start_m for one in placed)


def _steepest(placed: list[Placed]) -> float:
    return max(abs(one.zone.value) for one in placed)
