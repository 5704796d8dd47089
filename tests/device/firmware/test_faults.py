"""Each fault is named and counted, spoils the strides it touches, and is got over without help."""

from dataclasses import replace

import numpy as np
import pytest

from surefoot._sample import IMU_CHANNELS
from surefoot_host._firmware.decoder import request
from surefoot_host._simulation.twin import LiveTwin
from surefoot_host._simulation.wearer import Leg, simulate_walk
from tools.simulation import soak
from twins import STRAIN, listen, slope_profile, walk, wiring

START_S = 4.3
STRAIN_ON = {
    "hx711": wiring(),
    "nau7802": wiring(channels={"strain": {"chip": "nau7802"}}),
    "adc": wiring(channels={"strain": {"chip": "adc", "pin": 26}}),
}


def assert_recovers(heard, length_s):
    end_s = START_S + length_s
    touched = [row for row in heard.strides if row["start_s"] < end_s and row["end_s"] > START_S + 0.06]
    after = [row for row in heard.strides if row["start_s"] >= end_s]
    assert any(row["slope_trusted"] for row in heard.strides if row["end_s"] < START_S)
    assert not any(row["slope_trusted"] for row in touched)
    first = next(row for row in after if row["slope_trusted"])
    assert first["end_s"] < end_s + 3 * first["duration_s"]
    assert all(abs(row["slope_deg"] - 3) < 3.5 for row in after if row["slope_trusted"])


@pytest.mark.parametrize(
    ("chip", "kind", "length_s", "name"),
    [
        ("hx711", "hx711-unplugged", 1, "hx711-unplugged"),
        ("hx711", "hx711-unplugged", 6, "hx711-unplugged"),
        ("hx711", "hx711-low", 0.4, "hx711-unplugged"),
        ("hx711", "hx711-floating", 3, "hx711-unplugged"),
        ("hx711", "hx711-glitch", 0, "hx711-glitch"),
        ("hx711", "hx711-slow", 3, "hx711-slow"),
        ("hx711", "bridge-railed", 0.1, "bridge-railed"),
        ("hx711", "bridge-railed", 2, "bridge-railed"),
        ("hx711", "bridge-railed", 6, "bridge-railed"),
        ("hx711", "stall", 0.2, "stall"),
        ("hx711", "stall", 0.4, "stall"),
        ("nau7802", "bridge-railed", 1, "bridge-railed"),
        ("nau7802", "i2c-error", 1, "i2c-error"),
        ("nau7802", "nau7802-reset", 0, "nau7802-reset"),
        ("adc", "bridge-railed", 1, "bridge-railed"),
    ],
)
def test_strain_faults(chip, kind, length_s, name):
    faults = [f"{kind}@{START_S}+{length_s}"]
    heard = listen(LiveTwin(walk(10 + length_s), slope_profile(), wiring=STRAIN_ON[chip], faults=faults))
    assert heard.counts == {name: 1}
    assert START_S - 0.02 < heard.faults[0].time_s < START_S + 0.7  # it bears the last sample's time
    assert_recovers(heard, length_s)


@pytest.mark.parametrize("kind", ["hx711-low", "hx711-floating", "hx711-glitch"])
def test_a_bad_line_gives_no_readings_that_could_pass_for_swing_or_load(kind):
    recording = walk(8)
    heard = listen(LiveTwin(recording, faults=[f"{kind}@1+6"]))
    time_s, counts = heard.channel("strain")
    lowest, highest = recording.columns["strain"].min(), recording.columns["strain"].max()
    assert lowest - 4096 < counts.min() < 0 < counts.max() < highest + 4096
    assert kind == "hx711-glitch" or not any((time_s > 1.02) & (time_s < 7))


@pytest.mark.parametrize(
    ("model", "kind", "length_s"),
    [
        *[(model, "imu-reset", 0) for model in ("mpu6050", "mpu9250", "icm42688", "lsm6dsox")],
        ("mpu6050", "imu-clipping", 0.5),
        ("mpu6050", "imu-frozen", 1),
        ("mpu6050", "imu-axis-stuck", 1),
    ],
)
def test_imu_faults(model, kind, length_s):
    recording, faults = walk(10, IMU_CHANNELS), [f"{kind}@{START_S}+{length_s}"]
    heard = listen(LiveTwin(recording, slope_profile(IMU_CHANNELS), faults=faults, imu=model))
    assert heard.counts == {kind: 1}
    assert_recovers(heard, length_s)
    time_s, rate_dps = heard.channel("gyro_z_dps")  # at the default range, it would read eight times too much
    assert rate_dps[time_s > 6].max() == pytest.approx(recording.columns["gyro_z_dps"][600:].max(), rel=0.02)


@pytest.mark.parametrize("model", ["mpu6050", "lsm6ds3"])
@pytest.mark.parametrize("length_s", [0, 0.05, 3])
@pytest.mark.parametrize("kind", ["i2c-error", "i2c-stuck"])
def test_i2c_faults(kind, length_s, model):
    recording, faults = walk(10 + length_s, IMU_CHANNELS), [f"{kind}@{START_S}+{length_s}"]
    heard = listen(LiveTwin(recording, slope_profile(IMU_CHANNELS), faults=faults, imu=model))
    assert heard.counts == {kind: 1}
    assert_recovers(heard, length_s + 0.01)


def test_a_dead_imu_does_not_spoil_the_slope_from_strain():
    heard = listen(LiveTwin(walk(10, STRAIN + IMU_CHANNELS), slope_profile(), faults=["i2c-error@3+6"]))
    assert sum(row["slope_trusted"] for row in heard.strides if 3 < row["start_s"] < 8) >= 3


