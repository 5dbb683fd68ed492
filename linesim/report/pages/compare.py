"""The page of `compare`. It sets the scenarios side by side, each against the first one, which is the baseline."""

from collections.abc import Sequence

import pandas as pd

from linesim.model.scenario import Scenario
from linesim.report import comparison
from linesim.report.figures.compare import against_first
from linesim.report.pages.basis import basis
from linesim.report.pages.page import Page
from linesim.report.words import Words
from linesim.studies.compare import CHANCE_WARNINGS
from linesim.wording.warning import Sentence


def compare_page(table: pd.DataFrame, scenarios: Sequence[Scenario], command: str, words: Words) -> bytes:
    warnings = table.attrs["warnings"]
    on_chance = [line for line in warnings if isinstance(line, Sentence) and line.records[0].kind in CHANCE_WARNINGS]
    lead = words("page.compare_lead", name=table["baseline"][0])
    page = Page(words, words("page.compare"), lead, replay_link=words("page.replay_compare_link"))
    page.section("results")
    page.points(list(comparison.findings(table, words)))
    if on_chance:
        page.warnings([], alarming=on_chance)
    _energy(page, table[table["metric"] == "net_grid_kwh"])
    _figures(page, table)
    if grids := comparison.keys_side_by_side(scenarios, words):
        page.section("differences")
        for grid in grids:
            page.side_by_side(words("caption.differences"), grid, as_text=True)
    basis(page, scenarios, [line for line in warnings if line not in on_chance], command)
    return page.html()


def _energy(page: Page, energy: pd.DataFrame) -> None:
    words, chance_kwh = page.words, comparison.most_by_chance(energy.iloc[0].to_dict())
    names, values_kwh = energy["scenario"].tolist(), energy["value"].tolist()
    bars = against_first(names, values_kwh, words.column("net_grid_kwh"), words, chance=chance_kwh)
    page.figure(words("caption.compare"), bars)


def _figures(page: Page, table: pd.DataFrame) -> None:
    words = page.words
    caption = [words("caption.side_by_side")]
    if (seeds := table["seeds"][0]) > 1:
        caption.append(words("caption.seeds", seeds=seeds))
    if table["within_chance"].any():
        caption.append(words("caption.chance_mark", mark=comparison.CHANCE_MARK))
    if table["by_offset"].isna().all():
        caption.append(words("caption.no_offsets"))
    page.section("side_by_side")
    for grid in comparison.figures_side_by_side(table, words):
        page.side_by_side(" ".join(caption), grid)
