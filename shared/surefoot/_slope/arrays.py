"""The ulab back end, which is numpy on a laptop. plain.py says what each method does."""

try:
    from ulab import numpy as np
except ImportError:
    import numpy as np

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from surefoot._slope.cutter import Cycle
    from surefoot._slope.trace import Trace

POINTS = 64
_FLOAT = np.zeros(1).dtype  # ulab has one kind of float, under another name than numpy's


def _middles(count: int) -> "Any":
    return (np.array(range(count), dtype=_FLOAT) + 0.5) / count


class Shape:
    STEPS_PER_SAMPLE = 3

    def __init__(self, full_scale: int, pivot: int, taps: int) -> None:
        self._taps = taps
        self._swing = _middles(pivot * taps) if pivot else None
        self._stance = _middles((POINTS - pivot) * taps)
        self._values = np.zeros(POINTS)

    @staticmethod
    def template(values: "Sequence[float]") -> "Any":
        return np.array(values, dtype=_FLOAT)

    kernel = template

    def resample(self, trace: "Trace", channel: int, cycle: "Cycle") -> None:
        if self._swing is None:
            at_us = self._stance * (cycle.end_us - cycle.start_us) + cycle.start_us
        else:
            swing_us = self._swing * (cycle.loaded_us - cycle.start_us) + cycle.start_us
            stance_us = self._stance * (cycle.end_us - cycle.loaded_us) + cycle.loaded_us
            at_us = np.concatenate((swing_us, stance_us))
        times_us = np.array(trace.times_us[: trace.count], dtype=_FLOAT)
        samples = np.array(trace.channels[channel][: trace.count], dtype=_FLOAT)
        readings = np.interp(at_us, times_us, samples)
        self._values = np.sum(readings.reshape((POINTS, self._taps)), axis=1) / self._taps

    def normalise(self, first: int, last: int) -> tuple[float, float]:
        zero = float(np.mean(self._values[first:last]))
        height = max(float(np.max(self._values)) - zero, 1 / 16)
        self._values = (self._values - zero) / height
        return zero, height

    def divide(self, unit: int) -> None:
        self._values = self._values / unit

    def subtract(self, template: "Any") -> float:
        self._values = self._values - template
        return self.dot(self._values)

    def dot(self, kernel: "Any") -> float:
        return float(np.dot(kernel, self._values))

    def values(self) -> list[float]:
        return list(self._values.tolist())
