"""The vehicles that a timetable names. A vehicle works one trip at a time, and keeps its stock all day."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from linesim.inputs.findings import Findings
from linesim.inputs.timetable.stop_times import Draft
from linesim.inputs.timetable.trip_trains import TrainChoice
from linesim.model.timetable import Trip
from linesim.units import clock


def fill_in_stock(drafts: Sequence[Draft]) -> None:
    """A trip that names a vehicle and no stock gets the stock of that vehicle's other trips."""
    first_choices: dict[str, TrainChoice] = {}
    for draft in drafts:
        if draft.train and draft.choice.stock:
            first_choices.setdefault(draft.train, draft.choice)
    for draft in drafts:
        if draft.train in first_choices and not draft.choice.stock:
            known = first_choices[draft.train]
            draft.choice = replace(draft.choice, stock=known.stock, stock_place=known.stock_place)


def check_one_stock(drafts: Sequence[Draft], findings: Findings) -> None:
    first_of: dict[str, Draft] = {}
    refused = set()
    for draft in drafts:
        first = first_of.setdefault(draft.train, draft) if draft.train else draft
        if draft.choice.stock != first.choice.stock and draft.train not in refused:
            refused.add(draft.train)
            findings.add(
                f"{draft.choice.stock_place}: train '{draft.train}' is '{draft.choice.stock or 'train'}' on trip "
                f"'{draft.id}', and '{first.choice.stock or 'train'}' on trip '{first.id}'; a vehicle keeps its stock "
                "all day, so give each stock its own vehicle"
            )


def check_one_trip_at_a_time(path: Path, trips: Iterable[Trip], findings: Findings) -> None:
    for train, duty in _duties(trips).items():
        for before, after in pairwise(duty):
            if after.start_s < before.end_s:
                findings.add(
                    f"{path}, column 'train': train '{train}' starts trip '{after.id}' at {clock(after.start_s)}, "
                    f"before it ends trip '{before.id}' at {clock(before.end_s)}"
                )


def without_broken_duties(given: Sequence[Trip], changed: Sequence[Trip], findings: Findings) -> list[Trip]:
    """The trips after a what-if. A vehicle that can no longer work its duty is taken off all its trips.

    Those trips keep their times, and are chained again like any that name no vehicle. If the vehicle stayed on them, it
    would run empty to wherever its old duty goes on, and that energy would be counted against the what-if.
    """
    duties = _duties(changed)
    broken = [train for train, duty in _duties(given).items() if not _is_same_duty(duty, duties.get(train, []))]
    if broken:
        findings.warn("duties-planned-again", "service.periods", count=len(broken), trains=broken)
    return [replace(trip, train=None) if trip.train in broken else trip for trip in changed]


def _is_same_duty(given: list[Trip], changed: list[Trip]) -> bool:
    same_stops = [trip.stations for trip in given] == [trip.stations for trip in changed]
    return same_stops and len({trip.stock for trip in changed}) == 1


def _duties(trips: Iterable[Trip]) -> dict[str, list[Trip]]:
    duties = defaultdict(list)
    for trip in sorted(trips, key=lambda trip: trip.start_s):
        if trip.train:
            duties[trip.train].append(trip)
    return duties
