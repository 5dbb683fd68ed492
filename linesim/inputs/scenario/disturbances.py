"""The keys of `[disturbances]`: dwell noise, holds and temporary speed limits.

A hold that is given by its time is tied to one trip here, so that the model knows only holds of named trips.
"""

import math

from linesim.errors import InputError, suggestion
from linesim.inputs.findings import Findings
from linesim.inputs.formats.times import as_time_s
from linesim.inputs.formats.toml_file import Name, Schema, Time, key
from linesim.inputs.network.station_names import StationNames
from linesim.inputs.scenario.common import Period, Place, hops_between
from linesim.inputs.timetable.service_day import ServiceDay, Span
from linesim.model.alignment import Zone, clipped
from linesim.model.network import Hop, Network
from linesim.model.scenario import Disturbances, Hold, TemporaryLimit
from linesim.model.timetable import Timetable
from linesim.units import KMH

ROUNDING_M = 1e-6  # a sum of lengths with decimals may fall just short of the true total


class HoldKeys(Schema):
    station: Name = key(..., "Where the train is held.")
    duration_s: float = key(..., "Added to its dwell.", ge=0, le=86_400)
    at: Time | None = key(None, "Holds the first trip that is due to leave at or after this time.")
    towards: Name | None = key(None, "With `at`, a station that the trip is bound for.")
    trip: Name | None = key(None, "Holds this trip, in place of `at`.")


class SpeedLimitKeys(Period):
    origin: Name = key(..., "With `to`, the stretch of line.", alias="from")
    to: Name = key(..., "See `from`.")
    speed_limit_kmh: float = key(..., "Binds runs that start within the period.", ge=1, le=600)
    start_m: float = key(0.0, "Where it starts, measured from `from`.", ge=0)
    end_m: float | None = key(None, "Where it ends; else at `to`.", gt=0)
    both_ways: bool = key(True, "Whether it applies in the other direction too.")


class DisturbanceKeys(Schema):
    dwell_sd_s: float = key(0.0, "Standard deviation of the normal noise added to each dwell.", ge=0, le=600)
    min_dwell_s: float = key(10.0, "Noise cuts no dwell below this.", ge=0, le=3600)
    holds: list[HoldKeys] = key([], "Trains held at a station.")
    speed_limits: list[SpeedLimitKeys] = key([], "Temporary speed limits.")


def disturbances_of(
    keys: DisturbanceKeys, network: Network, timetable: Timetable, day: ServiceDay, place: Place, findings: Findings
) -> Disturbances:
    """With an empty timetable, because its file is faulty, only the holds' stations are checked."""
    names = StationNames(network.stations.values())
    holds: list[Hold] = []
    for index, hold in enumerate(keys.holds):
        hold_place = place(f"disturbances.holds.{index}")
        with findings.caught(hold_place):
            station = names.id_of(hold.station)
            towards = names.id_of(hold.towards) if hold.towards else None
            if (hold.at is None) == (hold.trip is None):
                raise InputError("give either 'at' or 'trip'")
            if timetable:
                from_s = day.start_s(as_time_s(hold.at), hold_place, findings) if hold.at else -math.inf
                trip = _held_trip(hold, station, _departures_s(timetable, station, towards, from_s))
                holds.append(Hold(trip, station, hold.duration_s))

    limits: list[TemporaryLimit] = []
    for index, limit in enumerate(keys.speed_limits):
        limit_place = place(f"disturbances.speed_limits.{index}")
        with findings.caught(limit_place):
            hops = hops_between(network, names, limit.origin, limit.to)
            limits += _limits_by_hop(limit, network, hops, limit.on(day, limit_place, findings))
    return Disturbances(keys.dwell_sd_s, keys.min_dwell_s, tuple(holds), tuple(limits))


def _departures_s(timetable: Timetable, station: str, towards: str | None, from_s: float) -> dict[str, float]:
    """When each trip first leaves a station, if that is at or after `from_s` and it then goes on to `towards`."""
    departures_s: dict[str, float] = {}
    for trip in timetable:
        if station not in trip.stations[:-1]:
            continue
        index = trip.stations.index(station)
        if trip.departures_s[index] >= from_s and (towards is None or towards in trip.stations[index + 1 :]):
            departures_s[trip.id] = trip.departures_s[index]
    return departures_s


def _held_trip(hold: HoldKeys, station: str, departures_s: dict[str, float]) -> str:
    """The trip that the hold names, or else the first of those that leave."""
    if hold.trip is not None:
        if hold.trip not in departures_s:
            raise InputError(f"no trip '{hold.trip}' leaves '{station}'{suggestion(hold.trip, departures_s)}")
        return hold.trip
    if not departures_s:
        raise InputError(f"no such trip leaves '{station}' at or after {hold.at}")
    return min(departures_s, key=lambda trip: departures_s[trip])


def _limits_by_hop(keys: SpeedLimitKeys, network: Network, hops: list[Hop], span: Span) -> list[TemporaryLimit]:
    """Cut a limit at the stations that it spans. Each piece is measured from the start of its own hop."""
    total_m = sum(network.length_m(hop) for hop in hops)
    end_m = keys.end_m or total_m
    if not keys.start_m < end_m <= total_m + ROUNDING_M:
        raise InputError(f"start_m and end_m must rise, within the {total_m:g} m from 'from' to 'to'")
    limits = []
    hop_start_m = 0.0
    for origin, destination in hops:
        length_m = network.length_m((origin, destination))
        whole_limit = Zone(keys.start_m - hop_start_m, end_m - hop_start_m, keys.speed_limit_kmh * KMH)
        for zone in clipped([whole_limit], 0.0, length_m):
            limits.append(TemporaryLimit((origin, destination), zone, span.start_s, span.end_s))
            if keys.both_ways:
                mirrored = Zone(length_m - zone.end_m, length_m - zone.start_m, zone.value)
                limits.append(TemporaryLimit((destination, origin), mirrored, span.start_s, span.end_s))
        hop_start_m += length_m
    return limits
