"""A step that repeats an earlier one takes its solution, and that must change no result."""

import numpy as np
import pytest

from linesim.power import feeder
from linesim.power.feeder import Feeder
from linesim.power.loads import Loads
from linesim.power.repeats import NO_STEP
from tests.power.make_fixtures import CASES, scenario_for

TRAINS, PERIOD_STEPS, PERIODS = 5, 20, 4


def loads_of(track, offset_m, demand_w, auxiliary_w):
    unused = np.zeros_like(demand_w)
    return Loads._make([unused] * len(Loads._fields))._replace(
        traction_w=np.maximum(demand_w, 0) - auxiliary_w,
        regenerated_w=np.maximum(-demand_w, 0),
        auxiliary_w=auxiliary_w,
        track=track,
        offset_m=offset_m,
        max_current_a=unused[0] + 5000,
        full_power_w=unused[0],
    )


def periodic_loads(scenario):
    """In each period, every train does what the train ahead did in the period before."""
    rng, shape = np.random.default_rng(5), (PERIOD_STEPS, TRAINS)
    demand_w = rng.normal(0, 1.5e6, shape).round()
    first = (rng.integers(len(scenario.network.tracks), size=shape), rng.uniform(0, 1100, shape), demand_w)
    tables = [np.vstack([np.roll(table, period, axis=1) for period in range(PERIODS)]) for table in first]
    return loads_of(*tables, auxiliary_w=np.clip(tables[-1], 0, 1e5))


def solved(scenario, loads, steps_at_once):
    supply, vehicles = Feeder(scenario.network, scenario.supply, TRAINS, scenario.timetable), np.arange(TRAINS)
    starts = range(0, len(loads.track), steps_at_once)
    flows = [
        supply.settle(start, vehicles, loads.in_steps(slice(start, start + steps_at_once))).flow for start in starts
    ]
    return [np.concatenate(parts).tolist() for parts in zip(*flows, strict=True)]


def kept_solutions(monkeypatch):
    """A list that gets each window's table of solutions."""
    make, made = feeder.no_solutions, []

    def making(*arguments):
        made.append(make(*arguments))
        return made[-1]

    monkeypatch.setattr(feeder, "no_solutions", making)
    return made


@pytest.mark.parametrize("case", CASES)
def test_a_window_gives_exactly_what_its_steps_give_one_by_one(tmp_path, case):
    scenario = scenario_for(case, tmp_path)
    loads = periodic_loads(scenario)
    assert solved(scenario, loads, len(loads.track)) == solved(scenario, loads, 1)


def test_only_the_first_period_is_solved(tmp_path, monkeypatch):
    scenario = scenario_for("branch", tmp_path)
    loads, made = periodic_loads(scenario), kept_solutions(monkeypatch)
    solved(scenario, loads, len(loads.track))
    [solutions] = made
    remembered = solutions.step_in_slot[solutions.step_in_slot != NO_STEP]
    assert (remembered < PERIOD_STEPS).sum() >= PERIOD_STEPS - 2  # two keys may share a slot


def test_steps_that_differ_only_in_their_auxiliaries_are_both_solved(tmp_path):
    """Under low voltage, the auxiliaries' part of a demand changes the current."""
    scenario, shape = scenario_for("current limit", tmp_path), (2, TRAINS)
    track = np.full(shape, scenario.network.track_of["C", "D"].index)
    offset_m = np.tile(np.linspace(400, 1500, TRAINS), (2, 1))
    loads = loads_of(track, offset_m, np.full(shape, 2e6), np.repeat([[1e4], [2e5]], TRAINS, axis=1))
    together = solved(scenario, loads, 2)
    first_w, second_w = together[0]
    assert first_w != pytest.approx(second_w, rel=1e-3)
    assert together == solved(scenario, loads, 1)


def test_wrong_voltages_under_the_right_key_are_not_used(tmp_path, monkeypatch):
    scenario = scenario_for("branch", tmp_path)
    loads, made = periodic_loads(scenario), kept_solutions(monkeypatch)
    expected = solved(scenario, loads, len(loads.track))
    [solutions] = made
    solutions.voltage_v[:PERIOD_STEPS] = 790.0
    monkeypatch.setattr(feeder, "no_solutions", lambda *_: solutions)
    assert solved(scenario, loads, len(loads.track)) == expected
