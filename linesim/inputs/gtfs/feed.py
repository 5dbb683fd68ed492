"""A feed's tables, streamed from a zip or a folder. A member's name is only ever compared, never used as a path."""

import csv
import io
import unicodedata
import zipfile
import zlib
from collections.abc import Container, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import IO, NamedTuple

from linesim.errors import InputError
from linesim.inputs.limits import MIB, check_limit

LONGEST_LINE = 2**20
MOST_COMPRESSION = 200  # real feeds shrink about tenfold
UNREADABLE = (OSError, EOFError, zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError)


class Record(NamedTuple):
    file: str
    line: int
    values: dict[str, str]

    def __call__(self, column: str) -> str:
        return self.values.get(column, "")

    def fault(self, column: str, cause: str) -> InputError:
        return InputError(f"{self.file}, row {self.line}, column '{column}': '{self(column)}' {cause}")

    def number(self, column: str, least: float = 0.0, most: float = 1e12) -> float:
        try:
            value = float(self(column))
        except ValueError:
            raise self.fault(column, "is not a number") from None
        if not least <= value <= most:
            raise self.fault(column, f"is not between {least:g} and {most:g}")
        return value


class Feed:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._members: dict[str, Path | zipfile.ZipInfo] = {}
        if path.is_dir():
            self._members = {file.name.lower(): file for file in sorted(path.iterdir()) if file.is_file()}
        elif not path.exists():
            raise InputError(f"{path}: no such file or folder")
        else:
            self._list_zip()
        missing = [f"{name}.txt" for name in ("routes", "trips", "stops", "stop_times") if not self.has(name)]
        if missing:
            raise InputError(f"{path}: this is not a whole GTFS feed; it has no {', '.join(missing)}")

    def _list_zip(self) -> None:
        try:
            with zipfile.ZipFile(self.path) as archive:
                members = archive.infolist()
        except (*UNREADABLE, ValueError) as error:
            raise InputError(f"{self.path}: this is not a readable zip file ({error})") from None
        size = sum(member.file_size for member in members)
        check_limit(self.path, "MiB in an unzipped GTFS feed", size / MIB)
        if size > max(50 * MIB, MOST_COMPRESSION * self.path.stat().st_size):
            raise InputError(
                f"{self.path}: it unzips to {size / MIB:,.0f} MiB, over the limit of {MOST_COMPRESSION} times its size"
            )
        for member in sorted(members, key=lambda member: -member.filename.count("/")):  # the shallowest wins
            self._members[member.filename.replace("\\", "/").rpartition("/")[2].lower()] = member

    def has(self, table: str) -> bool:
        return f"{table}.txt" in self._members

    def records(self, table: str, required: Sequence[str], among: Container[str] | None = None) -> Iterator[Record]:
        """The rows, or only those whose first required column is `among` some values. An absent table has none."""
        name, member = f"{self.path}: {table}.txt", self._members.get(f"{table}.txt")
        if member is None:
            return
        line = 0
        try:
            with ExitStack() as stack:
                raw = (
                    member.open("rb")
                    if isinstance(member, Path)
                    else stack.enter_context(zipfile.ZipFile(self.path)).open(member)
                )
                rows = csv.reader(_lines(stack.enter_context(raw), name), skipinitialspace=True)
                header = [cell.strip().lower() for cell in next(filter(any, rows), [])]
                if header and (missing := [column for column in required if column not in header]):
                    raise InputError(
                        f"{name}: column '{missing[0]}' is missing; GTFS wants the column names in the first row, "
                        f"between commas, and that row is {','.join(header)[:120]!r}"
                    )
                key = header.index(required[0]) if header else 0
                for cells in rows:
                    line = rows.line_num
                    if len(cells) > key and (among is None or cells[key].strip() in among) and any(cells):
                        yield Record(name, line, dict(zip(header, map(str.strip, cells), strict=False)))
        except UnicodeDecodeError:
            raise InputError(f"{name}: it is not in UTF-8, as GTFS requires; save it as UTF-8") from None
        except (*UNREADABLE, csv.Error) as error:
            raise InputError(f"{name}, after row {line}: it cannot be read ({error})") from None


def _lines(raw: IO[bytes], name: str) -> Iterator[str]:
    with io.TextIOWrapper(raw, encoding="utf-8-sig", newline="") as text:
        while line := text.readline(LONGEST_LINE):
            if len(line) == LONGEST_LINE:
                raise InputError(f"{name}: a line is over the limit of {LONGEST_LINE:,} characters")
            yield line if line.isascii() else unicodedata.normalize("NFC", line)
