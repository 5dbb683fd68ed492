"""The keys `train` and `[stock]`: the kinds of train that a scenario has.

Each kind is a file, or a table of keys over a file. A kind in `[stock]` that names no file starts from `train`.
A kind is built in three steps: read what it starts from, scale that to the table's `cars`, and put the table's other
keys over it.
"""

from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator

from linesim.assumptions import Assumption
from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.toml_file import Location, Schema, note_assumed, validated
from linesim.inputs.scenario.formations import scaled
from linesim.inputs.stock.train_file import TrainFile, checked_train_keys, is_data_sheet, read_train_keys, train_from
from linesim.model.train import Train
from linesim.version import FORMAT

Key = tuple[str, ...]
TRAIN: Key = ("train",)


def _path_or_table(value: Any) -> Any:
    if not isinstance(value, str | dict):
        raise InputError("it should be the path of a train's file, or a table of a train's keys")
    if isinstance(value, dict) and not isinstance(value.get("file", ""), str):
        raise InputError("its 'file' should be a path")
    return value


TrainKeys = Annotated[str | dict[str, Any], BeforeValidator(_path_or_table)]


class Trains(NamedTuple):
    train: Train | None  # None if it has a fault
    stock: dict[str, Train]  # those with no fault


class _Kind(NamedTuple):
    """A kind of train, with what another kind needs to start from it."""

    file: TrainFile
    train: Train
    assumed: list[Assumption]


class _OnlyTrain(Schema):
    train: TrainFile


class _OnlyStock(Schema):
    stock: dict[str, TrainFile]


def file_of(keys: TrainKeys) -> str | None:
    return keys if isinstance(keys, str) else keys.get("file")


def by_key(train: TrainKeys, stock: dict[str, TrainKeys]) -> dict[Key, TrainKeys]:
    return {TRAIN: train} | {("stock", name): keys for name, keys in stock.items()}


def trains_of(
    train: TrainKeys,
    stock: dict[str, TrainKeys],
    marked: list[str],
    source_of: Callable[[Location], str],
    findings: Findings,
) -> Trains:
    """Every kind of train. `marked` is the scenario's list of assumed keys."""
    scales_train = any(isinstance(keys, dict) and "cars" in keys and "file" not in keys for keys in stock.values())
    kinds: dict[Key, _Kind] = {}
    for key, keys in by_key(train, stock).items():
        table = {"file": keys} if isinstance(keys, str) else keys
        if key != TRAIN and "file" not in table and TRAIN in kinds:
            table = _from_same_sheet(key[-1], table, train, kinds[TRAIN].file.cars) or table
        builder = _KindBuilder(key, table, marked, source_of, findings)
        with findings.caught():
            if kind := builder.build(kinds.get(TRAIN), is_scaled_from=key == TRAIN and scales_train):
                kinds[key] = kind
                findings.assumed += kind.assumed
    main = kinds.pop(TRAIN, None)
    return Trains(main.train if main else None, {key[-1]: kind.train for key, kind in kinds.items()})


def _from_same_sheet(name: str, table: dict[str, Any], train: TrainKeys, cars: int | None) -> dict[str, Any] | None:
    """If the data sheet of `train` has this formation too, its own values are better than scaled ones.

    The keys that the scenario puts over `train` hold for this formation as well, in proportion to its cars.
    """
    file = file_of(train)
    if file is None or not table or not is_data_sheet(Path(file)):
        return None
    from linesim.inputs.stock.sheet_formations import DataSheet  # imported late, for a quicker start

    sheet = DataSheet.read(Path(file), Findings())
    if len(sheet.formations) < 2:
        return None
    try:
        its_cars = sheet.cars_of(sheet.chosen(name, _cars_given(table)))
    except InputError:
        return None
    shared = {} if isinstance(train, str) else {key: train[key] for key in train if key not in ("name", "cars")}
    if cars and its_cars:
        shared, _ = scaled(shared | {"cars": cars}, its_cars)
    return _merged(shared | {"file": file}, table)


def _cars_given(table: dict[str, Any]) -> int | None:
    """The table has not been checked yet. A `cars` that is no whole number, such as `true`, is refused later."""
    cars = table.get("cars")
    return cars if type(cars) is int else None


