"""The line profile, as railway engineers draw it: several panels, one above the other, on one axis of chainage.

From the top, they show the stations with their tracks and substations, the height, and the speed limits. After a
simulation, the speed of a typical trip is added under the limits, and the voltage envelope gets a panel below them.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from linesim.model.alignment import Alignment
from linesim.model.network import DOUBLE, DOWN, ONE_WAY, QUADRUPLE, SINGLE, UP, Hop, Network
from linesim.model.scenario import Scenario
from linesim.report.figures.fonts import drawable
from linesim.report.figures.lettering import INCH_PT, width_pt
from linesim.report.figures.name_row import NameRow
from linesim.report.figures.stretches import Stretch, stretches_of
from linesim.report.figures.strip import chosen
from linesim.report.figures.style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALE,
    RED,
    SKY,
    TRACK_COLOURS,
    WIDTH_IN,
    axes_for,
    direction_label,
    legend,
    number_axis,
    plain,
    size_of_pt,
    station_names,
    styled,
)
from linesim.report.figures.voltages import envelope_along, voltage_range_v
from linesim.report.words import Words
from linesim.results.result import Result
from linesim.studies.driving_gain import DrivenRun, typical_runs
from linesim.units import KILO, KMH

TRACK_ROWS = {SINGLE: (0.0,), ONE_WAY: (0.0,), DOUBLE: (-0.2, 0.2), QUADRUPLE: (-0.6, -0.2, 0.2, 0.6)}
TRACKS_IN, HEIGHT_IN, SPEED_IN, VOLTAGE_IN, GAP_IN = 0.26, 0.6, 0.95, 0.8, 0.14  # the panels, and the gap between two
LEFT_IN, RIGHT_IN = 0.8, 0.25
SMALL_PT, LONGEST_SUBSTATION_PT = 7.0, 70.0
LEAST_HEIGHT_SHOWN_M = 2.0
CURVE_COLOUR = "#d8dde4"
# The down limit is dashed over the up limit, so that both show where they are equal.
LIMIT_STYLES: dict[str, dict[str, Any]] = {UP: {"color": INK}, DOWN: {"color": RED, "linestyle": (0, (3, 2))}}
SUBSTATION_STYLE: dict[str, Any] = {"marker": "s", "color": ORANGE, "markersize": 5, "linestyle": ""}
GAP = (math.nan, math.nan)  # a point at which matplotlib breaks a line

Entries = dict[str, Any]  # of the legend
Points = list[tuple[float, float]]


class Day(NamedTuple):
    """What a simulation adds to the profile."""

    result: Result
    runs: dict[Hop, DrivenRun]


class Placed(NamedTuple):
    at_km: float
    name: str


class Panels(NamedTuple):
    tracks: Axes
    height: Axes
    speed: Axes
    voltage: Axes | None = None


@styled()
def line_profile(result: Result, ax: Axes | None = None, *, part: int = 0, lang: str = "en") -> Axes:
    r"""Draw the tracks, substations, height, speed limits, speed and voltage on one axis of chainage, in km.

    The speed in each direction is that of the commonest trip there, undisturbed and with its median running times.

    Parameters
    ----------
    result : Result
        A simulated day.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. The panels become its `child_axes`. By default a new figure is made.
    part : int, default 0
        The stretch to draw. A stretch has up to 22 stations. Those of the main line come first, and then the branches.
    lang : {"en", "vi"}, default "en"
        The language of the labels.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from linesim.report.figures.sample import sample_day
    >>> [panel.get_ylabel() for panel in line_profile(sample_day()).child_axes]
    ['', 'Height\n(m)', 'Speed\n(km/h)', 'Voltage\n(V)']
    """
    stretch = chosen(stretches_of(result.scenario), part)
    return draw_stretch(result.scenario, stretch, Words(lang), Day(result, typical_runs(result)), ax)


def day_profiles(result: Result, words: Words) -> list[Axes]:
    """A figure for each stretch of the line."""
    day = Day(result, typical_runs(result))
    return [draw_stretch(result.scenario, stretch, words, day) for stretch in stretches_of(result.scenario)]


@styled()
def draw_stretch(
    scenario: Scenario, stretch: Stretch, words: Words, day: Day | None = None, ax: Axes | None = None
) -> Axes:
    """Without a `day`, it shows only what was read from the scenario's files."""
    network, substations = scenario.network, _substations_on(stretch, scenario)
    names = station_names(network)
    axis_pt = size_of_pt(ax).width if ax else INCH_PT * (WIDTH_IN - LEFT_IN - RIGHT_IN)
    station_row = NameRow([names[station] for station in stretch.stations], axis_pt)
    substation_row = NameRow([each.name for each in substations], axis_pt, SMALL_PT, LONGEST_SUBSTATION_PT)
    has_voltages = day is not None and "voltages" in day.result.tables
    bands_in = [TRACKS_IN, substation_row.height_in, HEIGHT_IN, GAP_IN, SPEED_IN]
    if has_voltages:
        bands_in += [GAP_IN, VOLTAGE_IN]
    ax = axes_for(ax, sum(bands_in), LEFT_IN, station_row.height_in, right_in=RIGHT_IN)
    _chainage_axis(ax, stretch, substations, names, words)
    panels = _panels(ax, bands_in)
    under_names = 1 - (TRACKS_IN + substation_row.height_in) / sum(bands_in)
    ax.vlines(stretch.positions_km, 0, under_names, transform=ax.get_xaxis_transform(), color=PALE, linewidth=0.8)

    station_row.draw(ax, stretch.positions_km)
    entries = _draw_tracks(panels.tracks, network, stretch, substations, words)
    substation_row.draw(panels.tracks, [each.at_km for each in substations], below=True, colour=GREY)
    _draw_height(panels.height, network, stretch, words)
    entries |= _draw_curves(panels.speed, network, stretch, words)
    entries |= _draw_limits(panels.speed, scenario, stretch, words)
    _value_axis(panels.speed, words, "label.speed" if day else "understood.limit", steps=6)
    if day:
        entries |= _draw_speeds(panels.speed, network, stretch, day.runs, words)
    if day and panels.voltage:
        entries |= _draw_voltages(panels.voltage, day.result, stretch, words)
    legend(ax, entries, below=True)
    return ax


