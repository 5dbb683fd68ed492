"""A day's sums hold at any size of train and step, and the motors keep to their curves."""

import numpy as np
import pytest

import linesim
from linesim.power import process
from linesim.power.loads import run_loads
from tests.power.accounts import check_against_trace_and_trips, check_tables_against_summary
from tests.support import random_alignment, random_train, write_line

FULL_STORE = {"station": "B", "capacity_kwh": 2000, "power_kw": 200, "initial_charge": 1}


def simulated(folder, keys=None, train=None, **tables):
    return linesim.simulate(linesim.load(write_line(folder, train, keys, **tables)), traces=True)


def test_a_train_that_brakes_for_a_signal_offers_no_more_than_its_curve(tmp_path):
    train = {
        "auxiliary_kw": 0,
        "braking": {"max_force_kn": 100, "max_power_kw": 1000, "service_force_kn": 240, "efficiency": 0.9},
    }
    keys = {
        "driving": {"strategy": "flat-out"},
        "supply": {"step_s": 0.1},
        "disturbances": {"holds": [{"station": "B", "at": "06:00", "duration_s": 200}]},
    }
    result = simulated(tmp_path, keys, train, timetable="from,to,start,end,headway_s\nA,D,06:00,06:06,150\n")
    demand_kw = result.tables["train_trace"]["demand_kw"]
    assert demand_kw.min() == pytest.approx(-0.9 * 1000, rel=1e-9)
    assert demand_kw.max() == pytest.approx(2400 / 0.9, rel=0.02)


@pytest.mark.parametrize("seed", range(8))
def test_traction_keeps_its_work_and_is_near_its_power_on_any_track(seed):
    rng = np.random.default_rng(seed)
    train = random_train(rng)
    profile = linesim.fastest_profile(train, random_alignment(rng))
    loads = run_loads(profile, 0.05)
    assert loads.traction_w.max() <= train.traction.max_power_w * 1.04  # the force is that of the mean speed
    assert loads.traction_w.sum() * 0.05 == pytest.approx(profile.traction_wheel_j)


def test_a_very_light_car_passes_the_ledger(tmp_path):
    train = {
        "mass_t": 5,
        "capacity": 10,
        "auxiliary_kw": 0.01,
        "traction": {"max_force_kn": 5, "max_power_kw": 60},
        "braking": {"max_force_kn": 5, "regen_min_speed_kmh": 0},
        "resistance": {"a_n": 10, "c_n_per_mps2": 0},
    }
    sections = "from,to,length_m,run_time_s\nA,B,200,200\nB,C,200,200\nC,D,200,200\n"
    check_against_trace_and_trips(simulated(tmp_path, train=train, sections=sections))


def test_a_bank_at_a_long_step_uses_no_more_than_was_regenerated(tmp_path):
    check_tables_against_summary(simulated(tmp_path, {"onboard": {"parallel": 30}, "supply": {"step_s": 10}}))


def test_a_store_that_feeds_an_inverter_stops_with_the_service(tmp_path):
    keys = {
        "wayside": {"W": FULL_STORE | {"discharge_below_v": 880, "charge_above_v": 890}},
        "inverters": {"S1": {"threshold_v": 840}},
    }
    fine, coarse = (simulated(tmp_path / str(step_s), keys | {"supply": {"step_s": step_s}}) for step_s in (0.5, 2))
    check_tables_against_summary(fine)
    check_tables_against_summary(coarse)
    assert fine.tables["power"]["trains"].iloc[-1] > 0
    assert fine.summary["energy_kwh"]["grid_export"] == pytest.approx(coarse.summary["energy_kwh"]["grid_export"], 0.02)


@pytest.mark.parametrize(("field", "blamed"), [("traction_w", "the traction"), ("auxiliary_w", "the auxiliaries")])
def test_loads_that_are_not_what_the_trains_asked_for_are_an_error(tmp_path, monkeypatch, field, blamed):
    sampler = process.load_sampler

    def losing_some(*arguments):
        loads = sampler(*arguments)()
        return lambda: loads._replace(**{field: 0.999 * getattr(loads, field)})

    monkeypatch.setattr(process, "load_sampler", losing_some)
    with pytest.raises(linesim.SimulationError, match=blamed):
        simulated(tmp_path)
