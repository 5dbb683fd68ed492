"""The plot of a sweep. Each run is a dot, and a line goes through the means over the seeds."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from linesim.report.figures.style import (
    INK,
    SERIES,
    axes_for,
    legend,
    number_axis,
    plain,
    styled,
)
from linesim.report.key_names import key_name, value_text
from linesim.report.words import Words

LEGEND_WIDTH, LONGEST_TITLE = 66, 60  # in characters
MOST_LEGEND_COLUMNS = 3
MOST_LEVEL_CHARACTERS = 45  # of all the labels along the axis; more are slanted


@styled()
def sweep_plot(runs: pd.DataFrame, keys: Sequence[str], words: Words, currency: str = "") -> Axes:
    """Net grid energy against the key with the most values, and a line for each case of the other keys."""
    runs = runs[runs["error"] == ""]
    x_key = max(keys, key=lambda key: runs[key].nunique()) if keys else "seed"
    other_keys = [key for key in keys if key != x_key]
    numeric = pd.api.types.is_numeric_dtype(runs[x_key]) and not pd.api.types.is_bool_dtype(runs[x_key])
    levels = list(dict.fromkeys(runs[x_key].astype(str)))
    x_title = plain(key_name(x_key, words, currency), LONGEST_TITLE)
    runs = runs.assign(_x=runs[x_key] if numeric else runs[x_key].astype(str).map(levels.index))
    cases = _cases(runs, other_keys, words)

    has_legend = bool(other_keys) and len(cases) <= len(SERIES)
    slanted = not numeric and sum(map(len, levels)) > MOST_LEVEL_CHARACTERS
    legend_columns = _legend_columns(list(cases))
    top_in = 0.35 + 0.2 * math.ceil(len(cases) / legend_columns) if has_legend else 0.15
    ax = axes_for(None, 2.4, left_in=0.9, top_in=top_in, bottom_in=1.7 if slanted else 0.5)

    handles = _draw_cases(ax, cases, linestyle="-" if numeric else ":")
    number_axis(ax.yaxis, words, words.column("net_grid_kwh"), 8)
    if numeric:
        number_axis(ax.xaxis, words, x_title, 7)
    else:
        _level_axis(ax, x_title, [value_text(x_key, level, words) for level in levels], slanted)
    if has_legend:
        title = ", ".join(key_name(key, words, currency) for key in other_keys)
        legend(ax, handles, legend_columns, plain(title, LONGEST_TITLE))
    return ax


def _cases(runs: pd.DataFrame, keys: Sequence[str], words: Words) -> dict[str, pd.DataFrame]:
    """The runs that share their values of `keys`, by label. Labels are numbered if shortening makes two alike."""
    if not keys:
        return {"": runs}
    values = runs[list(keys)].astype(str).agg(", ".join, axis=1)
    first_runs = runs.loc[values.drop_duplicates().index, list(keys)].to_dict("records")
    labels = [plain(", ".join(value_text(key, run[key], words) for key in keys), 70) for run in first_runs]
    if len(set(labels)) < len(labels):
        labels = [f"{number}: {label}" for number, label in enumerate(labels, start=1)]
    return {label: runs[values == value] for label, value in zip(labels, values.unique(), strict=True)}


def _legend_columns(labels: list[str]) -> int:
    longest = max(*map(len, labels), 1)
    return min(max(LEGEND_WIDTH // longest, 1), MOST_LEGEND_COLUMNS)


def _draw_cases(ax: Axes, cases: dict[str, pd.DataFrame], linestyle: str) -> dict[str, Line2D]:
    """Gives the legend's entries. If there are more cases than colours, all have one colour."""
    handles = {}
    for index, (label, case) in enumerate(cases.items()):
        colour = SERIES[index] if len(cases) <= len(SERIES) else INK
        means = case.groupby("_x")["net_grid_kwh"].mean()
        ax.plot(case["_x"], case["net_grid_kwh"], "o", color=colour, markersize=3.5, alpha=0.7)
        (handles[label],) = ax.plot(means.index, means, color=colour, linewidth=1.3, linestyle=linestyle)
    return handles


def _level_axis(ax: Axes, title: str, levels: list[str], slanted: bool) -> None:
    """An axis for values that are not numbers, evenly spaced."""
    labels = [plain(level, 18) for level in levels]
    ax.set_xticks(np.arange(len(levels)), labels, rotation=60 if slanted else 0, ha="right" if slanted else "center")
    ax.set(xlabel=title, xlim=(-0.5, len(levels) - 0.5))