def _substations_on(stretch: Stretch, scenario: Scenario) -> list[Placed]:
    """From left to right."""
    placed = []
    for number, substation in enumerate(scenario.supply.substations, start=1):
        if (at_km := stretch.km_of(substation.site, scenario.network)) is not None:
            placed.append(Placed(at_km, drawable(substation.id, f"#{number}")))
    return sorted(placed, reverse=stretch.sense < 0)


def _chainage_axis(ax: Axes, stretch: Stretch, substations: list[Placed], names: dict[str, str], words: Words) -> None:
    places_km = [*stretch.positions_km, *(each.at_km for each in substations)]
    margin_km = 0.02 * (max(places_km) - min(places_km))
    limits_km = sorted((min(places_km) - margin_km, max(places_km) + margin_km), reverse=stretch.sense < 0)
    ax.set(xlim=limits_km, ylim=(0, 1), yticks=[])
    ax.spines["left"].set_visible(False)
    if stretch.measured_from is None:
        title = words("understood.chainage")
    else:
        title = words("understood.distance", station=plain(names[stretch.measured_from], 36))
    number_axis(ax.xaxis, words, title, 8)
    ax.xaxis.grid(False)


def _panels(ax: Axes, bands_in: Sequence[float]) -> Panels:
    """The bands are the heights of panels and of gaps in turn, from the top. The panels have no x axis of their own."""
    edges = 1 - np.cumsum([0, *bands_in]) / sum(bands_in)
    panels = []
    for top, bottom in zip(edges[::2], edges[1::2], strict=True):
        panel = ax.inset_axes((0, bottom, 1, top - bottom), facecolor="none", xlim=ax.get_xlim())
        panel.xaxis.set_visible(False)
        panels.append(panel)
    return Panels(*panels)


def _value_axis(panel: Axes, words: Words, title_key: str, steps: int = 4) -> None:
    """The title has its unit on a second line, since a panel is low."""
    number_axis(panel.yaxis, words, words(title_key).replace(" (", "\n("), steps)
    panel.tick_params(labelsize=SMALL_PT + 1)
    panel.yaxis.label.set_fontsize(SMALL_PT + 1)
    panel.yaxis.set_label_coords(-34 / size_of_pt(panel).width, 0.5)


