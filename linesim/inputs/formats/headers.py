"""Which rows are a table's header, and which column each of its cells names.

Titles may stand above the header, so the header is the row that names the most required columns. Case, spaces and
punctuation do not matter in a name. A header may take several rows, and its last row may give the units.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from linesim.errors import InputError
from linesim.inputs.findings import Findings
from linesim.inputs.formats.cells import DASHES, Grid, as_text, cell_at
from linesim.inputs.formats.columns import Column, Table
from linesim.inputs.formats.header_advice import choice_in_doubt, missing_columns, near_matches, unit_in_doubt
from linesim.inputs.formats.header_names import HeaderNames, Meaning, Source, header_key, names_of, scenario_key
from linesim.inputs.formats.units import Unit, unit_named
from linesim.inputs.formats.values import is_plain_number

__all__ = ["Header", "HeaderMatch", "header_key", "header_match", "header_texts", "read_header"]

MOST_TITLE_ROWS = 50


class HeaderMatch(NamedTuple):
    share: float  # of the required columns
    at: int  # the index among the grid's rows
    row_count: int = 1
    column_count: int = 0  # how many of the table's columns it names


class _Claim(NamedTuple):
    """The headers that name one column equally well. More than one is a doubt."""

    meaning: Meaning  # of the first
    positions: list[int]


@dataclass(frozen=True)
class Header:
    texts: list[str]  # one for each column of the grid
    positions: dict[str, int]  # of the table's columns that are there
    rows: range  # the indices among the grid's rows
    units: dict[str, Unit | None] = field(default_factory=dict)
    lenient: frozenset[str] = frozenset()  # the columns in which a bad value is only a warning
    near_matches: dict[str, str] = field(default_factory=dict)  # a header that is not read, and what it may mean

    @cached_property
    def labels(self) -> dict[str, str]:
        """What a message calls each column: the user's own header, unless that only spells the column's name."""
        texts = {name: self.texts[position] for name, position in self.positions.items()}
        return {name: name if header_key(text) == header_key(name) else text for name, text in texts.items()}


def header_match(grid: Grid, table: Table) -> HeaderMatch:
    """The row that has the largest share of the required columns. Among equals, the first that names the most."""
    names = names_of(table)
    starts = range(min(len(grid.rows), MOST_TITLE_ROWS))
    matches = [_match(grid, _header_rows(grid, at), table, names) for at in starts]
    if not any(match.share == 1 for match in matches):
        # A heading that is merged across columns may have a name for each of them below it.
        tiers = [at for at in starts[:-1] if _has_tier_below(grid, at)]
        matches += [_match(grid, range(at, at + 2), table, names) for at in tiers]
    return max(matches, key=lambda match: (match.share, match.column_count), default=HeaderMatch(0.0, 0))


def header_texts(grid: Grid, table: Table) -> list[str]:
    """The header's cells, whether or not they are the table's."""
    return _texts(grid, _rows_of_header(grid, table), names_of(table))


def read_header(grid: Grid, table: Table, findings: Findings) -> Header:
    """The header. It is refused if a required column is missing, or if a name or a unit is in doubt."""
    return _HeaderReader(grid, table, findings).header()


class _HeaderReader:
    """Finds what each cell of the header means, and then settles which cell each column is read from."""

    def __init__(self, grid: Grid, table: Table, findings: Findings) -> None:
        self._grid, self._table, self._findings = grid, table, findings
        self._names = names_of(table)
        self._rows = _rows_of_header(grid, table)
        self._texts = _texts(grid, self._rows, self._names)
        first_number, _ = grid.rows[self._rows.start]
        self._place = f"{grid.place}, row {first_number}"
        self._meanings = {at: meaning for at, text in enumerate(self._texts) if (meaning := self._names.meaning(text))}
        if with_units := _with_units_from_next_row(grid, self._rows, self._meanings):
            self._meanings |= with_units
            self._rows = range(self._rows.start, self._rows.stop + 1)

    def header(self) -> Header:
        claims = _best_claims(self._meanings, self._table)
        lenient = _lenient_columns(claims, self._table)
        claims = self._without_lenient_texts(claims, lenient)
        doubts = {name: doubt for name, claim in claims.items() if (doubt := self._doubt_about(claim))}
        near = self._near_matches()

        faults = []
        for name, doubt in doubts.items():
            if name in lenient:
                self._findings.warn("column-in-doubt", self._place, reason=" ".join(doubt.split()))
            else:
                faults.append(doubt)
        missing = [column for column in self._table.columns if column.required and not _is_given(column, set(claims))]
        faults += missing_columns(self._table, missing, self._texts, near)
        if faults or self._names.faults:
            raise InputError(*self._names.faults, *(f"{self._place}: {fault}" for fault in faults))

        self._point_out_unread_and_absent(near)
        positions = {name: claim.positions[0] for name, claim in claims.items() if name not in doubts}
        units = {name: claims[name].meaning.unit for name in positions}
        return Header(self._texts, positions, self._rows, units, lenient, near)

    def _without_lenient_texts(self, claims: dict[str, _Claim], lenient: frozenset[str]) -> dict[str, _Claim]:
        """Leave out, with a warning, the columns of text that an earlier version did not read.

        A name that an older file did not mean, such as a vehicle's, could make its whole timetable impossible.
        """
        kept = {}
        for name, claim in claims.items():
            column = claim.meaning.column
            if name in lenient and column.kind == "text" and not column.is_lenient:
                for position in claim.positions:
                    self._findings.warn("column-not-read", self._place, header=self._texts[position], meant=name)
            else:
                kept[name] = claim
        return kept

    def _doubt_about(self, claim: _Claim) -> str | None:
        headers = [self._texts[position] for position in claim.positions]
        if len(headers) > 1:
            return choice_in_doubt(self._table, claim.meaning, headers)
        if _lacks_unit(self._grid, self._rows, claim.positions[0], claim.meaning):
            return unit_in_doubt(self._table, claim.meaning.column, headers[0])
        return None

    def _near_matches(self) -> dict[str, str]:
        """Each header that names no column but is like an absent one, and that column's name."""
        unnamed = [text for at, text in enumerate(self._texts) if text and at not in self._meanings]
        unknown = [text for text in unnamed if not self._names.is_in_scenario(text)]
        named = {meaning.column.name for meaning in self._meanings.values()}
        spare = {column.instead for column in self._table.columns if column.name in named}
        absent = [column for column in self._table.columns if column.name not in named | spare]
        return near_matches(absent, unknown)

    def _point_out_unread_and_absent(self, near: dict[str, str]) -> None:
        for text, meant in near.items():
            self._findings.warn("column-not-read", self._place, header=text, meant=meant)
        present = set(map(scenario_key, self._texts))
        for theirs, _ in self._table.own_headers:
            if scenario_key(theirs) not in present:
                self._findings.warn("named-header-absent", self._place, header=theirs, table=self._table.name)


