"""Lets a second thread do the long compiled calls of each window, while the trains go on.

Settling a window is written as a generator, which pauses after it has handed a call to the second thread. Whenever a
new window starts, each earlier window takes its next step first. So every step is taken in the order of the windows:

    at the end of window     1          2          3          4
    window 1                 sample     solve      book
    window 2                            sample     solve      book
    window 3                                       sample     solve

Only compiled calls are handed over. Python code would gain nothing, because only one thread can run it at a time.
"""

from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Answer = TypeVar("Answer")


class Pipeline:
    """`second_thread` is a pool of one thread. Without it, a window takes all its steps at once."""

    def __init__(self, second_thread: ThreadPoolExecutor | None) -> None:
        self._second_thread = second_thread
        self._unfinished: list[Iterator[bool]] = []
        self._is_first = True

    def start(self, window: Iterator[bool]) -> None:
        self._unfinished.append(window)
        self._take_steps()
        self._is_first = False

    def finish(self) -> None:
        while self._unfinished:
            self._take_steps()

    def handed_over(self, call: Callable[[], Answer]) -> Generator[bool, None, Answer]:
        """The answer of a call, for a window to `yield from`. It yields True, which says that it has more to do."""
        # The first window may have to compile its kernels, and Ctrl-C stops only the main thread.
        if self._second_thread is None or self._is_first:
            return call()
        answer = self._second_thread.submit(call)
        yield True
        return answer.result()

    def _take_steps(self) -> None:
        self._unfinished = [window for window in self._unfinished if next(window, False)]
