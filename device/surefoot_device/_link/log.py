"""Logs on the board: the lines of the stream, with the samples packed, in `logs/NUMBER.sf`."""

import json
import os
from binascii import b2a_base64

from surefoot._sample import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any, Protocol

    from surefoot_device._board.protocols import Port

    class Telemetry(Protocol):
        root: str
        uptime: Any
        streams: list[Any]
        log: "Log | None"

        def add_port(self, port: Port) -> Any: ...
        def fault(self, name: str, detail: str = "") -> None: ...


BLOCK_BYTES = 4096  # what flash erases at once
RESERVED_BYTES = 32_768  # left free, so that a new profile can still be flashed
_CHUNK_BYTES = const(1536)
_SUFFIX = ".sf"


class Log:
    """A port that is a file. `seconds` is how long to log for, or 0 until the disk is full."""

    def __init__(
        self, telemetry: "Telemetry", labels: "dict[str, Any]", seconds: int, topics: "list[str]"
    ) -> None:
        try:
            os.mkdir(_folder(telemetry))
        except OSError:
            pass  # it exists, or the calls below give the reason
        disk = os.statvfs(_folder(telemetry))
        self._room_bytes = disk[1] * disk[4] - RESERVED_BYTES
        if self._room_bytes < BLOCK_BYTES:
            raise OSError("the disk is full")
        self.number = max([0] + _numbers(telemetry)) + 1
        self._blocks = 0
        self._left_bytes = BLOCK_BYTES  # in this block
        self._failure = ""
        self._last_second = telemetry.uptime.seconds + seconds if seconds else None
        self._telemetry = telemetry
        self._file = open(_path(telemetry, self.number), "wb")  # noqa: SIM115 (open until the walk ends)
        self._stream = telemetry.add_port(self)
        self._stream.send("labels", labels)
        self._stream.subscribe(topics)

    def read(self) -> bytes:
        return b""

    def write(self, data: bytes) -> int:
        """Costs one erase at most, during which the chips keep their readings.

        littlefs copies a block that was flushed half full, so the file is flushed just where one ends.
        """
        if self._failure:
            return len(data)
        taken = min(len(data), self._left_bytes)
        try:
            if not taken:
                self._next_block()
            elif self._file.write(data if taken == len(data) else memoryview(data)[:taken]) != taken:
                self._failure = "the disk is full"
        except OSError as error:
            self._failure = str(error)
        self._left_bytes -= taken
        return taken

    def is_over(self) -> bool:
        late = self._last_second is not None and self._telemetry.uptime.seconds > self._last_second
        return late or bool(self._failure)

    def close(self) -> None:
        self._telemetry.streams.remove(self._stream)
        self._telemetry.log = None
        self._stream.subscribe([])
        while self._stream.busy:
            self._stream.push()
        try:
            self._file.close()
        except OSError as error:
            self._failure = self._failure or str(error)
        if self._failure:
            self._telemetry.fault("log-stopped", self._failure)

    def _next_block(self) -> None:
        self._file.flush()  # only now would the block outlive a power cut
        self._room_bytes -= BLOCK_BYTES
        if self._room_bytes < BLOCK_BYTES:
            self._failure = "the disk is full"
        self._blocks = number = self._blocks + 1
        # Block n starts with a link of four bytes, and one more for each time that 2 divides n.
        self._left_bytes = BLOCK_BYTES - 4
        while not number & 1:
            number >>= 1
            self._left_bytes -= 4


def start_log(telemetry: "Telemetry", kind: "Any" = None) -> None:
    """Logs from now on, without labels. A board that cannot says so. `kind` is the Log's class."""
    try:
        telemetry.log = kind(telemetry) if kind else Log(telemetry, {}, 0, ["packed"])
    except OSError as error:
        telemetry.fault("log-stopped", str(error))


def answer(telemetry: "Telemetry", body: str, wired: bool) -> str:
    """Carries out a `log` request. The answer repeats the request, with the result or an `error` added."""
    order: dict[str, Any] = {}
    try:
        order.update(json.loads(body))
        if order["do"] == "erase" and not wired:
            raise ValueError("Bluetooth has no pairing, so logs are erased over USB only")
        if telemetry.log is not None:
            telemetry.log.close()
        order.update(_carry_out(telemetry, order))
    except (OSError, ValueError, KeyError, TypeError, MemoryError) as error:
        order["error"] = str(error)
    return json.dumps(order)


def _carry_out(telemetry: "Telemetry", order: "dict[str, Any]") -> "dict[str, Any]":
    if order["do"] == "start":
        telemetry.log = Log(telemetry, order["labels"], int(order["seconds"]), ["packed"])
        return {"number": telemetry.log.number}
    if order["do"] == "list":
        return {"logs": [[number, os.stat(_path(telemetry, number))[6]] for number in _numbers(telemetry)]}
    if order["do"] == "read":
        with open(_path(telemetry, order["number"]), "rb") as file:
            file.seek(order["offset"])
            return {"data": b2a_base64(file.read(_CHUNK_BYTES)).decode().strip()}
    if order["do"] == "erase":
        if order["number"] in _numbers(telemetry):  # the request may be a repeat
            os.remove(_path(telemetry, order["number"]))
        return {}
    raise ValueError("this firmware does not know that request")


def _folder(telemetry: "Telemetry") -> str:
    return telemetry.root.rstrip("/") + "/logs" if telemetry.root else "logs"


def _path(telemetry: "Telemetry", number: int) -> str:
    return "%s/%04d%s" % (_folder(telemetry), number, _SUFFIX)


def _numbers(telemetry: "Telemetry") -> "list[int]":
    try:
        names = os.listdir(_folder(telemetry))
    except OSError:
        return []
    stems = [name[: -len(_SUFFIX)] for name in names if name.endswith(_SUFFIX)]
    return sorted(int(stem) for stem in stems if stem.isdigit() and stem == "%04d" % int(stem))
