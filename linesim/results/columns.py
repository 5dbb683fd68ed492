"""Tables as plain columns of numpy.

A day's tables are built in this form. They become DataFrames only for a caller who wants them, because importing pandas
takes about as long as simulating a day.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

Column = NDArray[Any]
Columns = dict[str, Column]  # by name, all of one length


def texts(values: Iterable[str | None]) -> Column:
    """A column of text. It holds Python's own strings, which numpy would otherwise turn into its own."""
    return np.fromiter(values, object)


def numbers(values: Iterable[float]) -> Column:
    return np.fromiter(values, float)


def rows_at(table: Columns, rows: Column | Sequence[int]) -> Columns:
    """Some rows of a table. They are given by their numbers, or by a truth value for each row."""
    return {name: column[rows] for name, column in table.items()}


def row_at(table: Columns, row: int | np.integer[Any]) -> dict[str, Any]:
    """One row, in Python's own types."""
    return {name: column.item(row) for name, column in table.items()}


def columns_of(frame: "pd.DataFrame") -> Columns:
    """A missing value is NaN in a column of floats, and None in any other."""
    columns = {}
    for name, values in frame.items():
        if isinstance(values.dtype, np.dtype) and values.dtype.kind in "fiub":
            columns[str(name)] = values.to_numpy()
        else:
            columns[str(name)] = values.astype(object).where(values.notna(), None).to_numpy()
    return columns


class Groups:
    """The rows of a table, grouped by a key. The groups are in the order in which their keys first occur."""

    def __init__(self, keys: Iterable[Hashable]) -> None:
        number_of: dict[Hashable, int] = {}
        self._group_of_row = np.array([number_of.setdefault(key, len(number_of)) for key in keys])
        _, self.first_rows, self.sizes = np.unique(self._group_of_row, return_index=True, return_counts=True)

    def sums(self, column: Column) -> Column:
        return np.bincount(self._group_of_row, column)

    def means(self, column: Column) -> Column:
        """Counted from each group's first value, so that the mean of equal values has no rounding error."""
        first: Column = column[self.first_rows]
        means: Column = first + self.sums(column - first[self._group_of_row]) / self.sizes
        return means
