"""Keeping a sensor's last few seconds in a ring of rows. `History` is how the stride's half reads it."""

from surefoot._kernel.words import between, const, most, ptr8, ptr16, ptr32, signed16, viper
from surefoot._sample import CLOCK_MASK

# Readings are kept as 16-bit counts.
PER_MPS2 = const(128)
PER_DPS = const(16)
PER_LOAD = const(4096)  # strain is kept in loads: 0 in a swing, 1 at a usual push-off
LIMIT = const(32767)
MAX_INTERVAL_US = const(60_000)  # a longer wait between readings is a gap

# What can be wrong with a row, worst last. A known fault explains a gap, so it takes its place.
CLIPPED, ZERO_MOVED, GAP, ASKEW, FAULTY = range(1, 6)

WIDTH = const(0)
MASK = const(1)  # one less than the number of rows
NEWEST = const(2)
COUNT = const(3)  # of the rows in use
SLOT_US = const(4)  # readings that come sooner than this are averaged into one row
NEXT_FLAW = const(5)
WORST_FLAW = const(6)  # since whoever cares last cleared it
_SLOT_AT_US, _MERGED, RING_SLOTS = range(7, 10)
_MOST_MERGED = const(4096)  # a clock that stands still would merge for ever


@viper
def spoil(ring: ptr32, flaw: int) -> None:
    """The reading that comes next, or is missing now, has this flaw."""
    ring[NEXT_FLAW] = most(ring[NEXT_FLAW], flaw)
    ring[WORST_FLAW] = most(ring[WORST_FLAW], flaw)


@viper
def keep(ring: ptr32, times_us: ptr32, values: ptr16, flaws: ptr8, now_us: int, counts: ptr32) -> None:
    """Adds a row, from the first slots of `counts`."""
    since_us = between(ring[_SLOT_AT_US], now_us) if ring[COUNT] else MAX_INTERVAL_US
    if since_us < ring[SLOT_US] and ring[COUNT]:
        _merge(ring, times_us, values, now_us, counts)
        return
    if since_us > MAX_INTERVAL_US:
        spoil(ring, GAP)
    row = (ring[NEWEST] + 1) & ring[MASK]
    flaws[row] = ring[NEXT_FLAW]
    times_us[row] = now_us
    at = row * ring[WIDTH]
    for channel in range(ring[WIDTH]):
        values[at + channel] = counts[channel]
    ring[NEWEST], ring[_SLOT_AT_US], ring[NEXT_FLAW] = row, now_us, 0
    ring[_MERGED] = 1
    if ring[COUNT] <= ring[MASK]:
        ring[COUNT] += 1


@viper
def _merge(ring: ptr32, times_us: ptr32, values: ptr16, now_us: int, counts: ptr32) -> None:
    if ring[_MERGED] < _MOST_MERGED:
        ring[_MERGED] += 1
    merged, row = ring[_MERGED], ring[NEWEST]
    times_us[row] = (times_us[row] + between(times_us[row], now_us) // merged) & CLOCK_MASK
    at = row * ring[WIDTH]
    for channel in range(ring[WIDTH]):
        mean = signed16(values[at + channel])
        values[at + channel] = mean + (counts[channel] - mean + (merged >> 1)) // merged


@viper
def row_at(ring: ptr32, times_us: ptr32, time_us: int) -> int:
    """The last row read at or before this time, or -1 if none is left. The time must not be far ahead."""
    newest, count = ring[NEWEST], ring[COUNT]
    ago_us = between(time_us, times_us[newest])
    if ago_us > CLOCK_MASK >> 1:
        ago_us = 0
    low = 0  # in rows back from the newest
    high = count
    while low < high:
        middle = (low + high) >> 1
        if between(times_us[(newest - middle) & ring[MASK]], times_us[newest]) < ago_us:
            low = middle + 1
        else:
            high = middle
    return (newest - low) & ring[MASK] if low < count else -1


@viper
def extremes(ring: ptr32, values: ptr16, channel: int, found: ptr32) -> None:
    """Takes a first and a last row. Gives a channel's lowest count, how often it comes, and its highest's."""
    low = LIMIT + 1
    high = 0 - low
    lows = highs = 0
    mask, width = ring[MASK], ring[WIDTH]
    for row in range(found[0], found[0] + ((found[1] - found[0]) & mask) + 1):
        count = signed16(values[(row & mask) * width + channel])
        if count <= low:
            lows = lows + 1 if count == low else 1
            low = count
        if count >= high:
            highs = highs + 1 if count == high else 1
            high = count
    found[0], found[1], found[2] = low, lows, high
    found[3] = highs
