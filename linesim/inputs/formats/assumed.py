"""The values of a table that are assumed, and not known.

A row names them in its column `assumed`. A default that stands in for a whole missing column is assumed too. The
report lists both, so that nobody takes them for facts.
"""

import re
from collections.abc import Container
from typing import Any

from linesim.inputs.findings import Findings, shown
from linesim.inputs.formats.columns import Column, Rows, Table
from linesim.inputs.formats.headers import header_key

WHOLE_TABLE = "all"
NONE_MARKED: frozenset[str] = frozenset()
MOST_NUMBERS_LISTED = 6
MOST_TEXTS_LISTED = 12


def note_assumed(source: str, rows: Rows, table: Table, given: Container[str], findings: Findings) -> None:
    """List the table's assumed values. `given` holds the names of the columns that the file has."""
    marks = [_marked_columns(text) if text else NONE_MARKED for text in rows.columns["assumed"]]
    wholly_assumed = sum(WHOLE_TABLE in marked for marked in marks)
    if wholly_assumed:
        findings.assume(source, WHOLE_TABLE, f"{wholly_assumed} / {len(rows)}")
    for column in table.columns:
        by_default = column.name not in given and column.default and column.is_numeric
        if not by_default and not any(marks):
            continue
        key = header_key(column.name)
        with_marks = zip(rows.columns[column.name], marks, strict=True)
        values = [value for value, marked in with_marks if by_default or key in marked]
        distinct = list(dict.fromkeys(value for value in values if value is not None))
        if distinct:
            findings.assume(source, column.name, _in_brief(distinct, column))


def _marked_columns(text: str) -> frozenset[str]:
    return frozenset(header_key(word) for word in re.split(r"[\s,;|]+", text))


def _in_brief(values: list[Any], column: Column) -> str:
    if column.is_numeric and len(values) > MOST_NUMBERS_LISTED:
        return f"{shown(min(values))} - {shown(max(values))}"
    more = ", ..." if len(values) > MOST_TEXTS_LISTED else ""
    return ", ".join(map(shown, values[:MOST_TEXTS_LISTED])) + more
