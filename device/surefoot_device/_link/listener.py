"""What the link asks of a stream, for a part of the firmware that listens as a laptop does."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Listener:
    wants_strides = True
    wants_events = wants_status = busy = spoken_to = False
    batch = None
    dropped = 0

    def listen_to(self, telemetry: "Any") -> None:
        self.telemetry = telemetry
        telemetry.streams.append(self)

    def announce(self, kind: str, text: str) -> None:
        """A "print", or else a fault of that name, to all who listen."""
        if kind != "print":
            self.telemetry.fault(kind, text)
            return
        for stream in self.telemetry.streams:
            stream.send(kind, text)

    def send(self, kind: str, body: "Any") -> None:
        """A "stride" with its Stride, an event's name with its Event, or a "fault" or "print" with text."""

    def send_events(self, events: "list[Any]") -> None:
        for event in events:
            self.send(event.name, event)

    def push(self) -> bool:
        """Called in each pass while `busy`."""
        return False

    def request(self) -> None:
        pass

    def send_batch(self) -> None:
        pass

    def flush(self) -> None:
        pass
