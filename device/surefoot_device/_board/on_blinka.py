"""The board layer on Linux, through adafruit-blinka. The console is standard input and output."""

import os
import select
import sys
import time

from surefoot_device._board import TICKS_MASK
from surefoot_device._board.circuit_pins import CircuitPins

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from surefoot_device._board.protocols import PinName

_STDIN = 0
_STDOUT = 1
_PIPE_BYTES = 512  # POSIX promises that a ready pipe takes this much without waiting


class _Console:
    def read(self) -> bytes:
        return os.read(_STDIN, _PIPE_BYTES) if select.select([_STDIN], [], [], 0)[0] else b""

    def write(self, data: bytes) -> int:
        try:
            return os.write(_STDOUT, data[:_PIPE_BYTES]) if select.select([], [_STDOUT], [], 0)[1] else 0
        except OSError:  # the reader has gone, and the wearer is still walking
            return 0


class BlinkaBoard(CircuitPins):
    runtime = "blinka"
    version = "on Python %d.%d" % sys.version_info[:2]
    chip = "linux"
    root = ""
    console = _Console()
    wants_pauses = bool  # which says no

    def mask_interrupts(self) -> int:
        return 0  # Linux allows none, so HX711 pulses do get stretched: an NAU7802 suits it better

    def restore_interrupts(self, state: int) -> None:
        pass

    def ticks_us(self) -> int:
        return time.monotonic_ns() // 1000 & TICKS_MASK

    def state_machine(self, program: "tuple[int, ...]", data: "PinName", clock: "PinName") -> None:
        return None

    def start_watchdog(self, timeout_ms: int) -> "Callable[[], object] | None":
        return None

    def stop_watchdog(self) -> None:
        pass

    def collect_garbage(self) -> None:
        pass  # CPython frees as it goes

    def guard_outputs(self) -> None:
        pass

    hold_outputs = guard_outputs
