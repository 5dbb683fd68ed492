import json
import pickle
import shutil

import numpy as np
import pytest

import linesim
from linesim.inputs.scenario.layers import parse_value
from tests.compatibility.outputs import STORED
from tests.support import write_line

PLAN = "from,to,start,end,headway_s\n"
TIMES = "trip,station,arrival,departure\n"


def test_extends_merges_keys_and_keeps_each_files_paths(tmp_path):
    write_line(tmp_path / "line", keys={"supply": {"step_s": 2, "regeneration": False}})
    (tmp_path / "what-if.toml").write_bytes(
        'extends = "line/scenario.toml"\n[supply]\nstep_s = 5\n'.encode("utf-8-sig")
    )
    scenario = linesim.load(tmp_path / "what-if.toml", {"supply.model": "tally", "seed": np.int64(4)})
    assert (scenario.name, scenario.seed, len(scenario.timetable)) == ("what-if", 4, 12)
    assert (scenario.supply.step_s, scenario.supply.regeneration, scenario.supply.model) == (5, False, "tally")


@pytest.mark.parametrize(
    ("text", "value"),
    [("3", 3), ("false", False), ('["a"]', ["a"]), ("cruise", "cruise"), ("06:30", "06:30"), ("1\nx=2", "1\nx=2")],
)
def test_a_value_is_toml_else_a_string(text, value):
    assert parse_value(text) == value


def test_each_what_if_is_one_key():
    def first(overrides, origin="CL"):
        return next(trip for trip in linesim.load("weekday", overrides).timetable if trip.stations[0] == origin)

    assert len(linesim.load("weekday", {"service.headway_s": 300}).timetable) == 2 * 198
    assert len(linesim.load("weekday", {"service.period_headway_s.peak": 300}).timetable) == 232 + 2 * (5 + 6)
    assert len(linesim.load("weekday", {"service.period_headway_s.06:30": 300}).timetable) == 232 + 2 * 5
    assert first({"service.dwell_s": 25}).end_s == 19800 + 992 + 250
    assert first({"service.supplement_pct": 5}).running_times_s[0] == 70
    assert first({"service.extra_run_time_s": 1}).end_s == 19800 + 1292 + 11
    assert [first({"service.offset_s": 45}, origin).start_s for origin in ("CL", "YN")] == [19800, 19845]
    assert linesim.load("weekday", {"service.load_factor": 0}).train_at(0).mass_kg == 246_700 - 960 * 60
    assert linesim.load("wayside-storage", {"wayside.north.capacity_kwh": 5}).supply.wayside[0].capacity_j == 18e6
    assert linesim.load("disrupted", {"disturbances.holds.0.duration_s": 60}).disturbances.holds[0].duration_s == 60


def test_a_speed_limit_may_end_at_a_station_whose_distance_has_decimals(tmp_path):
    sections = "from,to,length_m\nA,B,1000.3\nB,C,1248.1\nC,D,900\n"
    limit = {"from": "A", "to": "C", "speed_limit_kmh": 30, "start_m": 500}
    path = write_line(tmp_path, sections=sections)
    to_the_station = linesim.load(path, {"disturbances.speed_limits": [limit]})
    to_its_distance = linesim.load(path, {"disturbances.speed_limits": [limit | {"end_m": 2248.4}]})
    for given, implied in zip(
        to_its_distance.disturbances.speed_limits, to_the_station.disturbances.speed_limits, strict=True
    ):
        assert given.zone == pytest.approx(implied.zone, abs=1e-6)
    with pytest.raises(linesim.InputError, match="must rise, within"):
        linesim.load(path, {"disturbances.speed_limits": [limit | {"end_m": 2248.5}]})


