"""Rows that are placed by chainage, as stretches along a branch.

A row gives a start and an end, a start and a length, or a point from which its value holds until the next row. Levels
are points too, and the gradient between two of them follows from their difference. A stretch always runs towards the
higher chainage, so the gradient of a row that is written the other way changes its sign.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.columns import Row
from linesim.inputs.network.chainage import SAME_PLACE_M, Branch, Chainage, written
from linesim.inputs.network.zone_kinds import ZoneKind, gradient_permille

ROUNDING_M = 0.011  # rows that meet may overlap by this much, since chainages are rounded
STEEPEST_PERMILLE = 250
GRADIENT_ROUNDING_PERMILLE = 0.5  # as in a gradient that is given to 0.1%
LEVEL_ROUNDING_M = 0.1


class Stretch(NamedTuple):
    low_m: float
    high_m: float
    value: float
    row: Row


def stretches_of(rows: list[Row], kind: ZoneKind, chainage: Chainage, findings: Findings) -> dict[str, list[Stretch]]:
    """The stretches of one table's rows, by the key of their branch."""
    by_branch: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if row.sound:
            with findings.caught():
                by_branch[_branch_of(row, chainage).name.casefold()].append(row)
    stretches = {}
    for name, its_rows in by_branch.items():
        if "start_chainage" in its_rows[0].values:
            stretches[name] = list(_from_ranges(its_rows, kind, findings))
        elif "level_m" in its_rows[0].values:
            stretches[name] = list(_from_levels(its_rows, findings))
        else:
            stretches[name] = list(_from_changes_by_direction(its_rows, kind, chainage.branches[name], findings))
    return stretches


def without_overlaps(stretches: list[Stretch], findings: Findings) -> list[Stretch]:
    """The stretches in order, with each place in only one of them. Rows that overlap and disagree are a fault."""
    kept: list[Stretch] = []
    for stretch in sorted(stretches, key=lambda stretch: (stretch.low_m, stretch.row.number)):
        reached_m = kept[-1].high_m if kept else stretch.low_m
        shared_until_m = min(reached_m, stretch.high_m)
        if shared_until_m - stretch.low_m > ROUNDING_M and abs(stretch.value - kept[-1].value) > 1e-9:
            other = kept[-1].row
            other_place = f"row {other.number}" if other.source == stretch.row.source else other.place()
            findings.add(
                f"{stretch.row.place(_start_column(stretch.row))}: from {written(stretch.low_m)} to "
                f"{written(shared_until_m)} this row overlaps {other_place}, and their values differ"
            )
        if stretch.high_m > reached_m:
            kept.append(stretch._replace(low_m=max(stretch.low_m, reached_m)))
    return kept


def note_cuts(stretches: list[Stretch], branch: Branch, findings: Findings) -> None:
    for stretch in stretches:
        ends = {"start": written(stretch.low_m), "end": written(stretch.high_m)}
        line = {"line_start": written(branch.low_m), "line_end": written(branch.high_m)}
        if stretch.high_m <= branch.low_m or stretch.low_m >= branch.high_m:
            findings.note("row-off-the-line", stretch.row.place(), **ends, **line)
        elif stretch.low_m < branch.low_m - SAME_PLACE_M or stretch.high_m > branch.high_m + SAME_PLACE_M:
            findings.note("row-cut", stretch.row.place(), **ends, **line)


def note_gaps(in_order: list[Stretch], branch: Branch, place: str, findings: Findings) -> None:
    """Name the track of a branch that has no gradient."""
    gap_starts_m = [branch.low_m, *(max(stretch.high_m, branch.low_m) for stretch in in_order)]
    gap_ends_m = [*(min(stretch.low_m, branch.high_m) for stretch in in_order), branch.high_m]
    where = f"{place}, branch '{branch.name}'" if branch.name else place
    for start_m, end_m in zip(gap_starts_m, gap_ends_m, strict=True):
        if end_m - start_m > ROUNDING_M:
            findings.note("gradient-gap", where, start=written(start_m), end=written(end_m), length_m=end_m - start_m)


def _start_column(row: Row) -> str:
    return "start_chainage" if "start_chainage" in row.values else "chainage"


def _branch_of(row: Row, chainage: Chainage) -> Branch:
    start_m = row[_start_column(row)]
    end_m = row.values.get("end_chainage")
    return chainage.branch_of(row, *sorted((start_m, start_m if end_m is None else end_m)))


def _stretch(start_m: float, end_m: float, value: float, row: Row, changes_sign: bool) -> Stretch:
    if start_m < end_m:
        return Stretch(start_m, end_m, value, row)
    return Stretch(end_m, start_m, -value if changes_sign else value, row)


