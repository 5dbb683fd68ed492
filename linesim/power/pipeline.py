"""Lets a second thread do the long compiled calls of each window, while the trains go on.

Settling a window is written as a generator, which pauses after it has handed a call to the second thread. Whenever a
new window starts, each earlier window takes its next step. So each kind of step is taken in the order of the windows:

    at the end of window     1          2          3          4
    window 1                 sample     solve      book
    window 2                            sample     solve      book
    window 3                                       sample     solve

A window may be solving while the one before is booked. So booking reads only its own window, and never the stores'
present charge.

Only compiled calls are handed over. Python code would gain nothing, because only one thread can run it at a time.
"""

from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any, TypeVar

Answer = TypeVar("Answer")


class Pipeline:
    """Without a second thread, a window takes all its steps at once. With one, call `close` at the end."""

    def __init__(self, has_second_thread: bool) -> None:
        self._has_second_thread = has_second_thread
        self._pool: ThreadPoolExecutor | None = None
        self._latest: Future[Any] | None = None
        self._unfinished: list[Iterator[bool]] = []
        self._is_first = True
        self._was_refused = False

    def start(self, window: Iterator[bool]) -> None:
        self._unfinished.append(window)
        self._take_steps()
        self._is_first = False

    def finish(self) -> None:
        while self._unfinished:
            self._take_steps()

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)

    def handed_over(self, call: Callable[[], Answer]) -> Generator[bool, None, Answer]:
        """The answer of a call, for a window to `yield from`. It yields True, which says that it has more to do."""
        # The first window may have to compile its kernels, and Ctrl-C stops only the main thread.
        if not self._has_second_thread or self._is_first:
            return call()
        self._latest = answer = self._submitted(call)
        yield True
        return answer.result()

    def _submitted(self, call: Callable[[], Answer]) -> Future[Answer]:
        """Python gives no thread once the program's main thread has ended. The calls are then made here, in order."""
        if not self._was_refused:
            with suppress(RuntimeError):
                self._pool = self._pool or ThreadPoolExecutor(max_workers=1)
                return self._pool.submit(call)
        self._was_refused = True
        if self._latest is not None:
            wait([self._latest])
        answer = Future[Answer]()
        answer.set_result(call())
        return answer

    def _take_steps(self) -> None:
        """The latest window goes first, so that the second thread has its next calls before any is waited for."""
        for window in reversed(self._unfinished.copy()):
            if not next(window, False):
                self._unfinished.remove(window)
