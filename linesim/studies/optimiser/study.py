"""The whole study behind `linesim optimise`: choose the driving, retime the timetable, and state the saving.

The saving is measured against conventional driving on the given timetable. The final figures and the promises come from
writing the optimised scenario, reading it back and simulating it, so they are what the user gets from those files.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import pandas as pd

from linesim.errors import InputError
from linesim.folders import Files, publish
from linesim.inputs.scenario.file import load
from linesim.inputs.scenario.writing import scenario_files
from linesim.model.scenario import Scenario
from linesim.operations.planning.patterns import Plans
from linesim.results.result import Result
from linesim.studies.batch import Progress
from linesim.studies.optimiser import tables
from linesim.studies.optimiser.driving_choice import driven_conventionally, driven_optimally
from linesim.studies.optimiser.events import run_count
from linesim.studies.optimiser.extra_time import extra_time_tables
from linesim.studies.optimiser.judge import Judge
from linesim.studies.optimiser.options import DEFAULT_DWELL_CHANGE_S, Options
from linesim.studies.optimiser.promises import Promise, unchanged_promise
from linesim.studies.optimiser.proposals import has_free_offset
from linesim.studies.optimiser.search.offsets import with_offsets
from linesim.studies.optimiser.stages import Candidate, Stages
from linesim.studies.outcome import figures_of
from linesim.wording.warning import WarningRecord, sentences, warning

# The second baseline is a mean over offsets. Where the offset is not free, or the day is large, fewer are taken.
FEWEST_OFFSETS_AVERAGED, MOST_OFFSETS_AVERAGED, RUNS_AVERAGED = 2, 12, 32_000
FIXED_OFFSETS_AVERAGED = 4
STAGES_END_AT_PCT = 85


@dataclass(frozen=True)
class Optimised:
    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame]  # those that optimise.json holds too
    files: Files  # a scenario that runs on its own
    plans: Plans  # of that scenario, as it was read back
    warnings: tuple[WarningRecord, ...] = ()  # the records behind the summary's sentences


@dataclass(frozen=True)
class Retiming:
    """The day that the optimiser hands back, and the stages that led to it."""

    stages: Stages
    best: Candidate
    warnings: tuple[WarningRecord, ...] = ()


class Written(NamedTuple):
    scenario: Scenario
    files: Files


def optimise(scenario: Scenario, options: Options, progress: Progress) -> Optimised:
    on_progress = _never_back(progress)
    judge = Judge(scenario, options)
    given_day = judge.as_given(judge.given_day)
    retiming = best_retiming(judge, given_day, options, on_progress)
    stages, best = retiming.stages, retiming.best

    written, files = written_scenario(best.day.scenario, scenario)
    undisturbed = judge.undisturbed_day(written)
    final_day = judge.simulate(written) if written.disturbances != undisturbed.scenario.disturbances else undisturbed
    promises = [
        *judge.undisturbed_promises(undisturbed, stages.offsets_by_trip_s(best.offsets_s)),
        *(best.noise_promises or judge.noise_promises(written)),
        unchanged_promise(scenario, written),
    ]

    steps = tables.steps_table(_step_days(judge, given_day, stages) | {"dwells": final_day}, options.measure)
    by_name = {
        "steps": steps,
        "periods": tables.periods_table(stages.proposals.periods, best.offsets_s),
        "changes": tables.changes_table(stages.proposals.periods, written.timetable),
        "promises": pd.DataFrame(promises),
    }
    if options.extra_seconds:
        by_name |= extra_time_tables(judge.as_given(stages.after["driving"].day), options.extra_seconds, judge.simulate)
    warnings = (*retiming.warnings, *_option_warnings(judge, options, promises), *final_day.warnings)
    summary = _summary(judge, stages, options, steps, given_day, final_day)
    if options.regular:
        summary |= _cost_of_regularity(judge, stages, options, steps)
    progress(100, 100)
    return Optimised(summary | {"warnings": sentences(warnings)}, by_name, files, Plans(written, judge.runs), warnings)


def best_retiming(judge: Judge, given_day: Result, options: Options, on_progress: Callable[[float], None]) -> Retiming:
    """Try optimal driving first, and then the given driving. If neither gives a better day, nothing is changed."""
    given, measure = judge.given, options.measure
    optimal = driven_optimally(given, given_day)
    for driven in (optimal,) if optimal.driving == given.driving else (optimal, given):
        stages = Stages(judge, driven, options, on_progress)
        best = stages.run()
        warnings = [warning("promises-stopped-retiming", promises=stages.broken)] if stages.broken else []
        if driven.driving != optimal.driving:
            warnings.append(warning("given-strategy-kept", strategy=given.driving.strategy))
        if best and figures_of(judge.as_given(best.day))[measure] < figures_of(given_day)[measure]:
            return Retiming(stages, best, tuple(warnings))
    unchanged = stages.after["split"] = stages.after["offset"] = stages.after["driving"]
    return Retiming(stages, unchanged, (warning("nothing-better"), *warnings))


def _never_back(progress: Progress) -> Callable[[float], None]:
    """A stage that is tried again must not take the progress bar back."""
    furthest_pct = 0

    def report(share: float) -> None:
        nonlocal furthest_pct
        furthest_pct = max(furthest_pct, round(STAGES_END_AT_PCT * share))
        progress(furthest_pct, 100)

    return report


def written_scenario(best: Scenario, given: Scenario) -> Written:
    """The best undisturbed scenario, with the given one's disturbances again, as files and as it reads back."""
    optimised = replace(best, name=f"{given.name}, optimised", disturbances=given.disturbances)
    files = scenario_files(optimised, "Written by `linesim optimise`.")
    with TemporaryDirectory() as folder:
        publish(Path(folder), "optimise", files)
        return Written(load(Path(folder, "scenario.toml")), files)