def _match(grid: Grid, rows: range, table: Table, names: HeaderNames) -> HeaderMatch:
    named = {meaning.column.name for text in _texts(grid, rows, names) if (meaning := names.meaning(text))}
    required = [_is_given(column, named) for column in table.columns if column.required]
    return HeaderMatch(sum(required) / len(required), rows.start, len(rows), len(named))


def _is_given(column: Column, named: set[str]) -> bool:
    return column.name in named or column.instead in named


def _rows_of_header(grid: Grid, table: Table) -> range:
    match = header_match(grid, table)
    if match.share > 0:
        return range(match.at, match.at + match.row_count)
    # No name is known, so the header is taken to be the first row with the most texts.
    heads = grid.rows[:MOST_TITLE_ROWS]
    text_counts = [sum(isinstance(cell, str) and cell != "" for cell in cells) for _, cells in heads]
    return _header_rows(grid, text_counts.index(max(text_counts)))


def _header_rows(grid: Grid, at: int) -> range:
    """This row, and those below it that its own merged cells reach, if they hold nothing but text."""
    number, _ = grid.rows[at]
    merges = [merge for merge in grid.merges.get(number, ()) if merge.rows.start == number]
    last_number = max((merge.rows[-1] for merge in merges), default=number)
    stop = at + 1
    for number_below, cells in grid.rows[at + 1 : at + 1 + last_number - number]:
        if number_below > last_number or not all(isinstance(cell, str) for cell in cells):
            break
        stop += 1
    return range(at, stop)


