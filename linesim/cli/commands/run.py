"""`linesim run` simulates one day, and writes its tables and reports."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from linesim.cli.console import Console, progress_bar
from linesim.cli.options import AsJson, Excel, Lang, Out, ScenarioName, Settings, folder_for, loaded

if TYPE_CHECKING:
    from linesim.results.result import PlainResult


def run(
    scenario: ScenarioName = "weekday",
    out: Out = None,
    settings: Settings = None,
    traces: Annotated[bool, typer.Option("--traces", help="Also write each train's every step.")] = False,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write only the tables and the summary.")] = False,
    lang: Lang = "en",
    excel: Excel = False,
    as_json: AsJson = False,
) -> None:
    """Simulate a day, and write its report and tables.

    \b
    Examples:
      linesim run
      linesim run disrupted --lang vi
      linesim run weekday --set driving.strategy=cruise --out reports/cruise
    """
    from linesim.driving.runs import Runs
    from linesim.folders import check_folder
    from linesim.report.words import Words
    from linesim.simulation import simulate_plain

    console = Console(as_json, lang)
    day = loaded(scenario, settings, names_placeholders=False)
    folder = folder_for(out, day.name)
    Words(lang)  # refuses an unknown language before the day is simulated
    reports = [] if no_report else ["report.html", "report.xlsx", "replay.html"]
    check_folder(folder, "run", dict.fromkeys(["summary.json", *reports]))
    with progress_bar("Simulating"):
        result = simulate_plain(day, Runs(day.network), traces=traces, replay=not no_report)
        if no_report:
            _save_tables(result, folder, excel)
        else:
            _save_with_reports(result, folder, lang, excel)
    _print_key_figures(console, day.name, result.summary)
    _print_verdicts(console, result, lang)
    console.explain_placeholders(day)
    console.warn(result.summary["warnings"])
    console.say(
        f"Tables: {folder}" if no_report else f"Replay: {folder / 'replay.html'}\nReport: {folder / 'report.html'}"
    )
    console.suggest_excel(folder, "run")
    console.document(result.summary)


def _save_tables(result: "PlainResult", folder: Path, excel: bool) -> None:
    """This way imports neither pandas nor matplotlib."""
    from linesim.folders import publish
    from linesim.report.files import day_tables

    publish(folder, "run", day_tables(result), excel=excel)


def _save_with_reports(result: "PlainResult", folder: Path, lang: str, excel: bool) -> None:
    from linesim.api.save import save

    save(result.with_frames(), folder, lang=lang, excel=excel)


def _print_verdicts(console: Console, result: "PlainResult", lang: str) -> None:
    from linesim.report.verdicts import day_verdicts
    from linesim.report.words import Words

    words = Words(lang)
    console.say()
    for subject, mark, answer in day_verdicts(result, words):
        console.say(f"[{words(f'mark.{mark}')}] {words(f'question.{subject}')} {answer}")
    console.say(words("caption.translated") + "\n" if lang != "en" else "")


def _print_key_figures(console: Console, title: str, summary: dict[str, Any]) -> None:
    from linesim.report.words import Words

    number = Words().number
    rows = [
        ("Trips", number(summary["service"]["trips"]), ""),
        ("Trains", number(summary["service"]["trains"]), ""),
        ("Distance in service", number(summary["service"]["train_km"]), "train-km"),
        ("Energy from the grid", number(summary["energy_kwh"]["grid_import"]), "kWh"),
        ("Braking energy reused", number(summary["totals"]["braking_reused_pct"], 1), "%"),
        ("Peak power", number(summary["power_kw"]["peak"]), "kW"),
        ("Lowest voltage", number(summary["voltage_v"]["min"]), "V"),
        ("Longest delay", number(summary["service"]["max_delay_s"]), "s"),
    ]
    amounts = {label: f"{value} {unit}".rstrip() for label, value, unit in rows}
    label_width, amount_width = max(map(len, amounts)), max(map(len, amounts.values()))
    console.say(title)
    for label, amount in amounts.items():
        console.say(f"  {label:{label_width}}   {amount:>{amount_width}}")
