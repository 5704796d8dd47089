"""points.py in ulab, for a board that has it."""

from array import array

from ulab import numpy as np

from surefoot._kernel.shape import POINTS
from surefoot._sample import CLOCK_MASK
from surefoot._types import Any, Sequence

_FLOAT = np.zeros(1).dtype  # ulab has one kind of float, under another name than numpy's
_CODE = "f" if np.zeros(1).itemsize == 4 else "d"


def _rows_us(cycle: Any) -> Any:
    """By way of an array, since ulab allocates for each number that is put into one of its own."""
    times_us, mask, origin_us = cycle.history.times_us, cycle.history.mask, cycle.origin_us
    since_us = array(_CODE, range((cycle.last - cycle.first & mask) + 1))
    for at in range(len(since_us)):
        since_us[at] = times_us[cycle.first + at & mask] - origin_us & CLOCK_MASK
    return np.frombuffer(since_us, dtype=_FLOAT)


class Points:
    def __init__(self, pivot: int, taps: int) -> None:
        self._pivot, self._taps = pivot, taps
        self._values: Any = None  # the sum of the taps, until it is scaled

    @staticmethod
    def template(values: "Sequence[float]") -> Any:
        return np.array(values, dtype=_FLOAT)

    @staticmethod
    def kernel(weights: "Sequence[float]") -> "tuple[array[int], float]":
        """The weights in 16 bits, which halves their memory, and what one count is worth."""
        unit = (max(max(weights), -min(weights)) or 1.0) / 32000
        return array("h", [round(weight / unit) for weight in weights]), unit

    def resample(self, cycle: Any, channel: int) -> None:
        """With few new arrays and small ones, since a board that needs ulab has little room for them."""
        history, taps = cycle.history, self._taps
        if cycle.times_us is None:  # made once for all the channels
            cycle.times_us = [_rows_us(cycle)] + [
                self._points_us(cycle, (tap + 0.5) / taps) for tap in range(taps)
            ]
        column = np.frombuffer(history.values, dtype=np.int16)[channel :: history.width]
        parts = history.slices(column, cycle.first, cycle.last)
        column = np.concatenate(parts) if len(parts) > 1 else parts[0]
        self._values = np.interp(cycle.times_us[1], cycle.times_us[0], column)
        for tap in range(1, taps):
            self._values += np.interp(cycle.times_us[1 + tap], cycle.times_us[0], column)

    def _points_us(self, cycle: Any, share: float) -> Any:
        """The time that lies this share of the way through each point."""
        times_us, pivot = np.linspace(share, POINTS - 1 + share, POINTS), self._pivot
        from_us = cycle.loaded_us if pivot else cycle.start_us
        for first, end, start_us, end_us in (
            (0, pivot, cycle.start_us, from_us),
            (pivot, POINTS, from_us, cycle.end_us),
        ):
            if first < end:
                part, step_us = times_us[first:end], (end_us - start_us) / (end - first)
                part *= step_us
                part += start_us - first * step_us
        return times_us

    def levels(self, first: int, last: int) -> "tuple[float, float]":
        zero = float(np.mean(self._values[first:last])) / self._taps
        return zero, max(float(np.max(self._values)) / self._taps - zero, 256)

    def scale(self, zero: float, unit: float) -> None:
        if zero:
            self._values -= zero * self._taps
        self._values /= unit * self._taps

    def subtract(self, template: Any) -> float:
        self._values -= template
        return float(np.dot(self._values, self._values))

    def dot(self, kernel: "tuple[array[int], float]") -> float:
        return kernel[1] * float(np.dot(np.frombuffer(kernel[0], dtype=np.int16), self._values))

    def values(self) -> "list[float]":
        return list(self._values.tolist())
