"""Positions and times between the points of a profile, against the equations of constant acceleration."""

import numpy as np
import pytest

from linesim.driving.kinematics import state_at, time_at

# 1 m/s² up to 10 m/s, the same down to a stand of 30 s at 100 m, and then the same again.
POSITION_M = np.array([0.0, 50, 100, 100, 150, 200])
SPEED_MPS = np.array([0.0, 10, 0, 0, 10, 0])
TIME_S = np.array([0.0, 10, 20, 50, 60, 70])
POINTS = (POSITION_M, SPEED_MPS, TIME_S)


@pytest.mark.parametrize(
    ("time_s", "position_m", "speed_mps"), [(0, 0, 0), (4, 8, 4), (10, 50, 10), (16, 92, 4), (54, 108, 4), (70, 200, 0)]
)
def test_the_state_at_a_time_and_the_time_at_a_position(time_s, position_m, speed_mps):
    assert state_at(*POINTS, float(time_s)) == pytest.approx((position_m, speed_mps))
    assert time_at(*POINTS, float(position_m)) == pytest.approx(time_s)


def test_a_train_reaches_the_place_of_a_stand_when_the_stand_begins():
    assert time_at(*POINTS, 100.0) == pytest.approx(20)
    assert state_at(*POINTS, 35.0) == (100, 0)


def test_beyond_its_ends_a_profile_keeps_its_end_values():
    assert (time_at(*POINTS, -5.0), time_at(*POINTS, 300.0)) == (0, 70)
    assert state_at(*POINTS, 99.0) == (200, 0)
