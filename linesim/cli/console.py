"""All that the commands print. Users' text is never read as markup, and progress shows only on a terminal.

A closed pipe or a full disk can make printing fail. That must not stop the work, so the error is noted, and the command
reports it when it has finished.
"""

import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

if TYPE_CHECKING:
    import pandas as pd
    from rich.table import Table

    from linesim.model.scenario import Scenario

printing_errors: list[OSError] = []  # of the command that is running


def _print(text: str, stream: TextIO | None, end: str = "\n") -> None:
    if stream is None:  # the program was started without it
        return
    try:
        print(text, end=end, file=stream, flush=True)
    except OSError as error:
        printing_errors.append(error)
        # Python flushes the stream again at exit, which would fail in the same way.
        with suppress(OSError), open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() or character == "\n" else "?" for character in text)


class Console:
    """With `as_json`, the document is all that goes to stdout. Warnings are printed in `lang`."""

    def __init__(self, as_json: bool, lang: str = "en") -> None:
        self._as_json, self._lang = as_json, lang

    @property
    def _stream(self) -> TextIO:
        return sys.stderr if self._as_json else sys.stdout

    def say(self, text: str = "") -> None:
        _print(_printable(text), self._stream)

    def warn(self, warnings: Iterable[str]) -> None:
        if self._lang != "en":
            from linesim.report.words import Words

            warnings = Words(self._lang).warnings(list(warnings))
        for warning in warnings:
            _print(f"warning: {_printable(warning)}", sys.stderr)

    def explain_placeholders(self, scenario: "Scenario") -> list[str]:
        """Say which values are not yet the user's own, and return those sentences."""
        from linesim.report.placeholders import placeholder_sentences
        from linesim.report.words import Words

        sentences = placeholder_sentences([scenario], Words())
        for sentence in sentences:
            self.say(sentence)
        return sentences

    def error(self, message: str) -> None:
        for line in message.splitlines():
            _print(f"error: {_printable(line)}", sys.stderr)

    def document(self, document: Any) -> None:
        if self._as_json:
            from linesim.report.files import json_text

            _print(json_text(document, ascii_only=True), sys.stdout, end="")

    def failure_document(self, faults: Sequence[str]) -> None:
        if self._as_json:
            _print(json.dumps({"ok": False, "faults": faults}, indent=2), sys.stdout)

    def suggest_excel(self, folder: Path, command: str) -> None:
        from linesim.folders import excel_would_misread

        if excel_would_misread(folder, command):
            self.say("Some CSV files have accents. Add --excel if you will open them in Excel.")

    def table(self, title: str, headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
        """The first columns are set left, and the others right. Long headings take several lines."""
        from rich.console import Console as RichConsole

        if title:
            self.say(title)
        rich_console = RichConsole(stderr=self._as_json, width=10_000, highlight=False)  # so wide that no row is cut
        with rich_console.capture() as rendered:
            rich_console.print(_rich_table(headings, rows, text_columns))
        _print(rendered.get(), self._stream, end="")

    def frame(self, title: str, table: "pd.DataFrame", text_columns: int = 1) -> None:
        from linesim.report.formats import text_rows
        from linesim.report.words import Words

        words = Words()
        self.table(title, [words.column(str(column)) for column in table], text_rows(table, words), text_columns)


def _rich_table(headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int) -> "Table":
    """A column is as wide as its widest cell, or as the longest word of its heading."""
    from rich import box
    from rich.cells import cell_len
    from rich.table import Table
    from rich.text import Text

    rows = [[_printable(cell) for cell in row] for row in rows]
    table = Table(
        box=box.SIMPLE_HEAD, show_header=any(headings), show_edge=False, pad_edge=False, collapse_padding=True
    )
    for index, heading in enumerate(headings):
        width = max(map(cell_len, [*heading.split(), *(row[index] for row in rows)]), default=0)
        table.add_column(Text(_printable(heading)), justify="left" if index < text_columns else "right", width=width)
    for row in rows:
        table.add_row(*map(Text, row))
    return table


def name_placeholders(scenario: "Scenario") -> None:
    from linesim.report.placeholders import placeholders_in_brief
    from linesim.report.words import Words

    if sentence := placeholders_in_brief(scenario, Words()):
        _print(_printable(sentence), sys.stderr)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console as RichConsole
    from rich.progress import Progress

    with Progress(console=RichConsole(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@cache
def announce_compilation() -> None:
    """Say so, once, if a kernel has to be compiled."""
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        said = False

        def on_start(self, _: Any) -> None:
            if not self.said:
                self.said = True
                _print("Compiling the numerical kernels. This is done once, and takes some seconds.", sys.stderr)

        def on_end(self, _: Any) -> None:
            """The output that follows shows that it has ended."""

    event.register("numba:compile", Announcer())
