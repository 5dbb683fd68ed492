"""Driving rules, disturbances and passengers, from the scenario's keys."""

from itertools import pairwise
from pathlib import Path

from linesim.errors import InputError, suggestion
from linesim.inputs.columns import DEMAND
from linesim.inputs.findings import Findings
from linesim.inputs.headway_plan import period_of
from linesim.inputs.names import StationNames
from linesim.inputs.scenario_schema import DisturbanceKeys, DrivingKeys, HoldKeys, PassengerKeys, SpeedLimitKeys
from linesim.inputs.supply_keys import Place, span_s
from linesim.inputs.tables import Row, read_table
from linesim.inputs.values import as_time_s
from linesim.model.network import Lane, Network
from linesim.model.scenario import Demand, Disturbances, Driving, DrivingRule, Hold, Passengers, TemporaryLimit
from linesim.model.section import Zone, clipped
from linesim.model.timetable import Timetable
from linesim.units import KMH


def _lanes(network: Network, names: StationNames, origin: str | None, destination: str | None) -> list[Lane]:
    if origin is None or destination is None or names.id_of(origin) == names.id_of(destination):
        raise InputError("'from' and 'to' must name two stations")
    return list(pairwise(network.path(names.id_of(origin), names.id_of(destination))))


def driving_of(keys: DrivingKeys, network: Network, place: Place, findings: Findings) -> Driving:
    names = StationNames(network.stations.values())
    rules = []
    for index, rule in enumerate(keys.rules):
        with findings.caught(place(f"driving.rules.{index}")):
            lanes = _lanes(network, names, rule.origin, rule.to) if rule.origin or rule.to else []
            lanes += [lane[::-1] for lane in lanes if rule.both_ways]
            rules.append(DrivingRule(rule.strategy, tuple(lanes), *span_s(rule)))
    return Driving(keys.strategy, keys.regen_credit, keys.service_braking_mps2, tuple(rules))


def disturbances_of(
    keys: DisturbanceKeys, network: Network, timetable: Timetable, place: Place, findings: Findings
) -> Disturbances:
    names = StationNames(network.stations.values())
    holds: list[Hold] = []
    limits: list[TemporaryLimit] = []
    for index, hold in enumerate(keys.holds):
        with findings.caught(place(f"disturbances.holds.{index}")):
            station, towards = names.id_of(hold.station), hold.towards and names.id_of(hold.towards)
            if timetable:
                holds.append(Hold(_held_trip(hold, station, towards, timetable), station, hold.duration_s))
    for index, limit in enumerate(keys.speed_limits):
        with findings.caught(place(f"disturbances.speed_limits.{index}")):
            limits += _limits(limit, network, _lanes(network, names, limit.origin, limit.to))
    return Disturbances(keys.dwell_sd_s, keys.min_dwell_s, tuple(holds), tuple(limits))


def _held_trip(hold: HoldKeys, station: str, towards: str | None, timetable: Timetable) -> str:
    if (hold.at is None) == (hold.trip is None):
        raise InputError("give either 'at' or 'trip'")
    leaving = {
        trip.id: trip.departures_s[trip.stations.index(station)]
        for trip in timetable
        if station in trip.stations[:-1]
        and (not towards or towards in trip.stations[trip.stations.index(station) + 1 :])
    }
    if hold.trip is not None:
        if hold.trip not in leaving:
            raise InputError(f"no trip '{hold.trip}' leaves '{station}'{suggestion(hold.trip, leaving)}")
        return hold.trip
    later = [trip for trip, time_s in leaving.items() if time_s >= as_time_s(hold.at or "")]
    if not later:
        raise InputError(f"no such trip leaves '{station}' at or after {hold.at}")
    return min(later, key=leaving.__getitem__)


def _limits(keys: SpeedLimitKeys, network: Network, lanes: list[Lane]) -> list[TemporaryLimit]:
    total_m = sum(map(network.length_m, lanes))
    end_m = keys.end_m or total_m
    if not keys.start_m < end_m <= total_m:
        raise InputError(f"start_m and end_m must rise, within the {total_m:g} m from 'from' to 'to'")
    limits, at_m = [], 0.0
    for lane in lanes:
        length_m = network.length_m(lane)
        for zone in clipped([Zone(keys.start_m - at_m, end_m - at_m, keys.speed_limit_kmh * KMH)], 0.0, length_m):
            limits.append(TemporaryLimit(lane, zone, *span_s(keys)))
            if keys.both_ways:
                mirrored = Zone(length_m - zone.end_m, length_m - zone.start_m, zone.value)
                limits.append(TemporaryLimit(lane[::-1], mirrored, *span_s(keys)))
        at_m += length_m
    return limits


def passengers_of(keys: PassengerKeys, network: Network, findings: Findings) -> Passengers:
    names = StationNames(network.stations.values())
    found: list[tuple[Demand, Row]] = []
    rows = read_table(Path(keys.demand), DEMAND, findings)
    if not rows:
        raise InputError(f"{keys.demand}: the table has a header and no rows")
    for row in rows:
        station, destination = names.in_row(row, "station", findings), names.in_row(row, "to", findings)
        if station is not None and station == destination:
            findings.add(f"{row.place('to')}: passengers cannot travel from '{station}' to itself")
        elif station is not None and row.sound:
            with findings.caught():
                found.append((Demand(station, *period_of(row), row["passengers"] * keys.scale, destination), row))
    found.sort(key=lambda entry: (entry[0].station, entry[0].destination or "", entry[0].start_s))
    for (before, first), (after, row) in pairwise(found):
        if (before.station, before.destination) == (after.station, after.destination) and after.start_s < before.end_s:
            findings.add(f"{row.place('start')}: this period overlaps that of row {first.number}")
    return Passengers(tuple(demand for demand, _ in found), keys.door_time_s, keys.flow_per_s)
