"""Arrays of records, for compiled code.

numba cannot take a list of dataclasses, but it can take a numpy array with named fields, and it reads a field as
`nodes[3].voltage_v`. So a dataclass here only declares the fields, and these functions make the arrays. Outside
compiled code, read a field of all records at once with `column`.
"""

from collections.abc import Sequence
from dataclasses import fields
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

Record = TypeVar("Record")
# A place in an array. It has no sign, so that compiled code need not test whether it counts from the array's end.
if TYPE_CHECKING:
    Index = int
else:
    Index = np.uint32


@cache
def _dtype_of(kind: Any) -> np.dtype[np.void]:
    return np.dtype([(field.name, field.type) for field in fields(kind)], align=True)


def records(kind: type[Record], count: int, **columns: ArrayLike) -> Sequence[Record]:
    """An array of `count` records, with the values given for each field. Any other field is zero."""
    array = np.zeros(count, _dtype_of(cast(Any, kind)))
    for name, values in columns.items():
        array[name] = values
    return cast(Sequence[Record], array)


def column(array: Sequence[Any], name: str) -> NDArray[Any]:
    """One field of every record."""
    return cast(NDArray[Any], array)[name]
