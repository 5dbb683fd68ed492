"""The track between two stops, as a train meets it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

LONGEST_TRAIN_M = 1000.0


class Zone(NamedTuple):
    """A value that holds along a stretch of track."""

    start_m: float
    end_m: float
    value: float


def shifted(zones: Iterable[Zone], by_m: float) -> list[Zone]:
    return [Zone(start_m + by_m, end_m + by_m, value) for start_m, end_m, value in zones]


def clipped(zones: Iterable[Zone], start_m: float, end_m: float) -> tuple[Zone, ...]:
    return tuple(
        Zone(max(zone.start_m, start_m), min(zone.end_m, end_m), zone.value)
        for zone in zones
        if zone.end_m > start_m and zone.start_m < end_m
    )


@dataclass(frozen=True)
class Alignment:
    """Track in one direction, from 0 to `length_m`. Outside the zones it is level, straight, open and unlimited."""

    length_m: float
    gradients: tuple[Zone, ...] = ()  # metres of rise per metre
    speed_limits: tuple[Zone, ...] = ()  # m/s; those before 0 bind a train whose tail is still there
    curvatures: tuple[Zone, ...] = ()  # 1 / radius in metres
    name: str = field(default="the section", compare=False)
    air_factors: tuple[Zone, ...] = ()  # in tunnels: the air resistance over that in the open

    def reversed(self, name: str) -> "Alignment":
        def mirrored(zones: tuple[Zone, ...], sign: float = 1) -> tuple[Zone, ...]:
            return tuple(Zone(self.length_m - z.end_m, self.length_m - z.start_m, sign * z.value) for z in zones[::-1])

        return Alignment(
            self.length_m,
            gradients=mirrored(self.gradients, sign=-1),
            speed_limits=mirrored(self.speed_limits),
            curvatures=mirrored(self.curvatures),
            name=name,
            air_factors=mirrored(self.air_factors),
        )

    def altitude_m(self, position_m: float) -> float:
        """Height above the start."""
        return sum((z.end_m - z.start_m) * z.value for z in clipped(self.gradients, 0.0, position_m))


def joined(alignments: Sequence[Alignment], limits_behind: Iterable[Zone], name: str) -> Alignment:
    """Sections end to end, with the speed limits that lie behind the start of the first."""
    gradients: list[Zone] = []
    curvatures: list[Zone] = []
    air_factors: list[Zone] = []
    limits = list(limits_behind)
    at_m = 0.0
    for alignment in alignments:
        gradients += shifted(alignment.gradients, at_m)
        curvatures += shifted(alignment.curvatures, at_m)
        limits += shifted(alignment.speed_limits, at_m)
        air_factors += shifted(alignment.air_factors, at_m)
        at_m += alignment.length_m
    return Alignment(at_m, tuple(gradients), tuple(limits), tuple(curvatures), name, tuple(air_factors))
