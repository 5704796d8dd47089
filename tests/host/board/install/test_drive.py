"""`flash` to a folder, and what it refuses before it reaches for a board."""

import contextlib
import copy
import itertools
import json
import re
import shutil
import tomllib
from types import SimpleNamespace

import pytest

from runtimes import REPOSITORY
from surefoot_device import _store
from surefoot_device._presets import preset
from surefoot_host import SurefootError, flash, save_profile
from surefoot_host._board.install import targets
from surefoot_host._board.install.targets import Folder
from surefoot_host._board.ports import finding as ports

FIXTURES = REPOSITORY / "tests" / "fixtures"


def test_circuitpython_gets_its_own_bytecode_and_its_own_adapter(drive, profile, cli, tmp_path):
    (drive / "code.py").write_text("print('Hello World!')")
    (drive / "code.txt").write_text("print('first')")
    save_profile(profile, tmp_path / "profile.json")
    result = cli("flash", tmp_path / "profile.json", "--port", drive)

    assert result.code == 0
    assert "preset pico-w, without Bluetooth" in result.out and "by this computer" in result.out
    names = {path.name for path in drive.rglob("*")}
    assert {"on_circuitpython.mpy", "points.mpy", "points_ulab.mpy"} <= names
    assert {path.read_bytes()[:2] for path in drive.rglob("*.mpy")} == {b"C\x06"}
    assert not [name for name in names if "viper" in name or "micropython" in name]
    assert "surefoot_device" in (drive / "code.py").read_text()
    assert "Hello" in (drive / "code_old1.py").read_text()
    assert "code.txt" not in names and "code_old1.txt" in names


@pytest.mark.parametrize(("had", "gets"), [("", 3072), ("1536 # usual", 3072), ("4000", 4000)])
def test_circuitpython_gets_a_deep_stack_and_keeps_the_users_settings(drive, had, gets):
    own = 'SSID = "home"\n' + f"CIRCUITPY_PYSTACK_SIZE = {had}\n" * bool(had) + "[mine]\nkey = 1\n"
    (drive / "settings.toml").write_text(own)
    flash(port=drive)
    found = tomllib.loads((drive / "settings.toml").read_text())
    assert found == {"SSID": "home", "CIRCUITPY_PYSTACK_SIZE": gets, "mine": {"key": 1}}


def test_cut_before_any_step_the_drive_is_old_or_new_or_will_not_run(drive, profile, tmp_path, monkeypatch):
    def state(folder):
        if (folder / _store.UNFINISHED).exists():
            return "stopped"
        code = {path.relative_to(folder): path.read_bytes() for path in folder.glob("lib/**/*.mpy")}
        return code, (folder / "wiring.json").read_text(), _store.load_profile(str(folder))

    def cut(original):
        def step(*arguments):
            if next(steps_left) == 0:
                raise KeyboardInterrupt
            return original(*arguments)

        return step

    flash(port=drive)
    monkeypatch.setattr(Folder, "write", cut(Folder.write))
    monkeypatch.setattr(Folder, "call", cut(Folder.call))
    states = []
    for steps in itertools.count():
        steps_left = itertools.count(steps, -1)
        folder = shutil.copytree(drive, tmp_path / str(steps))
        with contextlib.suppress(KeyboardInterrupt):
            flash(profile, port=folder, wiring="esp32")
        states.append(state(folder))
        if next(steps_left) >= 0:
            break
    old, stopped, new = (state for state, _ in itertools.groupby(states))
    assert (old, stopped) == (state(drive), "stopped")
    assert new[2]["slope"] == profile["slope"]


def test_a_circuitpython_whose_bytecode_is_unknown_gets_source(drive):
    (drive / "boot_out.txt").write_text("Adafruit CircuitPython 11.0.0 on 2027-01-01; Pico with rp2350a")
    with pytest.warns(match="no preset"):
        flash(port=drive)
    assert (drive / "lib/surefoot/_pipeline.py").exists() and not list(drive.rglob("*.mpy"))


