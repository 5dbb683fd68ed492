"""The page of `advise`. It opens with the manager's answer: do this first, then this, and this is not worth it."""

from dataclasses import replace

import pandas as pd

from linesim.report.advice_tables import SHOWN_COLUMNS, answer_sentences, share_of_day
from linesim.report.figures.compare import against_first
from linesim.report.pages.basis import basis
from linesim.report.pages.page import Page, Tile
from linesim.report.words import Words
from linesim.studies.advise.study import Advice
from linesim.wording.warning import sentences


def advise_page(advice: Advice, table: pd.DataFrame, command: str, words: Words) -> bytes:
    scenario = advice.given.day.scenario
    title, lead = words("page.advise", name=scenario.name), words("page.advise_lead", name=scenario.name)
    page = Page(words, title, lead, scenario.network, scenario.tariff.currency)
    _answer(page, advice)
    _measures(page, advice, table)
    with_prices = replace(scenario, assumed=(*advice.prices.assumed, *scenario.assumed))
    basis(page, [with_prices], sentences(advice.warnings), command)
    return page.html()


def _answer(page: Page, advice: Advice) -> None:
    words, package = page.words, advice.measures["package"]
    page.section("answer")
    if package.actions:
        saving_pct = share_of_day(advice, package.saving_kwh, words)
        page.tiles(
            {
                "saving": Tile(f"{saving_pct}%", words("tile.package_saving")),
                "per_year": Tile(words.number(package.saving_per_year), words("tile.per_year", currency=page.currency)),
                "payback": Tile(words.number(package.payback_years, 1), words("tile.payback")),
            }
        )
    for heading, lines in answer_sentences(advice, words).items():
        if lines:
            page.subheading(heading)
            page.points(lines)
    values = advice.prices.values
    terms = {name: f"{values[name]:g}" for name in ("days_per_year", "life_years", "discount_rate_pct")}
    page.paragraph(words("advice.terms", **terms))
    if advice.prices.assumed:
        page.points([], alarming=[words("advice.prices_assumed")])


def _measures(page: Page, advice: Advice, table: pd.DataFrame) -> None:
    words, given_kwh = page.words, advice.given.day.summary["totals"]["net_grid_kwh"]
    names = [words(f"measure.{kind}") for kind in table["kind"]]
    page.section("measures")
    energies_kwh = [given_kwh, *(given_kwh - table["saving_kwh"])]
    bars = against_first([words.term("given"), *names], energies_kwh, words.column("net_grid_kwh"), words)
    page.figure(words("caption.measures"), bars)
    named = table.assign(kind=names)
    page.table(words("caption.measures_money", currency=page.currency), named[SHOWN_COLUMNS], "measures")
    page.table(words("caption.measures_noise"), named[["kind", "saving_kwh", "noisy_saving_kwh", "scenario"]], "noise")
