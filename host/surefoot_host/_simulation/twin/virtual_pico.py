"""A Pico on a virtual clock: MicroPython's own modules, with simulated chips behind them.

The firmware's real board layer is loaded on top. Code takes no time here, and only sleeping does.
So an interrupt can come only in a sleep.
"""

import builtins
import errno
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec, module_from_spec
from math import ceil
from types import ModuleType, SimpleNamespace
from typing import TYPE_CHECKING, Any

from surefoot_host._simulation.chips.hx711 import Hx711Chip
from surefoot_host._simulation.chips.pio import StateMachine, cycles_between_interrupts
from surefoot_host._simulation.faults import Schedule
from surefoot_host._simulation.twin.rig import Rig

if TYPE_CHECKING:
    from surefoot_device._board.protocols import Board

_TICKS_PERIOD = 2**30
_USB_BUFFER_BYTES = 256
_USB_TIMEOUT_US = 500_000
_USB_FRAME = 0x50110000 + 0x48
_WATCHDOG_CLEAR = 0x40058000 + 0x3000


class VirtualClock:
    def __init__(self, faults: Schedule) -> None:
        self.now_us = 0
        self.shifters: list[tuple[Hx711Chip, StateMachine]] = []  # which run on while the processor does not
        self._interrupt: Callable[[None], object] | None = None
        self._period_us = self._due_us = 0.0
        self._masked = False  # within the interrupt
        self._faults = faults
        wraps_us = [start_us for start_us, _, kind in faults.coming if kind == "tick-wrap"]
        self.uptime_us = -wraps_us[-1] % _TICKS_PERIOD if wraps_us else 0  # when the twin starts

    def read_us(self) -> int:
        return self.now_us

    def ticks_us(self) -> int:
        return (self.uptime_us + self.now_us) % _TICKS_PERIOD

    def interrupt_every(self, period_us: float, handler: Callable[[None], object] | None) -> None:
        self._interrupt, self._period_us, self._due_us = handler, period_us, self.now_us + period_us

    def sleep_us(self, duration_us: int) -> None:
        end_us, halted_us = self.now_us + duration_us, 0
        while self.now_us < end_us:
            stops_us = [chip.converts_us for chip, _ in self.shifters] + [ceil(self._due_us), halted_us]
            self.now_us = min([end_us, *(stop_us for stop_us in stops_us if stop_us > self.now_us)])
            for _, shifter in self.shifters:
                shifter.run()
            halted_us = self._faults.at(self.now_us).get("stall", 0)
            end_us = max(end_us, halted_us)
            if self._interrupt and self.now_us >= max(self._due_us, halted_us) and not self._masked:
                self._due_us += ((self.now_us - self._due_us) // self._period_us + 1) * self._period_us
                self._masked = True
                try:
                    self._interrupt(None)
                finally:
                    self._masked = False


class Usb:
    """The serial console, as MicroPython 1.25 has it.

    Unread, it fills, and then a write waits half a second and drops the rest. Suspended, it claims to
    have room, and a write that finds none waits for the laptop to return.
    """

    def __init__(self, clock: VirtualClock, faults: Schedule, always_ready: bool) -> None:
        self.to_host = bytearray()
        self.to_board = bytearray()
        self._always_ready = always_ready  # as an ESP32-S3's is
        self._clock = clock
        self._faults = faults
        self._unread = bytearray()
        self._frame = 0

    def frame(self) -> int:
        """The host counts milliseconds, while it is there."""
        if not self._lasts_until_us("usb-suspended"):
            self._frame = self._clock.now_us // 1000 % 2048
        return self._frame

    def has_room(self) -> bool:
        if self._lasts_until_us("usb-suspended"):
            return True
        if self._unread and not self._lasts_until_us("usb-blocked"):
            self.to_host += self._unread
            self._unread.clear()
        return self._always_ready or len(self._unread) < _USB_BUFFER_BYTES

    def has_news(self) -> bool:
        return bool(self.to_board) and not self._lasts_until_us("usb-suspended")

    def write(self, data: bytes) -> None:
        self._unread += data
        self.has_room()
        if len(self._unread) > _USB_BUFFER_BYTES:
            del self._unread[_USB_BUFFER_BYTES:]
            back_us = self._lasts_until_us("usb-suspended")
            self._clock.sleep_us(back_us - self._clock.now_us if back_us else _USB_TIMEOUT_US)

    def read(self, count: int) -> bytes:
        data = bytes(self.to_board[:count])
        del self.to_board[:count]
        return data

    def _lasts_until_us(self, fault: str) -> int:
        return self._faults.at(self._clock.now_us).get(fault, 0)


class _Registers(dict[int, int]):
    def __init__(self, usb: Usb) -> None:
        self._usb = usb

    def __missing__(self, address: int) -> int:
        return self._usb.frame() if address == _USB_FRAME else 0


class _Poller:
    def register(self, stream: SimpleNamespace, events: int) -> None:
        self._is_ready = stream.is_ready

    def ipoll(self, timeout_ms: int) -> list[bool]:
        return [True] if self._is_ready() else []


class VirtualPico:
    """With another `platform` than rp2, it has no PIO, and the I2C of that port of MicroPython."""

    def __init__(self, clock: VirtualClock, faults: Schedule, rig: Rig, platform: str = "rp2") -> None:
        self.platform = platform
        self.clock = clock
        self.rig = rig
        self.usb = Usb(clock, faults, platform == "esp32")
        self.duties: dict[int | str, int] = {}  # of each PWM pin
        self.longest_unfed_us = 0
        self._fed_us: int | None = None
        self._registers = _Registers(self.usb)

    @property
    def watchdog_running(self) -> bool:
        return self._fed_us is not None and not self._registers.get(_WATCHDOG_CLEAR, 0) >> 30 & 1

    @property
    def unfed_us(self) -> int:
        return self.clock.now_us - (self._fed_us or 0) if self.watchdog_running else 0

    def open_board(self, root: str) -> "Board":
        self.clock.shifters.clear()  # as a soft reset does
        self.clock.interrupt_every(0, None)
        layer = load_with_modules("surefoot_device._board.on_micropython", self._modules())
        board: Board = layer.MicroPythonBoard()
        board.root = root
        return board

    def line(self, pin: int | str) -> Callable[..., Any]:
        """The function that reads a data pin, or sets a clock pin."""
        for (data, clock), chip in self.rig.hx711s.items():
            if pin in (data, clock):
                return chip.data if pin == data else chip.set_clock
        if pin == self.rig.i2c.get("scl"):
            return self.rig.bus.set_clock
        if pin == self.rig.i2c.get("sda"):
            return lambda level=None: self.rig.bus.sda()
        return lambda level=None: 1  # nothing but the pull-up

    def open_i2c(self, number: int, **options: Any) -> SimpleNamespace:
        """With each port's own demands. A transfer on a stuck bus takes its whole timeout."""
        if {"nrf": "timeout", "pyboard": "sda"}.get(self.platform) in options:
            raise TypeError("extra keyword arguments given")
        timeout_us = options.get("timeout", 50_000)

        def timed(transfer: Callable[..., None], *arguments: Any) -> None:
            if self.platform == "esp32" and timeout_us < 20_000:  # no whole tick of its scheduler
                raise OSError(errno.ETIMEDOUT)
            try:
                transfer(*arguments)
            except TimeoutError:
                self.clock.sleep_us(timeout_us)
                raise

        return SimpleNamespace(
            readfrom_mem_into=partial(timed, self.rig.bus.readfrom_mem_into),
            writeto_mem=partial(timed, self.rig.bus.writeto_mem),
        )

    def voltage(self, pin: int | str) -> Callable[[], int]:
        return self.rig.adcs[pin].read_u16 if pin in self.rig.adcs else lambda: 0

    def feed_watchdog(self) -> None:
        if self._fed_us is not None:
            self.longest_unfed_us = max(self.longest_unfed_us, self.clock.now_us - self._fed_us)
        self._fed_us = self.clock.now_us

    def _modules(self) -> dict[str, Any]:
        usb = self.usb
        system = SimpleNamespace(
            platform=self.platform,
            modules={},
            implementation=SimpleNamespace(
                name="cpython", version=("(twin)",), _machine="Raspberry Pi Pico with RP2040"
            ),
            stdin=SimpleNamespace(buffer=usb, is_ready=usb.has_news),
            stdout=SimpleNamespace(buffer=usb, is_ready=usb.has_room),
        )
        return {
            "gc": SimpleNamespace(collect=lambda: None, threshold=lambda size: None),
            "machine": self._machine(),
            "micropython": SimpleNamespace(const=int, stack_use=int, alloc_emergency_exception_buf=int),
            "rp2": self._rp2(),
            "select": SimpleNamespace(poll=_Poller, POLLIN=1, POLLOUT=4),
            "sys": system,
            "time": self.clock,
        }

    def _rp2(self) -> SimpleNamespace:
        def assemble(
            source: Callable[[], None], set_init: int = 0, fifo_join: int = 0
        ) -> tuple[list[int], int]:
            words: list[int] = []
            source.__globals__["word"] = words.append
            source()
            return words, 8 if fifo_join else 4

        def start(
            number: int, program: tuple[list[int], int], freq: int, in_base: Any = None, set_base: Any = None
        ) -> Any:
            if in_base is None:
                period_us = cycles_between_interrupts(program[0]) * 1e6 / freq
                return SimpleNamespace(
                    active=bool,
                    irq=lambda handler, hard=False: self.clock.interrupt_every(period_us, handler),
                )
            shifter = StateMachine(*program, in_base.value, set_base.value)
            chip = self.rig.hx711s.get((in_base.name, set_base.name))
            self.clock.shifters += [(chip, shifter)] if chip else []
            return SimpleNamespace(active=bool, rx_fifo=shifter.rx_fifo, get=shifter.get)

        return SimpleNamespace(
            asm_pio=lambda **settings: partial(assemble, **settings),
            PIO=SimpleNamespace(OUT_LOW=2, JOIN_RX=2),
            StateMachine=start,
        )

    def _machine(self) -> SimpleNamespace:
        pico = self

        class Pin:
            IN, OUT, OPEN_DRAIN, PULL_UP = range(4)

            def __init__(self, name: int | str, mode: int = 0, pull: int = 0, value: int = 0) -> None:
                self.name = name
                self.value = pico.line(name)

        class Pwm:
            def __init__(self, pin: Pin, freq: int, duty_u16: int) -> None:
                self._pin = pin.name
                self.duty_u16(duty_u16)

            def duty_u16(self, duty: int) -> None:
                pico.duties[self._pin] = duty

        def watchdog(timeout: int) -> SimpleNamespace:
            self._registers.pop(_WATCHDOG_CLEAR, None)
            self._fed_us = self.clock.now_us
            return SimpleNamespace(feed=self.feed_watchdog)

        def timer(number: int, period: int, callback: Callable[[None], object]) -> SimpleNamespace:
            self.clock.interrupt_every(1000 * period, callback)
            return SimpleNamespace(deinit=lambda: self.clock.interrupt_every(0, None))

        return SimpleNamespace(
            Timer=timer,
            Pin=Pin,
            PWM=Pwm,
            WDT=watchdog,
            ADC=lambda pin: SimpleNamespace(read_u16=self.voltage(pin.name), atten=bool, ATTN_11DB=3),
            I2C=self.open_i2c,
            mem32=self._registers,
        )


def load_with_modules(name: str, modules: dict[str, Any]) -> ModuleType:
    """A private copy of a module, which gets `modules` when it imports them. Nothing global is patched."""

    def import_(wanted: str, *details: Any) -> Any:
        return modules[wanted] if wanted in modules else builtins.__import__(wanted, *details)

    spec = find_spec(name)
    if spec is None or spec.loader is None:
        raise ImportError(name)
    module = module_from_spec(spec)
    vars(module)["__builtins__"] = vars(builtins) | {"__import__": import_}
    spec.loader.exec_module(module)
    return module
