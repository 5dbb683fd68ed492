"""Machine code that is kept on disk must not outlive the source that it was made from."""

import importlib
import inspect
import os
import pkgutil
import subprocess
import sys

from numba.core.dispatcher import Dispatcher

import linesim
from tests.support import ROOT

PACKAGE = {
    "units.py": "SCALE = 2.0\n",
    "deep/inner.py": "from linesim.kernel import helper\nfrom toy.units import SCALE\n\n"
    "@helper\ndef scaled(x):\n    return SCALE * x\n",
    "middle/outer.py": "from linesim.kernel import helper\nfrom toy.deep.inner import scaled\n\n"
    "@helper\ndef shifted(x):\n    return scaled(x) + 1\n",
    "top/entry.py": "from linesim.kernel import kernel\nfrom toy.middle.outer import shifted\n\n"
    "@kernel\ndef answer(x):\n    return shifted(x)\n",
}
PROGRAM = "from toy.top.entry import answer; print(answer(10.0), sum(answer.stats.cache_hits.values()))"
# As on a version of numba whose private parts have moved. Its compiler, once set up, no longer needs this name.
WITHOUT_QUICK_LOADING = """
import numba.core.registry, numba.core.runtime
numba.core.registry.cpu_target.target_context.refresh()
del numba.core.runtime.rtsys
"""


def test_an_edit_in_another_folder_compiles_the_kernel_again(tmp_path):
    def write(name, text):
        (tmp_path / "toy" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "toy" / name).write_text(text)

    def answer_and_cache_hits(program=PROGRAM):
        env = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": "1"}
        return subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, env=env, text=True).split()

    for name, text in PACKAGE.items():
        write(name, text)
    assert answer_and_cache_hits() == ["21.0", "0"]
    assert answer_and_cache_hits() == ["21.0", "1"]
    assert answer_and_cache_hits(WITHOUT_QUICK_LOADING + PROGRAM) == ["21.0", "1"]
    write("deep/inner.py", PACKAGE["deep/inner.py"].replace("SCALE * x", "SCALE / x"))
    assert answer_and_cache_hits() == ["1.2", "0"]
    write("units.py", "SCALE = 5.0\n")
    assert answer_and_cache_hits() == ["1.5", "0"]

    # A damaged cache is made again: first one changed byte of machine code, and then an index that was cut short.
    for pattern, damaged in (
        ("*.nbc", lambda data: data[:900] + bytes([data[900] ^ 1]) + data[901:]),
        ("*.nbi", lambda data: data[:20]),
    ):
        for path in tmp_path.rglob(pattern):
            path.write_bytes(damaged(path.read_bytes()))
        assert answer_and_cache_hits() == ["1.5", "0"]
    assert answer_and_cache_hits() == ["1.5", "1"]


def test_loading_kernels_imports_no_more_of_the_compiler():
    """The first run may have to compile. The second runs kernels that make arrays, without those parts."""
    program = (
        "import sys, linesim; hanoi = linesim.load('weekday');"
        "print(linesim.fastest_profile(hanoi.train, hanoi.network.sections[0].alignment).running_time_s,"
        "'numba.np.arrayobj' in sys.modules)"
    )
    first, second = (subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True) for _ in range(2))
    assert second.split() == [first.split()[0], "False"]


def test_no_compiled_function_calls_a_kernel():
    """A kernel is loaded without its bitcode, so it could not be built into its caller."""
    names = [found.name for found in pkgutil.walk_packages(linesim.__path__, "linesim.")]
    values = [value for name in names for value in vars(importlib.import_module(name)).values()]
    compiled = {value for value in values if isinstance(value, Dispatcher)}
    kernels = {function for function in compiled if not function.targetoptions.get("no_cpython_wrapper")}
    assert len(kernels) > 20
    for function in compiled:
        used = function.py_func.__code__.co_names
        found = [function.py_func.__globals__.get(name) for name in used]
        modules = [value for value in found if inspect.ismodule(value) and value.__name__.startswith("linesim")]
        found += [getattr(module, name, None) for module in modules for name in used]
        assert not [callee for callee in found if isinstance(callee, Dispatcher) and callee in kernels], function
