"""Users' programs, on the twin and on the emulated Pico."""

import re
import warnings
from pathlib import Path

import numpy as np
import pytest

from surefoot._sample import IMU_CHANNELS
from surefoot_host import SurefootError, read_recording, replay, twin
from surefoot_host._simulation.twin import LiveTwin
from tools.firmware.evaluate_triggers import delays_ms, firings, program_in
from twins import listen, walk, wiring

ROOT = Path(__file__).parents[3]
EXAMPLES = ROOT / "examples"
WALK = walk(9, IMU_CHANNELS)
START = "import time\nfrom machine import *\nfrom surefoot_device import Leg\n"
OWN_IMU = """
import struct
class Mpu:
    bus = I2C(0, sda=Pin(4), scl=Pin(5))
    def read(self, register, scale):
        return [count * scale for count in struct.unpack(">3h", self.bus.readfrom_mem(0x68, register, 6))]
    acceleration = property(lambda self: self.read(0x3B, 9.80665 / 4096))
    gyro = property(lambda self: self.read(0x43, 0.0010653))
for register, value in (0x6B, 1), (0x1A, 3), (0x19, 4), (0x1B, 0x18), (0x1C, 0x10):
    Mpu.bus.writeto_mem(0x68, register, bytes([value]))
"""


@pytest.fixture
def write(tmp_path):
    def written(text):
        (tmp_path / "mine.py").write_text(START + text)
        return tmp_path / "mine.py"

    return written


def changes(program, recording=WALK, **options):
    rows = list(twin(recording, program=program, per="pin", **options))
    return np.array([row["time_s"] for row in rows]), [row["value"] for row in rows]


def known_s(event, recording=WALK):
    return np.array(
        [row["known_s"] for row in replay(recording, per="event", live=True) if row["event"] == event]
    )


def gait_pct_at(times_s):
    rows = [row for row in replay(WALK, per="sample", live=True) if row["gait_pct"] is not None]
    return np.interp(times_s, [row["time_s"] for row in rows], [row["gait_pct"] for row in rows])


def check_cue(time_s, values, within_pct, within_s):
    assert values[:10] == [1, 0] * 5
    assert gait_pct_at(time_s[::2]) == pytest.approx(80, abs=within_pct)
    assert np.abs(time_s[1::2, None] - known_s("heel_strike")).min(axis=1).max() < within_s


def test_the_cue_sounds_from_its_point_to_the_heel_strike_and_prints_stay_out_of_the_results(capsys):
    check_cue(*changes(EXAMPLES / "cue.py"), 2, 0.04)
    out, err = capsys.readouterr()
    assert not out and [float(slope) for slope in re.findall("> (.*)", err)][-3:] == pytest.approx(
        [3] * 3, abs=2
    )


def test_the_readmes_example_runs(tmp_path):
    (tmp_path / "cue.py").write_text(re.search("```py\n(.*?)```", (ROOT / "README.md").read_text(), re.S)[1])
    check_cue(*changes(tmp_path / "cue.py"), 2, 0.04)


def test_the_cue_runs_on_both_runtimes(either_firmware):
    name = "cue_circuitpython.py" if "circuitpython" in either_firmware.name else "cue.py"
    with warnings.catch_warnings(action="error"):
        check_cue(*changes(EXAMPLES / name, firmware=either_firmware), 6, 0.07 if name == "cue.py" else 0.1)


def test_a_trigger_comes_within_10_ms_on_a_pico(pico_firmware, tmp_path):
    delays, _ = delays_ms(pico_firmware, program_in(tmp_path), 9)
    assert len(delays) > 35 and 0 < delays.min() < delays.max() < 10


def test_the_dropped_foot_is_held_through_swing_and_landing_and_then_let_go():
    time_s, values = changes(EXAMPLES / "drop_foot.py")

    def lift(at_s):
        return {values[index - 1] for index in np.searchsorted(time_s, at_s)}

    strikes_s = known_s("heel_strike")[1:-1]
    assert len(strikes_s) > 4
    assert lift(known_s("midswing")[1:]) == lift(strikes_s + 0.06) == {1} and lift(strikes_s + 0.32) == {0}


def test_the_torque_peaks_before_toe_off_and_is_stronger_uphill():
    peaks_nm = []
    for recording in (walk(9, IMU_CHANNELS, slope_deg=-6), WALK):
        time_s, lines = changes(EXAMPLES / "torque.py", recording)
        torque_nm = np.array([float(line[1:]) for line in lines])
        peaks_nm.append(torque_nm[time_s > 5].max())
    assert peaks_nm == pytest.approx([7, 11.5], abs=1)
    assert gait_pct_at(time_s[torque_nm > 10]) == pytest.approx(49, abs=5)
    assert np.median(np.diff(time_s)) == pytest.approx(0.02, abs=0.001)


def test_after_a_stroke_a_trigger_fires_in_nearly_every_stride_and_never_twice(data, tmp_path):
    recording = read_recording(data / "stroke_treadmill_shank/P09/left.csv.gz")
    for counts in firings(recording.between(0, 60), program_in(tmp_path)).values():
        assert len(counts) > 40 and np.mean(counts) >= 0.95 and counts.max() == 1


