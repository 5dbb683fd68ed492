"""Names in a row above or below a horizontal axis, such as those of the stations of a line profile.

The names lie flat if they all fit in that way, and else they stand upright. They are pushed apart until none overlaps,
and a thin line leads from each name to its place.
"""

import math
from collections.abc import Sequence
from typing import cast

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.transforms import Affine2D, ScaledTranslation, Transform, blended_transform_factory

from linesim.report.figures.lettering import (
    INCH_PT,
    NAME_PT,
    NAME_WIDTH_PT,
    halved,
    height_pt,
    spread,
    width_pt,
    wrapped,
)
from linesim.report.figures.style import GREY, INK, size_of_pt, write

LEADER_PT = 9.0  # the height of the lines that lead to the names
FLAT_GAP_PT, UPRIGHT_GAP_PT = 5.0, 1.0  # between two names
OVERHANG_PT = 14.0  # by which the row may be longer than its axes, at each end


class NameRow:
    """The names are in their order from left to right. The row knows its height before it is drawn."""

    def __init__(
        self, names: Sequence[str], axis_pt: float, size_pt: float = NAME_PT, longest_pt: float = NAME_WIDTH_PT
    ) -> None:
        self._size_pt = size_pt
        room_pt = axis_pt + 2 * OVERHANG_PT
        flat = _flat(names, room_pt, size_pt)
        self._is_upright = flat is None
        self._labels = flat or [wrapped(name, longest_pt, size_pt) for name in names]
        # Only on a caller's narrow axes, or with dozens of substations between two stations, are some left out.
        self._every = max(math.ceil(sum(map(self._along_pt, self._labels)) / room_pt), 1)
        while sum(map(self._along_pt, self._labels[:: self._every])) > room_pt and self._every < len(names):
            self._every += 1

    @property
    def height_in(self) -> float:
        across_pt = width_pt if self._is_upright else height_pt
        return (LEADER_PT + 4 + max((across_pt(label, self._size_pt) for label in self._labels), default=0)) / INCH_PT

    def _along_pt(self, label: str) -> float:
        if self._is_upright:
            return height_pt(label, self._size_pt) + UPRIGHT_GAP_PT
        return width_pt(label, self._size_pt) + FLAT_GAP_PT

    def draw(self, ax: Axes, places: Sequence[float], *, below: bool = False, colour: str = INK) -> None:
        """`places` are values of x. The axes must have their limits already."""
        (left, right), axis_pt = ax.get_xlim(), size_of_pt(ax).width
        labels = self._labels[:: self._every]
        shares = [(at - left) / (right - left) for at in places[:: self._every]]
        sizes_pt = [self._along_pt(label) for label in labels]
        centres_pt = spread([share * axis_pt for share in shares], sizes_pt, -OVERHANG_PT, axis_pt + OVERHANG_PT)
        frame = _share_and_points(ax, below)
        outwards = -1 if below else 1
        leaders = []
        for label, share, centre_pt in zip(labels, shares, centres_pt, strict=True):
            leaders.append([(share, 0), (centre_pt / axis_pt, outwards * LEADER_PT)])
            start_pt = outwards * (LEADER_PT + 2)
            if self._is_upright:
                align = "right" if below else "left"
            else:
                align, start_pt = "center", start_pt + outwards * height_pt(label, self._size_pt) / 2
            write(ax, label, (centre_pt / axis_pt, start_pt), frame, self._size_pt, align, self._is_upright, colour)
        lines = LineCollection(leaders, transform=frame, color=GREY, linewidth=0.5, clip_on=False)
        ax.add_collection(lines, autolim=False)


def _flat(names: Sequence[str], room_pt: float, size_pt: float) -> list[str] | None:
    """The names on one line each, or else on two. It is None if they do not fit side by side with all words whole."""
    for labels in (list(names), [halved(name) for name in names]):
        if sum(width_pt(label, size_pt) + FLAT_GAP_PT for label in labels) <= 0.9 * room_pt:
            return labels
    return None


def _share_and_points(ax: Axes, below: bool) -> Transform:
    """Here x is a share of the axes' width, and y is in points from their upper or lower edge."""
    from_edge = (
        Affine2D().scale(1 / INCH_PT)
        + ax.figure.dpi_scale_trans
        + ScaledTranslation(0, 0 if below else 1, cast(Affine2D, ax.transAxes))
    )
    return blended_transform_factory(ax.transAxes, from_edge)
