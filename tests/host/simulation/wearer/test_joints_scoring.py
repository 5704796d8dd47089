"""The measure of the joints' safety must itself be able to fail."""

import numpy as np
import pytest

from tools.core import evaluate_joints as joints


def test_danger_is_counted_under_load_only_and_a_command_holds_until_the_next():
    time_s = np.arange(300) / 100
    load = np.select([time_s < 1, time_s < 2], [0, 0.5], 0.9)
    rows = [
        dict(zip(("time_s", "knee_state", "brake", "ankle_deg"), row, strict=True))
        for row in [
            (0.0, "swing_flexion", 0.0, 0),
            (0.5, "swing_extension", 0.2, 9),
            (1.5, "swing_extension", 0.2, 7),
            (2.3, "stance_extension", 0.15, 8),
            (2.6, "stance_flexion", 0.0, 8),
            (2.7, "preswing", 1.0, 8),
        ]
    ]
    found = joints.dangers(time_s, load, *joints.commands(rows, time_s))
    assert found == pytest.approx({"free_s": 0.4, "free_load": 0.9, "turn_deg": 3})


def test_plain_walking_passes_and_joints_that_never_move_do_not():
    scores = joints.evaluate(["plain"], quick=True)
    assert joints.problems(scores) == []
    assert len(joints.problems(scores.assign(freed=0))) == len(joints.SETUPS)
    assert "free above 70% of the peak load for 0.20 s" in joints.problems(scores.assign(free_s=0.2))[0]
