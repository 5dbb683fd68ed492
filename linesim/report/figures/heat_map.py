"""The heat map of a sweep over two keys. A cell is one pair of values, and has the mean over the seeds."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import QuadMesh
from matplotlib.colors import LinearSegmentedColormap, Normalize

from linesim.arrays import Floats
from linesim.report.figures.lettering import INCH_PT, width_pt
from linesim.report.figures.style import (
    BLUE,
    FONT_PT,
    INK,
    TICK_GAP_PT,
    axes_for,
    number_axis,
    plain,
    room_for,
    size_of_pt,
    styled,
)
from linesim.report.key_names import key_name, value_text
from linesim.report.words import Words

SHADES = LinearSegmentedColormap.from_list("energy", ["#f1f7fb", BLUE])
ROW_IN, LEAST_HEIGHT_IN, MOST_HEIGHT_IN = 0.36, 1.8, 6.0
SCALE_IN = 1.15  # the room for the scale of colours, with its numbers and its title
LONGEST_VALUE, LONGEST_TITLE = 18, 60  # in letters
DARK_SHARE = 0.65  # of the scale; a darker cell gets white text


def has_heat_map(runs: pd.DataFrame, keys: Sequence[str]) -> bool:
    return len(keys) == 2 and all(len(_levels(runs, key)) > 1 for key in keys)


@styled()
def heat_map(runs: pd.DataFrame, keys: Sequence[str], words: Words, currency: str = "") -> Axes:
    """The key with fewer values goes across, so that its cells have room for their numbers."""
    x_key, y_key = sorted(keys, key=lambda key: len(_levels(runs, key)))
    x_labels, y_labels = _labels(runs, x_key, words), _labels(runs, y_key, words)
    energy_kwh = _mean_energy_kwh(runs, x_key, y_key)
    height_in = min(max(ROW_IN * len(y_labels), LEAST_HEIGHT_IN), MOST_HEIGHT_IN)
    ax = axes_for(None, height_in, left_in=max(room_for(y_labels), 0.6), top_in=0.4, right_in=SCALE_IN)
    scale = Normalize(np.nanmin(energy_kwh), np.nanmax(energy_kwh))
    cells = ax.pcolormesh(np.ma.masked_invalid(energy_kwh), cmap=SHADES, norm=scale, edgecolor="white", linewidth=0.5)

    size_pt = size_of_pt(ax)
    cell_width_pt, cell_height_pt = size_pt.width / len(x_labels), size_pt.height / len(y_labels)
    x_step = math.ceil((width_pt("\n".join(x_labels), FONT_PT) + TICK_GAP_PT) / cell_width_pt)
    y_step = math.ceil((FONT_PT + TICK_GAP_PT / 2) / cell_height_pt)
    _label_cells(ax.xaxis, x_labels, every=x_step)
    _label_cells(ax.yaxis, y_labels, every=y_step)
    ax.set_xlabel(plain(key_name(x_key, words, currency), LONGEST_TITLE))
    ax.set_title(plain(key_name(y_key, words, currency), LONGEST_TITLE), loc="left", x=-0.5 * INCH_PT / size_pt.width)
    values_fit = y_step == 1 and width_pt(words.number(scale.vmax), FONT_PT) + TICK_GAP_PT <= cell_width_pt
    if values_fit:
        _write_values(ax, energy_kwh, scale, words)
    _draw_scale(ax, cells, words)
    return ax


def _labels(runs: pd.DataFrame, key: str, words: Words) -> list[str]:
    return [plain(value_text(key, level, words), LONGEST_VALUE) for level in _levels(runs, key)]


def _label_cells(axis: Axis, labels: list[str], every: int) -> None:
    middles = np.arange(len(labels)) + 0.5
    axis.set_ticks(middles[::every], labels[::every])


def _draw_scale(ax: Axes, cells: QuadMesh, words: Words) -> None:
    bar = ax.figure.colorbar(cells, cax=ax.inset_axes((1.03, 0, 0.03, 1)))
    assert bar.solids is not None
    bar.solids.set_rasterized(False)  # a page's figures hold no pictures
    number_axis(bar.ax.yaxis, words, words.column("net_grid_kwh"), 4)


def _levels(runs: pd.DataFrame, key: str) -> list[Any]:
    """A key's values: numbers from the smallest up, and others in the order in which they were given."""
    values = runs[key][~runs[key].astype(str).duplicated()]
    return (values.sort_values() if pd.api.types.is_numeric_dtype(values) else values).tolist()


def _mean_energy_kwh(runs: pd.DataFrame, x_key: str, y_key: str) -> Floats:
    """A row for each value of `y_key`. It is NaN where every run failed."""
    done = runs[runs["error"] == ""].astype({x_key: str, y_key: str})
    means = done.pivot_table("net_grid_kwh", index=y_key, columns=x_key)
    x_levels, y_levels = ([str(level) for level in _levels(runs, key)] for key in (x_key, y_key))
    return means.reindex(index=y_levels, columns=x_levels).to_numpy(float)


def _write_values(ax: Axes, energy_kwh: Floats, scale: Normalize, words: Words) -> None:
    """The lowest value is bold. A case that failed gets a dash."""
    for (row, column), kwh in np.ndenumerate(energy_kwh):
        colour = "white" if scale(kwh) > DARK_SHARE else INK
        weight = "bold" if kwh == scale.vmin else "normal"
        ax.text(column + 0.5, row + 0.5, words.number(kwh), ha="center", va="center", color=colour, fontweight=weight)
