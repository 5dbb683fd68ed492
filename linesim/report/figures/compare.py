"""Bars that set cases against the first one: the scenarios of a comparison, or the optimiser's steps."""

from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from linesim.report.figures.bars import Bar, draw_bars
from linesim.report.figures.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    axes_for,
    legend,
    number_axis,
    plain,
    room_for,
    styled,
)
from linesim.report.words import Words


@styled()
def against_first(
    names: Sequence[str],
    values: Sequence[float],
    label: str,
    words: Words,
    marks: dict[str, float] | None = None,
    chance: float = 0.0,
) -> Axes:
    """A bar for each case, with its change as a share of the first. Up to two `marks` are drawn as dashed lines.

    `chance` is shaded on both sides of the first case's value.
    """
    names, marks = [plain(name) for name in names], marks or {}
    ax = axes_for(None, 0.32 * len(names) + 0.1, left_in=room_for(names), top_in=0.35 if marks or chance else 0.1)
    bars = [Bar(float(row), 0.65, 0.0, value) for row, value in enumerate(values)]
    draw_bars(ax, bars[:1], GREY)
    draw_bars(ax, bars[1:], BLUE)
    longest = max(*values, *marks.values(), values[0] + chance, 1e-9)
    for row, value in enumerate(values):
        change = f"  ({words.number(100 * (value / values[0] - 1), 1, signed=True)}%)" if row and values[0] else ""
        ax.text(1.02 * longest, row, words.number(value) + change, va="center")
    lines: dict[str, Artist] = {
        name: ax.axvline(value, color=colour, linestyle="--", linewidth=1.3)
        for (name, value), colour in zip(marks.items(), (GREEN, RED), strict=False)
    }
    if chance:
        span = ax.axvspan(values[0] - chance, values[0] + chance, color=ORANGE, alpha=0.35, linewidth=0)
        lines[words("label.chance")] = span
    ax.set_yticks(range(len(names)), names)
    ax.set(xlim=(min(0, *values), 1.55 * longest), ylim=(len(names) - 0.45, -0.55))
    number_axis(ax.xaxis, words, label, 4)
    ax.xaxis.grid(False)
    if lines:
        legend(ax, lines)
    return ax
