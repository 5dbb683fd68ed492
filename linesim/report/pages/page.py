"""A report as one HTML file that needs nothing else.

A `Page` gathers blocks, such as headings, figures and tables, in the order in which they are added. The template
`page.html` then lays them out, and escapes all text.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.axes import Axes

from linesim.model.network import Network
from linesim.report.figures.style import svg_of
from linesim.report.formats import Grid, is_text, text_rows
from linesim.report.html_file import rendered
from linesim.report.verdicts import DayVerdict
from linesim.report.words import Words
from linesim.version import __version__


class Tile(NamedTuple):
    """One of the large numbers at the top of a page."""

    value: str
    label: str


@dataclass
class Page:
    words: Words
    title: str
    lead: str
    network: Network | None = None  # to show stations by name
    currency: str = ""
    replay_link: str = ""  # the words of a link to replay.html, if that page is written beside this one
    _blocks: list[dict[str, Any]] = field(default_factory=list)

    def section(self, name: str) -> None:
        """Starts a part of the page, under the message `heading.<name>`."""
        self._add("section", name=name, text=self.words(f"heading.{name}"))

    def subheading(self, name: str) -> None:
        self._add("subheading", text=self.words(f"heading.{name}"))

    def verdicts(self, verdicts: Sequence[DayVerdict]) -> None:
        """Each verdict links to the place where `evidence` is called with its subject, if there is one."""
        self._add("verdicts", verdicts=verdicts)
        if self.words.lang != "en":
            self._add("note", text=self.words("caption.translated"))

    def evidence(self, subject: str) -> None:
        self._add("evidence", subject=subject)

    def tiles(self, tiles: dict[str, Tile]) -> None:
        """Each name becomes the id `tile-<name>`."""
        self._add("tiles", tiles=tiles)

    def paragraph(self, text: str) -> None:
        self._add("paragraph", text=text)

    def points(self, plain: Sequence[str], alarming: Sequence[str] = ()) -> None:
        """A list of sentences. The alarming ones come first, and stand out."""
        self._add("points", plain=plain, alarming=alarming)

    def warnings(self, plain: Sequence[str], alarming: Sequence[str] = ()) -> None:
        """As `points`, for sentences that were worded from warnings. They are put into the page's language."""
        lines = self.words.warnings([*alarming, *plain])
        self.points(lines[len(alarming) :], lines[: len(alarming)])

    def notice(self, sentences: Sequence[str]) -> None:
        """Sentences that stand out at the top of the page. Only the verdicts come before them."""
        kinds = [block["kind"] for block in self._blocks]
        at = kinds.index("section", kinds.index("verdicts")) if "verdicts" in kinds else 0
        if sentences:
            self._blocks.insert(at, {"kind": "points", "plain": (), "alarming": sentences})

    def code(self, text: str) -> None:
        self._add("code", text=text)

    def figure(self, caption: str, *axes: Axes) -> None:
        svgs = [svg_of(ax, f"f{len(self._blocks)}-{number}") for number, ax in enumerate(axes)]
        self._add("figure", caption=caption, svgs=svgs)

    def table(self, caption: str, table: pd.DataFrame, name: str = "") -> None:
        columns = [str(column) for column in table.columns]
        self._add(
            "table",
            caption=caption,
            name=name,
            headings=[self.words.column(column, self.currency) for column in columns],
            rows=text_rows(table, self.words, self.network),
            is_text=[is_text(column, table[column]) for column in columns],
        )

    def side_by_side(self, caption: str, grid: Grid, name: str = "", as_text: bool = False) -> None:
        """A table that is already worded, with a column for each case."""
        self._add("grid", caption=caption, name=name, grid=grid, as_text=as_text)

    def _add(self, kind: str, **parts: Any) -> None:
        self._blocks.append({"kind": kind, **parts})

    def html(self) -> bytes:
        footer = self.words("page.footer", version=__version__)
        return rendered(Path(__file__).with_name("page.html"), page=self, blocks=self._blocks, footer=footer)
