"""The measures of `advise` as a table, and the answer in sentences."""

from collections.abc import Sequence
from itertools import groupby

import pandas as pd

from linesim.report.words import Words
from linesim.studies.advise.appraisal import Action, Measure
from linesim.studies.advise.study import Advice

SHOWN_COLUMNS = ["kind", "saving_kwh", "saving_pct", "saving_per_year", "price", "payback_years", "break_even_price"]


def scenario_folder(kind: str) -> str:
    return f"measures/{kind}"


def measures_table(advice: Advice, words: Words) -> pd.DataFrame:
    """A row for each kind, in the order of their value, with the package last."""
    baseline_kwh = advice.given.day.summary["totals"]["net_grid_kwh"]
    rows = []
    for kind, measure in advice.measures.items():
        rows.append(
            {
                "measure": in_words(measure.actions, words) if measure.actions else words(f"nothing.{kind}"),
                "kind": kind,
                "scenario": f"{scenario_folder(kind)}/scenario.toml",
                "saving_kwh": measure.saving_kwh,
                "saving_per_year": measure.saving_per_year,
                "price": measure.price,
                "payback_years": measure.payback_years if measure.saving_per_year > 0 else None,
                "saving_pct": 100 * measure.saving_kwh / baseline_kwh,
                "break_even_price": measure.break_even_price,
                "net_present_value": measure.net_present_value,
                "noisy_saving_kwh": advice.noisy_savings_kwh[kind],
                "currency": advice.given.day.scenario.tariff.currency,
            }
        )
    rows.sort(key=lambda row: (row["kind"] == "package", -advice.measures[str(row["kind"])].net_present_value))
    return pd.DataFrame(rows).astype({"payback_years": float})


def in_words(actions: Sequence[Action], words: Words) -> str:
    """One sentence for each kind of action. Devices of one kind have one size, so they share a sentence."""
    groups = groupby(actions, key=lambda action: action.kind)
    return " ".join(_action_sentence(kind, list(alike), words) for kind, alike in groups)


def _action_sentence(kind: str, alike: list[Action], words: Words) -> str:
    values = alike[0].values
    sites = ", ".join(action.values.get("site", "") for action in alike)
    if kind == "voltage":
        way = "raise" if values["change_v"] > 0 else "lower"
        return words(f"action.{way}_voltage", sites=sites, by_v=_number(abs(values["change_v"]), words))
    sizes = {name: _number(value, words) for name, value in values.items() if name != "site"}
    return words(f"action.{kind}", sites=sites, **sizes)


def _number(value: float, words: Words) -> str:
    if float(value).is_integer():
        return words.number(value)
    return words.number(value, 2 if value < 1 else 1)


def answer_sentences(advice: Advice, words: Words) -> dict[str, list[str]]:
    """The sentences under each heading of the answer."""
    before = [advice.given, *advice.steps]
    steps = [_step_sentence(advice, earlier, step, words) for earlier, step in zip(before, advice.steps, strict=False)]
    in_package = {action.kind for action in advice.measures["package"].actions}
    left_out = [kind for kind in advice.measures if kind != "package" and kind not in in_package]
    return {
        "do_first": steps[:1] or [words("advice.nothing_pays")],
        "do_next": steps[1:],
        "not_worth_it": [_left_out_sentence(advice, kind, words) for kind in left_out],
    }


def _step_sentence(advice: Advice, earlier: Measure, step: Measure, words: Words) -> str:
    """What a step adds to the steps before it."""
    added = Measure(
        step.actions[len(earlier.actions) :],
        step.day,
        step.saving_kwh - earlier.saving_kwh,
        step.saving_per_year - earlier.saving_per_year,
        step.break_even_price - earlier.break_even_price,
    )
    return f"{in_words(added.actions, words)} {words('advice.worth', **_figures(advice, added, words))}"


def _left_out_sentence(advice: Advice, kind: str, words: Words) -> str:
    measure = advice.measures[kind]
    if not measure.actions:
        return words(f"nothing.{kind}")
    reason = "advice.pays_only_alone" if measure.net_present_value > 0 else "advice.does_not_pay"
    if measure.saving_per_year <= 0:
        reason = "advice.exports_unpaid" if kind == "inverter" else "advice.saves_no_money"
    return f"{in_words(measure.actions, words)} {words(reason, **_figures(advice, measure, words))}"


def _figures(advice: Advice, measure: Measure, words: Words) -> dict[str, str]:
    def money(amount: float) -> str:
        to_three_digits = float(f"{amount:.3g}")
        return f"{words.number(to_three_digits)} {advice.given.day.scenario.tariff.currency}"

    return {
        "share": share_of_day(advice, measure.saving_kwh, words),
        "per_year": money(measure.saving_per_year),
        "price": money(measure.price),
        "break_even": money(measure.break_even_price),
        "years": words.number(measure.payback_years, 1),
    }


def share_of_day(advice: Advice, saving_kwh: float, words: Words) -> str:
    return words.number(100 * saving_kwh / advice.given.day.summary["totals"]["net_grid_kwh"], 1)
