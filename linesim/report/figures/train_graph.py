"""Train graphs, which draw each trip against the clock: as it was planned, and as it ran.

A trip is drawn hop by hop. Its line breaks where it leaves the part of the network that is drawn, and where it turns.
"""

import math
from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from linesim.arrays import Floats
from linesim.model.network import DOWN, UP, Network
from linesim.model.scenario import Scenario
from linesim.model.timetable import Timetable
from linesim.report.figures.strip import Strip, part_by_part, parts_of
from linesim.report.figures.style import INK, TRACK_COLOURS, clock_axis, direction_label, legend, styled
from linesim.report.words import Words
from linesim.results.result import Result
from linesim.units import HOUR_S, MINUTE_S

QUARTER_HOUR_S = 15 * MINUTE_S
NEARLY_BUSIEST = 0.95  # of the most departures in any hour
LONGEST_CLOSE_UP_S = 3 * HOUR_S
MOST_TRIPS_IN_A_GRAPH, MOST_GRAPHS_OF_A_DAY = 250, 6  # more trips in one graph merge into a block of colour
TRIPS_AT_ONE_POINT = 110  # with more trips in a graph, its lines get thinner
THINNEST_PT, THICKEST_PT = 0.2, 1.0
EMPTY = "empty"
PLAN_COLOUR = "#c9ced6"
GAP = (np.nan, np.nan)  # a point at which matplotlib breaks a line


class Passage(NamedTuple):
    """A train's way from one stop to the next."""

    trip: str
    origin: str
    destination: str
    departure_s: float
    arrival_s: float
    is_empty: bool = False


class Span(NamedTuple):
    start_s: float
    end_s: float


class Hours(NamedTuple):
    """An hour starts at each quarter hour of the day, so the hours overlap."""

    start_s: Floats
    departures: Floats
    delay_s: Floats  # the sum over the departures


class Stroke(NamedTuple):
    """One hop of a passage. Its ends are given as shares of the passage's time, and as rows of the strip."""

    direction: str
    start_share: float
    end_share: float
    start_y: float
    end_y: float


@styled()
def time_distance(
    result: Result,
    ax: Axes | None = None,
    *,
    start_s: float | None = None,
    end_s: float | None = None,
    part: int | None = None,
    lang: str = "en",
) -> Axes:
    """Draw each train from stop to stop against the clock. A span of three hours or less shows the plan too.

    Parameters
    ----------
    result : Result
        A simulated day.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.
    start_s, end_s : float, optional
        The span to draw, in seconds after the midnight that starts the service day. By default, the whole service.
    part : int, optional
        The one part of the line to draw. Part 0 is the main line, and the branches follow. A line that is too long for
        a page has more parts. By default all are drawn, one below the other.
    lang : {"en", "vi"}, default "en"
        The language of the labels.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from linesim.report.figures.sample import sample_day
    >>> ax = time_distance(sample_day(), start_s=5.5 * 3600, end_s=6 * 3600)
    >>> [float(time_s) / 3600 for time_s in ax.get_xlim()]
    [5.5, 6.0]
    """
    words, network, trips = Words(lang), result.scenario.network, result.trips
    span = Span(
        trips["departure_s"].min() if start_s is None else start_s, trips["arrival_s"].max() if end_s is None else end_s
    )
    strip = Strip(network, part)
    ax, handles = strip.axes(ax), {}
    if span.end_s - span.start_s <= LONGEST_CLOSE_UP_S:
        for points in _lines(_passages(result, span, "planned_"), network, strip).values():
            (handles[words("label.planned")],) = ax.plot(*points, color=PLAN_COLOUR, linewidth=2.6)
    handles |= _draw_trips(ax, _passages(result, span), network, strip, words)
    clock_axis(ax, words, *span, 6)
    legend(ax, handles)
    return ax


