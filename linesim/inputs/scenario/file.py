"""Loads a scenario: its keys, and all the files that they name.

The scenario keeps the bytes of those files. `with_overrides` makes it again from them, so no study depends on what is
on the disk by then.
"""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.disk import remembering
from linesim.inputs.formats.toml_file import validated
from linesim.inputs.scenario.assembly import assembled
from linesim.inputs.scenario.layers import Layers, key_steps, plain, read_layers
from linesim.inputs.scenario.schema import ScenarioFile
from linesim.inputs.scenario.tariff_sheet import with_tariff_sheet
from linesim.model.scenario import Scenario, Sources

# These fields tell how a scenario was made, and are not part of its day.
RECORD_FIELDS = ("source", "overrides", "settings", "given", "assumed", "warnings", "sources", "reading")


def load(scenario: str | Path = "weekday", overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read a scenario, and all the files that it names.

    Parameters
    ----------
    scenario : str or pathlib.Path, default "weekday"
        A scenario's file, a folder that holds `scenario.toml`, or the name of a bundled scenario.
    overrides : mapping, optional
        Values by dotted key, as `--set` gives them, each in the unit that its key names. `None` unsets a key, which
        then has its default. A path is relative to the current folder.

    Returns
    -------
    Scenario
        A day that is ready to simulate. A later edit to its files does not change it.

    Raises
    ------
    InputError
        With every fault that was found, each with its place.

    Examples
    --------
    >>> import linesim
    >>> scenario = linesim.load("weekday", {"service.headway_s": 600, "operations.fleet": None})
    >>> len(scenario.timetable), scenario.operations.fleet
    (198, None)
    """
    findings = Findings()
    layers = read_layers(str(scenario), findings)
    given = plain(overrides or {})
    loaded = _made(layers, given, "--set", {}, findings)
    return replace(loaded, source=str(scenario), overrides=given)


def with_overrides(scenario: Scenario, overrides: Mapping[str, Any], label: str = "--set") -> Scenario:
    """The scenario with more overrides. The disk is read only for a new path that an override names.

    `label` is what a message calls these overrides, such as `--vary`.
    """
    sources = sources_of(scenario)
    findings = _findings_of_keys(sources)
    layers = Layers(sources.path, sources.default_name, deepcopy(sources.keys), dict(sources.origins))
    given = plain(overrides)
    again = _made(layers, given, label, dict(sources.files), findings)
    earlier = {key: value for key, value in scenario.overrides.items() if key not in given}
    kept = _replaced_parts(scenario, again, {key_steps(key)[0] for key in given}, label)
    return replace(again, source=scenario.source, overrides=earlier | given, **kept)


def sources_of(scenario: Scenario) -> Sources:
    if scenario.sources is None:
        raise InputError(f"scenario '{scenario.name}' was not made by linesim.load, so it has no keys or files")
    return scenario.sources


def _findings_of_keys(sources: Sources) -> Findings:
    """The findings as they were once the scenario's keys had been read, since the keys are not read again."""
    findings = Findings()
    findings.warnings += sources.warnings
    findings.values += sources.reading.values
    findings.tables |= {use.place: use for use in sources.reading.tables}
    return findings


def _made(
    layers: Layers, overrides: dict[str, Any], label: str, files: dict[Path, Any], findings: Findings
) -> Scenario:
    """Apply the overrides and read the files. `files` answers in place of the disk, and gains what it lacks."""
    key_warnings, key_reading = tuple(findings.warnings), findings.reading()
    for dotted, value in overrides.items():
        with findings.caught():
            layers.override(dotted, value, label)
    with remembering(files):
        document = with_tariff_sheet(layers, findings)
    file = validated(ScenarioFile, document, layers.source_of, findings)
    scenario = None
    if file is not None:
        try:
            with findings.caught(), remembering(files):
                scenario = assembled(file, layers, findings)
        except OSError as error:
            findings.add(f"{error.filename}: cannot be read ({error.strerror})")
    findings.raise_any()
    assert scenario is not None
    parts = {field.name: getattr(scenario, field.name) for field in fields(scenario) if field.name not in RECORD_FIELDS}
    sources = Sources(
        path=layers.path,
        default_name=layers.default_name,
        keys=layers.document,
        origins=layers.origins,
        files=files,
        warnings=key_warnings,
        parts=parts,
        reading=key_reading,
    )
    return replace(scenario, sources=sources)


def _replaced_parts(scenario: Scenario, again: Scenario, overridden: set[str], label: str) -> dict[str, Any]:
    """The parts that a caller has put in with `dataclasses.replace`. No key describes them, so they are kept."""
    kept = {}
    for name, as_loaded in sources_of(scenario).parts.items():
        part = getattr(scenario, name)
        if _is_same(part, as_loaded):
            continue
        if name not in overridden and _is_same(getattr(again, name), as_loaded):
            kept[name] = part
        elif not isinstance(part, str | int):  # a name, a seed or a day has one key, which simply wins
            raise InputError(f"{label}: this would undo the change that was made to the scenario's {name} in Python")
    return kept


def _is_same(part: object, other: object) -> bool:
    """Parts are compared as text, since some of them, such as a network, are equal only to themselves."""
    return part is other or repr(part) == repr(other)
