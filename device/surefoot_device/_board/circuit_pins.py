"""Pins and I2C in CircuitPython's spelling, which Blinka shares."""

import time

import board
import digitalio

from surefoot_device._board import TICKS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from busio import I2C

    from surefoot_device._board import Bus, PinName

_I2C_HZ = 400_000
_EIO = 5


class CircuitPins:
    def ticks_us(self) -> int:
        # monotonic() loses its milliseconds within hours, and ticks_ms() is too coarse.
        return time.monotonic_ns() // 1000 & TICKS_MASK

    def sleep_us(self, duration_us: int) -> None:
        time.sleep(duration_us / 1e6)

    def input(self, pin: "PinName") -> "Callable[[], int]":
        line = digitalio.DigitalInOut(_find(pin))
        line.switch_to_input(pull=digitalio.Pull.UP)
        return lambda: line.value

    def output(self, pin: "PinName") -> "Callable[[int], object]":
        line = digitalio.DigitalInOut(_find(pin))
        line.switch_to_output(value=False)

        def write(level: int) -> None:
            line.value = level != 0

        return write

    def adc(self, pin: "PinName") -> "Callable[[], int]":
        try:
            import analogio
        except NotImplementedError:  # Blinka's answer on most Linux boards
            raise ValueError("it has no ADC")

        adc = analogio.AnalogIn(_find(pin))
        return lambda: adc.value

    def pwm(self, pin: "PinName", frequency_hz: int, duty: int = 0) -> "Callable[[int], object]":
        import pwmio

        pwm = pwmio.PWMOut(_find(pin), frequency=frequency_hz, duty_cycle=duty)

        def write(duty: int) -> None:
            pwm.duty_cycle = duty

        return write

    def i2c(self, wires: "dict[str, Any]") -> "Bus":
        return _Bus(_find(wires["scl"]), _find(wires["sda"]))


class _Bus:
    """Opened at first use: with nothing plugged in there are no pull-ups, and CircuitPython refuses."""

    def __init__(self, scl: "Any", sda: "Any") -> None:
        self._pins = (scl, sda)
        self._i2c: I2C | None = None
        self._register = bytearray(1)

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        self._register[0] = register
        self._open().writeto_then_readfrom(address, self._register, buffer)

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        self._open().writeto(address, bytes((register,)) + data)

    def _open(self) -> "I2C":
        if self._i2c is None:
            import busio

            try:
                i2c = busio.I2C(self._pins[0], self._pins[1], frequency=_I2C_HZ)
            except (RuntimeError, ValueError):  # Blinka's is for a bus that Linux has not enabled
                raise OSError(_EIO)
            i2c.try_lock()  # ours alone, so it is free, and stays locked
            self._i2c = i2c
        return self._i2c


def _find(pin: "PinName") -> "Any":
    for name in (pin,) if isinstance(pin, str) else ("GP%d" % pin, "IO%d" % pin, "D%d" % pin):
        if hasattr(board, name):
            return getattr(board, name)
    raise ValueError("this board has no pin %s" % pin)
