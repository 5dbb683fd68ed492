"""report.xlsx: a summary, and then a sheet for each table. Numbers stay numbers, and text stays text."""

import io
import math
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from linesim.model.scenario import Scenario
from linesim.report import presentation
from linesim.report.cells import set_text
from linesim.report.formats import CLOCK_COLUMNS, digits_of, label_of
from linesim.report.placeholders import placeholder_sentences
from linesim.report.verdicts import FAIL, PASS, WARNING, day_verdicts
from linesim.report.words import Words
from linesim.results.result import PlainResult, Result
from linesim.studies.outcome import figures_of
from linesim.units import DAY_S

MOST_ROWS = 200_000  # a longer table is left to its CSV file
LEAST_WIDTH, MOST_WIDTH = 16, 80  # of a column, in letters
SUMMARY_WIDTHS = {"item": 52, "value": 18, "remark": 90}
MARK_COLOURS = {PASS: "E2F4EE", WARNING: "FDF1D3", FAIL: "F6C9B0"}


def _number_format(column: str) -> str:
    if column in CLOCK_COLUMNS:
        return "[h]:mm:ss"  # the brackets let the hours pass 24
    digits = max(digits_of(column), 2) if "kwh" in column else digits_of(column)
    return "#,##0." + "0" * digits if digits else "#,##0"


def workbook(result: Result, savings: pd.DataFrame, words: Words) -> bytes:
    sheets = {
        "ledger": presentation.ledger_table(result, words),
        "regeneration": presentation.regeneration_table(result),
        "savings": savings,
        **{name: table for name, table in result.tables.items() if name != "train_trace"},
        "inputs": presentation.inputs_table(result.scenario, words),
        "assumed": presentation.assumed_table(result.scenario),
        "warnings": pd.DataFrame({"warning": words.warnings(result.summary["warnings"])}),
    }
    book = Workbook(write_only=True)
    _add_summary(book.create_sheet("summary"), result, words)
    for name, table in sheets.items():
        if 0 < len(table) <= MOST_ROWS:
            sheet = book.create_sheet(name)
            _add_heading(sheet, _widths(table), result.scenario, words)
            _add_rows(sheet, table, result.scenario, words)
            sheet.auto_filter.ref = f"A1:{get_column_letter(table.shape[1])}{len(table) + 1}"
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _add_summary(sheet: Any, result: Result, words: Words) -> None:
    """The verdicts, and then the day's key figures."""
    scenario, service = result.scenario, result.summary["service"]
    _add_heading(sheet, SUMMARY_WIDTHS, scenario, words)
    for subject, mark, answer in day_verdicts(PlainResult.of(result), words):
        question_cell, mark_cell, answer_cell = _text_row(
            sheet, words(f"question.{subject}"), words(f"mark.{mark}"), answer
        )
        mark_cell.fill = PatternFill("solid", fgColor=MARK_COLOURS[mark])
        sheet.append([question_cell, mark_cell, answer_cell])
    for sentence in placeholder_sentences([scenario], words):
        sheet.append(_text_row(sheet, sentence))

    figures = figures_of(result) | {name: service[name] for name in presentation.SERVICE_FIGURES}
    del figures["warnings"]
    for name, value in figures.items():
        label_cell, value_cell = WriteOnlyCell(sheet), WriteOnlyCell(sheet)
        set_text(label_cell, words.column(name, scenario.tariff.currency))
        _fill(value_cell, name, value)
        value_cell.number_format = _number_format(name)
        sheet.append([label_cell, value_cell])


def _text_row(sheet: Any, *texts: str) -> list[Any]:
    cells = [WriteOnlyCell(sheet) for _ in texts]
    for cell, text in zip(cells, texts, strict=True):
        set_text(cell, text)
        cell.alignment = Alignment(wrap_text=True, vertical="top")
    return cells


def _widths(table: pd.DataFrame) -> dict[str, int]:
    """Each column is wide enough for its first values."""
    widths = {}
    for column, values in table.head(200).items():
        longest = values.astype(str).str.len().max() if values.dtype.kind == "O" else 0
        widths[str(column)] = min(max(longest + 3, LEAST_WIDTH), MOST_WIDTH)
    return widths


def _add_heading(sheet: Any, widths: dict[str, int], scenario: Scenario, words: Words) -> None:
    """A row that stays in view."""
    sheet.freeze_panes = "A2"
    heading = _text_row(sheet, *(words.column(column, scenario.tariff.currency) for column in widths))
    for index, (cell, width) in enumerate(zip(heading, widths.values(), strict=True), start=1):
        sheet.column_dimensions[get_column_letter(index)].width = width
        cell.font = Font(bold=True, color="FFFFFF")
        cell.fill = PatternFill("solid", fgColor="0072B2")
    sheet.append(heading)


def _add_rows(sheet: Any, table: pd.DataFrame, scenario: Scenario, words: Words) -> None:
    columns = [str(column) for column in table.columns]
    cells = [WriteOnlyCell(sheet) for _ in columns]  # used again for each row, since styling a cell is slow
    for cell, column in zip(cells, columns, strict=True):
        cell.number_format = "@" if table[column].dtype.kind == "O" else _number_format(column)
    for row in table.astype(object).to_numpy():
        for cell, column, value in zip(cells, columns, row, strict=True):
            _fill(cell, column, label_of(column, value, words, scenario.network))
        sheet.append(cells)


def _fill(cell: Any, column: str, value: Any) -> None:
    if isinstance(value, str):
        set_text(cell, value)
    else:
        cell.value = _cell_number(column, value)


def _cell_number(column: str, value: float | None) -> float | None:
    """A spreadsheet has no infinity, and counts time in days."""
    if value is None or not math.isfinite(value):
        return None
    return value / DAY_S if column in CLOCK_COLUMNS else value
