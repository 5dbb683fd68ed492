"""A calibration's summary as the sentences and tables that both the terminal and the page show."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import pandas as pd

from linesim.report.words import Words
from linesim.units import MINUTE_S

Summary = Mapping[str, Any]


def _message(words: Words, prefix: str, value: str, **blanks: Any) -> str:
    return words(f"calibration.{prefix}_{value.replace(' ', '_')}", **blanks)


def verdict(summary: Summary, words: Words) -> str:
    return _message(words, "verdict", summary["verdict"])


def how_read(summary: Summary, words: Words) -> str:
    readings = summary["readings"]
    return _message(
        words,
        "read_at",
        readings["stamps"],
        file=readings["file"],
        meters=words.number(len(summary["meters"])),
        units=", ".join(readings["units"]),
        minutes=words.number(readings["interval_s"] / MINUTE_S),
    )


def days_by_use(summary: Summary, words: Words) -> list[str]:
    """A line for the fitted days, one for the test days, and one for each reason to leave a day out."""
    dates_by_kind: dict[str, list[str]] = defaultdict(list)
    for day in sorted(summary["days"], key=lambda day: (day["reason"], day["use"])):
        dates_by_kind[day["reason"] or day["use"]].append(day["date"])
    return [
        _message(words, "days", kind, days=words.number(len(dates)), dates=_in_runs(dates))
        for kind, dates in dates_by_kind.items()
    ]


def _in_runs(dates: list[str]) -> str:
    """Three or more dates that follow each other are named by the first and the last.

    >>> _in_runs(["2026-11-02", "2026-11-03", "2026-11-04", "2026-11-06"])
    '2026-11-02 – 2026-11-04, 2026-11-06'
    """
    runs: list[list[str]] = []
    for date in dates:
        if runs and (pd.Timestamp(date) - pd.Timestamp(runs[-1][-1])).days == 1:
            runs[-1].append(date)
        else:
            runs.append([date])
    return ", ".join(f"{run[0]} – {run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs)


def values_table(values: pd.DataFrame, words: Words) -> pd.DataFrame:
    rows = []
    for row in values.to_dict("records"):
        span = row["upper_bound"] - row["lower_bound"]
        digits = max(0, 2 - math.floor(math.log10(span))) if span > 0 else 2  # shows the span to three digits
        text = {name: words.number(value, digits) for name, value in row.items() if name != "key"}
        rows.append(
            {
                "key": row["key"],
                "given_value": text["given"],
                "fitted_value": text["fitted"],
                "fitted_interval": f"{text['low']} – {text['high']}",
                "fitted_bounds": f"{text['lower_bound']} – {text['upper_bound']}",
            }
        )
    return pd.DataFrame(rows)


def other_load(summary: Summary, words: Words) -> str:
    trains_kwh, other_kwh = (sum(meter[name] for meter in summary["meters"]) for name in ("trains_kwh", "other_kwh"))
    return words(
        "calibration.other_load",
        trains=words.number(trains_kwh),
        other=words.number(other_kwh),
        share=words.number(100 * other_kwh / (trains_kwh + other_kwh or 1), 1),
    )


def agreement_caption(summary: Summary, words: Words) -> str:
    return words("calibration.on_test_days" if summary["held_out"] else "calibration.on_fitted_days")


def agreement_table(summary: Summary, words: Words) -> pd.DataFrame:
    rows = [{"item": words(f"calibration.{name}"), **summary[name]} for name in ("before", "after", "limits")]
    return pd.DataFrame(rows)
