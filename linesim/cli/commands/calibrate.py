"""`linesim calibrate` fits a scenario to the readings of its meters."""

from pathlib import Path
from typing import Annotated

import typer

from linesim.cli.console import Console, progress_bar
from linesim.cli.options import AsJson, Excel, Jobs, Lang, Out, ScenarioName, Settings, folder_for, loaded


def calibrate(
    scenario: ScenarioName,
    meters: Annotated[Path, typer.Option(metavar="FILE", help="The utility's export of readings.")],
    fit: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY,...",
            help="The keys to fit, each as KEY or KEY=LOW:HIGH; else the auxiliaries, the load and the dwell noise.",
        ),
    ] = None,
    dates: Annotated[str | None, typer.Option(metavar="dmy|mdy", help="Whether the day or the month is first.")] = None,
    stamps: Annotated[
        str | None, typer.Option(metavar="start|end", help="Which end of its interval a time is.")
    ] = None,
    timezone: Annotated[str | None, typer.Option(metavar="ZONE", help="The line's zone, if times are in UTC.")] = None,
    settings: Settings = None,
    jobs: Jobs = None,
    out: Out = None,
    lang: Lang = "en",
    excel: Excel = False,
    as_json: AsJson = False,
) -> None:
    """Fit a few physical values to the meters' readings, and say how well the model matches them.

    \b
    Examples:
      linesim calibrate my-line --meters november.csv --out calibrated
      linesim calibrate my-line --meters november.csv --fit train.auxiliary_kw,service.load_factor=0.2:0.8
      linesim run calibrated/scenario.toml
    """
    from linesim.api import calibrate as api
    from linesim.report import calibration_text as text
    from linesim.report.words import Words

    console, day, words = Console(as_json, lang), loaded(scenario, settings), Words()
    folder = folder_for(out, day.name, "calibrate")
    with progress_bar("Calibrating") as progress:
        values = api.calibrate(
            day,
            meters,
            fit=",".join(fit) if fit else None,
            dates=dates,
            stamps=stamps,
            timezone=timezone,
            jobs=jobs,
            out=folder,
            lang=lang,
            excel=excel,
            progress=progress,
        )
    summary = values.attrs["summary"]
    console.say("\n".join([text.how_read(summary, words), *text.days_by_use(summary, words)]))
    console.frame("\nFitted values", text.values_table(values, words))
    console.say(text.other_load(summary, words))
    console.frame("\n" + text.agreement_caption(summary, words), text.agreement_table(summary, words))
    console.say(text.verdict(summary, words))
    console.warn(summary["warnings"])
    console.say(f"Scenario: {folder / 'scenario.toml'}\nReport: {folder / 'report.html'}")
    console.suggest_excel(folder, "calibrate")
    console.document(summary)
