"""The stations and sections of a line, as the ground on which the rows of its other tables are placed.

A row gives its place by section or by chainage. Either way it becomes one `Placed` for each section that it lies on,
measured from that section's own start. The rest of the reader does not know which way the place was given.
"""

from dataclasses import dataclass
from typing import NamedTuple

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.columns import Row
from linesim.inputs.network.chainage import Chainage, Piece, Span
from linesim.inputs.network.station_names import StationNames
from linesim.model.alignment import Zone
from linesim.model.network import Hop, Section


class Placed(NamedTuple):
    """A row's value on one section."""

    hop: Hop  # the section's start and end
    zone: Zone
    row: Row

    def with_value(self, value: float) -> "Placed":
        return self._replace(zone=self.zone._replace(value=value))


@dataclass(frozen=True)
class Layout:
    names: StationNames
    sections: dict[Hop, Section]  # by start and end
    chainage: Chainage | None

    def section_between(self, first: str, second: str) -> Section | None:
        return self.sections.get((first, second)) or self.sections.get((second, first))

    def section_in(self, row: Row, findings: Findings) -> tuple[Section, bool] | None:
        """The section that a row names by `from` and `to`, and whether the row measures from its end."""
        start, end = self.names.in_row(row, "from", findings), self.names.in_row(row, "to", findings)
        if start is None or end is None or not row.sound:
            return None
        section = self.section_between(start, end)
        if section is None:
            findings.add(f"{row.place('to')}: no section joins '{start}' and '{end}'")
            return None
        return section, start != section.start

    def chainage_for(self, row: Row) -> Chainage:
        if self.chainage is None:
            raise InputError(f"{row.source}: its rows are placed by chainage, so each station needs a 'chainage' too")
        return self.chainage

    def section_along(self, span: Span) -> Section:
        section = self.section_between(*span.hop)
        if section is None:
            raise InputError(
                f"{span.high.row.place('chainage')}: by chainage '{span.high.station}' is next to "
                f"'{span.low.station}', but no section joins them; on a branched line, add a column 'branch'"
            )
        return section

    def placed(self, piece: Piece, value: float, row: Row, changes_sign: bool) -> Placed:
        """A piece on its section. Where the section has a length of its own, the piece is stretched with it."""
        section = self.section_along(piece.span)
        length_m = section.alignment.length_m
        scale = length_m / piece.span.length_m
        zone = Zone(piece.start_m * scale, min(piece.end_m * scale, length_m), value)
        if section.start != piece.span.low.station:
            zone = mirrored(zone, length_m, changes_sign)
        return Placed((section.start, section.end), zone, row)


def mirrored(zone: Zone, length_m: float, changes_sign: bool) -> Zone:
    """The zone as seen from the section's other end. A gradient changes its sign."""
    return Zone(length_m - zone.end_m, length_m - zone.start_m, -zone.value if changes_sign else zone.value)
