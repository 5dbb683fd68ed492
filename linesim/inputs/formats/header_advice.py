"""What to tell the user about a header that cannot be read as it is.

linesim never guesses a name or a unit. It says what is in doubt, and prints the lines of the scenario that settle it.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from linesim.inputs.formats.columns import Column, Table
from linesim.inputs.formats.header_names import BRACKETS, UNUSED, Meaning, Source, header_key, unit_in
from linesim.inputs.formats.units import UNITS

MOST_HEADERS_NAMED = 12
SIMILAR_IF_REQUIRED, SIMILAR_IF_OPTIONAL = 0.6, 0.8  # difflib's ratio
SIMILAR_TO_SYNONYM = 0.85  # a column has many synonyms, so a header must be closer to one of them
SHORTEST_COMPARED = 5  # shorter words are often similar by chance


def toml_line(theirs: str, ours: str) -> str:
    return f"{json.dumps(theirs, ensure_ascii=False)} = {json.dumps(ours, ensure_ascii=False)}"


def lines_to_add(section: str, lines: Iterable[str]) -> str:
    return "\n    ".join(["add to the scenario:", f"[{section}]", *lines])


def column_line(header: str, column: Column) -> str:
    """The line that says that a header means this column, with the choice of units where the header has none."""
    if not column.unit:
        return toml_line(header, column.name)
    if unit := unit_in(header, column.unit):
        return toml_line(header, f"{column.quantity} ({unit.name})")
    own, *others = (unit.name for unit in UNITS[column.unit])
    choices = f"  # check the unit; it may also be {', '.join(others)}" if others else ""
    return toml_line(header, f"{column.quantity} ({own})") + choices


def unit_in_doubt(table: Table, column: Column, header: str) -> str:
    lines = lines_to_add(f"columns.{table.name}", [column_line(header, column)])
    return f"column '{header}' has numbers with no unit that linesim knows; put the unit in the header, or {lines}"


def choice_in_doubt(table: Table, meaning: Meaning, headers: Sequence[str]) -> str:
    if meaning.source <= Source.OWN_NAME or len(set(headers)) == 1:
        return f"column '{meaning.column.name}' appears twice"
    first, *others = headers
    lines = [column_line(first, meaning.column), *(toml_line(other, UNUSED) for other in others)]
    quoted = " and ".join(f"'{header}'" for header in headers)
    return f"{quoted} could each be '{meaning.column.name}'; to choose, {lines_to_add(f'columns.{table.name}', lines)}"


def missing_columns(
    table: Table, missing: Sequence[Column], texts: Sequence[str], near: dict[str, str]
) -> Iterator[str]:
    """A fault for each required column that is missing. The last ends with the lines to add for all of them."""
    similar = {meant: header for header, meant in near.items()}
    # Of two columns that stand in for each other, one is enough.
    needed = [column for at, column in enumerate(missing) if all(c.instead != column.name for c in missing[at + 1 :])]
    lines = [column_line(similar.get(column.name, f"your header for {column.quantity}"), column) for column in needed]
    present = ", ".join(texts[:MOST_HEADERS_NAMED])
    advice = f" To say what a header means, {lines_to_add(f'columns.{table.name}', lines)}"
    for column in needed:
        header = similar.get(column.name)
        hint = f"is '{header}' meant to be it?" if header else f"the header has {present}."
        yield f"column '{column.name}' is missing; {hint}{advice if column is needed[-1] else ''}"


class _Pair(NamedTuple):
    similarity: float
    header: str
    column: Column


def near_matches(absent: Sequence[Column], unknown: Sequence[str]) -> dict[str, str]:
    """Each unknown header that may be meant as one of the absent columns, and that column's name."""
    pairs = [_Pair(_similarity(column, header), header, column) for column in absent for header in unknown]
    matches: dict[str, str] = {}
    for similarity, header, column in sorted(pairs, key=lambda pair: -pair.similarity):
        is_similar = similarity >= (SIMILAR_IF_REQUIRED if column.required else SIMILAR_IF_OPTIONAL)
        if is_similar and header not in matches and column.name not in matches.values():
            matches[header] = column.name
    return matches


def _similarity(column: Column, header: str) -> float:
    key = header_key(header)
    similarity = SequenceMatcher(None, header_key(column.name), key).ratio()
    without_unit = header_key(BRACKETS.sub("", header))
    for name in map(header_key, (column.quantity, *column.synonyms)):
        if len(name) < SHORTEST_COMPARED:
            continue
        ratio = SequenceMatcher(None, name, without_unit).ratio()
        if ratio > SIMILAR_TO_SYNONYM:
            similarity = max(similarity, ratio)
    return max(similarity, SIMILAR_IF_OPTIONAL) if _is_same_quantity(column, header) else similarity


def _is_same_quantity(column: Column, header: str) -> bool:
    """As `Dwell peak` is to `dwell_s`, or any speed to another."""
    key = header_key(header)
    if column.unit == "kmh" and "speed" in key:
        return True
    if column.required and column.unit in ("kmh", "permille") and unit_in(header, column.unit):
        return True
    return (
        bool(column.unit) and len(column.quantity) >= SHORTEST_COMPARED and key.startswith(header_key(column.quantity))
    )
