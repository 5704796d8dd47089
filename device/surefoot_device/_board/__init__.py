"""The board layer: all that the firmware asks of a runtime. Nothing else in the firmware touches hardware."""

import gc
import sys

# Clock readings wrap. `(later - earlier) & TICKS_MASK` is the time between two, for up to 17 minutes.
TICKS_MASK = 0x3FFFFFFF

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Protocol

    PinName = int | str  # a GPIO number, or the runtime's own name for the pin

    class Bus(Protocol):
        """An I2C bus, in MicroPython's spelling. Every failure is an OSError."""

        def readfrom_mem_into(self, __address: int, __register: int, __buffer: bytearray) -> None: ...
        def writeto_mem(self, __address: int, __register: int, __data: bytes) -> None: ...

    class Board(Protocol):
        """Pins come as plain functions, because a call is all that a bit-banged word can afford."""

        runtime: str  # "micropython", "circuitpython" or "blinka"
        version: str
        chip: str  # "rp2040", "rp2350", "esp32", "linux", or what the runtime calls it
        root: str  # prefix of the paths of the firmware's own files: "" or ending in "/"

        def ticks_us(self) -> int: ...
        def sleep_us(self, __duration_us: int) -> None: ...

        def input(self, pin: PinName) -> Callable[[], int]:
            """Reads a pin, which is pulled up."""

        def output(self, pin: PinName) -> Callable[[int], object]:
            """Sets a pin, which starts low."""

        def adc(self, pin: PinName) -> Callable[[], int]:
            """Reads a voltage as 0 to 65535."""

        def pwm(self, pin: PinName, frequency_hz: int, duty: int = 0) -> Callable[[int], object]:
            """Sets a pin's duty, as 0 to 65535."""

        def i2c(self, wires: dict[str, Any]) -> Bus: ...
        def mask_interrupts(self) -> int: ...
        def restore_interrupts(self, __state: int) -> None: ...

        def read_console(self) -> bytes:
            """What the host has sent, often nothing. Never waits."""

        def write_console(self, data: bytes | bytearray | memoryview) -> int:
            """How many of the bytes the console took: 0 while the host is not reading."""

        def start_watchdog(self, timeout_ms: int) -> Callable[[], object] | None:
            """The function that feeds it, or None where there is none that can be stopped again."""

        def stop_watchdog(self) -> None: ...
        def collect_garbage(self) -> None: ...


def free_bytes() -> "int | None":
    """Counting takes a Pico 7 ms. CPython cannot count."""
    mem_free = getattr(gc, "mem_free", None)
    return int(mem_free()) if mem_free else None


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
