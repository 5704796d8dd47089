"""Faults of clocks and axes that real files have, formats that are not read, and files past a limit."""

import re
import zipfile

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from surefoot_host import SurefootError, SurefootWarning, read_recording
from surefoot_host._recordings.reading import limits
from surefoot_host._simulation.wearer import Leg, simulate_walk
from tool_files import ACC, COUNT, GYRO, TIME_S, assert_is_the_walk, axes, rows, save

PLAIN = axes("a{x} (m/s2)", "g{x} (dps)")
HEADER = f"time_s,{PLAIN}"


@pytest.mark.parametrize("apart_s", [0.0003, 0])
def test_rows_that_pile_up_after_a_stall_go_back_into_it(read, apart_s):
    waits = np.where(COUNT % 170 > 150, 169 - COUNT % 170, 0)
    recording, warned = read([HEADER, *rows(TIME_S + waits * (0.01 - apart_s), ACC, GYRO)])
    assert_is_the_walk(recording)
    assert "bunches" in warned and "gaps" not in warned


def test_a_radios_packets_of_several_rows_are_spaced_evenly(read):
    recording, warned = read([f"time,{PLAIN}", *rows(COUNT // 5 * 0.05 + COUNT % 5 * 1e-4, ACC, GYRO)])
    assert np.diff(recording.time_s[4:]) == pytest.approx(0.01)
    assert "gaps" not in warned


def test_rows_lost_in_a_stall_still_leave_a_gap(read):
    kept = (COUNT < 300) | (COUNT >= 350)
    stamps_s = np.where((COUNT >= 350) & (COUNT < 360), 3.59, TIME_S)
    recording, warned = read([HEADER, *rows(stamps_s[kept], ACC[kept], GYRO[kept])])
    assert recording.time_s == pytest.approx(TIME_S[kept], abs=0.025) and "gaps in time: 1" in warned


def test_a_fraction_without_its_last_zeros_is_not_taken_for_milliseconds(read):
    lines = [f"10:00:{at * 0.008:06.3f}".rstrip("0").rstrip(".") + f",{at}" for at in range(400)]
    assert np.diff(read(["time,strain", *lines])[0].time_s) == pytest.approx(0.008)


def test_a_smooth_signal_is_no_clock(refusal):
    assert "not a clock" in refusal([HEADER, *rows(0.9 + np.sin(5 * TIME_S) / 20 + TIME_S / 1e3, ACC, GYRO)])


@pytest.mark.parametrize(("step_s", "said"), [(1e-4, "10000 Hz, faster than"), (5e-4, "lasts only 0.4 s")])
def test_a_rate_or_a_duration_that_no_walk_has_is_told(read, step_s, said):
    assert said in read([HEADER, *rows(step_s * COUNT, ACC, GYRO)])[1]


def test_left_handed_axes_are_named_and_a_minus_mends_them(read):
    brisk = simulate_walk([Leg(8, speed_mps=1.5)]).columns
    imu = np.column_stack([brisk[name] for name in axes("acc_{x}_mps2", "gyro_{x}_dps").split(",")])
    assert not read([HEADER, *rows(TIME_S, imu)])[1]
    mirrored = [HEADER, *rows(TIME_S, imu * [1, 1, -1, 1, 1, -1])]
    assert "left-handed" in read(mirrored)[1]
    recording, warned = read(mirrored, columns={"acc_z": "-az", "gyro_z": "-7"})
    assert recording.columns["acc_z_mps2"] == pytest.approx(imu[:, 2]) and not warned


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        (axes("leg_acc_{x}_mps2", "leg_gyro_{x}_dps"), {"acc_x": "leg_acc_x_mps2"}),
        (axes("f{x} (m/s2)", "leg_gyro_{x}_dps"), {"acc_x": "fx", "acc_y": "fy", "acc_z": "fz"}),
        (axes("left_shank_acc_{x}_mps2", "left_shank_gyro_{x}_dps"), {"strain": "load"}),
    ],
)
def test_naming_a_column_keeps_the_others(read, header, columns):
    assert_is_the_walk(read([f"time_s,{header},load", *rows(TIME_S, ACC, GYRO, TIME_S)], columns=columns)[0])


def test_swapped_axes_are_not_mixed_with_those_that_were_not_named(read):
    lines = ["time_s," + axes("leg_acc_{x}_mps2", "leg_gyro_{x}_dps"), *rows(TIME_S, ACC, GYRO)]
    recording, _ = read(lines, columns={"acc_x": 3, "acc_y": 2, "gyro_z": 7})
    assert set(recording.columns) == {"acc_x_mps2", "acc_y_mps2", "gyro_z_dps"}


def test_a_numpy_archive_is_read_but_for_its_python_objects(tmp_path):
    np.savez(tmp_path / "walk.npz", fs=100, accel=ACC, gyro=GYRO, about={"who": "anna"})
    with pytest.warns(SurefootWarning, match='"about" is not a plain array'):
        assert_is_the_walk(read_recording(tmp_path, units={"acc": "m/s2", "gyro": "dps"}))


@pytest.mark.parametrize(
    ("start", "name"),
    [(b'{"Meas":[', "JSON"), (b"MD\xfc\x03", "Axivity"), (b"#ROSBAG V2.0\n", "ROS bag"), (b"TDSm", ".tdms")],
)
def test_a_format_that_is_not_read_is_named(refusal, start, name):
    assert name in refusal(start + b"1," * 100_000)


@pytest.mark.parametrize(
    ("limit", "said"), [("MAX_ARRAY_BYTES", "unpacks to"), ("MAX_ARRAY_ROWS", "more rows")]
)
@pytest.mark.parametrize("name", ["big.mat", "big.npz"])
def test_arrays_past_a_limit_are_refused(tmp_path, monkeypatch, limit, said, name):
    monkeypatch.setattr(limits, limit, 50_000)
    zeros = np.zeros(60_000, np.uint8)
    savemat(tmp_path / "big.mat", {"trial": {"strain": zeros}}, do_compression=True)
    np.savez_compressed(tmp_path / "big.npz", strain=zeros)
    with pytest.raises(SurefootError, match=said):
        read_recording(tmp_path / name, rate_hz=100)


def test_a_zip_file_of_too_many_members_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "many.zip", "w") as archive:
        for number in range(limits.MAX_ZIP_MEMBERS + 1):
            archive.writestr(f"{number}.csv", "")
    with pytest.raises(SurefootError, match="limit of 2000 members"):
        read_recording(tmp_path / "many.zip")


def test_a_row_far_down_a_sheet_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_SHEET_ROWS", 5000)
    workbook = openpyxl.Workbook()
    workbook.active.append(["time_s", "strain"])
    workbook.active["A9000"] = 1
    workbook.save(tmp_path / "far.xlsx")
    with pytest.raises(SurefootError, match="a row past"):
        read_recording(tmp_path / "far.xlsx")


def test_a_files_name_cannot_steer_the_terminal(tmp_path, cli):
    path = save(tmp_path / "e\x1b[31m\a.csv", HEADER, rows(TIME_S, ACC, GYRO))
    shown = cli("replay", path).out
    assert "e?[31m?.csv" in shown and not re.search("[\x1b\a]", shown)
