"""The drivers and the loop's timing, against chips that answer from the registers actually written."""

from pathlib import Path

import numpy as np
import pytest

from surefoot._sample import IMU_CHANNELS
from surefoot_device._wiring import parse_wiring
from surefoot_host._simulation.chips.hx711 import Hx711Chip
from surefoot_host._simulation.chips.imus import IMU_MODELS
from surefoot_host._simulation.faults import Schedule
from surefoot_host._simulation.twin import LiveTwin
from twins import listen, signals, walk, wiring

FIXTURE = Path(__file__).parents[2] / "fixtures" / "wiring-v1.json"
FAMILIES = ("mpu6050", "mpu6886", "icm42688", "lsm6ds3tr-c", "lsm6dsox")


@pytest.mark.parametrize(
    ("model", "range_g", "range_dps"),
    [(model, 8, 1000) for model in IMU_MODELS]
    + [(model, *ranges) for model in FAMILIES for ranges in [(2, 250), (4, 500), (16, 2000)]],
)
def test_a_quarter_turn_integrates_to_90_degrees(model, range_g, range_dps):
    turn = signals(1.1, gyro_z_dps=lambda t: 180 * np.sin(np.pi * np.clip(t - 0.05, 0, 1)) ** 2)
    wires = wiring(channels={}, imu={"acc_range_g": range_g, "gyro_range_dps": range_dps})
    heard = listen(LiveTwin(turn, wiring=wires, imu=model))
    time_s, rate_dps = heard.channel("gyro_z_dps")
    assert np.trapezoid(rate_dps, time_s) == pytest.approx(90, abs=0.3)
    assert heard.channel("acc_y_mps2")[1] == pytest.approx(9.81, abs=0.012)
    assert heard.hello[0]["sensors"]["imu"] == model
    assert not heard.faults


def test_the_stored_wiring_gives_every_chip_in_its_own_units():
    truth = {
        "strain": lambda t: -300_000 + 200_000 * t,
        "heel_n": lambda t: 100 * t,
        "toe_n": lambda t: 500 - 200 * t,
        "knee_deg": lambda t: 20 * t,
        "gyro_x_dps": lambda t: -30 * t,
    }
    heard = listen(LiveTwin(signals(3, **truth), wiring=parse_wiring(FIXTURE.read_text())))
    for name, tolerance, count in [
        ("strain", 200, 155),
        ("heel_n", 0.1, 155),
        ("toe_n", 0.2, 155),
        ("knee_deg", 0.2, 195),
        ("gyro_x_dps", 0.15, 195),
    ]:
        time_s, values = heard.channel(name)
        late = (time_s > 1) & (time_s < 2.99)
        assert late.sum() >= count
        assert values[late] == pytest.approx(truth[name](time_s[late]), abs=tolerance)
    assert not heard.faults


@pytest.mark.parametrize("error", [-0.1, 0, 0.1])
@pytest.mark.parametrize("work_us", [0, 3500])
def test_stamps_follow_the_chips_own_clocks_though_the_loop_is_busy(error, work_us):
    """Each chip measures a ramp, so its value says when it was taken."""
    board = LiveTwin(signals(7, strain=lambda t: 1e6 * t, acc_x_mps2=lambda t: 20 * t))
    (hx711,), (imu,) = board.pico.rig.hx711s.values(), board.pico.rig.bus.chips.values()
    hx711._period_us, imu.clock_error = round(12_500 * (1 + error)), -error / 4
    step = board.loop.tick._step

    def slow_step(parts, shared, taken):
        board.pico.clock.sleep_us(work_us if taken & board.loop.sensors[-1].bit else work_us // 4)
        step(parts, shared, taken)

    board.loop.tick._step = slow_step
    heard = listen(board)
    for name, per_s in (("strain", 1e6), ("acc_x_mps2", 20)):
        time_s, values = heard.channel(name)[:, 320:-3]  # a clock this far off takes 3 s to learn
        assert np.abs(time_s - values / per_s).max() < 0.002
    assert hx711.words_missed == imu.readings_missed == sum(one.missed() for one in board.loop.sensors) == 0
    assert set(heard.counts) <= {"imu-mounting"}  # no leg moves so


def test_the_default_wiring_needs_no_imu():
    board = LiveTwin(signals(3, strain=lambda t: 1e5 * t), wiring="pico")
    heard = listen(board)
    assert board.loop.telemetry.about["sensors"] == {"strain": "hx711", "imu": None}
    assert not heard.faults and not any(reading.faults for reading in heard.readings)


def test_the_default_wiring_needs_no_hx711_and_an_imu_alone_gives_slopes():
    board = LiveTwin(walk(10, IMU_CHANNELS), wiring="pico")
    heard = listen(board)
    assert board.loop.telemetry.about["sensors"] == {"strain": None, "imu": "mpu6050"}
    assert not heard.faults and not any(reading.faults for reading in heard.readings)
    slopes_deg = [row["slope_deg"] for row in heard.strides if row["slope_trusted"]]
    assert len(slopes_deg) >= 4 and np.mean(slopes_deg) == pytest.approx(3, abs=1)


@pytest.mark.parametrize("model", ["mpu6050", "mpu6500", "icm20689"])
def test_the_accelerometers_filter_is_set_wherever_the_chip_keeps_it(model):
    board = LiveTwin(signals(0.2, gyro_z_dps=np.sin), imu=model)
    board.advance(0.3)
    assert [chip.acc_filter for chip in board.pico.rig.bus.chips.values()] == [3]


def test_an_unknown_imu_is_named_with_its_value_and_address():
    board = LiveTwin(signals(2, gyro_z_dps=np.sin), wiring="pico", faults=["imu-reset@0.5"])
    board.pico.rig.bus.chips[0x68]._identity = 0x75
    assert [(each.name, each.detail) for each in listen(board).faults][-1:] == [
        ("imu-unknown", "imu at address 0x68 has WHO_AM_I 0x75")
    ]


def test_an_imu_that_the_wiring_requires_is_missed():
    heard = listen(LiveTwin(signals(3, strain=lambda t: 1e5 * t), wiring=wiring(imu={})))
    assert heard.counts == {"imu-missing": 1}


def test_an_imu_plugged_in_after_boot_is_found():
    board = LiveTwin(signals(3, strain=np.sin, gyro_z_dps=np.sin), wiring="pico", faults=["imu-reset@-1+2"])
    heard = listen(board)
    assert 1 < heard.channel("gyro_z_dps")[0][0] < 1.8
    assert board.loop.telemetry.about["sensors"]["imu"] == "mpu6050" and not heard.faults


class TestTheSimulatedHx711:
    """It must punish what a real one would, or the drivers' tests prove nothing."""

    def setup_method(self):
        self.now_us = 0
        self.chip = Hx711Chip(lambda: self.now_us, Schedule([], 0), lambda at_us: 0x024680)

    def word(self, pulses=25, stretched=None):
        while self.chip.data():
            self.now_us += 100
        word = 0
        for pulse in range(pulses):
            self.chip.set_clock(1)
            self.now_us += 70 if pulse == stretched else 1
            self.chip.set_clock(0)
            word = word << 1 | self.chip.data()
        return word >> (pulses - 24)

    def test_extra_pulses_change_the_next_gain(self):
        assert [self.word(27), self.word(26), self.word(), self.word()] == [0x024680, 0x012340, 0, 0x024680]

    def test_a_long_pulse_resets_it(self):
        assert self.word(stretched=8) == 0x02FFFF
        reset_us = self.now_us
        assert self.word() == 0x024680 and self.now_us - reset_us > 49_000
        assert self.chip.longest_pulse_us == 70
