"""A chip as the tick sees it: the readings that wait in it, and their way into the kernel's units."""

from surefoot._kernel import core
from surefoot._kernel.fixed import LARGEST, as_factor, rescale
from surefoot._kernel.history import PER_DPS, PER_MPS2
from surefoot._kernel.words import const, ptr32, slots, viper
from surefoot_device._drivers import CLIPPED, FAILED, SPOILT
from surefoot_device._stamps import (
    AWAY_US,
    LEFT,
    MISSED,
    QUIET_US,
    STAMP_SLOTS,
    expect_period,
    note_look,
    settle,
)

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from surefoot_device._watch import Watch

_SLOT = const(0)  # of the reading, in the core; 0 if no part reads it
_ZERO = const(1)  # in counts
_FACTOR = const(2)  # with the next; for an IMU, they are the accelerometer's and the gyro's, times 64
_SHIFT = const(3)
_REST = const(4)  # what is left of the zero, in the kernel's units


@viper
def _convert(counts: ptr32, units: ptr32, shared: ptr32) -> None:
    slot = units[_SLOT]
    if slot == core.AXES:
        acc, gyro = units[_FACTOR], units[_SHIFT]
        for axis in range(6):
            shared[core.AXES + axis] = counts[axis] * (acc if axis < 3 else gyro) >> 6
        shared[core.HAS] |= core.HAS_IMU
    elif slot:
        shared[slot] = int(rescale(counts[0] - units[_ZERO], units[_FACTOR], units[_SHIFT])) + units[_REST]
        shared[core.HAS] |= 1 << slot


class Sensor:
    """`name` is a channel, or "imu". A channel's value is `scale` times its count less `zero`."""

    def __init__(
        self, name: str, number: int, driver: "Any", watch: "Watch", zero: int, scale: float
    ) -> None:
        self.name = name
        self.bit = 1 << number  # in the journal
        self.driver = driver
        self.watch = watch
        self.zero = zero
        self.scale = scale
        self.stamps = slots(STAMP_SLOTS)
        self._units = slots(5)

    def connect(self, scales: "dict[str, tuple[int, float, float]]") -> None:
        """To a pipeline that wants these scales. Call it again when the chip has been set up."""
        units, driver = self._units, self.driver
        expect_period(self.stamps, driver.period_us, driver.depth)
        units[_SLOT] = 0
        if self.name == "imu":
            acc, gyro = driver.scales
            units[_FACTOR], units[_SHIFT] = round(acc * 64 * 256 * PER_MPS2), round(gyro * 64 * 256 * PER_DPS)
            units[_SLOT] = core.AXES
        elif self.name in scales:
            slot, zero, factor = scales[self.name]
            zero = max(-LARGEST, min(self.zero + zero / self.scale, LARGEST))  # in counts
            units[_ZERO] = round(zero)
            units[_FACTOR], units[_SHIFT] = as_factor(self.scale * factor)
            units[_REST] = round(max(-8192, min((round(zero) - zero) * self.scale * factor, 8192)))
            units[_SLOT] = slot

    def look(self, away_us: int, bus_is_taken: bool) -> int:
        """Asks the chip how many readings wait."""
        if self.watch.down:
            return 0
        if bus_is_taken and self.driver.silence:  # as only a chip on the bus has
            self.stamps[AWAY_US] += away_us
            return 0
        try:
            left: int = self.driver.waiting()
        except OSError:
            left = FAILED
        if left < 0:
            self._fail(away_us)
            return 0
        news = note_look(self.stamps, left, away_us)
        if news > 0:
            settle(self.stamps)
        elif news:
            self.watch.hear_nothing(self.stamps[QUIET_US])
        return left

    def take(self, shared: ptr32) -> bool:
        """Puts the oldest reading into the core's slots. False if it is not fit to be shown."""
        try:
            state = self.driver.read()
        except OSError:
            state = FAILED
        if state or self.watch.wary:
            if state == FAILED:
                self._fail(0)
            if state == FAILED or state == SPOILT or not self.watch.hear(state == CLIPPED):  # noqa: SIM109
                return False
            if state == CLIPPED:
                shared[core.CLIPPED] |= self.watch.bit
        _convert(self.driver.counts, self._units, shared)
        return True

    def missed(self) -> int:
        return self.stamps[MISSED]

    def _fail(self, away_us: int) -> None:
        self.stamps[MISSED] += (away_us + self.stamps[AWAY_US]) // self.driver.period_us
        self.stamps[LEFT] = 0
        self.watch.fail()
