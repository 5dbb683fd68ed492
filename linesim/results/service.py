"""How the trains ran: the tables of trips, stops, sections, delays and headways, and their summary.

All but the delays are built from one table with a row for each run, in which each trip's runs follow one another.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from linesim.arrays import Floats, Ints
from linesim.model.network import DOWN, Network
from linesim.model.timetable import Timetable
from linesim.operations.day import Day
from linesim.operations.passengers.crowds import PassengerTotals
from linesim.operations.records import DelayCause
from linesim.operations.regulation import ON_TIME_S
from linesim.results.columns import Column, Columns, Groups, numbers, rows_at, texts
from linesim.results.result import Result
from linesim.results.service_runs import runs_table
from linesim.results.service_stock import stock_name
from linesim.results.service_waits import random_wait_s
from linesim.units import KILO, KWH


class ServiceResults:
    def __init__(self, day: Day) -> None:
        self._day, self._network = day, day.scenario.network
        records = sorted(day.records.trips.values(), key=lambda record: (record.trip.start_s, record.trip.id))
        self._stock_names = texts(stock_name(day.scenario, record.trip.stock) for record in records)
        self._runs = runs = runs_table(records)
        runs["track"] = texts(track.direction for track in self._network.tracks)[runs["track_index"]]
        # Passengers take a train on either track of their direction, so headways are counted as if on the slow one.
        slow_tracks = [self._network.track_of[track.hop].index for track in self._network.tracks]
        runs["track_index"] = np.array(slow_tracks)[runs["track_index"]]
        runs["late_s"] = runs["arrival_s"] - runs["planned_arrival_s"]
        self._service = rows_at(runs, runs["in_service"])
        runs_per_trip = np.array([len(record.runs) for record in records])
        # The rows of each trip's last and first run.
        self._last: Ints = runs_per_trip.cumsum() - 1
        self._first: Ints = self._last - runs_per_trip + 1
        self._actual_gaps_s = self._gaps_s("departure_s")
        self.tables = {
            "trips": self._trips(),
            "stops": self._stops(),
            "sections": self._sections(),
            "delays": _delays(day.records.lost_s, self._network),
            "headways": self._headways(),
        }

    def _trips(self) -> Columns:
        runs, first, last = self._runs, self._first, self._last

        def total(column: str) -> Column:
            return np.add.reduceat(runs[column], first)

        start, end = rows_at(runs, first), rows_at(runs, last)
        return {
            "trip": start["trip"],
            "train": start["train"],
            "kind": texts("service" if in_service else "empty" for in_service in start["in_service"]),
            "from": start["origin"],
            "to": end["destination"],
            "departure_s": start["departure_s"],
            "arrival_s": end["arrival_s"],
            "traction_wheel_kwh": total("traction_wheel_j") / KWH,
            "braking_wheel_kwh": total("braking_wheel_j") / KWH,
            "distance_km": total("length_m") / KILO,
            "planned_departure_s": start["planned_departure_s"],
            "planned_arrival_s": end["planned_arrival_s"],
            "max_load_factor": np.maximum.reduceat(runs["load_factor"], first),
            "signal_checks": total("checks"),
            "unplanned_stops": total("unplanned_stops"),
            "stock": self._stock_names,
        }

    def _stops(self) -> Columns:
        """At a trip's ends, arrival and departure are one time."""
        runs, first, last = self._runs, self._first, self._last

        def leaving(column: str, at_end: str) -> Column:
            """A value from the run that leaves each stop. At a trip's last stop, it is `at_end` of the last run."""
            return np.insert(runs[column], last + 1, runs[at_end][last])

        def reaching(column: str, at_start: str) -> Column:
            """A value from the run that reaches each stop. At a trip's first stop, it is `at_start` of the first."""
            return np.insert(runs[column], first, runs[at_start][first])

        return {
            "trip": leaving("trip", "trip"),
            "train": leaving("train", "train"),
            "station": leaving("origin", "destination"),
            "planned_arrival_s": reaching("planned_arrival_s", "planned_departure_s"),
            "planned_departure_s": leaving("planned_departure_s", "planned_arrival_s"),
            "arrival_s": reaching("arrival_s", "departure_s"),
            "departure_s": leaving("departure_s", "arrival_s"),
        }

    def _sections(self) -> Columns:
        """Service runs between each pair of stops."""
        runs = self._service
        origins, destinations, tracks = runs["origin"].tolist(), runs["destination"].tolist(), runs["track"].tolist()
        sections = Groups(zip(origins, destinations, tracks, strict=True))
        first = rows_at(runs, sections.first_rows)
        table = {
            "from": first["origin"],
            "to": first["destination"],
            "track": first["track"],
            "length_m": sections.means(runs["length_m"]),
            "running_time_s": sections.means(runs["arrival_s"] - runs["departure_s"]),
            "load_factor": sections.means(runs["load_factor"]),
            "runs": sections.sizes,
            "traction_wheel_kwh": sections.sums(runs["traction_wheel_j"]) / KWH,
            "braking_wheel_kwh": sections.sums(runs["braking_wheel_j"]) / KWH,
        }
        table["kwh_per_run"] = table["traction_wheel_kwh"] / table["runs"]
        return _along_line(table, "from", self._network)

    def _headways(self) -> Columns:
        """Each gap between departures, against the planned gap in the same place in the order."""
        actual_gaps_s, planned_gaps_s = self._actual_gaps_s, self._gaps_s("planned_departure_s")
        ordered = np.sort(self._service["track_index"])
        track_of_gap = ordered[1:][ordered[1:] == ordered[:-1]]
        used, row_of_gap, gap_counts = np.unique(track_of_gap, return_inverse=True, return_counts=True)
        tracks = [self._network.tracks[index] for index in used]
        table = {
            "station": texts(track.origin for track in tracks),
            "towards": texts(track.destination for track in tracks),
            "track": texts(track.direction for track in tracks),
            "headways": gap_counts,
            "mean_planned_s": np.bincount(row_of_gap, planned_gaps_s) / gap_counts,
            "rms_error_s": np.sqrt(np.bincount(row_of_gap, (actual_gaps_s - planned_gaps_s) ** 2) / gap_counts),
        }
        return _along_line(table, "station", self._network)

    def _gaps_s(self, column: str) -> Floats:
        return _gaps_by_track_s(self._service[column], self._service["track_index"])

    def summary(self) -> dict[str, Any]:
        day, trips, late_s = self._day, self.tables["trips"], self._service["late_s"]
        is_punctual = late_s <= day.scenario.operations.punctual_within_s + ON_TIME_S
        service, empty = rows_at(trips, trips["kind"] == "service"), rows_at(trips, trips["kind"] == "empty")
        leaves_late_s = self._service["departure_s"] - self._service["planned_departure_s"]
        separation_m = day.records.least_separation_m
        return {
            "trips": len(service["trip"]),
            "empty_runs": len(empty["trip"]),
            "stations": len(self._network.stations),
            "trains": len(day.duties),
            "train_km": float(service["distance_km"].sum()),
            "empty_km": float(empty["distance_km"].sum()),
            "first_departure_s": float(service["departure_s"].min()),
            "last_arrival_s": float(service["arrival_s"].max()),
            "mean_journey_s": float((service["arrival_s"] - service["departure_s"]).mean()),
            "random_wait_s": random_wait_s(self._actual_gaps_s),
            "punctuality_pct": 100 * float(is_punctual.mean()),
            "mean_delay_s": round(float(np.maximum(late_s, 0).mean()), 3),
            "max_delay_s": round(max(float(late_s.max()), float(leaves_late_s.max()), 0.0), 3),
            "headway_error_s": round(_overall_error_s(self.tables["headways"]), 3),
            "signal_checks": int(trips["signal_checks"].sum()),
            "unplanned_stops": int(trips["unplanned_stops"].sum()),
            "min_separation_m": separation_m if np.isfinite(separation_m) else None,
            "shortest_headway_s": day.capacity.overall.headway_s,
            "shortest_headway_at": day.capacity.overall.station,
            "signalling_headway_s": day.capacity.line.headway_s,
        }


