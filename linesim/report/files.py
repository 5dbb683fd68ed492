"""Results as the files of an output folder: JSON and CSV for programs, a page and a workbook for people.

Each function gives file names and bytes. `linesim.folders` writes them.
"""

import json
import math
from typing import TYPE_CHECKING, Any

from linesim.folders import Files
from linesim.report.csv_text import csv_of
from linesim.report.words import Words
from linesim.results.columns import columns_of
from linesim.results.result import PlainResult, Result

if TYPE_CHECKING:
    import pandas as pd

REPLAY = "replay.html"


def _finite(value: Any) -> Any:
    """The value with its tables as lists of rows, and None for each number that is not finite."""
    if isinstance(value, dict):
        return {name: _finite(entry) for name, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(entry) for entry in value]
    if hasattr(value, "to_dict"):  # a DataFrame
        return _finite(value.to_dict("records"))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def json_text(document: Any, ascii_only: bool = False) -> str:
    """Strict JSON: a table is a list of rows, and a number that is not finite is null."""
    return json.dumps(_finite(document), indent=2, ensure_ascii=ascii_only, allow_nan=False, default=str) + "\n"


def csv_files(tables: "dict[str, pd.DataFrame]") -> Files:
    return {f"{name}.csv": csv_of(columns_of(table)) for name, table in tables.items()}


def day_tables(result: PlainResult) -> Files:
    tables = {f"{name}.csv": csv_of(table) for name, table in result.tables.items()}
    return {"summary.json": json_text(result.summary).encode(errors="replace"), **tables}


def day_reports(result: Result, words: Words) -> Files:
    """The day's page, workbook and replay. Their libraries are slow to import, so a run with no report does not."""
    from linesim.report.pages.day import day_page
    from linesim.report.replay.page import day_replay
    from linesim.report.workbook import workbook
    from linesim.studies.driving_gain import savings_table, typical_legs

    legs = typical_legs(result)
    return {
        "report.html": day_page(result, legs, words),
        "report.xlsx": workbook(result, savings_table(legs), words),
        REPLAY: day_replay(result, words),
    }
