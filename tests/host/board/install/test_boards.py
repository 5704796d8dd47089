"""What `flash` makes of each kind of board: refusals, warnings and the Bluetooth key."""

import json
import os
import re
from pathlib import Path

import pytest

from runtimes import run_script
from surefoot_device._presets import preset, suited_preset
from surefoot_host import SurefootError, flash
from surefoot_host._board.install import memory, targets
from surefoot_host._board.install.suitability import check_runtime, check_wiring_suits
from surefoot_host._firmware.facts import Facts
from surefoot_host._firmware.selection import firmware_files
from surefoot_host._firmware.wirings import load_wiring

XIAO = "Seeed XIAO nRF52840 Sense with nRF52840"
STICK = "M5Stack Stick C Plus with ESP32"
EVERYTHING = Path(__file__).parents[3] / "fixtures" / "release-1" / "everything.json"
BRAKE = {"outputs": {"brake": {"pin": 16}}}


def call_it(drive, machine, version="10.0.0"):
    (drive / "boot_out.txt").write_text(f"Adafruit CircuitPython {version} on 2025-10-01; {machine}\r\n")
    return drive


def wiring_file(folder, wiring):
    (folder / "mine.json").write_text(json.dumps(wiring))
    return folder / "mine.json"


@pytest.mark.parametrize(
    ("machine", "version", "wiring", "cause"),
    [
        ("Raspberry Pi Pico with rp2040", "8.2.6", "pico", "CircuitPython 9.0 or later"),
        ("Adafruit Trinket M0 with samd21e18", "10.0.0", "pico", "32 kB of memory free"),
        ("M5Stack Stick C Plus with ESP32", "10.0.0", "pico", "needs pin 3 for its console"),
    ],
)
def test_a_board_that_cannot_be_served_is_left_untouched(drive, machine, version, wiring, cause):
    with pytest.raises(SurefootError, match=cause):
        flash(port=call_it(drive, machine, version), wiring=wiring)
    assert os.listdir(drive) == ["boot_out.txt"]


@pytest.mark.parametrize(
    ("version", "wiring", "advice"),
    [((1, 19, 1), preset("pico"), "1.20 or later"), ((1, 20, 0), preset("pico") | BRAKE, "1.21 or later")],
)
def test_a_picos_micropython_must_be_as_new_as_its_wiring_needs(version, wiring, advice):
    def pico(version):
        return Facts("micropython", "Raspberry Pi Pico with RP2040", 0, 4096, version=version)

    with pytest.raises(SurefootError, match=advice):
        check_wiring_suits(pico(version), wiring)
    check_wiring_suits(pico((1, version[1] + 1, 0)), wiring)


def test_a_python_without_a_needed_module_is_named():
    with pytest.raises(SurefootError, match=r"without binascii\.crc32"):
        check_runtime(Facts("micropython", "x", 0, 4096, lacks=("binascii.crc32",)))


def test_a_pico_w_on_circuitpython_gets_no_bluetooth(drive, keys):
    flash(port=drive)
    assert "bluetooth" not in json.loads((drive / "wiring.json").read_text())
    assert not list(drive.rglob("ble*")) and not keys.exists()


def test_a_new_user_is_told_to_walk_and_nothing_else(drive, cli):
    result = cli("flash", "--port", call_it(drive, XIAO))
    assert (result.code, result.err) == (0, "")
    assert "preset xiao-nrf52840-sense\n" in result.out and "Strap the IMU to the shank" in result.out
    assert "reset button" in result.out and "strain" not in result.out


@pytest.mark.parametrize(("duties", "warned"), [({}, True), ({"free_duty": 1, "full_duty": 0}, False)])
def test_a_brake_that_is_free_without_power_is_warned_of(drive, cli, tmp_path, duties, warned):
    wiring = preset("pico") | {"outputs": {"brake": {"pin": 16} | duties}}
    result = cli("flash", "--port", drive, "--wiring", wiring_file(tmp_path, wiring))
    assert (result.code, "free without power" in result.err) == (0, warned)


def test_a_board_keeps_its_key_and_each_laptop_that_flashes_it_learns_it(drive, cli, keys):
    result = cli("flash", "--port", call_it(drive, XIAO))
    key = (drive / "bluetooth.key").read_text()
    assert len(key) == 32 and keys.read_text().startswith(key) and str(keys) in result.out
    assert key not in result.out + result.err + (drive / "wiring.json").read_text()
    assert os.name == "nt" or keys.stat().st_mode & 0o077 == 0

    keys.write_text("00" * 16)  # another laptop, with a board of its own
    for _ in range(2):
        assert key not in repr(flash(port=drive))
    assert [line.split()[0] for line in keys.read_text().splitlines()] == ["00" * 16, key]

    flash(port=drive, new_key=True)
    assert key != (drive / "bluetooth.key").read_text() == keys.read_text().splitlines()[-1].split()[0]


def test_a_key_that_the_laptop_cannot_keep_is_not_given(drive, keys):
    keys.parent.write_text("a file where the folder should be")
    with pytest.raises(SurefootError, match="key cannot be kept"):
        flash(port=call_it(drive, XIAO))
    assert os.listdir(drive) == ["boot_out.txt"]


