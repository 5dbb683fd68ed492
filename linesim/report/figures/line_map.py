"""The map of the line: its stations by name, the kind of track between them, and its substations, stores and depots.

`layout` says where the stations are, and `map_labels` where their names go. A station whose name finds no room gets a
number, and a key under the map gives its name. The axes count in points, and a place is a complex number, x + iy.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import Affine2D

from linesim.model.network import DOUBLE, ONE_WAY, QUADRUPLE, SINGLE, Network
from linesim.model.scenario import Scenario
from linesim.model.supply import Site
from linesim.report.figures.layout import layout_of
from linesim.report.figures.lettering import INCH_PT, LINE_SPACING, shortened, width_pt, wrapped
from linesim.report.figures.map_labels import (
    DOWNWARDS,
    RIGHT,
    SIZE_PT,
    UPWARDS,
    Box,
    Label,
    Sheet,
    crowded_first,
    dots_along,
)
from linesim.report.figures.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    WIDTH_IN,
    Size,
    axes_for,
    legend,
    size_of_pt,
    station_names,
    styled,
    write,
)
from linesim.report.words import Words
from linesim.results.result import Result
from linesim.units import KILO

SIDE_IN = 0.05
MOST_ORDERS = 5  # in which the names are tried
TALLEST_PT = 610.0  # with the legend, this fills a printed page
LOWEST_PT, HEIGHT_PER_STATION_PT = 170.0, 17.0  # a line with few stations gets a smaller map
END_ROOM_PT = 35.0  # for names above and below the line
SYMBOL_ROOM_PT = 8.0  # above and below the centre of a symbol
LONGEST_NAME_PT = 110.0
SCALE_BAR_ROW_PT, LONGEST_SCALE_BAR_PT = 22.0, 110.0
KEY_COLUMNS, KEY_ROW_PT = 3, 1.1 * LINE_SPACING * SIZE_PT
# Strokes of these widths, in blue and white by turns, leave one blue line for each track.
TRACK_WIDTHS_PT = {QUADRUPLE: (6.3, 4.5, 2.7, 0.9), DOUBLE: (3.4, 1.0), SINGLE: (1.2,), ONE_WAY: (1.2,)}
EQUIPMENT_STYLES: dict[str, dict[str, Any]] = {
    "depot": {"marker": "^", "color": INK, "markersize": 14},
    "store": {"marker": "D", "color": GREEN, "markersize": 7.5},
    "substation": {"marker": "s", "color": ORANGE, "markersize": 8},
}
STATION_STYLE: dict[str, Any] = {"marker": "o", "color": "white", "markeredgecolor": INK, "markersize": 4.4}


class Plan(NamedTuple):
    """The network as it fits a frame."""

    frame: Box
    places: dict[str, complex]  # by station
    metre_pt: float | None  # the scale; a schematic has none


class Attempt(NamedTuple):
    labels: dict[str, Label]  # by station, in the order in which they were placed
    failed: list[str]  # the stations that found no room


class Names(NamedTuple):
    labels: list[Label]
    key: list[str]  # a line for each station that has a number in place of its name


class Levels(NamedTuple):
    """Values of y, from the top of the figure down. The scale bar is between the map and the key."""

    top: float
    map_bottom: float
    key_top: float
    height_pt: float  # of all three together


@styled()
def line_map(result: Result, ax: Axes | None = None, *, lang: str = "en") -> Axes:
    """Draw a map of the line, with its kinds of track, substations, stores and depots.

    Stations are placed by their coordinates, with north at the top. A line without coordinates gets a schematic.

    Parameters
    ----------
    result : Result
        A simulated day.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.
    lang : {"en", "vi"}, default "en"
        The language of the labels.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from linesim.report.figures.sample import sample_day
    >>> "Cát Linh" in [text.get_text() for text in line_map(sample_day()).texts]
    True
    """
    return draw_map(result.scenario, Words(lang), ax)


def map_caption(network: Network, words: Words) -> str:
    unlocated = len(network.stations) - len(layout_of(network).located)
    if unlocated == len(network.stations):
        return words("caption.schematic")
    if unlocated:
        return words("caption.map") + " " + words("caption.unlocated", count=words.number(unlocated))
    return words("caption.map")


@styled()
def draw_map(scenario: Scenario, words: Words, ax: Axes | None = None) -> Axes:
    network, names = scenario.network, station_names(scenario.network)
    wanted_pt = max(LOWEST_PT, HEIGHT_PER_STATION_PT * len(names)) + 2 * END_ROOM_PT
    size = size_of_pt(ax) if ax else Size(INCH_PT * (WIDTH_IN - 2 * SIDE_IN), min(wanted_pt, TALLEST_PT))
    plan = _fitted(network, size, list(names.values()))
    equipment = _equipment(scenario, plan)
    equipment_places = [at for places in equipment.values() for at in places]
    placed = _placed_names(network, plan, names, equipment_places)
    levels = _levels(plan, equipment_places, placed)

    # A caller's axes keep their size. The scale bar and the key then hang below the map, and may leave those axes.
    shown_pt = size.height if ax else levels.height_pt
    ax = axes_for(ax, levels.height_pt / INCH_PT, SIDE_IN, top_in=0.1, bottom_in=0.05, right_in=SIDE_IN)
    ax.set(xlim=(0, size.width), ylim=(levels.top - shown_pt, levels.top))
    ax.set_axis_off()

    entries = _draw_tracks(ax, network, plan, words)
    for kind, places in equipment.items():
        if places:
            entries[words(f"label.{kind}")] = _draw_symbols(ax, places, EQUIPMENT_STYLES[kind])
    _draw_symbols(ax, list(plan.places.values()), STATION_STYLE)
    _draw_names(ax, placed.labels)
    if plan.metre_pt is not None:
        _draw_scale(ax, plan.metre_pt, levels.map_bottom - 0.7 * SCALE_BAR_ROW_PT, words)
    _draw_key(ax, placed.key, levels.key_top, size.width)
    legend(ax, entries)
    return ax


def _levels(plan: Plan, equipment: list[complex], names: Names) -> Levels:
    """The figure is only as tall as what is drawn in it."""
    symbols_y = [at.imag for at in (*plan.places.values(), *equipment)]
    top = max(max(symbols_y) + SYMBOL_ROOM_PT, *(label.box.top for label in names.labels), 0)
    bottom = min(min(symbols_y) - SYMBOL_ROOM_PT, *(label.box.bottom for label in names.labels), top)
    key_top = bottom
    if plan.metre_pt is not None:
        key_top -= SCALE_BAR_ROW_PT
    if names.key:
        key_top -= KEY_ROW_PT
    key_rows = math.ceil(len(names.key) / KEY_COLUMNS)
    return Levels(top, bottom, key_top, height_pt=top - key_top + KEY_ROW_PT * key_rows)


def _fitted(network: Network, size: Size, names: Sequence[str]) -> Plan:
    """As large as leaves room for the names. A schematic runs down the page, so that names lie beside it."""
    layout = layout_of(network)
    turn = 1 if layout.is_geographic else -1j
    places_m = np.array([turn * complex(*point) for point in layout.places.values()])
    side_pt = min(float(np.median([width_pt(name, SIZE_PT) for name in names])) + 20, 0.22 * size.width)
    end_pt = min(END_ROOM_PT, 0.2 * size.height)
    metre_pt = 1 / max(
        np.ptp(places_m.real) / (size.width - 2 * side_pt), np.ptp(places_m.imag) / (size.height - 2 * end_pt)
    )
    middle_m = complex(places_m.real.min() + places_m.real.max(), places_m.imag.min() + places_m.imag.max()) / 2
    places = (places_m - middle_m) * metre_pt + complex(*size) / 2
    by_station = dict(zip(layout.places, places.tolist(), strict=True))
    return Plan(Box(0, 0, *size), by_station, metre_pt if layout.is_geographic else None)


def _equipment(scenario: Scenario, plan: Plan) -> dict[str, list[complex]]:
    network, supply = scenario.network, scenario.supply

    def place_of(site: Site) -> complex:
        """One beyond a terminus is shown at the terminus."""
        here = plan.places[site.station]
        if not site.offset_m:
            return here
        length_m = network.length_m((site.station, site.towards))
        return here + (plan.places[site.towards] - here) * site.offset_m / length_m

    return {
        "depot": [plan.places[station.id] for station in network.stations.values() if station.depot],
        "store": [place_of(store.site) for store in supply.wayside],
        "substation": [place_of(substation.site) for substation in supply.substations],
    }


def _placed_names(network: Network, plan: Plan, names: dict[str, str], equipment: list[complex]) -> Names:
    """Names that find no room are moved to the front of the order, and all are placed again.

    If some still fail after a few such orders, those get numbers. The numbers are placed first, and so on until no
    more names fail. A dash in the key marks a station that has no room even for its number.
    """
    track_dots = [dot for near, far in network.graph.edges for dot in dots_along(plan.places[near], plan.places[far])]
    texts = {station: wrapped(name, LONGEST_NAME_PT, SIZE_PT) for station, name in names.items()}

    def attempt(order: list[str], numbers: dict[str, str]) -> Attempt:
        sheet, chosen = Sheet(plan.frame, track_dots, [*plan.places.values(), *equipment]), texts | numbers
        labels = {station: label for station in order if (label := sheet.add(chosen[station], plan.places[station]))}
        return Attempt(labels, [station for station in order if station not in labels])

    attempts = [attempt(crowded_first(plan.places), {})]
    while attempts[-1].failed and len(attempts) < MOST_ORDERS:
        attempts.append(attempt([*attempts[-1].failed, *attempts[-1].labels], {}))
    best = min(attempts, key=lambda each: len(each.failed))
    numbers: dict[str, str] = {}
    while any(station not in numbers for station in best.failed):
        numbered = [station for station in names if station in numbers or station in best.failed]
        numbers = {station: str(number) for number, station in enumerate(numbered, start=1)}
        best = attempt([*numbered, *(station for station in best.labels if station not in numbers)], numbers)
    key = [f"{number if station in best.labels else '–'} {names[station]}" for station, number in numbers.items()]
    return Names(list(best.labels.values()), key)


def _segments(ends: Sequence[tuple[complex, complex]]) -> list[list[tuple[float, float]]]:
    return [[(at.real, at.imag) for at in pair] for pair in ends]


def _draw_tracks(ax: Axes, network: Network, plan: Plan, words: Words) -> dict[str, Any]:
    """Gives the legend's entries."""
    entries: dict[str, Any] = {}
    for kind, widths_pt in TRACK_WIDTHS_PT.items():
        ends = [(plan.places[each.start], plan.places[each.end]) for each in network.sections if each.tracks == kind]
        if not ends:
            continue
        strokes = []
        for layer, stroke_pt in enumerate(widths_pt):
            style: dict[str, Any] = {"color": "white" if layer % 2 else BLUE, "linewidth": stroke_pt}
            ax.add_collection(LineCollection(_segments(ends), zorder=1, **style), autolim=False)
            strokes.append(Line2D([], [], **style))
        if kind == ONE_WAY:
            strokes.append(Line2D([], [], marker=">", color=BLUE, markersize=4))
            for start, end in ends:
                arrow = MarkerStyle(">", transform=Affine2D().rotate(np.angle(end - start)))
                _draw_symbols(ax, [(start + end) / 2], {"marker": arrow, "color": BLUE, "markersize": 4})
        entries[words(f"track.{kind}")] = tuple(strokes)
    return entries


