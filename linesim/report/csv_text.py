"""A table as the bytes of a CSV file.

Times and lengths get three decimals, and other results six. Text never becomes a spreadsheet's formula. A long table
repeats its values, so each distinct value of a column is turned into text only once.
"""

import math
import re
from functools import lru_cache
from typing import Any

import numpy as np

from linesim.arrays import Floats
from linesim.inputs.formats.writing import guarded
from linesim.results.columns import Column, Columns, texts

NEEDS_QUOTES = re.compile(r'[,"\n\r]')


def csv_of(table: Columns) -> bytes:
    cells = [_cells(name, values) for name, values in table.items()]
    lines = [",".join(map(_cell, table)), *map(",".join, zip(*cells, strict=True))]
    return ("\n".join(lines) + "\n").encode(errors="replace")


def _cells(name: str, values: Column) -> list[str]:
    is_swept_key = "." in name  # its values stay as the user gave them
    if is_swept_key:
        return list(map(_cell, values.tolist()))
    if values.dtype.kind == "f":
        return _number_cells(values.round(3 if name.endswith(("_s", "_m")) else 6))
    return [_text_cell(value) if isinstance(value, str) else _cell(value) for value in values.tolist()]


def _number_cells(numbers: Floats) -> list[str]:
    without_negative_zero = numbers + 0.0
    distinct, places = np.unique(without_negative_zero, return_inverse=True)
    distinct_texts = texts(map(repr, distinct.tolist()))
    distinct_texts[np.isnan(distinct)] = ""
    cells: list[str] = distinct_texts[places].tolist()
    return cells


def _cell(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    text = str(guarded(value))
    return '"' + text.replace('"', '""') + '"' if NEEDS_QUOTES.search(text) else text


_text_cell = lru_cache(maxsize=4096)(_cell)
