"""The changes that `evaluate_patients` makes to real walks, tried where the truth is known."""

import numpy as np
import pandas as pd
import pytest

from surefoot_host._simulation.wearer import Leg, Walker, Wearer
from tools.core import evaluate_patients, patient_walks


def test_a_turned_walk_climbs_and_its_swings_are_found(tmp_path, monkeypatch):
    pytest.importorskip("vqf")
    walker = Walker([Leg(2, speed_mps=0), Leg(20)], wearer=Wearer(variation=0))
    for person in "abc":
        (folder := tmp_path / "set" / person).mkdir(parents=True)
        pd.DataFrame({"time_s": walker.time_s} | walker.recording().columns).to_csv(folder / "left.csv.gz")
    monkeypatch.setattr(patient_walks, "DATA", tmp_path)
    monkeypatch.setattr(patient_walks, "_CACHE", tmp_path / "cache")
    assert [walk.leg for walk in patient_walks.walks("set", kept_out=False)] == ["a/left", "b/left"]
    (walk,) = patient_walks.walks("set", kept_out=True)
    assert walk.swings_s - walker.toe_offs_s[: len(walk.swings_s)] == pytest.approx(0.25, abs=0.1)
    swings = evaluate_patients.scored(walk.turned(7), 7)
    assert swings.found.all() and len(swings) > 13
    assert np.abs(swings.error_deg.median()) < 1.5