def _draw_symbols(ax: Axes, places: list[complex], style: dict[str, Any]) -> Line2D:
    (symbols,) = ax.plot(np.real(places), np.imag(places), linestyle="", markeredgewidth=0.8, **style)
    return symbols


def _draw_names(ax: Axes, labels: list[Label]) -> None:
    leaders = [(label.station, label.start) for label in labels]
    ax.add_collection(LineCollection(_segments(leaders), color=GREY, linewidth=0.5, zorder=0.5), autolim=False)
    for label in labels:
        align = "left" if label.direction in (RIGHT, UPWARDS) else "right"
        is_upright = label.direction in (UPWARDS, DOWNWARDS)
        write(ax, label.text, (label.start.real, label.start.imag), ax.transData, SIZE_PT, align, is_upright)


def _draw_scale(ax: Axes, metre_pt: float, y: float, words: Words) -> None:
    """A bar of a round length."""
    most_m = LONGEST_SCALE_BAR_PT / metre_pt
    power_m = 10.0 ** math.floor(math.log10(most_m))
    length_m = max(factor * power_m for factor in (1, 2, 5) if factor * power_m <= most_m)
    ax.plot([2, 2 + length_m * metre_pt], [y, y], color=INK, linewidth=1, marker="|", clip_on=False)
    length = f"{words.number(length_m / KILO)} km" if length_m >= KILO else f"{words.amount(length_m)} m"
    write(ax, length, (8 + length_m * metre_pt, y), ax.transData, SIZE_PT, "left")


def _draw_key(ax: Axes, key: list[str], top: float, whole_width_pt: float) -> None:
    rows, column_pt = math.ceil(len(key) / KEY_COLUMNS), whole_width_pt / KEY_COLUMNS
    for index, line in enumerate(key):
        column, row = divmod(index, rows)
        at = (column * column_pt, top - (row + 0.5) * KEY_ROW_PT)
        write(ax, shortened(line, column_pt - 6, SIZE_PT), at, ax.transData, SIZE_PT, "left")
