"""A scenario's keys and their values, as a reader who has never seen a scenario file would say them."""

import math
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

from linesim.inputs.scenario.layers import key_steps
from linesim.report.words import Words, messages_of
from linesim.wording.templates import with_marks_of

# A longer ending comes before a shorter one that it ends with.
UNIT_OF_ENDING = {
    "_n_per_mps2": "N·s²/m²",
    "_n_per_mps": "N·s/m",
    "_ohm_per_km": "Ω/km",
    "_mps2": "m/s²",
    "_kmh": "km/h",
    "_kwh": "kWh",
    "_kw": "kW",
    "_kn": "kN",
    "_kg": "kg",
    "_ohm": "Ω",
    "_pct": "%",
    "_s": "s",
    "_m": "m",
    "_t": "t",
    "_v": "V",
    "_a": "A",
    "_f": "F",
    "_n": "N",
}
PATH_KEYS = ("network", "train", "timetable", "file", "demand")


def key_name(key: str | Sequence[str], words: Words, currency: str = "") -> str:
    """A dotted key, or its steps, in words and with its unit. A key that has no words stays as it is.

    >>> key_name("wayside.Mid.capacity_kwh", Words())
    'Capacity of store Mid (kWh)'
    >>> key_name('stock."4-car".mass_t', Words())
    '4-car: Train mass (t)'
    """
    steps = key_steps(key) if isinstance(key, str) else tuple(key)
    if steps[0] == "stock" and len(steps) > 2:
        return f"{steps[1]}: {key_name(('train', *steps[2:]), words)}"
    for pattern, name in _patterns(steps).items():
        if pattern in messages_of("key"):
            text = words(f"key.{pattern}", name=name, currency=currency or "¤")
            has_own_unit = words(f"key.{pattern}", name="", currency="").endswith(")")
            unit = next((unit for ending, unit in UNIT_OF_ENDING.items() if pattern.endswith(ending)), "")
            return f"{text} ({unit})" if unit and not has_own_unit else text
    return ".".join(steps)


def _patterns(steps: tuple[str, ...]) -> dict[str, str]:
    """The key as it is, and then with a * for each step in turn, each with the step that the * stands for."""
    starred = {".".join((*steps[:at], "*", *steps[at + 1 :])): steps[at] for at in range(1, len(steps))}
    return {".".join(steps): "", **starred}


def value_text(key: str | Sequence[str], value: Any, words: Words) -> str:
    """A key's value. A file goes by its name alone, since a report is passed on.

    >>> [value_text("supply.no_load_v", value, Words("vi")) for value in (1650.0, 0.025, None)]
    ['1.650', '0,025', 'không đặt']
    """
    last = (key_steps(key) if isinstance(key, str) else key)[-1]
    if value is None or value in ([], {}) or (isinstance(value, float) and math.isnan(value)):
        return words("label.not_set")
    if isinstance(value, bool) or last in ("strategy", "kind", "model"):
        return words.term(str(value))
    if isinstance(value, int | float):
        return with_marks_of(words.lang, f"{value:,.10g}".replace("-", "−"))
    if isinstance(value, Mapping):
        return ", ".join(f"{name} = {value_text([name], entry, words)}" for name, entry in value.items())
    if isinstance(value, list | tuple):
        return "; ".join(value_text([last], entry, words) for entry in value)
    return (PurePath(value).name or str(value)) if last in PATH_KEYS and "{" not in str(value) else str(value)
