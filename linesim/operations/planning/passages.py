"""When a planned trip is on each track of its route, and in each stretch of single track.

A stretch is the single track between two places where opposing trains can pass. It may have stations within it.
"""

from typing import NamedTuple

from linesim.model.network import SINGLE, Network, Track
from linesim.model.timetable import Trip
from linesim.operations.planning.patterns import Plans


class Passage(NamedTuple):
    """A train's times at the two stations of one track. Where it does not stop, arrival and departure are one time."""

    track: Track
    origin_arrival_s: float
    origin_departure_s: float
    destination_arrival_s: float
    destination_departure_s: float


class StretchPassage(NamedTuple):
    """A train's way through one stretch of single track."""

    tracks: tuple[Track, ...]
    enters_s: float
    leaves_s: float

    @property
    def origin(self) -> str:
        return self.tracks[0].origin

    @property
    def destination(self) -> str:
        return self.tracks[-1].destination


def passages_of(trip_plans: Plans, trip: Trip) -> list[Passage]:
    times, all_tracks = trip_plans.station_times(trip), trip_plans.scenario.network.tracks
    arrivals_s, departures_s = times.arrivals_s, times.departures_s
    tracks = [all_tracks[index] for index in trip_plans.pattern_of(trip).route.tracks]
    return list(map(Passage, tracks, arrivals_s, departures_s, arrivals_s[1:], departures_s[1:]))


def stretch_passages(network: Network, passages: list[Passage]) -> list[StretchPassage]:
    """The stretches of single track among one trip's passages, in order."""
    stretches: list[StretchPassage] = []
    is_within_stretch = False
    for passage in passages:
        track = passage.track
        if track.section.tracks != SINGLE:
            is_within_stretch = False
            continue
        so_far = stretches.pop() if is_within_stretch else StretchPassage((), passage.origin_departure_s, 0.0)
        stretches.append(StretchPassage((*so_far.tracks, track), so_far.enters_s, passage.destination_arrival_s))
        is_within_stretch = not network.is_passing_place(track.destination)
    return stretches
