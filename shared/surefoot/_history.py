"""The last few seconds of a sensor's readings. Every estimate of a stride is worked out from these."""

from array import array

from surefoot._kernel import history as kernel
from surefoot._kernel.words import slots
from surefoot._sample import CLOCK_MASK, const
from surefoot._types import Any, Sequence

SLOT_US = const(7500)  # readings are kept one by one up to 133 Hz, and averaged above that
FLAWS = ("", "clipped", "zero_moved", "gap", "mounting", "sensor_fault")  # by the kernel's numbers


class History:
    """A ring that the kernel fills. Row r was read at `times_us[r]`; channel c is `values[r * width + c]`.

    The row after r is `(r + 1) & mask`. Times are on the kernel's clock, which wraps at CLOCK_MASK.
    An IMU's channels are acceleration x, y, z and rate x, y, z, in body axes, with the gyro's offset left in.
    """

    def __init__(self, width: int, rows: int = 512, slot_us: int = SLOT_US) -> None:
        self.width = width
        self.mask = rows - 1  # so `rows` is a power of two
        self.ring = ring = slots(kernel.RING_SLOTS)
        ring[kernel.WIDTH], ring[kernel.MASK], ring[kernel.SLOT_US] = width, rows - 1, slot_us
        self.times_us = array("i", bytes(4 * rows))
        self.values = array("h", bytes(2 * rows * width))
        self.flaws = array("B", bytes(rows))
        self.arrays = (ring, self.times_us, self.values, self.flaws)

    def newest(self) -> int:
        return self.ring[kernel.NEWEST]

    def count(self) -> int:
        return self.ring[kernel.COUNT]

    def add(self, now_us: int, counts: "Sequence[int]") -> None:
        kernel.keep(self.ring, self.times_us, self.values, self.flaws, now_us, array("i", counts))

    def spoil_all(self, flaw: int) -> None:
        self.flaws[:] = array("B", bytes([flaw]) * len(self.flaws))

    def flaw(self, first: int, last: int) -> int:
        """The worst flaw in these rows."""
        return int(max([max(part) for part in self.slices(self.flaws, first, last)]))

    def flaw_since(self, time_us: int) -> int:
        kept = self.flaw(self.row_near(time_us), self.newest()) if self.count() else 0
        return max(self.ring[kernel.NEXT_FLAW], kept)

    def extremes(self, channel: int, from_us: int, to_us: int) -> "Sequence[int]":
        """The lowest count between these times and how often it comes, and then the highest's."""
        found = slots(4)
        found[0], found[1] = self.row_near(from_us), self.row_near(to_us)
        kernel.extremes(self.ring, self.values, channel, found)
        return found

    def slices(self, column: Any, first: int, last: int) -> "tuple[Any, ...]":
        """Rows `first` to `last` of an array with one entry for each row, in one piece or two."""
        return (column[first : last + 1],) if first <= last else (column[first:], column[: last + 1])

    def row_near(self, time_us: int) -> int:
        """As `row_at`, but the oldest row for a time that has been forgotten."""
        row = self.row_at(time_us)
        return row if row >= 0 else (self.newest() - max(self.count() - 1, 0)) & self.mask

    def row_at(self, time_us: int) -> int:
        """The last row read at or before this time, or -1 if none is left."""
        return kernel.row_at(self.ring, self.times_us, time_us & CLOCK_MASK)


def is_planar(history: History, first: int, last: int) -> bool:
    """Whether these rows of an IMU's come from a recording of three channels."""
    for part in range(9):
        at = 6 * (first + (last - first & history.mask) * part // 8 & history.mask)
        if history.values[at + 3] or history.values[at + 4]:
            return False
    return True
