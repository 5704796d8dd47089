"""Pins and I2C in CircuitPython's spelling, which Blinka shares."""

import time

import board
import digitalio
from micropython import const

from surefoot_device._board import clock_free

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from busio import I2C

    from surefoot_device._board.protocols import Bus, PinName

_EIO = const(5)
_ETIMEDOUT = const(116)


class CircuitPins:
    runtime: str
    freezes_pwm = False
    stack_use = int  # none matters

    def start_ticks(self, period_us: int, tick: "Callable[[Any], object]") -> bool:
        return False  # CircuitPython has no interrupts

    def stop_ticks(self) -> None:
        pass

    def sleep_us(self, duration_us: int) -> None:
        time.sleep(duration_us / 1e6)

    def input(self, pin: "PinName") -> "Callable[[], int]":
        line = digitalio.DigitalInOut(find_pin(pin))
        line.switch_to_input(pull=digitalio.Pull.UP)
        return lambda: line.value

    def output(self, pin: "PinName") -> "Callable[[int], object]":
        line = digitalio.DigitalInOut(find_pin(pin))
        line.switch_to_output(value=False)

        def write(level: int) -> None:
            line.value = level != 0

        return write

    def adc(self, pin: "PinName") -> "Callable[[], int]":
        try:
            import analogio
        except NotImplementedError:  # Blinka's answer on most Linux boards
            raise ValueError("it has no ADC")

        adc = analogio.AnalogIn(find_pin(pin))
        return lambda: adc.value

    def pwm(self, pin: "PinName", frequency_hz: int, duty: int = 0) -> "Callable[[int], object]":
        import pwmio

        pwm = pwmio.PWMOut(find_pin(pin), frequency=frequency_hz, duty_cycle=duty)

        def write(duty: int) -> None:
            pwm.duty_cycle = duty

        return write

    def i2c(self, wires: "dict[str, Any]") -> "Bus":
        return _Bus(find_pin(wires["scl"]), find_pin(wires["sda"]), self.runtime == "circuitpython")


class _Bus:
    """Opened at first use: with nothing plugged in there are no pull-ups, and CircuitPython refuses.

    It also refuses while SDA is held low, which saves a transfer that would wait for a second.
    """

    def __init__(self, scl: "Any", sda: "Any", owns_pins: bool) -> None:
        self._pins = (scl, sda)
        self._owns_pins = owns_pins  # Linux keeps them, and frees its own bus
        self._i2c: I2C | None = None
        self._register = bytearray(1)

    def read_into(self, address: int, register: int, buffer: "bytearray | memoryview") -> None:
        self._register[0] = register
        i2c = self._i2c
        (self._open() if i2c is None else i2c).writeto_then_readfrom(address, self._register, buffer)

    def write(self, address: int, register: int, data: bytes) -> None:
        (self._i2c or self._open()).writeto(address, bytes((register,)) + data)

    def recover(self) -> bool:
        if not self._owns_pins:
            return False
        if self._i2c is not None:
            self._i2c.deinit()
            self._i2c = None
        scl, sda = digitalio.DigitalInOut(self._pins[0]), digitalio.DigitalInOut(self._pins[1])
        _pull(scl, 1)
        _pull(sda, 1)
        was_stuck = clock_free(lambda: sda.value, lambda to: _pull(sda, to), lambda to: _pull(scl, to))
        scl.deinit()
        sda.deinit()
        return was_stuck

    def _open(self) -> "I2C":
        import busio

        if self.recover():
            raise OSError(_ETIMEDOUT)
        try:
            i2c = busio.I2C(self._pins[0], self._pins[1], frequency=400_000)
        except (RuntimeError, ValueError):  # Blinka's is for a bus that Linux has not enabled
            raise OSError(_EIO)
        i2c.try_lock()  # ours alone, so it is free, and stays locked
        self._i2c = i2c
        return i2c


def _pull(line: "digitalio.DigitalInOut", level: int) -> None:
    if level:
        line.switch_to_input(pull=digitalio.Pull.UP)
    else:
        line.switch_to_output(value=False)


def find_pin(pin: "PinName") -> "Any":
    for name in (pin,) if isinstance(pin, str) else ("GP%d" % pin, "IO%d" % pin, "D%d" % pin):
        if hasattr(board, name):
            return getattr(board, name)
    if isinstance(pin, int):  # a board names only the pins on its edge
        import microcontroller

        found = getattr(getattr(microcontroller, "pin", None), "GPIO%d" % pin, None)
        if found is not None:
            return found
    raise ValueError("this board has no pin %s" % pin)