def test_a_leg_that_sweeps_only_16_deg_gets_its_cue_too(data, tmp_path):
    recording = read_recording(data / "stroke_treadmill_shank/P03/right.csv.gz")
    counts = firings(recording, program_in(tmp_path))[80]
    assert len(counts) > 100 and np.mean(counts) >= 0.95 and counts.max() == 1


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("fault", ["i2c-error", "imu-frozen"])
def test_a_sensor_that_fails_with_the_buzzer_on_stops_it_and_the_triggers(fault):
    on_s = changes(EXAMPLES / "cue.py")[0][2]
    time_s, values = changes(EXAMPLES / "cue.py", faults=[f"{fault}@{on_s + 0.02}+9"])
    assert values == [1, 0, 1, 0] and time_s[-1] < on_s + 0.5


def test_a_handler_that_raises_or_dawdles_is_named_with_its_line_and_costs_no_reading(write):
    program = write(
        "leg, pin = Leg(), Pin(15, Pin.OUT)\n"
        "leg.at(30, lambda event: time.sleep_ms(200))\n"
        "leg.at(70, lambda event: pin.on() or 1 / 0)\n"
        "leg.on('stop', lambda event: pin.off())\n"
        "leg.run()"
    )
    board = LiveTwin(WALK, program=program)
    heard = listen(board)
    details = {fault.name: fault.detail for fault in heard.faults}
    assert details.keys() == {"handler-slow", "handler-error"}
    assert re.match(r"at 30 took 200 ms, .*mine.py\", line 5,", details["handler-slow"])
    assert re.match(r"at 70: ZeroDivisionError.*mine.py\", line 6,", details["handler-error"])
    assert np.diff(heard.channel("gyro_z_dps")[0]).max() < 0.015
    assert heard.strides[-1]["slope_trusted"] and board.pins.level(15) == 0


@pytest.mark.parametrize("loop", ["leg.run()", "while True: leg.step()", "asyncio.run(leg.run_async())"])
def test_ctrl_c_calls_the_stop_handler_and_stops_the_watchdog(write, loop):
    text = "import asyncio\nleg, pin = Leg(), Pin(15, Pin.OUT, value=1)\n"
    board = LiveTwin(
        WALK, program=write(f"{text}leg.on('stop', lambda event: pin(event.name != 'end'))\n{loop}")
    )
    board.advance(1)
    assert board.pins.level(15) == 1 and board.pico.watchdog_running
    board.close()
    assert board.pins.level(15) == 0 and not board.pico.watchdog_running


def test_a_program_may_bring_its_imu_and_a_channel(write):
    program = write(OWN_IMU + "Leg(Mpu(), {'emg': lambda: time.ticks_ms() / 1000}).run()")
    heard = listen(LiveTwin(WALK, program=program))
    assert heard.hello[0]["sensors"] == {"emg": "program", "imu": "program"} and not heard.faults
    assert [row["slope_deg"] for row in heard.strides[-4:]] == pytest.approx([3] * 4, abs=1.5)
    time_s, emg = heard.channel("emg")
    assert len(emg) > 800 and np.ptp(emg - time_s) < 0.02


def test_its_own_imu_and_its_mistakes_on_a_pico(write, pico_firmware):
    program = write(
        OWN_IMU + "leg = Leg(Mpu(), {'emg': float})\nleg.at(50, lambda event: leg.speed)\nleg.run()"
    )
    with pytest.warns(match=r'handler-error .*no speed.*"program.py", line 15'):
        rows = list(twin(WALK, program=program, firmware=pico_firmware))
    assert "gap" not in [row["reason"] for row in rows]  # it has no queue, so no tick may be long late
    assert [row["slope_deg"] for row in rows[-4:]] == pytest.approx([3] * 4, abs=1.5)


def test_the_programs_sensors_may_fail(write):
    heard = listen(LiveTwin(walk(1, IMU_CHANNELS), program=write("Leg(object(), {'emg': str}).run()")))
    assert heard.counts == {"imu-error": 1, "handler-error": 1}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("leg = Leg(", "line 4"),
        ("Leg()", "did not start"),
        ("Leg().on('heelstrike', print)", "the names are toe_off"),
        ("Leg().at(100, print)", "from 0 to under 100"),
        ("Leg().at(80, print())", "give a function"),
        ("Leg(channels={'strain': float})", "a name of its own"),
        ("while True: time.sleep(1)", "not started its Leg"),
        ("Leg().step()\ntime.sleep(9)", "watchdog"),
        ("Leg().step()\n1 / 0", r"(?s)line 5.*ZeroDivisionError"),
        ("Leg().step()", "has ended"),
    ],
)
def test_a_wrong_program_is_told_why(write, text, said):
    with pytest.raises(SurefootError, match=said):
        list(twin(WALK, program=write(text), wiring=wiring()))
