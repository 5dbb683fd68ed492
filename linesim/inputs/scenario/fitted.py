"""The key `fitted`, which marks the values that `linesim calibrate` found.

Such a value was not measured, so reports list it with the assumed values, under a source of its own. The mark lapses
when a later file or an override sets the key again.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from linesim.assumptions import Assumption
from linesim.inputs.findings import Findings
from linesim.inputs.scenario.layers import Key, Layers, key_steps

SOURCE = "fitted to meters"


def note_fitted(marked: Sequence[str], layers: Layers, findings: Findings) -> None:
    for dotted in marked:
        steps = key_steps(dotted)
        value = value_under(layers.document, dotted)
        has_lapsed = layers.source_of(steps) != layers.source_of(("fitted",))
        if value is None or has_lapsed:
            continue
        findings.assumed[:] = [entry for entry in findings.assumed if not _is_about(entry, steps)]
        findings.assume(SOURCE, dotted, value)


def _is_about(assumption: Assumption, key: Key) -> bool:
    """A train's assumption has the first part of its key as its source: `train`, and then `mass_t`."""
    return key in (key_steps(assumption.key), key_steps(f"{assumption.source}.{assumption.key}"))


def value_under(keys: Mapping[str, Any], dotted: str) -> Any:
    """The value of a dotted key, or None if it is not set."""
    value: Any = keys
    for step in key_steps(dotted):
        value = value.get(step) if isinstance(value, Mapping) else None
    return value
