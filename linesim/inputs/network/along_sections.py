"""What lies along the sections: gradients, speed limits, curves, tunnels, kinds of track and block boundaries.

Each table is read and placed first. Its values are then converted to SI units, and become part of their sections.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from linesim.inputs.findings import Findings
from linesim.inputs.network import zone_kinds
from linesim.inputs.network.blocks import add_block_boundaries
from linesim.inputs.network.layout import Layout, Placed
from linesim.inputs.network.limit_sources import curve_limits, line_speed_in_title, read_curve_speeds
from linesim.inputs.network.row_directions import RowDirections
from linesim.inputs.network.source import NetworkSource
from linesim.inputs.network.track_table import read_track_table
from linesim.inputs.network.unlikely import flag_curves, flag_gradients, flag_limits
from linesim.inputs.network.zones import read_zones, tables_of
from linesim.model.alignment import Zone
from linesim.model.network import DOWN, UP, Hop
from linesim.units import KMH


def add_along_sections(source: NetworkSource, layout: Layout, directions: RowDirections, findings: Findings) -> None:
    """Put all these tables into the layout's sections."""

    def zones(kind: zone_kinds.ZoneKind) -> list[Placed]:
        return source.tolerating_old(kind.name, partial(read_zones, source, kind, layout), findings) or []

    if source.has("gradients") and source.has("levels"):
        findings.warn("levels-beside-gradients", source.place_of("levels"))
    gradients = zones(zone_kinds.GRADIENTS if source.has("gradients") else zone_kinds.LEVELS)
    flag_gradients(gradients, findings)
    _add(layout, "gradients", (one.with_value(one.zone.value / 1000) for one in gradients))

    limits = zones(zone_kinds.SPEED_LIMITS)
    flag_limits(limits, findings)
    limits += line_speed_in_title(source, limits, layout, findings)
    curves = [one for one in zones(zone_kinds.CURVES) if one.zone.value]
    flag_curves(curves, findings)
    _add(layout, "curvatures", (one.with_value(1 / one.zone.value) for one in curves))
    read_limits = partial(_curve_limits, source, curves)
    limits += source.tolerating_old("curve_speeds", read_limits, findings) or []
    _add_limits(layout, limits, directions, findings)

    _add_tunnels(layout, zones(zone_kinds.TUNNELS), findings)
    kinds = source.tolerating_old("tracks", partial(read_track_table, source, layout), findings) or {}
    for hop, tracks in kinds.items():
        layout.sections[hop] = replace(layout.sections[hop], tracks=tracks)
    with findings.caught():
        add_block_boundaries(source, layout, findings)


def check_headers(source: NetworkSource, findings: Findings) -> None:
    """Find the faults of these tables that show without the stations, so that the user gets all of them at once."""
    if source.may_be_old:
        return
    for kind in (zone_kinds.GRADIENTS, zone_kinds.LEVELS, zone_kinds.SPEED_LIMITS, zone_kinds.CURVES):
        with findings.caught():
            list(tables_of(source, kind, not source.has("sections"), findings))
    with findings.caught():
        read_curve_speeds(source, findings)


def _curve_limits(source: NetworkSource, curves: list[Placed], findings: Findings) -> list[Placed]:
    return curve_limits(curves, read_curve_speeds(source, findings), findings)


def _add(layout: Layout, field: str, placed: Iterable[Placed]) -> None:
    """Add zones to this field of the sections' alignments."""
    by_section: dict[Hop, list[Zone]] = defaultdict(list)
    for one in placed:
        by_section[one.hop].append(one.zone)
    for hop, zones in by_section.items():
        section = layout.sections[hop]
        changes: dict[str, Any] = {field: (*getattr(section.alignment, field), *sorted(zones))}
        layout.sections[hop] = replace(section, alignment=replace(section.alignment, **changes))


def _add_limits(layout: Layout, limits: list[Placed], directions: RowDirections, findings: Findings) -> None:
    both_ways = []
    for one in limits:
        limits_of_row = [
            (directions.of(one.row, findings), one.zone.value),
            (UP, one.row.values.get("up_limit_kmh")),
            (DOWN, one.row.values.get("down_limit_kmh")),
        ]
        for direction, limit_kmh in limits_of_row:
            if not limit_kmh:
                continue
            limit = one.with_value(limit_kmh * KMH)
            if direction is None:
                both_ways.append(limit)
            else:
                layout.sections[one.hop] = directions.with_limit(layout.sections[one.hop], limit.zone, direction)
    _add(layout, "speed_limits", both_ways)


def _add_tunnels(layout: Layout, tunnels: list[Placed], findings: Findings) -> None:
    """A section's own `tunnel_factor` already covers all of that section."""
    in_open_sections = [one for one in tunnels if not layout.sections[one.hop].alignment.air_factors]
    for one in tunnels:
        if not one.zone.value:
            findings.warn("tunnel-without-factor", one.row.place())
        elif one not in in_open_sections:
            findings.warn("tunnel-given-twice", one.row.place(), section=layout.sections[one.hop].alignment.name)
    _add(layout, "air_factors", (one for one in in_open_sections if one.zone.value))
