"""The board layer on CircuitPython."""

import gc
import os
import sys
from array import array

import microcontroller
import supervisor
from micropython import const

from surefoot_device._board import PYSTACK_BYTES, PYSTACK_SETTING, TICKS_MASK
from surefoot_device._board.circuit_pins import CircuitPins, find_pin

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from watchdog import WatchDogTimer

    from surefoot_device._board.protocols import Fifo, PinName

_MS_MASK = const(0x1FFFFFFF)
_MAX_READ_BYTES = const(32)


def _release_display() -> None:
    """Whatever is printed is also drawn on it, which would stall the stream."""
    try:
        __import__("displayio").release_displays()
    except ImportError:
        pass


class _Console:
    def __init__(self) -> None:
        try:
            import usb_cdc

            self._serial = usb_cdc.console
        except ImportError:  # the console is a UART, which never waits for a reader
            self._serial = None
            _release_display()
        if self._serial is not None:
            self._serial.write_timeout = 0  # the default is to wait for ever

    def read(self) -> bytes:
        data = b""
        while len(data) < _MAX_READ_BYTES and supervisor.runtime.serial_bytes_available:  # a bool up to 9.0
            data += sys.stdin.read(1).encode()
        return data

    def write(self, data: bytes) -> int:
        if self._serial is not None:
            return int(self._serial.write(data) or 0)
        sys.stdout.write(data.decode())
        return len(data)


class CircuitPythonBoard(CircuitPins):
    runtime = "circuitpython"
    version = ".".join(str(part) for part in sys.implementation.version[:3])

    def __init__(self) -> None:
        platform = sys.platform.lower()
        self.chip = "esp32" if platform.startswith("espressif") else platform
        self.root = ""
        self.console = _Console()
        self._watchdog: WatchDogTimer | None = None
        self._guarded = False
        self._ms: int = supervisor.ticks_ms()
        self._us = 0
        try:
            supervisor.runtime.ble_workflow = False  # or anyone in reach could pair, and get the prompt
        except (AttributeError, NotImplementedError):
            pass

    def wants_pauses(self) -> bool:
        return sys.implementation.name != "cpython" and int(os.getenv(PYSTACK_SETTING) or 0) >= PYSTACK_BYTES

    def ticks_us(self) -> int:
        """In whole milliseconds, which is fine enough. The finer clock leaves garbage at every look."""
        ms = supervisor.ticks_ms()
        self._us = (self._us + ((ms - self._ms) & _MS_MASK) * 1000) & TICKS_MASK
        self._ms = ms
        return self._us

    def state_machine(self, program: "tuple[int, ...]", data: "PinName", clock: "PinName") -> "Fifo | None":
        try:
            import rp2pio

            # A program that only pushes gets both FIFOs joined.
            shifter = rp2pio.StateMachine(
                array("H", program),
                1_000_000,
                first_in_pin=find_pin(data),
                pull_in_pin_up=1,
                first_set_pin=find_pin(clock),
                in_shift_right=False,
            )
        except (ImportError, RuntimeError):  # not an RP2, or all its machines are taken
            return None
        word = array("I", [0])

        def get() -> int:
            shifter.readinto(word)
            return word[0]

        return lambda: shifter.in_waiting, get

    def mask_interrupts(self) -> int:
        microcontroller.disable_interrupts()
        return 0

    def restore_interrupts(self, state: int) -> None:
        microcontroller.enable_interrupts()

    def start_watchdog(self, timeout_ms: int) -> "Callable[[], object] | None":
        dog: WatchDogTimer | None = getattr(microcontroller, "watchdog", None)
        if dog is None or self.chip.startswith("nrf") or sys.implementation.version[0] < 9:  # unstoppable
            return None
        from watchdog import WatchDogMode

        dog.timeout = timeout_ms / 1000
        dog.mode = WatchDogMode.RESET
        self._watchdog = dog
        feed: Callable[[], object] = dog.feed
        return feed

    def stop_watchdog(self) -> None:
        if self._watchdog is not None:
            self._watchdog.mode = None
            self._watchdog = None

    def collect_garbage(self) -> None:
        gc.collect()

    def guard_outputs(self) -> None:
        self._guarded = True
        supervisor.runtime.autoreload = False  # or any write to the drive would reset the pins

    def hold_outputs(self) -> None:
        while self._guarded:
            try:
                print("surefoot: stopped, and holding the joints. To let go of them, type release")
                heard = b""
                while b"release" not in heard:
                    self.sleep_us(50_000)
                    heard = heard[-8:] + self.console.read()
                self._guarded = False
            except KeyboardInterrupt:  # tools send it unasked
                pass
