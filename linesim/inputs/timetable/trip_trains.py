"""The train that works each trip: its stock and its load.

A timetable names stock in its own words, and this module finds the scenario's kind of train for each name. Files that
are older than these columns may use the same headers for other things. So a value that such a file could hold, and that
cannot be used, gets a warning and is not refused.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from linesim.driving.runs import Runs
from linesim.errors import InputError, suggestion
from linesim.inputs.findings import Findings
from linesim.inputs.formats.cells import DASHES
from linesim.inputs.formats.columns import Row
from linesim.inputs.formats.headers import header_key
from linesim.inputs.timetable.running_times import RunningTimes
from linesim.model.network import Network
from linesim.model.train import Train

FULL_LOAD = 1.0
CARS = r"(?<![\w.])(\d{1,2})[\s-]*(?:cars?|coach(?:es)?|toa)\b"


@dataclass(frozen=True)
class TrainChoice:
    """What a timetable says about one trip's train, and in which cells."""

    stock: str | None = None
    load_factor: float | None = None
    stock_place: str = ""
    load_place: str = ""

    @classmethod
    def in_row(cls, row: Row) -> "TrainChoice":
        stock = None if row["stock"] in DASHES else row["stock"]
        return cls(stock, row["load_factor"], row.place("stock"), row.place("load_factor"))


class Loads(NamedTuple):
    """What the scenario says about loads."""

    load_factor: float  # `service.load_factor`
    has_demand: bool
    equipment_kg: float


