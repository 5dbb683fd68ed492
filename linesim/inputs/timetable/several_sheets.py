"""Checks that the trips of several sheets make one day.

Sheets often hold one direction each, or one part of the day. But they may also be two days, or two editions, which no
title says. Those have trips of the same name, or trips from the same station in the same hours.
"""

from collections import defaultdict
from itertools import combinations, pairwise
from pathlib import Path
from typing import NamedTuple

from linesim.inputs.findings import Findings
from linesim.inputs.formats.times import past_midnight
from linesim.inputs.timetable.service_day import Span
from linesim.inputs.timetable.stop_times import Draft

DraftsBySheet = dict[str, list[Draft]]  # under each sheet's place


class Ends(NamedTuple):
    """A trip's first station and its last."""

    origin: str
    destination: str


def join_split_trips(by_sheet: DraftsBySheet) -> None:
    """A long table may break off within a trip, and go on with that trip at the top of the next sheet."""
    for before, after in pairwise(by_sheet.values()):
        if before and after and before[-1].id == after[0].id:
            start, rest = before[-1], after[0]
            if {call.station for call in start.calls}.isdisjoint(call.station for call in rest.calls):
                before.pop()
                start.calls += rest.calls
                start.sound &= rest.sound
                after[0] = start


def check_trip_names(path: Path, by_sheet: DraftsBySheet, findings: Findings) -> None:
    first_sheet: dict[str, str] = {}
    for sheet, drafts in by_sheet.items():
        repeated = []
        for draft in drafts:
            if first_sheet.get(draft.id) == sheet:
                findings.add(f"{path}: duplicate trip '{draft.id}'")
            elif draft.id in first_sheet:
                repeated.append(draft.id)
            elif draft.id:
                first_sheet[draft.id] = sheet
        if repeated:
            more = f", and so are {len(repeated) - 1} more" if len(repeated) > 2 else ""
            findings.add(
                f"{sheet}: duplicate trip '{repeated[0]}': it is also in {first_sheet[repeated[0]]}{more}; if the "
                'sheets are for different days, name those to read under [tables], as "Weekdays" = "timetable"'
            )


def warn_of_overlaps(by_sheet: DraftsBySheet, findings: Findings) -> None:
    hours = {sheet: _hours_by_ends(drafts) for sheet, drafts in by_sheet.items()}
    for first, second in combinations(hours, 2):
        for ends, span in hours[second].items():
            if ends in hours[first] and span.overlap_s(hours[first][ends]) >= 0:
                findings.warn("sheets-overlap", second, station=ends.origin, other=first)
                break


def _hours_by_ends(drafts: list[Draft]) -> dict[Ends, Span]:
    """From the first listed departure to the last."""
    starts_s = defaultdict(list)
    for draft in drafts:
        if draft.calls and draft.calls[0].departure_s is not None:
            ends = Ends(draft.calls[0].station, draft.calls[-1].station)
            starts_s[ends].append(draft.calls[0].departure_s)
    return {ends: Span(times_s[0], past_midnight(times_s[-1], times_s[0])) for ends, times_s in starts_s.items()}
