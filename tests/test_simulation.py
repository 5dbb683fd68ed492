"""The bundled weekday, end to end."""

import numpy as np
import pytest

import linesim
from linesim.inputs.scenario.bundled import bundled_names
from tests.power.accounts import check_against_trace_and_trips


def test_the_weekday_runs_on_time_with_eight_trains(weekday):
    service = weekday.summary["service"]
    assert (service["trips"], service["stations"], service["trains"]) == (232, 12, 8)
    assert service["train_km"] == pytest.approx(232 * 12.662)
    assert (weekday.stops["arrival_s"] - weekday.stops["planned_arrival_s"]).abs().max() < 0.05
    assert service["signal_checks"] == 0
    assert weekday.summary["warnings"] == []


def test_eight_trains_are_out_in_the_peak_and_six_off_it(weekday):
    trains = weekday.tables["power"].set_index("time_s")["trains"]
    assert (trains[8 * 3600], trains[12 * 3600]) == (8, 6)


@pytest.mark.parametrize(("strategy", "kwh"), [("optimal", 136.96), ("conventional", 147.90), ("cruise", 159.88)])
def test_wheel_energy_of_each_trip(strategy, kwh):
    trips = linesim.simulate(linesim.load("weekday", {"driving.strategy": strategy})).trips
    assert trips.query("kind == 'service'")["traction_wheel_kwh"].to_numpy() == pytest.approx(kwh, rel=1e-3)


@pytest.mark.parametrize("name", bundled_names())
def test_every_bundled_scenarios_ledger_agrees_with_its_trace(name):
    check_against_trace_and_trips(linesim.simulate(linesim.load(name), traces=True))


def test_tables_trace_and_summary_agree(weekday):
    energy, tables, trace = weekday.summary["energy_kwh"], weekday.tables, weekday.tables["train_trace"]
    assert weekday.substations["grid_import_kwh"].sum() == pytest.approx(energy["grid_import"])
    assert tables["hours"]["grid_import_kwh"].sum() == pytest.approx(energy["grid_import"])
    assert weekday.trips["traction_wheel_kwh"].sum() == pytest.approx(0.88 * energy["traction"])
    assert tables["sections"]["traction_wheel_kwh"].sum() == pytest.approx(232 * 136.96, rel=1e-3)
    assert trace["demand_kw"].sum() / 3600 == pytest.approx(
        energy["traction"] + energy["auxiliary"] - energy["regenerated"]
    )
    assert (trace["power_kw"] - trace["demand_kw"]).sum() / 3600 == pytest.approx(energy["braking_resistor"])
    delivered_kwh = energy["grid_import"] - energy["substation_loss"] - energy["line_loss"]
    assert trace["power_kw"].sum() / 3600 == pytest.approx(delivered_kwh, rel=1e-6)
    assert [trace["voltage_v"].min(), trace["voltage_v"].max()] == [
        weekday.summary["voltage_v"][end] for end in ("min", "max")
    ]
    uses = sum(weekday.summary["regeneration_kwh"].values()) + energy["braking_resistor"]
    assert uses == pytest.approx(energy["regenerated"])


def test_no_two_trains_are_ever_in_one_place(weekday):
    trace = weekday.tables["train_trace"].sort_values(["time_s", "track", "position_m"])
    together = (trace[["time_s", "track"]] == trace[["time_s", "track"]].shift()).all(axis=1)
    assert trace["position_m"].diff()[together].min() >= 79
    assert not trace.duplicated(["time_s", "train"]).any()


def test_a_finer_step_changes_little(weekday):
    coarse = weekday.summary["energy_kwh"]
    fine = linesim.simulate(linesim.load("weekday", {"supply.step_s": 0.25})).summary["energy_kwh"]
    assert fine["traction"] == pytest.approx(coarse["traction"], rel=1e-9)
    assert fine["regenerated"] == pytest.approx(coarse["regenerated"], rel=1e-9)
    assert fine["grid_import"] == pytest.approx(coarse["grid_import"], rel=5e-3)


def test_without_regeneration_it_all_burns(weekday):
    result = linesim.simulate(linesim.load("weekday", {"supply.regeneration": False}), traces=True)
    energy = result.summary["energy_kwh"]
    assert (
        energy["braking_resistor"]
        == energy["regenerated"]
        == pytest.approx(weekday.summary["energy_kwh"]["regenerated"])
    )
    assert result.tables["train_trace"]["demand_kw"].min() >= 0
    check_against_trace_and_trips(result)


def test_a_strategy_can_be_set_for_a_stretch_and_for_a_period():
    rules = [
        {"strategy": "cruise", "start": "09:00", "end": "16:30"},
        {"strategy": "conventional", "from": "Cát Linh", "to": "LT", "both_ways": False, "end": "06:00"},
    ]
    trips = linesim.simulate(linesim.load("weekday", {"driving.rules": rules})).trips.set_index("trip")
    names = ["CL-YN-120000", "CL-YN-053000", "YN-CL-053000", "CL-YN-180000"]
    expected = np.array([159.88, 136.96 - 7.6692 + 8.4629, 136.96, 136.96])
    assert trips.loc[names, "traction_wheel_kwh"].to_numpy() == pytest.approx(expected, rel=2e-4)


def test_the_public_names_all_exist():
    assert all(getattr(linesim, name) for name in linesim.__all__)


def test_the_peak_hour_is_the_first_of_two_equal_ones(weekday):
    by_hour_kwh = weekday.tables["hours"].set_index("start_s")["grid_import_kwh"]
    assert by_hour_kwh[7 * 3600] == pytest.approx(by_hour_kwh[17 * 3600], rel=1e-9)
    assert weekday.summary["voltage_v"]["mean_useful_hour_s"] == 7 * 3600