def _step_days(judge: Judge, given_day: Result, stages: Stages) -> dict[str, Result]:
    """The baseline, the given day if that is another, and the day after each stage but the last."""
    given, conventional = judge.given, driven_conventionally(judge.given)
    is_conventional = given.driving == conventional.driving
    days = {"conventional": given_day if is_conventional else judge.simulate(conventional)}
    if not is_conventional and given.driving.strategy != "optimal":
        days["given"] = given_day
    as_given = cache(judge.as_given)  # a stage that changed nothing shares its day with the stage before
    for name, candidate in stages.after.items():
        if name != "driving" or candidate.day.scenario.driving.strategy == "optimal":
            days[name] = as_given(candidate.day)
    return days


def _option_warnings(judge: Judge, options: Options, promises: list[Promise]) -> Iterator[WarningRecord]:
    needed = judge.given_day.summary["service"]["trains"]
    if options.extra_trains > 1 and judge.most_trains < needed + options.extra_trains:
        yield warning("fleet-limits-extra-trains", asked=options.extra_trains, allowed=judge.most_trains - needed)
    if options.step_s > DEFAULT_DWELL_CHANGE_S:
        yield warning("dwell-bounds-widened", default_s=DEFAULT_DWELL_CHANGE_S, step_s=options.step_s)
    for promise in promises:
        if not promise.kept:
            yield warning("promise-broken", promise.promise, found=promise.after, limit=promise.limit)
        elif promise.promise.startswith("least_") and promise.limit > 0 and promise.after < promise.limit:
            yield warning("margin-was-already-less", promise.promise, given=promise.before, asked=promise.limit)


def _summary(
    judge: Judge, stages: Stages, options: Options, steps: pd.DataFrame, given_day: Result, final_day: Result
) -> dict[str, Any]:
    energy_kwh = final_day.summary["energy_kwh"]
    mean_kwh = _mean_over_offsets_kwh(judge, stages, options, float(steps["net_grid_kwh"].iloc[0]))
    return {
        "objective": options.objective,
        "measure": options.measure,
        "baseline": f"conventional driving on the timetable of {judge.given.name}",
        "baseline_kwh": float(steps["net_grid_kwh"].iloc[0]),
        "optimised_kwh": _net_grid_kwh(final_day),
        "saving_pct": float(steps["saving_pct"].iloc[-1]),
        "given_kwh": _net_grid_kwh(given_day),
        "mean_over_offsets_kwh": mean_kwh,
        "saving_against_mean_pct": 100 * (1 - _net_grid_kwh(final_day) / mean_kwh),
        "lossless_floor_kwh": energy_kwh["traction"] + energy_kwh["auxiliary"] - energy_kwh["regenerated"],
        "regen_credit": final_day.scenario.driving.regen_credit,
        "max_shift_s": options.shift_bound_s,
        "free_offset": has_free_offset(judge.given, options),
        "step_s": options.step_s,
    }


def _cost_of_regularity(judge: Judge, stages: Stages, options: Options, steps: pd.DataFrame) -> dict[str, float]:
    """What the same search gives when every trip may have its own times."""
    regular_pct = float(steps["saving_pct"].iloc[-1])
    free = stages.retimed(replace(options, regular=False), lambda _: None)
    free_pct = regular_pct
    if free is not None:
        measure = figures_of(judge.as_given(free.day))[options.measure]
        free_pct = 100 * (1 - measure / float(steps[options.measure].iloc[0]))
    return {"irregular_saving_pct": free_pct, "regular_costs_pct": free_pct - regular_pct}


def _mean_over_offsets_kwh(judge: Judge, stages: Stages, options: Options, baseline_kwh: float) -> float:
    """The mean net grid energy of conventional driving, over offsets that are spread evenly across the headway.

    The given offset may be unusually good or bad. This second baseline does not depend on it.
    """
    proposals, conventional = stages.proposals, driven_conventionally(judge.given)
    most = MOST_OFFSETS_AVERAGED if has_free_offset(judge.given, options) else FIXED_OFFSETS_AVERAGED
    parts = min(max(RUNS_AVERAGED // run_count(conventional.timetable), FEWEST_OFFSETS_AVERAGED), most)
    days_kwh = []
    for part in range(parts if proposals.may_have_offsets else 0):
        offsets_s = [round(period.headway_s * (part + 0.5) / parts) for period in proposals.periods]
        trips = with_offsets(proposals.periods, offsets_s, proposals.down)
        try:  # named vehicles would no longer make their next trips
            timetable = tuple(replace(trip, train=None) for trip in trips)
            days_kwh.append(_net_grid_kwh(judge.simulate(replace(conventional, timetable=timetable))))
        except InputError:  # this offset jams the line, so no railway would run it
            continue
    return sum(days_kwh) / len(days_kwh) if days_kwh else baseline_kwh


def _net_grid_kwh(day: Result) -> float:
    return float(day.summary["totals"]["net_grid_kwh"])
