"""Several sensors or tables in one file, packet counters, and what stands above the header."""

import numpy as np
import pytest

from surefoot_host._recordings.reading.files import text
from surefoot_host._recordings.reading.tables import preamble
from tool_files import ACC, COUNT, GYRO, STRAIN, TIME_S, assert_is_the_walk, axes, rows, save

PLAIN = axes("Acc{X} (m/s2)", "Gyro{X} (dps)")
OTHER = (ACC[::-1], GYRO[::-1])


@pytest.mark.parametrize(
    ("acc", "gyro"),
    [
        ("accelerometer_right_shin_{x}", "gyroscope_right_shin_{x}"),
        ("Right_Shank_A{x}", "Right_Shank_G{x}"),
        ("RShankAcc{X}", "RShankGyr{X}"),
        ("Sensor 1.ACC{X}1", "Sensor 1.GYRO{X}1"),
        ("imu2_acc_{x}_m_s2", "imu2_gyro_{x}_deg_s"),
        ("tibia.acceleration.{x} [m/s^2]", "tibia.angular_velocity.{x} [deg/s]"),
    ],
)
def test_an_imu_with_a_name_of_its_own(read, acc, gyro):
    assert_is_the_walk(read([f"time_s,{axes(acc, gyro)}", *rows(TIME_S, ACC, GYRO)])[0])


def named(*sensors):
    return ",".join(axes(f"{sensor}_acc_{{x}}", f"{sensor}_gyro_{{x}}") for sensor in sensors)


def test_the_only_shank_is_picked(read):
    assert_is_the_walk(read([f"t,{named('r_thigh', 'r_shank')}", *rows(TIME_S, *OTHER, ACC, GYRO)])[0])


def test_one_message_lists_the_sensors_and_one_option_picks(read, refusal):
    header = f"t,{named('left_thigh', 'right_shank', 'left_shank')},right_heel,left_heel"
    lines = [header, *rows(TIME_S, *OTHER, *OTHER, ACC, GYRO, "1", "2")]
    assert refusal(lines).endswith("--sensor right_shank, --sensor left_shank, --sensor left_thigh.")
    assert "--sensor left_shank" in refusal(lines, sensor="foot")
    for sensor in ("left", "Left Shank"):
        recording, _ = read(lines, sensor=sensor)
        assert_is_the_walk(recording)
        assert recording.columns["heel_n"][0] == 2


@pytest.mark.parametrize(
    ("legs", "flags"),
    [
        (("left_shank", "right_shank"), []),
        (("l_ankle", "r_ankle"), []),
        (("l_foot", "r_foot"), ["--sensor", "left", "--sensor", "right"]),
    ],
)
def test_a_file_with_both_legs_gives_both(tmp_path, cli, legs, flags):
    header = f"time_s,{named('waist', *legs)}"
    path = save(tmp_path / "walk.csv", header, rows(TIME_S, *OTHER, ACC, GYRO, ACC[::-1], GYRO))
    files = [line.split(",")[0] for line in cli("replay", path, "--per", "sample", *flags).out.splitlines()]
    assert files[1:] == [f"{path} ({leg})" for leg in legs for _ in TIME_S]
    refused = cli("fit", path, "-o", tmp_path / "profile.json", *flags)
    assert refused.code and "--sensor" in refused.err


def test_an_imu_that_is_worn_elsewhere_is_not_taken_for_the_shanks(read, refusal):
    assert "--sensor thigh" in refusal([f"t,{named('thigh')}", *rows(TIME_S, ACC, GYRO)])
    recording, warned = read([f"time_s,strain,{named('thigh')}", *rows(TIME_S, STRAIN, ACC, GYRO)])
    assert list(recording.columns) == ["strain"] and "--sensor thigh" in warned


