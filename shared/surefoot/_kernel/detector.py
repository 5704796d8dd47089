"""Finding where cycles start, with the two thresholds of Svensson and Holmberg (2010, equation 1).

It arms when the signal rises above one level, and a cycle starts when the signal next falls below the other.
The signal must grow with load, which is the paper's turned upside down. A wobble that stays between the two
levels starts nothing. Values are in 1/16 of the history's counts, and at most 2^20 in size.
"""

from surefoot._kernel.fixed import LARGEST, ratio, times
from surefoot._kernel.history import MASK, NEWEST, WIDTH
from surefoot._kernel.words import between, const, earlier, least, most, ptr16, ptr32, signed16, slots, viper

FINE = const(16)

RISE = const(0)  # from the zero to the level that arms
SHARE = const(1)  # the release lies this share of the way from the zero to the stance's peak; 24 bits
MARGIN = const(2)  # a start counts once the signal is this far below the release,
DWELL_US = const(3)  # and this long after it fell
ZERO, RELEASE = 4, 5
FELL_US, ROSE_US = 6, 7  # the last crossings of the release, found between readings
ROW = const(8)  # the last that `scan` has read
_ARMED, _PEAK, _BELOW, _LAST, _LAST_US = range(9, 14)
CHANNEL, SCALE, _DETECTOR_SLOTS = range(14, 17)  # that `scan` reads, and its factor to these units


def new_detector(zero: int, rise: int, share: int = 0, margin: int = 0, dwell_us: int = 0) -> "ptr32":
    detector = slots(_DETECTOR_SLOTS)
    detector[RISE], detector[SHARE], detector[MARGIN], detector[DWELL_US] = rise, share, margin, dwell_us
    restart(detector, zero)
    return detector


@viper
def restart(detector: ptr32, zero: int) -> None:
    detector[ZERO] = zero
    detector[RELEASE] = zero + int(times(detector[SHARE], detector[RISE]))
    detector[_LAST], detector[_ARMED], detector[_BELOW] = zero, 0, 0


@viper
def detect(detector: ptr32, now_us: int, value: int) -> int:
    """Returns whether this reading completes a start, which then happened at FELL_US."""
    started, below = 0, detector[_BELOW]
    if value < detector[RELEASE]:
        if not below:
            detector[_BELOW], detector[FELL_US] = 1, int(_crossing_us(detector, now_us, value))
        if detector[_ARMED] and value <= detector[RELEASE] - detector[MARGIN]:
            started = 1 if between(detector[FELL_US], now_us) >= detector[DWELL_US] else 0
            detector[_ARMED] = 1 - started
    else:
        if below:
            detector[_BELOW] = 0
            if not detector[_ARMED]:
                detector[ROSE_US] = int(_crossing_us(detector, now_us, value))
        if value > (detector[_PEAK] if detector[_ARMED] else detector[ZERO] + detector[RISE]):
            detector[_ARMED], detector[_PEAK] = 1, value
            if detector[SHARE]:
                above = int(times(detector[SHARE], value - detector[ZERO]))
                highest = detector[RISE] * 9 // 10  # or one spike would lift it past the other level for good
                detector[RELEASE] = detector[ZERO] + least(above, highest)
    detector[_LAST], detector[_LAST_US] = value, now_us
    return started


@viper
def _crossing_us(detector: ptr32, now_us: int, value: int) -> int:
    beyond, step = value - detector[RELEASE], value - detector[_LAST]
    if (beyond ^ (beyond - step)) >= 0:  # the level moved, not the signal
        return now_us
    share = int(ratio(beyond, step)) if step > 0 else int(ratio(0 - beyond, 0 - step))
    ago_us = int(times(share, least(between(detector[_LAST_US], now_us), LARGEST)))
    return earlier(now_us, most(ago_us, 1))


@viper
def scan(detector: ptr32, ring: ptr32, times_us: ptr32, values: ptr16) -> int:
    """Reads a history on from ROW. Returns 1 at a start, or 0 when there are no more rows."""
    row, started = detector[ROW], 0
    scale, width, channel = detector[SCALE], ring[WIDTH], detector[CHANNEL]
    while row != ring[NEWEST] and not started:
        row = row + 1 & ring[MASK]
        started = int(detect(detector, times_us[row], scale * signed16(values[row * width + channel])))
    detector[ROW] = row
    return started
