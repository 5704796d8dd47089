"""One conversation: numbered lines out through a port that may be slow or unread, and requests in."""

import json

from surefoot import Stride
from surefoot._sample import const
from surefoot_device._link.lines import LAST_NUMBER, encode_line
from surefoot_device._link.strides import stride_text

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from surefoot import Event
    from surefoot_device._board.protocols import Port
    from surefoot_device._link.batch import Batch, Source

MAX_QUEUED_LINES = 12
_MAX_REQUEST_BYTES = const(256)


class Uptime:
    """The last sample's time, in two small integers, which neither wrap nor lose precision."""

    def __init__(self) -> None:
        self.seconds = 0
        self.micros = 0


class Stream:
    def __init__(
        self, port: "Port", uptime: Uptime, sensors: "list[Source]", on_change: "Callable[[], None]"
    ) -> None:
        self.port = port
        self.wants_events = False
        self.wants_status = False
        self.wants_strides = True
        self.dropped = 0  # lines that the port had no room for
        self.busy = False  # whether anything waits to go out
        self.spoken_to = False
        self.batch: Batch | None = None
        self._uptime = uptime
        self._sensors = sensors
        self._on_change = on_change
        self._number = 0
        self._queue: list[list[Any]] = []  # the arguments of encode_line
        self._unsent = b""  # the rest of the line that is on its way out
        self._heard = b""

    def subscribe(self, topics: "list[str]") -> None:
        """The topic `packed` is `samples` as a log keeps them, and nothing that they would give again."""
        self.send_batch()
        self.wants_events = "events" in topics
        self.wants_status = "status" in topics
        self.wants_strides = "packed" not in topics
        self.batch = None
        if "samples" in topics or "trace" in topics or "packed" in topics:
            from surefoot_device._link.batch import Batch

            self.batch = Batch(self.send, topics, self._sensors)
        self._on_change()

    def send_batch(self) -> None:
        if self.batch is not None:
            self.batch.send()

    def send_events(self, events: "list[Event]") -> None:
        for event in events:
            self.send("event", "%s %d" % (event.name, event.ago_us))

    def send(self, kind: str, body: "str | bytes | Stride | dict[str, Any]") -> None:
        """Only queues the line: `push` does the work, a little in each tick."""
        if len(self._queue) == MAX_QUEUED_LINES:  # the oldest goes: whoever comes back wants the news
            self._queue.pop(0)
            self.dropped = self.dropped % LAST_NUMBER + 1
        seconds, micros = divmod(self._uptime.micros, 1_000_000)
        self._queue.append([self._number, self._uptime.seconds + seconds, micros, kind, body])
        self._number = self._number % LAST_NUMBER + 1
        self.busy = True

    def push(self) -> bool:
        """One step, while `busy`: word a line, or offer the port some of one. False if stuck."""
        if not self._unsent:
            line = self._queue[0]
            if isinstance(line[4], Stride):
                line[4] = stride_text(line[4], self.wants_events)
                return True
            if isinstance(line[4], dict):
                line[4] = json.dumps(line[4])
                return True
            self._unsent = encode_line(*line)
            self._queue.pop(0)  # only now, since there may be no memory for that
        taken = self.port.write(self._unsent)
        if taken:
            self._unsent = self._unsent[taken:]
            self.busy = bool(self._unsent or self._queue)
        return taken > 0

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
            self.spoken_to = True
        while b"\n" in self._heard:
            line, self._heard = self._heard.split(b"\n", 1)
            from surefoot_device._link.requests import checked_fields

            fields = checked_fields(line.strip())
            if fields:
                return fields[2:]
        return None
