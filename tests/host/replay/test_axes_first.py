"""On the laptop the IMU's axes are found first, and then the whole recording is replayed in them."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import walks
from strapping import imu, replayed, strapped, trusted_ends_s, with_imu
from surefoot._sample import IMU_CHANNELS
from surefoot_host import fit, summary
from surefoot_host._replay import axes
from surefoot_host._simulation.wearer import Leg, simulate_walk

pytestmark = pytest.mark.filterwarnings("ignore::surefoot_host.SurefootWarning")

SLOPE_DEG = 4
OTHER_LEG = Rotation.from_euler("y", 180, degrees=True)
ASKEW = Rotation.from_euler("xyz", [100, 15, -70], degrees=True)


@pytest.fixture(scope="module")
def walk():
    whole = simulate_walk([Leg(2, speed_mps=0), Leg(20, SLOPE_DEG, 1.2)], rate_hz=50)
    return with_imu(whole, imu(whole))


def assert_same_strides(rows, expected):
    assert [row["slope_trusted"] for row in rows] == [row["slope_trusted"] for row in expected]
    # Axes that are found by walking lean by a few degrees, which can move a toe-off by up to three samples.
    for name, within in ("start_s", 0.06), ("end_s", 0.06), ("stride_m", 0.03):
        assert [row[name] for row in rows] == pytest.approx([row[name] for row in expected], abs=within)


@pytest.mark.parametrize("span_s", [(0, 12), (2.7, 12), (2.7, 6.6)], ids=["standing", "walking", "short"])
@pytest.mark.parametrize("turn", [OTHER_LEG, ASKEW])
def test_a_turned_sensor_loses_no_stride(walk, turn, span_s):
    upright = walk.between(*span_s)
    rows, said = replayed(strapped(upright, turn))
    assert_same_strides(rows, replayed(upright)[0])
    assert len(trusted_ends_s(rows, SLOPE_DEG)) and said.count("not in body axes") == 1


@pytest.mark.parametrize("end_s", [5.2, 6.6])
def test_the_axes_are_found_in_a_walk_too_short_for_a_board(walk, end_s):
    short = strapped(walk.between(2.7, end_s), ASKEW)
    assert "not in body axes" not in replayed(short, live=True)[1]
    assert "not in body axes" in replayed(short)[1]


def test_the_command_looks_ahead_unless_live_and_so_does_summary(walk, cli):
    upright = walk.between(0, 12)
    turned = strapped(upright, ASKEW)
    table = np.column_stack([turned.time_s, imu(turned)])
    np.savetxt("walk.csv", table, delimiter=",", header=",".join(["time_s", *IMU_CHANNELS]), comments="")
    ahead, live = (cli("replay", "walk.csv", *flag).out.count(",1,,") for flag in ([], ["--live"]))
    assert ahead == len(trusted_ends_s(replayed(upright)[0], SLOPE_DEG)) > live + 2
    assert summary(turned)[0]["strides"] == summary(upright)[0]["strides"] > 4


def test_axes_that_hold_give_what_a_board_gives(walk):
    leaning, turned = strapped(walk, Rotation.from_euler("z", 35, degrees=True)), strapped(walk, ASKEW)
    fitted = {"mounting": fit(turned).profile["mounting"]}
    for recording, profile in (walk, None), (leaning.between(2.7, 6.6), None), (turned, fitted):
        assert replayed(recording, profile) == replayed(recording, profile, live=True)


def test_a_later_slip_is_still_caught(walk):
    slipped = strapped(walk, Rotation.from_euler("y", 50, degrees=True), from_s=9)
    assert replayed(slipped) == replayed(slipped, live=True)
    rows, said = replayed(strapped(slipped, ASKEW))
    ends_s = trusted_ends_s(rows, SLOPE_DEG)
    assert "not in body axes" in said and "has moved" in said and ends_s[0] < 5 and ends_s[-1] > 20


@pytest.mark.parametrize("end_s", [3.9, 14])
def test_a_model_fitted_to_the_imu_gives_way_from_the_first_stride(end_s, imu_profile):
    rows, said = replayed(
        strapped(walks.walk(0, 14, seed=5, channels=walks.IMU).between(0, end_s), OTHER_LEG), imu_profile
    )
    trusted = [row for row in rows if row["slope_trusted"]]
    assert "since the fit" in said and trusted[0]["end_s"] < 4
    for row in trusted:
        assert row["slope_deg"] == pytest.approx(np.degrees(np.arcsin(row["rise_m"] / row["stride_m"])))


@pytest.fixture(scope="module")
def imu_profile():
    return fit(
        [walks.walk(slope_deg, 14, rate_hz=50, channels=walks.IMU) for slope_deg in walks.SLOPES]
    ).profile


def test_the_trial_run_ends_once_the_axes_are_borne_out(walk, monkeypatch):
    fed_s, feed = [], axes.feed
    monkeypatch.setattr(axes, "feed", lambda *given: (fed_s.append(row[1]) for row in feed(*given)))
    assert axes.other_axes([walk], {}) is None and 2 < fed_s[-1] < 8
