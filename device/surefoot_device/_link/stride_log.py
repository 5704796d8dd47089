"""A log of strides alone, packed so that a Pico holds a day of them. docs/stream.md has the format."""

from binascii import b2a_base64
from struct import pack

from surefoot._sample import const
from surefoot_device._link.log import Log

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from surefoot import Stride

LAYOUT = "<3H11h4B"
UNKNOWN = -32768
# Each attribute of Stride, and its counts for each unit.
NUMBERS = (
    ("slope_deg", 100),
    ("slope_error_deg", 100),
    ("slope_smooth_deg", 100),
    ("stride_m", 1000),
    ("rise_m", 1000),
    ("speed_mps", 1000),
    ("ankle_deg", 100),
    ("stance_pct", 100),
    ("swing_s", 1000),
    ("lift_m", 1000),
    ("turn_deg", 100),
)
_SAVE_EVERY_S = const(45)


class StrideLog(Log):
    def __init__(self, telemetry: "Any") -> None:
        super().__init__(telemetry, {}, 0, [])
        self._send = self._stream.send
        self._stream.send = self._keep
        self._records = b""
        self._words: list[str] = []
        self._since_s = 0
        self._saving = True

    def is_over(self) -> bool:
        """Called each second. A flush costs an erase, so it comes only as often as a power cut demands."""
        if self._telemetry.uptime.seconds >= self._since_s + _SAVE_EVERY_S:
            self._send_records()
        elif self._saving and not self._stream.busy:
            self._saving = False
            try:
                self._file.flush()
            except OSError as error:
                self._failure = str(error)
        return super().is_over()

    def close(self) -> None:
        self._send_records()
        super().close()

    def _keep(self, kind: str, body: "Any") -> None:
        if kind == "stride":
            self._add(body)
        else:
            self._send(kind, body)

    def _add(self, stride: "Stride") -> None:
        uptime = self._telemetry.uptime
        times_ms = [1000 * (uptime.seconds - self._since_s) + uptime.micros // 1000]
        times_ms += [stride.start_ago_us // 1000, stride.end_ago_us // 1000]
        fields = [max(0, min(time_ms, 0xFFFF)) for time_ms in times_ms]
        for name, per_unit in NUMBERS:
            value = getattr(stride, name)
            fields.append(
                round(value * per_unit) if value is not None and abs(value * per_unit) < 32767 else UNKNOWN
            )
        fields.append(1 if stride.slope_trusted else 0)
        for word in stride.terrain, stride.terrain_early, stride.reason:
            if word and word not in self._words:
                self._words.append(word)
            fields.append(self._words.index(word) + 1 if word else 0)
        self._records += pack(LAYOUT, *fields)

    def _send_records(self) -> None:
        if self._records:
            words = ",".join(self._words)
            self._send(
                "strides", "%d %s %s" % (self._since_s, b2a_base64(self._records).decode().strip(), words)
            )
        self._records, self._words, self._saving = b"", [], True
        self._since_s = self._telemetry.uptime.seconds
