"""A running count of strides before any profile exists, so with no known gain, sign or mounting."""

from collections import deque

import numpy as np

from surefoot import Pipeline, Sample
from surefoot._kernel.detector import detect, new_detector
from surefoot._kernel.strain import LOAD
from surefoot._sample import CHANNELS, CLOCK_MASK, MAX_DT_US

# The first of these that the board has.
_SIGNALS = ("strain", "toe_n", "heel_n", "force_n", "moment_nm", "front_n", "back_n", "knee_deg")
_WINDOW_S = 4.0  # holds a whole stride, however slow
_STEP_S = 0.5
_RELEASE, _ARM = 0.35, 0.7  # shares of the window's range
_STRIDE_US = range(500_000, 3_000_000)
_LEAST_RANGE_IN_NOISE = 40


class StrideCounter:
    """The core counts where it needs no profile, so that a replay finds the same strides.

    Elsewhere, its two-threshold detector runs on a signal scaled to its range in the last few seconds.
    """

    def __init__(self, channels: list[str]) -> None:
        self.count = 0
        self._core = Pipeline() if "gyro_z_dps" in channels or {"heel_n", "toe_n"} <= {*channels} else None
        self._clock_us = 0
        self._name = next((name for name in _SIGNALS if name in channels), "")
        self._window: deque[list[float]] = deque()  # time and value
        self._unseen = 0
        self._due_s = _WINDOW_S / 2
        self._detector = new_detector(round(_RELEASE * LOAD), round((_ARM - _RELEASE) * LOAD))
        self._last_start_us: int | None = None

    def add(self, time_s: float, values: dict[str, float]) -> None:
        if self._core:
            last_us, self._clock_us = self._clock_us, round(time_s * 1e6)
            ours = {name: value for name, value in values.items() if name in CHANNELS}
            sample = Sample(min(max(self._clock_us - last_us, 0), MAX_DT_US), **ours)
            self.count += self._core.update(sample) is not None
            return
        if self._name not in values:
            return
        self._window.append([time_s, values[self._name]])
        self._unseen += 1
        if time_s >= self._due_s:
            self._due_s = time_s + _STEP_S
            self._catch_up()
            while self._window[0][0] < time_s - _WINDOW_S:
                self._window.popleft()

    def finish(self) -> int:
        """The count, with the very last readings in it."""
        self.count += len(list(self._core.finish())) if self._core else 0
        self._catch_up()
        return self.count

    def _catch_up(self) -> None:
        unseen, self._unseen = self._unseen, 0
        if not unseen or len(self._window) < 10:
            return
        table = np.array(self._window)
        signal = table[:, 1]
        low, high = np.percentile(signal, [2, 98])
        noise = np.percentile(np.abs(np.diff(signal, 2)), 25)
        if high - low > _LEAST_RANGE_IN_NOISE * noise:
            scaled = (signal[-unseen:] - low) / (high - low)
            for time_s, value in zip(table[-unseen:, 0].tolist(), scaled.tolist(), strict=True):
                self._detect(round(time_s * 1e6), value)

    def _detect(self, clock_us: int, value: float) -> None:
        if detect(self._detector, clock_us & CLOCK_MASK, round(max(-8, min(value, 8)) * LOAD)):
            lasted_us = clock_us - (self._last_start_us or clock_us)
            self.count += lasted_us in _STRIDE_US
            if not 0 < lasted_us < _STRIDE_US.start:  # a second crossing within one stride starts nothing
                self._last_start_us = clock_us
