"""One formation's entries, while they are turned into the keys of a train.

It remembers which entries were used, so that the others can be listed. A key that the scenario gives itself is not
read from the sheet, so a row that cannot be read never has to be edited.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from linesim.errors import Faults, InputError, suggestion
from linesim.inputs.findings import Findings
from linesim.inputs.stock.sheet_labels import Quantity
from linesim.inputs.stock.sheet_loads import Load, load_in
from linesim.inputs.value_sheets.entries import Entry
from linesim.inputs.value_sheets.sheet_keys import SheetKeys, note_taken, value_at
from linesim.inputs.value_sheets.units import SHARE, plain_unit

RANK_OF_UNNAMED_LOAD = 2.5  # between AW2 and AW3


class Value(NamedTuple):
    number: float  # in the unit of linesim's key
    entry: Entry


class SheetReading:
    def __init__(self, path: Path, entries: list[Entry], given: Mapping[str, Any], findings: Findings) -> None:
        self.path, self.entries, self.findings = path, entries, findings
        self.result = SheetKeys()
        self.faults = Faults()
        self.used: set[str] = set()  # places
        self.load: Load = None  # the full load
        self._given = given

    def completed(self, keys: Iterable[str]) -> SheetKeys:
        """The result, in which the scenario's own values stand in for these keys where the sheet gave none."""
        self.faults.raise_any()
        for dotted in keys:
            if self.is_given(dotted) and value_at(self.result.keys, dotted) is None:
                self.result.put(dotted, self.known(dotted))
        return self.result

    def is_given(self, dotted: str) -> bool:
        return value_at(self._given, dotted) is not None

    def known(self, dotted: str) -> Any:
        """A key's value so far. The scenario's own comes first."""
        return value_at(self._given if self.is_given(dotted) else self.result.keys, dotted)

    @contextmanager
    def faults_of(self, entry: Entry, dotted: str) -> Iterator[None]:
        """Record a fault of this entry, unless the scenario gives the key that it is for."""
        try:
            yield
        except InputError as error:
            if not self.is_given(dotted):
                self.used.add(entry.place)
                self.faults.add(f"{entry.place}: '{entry.label}': {error}; or give the train's key '{dotted}'")

    def by_load(self, quantity: Quantity) -> dict[Load, Value]:
        """The quantity's value at each load that its labels name."""
        values: dict[Load, Value] = {}
        for entry in quantity.among(self.entries):
            with self.faults_of(entry, quantity.key):
                value = Value(_converted(entry, quantity), entry)
                first = values.setdefault(load_in(entry.label), value)
                if first.number != value.number:
                    raise InputError(f"'{first.entry.label}' gives this too, as {first.entry.written}; keep one")
        return values

    def value(self, quantity: Quantity) -> Value | None:
        """The value at full load, or else at the heaviest load that the sheet has."""
        values = self.by_load(quantity)
        return values[self.nearest_load(list(values))] if values else None

    def nearest_load(self, loads: list[Load]) -> Load:
        """The full load if it is among these, and else the heaviest."""
        if self.load in loads:
            return self.load
        return max(loads, key=lambda load: RANK_OF_UNNAMED_LOAD if load is None else load)

    def take(self, dotted: str, number: float, entry: Entry) -> None:
        if not self.is_given(dotted):
            self.used.add(entry.place)
            self.result.take(dotted, number, entry, self.findings)

    def use(self, entry: Entry, meaning: str) -> None:
        """Record an entry that goes into a key, but is not its value."""
        self.used.add(entry.place)
        note_taken(entry, meaning, self.findings)

    def assume(self, dotted: str, value: Any) -> None:
        if not self.is_given(dotted):
            self.result.put(dotted, value)
            self.result.keys.setdefault("assumed", []).append(dotted)

    def missing(self, quantity: Quantity) -> None:
        """Refuse a sheet that lacks this. A row that was found, and has a fault of its own, is not missing."""
        if not self.is_given(quantity.key) and not quantity.among(self.entries):
            near = suggestion(quantity.label, [entry.label for entry in self.entries])
            self.faults.add(
                f"{self.path}: no row gives '{quantity.label}' in {quantity.dimension.unit}; add such a row, or give "
                f"the train's key '{quantity.key}'" + (near if near.endswith("?") else "")
            )


def _converted(entry: Entry, quantity: Quantity) -> float:
    number, unit = entry.number(), plain_unit(entry.unit)
    if unit not in quantity.dimension.factors:
        cause = f"the unit '{entry.unit}' is not known here" if unit else "it has no unit"
        raise InputError(f"{cause}; write it in {quantity.dimension.unit}, and say so")
    if quantity.dimension is SHARE and not unit and number > 1:
        raise InputError(f"{number:g} has no unit; write % beside it")
    return number * quantity.dimension.factors[unit]
