"""What a report needs of one replayed recording: a few bytes for each sample, and each stride."""

import math
from array import array
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from surefoot import Pipeline
from surefoot_host._recordings.recording import Floats, Recording

_LABEL_EVERY_S = 0.1
_GAP_S = 0.5
_HARMLESS = ("imu-mounting", "imu-gyro-offset")  # strides are still found


class Trace:
    def __init__(self, name: str) -> None:
        self.name = name
        self.notes: list[str] = []
        self.seconds = 0.0
        self.strides: list[dict[str, Any]] = []  # rows of `replay`
        self.faults: dict[str, tuple[float, float]] = {}  # when each began, and its seconds in all
        self.blind_s: list[tuple[float, float]] = []  # from and to, of each fault or gap
        self.heel_strikes_s: list[float] = []
        self.time_s = array("d")
        self.angle_deg = array("f")  # NaN unless trusted
        self._label_s = array("d")
        self._numbers = {"slope_deg": array("d"), "speed_mps": array("d")}
        self._terrains: list[str] = []

    def through(self, pieces: Iterable[Recording]) -> Iterator[Recording]:
        """The same pieces, after noting their labels."""
        for piece in pieces:
            self.notes += [note for note in piece.notes if note not in self.notes]
            rows = np.unique(piece.time_s // _LABEL_EVERY_S, return_index=True)[1]
            self._label_s.extend(piece.time_s[rows])
            for name, values in self._numbers.items():
                values.extend(piece.columns[name][rows] if piece.has(name) else [math.nan] * len(rows))
            self._terrains += [""] * len(rows) if piece.terrain is None else piece.terrain[rows].tolist()
            yield piece

    def add_sample(self, now_s: float, pipeline: Pipeline) -> None:
        angle_deg = pipeline.angle_deg
        for name in pipeline.faults:
            from_s, seconds = self.faults.get(name, (now_s, 0.0))
            self.faults[name] = from_s, seconds + (now_s - self.time_s[-1] if self.time_s else 0.0)
        last_s = self.time_s[-1] if self.time_s else now_s
        if now_s - last_s > _GAP_S or any(name not in _HARMLESS for name in pipeline.faults):
            goes_on = self.blind_s and self.blind_s[-1][1] == last_s
            self.blind_s.append((self.blind_s.pop()[0] if goes_on else last_s, now_s))
        self.time_s.append(now_s)
        self.angle_deg.append(angle_deg if pipeline.angle_trusted and angle_deg is not None else math.nan)
        self.seconds = now_s - self.time_s[0]
        for event in pipeline.events:
            if event.name == "heel_strike":
                self.heel_strikes_s.append(now_s - event.ago_us / 1e6)

    def labels(self, start_s: float, end_s: float) -> tuple[float | None, float | None, str | None]:
        """The slope, speed and terrain that the middle of a stride is labelled with."""
        margin_s = 0.15 * (end_s - start_s)  # labels switch at its ends
        rows = slice(*np.searchsorted(self._label_s, [start_s + margin_s, end_s - margin_s]))
        slope_deg, speed_mps = (_middle(np.array(values[rows])) for values in self._numbers.values())
        terrains = self._terrains[rows]
        return slope_deg, speed_mps, terrains[len(terrains) // 2] or None if terrains else None


def _middle(values: Floats) -> float | None:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else None
