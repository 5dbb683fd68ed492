"""The one reader of tables: it finds the header, converts each cell, and names the place of each fault.

Every cell of a known column is read as its author meant it, or named in a warning, or refused with its place. The steps
are in `headers`, `body` and `conversion`, in that order.
"""

from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.assumed import note_assumed
from linesim.inputs.formats.body import Body
from linesim.inputs.formats.cells import Grid
from linesim.inputs.formats.columns import Row, Rows, Table
from linesim.inputs.formats.conversion import converted_rows
from linesim.inputs.formats.disk import names_in
from linesim.inputs.formats.grids import SUFFIXES, UNREADABLE_SUFFIXES, find_table, is_workbook, read_grids
from linesim.inputs.formats.headers import Header, header_match, read_header
from linesim.reading import ColumnUse, TableUse


def read_table(path: Path, table: Table, findings: Findings, optional: bool = False) -> list[Row]:
    """The rows of the file at this path, with any suffix of a table. An optional file that is absent has none."""
    found = find_table(path)
    if found is not None:
        return rows_of(found, read_grids(found, findings), table, findings)
    if not optional:
        raise InputError(f"{path if path.suffix else path.with_suffix('.csv')}: no such file")
    _point_out_near_name(path, findings)
    return []


def _point_out_near_name(missing: Path, findings: Findings) -> None:
    files = map(Path, names_in(missing.parent))
    others = {file.stem.casefold(): file for file in files if file.suffix.lower() in SUFFIXES + UNREADABLE_SUFFIXES}
    for name in get_close_matches(missing.stem, others, n=1, cutoff=0.82):
        suffix = others[name].suffix if others[name].suffix.lower() in SUFFIXES else ".xlsx"
        findings.warn("file-not-read", others[name].name, meant=missing.stem + suffix)


def rows_of(path: Path, grids: Sequence[Grid], table: Table, findings: Findings) -> list[Row]:
    """The table's rows, from the one grid that holds it. A faulty cell is noted in `findings`."""
    return rows_in(grid_that_holds(table, path, grids, findings), table, path.name, findings)


def rows_in(grid: Grid, table: Table, short_name: str, findings: Findings) -> list[Row]:
    """The table's rows in this grid. `short_name` is what the list of assumed values calls the grid."""
    return list(rows_by_column(grid, table, short_name, findings))


def rows_by_column(grid: Grid, table: Table, short_name: str, findings: Findings) -> Rows:
    """As `rows_in`, for a table that may be very long."""
    header = read_header(grid, table, findings)
    body = list(Body(grid, header, table, findings).rows())
    rows = converted_rows(grid, header, body, table, findings)
    note_assumed(short_name, rows, table, header.positions, findings)
    findings.record(TableUse(grid.place, table.name, row_count=len(rows), columns=_column_uses(header)))
    return rows


def _column_uses(header: Header) -> tuple[ColumnUse, ...]:
    name_at = {position: name for name, position in header.positions.items()}
    uses = []
    for position, text in enumerate(header.texts):
        if position in name_at:
            unit = header.units[name_at[position]]
            uses.append(ColumnUse(text, name_at[position], unit.name if unit else ""))
        elif text:
            uses.append(ColumnUse(text, near_match=header.near_matches.get(text, "")))
    return tuple(uses)


def grid_that_holds(table: Table, path: Path, grids: Sequence[Grid], findings: Findings) -> Grid:
    filled = [grid for grid in grids if grid.rows]
    if not filled:
        raise InputError(f"{path}: the file is empty" + (", or its sheets are hidden" if is_workbook(path) else ""))
    best, *others = sorted(filled, key=lambda grid: -header_match(grid, table).share)
    if others and header_match(others[0], table).share == 1:
        second = others[0].place.removeprefix(f"{path}, ")
        raise InputError(
            f"{best.place} and {second}: more than one sheet holds this table; keep one, or hide the others"
        )
    for grid in others:
        findings.warn("sheet-not-read", grid.place)
        findings.record(TableUse(grid.place))
    return best
