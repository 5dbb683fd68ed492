"""The nominal voltage, and the tables of substations and posts."""

import pytest

import linesim
from linesim.model.supply import Site
from linesim.power.current_limit import full_power_w, max_current_a
from tests.support import write_line


def load(folder, supply=None, keys=None, **tables):
    return linesim.load(write_line(folder, keys={"supply": supply or {}, **(keys or {})}, **tables))


def kinds(scenario):
    return [(record.kind, record.place) for record in scenario.warnings]


def assumed(scenario):
    return {entry.key: entry.value for entry in scenario.assumed}


@pytest.mark.parametrize(
    ("nominal_v", "band_v", "limit_start_v"),
    [
        (600, (400, 720, 800), 480),
        (750, (500, 900, 1000), 600),
        (1500, (1000, 1800, 1950), 1350),
        (3000, (2000, 3600, 3900), 2700),
    ],
)
def test_the_nominal_voltage_sets_all_that_is_left_out(tmp_path, nominal_v, band_v, limit_start_v):
    devices = {"inverters": {"S1": {}}, "wayside": {"W": {"station": "B", "capacity_kwh": 5, "power_kw": 500}}}
    scenario = load(tmp_path, {"nominal_v": nominal_v}, devices)
    supply, substation = scenario.supply, scenario.supply.substations[0]
    assert (supply.band_min_v, supply.band_max_v, supply.brief_max_v) == band_v
    assert supply.limit_start_v == limit_start_v
    assert substation.inverter.threshold_v == pytest.approx(substation.no_load_v + 0.04 * nominal_v)
    assert supply.wayside[0].band_v == substation.inverter.band_v == pytest.approx(20 * nominal_v / 750)
    assert assumed(scenario)["supply.limit_start_v"] == str(limit_start_v)
    assert {"supply.rating_kw", "inverters.S1.rating_kw", "wayside.W.band_v"} <= set(assumed(scenario))
    assert scenario.settings["supply"]["brief_max_v"] == supply.brief_max_v
    assert kinds(scenario) == []


def test_750_v_is_the_default_system(tmp_path):
    assert load(tmp_path, {"nominal_v": 750}).supply == load(tmp_path).supply


def test_a_given_value_wins_and_is_not_assumed(tmp_path):
    scenario = load(tmp_path, {"nominal_v": 1500, "limit_start_v": 1300})
    assert scenario.supply.limit_start_v == 1300
    assert "supply.limit_start_v" not in assumed(scenario)


def test_voltages_of_different_systems(tmp_path):
    given = {"no_load_v": 1650, "taper_start_v": 1800, "taper_end_v": 1900, "limit_end_v": 1000, "limit_start_v": 1300}
    forgotten = load(tmp_path, given | {"band_max_v": 1800, "brief_max_v": 1950})
    assert kinds(forgotten) == [("voltage-of-another-system", "supply.band_min_v")]
    mixed = load(tmp_path, {"nominal_v": 1500}, substations="id,station,no_load_v\nS1,A,1400\nS2,C,1620\n")
    assert kinds(mixed) == [("no-load-of-another-system", "S1")]
    with pytest.raises(linesim.InputError, match=r"for a 1500 V line, set supply\.nominal_v"):
        load(tmp_path, {"no_load_v": 1650})


def test_a_row_overrules_the_scenario(tmp_path):
    table = "id,station,no_load_v,rating_kw,regulation_pct,droop_ohm,feeder_ohm\n"
    table += "S1,A,1620,6000,6,,0\nS2,B,1620,5000,,,\nS3,C,1620,5000,6,0.05,0.004\n"
    scenario = load(tmp_path, {"nominal_v": 1500, "regulation_pct": 5, "feeder_ohm": 0.002}, substations=table)
    substations = scenario.supply.substations
    assert [each.droop_ohm for each in substations] == pytest.approx([97.2 / 4000, 81 / (5e6 / 1500), 0.05])
    assert [each.feeder_ohm for each in substations] == [0, 0.002, 0.004]
    assert [kind for kind, _ in kinds(scenario)] == ["droop-given-twice"]
    assert not {"supply.no_load_v", "supply.rating_kw", "supply.droop_ohm"} & set(assumed(scenario))


def test_an_old_column_with_a_new_name_only_warns(tmp_path):
    scenario = load(tmp_path, substations="id,station,feeder_ohm,regulation_pct\nS1,A,two cables,n/a yet\n")
    assert (scenario.supply.substations[0].feeder_ohm, scenario.supply.substations[0].droop_ohm) == (0, 0.02)
    assert scenario.warnings


def test_posts_are_placed_like_substations(tmp_path):
    assert load(tmp_path, posts="id,station,offset_m\nP,B,200\n").supply.posts[0].site == Site("B", "C", 200)
    with pytest.raises(linesim.InputError, match=r"posts\.csv, row 2"):
        load(tmp_path, posts="id,station\nP,\n")


@pytest.mark.parametrize(("nominal_v", "stations"), [(750, "ABCD"), (1500, "ACD")])
def test_a_line_with_no_substations_runs_on_assumed_ones(tmp_path, nominal_v, stations):
    scenario = load(tmp_path, {"nominal_v": nominal_v}, substations=None)
    assert [each.site.station for each in scenario.supply.substations] == list(stations)
    assert assumed(scenario)["SS2"] == stations[1]
    assert f"assumed {len(stations)} substations" in " ".join(linesim.simulate(scenario).summary["warnings"])


def test_the_default_current_limit_allows_full_power(tmp_path):
    train = load(tmp_path).train
    assert train.max_current_a is None
    assert max_current_a(0.0, full_power_w(train), 600) == pytest.approx((2400e3 / 0.9 + 100e3) / 600)


def test_a_trains_own_current_limit_holds_at_any_voltage(tmp_path):
    scenario = linesim.load(write_line(tmp_path, train={"max_current_a": 2500}))
    trace = linesim.simulate(scenario, traces=True).tables["train_trace"]
    assert 2400 < (1e3 * trace["power_kw"] / trace["voltage_v"]).max() <= 2500 + 1e-6
