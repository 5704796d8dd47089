"""The features of a version 1 profile, whose classifier learnt with another "up" than the tracker's.

It is the acceleration, averaged in a frame that the gyro holds still. That leans a few degrees with the
leg's own motion, which is enough to change one early answer in ten.
"""

from math import atan2, cos, pi, sin

from surefoot._ground.features import describe
from surefoot._ground.swing import Swing
from surefoot._kernel.ticks import TICK_US
from surefoot._sample import CLOCK_MASK

_GAIN = 0.0378  # for each tick, in each of two low-pass stages of 0.7 s


class AveragedUp:
    def __init__(self) -> None:
        self._until_us, self._state = 0, [0.0] * 5

    def describe(self, swing: Swing, sensor_axes: bool) -> "list[int]":
        count = len(swing.gyro_dps)
        first = count - ((swing.due_us - self._until_us + (TICK_US >> 1)) & CLOCK_MASK) // TICK_US
        self._until_us = swing.due_us
        turned, rough_x, rough_y, up_x, up_y = self._state if first >= 0 else [0.0] * 5
        for tick in range(max(first, 0), count):
            half_turn = swing.gyro_dps[tick] * (0.017453293e-6 * TICK_US / 2)
            c, s = cos(turned + half_turn), sin(turned + half_turn)
            turned += 2 * half_turn
            rough_x += (swing.acc_x[tick] * c - swing.acc_y[tick] * s - rough_x) * _GAIN
            rough_y += (swing.acc_x[tick] * s + swing.acc_y[tick] * c - rough_y) * _GAIN
            up_x += (rough_x - up_x) * _GAIN
            up_y += (rough_y - up_y) * _GAIN
        self._state = [turned % (2 * pi), rough_x, rough_y, up_x, up_y]
        return describe(swing, sensor_axes, atan2(up_x, up_y) + turned)
