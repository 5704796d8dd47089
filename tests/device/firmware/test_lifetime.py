"""Booting, stopping, and staying up for a long time."""

import json
from pathlib import Path
from unittest.mock import Mock

import pytest

from surefoot._sample import IMU_CHANNELS, KNEE_ANGLE, KNEE_LOAD
from surefoot_device import _firmware, _store
from surefoot_host import SurefootError, save_profile
from surefoot_host._simulation.twin import LiveTwin
from surefoot_host._simulation.twin.virtual_pico import VirtualClock
from twins import STRAIN, listen, slope_profile, walk, wiring

BRAKE_PIN, FULL = 15, 65535
BRAKED = wiring(outputs={"brake": {"pin": BRAKE_PIN}})
FITTED = json.loads((Path(__file__).parents[2] / "fixtures" / "profile-v2.json").read_text())
KNEE = {"version": 2, "knee": {**FITTED["knee"], "source": "imu"}}
DAY_US = 86_400_000_000


def results(heard):
    return [(row["slope_deg"], row["slope_trusted"], row["duration_s"]) for row in heard.strides]


def test_the_clock_may_wrap_at_any_moment():
    recording = walk(7, STRAIN + IMU_CHANNELS)
    from_boot = results(listen(LiveTwin(recording, slope_profile())))
    assert sum(trusted for _, trusted, _ in from_boot) >= 4
    for wrap_s in (-0.15, 2.001, 3.337):
        board = LiveTwin(recording, slope_profile(), faults=[f"tick-wrap@{wrap_s}"])
        assert results(listen(board)) == from_boot
        assert board.pico.clock.ticks_us() < board.pico.clock.now_us  # it did wrap


def test_thirty_days_of_uptime_change_nothing():
    """The days pass as stalls of 5 minutes, so that the firmware's own counters live through them."""
    recording = walk(8)
    from_boot = results(listen(LiveTwin(recording, slope_profile())))
    board = LiveTwin(recording, slope_profile())
    for _ in range(30 * 288):
        board.pico.clock.uptime_us += DAY_US // 288
        board.loop.tick.run()
        board.loop.step()
    assert board.loop.telemetry.uptime.seconds in (30 * 86_400 - 1, 30 * 86_400)
    later = results(listen(board))
    assert len(later) == len(from_boot) >= 5
    assert [slope for slope, _, _ in later] == pytest.approx([slope for slope, _, _ in from_boot], abs=0.01)


def swinging():
    """A board whose knee has just been freed."""
    wires = {**BRAKED, "channels": {"knee_deg": {"chip": "adc", "pin": 26, "zero": 9000, "scale": 0.003}}}
    board = LiveTwin(walk(16, (*IMU_CHANNELS, "knee_deg")), KNEE, wiring=wires)
    assert board.pico.duties[BRAKE_PIN] == FULL
    while board.pico.duties[BRAKE_PIN] > FULL / 2:
        assert board.time_s < 9
        board.advance(0.01)
    return board


def break_half(board, half, fail=lambda *arguments: 1 / 0):
    if half == "stride":
        board.loop.pipeline._work, board.loop.pipeline._busy = fail, True
        return

    def fail_once(*arguments):
        del board.loop.tick._step
        fail()

    board.loop.tick._step = fail_once


@pytest.mark.parametrize("half", ["tick", "stride"])
def test_the_joints_are_safe_at_boot_and_when_either_half_fails(half):
    board = swinging()
    break_half(board, half)
    board.advance(0.02)
    assert board.pico.duties[BRAKE_PIN] == FULL
    heard = listen(board)
    assert heard.counts == {"software-error": 1} and "ZeroDivisionError" in heard.faults[0].detail
    assert heard.strides[-1]["slope_trusted"]


def test_while_the_strides_half_hangs_the_knee_comes_to_hold_and_the_watchdog_goes_unfed():
    board, duties = swinging(), []
    for _ in range(400):
        board.pico.clock.sleep_us(10_000)
        duties.append(board.pico.duties[BRAKE_PIN])
    assert set(duties[102:]) == {FULL} and duties[0] < FULL
    board.advance(0.1)
    assert board.pico.longest_unfed_us >= 4e6 and "stall" in board.loop.telemetry.faults


def test_when_the_ticks_stop_the_loop_brakes_and_lets_the_watchdog_bite():
    board = swinging()
    board.loop._board.stop_ticks()
    board.advance(0.12)
    assert board.pico.duties[BRAKE_PIN] == FULL and board.loop.telemetry.faults == {"stall": 1}
    board.advance(1)
    board.loop.guard.feed()
    assert board.pico.longest_unfed_us > 1e6


