"""Where the names on a map go, so that none covers a track, a symbol or another name.

The most crowded station chooses first. It tries boxes around itself, from the best to the worst: near before far, and
flat before upright. It takes the first box that is free. A leader, which is a thin line, joins the box to its station.
All lengths are in points, and a place is a complex number, x + iy.
"""

import cmath
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from linesim.report.figures.lettering import height_pt, width_pt

SIZE_PT = 7.5
REACHES_PT = (8.0, 13.0, 20.0, 30.0, 42.0, 56.0, 72.0, 90.0)  # from a station's centre to its label
TRACK_CLEAR_PT, SYMBOL_CLEAR_PT, LABEL_CLEAR_PT = 3.5, 5.0, 0.5  # the room around each thing
DOT_STEP_PT = 2.5  # tracks and leaders stand in the way as rows of dots
CROWD_PT = 30.0  # the stations within about this distance make a station crowded
# What makes a box worse, each as the length of leader that is equally bad.
UPRIGHT_COST_PT, SLANT_COST_PT, LEFT_COST_PT, CROSSING_COST_PT = 16.0, 5.0, 0.5, 25.0
RIGHT, LEFT, UPWARDS, DOWNWARDS = 1, -1, 1j, -1j  # a multiplication by one of these turns a step that way


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float


class Spot(NamedTuple):
    """A way to set a label beside its station."""

    offset: complex  # from the station to the middle of the label's nearer end
    direction: complex  # in which the label goes on from there
    cost_pt: float


class Label(NamedTuple):
    text: str
    station: complex
    start: complex  # the middle of its end that is nearer to the station
    direction: complex
    box: Box


def _spots() -> list[Spot]:
    """From the best to the worst."""
    spots = []
    for direction in (RIGHT, LEFT, UPWARDS, DOWNWARDS):
        upright_pt = UPRIGHT_COST_PT if direction in (UPWARDS, DOWNWARDS) else 0.0
        left_pt = LEFT_COST_PT if direction in (LEFT, DOWNWARDS) else 0.0
        for reach_pt in REACHES_PT:
            for slant_deg in (0, 20, -20, 40, -40, 60, -60, 80, -80):
                slant = math.radians(slant_deg)
                cost_pt = reach_pt + SLANT_COST_PT * abs(slant) + upright_pt + left_pt
                spots.append(Spot(direction * cmath.rect(reach_pt, slant), complex(direction), cost_pt))
    return sorted(spots, key=lambda spot: spot.cost_pt)


SPOTS = _spots()
OFFSETS, DIRECTIONS, COSTS_PT = (np.array(column) for column in zip(*SPOTS, strict=True))


def dots_along(start: complex, end: complex) -> np.ndarray:
    return np.linspace(start, end, 2 + int(abs(end - start) / DOT_STEP_PT))


def _around(places: Iterable[complex], clear_pt: float) -> np.ndarray:
    """A square box about each place."""
    at = np.array(list(places), dtype=complex)
    return np.column_stack([at.real - clear_pt, at.imag - clear_pt, at.real + clear_pt, at.imag + clear_pt])


def _meet(boxes: np.ndarray, others: np.ndarray) -> np.ndarray:
    """For each of the boxes, whether it overlaps any of the others. A row holds the four edges of a `Box`."""
    if len(boxes):  # most others are far from all the boxes, so they are dropped first
        whole = Box(*boxes[:, :2].min(axis=0), *boxes[:, 2:].max(axis=0))
        others = others[_overlap(whole, others.T)]
    each_pair = _overlap(boxes.T[:, :, None], others.T)
    return np.asarray(each_pair.any(axis=1))


def _overlap(edges: Box | np.ndarray, other_edges: np.ndarray) -> np.ndarray:
    """Each edge may be an array, and numpy broadcasts them."""
    left, bottom, right, top = edges
    other_left, other_bottom, other_right, other_top = other_edges
    return np.asarray((left < other_right) & (right > other_left) & (bottom < other_top) & (top > other_bottom))


def _boxes_of(text: str, starts: np.ndarray) -> np.ndarray:
    """The box that the text would take in each of the SPOTS."""
    half_across = 1j * DIRECTIONS * (height_pt(text, SIZE_PT) / 2 + LABEL_CLEAR_PT)
    corners = np.array([starts - half_across, starts + DIRECTIONS * width_pt(text, SIZE_PT) + half_across])
    return np.column_stack([corners.real.min(0), corners.imag.min(0), corners.real.max(0), corners.imag.max(0)])


class Sheet:
    """A map's frame, and all that is drawn in it so far."""

    def __init__(self, frame: Box, track_dots: Sequence[complex], symbols: Sequence[complex]) -> None:
        self._frame = frame
        self._taken = np.vstack([_around(track_dots, TRACK_CLEAR_PT), _around(symbols, SYMBOL_CLEAR_PT)])
        self._lines = _around(track_dots, 1.5)  # a leader avoids these if it can
        self._labels = np.empty((0, 4))  # and these always

    def add(self, text: str, station: complex) -> Label | None:
        """It is None if no box near the station is free."""
        starts = station + OFFSETS
        boxes = _boxes_of(text, starts)
        is_free = self._are_inside(boxes) & ~_meet(boxes, self._taken)
        best = self._cheapest(np.flatnonzero(is_free).tolist(), station, starts)
        if best is None:
            return None
        label = Label(text, station, complex(starts[best]), complex(DIRECTIONS[best]), Box(*boxes[best].tolist()))
        leader = _around(dots_along(station, label.start), 1.3)
        self._taken = np.vstack([self._taken, label.box, leader])
        self._lines = np.vstack([self._lines, leader])
        self._labels = np.vstack([self._labels, label.box])
        return label

    def _are_inside(self, boxes: np.ndarray) -> np.ndarray:
        left, bottom, right, top = boxes.T
        frame = self._frame
        return np.asarray((left >= frame.left) & (bottom >= frame.bottom) & (right <= frame.right) & (top <= frame.top))

    def _cheapest(self, spots: list[int], station: complex, starts: np.ndarray) -> int | None:
        """The spot that costs least together with its leader. The spots are indices of SPOTS, in rising order."""
        best, least_pt = None, math.inf
        for spot in spots:
            if COSTS_PT[spot] >= least_pt:
                break  # every later spot costs at least as much, even before its leader
            cost_pt = COSTS_PT[spot] + self._leader_cost_pt(station, starts[spot])
            if cost_pt < least_pt:
                best, least_pt = spot, cost_pt
        return best

    def _leader_cost_pt(self, station: complex, start: complex) -> float:
        dots = dots_along(station, start)
        leader = _around(dots[np.abs(dots - station) > SYMBOL_CLEAR_PT], 1.0)
        if _meet(leader, self._labels).any():
            return math.inf
        return CROSSING_COST_PT if _meet(leader, self._lines).any() else 0.0


def crowded_first(places: Mapping[str, complex]) -> list[str]:
    """A station's crowding is the sum of a bell curve over its distances to all stations."""
    at = np.array(list(places.values()))
    crowding = np.exp(-((np.abs(at[:, None] - at) / CROWD_PT) ** 2)).sum(axis=1)
    stations = list(places)
    return [stations[index] for index in np.argsort(-crowding.round(1), kind="stable")]
