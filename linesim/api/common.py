"""What the public studies share: how they read their arguments, and how they write their output.

An argument may be one of numpy's numbers, and None stands for its default. Tables are written even if the report fails.
"""

from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any

from linesim.errors import InputError, OutsideError
from linesim.folders import Files, check_folder, publish
from linesim.inputs.scenario.file import load
from linesim.model.scenario import Scenario
from linesim.report.presentation import command_for, holds_none, python_for, toml_text

Source = str | Path | Scenario  # a path, a bundled name, or what `load` returned
Folder = str | Path | None
REPORT = "report.html"


def scenario_of(source: Source) -> Scenario:
    return source if isinstance(source, Scenario) else load(source)


def number(name: str, value: Any) -> float:
    """An argument as one of Python's own numbers."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} is {value!r}; it must be a number")
    return value if isinstance(value, int) else float(value)


def whole_number(name: str, value: Any, default: int) -> int:
    if value is None:
        return default
    given = number(name, value)
    if not float(given).is_integer():
        raise InputError(f"{name} is {given:g}; it must be a whole number")
    return int(given)


def optional_count(name: str, value: Any) -> int | None:
    """For an argument whose default is None."""
    return None if value is None else whole_number(name, value, default=0)


def check_output(out: Folder, command: str, *names: str) -> None:
    """Refuse a folder that cannot take the report and these files, before the long work starts."""
    if out is not None:
        check_folder(Path(out), command, dict.fromkeys((REPORT, *names)))


def write_output(
    out: str | Path, command: str, tables: Files, report: Callable[[], Files], excel: bool, inputs: Files | None = None
) -> None:
    """Make the report, and write it with the tables. If it fails or is interrupted, the tables are still written."""
    report_files: Files = {}
    try:
        report_files = report()
    except Exception as error:  # matplotlib, its fonts and its settings can fail in any way
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        raise OutsideError(f"the report could not be made ({cause}); the tables are in {out}") from error
    finally:
        publish(Path(out), command, tables | report_files, inputs, excel=excel)


def command_to_repeat(verb: str, days: Sequence[Scenario], arguments: Mapping[str, Any], lang: str) -> str:
    """What a report gives as the way to make it again. TOML has no None, so a study with one is given in Python."""
    given = {name: value for name, value in arguments.items() if value is not None}
    if holds_none([given, *(day.overrides for day in days)]):
        return python_for(verb, days, given, lang)
    return command_for(verb, list(days), _options(given), lang)


def _options(arguments: Mapping[str, Any]) -> list[str]:
    """A function's arguments as the flags of its command.

    >>> _options({"vary": {"seed": [1, 2]}, "max_shift": 20, "chance": False})
    ['--vary', 'seed=1,2', '--max-shift', '20', '--no-chance']
    """
    options = []
    for name, value in arguments.items():
        flag = name.replace("_", "-")
        if name == "vary":
            for key, values in value.items():
                options += ["--vary", f"{key}={','.join(map(toml_text, values))}"]
        elif isinstance(value, bool):
            options.append(f"--{flag}" if value else f"--no-{flag}")
        else:
            options += [f"--{flag}", str(value)]
    return options
