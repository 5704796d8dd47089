"""Starting and stopping: the joints are made safe before anything else, and after everything."""

import gc
import sys

from surefoot_device._board import open_board
from surefoot_device._store import WIRING, InstallError, WiringError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from surefoot import Pipeline
    from surefoot_device._board.protocols import Board
    from surefoot_device._loop import Loop
    from surefoot_device._wiring import Wiring

_DEVICE = "surefoot_device"
_ROOM_BYTES = 5000  # kept in one piece for the work on strides, while the rest loads


def run_on(board: "Board | None", program: "Any" = None) -> None:
    """A `program` starts the loop itself. It is not called round the step, since a Pico's stack is short."""
    board = board or (program.board if program else open_board())
    try:
        loop = program or start(board, read_wiring(board))
        try:
            while program is None:
                loop.step()
            while True:
                program.ready().step()
                program.serve()
        finally:
            loop.close()
    except BaseException as error:
        if not explain(error):
            raise
    finally:
        board.hold_outputs()


def explain(error: BaseException) -> bool:
    """Says why the firmware stops. False if that needs a traceback too, which holding the joints puts off."""
    if isinstance(error, WiringError):
        print("surefoot: %s cannot be used: %s" % (WIRING, error))
    elif isinstance(error, InstallError):
        print("surefoot: %s" % error)
    elif not isinstance(error, KeyboardInterrupt):
        print("surefoot: stopped by", repr(error))
        return False
    return True


def read_wiring(board: "Board") -> "Wiring":
    from surefoot_device import _boot

    return _boot.read_wiring(board)


def start(board: "Board", wiring: "Wiring", program: "Any" = None) -> "Loop":
    """The loop, ready to be stepped. Raises WiringError or InstallError.

    Loading takes a board some seconds, so the joints come first. The profile is parsed before the rest
    of the firmware is loaded, since a board may have no room for both.
    """
    from surefoot_device._boot import light_led, safe_outputs, start_radio

    about: dict[str, Any] = {}
    outputs = None

    def load() -> "Pipeline":
        from surefoot_device._boot import load_pipeline

        return load_pipeline(board.root, outputs, about)

    try:
        outputs = safe_outputs(board, wiring)
        led = light_led(board, wiring)
        add_radio = start_radio(board, wiring)  # before the core has taken an ESP32's memory
        del light_led, safe_outputs, start_radio
        _unload(_DEVICE, "_outputs", "_presets", "_wiring")
        room = bytearray(_ROOM_BYTES)
        pipeline = load()
        _unload(_DEVICE, "_boot")
        from surefoot_device._start import open_loop

        loop = open_loop(board, wiring, about, pipeline, outputs, add_radio, load, led, program)
    except BaseException as error:
        if outputs is not None:
            outputs.safe(parking=True)
        if isinstance(error, ImportError):  # flash copies only what the wiring and the profile need
            raise InstallError("%s: run `surefoot flash` again after changing a file" % error)
        raise
    del open_loop, room
    _unload(_DEVICE, "_start", "_store")
    _unload("surefoot", "_methods", "_parsing")
    _unload("surefoot._ground", "fourier")
    loop.start()
    loop.guard.watch(wiring["watchdog"].get("timeout_ms", 4000) if "watchdog" in wiring else 0)
    return loop


def _unload(package: str, *names: str) -> None:
    """Gives a board back the memory of what only starting needs."""
    if sys.implementation.name != "cpython":
        for name in names:
            if sys.modules.pop(package + "." + name, None):
                delattr(sys.modules[package], name)
        gc.collect()
