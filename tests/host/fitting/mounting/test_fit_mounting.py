from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from strapping import imu, strapped, with_imu
from surefoot._calibration.calibration import Calibration
from surefoot._sample import IMU_CHANNELS, SAGITTAL_CHANNELS
from surefoot_host._fitting.mounting.fit import fit_mounting
from surefoot_host._fitting.mounting.turning import to_body_axes
from surefoot_host._fitting.section import CannotFit, NothingToFit, Settings
from surefoot_host._recordings.reading import read_recording
from surefoot_host._recordings.recording import Recording
from surefoot_host._simulation.wearer import Leg, Wearer, simulate_walk
from walking import PERIOD_S, foot

SQUARES = list(Rotation.create_group("O"))
TILTS = [Rotation.from_euler(axis, angle, degrees=True) for axis in "xyz" for angle in (-20, 20)]
ASKEW = Rotation.from_euler("xyz", [100, 15, -70], degrees=True)


@pytest.fixture(scope="module")
def walk():
    return simulate_walk([Leg(2, speed_mps=0), Leg(8)])


def left_over_deg(fitted, turn):
    return np.degrees((Rotation.from_matrix(fitted.section["rotation"]) * turn).magnitude())


@pytest.mark.parametrize("start_s", [0, 3], ids=["standing first", "walking alone"])
def test_every_square_orientation_and_tilt_is_undone(walk, start_s):
    for turn in SQUARES + TILTS:
        fitted = fit_mounting([strapped(walk.between(start_s, 10), turn)], Settings())
        assert left_over_deg(fitted, turn) < 8
        assert ("standing" in fitted.verdict) == (start_s == 0) and not fitted.warnings


def test_the_host_turns_as_the_core_does(walk):
    askew = strapped(walk, ASKEW)
    section = fit_mounting([askew], Settings()).section
    (body,) = to_body_axes([askew], section)
    assert imu(body)[500, 3:] == pytest.approx(Calibration(section, {}).to_body(imu(askew)[500, 3:]))


def test_three_channels_on_the_other_leg_and_upside_down(walk):
    turn = Rotation.from_euler("yz", [180, 160], degrees=True)
    six = strapped(walk, turn)
    three = replace(six, columns={name: six.columns[name] for name in SAGITTAL_CHANNELS})
    fitted = fit_mounting([three], Settings())
    assert left_over_deg(fitted, turn) < 8
    (body,) = to_body_axes([three], fitted.section)
    assert set(body.columns) == set(SAGITTAL_CHANNELS)
    assert body.columns["gyro_z_dps"] == pytest.approx(walk.columns["gyro_z_dps"])


def test_rows_without_the_imu_stay_empty(walk):
    sparse = strapped(walk, ASKEW)
    for values in sparse.columns.values():
        values[::2] = np.nan
    fitted = fit_mounting([sparse], Settings())
    assert left_over_deg(fitted, ASKEW) < 8
    assert np.isnan(imu(to_body_axes([sparse], fitted.section)[0])).sum() == np.isnan(imu(sparse)).sum()


def test_offsets_get_a_warning_and_no_false_lean(walk):
    fitted = fit_mounting([strapped(walk, SQUARES[5], SQUARES[5].apply([6, 3, -4]))], Settings())
    assert "uncalibrated" in fitted.warnings[0]
    assert left_over_deg(fitted, SQUARES[5]) < 15  # the offsets alone look like 30


def test_the_real_uncalibrated_accelerometer(data):
    fitted = fit_mounting([read_recording(data / "slope_shank/AB01/up00.csv.gz")], Settings())
    assert "uncalibrated" in fitted.warnings[0]
    assert left_over_deg(fitted, Rotation.identity()) < 15


def test_what_cannot_show_a_mounting_is_refused(walk):
    with pytest.raises(NothingToFit):
        fit_mounting([replace(walk, columns={"strain": walk.columns["strain"]})], Settings())
    for end_s in (0, 1.9):
        with pytest.raises(CannotFit, match="too little walking"):
            fit_mounting([walk.between(0, end_s)], Settings())
    dead = {name: np.zeros(len(walk.time_s)) for name in IMU_CHANNELS[:3]}
    with pytest.raises(CannotFit, match="no gravity"):
        fit_mounting([replace(walk, columns=walk.columns | dead)], Settings())


def test_a_sensor_moved_between_recordings_is_named(walk):
    moved = strapped(walk, Rotation.from_euler("z", 90, degrees=True), name="moved.csv")
    assert "moved.csv" in fit_mounting([walk, walk, walk, moved], Settings()).warnings[0]


def test_several_people_are_turned_squarely_and_a_new_wearer_takes_their_lean(walk):
    lean = TILTS[5]
    walks = [simulate_walk([Leg(8)], wearer=Wearer(seed=seed)) for seed in (1, 2, 3)]
    people = [strapped(each, SQUARES[7 * n] * lean, person=str(n)) for n, each in enumerate(walks)]
    section = fit_mounting(people, Settings()).section
    assert "rotation" not in section
    for body, each in zip(to_body_axes(people, section), walks, strict=True):
        assert imu(body) == pytest.approx(imu(strapped(each, lean)), abs=1e-6)
    adapted = fit_mounting([strapped(walk, ASKEW)], Settings(base={"mounting": section}))
    assert left_over_deg(adapted, ASKEW * lean.inv()) < 8


def test_the_other_legs_twist_is_not_taken_for_a_lean(walk):
    right, left = (
        replace(walk, columns=walk.columns | {"gyro_y_dps": twist * walk.columns["gyro_z_dps"]})
        for twist in (0.3, -0.3)
    )
    base = {"mounting": fit_mounting([right], Settings()).section}
    adapted = fit_mounting([left], Settings(base=base))
    assert left_over_deg(adapted, Rotation.identity()) < 15  # the swing axes are 33 apart


def test_a_lean_is_not_copied_from_an_accelerometer_with_other_offsets(walk):
    base = fit_mounting([strapped(walk, Rotation.identity(), (6, 3, -4))], Settings()).section
    assert left_over_deg(fit_mounting([walk], Settings(base={"mounting": base})), Rotation.identity()) < 1


def test_a_heel_that_rings_about_the_shank_is_not_taken_for_the_swing(walk):
    values = imu(walk)
    since_s = walk.time_s % 1.1
    values[:, 4] += 1700 * np.exp(-since_s / 0.06) * np.sin(70 * since_s) * (walk.time_s > 2)
    assert left_over_deg(fit_mounting([strapped(with_imu(walk, values), ASKEW)], Settings()), ASKEW) < 8


@pytest.mark.parametrize("turn", [Rotation.identity(), ASKEW])
def test_a_foot_that_pushes_off_faster_than_it_swings(turn):
    time_s = np.arange(800) / 100
    x_m, y_m, pitch = np.array([foot()(at_s / PERIOD_S) for at_s in time_s]).T
    acc = (np.gradient(np.gradient(x_m + 1j * y_m, 0.01), 0.01) + 9.81j) * np.exp(-1j * pitch)
    values = np.random.default_rng(0).normal(0, 0.02, (800, 6))
    values[:, [0, 1, 5]] += np.column_stack([acc.real, acc.imag, np.degrees(np.gradient(pitch, 0.01))])
    fitted = fit_mounting([strapped(with_imu(Recording("foot", time_s, {}), values), turn)], Settings())
    assert left_over_deg(fitted, turn) < 3 and not fitted.warnings
