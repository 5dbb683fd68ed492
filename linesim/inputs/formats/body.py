"""The rows under a header, with each cell in the place where its author meant it.

A ditto mark becomes the cell above it, and a cell that is merged across columns of one kind is put in each of them. A
repeated header, a footnote, a heading across the table and a total are not rows of the table. A cell that belongs
to no column is named.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from linesim.inputs.findings import Findings
from linesim.inputs.formats.cells import DASHES, Cell, Grid, Merge, as_text, cell_at, column_letters, ditto_marks_among
from linesim.inputs.formats.columns import ASSUMED, Column, Table
from linesim.inputs.formats.headers import Header
from linesim.wording.templates import counted

FOOTNOTE = re.compile(r"(?:notes?|source|remarks?|n\.?b\.?)\s*\d*\s*[:.]|[*†]", re.IGNORECASE)
TOTALS = ("total", "totals", "sum", "tổng", "tổng cộng")


@dataclass(slots=True)
class BodyRow:
    number: int
    cells: list[Cell]
    fault: str = ""  # of the row as a whole


class Body:
    def __init__(self, grid: Grid, header: Header, table: Table, findings: Findings) -> None:
        self._grid, self._header, self._findings = grid, header, findings
        given = (column for column in (*table.columns, ASSUMED) if column.name in header.positions)
        self._column_at = {header.positions[column.name]: column for column in given}
        self._unnamed_columns_seen: set[int] = set()

    def rows(self) -> Iterator[BodyRow]:
        header_rows = [cells for _, cells in self._grid.rows[self._header.rows.start : self._header.rows.stop]]
        self._point_out_rows_above_header()
        above: list[Cell] = []
        ditto_marks = ditto_marks_among(chain.from_iterable(cells for _, cells in self._grid.rows))
        width = len(self._header.texts) if all(self._header.texts) else None
        for number, given in self._grid.rows[self._header.rows.stop :]:
            if given in header_rows:
                continue
            # Most rows have a cell under each header, and nothing else to look at.
            is_full = len(given) == width and "" not in given
            if is_full and above and not ditto_marks and number not in self._grid.merges:
                yield BodyRow(number, given)
                above = given
                continue
            if self._is_heading(number, given) or self._is_total(number, given) or self._is_footnote(number, given):
                continue
            if not above and self._is_dashes(given):
                continue
            cells = list(given)
            if ditto_marks and above:
                cells = [cell_at(above, at) if cell in ditto_marks else cell for at, cell in enumerate(cells)]
            for merge in self._grid.merges.get(number, ()):
                self._apply(merge, number, cells)
            yield BodyRow(number, cells, self._check_unnamed_cells(number, cells))
            above = cells

    def _point_out_rows_above_header(self) -> None:
        """Sorting a sheet can move its header down among the rows, which would then pass for titles."""
        numeric = [at for at, column in self._column_at.items() if column.is_numeric or column.kind == "time"]
        for number, cells in self._grid.rows[: self._header.rows.start]:
            has_number = any(as_text(cell_at(cells, position)).lstrip("-")[:1].isdigit() for position in numeric)
            if has_number and not self._lacks_required_cell(cells):
                self._findings.warn("row-above-header", f"{self._grid.place}, row {number}")

    def _place(self, number: int, position: int) -> str:
        column = self._column_at.get(position)
        name = f"'{self._header.labels[column.name]}'" if column else column_letters(position)
        return f"{self._grid.place}, row {number}, column {name}"

    def _is_heading(self, number: int, cells: list[Cell]) -> bool:
        """Whether the row is one text that is merged across three columns or more, or across the whole table."""
        merges = self._grid.merges.get(number, [])
        if len(merges) != 1 or sum(cell != "" for cell in cells) != 1:
            return False
        if len(merges[0].columns) < min(3, max(len(self._header.positions), 2)):
            return False
        text = as_text(cells[merges[0].columns.start])
        self._findings.warn("heading-not-read", f"{self._grid.place}, row {number}", text=text)
        return True

    def _lacks_required_cell(self, cells: list[Cell]) -> bool:
        needed = (at for at, column in self._column_at.items() if column.required and not column.may_be_blank)
        return any(cell_at(cells, position) == "" for position in needed)

    def _is_total(self, number: int, cells: list[Cell]) -> bool:
        label = cell_at(cells, min(self._column_at))
        if not isinstance(label, str) or label.rstrip(":").casefold() not in TOTALS:
            return False
        if not self._lacks_required_cell(cells):
            return False
        self._findings.warn("total-not-read", f"{self._grid.place}, row {number}")
        return True

    def _is_footnote(self, number: int, cells: list[Cell]) -> bool:
        if len(cells) - cells.count("") != 1 or len(self._column_at) < 2:
            return False
        text = "".join(map(as_text, cells))
        if not FOOTNOTE.match(text):
            return False
        self._findings.warn("footnote-not-read", f"{self._grid.place}, row {number}", text=text[:60])
        return True

    def _is_dashes(self, cells: list[Cell]) -> bool:
        """Whether the row only underlines the header."""
        given = [cell_at(cells, position) for position in self._column_at]
        return any(cell in DASHES for cell in given) and all(cell in ("", *DASHES) for cell in given)

    def _apply(self, merge: Merge, number: int, cells: list[Cell]) -> None:
        """Put a merged cell in the other columns that it covers, where it can mean the same in them."""
        first = self._column_at.get(merge.columns.start)
        if first is not None and first.adds_up and number > merge.rows.start:
            place = self._place(merge.rows.start, merge.columns.start)
            self._findings.warn("merged-amount", place, rows=len(merge.rows))
        for position in merge.columns[1:]:
            if (covered := self._column_at.get(position)) is None:
                continue
            if first is not None and _hold_the_same(first, covered):
                cells += [""] * (position + 1 - len(cells))
                cells[position] = cells[merge.columns.start]
            elif not covered.required or covered.may_be_blank:
                self._findings.warn("merged-over-column", self._place(number, position))

    def _check_unnamed_cells(self, number: int, cells: list[Cell]) -> str:
        """Warn of the first cell in each column with no header. In a text file, too many cells are a fault."""
        texts = self._header.texts
        if self._grid.delimiter and len(cells) > len(texts):
            count = counted(len(cells), "cell")
            return f"it has {count} and the header {len(texts)}; quote a value that holds a separator"
        if len(cells) <= len(texts) and all(texts):
            return ""
        for position, cell in enumerate(cells):
            has_header = position < len(texts) and texts[position]
            if cell != "" and not has_header and position not in self._unnamed_columns_seen:
                self._unnamed_columns_seen.add(position)
                self._findings.warn("cell-without-header", self._place(number, position), text=as_text(cell)[:40])
        return ""


def _hold_the_same(first: Column, other: Column) -> bool:
    """As an arrival and a departure do, or a shortest and a longest dwell."""
    if first.kind == "text":
        return other.kind == "text" and first.required and other.required
    return first.kind == other.kind and first.unit == other.unit
