"""An IMU's history on a fixed tick, which makes the terrain's features the same at any sample rate."""

from surefoot._kernel import history
from surefoot._kernel.fixed import QUARTER_TURN, sine
from surefoot._kernel.history import PER_DPS, PER_MPS2
from surefoot._kernel.words import between, const, ptr16, ptr32, signed16, size, viper
from surefoot._sample import CLOCK_MASK

TICK_US = const(25_000)

ROW = const(0)  # the last that has been read
DUE_US = const(1)  # the end of the next tick
OFFSET = const(2)  # of the rate, in counts
MEANS = const(3)  # of the last tick: acceleration x and y in cm/s2, and the rate in deg/s
_SUMS = const(6)  # of the next tick's rows so far
_ROWS = const(9)
_OVERDUE = const(10)  # whether the last row has ended the next tick too, as below 40 Hz
TICK_SLOTS = const(11)

TICKED = const(1)
BROKEN = const(2)  # by a gap or an absurd reading, so that the ticks start afresh

_MAX_GAP_US = const(150_000)
_ABSURD = const(32_000)  # counts: 25 g is more than any leg does


@viper
def next_tick(tick: ptr32, ring: ptr32, times_us: ptr32, values: ptr16) -> int:
    """Reads on. Returns 0 if the history holds no further tick."""
    row = tick[ROW]
    while not tick[_OVERDUE]:
        if row == ring[history.NEWEST]:
            return 0
        before_us = times_us[row]
        row = (row + 1) & ring[history.MASK]
        tick[ROW] = row
        x = signed16(values[6 * row])
        y = signed16(values[6 * row + 1])
        if between(before_us, times_us[row]) > _MAX_GAP_US or size(x) >= _ABSURD or size(y) >= _ABSURD:
            tick[DUE_US] = (times_us[row] + (TICK_US >> 1)) & CLOCK_MASK
            for slot in range(_SUMS, TICK_SLOTS):
                tick[slot] = 0
            return BROKEN
        tick[_SUMS] += 100 * x
        tick[_SUMS + 1] += 100 * y
        tick[_SUMS + 2] += (signed16(values[6 * row + 5]) - tick[OFFSET]) * (PER_MPS2 // PER_DPS)
        tick[_ROWS] += 1
        tick[_OVERDUE] = int(between(tick[DUE_US], times_us[row]) < CLOCK_MASK >> 1)
    for channel in range(3 if tick[_ROWS] else 0):
        total = tick[_SUMS + channel]
        mean = size(total) // (tick[_ROWS] * PER_MPS2)
        tick[MEANS + channel] = mean if total > 0 else 0 - mean
        tick[_SUMS + channel] = 0
    tick[_ROWS] = 0
    tick[DUE_US] = (tick[DUE_US] + TICK_US) & CLOCK_MASK
    tick[_OVERDUE] = int(between(tick[DUE_US], times_us[row]) < CLOCK_MASK >> 1)
    return TICKED


@viper
def add_turned(sums: ptr32, x: int, y: int, angle: int) -> None:
    """Adds a tick's acceleration to the first two sums, once turned by that angle."""
    s = int(sine(angle))
    c = int(sine(angle + QUARTER_TURN))
    sums[0] += x * c - y * s >> 14
    sums[1] += x * s + y * c >> 14
