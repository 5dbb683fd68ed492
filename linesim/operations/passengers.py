"""Passengers as a fluid: they come at even rates, queue for a direct train, and board while there is room."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from linesim.arrays import Floats
from linesim.model.scenario import Demand, Passengers, Scenario

LOAD_STEPS = 50  # a run is driven at the nearest fiftieth of full load, so that profiles can be shared


@dataclass(frozen=True)
class PassengerTotals:
    demand: float
    carried: float
    left_behind: float  # counted each time that a full train leaves them
    passenger_m: float
    waiting_s: float  # of all who were carried


class _Queue:
    """One station's passengers, by destination."""

    def __init__(self, demand: list[Demand], index: dict[str, int], spread: Floats) -> None:
        self.times_s = np.array(sorted({time_s for d in demand for time_s in (d.start_s, d.end_s)}) or [0.0, 1.0])
        self.come = np.zeros((len(self.times_s), len(index)))  # by each time
        for entry in demand:
            so_far = entry.passengers * np.clip((self.times_s - entry.start_s) / (entry.end_s - entry.start_s), 0, 1)
            if entry.destination is None:
                self.come += np.outer(so_far, spread)
            else:
                self.come[:, index[entry.destination]] += so_far
        self.gone = np.zeros(len(index))

    def waiting(self, now_s: float) -> Floats:
        i = min(max(int(self.times_s.searchsorted(now_s)), 1), len(self.times_s) - 1)
        share = min(max((now_s - self.times_s[i - 1]) / (self.times_s[i] - self.times_s[i - 1]), 0.0), 1.0)
        waiting: Floats = np.maximum(self.come[i - 1] + share * (self.come[i] - self.come[i - 1]) - self.gone, 0.0)
        return waiting

    def sum_of_coming_times_s(self) -> float:
        """Over those who have boarded, who are the first to have come."""
        came = np.diff(self.come, axis=0)
        boarded = np.clip(self.gone - self.come[:-1], 0, came)
        share = np.divide(boarded, came, out=np.zeros_like(came), where=came > 0)
        return float((boarded * (self.times_s[:-1, None] + share * np.diff(self.times_s)[:, None] / 2)).sum())


class Crowds:
    def __init__(self, scenario: Scenario, passengers: Passengers) -> None:
        self._keys, self._capacity = passengers, scenario.train.capacity
        self._index = {station: at for at, station in enumerate(scenario.network.stations)}
        self._ahead: dict[tuple[str, ...], Floats] = {}  # which stations a train with these stops to come will serve
        direct = {station: np.zeros(len(self._index)) for station in self._index}
        for stops in {trip.stations for trip in scenario.timetable}:
            for at, station in enumerate(stops):
                direct[station] = np.maximum(direct[station], self._served(stops[at + 1 :]))
        by_station = defaultdict(list)
        weight = np.zeros(len(self._index))
        for entry in passengers.demand:
            by_station[entry.station].append(entry)
            weight[self._index[entry.station]] += entry.passengers
        self._queues = {}
        for station, at in self._index.items():
            direct[station][at] = 0.0
            spread = direct[station] * weight if (direct[station] * weight).any() else direct[station]
            self._queues[station] = _Queue(by_station[station], self._index, spread / (spread.sum() or 1.0))
        self._left_behind = self._passenger_m = self._boarding_times_s = 0.0

    def _served(self, stops: tuple[str, ...]) -> Floats:
        if stops not in self._ahead:
            self._ahead[stops] = np.zeros(len(self._index))
            self._ahead[stops][[self._index[station] for station in stops]] = 1.0
        return self._ahead[stops]

    def empty_train(self) -> Floats:
        """Passengers aboard, by destination."""
        return np.zeros(len(self._index))

    def alight(self, aboard: Floats, stops: tuple[str, ...], now_s: float) -> float:
        """Set down at the first of the stops, and give the dwell that this and the waiting crowd need."""
        at = self._index[stops[0]]
        alighting, aboard[at] = aboard[at], 0.0
        boarding = min(self._queues[stops[0]].waiting(now_s) @ self._served(stops[1:]), self._capacity - aboard.sum())
        return self._keys.door_time_s + float(alighting + boarding) / self._keys.flow_per_s

    def board(self, aboard: Floats, stops: tuple[str, ...], now_s: float, run_m: float) -> float:
        """Take up at the first of the stops as the train leaves, and give its load factor."""
        queue = self._queues[stops[0]]
        waiting = queue.waiting(now_s) * self._served(stops[1:])
        crowd, room = float(waiting.sum()), max(self._capacity - float(aboard.sum()), 0.0)
        if crowd > room:
            self._left_behind += crowd - room
            waiting *= room / crowd
        aboard += waiting
        queue.gone += waiting
        load = float(aboard.sum())
        self._boarding_times_s += min(crowd, room) * now_s
        self._passenger_m += load * run_m
        return round(load / self._capacity * LOAD_STEPS) / LOAD_STEPS

    def totals(self) -> PassengerTotals:
        queues = self._queues.values()
        return PassengerTotals(
            demand=sum(entry.passengers for entry in self._keys.demand),
            carried=sum(float(queue.gone.sum()) for queue in queues),
            left_behind=self._left_behind,
            passenger_m=self._passenger_m,
            waiting_s=self._boarding_times_s - sum(queue.sum_of_coming_times_s() for queue in queues),
        )
