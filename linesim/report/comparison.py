"""A comparison in words, as its page and the terminal show it: a column for each scenario, beside the baseline's."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from linesim.model.scenario import Scenario
from linesim.report.formats import Grid, digits_of
from linesim.report.key_names import key_name, value_text
from linesim.report.presentation import inputs_table
from linesim.report.words import Words
from linesim.studies.compare import distinct_names

CASES_IN_A_TABLE = 3  # beside the baseline; more do not fit on A4
SHARED_COLUMNS = 2  # the labels and the baseline, with which every table starts
LEAST_CHANGE_PCT = 0.005  # a smaller change gets no sentence
LEAST_UNSERVED_SHARE = 1e-3  # of the net grid energy; a smaller rise in unserved energy gets no sentence
CHANCE_MARK = "≈"
KEYS_NOT_COMPARED = ("format", "name", "extends", "assumed", "fitted", "notes", "directions", "tables", "columns")

MetricRow = dict[Any, Any]  # of the comparison's table: one metric of one scenario
Steps = tuple[str, ...]  # of a dotted key


class TitledGrid(NamedTuple):
    title: str
    headings: list[str]
    rows: list[list[str]]


def figures_side_by_side(table: pd.DataFrame, words: Words) -> list[Grid]:
    """A row for each metric. Under a scenario's value stand its difference and, with seeds, the 95% interval."""
    names = table["scenario"].unique().tolist()
    rows, by_chance = [], []
    for _, figures in table.groupby("metric", sort=False):
        baseline, *others = figures.to_dict("records")
        cells = ["\n".join([_value(figure, baseline, words), *_differences(figure, words)]) for figure in others]
        rows.append([words.column(baseline["metric"], baseline["currency"]), _value(baseline, baseline, words), *cells])
        by_chance.append(_by_chance(baseline, words))
    grids = _in_groups([words.column("metric"), *_with_baseline_marked(names, words)], rows)
    if any(by_chance):
        for grid in grids:
            grid.headings.append(words.column("by_chance"))
            for row, text in zip(grid.rows, by_chance, strict=True):
                row.append(text)
    return grids


def in_columns(table: pd.DataFrame, words: Words) -> Iterator[TitledGrid]:
    """The same for a terminal, where a value and its differences stand in one line."""
    title = words("page.compare_lead", name=table["baseline"][0])
    if table["within_chance"].any():
        title += "\n" + words("caption.chance_mark", mark=CHANCE_MARK)
    notes = [words.column("difference"), words.column("ci95")]
    for grid in figures_side_by_side(table, words):
        columns = []
        for heading, *cells in zip(grid.headings, *grid.rows, strict=True):
            columns += _column_for_each_line([heading, *notes], cells)
        headings, *rows = map(list, zip(*columns, strict=True))
        yield TitledGrid(title, headings, rows)


def _column_for_each_line(headings: list[str], cells: list[str]) -> list[list[str]]:
    r"""Turns one column whose cells have several lines into several columns. Each starts with its heading.

    >>> _column_for_each_line(["Value", "Change", "Interval"], ["10\n+1", "20"])
    [['Value', '10', '20'], ['Change', '+1', '']]
    """
    by_line = zip_longest(*(cell.split("\n") for cell in cells), fillvalue="")
    return [[heading, *lines] for heading, lines in zip(headings, by_line, strict=False)]


def _value(figure: MetricRow, baseline: MetricRow, words: Words) -> str:
    other_currency = f" {figure['currency']}" if figure["currency"] != baseline["currency"] else ""
    return words.number(figure["value"], digits_of(figure["metric"])) + other_currency


def _differences(figure: MetricRow, words: Words) -> list[str]:
    """Nothing if there is no difference to show. A percentage changes by points, so it gets no share."""
    digits = digits_of(figure["metric"])
    if math.isnan(figure["difference"]) or not round(figure["difference"], digits):
        return []
    text = words.number(figure["difference"], digits, signed=True)
    if not figure["metric"].endswith("_pct") and not math.isnan(figure["difference_pct"]):
        text += f" ({words.number(figure['difference_pct'], 1, signed=True)}%)"
    lines = [f"{CHANCE_MARK} {text}" if figure["within_chance"] else text]
    if figure["seeds"] > 1:
        lines.append(" … ".join(words.number(figure[end], digits, signed=True) for end in ("ci95_low", "ci95_high")))
    return lines


