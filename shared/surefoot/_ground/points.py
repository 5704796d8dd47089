"""One channel of a cycle as POINTS values, in the kernel's whole numbers."""

from array import array

from surefoot._ground.cycle import Cycle
from surefoot._kernel import shape
from surefoot._kernel.shape import HEAVIEST, PER_COUNT, POINTS, SHAPE_ONE
from surefoot._types import Sequence


class Points:
    def __init__(self, pivot: int, taps: int) -> None:
        self._job = array("i", bytes(4 * shape.JOB_SLOTS))
        self._job[shape.PIVOT], self._job[shape.TAPS] = pivot, taps
        self._values = array("i", bytes(4 * POINTS))

    @staticmethod
    def template(values: "Sequence[float]") -> "array[int]":
        """A usual cycle, in the form that `subtract` takes."""
        return array("i", [round(max(-8, min(8, value)) * SHAPE_ONE) for value in values])

    @staticmethod
    def kernel(weights: "Sequence[float]") -> "tuple[array[int], float]":
        """Weights in the form that `dot` takes, which includes what one count of their sum is worth."""
        largest = max(max(weights), -min(weights)) or 1.0
        counts = array("h", [round(weight / largest * HEAVIEST) for weight in weights])
        return counts, largest * 128 / (HEAVIEST * SHAPE_ONE)

    def resample(self, cycle: Cycle, channel: int) -> None:
        job, history = self._job, cycle.history
        job[shape.FIRST_ROW], job[shape.LAST_ROW], job[shape.CHANNEL] = cycle.first, cycle.last, channel
        job[shape.ROW_MASK], job[shape.ROW_WIDTH] = history.mask, history.width
        job[shape.START_US], job[shape.END_US] = cycle.start_us, cycle.end_us
        job[shape.LOADED_US] = cycle.loaded_us
        shape.resample(history.times_us, history.values, self._values, job)

    def levels(self, first: int, last: int) -> "tuple[float, float]":
        """The mean of points `first` up to `last`, and how far the peak is above that: 256 counts or more."""
        zero = sum(self._values[first:last]) / (PER_COUNT * (last - first))
        return zero, max(max(self._values) / PER_COUNT - zero, 256)

    def scale(self, zero: float, unit: float) -> None:
        shape.normalise(self._values, round(zero * PER_COUNT), round(unit * PER_COUNT))

    def subtract(self, template: "array[int]") -> float:
        """Leaves only the departure from the template. Returns its sum of squares."""
        return shape.subtract(self._values, template) / (1 << 19)

    def dot(self, kernel: "tuple[array[int], float]") -> float:
        return kernel[1] * shape.weigh(self._values, kernel[0])

    def values(self) -> "list[float]":
        return [value / SHAPE_ONE for value in self._values]