@dataclass
class TripTrains:
    network: Network
    train: Train
    stock: dict[str, Train]
    loads: Loads
    train_name: str | None = None  # what the timetable calls `train`, if every trip names its stock
    _times: dict[tuple[str | None, float], RunningTimes] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._runs = Runs(self.network)

    @property
    def named_stock(self) -> dict[str, Train]:
        """Every kind that a trip may name."""
        return self.stock | ({self.train_name: self.train} if self.train_name else {})

    @property
    def usual_load_factor(self) -> float:
        """With a demand table the load changes from run to run, and running times are planned for a full train."""
        return FULL_LOAD if self.loads.has_demand else self.loads.load_factor

    def train_of(self, stock: str | None) -> Train:
        return self.stock.get(stock or "", self.train)

    def times(self, stock: str | None, load_factor: float | None) -> RunningTimes:
        """The running times of one stock at one load.

        Format 1 accepts any time that the train can keep at `service.load_factor`, so that train is given too.
        """
        load_factor = self.usual_load_factor if load_factor is None else load_factor
        if (stock, load_factor) not in self._times:
            train = self.train_of(stock).loaded(load_factor, self.loads.equipment_kg)
            is_heavier = load_factor > self.loads.load_factor
            lighter = self.times(stock, self.loads.load_factor) if is_heavier else None
            self._times[stock, load_factor] = RunningTimes(self.network, train, self._runs, lighter)
        return self._times[stock, load_factor]

    def warn_of_late_runs(self, findings: Findings) -> None:
        """Name the runs that were accepted only because a lighter train could keep their times."""
        for (_, load_factor), times in self._times.items():
            for label, shortfall_s in times.shortfall_s.items():
                findings.warn("too-heavy-for-time", label, load_factor=load_factor, shortfall_s=shortfall_s)

    def stock_named(self, name: str) -> str | None:
        """The stock that a scenario's key means. `train` is the scenario's own train."""
        if stock := self._in_stock(name):
            return stock
        if name in ("train", self.train_name) or self._means_train(name):
            return self.train_name
        raise InputError(f"unknown stock '{name}'{suggestion(name, [*self.named_stock, 'train'])}")

    def usable(self, choices: Sequence[TrainChoice], findings: Findings) -> list[TrainChoice]:
        """The choices of a whole timetable, with the scenario's names, and without the values that cannot be used."""
        stock_of = self._stock_by_name(choices, findings)
        renamed = [replace(choice, stock=stock_of.get(choice.stock or "")) for choice in choices]
        loaded = [choice for choice in renamed if choice.load_factor is not None]
        if loaded and self.loads.has_demand:
            findings.warn("loads-from-demand", loaded[0].load_place)
        elif without_capacity := [choice for choice in loaded if not self._takes_load(choice)]:
            findings.warn("load-without-capacity", without_capacity[0].load_place)
        return [choice if self._takes_load(choice) else replace(choice, load_factor=None) for choice in renamed]

    def _takes_load(self, choice: TrainChoice) -> bool:
        return not self.loads.has_demand and self.train_of(choice.stock).capacity > 0

    def _stock_by_name(self, choices: Sequence[TrainChoice], findings: Findings) -> dict[str, str | None]:
        """The scenario's stock for each name that the timetable uses. A name outside `[stock]` stands for `train`.

        If every trip names its stock, then `train` is one kind among others, and it keeps the timetable's name for it.
        """
        first_places = _first_place_of_each_stock(choices)
        stock_of = {name: self._in_stock(name) for name in sorted(first_places)}
        outside_stock = [name for name, stock in stock_of.items() if stock is None]
        every_trip_names_stock = all(choice.stock for choice in choices)
        is_only_name_left = every_trip_names_stock and len(outside_stock) == 1
        for name in outside_stock:
            if self._means_train(name):
                continue
            if is_only_name_left and self._must_be_train(name, set(stock_of.values())):
                findings.warn("stock-taken-as-train", first_places[name], name=name, train=self.train.name)
            else:
                self._report_unknown_stock(name, first_places[name], findings)
        if self.stock and outside_stock and every_trip_names_stock:
            self.train_name = outside_stock[0]
        return {name: stock or self.train_name for name, stock in stock_of.items()}

    def _report_unknown_stock(self, name: str, place: str, findings: Findings) -> None:
        """Without `[stock]` it is only a warning, since an older file may use the column for something else."""
        if self.stock:
            hint = suggestion(name, self.stock).rstrip("?")
            findings.add(f"{place}: unknown stock '{name}'{hint}, or add it under [stock]")
        else:
            findings.warn("stock-not-defined", place, name=name)

    def _in_stock(self, name: str) -> str | None:
        """By its name; else by that name in any case and spacing; else by its number of cars."""
        if name in self.stock:
            return name
        matches = [own for own in self.stock if header_key(own) == header_key(name)]
        if not matches and (cars := _cars_named(name)) and cars != _cars_of(self.train):
            matches = [own for own, train in self.stock.items() if cars == (_cars_named(own) or _cars_of(train))]
        return matches[0] if len(matches) == 1 else None

    def _means_train(self, name: str) -> bool:
        cars = _cars_named(name)
        return header_key(name) == header_key(self.train.name) or (cars is not None and cars == _cars_of(self.train))

    def _must_be_train(self, name: str, in_use: set[str | None]) -> bool:
        """Whether the one name that is left over can only mean the one train that is left over."""
        contradicts = _cars_named(name) is not None and _cars_of(self.train) is not None
        is_left_over = bool(self.stock) and in_use >= set(self.stock) and self.train not in self.stock.values()
        return is_left_over and not contradicts


def _first_place_of_each_stock(choices: Sequence[TrainChoice]) -> dict[str, str]:
    places: dict[str, str] = {}
    for choice in choices:
        if choice.stock:
            places.setdefault(choice.stock, choice.stock_place)
    return places


def _cars_named(name: str) -> int | None:
    """The number of cars, if a name says nothing else.

    >>> _cars_named("4-car"), _cars_named("6"), _cars_named("V300")
    (4, 6, None)
    """
    found = re.fullmatch(CARS, name, re.IGNORECASE) or re.fullmatch(r"(\d{1,2})(?:\.0)?", name)
    return int(found[1]) if found else None


def _cars_of(train: Train) -> int | None:
    """From its key, or else from a name such as `V300 6-car`."""
    in_name = re.search(CARS, train.name, re.IGNORECASE)
    return train.cars or (int(in_name[1]) if in_name else None)
