"""One record of a line of samples, as a string of bits. This is kernel code; see docs/stream.md."""

from surefoot._kernel.words import const, ptr8, ptr32, viper

BITS = const(0)  # the line's length so far
KIND = const(1)  # of the record
AGE_US = const(2)  # its time, from the line's start
COUNT = const(3)
_INTERVAL_US = const(4)
_LAST = const(8)  # eight for each kind: its last record's time, interval and numbers
WORK_SLOTS = const(_LAST + 16 * 8)


@viper
def pack(line: ptr8, work: ptr32, values: ptr32, first: int) -> int:
    """Appends a record of COUNT values. Returns the line's new length."""
    last = _LAST + 8 * work[KIND]
    work[_INTERVAL_US] = work[AGE_US] - work[last]
    work[last] = work[AGE_US]
    work[BITS] = int(_put(line, work[BITS], work[KIND], 4))
    _put_group(line, work, last + 1, work, _INTERVAL_US, 1)
    if work[COUNT]:
        _put_group(line, work, last + 2, values, first, work[COUNT])
    return work[BITS]


@viper
def _put_group(line: ptr8, work: ptr32, last: int, values: ptr32, first: int, count: int) -> None:
    """Each value's change, with its sign in the lowest bit, and all in the bits that the widest needs."""
    widest = 0
    for at in range(count):
        change = (values[first + at] - work[last + at]) << 1
        work[last + at] = change = -1 - change if change < 0 else change
        widest |= change
    width = 6 if widest > 63 else 0
    while widest >> width:
        width += 1
    bit = int(_put(line, work[BITS], width, 5))
    for at in range(count):
        bit = int(_put(line, bit, work[last + at], width))
        work[last + at] = values[first + at]
    work[BITS] = bit


@viper
def _put(line: ptr8, bit: int, value: int, width: int) -> int:
    """Bits beyond the end are left as zeros."""
    at = bit >> 3
    line[at] = line[at] & ((1 << (bit & 7)) - 1) | (value & 0xFF) << (bit & 7) & 0xFF
    value >>= 8 - (bit & 7)
    bit += width
    while at < bit >> 3:
        at += 1
        line[at] = value & 0xFF
        value >>= 8
    return bit
