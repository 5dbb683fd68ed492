"""The papers' tables, computed again.

The train as the papers state it does not give their energies exactly. So each table is computed twice: for the stated
train, and for one whose rates of acceleration and braking are fitted to the published values.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from linesim.arrays import Floats
from linesim.driving.allocation import equal_marginal_times_s
from linesim.driving.papers.level import LevelRun
from linesim.driving.papers.phase_integrals import PhaseIntegrals
from linesim.driving.profile import Profile
from linesim.driving.run import Run
from linesim.inputs.scenario.bundled import data_folder
from linesim.inputs.scenario.file import load
from linesim.inputs.scenario.storage import OnboardKeys, bank_of
from linesim.model.scenario import Scenario
from linesim.model.supply import Bank
from linesim.model.train import Train
from linesim.power.loads import run_loads
from linesim.power.onboard import run_banks
from linesim.units import KMH, KWH

PAPER_CHARGE_W, PAPER_DISCHARGE_W = 447e3, 225e3
AMPLE_MODULES = 60  # enough that only those two powers limit the bank
STEP_S = 0.1
CASES = ("conventional_kwh", "optimal_kwh", "relaxed_kwh")


@dataclass(frozen=True)
class Reproduction:
    scenario: Scenario
    document: dict[str, Any]


def reproduce() -> Reproduction:
    scenario = load(data_folder() / "scenarios" / "weekday.toml")
    papers = pd.read_csv(data_folder() / "network" / "hanoi-2a" / "papers.csv")
    sections = scenario.network.sections
    published = papers.drop(columns=["from", "to", "fit_top_speed"])
    document = {
        "sections": [section.alignment.name for section in sections],
        "running_time_s": _planned_times_s(scenario),
        "published": published.to_dict("list"),
        "stated": _cases(scenario, scenario.train, papers),
        "fitted": _cases(scenario, _fitted(scenario, papers), papers),
        "equal_lambda": _equal_lambda(scenario),
        "supercapacitor": _supercapacitors(scenario, papers),
    }
    return Reproduction(scenario, document)


def _planned_times_s(scenario: Scenario) -> list[float]:
    """Every section of the papers' line has its running time."""
    return [section.run_time_s or 0.0 for section in scenario.network.sections]


def _level_runs(scenario: Scenario, method: PhaseIntegrals, times_s: Iterable[float]) -> list[LevelRun]:
    """The papers' optimum on each section, in a time for each."""
    timed = zip(scenario.network.sections, times_s, strict=True)
    return [method.solve(section.alignment.length_m, time_s) for section, time_s in timed]


def _optimal_profiles(scenario: Scenario, runs: Iterable[Run], times_s: Iterable[float]) -> list[Profile]:
    return [run.profile("optimal", time_s, scenario.driving) for run, time_s in zip(runs, times_s, strict=True)]


def _equal_lambda(scenario: Scenario) -> dict[str, Any]:
    """The trip's running time, split among its runs so that they use the least energy."""
    runs = [Run(scenario.train, section.alignment) for section in scenario.network.sections]
    split_s = equal_marginal_times_s(runs, sum(_planned_times_s(scenario)), scenario.driving)
    total_j = sum(profile.traction_wheel_j for profile in _optimal_profiles(scenario, runs, split_s))
    return {"running_time_s": split_s, "total_kwh": total_j / KWH}


def _cases(scenario: Scenario, train: Train, papers: pd.DataFrame) -> dict[str, Any]:
    method, planned_s = PhaseIntegrals(train), _planned_times_s(scenario)
    fixed = _level_runs(scenario, method, planned_s)
    relaxed = _level_runs(scenario, method, papers["relaxed_time_s"])
    conventional = []
    for section, time_s in zip(scenario.network.sections, planned_s, strict=True):
        section_run = Run(train, section.alignment, top_speed_mps=section.top_speed_mps)
        conventional.append(section_run.profile("conventional", time_s, scenario.driving))
    return {
        "acceleration_mps2": train.traction.forces_n[0] / train.mass_kg,
        "braking_mps2": train.electric_brake.forces_n[0] / train.mass_kg,
        "conventional_kwh": [profile.traction_wheel_j / KWH for profile in conventional],
        "optimal_kwh": [run.traction_wheel_j / KWH for run in fixed],
        "relaxed_kwh": [run.traction_wheel_j / KWH for run in relaxed],
        "optimal_top_speed_kmh": [run.top_speed_mps / KMH for run in fixed],
        "optimal_braking_speed_kmh": [run.braking_speed_mps / KMH for run in fixed],
        "power_s": [run.times_s.power_s for run in fixed],
        "hold_s": [run.times_s.hold_s for run in fixed],
        "coast_s": [run.times_s.coast_s for run in fixed],
        "brake_s": [run.times_s.brake_s for run in fixed],
        "coast_from_m": [run.switches_m.coast_m for run in fixed],
        "brake_from_m": [run.switches_m.brake_m for run in fixed],
        "lambda_kwh_per_s": [run.marginal_w / KWH for run in fixed],
    }


