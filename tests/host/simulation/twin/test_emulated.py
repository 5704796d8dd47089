"""The firmware on real MicroPython and CircuitPython on the emulated Pico."""

import json
import struct

import numpy as np
import pytest

from runtimes import REPOSITORY
from surefoot._sample import IMU_CHANNELS
from surefoot_host._firmware.decoder import request
from surefoot_host._simulation.twin.live import LEAD_IN_S
from tools.simulation.evaluate_twin import strain_beside_imu
from twins import heard_in, walk, wiring

BRAKE = 16
BRAKED_WIRING = wiring(outputs={"brake": {"pin": BRAKE}})


@pytest.mark.filterwarnings("ignore")
def test_real_recordings_come_through_gpio_and_i2c(either_firmware, data):
    from surefoot_host._simulation.twin.emulated import EmulatedTwin

    recording = strain_beside_imu(2)
    board = EmulatedTwin(either_firmware, recording, faults=["hx711-low@1.2+0.05"])
    board.write(request("send", "samples status"))
    board.advance(LEAD_IN_S + 1.6)
    board.close()
    heard = heard_in(board.read(), board.origin_s)
    for name in ("strain", "gyro_z_dps"):
        time_s, values = heard.channel(name)
        truth = recording.columns[name]
        assert len(values) > 60
        assert np.median(np.abs(values - np.interp(time_s, recording.time_s, truth))) < 0.01 * np.ptp(truth)
    assert "hx711-unplugged" in [fault.name for fault in heard.faults if 1.15 < fault.time_s < 1.3]
    (hx711,) = board.rig.hx711s.values()
    assert hx711.words_read > 60 and hx711.longest_pulse_us <= 50
    assert not board.emulator.mcu.watchdog.timer.enable  # Ctrl-C has stopped it


def test_the_plain_source_that_mip_installs_finds_slopes_on_a_pico(pico_firmware):
    from surefoot_host._simulation.twin.emulated import EmulatedTwin

    listed = json.loads((REPOSITORY / "package.json").read_text())["urls"]
    files = {f"lib/{path}": (REPOSITORY / source).read_bytes() for path, source in listed}
    files["main.py"] = (REPOSITORY / "device/main.py").read_bytes()
    board = EmulatedTwin(pico_firmware, walk(6, IMU_CHANNELS), code=lambda _: files)
    board.advance(LEAD_IN_S + 6)
    heard = heard_in(board.read(), board.origin_s)
    assert not heard.faults and any(stride["slope_trusted"] for stride in heard.strides)


def emulated_twin(firmware, **options):
    from surefoot_host._simulation.twin.emulated import EmulatedTwin

    return EmulatedTwin(firmware, walk(3, ("strain", *IMU_CHANNELS)), **options)


def brake_duties(board, seconds):
    duties = set()
    for _ in range(int(seconds * 200)):
        board.emulator.run_for(5000)
        duties.add(board.emulator.duty(BRAKE))
    return duties


def test_the_brake_stays_on_after_ctrl_c(either_firmware):
    board = emulated_twin(either_firmware, wiring=BRAKED_WIRING)
    board.advance(0.3)
    for _ in range(2):  # as tools send it
        board.write(b"\x03")
        assert brake_duties(board, 0.3) == {1.0}
    assert not board.emulator.mcu.watchdog.timer.enable  # so the firmware has stopped


@pytest.mark.parametrize("has_brake", [True, False])
def test_a_write_to_the_drive_restarts_only_a_board_without_joints(circuitpython_firmware, has_brake):
    board = emulated_twin(circuitpython_firmware, wiring=BRAKED_WIRING if has_brake else wiring())
    board.advance(0.3)
    # USB mass storage's WRITE(10) of the drive's last sector, which is unused.
    command = struct.pack("<4sIIBBB", b"USBC", 1, 512, 0, 0, 10) + struct.pack(">BxIxH7x", 0x2A, 2040, 1)
    for data in (command, bytes(512)):
        board.emulator.write(data, drive_endpoint(board.emulator))
        board.emulator.run_for(50_000)
    duties = brake_duties(board, 1.5)
    assert (b"soft reboot" in board.read()) != has_brake
    assert duties == ({1.0} if has_brake else {None})


def drive_endpoint(emulator):
    descriptors = bytes(emulator._cdc._descriptors)
    interface = descriptors.index(b"\x08\x06\x50")  # mass storage, SCSI, bulk only
    return next(address for address in descriptors[interface + 6 :: 7][:2] if address < 0x80)


def test_a_suspended_usb_stops_neither_the_sensors_nor_the_watchdogs_feeding(pico_firmware):
    board = emulated_twin(
        pico_firmware, wiring=wiring(watchdog={"timeout_ms": 2000}), faults=["usb-suspended@0.2+2.3"]
    )
    board.write(request("send", "samples status"))
    board.advance(LEAD_IN_S + 0.3)
    (hx711,) = board.rig.hx711s.values()
    words_read = hx711.words_read
    board.advance(2.1)
    assert hx711.words_read - words_read >= 166
    board.advance(1.2)
    heard = heard_in(board.read(), board.origin_s)
    assert "usb-suspended" in heard.counts and "stall" not in heard.counts
    assert heard.channel("strain")[0][-1] > 3


def test_a_stuck_bus_is_clocked_free(either_firmware):
    board = emulated_twin(either_firmware, faults=["i2c-stuck@0.2"])
    board.write(request("send", "samples status"))
    board.advance(LEAD_IN_S + 2.6)
    heard = heard_in(board.read(), board.origin_s)
    # MicroPython's own stop after a failed transfer frees it, before the firmware can see that it was stuck.
    assert heard.faults[0].name == ("i2c-stuck" if board.emulator.is_circuitpython else "i2c-error")
    assert heard.channel("gyro_z_dps")[0][-1] > 2.2
