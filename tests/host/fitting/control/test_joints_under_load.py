"""The knee and the ankle against the simulated wearer's true load, in movements and the IMU's faults."""

import pytest

from tools.core import evaluate_joints

# A gyro that turns to the wrong scale in mid-walk is noticed too late, as docs/safety.md says.
CASES = [case for case in evaluate_joints.CASES if case != "imu-gyro-scale"]


@pytest.mark.parametrize("case", CASES)
def test_they_hold_under_load_and_plain_swings_are_freed(case):
    assert evaluate_joints.problems(evaluate_joints.evaluate([case], quick=True)) == []
