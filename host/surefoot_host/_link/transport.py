"""Ways to reach a board: a serial port or pyserial URL, `ble[:NAME]`, or `twin[:RECORDING]`."""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

from surefoot_host._errors import SurefootError
from surefoot_host._recording import Recording

if TYPE_CHECKING:
    from surefoot_host._wearer import Walker

READ_WAIT_S = 0.05

Scene = Callable[[], "Recording | Walker"]  # what the sensors of a bare `twin` are to feel


class LinkLost(SurefootError):
    """The board was there and is gone."""


class TwinEnded(Exception):
    """The twin has come to the end of its walk."""


class Transport(Protocol):
    name: str
    patience_s: float  # how long a silence may last

    def read(self) -> bytes:
        """What arrives within about READ_WAIT_S."""

    def write(self, data: bytes) -> None: ...
    def now_s(self) -> float: ...
    def close(self) -> None: ...


def is_twin(port: str | None) -> bool:
    return port is not None and port.partition(":")[0] == "twin"


def open_transport(port: str | None, scene: Scene) -> Transport:
    kind, _, argument = (port or "").partition(":")
    if kind == "twin":
        from surefoot_host._link.twin_port import TwinTransport

        return TwinTransport(argument, scene)
    if kind == "ble":
        from surefoot_host._link.ble_port import BleTransport

        return BleTransport(argument)
    from surefoot_host._install.ports import find_port

    return SerialTransport(find_port(port))


class SerialTransport:
    patience_s = 6.0  # longer than the watchdog takes to restart a board

    def __init__(self, port: str) -> None:
        import serial

        self.name = port
        try:
            self._serial = serial.serial_for_url(port, baudrate=115_200, timeout=READ_WAIT_S, write_timeout=2)
        except (OSError, ValueError) as error:
            raise SurefootError(
                f"{port} cannot be opened ({error}). Is the board plugged in, and no other program using it? "
                "To try without a board, use --port twin."
            ) from error

    def read(self) -> bytes:
        try:
            return bytes(self._serial.read(4096))
        except OSError as error:
            raise LinkLost(f"{self.name} has gone. Was the cable pulled?") from error

    def write(self, data: bytes) -> None:
        try:
            self._serial.write(data)
        except OSError as error:
            raise LinkLost(f"{self.name} takes no data. Was the cable pulled?") from error

    def now_s(self) -> float:
        return time.monotonic()

    def close(self) -> None:
        self._serial.close()
