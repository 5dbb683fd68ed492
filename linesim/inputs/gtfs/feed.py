"""A feed's tables as records, streamed so that only the rows of the chosen routes stay in memory.

No row that could belong to those routes is lost in silence. It is read, or named in a warning, or refused.
"""

import csv
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.gtfs.members import UNREADABLE, tables_of
from linesim.inputs.gtfs.rows import rows_of
from linesim.inputs.limits import LIMITS, check_limit

ANY_TABLE = "rows in a table"
FREE_TEXT = ("_name", "_desc", "_headsign")  # how the names of columns that may hold a comma end
MOST_ROWS_NAMED = 5
UNCLEAR = "\0"  # stands for each value of a row that has too many cells


class Record(NamedTuple):
    """One row of a table. `record("stop_id")` is the text in that column, and is blank if there is no such column."""

    file: str
    line: int
    values: dict[str, str]

    def __call__(self, column: str) -> str:
        return self.values.get(column, "")

    def fault(self, column: str, cause: str) -> InputError:
        if self(column) == UNCLEAR:
            return InputError(f"{self.file}, row {self.line}: it has more cells than the header")
        return InputError(f"{self.file}, row {self.line}, column '{column}': '{self(column)}' {cause}")

    def cause_of(self, error: InputError) -> str:
        """A fault of this row, without the name of the file."""
        return str(error).removeprefix(f"{self.file}, ")

    def number(self, column: str, least: float = 0.0, most: float = 1e12) -> float:
        try:
            value = float(self(column))
        except ValueError:
            raise self.fault(column, "is not a number") from None
        if not least <= value <= most:
            raise self.fault(column, f"is not between {least:g} and {most:g}")
        return value

    def code(self, column: str, allowed: Sequence[int]) -> int:
        """One of a few whole numbers. A blank is 0, and a spreadsheet's "1.0" is 1."""
        text = self(column).removesuffix(".0") or "0"
        if text not in map(str, allowed):
            raise self.fault(column, f"is not one of {', '.join(map(str, allowed))}")
        return int(text)

    def differs_from(self, earlier: "Record | None", compared: Sequence[str]) -> bool:
        """Two rows with the same id are harmless only if they say the same."""
        return earlier is not None and any(self(column) != earlier(column) for column in compared)


