"""A table as the bytes of a CSV file.

Times and lengths get three decimals, and other results six. Text never becomes a spreadsheet's formula. A long table
repeats its values, so each distinct value is turned into text only once.
"""

import math
import re
from functools import lru_cache
from typing import Any

import numpy as np

from linesim.inputs.formats.writing import guarded
from linesim.results.columns import Column, Columns, texts

NEEDS_QUOTES = re.compile(r'[,"\n\r]')


def csv_of(table: Columns) -> bytes:
    # A swept key, which has a dot in its name, keeps its values as the user gave them.
    floats = {name: values for name, values in table.items() if values.dtype.kind == "f" and "." not in name}
    number_cells = _number_cells(floats)
    cells = [number_cells[name] if name in floats else _cells(values) for name, values in table.items()]
    lines = [",".join(map(_cell, table)), *map(",".join, zip(*cells, strict=True))]
    return ("\n".join(lines) + "\n").encode(errors="replace")


def _number_cells(floats: Columns) -> dict[str, list[str]]:
    """The columns are taken together, because planned and actual times often have the same values."""
    rounded = np.array([values.round(3 if name.endswith(("_s", "_m")) else 6) for name, values in floats.items()])
    without_negative_zero = rounded.ravel() + 0.0
    distinct, places = np.unique(without_negative_zero, return_inverse=True)
    distinct_texts = texts(map(repr, distinct.tolist()))
    distinct_texts[np.isnan(distinct)] = ""
    return dict(zip(floats, distinct_texts[places].reshape(rounded.shape).tolist(), strict=True))


def _cells(values: Column) -> list[str]:
    return [_text_cell(value) if isinstance(value, str) else _cell(value) for value in values.tolist()]


def _cell(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    text = str(guarded(value))
    return '"' + text.replace('"', '""') + '"' if NEEDS_QUOTES.search(text) else text


_text_cell = lru_cache(maxsize=4096)(_cell)
