"""Writes a board's readings to a CSV recording as they arrive."""

import math
import os
import time
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from surefoot_host._base.errors import SurefootError, warn
from surefoot_host._base.files import spreadsheet_text
from surefoot_host._board.live.stride_count import StrideCounter
from surefoot_host._firmware.messages import Fault, Message, Reading, Restart

NOTES_COLUMN = "surefoot_v1"  # its name carries the format's version, which leaves the file plain CSV
_RESTART_GAP_S = 2.0  # nobody knows how long the board was down; long enough that no stride spans it

Labels = Mapping[str, float | str]


@dataclass(frozen=True)
class Walk:
    """What was saved."""

    path: Path
    seconds: float
    strides: int
    lost_lines: int
    faults: dict[str, int]

    def __str__(self) -> str:
        parts = [f"{self.path}: {self.seconds:.1f} s", f"{self.strides} strides"]
        parts += [f"{self.lost_lines} lines lost"] if self.lost_lines else []
        return ", ".join(parts + [f"{name} x{count}" for name, count in self.faults.items()])


def refuse_existing(path: Path) -> None:
    if path.is_dir():
        raise SurefootError(f"{path} is a folder; name a file in it, or add --protocol.")
    if os.path.lexists(path):
        raise SurefootError(f"{path} exists, and a recording is never overwritten. Choose another name.")


class WalkFile:
    def __init__(self, path: Path, channels: Sequence[str], labels: Labels, simulated: bool = False) -> None:
        self.path = path
        self.seconds = 0.0
        self.strides = StrideCounter(list(channels))
        self.faults: Counter[str] = Counter()
        self._channels = channels
        self._label_names = list(labels)
        self.relabel(labels)
        self._seen: set[str] = set()
        self._notes = ["simulated"] * simulated
        self._origin_s: float | None = None
        self._lost_lines = 0
        self._synced_s = time.monotonic()
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = open(path, "x", encoding="utf-8", newline="")  # noqa: SIM115 (see close)
        except OSError as error:
            raise SurefootError(f"{path} cannot be written: {error.strerror}.") from error
        self._file.write(",".join(["time_s", *channels, *labels, NOTES_COLUMN]) + "\n")

    def relabel(self, labels: Labels) -> None:
        """For the rows to come. The columns stay those that the file began with."""
        self._label_cells = [_cell(labels.get(name, "")) for name in self._label_names]

    def add(self, messages: Iterable[Message], lost_lines: int) -> None:
        if lost_lines > self._lost_lines:
            self._lost_lines = lost_lines
            self._notes.append("lost")
        rows = []
        for message in messages:
            if isinstance(message, Reading) and message.values:
                rows.append(self._row(message))
            elif isinstance(message, Fault):
                self._note(message.name)
            elif isinstance(message, Restart) and self._origin_s is not None:
                self._origin_s = -(self.seconds + _RESTART_GAP_S)
                self._note("restart")
        try:
            self._file.write("".join(rows))
            self._file.flush()
            if time.monotonic() - self._synced_s > 1:
                os.fsync(self._file.fileno())
                self._synced_s = time.monotonic()
        except OSError as error:
            raise SurefootError(f"{self.path} was cut short: {error.strerror}.") from error

    def close(self) -> Walk | None:
        """None, and no file, if no reading ever came."""
        try:
            with self._file:
                self._file.flush()
                os.fsync(self._file.fileno())
        except OSError as error:
            raise SurefootError(f"{self.path} was cut short: {error.strerror}.") from error
        if not self.path.exists():
            raise SurefootError(f"{self.path} was lost: it was deleted or moved during the recording.")
        if not self._seen:
            self.path.unlink()
            return None
        if silent := [name for name in self._channels if name not in self._seen]:
            warn(f"{self.path}: no reading of {', '.join(silent)} came. Run `surefoot doctor`.")
        if late := sorted(self._seen - set(self._channels)):
            warn(f"{self.path} lacks {', '.join(late)}, whose sensor was absent when the walk began.")
        return Walk(self.path, self.seconds, self.strides.finish(), self._lost_lines, dict(self.faults))

    def _note(self, name: str) -> None:
        self.faults[name] += 1
        self._notes.append(name)

    def _row(self, reading: Reading) -> str:
        if self._origin_s is None:
            self._origin_s = reading.time_s
        self.seconds = reading.time_s - self._origin_s
        self._seen.update(reading.values)
        self.strides.add(self.seconds, reading.values)
        cells = [_cell(reading.values.get(name, math.nan)) for name in self._channels]
        notes = _cell(" ".join(dict.fromkeys(self._notes)))
        self._notes.clear()
        return ",".join([f"{self.seconds:.6f}", *cells, *self._label_cells, notes]) + "\n"


def _cell(value: float | str) -> str:
    if isinstance(value, str):
        return spreadsheet_text("".join(c if c.isprintable() and c not in ',;"' else " " for c in value))
    return f"{value:.7g}" if math.isfinite(value) else ""
