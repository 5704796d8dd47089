"""The fixed-point back end, in viper. plain.py says what each method does.

CircuitPython cannot compile this file, and viper takes no `-> None`. Its integers have 32
bits and wrap in silence: every value is clamped where it comes in, and the comments give the bound
that follows. tests/shared/test_fixed_point.py runs the worst cases with checked integers.
"""

from array import array

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from surefoot._slope.cutter import Cycle
    from surefoot._slope.trace import Trace

    ptr16 = Any
    ptr32 = Any

_POINTS = const(64)
_FULL = const(0x1FFFF)  # a sample at full scale, 2^17
_LIMIT = const(0x1FFFF)  # a point of a cycle, which has one more bit of fraction than a sample
_BIAS = const(0x800000)  # added to all that is stored, since 64-bit viper reads arrays as unsigned
_ONE = const(0x8000)  # 1.0 in a normalised cycle, 2^15
_HEAVIEST = const(0x2000)  # the largest weight of a kernel, 2^13


@micropython.viper
def _resample(times: ptr32, floats: ptr32, out: ptr32, job: ptr32):  # type: ignore[no-untyped-def]
    """`job` holds the last sample's index, the exponent of full scale, the pivot, taps, and three times."""
    exponent = job[1] + 126
    pivot = job[2]
    taps = job[3]
    last = job[0]
    one = 0x800000  # also _BIAS; a Pico takes longer to build so large a constant than to fetch it
    fraction = one - 1
    half = 0x400
    at = span_us = per_us = after_us = before_us = after = before = point = 0
    while point < _POINTS:  # once for the swing, if there is a pivot, and once for the rest
        end = pivot if point < pivot else _POINTS
        from_us = job[5] if point else job[4]
        # Strides last under 2^23 us, so 2^30 in these 128ths of a microsecond.
        step = (((job[5] if point < pivot else job[6]) - from_us) << 7) // ((end - point) * taps)
        time = (from_us << 7) + (step >> 1)
        total = 0
        tap = taps
        while end - point:
            time_us = time >> 7
            while after_us <= time_us:
                before_us = after_us
                before = after
                if at > last:
                    after_us = 0x1000000  # the last sample holds from here on
                    per_us = 0
                    break
                after_us = times[at]
                if after_us - before_us - span_us:  # most intervals are like the last, and dividing is slow
                    span_us = after_us - before_us
                    per_us = 0x3FFFFFFF // span_us if span_us > 0 else 0
                # Reading the float's own bits spares the sampling loop a conversion, and its garbage.
                bits = floats[at]
                at += 1
                shift = exponent - ((bits >> 23) & 0xFF)
                if shift >> 5:  # under 0 or over 31
                    after = _FULL if shift < 0 else 0
                else:
                    after = (((bits & fraction) | one) >> 6 >> shift) + 1 >> 1
                if bits >> 31:
                    after = 0 - after
            share = ((time_us - before_us) * per_us + (half << 7)) >> 18  # from 2^30 down to 2^12
            total += (
                before + before + (((after - before) * share + half) >> 11)
            )  # a rise of 2^18, so 2^30 again
            time += step
            tap -= 1
            if tap:
                continue
            out[point] = one + (total // taps if taps - 1 else total)
            point += 1
            total = 0
            tap = taps


@micropython.viper
def _swing_and_peak(values: ptr32, first: int, last: int, out: ptr32):  # type: ignore[no-untyped-def]
    peak = values[0]
    point = 1
    while point < _POINTS:
        if values[point] > peak:
            peak = values[point]
        point += 1
    total = (last - first) >> 1
    point = first
    while point < last:
        total += values[point]  # 64 terms of 2^24
        point += 1
    out[0] = total // (last - first)
    out[1] = peak - out[0]


@micropython.viper
def _scale(values: ptr32, zero: int, unit: int):  # type: ignore[no-untyped-def]
    point = 0
    while point < _POINTS:
        value = values[point] - zero
        if value > _LIMIT:
            value = _LIMIT
        elif value < 0 - _LIMIT:
            value = 0 - _LIMIT
        value <<= 13  # 2^30, so the last two bits come from the remainder
        whole = value // unit
        values[point] = _BIAS + (whole << 2) + (((value - whole * unit) << 2) + (unit >> 1)) // unit  # 2^22
        point += 1


@micropython.viper
def _subtract(values: ptr32, template: ptr32) -> int:
    energy = 0
    point = 0
    while point < _POINTS:
        value = values[point] - template[point]
        if value > _LIMIT:
            value = _LIMIT
        elif value < 0 - _LIMIT:
            value = 0 - _LIMIT
        values[point] = _BIAS + value
        value = (value + 2) >> 2
        energy += (value * value + 64) >> 7  # 2^30, then 64 terms of 2^23
        point += 1
    return int(energy)


@micropython.viper
def _dot(values: ptr32, kernel: ptr16) -> int:
    total = 0
    point = _POINTS
    while point:  # two points a turn: 2^30 each, then 64 terms of 2^23, rounded down by a half on average
        point -= 1
        total += ((values[point] - _BIAS) * (kernel[point] - _HEAVIEST)) >> 7
        point -= 1
        total += ((values[point] - _BIAS) * (kernel[point] - _HEAVIEST)) >> 7
    return int(total + (_POINTS >> 1))


class Shape:
    STEPS_PER_SAMPLE = 3

    def __init__(self, full_scale: int, pivot: int, taps: int) -> None:
        exponent = 0
        while 1 << exponent < full_scale:
            exponent += 1
        self._counts = (_FULL + 1) << 1 >> exponent  # of a point, per unit of the signal
        self._job = array("i", (0, exponent, pivot, taps, 0, 0, 0))
        self._levels = array("i", (0, 0))
        self._values = array("i", bytes(4 * _POINTS))

    @staticmethod
    def template(values: "Sequence[float]") -> "array[int]":
        return array("i", [_BIAS + round(max(-8, min(8, value)) * _ONE) for value in values])

    @staticmethod
    def kernel(weights: "Sequence[float]") -> "tuple[array[int], float]":
        """The weights, raised by _HEAVIEST to be unsigned, and what one count of `_dot` is worth."""
        largest = max(max(weights), -min(weights)) or 1.0
        raised = [round(weight / largest * _HEAVIEST) + _HEAVIEST for weight in weights]
        return array("H", raised), largest / (1 << 21)

    def resample(self, trace: "Trace", channel: int, cycle: "Cycle") -> None:
        job = self._job
        job[0] = trace.count - 1
        job[4] = cycle.start_us
        job[5] = cycle.loaded_us
        job[6] = cycle.end_us
        _resample(trace.times_us, trace.channels[channel], self._values, job)

    def normalise(self, first: int, last: int) -> tuple[float, float]:
        levels, counts = self._levels, self._counts
        _swing_and_peak(self._values, first, last, levels)
        zero, height = levels[0], max(levels[1], counts >> 4)
        _scale(self._values, zero, height)
        return (zero - _BIAS) / counts, height / counts

    def divide(self, unit: int) -> None:
        _scale(self._values, _BIAS, unit * self._counts)

    def subtract(self, template: "array[int]") -> float:
        return float(_subtract(self._values, template) / (1 << 19))

    def dot(self, kernel: "tuple[array[int], float]") -> float:
        total: int = _dot(self._values, kernel[0])
        return kernel[1] * total

    def values(self) -> list[float]:
        return [(value - _BIAS) / _ONE for value in self._values]
