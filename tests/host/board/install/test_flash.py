"""`flash` through real mpremote, to native MicroPython."""

import json
import shutil

import pytest

from runtimes import REPOSITORY
from served_boards import NativeBoard, emulated_pico
from surefoot_device import _store
from surefoot_host import SurefootError, flash, save_profile
from surefoot_host._board.install import flashing
from surefoot_host._board.ports import repl as repl_module
from surefoot_host._board.ports.repl import Repl, open_repl
from surefoot_host._firmware import building


def files_of(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def what_main_says(board):
    with open_repl(board.port) as repl:
        return repl.run(
            "try:\n exec(open('main.py').read())\nexcept BaseException as error:\n print(repr(error))"
        )


def test_a_board_gets_compiled_code_for_what_it_uses_and_nothing_else(flashed_folder, profile):
    files = files_of(flashed_folder)
    assert {name for name in files if "/" not in name} == {"main.py", "wiring.json", "profile.json"}
    assert files["lib/surefoot/__init__.mpy"].startswith(b"M\x06")
    assert "lib/surefoot_device/_drivers/hx711.mpy" in files
    for unused in ("circuit", "blinka", "nau7802", "knee", "classifier", "published", "arrays"):
        assert not [name for name in files if unused in name]
    installed = json.loads(files["profile.json"])
    assert installed["slope"] == profile["slope"]
    assert "checks" not in installed and "validation" not in installed


def test_a_new_profile_copies_no_code_and_is_checked_by_the_board(board, profile, cli, tmp_path):
    save_profile(profile | {"note": "'); import os #"}, tmp_path / "new.json")
    result = cli("flash", tmp_path / "new.json", "--port", board.port)
    assert result.code == 1 and "does not start: Traceback" in result.err  # this MicroPython has no pins
    assert 'File "surefoot_device/_firmware.py", line' in result.err and "sf-" not in result.err
    assert "copied and verified: 1\n" in result.out
    assert "deg, by the board" in result.out
    assert _store.load_profile(str(board.folder))["note"] == "'); import os #"


def test_a_flash_repairs_code_and_keeps_the_users_files(board):
    own = {"logs/0001.log": b"a walk", "lib/mine.py": b"x = 1", "boot.py": b"pass"}
    wiring = json.loads((board.folder / "wiring.json").read_text())
    wiring["channels"]["strain"]["scale"] = 0.25
    own["wiring.json"] = json.dumps(wiring).encode()
    before = files_of(board.folder)
    wrong = {
        "lib/surefoot/__init__.mpy": b"M\x06 cut",
        "lib/surefoot/_sample.py": b"old",
        "main.py": b"print('mine')",
    }
    for name, data in (own | wrong).items():
        (board.folder / name).parent.mkdir(exist_ok=True)
        (board.folder / name).write_bytes(data)

    done = flash(port=board.port)

    assert done.copied == ("lib/surefoot/__init__.mpy", "main.py")
    assert files_of(board.folder) == before | own | {"main_old1.py": b"print('mine')"}


def test_a_board_of_another_mpy_version_gets_source(board, profile, monkeypatch):
    monkeypatch.setattr(building, "compiler_format", lambda: 7)
    assert flash(profile, port=board.port).known_errors_deg
    assert not list(board.folder.rglob("*.mpy"))
    assert (board.folder / "lib/surefoot/_pipeline.py").is_file()


def test_an_interrupted_flash_does_not_run_and_the_next_one_mends_it(board):
    def unplug_in_a_copy(data):
        board.unplugged = b"_file.write" in data and (board.folder / _store.UNFINISHED).exists()
        return board.unplugged

    assert "did not finish" not in what_main_says(board)
    (board.folder / "lib/surefoot/__init__.mpy").write_bytes(b"M\x06 of another version")
    board.cut_on = unplug_in_a_copy
    with pytest.raises(SurefootError, match="did not finish"), pytest.warns(match="once more"):
        flash(port=board.port, wiring="esp32")
    board.unplugged = False
    assert "did not finish" in what_main_says(board)

    flash(port=board.port, wiring="esp32")
    assert "did not finish" not in what_main_says(board)


def test_a_reset_by_a_watchdog_is_ridden_out(board, profile):
    board.cut_on = lambda data: b"_file.write" in data
    with pytest.warns(match="once more"):
        flash(profile | {"note": "new"}, port=board.port)
    assert _store.load_profile(str(board.folder))["note"] == "new"


def test_a_running_program_is_stopped_and_the_firmware_started(board):
    program = "import surefoot_device, time\nopen('started', 'w').close()\nwhile True:\n time.sleep(0.01)\n"
    (board.folder / "main.py").write_text(program)
    for _ in range(2):  # the second meets what the first one started
        with pytest.warns(match="left as it is"):
            flash(port=board.port)
    assert (board.folder / "started").exists()
    assert (board.folder / "main.py").read_text() == program


def test_a_board_that_computes_other_slopes_keeps_its_old_profile(
    board, flashed_folder, profile, monkeypatch
):
    def off_by_a_tenth(profile, tried_here=flashing.tried_here):
        tried = tried_here(profile)
        checks = [
            one | {"slopes_deg": [slope + 0.1 for slope in one["slopes_deg"]]} for one in tried["checks"]
        ]
        return tried | {"checks": checks}

    monkeypatch.setattr(flashing, "tried_here", off_by_a_tenth)
    with pytest.raises(SurefootError, match=r"the board gives .* keeps the profile that it had"):
        flash(profile | {"note": "new"}, port=board.port)
    assert files_of(board.folder) == files_of(flashed_folder)


def test_a_file_garbled_on_the_way_is_caught(board, monkeypatch):
    write = Repl.write
    monkeypatch.setattr(
        Repl, "write", lambda repl, path, data, *_: write(repl, path, data.replace(b"18", b"17"))
    )
    with pytest.raises(SurefootError, match="differs from what was sent"):
        flash(port=board.port, wiring="esp32")
    assert (board.folder / _store.UNFINISHED).exists()


def test_a_profile_too_big_for_the_memory_is_refused_before_any_write(board, profile):
    before = files_of(board.folder)
    with pytest.raises(SurefootError, match=r"kB of memory free.*Nothing was changed"):
        flash(profile | {"filler": [0.123456] * 20_000}, port=board.port)
    assert files_of(board.folder) == before


@pytest.mark.parametrize(
    ("error", "cause"),
    [("MemoryError", "runs out of memory as it starts"), ("ValueError", "refuses the pins")],
)
def test_a_firmware_that_cannot_start_is_no_success(flashed_folder, tmp_path, error, cause):
    machine = f"import sys\nclass Machine:\n def Pin(*_):\n  raise {error}\nsys.modules['machine'] = Machine"
    with (
        NativeBoard(shutil.copytree(flashed_folder, tmp_path / "board"), boot=machine) as board,
        pytest.raises(SurefootError, match=cause),
    ):
        flash(port=board.port)


ESP32_RADIO = """
import sys
class Radio:
    def BLE(self):
        return self
    def active(self, on):
        print("radio started", "after" if "surefoot._pipeline" in sys.modules else "before", "the core")
        self.memory = bytearray(%d)
sys.modules["bluetooth"] = Radio()
"""


def test_memory_is_counted_with_the_radio_on(tmp_path):
    (tmp_path / "radio.json").write_text('{"preset": "esp32-c3", "bluetooth": "Leg"}')
    with NativeBoard(tmp_path / "board", boot=ESP32_RADIO % 400_000) as board:
        with pytest.raises(SurefootError, match=r"has \d\d kB of memory free.*Nothing was changed"):
            flash(port=board.port, wiring=tmp_path / "radio.json")
        assert not files_of(board.folder)


def test_the_radio_gets_its_memory_before_the_core_does(board, keys):
    assert flash(port=board.port, wiring="pico-w").wiring.startswith("preset pico-w, without Bluetooth")
    with NativeBoard(shutil.copytree(board.folder, keys.parent), boot=ESP32_RADIO % 1000) as with_radio:
        assert flash(port=with_radio.port, wiring="pico-w").key_file == str(keys)
        assert "radio started before the core" in what_main_says(with_radio)


def test_a_full_disk_is_refused_before_any_write(tmp_path):
    small_disk = """
class Disk:
    data = bytearray(64 * 512)
    def readblocks(self, block, buffer):
        buffer[:] = self.data[block * 512 : block * 512 + len(buffer)]
    def writeblocks(self, block, data):
        self.data[block * 512 : block * 512 + len(data)] = data
    def ioctl(self, request, _):
        return {4: 64, 5: 512}.get(request, 0)
import vfs
vfs.VfsFat.mkfs(Disk())
vfs.umount("/")
vfs.mount(vfs.VfsFat(Disk()), "/")
"""
    with (
        NativeBoard(tmp_path, boot=small_disk, heap_kb=512) as board,
        pytest.raises(SurefootError, match="storage free"),
    ):
        flash(port=board.port, wiring="pico")


def test_a_board_that_cannot_load_machine_code_gets_bytecode(board, monkeypatch):
    def has_machine_code():
        return any(path.read_bytes()[2] for path in board.folder.rglob("*.mpy"))

    def like_an_esp32(target, module, function, *arguments, run=flashing.Board.run):
        if function == "try_loading" and has_machine_code():
            raise repl_module.BoardRaised("MemoryError: memory allocation failed, allocating 2048 bytes")
        return run(target, module, function, *arguments)

    assert has_machine_code()
    monkeypatch.setattr(flashing.Board, "run", like_an_esp32)
    with pytest.warns(match="no room for machine code"):
        flash(port=board.port)
    assert not has_machine_code() and not (board.folder / _store.UNFINISHED).exists()


def test_a_board_without_a_file_system_is_told_how_to_get_one(tmp_path):
    with (
        NativeBoard(tmp_path, boot="import vfs\nvfs.umount('/')") as board,
        pytest.raises(SurefootError, match=r"no file system.*erase"),
    ):
        flash(port=board.port)


def test_a_slow_boot_is_waited_for(tmp_path):
    with NativeBoard(tmp_path, boot="import os, time\ntime.sleep(11 * len(os.listdir('/')))") as board:
        (tmp_path / "joining_a_network").touch()
        with open_repl(board.port) as repl:
            assert repl.run("print(1)") == "1\n"


def test_a_program_that_swallows_ctrl_c_is_named_as_a_cause(tmp_path, monkeypatch):
    monkeypatch.setattr(repl_module, "_KNOCKS", 2)
    stubborn = "import time\nwhile True:\n try:\n  time.sleep(100)\n except:\n  pass\n"
    (tmp_path / "main.py").write_text(stubborn)
    with NativeBoard(tmp_path) as board, pytest.raises(SurefootError, match="may be ignoring Ctrl-C"):
        flash(port=board.port)


def test_a_program_that_does_not_start_fails_the_flash_with_its_line(board, tmp_path):
    (tmp_path / "mine.py").write_text("from surefoot_device import Leg\nLeg().on('heelstrike', print)\n")
    stopped_by = flash(port=board.port, program=tmp_path / "mine.py").stopped_by
    assert "no event is called 'heelstrike'" in stopped_by and 'program.py", line 2' in stopped_by


@pytest.mark.filterwarnings("ignore")
def test_a_working_program_is_seen_to_start_on_the_emulated_pico(either_firmware):
    with emulated_pico(either_firmware) as pico:
        name = "cue_circuitpython.py" if pico.emulator.is_circuitpython else "cue.py"
        done = flash(port=pico.port, program=REPOSITORY / "examples" / name)
        assert done.has_program and not done.stopped_by
        assert not flash(port=pico.port).copied  # so it lets go for the next flash
