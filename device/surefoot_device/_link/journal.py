"""The readings that the tick has taken, kept until the loop packs them for whoever listens."""

from surefoot._kernel import core
from surefoot._kernel.snapshot import SNAPSHOT_SLOTS, take_snapshot
from surefoot._kernel.words import const, ptr32, slots, viper
from surefoot._sample import CLOCK_MASK

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from surefoot._kernel.words import Parts

# A row. Each sensor's counts follow in order, and an IMU's six come last. Then comes any snapshot.
_TIME_US = const(0)
FAULTS = const(1)
CLIPPED = const(2)
TAKEN = const(3)  # a bit for each sensor that has a reading here
COUNTS = const(4)
_ROW_MASK = const(63)  # a third of a second, with two sensors


@viper
def _copy(source: ptr32, rows: ptr32, at: int, count: int) -> None:
    for index in range(count):
        rows[at + index] = source[index]


class Journal:
    def __init__(self, sensors: "list[Any]", with_states: bool) -> None:
        self.snapshot_at = COUNTS + len(sensors) + 5 if with_states else 0
        self.missed = 0
        self._sensors = sensors
        self._width = COUNTS + len(sensors) + 5 + SNAPSHOT_SLOTS * with_states
        self._rows = slots((_ROW_MASK + 1) * self._width)
        self._written = self._read = 0

    def add(self, parts: "Parts", shared: ptr32, taken: int) -> None:
        """For the tick."""
        following = (self._written + 1) & _ROW_MASK
        if following == self._read:
            self.missed = (self.missed + 1) & CLOCK_MASK
            return
        rows, at = self._rows, self._written * self._width
        rows[at + _TIME_US], rows[at + TAKEN] = shared[core.NOW_US], taken
        rows[at + FAULTS], rows[at + CLIPPED] = shared[core.FAULTS], shared[core.CLIPPED]
        if self.snapshot_at:
            take_snapshot(parts, rows, at + self.snapshot_at)
        at += COUNTS
        for sensor in self._sensors:
            if taken & sensor.bit:
                _copy(sensor.driver.counts, rows, at, len(sensor.driver.counts))
            at += 1
        self._written = following

    def pass_on(self, seen_us: int, now_us: int, telemetry: "Any") -> int:
        """The rows from one time on the kernel's clock up to another. Returns the time of the last."""
        while self._read != self._written:
            at = self._read * self._width
            dt_us = (self._rows[at + _TIME_US] - seen_us) & CLOCK_MASK
            if dt_us > (now_us - seen_us) & CLOCK_MASK:
                break
            seen_us = self._rows[at + _TIME_US]
            telemetry.note_row(dt_us, self._rows, at, at + self.snapshot_at if self.snapshot_at else 0)
            self._read = (self._read + 1) & _ROW_MASK
        return seen_us

    def clear(self) -> None:
        self._read = self._written
