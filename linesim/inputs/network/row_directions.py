"""The direction in which a speed limit binds."""

from dataclasses import replace

from linesim.inputs.findings import Findings
from linesim.inputs.formats.columns import Row
from linesim.inputs.formats.header_advice import lines_to_add
from linesim.inputs.formats.header_names import header_key
from linesim.model.alignment import Zone
from linesim.model.network import DOWN, UP, Network, Section

BOTH_WORDS = ("", "both", "all", "bothways", "bothdirections", "bothtracks", "bothlines", "updown", "upanddown")


class RowDirections:
    def __init__(self, network: Network, is_connected: bool, may_be_old: bool) -> None:
        self._may_be_old = may_be_old
        self._first = next(iter(network.stations.values())).name
        self._names = network.direction_names.values()
        self._up_hops = set(network.up_hops) if is_connected else set()
        self._by_word = {UP: UP, DOWN: DOWN, "dn": DOWN}
        self._by_word |= {header_key(name): direction for direction, name in network.direction_names.items()}

    def of(self, row: Row, findings: Findings) -> str | None:
        """UP or DOWN, or None for both. Older files may hold anything in this column, and get only a warning."""
        word = header_key(row.values.get("direction") or "")
        for spelling in (word, word.removesuffix("only").removesuffix("line").removesuffix("track")):
            if spelling in self._by_word:
                return self._by_word[spelling]
        if word in BOTH_WORDS:
            return None
        if self._may_be_old:
            findings.warn("unknown-direction", row.place("direction"), text=row["direction"])
        else:
            lines = lines_to_add(
                "directions", [f'up = "..."  # their name for trains that leave {self._first}', 'down = "..."']
            )
            known = ", ".join(["both", UP, DOWN, *self._names])
            findings.add(f"{row.place('direction')}: '{row['direction']}' is not one of {known}")
            findings.add(f"{row.source}: to name the directions, {lines}")
        return None

    def with_limit(self, section: Section, limit: Zone, direction: str) -> Section:
        towards_end = UP if (section.start, section.end) in self._up_hops else DOWN
        if direction == towards_end:
            return replace(section, limits_towards_end=(*section.limits_towards_end, limit))
        return replace(section, limits_towards_start=(*section.limits_towards_start, limit))
