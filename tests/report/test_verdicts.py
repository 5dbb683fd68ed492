"""Each day here is made to break one limit, and the place and time are known from how it was made."""

import re
from dataclasses import replace

import pytest

import linesim
from linesim.report.verdicts import day_verdicts
from linesim.report.words import Words
from linesim.results.result import PlainResult
from linesim.studies.outcome import Outcome, figures_of
from linesim.studies.verdict import verdict_on
from tests.support import write_line

ONE_TRIP = "from,to,start,end,headway_s\nA,D,06:00,06:05,600\n"
FAR_FEED = {"timetable": ONE_TRIP, "substations": "id,station\nS1,A\n"}


def day(folder, overrides=None, **tables):
    return linesim.simulate(linesim.load(write_line(folder, **tables), overrides or {}))


def verdicts(result, lang="en"):
    return {verdict.subject: verdict for verdict in day_verdicts(PlainResult.of(result), Words(lang))}


def held(seconds):
    return {"disturbances.holds": [{"station": "B", "at": "06:20", "towards": "D", "duration_s": seconds}]}


def test_a_sound_day_passes(tmp_path):
    found = verdicts(day(tmp_path))
    assert list(found) == ["timetable", "voltage", "substations", "energy", "assumed"]
    assert [found[subject].mark for subject in ("timetable", "voltage", "substations")] == ["pass"] * 3


@pytest.mark.parametrize(("seconds", "mark", "time"), [(40, "warning", "06:22"), (200, "fail", "06:25")])
def test_a_held_train_is_named_with_its_station_and_time(tmp_path, seconds, mark, time):
    verdict = verdicts(day(tmp_path, held(seconds)))["timetable"]
    assert verdict.mark == mark
    assert f"delay is {seconds} s, for trip A-D-062000 at Bravo at {time}" in verdict.answer  # due out at 06:21:55
    assert "Bravo (hold)" in verdict.answer


def test_a_timetable_that_needs_more_trains_than_the_fleet_has_fails(tmp_path):
    verdict = verdicts(day(tmp_path, {"operations.fleet": 1}))["timetable"]
    assert (verdict.mark, "the fleet has 1" in verdict.answer, "Yes" in verdict.answer) == ("fail", True, False)


def test_a_low_voltage_fails_where_the_train_is_farthest_from_the_substation(tmp_path):
    result = day(tmp_path, {"supply.band_min_v": 700, "supply.loop_ohm_per_km": 0.03}, **FAR_FEED)
    verdict = verdicts(result)["voltage"]
    assert verdict.mark == "fail"
    assert "on Charlie - Delta at 06:04, and the limit is 700 V" in verdict.answer


@pytest.mark.parametrize("slows_trains", [True, False])
def test_a_weak_supply_gets_the_same_verdict_as_in_an_outage_study(tmp_path, slows_trains):
    keys = {"supply.loop_ohm_per_km": 0.06, "supply.slows_trains": slows_trains}
    result = day(tmp_path, keys, **FAR_FEED)
    found = verdicts(result)
    in_study = verdict_on(result.scenario, Outcome(figures_of(result), result.warnings))
    assert (found["timetable"].mark == "fail") == (in_study.verdict == "fails") == (not slows_trains)
    assert found["voltage"].mark == "warning"
    assert in_study.limit_place in found["voltage"].answer


def test_a_high_voltage_fails_where_a_lone_train_first_brakes(tmp_path):
    verdict = verdicts(day(tmp_path, {"supply.brief_max_v": 920}, timetable=ONE_TRIP))["voltage"]
    assert verdict.mark == "fail"
    assert "rises to 950 V" in verdict.answer


def test_a_voltage_that_stays_high_fails(tmp_path):
    result = day(tmp_path, {"supply.band_max_v": 600}, timetable=ONE_TRIP)
    verdict = verdicts(result)["voltage"]
    assert verdict.mark == "fail"
    assert re.search(r"above 600 V for 3\d\d s without a break", verdict.answer)


def test_a_model_without_voltages_does_not_pass_them(tmp_path):
    assert verdicts(day(tmp_path, {"supply.model": "tally"}))["voltage"].mark == "warning"


@pytest.mark.parametrize(("load_pct", "mark"), [(85, "pass"), (95, "warning"), (105, "fail")])
def test_a_substation_is_judged_by_the_rating_that_it_comes_closest_to(tmp_path, load_pct, mark):
    rms_kw = day(tmp_path, **FAR_FEED).substations["rms_1min_kw"][0]
    verdict = verdicts(day(tmp_path, {"supply.rating_kw": rms_kw / 3 / (load_pct / 100)}, **FAR_FEED))["substations"]
    assert verdict.mark == mark
    assert f"S1 (Alpha): {load_pct}% of its 1-minute rating, from 06:0" in verdict.answer
    assert "assumed" not in verdict.answer


def test_the_largest_use_of_energy_is_named_with_its_share(tmp_path):
    result = day(tmp_path, train={"auxiliary_kw": 900})
    energy = result.summary["energy_kwh"]
    share_pct = 100 * energy["auxiliary"] / (energy["grid_import"] + energy["regenerated"])
    assert verdicts(result)["energy"].answer.startswith(
        f"Auxiliaries: {energy['auxiliary']:,.0f} kWh, or {share_pct:.0f}%"
    )
    assert verdicts(result)["energy"].mark == "pass"
    assert verdicts(day(tmp_path, {"supply.regeneration": False}))["energy"].mark == "warning"


def test_assumed_values_are_counted_with_the_energy_that_they_set(tmp_path):
    own_supply = {"supply.loop_ohm_per_km": 0.02, "supply.efficiency": 0.97}
    result = day(tmp_path, own_supply, train={"assumed": ["auxiliary_kw"]})
    energy, verdict = result.summary["energy_kwh"], verdicts(result)["assumed"]
    share_pct = 100 * energy["auxiliary"] / (energy["grid_import"] + energy["regenerated"])
    assert verdict.mark == "warning"
    assert f"{len(result.summary['assumed'])} values are assumed" in verdict.answer
    assert verdict.answer.endswith(f"up to {share_pct:.0f}% of the energy used: auxiliaries.")
    assert verdicts(replace(result, scenario=replace(result.scenario, assumed=())))["assumed"].mark == "pass"
    assert verdicts(day(tmp_path, train={"assumed": ["all"]}))["assumed"].mark == "fail"


def test_the_terminal_and_the_page_give_the_verdicts_first_and_each_links_to_its_evidence(cli, tmp_path):
    line = write_line(tmp_path / "line", keys={"operations": {"fleet": 1}})
    printed = cli("run", line, "--lang", "vi", "--out", "out").out
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "[Không đạt] Biểu đồ chạy tàu có giữ được không?" in printed
    assert "model-translated" in printed
    first_section = page[page.index("<main>") : page.index('id="glance"')]
    assert first_section.index('class="verdict fail" id="verdict-timetable"') < first_section.index("<li")
    assert "model-translated" in first_section
    links = re.findall(r'href="#([\w-]+)"', first_section)
    assert len(set(links)) == 5
    assert all(page.count(f'id="{link}"') == 1 for link in links)
