"""`linesim check` reads a scenario and plans its day, and shows what it understood. It simulates nothing."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from linesim.cli.console import Console
from linesim.cli.options import AsJson, Lang, ScenarioName, Settings, loaded
from linesim.errors import InputError
from linesim.wording.templates import counted

if TYPE_CHECKING:
    import pandas as pd

    from linesim.model.scenario import Scenario

PAGE = "check.html"


def check(
    scenario: ScenarioName = "weekday",
    settings: Settings = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write a page that draws the line as read.")] = None,
    lang: Lang = "en",
    as_json: AsJson = False,
) -> None:
    """Show what was understood of a scenario's files, or list every fault in them.

    \b
    Examples:
      linesim check my-line/line.xlsx --out checked
      linesim check my-line/scenarios/weekday.toml
    """
    from linesim.operations.day import Day
    from linesim.operations.planning.patterns import Plans
    from linesim.report.words import Words
    from linesim.studies.check.unlikely import unlikely_values
    from linesim.wording.warning import sentences

    console, words = Console(as_json, lang), Words(lang)
    day = loaded(scenario, settings, names_placeholders=False)
    unlikely = unlikely_values(day)
    try:
        planned = Day(Plans(day))
    except InputError:
        console.warn(sentences([*day.warnings, *unlikely]))  # they often show the cause
        raise
    counts = {"stations": len(day.network.stations), "trips": len(day.timetable), "trains": len(planned.duties)}
    warnings, notes = sentences([*day.warnings, *planned.warnings(), *unlikely]), sentences(day.reading.notes)
    understood = _show_understood(console, day, notes)
    placeholders = console.explain_placeholders(day)
    console.warn(warnings)
    if out is not None:
        from linesim.folders import publish
        from linesim.report.pages.check import check_page

        publish(out, "check", {PAGE: check_page(day, warnings, notes, words)})
        console.say(f"The line as it was read: {out / PAGE}")
    sizes = ", ".join(counted(count, plural.removesuffix("s")) for plural, count in counts.items())
    console.say(f"{day.name}: no faults; {sizes}")
    found = {"warnings": warnings, **counts, **understood, "notes": notes, "placeholders": placeholders}
    console.document({"ok": True, "faults": [], **found})


def _show_understood(console: Console, day: "Scenario", notes: list[str]) -> dict[str, Any]:
    """Print what was and was not read, and return the same for `--json`."""
    from linesim.report import understood
    from linesim.report.words import Words

    words = Words()
    tables, values, unused = understood.tables_read(day), understood.values_read(day), understood.not_used(day, words)
    lines = []
    for table in tables.to_dict("records"):
        lines.append(f"{table['where']}: {table['read_as']}, {counted(table['row_count'], 'row')}")
        if table["columns_read"]:
            lines.append(f"  {table['columns_read']}")
    _print_list(console, "Read", lines)
    _print_by_sheet(console, "Taken from", values, "{item}: {as_written}  ->  {read_as}")
    _print_by_sheet(console, "Not used in", unused, "{what}: {hint}")
    _print_list(console, "Assumed", _assumed_lines(day))
    _print_list(console, "Notes", notes)
    summary = understood.summary_sentences(day, words)
    _print_list(console, "Understood", summary)
    return {
        "understood": summary,
        "tables": tables.to_dict("records"),
        "values": values.to_dict("records"),
        "not_used": unused.to_dict("records"),
        "assumed": [entry._asdict() for entry in day.assumed],
    }


def _assumed_lines(day: "Scenario") -> list[str]:
    """The scenario's own defaults are many, so they are only counted. The page and the report list them."""
    lines = [f"{entry.source}: {entry.key}: {entry.value}" for entry in day.assumed if entry.source != "scenario"]
    if count := len(day.assumed) - len(lines):
        lines.append(f"scenario: {counted(count, 'value')}, which the page of --out lists")
    return lines


def _print_list(console: Console, title: str, lines: list[str]) -> None:
    if lines:
        console.say("\n  ".join([f"{title}:", *lines]) + "\n")


def _print_by_sheet(console: Console, title: str, table: "pd.DataFrame", template: str) -> None:
    """List a table's rows under the sheets that they are about, each with its cell."""
    by_sheet: dict[str, list[str]] = {}
    for _, row in table.iterrows():
        sheet, _, cell = row["where"].partition(", row ")
        text = template.format_map(row).removesuffix(": ")
        by_sheet.setdefault(sheet, []).append(f"{_cell_name(cell)}{text}")
    for sheet, lines in by_sheet.items():
        _print_list(console, f"{title} {sheet}", lines)


def _cell_name(row_and_column: str) -> str:
    """A spreadsheet's name for a cell, padded for a list.

    >>> _cell_name("7, column D")
    'D7   '
    """
    row, _, column = row_and_column.partition(", column ")
    return f"{column + row:4} " if row else ""