FAULTS = {
    "missing file": ({"stations": None}, r"stations\.csv: no such file"),
    "unknown key": (
        {"keys": {"driving": {"stratgy": "x"}}},
        r"scenario\.toml: unknown key 'driving\.stratgy'; did you mean 'strategy'",
    ),
    "misplaced key": ({"keys": {"step_s": 1}}, r"did you mean 'supply\.step_s'"),
    "unknown strategy": ({"keys": {"driving": {"strategy": "fast"}}}, r"'driving\.strategy' is 'fast'.*'optimal'"),
    "newer format": ({"keys": {"format": 2}}, "reads format 1"),
    "format as text": ({"keys": {"format": "1"}}, "not a whole number; write format = 1"),
    "no demand": (
        {"demand": "station,start,end,passengers\n", "keys": {"passengers": {"demand": "demand.csv"}}},
        r"demand\.csv: the table has a header and no rows",
    ),
    "cycle": ({"keys": {"extends": "scenario.toml"}}, "'extends' makes a cycle"),
    "kilograms": ({"train": {"mass_t": 246700}}, r"train\.toml: key 'mass_t' is 246700.*tonnes, not kg"),
    "unknown station": (
        {"timetable": PLAN + "A,Delt,06:00,07:00,600\n"},
        r"row 2, column 'to': unknown station 'Delt'; did you mean 'Delta'",
    ),
    "impossible time": (
        {"sections": "from,to,length_m,run_time_s\nA,B,1000,50\nB,C,900,80\nC,D,900,80\n"},
        r"row 2, column 'run_time_s': Alpha - Bravo.*minimum is 70",
    ),
    "not a number": (
        {"sections": "from,to,length_m\nA,B,NaN\nB,C,900\nC,D,900\n"},
        r"row 2, column 'length_m': 'NaN' is not a number",
    ),
    "disconnected": (
        {"sections": "from,to,length_m\nA,B,900\nC,D,900\n"},
        r"(?s)disconnected.*'C', 'D'.*no path leads from 'A' to 'D'",
    ),
    "overlap": (
        {"timetable": PLAN + "A,D,06:00,07:00,600\nA,D,06:30,08:00,600\n"},
        "row 3, column 'start': this period overlaps that of row 2",
    ),
    "backwards": (
        {"timetable": TIMES + "t,A,,06:00\nt,B,06:02,06:01\nt,C,06:05,\n"},
        "row 3, column 'departure': departure 06:01:00 is before arrival",
    ),
    "reversal": ({"timetable": TIMES + "t,A,,06:00\nt,C,06:05,06:06\nt,B,06:09,\n"}, "reverses at 'C'"),
    "two places at once": (
        {"timetable": TIMES[:-1] + ",train\nt,A,,06:00,X\nt,B,06:05,,X\nu,B,,06:04,X\nu,A,06:09,,X\n"},
        "train 'X' starts trip 'u'",
    ),
    "tiny headway": (
        {"timetable": PLAN + "A,D,06:00,07:00,0.0001\n"},
        r"column 'headway_s': 0\.0001 is not between 1 and",
    ),
    "too many trips": ({"timetable": PLAN + "A,D,00:00,23:00,1\n"}, "82,800 trips is over the limit of 50,000"),
    "too many steps": (
        {"timetable": PLAN + "A,D,00:00,23:00,600\n", "keys": {"supply": {"step_s": 0.01}}},
        "time steps is over the limit",
    ),
    "odd step": ({"keys": {"supply": {"step_s": 0.7}}}, "does not divide a minute"),
    "unknown substation": ({"keys": {"supply": {"outages": ["S3"]}}}, "unknown substation 'S3'"),
    "voltages": ({"keys": {"supply": {"no_load_v": 1650}}}, r"'supply\.taper_start_v': 900 V must be above no_load_v"),
    "currency": ({"keys": {"tariff": {"currency": "EUR"}}}, "the default prices are in VND"),
    "prices overlap": (
        {
            "keys": {
                "tariff": {"periods": [{"start": s, "end": "06:00", "price_per_kwh": 1} for s in ("22:00", "05:00")]}
            }
        },
        "period 1 overlaps period 0",
    ),
    "stall": (
        {"gradients": "from,to,start_m,end_m,gradient_permille\nA,B,0,900,200\n"},
        "Alpha - Bravo: the train (stalls|runs away)",
    ),
}


@pytest.mark.parametrize(("line", "message"), FAULTS.values(), ids=FAULTS)
def test_a_fault_names_its_place_and_cause(tmp_path, line, message):
    with pytest.raises(linesim.InputError, match=message):
        linesim.load(write_line(tmp_path, **line))


def test_every_fault_is_listed_at_once(tmp_path):
    line = {
        "keys": {"sed": 1, "supply": {"outages": ["S9"]}},
        "train": {"mass_t": 200_000},
        "stations": "id,name\nA,A\nB,B\nB,B2\nC,C\nD,D\n",
        "sections": "from,to,length_m\nA,B,-5\nB,C,nan\nC,D,900\n",
        "timetable": TIMES + "t,A,,06:00\nt,B,06:02,06:01\nu,Z,,06:00\n",
    }
    with pytest.raises(linesim.InputError) as error:
        linesim.load(write_line(tmp_path, **line))
    wanted = [
        "'sed'",
        "'mass_t'",
        "duplicate id 'B'",
        "-5 is not between",
        "'nan'",
        "'S9'",
        "unknown station 'Z'",
        "before arrival",
    ]
    assert len(error.value.faults) == len(wanted)
    assert all(any(part in fault for fault in error.value.faults) for part in wanted)


