"""The arguments that several commands share, and the functions that turn their text into values."""

import re
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from linesim.errors import InputError

if TYPE_CHECKING:
    from linesim.model.scenario import Scenario
    from linesim.wording.warning import WarningRecord

LONGEST_FOLDER_NAME = 80

ScenarioName = Annotated[str, typer.Argument(metavar="SCENARIO", help="A scenario's path, or a bundled one's name.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="The output folder; else one under reports/.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Set a scenario key. A value is TOML, else a string."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document, and all else on stderr.")]
Lang = Annotated[str, typer.Option(metavar="en|vi", help="The language of reports, warnings and verdicts.")]
Excel = Annotated[bool, typer.Option("--excel", help="Mark the CSV files as UTF-8, so that Excel shows accents.")]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Processes; else one for each core.")]


def key_and_value(option: str, text: str, last: bool = False) -> tuple[str, str]:
    """Split KEY=VALUE at the first equals sign, or with `last` at the last one."""
    key, equals, value = text.rpartition("=") if last else text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"{option} '{text}': write it as KEY=VALUE")
    return key.strip(), value


def loaded(name: str, settings: list[str] | None, names_placeholders: bool = True) -> "Scenario":
    """The scenario, with the keys of `--set` over those of its files.

    Its placeholders are named in one line, unless the command will say more about them itself.
    """
    from linesim.cli.console import announce_compilation, name_placeholders
    from linesim.inputs.scenario.file import load

    announce_compilation()
    overrides, set_twice = _overrides(settings or [])
    day = load(name, overrides)
    if names_placeholders:
        name_placeholders(day)
    return replace(day, warnings=(*set_twice, *day.warnings))


def _overrides(settings: list[str]) -> "tuple[dict[str, Any], list[WarningRecord]]":
    """The values of `--set` by key, and a warning for each key whose value a later `--set` undoes."""
    from linesim.inputs.scenario.layers import parse_value
    from linesim.studies.overrides import Override, undone_keys
    from linesim.wording.warning import warning

    overrides: dict[str, Any] = {}
    set_twice = []
    for setting in settings:
        key, text = key_and_value("--set", setting)
        later = Override(key, parse_value(text))
        for earlier in overrides.items():
            set_twice += [warning("key-set-twice", undone) for undone in undone_keys(Override(*earlier), later)]
        overrides[key] = _merged(overrides.pop(key, None), later.value)  # it moves to the end, so it is applied last
    return overrides, set_twice


def _merged(earlier: Any, later: Any) -> Any:
    """Two values of one key: tables are merged, and otherwise the later one holds."""
    if isinstance(earlier, dict) and isinstance(later, dict):
        return earlier | {name: _merged(earlier.get(name), value) for name, value in later.items()}
    return later


def folder_for(out: Path | None, *names: str) -> Path:
    """The folder of `--out`, or else one under reports/ that is made of these names."""
    if out is not None:
        return out
    name = re.sub(r"\W+", "-", "-".join(names)).strip("-")
    return Path("reports", name[:LONGEST_FOLDER_NAME] or "day")


def date_of(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise InputError(f"--date '{text}' is not a date in the form YYYY-MM-DD") from None
