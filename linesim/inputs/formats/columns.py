"""What a table is expected to hold, and a row of it once it is read.

A `Table` lists its columns, each with a kind and a range. The reader checks cells against these, and the manual's
reference is rendered from them.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from linesim.inputs.formats.units import UNITS

WHOLE_BY_LAST_WORD = {"permille": 1000.0, "pct": 100.0, "efficiency": 1.0, "factor": 1.0}


@dataclass(frozen=True)
class Column:
    name: str
    kind: Literal["text", "number", "count", "time", "flag", "chainage"]
    meaning: str
    required: bool = False
    default: Any = None
    least: float = -math.inf
    most: float = math.inf
    hint: str = ""  # for a value out of range
    may_be_blank: bool = False  # though the column is required
    adds_up: bool = False  # a cell that is merged over several rows could be their total
    is_lenient: bool = False  # older files may use its name for something else, so a bad value is only a warning
    instead: str = ""  # another column, which is enough if this required one is missing
    synonyms: tuple[str, ...] = ()
    zero_words: tuple[str, ...] = ()  # that stand for 0, as "level" does among gradients

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "count", "chainage")

    @cached_property
    def unit(self) -> str:
        """The ending of a number's name that gives its unit, such as "kmh"; or "" if it has none."""
        if self.kind == "chainage":
            return "m"
        return next((ending for ending in UNITS if self.is_numeric and self.name.endswith(f"_{ending}")), "")

    @property
    def quantity(self) -> str:
        """The name without its unit."""
        return self.name.removesuffix(f"_{self.unit}")

    @property
    def whole(self) -> float | None:
        """The value that stands for 100%, if the column holds a share."""
        return WHOLE_BY_LAST_WORD.get(self.name.rpartition("_")[2])


ASSUMED = Column("assumed", "text", "The row's columns whose values are assumed, between spaces; or `all`.")


@dataclass(frozen=True)
class Table:
    name: str
    meaning: str
    columns: tuple[Column, ...]
    own_headers: tuple[tuple[str, str], ...] = ()  # from the scenario: a header in the file, and what it means
    may_be_old: bool = True  # the file may be older than some of the columns; see `Column.is_lenient`


@dataclass(slots=True)
class Row:
    """A row's values. One that is blank or faulty has its column's default; `sound` says that none is faulty."""

    source: str
    number: int
    values: dict[str, Any]
    sound: bool
    headers: Mapping[str, str] = field(default_factory=dict)  # of the columns that the file has

    def __getitem__(self, column: str) -> Any:
        return self.values[column]

    def place(self, column: str = "") -> str:
        return place_of(self.source, self.number, self.headers.get(column, column))


@dataclass(frozen=True)
class Rows:
    """A table's rows, kept column by column. A long table is much quicker to read in this form.

    An `index` counts these rows from 0. A row's number is the one that it has in the file.
    """

    source: str
    numbers: list[int]
    columns: dict[str, list[Any]]
    faulty: set[int]  # the indices of the rows that are not sound
    headers: Mapping[str, str]

    def __len__(self) -> int:
        return len(self.numbers)

    def __iter__(self) -> Iterator[Row]:
        return map(self.row, range(len(self)))

    def row(self, index: int) -> Row:
        values = {name: column[index] for name, column in self.columns.items()}
        return Row(self.source, self.numbers[index], values, index not in self.faulty, self.headers)

    def place(self, index: int, column: str) -> str:
        return place_of(self.source, self.numbers[index], self.headers.get(column, column))


def place_of(source: str, number: int, column: str = "") -> str:
    return f"{source}, row {number}" + (f", column '{column}'" if column else "")
