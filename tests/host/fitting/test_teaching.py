"""`fit` on simulated walks with no labels."""

from dataclasses import replace

import numpy as np
import pytest

from surefoot_host import SurefootWarning, fit, replay
from surefoot_host._fitting.teaching import measure_labels, needs_labels
from surefoot_host._simulation.wearer import Leg, simulate_walk
from tools.fitting.evaluate_teaching import only
from walks import IMU, walk

pytestmark = pytest.mark.filterwarnings("ignore::surefoot_host.SurefootWarning")


def trusted(recording, profile):
    return np.array([row["slope_deg"] for row in replay(recording, profile) if row["slope_trusted"]])


@pytest.fixture(scope="module")
def taught():
    hills = simulate_walk([Leg(25, slope_deg) for slope_deg in (0, 5, -5)], rate_hz=80)
    hills = only(hills, "strain", *IMU)
    # As the live page leaves them when nothing is tapped.
    empty = {"slope_deg": np.full(len(hills.time_s), np.nan)}
    return fit(replace(hills, columns=hills.columns | empty, terrain=np.full(len(hills.time_s), "")))


def test_the_imu_teaches_the_strain_gauge_and_can_then_come_off(taught):
    errors_deg = np.concatenate(
        [trusted(walk(slope, 25, seed=seed), taught.profile) - slope for seed, slope in enumerate((-3, 2), 5)]
    )
    rmse_deg = np.sqrt(np.mean(errors_deg**2))
    assert len(errors_deg) >= 35
    assert rmse_deg < 1.1
    assert rmse_deg < taught.profile["slope"]["strain"]["rmse_deg"] < 2 * rmse_deg


def test_the_summary_says_that_the_labels_were_measured_and_over_what_range(taught):
    low_deg, high_deg = taught.profile["validation"]["slope.imu"]["labels"]["range_deg"]
    assert (low_deg, high_deg) == pytest.approx((-5, 5), abs=1.2)
    assert "measured by the IMU" in taught.summary
    assert f"from {low_deg:+.1f} to {high_deg:+.1f} deg" in taught.summary


def test_the_early_terrain_is_taught_too(taught):
    rows = list(replay(walk(-5, 20, seed=8, channels=IMU), taught.profile))
    assert np.mean([row["terrain_early"] == "slope_down" for row in rows]) > 0.8


def test_a_short_level_walk_loses_its_offset_and_teaches_nothing():
    result = fit(only(walk(2, 15, channels=IMU), *IMU))  # 2 deg stand in for the offset
    assert "slope" not in result.profile and "terrain" not in result.profile
    assert trusted(walk(2, 20, seed=3, channels=IMU), result.profile).mean() == pytest.approx(0, abs=0.6)


def test_too_gentle_a_hill_gets_a_clear_word_and_no_model():
    gentle = only(simulate_walk([Leg(20), Leg(20, 2)], rate_hz=80), "strain", *IMU)
    with pytest.warns(SurefootWarning, match=r"slope.strain was not fitted.*span only [12]\.\d deg"):
        assert "slope" not in fit(gentle).profile


def test_stairs_are_labelled_as_such_and_are_no_hill():
    route = simulate_walk([Leg(15), Leg(12, terrain="stairs_up"), Leg(15)], rate_hz=80)
    (labelled,), measured, *_ = measure_labels([only(route, *IMU)], {})
    named = labelled.terrain != ""
    assert not labelled.has("slope_deg")
    assert np.ptp(measured.range_deg) < 1.5
    assert named.mean() > 0.7
    assert np.mean(labelled.terrain[named] == route.terrain[named]) > 0.9


def test_the_users_terrain_is_kept_and_only_a_strain_gauge_then_gets_slopes():
    route = simulate_walk([Leg(12), Leg(12, 6)], rate_hz=80)
    tapped = replace(only(route, "strain", *IMU), terrain=np.where(route.time_s < 5, "slope_down", ""))
    assert needs_labels([tapped])
    assert not needs_labels([replace(only(route, *IMU), terrain=tapped.terrain)])
    (labelled,), *_ = measure_labels([tapped], {})
    assert labelled.terrain[np.searchsorted(route.time_s, [4, 8, 18])].tolist() == [
        "slope_down",
        "level",
        "slope_up",
    ]


def test_a_gauge_that_does_not_follow_the_hills_gets_no_model():
    hills = only(simulate_walk([Leg(20, 5), Leg(20, -5)], rate_hz=80), *IMU)
    hills.columns["strain"] = walk(0, 40).columns["strain"]
    with pytest.warns(SurefootWarning, match="slope.strain was not fitted.*does not follow"):
        assert "strain" not in fit(hills).profile["slope"]
