"""What a page and a workbook both show of a day: its ledger, its inputs, and the command that makes it again."""

import shlex
import tomllib
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from linesim.model.scenario import Scenario
from linesim.power.ledger import SINKS, SOURCES
from linesim.report.words import Words
from linesim.results.result import Result
from linesim.version import __version__

SERVICE_FIGURES = (
    "trips",
    "train_km",
    "empty_runs",
    "empty_km",
    "trains",
    "mean_journey_s",
    "random_wait_s",
    "punctuality_pct",
    "mean_delay_s",
    "max_delay_s",
    "headway_error_s",
    "signal_checks",
    "unplanned_stops",
    "min_separation_m",
    "shortest_headway_s",
)
ALWAYS_LISTED = ("grid_import", "regenerated", "traction", "auxiliary", "braking_resistor")


def ledger_table(result: Result, words: Words) -> pd.DataFrame:
    """The sources and the sinks, each side with its total. A rare term is left out when it is zero."""
    energy_kwh = result.summary["energy_kwh"]
    rows = []
    for side, terms in (("in", SOURCES), ("out", SINKS)):
        total_kwh = sum(energy_kwh[term] for term in terms)
        listed = {term: energy_kwh[term] for term in terms if energy_kwh[term] or term in ALWAYS_LISTED}
        listed[words("label.total")] = total_kwh
        for term, kwh in listed.items():
            rows.append((words(f"label.{side}"), term, kwh, 100 * kwh / (total_kwh or 1)))
    return pd.DataFrame(rows, columns=["side", "term", "energy_kwh", "share_pct"])


def regeneration_table(result: Result) -> pd.DataFrame:
    """Where the regenerated energy went, with each use as a share of it."""
    energy = result.summary["energy_kwh"]
    uses = {**result.summary["regeneration_kwh"], "braking_resistor": energy["braking_resistor"]}
    rows = [
        (name, kwh, 100 * kwh / energy["regenerated"])
        for name, kwh in uses.items()
        if kwh > 1e-3 and energy["regenerated"]
    ]
    return pd.DataFrame(rows, columns=["term", "energy_kwh", "share_pct"])


def inputs_table(scenario: Scenario, words: Words) -> pd.DataFrame:
    """Files go by their names alone, since a report is passed on."""
    settings = scenario.settings
    rows = {
        "scenario": scenario.name,
        "network": Path(settings["network"]).resolve().name,
        "train": _train_and_file(scenario),
        **({"stock": ", ".join(scenario.stock)} if scenario.stock else {}),
        "timetable": Path(settings["timetable"]).name,
        "strategy": words.term(scenario.driving.strategy),
        "signalling": words.term(scenario.signalling.kind),
        "supply": words.term(scenario.supply.model),
        "step_s": f"{scenario.supply.step_s:g}",
        "seed": str(scenario.seed),
        "version": f"linesim {__version__}",
    }
    return pd.DataFrame([(words.column(name), value) for name, value in rows.items()], columns=["item", "setting"])


def _train_and_file(scenario: Scenario) -> str:
    """The key `train` is a path, or a table of keys that may name a file."""
    given, name = scenario.settings["train"], scenario.train_of(None).name
    path = given.get("file") if isinstance(given, Mapping) else given
    return f"{name} ({Path(path).name})" if path else name


def assumed_table(*scenarios: Scenario) -> pd.DataFrame:
    entries = dict.fromkeys(entry for scenario in scenarios for entry in scenario.assumed)
    return pd.DataFrame(list(entries), columns=["source", "key", "assumed_value"])


def toml_text(value: Any) -> str:
    """As it is typed after `--set KEY=`."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{toml_text(str(name))} = {toml_text(entry)}" for name, entry in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_text, value)) + "]"
    if hasattr(value, "tolist"):  # a number or an array of numpy
        return toml_text(value.tolist())
    line = tomli_w.dumps({"key": str(value) if isinstance(value, Path) else value})
    return line.removeprefix("key = ").removesuffix("\n")


def command_for(verb: str, scenarios: list[Scenario], options: list[str], lang: str) -> str:
    """The command that makes a report again. `options` holds flags, each followed by any value.

    No command can say that overrides differ between scenarios, or that one is None. A line of Python is given then.
    """
    differ = any(repr(scenario.overrides) != repr(scenarios[0].overrides) for scenario in scenarios)
    if differ or holds_none(scenarios[0].overrides):
        return python_for(verb, scenarios, _keywords(options), lang)
    settings = []
    for key, value in scenarios[0].overrides.items():
        settings += ["--set", f"{key}={toml_text(value)}"]
    language = ["--lang", lang] if lang != "en" else []
    return shlex.join(["linesim", verb, *(scenario.source for scenario in scenarios), *settings, *options, *language])


def holds_none(value: Any) -> bool:
    """Whether the value is None, or has None at any depth. TOML has no way to write such a value."""
    if isinstance(value, Mapping):
        return any(map(holds_none, value.values()))
    if isinstance(value, list | tuple):
        return any(map(holds_none, value))
    return value is None


def python_for(verb: str, scenarios: Sequence[Scenario], arguments: Mapping[str, Any], lang: str) -> str:
    """The line of Python that makes a report again. `arguments` are the keywords of the study's function."""
    loads = ", ".join(f"linesim.load({scenario.source!r}, {scenario.overrides!r})" for scenario in scenarios)
    output = f"out='reports/{verb}', lang={lang!r}"
    if verb == "run":
        return f"linesim.save(linesim.simulate({loads}), {output})"
    sources = f"[{loads}]" if verb == "compare" else loads
    keywords = [f"{name}={value!r}" for name, value in arguments.items()]
    return f"linesim.{verb}({', '.join([sources, *keywords, output])})"


def _keywords(options: list[str]) -> dict[str, Any]:
    """A command's flags as the arguments of its function."""
    keywords: dict[str, Any] = {}
    for flag, following in pairwise([*options, "--"]):
        if not flag.startswith("--"):
            continue
        name = flag.removeprefix("--").replace("-", "_")
        is_switch = following.startswith("--")  # no value follows it
        if name == "vary":
            key, _, values = following.partition("=")
            keywords.setdefault("vary", {})[key] = tomllib.loads(f"values = [{values}]")["values"]
        elif is_switch:
            keywords[name.removeprefix("no_")] = not name.startswith("no_")
        else:
            keywords[name] = int(following) if following.isdigit() else following
    return keywords
