"""What the last few seconds of an IMU show, with no knowledge of its axes and no need of strides."""

import sys
from math import atan2, cos, sin, sqrt

from surefoot._kernel import window
from surefoot._kernel.fixed import QUARTER_TURN
from surefoot._kernel.history import PER_DPS, PER_MPS2
from surefoot._kernel.window import ABOVE, ACC, AHEAD, ANGLES, GYRO, ONES, QUIET, RATES, ROW, SPARE, TAPER
from surefoot._kernel.words import clamp, ptr16, slots
from surefoot._pause import pause
from surefoot._sample import const
from surefoot._types import Vector
from surefoot._vectors import ZERO, cross, length, plus, unit

LEAST_BLOCKS = const(16)
_STILL_BLOCKS = const(9)
_STILL_RANGE = const((45, 80))  # in counts: 0.35 m/s2 and 5 deg/s
_CALM_MPS2 = const(0.3)
_SHAKEN_MPS2 = const(1.5)
_PER_MPS2 = const(16)  # along an axis
# CircuitPython's heap is too full to find so large a block later.
_KEPT_ROWS = slots(window.WINDOW_SLOTS) if sys.implementation.name == "circuitpython" else None


class Window:
    """Vectors are in the axes of the readings."""

    calm = False  # and then `up` is known
    still = False  # just now, and then `rate_dps` is how far the gyro's offset is out
    shaken = False  # over the whole time, and then all that follows is known
    up: Vector = (0.0, 1.0, 0.0)  # gravity in the quiet moments
    quiet_mps2 = 0.0  # and its size
    rate_dps: Vector = ZERO  # the mean
    right: Vector = (0.0, 0.0, 1.0)  # the level axis that the leg swings forward about
    clarity = 0.0  # how surely this is walking in that direction: about 1 for most people
    sweep_deg = 0.0
    rolling_dps = 0.0  # in the quiet moments: a shank rolls over the ankle, and a foot lies flat
    mean_mps2 = 0.0  # of the acceleration, in axes that the gyro holds still
    acc_share = 0.0  # the accelerometer's variance over the gyro's: about 0.4 in level walking

    def __init__(self, blocks: ptr16, newest: int, count: int, block_s: float, offset_dps: Vector) -> None:
        """`blocks` is a ring like the kernel's."""
        self._rows = rows = _KEPT_ROWS or slots(window.WINDOW_SLOTS)
        for axis in range(3):
            rows[window.TERMS + axis] = round(PER_DPS * offset_dps[axis])
        rows[window.COUNT] = count
        window.load(rows, blocks, newest)
        if count >= _STILL_BLOCKS and self._is_still():
            self.still = self.calm = True
            self._find_up(ONES)
            self.rate_dps = self._means(GYRO, ONES, PER_DPS)
            return
        rows[window.COUNT] = count
        variance = sum([self._variance(ACC + axis * ROW) for axis in range(3)]) / PER_MPS2**2
        self.calm = variance < _CALM_MPS2**2
        if self.calm:
            self._find_up(ONES)
        if count < LEAST_BLOCKS or variance < _SHAKEN_MPS2**2:
            return
        pause()
        window.weigh_quiet(rows)
        self._find_up(QUIET)
        planar = self._find_right()
        self.acc_share = variance / (self._variance(RATES) * 0.003046 + 1e-6)  # in 10 (rad/s)2
        self._follow(block_s)
        self._find_forward()
        if not planar:
            self.clarity = 0.0
        self.shaken = True

    def walking(self) -> bool:
        least_deg = 12 if self.clarity > 1 else 25  # a weak leg sweeps little, so it must be clearer
        return self.clarity > 0.65 and self.sweep_deg > least_deg and self.quiet_mps2 > 5

    def _is_still(self) -> bool:
        self._rows[window.COUNT] = _STILL_BLOCKS
        for channel in range(6):
            if window.spread(self._rows, ACC + channel * ROW) >= _STILL_RANGE[channel // 3]:
                return False
        return True

    def _find_up(self, weights: int) -> None:
        felt = self._means(ACC, weights, PER_MPS2)
        self.quiet_mps2 = length(felt)
        self.up = unit(felt)

    def _find_right(self) -> bool:
        """Only across gravity, since a leg can twist harder than it swings. True if it swings in a plane."""
        first = unit(cross(self.up, (0, 0, 1) if abs(self.up[2]) < 0.7 else (1, 0, 0)))
        second = cross(self.up, first)
        pause()
        self._along(AHEAD, GYRO, first, 1 / PER_DPS)
        self._along(ABOVE, GYRO, second, 1 / PER_DPS)
        one, other = self._dot(AHEAD, AHEAD), self._dot(ABOVE, ABOVE)
        angle = atan2(2 * self._dot(AHEAD, ABOVE), one - other) / 2
        self.right = plus(plus(ZERO, cos(angle), first), sin(angle), second)
        pause()
        self._along(RATES, GYRO, self.right, 1 / PER_DPS)
        return 5 * self._dot(RATES, RATES) > 4 * (one + other)

    def _follow(self, block_s: float) -> None:
        """Integrates in the plane of the swing."""
        rows = self._rows
        window.integrate(rows, ANGLES, RATES)
        self.sweep_deg = window.spread(rows, ANGLES) * block_s / 2
        window.multiply(rows, RATES, 0)
        self.rolling_dps = self._mean(SPARE, QUIET)
        self.rate_dps = self._means(GYRO, TAPER, PER_DPS)
        pause()
        self._along(AHEAD, ACC, cross(self.up, self.right), _PER_MPS2 / PER_MPS2)
        self._along(ABOVE, ACC, self.up, _PER_MPS2 / PER_MPS2)
        self._along(SPARE, ACC, self.right, _PER_MPS2 / PER_MPS2)
        pause()
        rows[window.TERMS] = clamp(round(block_s * (256 * QUARTER_TURN / 180)), 8191)
        window.level(rows, round(self._mean(ANGLES, QUIET)))
        self.mean_mps2 = length([self._mean(row, TAPER) for row in (AHEAD, ABOVE, SPARE)]) / _PER_MPS2

    def _find_forward(self) -> None:
        """The sensor rests in stance, so its travel shows forward."""
        rows = self._rows
        pause()
        window.integrate(rows, AHEAD, AHEAD)
        # Take out the steady gain that would best leave the quiet moments all at one speed.
        window.multiply(rows, window.STEPS, QUIET)
        gain = self._mean(AHEAD, SPARE) - self._mean(AHEAD, QUIET)
        gain /= max(1, self._mean(window.STEPS, SPARE) - self._mean(window.STEPS, QUIET))
        self._along(AHEAD, AHEAD, (1, -gain, 0), 1 / 8)
        # Two more signs help where the travel is short: a knee bends one way, and a shank's swing is quick.
        self.clarity = self._excess(AHEAD) - 0.5 * self._excess(ANGLES)
        pause()
        rms_dps = sqrt(self._dot(RATES, RATES) / rows[window.COUNT]) + 0.1
        window.multiply(rows, RATES, RATES)
        skew = self._dot(SPARE, RATES) / rows[window.COUNT] * 256 / rms_dps**3
        self.clarity += max(-0.5, min(0.5, skew / 2)) * min(1, 8 * self.rolling_dps / rms_dps)
        if self.clarity < 0:
            self.clarity, self.right = -self.clarity, plus(ZERO, -1, self.right)

    def _along(self, target: int, first: int, axis: Vector, scale: float) -> None:
        for term in range(3):
            self._rows[window.TERMS + term] = clamp(round(32768 * scale * axis[term]), 8191)
        window.combine(self._rows, target, first)

    def _dot(self, one: int, other: int) -> float:
        return 1024.0 * window.dot_product(self._rows, one, other) + self._rows[window.REST]

    def _mean(self, row: int, weights: int) -> float:
        return self._dot(row, weights) / (self._rows[window.TOTAL] or 1)

    def _means(self, first: int, weights: int, per_unit: int) -> Vector:
        return [self._mean(first + axis * ROW, weights) / per_unit for axis in range(3)]

    def _variance(self, row: int) -> float:
        count = self._rows[window.COUNT]
        return self._dot(row, row) / count - (self._rows[window.TOTAL] / count) ** 2

    def _excess(self, row: int) -> float:
        """How far the mean lies above that of the quiet moments, in standard deviations."""
        return (self._mean(row, ONES) - self._mean(row, QUIET)) / sqrt(abs(self._variance(row)) + 1)
