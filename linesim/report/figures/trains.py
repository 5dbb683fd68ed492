"""The speed along each run of a typical trip, coloured by how the train is driven."""

from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from linesim.driving.profile import Profile
from linesim.errors import InputError
from linesim.report.figures.lettering import INCH_PT, width_pt
from linesim.report.figures.name_row import NameRow
from linesim.report.figures.style import (
    GREY,
    PALE,
    REGIME_COLOURS,
    WIDTH_IN,
    axes_for,
    legend,
    number_axis,
    size_of_pt,
    station_names,
    styled,
)
from linesim.report.words import Words
from linesim.results.result import Result
from linesim.studies.driving_gain import Leg, typical_legs
from linesim.units import KILO, KMH

RUNS_IN_A_FIGURE = 6
LEFT_IN, RIGHT_IN = 0.65, 0.25
CHANGE_PT = 8.0  # the size of the percentage above a run


def draw_phases(ax: Axes, profile: Profile, start_m: float, per_unit_m: float, words: Words) -> dict[str, Line2D]:
    """Speed against distance, coloured by regime. Gives the legend's entries."""
    lines = {}
    for phase in profile.phases:
        inside = (profile.position_m >= phase.start_m) & (profile.position_m <= phase.end_m)
        x, y = (start_m + profile.position_m[inside]) / per_unit_m, profile.speed_mps[inside] / KMH
        (lines[words.term(phase.regime)],) = ax.plot(x, y, color=REGIME_COLOURS[phase.regime], linewidth=1.7)
    return lines


@styled()
def speed_profiles(result: Result, ax: Axes | None = None, *, first_run: int = 0, lang: str = "en") -> Axes:
    """Draw the speed in km/h on six runs of the commonest trip, against conventional driving.

    Parameters
    ----------
    result : Result
        A simulated day.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.
    first_run : int, default 0
        The first run to draw. The trip's runs are counted from 0.
    lang : {"en", "vi"}, default "en"
        The language of the labels.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from linesim.report.figures.sample import sample_day
    >>> speed_profiles(sample_day(), first_run=6).get_ylabel()
    'Speed (km/h)'
    """
    legs = typical_legs(result)
    if not 0 <= first_run < len(legs):
        raise InputError(f"first_run is {first_run}, but the commonest trip has the runs 0 to {len(legs) - 1}")
    return draw_legs(result, legs, first_run, ax, Words(lang))


@styled()
def draw_legs(result: Result, legs: list[Leg], first_run: int, ax: Axes | None, words: Words) -> Axes:
    """The speed on some runs in a row, each as it was driven and as conventional driving would do it."""
    all_stops_km = np.cumsum([0, *(leg.driven.position_m[-1] for leg in legs)]) / KILO
    stops_km = all_stops_km[first_run : first_run + RUNS_IN_A_FIGURE + 1]
    legs = legs[first_run : first_run + RUNS_IN_A_FIGURE]
    stops = [legs[0].origin, *(leg.destination for leg in legs)]
    names = station_names(result.scenario.network)
    axis_pt = size_of_pt(ax).width if ax else INCH_PT * (WIDTH_IN - LEFT_IN - RIGHT_IN)
    name_row = NameRow([names[stop] for stop in stops], axis_pt)
    ax = axes_for(ax, 1.7, left_in=LEFT_IN, top_in=name_row.height_in, right_in=RIGHT_IN)

    span_km = stops_km[-1] - stops_km[0]
    top_kmh = max(max(leg.conventional.speed_mps.max(), leg.driven.speed_mps.max()) for leg in legs) / KMH
    handles: dict[str, Line2D] = {}
    for leg, (start_km, end_km) in zip(legs, pairwise(stops_km), strict=True):
        handles |= _draw_leg(ax, leg, start_km, words)
        change = _change_of_work(leg, words)
        if change and width_pt(change, CHANGE_PT) < 0.9 * axis_pt * (end_km - start_km) / span_km:
            ax.text((start_km + end_km) / 2, 1.07 * top_kmh, change, ha="center", fontsize=CHANGE_PT)

    ax.vlines(stops_km, 0, 1, transform=ax.get_xaxis_transform(), color=PALE, linewidth=0.8, zorder=0)
    ax.set(xlim=(stops_km[0] - 0.025 * span_km, stops_km[-1] + 0.025 * span_km), ylim=(0, 1.2 * top_kmh))
    number_axis(ax.yaxis, words, words("label.speed"))
    number_axis(ax.xaxis, words, words("label.distance"), 8)
    ax.xaxis.grid(False)
    name_row.draw(ax, stops_km.tolist())
    legend(ax, handles, 4 if len(handles) == 4 else 3, below=True)
    return ax


def _draw_leg(ax: Axes, leg: Leg, start_km: float, words: Words) -> dict[str, Line2D]:
    """Gives the legend's entries."""
    along_km = start_km + leg.conventional.position_m / KILO
    (dashed,) = ax.plot(along_km, leg.conventional.speed_mps / KMH, color=GREY, linewidth=0.9, linestyle="--")
    return {words.term("conventional"): dashed} | draw_phases(ax, leg.driven, start_km * KILO, KILO, words)


def _change_of_work(leg: Leg, words: Words) -> str:
    """The traction work against conventional driving's. It is empty if there is nothing to compare."""
    if leg.driven is leg.conventional or leg.conventional.traction_wheel_j <= 1:
        return ""
    change_pct = 100 * (leg.driven.traction_wheel_j / leg.conventional.traction_wheel_j - 1)
    return words.number(change_pct, 1, signed=True) + "%"
