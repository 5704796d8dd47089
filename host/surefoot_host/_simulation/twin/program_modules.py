"""MicroPython's `machine`, `time` and `asyncio`, as a user's program sees them on the virtual Pico."""

import asyncio
import selectors
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from surefoot_host._simulation.twin.pins import Pins
from surefoot_host._simulation.twin.virtual_pico import VirtualPico

_TICKS_PERIOD = 2**30
_LOOK_US = 20  # a look at the clock takes time, or a program that watches it would wait for ever


def program_modules(pico: VirtualPico, pins: Pins) -> dict[str, Any]:
    clock = pico.clock

    def uptime_us() -> int:
        clock.sleep_us(_LOOK_US)
        return clock.uptime_us + clock.now_us

    time = SimpleNamespace(
        sleep=lambda seconds: clock.sleep_us(round(seconds * 1e6)),
        sleep_ms=lambda ms: clock.sleep_us(1000 * ms),
        sleep_us=clock.sleep_us,
        time=lambda: uptime_us() // 1_000_000,
        ticks_ms=lambda: uptime_us() // 1000 % _TICKS_PERIOD,
        ticks_us=lambda: uptime_us() % _TICKS_PERIOD,
        ticks_add=lambda ticks, delta: (ticks + delta) % _TICKS_PERIOD,
        ticks_diff=lambda end, start: (end - start + _TICKS_PERIOD // 2) % _TICKS_PERIOD - _TICKS_PERIOD // 2,
    )
    tasks = _asyncio(uptime_us, clock.sleep_us)
    micropython = SimpleNamespace(const=lambda value: value, native=lambda function: function)
    modules = {"machine": _machine(pico, pins), "micropython": micropython}
    return modules | {"time": time, "utime": time, "asyncio": tasks, "uasyncio": tasks}


def _asyncio(uptime_us: Callable[[], int], sleep_us: Callable[[int], None]) -> SimpleNamespace:
    class Selector(selectors.SelectSelector):
        def select(self, timeout: float | None = None) -> list[Any]:
            sleep_us(round(1e6 * (1 if timeout is None else timeout)))
            return []

    class Loop(asyncio.SelectorEventLoop):
        def time(self) -> float:
            return uptime_us() / 1e6

    def run(main: Any) -> Any:
        with asyncio.Runner(loop_factory=lambda: Loop(Selector())) as runner:
            return runner.run(main)

    return SimpleNamespace(**vars(asyncio) | {"run": run, "sleep_ms": lambda ms: asyncio.sleep(ms / 1000)})


def _machine(pico: VirtualPico, pins: Pins) -> SimpleNamespace:
    """Nothing is wired to an input, so it reads as it is pulled."""

    class Pin:
        IN, OUT, OPEN_DRAIN, PULL_UP, PULL_DOWN = range(5)

        def __init__(self, id: int | str, mode: int = 0, pull: int | None = None, value: Any = None) -> None:
            self.id = id
            self.init(mode, pull, value)

        def init(self, mode: int = 0, pull: int | None = None, value: Any = None) -> None:
            self._drives, self._pull = mode in (Pin.OUT, Pin.OPEN_DRAIN), pull
            self.value(value)

        def value(self, level: Any = None) -> int | None:
            if level is None:
                return int(pins.level(self.id) if self._drives else self._pull == Pin.PULL_UP)
            if self._drives:
                pins.set(self.id, bool(level))
            return None

        def on(self) -> None:
            self.value(1)

        def off(self) -> None:
            self.value(0)

        def toggle(self) -> None:
            self.value(not self.value())

        __call__, high, low = value, on, off

    class Pwm:
        def __init__(self, pin: Any, freq: int = 1907, duty_u16: int = 0, duty_ns: int = 0) -> None:
            self._id, self._hz = getattr(pin, "id", pin), freq
            self.duty_ns(duty_ns) if duty_ns else self.duty_u16(duty_u16)

        def freq(self, hz: int | None = None) -> int:
            self._hz = hz or self._hz
            return self._hz

        def duty_u16(self, duty: int | None = None) -> int:
            if duty is not None:  # a board takes only whole numbers
                pins.set(self._id, min(max(duty | 0, 0), 0xFFFF) / 0xFFFF)
            return round(pins.level(self._id) * 0xFFFF)

        def duty_ns(self, ns: int) -> None:
            self.duty_u16(round(ns * self._hz * 0xFFFF / 1e9))

        def deinit(self) -> None:
            self.duty_u16(0)

    def uart(id: int, *settings: Any, **more: Any) -> SimpleNamespace:
        def write(data: Any) -> int:
            pins.send(id, data.encode() if isinstance(data, str) else bytes(data))
            return len(data)

        def ignore(*arguments: Any, **keywords: Any) -> None:
            return None

        return SimpleNamespace(
            write=write, any=int, **dict.fromkeys(("read", "readline", "init", "deinit", "flush"), ignore)
        )

    def i2c(*settings: Any, **more: Any) -> SimpleNamespace:
        def readfrom_mem(address: int, register: int, count: int) -> bytes:
            bus.readfrom_mem_into(address, register, data := bytearray(count))
            return bytes(data)

        bus = pico.open_i2c(0)
        return SimpleNamespace(**vars(bus), readfrom_mem=readfrom_mem, scan=lambda: list(pico.rig.bus.chips))

    def adc(pin: Any) -> SimpleNamespace:
        return SimpleNamespace(read_u16=pico.voltage(getattr(pin, "id", pin)))

    return SimpleNamespace(__name__="the twin's machine", Pin=Pin, PWM=Pwm, UART=uart, I2C=i2c, ADC=adc)
