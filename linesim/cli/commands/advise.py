"""`linesim advise` says which measures are worth their price, and in which order."""

from pathlib import Path
from typing import Annotated

import typer

from linesim.cli.console import Console, progress_bar
from linesim.cli.options import AsJson, Excel, Lang, Out, ScenarioName, Settings, folder_for, loaded


def advise(
    scenario: ScenarioName = "weekday",
    prices: Annotated[Path | None, typer.Option(metavar="FILE", help="Your prices; else they are assumed.")] = None,
    settings: Settings = None,
    out: Out = None,
    lang: Lang = "en",
    excel: Excel = False,
    as_json: AsJson = False,
) -> None:
    """Try each way of saving energy, and say what to do first.

    \b
    Examples:
      linesim advise conventional
      linesim advise my-line/line.xlsx --prices my-prices.toml
    """
    from linesim.api import advise as api
    from linesim.report.advice_tables import SHOWN_COLUMNS
    from linesim.report.words import Words

    console, day, words = Console(as_json, lang), loaded(scenario, settings), Words()
    folder = folder_for(out, day.name, "advise")
    with progress_bar("Trying measures") as progress:
        table = api.advise(day, prices=prices, out=folder, lang=lang, excel=excel, progress=progress)
    named = table.assign(kind=[words(f"measure.{kind}") for kind in table["kind"]])
    console.frame(f"Savings against {day.name} as given; money is in {day.tariff.currency}", named[SHOWN_COLUMNS])
    for heading, lines in table.attrs["answer"].items():
        if lines:
            console.say("\n  ".join([f"\n{words(f'heading.{heading}')}:", *lines]))
    if table.attrs["assumed_prices"]:
        console.say(f"\nSome prices are assumed: see {folder / 'prices.toml'}. Give your own with --prices.")
    console.warn(table.attrs["warnings"])
    console.say(f"Measures: {folder / 'measures.csv'}\nReport: {folder / 'report.html'}")
    console.suggest_excel(folder, "advise")
    console.document({"measures": table, **table.attrs})
