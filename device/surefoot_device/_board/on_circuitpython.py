"""The board layer on CircuitPython."""

import gc
import sys

import microcontroller
import supervisor

from surefoot_device._board.circuit_pins import CircuitPins

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from watchdog import WatchDogTimer


class CircuitPythonBoard(CircuitPins):
    runtime = "circuitpython"
    version = ".".join(str(part) for part in sys.implementation.version[:3])

    def __init__(self) -> None:
        platform = sys.platform.lower()
        self.chip = "esp32" if platform.startswith("espressif") else platform
        self.root = ""
        self._watchdog: WatchDogTimer | None = None
        try:
            import usb_cdc

            self._serial = usb_cdc.console
        except ImportError:  # the console is a UART, which never waits for a reader
            self._serial = None
        if self._serial is not None:
            self._serial.write_timeout = 0  # the default is to wait for ever

    def mask_interrupts(self) -> int:
        microcontroller.disable_interrupts()
        return 0

    def restore_interrupts(self, state: int) -> None:
        microcontroller.enable_interrupts()

    def read_console(self) -> bytes:
        waiting = int(supervisor.runtime.serial_bytes_available)
        return sys.stdin.read(waiting).encode() if waiting else b""

    def write_console(self, data: "bytes | bytearray | memoryview") -> int:
        if self._serial is not None:
            return int(self._serial.write(data) or 0)
        sys.stdout.write(bytes(data).decode())
        return len(data)

    def start_watchdog(self, timeout_ms: int) -> "Callable[[], object] | None":
        dog: WatchDogTimer | None = getattr(microcontroller, "watchdog", None)
        if dog is None or self.chip.startswith("nrf"):  # an nRF's cannot be stopped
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
