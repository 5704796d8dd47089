"""The board layer on MicroPython."""

import gc
import select
import sys
import time

import machine

from surefoot_device._board import TICKS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from surefoot_device._board import Bus, PinName

_time: "Any" = time  # the laptop's module of this name has no ticks
_gc: "Any" = gc  # nor this one a threshold

_COLLECT = compile("collect()", "", "exec")
_LOADING_GARBAGE_BYTES = 16_384  # any more between collections, and what stays is scattered over the heap

_I2C_HZ = 400_000
_I2C_TIMEOUT_US = 3000  # the default of 50 ms would cost the other sensors four samples
_MAX_READ_BYTES = 64
_USB_BUFFER_BYTES = 256
_UART_QUEUE_BYTES = 120
_UART_BYTE_US = 87  # at 115200 baud
# MicroPython cannot stop a watchdog, but these chips can: this is CTRL's alias that clears bits.
_WATCHDOG_CLEAR = {"rp2040": 0x4005B000, "rp2350": 0x400DB000}
_WATCHDOG_ENABLE = 1 << 30
_ESP32_WATCHDOG_PARKED_MS = 7 * 24 * 3600 * 1000


class MicroPythonBoard:
    runtime = "micropython"
    version = ".".join(str(part) for part in sys.implementation.version[:3])

    def __init__(self) -> None:
        self.chip: str = sys.platform
        if self.chip == "rp2":
            self.chip = "rp2350" if "RP2350" in getattr(sys.implementation, "_machine", "") else "rp2040"
        self.root = ""  # a board starts in the root of its flash, whatever that is called
        self.ticks_us: Callable[[], int] = _time.ticks_us
        self.sleep_us: Callable[[int], None] = _time.sleep_us
        self.mask_interrupts: Callable[[], int] = getattr(machine, "disable_irq", int)
        self.restore_interrupts: Callable[[int], Any] = getattr(machine, "enable_irq", int)
        self._incoming: Any = select.poll()
        self._incoming.register(sys.stdin, select.POLLIN)
        self._outgoing: Any = select.poll()
        self._outgoing.register(sys.stdout, select.POLLOUT)
        self._watching = False
        self._asked = self._unsent = 0
        self._modules_chained = -1
        _gc.threshold(_LOADING_GARBAGE_BYTES)

    def input(self, pin: "PinName") -> "Callable[[], int]":
        read: Callable[[], int] = machine.Pin(pin, machine.Pin.IN, machine.Pin.PULL_UP).value
        return read

    def output(self, pin: "PinName") -> "Callable[[int], object]":
        write: Callable[[int], object] = machine.Pin(pin, machine.Pin.OUT, value=0).value
        return write

    def adc(self, pin: "PinName") -> "Callable[[], int]":
        adc: Any = machine.ADC(machine.Pin(pin))  # a bare channel number would leave the pad sinking current
        if self.chip == "esp32":
            adc.atten(adc.ATTN_11DB)  # otherwise it ends at 0.95 V
        read: Callable[[], int] = adc.read_u16
        return read

    def pwm(self, pin: "PinName", frequency_hz: int, duty: int = 0) -> "Callable[[int], object]":
        pwm = machine.PWM(machine.Pin(pin), freq=frequency_hz, duty_u16=duty)
        write: Callable[[int], object] = pwm.duty_u16
        return write

    def i2c(self, wires: "dict[str, Any]") -> "Bus":
        sda, scl = machine.Pin(wires["sda"]), machine.Pin(wires["scl"])
        bus: Bus = machine.I2C(wires.get("id", 0), sda=sda, scl=scl, freq=_I2C_HZ, timeout=_I2C_TIMEOUT_US)
        return bus

    def read_console(self) -> bytes:
        data = b""
        while len(data) < _MAX_READ_BYTES and _is_ready(self._incoming):
            byte = sys.stdin.buffer.read(1)
            if not byte:
                break
            data += byte
        return data

    def write_console(self, data: "bytes | bytearray | memoryview") -> int:
        # "Ready" promises room for one byte only, so the write that fills an unread port can
        # still wait, once, for half a second. Without the question, every write would.
        if not _is_ready(self._outgoing):
            return 0
        count = min(len(data), self._uart_room() if self.chip == "esp32" else _USB_BUFFER_BYTES)
        sys.stdout.buffer.write(data if count == len(data) else data[:count])
        self._unsent += count if self.chip == "esp32" else 0
        return count

    def _uart_room(self) -> int:
        """An ESP32's UART always claims to be ready, and then waits for all that its queue cannot hold."""
        now = self.ticks_us()
        sent = ((now - self._asked) & TICKS_MASK) // _UART_BYTE_US
        self._asked = now
        self._unsent = max(self._unsent - sent, 0)
        return _UART_QUEUE_BYTES - self._unsent

    def start_watchdog(self, timeout_ms: int) -> "Callable[[], object] | None":
        if self.chip != "esp32" and self.chip not in _WATCHDOG_CLEAR:
            return None  # it would reset the board in the middle of the next `flash`
        self._watching = True
        feed: Callable[[], object] = machine.WDT(timeout=timeout_ms).feed
        return feed

    def stop_watchdog(self) -> None:
        if not self._watching:
            return
        self._watching = False
        if self.chip == "esp32":
            machine.WDT(timeout=_ESP32_WATCHDOG_PARKED_MS)
        else:
            machine.mem32[_WATCHDOG_CLEAR[self.chip]] = _WATCHDOG_ENABLE

    def collect_garbage(self) -> None:
        """Marks the modules one by one, which halves the pause on a Pico.

        Left to itself, the collector follows imports so deep that its stack of 64 entries overflows,
        and it scans the heap again. It starts from the running code's globals, so those are chosen here.
        """
        if self._modules_chained != len(sys.modules):
            self._modules_chained = len(sys.modules)
            chain: object = None
            for name in sorted(sys.modules):  # so that packages come after their modules
                chain = (chain, sys.modules[name])
            self._collector = {"collect": gc.collect, "chain": chain}
            _gc.threshold(-1)  # the loading is over
        exec(_COLLECT, self._collector)


def _is_ready(poller: "Any") -> bool:
    for _ in poller.ipoll(0):  # unlike poll(), this allocates nothing
        return True
    return False
