"""A port and a pipeline's outputs, for driving the telemetry by hand. Runs on MicroPython too."""

from surefoot._kernel.words import slots
from surefoot_device._link import journal
from surefoot_device._link.lines import encode_line


class Wire:
    """Takes `room` bytes per write; None takes them all."""

    def __init__(self, *topics):
        self.sent = bytearray()
        self.incoming = encode_line(0, 0, 0, "send", " ".join(topics)) if topics else b""
        self.room = None

    def read(self):
        data, self.incoming = self.incoming, b""
        return data

    def write(self, data):
        data = data[: self.room] if self.room is not None else data
        self.sent.extend(data)
        return len(data)


class Outputs:
    events = ()
    angle_deg = slope_deg = ankle_deg = brake = gait_pct = None
    phase = terrain = terrain_early = knee_state = None
    angle_trusted = False
    _refresh = _show = staticmethod(lambda *arguments: None)


class Source:
    """A sensor whose units are its counts, or for an IMU a half and a quarter of them."""

    zero, scale, scales = 0, 1.0, (0.5, 0.25)

    def __init__(self, name, number=0):
        self.name, self.bit, self.driver = name, 1 << number, self
        self.counts = [0] * (6 if name == "imu" else 1)


def tick(telemetry, dt_us, counts=None, state=Outputs, stride=None, faults=0, clipped=0):
    """What the loop does after a tick that had one sample. `counts` are by sensor, with an IMU's last."""
    counts = counts or {}
    if not telemetry.sensors:
        telemetry.sensors += [Source(name, number) for number, name in enumerate(counts)]
    row = slots(journal.COUNTS + len(telemetry.sensors) + 5)
    row[journal.FAULTS], row[journal.CLIPPED] = faults, clipped
    for number, source in enumerate(telemetry.sensors):
        if (values := counts.get(source.name)) is not None:
            row[journal.TAKEN] |= source.bit
            for at, value in enumerate(values if isinstance(values, list) else [values]):
                row[journal.COUNTS + number + at] = value
    telemetry.state = state
    telemetry.note_row(dt_us, row, 0, 0)
    telemetry.note_events(state.events)
    if stride:
        telemetry.note_stride(stride)
    telemetry.serve()
    telemetry.pass_time(0)
