"""The values of a table that are assumed, and not known.

A row names them in its column `assumed`. A default that stands in for a whole missing column is assumed too. The
report lists both, so that nobody takes them for facts.
"""

import re
from collections.abc import Container
from typing import Any

from linesim.inputs.findings import Findings, shown
from linesim.inputs.formats.columns import Column, Row, Table
from linesim.inputs.formats.headers import header_key

WHOLE_TABLE = "all"
MOST_NUMBERS_LISTED = 6
MOST_TEXTS_LISTED = 12


def note_assumed(source: str, rows: list[Row], table: Table, given: Container[str], findings: Findings) -> None:
    """List the table's assumed values. `given` holds the names of the columns that the file has."""
    marks = [_marked_columns(row) for row in rows] if "assumed" in given else [frozenset()] * len(rows)
    wholly_assumed = sum(WHOLE_TABLE in marked for marked in marks)
    if wholly_assumed:
        findings.assume(source, WHOLE_TABLE, f"{wholly_assumed} / {len(rows)}")
    for column in table.columns:
        by_default = column.name not in given and column.default and column.is_numeric
        if not by_default and not any(marks):
            continue
        key = header_key(column.name)
        values = [row[column.name] for row, marked in zip(rows, marks, strict=True) if by_default or key in marked]
        distinct = list(dict.fromkeys(value for value in values if value is not None))
        if distinct:
            findings.assume(source, column.name, _in_brief(distinct, column))


def _marked_columns(row: Row) -> frozenset[str]:
    if not row["assumed"]:
        return frozenset()
    return frozenset(header_key(word) for word in re.split(r"[\s,;|]+", row["assumed"]))


def _in_brief(values: list[Any], column: Column) -> str:
    if column.is_numeric and len(values) > MOST_NUMBERS_LISTED:
        return f"{shown(min(values))} - {shown(max(values))}"
    more = ", ..." if len(values) > MOST_TEXTS_LISTED else ""
    return ", ".join(map(shown, values[:MOST_TEXTS_LISTED])) + more
