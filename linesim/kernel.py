"""Compiles numerical code with numba, and keeps the machine code on disk.

A kernel is a function that Python calls. A helper is a function that only kernels call. numba builds helpers and
constants into a kernel's machine code, but it watches only the kernel's own file for changes. So each kernel's name on
disk carries a stamp of everything else that its module takes from the package, in whichever folder that is.

numba takes and gives a plain tuple several times faster than a named one. So a short kernel that is called very often
takes the fields of its records, and makes the records again itself.
"""

import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba

from linesim.kernel_cache import RecoveringCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    return _cached_kernel(function, releases_lock=False)


def long_kernel(function: Function) -> Function:
    """Compile a function that Python calls, and that lets other threads run while it works."""
    return _cached_kernel(function, releases_lock=True)


def _cached_kernel(function: Function, releases_lock: bool) -> Function:
    function.__qualname__ += "_" + stamp_of(sys.modules[function.__module__])
    compiled = numba.njit(function, error_model="numpy", no_cfunc_wrapper=True, nogil=releases_lock)
    with suppress(RuntimeError):  # neither the install nor the user's cache folder can be written
        compiled._cache = RecoveringCache(function)  # in place of the cache that `cache=True` would set
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call, and that makes no array.

    With no Python wrapper and no reference counting it compiles and runs faster.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(function, error_model="numpy", **options))


def stamp_of(module: ModuleType) -> str:
    """A short text that changes when anything does that the module's compiled code may use."""
    ingredients = b"".join(_ingredients(module, visited=set()))
    return f"{zlib.crc32(ingredients):08x}"


def _ingredients(module: ModuleType, visited: set[str]) -> Iterator[bytes]:
    """A module's source, its constants and records, and the same of each module whose compiled code it can reach."""
    if module.__name__ in visited or module.__file__ is None:
        return
    visited.add(module.__name__)
    yield Path(module.__file__).read_bytes()
    package = module.__name__.partition(".")[0]
    for name, value in list(vars(module).items()):
        if isinstance(value, int | float):
            yield f"{name}={value!r}".encode()
        elif isinstance(value, type) and issubclass(value, tuple):
            yield f"{name}={getattr(value, '_fields', ())}".encode()
        elif isinstance(value, numba.core.dispatcher.Dispatcher):
            yield from _ingredients(sys.modules[value.py_func.__module__], visited)
        elif isinstance(value, ModuleType) and value.__name__.startswith(f"{package}."):
            yield from _ingredients(value, visited)
