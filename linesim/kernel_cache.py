"""numba's cache of machine code, made safe against damaged files and a full disk.

The cache only saves time, so no failure of it may stop a run. Code that cannot be loaded is compiled again, and code
that cannot be saved is used from memory. Each file ends with a digest, because damaged machine code may load without
an error and then crash the process.
"""

import hashlib
import io
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from llvmlite import binding as llvm
from numba.core.caching import FunctionCache, IndexDataCacheFile

from linesim.errors import warn_now
from linesim.wording.warning import warning

DIGEST_MARK = b"\nlinesim sha256 "


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(data).hexdigest().encode()


def _bitcode_that_names(function: str) -> bytes:
    """numba looks for a function in the machine code only if the bitcode defines that name."""
    bitcode: bytes = llvm.parse_assembly(f'define void @"{function}"() {{ unreachable }}').as_bitcode()
    return bitcode


class _KernelUnpickler(pickle.Unpickler):
    """Loads a kernel without importing the parts of the compiler that made it.

    Each function inside a kernel has an environment, for which numba imports that function's module. Only code that
    works on Python's own objects reads the module, and no kernel does. So any module can stand in for it.
    """

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        is_environment = (module, name) == ("numba.core.environment", "_rebuild_env")
        return partial(_environment_without_import, found) if is_environment else found


def _environment_without_import(rebuild: Callable[..., Any], module: str, *rest: Any) -> Any:
    return rebuild(module if module in sys.modules else "numba", *rest)


class _FilesWithDigest(IndexDataCacheFile):  # type: ignore[misc]
    """The digest follows the pickled data, and pickle ignores what follows."""

    def _dump(self, contents: Any) -> bytes:
        data: bytes = super()._dump(contents)
        return data + DIGEST_MARK + _digest(data)

    def _load_data(self, name: str) -> Any:
        data, mark, digest = Path(self._data_path(name)).read_bytes().partition(DIGEST_MARK)
        if mark and digest != _digest(data):
            raise pickle.UnpicklingError("the file does not match its digest")
        return _KernelUnpickler(io.BytesIO(data)).load()


class RecoveringCache(FunctionCache):  # type: ignore[misc]
    """Making one raises RuntimeError if there is no folder that can be written."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        source_stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _FilesWithDigest(self.cache_path, self._impl.filename_base, source_stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return self._load_quickly(signature, context) or super().load_overload(signature, context)
        except Exception:  # a damaged pickle can raise an error of any kind
            warn_now(warning("kernel-cache-damaged", self.cache_path))
            with suppress(OSError):
                self.flush()  # an empty index, to which the new code can be added
            return None

    def _load_quickly(self, signature: Any, context: Any) -> Any:
        """The compiled kernel, or None if numba's usual way must be tried.

        That way first sets up the whole compiler, which takes half a second. Machine code that is already compiled
        needs only numba's memory manager. It also needs none of its bitcode, which numba keeps so that one function
        can be built into another: no kernel calls a kernel. These parts of numba are private, so another version may
        fail in any way.
        """
        with suppress(Exception):
            from numba.core.runtime import rtsys

            rtsys.initialize(context)
            library, descriptor, *rest = self._cache_file.load(self._index_key(signature, context.codegen()))
            name, kind, (machine_code, _) = library
            without_bitcode = (name, kind, (machine_code, _bitcode_that_names(descriptor.llvm_cpython_wrapper_name)))
            return self._impl.rebuild(context, (without_bitcode, descriptor, *rest))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception:  # saving reads the index first, which may be damaged and also read-only
            warn_now(warning("kernel-cache-not-saved", self.cache_path))
