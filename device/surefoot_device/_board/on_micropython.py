"""The board layer on MicroPython."""

import gc
import select
import sys
import time

import machine
import micropython
from micropython import const

from surefoot_device._board import TICKS_MASK, clock_free

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from surefoot_device._board.protocols import Bus, Fifo, PinName

    word: Any = None

_time: "Any" = time  # the laptop's module of this name has no ticks
_gc: "Any" = gc  # nor this one a threshold

_COLLECT = compile("collect()", "", "exec")
_LOADING_GARBAGE_BYTES = const(16_384)  # any more between collections, and what stays is scattered

_METRONOME = (0xDF10, 0xBF42, 0xBF42)  # irq rel 0 [31], and twice nop [31]: 96 cycles

_MAX_READ_BYTES = const(32)
_USB_BUFFER_BYTES = const(256)
_UART_QUEUE_BYTES = const(120)
_UART_BYTE_US = const(87)  # at 115200 baud
_SLOW_WRITE_US = const(150_000)
_RP2_USB_FRAME = const(0x50110048)  # SOF_RD
_RP2_USB_STATUS = const(0x50110050)  # SIE_STATUS
_SUSPENDED = const(0x10)
# MicroPython cannot stop a watchdog, but these chips can: this is CTRL's alias that clears bits.
_WATCHDOG_CLEAR = {"rp2040": 0x4005B000, "rp2350": 0x400DB000}
_WATCHDOG_ENABLE = const(1 << 30)
_ESP32_WATCHDOG_PARKED_MS = const(7 * 24 * 3600 * 1000)


