"""Programs, logs and the LED, from `flash` to the report."""

import csv
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from surefoot._sample import IMU_CHANNELS
from surefoot_device._link.log import RESERVED_BYTES
from surefoot_host import SurefootError, replay
from surefoot_host._simulation.twin import LiveTwin
from twins import listen, walk, wiring

TWIN = ("--port", "twin")
PROGRAM = """
from surefoot_device import Leg
leg = Leg(channels={"emg": lambda: 1.25})
leg.on("stride", lambda stride: print("step", leg.phase, sep="\\x1b"))
leg.run()
"""


def test_the_twin_runs_a_flashed_program_under_every_command_until_it_is_taken_off(cli):
    Path("mine.py").write_text(PROGRAM)
    assert "Program: mine.py" in cli("flash", *TWIN, "--program", "mine.py").out
    assert "Program: unchanged" in cli("flash", *TWIN).out
    assert "> step " in cli("monitor", *TWIN, "--seconds", 5).out
    assert "the program's" in (checkup := cli("doctor", *TWIN)).out and checkup.code == 0
    assert "> step " in cli("record", "a.csv", *TWIN, "--seconds", 3, "--countdown", 1).err
    assert {row["emg"] for row in csv.DictReader(Path("a.csv").read_text().splitlines())} - {""} == {"1.25"}
    assert list(replay("a.csv"))
    Path("mine.py").write_text(PROGRAM.replace("leg.run()", "leg.step()\nleg.rnu()"))
    failed = cli("flash", *TWIN, "--program", "mine.py")
    assert failed.code == 1 and "line 6" in failed.err and "rnu" in failed.err
    assert "Program: none" in cli("flash", *TWIN, "--program", "off").out
    assert ">" not in cli("monitor", *TWIN, "--seconds", 3).out


def test_from_flash_to_the_report_of_a_walk_with_no_laptop(cli):
    assert "Log: strides, from every power-up" in cli("flash", *TWIN, "--log", "strides").out
    assert "strides, from every power-up" in cli("doctor", *TWIN).out
    seen = cli("monitor", *TWIN, "--seconds", 10).out.splitlines()
    assert f"{len(seen)} strides" in cli("pull", "walks", *TWIN, "--erase").out
    assert [path.name for path in Path("walks").iterdir()] == ["log0002.sf"]
    assert not list(Path().glob("*/logs/*"))
    done = cli("replay", "walks", "--report", "day.html")
    assert len(done.out.splitlines()) == 1 + len(seen) and "Distance" in Path("day.html").read_text("utf-8")
    assert "--log samples" in cli("replay", "walks", "--per", "sample").err
    assert "only `replay` reads" in cli("fit", "walks", "-o", "p.json").err
    assert "Log: off" in cli("flash", *TWIN, "--log", "off").out
    assert "choose from" in cli("flash", *TWIN, "--log", "all").err


def test_a_day_of_strides_fits_a_pico_and_a_power_cut_costs_under_a_minute(tmp_path):
    board = LiveTwin(walk(95, IMU_CHANNELS), wiring=wiring(channels={}, log="strides"), root=tmp_path)
    path, kept = tmp_path / "logs" / "0001.sf", []

    def cut_the_power(board):
        for seconds in (46, 3, 40.5, 4):
            board.advance(seconds)
            kept.append((board.time_s, path.read_bytes()))  # without what waits in the file's buffer

    live = listen(board, "events status", cut_the_power).strides
    logged = list(replay(path))
    assert len(logged) == len(live) > 80
    for name in live[0].keys() - {"file"} - {name for name in live[0] if name.endswith("_share")}:
        within = 0.2 if name == "cadence_spm" else 0.006
        shift = board.origin_s if name in ("start_s", "end_s") else 0
        got = [row[name] + shift if shift else row[name] for row in logged]
        if "confidence" not in name:
            assert got == pytest.approx([row[name] for row in live], abs=within), name
    for cut_s, data in kept[1:]:
        path.write_bytes(data)
        assert cut_s - list(replay(path))[-1]["end_s"] < 50
    each_bytes = (len(kept[3][1]) - len(kept[1][1])) / (len(list(replay(path))) / 2)
    assert 30 < each_bytes < (1_441_792 - 360_000 - RESERVED_BYTES) / 20_000  # the code takes some


def test_a_log_of_samples_is_replayed_and_damage_is_named(tmp_path):
    board = LiveTwin(walk(6, IMU_CHANNELS), wiring=wiring(channels={}, log="samples"), root=tmp_path)
    live, path = listen(board, "status").strides, tmp_path / "logs" / "0001.sf"
    assert [row["slope_deg"] for row in replay(path)][:4] == pytest.approx(
        [row["slope_deg"] for row in live[:4]], abs=0.05
    )
    path.write_bytes(path.read_bytes().replace(b"SF2 4 ", b"SF2 5 "))
    with pytest.warns(match="1 of its lines are damaged"):
        list(replay(path))
    path.write_bytes(b"\xff" * 99)
    with pytest.raises(SurefootError, match="not a log"):
        list(replay(path))


@pytest.mark.parametrize(
    ("log", "faults", "from_s", "pattern"),
    [
        (False, [], 0, "#."),
        ("strides", [], 0, "#.#."),
        (False, [], 6, None),
        ("strides", ["i2c-error@1+9"], 6, "#." * 8),
    ],
    ids=["ready", "logging", "trusted strides", "fault"],
)
def test_the_led(tmp_path, monkeypatch, log, faults, from_s, pattern):
    from surefoot_host._board.live.scenes import standing
    from surefoot_host._simulation.twin.virtual_pico import VirtualPico

    levels, line = [], VirtualPico.line
    monkeypatch.setattr(
        VirtualPico, "line", lambda pico, pin: levels.append if pin == 25 else line(pico, pin)
    )
    source = walk(10, IMU_CHANNELS) if from_s else standing()
    wires = wiring(channels={}, log=log, led=25)
    with closing(LiveTwin(source, wiring=wires, root=tmp_path, faults=faults)) as board:
        assert levels == [1]  # starting
        board.advance(from_s + 1.95)
        levels.clear()
        board.advance(2.2)
        shown = "".join(".#"[level] for level in levels)
    assert levels[-1] == 0
    if pattern:
        assert len(shown) >= 16 and shown in 3 * pattern.ljust(16, ".")
    else:
        assert "####" in shown and np.mean(levels) < 0.7
