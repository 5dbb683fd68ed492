"""Kinds of track by chainage.

The model has one kind of track for each section. So a section gets the kind that covers most of it, and track that no
row covers counts as the kind that the section already has.
"""

from collections import Counter, defaultdict

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.columns import Row
from linesim.inputs.network import columns
from linesim.inputs.network.layout import Layout
from linesim.inputs.network.source import NetworkSource
from linesim.inputs.network.track_kinds import kind_of_track
from linesim.inputs.network.zone_kinds import ZoneKind
from linesim.inputs.network.zones import read_zones
from linesim.model.network import DOUBLE, QUADRUPLE, SINGLE, Hop

KIND_BY_COUNT = {1: SINGLE, 2: DOUBLE, 4: QUADRUPLE}


def read_track_table(source: NetworkSource, layout: Layout, findings: Findings) -> dict[Hop, str]:
    """The kind of track of each section that the table covers."""
    lengths_m: dict[Hop, Counter[str]] = defaultdict(Counter)
    for placed in read_zones(source, ZoneKind("tracks", _track_count, (columns.TRACKS,)), layout, findings):
        lengths_m[placed.hop][KIND_BY_COUNT[int(placed.zone.value)]] += round(placed.zone.end_m - placed.zone.start_m)
    kinds = {}
    for hop, by_kind in lengths_m.items():
        section = layout.sections[hop]
        length_m = round(section.alignment.length_m)
        by_kind[section.tracks] += length_m - by_kind.total()
        [(kind, covered_m)] = by_kind.most_common(1)
        kinds[hop] = kind
        if (other_m := length_m - covered_m) > 1:
            place = source.place_of("tracks")
            findings.warn("mixed-tracks", place, section=section.alignment.name, kind=kind, other_m=other_m)
    return kinds


def _track_count(row: Row) -> float:
    kind = kind_of_track(row["tracks"])
    for count, counted_kind in KIND_BY_COUNT.items():
        if kind == counted_kind:
            return count
    raise InputError(
        f"{row.place('tracks')}: '{row['tracks']}' is not single, double or quadruple; "
        "one-way track goes in the table of sections"
    )