@pytest.mark.parametrize("kind", ["imu-gyro-scale", "imu-gyro-offset"])
def test_a_wrong_gyro_is_named(kind):
    full = simulate_walk([Leg(4, speed_mps=0), Leg(14, slope_deg=3)], seed=9)
    recording = replace(full, columns={name: full.columns[name] for name in IMU_CHANNELS})
    heard = listen(LiveTwin(recording, faults=[f"{kind}@{0 if 'scale' in kind else 4}+20"]), "events status")
    assert kind in heard.counts
    named_s = next(fault.time_s for fault in heard.faults if fault.name == kind)
    assert not any(row["slope_trusted"] for row in heard.strides if named_s < row["end_s"] < named_s + 2)


def test_a_recording_that_is_frozen_is_frozen_on_the_chip_too():
    recording = walk(6, IMU_CHANNELS)
    for column in recording.columns.values():
        column[300:] = column[300]
    assert "imu-frozen" in listen(LiveTwin(recording), "status").counts


@pytest.mark.parametrize("platform", ["rp2", "esp32"])
def test_an_unread_port_costs_no_reading(platform):
    def come_back(board):
        board.advance(13)
        board.write(request("send", "events status"))

    board = LiveTwin(walk(17), slope_profile(), faults=[f"usb-blocked@{START_S}+8"], platform=platform)
    heard = listen(board, meanwhile=come_back)
    assert heard.counts == {"usb-blocked": 1} and heard.decoder.lost
    assert board.loop.sensors[0].missed() == 0
    assert heard.strides[-1]["slope_trusted"] and heard.strides[-1]["end_s"] > 15


def test_a_port_that_is_read_again_while_a_write_waits_needs_no_new_request():
    heard = listen(LiveTwin(walk(8), slope_profile(), faults=[f"usb-blocked@{START_S}+0.5"]))
    assert not heard.counts and heard.readings[-1].time_s > 7.8


@pytest.mark.parametrize("start_s", [4.3, 4.304, 4.357])
def test_a_pulled_cable_costs_lines_and_no_time(start_s):
    listen(plugged := LiveTwin(walk(2), slope_profile()), "")
    unfed_us = plugged.pico.longest_unfed_us
    board = LiveTwin(walk(11), slope_profile(), faults=[f"usb-suspended@{start_s}+4"])
    heard = listen(board)
    assert heard.counts == {"usb-suspended": 1} and heard.decoder.lost
    assert board.pico.longest_unfed_us == unfed_us and heard.strides[-1]["end_s"] > 9


@pytest.mark.parametrize("channels", [STRAIN, IMU_CHANNELS])
def test_halts_of_90_ms_cost_no_reading_and_no_stride(channels):
    def trusted(*faults):
        board = LiveTwin(walk(20, STRAIN + IMU_CHANNELS), slope_profile(channels), faults=faults)
        heard = listen(board, "events status")
        assert not any(sensor.missed() for sensor in board.loop.sensors)
        return heard.counts, [row["slope_deg"] for row in heard.strides if row["slope_trusted"]]

    (_, calm), (counts, halted) = trusted(), trusted("halts@0.5+19")
    assert counts == {"stall": 24} and len(calm) > 12
    assert halted == pytest.approx(calm, abs=0.3)


@pytest.mark.parametrize(
    ("model", "length_s"),
    [
        ("mpu6050", 0.9),
        ("mpu6500", 0.6),
        ("icm20602", 0.9),
        ("icm42688", 1.5),
        ("lsm6ds3tr-c", 4),
        ("lsm6dsox", 1),
    ],
)
def test_a_fifo_that_overflows_gives_no_misframed_readings(model, length_s):
    recording = walk(10 + length_s, IMU_CHANNELS)
    board = LiveTwin(
        recording, slope_profile(IMU_CHANNELS), faults=[f"stall@{START_S}+{length_s}"], imu=model
    )
    heard = listen(board)
    assert heard.counts == {"stall": 1, "imu-overflow": 1}
    assert_recovers(heard, length_s)
    time_s, rate_dps = heard.channel("gyro_z_dps")
    assert rate_dps == pytest.approx(
        np.interp(time_s, recording.time_s, recording.columns["gyro_z_dps"]), abs=40
    )


@pytest.mark.parametrize(
    ("kind", "length_s"), [("disconnected", 0), ("disconnected", 3), ("out-of-range", 4.2)]
)
def test_a_lost_radio_link_costs_lines_and_never_a_reading(kind, length_s):
    over_usb = listen(LiveTwin(walk(13), slope_profile()), "events status")
    board = LiveTwin(walk(13), slope_profile(), faults=[f"ble-{kind}@{START_S}+{length_s}"])
    heard = listen(board, "events status")
    assert heard.counts == {"ble-disconnected": 1} and heard.decoder.lost
    late = [row for row in heard.strides if row["end_s"] > 9]
    # Each line's times count back from when it was sent, so their last bits differ.
    assert len(late) >= 3 and all(pytest.approx(row, abs=1e-9) in over_usb.strides for row in late)


def test_a_short_soak():
    outcome = soak.soak(300, seed=1)
    assert len(outcome.injected) >= 10 and len(outcome.strides) > 150
    assert not outcome.problems("strain")
    dead = next(
        fault for fault in outcome.injected if fault.kind in soak.KILLERS["strain"] and fault.length_s
    )
    bounds = {"start_s": dead.start_s - 1, "end_s": dead.start_s + 1}
    outcome.strides.append({"slope_trusted": True, "slope_deg": 20, **bounds})
    assert len(outcome.problems("strain")) == 2  # the soak would notice
