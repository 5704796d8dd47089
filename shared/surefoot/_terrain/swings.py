"""Finds swings in the sagittal gyro, and keeps the recent signals on a clock of its own.

A fixed tick makes the features the same at any sample rate, and their cost too. The history holds
small integers, which a board stores and sums without allocating.
"""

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

_GRAVITY_GAIN = TICK_US / 700_000  # each of two low-pass stages, 0.7 s
_RAD_PER_DPS_US = pi / 180e6


class Swings:
    """Each history ends with the newest tick. Accelerations are in cm/s2."""

    def __init__(self) -> None:
        self.gyro_dps = [0] * HISTORY_TICKS
        self.acc_x = [0] * HISTORY_TICKS
        self.acc_y = [0] * HISTORY_TICKS
        # The same acceleration in a frame that the gyro holds still. Its average there is gravity.
        self.still_x = [0] * HISTORY_TICKS
        self.still_y = [0] * HISTORY_TICKS
        self.swing_ticks = 0  # from the beginning of the last swing until the shank stopped turning forward
        self.cycle_ticks = 0  # between the last two beginnings
        self._restart()

    def _restart(self) -> None:
        self.gravity_x = self.gravity_y = self._rough_x = self._rough_y = 0.0
        self._angle_rad = 0.0
        self._sum_x = self._sum_y = self._sum_gyro = 0.0
        self._count = self._summed_us = 0
        self._due_us = TICK_US // 2  # off the beat, so that jitter at 40 Hz moves no sample across a tick
        self._open = False
        self._empty = True
        self._since_begun = self._since_ended = HISTORY_TICKS

    def update(self, dt_us: int, acc_x_mps2: float, acc_y_mps2: float, gyro_z_dps: float) -> int:
        """Returns BEGUN, LANDED, LOST or 0."""
        if dt_us > MAX_GAP_US:
            was_open = self._open
            self._restart()
            return LOST if was_open else 0
        self._sum_x += acc_x_mps2
        self._sum_y += acc_y_mps2
        self._sum_gyro += gyro_z_dps
        self._count += 1
        self._summed_us += dt_us
        if self._summed_us < self._due_us:
            return 0
        return self._close_tick()

    def _close_tick(self) -> int:
        gyro_dps = self._sum_gyro / self._count
        scale = 100 / self._count
        x = self._sum_x * scale
        y = self._sum_y * scale
        summed_us = self._summed_us
        self._sum_x = self._sum_y = self._sum_gyro = 0.0
        self._count = self._summed_us = 0

        turn_rad = gyro_dps * summed_us * _RAD_PER_DPS_US
        middle_rad = self._angle_rad + turn_rad / 2
        self._angle_rad = (self._angle_rad + turn_rad) % (2 * pi)
        c = cos(middle_rad)
        s = sin(middle_rad)
        still_x = x * c - y * s
        still_y = x * s + y * c
        self._rough_x += (still_x - self._rough_x) * _GRAVITY_GAIN
        self._rough_y += (still_y - self._rough_y) * _GRAVITY_GAIN
        self.gravity_x += (self._rough_x - self.gravity_x) * _GRAVITY_GAIN
        self.gravity_y += (self._rough_y - self.gravity_y) * _GRAVITY_GAIN

        tick = (int(gyro_dps), int(x), int(y), int(still_x), int(still_y))
        histories = (self.gyro_dps, self.acc_x, self.acc_y, self.still_x, self.still_y)
        if self._empty:
            self._empty = False
            for history, value in zip(histories, tick):
                history[:] = [value] * HISTORY_TICKS
        self._due_us -= summed_us
        moment = 0
        while self._due_us <= 0 and not moment:  # more than once only below 40 Hz
            self._due_us += TICK_US
            for history, value in zip(histories, tick):
                del history[0]
                history.append(value)
            moment = self._follow(tick[0])
        return moment

    def _follow(self, gyro_dps: int) -> int:
        if self._since_begun < HISTORY_TICKS:
            self._since_begun += 1
        if self._since_ended < HISTORY_TICKS:
            self._since_ended += 1
        if not self._open:
            if gyro_dps < SWING_DPS or not self._may_begin():
                return 0
            self._open = True
            self.cycle_ticks = self._since_begun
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

    def _may_begin(self) -> bool:
        if self._since_ended < _MIN_STANCE_TICKS:
            return False
        return self._since_ended >= _REST_TICKS or min(self.gyro_dps[-_PUSH_OFF_TICKS:]) < _PUSH_OFF_DPS
