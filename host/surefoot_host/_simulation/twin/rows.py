"""`twin`: the rows that `replay` gives, taken instead from what the firmware writes to its console."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import Protocol, Unpack

from surefoot_host._base.errors import SurefootError, warn
from surefoot_host._base.files import StrPath
from surefoot_host._base.profiles import Profile, as_profile
from surefoot_host._base.progress import progress
from surefoot_host._base.terminal import tell
from surefoot_host._firmware.decoder import Decoder, request
from surefoot_host._firmware.messages import EventSeen, Fault, Message, Printed, Reading, Report, StrideSeen
from surefoot_host._firmware.tracebacks import readable
from surefoot_host._firmware.wirings import Wiring
from surefoot_host._fitting.slope.validation import warn_of_doubts
from surefoot_host._recordings.reading import Files, ReadOptions, each, expand, read_recording
from surefoot_host._recordings.reading.sources import Source
from surefoot_host._recordings.recording import Recording
from surefoot_host._replay.results import Row, check_per, event_row, sample_row, stride_row
from surefoot_host._replay.run import judged, profile_for
from surefoot_host._simulation.faults import Injection, parse_fault
from surefoot_host._simulation.twin.live import LiveTwin
from surefoot_host._simulation.twin.pins import Pins
from surefoot_host._simulation.twin.rig import Rig

_RUN_ON_S = 0.6  # the last stride is reported a little after it ends
_SLICE_S = 0.5


class Twin(Protocol):
    """The virtual Pico, or the emulated one."""

    origin_s: float
    rig: Rig
    pins: Pins

    @property
    def time_s(self) -> float: ...
    def advance(self, seconds: float) -> None: ...
    def read(self) -> bytes: ...
    def write(self, data: bytes) -> None: ...
    def close(self) -> None: ...


def twin(
    files: Files,
    profile: Profile | StrPath | None = None,
    *,
    per: str = "stride",
    faults: Iterable[str] = (),
    wiring: Wiring | StrPath | None = None,
    firmware: StrPath | None = None,
    program: StrPath | None = None,
    **options: Unpack[ReadOptions],
) -> Iterator[Row]:
    """Run the firmware over each recording, and yield the rows of `replay`. Faults it reports are warnings.

    `faults` are `KIND@START_S[+LENGTH_S]`, on the recording's clock. `firmware` is either runtime's .uf2 for
    the Raspberry Pi Pico, to run on an emulated RP2040 in place of this Python and a virtual clock.
    `program` is a file that uses `Leg`. Its prints go to standard error, and `per="pin"` gives its outputs.
    """
    check_per(per, with_pins=True)
    if per == "pin" and program is None:
        raise SurefootError("--per pin shows what your program switches, so name that with --program.")
    faults = [faults] if isinstance(faults, str) else list(faults)
    injections = {fault: parse_fault(fault) for fault in faults}
    profile = as_profile(profile)
    warn_of_doubts(profile)

    def run(source: Source | Recording) -> Iterator[Row]:
        recording = read_recording(source, **options)
        installed = profile_for(profile, recording)
        board: Twin
        if firmware is None:
            board = LiveTwin(recording, installed, wiring=wiring, faults=faults, program=program)
        else:
            from surefoot_host._simulation.twin.emulated import EmulatedTwin

            board = EmulatedTwin(
                firmware, recording, installed, wiring=wiring, faults=faults, program=program
            )
        with closing(board):
            _warn_of_idle_faults(injections, recording, board.rig)
            rows = rows_of(board, recording, per, program is not None)
            yield from judged(rows, recording.name, profile) if per == "stride" else rows

    yield from each(expand(files), run)


def _warn_of_idle_faults(injections: dict[str, Injection], recording: Recording, rig: Rig) -> None:
    """Or the rows would look like those of a firmware that shrugged the fault off."""
    first_s, last_s = recording.time_s[[0, -1]]
    for text, fault in injections.items():
        if not first_s <= fault.start_s <= last_s:
            warn(f"--fault {text} starts outside {recording.name} ({first_s:g} to {last_s:g} s).")
        elif not rig.feels(fault.kind):
            warn(f"--fault {text}: with {recording.name}, the twin has no chip that it would affect.")


def rows_of(board: Twin, recording: Recording, per: str = "stride", prints: bool = False) -> Iterator[Row]:
    first_s, last_s = recording.time_s[[0, -1]].tolist()
    decoder = Decoder()
    decoder.passes_text = prints
    firsts: dict[str, Fault] = {}
    counts: dict[str, int] = {}
    board.write(request("send", "events status trace" if per == "sample" else "events status"))
    with progress(f"Running {recording.name}", last_s + _RUN_ON_S - board.time_s) as advance:
        while (left_s := last_s + _RUN_ON_S - board.time_s) > 1e-6:
            board.advance(min(left_s, _SLICE_S))
            advance(_SLICE_S)
            for message in decoder.feed(board.read()):
                now_s = board.origin_s + message.time_s
                if isinstance(message, Fault):
                    firsts.setdefault(message.name, message)
                    counts[message.name] = message.count
                elif isinstance(message, Printed) and not _has_stopped(decoder, prints):
                    tell(f"{now_s:7.2f} s  > {message.text}")
                elif isinstance(message, Report):  # it has the faults whose own lines were lost
                    counts |= message.content.get("faults", {})
                # The chips hold the first and last values beyond the recording, which is not its doing.
                row = _row(message, recording.name, now_s, per)
                if row and first_s <= row["end_s" if per == "stride" else "time_s"] <= last_s:
                    yield row
            for change in board.pins.take():
                if per == "pin" and change["time_s"] <= last_s:
                    yield change | {"file": recording.name}
            if _has_stopped(decoder, prints):
                board.advance(_SLICE_S)  # for the rest of a traceback
                decoder.feed(board.read())
                said = readable("\n".join(decoder.other_text)) or "the board restarted"
                raise SurefootError(f"{recording.name}: the firmware stopped: {said}")
    _tell_faults(recording.name, board.origin_s, firsts, counts)
    if decoder.lost:
        warn(f"{recording.name}: {decoder.lost} of the firmware's lines were lost, so rows may be missing.")


def _has_stopped(decoder: Decoder, prints: bool) -> bool:
    return bool(decoder.restarts) or any(
        not prints or line.startswith("surefoot: ") for line in decoder.other_text
    )


def _row(message: Message, file: str, now_s: float, per: str) -> Row | None:
    if per == "stride" and isinstance(message, StrideSeen):
        return stride_row(file, now_s, message.stride)
    if per == "event" and isinstance(message, EventSeen):
        return event_row(file, now_s, message.event)
    if per == "sample" and isinstance(message, Reading) and message.state:
        return sample_row(file, now_s, message.state)
    return None


def _tell_faults(file: str, origin_s: float, firsts: dict[str, Fault], counts: dict[str, int]) -> None:
    for name, count in counts.items():
        text = f"{file}: the firmware reported {name} {'once' if count == 1 else f'{count} times'}"
        if first := firsts.get(name):
            text += f", {'at' if count == 1 else 'from'} {origin_s + first.time_s:.2f} s ({first.detail})"
        warn(text + ".")