@pytest.mark.parametrize(
    ("above", "sensor"),
    [(["Right, , , , , , ,Left, , , , , , "], "left"), (["a," * 7 + "b," * 7], "b"), ([], "2")],
)
def test_sensors_side_by_side_each_keep_their_own_clock(read, refusal, above, sensor):
    lines = [*above, f"Time,{PLAIN},Time,{PLAIN}", *rows(2 * TIME_S, *OTHER, TIME_S + 9, ACC, GYRO)]
    assert f"--sensor {sensor}." in refusal(lines)
    assert_is_the_walk(read(lines, sensor=sensor)[0])


def test_acceleration_without_gravity_is_no_channel(read):
    recording, warned = read([f"time_s,{axes('FreeAcc_{X}', 'imu1_gyro_{x}_dps')}", *rows(TIME_S, ACC, GYRO)])
    assert not recording.has("acc_x_mps2") and "cannot be used without" in warned


FIRST = ["time_s,strain,volts", *rows(TIME_S, STRAIN, "3.3")]


@pytest.mark.parametrize(
    "second",
    [
        ["", "Markers", "100", "frame,x,y", *rows(COUNT, "5", "6")],
        ["time_s,temperature,humidity", *rows(TIME_S + 8, "21", "60")],
        ["", "Summary", "stride,length,height,width", *rows(COUNT[:9], "1.4", "0.1", "0.2")],
    ],
)
@pytest.mark.parametrize("block_bytes", [3000, 1_000_000])
def test_a_second_table_is_not_more_rows_of_the_first(read, monkeypatch, second, block_bytes):
    monkeypatch.setattr(text, "BLOCK_BYTES", block_bytes)
    recording, warned = read([*FIRST, *second])
    assert recording.columns["strain"] == pytest.approx(STRAIN)
    assert warned.endswith(f"another table begins after line {len(FIRST)}, and was not read.")


def test_a_first_table_without_sensors_is_passed_over(read):
    recording, warned = read(["frame,x,y,z", *rows(COUNT, ACC), "", *FIRST])
    assert recording.columns["strain"] == pytest.approx(STRAIN) and "table 2 was read" in warned


@pytest.mark.parametrize("message", ["Battery low, still going, fine", "EVENT,heel,left", "nan,nan,nan"])
def test_a_message_between_rows_begins_no_table(read, message):
    recording, _ = read([*FIRST[:400], message, *FIRST[400:]])
    assert recording.columns["strain"] == pytest.approx(STRAIN)


@pytest.mark.parametrize("period", [2**8, 2**16])
def test_lost_packets_are_gaps(read, period):
    kept = np.random.default_rng(0).random(len(COUNT)) > 0.03
    kept[[0, -1]], kept[300:320] = True, False
    table = rows((COUNT[kept] - 500) % period, ACC[kept], GYRO[kept])
    recording, warned = read([f"Packet,{PLAIN}", *table], rate_hz=100)
    assert_is_the_walk(recording, kept)
    assert "gaps in time" in warned


def test_packets_lost_like_clockwork_are_lost_all_the_same(read):
    kept = COUNT % 10 != 5
    assert_is_the_walk(
        read([f"seq,{PLAIN}", *rows(COUNT[kept], ACC[kept], GYRO[kept])], rate_hz=100)[0], kept
    )


@pytest.mark.parametrize("lost", [0.25, 0.8])
def test_packets_that_a_radio_loses_are_gaps_though_the_signals_run_on(read, lost):
    kept = (np.random.default_rng(0).random(len(COUNT)) > lost) | (COUNT == 0)
    table = rows(COUNT[kept], ACC[: kept.sum()], GYRO[: kept.sum()])
    assert read([f"PacketCounter,{PLAIN}", *table], rate_hz=100)[0].time_s == pytest.approx(TIME_S[kept])


