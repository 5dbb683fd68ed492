"""Stations as rows down the page, so that their names never overlap.

The network is drawn in parts. A part is one way, or as much of a long way as fits on a printed page. A page gives each
part a figure of its own. A strip of several parts stacks them, each under its heading, with an empty band between them.
The coordinate y counts lines of text from the top.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from linesim.errors import InputError
from linesim.model.network import Hop, Network
from linesim.model.supply import Site
from linesim.report.figures.lettering import (
    INCH_PT,
    LINE_SPACING,
    NAME_PT,
    line_count,
    literal,
    shortened,
    width_pt,
    wrapped,
)
from linesim.report.figures.style import GREY, PALE, axes_for, station_names
from linesim.report.figures.ways import Way, ways_of
from linesim.results.result import Result

ROW_IN, TIGHT_ROW_IN, TALLEST_IN, LOWEST_IN = 0.17, 0.132, 7.0, 0.7
MOST_LINES = 62  # in one part, which then fills a printed page in tight rows
MOST_STATIONS_TO_SCALE = 30  # a longer line gets one row for each section, whatever its length
MOST_ROWS_PER_SECTION = 3
HEADING_ROWS, MARGIN_ROWS = 2.0, 0.1
SMALLEST_NAME_PT = 6.0

Part = TypeVar("Part")


class Row(NamedTuple):
    y: float
    station: str


class Block(NamedTuple):
    """One part, as it is placed in the strip."""

    way: Way
    top: float  # the upper edge of its first name
    bottom: float
    rows_y: list[float]  # of its stations


def parts_of(network: Network) -> list[Way]:
    names = station_names(network)

    def lines(station: str) -> int:
        return line_count(wrapped(names[station]))

    return [part for way in ways_of(network) for part in way.cut(lines, MOST_LINES)]


def part_by_part(figure: Callable[..., Axes], result: Result, **options: Any) -> list[Axes]:
    """A figure of its own for each part of the line."""
    return [figure(result, part=part, **options) for part in range(len(parts_of(result.scenario.network)))]


def chosen(parts: list[Part], part: int) -> Part:
    if not 0 <= part < len(parts):
        raise InputError(f"part is {part}, but this figure of the line has the parts 0 to {len(parts) - 1}")
    return parts[part]


class Strip:
    """Where each station and each hop is drawn, for one part or for all. A junction's `station_y` is its first row."""

    def __init__(self, network: Network, part: int | None = None) -> None:
        self._network, self._names = network, station_names(network)
        self._labels = {station: wrapped(name) for station, name in self._names.items()}
        self._mean_section_m = float(np.mean([section.alignment.length_m for section in network.sections]))
        parts = parts_of(network)
        self._heading_rows = HEADING_ROWS if len(parts) > 1 else 0.0
        self.rows: list[Row] = []
        self.hop_y: dict[Hop, tuple[float, float]] = {}  # where each hop starts and ends
        self.blocks: list[Block] = []
        for way in parts if part is None else [chosen(parts, part)]:
            self._add(way)
        self.station_y = {row.station: row.y for row in reversed(self.rows)}

    def _add(self, way: Way) -> None:
        top = (self.blocks[-1].bottom if self.blocks else 0.0) + self._heading_rows
        y = top + self._half_name(way.stations[0]) + MARGIN_ROWS
        self.rows.append(Row(y, way.stations[0]))
        for near, far in way.hops:
            far_y = y + max(self._rows_to_scale((near, far)), self._half_name(near) + self._half_name(far))
            self.hop_y[near, far] = (y, far_y)
            self.hop_y[far, near] = (far_y, y)
            self.rows.append(Row(far_y, far))
            y = far_y
        rows_y = [row.y for row in self.rows[-len(way.stations) :]]
        self.blocks.append(Block(way, top, y + self._half_name(way.stations[-1]) + MARGIN_ROWS, rows_y))

    def _half_name(self, station: str) -> float:
        return line_count(self._labels[station]) / 2

    def _rows_to_scale(self, hop: Hop) -> float:
        if len(self._network.stations) > MOST_STATIONS_TO_SCALE:
            return 0.0
        return min(self._network.length_m(hop) / (0.75 * self._mean_section_m), MOST_ROWS_PER_SECTION)

    def y_on(self, hop: Hop, offset_m: float) -> float:
        start, end = self.hop_y[hop]
        return start + (end - start) * offset_m / self._network.length_m(hop)

    def y_of(self, site: Site) -> float:
        return self.y_on((site.station, site.towards), site.offset_m) if site.offset_m else self.station_y[site.station]

    def axes(self, ax: Axes | None, bottom_in: float = 0.5) -> Axes:
        """With the stations down the side. Axes that the caller gives may be too low to name every station."""
        span = self.blocks[-1].bottom
        height_in = max(min(span * ROW_IN, TALLEST_IN), span * TIGHT_ROW_IN, LOWEST_IN)
        if ax is not None:
            height_in = ax.get_window_extent().height / ax.figure.dpi
        fitting_pt = 0.97 * INCH_PT * height_in / span / LINE_SPACING  # the font size at which every name has room
        size_pt = min(max(fitting_pt, SMALLEST_NAME_PT), NAME_PT)
        rows = self._named_rows(fitting_pt)
        # Every part has the margin of the longest name of all, so that the parts' figures line up.
        left_in = 0.15 + max(width_pt(label, NAME_PT) for label in self._labels.values()) / INCH_PT
        ax = axes_for(ax, height_in, left_in, bottom_in=bottom_in)
        labels = [literal(self._labels[row.station]) for row in rows]
        ax.tick_params(axis="y", left=False, labelsize=size_pt)
        ax.set_yticks([row.y for row in rows], labels, verticalalignment="center")
        ax.set_ylim(span, 0)
        ax.yaxis.grid(True, color=PALE)
        ax.spines["left"].set_visible(False)
        if self._heading_rows:
            for block in self.blocks:
                self._draw_heading(ax, block, size_pt)
        return ax

    def _named_rows(self, fitting_pt: float) -> list[Row]:
        """All rows, or every second, third and so on if the names would else be too small to read."""
        if fitting_pt >= SMALLEST_NAME_PT:
            return self.rows
        most_lines = max(map(line_count, self._labels.values()))
        return self.rows[:: math.ceil(most_lines * SMALLEST_NAME_PT / fitting_pt)]

    def _draw_heading(self, ax: Axes, block: Block, size_pt: float) -> None:
        """A white band hides the grid and the limits, so that nothing runs from one part into the next."""
        across, band_top = ax.get_yaxis_transform(), block.top - HEADING_ROWS
        ax.add_artist(Rectangle((0, band_top), 1, HEADING_ROWS, transform=across, color="white", linewidth=0, zorder=4))
        ax.hlines(block.bottom, 0, 1, transform=across, color=GREY, linewidth=0.6, zorder=5)
        name_pt = 0.46 * INCH_PT * ax.get_window_extent().width / ax.figure.dpi
        ends = [shortened(self._names[block.way.stations[end]], name_pt, size_pt) for end in (0, -1)]
        heading = literal(" – ".join(ends))
        ax.text(0, block.top - 0.7, heading, transform=across, va="center", fontsize=size_pt, color=GREY, zorder=5)
