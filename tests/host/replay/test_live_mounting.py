from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import strapping
import walks
from strapping import imu, strapped, trusted_ends_s, with_imu
from surefoot._sample import SAGITTAL_CHANNELS
from surefoot_host import fit
from surefoot_host._simulation.wearer import Leg, simulate_walk

replayed = partial(strapping.replayed, live=True)
trusted_angle_errors_deg = partial(strapping.trusted_angle_errors_deg, live=True)

SLOPE_DEG = 4
OTHER_LEG = Rotation.from_euler("y", 180, degrees=True)
TURNS = [OTHER_LEG, *(Rotation.from_euler(axis, 90, degrees=True) for axis in "xyz")]
TURNS += [Rotation.from_euler("xyz", angles, degrees=True) for angles in ([100, 15, -70], [-140, 60, 25])]


@pytest.fixture(scope="module")
def walk():
    return simulate_walk([Leg(2, speed_mps=0), Leg(20, SLOPE_DEG, 1.2)], rate_hz=50)


@pytest.mark.parametrize("start_s", [0, 2.7], ids=["standing first", "walking alone"])
@pytest.mark.parametrize("turn", TURNS)
def test_any_way_round_gives_a_slope_within_seven_strides(walk, turn, start_s):
    rows, said = replayed(strapped(walk.between(start_s, 12), turn))
    assert trusted_ends_s(rows, SLOPE_DEG)[0] < max(start_s, 2) + 7 * 1.1
    assert "not in body axes" in said


def test_the_angle_is_not_trusted_until_the_axes_are_right(walk):
    for turn in TURNS:
        errors_deg = trusted_angle_errors_deg(strapped(walk, turn), walk.columns["ref_angle_deg"])
        assert np.nanmax(errors_deg[150:]) < 10 and np.isfinite(errors_deg[-500:]).all()
    upside_down = strapped(walk.between(0, 2), Rotation.from_euler("z", 180, degrees=True))
    assert np.isnan(trusted_angle_errors_deg(upside_down, 0)).all()


def test_three_channels_on_the_other_leg_and_upside_down(walk):
    six = strapped(walk, Rotation.from_euler("yz", [180, 160], degrees=True))
    assert len(trusted_ends_s(replayed(with_imu(six, imu(six), SAGITTAL_CHANNELS))[0], SLOPE_DEG)) > 10


@pytest.mark.parametrize(("axis", "lean_deg"), [("z", 35), ("z", -35), ("x", 30), ("y", 25)])
def test_a_leaning_sensor_is_left_as_it_is(walk, axis, lean_deg):
    rows, said = replayed(strapped(walk, Rotation.from_euler(axis, lean_deg, degrees=True)))
    assert not said and rows[0]["start_s"] < 3 and "mounting" not in {row["reason"] for row in rows}


def test_a_slipped_strap_is_noticed_and_the_angle_comes_back(walk):
    slipped = strapped(walk, Rotation.from_euler("y", 50, degrees=True), from_s=9)
    rows, said = replayed(slipped)
    assert "has moved" in said and trusted_ends_s(rows, SLOPE_DEG)[-1] > 20
    assert trusted_angle_errors_deg(slipped, walk.columns["ref_angle_deg"])[-150:].mean() < 4


def test_a_few_steps_backward_do_not_turn_the_axes(walk):
    values = imu(walk)
    values[400:600] = values[400:600][::-1] * np.repeat([1, -1], 3)
    rows, said = replayed(with_imu(walk, values))
    assert not said and rows[-2]["slope_trusted"]


def test_a_model_fitted_to_the_imu_gives_way_once_the_sensor_has_moved():
    fitted = [walks.walk(slope_deg, 14, rate_hz=50, channels=walks.IMU) for slope_deg in walks.SLOPES]
    profile = fit(fitted).profile
    again = walks.walk(0, 14, seed=5, channels=walks.IMU)
    as_fitted, moved = (replayed(each, profile) for each in (again, strapped(again, OTHER_LEG)))
    assert "has moved" in moved[1] and "has moved" not in as_fitted[1]
    assert len(trusted_ends_s(moved[0], 0)) > 3
    for rows, by_geometry in (moved[0], True), (as_fitted[0], False):
        geometrys_deg = np.degrees(np.arcsin(rows[-2]["rise_m"] / rows[-2]["stride_m"]))
        assert (rows[-2]["slope_deg"] == pytest.approx(geometrys_deg)) == by_geometry


def test_the_knee_is_never_freed_by_wrong_axes():
    whole = simulate_walk([Leg(2, speed_mps=0), Leg(14)])
    own = with_imu(whole, imu(whole))
    knee = {"knee_deg": whole.columns["knee_deg"]}
    profile = fit(replace(own, columns=own.columns | knee)).profile
    for turn in TURNS[:4]:
        other = strapped(whole, turn)
        rows, _ = replayed(replace(other, columns=other.columns | knee), profile, "sample")
        free = np.array([row["knee_state"].startswith(("swing", "preswing")) for row in rows])
        assert not free[:500].any() and free[-300:].any()
