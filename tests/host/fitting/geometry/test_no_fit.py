"""Slope, speed and terrain through `replay` with no profile."""

from dataclasses import replace

import numpy as np
import pytest

from surefoot._sample import SAGITTAL_CHANNELS
from surefoot_host import replay
from surefoot_host._recordings.reading import read_recording
from surefoot_host._simulation.wearer import Leg, Wearer, simulate_walk
from tools.core import evaluate_geometry
from walks import IMU


def strides(legs, channels=IMU, rate_hz=100, wearer=21):
    whole = simulate_walk(legs, rate_hz=rate_hz, wearer=Wearer(wearer))
    return list(replay(replace(whole, columns={name: whole.columns[name] for name in channels})))


@pytest.mark.parametrize(("channels", "rate_hz"), [(IMU, 100), (IMU, 40), (SAGITTAL_CHANNELS, 200)])
@pytest.mark.parametrize(("slope_deg", "terrain"), [(-7, "slope_down"), (7, "slope_up")])
def test_a_simulated_hill_is_measured(channels, rate_hz, slope_deg, terrain):
    rows = strides([Leg(16, slope_deg, 1.2)], channels, rate_hz)[2:-1]
    assert len(rows) > 8 and all(row["slope_trusted"] and row["terrain"] == terrain for row in rows)
    assert np.mean([row["slope_deg"] for row in rows]) == pytest.approx(slope_deg, abs=1)
    assert np.mean([row["speed_mps"] for row in rows]) == pytest.approx(1.2, rel=0.08)


def test_the_strides_out_of_standing_and_into_it_are_measured():
    rows = strides([Leg(3, speed_mps=0), Leg(6, 6), Leg(3, 6, speed_mps=0)])
    for row in rows[0], rows[-1]:
        assert row["slope_trusted"] and row["slope_deg"] == pytest.approx(6, abs=2)


@pytest.mark.parametrize("terrain", ["stairs_up", "stairs_down"])
def test_simulated_stairs_are_named_and_give_no_slope_to_act_on(terrain):
    rows = [row for row in strides([Leg(5), Leg(8, terrain=terrain)]) if row["start_s"] > 6][:-1]
    assert {(row["terrain"], row["slope_trusted"]) for row in rows} == {(terrain, False)}
    assert abs(np.mean([row["rise_m"] for row in rows])) == pytest.approx(0.34, abs=0.04)


def test_shuffling_on_the_spot_claims_no_slope():
    assert not any(row["slope_trusted"] for row in strides([Leg(10, speed_mps=0.15)]))


def test_a_real_treadmill_reads_level_at_its_speed(data):
    swings = evaluate_geometry.at_known_speed(read_recording(data / "speed_shank/treadmill/right_37.csv.gz"))
    assert swings.trusted.mean() > 0.95
    assert (swings.slope_deg**2).mean() ** 0.5 < 0.9
    assert swings.off.abs().median() < 0.03


def test_a_real_bicycle_is_not_walked_on(data):
    rows = list(replay(data / "activities_shank/P01/bicycling02_r_range250.csv.gz"))
    assert len(rows) > 20
    assert sum(row["slope_trusted"] or row["terrain"] != "unknown" for row in rows) <= 1


@pytest.mark.filterwarnings("ignore")
def test_one_odd_stride_at_the_start_teaches_no_false_gyro_offset(data):
    recording = read_recording(data / "stroke_treadmill_shank/P08/right.csv.gz")
    start_s = recording.time_s[recording.columns["speed_mps"] > 0][0]

    def speed_mps(from_s):
        rows = replay(recording.between(from_s, start_s + 25), live=True)
        return np.median([row["speed_mps"] or 0 for row in rows if row["start_s"] > start_s])

    assert speed_mps(start_s) == pytest.approx(speed_mps(0), rel=0.1)  # which starts from standing