def _fitted(scenario: Scenario, papers: pd.DataFrame) -> Train:
    """The two rates that best give the published optimal energies and top speeds. Nothing else is fitted."""
    stated, trusted = scenario.train, (papers["fit_top_speed"] == "yes").to_numpy()

    def scaled(factors: Floats) -> Train:
        for_traction, for_braking = factors
        traction, electric_brake = stated.traction.scaled(for_traction), stated.electric_brake.scaled(for_braking)
        return replace(stated, traction=traction, electric_brake=electric_brake)

    def misfit(factors: Floats) -> Floats:
        runs = _level_runs(scenario, PhaseIntegrals(scaled(factors)), _planned_times_s(scenario))
        energies = np.array([run.traction_wheel_j / KWH for run in runs]) / papers["optimal_kwh"].to_numpy()
        speeds = np.array([run.top_speed_mps / KMH for run in runs]) / papers["optimal_top_speed_kmh"].to_numpy()
        return np.asarray(np.concatenate((energies, speeds[trusted])) - 1)

    return scaled(least_squares(misfit, [1.0, 1.0], bounds=(0.8, 1.5), diff_step=[1e-4, 1e-4]).x)


def _net_kwh(scenario: Scenario, bank: Bank | None, most_in_w: float = np.inf, most_out_w: float = np.inf) -> Floats:
    """Each section's traction less what the bank gives, on a second trip that starts with what the first one left."""
    lossless = replace(scenario.train, traction_efficiency=1.0, braking_efficiency=1.0, auxiliary_w=0.0)
    train = lossless.loaded(1.0, bank.mass_kg if bank else 0.0)
    runs = [Run(train, section.alignment) for section in scenario.network.sections]
    profiles = _optimal_profiles(scenario, runs, _planned_times_s(scenario))
    traction_j: Floats = np.array([profile.traction_wheel_j for profile in profiles])
    if bank is None:
        return traction_j / KWH
    given_j, voltage_v = np.zeros(len(profiles)), np.array([bank.min_v])
    for _trip in range(2):
        for index, profile in enumerate(profiles):
            loads = run_loads(profile, STEP_S)
            capped = loads._replace(
                traction_w=np.minimum(loads.traction_w, most_out_w),
                regenerated_w=np.minimum(loads.regenerated_w, most_in_w),
            )
            flow = run_banks(bank, capped, voltage_v, STEP_S)
            given_j[index], voltage_v = -np.minimum(flow.link_w, 0).sum() * STEP_S, flow.voltage_v[-1]
    return np.asarray((traction_j - given_j) / KWH)


def _supercapacitors(scenario: Scenario, papers: pd.DataFrame) -> dict[str, Any]:
    """At the wheel, as the paper counts: no drive losses or auxiliaries. The bank's own losses and mass are in."""

    def string_of(modules: int) -> Bank:
        return bank_of(OnboardKeys(series=modules, parallel=1))

    without = _net_kwh(scenario, None)
    published_saving_kwh = float((papers["optimal_kwh"] - papers["supercapacitor_kwh"]).sum())
    trials = {modules: _net_kwh(scenario, string_of(modules)) for modules in range(1, 25)}
    modules = min(trials, key=lambda count: abs((without - trials[count]).sum() - published_saving_kwh))
    ample = replace(string_of(AMPLE_MODULES), mass_kg=0.0)
    return {
        "published_saving_kwh": published_saving_kwh,
        "without_kwh": without.tolist(),
        "at_stated_powers_kwh": _net_kwh(scenario, ample, PAPER_CHARGE_W, PAPER_DISCHARGE_W).tolist(),
        "matching_modules": modules,
        "matching_bank_usable_kwh": string_of(modules).usable_j / KWH,
        "matching_bank_kwh": trials[modules].tolist(),
    }
