"""A scenario's keys, gathered in layers: the files that it extends, its own file, and then the overrides.

A later layer wins. Tables are merged key by key, and any other value, a list too, replaces the one before. Each key
remembers its layer, so that a message blames the right file or option.
"""

import copy
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from linesim.errors import InputError, suggestion
from linesim.inputs.findings import Findings
from linesim.inputs.formats.grids import is_workbook
from linesim.inputs.formats.toml_file import Location, check_format, keys_of, read_toml
from linesim.inputs.scenario.bundled import find_scenario
from linesim.inputs.scenario.paths import FILE_OR_TABLE_KEYS, PATH_KEYS, TRAIN_KEYS, is_among, value_of_key
from linesim.inputs.scenario.schema import ScenarioFile
from linesim.inputs.stock.train_file import TrainFile

Key = tuple[str, ...]  # ("supply", "step_s") for supply.step_s

KEYS_OF_OWN_NAMES = (
    "wayside.NAME",
    "inverters.NAME",
    "service.period_headway_s.NAME",
    "service.periods.NAME",
    "seasons.NAME",
    "stock.NAME",
    "tables.NAME",
    "columns.NAME",
    "columns.NAME.NAME",
)
BYTE_ORDER_MARK = "\ufeff"
KEY_STEP = re.compile(r"""\s*(?:"([^"]*)"\s*|'([^']*)'\s*|([^.]*))\.""")


@dataclass
class Layers:
    """The merged keys, with paths made usable, and where each key came from."""

    path: Path
    default_name: str
    document: dict[str, Any] = field(default_factory=dict)
    origins: dict[Key, str] = field(default_factory=dict)

    def source_of(self, location: Location) -> str:
        """The layer that gave a key, or else the nearest table that holds it."""
        key = tuple(map(str, location))
        while key and key not in self.origins:
            key = key[:-1]
        return self.origins.get(key, str(self.path))

    def place(self, dotted: str) -> str:
        return f"{self.source_of(tuple(dotted.split('.')))}: key '{dotted}'"

    def add_file(self, path: Path, keys: Mapping[str, Any]) -> None:
        self.document.pop("name", None)  # a what-if is not known by its parent's name
        for name, value in keys.items():
            self._set(self.document, (name,), value, str(path), path.parent)

    def override(self, dotted: str, value: Any, label: str) -> None:
        """Set one key, or unset it if the value is None. `label` names this layer in messages."""
        key = key_steps(dotted)
        if key[0] in ("extends", "format"):
            raise InputError(f"{label}: key '{key[0]}' can be set only in a file")
        holder = self._holder_of(key, label, create=value is not None)
        if isinstance(holder, dict):
            self._set(holder, key, value, label, Path())
        elif value is None:
            del holder[_index(holder, key, key[-1], label)]
        else:
            holder[_index(holder, key, key[-1], label)] = _without_none(value)
            self._note_origin(key, label)

    def _holder_of(self, key: Key, label: str, create: bool) -> dict[str, Any] | list[Any]:
        """The table or list in which a key's last step lies."""
        holder: Any = self.document
        for depth, step in enumerate(key[:-1], start=1):
            if isinstance(holder, list):
                holder = holder[_index(holder, key, step, label)]
            elif step in holder or not create:
                self._open_file_table(holder, key[:depth])
                holder = holder.get(step, {})
            else:
                self.origins[key[:depth]] = label
                holder = holder.setdefault(step, {})
            if not isinstance(holder, dict | list):
                raise InputError(f"{label}: key '{'.'.join(key)}': '{step}' is a value, not a table of keys")
        if create and any(step.isdecimal() for step in key[:-1]):
            self.origins[key[:-1]] = label  # an entry of a list is checked as a whole
        assert isinstance(holder, dict | list)
        return holder

    def _set(self, table: dict[str, Any], key: Key, value: Any, source: str, folder: Path) -> None:
        name = key[-1]
        if value is None:
            if name not in table:
                _check_known(key, source)
            table.pop(name, None)
        elif isinstance(value, Mapping):
            self._open_file_table(table, key)
            self.origins[key] = source
            if not isinstance(table.get(name), dict):
                table[name] = {}
            for inner_name, inner_value in value.items():
                self._set(table[name], (*key, inner_name), inner_value, source, folder)
        else:
            table[name] = value_of_key(key, _without_none(value), folder)
            self._note_origin(key, source)
            if key == ("tariff",):  # only a train keeps the form in which it was written
                self._open_file_table(table, key)

    def _open_file_table(self, table: dict[str, Any], key: Key) -> None:
        """A train or a tariff that is only a path becomes a table over that file, to which a layer can add keys."""
        if is_among(key, FILE_OR_TABLE_KEYS) and isinstance(table.get(key[-1]), str):
            self.origins[*key, "file"] = self.source_of(key)
            table[key[-1]] = {"file": table[key[-1]]}

    def _note_origin(self, key: Key, source: str) -> None:
        """The key's value is new as a whole, so no earlier layer has a part in it."""
        self.origins = {other: origin for other, origin in self.origins.items() if other[: len(key)] != key}
        self.origins[key] = source


