"""Keeping a sensor's last few seconds in a ring of rows. `History` is how the stride's half reads it."""

from surefoot._kernel.words import between, const, least, most, ptr8, ptr16, ptr32, signed16, viper
from surefoot._sample import CLOCK_MASK

# Readings are kept as 16-bit counts.
PER_MPS2, PER_DPS = 128, 16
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
    since_us, count, mask = between(ring[_SLOT_AT_US], now_us), ring[COUNT], ring[MASK]
    if count and since_us < ring[SLOT_US]:
        _merge(ring, times_us, values, now_us, counts)
        return
    if count and since_us > MAX_INTERVAL_US:
        spoil(ring, GAP)
    row, width = ring[NEWEST] + 1 & mask, ring[WIDTH]
    flaws[row], times_us[row], at = ring[NEXT_FLAW], now_us, row * width
    for channel in range(width):
        values[at + channel] = counts[channel]
    ring[NEWEST], ring[_SLOT_AT_US] = row, now_us
    ring[NEXT_FLAW], ring[_MERGED] = 0, 1
    if count <= mask:
        ring[COUNT] = count + 1


@viper
def _merge(ring: ptr32, times_us: ptr32, values: ptr16, now_us: int, counts: ptr32) -> None:
    ring[_MERGED] = merged = least(ring[_MERGED] + 1, _MOST_MERGED)
    row = ring[NEWEST]
    times_us[row] = (times_us[row] + between(times_us[row], now_us) // merged) & CLOCK_MASK
    at = row * ring[WIDTH]
    for channel in range(ring[WIDTH]):
        mean = signed16(values[at + channel])
        values[at + channel] = mean + (counts[channel] - mean + (merged >> 1)) // merged


@viper
def row_at(ring: ptr32, times_us: ptr32, time_us: int) -> int:
    """The last row read at or before this time, or -1 if none is left. The time must not be far ahead."""
    newest, count, mask = ring[NEWEST], ring[COUNT], ring[MASK]
    newest_us = times_us[newest]
    ago_us = between(time_us, newest_us) if between(time_us, newest_us) <= CLOCK_MASK >> 1 else 0
    low, high = 0, count  # in rows back from the newest
    while low < high:
        middle = (low + high) >> 1
        if between(times_us[newest - middle & mask], newest_us) < ago_us:
            low = middle + 1
        else:
            high = middle
    return newest - low & mask if low < count else -1


@viper
def extremes(ring: ptr32, values: ptr16, channel: int, found: ptr32) -> None:
    """Takes a first and a last row. Gives a channel's lowest count, how often it comes, and its highest's."""
    low, high = LIMIT + 1, -1 - LIMIT
    lows = highs = 0
    mask, width = ring[MASK], ring[WIDTH]
    for row in range(found[0], found[0] + ((found[1] - found[0]) & mask) + 1):
        count = signed16(values[(row & mask) * width + channel])
        if count <= low:
            low, lows = count, lows + 1 if count == low else 1
        if count >= high:
            high, highs = count, highs + 1 if count == high else 1
    found[0], found[1] = low, lows
    found[2], found[3] = high, highs
