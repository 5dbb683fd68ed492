import hashlib
import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import linesim
from linesim import InputError, folders
from tests.inputs.scenario.test_scenarios import TRACK
from tests.support import write_line


@pytest.fixture
def line(tmp_path):
    return write_line(tmp_path / "line")


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_run_prints_a_table_and_where_the_report_is(cli):
    outcome = cli("run")
    assert outcome.code == 0
    assert all(
        text in outcome.out for text in ("232", "2,938 train-km", "kWh", "Peak power", "Lowest voltage", "report.html")
    )
    page = Path("reports/weekday/report.html").read_text(encoding="utf-8")
    assert "2,938" in page
    assert len(page) < 5e6


def test_json_is_the_summary_and_the_tables_have_their_columns(cli, line):
    outcome = cli("run", line, "--json", "--traces", "--no-report", "--out", "out", "--set", "driving.strategy=cruise")
    assert outcome.json == json.loads(Path("out/summary.json").read_text(encoding="utf-8"))
    assert (outcome.json["format"], outcome.json["scenario"]["driving"]["strategy"]) == (1, "cruise")
    headers = {
        "trips": "trip,train,kind,from,to,departure_s,arrival_s,traction_wheel_kwh",
        "stops": "trip,train,station,planned_arrival_s,planned_departure_s,arrival_s,departure_s",
        "substations": "substation,grid_import_kwh,peak_kw",
        "train_trace": "time_s,train,track,position_m,speed_kmh,demand_kw,power_kw,voltage_v",
    }
    assert all(Path(f"out/{name}.csv").read_text().startswith(header) for name, header in headers.items())
    assert pd.read_csv("out/substations.csv")["grid_import_kwh"].sum() == pytest.approx(
        outcome.json["energy_kwh"]["grid_import"]
    )
    assert not list(Path("out").glob("report.*"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "nowhere.toml"], "nowhere.toml: no such file"),
        (["run", "wekday"], "did you mean 'weekday'"),
        (["run", "--set", "supply.modle=dc"], "--set: unknown key 'supply.modle'"),
        (["run", "--set", "seed"], "KEY=VALUE"),
        (["run", "--lang", "fr"], "unknown language 'fr'"),
        (["check", "--set", "service.extra_run_time_s=-20"], "is impossible; the minimum is"),
        (["profile", "--time", "30"], "the minimum is 66.6"),
        (["profile", "--from", "Hanoi"], "unknown station 'Hanoi'"),
        (["converter", "weekday"], "no [onboard] bank"),
        (["compare", "weekday"], "two scenarios or more"),
        (["annual", "weekday=many"], "not a number of days"),
        (["optimise", "--objective", "speed"], "unknown objective"),
    ],
)
def test_bad_input_is_exit_2_and_writes_nothing(cli, tmp_path, arguments, message):
    outcome = cli(*arguments, "--json")
    assert (outcome.code, outcome.json["ok"]) == (2, False)
    assert message in outcome.err
    assert not list(tmp_path.iterdir())


def test_other_files_are_left_alone_and_stale_results_go(cli, line):
    cli("run", line, "--traces", "--no-report", "--out", "out")
    Path("out/notes.txt").write_text("mine")
    assert cli("run", line, "--no-report", "--out", "out").code == 0
    assert Path("out/notes.txt").read_text() == "mine"
    assert not Path("out/train_trace.csv").exists()

    Path("out/report.html").write_text("mine too")
    before = contents("out")
    assert "was not written by linesim" in cli("run", line, "--out", "out").err
    assert contents("out") == before


@pytest.mark.parametrize("failing_move", [1, 9, 15])
def test_a_failure_while_writing_changes_nothing(cli, line, monkeypatch, failing_move):
    cli("run", line, "--no-report", "--out", "out")
    before, replace, moves = contents("out"), Path.replace, []

    def sometimes(source, target):
        moves.append(source)
        if len(moves) == failing_move:
            raise OSError(28, "No space left on device")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", sometimes)
    assert "No space left" in cli("run", line, "--no-report", "--out", "out", "--set", "service.dwell_s=20").err
    assert contents("out") == before


def test_a_manifest_cannot_reach_outside_its_folder(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "kept.txt").write_text("mine")
    entry = ["run", hashlib.sha256(b"mine").hexdigest(), False]  # as a stale result of the same command is listed
    (tmp_path / "out" / folders.MANIFEST).write_text(json.dumps({"files": {"../kept.txt": entry}}))
    folders.publish(tmp_path / "out", "run", {"a.csv": b""})
    assert (tmp_path / "kept.txt").exists()


