"""Finds swings in the sagittal gyro, and keeps the recent signals on a clock of its own.

A fixed tick makes the features the same at any sample rate, and their cost too. The history holds
integers, which a board stores and sums without allocating.
"""

from array import array
from math import cos, pi, sin

TICK_US = 25_000
HISTORY_TICKS = 64
MAX_GAP_US = 150_000

# What `Swings.update` reports.
BEGUN = 1
LANDED = 2
LOST = 3  # the swing never ended, or a gap cut into it

SWING_DPS = 60
LANDING_TICKS = 6  # how much of the stance the final answer waits for
_MAX_SWING_TICKS = 36
_MIN_STANCE_TICKS = 10
# Climbing stairs, the shank also turns forward in stance. A real swing follows a push-off, or a rest.
_PUSH_OFF_DPS = -30
_PUSH_OFF_TICKS = 8
_REST_TICKS = 28

_GRAVITY_TICKS = 4  # gravity moves slowly in the still frame, so it is updated only this often
_GRAVITY_GAIN = _GRAVITY_TICKS * TICK_US / 700_000  # each of two low-pass stages, 0.7 s
_HALF_RAD_PER_DPS_US = pi / 360e6
_ABSURD_SQUARED = 1e9  # over 32 g: more than the rings hold, and than any leg does


class Swings:
    """The histories are rings, to be read with `recent`. Accelerations are in cm/s2."""

    def __init__(self) -> None:
        self.gyro_dps, self.acc_x, self.acc_y = _ring(), _ring(), _ring()
        # The same acceleration in a frame that the gyro holds still. Its average there is gravity.
        self.still_x, self.still_y = _ring(), _ring()
        self.swing_ticks = 0  # from the beginning of the last swing until the shank stopped turning forward
        self.cycle_ticks = 0  # between the last two beginnings
        self._restart()

    def _restart(self) -> None:
        self.gravity_x = self.gravity_y = self._rough_x = self._rough_y = 0.0  # only the direction counts
        self._angle_rad = 0.0
        self._sum_x = self._sum_y = self._sum_gyro = 0.0
        self._count = self._summed_us = self._next = 0
        self._due_us = TICK_US // 2  # off the beat, so that jitter at 40 Hz moves no sample across a tick
        self._open = self._full = False
        self._since_begun = self._since_ended = self._since_push_off = HISTORY_TICKS

    def recent(self, ring: "array[int]") -> "array[int]":
        """A copy that ends with the newest tick. The first tick stands in for those before it."""
        at = self._next
        return (ring[at:] if self._full else array("h", [ring[0]] * (HISTORY_TICKS - at))) + ring[:at]

    def jolt(self) -> int:
        """The sharpest bend in the acceleration around the landing. A leg that swings freely has none."""
        x, y = self.acc_x, self.acc_y
        sharpest = 0
        for at in range(self._next - LANDING_TICKS - 2, self._next):  # a negative index wraps the ring
            bend = abs(x[at] - 2 * x[at - 1] + x[at - 2]) + abs(y[at] - 2 * y[at - 1] + y[at - 2])
            if bend > sharpest:
                sharpest = bend
        return sharpest

    def update(self, dt_us: int, acc_x_mps2: float, acc_y_mps2: float, gyro_z_dps: float) -> int:
        """Returns BEGUN, LANDED, LOST or 0."""
        if dt_us > MAX_GAP_US:
            return self._lose_track()
        self._sum_x += acc_x_mps2
        self._sum_y += acc_y_mps2
        self._sum_gyro += gyro_z_dps
        self._count += 1
        self._summed_us += dt_us
        if self._summed_us < self._due_us:
            return 0
        return self._close_tick()

    def _close_tick(self) -> int:
        count, summed_us = self._count, self._summed_us
        gyro_dps = self._sum_gyro / count
        x = self._sum_x * 100 / count
        y = self._sum_y * 100 / count
        if not x * x + y * y + gyro_dps * gyro_dps < _ABSURD_SQUARED:  # NaN too
            return self._lose_track()
        self._sum_x = self._sum_y = self._sum_gyro = 0.0
        self._count = self._summed_us = 0
        half_turn_rad = gyro_dps * summed_us * _HALF_RAD_PER_DPS_US
        middle_rad = self._angle_rad + half_turn_rad
        self._angle_rad = middle_rad + half_turn_rad
        c, s = cos(middle_rad), sin(middle_rad)
        due_us = self._due_us - summed_us
        moment = 0
        while due_us <= 0 and not moment:  # more than once only below 40 Hz
            due_us += TICK_US
            at = self._next
            self.gyro_dps[at] = rate_dps = int(gyro_dps)
            self.acc_x[at] = int(x)
            self.acc_y[at] = int(y)
            self.still_x[at] = int(x * c - y * s)
            self.still_y[at] = int(x * s + y * c)
            self._next = at = at + 1
            if not at % _GRAVITY_TICKS:
                self._follow_gravity(at)
            moment = self._follow_swing(rate_dps)
        self._due_us = due_us
        return moment

    def _lose_track(self) -> int:
        was_open = self._open
        self._restart()
        return LOST if was_open else 0

    def _follow_gravity(self, end: int) -> None:
        """Also keeps the ring's index, the angle and the counters within bounds."""
        start = end - _GRAVITY_TICKS
        self._rough_x += (sum(self.still_x[start:end]) - self._rough_x) * _GRAVITY_GAIN
        self._rough_y += (sum(self.still_y[start:end]) - self._rough_y) * _GRAVITY_GAIN
        self.gravity_x += (self._rough_x - self.gravity_x) * _GRAVITY_GAIN
        self.gravity_y += (self._rough_y - self.gravity_y) * _GRAVITY_GAIN
        if end == HISTORY_TICKS:
            self._next, self._full = 0, True
            self._angle_rad %= 2 * pi
            self._since_begun = min(self._since_begun, HISTORY_TICKS)
            self._since_ended = min(self._since_ended, HISTORY_TICKS)
            self._since_push_off = min(self._since_push_off, HISTORY_TICKS)

    def _follow_swing(self, gyro_dps: int) -> int:
        self._since_begun += 1
        self._since_ended += 1
        if gyro_dps < _PUSH_OFF_DPS and self._since_ended > LANDING_TICKS:  # a landing dips too
            self._since_push_off = 0
        else:
            self._since_push_off += 1
        if not self._open:
            if gyro_dps < SWING_DPS or self._since_ended < _MIN_STANCE_TICKS:
                return 0
            if self._since_push_off >= _PUSH_OFF_TICKS and self._since_ended < _REST_TICKS:
                return 0
            self._open = True
            self.cycle_ticks = min(self._since_begun, HISTORY_TICKS)
            self._since_begun = self.swing_ticks = 0
            return BEGUN
        if self.swing_ticks:
            self._open = self._since_ended < LANDING_TICKS
            return 0 if self._open else LANDED
        if gyro_dps <= 0:
            self.swing_ticks = self._since_begun
            self._since_ended = 0
        elif self._since_begun >= _MAX_SWING_TICKS:
            self._open = False
            self._since_ended = 0
            return LOST
        return 0


def _ring() -> "array[int]":
    return array("h", [0] * HISTORY_TICKS)
