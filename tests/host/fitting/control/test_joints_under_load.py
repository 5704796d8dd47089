"""The knee and the ankle against the simulated wearer's true load, in movements and the IMU's faults."""

import pytest

from tools.core import evaluate_joints


@pytest.mark.parametrize("case", evaluate_joints.CASES)
def test_they_hold_under_load_and_plain_swings_are_freed(case):
    assert evaluate_joints.problems(evaluate_joints.evaluate([case], quick=True)) == []
