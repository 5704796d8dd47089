"""The recording that a page starts, labels and stops. It belongs to this program, so it outlasts the page."""

import re
import threading
from collections.abc import Sequence
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

from surefoot_host._base.errors import SurefootError
from surefoot_host._base.terminal import tell
from surefoot_host._board.live.walk_file import WalkFile, refuse_existing
from surefoot_host._firmware.messages import Message
from surefoot_host._recordings.reading.labels import label_value
from surefoot_host._recordings.recording import TERRAINS

_NAME = re.compile(r"\w[\w .+-]{0,79}")  # a file's name on any system, and never a path or an option
_LONGEST_NAME_BYTES = 240  # disks allow 255, and a letter may take four
_SIGNS = {"level": 0, "slope_up": 1, "slope_down": -1}


def free_path(folder: Path, stem: str, suffix: str) -> Path:
    """A name with the time in it, which no file has."""
    stem += datetime.now().strftime("-%Y-%m-%d-%H%M%S")
    paths = (folder / f"{stem}{f'-{copy}' * (copy > 1)}{suffix}" for copy in count(1))
    return next(path for path in paths if not path.exists())


class Recorder:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._lock = threading.RLock()
        self._file: WalkFile | None = None
        self._channels: Sequence[str] = ()
        self._simulated = False
        self._slope_deg: float | None = None
        self._terrain: str | None = None
        self._lost_lines = self._lost_before = 0
        self._outcome = ""

    def meet(self, channels: Sequence[str], simulated: bool) -> None:
        """No channels means no board."""
        self._channels, self._simulated = channels, simulated

    def add(self, messages: Sequence[Message], lost_lines: int) -> None:
        with self._lock:
            self._lost_lines = lost_lines
            try:
                if self._file:
                    self._file.add(messages, lost_lines - self._lost_before)
            except SurefootError as error:  # the disk is full, and the page goes on
                self.stop()
                self._conclude(str(error))

    def start(self, name: object = "") -> None:
        if not isinstance(name, str) or (name and not _NAME.fullmatch(name)):
            raise SurefootError("A name may have up to 80 letters, digits, spaces and . + - _")
        if len(name.encode()) > _LONGEST_NAME_BYTES:
            raise SurefootError("That name is too long for a file. Choose a shorter one.")
        with self._lock:
            if self._file:
                raise SurefootError(f"{self._file.path.name} is being recorded already.")
            if not self._channels:
                raise SurefootError("There is no board with a sensor to record from.")
            path = self.folder / f"{name.removesuffix('.csv')}.csv"
            path = (
                path if name else free_path(self.folder, "simulated" if self._simulated else "walk", ".csv")
            )
            refuse_existing(path)
            self._file = WalkFile(path, self._channels, self._labels(), self._simulated)
            self._lost_before, self._outcome = self._lost_lines, ""

    def stop(self) -> None:
        with self._lock:
            file, self._file = self._file, None
            try:
                if file:
                    self._relabel(None, None)  # or the next walk would get this one's last label
                    walk = file.close()
                    self._conclude(f"Saved {walk}." if walk else "No reading came, so nothing was saved.")
            except SurefootError as error:
                self._conclude(str(error))

    def label_terrain(self, terrain: object) -> None:
        """None takes the label off. A slope that contradicts the new terrain goes."""
        if terrain is not None and terrain not in TERRAINS:
            raise SurefootError(f"That is not a terrain; choose from {', '.join(TERRAINS)}.")
        terrain = None if terrain is None else str(terrain)
        with self._lock:
            self._relabel(self._slope_deg if _agree(self._slope_deg, terrain) else None, terrain)

    def label_slope(self, typed: object) -> None:
        """As typed. Nothing takes the label off. A terrain that contradicts the new slope goes."""
        slope_deg = _slope_deg(str(typed)) if str(typed).strip() else None
        with self._lock:
            self._relabel(slope_deg, self._terrain if _agree(slope_deg, self._terrain) else None)

    def status(self) -> dict[str, Any]:
        with self._lock:
            file = self._file
            return {
                "recording": file and {"name": file.path.name, "seconds": file.seconds},
                "slope_deg": self._slope_deg,
                "terrain": self._terrain,
                "outcome": self._outcome,
            }

    def _labels(self) -> dict[str, float | str]:
        return {
            "slope_deg": "" if self._slope_deg is None else self._slope_deg,
            "terrain": self._terrain or "",
        }

    def _relabel(self, slope_deg: float | None, terrain: str | None) -> None:
        self._slope_deg, self._terrain = slope_deg, terrain
        if self._file:
            self._file.relabel(self._labels())

    def _conclude(self, outcome: str) -> None:
        self._outcome = outcome
        tell(outcome)


def _slope_deg(typed: str) -> float:
    """As on the command line, so a treadmill's "8%" will do."""
    try:
        return round(float(label_value("slope_deg", typed)[1]), 2)
    except ValueError as error:
        raise SurefootError(
            "That is no slope that people walk. Type degrees, as in -3.5, or a grade, as in 8%."
        ) from error


def _agree(slope_deg: float | None, terrain: str | None) -> bool:
    return slope_deg is None or terrain is None or _SIGNS.get(terrain) == (slope_deg > 0) - (slope_deg < 0)
