"""One channel of a cycle as POINTS values, and the sums that a fitted model takes over them."""

from surefoot._kernel.words import const, most, ptr16, ptr32, viper
from surefoot._sample import CLOCK_MASK

POINTS = const(64)
PER_COUNT = const(8)  # a resampled point keeps three bits of fraction
SHAPE_ONE = const(1 << 15)  # 1.0 in a normalised cycle
HEAVIEST = const(1 << 13)  # the largest weight, and what is added to each to make it unsigned
_LIMIT = const(0x1FFFF)

# What to resample. The points are evenly spread over the swing before PIVOT and over the stance from there
# on, or over the whole stride if PIVOT is 0. Each is the mean of TAPS readings of the lines between the rows.
PIVOT, TAPS, FIRST_ROW, LAST_ROW, ROW_MASK, ROW_WIDTH, CHANNEL = range(7)
START_US = const(7)  # the three times count from that of the first row, and stay under 2^23
LOADED_US, END_US, JOB_SLOTS = range(8, 11)


@viper
def resample(times_us: ptr32, counts: ptr16, out: ptr32, job: ptr32) -> None:
    pivot, taps, row = job[PIVOT], job[TAPS], job[FIRST_ROW]
    last, origin_us = job[LAST_ROW], times_us[row]
    clock = CLOCK_MASK  # a Pico takes longer to build so large a constant than to fetch it
    half = 0x400
    span_us = per_us = after_us = before_us = after = before = point = 0
    while point < POINTS:  # once for the swing, if there is a pivot, and once for the rest
        end = pivot if point < pivot else POINTS
        from_us = job[LOADED_US] if point else job[START_US]
        step = (((job[LOADED_US] if point < pivot else job[END_US]) - from_us) << 7) // ((end - point) * taps)
        time = (from_us << 7) + (step >> 1)  # in 1/128 us
        total, tap = 0, taps
        while end - point:
            time_us = time >> 7
            while after_us <= time_us:
                before_us, before = after_us, after
                if row < 0:
                    after_us = 0x1000000  # the last sample holds from here on
                    per_us = 0
                    break
                after_us = (times_us[row] - origin_us) & clock
                if after_us - before_us - span_us:  # most intervals are like the last, and dividing is slow
                    span_us = after_us - before_us
                    per_us = 0x3FFDFFFF // span_us if span_us > 0 else 0
                after = (((counts[row * job[ROW_WIDTH] + job[CHANNEL]] + 0x8000) & 0xFFFF) - 0x8000) << 2
                row = (row + 1) & job[ROW_MASK] if row - last else -1
            share = ((time_us - before_us) * per_us + (half << 7)) >> 18  # from 2^30 down to 2^12
            total += before + before + (((after - before) * share + half) >> 11)
            time += step
            tap -= 1
            if tap:
                continue
            out[point] = total // taps if taps - 1 else total
            point += 1
            total, tap = 0, taps


@viper
def normalise(values: ptr32, zero: int, unit: int) -> None:
    for point in range(POINTS):
        value = values[point] - zero
        value = (_LIMIT if value > _LIMIT else most(value, 0 - _LIMIT)) << 13
        # The last two bits come from the remainder.
        values[point] = (value // unit << 2) + ((value % unit << 2) + (unit >> 1)) // unit


@viper
def subtract(values: ptr32, template: ptr32) -> int:
    """Leaves the departure from the template. Returns its sum of squares, with 19 bits of fraction."""
    energy = 0
    for point in range(POINTS):
        value = values[point] - template[point]
        value = _LIMIT if value > _LIMIT else most(value, 0 - _LIMIT)
        values[point] = value
        value = (value + 4) >> 3
        energy += (value * value + 16) >> 5
    return energy


@viper
def weigh(values: ptr32, weights: ptr16) -> int:
    """The dot product, over 128."""
    total, point = 0, POINTS
    while point:  # two points a turn, each rounded down by a half on average
        point -= 1
        total += (values[point] * (weights[point] - HEAVIEST)) >> 7
        point -= 1
        total += (values[point] * (weights[point] - HEAVIEST)) >> 7
    return total + (POINTS >> 1)