@pytest.mark.parametrize(
    "counts", [COUNT // 4, COUNT % 100, 5 * COUNT, COUNT + 9000 * (COUNT == 77), COUNT * (COUNT != 77)]
)
def test_other_counts_make_no_gaps(read, counts):
    assert_is_the_walk(read([f"count,{PLAIN}", *rows(counts, ACC, GYRO)], rate_hz=100)[0])


def test_a_loss_that_the_time_hides_is_told(read):
    _, warned = read([f"time_s,sample,{PLAIN}", *rows(TIME_S, COUNT + 30 * (COUNT >= 400), ACC, GYRO)])
    assert "that the time does not show" in warned and "line 402" in warned


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("Acquisition frequency: 100 Hz", [100]),
        ("SamplingRate;102,4 Hz", [102.4]),
        ("Sample rate (Hz),128,,", [128]),
        ("# fs = 1.2 kHz", [1200]),
        ("Sample interval: 5 ms", [200]),
        ("Created by a logger at 30 Hz", [30]),
        *(
            (line, [])
            for line in ("Baud rate: 9600", "Filter frequency: 6 Hz", "Heart rate 80", "Rate: 1,000 Hz")
        ),
    ],
)
def test_stated_rates(line, expected):
    assert preamble.rates_hz(line) == expected


def test_a_stated_rate_is_used_aloud_and_two_are_left_to_the_user(read, refusal):
    table = [PLAIN, *rows(ACC, GYRO)]
    recording, warned = read(["Sample rate: 100 Hz", *table])
    assert_is_the_walk(recording)
    assert "100 Hz" in warned
    assert "rates of 100 and 20 Hz" in refusal(["IMU data rate: 100", "Compass data rate: 20", *table])


def test_an_imu_that_comes_out_too_slow_names_the_cure(read):
    assert "6 Hz, too slow" in read([f"time,{PLAIN}", *rows(COUNT * 1e4 / 60, ACC, GYRO)])[1]


def test_a_stated_unit_is_believed_on_a_car_ride(read):
    rng = np.random.default_rng(0)
    acc = [0, 9.8, 0] + 1.2 * rng.normal(size=ACC.shape)
    gyro = 0.5 * rng.normal(size=ACC.shape) + 6 * np.sin(TIME_S / 2)[:, None]
    recording, _ = read([f"time_s,{PLAIN}", *rows(TIME_S, acc, gyro)])
    assert recording.columns["gyro_z_dps"] == pytest.approx(gyro[:, 2])


@pytest.mark.parametrize("devices", [("d4:22:aa", "d4:22:bb"), ("1", "2")])
def test_sensors_that_take_turns_are_told_apart_by_their_column(read, refusal, devices):
    both = zip(rows(TIME_S, devices[0], *OTHER), rows(TIME_S, devices[1], ACC, GYRO), strict=True)
    lines = [f"time_s,Sensor ID,{PLAIN}", *(line for pair in both for line in pair)]
    assert "it holds 2 sensors" in refusal(lines)
    recording, warned = read(lines, sensor=devices[1])
    assert_is_the_walk(recording)
    assert not warned


def test_one_garbled_name_is_no_second_sensor(read):
    lines = [f"time_s,DeviceName,{PLAIN}", *rows(TIME_S, "WT901", ACC, GYRO)]
    lines[2] = lines[2].replace("WT901", "W?901")
    assert_is_the_walk(read(lines)[0])


def test_a_switch_called_sensor_names_no_devices(read):
    assert_is_the_walk(read([f"time_s,sensor,{PLAIN}", *rows(TIME_S, COUNT // 50 % 2, ACC, GYRO)])[0])


@pytest.mark.parametrize("names", ["heel,toe", "Heel (V),Toe (kPa)", "heel_raw,toe_mV"])
def test_heel_and_toe_may_be_in_any_unit(read, names):
    recording, warned = read([f"time_s,{names}", *rows(TIME_S, "2.5", "2.75")])
    assert (recording.columns["heel_n"][0], recording.columns["toe_n"][0], warned) == (2.5, 2.75, "")
