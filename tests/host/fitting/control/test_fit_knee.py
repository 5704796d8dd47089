import json
from dataclasses import replace

import numpy as np
import pytest

from surefoot_host import fit, read_recording, replay
from surefoot_host._fitting.control.ankle import fit_ankle
from surefoot_host._fitting.control.knee import fit_knee
from surefoot_host._fitting.control.trace import SWING_STATES, trace
from surefoot_host._fitting.section import CannotFit, NothingToFit, Settings
from surefoot_host._reports.blocks import Plot, Table
from surefoot_host._simulation.wearer import Leg, simulate_walk
from tools.fitting.evaluate_control import ALTERATIONS, first_half_profile, knee_score, only

LOADS = ("force_n", "moment_nm", "knee_deg")
IMU = ("acc_x_mps2", "acc_y_mps2", "gyro_z_dps")


@pytest.fixture(scope="module")
def walk():
    return simulate_walk([Leg(3, speed_mps=0), Leg(25)])


def changed(recording, **columns):
    return replace(recording, columns=recording.columns | columns)


def swings(recording, method="default"):
    section = fit_knee([recording], Settings(method)).section
    return trace(recording, section).starts_s(*SWING_STATES)


def test_either_sign_any_zero_and_either_kind_of_cell_find_the_same_swings(walk):
    force_n, moment_nm = walk.columns["force_n"], walk.columns["moment_nm"]
    expected_s = swings(walk)
    assert len(expected_s) > 18
    upside_down = changed(walk, force_n=500 - force_n, moment_nm=70 - moment_nm)
    front_n = force_n / 2 + moment_nm / 0.04
    cells = changed(only(walk, "knee_deg"), front_n=front_n, back_n=force_n - front_n)
    for recording in (upside_down, cells):
        assert swings(recording) == pytest.approx(expected_s, abs=0.011)
    assert swings(walk, "imu") == pytest.approx(expected_s, abs=0.15)


def test_cells_read_in_turn_are_held_between_readings(walk):
    odd = np.arange(len(walk.time_s)) % 2 == 1
    turns = {name: np.where(odd == (name == "force_n"), walk.columns[name], np.nan) for name in LOADS}
    assert swings(changed(walk, **turns)) == pytest.approx(swings(walk), abs=0.035)


def test_no_preswing_on_stairs_that_are_labelled_down(walk):
    section = fit_knee([walk], Settings()).section
    stairs = trace(simulate_walk([Leg(15, terrain="stairs_down")]), section)
    assert "preswing" not in stairs.state
    assert len(stairs.starts_s(*SWING_STATES)) > 8


@pytest.mark.parametrize(
    ("name", "spoil", "words"),
    [
        ("knee_deg", np.radians, "is it in degrees"),
        ("knee_deg", np.negative, "positive when bent"),
        ("knee_deg", lambda values: values * np.nan, "0 swings found"),
        ("force_n", lambda values: np.random.default_rng(0).normal(0, 5, len(values)), "cells connected"),
        ("force_n", np.zeros_like, "cells connected"),
        ("force_n", lambda values: values * np.nan, "0 whole strides"),
        ("moment_nm", np.zeros_like, "does not rise at push-off"),
        ("force_n", lambda values: np.where(np.arange(len(values)) % 10, np.nan, values), "comes at 10 Hz"),
    ],
)
def test_a_walk_that_will_not_do_is_refused_with_the_cause(walk, name, spoil, words):
    with pytest.raises(CannotFit, match=words):
        fit_knee([changed(walk, **{name: spoil(walk.columns[name])})], Settings())


def test_missing_sensors_are_no_fault(walk):
    with pytest.raises(NothingToFit, match="knee_deg"):
        fit_knee([only(walk, "force_n", "moment_nm")], Settings())
    with pytest.raises(NothingToFit, match="neither a slope nor"):
        fit_ankle([walk], Settings())


def test_the_report_compares_the_two_machines(walk):
    blocks = list(fit_knee([walk], Settings()).blocks())
    timing = next(block for block in blocks if isinstance(block, Table) and "timing" in block.title)
    assert all(abs(int(row[1].removesuffix(" ms"))) < 120 for row in timing.rows)
    plot = next(block for block in blocks if isinstance(block, Plot))
    assert [one.label for one in plot.panels[2].series] == ["Load cells", "IMU"]


def test_the_search_finds_the_sensor_that_carries_the_torque_and_a_base_keeps_the_network(walk):
    loads = only(walk, *LOADS)
    result = fit_knee(
        [changed(loads, knee_torque_nm=np.sqrt(np.abs(walk.columns["moment_nm"]) + 5))], Settings()
    )
    assert "moment" in result.section["network"]["inputs"]
    assert result.validation["network"]["correlation"] > 0.98
    adapted = fit_knee([loads], Settings(base={"knee": json.loads(json.dumps(result.section))}))
    assert adapted.section["network"] == result.section["network"]


def test_a_network_that_learns_nothing_is_left_out(walk):
    noise = np.random.default_rng(0).normal(size=len(walk.time_s))
    result = fit_knee([changed(only(walk, *LOADS), knee_torque_nm=noise)], Settings())
    assert "network" not in result.section
    assert "left out" in result.warnings[-1]


def test_the_network_sees_body_axes_however_the_imu_is_mounted(walk):
    section = fit_knee([walk], Settings()).section
    section["network"] = {"inputs": ["gyro_z_dps"], "low": [-900], "high": [900], "weights": [[0.01]]}
    section["network"] |= {"biases": [1], "output_weights": [20], "output_bias": 20, "full_brake_nm": 80}
    straight = only(walk, *LOADS, *IMU).between(0, 8)
    turned = changed(straight, **{name: -straight.columns[name] for name in ("acc_x_mps2", "gyro_z_dps")})
    mounting = {"rotation": [[-1, 0, 0], [0, 1, 0], [0, 0, -1]]}
    brakes = [
        [row["brake"] for row in replay([recording], profile, per="sample")]
        for recording, profile in (
            (straight, {"knee": section}),
            (turned, {"knee": section, "mounting": mounting}),
        )
    ]
    assert brakes[0] == brakes[1]


@pytest.fixture(scope="module")
def log(data):
    return read_recording(data / "prosthesis" / "level.csv.gz")


@pytest.fixture(scope="module")
def profile(log):
    return first_half_profile(log)


@pytest.mark.parametrize("name", ALTERATIONS)
def test_a_real_prosthesis_swings_every_stride_and_is_never_free_under_load(log, profile, name):
    score = knee_score(log, profile, ALTERATIONS[name])
    assert score["swings found"] == score["swings entered"] == 30
    assert score["free samples above 350 N"] == score["free samples standing"] == 0
    assert score["state changes"] <= 30 * 6 + 5


def test_the_network_follows_a_real_knees_torque_and_the_core_matches_the_trainer(log):
    figures = fit([log], report=False).profile["validation"]["knee"]["network"]
    assert figures["correlation"] >= 0.97
    assert figures["in_range_share"] > 0.99
    assert figures["core_difference_nm"] < 1e-3
