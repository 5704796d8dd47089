"""What a short walk adds to the geometry, and what `fit` assumes about a walk without labels."""

from dataclasses import replace

import numpy as np
import pytest

from surefoot_host import replay
from surefoot_host._fitting.geometry.fit import fit_geometry
from surefoot_host._fitting.section import CannotFit, NothingToFit, Settings
from surefoot_host._simulation.wearer import Leg, simulate_walk
from walks import IMU


def walk(*slopes_deg, seconds=15, seed=0, labelled=False, offset=(0, 0, 0), gain=1):
    whole = simulate_walk([Leg(seconds, slope_deg, 1.1) for slope_deg in slopes_deg], rate_hz=60, seed=seed)
    columns = {name: whole.columns[name] for name in IMU + ("slope_deg",) * labelled}
    for name, zero in zip(IMU, offset, strict=False):
        columns[name] = gain * columns[name] + zero
    return replace(whole, columns=columns, terrain=None)


def fitted(recording):
    return fit_geometry([recording], Settings())


def reads_deg(recording, section):
    profile = {"mounting": {"rotation": np.eye(3).tolist()}, "geometry": section}
    return np.median([row["slope_deg"] for row in replay(recording, profile) if row["slope_trusted"]])


def test_a_level_walk_removes_the_offset_and_says_what_it_assumed():
    tilted = {"offset": (1.0, 0, 0)}
    assert reads_deg(walk(0, seed=1, **tilted), {}) > 1.2
    fit = fitted(walk(0, **tilted))
    assert "assumed to be level" in fit.verdict and "acc_offset_mps2" not in fit.section
    assert reads_deg(walk(6, seed=1, **tilted), fit.section) == pytest.approx(6, abs=1)


def test_a_steady_hill_without_labels_does_not_become_level():
    fit = fitted(walk(5))
    assert "offset_deg" not in fit.section
    assert "--label slope_deg=0" in fit.verdict and "taken for a slope" in fit.warnings[0]


def test_hills_remove_no_offset_unless_they_are_labelled():
    assert "offset_deg" not in fitted(walk(-3, 3)).section
    assert abs(fitted(walk(5, labelled=True)).section["offset_deg"]) < 0.6


@pytest.mark.parametrize("slopes_deg", [(0,), (-6, 8)])
def test_an_accelerometer_is_calibrated_on_any_ground(slopes_deg):
    offset = (-2.0, 4.0, 0.0)
    section = fitted(walk(*slopes_deg, offset=offset)).section
    assert section["acc_offset_mps2"][:2] == pytest.approx(offset[:2], abs=0.5)
    assert reads_deg(walk(-5, seed=1, offset=offset), section) == pytest.approx(-5, abs=1)


def test_a_wrong_scale_is_not_passed_off_as_an_offset():
    with pytest.raises(CannotFit, match="unit and range"):
        fitted(walk(0, gain=2))


def test_too_few_strides_or_several_people_give_no_section():
    with pytest.raises(NothingToFit, match="15 s"):
        fitted(walk(0, seconds=4))
    with pytest.raises(NothingToFit, match="several people"):
        fit_geometry([replace(walk(0, seconds=1), person=name) for name in "ab"], Settings())
