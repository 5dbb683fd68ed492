"""What a sheet gives: the keys that a TOML file would have, and where each came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from linesim.inputs.findings import Findings, shown
from linesim.inputs.value_sheets.entries import Entry
from linesim.reading import ValueUse

SIGNIFICANT_DIGITS = 10  # a change of unit leaves noise beyond these


@dataclass
class SheetKeys:
    keys: dict[str, Any] = field(default_factory=dict)  # nested, as from TOML
    places: dict[str, str] = field(default_factory=dict)  # the cell that gave each dotted key

    def put(self, dotted: str, value: Any, place: str = "") -> None:
        *tables, name = dotted.split(".")
        holder = self.keys
        for table in tables:
            holder = holder.setdefault(table, {})
        holder[name] = rounded(value) if isinstance(value, float) else value
        if place:
            self.places[dotted] = place

    def take(self, dotted: str, value: Any, entry: Entry, findings: Findings) -> None:
        """Set a key from an entry, and record that for `linesim check`."""
        self.put(dotted, value, entry.place)
        in_brief = float(f"{value:.6g}") if isinstance(value, float) else value
        note_taken(entry, f"{dotted} = {shown(in_brief)}", findings)


def rounded(value: float) -> float:
    return float(f"{value:.{SIGNIFICANT_DIGITS}g}")


def value_at(keys: Mapping[str, Any], dotted: str) -> Any:
    """The value of a dotted key, or None."""
    value: Any = keys
    for step in dotted.split("."):
        value = value.get(step) if isinstance(value, Mapping) else None
    return value


def note_taken(entry: Entry, meaning: str, findings: Findings) -> None:
    findings.values.append(ValueUse(entry.place, entry.full_label, entry.written, read_as=meaning))


def note_unused(entry: Entry, hint: str, findings: Findings) -> None:
    findings.values.append(ValueUse(entry.place, entry.full_label, entry.written, hint=hint))