def test_assumed_values_are_listed_and_given_ones_are_not(tmp_path):
    keys = {"supply": {"droop_ohm": 0.03, "rating_kw": 3000}, "assumed": ["supply.rating_kw"]}
    assumed = {entry.key: entry.value for entry in linesim.load(write_line(tmp_path, keys=keys)).assumed}
    assert (assumed["supply.no_load_v"], assumed["supply.rating_kw"], assumed["dwell_s"]) == ("820", "3000", "30")
    assert "supply.droop_ohm" not in assumed


def test_a_scenario_needs_no_file_once_it_is_loaded(tmp_path):
    data = pickle.dumps(linesim.load(write_line(tmp_path / "line")))
    shutil.rmtree(tmp_path / "line")
    assert linesim.simulate(pickle.loads(data)).summary["service"]["trips"] == 12


JUNK = [
    "",
    "-1",
    "0",
    "1e308",
    "nan",
    "inf",
    "1e-9",
    "99999999999999999999",
    "=1+1",
    '"',
    "\x00",
    "é",
    ",",
    ";",
    "\n",
    "[",
    "{}",
    "true",
    "25:61",
    "A",
    "[[1]]",
]


def mangled(data, rng):
    text = data.decode()
    cuts = [0, *(at + 1 for at, character in enumerate(text) if character in ",\n=["), len(text)]
    at = rng.integers(len(cuts) - 1)
    kind = rng.integers(8)
    if kind == 0:
        return data[: cuts[at]]
    if kind == 1:
        return data[: cuts[at]] + rng.bytes(3) + data[cuts[at] :]
    if kind == 2:
        return (text[: cuts[at]] + text[rng.choice(cuts) :]).encode()
    return (text[: cuts[at]] + JUNK[rng.integers(len(JUNK))] + text[max(cuts[at + 1] - 1, cuts[at]) :]).encode()


@pytest.mark.parametrize("seed", range(8))
def test_a_mangled_input_gives_a_result_or_an_input_error(tmp_path, seed):
    rng, outcomes = np.random.default_rng(seed), set()
    shutil.copytree(STORED / "typed", tmp_path, dirs_exist_ok=True)
    files = sorted(path for path in tmp_path.iterdir() if path.suffix != ".json")
    for _ in range(50):
        path = files[rng.integers(len(files))]
        whole = path.read_bytes()
        path.write_bytes(mangled(whole, rng))
        try:
            outcomes.add(
                type(linesim.simulate(linesim.load(tmp_path / str(rng.choice(["what-if.toml", "scenario.toml"])))))
            )
        except linesim.InputError:
            outcomes.add(linesim.InputError)
        path.write_bytes(whole)
    assert outcomes == {linesim.Result, linesim.InputError}


TRACK = {
    "stops": {"unit": "km", "values": [0, 1, 2.5]},
    "speed limits": {"units": {"position": "m", "velocity": "km/h"}, "values": [[0, 36], [900, 72]]},
    "gradients": {"units": {"position": "m", "slope": "permil"}, "values": [[0, 0], [1200, -10]]},
    "curvatures": {"values": [[0, "infinity", "infinity"], [2000, -500, -500]]},
}


def test_a_ttobench_track_is_cut_at_its_stops(tmp_path):
    (tmp_path / "track.json").write_text(json.dumps(TRACK))
    _, second = linesim.read_ttobench(tmp_path / "track.json")
    assert (second.length_m, second.altitude_m(1500), second.curvatures) == (
        1500,
        pytest.approx(-13),
        ((1000, 1500, 0.002),),
    )
    assert second.speed_limits == ((-1000, -100, 10), (-100, 1500, 20))


@pytest.mark.parametrize("part", TRACK)
@pytest.mark.parametrize("values", [[[5, "x"]], [[9, 1], [2, 1]], 7, [None]])
def test_a_faulty_ttobench_part_is_named(tmp_path, part, values):
    (tmp_path / "track.json").write_text(json.dumps(TRACK | {part: {"values": values}}))
    with pytest.raises(linesim.InputError, match=f"track.json: '{part}'"):
        linesim.read_ttobench(tmp_path / "track.json")
