"""One swing as the terrain's classifiers see it: its history on a fixed tick, and two landmarks in that."""

from surefoot._kernel import ticks
from surefoot._kernel.history import GAP, PER_DPS
from surefoot._kernel.ticks import TICK_US
from surefoot._kernel.words import slots
from surefoot._pause import pause
from surefoot._sample import CLOCK_MASK, const
from surefoot._sensors.imu import Imu

CYCLE_TICKS = const(64)  # a longer cycle has a pause in it
LANDING_TICKS = const(6)  # how much of the stance the final answer waits for
_SWING_DPS = const(60)
_MAX_SWING_TICKS = const(36)
_EARLIEST_US = const(50_000)  # a swing may pass _SWING_DPS this long before the toe-off as it was timed


class Swing:
    """Rates are in deg/s and accelerations in cm/s2, and each list ends with the newest tick."""

    def __init__(self, imu: Imu, lift_us: int, lead_ticks: int) -> None:
        self.gyro_dps: list[int] = []
        self.acc_x: list[int] = []
        self.acc_y: list[int] = []
        # How many ticks there were by then. It has ended when it stops turning forward.
        self.begun = self.ended = self.begun_us = 0
        self.cycle_ticks = CYCLE_TICKS  # since the swing before began
        self.lost = False  # it never began or never ended, or its readings are spoilt
        self._imu, self._lift_us, self._lead_ticks = imu, lift_us, lead_ticks
        history = imu.history
        row = history.row_near(lift_us - _EARLIEST_US - lead_ticks * TICK_US)
        at_us = history.times_us[row]
        interval_us = (history.times_us[(row + 1) & history.mask] - at_us) & CLOCK_MASK
        # At 40 Hz the ticks keep off the beat, so that jitter moves no reading from one to the next.
        if abs(interval_us - TICK_US) > 2000:
            at_us += (TICK_US >> 1) - (at_us + (TICK_US >> 1)) % TICK_US
        self.due_us = (at_us + (TICK_US >> 1)) & CLOCK_MASK  # the end of the next tick
        self._tick = tick = slots(ticks.TICK_SLOTS)
        tick[ticks.ROW], tick[ticks.DUE_US] = row, self.due_us
        tick[ticks.OFFSET] = round(PER_DPS * imu.calibration.gyro_offset_dps[2])

    def has_begun(self) -> bool:
        """Reads on until the shank swings forward in earnest."""
        while self._add_tick():
            since_us = (self.due_us - TICK_US - self._lift_us + _EARLIEST_US) & CLOCK_MASK
            if since_us < CLOCK_MASK >> 1 and self.gyro_dps[-1] >= _SWING_DPS:
                for means in (self.gyro_dps, self.acc_x, self.acc_y):  # the first stands in for those before
                    means[:0] = means[:1] * (self._lead_ticks - len(means))
                self.begun, self.begun_us = len(self.gyro_dps), self.due_us
                return True
            self.lost = _MAX_SWING_TICKS * TICK_US < since_us < CLOCK_MASK >> 1
        return False

    def has_landed(self) -> bool:
        while self._add_tick():
            count = len(self.gyro_dps)
            if self.ended:
                if count == self.ended + LANDING_TICKS:
                    self.lost = self._imu.history.flaw_since(self._lift_us) > GAP
                    return True
            elif self.gyro_dps[-1] <= 0:
                self.ended = count
            elif count >= self.begun + _MAX_SWING_TICKS:
                self.lost = True
        return False

    def jolt(self) -> int:
        """The sharpest bend in the acceleration around the landing. A leg that swings freely has none."""
        x, y, last = self.acc_x, self.acc_y, range(-LANDING_TICKS - 2, 0)
        return max([abs(x[k] - 2 * x[k - 1] + x[k - 2]) + abs(y[k] - 2 * y[k - 1] + y[k - 2]) for k in last])

    def angle_rad(self) -> float:
        """The shank's angle at the end of the newest tick: the tracker's, less the turning since."""
        history, row, offset = self._imu.history, self._tick[ticks.ROW], self._tick[ticks.OFFSET]
        newest, angle_rad = self._imu.newest_angle_rad()
        while row != newest:
            before_us = history.times_us[row]
            row = (row + 1) & history.mask
            interval_s = ((history.times_us[row] - before_us) & CLOCK_MASK) * 1e-6
            angle_rad -= (history.values[row * 6 + 5] - offset) * interval_s * (0.017453293 / PER_DPS)
        return angle_rad

    def _add_tick(self) -> bool:
        """False if the history holds no further tick, or the swing is lost."""
        history, tick = self._imu.history, self._tick
        while not self.lost:
            found = ticks.next_tick(tick, history.ring, history.times_us, history.values)
            self.due_us = tick[ticks.DUE_US]
            if found == ticks.TICKED:
                self.acc_x.append(tick[ticks.MEANS])
                self.acc_y.append(tick[ticks.MEANS + 1])
                self.gyro_dps.append(tick[ticks.MEANS + 2])
                if not len(self.gyro_dps) & 7:
                    pause()
                return True
            if not found:
                self.lost = not history.count()
                break
            self.lost = self.begun > 0
            self.gyro_dps, self.acc_x, self.acc_y = [], [], []
        return False
