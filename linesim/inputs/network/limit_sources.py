"""Speed limits that are not rows of their own table: those of curves, and a line speed in the table's title."""

import re
from bisect import bisect_right
from typing import NamedTuple

from linesim.inputs.findings import Findings
from linesim.inputs.formats.cells import Grid, as_text
from linesim.inputs.formats.columns import Row
from linesim.inputs.formats.units import unit_named
from linesim.inputs.network import columns
from linesim.inputs.network.layout import Layout, Placed
from linesim.inputs.network.source import NetworkSource
from linesim.model.alignment import Zone
from linesim.reading import ValueUse

LINE_SPEED = re.compile(r"(?:^|[;,.(-]\s*)line speed:? (?P<number>[1-9]\d{1,2}) ?(?P<unit>km/h|mph)\)?\.?$", re.I)


class _LineSpeed(NamedTuple):
    limit_kmh: float
    written: str
    row: Row  # the title's, which has no values


def read_curve_speeds(source: NetworkSource, findings: Findings) -> dict[float, float]:
    """The limit in km/h for each listed radius in m."""
    limits_kmh: dict[float, float] = {}
    for row in source.rows(columns.CURVE_SPEEDS, findings):
        if row.sound and limits_kmh.setdefault(row["radius_m"], row["speed_limit_kmh"]) != row["speed_limit_kmh"]:
            findings.add(f"{row.place('radius_m')}: an earlier row gives another limit for {row['radius_m']:g} m")
    return limits_kmh


def curve_limits(curves: list[Placed], limits_kmh: dict[float, float], findings: Findings) -> list[Placed]:
    """Each curve's own limit; or else the limit of the largest listed radius that is not above the curve's."""
    radii_m = sorted(limits_kmh)
    limits = []
    for curve in curves:
        limit_kmh = curve.row.values.get("speed_limit_kmh")
        if limit_kmh is None and radii_m:
            not_above = bisect_right(radii_m, curve.zone.value)
            if not_above == 0:
                findings.add(
                    f"{curve.row.place('radius_m')}: the curve speeds give no limit for {curve.zone.value:g} m; "
                    f"their smallest radius is {radii_m[0]:g} m"
                )
                continue
            limit_kmh = limits_kmh[radii_m[not_above - 1]]
        if limit_kmh is not None:
            limits.append(curve.with_value(limit_kmh))
    return limits


def line_speed_in_title(
    source: NetworkSource, limits: list[Placed], layout: Layout, findings: Findings
) -> list[Placed]:
    """A limit on every section, if a title such as "Restrictions; line speed 80 km/h" is above a sheet of limits."""
    if not limits or source.is_folder:
        return []
    sheet = source.parts("speed_limits")[0].sheet
    speed = _line_speed_above(sheet, min(limit.row.number for limit in limits)) if sheet else None
    if speed is None:
        return []
    if any(limit.zone.value > speed.limit_kmh for limit in limits):
        findings.warn("line-speed-exceeded", speed.row.place(), limit_kmh=speed.limit_kmh)
        return []
    read_as = f"a limit of {speed.limit_kmh:g} km/h on every section"
    findings.values.append(ValueUse(speed.row.place(), "line speed", speed.written, read_as))
    return [
        Placed(hop, Zone(0.0, section.alignment.length_m, speed.limit_kmh), speed.row)
        for hop, section in layout.sections.items()
    ]


def _line_speed_above(sheet: Grid, first_row_of_limits: int) -> _LineSpeed | None:
    for number, cells in sheet.rows:
        if number >= first_row_of_limits:
            break
        found = LINE_SPEED.search(as_text(cells[-1]))
        if found and (unit := unit_named(found["unit"], "kmh")):
            limit_kmh = unit.converted(float(found["number"]))
            return _LineSpeed(limit_kmh, f"{found['number']} {found['unit']}", Row(sheet.place, number, {}, sound=True))
    return None
