"""Simulates days in worker processes on this machine.

The system may kill a worker, most often for lack of memory. joblib then stops all the workers, and does not tell whose
day it was. So the unfinished days are started again. If that happens twice, they go one at a time, which needs the
least memory. A day that still kills its worker fails alone.
"""

import signal
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager

from joblib import Parallel, cpu_count, delayed

from linesim.errors import OutsideError, warn_now
from linesim.model.scenario import Scenario
from linesim.studies.outcome import FinishedDay, Outcome, finished_day
from linesim.wording.warning import warning

ATTEMPTS_TOGETHER = 2
KILLED = "the process that simulated this day was killed, perhaps for lack of memory"


def on_cores(scenarios: Sequence[Scenario], jobs: int | None) -> Iterator[FinishedDay]:
    """Each day as it finishes, with `jobs` processes or else one for each core."""
    waiting = dict(enumerate(scenarios))
    yield finished_day(0, waiting.pop(0))  # in this process, so that the workers find the kernels compiled
    processes = min(jobs or cpu_count(), len(scenarios))
    for _ in range(ATTEMPTS_TOGETHER):
        try:
            for day in _in_workers(dict(waiting), processes):
                del waiting[day.position]
                yield day
            return
        except BrokenExecutor:
            warn_now(warning("worker-restarted", days=len(waiting)))
    for position, scenario in waiting.items():
        try:
            yield from _in_workers({position: scenario}, processes)
        except BrokenExecutor:
            yield FinishedDay(position, Outcome(error=OutsideError(KILLED)))


def _in_workers(scenarios: Mapping[int, Scenario], processes: int) -> Iterator[FinishedDay]:
    workers = Parallel(n_jobs=processes, return_as="generator_unordered", batch_size=1)
    with _ctrl_c_ignored():
        days = workers(delayed(finished_day)(position, scenario) for position, scenario in scenarios.items())
    try:
        # `yield from` would close `days` itself at an early stop, outside the filter below.
        while (day := next(days, None)) is not None:
            yield day
    finally:
        with warnings.catch_warnings(action="ignore"):  # joblib warns of the days that an early stop cancels
            days.close()


@contextmanager
def _ctrl_c_ignored() -> Iterator[None]:
    """Workers that start in this block ignore Ctrl-C, so they print no traceback. Their parent stops them."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
