"""One channel of a cycle as POINTS values, and the sums that a fitted model takes over them."""

from surefoot._kernel.words import between, clamp, const, ptr16, ptr32, signed16, viper

POINTS = const(64)
PER_COUNT = const(8)  # a resampled point keeps three bits of fraction
SHAPE_ONE = const(1 << 15)  # 1.0 in a normalised cycle
HEAVIEST = const(1 << 13)  # the largest weight
_LIMIT = const(0x1FFFF)

# What to resample. The points are evenly spread over the swing before PIVOT and over the stance from there
# on, or over the whole stride if PIVOT is 0. Each is the mean of TAPS readings of the lines between the rows.
PIVOT, TAPS, FIRST_ROW, LAST_ROW, ROW_MASK, ROW_WIDTH, CHANNEL = range(7)
START_US, LOADED_US, END_US, JOB_SLOTS = range(7, 11)  # from the time of the first row, and under 2^23


@viper
def resample(times_us: ptr32, counts: ptr16, out: ptr32, job: ptr32) -> None:
    pivot, taps, row = job[PIVOT], job[TAPS], job[FIRST_ROW]
    last, origin_us = job[LAST_ROW], times_us[row]
    span_us = per_us = after_us = before_us = after = before = step = time = 0
    for point in range(POINTS):
        if not point or point == pivot:  # once for the swing, if there is a pivot, and once for the rest
            from_us, end = job[LOADED_US if point else START_US], pivot if point < pivot else POINTS
            step = (job[LOADED_US if point < pivot else END_US] - from_us << 7) // ((end - point) * taps)
            time = (from_us << 7) + (step >> 1)  # in 1/128 us
        total = 0
        for _ in range(taps):
            while after_us <= time >> 7:
                before_us, before = after_us, after
                if row < 0:  # the last sample holds from here on
                    after_us, per_us = 0x1000000, 0
                    break
                after_us = between(origin_us, times_us[row])
                if after_us - before_us != span_us:  # most intervals are like the last, and dividing is slow
                    span_us = after_us - before_us
                    per_us = 0x3FFDFFFF // span_us if span_us > 0 else 0
                after = signed16(counts[row * job[ROW_WIDTH] + job[CHANNEL]]) << 2
                row = row + 1 & job[ROW_MASK] if row != last else -1
            share = ((time >> 7) - before_us) * per_us + 0x20000 >> 18  # from 2^30 down to 2^12
            total, time = total + 2 * before + ((after - before) * share + 0x400 >> 11), time + step
        out[point] = total // taps if taps > 1 else total


@viper
def normalise(values: ptr32, zero: int, unit: int) -> None:
    for point in range(POINTS):
        value = int(clamp(values[point] - zero, _LIMIT)) << 13  # the last two bits come from the remainder
        values[point] = (value // unit << 2) + ((value % unit << 2) + (unit >> 1)) // unit


@viper
def subtract(values: ptr32, template: ptr32) -> int:
    """Leaves the departure from the template. Returns its sum of squares, with 19 bits of fraction."""
    energy = 0
    for point in range(POINTS):
        values[point] = value = int(clamp(values[point] - template[point], _LIMIT))
        energy += (value + 4 >> 3) * (value + 4 >> 3) + 16 >> 5
    return energy


@viper
def weigh(values: ptr32, weights: ptr16) -> int:
    """The dot product, over 128."""
    total = POINTS >> 1  # since each term is rounded down, by a half on average
    for point in range(POINTS):
        total += values[point] * signed16(weights[point]) >> 7
    return total
