"""What the loop calls to report. Nothing here waits for a listener."""

from surefoot import __version__
from surefoot._sample import const
from surefoot_device._link.stream import Stream, Uptime

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from surefoot import Event, Stride
    from surefoot._kernel.words import ptr32
    from surefoot_device._board.protocols import Port
    from surefoot_device._link.batch import Source
    from surefoot_device._link.journal import Journal
    from surefoot_device._link.log import Log

_LISTEN_TICKS = const(10)  # between looks for a request; within a conversation, every tick
_MAX_COUNT = const(999_999_999)


class Telemetry:
    """`about` is the body of every `hello` line; `root` is the folder that holds the logs' folder."""

    def __init__(self, console: "Port", about: "dict[str, Any]", root: str) -> None:
        self.about = about
        self.root = root
        self.faults: dict[str, int] = {}
        self.found: dict[str, str] = {}  # what the core finds wrong now
        self.uptime = Uptime()
        self.sensors: list[Source] = []
        self.streams: list[Stream] = []
        self.journal: Journal | None = None  # while anyone wants to hear of every sample
        self.state: Any = None  # the pipeline
        self.busy = False  # whether it wants serving at every tick
        self.log: Log | None = None
        self._deaf_ticks = self._dropped = 0
        self._blocked = False
        about["version"], about["faults"], about["sending"] = __version__, self.faults, []
        self._console = self.add_port(console)

    def add_port(self, port: "Port") -> Stream:
        stream = Stream(port, self.uptime, self.sensors, self._notice_listeners)
        self.streams.append(stream)
        stream.send("hello", self.about)
        return stream

    def note_row(self, dt_us: int, rows: "ptr32", at: int, snapshot: int) -> None:
        """One of the journal's."""
        self.uptime.micros += dt_us
        for stream in self.streams:
            if stream.batch is not None:
                stream.batch.add(dt_us, rows, at, snapshot, self.state)

    def pass_time(self, dt_us: int) -> None:
        """That no row has told of."""
        for stream in self.streams if dt_us and self.journal else ():
            stream.send_batch()  # whose times count back from the uptime
        self.uptime.micros += dt_us
        if self.uptime.micros >= 1_000_000:
            self._each_second()

    def note_events(self, events: "list[Event]") -> None:
        for stream in self.streams:
            if stream.wants_events:
                stream.send_events(events)

    def note_stride(self, stride: "Stride") -> None:
        for stream in self.streams:
            if stream.wants_strides:
                stream.send("stride", stride)

    def serve(self) -> None:
        self.busy = self.journal is not None or self._deaf_ticks <= 0
        for stream in self.streams:
            if stream.busy:
                self.busy = stream.push() or self.busy
        self._deaf_ticks -= 1
        if self._deaf_ticks <= 0:
            self._listen()

    def _each_second(self) -> None:
        seconds, self.uptime.micros = divmod(self.uptime.micros, 1_000_000)
        self.uptime.seconds += seconds
        if self.log is not None and self.log.is_over():
            self.log.close()
        # A console that nobody asked anything of is simply not in use, which is no fault.
        console = self._console
        blocked = console.dropped != self._dropped and (console.wants_events or console.wants_status)
        self._dropped = console.dropped
        if blocked and not self._blocked:
            if getattr(console.port, "suspended", False):
                self.fault("usb-suspended", "the cable is out, or the laptop sleeps")
            else:
                self.fault("usb-blocked", "the port is open but not being read")
        self._blocked = blocked
        for stream in self.streams:
            if stream.wants_status:
                stream.send("status", {"faults": self.faults, "now": list(self.found)})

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

    def _listen(self) -> None:
        self._deaf_ticks = _LISTEN_TICKS
        for stream in self.streams:
            try:
                request = stream.request()
                if request is not None:
                    from surefoot_device._link.requests import obey

                    obey(self, stream, request)
            except MemoryError:  # a listener must not be able to stop the joints' control
                self.fault("software-error", "no memory for a request")
            if stream.spoken_to:
                stream.spoken_to = False
                self._deaf_ticks = 0

    def _notice_listeners(self) -> None:
        batches = [stream.batch for stream in self.streams if stream.batch is not None]
        with_states = any(batch.all_states for batch in batches)
        if not batches:
            self.journal = None
        elif self.journal is None or (with_states and not self.journal.snapshot_at):
            from surefoot_device._link.journal import Journal

            self.journal = Journal(self.sensors, with_states)