def _draw_tracks(panel: Axes, network: Network, stretch: Stretch, substations: list[Placed], words: Words) -> Entries:
    panel.set_axis_off()
    panel.set_ylim(-1.9, 1)
    rails = []
    for hop, (start_km, end_km) in zip(stretch.hops, pairwise(stretch.positions_km), strict=True):
        kind = network.section_of[hop].tracks
        for row in TRACK_ROWS[kind]:
            rails += [(start_km, row), (end_km, row), GAP]
        if kind == ONE_WAY:
            arrow = ">" if hop in network.track_of else "<"
            panel.plot((start_km + end_km) / 2, 0, marker=arrow, color=GREY, markersize=4)
    panel.plot(*zip(*rails, strict=True), color=GREY, linewidth=1)
    panel.vlines(stretch.positions_km, -0.85, 1, color=INK, linewidth=2)
    places_km = [each.at_km for each in substations]
    (squares,) = panel.plot(places_km, [-1.5] * len(places_km), clip_on=False, **SUBSTATION_STYLE)
    return {words("label.substation"): squares} if substations else {}


def _alignment(network: Network, hop: Hop) -> Alignment:
    return network.alignment(hop, train_length_m=0)


def _edges_m(alignment: Alignment) -> list[float]:
    """Where a gradient or a limit starts or ends."""
    zones = alignment.gradients + alignment.speed_limits
    inner_m = {edge_m for zone in zones for edge_m in (zone.start_m, zone.end_m) if 0 < edge_m < alignment.length_m}
    return [0.0, *sorted(inner_m), alignment.length_m]


def _draw_height(panel: Axes, network: Network, stretch: Stretch, words: Words) -> None:
    """The height is counted from the line's first station."""
    way_here = nx.shortest_path(network.graph, next(iter(network.stations)), stretch.stations[0], weight="length_m")
    height_m = sum(_alignment(network, hop).altitude_m(network.length_m(hop)) for hop in pairwise(way_here))
    positions_km, heights_m = [], []
    for index, hop in enumerate(stretch.hops):
        alignment = _alignment(network, hop)
        edges_m = _edges_m(alignment)
        positions_km += [stretch.km_on(index, edge_m) for edge_m in edges_m]
        heights_m += [height_m + alignment.altitude_m(edge_m) for edge_m in edges_m]
        height_m = heights_m[-1]
    _write_gradients(panel, network, stretch, words)
    range_m = max(max(heights_m) - min(heights_m), LEAST_HEIGHT_SHOWN_M)
    floor_m = (max(heights_m) + min(heights_m)) / 2 - 0.65 * range_m
    panel.plot(positions_km, heights_m, color=INK, linewidth=1.2)
    panel.fill_between(positions_km, heights_m, floor_m, color=GREY, alpha=0.15, linewidth=0)
    panel.set_ylim(floor_m, floor_m + 1.5 * range_m)
    _value_axis(panel, words, "understood.height")


def _write_gradients(panel: Axes, network: Network, stretch: Stretch, words: Words) -> None:
    """A gradient is written over its slope if there is room."""
    metre_pt = size_of_pt(panel).width / np.ptp(panel.get_xlim()) / KILO
    frame = panel.get_xaxis_transform()
    for index, hop in enumerate(stretch.hops):
        for zone in _alignment(network, hop).gradients:
            per_mille = KILO * zone.value
            label = words.number(per_mille, signed=True) + "‰"
            if round(per_mille) and width_pt(label, SMALL_PT) < metre_pt * (zone.end_m - zone.start_m):
                at_km = stretch.km_on(index, (zone.start_m + zone.end_m) / 2)
                panel.text(at_km, 0.85, label, transform=frame, ha="center", fontsize=SMALL_PT, color=GREY)


def _draw_curves(panel: Axes, network: Network, stretch: Stretch, words: Words) -> Entries:
    boxes = []
    for index, hop in enumerate(stretch.hops):
        for curve in _alignment(network, hop).curvatures:
            start_km, end_km = stretch.km_on(index, curve.start_m), stretch.km_on(index, curve.end_m)
            boxes.append([(start_km, 0), (end_km, 0), (end_km, 1), (start_km, 1)])
    shading = PolyCollection(boxes, transform=panel.get_xaxis_transform(), facecolors=CURVE_COLOUR, linewidths=0)
    panel.add_collection(shading, autolim=False)
    return {words("understood.curve"): Patch(color=CURVE_COLOUR)} if boxes else {}


