"""An IMU's history on a fixed tick, which makes the terrain's features the same at any sample rate."""

from surefoot._kernel import history
from surefoot._kernel.fixed import QUARTER_TURN, sine
from surefoot._kernel.history import PER_DPS, PER_MPS2
from surefoot._kernel.words import between, const, inline, ptr16, ptr32, signed16, size, viper
from surefoot._sample import CLOCK_MASK

TICK_US = const(25_000)

ROW = const(0)  # the last that has been read
DUE_US = const(1)  # the end of the next tick
OFFSET = const(2)  # of the rate, in counts
MEANS = const(3)  # of the last tick: acceleration x and y in cm/s2, and the rate in deg/s
TICK_SLOTS = const(6)

TICKED, BROKEN = 1, 2  # the second by a gap or an absurd reading, so that the ticks start afresh

_MAX_GAP_US = const(150_000)
_ABSURD = const(32_000)  # counts: 25 g is more than any leg does


@inline
def _mean(total: int, per_unit: int) -> int:
    return total // per_unit if total > 0 else 0 - (0 - total) // per_unit


@viper
def next_tick(tick: ptr32, ring: ptr32, times_us: ptr32, values: ptr16) -> int:
    """Reads on. Returns 0 if the history holds no further tick. Below 40 Hz, a tick may repeat the last."""
    row, due_us = tick[ROW], tick[DUE_US]
    if between(due_us, times_us[ring[history.NEWEST]]) >= CLOCK_MASK >> 1:
        return 0
    x_sum = y_sum = rate_sum = rows = 0
    while between(due_us, times_us[row]) >= CLOCK_MASK >> 1:
        before_us = times_us[row]
        tick[ROW] = row = row + 1 & ring[history.MASK]
        x, y = signed16(values[6 * row]), signed16(values[6 * row + 1])
        if between(before_us, times_us[row]) > _MAX_GAP_US or size(x) >= _ABSURD or size(y) >= _ABSURD:
            tick[DUE_US] = times_us[row] + (TICK_US >> 1) & CLOCK_MASK
            return BROKEN
        x_sum, y_sum, rows = x_sum + 100 * x, y_sum + 100 * y, rows + 1
        rate_sum += signed16(values[6 * row + 5]) - tick[OFFSET]
    if rows:
        tick[MEANS], tick[MEANS + 1] = _mean(x_sum, rows * PER_MPS2), _mean(y_sum, rows * PER_MPS2)
        tick[MEANS + 2] = _mean(rate_sum, rows * PER_DPS)
    tick[DUE_US] = due_us + TICK_US & CLOCK_MASK
    return TICKED


@viper
def add_turned(sums: ptr32, x: int, y: int, angle: int) -> None:
    """Adds a tick's acceleration to the first two sums, once turned by that angle."""
    s, c = int(sine(angle)), int(sine(angle + QUARTER_TURN))
    sums[0] += x * c - y * s >> 14
    sums[1] += x * s + y * c >> 14
