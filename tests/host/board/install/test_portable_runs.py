"""tests/portable on real MicroPython, and the runner that takes them there."""

from functools import partial

import pytest

from runtimes import REPOSITORY, RUNTIMES, run_script
from served_boards import NativeBoard
from surefoot_host._board.install.testing import run_module
from surefoot_host._firmware import sources

MODULES = sorted(path.stem for path in (REPOSITORY / "tests" / "portable").glob("test_*.py"))
MIXED = """
import surefoot
def test_sound():
    print("no line end", end="")
    assert surefoot.Sample(5).dt_us == 5
def test_unsound():
    assert 1 + 1 == 3, "sums are off"
"""


@pytest.mark.parametrize("module", MODULES)
@pytest.mark.parametrize("runtime", RUNTIMES)
def test_portable_tests_pass(runtime, module):
    # Unlinked source keeps the name of every slot. test_compiling.py runs what flash installs, in 256 kB.
    outcomes = run_module(module, partial(run_script, runtime, heap_kb=320))
    failures = [f"{outcome.name}\n{outcome.failure}" for outcome in outcomes if outcome.failure]
    assert not failures, "\n".join(failures)


def test_the_runtimes_are_what_they_claim():
    assert run_script("ulab", "from ulab import numpy\nprint(numpy.sum(numpy.ones(3)))") == "3.0\n"
    with pytest.raises(AssertionError, match="MemoryError"):
        run_script("native", "bytearray(260 * 1024)")


@pytest.fixture
def mixed_tests(tmp_path, monkeypatch):
    folder = tmp_path / "portable"
    folder.mkdir()
    (folder / "test_mixed.py").write_text(MIXED)
    (folder / "test_broken.py").write_text("import absent_module")
    (folder / "test_empty.py").write_text("")
    monkeypatch.setattr(sources, "shipped", lambda path: folder)


def assert_mixed_results(result):
    assert result.code == 1
    assert result.out.endswith("1 passed, 3 failed\n")
    assert all(
        text in result.out
        for text in ("test_mixed::test_unsound", "sums are off", "absent_module", "no test")
    )


def test_failures_here_are_named_and_fail_the_command(cli, mixed_tests):
    assert_mixed_results(cli("test"))


def test_failures_on_the_emulated_pico_are_named(cli, mixed_tests, either_firmware):
    assert_mixed_results(cli("test", "--firmware", either_firmware))


def test_portable_tests_pass_on_the_emulated_pico(cli, either_firmware):
    done = cli("test", "--firmware", either_firmware)
    assert done.code == 0, done.out


def test_a_board_and_the_emulator_are_not_taken_together(cli):
    done = cli("test", "--port", "x", "--firmware", "y")
    assert done.code == 1 and "not both" in done.err


def test_failures_on_a_board_are_named_and_its_files_are_left_alone(cli, mixed_tests, tmp_path):
    with NativeBoard(tmp_path / "board") as board:
        installed = board.folder / "lib" / "surefoot" / "__init__.py"
        installed.parent.mkdir(parents=True)
        installed.write_text("raise ValueError('another version')")
        assert_mixed_results(cli("test", "--port", board.port))
        assert [path for path in board.folder.rglob("*") if path.is_file()] == [installed]
