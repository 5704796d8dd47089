"""What a user's program has switched, and when."""

from collections.abc import Callable
from typing import Any


class Pins:
    def __init__(self, time_s: Callable[[], float]) -> None:
        self._time_s = time_s
        self._levels: dict[int | str, float] = {}
        self._changes: list[dict[str, Any]] = []

    def level(self, pin: int | str) -> float:
        return self._levels.get(pin, 0)

    def set(self, pin: int | str, level: float) -> None:
        """0 or 1, or a PWM's duty between them."""
        level = int(level) if level in (0, 1) else round(level, 4)
        if level != self.level(pin):
            self._levels[pin] = level
            self._changes.append({"time_s": self._time_s(), "pin": pin, "value": level})

    def send(self, uart: int, data: bytes) -> None:
        """Text as it is, and anything else in hexadecimal."""
        text = data.decode("ascii", "replace").strip("\r\n")
        value = text if text and data.isascii() and text.isprintable() else "0x" + data.hex()
        self._changes.append({"time_s": self._time_s(), "pin": f"uart{uart}", "value": value})

    def take(self) -> list[dict[str, Any]]:
        changes, self._changes = self._changes, []
        return changes
