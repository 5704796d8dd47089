"""One conversation: numbered lines out through a port that may be slow or unread, and requests in."""

from surefoot_device._link.batch import Batch
from surefoot_device._link.lines import LAST_NUMBER, checked_fields, encode_line

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from surefoot._pipeline import Pipeline

    from surefoot import Sample

    class Port(Protocol):
        """Neither call may wait or raise."""

        def read(self) -> bytes:
            """What has arrived, which may be nothing."""

        def write(self, data: bytes) -> int:
            """How many of the bytes were taken, which may be none."""


MAX_QUEUED_BYTES = 4096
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
        self.unsent = b""  # the rest of the line that is on its way out
        self.batch: Batch | None = None
        self._wants_all_states = False
        self._wants_some_states = False
        self._uptime = uptime
        self._number = 0
        self._queue: list[bytes] = []
        self._queued_bytes = 0
        self._heard = b""

    def subscribe(self, topics: "list[str]") -> None:
        self.send_batch()
        self.wants_events = "events" in topics
        self.wants_status = "status" in topics
        self._wants_some_states = "state" in topics
        self._wants_all_states = "trace" in topics
        self.batch = Batch() if "samples" in topics or "trace" in topics else None

    def add_sample(self, batch: Batch, sample: "Sample", pipeline: "Pipeline") -> None:
        if batch.wait(sample.dt_us):
            self.send_batch()
        with_state = self._wants_all_states or (self._wants_some_states and not batch.size)
        batch.add(sample, pipeline if with_state else None)

    def send_batch(self) -> None:
        if self.batch is not None and self.batch.size:
            self.send("samples", self.batch.take())

    def send(self, kind: str, body: str) -> None:
        line = encode_line(self._number, self._uptime.seconds, self._uptime.micros, kind, body)
        self._number = self._number % LAST_NUMBER + 1
        if not self.unsent:
            self.unsent = line
            return
        self._queue.append(line)
        self._queued_bytes += len(line)
        while self._queued_bytes > MAX_QUEUED_BYTES:  # the oldest goes: whoever comes back wants the news
            self._queued_bytes -= len(self._queue.pop(0))
            self.dropped = min(self.dropped + 1, LAST_NUMBER)

    def push(self) -> bool:
        """Offers the port one piece. True if it took any."""
        taken = self.port.write(self.unsent)
        if taken:
            self.unsent = self.unsent[taken:]
            if not self.unsent and self._queue:
                self.unsent = self._queue.pop(0)
                self._queued_bytes -= len(self.unsent)
        return taken > 0

    def flush(self) -> None:
        self.send_batch()
        while self.unsent and self.push():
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
