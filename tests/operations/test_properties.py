"""Random lines, timetables and delays, judged from the trajectories alone."""

from itertools import pairwise

import numpy as np
import pytest

import linesim
from tests.support import write_line

STEP_S = 1.0


def random_day(folder, seed):
    """A trunk, perhaps a branch, with short turns, expresses, a depot, gradients and disturbances."""
    rng = np.random.default_rng(seed)
    trunk = [f"S{k}" for k in range(rng.integers(3, 8))]
    branch = [f"B{k}" for k in range(rng.integers(0, 3))]
    links = list(pairwise(trunk)) + list(zip([rng.choice(trunk[1:-1]), *branch], branch, strict=False))
    depot = rng.choice(["", trunk[0], trunk[-1], trunk[1]])
    stations = "id,name,dwell_s,platforms,turnback_s,depot\n" + "".join(
        f"{s},{s},{rng.integers(10, 50)},{rng.integers(1, 4)},{rng.integers(30, 200)},{s == depot}\n"
        for s in trunk + branch
    )
    lengths = rng.integers(400, 2200, len(links))
    sections = "from,to,length_m\n" + "".join(f"{a},{b},{m}\n" for (a, b), m in zip(links, lengths, strict=True))
    gradients = "from,to,start_m,end_m,gradient_permille\n" + "".join(
        f"{a},{b},100,{m - 100},{rng.integers(-30, 30)}\n"
        for (a, b), m in zip(links, lengths, strict=True)
        if rng.random() < 0.4
    )
    services = [(trunk[0], trunk[-1], "")] + [(trunk[0], end, "") for end in branch[-1:]]
    if rng.random() < 0.5:
        services.append((trunk[0], trunk[-2], ""))
    if rng.random() < 0.4:
        services.append((trunk[0], trunk[-1], trunk[0]))
    plan = "from,to,start,end,headway_s,stops\n"
    for origin, destination, stops in services:
        headway_s = rng.integers(70, 400) * len(services)
        for a, b in ((origin, destination), (destination, origin)):
            plan += f"{a},{b},06:{rng.integers(10):02d},06:45,{headway_s},{a if stops else ''}\n"
    keys = {
        "seed": seed,
        "driving": {"strategy": str(rng.choice(["optimal", "optimal", "cruise", "conventional", "flat-out"]))},
        "signalling": {
            "kind": str(rng.choice(["moving-block", "fixed-block"])),
            "block_length_m": int(rng.integers(150, 1500)),
        },
        "operations": {"regulation": str(rng.choice(["timetable", "headway", "none"]))},
        "disturbances": {
            "dwell_sd_s": float(rng.choice([0, 10, 40])),
            "holds": [{"station": trunk[1], "at": "06:05", "duration_s": int(rng.integers(0, 900))}],
            "speed_limits": [
                {"from": trunk[0], "to": trunk[2], "speed_limit_kmh": 25, "start": "06:20", "end": "06:30"}
            ],
        },
    }
    substations = "id,station\n" + "".join(f"P{s},{s}\n" for s in (trunk + branch)[::2])
    tables = {"stations": stations, "sections": sections, "gradients": gradients, "substations": substations}
    return linesim.load(write_line(folder, keys=keys, timetable=plan, **tables))


def check_trajectories(scenario, result):
    trace, stops = result.tables["train_trace"], result.stops
    assert set(result.trips.query("kind == 'service'")["trip"]) == {trip.id for trip in scenario.timetable}
    assert (stops["departure_s"] >= stops["arrival_s"]).all()

    by_train = trace.sort_values(["train", "time_s"])
    following = (by_train["train"] == by_train["train"].shift()) & (by_train["time_s"].diff() == STEP_S)
    speed_mps = by_train["speed_kmh"] / 3.6
    assert speed_mps.diff()[following].abs().max() <= 1.52 * STEP_S  # 200 kN on an empty 170 t, and 30 ‰
    covered_m = (speed_mps + speed_mps.shift()) / 2 * STEP_S
    at_corner = by_train["track"] != by_train["track"].shift()
    assert (by_train["position_m"].diff().abs() - covered_m)[following & ~at_corner].abs().max() < 0.4

    # A train that waits between two trips is on a turnback track, which the trace does not tell from the line.
    running = np.zeros(len(trace), dtype=bool)
    for trip in result.trips.itertuples():
        running |= (trace["train"] == trip.train) & (trace["time_s"] + STEP_S / 2).between(
            trip.departure_s, trip.arrival_s
        )
    on_line = trace[running].sort_values(["time_s", "from", "to", "position_m"])
    same_track = (on_line[["time_s", "from", "to"]] == on_line[["time_s", "from", "to"]].shift()).all(axis=1)
    least_m = scenario.train.length_m + scenario.signalling.margin_m
    assert (on_line["position_m"].diff()[same_track] >= least_m - 0.01).all()
    separation_m = result.summary["service"]["min_separation_m"]
    assert separation_m is None or separation_m >= scenario.signalling.margin_m - 0.2

    efficiency = scenario.train.traction_efficiency
    energy = result.summary["energy_kwh"]
    assert energy["traction"] * efficiency == pytest.approx(result.trips["traction_wheel_kwh"].sum(), rel=1e-6)


@pytest.mark.parametrize("seed", range(24))
def test_trains_keep_their_distance_move_smoothly_and_finish(tmp_path, seed):
    scenario = random_day(tmp_path, seed)
    check_trajectories(scenario, linesim.simulate(scenario, traces=True))


@pytest.mark.parametrize("seed", range(4))
def test_the_same_seed_gives_identical_output(tmp_path, seed):
    one, other = (linesim.simulate(random_day(tmp_path, seed), traces=True) for _ in range(2))
    assert one.summary == other.summary
    assert all(table.equals(other.tables[name]) for name, table in one.tables.items())
