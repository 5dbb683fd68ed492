"""Which files of a zip or a folder are the feed.

A feed is the files of one folder. People zip it with its folder around it, or beside older copies, so the folder that
has all the required tables is looked for. Files of other folders are never used. Within a zip, a name is only ever
compared, and never used as a path.
"""

import filecmp
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.limits import MIB, check_limit

REQUIRED_TABLES = ("routes", "trips", "stops", "stop_times")
TABLES = (*REQUIRED_TABLES, "calendar", "calendar_dates", "frequencies", "shapes", "feed_info")
MOST_COMPRESSION = 200  # real feeds shrink about tenfold
UNREADABLE = (OSError, EOFError, zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError)
TOP = PurePosixPath()


@dataclass(frozen=True)
class Member:
    """One file of a zip or a folder."""

    name: PurePosixPath  # from the top of the zip or the folder
    path: Path  # of the file itself, or of the zip that holds it
    entry: zipfile.ZipInfo | None = None

    @property
    def table(self) -> str | None:
        """The table that it is, in any case of letters, if linesim reads that table."""
        stem = self.name.stem.lower()
        return stem if stem in TABLES and self.name.suffix.lower() == ".txt" else None

    @contextmanager
    def opened(self) -> Iterator[IO[bytes]]:
        if self.entry is None:
            with self.path.open("rb") as file:
                yield file
        else:
            with zipfile.ZipFile(self.path) as archive, archive.open(self.entry) as file:
                yield file

    def same_content(self, other: "Member") -> bool:
        if self.entry and other.entry:
            return (self.entry.CRC, self.entry.file_size) == (other.entry.CRC, other.entry.file_size)
        return filecmp.cmp(self.path, other.path, shallow=False)


def tables_of(path: Path, findings: Findings) -> dict[str, Member]:
    """The file of each table that the feed has."""
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    listed = _folder_members(path) if path.is_dir() else _zip_members(path)
    members = [member for member in listed if "__MACOSX" not in member.name.parts]
    folder = _feed_folder(path, members, findings)
    tables: dict[str, Member] = {}
    for member in members:
        if member.table and member.name.parent == folder:
            first = tables.setdefault(member.table, member)
            if first is not member and not first.same_content(member):
                raise InputError(
                    f"{path}: it has {member.table}.txt twice, as '{first.name}' and '{member.name}', and they "
                    "differ; keep only one"
                )
    _warn_of_files_not_read(members, tables, folder, findings)
    return tables


def _warn_of_files_not_read(
    members: list[Member], tables: dict[str, Member], folder: PurePosixPath, findings: Findings
) -> None:
    """The user may expect old/frequencies.txt or frequencies.csv to count, if the feed lacks that table."""
    for member in members:
        named_after = member.name.name.lower().partition(".")[0]
        if named_after in TABLES and named_after not in tables:
            findings.warn("feed-file-not-read", member.name, wanted=str(folder / f"{named_after}.txt"))


def _folder_members(path: Path) -> list[Member]:
    """The folder's own files. If they are no feed, also those of two levels of folders below it."""
    members: list[Member] = []
    for pattern in ("*", "*/*", "*/*/*"):
        try:
            files = [file for file in sorted(path.glob(pattern)) if file.is_file()]
        except OSError as error:
            raise InputError(f"{path}: cannot be read ({error.strerror})") from None
        members += [Member(PurePosixPath(file.relative_to(path).as_posix()), file) for file in files]
        if _tables_by_folder(members)[TOP].issuperset(REQUIRED_TABLES):
            break
    return members


def _zip_members(path: Path) -> list[Member]:
    try:
        with zipfile.ZipFile(path) as archive:
            entries = [entry for entry in archive.infolist() if entry.filename and not entry.is_dir()]
    except (*UNREADABLE, ValueError) as error:
        raise InputError(f"{path}: this is not a readable zip file ({error})") from None
    size = sum(entry.file_size for entry in entries)
    check_limit(path, "MiB in an unzipped GTFS feed", size / MIB)
    if size > max(50 * MIB, MOST_COMPRESSION * path.stat().st_size):
        raise InputError(
            f"{path}: it unzips to {size / MIB:,.0f} MiB, over the limit of {MOST_COMPRESSION} times its size"
        )
    return [Member(PurePosixPath(entry.filename.replace("\\", "/").lstrip("/")), path, entry) for entry in entries]


def _tables_by_folder(members: list[Member]) -> defaultdict[PurePosixPath, set[str]]:
    tables = defaultdict(set)
    for member in members:
        if member.table:
            tables[member.name.parent].add(member.table)
    return tables


def _feed_folder(path: Path, members: list[Member], findings: Findings) -> PurePosixPath:
    """The one folder that holds a whole feed. Of several, the outermost is taken if all the others are inside it."""
    whole = [folder for folder, tables in _tables_by_folder(members).items() if tables.issuperset(REQUIRED_TABLES)]
    if not whole:
        raise InputError(f"{path}: this is not a whole GTFS feed; {_what_is_missing(members)}")
    outermost, *others = sorted(whole, key=lambda folder: (len(folder.parts), folder))
    if not all(outermost in folder.parents for folder in others):
        raise InputError(
            f"{path}: it holds {len(whole)} feeds, in {', '.join(map(_named, [outermost, *others]))}; "
            "give one of these folders, unzipped or as a zip of its own"
        )
    if others:
        findings.warn(
            "feeds-in-one-zip", path.name, count=len(whole), used=_named(outermost), others=list(map(_named, others))
        )
    return outermost


def _what_is_missing(members: list[Member]) -> str:
    tables = _tables_by_folder(members)
    fullest = max(tables, key=lambda folder: len(tables[folder]), default=TOP)
    missing = [table for table in REQUIRED_TABLES if table not in tables[fullest]]
    cause = f"{'it' if fullest == TOP else _named(fullest)} has no {', '.join(f'{table}.txt' for table in missing)}"
    if elsewhere := [str(member.name) for member in members if member.table in missing]:
        return (
            f"{cause}. Files of different folders are never mixed, so this does not count: {', '.join(elsewhere[:5])}"
        )
    if zips := [str(member.name) for member in members if member.name.suffix.lower() == ".zip"]:
        return f"{cause}. If the feed is one of the zips inside it, give that zip: {', '.join(zips[:5])}"
    return cause


def _named(folder: PurePosixPath) -> str:
    return "the top folder" if folder == TOP else f"the folder '{folder}'"