def _assemble(program: "tuple[int, ...]", **settings: int) -> "Any":
    import rp2

    def words() -> None:
        for instruction in program:
            word(instruction)  # the assembler provides it

    return rp2.asm_pio(**settings)(words)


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
        self.stack_use: Callable[[], int] = micropython.stack_use if self.chip.startswith("rp2") else int
        self.freezes_pwm = self.chip.startswith("rp2")
        self.console = _Console(self.chip)
        self._watching = False
        self._program: Any = None
        self._machines = 0
        self._ticker: Any = None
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

    def state_machine(self, program: "tuple[int, ...]", data: "PinName", clock: "PinName") -> "Fifo | None":
        if not self.chip.startswith("rp2"):
            return None
        import rp2

        if self._program is None:  # the machines share it
            self._program = _assemble(program, set_init=rp2.PIO.OUT_LOW, fifo_join=rp2.PIO.JOIN_RX)
        line = machine.Pin(data, machine.Pin.IN, machine.Pin.PULL_UP)
        shifter = self._free_machine(self._program, freq=1_000_000, in_base=line, set_base=machine.Pin(clock))
        if shifter is None:
            return None
        shifter.active(1)
        return shifter.rx_fifo, shifter.get

    def wants_pauses(self) -> bool:
        return sys.implementation.name != "cpython"

    def start_ticks(self, period_us: int, tick: "Callable[[Any], object]") -> bool:
        """An RP2's is a hard interrupt, raised by its PIO: before 1.26, its Timer waits for a collection."""
        if self.chip.startswith("rp2"):
            self._ticker = self._free_machine(_assemble(_METRONOME), freq=96_000_000 // period_us)
            if self._ticker is not None:
                micropython.alloc_emergency_exception_buf(160)  # so that an error in it has a traceback
                self._ticker.irq(tick, hard=True)
                self._ticker.active(1)
            sys.modules.pop("rp2", None)  # its assembler has done its work
        elif self.chip == "esp32":  # which has only soft ones
            self._ticker = machine.Timer(0, period=period_us // 1000, callback=tick)
        return self._ticker is not None

    def stop_ticks(self) -> None:
        ticker, self._ticker = self._ticker, None
        if ticker is not None and self.chip == "esp32":
            ticker.deinit()
        elif ticker is not None:
            ticker.active(0)
            ticker.irq(None)

    def _free_machine(self, program: "Any", **settings: "Any") -> "Any":
        import rp2

        while self._machines < 8:
            self._machines += 1
            try:
                return rp2.StateMachine(self._machines - 1, program, **settings)
            except (ValueError, OSError):  # a Pico W's radio has taken this one
                pass
        return None

    def i2c(self, wires: "dict[str, Any]") -> "Bus":
        return _Bus(self.chip, wires)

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

    def guard_outputs(self) -> None:
        pass

    hold_outputs = guard_outputs  # the pins outlive the program


class _Bus:
    def __init__(self, chip: str, wires: "dict[str, Any]") -> None:
        self._chip = chip
        self._wires = wires
        self.recover()  # the board may have been reset within a transfer

    def recover(self) -> bool:
        wires, chip = self._wires, self._chip
        mode = getattr(machine.Pin, "OPEN_DRAIN", None)
        was_stuck = False
        if mode is not None:
            sda = machine.Pin(wires["sda"], mode, machine.Pin.PULL_UP, value=1)
            scl = machine.Pin(wires["scl"], mode, machine.Pin.PULL_UP, value=1)
            was_stuck = clock_free(sda.value, sda.value, scl.value)
        options: dict[str, Any] = {"freq": 400_000}
        if chip != "pyboard":  # an STM32's pins follow from the bus's id
            options["sda"], options["scl"] = machine.Pin(wires["sda"]), machine.Pin(wires["scl"])
        if not chip.startswith("nrf"):
            # The default is 50 ms. An ESP32 counts in steps of 10, and fails at once with fewer than two.
            options["timeout"] = 30_000 if chip == "esp32" else 3000
        i2c = machine.I2C(wires.get("id", 0), **options)
        self.read_into: Callable[[int, int, Any], None] = i2c.readfrom_mem_into
        self.write: Callable[[int, int, bytes], None] = i2c.writeto_mem
        return was_stuck


class _Console:
    """MicroPython's own may wait for a laptop that has gone, so this looks before each write."""

    def __init__(self, chip: str) -> None:
        self.suspended = False
        self._chip = chip
        self._incoming: Any = select.poll()
        self._incoming.register(sys.stdin, select.POLLIN)
        self._outgoing: Any = select.poll()
        self._outgoing.register(sys.stdout, select.POLLOUT)
        self._muted = False
        self._asked = _time.ticks_us()
        self._unsent = self._frame = 0
        self._counts_frames = False

    def read(self) -> bytes:
        data = b""
        while len(data) < _MAX_READ_BYTES and _is_ready(self._incoming):
            byte = sys.stdin.buffer.read(1)
            if not byte:
                break
            data += byte
            self._muted = False
        return data

    def write(self, data: bytes) -> int:
        now = _time.ticks_us()
        since_us = (now - self._asked) & TICKS_MASK
        room = _USB_BUFFER_BYTES
        if self._chip == "esp32":  # its UART claims to be ready, and waits for all that its queue cannot hold
            self._asked = now
            self._unsent = max(self._unsent - since_us // _UART_BYTE_US, 0)
            room = _UART_QUEUE_BYTES - self._unsent
        elif self._chip.startswith("rp2") and since_us >= 3000:
            self._asked = now
            self._look_for_host(since_us)
        if self.suspended or self._muted or not _is_ready(self._outgoing):
            return 0
        count = min(len(data), room)
        sys.stdout.buffer.write(data if count == len(data) else data[:count])
        # "Ready" promises room for one byte only, so the write that fills an unread port waits half a second.
        # An ESP32 claims to be ready even then, so it writes no more until the laptop speaks.
        if self._chip == "esp32":
            self._unsent += count
            self._muted = (_time.ticks_us() - now) & TICKS_MASK > _SLOW_WRITE_US
        return count

    def _look_for_host(self, since_us: int) -> None:
        """With the cable pulled, an RP2 claims to be ready and never is. A live host counts milliseconds."""
        frame = machine.mem32[_RP2_USB_FRAME] & 0x7FF
        frames, self._frame = (frame - self._frame) & 0x7FF, frame
        if frames:
            self._counts_frames = True
        if self._counts_frames:
            self.suspended = frames < since_us // 1000 - 1
        else:  # the flag alone will not do, since the USB stack clears it
            self.suspended = bool(machine.mem32[_RP2_USB_STATUS] & _SUSPENDED)


def _is_ready(poller: "Any") -> bool:
    for _ in poller.ipoll(0):  # unlike poll(), this allocates nothing
        return True
    return False
