"""Version 1 profiles of each kind, with what the first release made of a simulated walk."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from known import check_known_strides
from surefoot_host import load_profile, read_recording, replay
from tools.core.compare_release import agreement

FOLDER = Path(__file__).with_name("fixtures") / "release-1"
ANSWERS = json.loads((FOLDER / "answers.json").read_text())

pytestmark = pytest.mark.parametrize("kind", ANSWERS)


def walk_for(kind):
    whole = read_recording(FOLDER / "walk.csv")
    columns = {name: whole.columns[name] for name in ANSWERS[kind]["channels"]}
    if kind == "turned":
        for name in ("acc_{}_mps2", "gyro_{}_dps"):
            columns |= {name.format(to): whole.columns[name.format(axis)] for to, axis in ("xy", "yz", "zx")}
    return replace(whole, columns=columns)


def test_its_slopes_and_terrains_are_the_releases(kind):
    rows = list(replay(walk_for(kind), FOLDER / f"{kind}.json"))
    # Stepping on and off the stairs, the release named the wrong terrain, which geometry now catches.
    caught_s = [row["start_s"] for row in rows if row["reason"] == "model_disagrees"]
    assert all(min(abs(at_s - change_s) for change_s in (23, 29, 35)) < 1 for at_s in caught_s)
    then = [
        old for old in ANSWERS[kind]["strides"] if all(abs(old["start_s"] - at_s) > 0.3 for at_s in caught_s)
    ]
    figures = agreement([then], [rows])
    assert figures.pop("change_deg") < 0.1
    assert figures.pop("slopes_kept") >= 0.9
    assert all(share >= 0.95 for share in figures.values()), figures


def test_its_phases_angle_and_brake_are_the_releases(kind):
    rows = list(replay(walk_for(kind), FOLDER / f"{kind}.json", per="sample"))[::10]
    then = ANSWERS[kind]
    assert np.mean([row["phase"] == phase for row, phase in zip(rows, then["phase"], strict=True)]) > 0.98
    # An IMU's knee now stays locked until the first stride, 3 s in, has borne the axes out.
    for name, first, tolerance in (("angle_deg", 0, 0.5), ("brake", 15, 0.05)):
        now, old = np.array([[row[name] for row in rows], then[name]], dtype=float)[:, first:]
        if name == "brake":  # which now also holds once the ankle has stopped, before the landing is known
            landed = [
                row["phase"] == "terminal_swing" and "stance" in str(row["knee_state"])
                for row in rows[first:]
            ]
            assert np.mean(landed) < 0.05
            now, old = np.delete([now, old], landed, axis=1)
        assert np.isclose(now, old, 0, tolerance, equal_nan=True).mean() > 0.95


def test_its_known_strides_come_out_as_stored(kind):
    pairs = check_known_strides(load_profile(FOLDER / f"{kind}.json"))
    assert len(pairs) >= 3
    assert [got for _, got in pairs] == pytest.approx([stored for stored, _ in pairs], abs=0.1)
