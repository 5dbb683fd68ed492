"""Where a network's tables are kept: the sheets of one workbook, or the files of a folder.

A sheet or a file is a table if the scenario says so, or if it has one of that table's usual names. A folder with the
files `stations`, `sections` and `substations` may be older than the usual names. It must keep its meaning, so only
linesim's own names count there, and a newer table that cannot be read is left out with a warning.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from linesim.errors import InputError, suggestion
from linesim.inputs.findings import Findings
from linesim.inputs.formats.cells import Grid
from linesim.inputs.formats.columns import Row, Table
from linesim.inputs.formats.disk import is_file, is_folder, names_in
from linesim.inputs.formats.grids import SUFFIXES, UNREADABLE_SUFFIXES, is_workbook, read_grids
from linesim.inputs.formats.header_advice import lines_to_add, toml_line
from linesim.inputs.formats.header_names import UNUSED, scenario_key
from linesim.inputs.formats.naming import Naming
from linesim.inputs.formats.tables import grid_that_holds, rows_in
from linesim.inputs.line_workbook.sheets import sheets_of_part
from linesim.inputs.network.synonyms import with_synonyms
from linesim.inputs.network.table_names import ABOUT_THE_WORKBOOK, TABLE_NAMES, similar_table, usual_table
from linesim.reading import TableUse

FIRST_REQUIRED = ("stations", "sections", "substations")  # the tables that every older folder has
FIRST_TABLES = (*FIRST_REQUIRED, "gradients", "speed_limits", "curves", "blocks")

Result = TypeVar("Result")


@dataclass(frozen=True)
class Part:
    """A sheet of the workbook, or a file of the folder."""

    name: str  # a file's has no suffix
    place: str
    path: Path
    sheet: Grid | None = None

    @property
    def short_name(self) -> str:
        return self.name if self.sheet else self.path.name


class NetworkSource:
    def __init__(self, path: Path, naming: Naming, direction_names: Mapping[str, str], findings: Findings) -> None:
        self.path, self._naming = path, naming
        self._limit_headers = {f"{direction}_limit_kmh": name for direction, name in direction_names.items()}
        self.is_folder = is_folder(path)
        self._parts = _files_in(path) if self.is_folder else _sheets_in(path, findings)
        stems = {part.name.casefold() for part in self._parts}
        self.may_be_old = self.is_folder and stems.issuperset(FIRST_REQUIRED)
        self._by_table: dict[str, list[Part]] = defaultdict(list)
        self.unknown: list[Part] = []
        self._sort_parts(findings)
        self._check_named_parts_exist(findings)

    def has(self, name: str) -> bool:
        return bool(self._by_table.get(name))

    def parts(self, name: str) -> list[Part]:
        """The sheets or files of a table. There may be several only if the scenario names them."""
        parts = self._by_table.get(name, [])
        if len(parts) > 1 and not all(self._said_to_be(part) for part in parts):
            first, second = (part.short_name for part in parts[:2])
            lines = lines_to_add("tables", [toml_line(first, name), toml_line(second, UNUSED)])
            raise InputError(f"{self.path}: both {first} and {second} are here; keep one, or {lines}")
        return parts

    def place_of(self, name: str) -> str:
        return self._by_table[name][0].place if self.has(name) else str(self.path)

    def prepared(self, table: Table) -> Table:
        """The table, with the usual names of its columns and those that the scenario gives."""
        return replace(self._naming.of(with_synonyms(table, self._limit_headers)), may_be_old=self.may_be_old)

    def grid(self, part: Part, table: Table, findings: Findings) -> Grid:
        """The part's cells. Of a file with several sheets, this is the sheet that has the table's header."""
        return part.sheet or grid_that_holds(self.prepared(table), part.path, read_grids(part.path, findings), findings)

    def rows(self, table: Table, findings: Findings) -> list[Row]:
        """The rows of a table. There are none if there is no such table."""
        rows = []
        for part in self.parts(table.name):
            rows += rows_in(self.grid(part, table, findings), self.prepared(table), part.short_name, findings)
        return rows

    def tolerating_old(self, name: str, read: Callable[[Findings], Result], findings: Findings) -> Result | None:
        """What `read` gives. If it finds a fault in a file that an earlier version ignored, warn and give None."""
        is_new_in_old = self.may_be_old and name not in FIRST_TABLES
        if is_new_in_old and not any(map(self._said_to_be, self._by_table.get(name, ()))):
            try:
                trial = Findings()
                read(trial)
                trial.raise_any()
            except InputError as error:
                findings.warn("table-not-read", self.place_of(name), reason=" ".join(error.faults[0].split()))
                return None
        with findings.caught():
            return read(findings)
        return None

    def missing(self, name: str) -> str:
        """The fault for a table that is needed and is not there."""
        where = f"{self.path / name}.csv: no such file" if self.is_folder else f"{self.path}: no sheet is '{name}'"
        if not self.unknown:
            return where
        lines = [toml_line(part.name, similar_table(part.name) or "?") for part in self.unknown]
        return (
            f"{where}. If it has another name, {lines_to_add('tables', lines)}\n"
            f"    In place of each ?, write one of: {', '.join(TABLE_NAMES)}, {UNUSED}"
        )

    def point_out_unknown(self, findings: Findings) -> None:
        """Warn of a name that is near to a missing table's, and of any other sheet that may hold data."""
        for part in self.unknown:
            meant = similar_table(part.name)
            if meant and not self.has(meant):
                findings.record_near_match(part.place, meant)
                if self.is_folder:
                    suffix = part.path.suffix if part.path.suffix.lower() in SUFFIXES else ".xlsx"
                    findings.warn("file-not-read", part.path.name, meant=meant + suffix)
                else:
                    findings.warn("sheet-name-near", part.place, meant=meant, line=toml_line(part.name, meant))
            elif not self.is_folder and not ABOUT_THE_WORKBOOK.search(part.name):
                findings.warn("sheet-name-unknown", part.place, name=part.name)

    def _said_to_be(self, part: Part) -> str | None:
        return self._naming.table_named(part.name, part.short_name)

    def _sort_parts(self, findings: Findings) -> None:
        """Give each part to its table. A table that the scenario names takes no other part by a usual name."""
        for part in self._parts:
            findings.record(TableUse(part.place))
            if table := self._said_to_be(part):
                self._by_table[table].append(part)
        named = set(self._by_table)
        for part in self._parts:
            if self._said_to_be(part):
                continue
            table = self._table_by_name(part)
            if table and table not in named:
                self._by_table[table].append(part)
            else:
                self.unknown.append(part)

    def _check_named_parts_exist(self, findings: Findings) -> None:
        present = {scenario_key(name) for part in self._parts for name in (part.name, part.short_name)}
        for theirs, ours in self._naming.tables.items():
            if ours in TABLE_NAMES and scenario_key(theirs) not in present:
                hint = suggestion(theirs, [part.name for part in self._parts])
                findings.add(f'[tables], "{theirs}": {self.path} has no such sheet or file{hint}')

    def _table_by_name(self, part: Part) -> str | None:
        if part.path.suffix.lower() in UNREADABLE_SUFFIXES:
            return None
        if self.may_be_old:
            return part.name.casefold() if part.name.casefold() in TABLE_NAMES else None
        return usual_table(part.name)


def network_files(path: Path, naming: Naming) -> list[Path]:
    """The files from which the network at this path is read."""
    if not is_folder(path):
        return [path]
    source = NetworkSource(path, naming, {}, Findings())
    return [part.path for name in TABLE_NAMES for part in source.parts(name)]


def _files_in(folder: Path) -> list[Part]:
    # Office programs leave lock files and hidden copies beside a file that is open.
    paths = [folder / name for name in names_in(folder) if not name.startswith(("~$", "."))]
    tables = [path for path in paths if path.suffix.lower() in SUFFIXES + UNREADABLE_SUFFIXES]
    return [Part(path.stem, str(path), path) for path in tables]


def _sheets_in(path: Path, findings: Findings) -> list[Part]:
    is_spreadsheet = is_workbook(path) or path.suffix.lower() in UNREADABLE_SUFFIXES
    if not is_spreadsheet or not is_file(path):
        what = "no such file" if is_spreadsheet else "no such folder"
        raise InputError(f"{path}: {what}; 'network' is one .xlsx workbook, or the folder that holds stations.csv")
    sheets = sheets_of_part(read_grids(path, findings), "network")
    return [Part(sheet.name, sheet.place, path, sheet) for sheet in sheets if sheet.rows]