def test_stored_answers_of_an_earlier_version_need_only_be_near(drive, profile):
    earlier = copy.deepcopy(profile)
    slopes_deg = profile["checks"][0]["slopes_deg"]
    earlier["checks"][0]["slopes_deg"] = [30.0] + [slope + 0.3 for slope in slopes_deg[:-1]]
    errors_deg = flash(earlier, port=drive).known_errors_deg
    assert len(errors_deg) == len(slopes_deg) and max(errors_deg) < 0.001


@pytest.mark.parametrize("kind", ["everything", "paper", "strain", "three-channels", "turned"])
def test_a_profile_of_the_first_release_still_flashes(tmp_path, kind):
    assert flash(FIXTURES / "release-1" / f"{kind}.json", port=tmp_path).known_errors_deg


def test_models_can_be_left_off_a_small_board(drive, cli, monkeypatch):
    everything = FIXTURES / "release-1" / "everything.json"
    assert "nonsense: choose from" in cli("flash", everything, "--port", drive, "--without", "nonsense").err
    monkeypatch.setitem(targets._MOST_FREE_RAM_BYTES, "rp2040", 100_000)
    refused = cli("flash", everything, "--port", drive)
    assert refused.code == 1 and "--without slope.imu --without terrain" in refused.err
    assert [path.name for path in drive.iterdir()] == ["boot_out.txt"]

    needed_kb = int(re.search(r"needs about (\d+) kB", refused.err)[1])
    monkeypatch.setitem(targets._MOST_FREE_RAM_BYTES, "rp2040", 1000 * (needed_kb - 5))
    done = cli("flash", everything, "--port", drive, "--without", "slope.imu", "--without", "terrain")
    installed = _store.load_profile(str(drive))
    assert done.code == 0 and "Known strides: 4 " in done.out
    assert list(installed["slope"]) == ["strain"] and "terrain" not in installed


def test_a_new_wiring_brings_its_drivers_and_the_old_ones_are_kept(drive, tmp_path):
    flash(port=drive, wiring="pico")
    wiring = {"format": "surefoot-wiring", "version": 1, "channels": {"strain": {"chip": "adc", "pin": 26}}}
    (tmp_path / "adc.json").write_text(json.dumps(wiring), encoding="utf-16")  # as PowerShell writes it
    flash(port=drive, wiring=tmp_path / "adc.json")

    names = {path.stem for path in drive.rglob("*.mpy")}
    assert "adc" in names and not names & {"hx711", "invensense", "_imu"}
    flash(port=drive, wiring="esp32")
    assert json.loads((drive / "wiring_old1.json").read_text()) == preset("pico")
    assert json.loads((drive / "wiring_old2.json").read_text()) == wiring


def test_a_damaged_profile_on_the_board_is_put_aside(drive):
    (drive / "profile.json").write_text('{"format": "surefoot-pro')
    with pytest.warns(match="damaged or foreign"):
        assert not flash(port=drive).has_profile
    assert _store.load_profile(str(drive)) is None
    assert (drive / "profile_old1.json").read_text() == '{"format": "surefoot-pro'


