"""The plain-Python back end: the reference that the others are held to.

A cycle is POINTS values, evenly spread over the swing before point `pivot` and over the stance
from there on, or over the whole stride if `pivot` is 0.
"""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from surefoot._slope.cutter import Cycle
    from surefoot._slope.trace import Trace

POINTS = 64


class Shape:
    """One channel of a cycle. `full_scale` is the largest value to expect, which only fixed point needs."""

    STEPS_PER_SAMPLE = 1  # how many of these calls a board may make between two samples

    def __init__(self, full_scale: int, pivot: int, taps: int) -> None:
        self._pivot = pivot
        self._taps = taps
        self._values = array("f", bytes(4 * POINTS))

    @staticmethod
    def template(values: "Sequence[float]") -> "array[float]":
        """A usual cycle, in the form that `subtract` takes."""
        return array("f", values)

    @staticmethod
    def kernel(weights: "Sequence[float]") -> "array[float]":
        """Weights, in the form that `dot` takes."""
        return array("f", weights)

    def resample(self, trace: "Trace", channel: int, cycle: "Cycle") -> None:
        """Each point is the mean of `taps` readings of the straight lines between the samples."""
        times_us, samples, last = trace.times_us, trace.channels[channel], trace.count - 1
        pivot, taps, values = self._pivot, self._taps, self._values
        from_us, to_us, first, count = cycle.start_us, cycle.loaded_us, 0, pivot
        at = 1
        for point in range(POINTS):
            if point == pivot:
                from_us, to_us, first, count = (
                    to_us if pivot else from_us,
                    cycle.end_us,
                    pivot,
                    POINTS - pivot,
                )
            total = 0.0
            for tap in range(taps):
                time_us = from_us + (to_us - from_us) * (2 * ((point - first) * taps + tap) + 1) // (
                    2 * count * taps
                )
                while at < last and times_us[at] <= time_us:
                    at += 1
                before, before_us = samples[at - 1], times_us[at - 1]
                span_us = times_us[at] - before_us
                total += before + (samples[at] - before) * min(time_us - before_us, span_us) / span_us
            values[point] = total / taps

    def normalise(self, first: int, last: int) -> tuple[float, float]:
        """Take points `first` up to `last` to a mean of 0, and the peak to 1. Returns zero and height."""
        values = self._values
        zero = sum(values[first:last]) / (last - first)
        height = max(max(values) - zero, 1 / 16)
        for point in range(POINTS):
            values[point] = (values[point] - zero) / height
        return zero, height

    def divide(self, unit: int) -> None:
        values = self._values
        for point in range(POINTS):
            values[point] /= unit

    def subtract(self, template: "array[float]") -> float:
        """Leave only the departure from the template. Returns its sum of squares."""
        values = self._values
        energy = 0.0
        for point in range(POINTS):
            values[point] = value = values[point] - template[point]
            energy += value * value
        return energy

    def dot(self, kernel: "array[float]") -> float:
        values = self._values
        total = 0.0
        for point in range(POINTS):
            total += kernel[point] * values[point]
        return total

    def values(self) -> list[float]:
        return list(self._values)
