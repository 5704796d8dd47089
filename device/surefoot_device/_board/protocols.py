"""All that the firmware asks of a runtime. Only the type checker reads this, to spare a board's memory."""

from collections.abc import Callable
from typing import Any, Protocol

PinName = int | str  # a GPIO number, or the runtime's own name for the pin


class Bus(Protocol):
    """An I2C bus, and its chips' registers. Every failure is an OSError."""

    def read_into(self, __address: int, __register: int, __buffer: bytearray | memoryview) -> None: ...
    def write(self, __address: int, __register: int, __data: bytes) -> None: ...

    def recover(self) -> bool:
        """Starts afresh. True if a chip was holding SDA low."""


class Port(Protocol):
    """The console, a radio or a log. Neither call may wait or raise."""

    def read(self) -> bytes:
        """What has arrived, which may be nothing."""

    def write(self, data: bytes) -> int:
        """How many of the bytes were taken, which may be none."""


Fifo = tuple[Callable[[], int], Callable[[], int]]  # how many words wait, and the oldest


class Board(Protocol):
    """Pins come as plain functions, because a call is all that a bit-banged word can afford."""

    runtime: str  # "micropython", "circuitpython" or "blinka"
    version: str
    chip: str  # "rp2040", "rp2350", "esp32", "linux", or what the runtime calls it
    root: str  # prefix of the paths of the firmware's own files: "" or ending in "/"
    freezes_pwm: bool  # whether a soft reset leaves a PWM pin at whichever level it had

    @property
    def console(self) -> Port: ...

    def ticks_us(self) -> int: ...
    def stack_use(self) -> int: ...
    def sleep_us(self, __duration_us: int) -> None: ...

    def wants_pauses(self) -> bool:
        """Whether the work on a stride is long enough to break in on, and the stack has room for that."""

    def input(self, pin: PinName) -> Callable[[], int]:
        """Reads a pin, which is pulled up."""

    def output(self, pin: PinName) -> Callable[[int], object]:
        """Sets a pin, which starts low."""

    def adc(self, pin: PinName) -> Callable[[], int]:
        """Reads a voltage as 0 to 65535."""

    def pwm(self, pin: PinName, frequency_hz: int, duty: int = 0) -> Callable[[int], object]:
        """Sets a pin's duty, as 0 to 65535."""

    def state_machine(self, program: tuple[int, ...], data: PinName, clock: PinName) -> Fifo | None:
        """Runs a PIO program at 1 MHz, to read `data`, pulled up, and set `clock`. None with no PIO."""

    def start_ticks(self, period_us: int, tick: Callable[[Any], object]) -> bool:
        """Has an interrupt call `tick`. False if there is none to be had."""

    def stop_ticks(self) -> None: ...
    def i2c(self, wires: dict[str, Any]) -> Bus: ...
    def mask_interrupts(self) -> int: ...
    def restore_interrupts(self, __state: int) -> None: ...

    def start_watchdog(self, timeout_ms: int) -> Callable[[], object] | None:
        """The function that feeds it, or None where there is none that can be stopped again."""

    def stop_watchdog(self) -> None: ...
    def collect_garbage(self) -> None: ...

    def guard_outputs(self) -> None:
        """From now on, nothing but the user may restart the program."""

    def hold_outputs(self) -> None:
        """Called last. Where the program's end would reset the pins, waits until the user allows it."""