def test_the_twin_gets_a_profile_and_no_code(profile, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flash(profile, port="twin")
    assert [path.name for path in ports.TWIN_FOLDER.iterdir()] == ["profile.json"]


def test_bad_input_is_named_and_changes_nothing(drive, profile, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_profile(profile, "good.json")
    (tmp_path / "edited.json").write_text((tmp_path / "good.json").read_text().replace("5", "6"))
    save_profile({"slope": {"strain": {}}}, "hollow.json")
    outdated = copy.deepcopy(profile)
    outdated["checks"][0]["slopes_deg"][1:3] = [20, 20]
    save_profile(outdated, "outdated.json")
    (tmp_path / "deep.json").write_text("[" * 10_000)
    for arguments, cause in [
        (["absent.json"], "cannot be read"),
        (["edited.json"], "checksum"),
        (["hollow.json"], "malformed"),
        (["outdated.json"], "this version of Surefoot gives"),
        (["--wiring", "picco"], "not a preset"),
        (["--wiring", "deep.json"], "cannot be used as a wiring"),
        (["--wiring", "good.json"], "cannot be used as a wiring"),
    ]:
        result = cli("flash", *arguments, "--port", drive)
        assert (result.code, result.out) == (1, "") and cause in result.err
    assert [path.name for path in drive.iterdir()] == ["boot_out.txt"]


@pytest.mark.parametrize(
    ("name", "cause"), [("wiring.json", "Replace it"), ("surefoot.py", "in place of lib")]
)
def test_a_file_that_would_stop_the_firmware_is_named(drive, name, cause):
    (drive / name).write_text("{")
    with pytest.raises(SurefootError, match=cause):
        flash(port=drive)
    assert (drive / name).read_text() == "{"


def test_a_port_that_is_absent_is_named(cli, tmp_path):
    result = cli("flash", "--port", tmp_path / "ttyACM0")
    assert result.code == 1 and "ttyACM0 cannot be opened" in result.err


def test_only_one_plain_candidate_is_chosen(monkeypatch, drive):
    def plug(vendors, drives=()):
        found = [SimpleNamespace(device=f"COM{number}", vid=vendor) for number, vendor in enumerate(vendors)]
        monkeypatch.setattr(ports.list_ports, "comports", lambda: found)
        monkeypatch.setattr(ports, "_mount_points", lambda: drives)
        return ports.find_port_or_drive()

    pico, modem, built_in = 0x2E8A, 0x12D1, None
    assert plug([built_in, modem, pico]) == "COM2"
    assert plug([pico], [drive, drive.parent]) == str(drive)
    for vendors, drives, message in [
        ([built_in], [], "no board was found"),
        ([modem], [], "If it is COM0"),
        ([pico, pico], [], "several boards"),
        ([pico, pico], [drive], "several boards"),
    ]:
        with pytest.raises(SurefootError, match=message):
            plug(vendors, drives)


@pytest.mark.parametrize(("brake_pin", "refused"), [(1, True), ("GP16", True), (18, False)])
def test_a_servo_and_a_brake_cannot_share_a_picos_pwm_slice(drive, cli, tmp_path, brake_pin, refused):
    wiring = preset("pico") | {"outputs": {"ankle": {"pin": 0}, "brake": {"pin": brake_pin}}}
    (tmp_path / "wiring.json").write_text(json.dumps(wiring))
    result = cli("flash", "--port", drive, "--wiring", tmp_path / "wiring.json")
    assert (result.code, "share one PWM" in result.err, (drive / "lib").exists()) == (
        refused,
        refused,
        not refused,
    )


def test_a_slip_in_a_typed_wiring_is_located(drive, cli, tmp_path):
    (tmp_path / "wiring.json").write_text('{\n"format": "surefoot-wiring",\n"version" 1}')
    result = cli("flash", "--port", drive, "--wiring", tmp_path / "wiring.json")
    assert result.code == 1 and "line 3, column 11" in result.err


def test_a_program_is_installed_kept_and_taken_off_and_nothing_of_the_users_is_lost(drive, tmp_path):
    (tmp_path / "cue.py").write_text("from surefoot_device import Leg\nLeg().run()\n")
    own = {"code.py": "import surefoot_device  # mine", "program.py": "mine"}
    for name, text in own.items():
        (drive / name).write_text(text)
    with pytest.warns(match="boot.py"):
        done = flash(port=drive, program=tmp_path / "cue.py", log="strides")
    assert {(drive / name).read_text() for name in done.backups} == set(own.values())
    assert '"led": "LED"' in (drive / "wiring.json").read_text()
    again = flash(port=drive)
    assert (again.has_program, again.log, again.copied) == (True, "strides", ())
    assert 'run("program.py")' in (drive / "code.py").read_text()
    flash(port=drive, program="off")
    assert "Leg().run()" in (drive / "code.py").read_text() and not (drive / "program.py").exists()


def test_the_first_releases_entry_point_is_not_taken_for_the_users(drive):
    old = '"""CircuitPython runs this at power-up."""\n\nimport surefoot_device\n\nsurefoot_device.run()\n'
    (drive / "code.py").write_text(old)
    assert not flash(port=drive).backups and "Leg" in (drive / "code.py").read_text()
