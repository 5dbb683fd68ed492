import math
from dataclasses import replace

import numpy as np
import pytest

import linesim
from linesim.driving.replan import Braking, resumed
from linesim.driving.run import STRATEGIES, Run
from linesim.driving.runs import Runs
from linesim.model.alignment import Alignment, Zone
from linesim.model.scenario import Driving
from tests.cone import least_objective_j
from tests.support import plain_train, random_alignment, random_train

TRAIN = plain_train(resistance_c_n_per_mps2=40.0)  # 200 t, with 1 m/s² of traction and of braking
AIR_PER_M = 40.0 / 200e3


def in_tunnel(alignment, factor):
    return replace(alignment, air_factors=(Zone(0.0, alignment.length_m, factor),))


def squared_speed_at(position_m, profile):
    return np.interp(position_m, profile.position_m, profile.speed_mps**2)


def test_full_power_through_a_portal_follows_the_closed_form():
    """With d(v²)/dx = 2 (1 - k v²), v² approaches 1/k exponentially."""
    profile = linesim.fastest_profile(TRAIN, Alignment(2000.0, air_factors=(Zone(60, 2000, 4.0),)))
    at_portal = (1 - math.exp(-2 * AIR_PER_M * 60)) / AIR_PER_M
    balance = 1 / (4 * AIR_PER_M)
    inside = balance + (at_portal - balance) * math.exp(-2 * 4 * AIR_PER_M * 100)
    assert squared_speed_at([60, 160], profile) == pytest.approx([at_portal, inside], rel=1e-4)


def test_holding_a_speed_takes_more_force_only_inside_the_tunnel():
    alignment = Alignment(3000.0, speed_limits=(Zone(0, 3000, 15.0),), air_factors=(Zone(1000, 1500, 2.5),))
    profile = linesim.fastest_profile(TRAIN, alignment)
    force_n = profile.force_n[profile.position_m.searchsorted([999.9, 1000.1, 1499.9, 1500.1]) - 1]
    assert force_n == pytest.approx(40.0 * 15.0**2 * np.array([1, 2.5, 2.5, 1]))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_tunnel_throughout_is_the_same_as_a_train_with_more_air_resistance(strategy):
    open_air = Alignment(1800.0, (Zone(300, 900, 0.01),))
    tunnel_run = Run(TRAIN, in_tunnel(open_air, 2.0))
    same_run = Run(replace(TRAIN, resistance_c_n_per_mps2=80.0), open_air)

    def whole_and_resumed(run):
        return run.profile(strategy, 140.0, Driving()), resumed(run, 500.0, 6.0, 110.0, strategy, Driving())

    for found, expected in zip(whole_and_resumed(tunnel_run), whole_and_resumed(same_run), strict=True):
        assert found.speed_mps == pytest.approx(expected.speed_mps)
        assert found.force_n == pytest.approx(expected.force_n, abs=1e-3)


def test_a_braking_curve_in_a_tunnel_follows_the_closed_form():
    """Backwards from the stop, d(v²)/dx = 2 (1 + k v²)."""
    run = Run(TRAIN, Alignment(3000.0, air_factors=(Zone(1000, 2000, 4.0),)))
    curve = Braking(run, run.fastest, 1800.0).profile()
    air_per_m = 4 * AIR_PER_M
    expected = np.expm1(2 * air_per_m * (1800.0 - curve.position_m)) / air_per_m
    assert curve.speed_mps**2 == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_agrees_with_the_cone_programme(seed):
    rng = np.random.default_rng(seed)
    train, open_air = random_train(rng, simple=True), random_alignment(rng)
    portals_m = open_air.length_m * np.array([0.1, 0.45, 0.6, 0.95])
    alignment = replace(open_air, air_factors=(Zone(*portals_m[:2], 3.0), Zone(*portals_m[2:], 1.8)))
    fastest = linesim.fastest_profile(train, alignment)
    time_s = 1.1 * fastest.running_time_s
    found = linesim.optimal_profile(train, alignment, time_s)
    allowed_j = 5e-4 * (found.traction_wheel_j + 0.05 * found.braking_wheel_j)
    least_j = least_objective_j(train, alignment, time_s, 0.0, fastest)
    assert found.traction_wheel_j == pytest.approx(least_j, abs=allowed_j)
    assert least_j - linesim.optimal_profile(train, open_air, time_s).traction_wheel_j > 5 * allowed_j


def test_a_factor_of_one_changes_nothing():
    open_air = Alignment(1500.0)
    marked = replace(open_air, air_factors=(Zone(200, 700, 1.0),))
    found, expected = (linesim.optimal_profile(TRAIN, alignment, 120.0) for alignment in (marked, open_air))
    assert np.array_equal(found.speed_mps, expected.speed_mps)


def test_a_run_over_several_sections_meets_the_tunnel_in_its_place_in_both_directions():
    network = linesim.load("weekday").network
    first, second, third, *others = network.sections
    tunnel = replace(second, alignment=in_tunnel(second.alignment, 3.0))
    runs = Runs(replace(network, sections=(first, tunnel, third, *others)))
    path = tuple(network.stations)[:4]
    for stations, section_before in ((path, first), (path[::-1], third)):
        profile = runs.run(TRAIN, stations).fastest
        holding = np.abs(np.diff(profile.speed_mps)) < 1e-9
        factor = profile.force_n[holding] / (40.0 * profile.speed_mps[1:][holding] ** 2)
        tunnel_m = np.diff(profile.position_m)[holding][factor > 2]
        assert factor.max() == pytest.approx(3.0)
        assert tunnel_m.sum() == pytest.approx(second.alignment.length_m)
        assert profile.position_m[:-1][holding][factor > 2][0] == pytest.approx(section_before.alignment.length_m)