def key_steps(dotted: str) -> Key:
    """Split a dotted key. A step that holds a dot is quoted, as in TOML.

    >>> key_steps('wayside."St. Anne".power_kw')
    ('wayside', 'St. Anne', 'power_kw')
    """
    spellings = KEY_STEP.findall(dotted.lstrip(BYTE_ORDER_MARK) + ".")
    return tuple(double or single or bare.strip().strip("\"'") for double, single, bare in spellings)


def _index(entries: list[Any], key: Key, step: str, label: str) -> int:
    if not step.isdecimal() or int(step) >= len(entries):
        choices = f"its entries are numbered from 0 to {len(entries) - 1}" if entries else "it is empty"
        raise InputError(f"{label}: key '{'.'.join(key)}': '{step}' is not an entry of this list; {choices}")
    return int(step)


def _check_known(key: Key, source: str) -> None:
    """A key that is unset never reaches the schema, so a misspelt one must be caught here."""
    dotted = ".".join(key)
    known = [name for name, _ in keys_of(ScenarioFile)]
    for train in map(".".join, TRAIN_KEYS):
        known += [f"{train}.file", *(name for name, _ in keys_of(TrainFile, f"{train}."))]
    if not is_among(key, (pattern.split(".") for pattern in (*known, *KEYS_OF_OWN_NAMES))):
        raise InputError(f"{source}: unknown key '{dotted}'{suggestion(dotted, known)}")


def _without_none(value: Any) -> Any:
    """A copy of a value, in whose tables a key that is None is left out."""
    if isinstance(value, dict):
        return {name: _without_none(inner) for name, inner in value.items() if inner is not None}
    if isinstance(value, list):
        return [_without_none(entry) for entry in value]
    return value


def plain(value: Any) -> Any:
    """A copy of a Python caller's value, in the types that TOML would have given.

    >>> plain({"north": {"power_kw": np.float64(2000)}, "outages": ("S1",)})
    {'north': {'power_kw': 2000.0}, 'outages': ['S1']}
    """
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(name): plain(inner) for name, inner in value.items()}
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    return str(value) if isinstance(value, Path) else copy.deepcopy(value)


def parse_value(text: str) -> Any:
    """A value from the command line is TOML, else a string."""
    text = text.lstrip(BYTE_ORDER_MARK)
    try:
        (value,) = tomllib.loads(f"value = {text}").values()
    except (ValueError, RecursionError):
        quoted = re.fullmatch(r'"([^"]*)"', text.strip())  # such as a Windows path, whose backslashes TOML refuses
        return quoted[1] if quoted else text.strip()
    return value


class _File(NamedTuple):
    path: Path
    keys: dict[str, Any]
    cells: dict[str, str]  # the place of each dotted key, if the file is a workbook


def read_layers(name: str, findings: Findings) -> Layers:
    """The keys of a scenario's file, over those of the files that it extends."""
    own_path = find_scenario(name)
    default_name = own_path.resolve().parent.name if own_path.stem == "scenario" else own_path.stem
    layers = Layers(own_path, default_name)
    for file in reversed(_file_and_parents(own_path, findings)):
        layers.add_file(file.path, file.keys)
        layers.origins |= {tuple(dotted.split(".")): cell for dotted, cell in file.cells.items()}
    return layers


def _file_and_parents(path: Path, findings: Findings) -> list[_File]:
    files: list[_File] = []
    while True:
        files.append(_read_file(path, findings))
        keys = files[-1].keys
        if "format" in keys or "extends" not in keys:
            check_format(path, keys)
        if "extends" not in keys:
            return files
        path = _parent(path, keys.pop("extends"))
        if any(path.samefile(file.path) for file in files):
            cycle = " -> ".join(str(file.path) for file in files)
            raise InputError(f"{files[-1].path}: key 'extends' makes a cycle: {cycle} -> {path}")


def _read_file(path: Path, findings: Findings) -> _File:
    if is_workbook(path):
        from linesim.inputs.scenario.workbook_keys import workbook_keys  # imported late, for a quicker start

        sheet = workbook_keys(path, findings)
        return _File(path, sheet.keys, sheet.places)
    return _File(path, read_toml(path, findings, ["extends", *(key[-1] for key in PATH_KEYS)]), {})


def _parent(path: Path, extends: Any) -> Path:
    if not isinstance(extends, str):
        raise InputError(f"{path}: key 'extends': it should be a path or a name")
    try:
        return find_scenario(extends, path.parent)
    except InputError as error:
        raise InputError(f"{path}: key 'extends': {error}") from None
