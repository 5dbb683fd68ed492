"""Adds the track and the supply that an imported timetable needs, and checks them by simulating the day.

The line first gets what its timetable shows directly. While trains are still late, each remedy is tried in turn, and
kept only if the day is clearly better with it. The supply is then made stronger until it feeds every train in full.
"""

import tempfile
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

from linesim.driving.runs import Runs
from linesim.folders import publish
from linesim.inputs.gtfs.draft import Draft
from linesim.inputs.gtfs.train_choice import built
from linesim.inputs.scenario.file import load
from linesim.model.scenario import Scenario
from linesim.operations.planning.patterns import Plans
from linesim.results.result import Result
from linesim.simulation import simulate_with
from linesim.studies.feed_import.conflicts import conflicts_of
from linesim.studies.feed_import.energy import energy_summary
from linesim.studies.feed_import.fleet import with_believable_fleet
from linesim.studies.feed_import.remedies import REMEDIES, as_timetable_shows
from linesim.studies.feed_import.trial import ON_TIME_S, Trial, trial_of
from linesim.wording.warning import warning

MOST_TRIALS = 10
MOST_SUPPLY_STEPS = 3
CLEARLY_BETTER = 0.8  # a remedy must bring the day's cost down to this share
SLIGHTLY_BETTER = 0.98  # or to this share, while a train is too late
TOO_LATE_S = 120.0
NOTHING_KWH = 1e-6


class Fitted(NamedTuple):
    draft: Draft
    result: Result  # of the draft's day

    @property
    def summary(self) -> dict[str, Any]:
        service = {key: self.result.summary["service"][key] for key in ("trains", "max_delay_s")}
        return self.draft.summary | service | energy_summary(self.draft, self.result)


def fitted(draft: Draft) -> Fitted:
    draft = with_believable_fleet(draft)
    scenario = _loaded(draft)
    runs = Runs(scenario.network)  # no remedy changes a length, so all trials share their profiles
    draft, result = _with_enough_supply(_with_enough_track(draft, scenario, runs), runs)
    return Fitted(_with_warning_if_late(draft, result), result)


def _loaded(draft: Draft) -> Scenario:
    """Read back from its files, so that what is checked is what the user will run."""
    with tempfile.TemporaryDirectory() as folder:
        publish(Path(folder), "import gtfs", {}, draft.files)
        return load(folder)


def _with_enough_track(draft: Draft, plain: Scenario, runs: Runs) -> Draft:
    """The remedies take turns, until the trains are on time or none of the remedies helps any more."""
    first_train = draft.train

    def tried(candidate: Draft) -> Trial:
        train = plain.train if candidate.train is first_train else built(candidate.train)
        return trial_of(replace(plain, network=candidate.network, train=train), runs)

    conflicts = conflicts_of(map(Plans(plain, runs).station_times, plain.timetable))
    draft = as_timetable_shows(draft, conflicts)
    trial = tried(draft)
    trials, failures_in_a_row = 1, 0
    for remedy in cycle(REMEDIES):
        if trial.worst_s <= ON_TIME_S or trials == MOST_TRIALS or failures_in_a_row == len(REMEDIES):
            break
        failures_in_a_row += 1
        candidate = remedy(draft, conflicts, trial)
        if candidate is not draft:
            trials += 1
            outcome = tried(candidate)
            if _is_clearly_better(outcome, trial):
                draft, trial, failures_in_a_row = candidate, outcome, 0
    return draft


def _is_clearly_better(new: Trial, old: Trial) -> bool:
    share = SLIGHTLY_BETTER if old.worst_s > TOO_LATE_S else CLEARLY_BETTER
    return new.cost < old.cost._replace(lateness_s2=share * old.cost.lateness_s2)


def _with_enough_supply(draft: Draft, runs: Runs) -> Fitted:
    for step in range(MOST_SUPPLY_STEPS + 1):
        if step:
            draft = replace(draft, supply=draft.supply.stronger())
        scenario = _loaded(draft)
        result = simulate_with(replace(scenario, supply=replace(scenario.supply, slows_trains=False)), runs)
        if result.summary["energy_kwh"]["unserved"] <= NOTHING_KWH:
            return Fitted(draft, result)
    draft = replace(draft, warnings=(*draft.warnings, warning("import-supply-short")))
    return Fitted(draft, simulate_with(scenario, runs))


def _with_warning_if_late(draft: Draft, result: Result) -> Draft:
    stops = result.stops
    late_s = (stops["arrival_s"] - stops["planned_arrival_s"]).fillna(0.0)
    if late_s.max() <= TOO_LATE_S:
        return draft
    count, station = stops["trip"][late_s > TOO_LATE_S].nunique(), str(stops["station"].iloc[int(late_s.argmax())])
    values = {"count": int(count), "limit_s": TOO_LATE_S, "late_s": float(late_s.max())}
    late = warning("import-still-late", draft.network.stations[station].name, **values)
    return replace(draft, warnings=(*draft.warnings, late))
