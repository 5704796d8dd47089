"""`flash` to real CircuitPython on the emulated Pico, through its REPL and through its drive."""

import json
import os

import pytest

from served_boards import emulated_pico
from surefoot_device._presets import preset
from surefoot_host import SurefootError, doctor, flash
from surefoot_host._board.install import flashing
from surefoot_host._board.install.targets import fingerprints, open_board


@pytest.fixture
def pico(circuitpython_firmware):
    with emulated_pico(circuitpython_firmware) as pico:
        yield pico


def test_a_board_whose_drive_nobody_has_open_is_flashed_through_its_repl(pico, profile, tmp_path):
    wiring = preset("pico") | {"outputs": {"brake": {"pin": 16, "free_duty": 1, "full_duty": 0}}}
    (tmp_path / "brake.json").write_text(json.dumps(wiring))
    done = flash(profile, port=pico.port, wiring=tmp_path / "brake.json")
    assert done.checked_on_board and done.known_errors_deg and not done.needs_reset
    assert "slope" in dict(doctor(port=pico.port).facts)["profile"]
    assert not flash(port=pico.port).copied  # and a firmware that holds its joints lets go for it


def test_what_is_written_to_the_drive_is_tried_by_the_board(pico, profile, drive, monkeypatch):
    def sync():
        files = {path.relative_to(drive).as_posix(): path for path in drive.rglob("*") if path.is_file()}
        with pico.lock:
            pico.emulator.install({name: path.read_bytes() for name, path in files.items()})

    monkeypatch.setattr(os, "sync", sync, raising=False)
    monkeypatch.setattr(flashing, "port_of_drive", lambda _: pico.port)
    done = flash(profile, port=drive)
    assert done.checked_on_board and done.known_errors_deg and (drive / "profile.json").exists()
    assert "slope" in dict(doctor(port=pico.port).facts)["profile"]


@pytest.mark.filterwarnings("error:the board stopped answering")
def test_a_profile_that_would_not_load_is_refused_before_any_write(pico, profile):
    with pytest.raises(SurefootError, match=r"kB of memory free.*Nothing was changed"):
        flash(profile | {"filler": [0.123456] * 3500}, port=pico.port)
    with open_board(pico.port) as board:
        assert not fingerprints(board, ["lib", "wiring.json", "profile.part"])
