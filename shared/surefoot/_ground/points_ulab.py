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


def _rows_us(cycle: "Any") -> "Any":
    history = cycle.history
    times_us = np.zeros(((cycle.last - cycle.first) & history.mask) + 1)
    for at in range(len(times_us)):
        times_us[at] = (history.times_us[(cycle.first + at) & history.mask] - cycle.origin_us) & CLOCK_MASK
    return times_us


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
        """With few new arrays, since a board that needs ulab has little room for them."""
        history = cycle.history
        if cycle.times_us is None:  # made once for all the channels
            cycle.times_us = self._points_us(cycle), _rows_us(cycle)
        column = np.frombuffer(history.values, dtype=np.int16)[channel :: history.width]
        column = np.concatenate(tuple(history.slices(column, cycle.first, cycle.last)))
        readings = np.interp(cycle.times_us[0], cycle.times_us[1], column)
        self._values[:] = readings[:: self._taps]
        for tap in range(1, self._taps):
            self._values += readings[tap :: self._taps]
        self._values /= self._taps

    def _points_us(self, cycle: "Any") -> "Any":
        count, pivot = POINTS * self._taps, self._pivot * self._taps
        times_us = np.linspace(0.5, count - 0.5, count)
        from_us = cycle.loaded_us if pivot else cycle.start_us
        stance = times_us[pivot:]
        stance -= pivot
        stance *= (cycle.end_us - from_us) / (count - pivot)
        stance += from_us
        if pivot:
            swing = times_us[:pivot]
            swing *= (from_us - cycle.start_us) / pivot
            swing += cycle.start_us
        return times_us

    def levels(self, first: int, last: int) -> "tuple[float, float]":
        zero = float(np.mean(self._values[first:last]))
        return zero, max(float(np.max(self._values)) - zero, 256)

    def scale(self, zero: float, unit: float) -> None:
        self._values -= zero
        self._values /= unit

    def subtract(self, template: "Any") -> float:
        self._values -= template
        return float(np.dot(self._values, self._values))

    def dot(self, kernel: "tuple[array[int], float]") -> float:
        return kernel[1] * float(np.dot(np.frombuffer(kernel[0], dtype=np.int16), self._values))

    def values(self) -> "list[float]":
        return list(self._values.tolist())