def most_by_chance(baseline: MetricRow) -> float:
    """The largest change that another offset or seed gave, or 0 if none was tried."""
    return float(np.nan_to_num(np.fmax(baseline["by_offset"], baseline["by_seed"])))


def _by_chance(baseline: MetricRow, words: Words) -> str:
    digits, most = digits_of(baseline["metric"]), most_by_chance(baseline)
    return "±" + words.number(most, digits) if round(most, digits) else ""


def findings(table: pd.DataFrame, words: Words) -> Iterator[str]:
    """What each scenario saves or adds, and any service that it gives up for that."""
    baseline, *others = table["scenario"].unique()
    for name in others:
        figures = table[table["scenario"] == name].set_index("metric").to_dict("index")
        sentences = [_change("energy", figures["net_grid_kwh"], words) or words("compared.same_energy")]
        sentences += [_change(metric, figures[metric], words) for metric in ("cost", "train_km", "mean_journey_s")]
        if figures["unserved_kwh"]["difference"] > LEAST_UNSERVED_SHARE * abs(figures["net_grid_kwh"]["value"]):
            sentences.append(words("compared.unserved", kwh=words.amount(figures["unserved_kwh"]["difference"])))
        yield " ".join([words("compared.case", name=name, baseline=baseline), *filter(None, sentences)])


def _change(subject: str, figure: MetricRow, words: Words) -> str:
    """Empty if the share would round to zero, or if there is none."""
    if math.isnan(figure["difference_pct"]) or abs(figure["difference_pct"]) < LEAST_CHANGE_PCT:
        return ""
    amount, share = words.amount(abs(figure["difference"])), words.amount(abs(figure["difference_pct"]), 1)
    way = "more" if figure["difference"] > 0 else "less"
    return words(f"compared.{way}_{subject}", amount=amount, share=share, currency=figure["currency"])


def keys_side_by_side(scenarios: Sequence[Scenario], words: Words) -> list[Grid]:
    """The keys in which the scenarios differ. There is no table if they differ only inside their files."""
    settings = [
        {key: value for key, value in scenario.settings.items() if key not in KEYS_NOT_COMPARED}
        for scenario in scenarios
    ]
    rows = []
    for steps, values in _differing(settings, ()):
        texts = [value_text(steps, value, words) for value in values]
        if len(set(texts)) > 1:
            rows.append([key_name(steps, words, scenarios[0].tariff.currency), *texts])
    headings = [words.column("setting"), *_with_baseline_marked(distinct_names(scenarios), words)]
    return _in_groups(headings, rows) if rows else []


def _differing(values: Sequence[Any], steps: Steps) -> Iterator[tuple[Steps, Sequence[Any]]]:
    """Each key whose values are not all equal, with the value in each scenario. Tables are compared key by key."""
    if steps == ("train",) and any(isinstance(value, Mapping) for value in values):  # a path is short for {file = path}
        values = [value if isinstance(value, Mapping) else {"file": value} for value in values]
    if any(values) and all(value is None or isinstance(value, Mapping) for value in values):
        tables = [value or {} for value in values]
        for name in dict.fromkeys(name for table in tables for name in table):
            yield from _differing([table.get(name) for table in tables], (*steps, name))
    elif any(value != values[0] for value in values):
        yield steps, values


def inputs_side_by_side(scenarios: Sequence[Scenario], words: Words) -> list[Grid]:
    columns = [inputs_table(scenario, words).set_index("item")["setting"] for scenario in scenarios]
    inputs = pd.concat(columns, axis=1).fillna("–").drop(index=words.column("scenario"))
    return _in_groups([words.column("scenario"), *distinct_names(scenarios)], inputs.reset_index().to_numpy().tolist())


def _with_baseline_marked(names: Sequence[str], words: Words) -> list[str]:
    return [words("label.baseline", name=names[0]), *names[1:]]


def _in_groups(headings: list[str], rows: list[list[str]]) -> list[Grid]:
    """Splits a wide table. Each part starts with the labels and the baseline."""
    grids = []
    for first in range(SHARED_COLUMNS, len(headings), CASES_IN_A_TABLE):
        shared, own = slice(SHARED_COLUMNS), slice(first, first + CASES_IN_A_TABLE)
        grids.append(Grid(headings[shared] + headings[own], [row[shared] + row[own] for row in rows]))
    return grids