def _has_tier_below(grid: Grid, at: int) -> bool:
    (number, cells), (_, below) = grid.rows[at : at + 2]
    is_title = sum(cell != "" for cell in cells) == 1 and cells[0] != ""
    return number in grid.merges and not is_title and all(isinstance(cell, str) for cell in below)


def _texts(grid: Grid, rows: range, names: HeaderNames) -> list[str]:
    """Each column's name. In a header of several rows it may be all of the column's texts, or any one of them."""
    if len(rows) == 1:
        _, cells = grid.rows[rows.start]
        return [" ".join(as_text(cell).split()) for cell in cells]
    tiers = [grid.spread(*grid.rows[at]) for at in rows]
    texts = []
    for column in range(max(map(len, tiers))):
        parts = [part for part in dict.fromkeys(as_text(cell_at(tier, column)) for tier in tiers) if part]
        choices = [" ".join(parts), " ".join(reversed(parts)), *reversed(parts)]
        known = (choice for choice in choices if names.meaning(choice) or names.is_in_scenario(choice))
        texts.append(" ".join(next(known, choices[0]).split()))
    return texts


def _with_units_from_next_row(grid: Grid, rows: range, meanings: dict[int, Meaning]) -> dict[int, Meaning]:
    """The meanings to which the next row gives a unit. There are none unless that row holds nothing but units."""
    if rows.stop == len(grid.rows):
        return {}
    _, cells = grid.rows[rows.stop]
    with_units = {}
    for position, meaning in meanings.items():
        text = as_text(cell_at(cells, position)).strip("()[]")
        if text in ("", *DASHES):
            continue
        unit = unit_named(text, meaning.column.unit)
        if unit is None or meaning.unit not in (None, unit):
            return {}
        with_units[position] = meaning._replace(unit=unit)
    return with_units


def _best_claims(meanings: dict[int, Meaning], table: Table) -> dict[str, _Claim]:
    """For each column, the headers that name it best. A column that only stands in for a given one is left out."""
    claimants = defaultdict(list)
    for position, meaning in meanings.items():
        claimants[meaning.column.name].append(position)
    required = {column.name for column in table.columns if column.required}
    spare = {column.instead for column in table.columns if column.name in claimants} - required
    claims = {}
    for name, positions in claimants.items():
        if name not in spare:
            best_rank = min(_rank(meanings[position]) for position in positions)
            best = [position for position in positions if _rank(meanings[position]) == best_rank]
            claims[name] = _Claim(meanings[best[0]], best)
    return claims


def _rank(meaning: Meaning) -> tuple[Source, int]:
    """A key that sorts the headers of one column, with the best first.

    Any of several texts can serve as a name, so the order of the synonyms decides. Two numbers may be different
    things, so one is preferred only for having a unit.
    """
    if meaning.column.kind == "text":
        return meaning.source, meaning.preference
    return meaning.source, 0 if meaning.unit else 1


def _lenient_columns(claims: dict[str, _Claim], table: Table) -> frozenset[str]:
    """The columns that an earlier version did not read, in a file that it could have opened."""
    meanings = [claim.meaning for claim in claims.values()]
    could_be_opened = all(meaning.source == Source.OWN_NAME for meaning in meanings if meaning.column.required)
    if not table.may_be_old or not could_be_opened:
        return frozenset()
    new = [meaning for meaning in meanings if meaning.column.is_lenient or meaning.source > Source.OWN_NAME]
    return frozenset(meaning.column.name for meaning in new if meaning.source != Source.SCENARIO)


def _lacks_unit(grid: Grid, rows: range, position: int, meaning: Meaning) -> bool:
    """Whether the column holds a number whose unit nothing gives. Volts and kilovolts cannot be confused."""
    if meaning.unit is not None or meaning.column.unit in ("", "v"):
        return False
    return any(is_plain_number(cell_at(cells, position)) for _, cells in grid.rows[rows.stop :])