def test_a_version_1_wiring_is_flashed_as_it_is_and_called_open(drive, tmp_path, keys):
    wiring = preset("xiao-nrf52840-sense") | {"version": 1}
    with pytest.warns(match="Bluetooth is open"):
        flash(port=call_it(drive, XIAO), wiring=wiring_file(tmp_path, wiring))
    assert json.loads((drive / "wiring.json").read_text()) == wiring
    assert not keys.exists() and not (drive / "bluetooth.key").exists()
    with pytest.raises(SurefootError, match="--new-key needs"):
        flash(port=drive, new_key=True)


def test_a_pico_w_has_room_for_a_full_profile_and_an_m5stick_for_its_imu_and_radio():
    """Their free memory is what users report, and an ESP32's radio takes about 32 kB of it."""
    full = json.loads(EVERYTHING.read_text())
    for name, mpy_format, profile, free_bytes in (
        ("pico-w", 0x1306, full, 190_000),
        ("m5stickc-plus", 0x2B06, {}, 165_000 - 32_000),
    ):
        facts = Facts("micropython", name, 0, 0, mpy_format=mpy_format, has_ulab=False)
        code = firmware_files(facts, preset(name), profile)
        assert memory.needed_bytes("micropython", code, profile) < free_bytes


def test_a_presets_radio_gives_way_to_memory_and_only_what_can_help_is_advised(drive, monkeypatch, tmp_path):
    assert "bluetooth" in preset("esp32").keys() & preset("m5stickc-plus").keys()
    asked_for = wiring_file(tmp_path, {"preset": "xiao-nrf52840-sense", "bluetooth": "Leg"})
    monkeypatch.setitem(targets._MOST_FREE_RAM_BYTES, "nrf52840", 30_000)
    with pytest.raises(SurefootError, match="can take Bluetooth out of the wiring, or use") as refusal:
        flash(port=call_it(drive, XIAO), wiring=asked_for)
    with pytest.raises(SurefootError, match=r"changed\. You can use a board with more"):
        flash(port=drive)
    needed_kb = int(re.search(r"needs about (\d+)", str(refusal.value))[1])
    monkeypatch.setitem(targets._MOST_FREE_RAM_BYTES, "nrf52840", 1000 * (needed_kb - 1))
    assert flash(port=drive).wiring.endswith("without Bluetooth, for which there is no memory")


def test_an_nrf52840s_stack_is_not_counted_as_free(drive):
    assert targets.Folder(call_it(drive, XIAO)).facts.free_ram_bytes == 192_000 - 24_000


def test_a_plus2_is_held_on_unless_circuitpython_does_that():
    assert suited_preset("m5stickc-plus2", "micropython", True)["i2c"]["power"] == 4
    assert "power" not in suited_preset("m5stickc-plus2", "circuitpython", True)["i2c"]


def test_an_esp32_on_circuitpython_has_bluetooth_only_with_its_module(drive):
    assert not Facts("circuitpython", STICK, 0, 0, has_bluetooth_module=False).has_radio
    assert not targets.Folder(call_it(drive, STICK, "9.2.8")).facts.has_radio
    assert targets.Folder(call_it(drive, STICK, "10.0.0")).facts.has_radio


def test_a_board_with_a_display_and_no_usb_does_not_draw_its_stream():
    script = """
import sys
class Anything:
    runtime = property(lambda self: self)
    def __getattr__(self, name):
        return lambda: print(name)
for name in ("board", "digitalio", "displayio", "microcontroller", "supervisor"):
    sys.modules[name] = Anything()
from surefoot_device._board.on_circuitpython import CircuitPythonBoard
CircuitPythonBoard()
"""
    assert "release_displays" in run_script("native", script)


def test_a_wiring_may_change_a_few_keys_of_a_preset(drive, tmp_path):
    changes = {"channels": {"strain": {"clock": 9}}, "imu": {"acc_range_g": 16}, "watchdog": None}
    done = flash(port=drive, wiring=wiring_file(tmp_path, {"preset": "pico-w"} | changes))
    expected = preset("pico") | {"imu": {"optional": True, "acc_range_g": 16}}
    expected["channels"]["strain"]["clock"] = 9
    del expected["watchdog"]
    assert json.loads((drive / "wiring.json").read_text()) == expected  # with no radio on CircuitPython
    assert done.wiring.startswith("preset pico-w with your changes")
    other_chip = {"preset": "pico", "channels": {"strain": {"chip": "nau7802"}}}
    assert load_wiring(wiring_file(tmp_path, other_chip))["channels"] == other_chip["channels"]


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ({"preset": ["pico"]}, "preset must be one of"),
        ({"preset": "pico", "i2c": {"sda": 2}}, "pin 2 is used by both"),
        ({"preset": "pico", "imo": {}}, 'unknown entry "imo"'),
    ],
)
def test_changes_to_a_preset_are_checked_with_it(tmp_path, written, cause):
    with pytest.raises(SurefootError, match=rf"mine\.json cannot be used.*{cause}"):
        load_wiring(wiring_file(tmp_path, written))