def _gaps_by_track_s(times_s: Floats, track_indices: Ints) -> Floats:
    """The gaps between successive times on each track, one track after another."""
    order = np.lexsort((times_s, track_indices))
    on_same_track = np.diff(track_indices[order]) == 0
    gaps_s: Floats = np.diff(times_s[order])[on_same_track]
    return gaps_s


def _overall_error_s(headways: Columns) -> float:
    """The root mean square error of all the day's headways."""
    if not len(headways["headways"]):
        return 0.0
    return math.sqrt(np.average(headways["rms_error_s"] ** 2, weights=headways["headways"]))


def _along_line(table: Columns, column: str, network: Network) -> Columns:
    """Up the line, and then down it, with the directions under the operator's names."""
    is_down = table["track"] == DOWN
    table = table | {"track": texts(map(network.direction_name, table["track"]))}
    position_m = numbers(network.position_m[station] for station in table[column])
    return rows_at(table, np.lexsort((np.where(is_down, -position_m, position_m), is_down)))


def _delays(lost_s: dict[DelayCause, float], network: Network) -> Columns:
    along_line = sorted(lost_s, key=lambda delay: (network.position_m[delay.station], delay.cause))
    return {
        "station": texts(delay.station for delay in along_line),
        "cause": texts(delay.cause for delay in along_line),
        "time_lost_s": numbers(lost_s[delay] for delay in along_line),
    }


def passenger_summary(totals: PassengerTotals, grid_kwh: float) -> dict[str, Any]:
    return {
        "demand": totals.demand,
        "carried": totals.carried,
        "left_behind": totals.left_behind,
        "passenger_km": totals.passenger_m / KILO,
        "mean_wait_s": totals.waiting_s / totals.carried if totals.carried else None,
        "kwh_per_passenger_km": grid_kwh / (totals.passenger_m / KILO) if totals.passenger_m else None,
    }


def timetable_as_run(result: Result) -> Timetable:
    """The service trips, with their simulated times and trains."""
    stops, trips = result.stops, result.trips
    stops = stops[stops["trip"].isin(trips.loc[trips["kind"] == "service", "trip"])]
    planned = {trip.id: trip for trip in result.scenario.timetable}
    return tuple(
        replace(
            planned[str(name)],
            arrivals_s=tuple(rows["arrival_s"]),
            departures_s=tuple(rows["departure_s"]),
            train=rows["train"].iloc[0],
        )
        for name, rows in stops.groupby("trip", sort=False)
    )
