"""Stations, as people name them. Any table or key may give a station's id or its name, in any case."""

from collections import defaultdict
from collections.abc import Iterable

from linesim.errors import InputError, suggestion
from linesim.inputs.findings import Findings
from linesim.inputs.formats.columns import Row
from linesim.model.network import Station

MOST_SUGGESTIONS = 100  # further unknown names get a fault with no suggestion


class StationNames:
    """Finds a station by its id, then by its name, and then by either in any case."""

    def __init__(self, stations: Iterable[Station]) -> None:
        by_id, by_name, by_fold = (defaultdict[str, set[str]](set) for _ in range(3))
        for station in stations:
            by_id[station.id].add(station.id)
            by_name[station.name].add(station.id)
            by_fold[station.id.casefold()].add(station.id)
            by_fold[station.name.casefold()].add(station.id)
        self._exact, self._folded = {**by_name, **by_id}, dict(by_fold)
        self._faults: dict[str, str] = {}  # a suggestion is slow to find, and a wrong name is often in many rows

    def _matches(self, text: str) -> set[str]:
        return self._exact.get(text) or self._folded.get(text.casefold(), set())

    def __contains__(self, text: str) -> bool:
        return bool(self._matches(text))

    def id_of(self, text: str) -> str:
        matches = self._matches(text)
        if len(matches) > 1:
            raise InputError(f"'{text}' could be station {' or '.join(sorted(matches))}; use the id")
        if not matches:
            if text not in self._faults:
                hint = suggestion(text, self._exact) if len(self._faults) < MOST_SUGGESTIONS else ""
                self._faults[text] = f"unknown station '{text}'{hint}"
            raise InputError(self._faults[text])
        return next(iter(matches))

    def ids_among(self, texts: Iterable[str | None]) -> dict[str, str]:
        """The id for each of the texts that names exactly one station."""
        return {text: self.id_of(text) for text in set(texts) if text and len(self._matches(text)) == 1}

    def in_row(self, row: Row, column: str, findings: Findings) -> str | None:
        """The id, or None for a blank cell or after noting the fault."""
        text: str | None = row.values[column]
        if text is None:
            return None
        try:
            return self.id_of(text)
        except InputError as error:
            findings.add(f"{row.place(column)}: {error}")
            return None
