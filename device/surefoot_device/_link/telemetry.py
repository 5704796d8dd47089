"""What the sampling loop calls to report. Nothing here waits for a listener."""

import json

from surefoot import __version__
from surefoot_device._board import free_bytes
from surefoot_device._link.stream import Stream, Uptime

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from surefoot import Sample, Stride
    from surefoot._pipeline import Pipeline
    from surefoot_device._link.log import Log
    from surefoot_device._link.stream import Port

_LISTEN_EVERY_US = 100_000
_MAX_COUNT = 999_999_999


class Telemetry:
    """`about` describes the board in every `hello` line; `root` is the folder that holds the logs' folder."""

    def __init__(self, console: "Port", about: "dict[str, Any]", root: str) -> None:
        self.about = about
        self.root = root
        self.faults: dict[str, int] = {}
        self.uptime = Uptime()
        self.streams: list[Stream] = []
        self.listeners = 0  # streams that are sent every sample
        self.log: Log | None = None
        self._unheard_us = _LISTEN_EVERY_US
        self._dropped = 0
        self._blocked = False
        self._console = self.add_port(console)

    def add_port(self, port: "Port") -> Stream:
        stream = Stream(port, self.uptime)
        self.streams.append(stream)
        stream.send("hello", self._hello([]))
        return stream

    def update(self, sample: "Sample", pipeline: "Pipeline", stride: "Stride | None") -> None:
        """Call after every update of the pipeline, with the sample as the sensors gave it."""
        uptime = self.uptime
        uptime.micros += sample.dt_us
        new_second = uptime.micros >= 1_000_000
        if new_second:
            uptime.seconds += uptime.micros // 1_000_000
            uptime.micros %= 1_000_000
        self.listeners = 0
        for stream in self.streams:
            if stream.busy and stride is None:
                stream.push()
            if stream.batch is not None:
                stream.batch.add(sample, pipeline)
                self.listeners += 1
            if stream.wants_events:
                for event in pipeline.events:
                    stream.send("event", "%s %d" % (event.name, event.ago_us))
            if stride is not None:
                stream.send("stride", stride)
        if new_second:
            self._each_second()
        self._unheard_us += sample.dt_us
        if self._unheard_us >= _LISTEN_EVERY_US:
            self._unheard_us = 0
            self._listen()

    def fault(self, name: str, detail: str = "") -> None:
        """Call once when a fault begins. `name` has no spaces."""
        count = self.faults[name] = min(self.faults.get(name, 0) + 1, _MAX_COUNT)
        for stream in self.streams:
            stream.send("fault", "%s %d %s" % (name, count, " ".join(detail.split())))

    def flush(self) -> None:
        """Sends what the ports will take now. Call before the firmware stops."""
        for stream in self.streams:
            stream.flush()
        if self.log is not None:
            self.log.close()

    def _each_second(self) -> None:
        if self.log is not None and self.log.is_over():
            self.log.close()
        # A console that nobody asked anything of is simply not in use, which is no fault.
        console = self._console
        blocked = console.dropped != self._dropped and (console.wants_events or console.wants_status)
        self._dropped = console.dropped
        if blocked and not self._blocked:
            self.fault("usb-blocked", "the port is open but not being read")
        self._blocked = blocked
        for stream in self.streams:
            if stream.wants_status:
                stream.send("status", json.dumps({"faults": self.faults}))

    def _listen(self) -> None:
        for stream in self.streams:
            request = stream.request()
            if request is not None:
                self._obey(stream, request[0], request[1])

    def _obey(self, stream: Stream, kind: str, body: str) -> None:
        if kind == "send":
            stream.subscribe(body.split())
            stream.send("hello", self._hello(body.split()))
        elif kind == "log":
            from surefoot_device._link.log import answer

            stream.send("log", answer(self, body, stream is self._console))

    def _hello(self, topics: "list[str]") -> str:
        hello = {"version": __version__, "sending": topics, "free_bytes": free_bytes(), "faults": self.faults}
        hello.update(self.about)
        return json.dumps(hello)