def test_one_command_takes_nothing_from_another(tmp_path):
    folders.publish(tmp_path, "sweep", {"runs.csv": b"1"}, {"scenario.toml": b"1"})
    folders.publish(tmp_path, "run", {"trips.csv": b"2"})
    with pytest.raises(InputError, match="is an input from `linesim sweep`"):
        folders.publish(tmp_path, "optimise", {}, {"scenario.toml": b"3"})
    assert (tmp_path / "runs.csv").read_bytes() == (tmp_path / "scenario.toml").read_bytes() == b"1"


def test_a_result_that_was_edited_or_is_another_commands_is_kept_aside(cli, line):
    folders.publish(Path("out"), "optimise", {"trips.csv": b"the optimiser's"})
    assert "it is kept as trips.optimise.csv" in cli("run", line, "--no-report", "--traces", "--out", "out").err
    for name, text in (("train_trace", "gone"), ("stops", "first"), ("stops", "second")):
        Path(f"out/{name}.csv").write_text(text)
        assert cli("run", line, "--no-report", "--out", "out").err.startswith("warning: ")
    assert {path.name: path.read_text() for path in Path("out").glob("[!.]*.*.*")} == {
        "trips.optimise.csv": "the optimiser's",
        "train_trace.edited.csv": "gone",
        "stops.edited.csv": "first",
        "stops.edited-2.csv": "second",
    }
    assert cli("run", line, "--no-report", "--out", "out").err == ""


def test_check_says_when_a_headway_cannot_be_worked(cli, line):
    assert "planned 5 s apart" in cli("check", line, "--set", "service.headway_s=5").err
    assert cli("check", line, "--set", "service.headway_s=90", "--json").json["warnings"] == []


def test_profile_drives_by_the_scenarios_rules(cli, line):
    assert cli("profile", line, "--set", 'driving.rules=[{strategy="cruise"}]', "--json").json["strategy"] == "cruise"


def test_a_small_converter_is_measured_within_its_limits(cli):
    found = cli("converter", "--set", "onboard.converter_kw=10", "--json").json
    assert found["current_loop"]["time_constant_ms"] == pytest.approx(0.2, rel=0.02)
    assert found["voltage_loop"]["overshoot_pct"] == pytest.approx(21, abs=1.5)


def test_init_copies_files_that_run_and_never_undoes_an_edit(cli):
    assert cli("init", "mine").code == cli("init", "mine").code == 0
    plan = Path("mine/timetables/weekend.csv")
    plan.write_text(plan.read_text().replace("600", "1200"))
    assert cli("check", "mine/scenarios/weekend.toml", "--json").json["trips"] == 100
    assert "has been edited" in cli("init", "mine").err
    assert "1200" in plan.read_text()


def test_profile_of_a_scenario_and_of_a_track(cli, line):
    found = cli("profile", "weekday", "--from", "La Thành", "--to", "CL", "--json").json
    assert [phase["regime"] for phase in found["phases"]] == ["full power", "coast", "full brake"]
    assert found["traction_wheel_kwh"] == pytest.approx(7.6692, rel=1e-3)
    Path("track.json").write_text(json.dumps(TRACK))
    found = cli(
        "profile", "track.json", "--train", line.with_name("train.toml"), "--stop", 1, "--time", 120, "--json"
    ).json
    assert (found["length_m"], found["running_time_s"]) == pytest.approx((1500, 120), abs=0.01)
    assert Path("reports/profile/profile.png").read_bytes().startswith(b"\x89PNG")


def test_help_needs_no_heavy_library():
    code = "import sys, linesim.cli; print(sorted({'numba', 'numpy', 'pandas', 'matplotlib'} & sys.modules.keys()))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "[]\n"


@pytest.mark.parametrize(
    "command",
    [
        "run",
        "init",
        "check",
        "compare",
        "sweep",
        "optimise",
        "outages",
        "annual",
        "profile",
        "reproduce",
        "converter",
        "import gtfs",
        "export gtfs",
    ],
)
def test_each_commands_help_has_an_example_and_json(cli, command):
    text = cli(*command.split(), "--help").out
    assert f"  linesim {command}" in text
    assert "--json" in text


def test_a_run_with_no_report_needs_no_pandas_and_writes_what_python_saves(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = (
        "import sys, linesim.cli\n"
        "try: linesim.cli.invoke(['run', 'disrupted', '--no-report', '--out', 'command'])\n"
        "finally: print(sorted({'pandas', 'matplotlib'} & sys.modules.keys()))"
    )
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert printed.stdout.endswith("[]\n")
    linesim.save(linesim.simulate(linesim.load("disrupted")), tmp_path / "python", report=False)
    assert "stops.csv" in contents(tmp_path / "command")
    assert contents(tmp_path / "command") == contents(tmp_path / "python")
