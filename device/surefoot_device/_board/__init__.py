"""The board layer, with a module for each runtime. Nothing else in the firmware touches hardware."""

import gc
import io
import sys

# Clock readings wrap. `(later - earlier) & TICKS_MASK` is the time between two, for up to 17 minutes.
TICKS_MASK = 0x3FFFFFFF
PYSTACK_SETTING = "CIRCUITPY_PYSTACK_SIZE"
PYSTACK_BYTES = 3072

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from surefoot_device._board.protocols import Board


def clock_free(
    sda: "Callable[[], int]", pull_sda: "Callable[[int], object]", pull_scl: "Callable[[int], object]"
) -> bool:
    """True if a chip was holding SDA low, as one does that was cut off within a byte. It is let finish."""
    if sda():
        return False
    for _ in range(9):
        pull_scl(0)
        pull_scl(1)
        if sda():
            break
    pull_sda(0)  # a start and then a stop, after which every chip is idle
    pull_sda(1)
    return True


def free_bytes() -> "int | None":
    """Counting takes a Pico 7 ms. CPython cannot count."""
    mem_free = getattr(gc, "mem_free", None)
    return int(mem_free()) if mem_free else None


def traceback_lines(error: BaseException) -> "list[str]":
    text = io.StringIO()
    if hasattr(sys, "print_exception"):
        sys.print_exception(error, text)
    else:
        __import__("traceback").print_exception(error, file=text)
    return text.getvalue().strip().split("\n")


def open_board() -> "Board":
    """The board that this code is running on."""
    if sys.implementation.name == "micropython":
        from surefoot_device._board.on_micropython import MicroPythonBoard

        return MicroPythonBoard()
    if sys.implementation.name == "circuitpython":
        from surefoot_device._board.on_circuitpython import CircuitPythonBoard

        return CircuitPythonBoard()
    from surefoot_device._board.on_blinka import BlinkaBoard

    return BlinkaBoard()