def _from_ranges(rows: list[Row], kind: ZoneKind, findings: Findings) -> Iterator[Stretch]:
    # A length leads the way in which the rows are listed.
    way = -1 if rows[-1]["start_chainage"] < rows[0]["start_chainage"] else 1
    for row in rows:
        with findings.caught():
            start_m, end_m = row["start_chainage"], row["end_chainage"]
            if end_m is None and row["length_m"] is None:
                raise InputError(f"{row.place('length_m')}: a value is needed")
            if end_m is None:
                end_m = start_m + way * row["length_m"]
            if abs(end_m - start_m) <= SAME_PLACE_M:
                raise InputError(f"{row.place('end_chainage')}: the row ends where it starts, at {written(start_m)}")
            yield _stretch(start_m, end_m, kind.value(row), row, kind.changes_sign)


def _is_in_order(rows: list[Row], findings: Findings) -> bool:
    """Whether the points all lead one way. Each row's meaning depends on the next, so they are not sorted."""
    way = -1 if rows[-1]["chainage"] < rows[0]["chainage"] else 1
    wrong = [(before, row) for before, row in pairwise(rows) if way * (row["chainage"] - before["chainage"]) <= 0]
    for before, row in wrong:
        findings.add(
            f"{row.place('chainage')}: {written(row['chainage'])} follows {written(before['chainage'])}, "
            f"but the chainages of this table must {'rise' if way > 0 else 'fall'} from row to row"
        )
    return not wrong


def _from_changes_by_direction(
    rows: list[Row], kind: ZoneKind, branch: Branch, findings: Findings
) -> Iterator[Stretch]:
    """A value holds until the next row for the same direction, so each direction is a list of its own."""
    by_direction: dict[str | None, list[Row]] = defaultdict(list)
    for row in rows:
        by_direction[row.values.get("direction")].append(row)
    for its_rows in by_direction.values():
        yield from _from_changes(its_rows, kind, branch, findings)


def _from_changes(rows: list[Row], kind: ZoneKind, branch: Branch, findings: Findings) -> Iterator[Stretch]:
    """Each value holds until the next row, and the last until the end of the line. The last may be blank."""
    if not _is_in_order(rows, findings):
        return
    column = "gradient_permille" if kind.changes_sign else "speed_limit_kmh"
    last_m = rows[-1]["chainage"]
    line_end_m = min(branch.low_m, last_m) if last_m < rows[0]["chainage"] else max(branch.high_m, last_m)
    ends_m = [*(row["chainage"] for row in rows[1:]), line_end_m]
    for row, end_m in zip(rows, ends_m, strict=True):
        if row[column] is None and row is not rows[-1]:
            findings.add(f"{row.place(column)}: a value is needed; it holds from this row's chainage to the next")
        elif row[column] is not None and end_m != row["chainage"]:
            with findings.caught():
                yield _stretch(row["chainage"], end_m, kind.value(row), row, kind.changes_sign)


def _from_levels(rows: list[Row], findings: Findings) -> Iterator[Stretch]:
    """A gradient beside the levels is rounded, so it only serves to check them."""
    repeats = {row.number for before, row in pairwise(rows) if _is_same_point(before, row)}
    points = [row for row in rows if row.number not in repeats]
    if len(points) == 1:
        findings.add(f"{points[0].place('level_m')}: a gradient needs two levels, and this is the only one")
    if not _is_in_order(points, findings):
        return
    for row, ahead in pairwise(points):
        length_m = abs(ahead["chainage"] - row["chainage"])
        permille = 1000 * (ahead["level_m"] - row["level_m"]) / length_m
        if abs(permille) > STEEPEST_PERMILLE:
            findings.add(
                f"{ahead.place('level_m')}: this makes a gradient of {permille:,.0f}‰ from row {row.number}; "
                "check the level, the chainage and their units"
            )
        elif row["gradient_permille"] is not None:
            with findings.caught():
                given = gradient_permille(row)
                if abs(given - permille) > GRADIENT_ROUNDING_PERMILLE + 1000 * LEVEL_ROUNDING_M / length_m:
                    findings.warn("levels-disagree", row.place("gradient_permille"), given=given, from_levels=permille)
        yield _stretch(row["chainage"], ahead["chainage"], permille, row, changes_sign=True)


def _is_same_point(first: Row, second: Row) -> bool:
    return bool(first["chainage"] == second["chainage"] and first["level_m"] == second["level_m"])
