"""The boundaries of fixed blocks, by section or by chainage."""

from dataclasses import replace

from linesim.inputs.findings import Findings
from linesim.inputs.formats.columns import Row
from linesim.inputs.network import columns
from linesim.inputs.network.chainage import Piece, written
from linesim.inputs.network.layout import Layout
from linesim.inputs.network.source import NetworkSource
from linesim.inputs.network.zone_kinds import ZoneKind
from linesim.inputs.network.zones import tables_of
from linesim.model.network import Hop

BLOCKS = ZoneKind("blocks", lambda row: 0.0, (columns.BLOCKS_BY_CHAINAGE,), columns.BLOCKS)


def add_block_boundaries(source: NetworkSource, layout: Layout, findings: Findings) -> None:
    for rows in tables_of(source, BLOCKS, layout.chainage is not None, findings):
        for row in rows:
            with findings.caught():
                if "from" in row.values:
                    _add_by_section(row, layout, findings)
                else:
                    _add_by_chainage(row, layout, findings)


def _add_by_section(row: Row, layout: Layout, findings: Findings) -> None:
    if (found := layout.section_in(row, findings)) is None:
        return
    section, is_reversed = found
    position_m, length_m = row["position_m"], section.alignment.length_m
    if position_m > length_m:
        findings.add(f"{row.place('position_m')}: {position_m:g} is beyond the section's {length_m:g} m")
    _add(layout, (section.start, section.end), length_m - position_m if is_reversed else position_m)


def _add_by_chainage(row: Row, layout: Layout, findings: Findings) -> None:
    if not row.sound:
        return
    chainage_m = row["chainage"]
    branch = layout.chainage_for(row).branch_of(row, chainage_m, chainage_m)
    if not branch.low_m <= chainage_m <= branch.high_m:
        findings.note("point-off-the-line", row.place(), chainage=written(chainage_m))
    for span in branch.spans:
        # A boundary at a station says nothing, since every section starts and ends with one.
        if span.low.chainage_m < chainage_m < span.high.chainage_m:
            offset_m = chainage_m - span.low.chainage_m
            placed = layout.placed(Piece(span, offset_m, offset_m), 0.0, row, changes_sign=False)
            _add(layout, placed.hop, placed.zone.start_m)


def _add(layout: Layout, hop: Hop, position_m: float) -> None:
    section = layout.sections[hop]
    layout.sections[hop] = replace(section, block_boundaries_m=tuple(sorted({*section.block_boundaries_m, position_m})))
