"""The page of `optimise`: what each step saved, the promises that were checked, and the changes to the timetable."""

from typing import NamedTuple

import pandas as pd

from linesim.model.scenario import Scenario
from linesim.report.figures.compare import against_first
from linesim.report.pages.basis import basis
from linesim.report.pages.page import Page, Tile
from linesim.report.words import Words
from linesim.studies.optimiser.study import Optimised
from linesim.units import clock

STEP_COLUMNS = [
    "step",
    "net_grid_kwh",
    "cost",
    "demand_15min_kw",
    "peak_kw",
    "braking_reused_pct",
    "trains",
    "saving_pct",
]

MOST_PERIODS_LISTED = 4
MOST_EXTRA_SECONDS_LISTED = 8


class SharedChanges(NamedTuple):
    """The changes to the timetable, and the start of each period that has exactly these."""

    table: pd.DataFrame
    starts_s: list[float]


def optimise_page(optimised: Optimised, scenario: Scenario, command: str, words: Words) -> bytes:
    title = words("page.optimise", name=scenario.name)
    page = Page(words, title, words("page.optimise_lead"), scenario.network, scenario.tariff.currency)
    _steps(page, optimised)
    _promises(page, optimised)
    _changes(page, optimised.tables["periods"], optimised.tables["changes"])
    if "trade" in optimised.tables:
        _time_for_energy(page, optimised.tables["trade"], optimised.tables["trade_sections"])
    basis(page, [scenario], optimised.summary["warnings"], command)
    return page.html()


def _steps(page: Page, optimised: Optimised) -> None:
    words, summary, steps = page.words, optimised.summary, optimised.tables["steps"]
    values = {
        "saving": words.number(summary["saving_pct"], 1) + "%",
        "mean": words.number(summary["saving_against_mean_pct"], 1) + "%",
        "grid": words.number(summary["optimised_kwh"]),
        "floor": words.number(summary["lossless_floor_kwh"]),
    }
    objective = words.term(summary["objective"])
    page.section("steps")
    page.tiles({name: Tile(value, words(f"tile.{name}", measure=objective)) for name, value in values.items()})
    measure, marks = summary["measure"], {}
    if measure == "net_grid_kwh":
        marks[words("label.floor")] = summary["lossless_floor_kwh"]
        marks[words("label.mean")] = summary["mean_over_offsets_kwh"]
    names = [words.term(step) for step in steps["step"]]
    page.figure(
        words("caption.steps"), against_first(names, steps[measure].tolist(), words.column(measure), words, marks)
    )
    page.table("", steps[STEP_COLUMNS], "steps")
    if summary["regen_credit"]:
        page.paragraph(words("caption.credit", credit=words.number(summary["regen_credit"], 2)))
    if "regular_costs_pct" in summary:
        irregular, cost = (words.number(summary[name], 1) for name in ("irregular_saving_pct", "regular_costs_pct"))
        page.paragraph(words("caption.regular", irregular=irregular, cost=cost))


def _promises(page: Page, optimised: Optimised) -> None:
    words, rows = page.words, []
    for promise in optimised.tables["promises"].to_dict("records"):
        digits = 1 if promise["promise"].endswith(("_s", "_pct")) else 0
        values = {"promised": promise["limit"], "before": promise["before"], "after": promise["after"]}
        figures = {name: words.number(value, digits) for name, value in values.items()}
        verdict = words("label.kept" if promise["kept"] else "label.broken")
        rows.append({"promise": words(f"promise.{promise['promise']}"), **figures, "kept": verdict})
    page.section("promises")
    page.table(words("caption.promises"), pd.DataFrame(rows), "promises")
    if optimised.summary["free_offset"]:
        page.paragraph(words("caption.free_offset"))


def _changes(page: Page, periods: pd.DataFrame, changes: pd.DataFrame) -> None:
    page.section("changes")
    page.paragraph(page.words("caption.files"))
    page.table(page.words("caption.periods"), periods)
    for shared in _shared_changes(periods, changes)[:MOST_PERIODS_LISTED]:
        starts = ", ".join(clock(start_s, seconds=False) for start_s in shared.starts_s)
        page.table(page.words("caption.changes", start=starts), shared.table)


def _shared_changes(periods: pd.DataFrame, changes: pd.DataFrame) -> list[SharedChanges]:
    """Periods with the same changes share one table. Tables are compared by their text."""
    by_text: dict[str, SharedChanges] = {}
    for start_s in periods["start_s"]:
        table = changes[changes["start_s"] == start_s].drop(columns="start_s")
        shared = by_text.setdefault(table.to_csv(index=False), SharedChanges(table, []))
        shared.starts_s.append(start_s)
    return list(by_text.values())


def _time_for_energy(page: Page, whole_day: pd.DataFrame, by_section: pd.DataFrame) -> None:
    words = page.words
    page.section("trade")
    page.table(words("caption.trade"), whole_day)
    saved_kwh = by_section.pivot_table("saved_kwh_per_run", ["from", "to"], "extra_s", sort=False)
    shown = saved_kwh.iloc[:, :MOST_EXTRA_SECONDS_LISTED].map(lambda kwh: words.number(kwh, 3))
    page.table(words("caption.trade_sections"), shown.rename(columns="+{} s".format).reset_index())
