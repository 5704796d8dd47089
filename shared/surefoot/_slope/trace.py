"""The samples of the cycle under way."""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


class Trace:
    """Holds `span_us` of signal in fixed memory: samples closer than `slot_us` are averaged into one."""

    def __init__(self, channel_count: int, span_us: int, slot_us: int) -> None:
        self._capacity = span_us // slot_us + 4
        self._slot_us = slot_us
        self.times_us = array("i", bytes(4 * self._capacity))
        self.channels = [array("f", bytes(4 * self._capacity)) for _ in range(channel_count)]
        self.count = 0
        self._slot_ends_us = 0
        self._merged = 1

    def add(self, clock_us: int, row: "Sequence[float]") -> None:
        at = self.count
        column = 0
        if clock_us >= self._slot_ends_us and at < self._capacity:
            self.count = at + 1
            self._slot_ends_us = clock_us + self._slot_us
            self._merged = 1
            self.times_us[at] = clock_us
            for values in self.channels:
                values[at] = row[column]
                column += 1
        else:
            at -= 1
            self._merged = merged = self._merged + 1
            self.times_us[at] += (clock_us - self.times_us[at]) // merged
            for values in self.channels:
                values[at] += (row[column] - values[at]) / merged
                column += 1

    def index_before(self, time_us: int) -> int:
        """The last sample at or before `time_us`, or the first of all. Quick for recent times."""
        at = self.count - 1
        while at > 0 and self.times_us[at] > time_us:
            at -= 1
        return at

    def forget_before(self, time_us: int) -> int:
        """Drop what is not needed from `time_us` on. Returns by how much the clock was set back."""
        first = self.index_before(time_us)
        kept = self.count - first
        times_us = self.times_us
        by_us = times_us[first]
        for at in range(kept):
            times_us[at] = times_us[first + at] - by_us
        for values in self.channels:
            values[:kept] = values[first : first + kept]
        self.count = kept
        self._slot_ends_us -= by_us
        return by_us
