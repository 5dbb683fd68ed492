"""Reads a table of stretches, in any of its forms, and puts each row on the sections that it lies on."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from linesim.inputs.findings import Findings
from linesim.inputs.formats.columns import Row
from linesim.inputs.formats.tables import rows_in
from linesim.inputs.network.chainage import SAME_PLACE_M, Chainage, written
from linesim.inputs.network.layout import Layout, Placed, mirrored
from linesim.inputs.network.source import NetworkSource
from linesim.inputs.network.stretches import Stretch, note_cuts, note_gaps, stretches_of, without_overlaps
from linesim.inputs.network.zone_kinds import ZoneKind, form_of
from linesim.model.alignment import Zone

SMALLEST_LIKELY_SHARE = 0.002  # of the line; a table in km that is read in m covers 0.001 of it at most
LARGEST_LIKELY_SHARE = 100


def read_zones(source: NetworkSource, kind: ZoneKind, layout: Layout, findings: Findings) -> list[Placed]:
    """The table's rows, placed. The values are still in the unit of the table's column."""
    placed: list[Placed] = []
    by_branch: dict[str, list[Stretch]] = defaultdict(list)
    for rows in tables_of(source, kind, layout.chainage is not None, findings):
        if rows and "from" in rows[0].values:
            placed += _by_section(rows, kind, layout, findings)
        elif rows:
            for name, stretches in stretches_of(rows, kind, layout.chainage_for(rows[0]), findings).items():
                by_branch[name] += stretches
    if by_branch and layout.chainage is not None:
        placed += _by_chainage(by_branch, kind, layout, layout.chainage, source.place_of(kind.name), findings)
    if not kind.may_overlap:
        _check_overlaps(placed, findings)
    return placed


def tables_of(source: NetworkSource, kind: ZoneKind, has_chainage: bool, findings: Findings) -> Iterator[list[Row]]:
    """The rows of each sheet or file of this kind, in whichever form it has."""
    for part in source.parts(kind.name):
        grid = source.grid(part, kind.by_section or kind.by_chainage[0], findings)
        yield rows_in(grid, form_of(grid, kind, source, has_chainage), part.short_name, findings)


def _by_section(rows: list[Row], kind: ZoneKind, layout: Layout, findings: Findings) -> Iterator[Placed]:
    for row in rows:
        if (found := layout.section_in(row, findings)) is None:
            continue
        section, is_reversed = found
        length_m = section.alignment.length_m
        if not row["start_m"] < row["end_m"] <= length_m:
            findings.add(
                f"{row.place('end_m')}: {row['end_m']:g} must be after start_m and within the section's {length_m:g} m"
            )
            continue
        zone = Zone(row["start_m"], row["end_m"], kind.value(row))
        if is_reversed:
            zone = mirrored(zone, length_m, kind.changes_sign)
        yield Placed((section.start, section.end), zone, row)


def _by_chainage(
    by_branch: dict[str, list[Stretch]],
    kind: ZoneKind,
    layout: Layout,
    chainage: Chainage,
    place: str,
    findings: Findings,
) -> Iterator[Placed]:
    for name, branch in chainage.branches.items():
        stretches = by_branch.get(name, [])
        note_cuts(stretches, branch, findings)
        if stretches:
            _check_extent(stretches, branch.low_m, branch.high_m, place, findings)
        if not kind.may_overlap:
            stretches = without_overlaps(stretches, findings)
        if kind.changes_sign:
            note_gaps(stretches, branch, place, findings)
        for stretch in stretches:
            for piece in branch.pieces(stretch.low_m, stretch.high_m):
                yield layout.placed(piece, stretch.value, stretch.row, kind.changes_sign)


def _check_extent(
    stretches: list[Stretch], line_low_m: float, line_high_m: float, place: str, findings: Findings
) -> None:
    """Warn if the rows miss the line, or are far too short or too long for it, as they are in a wrong unit."""
    low_m, high_m = min(stretch.low_m for stretch in stretches), max(stretch.high_m for stretch in stretches)
    share = (high_m - low_m) / (line_high_m - line_low_m)
    if high_m <= line_low_m or low_m >= line_high_m or not SMALLEST_LIKELY_SHARE < share < LARGEST_LIKELY_SHARE:
        extent = {"start": written(low_m), "end": written(high_m)}
        findings.warn("unlikely-extent", place, **extent, line_start=written(line_low_m), line_end=written(line_high_m))


def _check_overlaps(placed: list[Placed], findings: Findings) -> None:
    in_order = sorted(placed, key=lambda one: (one.hop, one.zone, one.row.number))
    for before, after in pairwise(in_order):
        if after.hop == before.hop and after.zone.start_m < before.zone.end_m - 10 * SAME_PLACE_M:
            findings.add(f"{after.row.place('start_m')}: this stretch overlaps that of row {before.row.number}")
