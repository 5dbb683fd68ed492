"""What a train does along its route. Operations writes these, and the supply reads them."""

import math
from collections.abc import Container
from dataclasses import dataclass
from itertools import accumulate, pairwise

from linesim.driving import kinematics
from linesim.driving.profile import Profile
from linesim.model.network import Hop, Network, Path
from linesim.model.train import Train


@dataclass(frozen=True, eq=False)
class Route:
    path: Path
    tracks: tuple[int, ...]  # indices into Network.tracks
    stations_m: tuple[float, ...]  # of each station of the path, from the first


def route_along(network: Network, path: Path, fast_hops: Container[Hop] = ()) -> Route:
    """On quadruple track it uses the slow track, except on `fast_hops`."""
    hops = list(pairwise(path))
    indices = tuple((network.fast_track_of if hop in fast_hops else network.track_of)[hop].index for hop in hops)
    return Route(path, indices, tuple(accumulate(map(network.length_m, hops), initial=0.0)))


@dataclass(slots=True)
class Movement:
    """From `start_s` a vehicle follows a profile, whose positions count from `origin_m` on the route, and then stands.

    With no profile it only stands. The line feeds it until `end_s`, which may cut the profile short.
    """

    vehicle: int
    train: Train  # the vehicle's stock
    route: Route
    origin_m: float
    profile: Profile | None
    start_s: float
    end_s: float = math.inf
    is_stabled: bool = False  # it is parked off the running line, and draws only its stabled power

    def state_at(self, time_s: float) -> tuple[float, float]:
        """Position on the route, and speed. Trains behind ask very often, so this calls the kernel directly."""
        profile = self.profile
        if profile is None:
            return self.origin_m, 0.0
        elapsed_s = float(time_s - self.start_s)
        position_m, speed_mps = kinematics.state_at(profile.position_m, profile.speed_mps, profile.time_s, elapsed_s)
        return self.origin_m + position_m, speed_mps

    def reaches(self, position_m: float) -> float:
        """When the head will be at a position on the route; infinite if this movement stops over a millimetre short."""
        if self.profile is None or position_m - self.origin_m > self.profile.position_m.item(-1) + 1e-3:
            return math.inf
        return self.start_s + self.profile.time_at(position_m - self.origin_m)
