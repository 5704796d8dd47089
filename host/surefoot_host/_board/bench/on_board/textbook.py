"""Surefoot's arithmetic beside the paper's loops, on one stride of 60 samples and 8 harmonics."""

import gc
from math import cos, pi, sin

from surefoot._ground import fourier
from surefoot._ground.cycle import Cycle
from surefoot._ground.shape import new_points
from surefoot._history import History
from surefoot._kernel import imu, tracker
from surefoot._kernel.history import PER_DPS, PER_LOAD
from surefoot._kernel.shape import POINTS, weigh
from surefoot._kernel.words import slots

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Clock = Callable[[], int]

_TICKS_MASK = 0x3FFFFFFF
_SAMPLES = 60
_HARMONICS = 8
_TERMS = 2 * _HARMONICS + 1
_INTERVAL_US = 12_500
_GAPS = 500
_ANGLE_STEPS = 80  # ten of the filter's corrections, which are counted in


def measure(ticks_us: "Clock") -> "dict[str, Any]":
    stride = [max(0.0, -sin(2 * pi * (at + 8) / _SAMPLES)) for at in range(_SAMPLES)]
    theta = [1 / (1 + index) for index in range(_TERMS)]
    history = History(1, 64)
    for at, value in enumerate(stride):
        history.add(at * _INTERVAL_US, (round(value * PER_LOAD),))
    end_us = (_SAMPLES - 1) * _INTERVAL_US
    cycle = Cycle(history, 0, end_us // 3, end_us)
    shape = new_points(0, 1)
    kernel = shape.kernel(fourier.kernel(theta, POINTS))
    picks = ([float(term == index) for term in range(_TERMS)] for index in range(_TERMS))
    waves = [shape.kernel(fourier.kernel(pick, POINTS)) for pick in picks]
    x = [0.0] * _TERMS

    def textbook_slope() -> float:
        found = textbook_coefficients(stride)
        return sum(found[index] * theta[index] for index in range(_TERMS))

    def slope() -> float:
        """The same sum. The default method also normalises the cycle and checks it: see its stage."""
        shape.resample(cycle, 0)
        return shape.dot(kernel)

    def coefficients() -> None:
        dot = shape.dot
        for index in range(_TERMS):
            x[index] = dot(waves[index])

    back_end = "plain" if " at " in repr(weigh) else "machine code"  # which tells no address
    return {
        "back_end": back_end if hasattr(shape, "_job") else "ulab",
        "textbook_slope_us": _took_us(ticks_us, textbook_slope),
        "textbook_coefficients_us": _took_us(ticks_us, lambda: textbook_coefficients(stride)),
        "slope_us": _took_us(ticks_us, slope),
        "coefficients_us": _took_us(ticks_us, coefficients),
        "angle_step_us": _angle_step_us(ticks_us),
    }


def textbook_coefficients(samples: "list[float]") -> "list[float]":
    """The paper's equation 5, as it is written."""
    count = len(samples)
    x = [sum(samples) / count]
    for wave in (cos, sin):
        for j in range(1, _HARMONICS + 1):
            turns, total = 2 * pi * j, 0.0
            for i in range(1, count + 1):
                total += samples[i - 1] * wave(turns * i / count)
            x.append(2 * total / count)
    return x


def _angle_step_us(ticks_us: "Clock") -> "float | None":
    motion, reading = slots(tracker.TRACKER_SLOTS), slots(imu.IMU_SLOTS)
    for axis, count in enumerate((90, 1242, 38, 176, -112)):
        reading[axis] = count
    rates = [round(150 * PER_DPS * sin(2 * pi * at / _ANGLE_STEPS)) for at in range(_ANGLE_STEPS)]
    try:
        tracker.bridge(motion, reading, 2 * tracker.RESTART_US, False)
    except ImportError:  # a board with no IMU has no tracker
        return None

    def swing() -> None:
        for rate in rates:
            reading[imu.RATE_Z] = rate
            tracker.track(motion, reading, 10_000)
            if motion[tracker.SINCE_US] >= tracker.CORRECT_EVERY_US:
                tracker.correct(motion, reading, False)

    return _took_us(ticks_us, swing) / _ANGLE_STEPS


def _took_us(ticks_us: "Clock", work: "Callable[[], object]") -> int:
    """The best of two, so that a collection does not count against the textbook."""
    spent = []
    for _ in range(2):
        gc.collect()
        # Until the gaps between live objects are full, each float is slow to place.
        for filler in range(_GAPS):
            float(filler)
        start = ticks_us()
        work()
        spent.append((ticks_us() - start) & _TICKS_MASK)
    return max(1, int(min(spent)))