class Feed:
    def __init__(self, path: Path, findings: Findings | None = None) -> None:
        self.path = path
        self._findings = Findings() if findings is None else findings
        self._members = tables_of(path, self._findings)
        self._noted: dict[tuple[str, str], set[int]] = defaultdict(set)  # rows, by kind of warning and table

    def has(self, table: str) -> bool:
        return table in self._members

    def records(
        self,
        table: str,
        required: Sequence[str],
        among: Container[str] | None = None,
        *,
        known: Container[str] | None = None,
        limit: str = ANY_TABLE,
    ) -> Iterator[Record]:
        """A table's rows. An absent table has none.

        The first required column is the key. Only rows whose key is `among` some values are given. A row whose key is
        blank, or not even `known` to the feed, is noted for a warning. `limit` names the limit on the rows given.
        """
        header = self._header(table, required)
        for count, (line, cells) in enumerate(self._chosen(table, required, among, known), start=1):
            if count == LIMITS[limit] // 20:
                # Counting is much quicker than reading. So a large table is counted before any more of it is read.
                self._check_size(table, required, among, limit)
            fitted = cells if len(cells) == len(header) else self._fitted(table, line, header, cells)
            if fitted:
                yield self._record(table, line, header, fitted)

    def ids(self, table: str, column: str) -> set[str] | None:
        """Every value that may stand in a column, or None if there are too many to keep in memory."""
        header = self._header(table, [column])
        values: set[str] = set()
        index = header.index(column) if header else 0
        for _, cells in self._rows(table):
            candidates = cells[index : index + 1] if len(cells) == len(header) else cells
            values.update(map(str.strip, candidates))
            if len(values) > LIMITS[ANY_TABLE]:
                return None
        return values

    def note(self, kind: str, table: str, line: int) -> None:
        """Keeps a row for `warn_of_rows`. A table may be read several times, and each row counts once."""
        self._noted[kind, table].add(line)

    def leave_out(self, kind: str, table: str, cause: str) -> None:
        """Warns that a trip, a stop or a row is left out. The cause starts with the row."""
        self._findings.warn(kind, f"{self._members[table].name}, {cause}")

    def leave_out_trip(self, cause: str) -> None:
        self.leave_out("feed-trip-left-out", "stop_times", cause)

    def leave_out_row(self, table: str, record: Record, error: InputError) -> None:
        self.leave_out("feed-row-left-out", table, record.cause_of(error))

    def warn_of_rows(self) -> None:
        """One warning for each kind of odd row in each table."""
        for (kind, table), lines in self._noted.items():
            rows = [str(line) for line in sorted(lines)[:MOST_ROWS_NAMED]]
            if len(lines) > MOST_ROWS_NAMED:
                rows.append(f"... ({len(lines):,} in all)")
            self._findings.warn(kind, self._members[table].name, count=len(lines), rows=rows)

    def _name(self, table: str) -> str:
        return f"{self.path}: {self._members[table].name}"

    def _rows(self, table: str) -> Iterator[tuple[int, list[str]]]:
        if not self.has(table):
            return
        name, line = self._name(table), 0
        try:
            with self._members[table].opened() as file:
                for line, cells in rows_of(file, name, lambda kind, row: self.note(kind, table, row)):
                    yield line, cells
        except (*UNREADABLE, csv.Error) as error:
            raise InputError(f"{name}, after row {line}: it cannot be read ({error})") from None

    def _header(self, table: str, required: Sequence[str]) -> list[str]:
        """The names of the columns; none if the table is absent or empty."""
        _, cells = next(self._rows(table), (0, []))
        header = [cell.strip().lower() for cell in cells]
        if header and (missing := [column for column in required if column not in header]):
            raise InputError(
                f"{self._name(table)}: column '{missing[0]}' is missing; GTFS wants the column names in the first row, "
                f"between commas, and that row is {','.join(header)[:120]!r}"
            )
        return header

    def _chosen(
        self, table: str, required: Sequence[str], among: Container[str] | None, known: Container[str] | None
    ) -> Iterator[tuple[int, list[str]]]:
        """The line number and cells of each row that `records` is to give."""
        header, rows = self._header(table, required), self._rows(table)
        header_row = next(rows, None)
        if header_row is None:
            return
        index = header.index(required[0])
        for line, cells in rows:
            key = cells[index].strip() if index < len(cells) else ""
            if key and (among is None or key in among):
                yield line, cells
            elif not key or (known is not None and key not in known):
                self.note("feed-row-unclaimed", table, line)
            elif among is not None and (shift := len(cells) - len(header)):
                # A comma too many or too few may have moved the key to another column.
                moved = index + shift
                if 0 <= moved < len(cells) and cells[moved].strip() in among:
                    self.note("feed-row-unclaimed", table, line)

    def _check_size(self, table: str, required: Sequence[str], among: Container[str] | None, limit: str) -> None:
        most = LIMITS[limit]
        for count, _ in enumerate(self._chosen(table, required, among, None), start=1):
            if count > most:
                check_limit(self._name(table), limit, count)

    def _record(self, table: str, line: int, header: list[str], cells: list[str]) -> Record:
        record = Record(self._name(table), line, dict(zip(header, map(str.strip, cells), strict=True)))
        repeats_a_column = len(record.values) < len(header)
        if repeats_a_column:
            for column, cell in zip(header, cells, strict=True):
                if column and cell.strip() != record(column):
                    raise record.fault(column, f"differs from '{cell}', which is in another column of the same name")
        return record

    def _fitted(self, table: str, line: int, header: list[str], cells: list[str]) -> list[str]:
        """A row with more or fewer cells than the header, made as wide as the header; none if it is left out."""
        width = len(header)
        if len(cells) < width:
            self.note("feed-row-short", table, line)
            return cells + [""] * (width - len(cells))
        if not "".join(cells[width:]).strip() or table == "routes":  # all routes are read, and most are not wanted
            self.note("feed-row-long", table, line)
            return cells[:width]
        if header[-1].endswith(FREE_TEXT):
            self.note("feed-row-long", table, line)
            return [*cells[: width - 1], ",".join(cells[width - 1 :])]
        if table in ("shapes", "stop_times"):  # the row costs only its shape or its trip
            key = "shape_id" if table == "shapes" else "trip_id"
            return [cell if column == key else UNCLEAR for column, cell in zip(header, cells, strict=False)]
        self.leave_out("feed-row-left-out", table, f"row {line}: it has {len(cells)} cells, and the header has {width}")
        return []
