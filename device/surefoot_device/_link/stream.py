"""One conversation: numbered lines out through a port that may be slow or unread, and requests in."""

from surefoot import Stride
from surefoot_device._link.batch import Batch
from surefoot_device._link.lines import LAST_NUMBER, checked_fields, encode_line
from surefoot_device._link.strides import stride_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    class Port(Protocol):
        """Neither call may wait or raise."""

        def read(self) -> bytes:
            """What has arrived, which may be nothing."""

        def write(self, data: bytes) -> int:
            """How many of the bytes were taken, which may be none."""


MAX_QUEUED_LINES = 12
_MAX_REQUEST_BYTES = 256


class Uptime:
    """Kept in two small integers, which neither wrap nor lose precision."""

    def __init__(self) -> None:
        self.seconds = 0
        self.micros = 0


class Stream:
    def __init__(self, port: "Port", uptime: Uptime) -> None:
        self.port = port
        self.wants_events = False
        self.wants_status = False
        self.dropped = 0  # lines that the port had no room for
        self.busy = False  # whether anything waits to go out
        self.batch: Batch | None = None
        self._uptime = uptime
        self._number = 0
        self._queue: list[list[Any]] = []  # the arguments of encode_line
        self._unsent = b""  # the rest of the line that is on its way out
        self._heard = b""

    def subscribe(self, topics: "list[str]") -> None:
        self.send_batch()
        self.wants_events = "events" in topics
        self.wants_status = "status" in topics
        self.batch = None
        if "samples" in topics or "trace" in topics:
            self.batch = Batch(self.send_batch, "state" in topics, "trace" in topics)

    def send_batch(self) -> None:
        if self.batch is not None and self.batch.size:
            self.send("samples", self.batch.take())

    def send(self, kind: str, body: "str | bytes | Stride") -> None:
        """Only queues the line: `push` does the work, a little in each turn of the loop."""
        if len(self._queue) == MAX_QUEUED_LINES:  # the oldest goes: whoever comes back wants the news
            self._queue.pop(0)
            self.dropped = self.dropped % LAST_NUMBER + 1
        self._queue.append([self._number, self._uptime.seconds, self._uptime.micros, kind, body])
        self._number = self._number % LAST_NUMBER + 1
        self.busy = True

    def push(self) -> bool:
        """One step, while `busy`: word a stride, seal a line or offer the port some. False if stuck."""
        if self._unsent:
            taken = self.port.write(self._unsent)
            self._unsent = self._unsent[taken:]
            self.busy = bool(self._unsent or self._queue)
            return taken > 0
        line = self._queue[0]
        if isinstance(line[4], Stride):
            line[4] = stride_text(line[4], self.wants_events)
        else:
            self._unsent = encode_line(*self._queue.pop(0))
            if len(self._queue) > MAX_QUEUED_LINES // 4:  # falling behind, so do two steps
                self.push()
        return True

    def flush(self) -> None:
        self.send_batch()
        while self.busy and self.push():
            pass

    def request(self) -> "list[str] | None":
        """The kind and body of the next whole request, if one has come."""
        if b"\n" not in self._heard:
            data = self.port.read()
            if not data:
                return None
            self._heard = self._heard[-_MAX_REQUEST_BYTES:] + data
        while b"\n" in self._heard:
            line, self._heard = self._heard.split(b"\n", 1)
            fields = checked_fields(line.strip())
            if fields:
                return fields[2:]
        return None
