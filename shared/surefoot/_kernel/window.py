"""Sums over the IMU's last few seconds, as rows of numbers with the newest first. No term exceeds LIMIT."""

from surefoot._kernel.fixed import QUARTER_TURN, sine
from surefoot._kernel.history import LIMIT
from surefoot._kernel.imu import BLOCK_MASK
from surefoot._kernel.words import clamp, const, least, most, ptr16, ptr32, signed16, size, viper

COUNT = const(0)  # of the terms in use, in each row
REST, TOTAL = 1, 2  # of the last dot product, and the sum of its second row
TERMS = const(3)  # three: what each function needs besides its arguments, under 2^13 in size
ROW = const(32)
ACC, GYRO = 8, 8 + 3 * ROW  # three rows each, in the history's counts
# STEPS has 256 times each term's place. QUIET has weights up to 256, for the moments in which the leg turns
# least, and TAPER up to 64, which fade toward both ends.
AHEAD, STEPS, ONES, ABOVE, RATES, ANGLES, QUIET, TAPER, SPARE, WINDOW_SLOTS = range(200, 512, ROW)


def load(rows: ptr32, blocks: ptr16, newest: int) -> None:
    """Out of the kernel's ring. The terms are what the gyro reads at rest."""
    count = rows[COUNT]
    for channel in range(6):
        zero = rows[TERMS + channel - 3] if channel > 2 else 0
        row, ring = ACC + channel * ROW, channel * (BLOCK_MASK + 1)
        for at in range(count):
            value = signed16(blocks[ring + (newest - at & BLOCK_MASK)]) - zero
            rows[row + at] = clamp(value, LIMIT) if value + LIMIT >> 16 else value
    for at in range(count):
        rows[STEPS + at], rows[ONES + at] = at << 8, 1
        value = sine((at + at + 1) * QUARTER_TURN // count)
        rows[TAPER + at] = value * value >> 22


def spread(rows: ptr32, row: int) -> int:
    low = high = rows[row]
    for at in range(row, row + rows[COUNT]):
        low, high = least(low, rows[at]), most(high, rows[at])
    return high - low


@viper
def dot_product(rows: ptr32, one: int, other: int) -> int:
    """In units of 1024, with more in the slot REST."""
    high = rest = total = 0
    other -= one
    for at in range(one, one + rows[COUNT]):
        weight = rows[other + at]
        product = rows[at] * weight
        high, rest, total = high + (product >> 10), rest + (product & 1023), total + weight
    rows[REST], rows[TOTAL] = rest, total
    return high


def multiply(rows: ptr32, one: int, other: int) -> None:
    """Into SPARE, over 256. With no `other`, it takes the sizes of `one`."""
    for at in range(rows[COUNT]):
        value = rows[one + at]
        rows[SPARE + at] = clamp(value * rows[other + at] >> 8, LIMIT) if other else size(value)


@viper
def combine(rows: ptr32, target: int, first: int) -> None:
    """Three rows in a run, each times its term, over 2^15."""
    x, y, z = rows[TERMS], rows[TERMS + 1], rows[TERMS + 2]
    target -= first
    for at in range(first, first + rows[COUNT]):
        rows[target + at] = x * rows[at] + y * rows[at + ROW] + z * rows[at + 2 * ROW] + 0x4000 >> 15


def integrate(rows: ptr32, target: int, source: int) -> None:
    """Twice the integral back in time, at the middle of each block."""
    total = 0
    for at in range(rows[COUNT]):
        rows[target + at], total = clamp(total - rows[source + at], LIMIT), total - 2 * rows[source + at]


def weigh_quiet(rows: ptr32) -> None:
    count, floor = rows[COUNT], 0
    for at in range(count):
        spin = 0
        for row in range(GYRO, AHEAD, ROW):
            spin += (rows[row + at] >> 2) * (rows[row + at] >> 2) >> 4
        rows[SPARE + at], floor = least(spin, 1 << 23), floor + spin
    floor, stillest = floor // (12 * count) + 1, 1 << 29
    for at in range(count):
        beside = rows[SPARE + most(at - 1, 0)] + rows[SPARE + least(at + 1, count - 1)]
        rows[QUIET + at] = floor + rows[SPARE + at] + beside
        stillest = least(stillest, rows[QUIET + at])
    for at in range(QUIET, QUIET + count):
        share = 32 * stillest // rows[at]
        rows[at] = share * share + 4 >> 2


def level(rows: ptr32, upright: int) -> None:
    """Turns AHEAD and ABOVE by the ANGLES. The first term takes those to 256ths of the unit of `sine`."""
    count = rows[COUNT]
    for at in range(count):
        angle = rows[ANGLES + at] - upright
        if 0 < at < count - 1:
            # Blocks round off the quick turns, in which the leg accelerates most. This puts them back.
            angle -= (rows[RATES + at - 1] - rows[RATES + at + 1]) // 6
        angle = angle * rows[TERMS] >> 8
        s, c, ahead = sine(angle), sine(angle + QUARTER_TURN), rows[AHEAD + at]
        rows[AHEAD + at] = c * ahead - s * rows[ABOVE + at] >> 14
        rows[ABOVE + at] = s * ahead + c * rows[ABOVE + at] >> 14