@dataclass
class _KindBuilder:
    """Builds one kind of train from its table in the scenario."""

    key: Key
    table: dict[str, Any]
    marked: list[str]
    source_of: Callable[[Location], str]
    findings: Findings

    @property
    def dotted(self) -> str:
        return ".".join(self.key)

    @property
    def place(self) -> str:
        return f"{self.source_of(self.key)}: key '{self.dotted}'"

    def build(self, main: _Kind | None, is_scaled_from: bool) -> _Kind | None:
        """The kind, or None after noting its faults. `main` is the scenario's `train`."""
        own = {name: value for name, value in self.table.items() if name != "file"}
        if self.key == TRAIN and "file" not in self.table:
            return self._with_keys({"format": FORMAT}, own, inherited=[], estimated=[])
        start = self._from_file(Path(self.table["file"]), own) if "file" in self.table else main
        if start is None or not own:
            return start
        keys = start.file.model_dump(exclude_none=True)
        estimated: list[str] = []
        cars = _cars_given(own)
        if cars is not None and cars > 0 and cars != start.file.cars:
            if start.file.cars is not None:
                keys, estimated = scaled(keys, cars)
            else:
                self._explain_unknown_cars(is_scaled_from)
        if self.key != TRAIN and ("file" not in self.table or estimated):
            keys["name"] = self.key[-1]
        return self._with_keys(keys | {"assumed": []}, own, start.assumed, estimated)

    def _from_file(self, path: Path, own: dict[str, Any]) -> _Kind | None:
        stock_name = None if self.key == TRAIN else self.key[-1]
        name = str(own["name"]) if "name" in own else stock_name
        read = read_train_keys(path, self.findings, name, own)
        file = checked_train_keys(read.keys, str(path), self.findings, read.places)
        train = train_from(file, str(path), self.findings) if file else None
        return _Kind(file, train, _assumed(path.name, file, file.assumed)) if file and train else None

    def _explain_unknown_cars(self, is_scaled_from: bool) -> None:
        """Over a file that does not give its own number of cars, `cars` can only state that number."""
        if "file" not in self.table:
            raise InputError(
                f"{self.place}: 'cars' cannot scale the train, whose own number of cars is not known; "
                "add 'cars' to the train's file"
            )
        if not is_scaled_from:
            self.findings.warn("cars-not-scaled", f"{self.dotted}.cars", file=Path(self.table["file"]).name)

    def _with_keys(
        self, keys: dict[str, Any], own: dict[str, Any], inherited: list[Assumption], estimated: list[str]
    ) -> _Kind | None:
        """The kind with the table's own keys over `keys`. `estimated` names those that were scaled."""
        file = self._checked(_merged(keys, own))
        train = train_from(file, self.place, self.findings) if file else None
        if file is None or train is None:
            return None
        given = set(_dotted_keys(own))
        marked = [name for name in estimated if name not in given] + file.assumed
        marked += [name for name in given if self._is_marked(name)]
        assumed = _assumed(self.dotted, file, marked)
        replaced = given | {entry.key for entry in assumed}
        return _Kind(file, train, [entry for entry in inherited if entry.key not in replaced] + assumed)

    def _checked(self, keys: dict[str, Any]) -> TrainFile | None:
        """The keys are checked under their whole name, so that a fault reads `train.mass_t` and blames its layer."""
        faults_before = len(self.findings)
        if self.key == TRAIN:
            validated(_OnlyTrain, {"train": deepcopy(keys)}, self.source_of, self.findings)
        else:
            validated(_OnlyStock, {"stock": {self.key[-1]: deepcopy(keys)}}, self.source_of, self.findings)
        return checked_train_keys(keys, self.place, self.findings) if len(self.findings) == faults_before else None

    def _is_marked(self, name: str) -> bool:
        dotted = f"{self.dotted}.{name}"
        return any(word in ("all", dotted) or dotted.startswith(word + ".") for word in self.marked)


def _assumed(source: str, file: TrainFile, marked: list[str]) -> list[Assumption]:
    findings = Findings()
    note_assumed(source, file, marked, findings)
    return [entry for entry in findings.assumed if (entry.key, entry.value) != ("stabled_kw", "0")]


def _merged(keys: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    """Tables are merged key by key. A force curve takes the place of a force and a power, and the other way round."""
    merged = dict(keys)
    if "curve" in over:
        merged = {name: value for name, value in keys.items() if name not in ("max_force_kn", "max_power_kw")}
    elif "max_force_kn" in over and "max_power_kw" in over:
        merged.pop("curve", None)
    for name, value in over.items():
        are_tables = isinstance(value, dict) and isinstance(merged.get(name), dict)
        merged[name] = _merged(merged[name], value) if are_tables else value
    return merged


def _dotted_keys(table: dict[str, Any], prefix: str = "") -> Iterator[str]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from _dotted_keys(value, f"{prefix}{name}.")
        else:
            yield prefix + name
