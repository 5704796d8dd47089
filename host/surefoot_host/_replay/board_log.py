"""A board's own log file: its readings as a recording, or else the strides that the board found."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from surefoot._sample import CHANNELS
from surefoot_host._base.errors import SurefootError
from surefoot_host._firmware.decoder import Decoder, unpacked
from surefoot_host._firmware.messages import Fault, Reading, Report, StrideSeen
from surefoot_host._recordings.recording import TERRAINS, Recording
from surefoot_host._replay.results import Row, stride_row
from surefoot_host._reports.words import fault_words

_MAX_BYTES = 16_000_000  # the most flash that a board has


@dataclass(frozen=True)
class BoardLog:
    name: str
    recording: Recording | None
    strides: list[Row]
    seconds: float
    faults: dict[str, int]
    lost_lines: int
    is_known: bool  # whether any line of it can be read

    @property
    def troubles(self) -> list[str]:
        found = [f"{fault_words(name)} (x{count})." for name, count in self.faults.items()]
        return found + [f"{self.lost_lines} of its lines are damaged or missing."] * bool(self.lost_lines)


def read_log(path: str) -> BoardLog:
    try:
        if Path(path).stat().st_size > _MAX_BYTES:
            raise SurefootError(f"{path}: it is larger than the limit of {_MAX_BYTES // 10**6} MB for a log.")
        log = parse_log(Path(path).read_bytes(), path)
    except OSError as error:
        raise SurefootError(f"{path}: it cannot be read: {error.strerror}.") from error
    if not log.is_known:
        raise SurefootError(f"{path}: it is not a log of a Surefoot board, or is damaged throughout.")
    return log


def parse_log(data: bytes, name: str) -> BoardLog:
    decoder = Decoder()
    messages = decoder.feed(unpacked(data) + b"\n")
    if decoder.restarts:
        raise SurefootError(f"{name}: its clock starts again midway, so it is several logs. Give each alone.")
    readings = [one for one in messages if isinstance(one, Reading) and one.values.keys() & CHANNELS]
    labels = next((one.content for one in messages if isinstance(one, Report) and one.kind == "labels"), {})
    return BoardLog(
        name,
        _recording(name, readings, labels) if readings else None,
        [stride_row(name, one.time_s, one.stride) for one in messages if isinstance(one, StrideSeen)],
        max((one.time_s for one in messages), default=0.0),
        dict(Counter(one.name for one in messages if isinstance(one, Fault))),
        decoder.lost,
        decoder.lines > 0,
    )


def _recording(name: str, readings: list[Reading], labels: dict[str, object]) -> Recording:
    time_s = np.array([one.time_s for one in readings]) - readings[0].time_s
    seen = {channel for one in readings for channel in one.values}
    columns = {
        channel: np.array([one.values.get(channel, np.nan) for one in readings])
        for channel in CHANNELS
        if channel in seen
    }
    for label in ("slope_deg", "speed_mps"):
        if isinstance(value := labels.get(label), int | float):
            columns[label] = np.full(len(time_s), float(value))
    terrain = np.full(len(time_s), labels["terrain"]) if labels.get("terrain") in TERRAINS else None
    return Recording(name, time_s, columns, terrain)
