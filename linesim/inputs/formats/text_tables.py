"""A CSV or TSV file as a grid.

The separator is the one that cuts the first lines most evenly. A quotation mark starts a cell that may run over several
lines, so a stray one would swallow the rows below it. Such a mark is recognised by what it swallows, and read as an
ordinary character.
"""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.cells import Cell, Grid, cleaned_row, column_letters, needs_only_stripping, stripped_row
from linesim.inputs.formats.text import read_text
from linesim.inputs.limits import LIMITS, check_limit

DELIMITERS = ",;\t|"
DECLARED_DELIMITER = re.compile(r'"?sep=([,;\t|])"?\n')
QUOTE = '"'
QUOTED_TEXT = re.compile(r'"[^"]*"')
CLOSING_QUOTE = re.compile(r'(?:[^"]|"")*+"')
LINES_SAMPLED = 200
MOST_LINES_IN_A_CELL = 200


def read_text_grid(path: Path, findings: Findings) -> Grid:
    return TextTable(path, findings).grid()


class TextTable:
    """The lines of a file, which are cut into cells only as they are asked for."""

    def __init__(self, path: Path, findings: Findings) -> None:
        self.path, self._findings = path, findings
        text = read_text(path, findings)
        check_limit(path, "rows in a table", text.count("\n"))
        self.lines = text.split("\n")
        self._cleaned_row = stripped_row if needs_only_stripping(text) else cleaned_row
        sample = [QUOTED_TEXT.sub("", line[:200_000]) for line in self.lines[:LINES_SAMPLED] if line.strip()]
        declared = DECLARED_DELIMITER.match(text)
        self.delimiter = declared[1] if declared else max(DELIMITERS, key=lambda mark: _evenness(sample, mark))
        self._usual_delimiters = _evenness(sample, self.delimiter).delimiters_per_line

    def grid(self, most_rows: int | None = None) -> Grid:
        rows: list[tuple[int, list[Cell]]] = []
        for number, cells in enumerate(islice(self.records(), most_rows), start=1):
            if len(cells) > LIMITS["columns in a table"]:
                check_limit(f"{self.path}, row {number}", "columns in a table", len(cells))
            if row := self._cleaned_row(cells):
                rows.append((number, row))
        return Grid(str(self.path), rows, self.delimiter)

    def records(self) -> Iterator[list[str]]:
        """The cells of each row, as a spreadsheet would count the rows."""
        at = number = 0
        while at < len(self.lines):
            number += 1
            if QUOTE in self.lines[at]:
                cells, at = self._quoted_record(at, f"{self.path}, row {number}")
                yield cells
            else:
                yield self.lines[at].split(self.delimiter)
                at += 1

    def _quoted_record(self, at: int, place: str) -> tuple[list[str], int]:
        """The cells of the row that starts on this line, and the index of the line after that row."""
        line = self.lines[at]
        cells, _ = self._parsed([line], place)
        is_open = cells[-1].endswith("\n")
        if self._has_only_ditto_marks(at) and (is_open or len(cells) <= self._usual_delimiters):
            return line.split(self.delimiter), at + 1
        if not is_open:
            return cells, at + 1
        return self._open_record(at, cells, place)

    def _open_record(self, at: int, cells: list[str], place: str) -> tuple[list[str], int]:
        """The same for a line whose last cell is still open. That cell runs on below, or its mark is a stray one."""
        column = column_letters(len(cells) - 1)
        whole, line_count = self._parsed(self.lines[at : at + MOST_LINES_IN_A_CELL], place)
        following = self.lines[at + 1 : at + line_count]
        if not self._is_closed(following) or self._swallows_rows(self.lines[at], following):
            rest = cells.pop().rstrip("\n").split(self.delimiter)
            if rest[0].strip():
                self._findings.warn("quote-left-open", f"{place}, column {column}")
            else:
                rest[0] = QUOTE  # a ditto mark
            return cells + rest, at + 1
        _, *later_lines = whole[len(cells) - 1].split("\n")  # of the cell that was open
        if any(line.count(self.delimiter) >= 2 for line in later_lines):
            self._findings.warn("cell-of-many-lines", f"{place}, column {column}", lines=line_count)
        return whole, at + line_count

    def _parsed(self, lines: list[str], place: str) -> tuple[list[str], int]:
        """The first row of these lines, and how many lines it takes."""
        reader = csv.reader((line + "\n" for line in lines), delimiter=self.delimiter, skipinitialspace=True)
        try:
            return next(reader), reader.line_num
        except csv.Error as error:
            raise InputError(f"{place}: {error}; is a quotation mark left open?") from None

    def _has_only_ditto_marks(self, at: int) -> bool:
        """Whether each quotation mark is a cell of its own, in a whole row that no cell's second line follows."""
        cells = self.lines[at].split(self.delimiter)
        if len(cells) != self._usual_delimiters + 1 or any(QUOTE in cell and cell.strip() != QUOTE for cell in cells):
            return False
        return all(not after.strip() or self.delimiter in after for after in self.lines[at + 1 : at + 2])

    def _is_closed(self, following: list[str]) -> bool:
        """Whether the next quotation mark ends a cell. One that starts another cell does not."""
        text = "\n".join(following)
        closing = CLOSING_QUOTE.match(text)
        return closing is not None and text[closing.end() :].lstrip(" ")[:1] in ("", "\n", self.delimiter)

    def _swallows_rows(self, first: str, following: list[str]) -> bool:
        """Whether two of the lines are whole rows. The commas of a sentence, which a space follows, do not count."""
        counts = (line.count(self.delimiter) - line.count(self.delimiter + " ") for line in (first, *following))
        return sum(count >= max(self._usual_delimiters, 1) for count in counts) >= 2


class _Evenness(NamedTuple):
    """How evenly a delimiter cuts some lines. The greater of two is the more even."""

    line_count: int  # of the lines that have the most common number of this delimiter
    delimiters_per_line: int  # that number


def _evenness(lines: list[str], delimiter: str) -> _Evenness:
    lines_by_count = Counter(line.count(delimiter) for line in lines if delimiter in line)
    return max((_Evenness(line_count, count) for count, line_count in lines_by_count.items()), default=_Evenness(0, 0))
