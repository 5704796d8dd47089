"""Legs whose motion has a closed form, so that the right slope and length are known on any runtime."""

from math import cos, degrees, pi, radians, sin

from surefoot._history import History
from surefoot._kernel.history import PER_DPS, PER_MPS2
from surefoot._marks import Marks
from surefoot._sample import CLOCK_MASK

PERIOD_S = 1.2
SWING = 0.4  # of a stride, which starts at toe-off
START_US = CLOCK_MASK - 2_000_000  # so that the clock wraps on the way


def _eased(share):
    return share - sin(2 * pi * share) / (2 * pi)


def shank(slope_deg=0.0, stride_m=1.2, lever_m=(0.0, 0.15)):
    """Returns a function from strides walked to the sensor's forward place, height and pitch."""

    def pose(strides):
        whole, share = int(strides), strides % 1
        along_m = stride_m * (whole + _eased(min(share / SWING, 1)))
        lift_m = 0.1 * sin(pi * share / SWING) ** 4 if share < SWING else 0
        turn = 2 * pi * (share - SWING / 2)
        pitch = -0.2 + 0.35 * sin(turn) + 0.12 * sin(2 * turn)
        x, y = along_m * cos(radians(slope_deg)), along_m * sin(radians(slope_deg)) + lift_m
        return _placed(x, y, pitch, lever_m)

    return pose


def foot(slope_deg=0.0, stride_m=1.2):
    def pose(strides):
        swung = min(strides % 1 / SWING, 1)
        x, y, _ = shank(slope_deg, stride_m, (0, 0))(strides)
        pitch = -0.6 * _eased(min(swung / 0.3, (1 - swung) / 0.7))
        return _placed(x, y, pitch + radians(slope_deg), (0.08, -0.03))

    return pose


def pedal(strides):
    turn = 2 * pi * strides
    return _placed(-0.17 * cos(turn), 0.17 * sin(turn), -0.35 - 0.4 * cos(turn + 0.3), (0, 0.15))


def dangle(strides):
    """On a chair, the shank swings from the knee."""
    return _placed(0, 0, 0.6 * sin(2 * pi * (strides - SWING / 2)), (0, -0.28))


def _placed(x, y, pitch, lever_m):
    ahead, above = lever_m
    return x + ahead * cos(pitch) - above * sin(pitch), y + ahead * sin(pitch) + above * cos(pitch), pitch


def strides(pose, count, rate_hz=100, lean_deg=0.0, acc_offset=(0, 0), bias_dps=0.0, range_mps2=200):
    """Yields the history and the marks after each stride. One count of roll shows that there are six axes."""
    history, step_s = History(6), 1 / rate_hz
    row = 0

    def clock_us(strides):
        return (START_US + int(strides * PERIOD_S * 1e6)) & CLOCK_MASK

    for stride in range(1, count + 1):
        while row * step_s < (stride + 1) * PERIOD_S:
            at = row * step_s / PERIOD_S
            # Within one stride, where 32-bit floats can still take differences.
            last, now, following = (pose(1 + at % 1 + side * step_s / PERIOD_S) for side in (-1, 0, 1))
            ax, ay = ((last[k] - 2 * now[k] + following[k]) / step_s**2 for k in (0, 1))
            ay += 9.81
            pitch = now[2] + radians(lean_deg)
            acc = ax * cos(pitch) + ay * sin(pitch), ay * cos(pitch) - ax * sin(pitch)
            rate_dps = degrees(following[2] - last[2]) / (2 * step_s) + bias_dps
            counts = [
                round(PER_MPS2 * max(-range_mps2, min(acc[k] + acc_offset[k], range_mps2))) for k in (0, 1)
            ]
            history.add(
                (START_US + row * 1_000_000 // rate_hz) & CLOCK_MASK,
                counts + [0, 1, 0, round(PER_DPS * rate_dps)],
            )
            row += 1
        marks = Marks(clock_us(stride), clock_us(stride - 1 + SWING))
        marks.strike_us, marks.end_us = clock_us(stride + SWING), clock_us(stride + 1)
        yield history, marks