def test_after_a_stall_the_brake_goes_on_before_the_readings_that_waited_are_looked_at():
    board, seen = swinging(), []
    step = board.loop.tick._step

    def spy(parts, shared, taken):
        seen.append((board.pico.duties[BRAKE_PIN], board.loop._watches.faults, taken))
        step(parts, shared, taken)

    board.loop.tick._step = spy
    board.pico.clock.uptime_us += 200_000
    board.advance(0.05)
    assert seen[0] == (FULL, KNEE_ANGLE | KNEE_LOAD, 0) and {duty for duty, _, _ in seen} == {FULL}


def test_the_watchdog_rests_while_the_profile_loads_again(monkeypatch):
    board = LiveTwin(walk(3), wiring=BRAKED)
    watched = []
    monkeypatch.setattr(_store, "load_profile", lambda root: watched.append(board.pico.watchdog_running))
    break_half(board, "stride")
    board.advance(1)
    assert watched == [False]
    assert board.pico.watchdog_running


def test_with_no_memory_for_the_profile_a_second_error_stops_the_firmware(monkeypatch):
    def fail(*arguments):
        raise MemoryError

    board = LiveTwin(walk(3), wiring=BRAKED)
    monkeypatch.setattr(_store, "load_profile", fail)
    break_half(board, "stride", fail)
    board.advance(0.5)
    break_half(board, "stride", fail)
    with pytest.raises(MemoryError):
        board.advance(0.5)
    assert board.pico.duties[BRAKE_PIN] == FULL and board.loop.telemetry.faults == {"software-error": 2}


def test_a_request_that_finds_no_memory_does_not_stop_the_firmware(monkeypatch):
    board = LiveTwin(walk(3))
    monkeypatch.setattr("surefoot_device._link.batch.Batch", Mock(side_effect=MemoryError))
    assert listen(board).counts == {"software-error": 1}


@pytest.fixture
def pico(tmp_path):
    """A virtual Pico that has not been started, and whose files are in tmp_path."""
    board = LiveTwin(walk(3))
    board.close()
    board.pico._registers.clear()
    board.read()
    (tmp_path / _store.WIRING).write_text(json.dumps(BRAKED))
    return board.pico


@pytest.mark.parametrize("stop", [KeyboardInterrupt, RuntimeError])
def test_stopping_applies_the_brake_and_stops_the_watchdog(pico, tmp_path, monkeypatch, stop):
    def sleep_us(duration_us):
        VirtualClock.sleep_us(pico.clock, duration_us)
        if pico.clock.now_us > 1e6:
            assert pico.watchdog_running
            pico.duties[BRAKE_PIN] = 0
            raise stop

    monkeypatch.setattr(pico.clock, "sleep_us", sleep_us)
    if stop is KeyboardInterrupt:
        _firmware.run_on(pico.open_board(str(tmp_path)))
    else:
        with pytest.raises(stop):
            _firmware.run_on(pico.open_board(str(tmp_path)))
    assert pico.duties[BRAKE_PIN] == FULL and not pico.watchdog_running


def test_the_watchdog_is_fed_with_every_sensor_silent():
    board = LiveTwin(walk(6), faults=["hx711-unplugged@0+6"])
    listen(board)
    assert 0 < board.pico.longest_unfed_us <= 25_000


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({_store.PROFILE: '{"format": "surefoot-pro'}, "profile.json cannot be used"),
        ({_store.UNFINISHED: ""}, "did not finish"),
        ({_store.WIRING: "{"}, "wiring.json cannot be used"),
        ({_store.WIRING: "{", _store.UNFINISHED: ""}, "did not finish"),
    ],
)
def test_a_bad_install_says_why_and_does_not_run(pico, tmp_path, capsys, files, said):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    _firmware.run_on(pico.open_board(str(tmp_path)))
    assert said in capsys.readouterr().out and not pico.usb.to_host
    assert _store.WIRING in files or pico.duties[BRAKE_PIN] == FULL


def test_the_twin_runs_a_folder_as_flash_leaves_it(tmp_path):
    save_profile(slope_profile(), tmp_path / _store.PROFILE)
    assert listen(LiveTwin(walk(5), root=tmp_path)).strides[-1]["slope_trusted"]
    (tmp_path / _store.UNFINISHED).touch()
    with pytest.raises(SurefootError, match="did not finish"):
        LiveTwin(walk(5), root=tmp_path)
