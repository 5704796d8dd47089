"""`bench` through real mpremote, on a board whose clock is simulated, so that the figures can be foreseen."""

import json
from dataclasses import replace

import pytest

from adc_board import WIRING, board_wearing
from served_boards import NativeBoard
from surefoot_host import bench, fit, flash
from surefoot_host._board.bench.summary import table
from surefoot_host._board.ports.repl import open_repl
from surefoot_host._simulation.wearer import Leg, simulate_walk

pytestmark = pytest.mark.filterwarnings("ignore:walk now")
HOOK = """
def write(*command):
    with open("moves", "a") as file:
        print(command, file=file)
"""


def walk(slope_deg, speed_mps=1.0):
    whole = simulate_walk([Leg(25, slope_deg, speed_mps)], rate_hz=200, seed=slope_deg + 5)
    return replace(
        whole, columns={name: whole.columns[name] for name in ("strain", "slope_deg")}, terrain=None
    )


@pytest.fixture(scope="module")
def profile():
    return fit([walk(slope_deg) for slope_deg in (-5, 0, 5)], report=False).profile


def files_of(board):
    return {path: path.read_bytes() for path in board.folder.rglob("*") if path.is_file()}


def test_a_board_that_keeps_up_is_measured_and_left_as_it_was(cli, profile, tmp_path):
    with board_wearing(tmp_path / "board", walk(2).columns["strain"], work_us=100) as board:
        flash(profile, port=board.port)
        before = files_of(board)
        done = cli("bench", "--port", board.port, "--json", "--seconds", 10, "--logging")
        assert files_of(board) == before
    figures = json.loads(done.out)
    assert (figures["keeps_up"], figures["missed_samples"], figures["emulated"]) == (True, 0, False)
    assert 8 <= figures["strides"] <= 10
    # Each tick looks at the clock eight times, once within its sleep. Only a stride's looks are extra.
    assert figures["cpu_share"] == pytest.approx(700 / 9000, abs=0.002)
    assert figures["tick_ms"] == 9 and 0 <= figures["worst_tick_ms"] <= 0.6
    assert 40 < figures["ram_kb"] < 200
    stages = {stage["name"]: stage for stage in figures["stages"]}
    assert stages["the stride's half"]["bytes_per_call"] > stages["the tick"]["bytes_per_call"] == 0
    assert figures["back_end"] == "machine code"
    assert {"slope_speedup", "angle_step_us"} < figures.keys()
    assert table(figures).startswith("It keeps up, with 92% of the processor to spare.")


@pytest.mark.parametrize(
    ("speed_mps", "work_us", "keeps_up", "said"),
    [(1.0, 9000, False, "does not keep up"), (0.0, 100, None, "0 strides were seen")],
    ids=["too slow", "standing"],
)
def test_no_other_board_is_said_to_keep_up(profile, tmp_path, speed_mps, work_us, keeps_up, said):
    with board_wearing(tmp_path / "board", walk(2, speed_mps).columns["strain"], work_us) as board:
        flash(profile, port=board.port)
        figures = bench(port=board.port, seconds=7, plain=True)
    assert (figures["keeps_up"], figures["back_end"]) == (keeps_up, "plain")
    assert said in figures["verdict"]


def test_a_board_with_joints_is_not_restarted_under_its_wearer(cli, profile, tmp_path):
    with board_wearing(tmp_path / "board", walk(2).columns["strain"]) as board:
        (board.folder / "joint.py").write_text(HOOK)
        outputs = {"hook": {"module": "joint", "moves_ankle": False}}
        (board.folder / "wiring.json").write_text(json.dumps(WIRING | {"outputs": outputs}))
        flash(profile, port=board.port)
        with open_repl(board.port):
            (board.folder / "moves").unlink(missing_ok=True)
        done = cli("bench", "--port", board.port, "--seconds", 4)
        assert "nobody may stand" in done.err and "left stopped" in done.err
        assert set((board.folder / "moves").read_text().splitlines()) == {"(0.0, 1.0)"}


def test_an_empty_board_is_told_to_be_flashed(cli, tmp_path):
    with NativeBoard(tmp_path) as board:
        done = cli("bench", "--port", board.port)
    assert done.code == 1 and "surefoot flash" in done.err


@pytest.mark.parametrize("name", ["wiring.json", "profile.json"])
@pytest.mark.parametrize("damaged", [b'{"format', b"\xff", b"[]"])
def test_a_damaged_file_on_the_board_is_a_clear_error(cli, tmp_path, name, damaged):
    (tmp_path / "wiring.json").write_text(json.dumps(WIRING))
    (tmp_path / name).write_bytes(damaged)
    with NativeBoard(tmp_path) as board:
        done = cli("bench", "--port", board.port)
    assert done.code == 1 and "cannot be used" in done.err
    assert (tmp_path / name).read_bytes() == damaged


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--port", "twin"], "--firmware"),
        (["--port", "x", "--firmware", "y"], "not both"),
        (["--firmware", "y", "--seconds", "nan"], "--seconds"),
        (["--strain-only"], "what it was flashed"),
        (["--imu-only"], "what it was flashed"),
        (["--firmware", "y", "--strain-only", "--imu-only"], "not both"),
    ],
)
def test_bad_arguments_are_named(cli, arguments, said):
    done = cli("bench", *arguments)
    assert done.code == 1 and said in done.err


def test_strain_alone_keeps_up_on_the_emulated_pico(either_firmware):
    figures = bench(firmware=either_firmware, seconds=6, strain_only=True)
    assert figures["keeps_up"] and figures["cpu_share"] < 0.2


@pytest.mark.filterwarnings("ignore:CircuitPython leaves")
def test_strain_imu_and_joints_lose_nothing_on_the_emulated_pico(either_firmware):
    figures = bench(firmware=either_firmware, seconds=7)
    assert figures["missed_samples"] == 0 and figures["strides"] >= 5 and figures["cpu_share"] < 0.7
    assert "software-error" not in figures["faults"]
    shares = {stage["name"]: stage["cpu_share"] for stage in figures["stages"]}
    assert shares["the tick"] > 0.05 and shares["the stride's half"] > 0.05


@pytest.mark.parametrize("output", ["streaming", "logging"])
def test_nothing_is_lost_on_the_way_out_of_the_emulated_pico(pico_firmware, output):
    figures = bench(firmware=pico_firmware, seconds=7, **{output: True})
    assert (figures["missed_samples"], figures["lost_lines"]) == (0, 0)
    assert figures["faults"].keys() <= {"stall"}
