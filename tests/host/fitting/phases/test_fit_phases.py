from dataclasses import replace

import numpy as np
import pytest

from surefoot._sample import SAGITTAL_CHANNELS
from surefoot_host._fitting.phases.detection import detect, detect_from_load
from surefoot_host._fitting.phases.fit import fit_phases
from surefoot_host._fitting.section import CannotFit, NothingToFit, Settings
from surefoot_host._recordings.reading import read_recording
from surefoot_host._reports.blocks import Plot, Table
from surefoot_host._simulation.wearer import Leg, Walker, simulate_walk
from tools.fitting import evaluate_heel_toe
from tools.fitting.evaluate_phases import Score, labelled_events


@pytest.fixture(scope="module")
def walk():
    return simulate_walk([Leg(2, speed_mps=0), Leg(20), Leg(3, speed_mps=0)])


def only(recording, *names, **changed):
    return replace(recording, columns={name: recording.columns[name] for name in names} | changed)


@pytest.mark.parametrize("rate_hz", [40, 500])
@pytest.mark.parametrize(
    "leg",
    [
        Leg(12, speed_mps=0.4),
        Leg(12, speed_mps=1.8),
        Leg(12, slope_deg=-8),
        Leg(12, terrain="stairs_up"),
        Leg(12, terrain="stairs_down"),
    ],
)
def test_each_simulated_swing_has_one_stride(leg, rate_hz):
    walker = Walker([Leg(2, speed_mps=0), leg, Leg(4, speed_mps=0)], rate_hz=rate_hz)
    recording = walker.recording("walk")
    for gait in (detect(only(recording, *SAGITTAL_CHANNELS)), detect_from_load(recording)):
        assert [stride.start_s for stride in gait.strides] == pytest.approx(walker.toe_offs_s, abs=0.12)


@pytest.mark.parametrize(
    ("heel", "toe"),
    [
        (lambda n: 0.2 * n + 300, lambda n: 0.2 * n - 40),
        (lambda n: n / 600 + 2.5, lambda n: 900 * n - 8e6),
        (lambda n: 3.3 - n / 400, lambda n: n / 400),
        (lambda n: 1023 * np.exp(-n / 200), lambda n: 1023 * np.exp(-n / 200)),
    ],
    ids=["a light wearer", "volts and counts", "one upside down", "resistors that saturate, pulled up"],
)
def test_cells_may_have_any_unit_offset_and_sign(walk, heel, toe):
    raw = only(walk, heel_n=heel(walk.columns["heel_n"]), toe_n=toe(walk.columns["toe_n"]))
    found, expected = detect_from_load(raw, fit_phases([raw], Settings()).section), detect_from_load(walk)
    assert not detect_from_load(raw).strides
    for event in ("toe_off", "heel_strike"):
        assert found.times_s(event) == pytest.approx(expected.times_s(event), abs=0.08)


def test_the_paper_keeps_its_thresholds(walk):
    assert fit_phases([walk], Settings(method="paper")).section == {"method": "paper"}


def test_adapting_without_cells_keeps_the_bases_thresholds(walk):
    base = {"phases": fit_phases([walk], Settings()).section}
    assert fit_phases([only(walk, *SAGITTAL_CHANNELS)], Settings(base=base)).section == base["phases"]


@pytest.mark.parametrize("noise", [0, 500])
def test_a_dead_cell_is_named(walk, noise):
    dead = np.random.default_rng(0).normal(2.6, noise, len(walk.time_s))
    with pytest.raises(CannotFit, match="toe_n rises by only"):
        fit_phases([only(walk, "heel_n", toe_n=dead)], Settings())
    with_imu = fit_phases([only(walk, "heel_n", *SAGITTAL_CHANNELS, toe_n=dead)], Settings())
    assert "toe_n" in with_imu.warnings[0]


def test_no_sensors_and_no_walking_are_told_apart(walk):
    with pytest.raises(NothingToFit):
        fit_phases([only(walk, "strain")], Settings())
    with pytest.raises(CannotFit, match="no strides"):
        fit_phases([only(walk, *SAGITTAL_CHANNELS).between(0, 1.5)], Settings())


def test_an_imu_alone_gets_a_report(walk):
    fitted = fit_phases([only(walk, *SAGITTAL_CHANNELS)], Settings())
    plot, table = fitted.blocks()
    assert isinstance(plot, Plot) and isinstance(table, Table)
    assert [one.label for one in plot.panels[0].series[1:]] == ["toe off", "midswing", "heel strike"]
    figures = fitted.validation["IMU"]
    assert figures["duration_s"] == pytest.approx(20 / len(detect(walk).strides), rel=0.1)
    assert sum(figures["shares"].values()) == pytest.approx(1, abs=0.01)


def test_real_events_are_found_on_time(data):
    scores = {"heel_strike": Score(), "toe_off": Score()}
    for path in sorted(data.glob("phases_shank/healthy_AB940/*.gz")):
        recording = read_recording(path)
        gait = detect(recording)
        for name, labels_s in labelled_events(path, recording.time_s).items():
            scores[name].add(gait, name, labels_s, 0.0)
    for score in scores.values():
        assert len(score.errors_s) >= 0.99 * score.labelled > 90
        assert score.extra <= 0.02 * score.labelled
        assert np.mean(np.abs(score.errors_s)) <= 0.015 and np.median(score.delays_s) <= 0.03


def test_real_heel_and_toe_sensors_fitted_at_one_speed_serve_at_all(data):
    assert evaluate_heel_toe.shares("N09").min() >= 0.9  # whose zeros differ from walk to walk