@styled()
def peak_hour(result: Result, ax: Axes | None = None, *, part: int | None = None, lang: str = "en") -> Axes:
    """Draw the time-distance diagram of the busiest hour, as planned and as run.

    Parameters
    ----------
    result : Result
        A simulated day.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.
    part : int, optional
        The one part of the line to draw. Part 0 is the main line, and the branches follow. A line that is too long for
        a page has more parts. By default all are drawn, one below the other.
    lang : {"en", "vi"}, default "en"
        The language of the labels.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from linesim.report.figures.sample import sample_day
    >>> start_s, end_s = peak_hour(sample_day()).get_xlim()
    >>> float(end_s - start_s)
    3600.0
    """
    start_s = busiest_hour_s(result)
    return time_distance(result, ax, start_s=start_s, end_s=start_s + HOUR_S, part=part, lang=lang)


def day_graphs(result: Result, words: Words) -> list[Axes]:
    """Every train as it ran."""
    span = Span(result.trips["departure_s"].min(), result.trips["arrival_s"].max())
    if span.end_s - span.start_s <= LONGEST_CLOSE_UP_S:
        return part_by_part(time_distance, result, lang=words.lang)
    return _graphs(_passages(result, span), result.scenario.network, span, words)


def planned_graphs(scenario: Scenario, span: Span, words: Words) -> list[Axes]:
    """The timetable as it was read."""
    passages = [
        Passage(trip.id, *ends, trip.departures_s[stop], trip.arrivals_s[stop + 1])
        for trip in scenario.timetable
        if trip.start_s < span.end_s and trip.end_s > span.start_s
        for stop, ends in enumerate(pairwise(trip.stations))
    ]
    return _graphs(passages, scenario.network, span, words)


@styled()
def _graphs(passages: list[Passage], network: Network, whole: Span, words: Words) -> list[Axes]:
    """A figure for each part of the line. A busy part gets several in a row, so that single trains can be seen."""
    graphs = []
    for part in range(len(parts_of(network))):
        strip = Strip(network, part)
        strokes = _strokes_by_ends(passages, network, strip)
        here = [each for each in passages if strokes[each.origin, each.destination]]
        for span in _equal_spans(whole, len({each.trip for each in here})):
            ax = strip.axes(None)
            trips = {each.trip for each in here if each.departure_s < span.end_s and each.arrival_s > span.start_s}
            legend(ax, _draw_trips(ax, [each for each in here if each.trip in trips], network, strip, words))
            clock_axis(ax, words, *span, 6)
            graphs.append(ax)
    return graphs


def _equal_spans(whole: Span, trips: int) -> list[Span]:
    count = min(max(math.ceil(trips / MOST_TRIPS_IN_A_GRAPH), 1), MOST_GRAPHS_OF_A_DAY)
    return [Span(*ends) for ends in pairwise(np.linspace(*whole, count + 1).tolist())]


