"""The decorator that compiles a numerical kernel and keeps the machine code on disk."""

import os
import zlib
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def _stamp(folder: str) -> str:
    """Changes when any source file in the folder does."""
    sources = sorted((e.name, e.stat().st_mtime_ns) for e in os.scandir(folder) if e.name.endswith(".py"))
    return f"{zlib.crc32(repr(sources).encode()):08x}"


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    # numba watches only the kernel's own file, and would keep stale code for a helper in a file beside it.
    function.__qualname__ += "_" + _stamp(os.path.dirname(function.__code__.co_filename))
    try:
        return cast(Function, numba.njit(function, cache=True, error_model="numpy", no_cfunc_wrapper=True))
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        return cast(Function, numba.njit(function, error_model="numpy", no_cfunc_wrapper=True))


def helper(function: Function) -> Function:
    """Compile a function that only kernels call, and that makes no array.

    With no Python wrapper and no reference counting it compiles and runs faster.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(function, error_model="numpy", **options))
