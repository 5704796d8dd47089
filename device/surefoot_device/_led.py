"""The board's LED, which is all that a wearer with no laptop can see."""

from surefoot_device._link.listener import Listener

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# A bit for each eighth of a second, of two seconds.
_READY, _LOGGING, _FAULT = 0b1, 0b101, 0x5555
_STRIDE_EIGHTHS = 4
_FAULT_EIGHTHS = 24  # for one that is over at once
_HARMLESS = ("imu-mounting", "imu-gyro-offset", "usb-blocked", "usb-suspended", "ble-disconnected")


class Led(Listener):
    """It is lit until the loop runs."""

    busy = True  # so it is pushed in each pass

    def __init__(self, write: "Callable[[int], object]") -> None:
        self._write = write
        self._eighth = self._lit_for = self._faulty_for = 0
        write(1)

    def send(self, kind: str, body: "Any") -> None:
        if kind == "stride" and body.slope_trusted:
            self._lit_for = _STRIDE_EIGHTHS
        elif kind == "fault" and body.split()[0] not in _HARMLESS:
            self._faulty_for = _FAULT_EIGHTHS

    def push(self) -> bool:
        uptime = self.telemetry.uptime
        eighth = (8 * (uptime.seconds & 1) + uptime.micros // 125_000) & 15
        if eighth != self._eighth:
            self._eighth = eighth
            self._write(self._pattern(self.telemetry) >> eighth & 1)
            self._lit_for, self._faulty_for = max(self._lit_for - 1, 0), max(self._faulty_for - 1, 0)
        return False

    def flush(self) -> None:
        self._write(0)

    def _pattern(self, telemetry: "Any") -> int:
        faulty = self._faulty_for or "log-stopped" in telemetry.faults
        found = False
        for sensor in telemetry.sensors:
            faulty = faulty or sensor.watch.faults
            found = found or telemetry.about["sensors"][sensor.name]
        for name in telemetry.found:
            faulty = faulty or name not in _HARMLESS
        if faulty or not found:
            return _FAULT
        return 0xFFFF if self._lit_for else _READY if telemetry.log is None else _LOGGING
