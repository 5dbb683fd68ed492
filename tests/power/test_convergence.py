"""Instants on which Newton's method with long steps does not converge, and many random ones."""

import json
from pathlib import Path

import numpy as np
import pytest

import linesim
from linesim.power.feeder import Feeder
from linesim.power.loads import Loads
from tests.power.instants import settle
from tests.power.make_fixtures import BRANCHED, CASES, scenario_for
from tests.support import write_line

HARD_INSTANTS = json.loads(Path(__file__).with_name("hard_instants.json").read_text())


def unaccounted_w(flow):
    taken_w = flow.train_w.sum(axis=1) + flow.inverter_w.sum(axis=1) + flow.store_w.sum(axis=1) + flow.line_loss_w
    return np.abs(flow.rectifier_w.sum(axis=1) - taken_w)


@pytest.mark.parametrize("instant", HARD_INSTANTS)
def test_the_fallback_solves_a_hard_instant(tmp_path, instant):
    scenario = linesim.load(write_line(tmp_path, **BRANCHED), instant["keys"])
    flow = settle(scenario, instant["trains"], instant["auxiliary_kw"])
    assert unaccounted_w(flow) < 1e-6 * sum(abs(1e3 * demand_kw) for _, _, demand_kw in instant["trains"])
    assert 0 < flow.train_v.min() <= flow.train_v.max() <= scenario.supply.taper_end_v + 1e-3


@pytest.mark.parametrize("demands_kw", [(1.927e-6, -2.476e-6), (1e-3, -1.001e-3), (3e-7, 0.0), (-3e-7, 0.0)])
def test_coasting_trains_with_no_auxiliaries_leave_only_rounding(tmp_path, demands_kw):
    scenario = linesim.load(write_line(tmp_path, substations="id,station\nS1,A\n"))
    flow = settle(scenario, [("BC", 675, demands_kw[0]), ("CB", 748, demands_kw[1])])
    assert unaccounted_w(flow) <= 0.1


@pytest.mark.parametrize("max_current_a", [np.inf, 500.0, 3000.0, 8000.0])
@pytest.mark.parametrize("case", CASES)
def test_random_instants_from_watts_to_megawatts_conserve_power(tmp_path, case, max_current_a):
    scenario, rng, shape = scenario_for(case, tmp_path), np.random.default_rng(2), (3000, 8)
    demand_w = rng.normal(size=shape) * rng.choice([3e2, 3e4, 3e5, 3e6, 8e6], (shape[0], 1))
    auxiliary_w, unused = np.clip(demand_w, 0, 1e5), np.zeros(shape)
    loads = Loads(
        traction_w=np.maximum(demand_w, 0) - auxiliary_w,
        regenerated_w=np.maximum(-demand_w, 0),
        auxiliary_w=auxiliary_w,
        track=rng.integers(len(scenario.network.tracks), size=shape),
        offset_m=rng.uniform(0, 1100, shape) * (rng.random(shape) < 0.7),
        speed_mps=unused,
        powering_share=unused,
        regenerating_share=unused,
        stabled_w=unused,
        max_current_a=np.full(shape[1], max_current_a),
        full_power_w=unused[0],
    )
    feeder = Feeder(scenario.network, scenario.supply, shape[1], scenario.timetable)
    flow = feeder.settle(0.0, np.arange(shape[1]), loads).flow
    assert (unaccounted_w(flow) < 1e-6 * np.abs(demand_w).sum(axis=1)).all()