def _by_direction(network: Network, stretch: Stretch, curves: dict[Hop, Points]) -> dict[str, Points]:
    """Joins curves along the hops, each of metres from its origin and m/s, into lines of km and km/h."""
    lines: dict[str, Points] = {UP: [], DOWN: []}
    for index, (near, far) in enumerate(stretch.hops):
        pieces: dict[str, Points] = {UP: [GAP], DOWN: [GAP]}
        for hop in curves.keys() & {(near, far), (far, near)}:
            points = curves[hop]
            if hop != (near, far):
                points = [(network.length_m(hop) - at_m, speed_mps) for at_m, speed_mps in reversed(points)]
            placed = [(stretch.km_on(index, at_m), speed_mps / KMH) for at_m, speed_mps in points]
            pieces[network.track_of[hop].direction] = placed
        for direction, line in lines.items():
            line += pieces[direction]
    return {direction: line for direction, line in lines.items() if set(line) != {GAP}}


def _hops_both_ways(stretch: Stretch) -> list[Hop]:
    return [hop for near, far in stretch.hops for hop in ((near, far), (far, near))]


def _draw_limits(panel: Axes, scenario: Scenario, stretch: Stretch, words: Words) -> Entries:
    """The directions have a line each only if their limits differ. With no limit, the line shows the top speed."""
    network = scenario.network
    top_mps = max(scenario.train_of(stock).max_speed_mps for stock in {trip.stock for trip in scenario.timetable})
    hops = [hop for hop in _hops_both_ways(stretch) if hop in network.track_of]
    steps = {hop: _limit_steps(_alignment(network, hop), top_mps) for hop in hops}
    lines = _by_direction(network, stretch, steps)
    panel.set_ylim(0, 1.12 * max(top_mps, *(limit_mps for hop in hops for _, limit_mps in steps[hop])) / KMH)
    up, down = lines.get(UP, []), lines.get(DOWN, [])
    if not (up and down) or (len(up) == len(down) and np.allclose(up, down)):
        (line,) = panel.plot(*zip(*(up or down), strict=True), linewidth=1.2, **LIMIT_STYLES[UP])
        return {words("label.limit"): line}
    entries = {}
    for direction, points in lines.items():
        label = words("label.limit_of", direction=direction_label(network, direction, words))
        (entries[label],) = panel.plot(*zip(*points, strict=True), linewidth=1.2, **LIMIT_STYLES[direction])
    return entries


def _limit_steps(alignment: Alignment, top_mps: float) -> Points:
    """The corners of the line of limits, each as a position and a speed."""
    corners = []
    for start_m, end_m in pairwise(_edges_m(alignment)):
        binding = [zone.value for zone in alignment.speed_limits if zone.start_m < (start_m + end_m) / 2 < zone.end_m]
        corners += [(edge_m, min(binding, default=top_mps)) for edge_m in (start_m, end_m)]
    return corners


def _draw_speeds(panel: Axes, network: Network, stretch: Stretch, runs: dict[Hop, DrivenRun], words: Words) -> Entries:
    speeds = {hop: _speeds_on(hop, runs[hop], network) for hop in _hops_both_ways(stretch) if hop in runs}
    entries = {}
    for direction, points in _by_direction(network, stretch, speeds).items():
        label = words("label.speed_of", direction=direction_label(network, direction, words))
        (entries[label],) = panel.plot(*zip(*points, strict=True), color=TRACK_COLOURS[direction], linewidth=0.9)
    return entries


def _speeds_on(hop: Hop, run: DrivenRun, network: Network) -> Points:
    """The share of a run that lies on one hop. A run that passes stations has several hops."""
    hops = list(pairwise(run.path))
    along_m = run.profile.position_m - sum(map(network.length_m, hops[: hops.index(hop)]))
    at_m = np.unique(np.clip(along_m, 0, network.length_m(hop)))
    return list(zip(at_m.tolist(), np.interp(at_m, along_m, run.profile.speed_mps).tolist(), strict=True))


def _draw_voltages(panel: Axes, result: Result, stretch: Stretch, words: Words) -> Entries:
    supply, envelope = result.scenario.supply, envelope_along(result, stretch.hops)
    assert envelope is not None
    at_km = np.interp(envelope.along_hops, range(len(stretch.stations)), stretch.positions_km)
    band = panel.fill_between(at_km, envelope.lowest_v, envelope.highest_v, color=SKY, alpha=0.55, linewidth=0)
    panel.plot(at_km, envelope.lowest_v, color=BLUE, linewidth=1)
    allowed: dict[str, Any] = {"color": RED, "linewidth": 1, "linestyle": ":"}
    for limit_v in (supply.band_min_v, supply.brief_max_v):
        panel.axhline(limit_v, **allowed)
    panel.set_ylim(voltage_range_v(result))
    _value_axis(panel, words, "label.voltage")
    return {words("label.voltage_range"): band, words("label.voltage_band"): Line2D([], [], **allowed)}
