"""points.py in ulab, for a board that has it."""

from array import array

from ulab import numpy as np

from surefoot._kernel.shape import POINTS
from surefoot._sample import CLOCK_MASK, const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

_FLOAT = np.zeros(1).dtype  # ulab has one kind of float, under another name than numpy's


def _middles(count: int) -> "Any":
    return (np.array(range(count), dtype=_FLOAT) + 0.5) / count


class Points:
    def __init__(self, pivot: int, taps: int) -> None:
        self._pivot = pivot
        self._taps = taps
        self._values = np.zeros(POINTS)

    @staticmethod
    def template(values: "Sequence[float]") -> "Any":
        return np.array(values, dtype=_FLOAT)

    @staticmethod
    def kernel(weights: "Sequence[float]") -> "tuple[array[int], float]":
        """The weights in 16 bits, which halves their memory, and what one count is worth."""
        unit = (max(max(weights), -min(weights)) or 1.0) / 32000
        return array("h", [round(weight / unit) for weight in weights]), unit

    def resample(self, cycle: "Any", channel: int) -> None:
        pivot, taps, history = self._pivot, self._taps, cycle.history
        from_us = cycle.loaded_us if pivot else cycle.start_us
        at_us = _middles((POINTS - pivot) * taps) * (cycle.end_us - from_us) + from_us
        if pivot:
            at_us = np.concatenate(
                (_middles(pivot * taps) * (from_us - cycle.start_us) + cycle.start_us, at_us)
            )
        column = np.frombuffer(history.values, dtype=np.int16)[channel :: history.width]
        parts = tuple(
            np.array(part, dtype=_FLOAT) for part in history.slices(column, cycle.first, cycle.last)
        )
        readings = np.interp(at_us, self._times_us(cycle), np.concatenate(parts))
        self._values = np.sum(readings.reshape((POINTS, taps)), axis=1) / taps

    @staticmethod
    def _times_us(cycle: "Any") -> "Any":
        """Made once for all the channels."""
        if cycle.times_us is None:
            parts = cycle.history.slices(cycle.history.times_us, cycle.first, cycle.last)
            times_us = [(time_us - cycle.origin_us) & CLOCK_MASK for part in parts for time_us in part]
            cycle.times_us = np.array(times_us, dtype=_FLOAT)
        return cycle.times_us

    def levels(self, first: int, last: int) -> "tuple[float, float]":
        zero = float(np.mean(self._values[first:last]))
        return zero, max(float(np.max(self._values)) - zero, 256)

    def scale(self, zero: float, unit: float) -> None:
        self._values = (self._values - zero) / unit

    def subtract(self, template: "Any") -> float:
        self._values = self._values - template
        return float(np.dot(self._values, self._values))

    def dot(self, kernel: "tuple[array[int], float]") -> float:
        return kernel[1] * float(np.dot(np.frombuffer(kernel[0], dtype=np.int16), self._values))

    def values(self) -> "list[float]":
        return list(self._values.tolist())
