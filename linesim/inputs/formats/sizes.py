"""How much a large file holds, counted without converting its cells.

To read a million rows takes most of a minute, and a file that is over a limit should be refused at once. So the first
rows are read to find the header, and the rest is only counted: by lines in a text file, and by patterns in a sheet's
XML. A count may miss cells that are stored in an unusual way, so an exact check must still follow the reading.
"""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Protocol

from linesim.inputs.findings import Findings
from linesim.inputs.formats.cells import Grid, cell_at, column_letters
from linesim.inputs.formats.columns import Table
from linesim.inputs.formats.disk import read_bytes
from linesim.inputs.formats.grids import UNREADABLE_SUFFIXES, is_workbook
from linesim.inputs.formats.header_names import names_of
from linesim.inputs.formats.headers import header_match, header_texts
from linesim.inputs.formats.text_tables import TextTable
from linesim.inputs.formats.workbook_parts import Sheet, Workbook, damage_refused, opened_workbook
from linesim.inputs.formats.workbooks import SheetReader
from linesim.inputs.limits import MIB, check_limit

# A smaller file is read in full within a second, so it is not worth counting first. A workbook is compressed.
SMALL_FILE_BYTES, TEXT_BYTES_PER_WORKBOOK_BYTE = 256 * 1024, 8
HEAD_ROWS = 200
CHUNK_BYTES = 4 * MIB
WRITTEN_TIME = re.compile(r"\d:\d\d(?::\d\d)?")


class Outline(Protocol):
    """A text table or a sheet, of which only the first rows are read."""

    head: Grid

    def column_values(self, column: int) -> Counter[str] | Counter[bytes]:
        """How often each value is in the column, as it is stored. Empty cells are left out."""

    def time_cells(self) -> int:
        """How many cells are clearly times."""


class _TextOutline:
    def __init__(self, path: Path) -> None:
        self._table = TextTable(path, Findings())
        self.head = self._table.grid(HEAD_ROWS)

    def column_values(self, column: int) -> Counter[str]:
        values = Counter(cells[column].strip() for cells in self._table.records() if column < len(cells))
        del values[""]
        return values

    def time_cells(self) -> int:
        return sum(len(WRITTEN_TIME.findall(line)) for line in self._table.lines)


class _SheetOutline:
    def __init__(self, book: Workbook, sheet: Sheet) -> None:
        self._book, self._sheet = book, sheet
        self.head = SheetReader(book, sheet, Findings()).grid(HEAD_ROWS)

    def column_values(self, column: int) -> Counter[bytes]:
        letters = column_letters(column).encode()
        value = re.compile(rb'<c r="' + letters + rb'\d+"[^>/]*>(?:<f[^<]*(?:</f>)?)?(?:<v>|<is><t[^>]*>)([^<]+)')
        values: Counter[bytes] = Counter()
        for chunk in self._chunks():
            values.update(value.findall(chunk))
        return values

    def time_cells(self) -> int:
        time_styles = {number.encode() for number, style in self._book.styles.items() if style.number_format.shows_time}
        time_texts = {
            b"%d" % number for number, text in enumerate(self._book.shared_texts) if WRITTEN_TIME.search(text)
        }
        # A time is a number in a format for times, a shared text, or a text in the cell itself.
        count = 0
        for chunk in self._chunks():
            styles = re.findall(rb' s="(\d+)"(?: t="n")?>(?:<f[^<]*(?:</f>)?)?<v>[^<]', chunk)
            count += sum(style in time_styles for style in styles)
            count += sum(text in time_texts for text in re.findall(rb' t="s"><v>(\d+)', chunk))
            count += len(re.findall(rb"<t>\d\d?:\d\d", chunk))
        return count

    def _chunks(self) -> Iterator[bytes]:
        """The sheet's XML, in pieces that end with a row."""
        rest = b""
        with damage_refused(self._sheet.place), self._book.archive.open(self._sheet.part) as xml:
            while data := xml.read(CHUNK_BYTES):
                whole_rows, end, after = data.rpartition(b"</row>")
                if end:
                    yield rest + whole_rows
                rest = after


def outlines(path: Path) -> Iterator[Outline]:
    """An outline of a text table, or of each visible sheet. A small file gives none."""
    small_bytes = SMALL_FILE_BYTES * (1 if is_workbook(path) else TEXT_BYTES_PER_WORKBOOK_BYTE)
    if path.suffix.lower() in UNREADABLE_SUFFIXES or len(read_bytes(path)) < small_bytes:
        return
    if not is_workbook(path):
        yield _TextOutline(path)
        return
    with opened_workbook(path) as book:
        yield from (_SheetOutline(book, sheet) for sheet in book.sheets if not sheet.is_hidden)


def check_size(path: Path, table: Table, rows: tuple[str, str], distinct: tuple[str, str] | None = None) -> None:
    """Refuse a file in which this table is over a limit.

    `rows` names a required column, and the limit on its filled cells. `distinct` names another, and the limit on its
    different values.
    """
    for outline in outlines(path):
        if header_match(outline.head, table).share == 1:
            _check_column(outline, table, *rows, only_distinct=False)
            if distinct is not None:
                _check_column(outline, table, *distinct, only_distinct=True)


def _check_column(outline: Outline, table: Table, name: str, limit: str, only_distinct: bool) -> None:
    header_at = header_match(outline.head, table).at
    meanings = map(names_of(table).meaning, header_texts(outline.head, table))
    column = next((at for at, meaning in enumerate(meanings) if meaning and meaning.column.name == name), None)
    if column is None:
        return
    values = outline.column_values(column)
    titles_and_header = sum(cell_at(cells, column) != "" for _, cells in outline.head.rows[: header_at + 1])
    check_limit(outline.head.place, limit, (len(values) if only_distinct else values.total()) - titles_and_header)
