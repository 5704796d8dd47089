"""`surefoot test`: the portable tests, on this computer, a board or the emulated Pico."""

import inspect
import json
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from surefoot_host._base.errors import SurefootError
from surefoot_host._base.files import StrPath
from surefoot_host._base.progress import progress
from surefoot_host._board.install.on_board import runner
from surefoot_host._board.install.targets import Board, check_disk, copy_verified, open_board, remove
from surefoot_host._board.ports.finding import TWIN, find_port
from surefoot_host._board.ports.repl import BoardRaised
from surefoot_host._firmware import sources
from surefoot_host._firmware.facts import Facts
from surefoot_host._firmware.selection import script_files
from surefoot_host._firmware.tracebacks import readable

_BOARD_FOLDER = "surefoot-test.part"
_FIND_TESTS = f"import sys\nsys.path.insert(0, {_BOARD_FOLDER!r})\n"
_SLOWEST_TEST_S = 600


@dataclass(frozen=True)
class Outcome:
    name: str  # module::function
    failure: str  # the traceback; empty if the test passed


def run_tests(*, port: str | None = None, firmware: StrPath | None = None) -> list[Outcome]:
    """Run the portable tests on this Python, or on the board at `port` ("auto" finds it).

    `firmware` is MicroPython's or CircuitPython's .uf2 for a Pico, to run them on the emulator.
    A board gets a temporary copy of the code, so what is installed on it is left as it was.
    """
    folder = sources.shipped("tests/portable")
    if port and firmware:
        raise SurefootError("Give --port for a board or --firmware for the emulated Pico, not both.")
    if firmware:
        return _run_all(folder, emulated_runner(firmware, folder))
    if port in (None, TWIN):  # the twin's interpreter is this one
        return _run_all(folder, partial(_run_here, folder))
    with open_board(find_port(None if port == "auto" else port)) as board:
        remove(board, [_BOARD_FOLDER])  # of a run that was interrupted
        files = _test_files(board.facts, folder)
        check_disk(board.facts, map(len, files.values()))
        copy_verified(board, files)
        outcomes = _run_all(folder, partial(_run_on_board, board))
        board.reset()
        remove(board, [_BOARD_FOLDER])
        board.repl.restart()
    return outcomes


def run_module(name: str, run: Callable[[str], str]) -> list[Outcome]:
    """One module's tests. `run` runs code in a fresh interpreter, and returns what it printed."""
    lines = run(f"{inspect.getsource(runner)}\nrun_module({name!r})\n").splitlines()
    reports = [json.loads(line.removeprefix(runner.MARK)) for line in lines if line.startswith(runner.MARK)]
    outcomes = [Outcome(f"{name}::{test}", readable(failure)) for test, failure in reports]
    return outcomes or [Outcome(name, "it holds no test")]


def _run_all(folder: Path, run: Callable[[str], str]) -> list[Outcome]:
    names = sorted(path.stem for path in folder.glob("test_*.py"))
    if not names:
        raise SurefootError(f"{folder} holds no tests: install Surefoot again.")
    outcomes = []
    with progress("Testing", len(names)) as advance:
        for name in names:
            try:
                outcomes += run_module(name, run)
            except BoardRaised as error:
                outcomes.append(Outcome(name, error.traceback))
            advance(1)
    return outcomes


def _run_here(folder: Path, code: str) -> str:
    # -E keeps PYTHONOPTIMIZE from removing the assertions.
    paths = [str(folder), *(str(package.parent) for package in sources.PACKAGES.values())]
    code = f"import sys\nsys.path += {paths!r}\n{code}"
    done = subprocess.run([sys.executable, "-E", "-P", "-c", code], capture_output=True, text=True)
    if done.returncode:
        raise BoardRaised(done.stderr or f"exit code {done.returncode}")
    return done.stdout


def _test_files(facts: Facts, folder: Path) -> dict[str, bytes]:
    built = script_files({path.stem: path for path in folder.glob("*.py")}, facts.mpy_format)
    return {f"{_BOARD_FOLDER}/{path}": data for path, data in built.items()}


def _run_on_board(board: Board, code: str) -> str:
    board.reset()
    return board.repl.run(_FIND_TESTS + code, silence_s=_SLOWEST_TEST_S)


def emulated_runner(firmware: StrPath, folder: Path) -> Callable[[str], str]:
    """Runs code on an emulated Pico that holds the tests in `folder`, each time in an empty memory."""
    from surefoot_host._simulation.twin.emulator import Emulator, ScriptRaised

    emulator = Emulator(firmware)
    emulator.install(_test_files(emulator.facts(), folder))

    def run(code: str) -> str:
        emulator.reset()
        try:
            return emulator.execute(_FIND_TESTS + code, _SLOWEST_TEST_S)
        except ScriptRaised as error:
            raise BoardRaised(error.traceback) from error

    return run