def busiest_planned_hour(timetable: Timetable) -> Span:
    """The clock hour in which the most trips start."""
    trips_by_hour = Counter(trip.start_s // HOUR_S for trip in timetable)
    hour = max(trips_by_hour, key=trips_by_hour.__getitem__)
    return Span(hour * HOUR_S, (hour + 1) * HOUR_S)


def busiest_hour_s(result: Result) -> float:
    """The start of the hour with the most departures.

    Many hours are often about equally busy. Of those, the one with the most delay is taken.
    """
    hours = _hours(result)
    is_busy = hours.departures >= NEARLY_BUSIEST * hours.departures.max()
    score = np.where(is_busy, hours.delay_s + 1, 0).round()  # a busy hour with no delay still beats a quiet one
    return float(hours.start_s[score.argmax()])


def worst_hour_s(result: Result) -> float:
    """The start of the hour with the most delay."""
    hours = _hours(result)
    return float(hours.start_s[hours.delay_s.argmax()])


def _hours(result: Result) -> Hours:
    stops = result.stops
    quarters = (stops["departure_s"] // QUARTER_HOUR_S).to_numpy().astype(int)
    late_s = (stops["departure_s"] - stops["planned_departure_s"]).clip(lower=0).to_numpy()

    def by_hour(weights: Floats | None) -> Floats:
        by_quarter = np.bincount(quarters - quarters.min(), weights)
        return np.convolve(by_quarter, np.ones(4))[3:]  # each quarter and the three after it

    start_s = QUARTER_HOUR_S * np.arange(quarters.min(), quarters.max() + 1, dtype=float)
    return Hours(start_s, departures=by_hour(None), delay_s=by_hour(late_s))


def _passages(result: Result, span: Span, prefix: str = "") -> list[Passage]:
    """Those of the trips that are under way in the span. With the prefix "planned_", they have the planned times."""
    stops, trips = result.stops, result.trips
    times_s = stops.groupby("trip", sort=False)[f"{prefix}departure_s"]
    stops = stops[(times_s.transform("max") >= span.start_s) & (times_s.transform("min") <= span.end_s)]
    trip, station = stops["trip"].tolist(), stops["station"].tolist()
    departure_s, arrival_s = stops[f"{prefix}departure_s"].tolist(), stops[f"{prefix}arrival_s"].tolist()
    empty_runs = set(trips.loc[trips["kind"] == EMPTY, "trip"])
    return [
        Passage(trip[at], station[at], station[at + 1], departure_s[at], arrival_s[at + 1], trip[at] in empty_runs)
        for at in range(len(stops) - 1)
        if trip[at] == trip[at + 1]
    ]


def _strokes(origin: str, destination: str, network: Network, strip: Strip) -> list[Stroke]:
    """The hops between two stops that the strip shows. The train is taken to pass them at a steady speed."""
    hops = list(pairwise(network.path(origin, destination)))
    along_m = np.cumsum([0.0, *map(network.length_m, hops)])
    return [
        Stroke(network.track_of[hop].direction, *shares, *strip.hop_y[hop])
        for hop, shares in zip(hops, pairwise((along_m / along_m[-1]).tolist()), strict=True)
        if hop in strip.hop_y
    ]


def _strokes_by_ends(passages: list[Passage], network: Network, strip: Strip) -> dict[tuple[str, str], list[Stroke]]:
    return {ends: _strokes(*ends, network, strip) for ends in {(each.origin, each.destination) for each in passages}}


def _lines(passages: list[Passage], network: Network, strip: Strip) -> dict[str, Floats]:
    """Times and rows for the trips of each direction, and for the empty runs."""
    strokes = _strokes_by_ends(passages, network, strip)
    points: dict[str, list[tuple[float, float]]] = defaultdict(list)
    line_end = None  # the trip, kind and row of the last point
    for passage in passages:
        running_s = passage.arrival_s - passage.departure_s
        ends = (passage.origin, passage.destination)
        for stroke in strokes[ends]:
            kind = EMPTY if passage.is_empty else stroke.direction
            if line_end != (passage.trip, kind, stroke.start_y):
                points[kind].append(GAP)
            points[kind].append((passage.departure_s + stroke.start_share * running_s, stroke.start_y))
            points[kind].append((passage.departure_s + stroke.end_share * running_s, stroke.end_y))
            line_end = (passage.trip, kind, stroke.end_y)
        if not strokes[ends]:
            line_end = None
    return {kind: np.array(points[kind]).T for kind in (UP, DOWN, EMPTY) if kind in points}


def _draw_trips(ax: Axes, passages: list[Passage], network: Network, strip: Strip, words: Words) -> dict[str, Line2D]:
    """Gives the legend's entries."""
    trips = len({passage.trip for passage in passages})
    width_pt = min(max(TRIPS_AT_ONE_POINT / max(trips, 1), THINNEST_PT), THICKEST_PT)
    handles = {}
    for kind, points in _lines(passages, network, strip).items():
        colour = TRACK_COLOURS.get(kind, INK)
        ax.plot(*points, color=colour, linewidth=width_pt)
        handles[direction_label(network, kind, words)] = Line2D([], [], color=colour)
    return handles
