"""Drivers for sensors that the program brings. Like an ADC, they have no clock and keep nothing."""

from surefoot._kernel.words import const, slots
from surefoot._sample import CHANNELS
from surefoot_device._program.handlers import checked

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from surefoot_device._program.handlers import Handlers

_CLIPPED, _SPOILT, _FAILED = 1, 2, -1  # as in `_drivers`, which loads only after the profile
_TAKEN = CHANNELS + ("imu", "time_s", "slope_deg", "speed_mps", "terrain", "surefoot_v1")
_MOST_CHANNELS = const(4)  # a line of samples has room for 14 sensors
_FULL_SCALE = const(32767)
_PARTS = (("acceleration", 32768 / (16 * 9.80665)), ("gyro", 32768 * 57.29578 / 2000))  # with their counts


def own_drivers(imu: "Any", channels: "dict[str, Any]", handlers: "Handlers") -> "dict[str, Any]":
    if len(channels) > _MOST_CHANNELS:
        raise ValueError("a program may have at most %d channels" % _MOST_CHANNELS)
    drivers: dict[str, Any] = {}
    for name, read in channels.items():
        plain = "a" <= name[:1] <= "z" and all(c in "abcdefghijklmnopqrstuvwxyz_0123456789" for c in name)
        if name in _TAKEN or not plain:
            raise ValueError("a channel needs a name of its own, in lower-case letters, and not %r" % name)
        drivers[name] = _Channel(name, checked(read), handlers)
    if imu is not None:
        drivers["imu"] = _Imu(imu)
    return drivers


class _Own:
    chip = "program"
    period_us = 9000
    depth = 0
    silence = fault = ""
    _state = _SPOILT

    def setup(self) -> "Iterator[int]":
        yield 0

    resume = setup

    def convert(self, age_us: int, since_us: int) -> None:
        pass

    def serve(self) -> None:
        pass

    def read(self) -> int:
        state, self._state = self._state, _SPOILT  # each reading is taken once
        return state


class _Channel(_Own):
    """The loop reads it, in thousandths, and the next tick takes that. So the tick stays an interrupt."""

    def __init__(self, name: str, read: "Callable[[], float]", handlers: "Handlers") -> None:
        self.counts = slots(1)
        self._state = _SPOILT
        self._name, self._read, self._handlers = name, read, handlers
        self._failing = False

    def serve(self) -> None:
        try:
            value = self._read()
            if not -250_000 < value < 250_000:
                raise ValueError("%r is not within 250000 of zero" % value)
            self.counts[0], self._state, self._failing = round(value * 1000), 0, False
        except Exception as error:
            if not self._failing:
                self._failing = True
                self._handlers.note("handler-error", "%s: %s" % (self._name, self._handlers.described(error)))


class _Imu(_Own):
    scales = (1 / _PARTS[0][1], 57.29578 / _PARTS[1][1])

    def __init__(self, imu: "Any") -> None:
        self.counts = slots(6)
        self._imu = imu

    def convert(self, age_us: int, since_us: int) -> None:
        self._state = at = 0
        try:
            for name, per_unit in _PARTS:
                x, y, z = getattr(self._imu, name)
                for value in x, y, z:
                    self.counts[at] = count = max(-_FULL_SCALE, min(round(value * per_unit), _FULL_SCALE))
                    if abs(count) == _FULL_SCALE:
                        self._state = _CLIPPED
                    at += 1
        except Exception as error:
            self._state, self.fault = _FAILED, "imu-error %r" % error
