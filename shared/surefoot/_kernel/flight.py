"""Whether the IMU sees the ankle travel forward in this very swing, as a planted one cannot. In mm/s."""

from surefoot._kernel import core as shared
from surefoot._kernel import tracker
from surefoot._kernel.gait import PRESWING, STANDING
from surefoot._kernel.history import MASK, NEWEST
from surefoot._kernel.words import const, least, most, ptr16, ptr32, signed16, size

_TRAVELLING, _STILL_TRAVELLING = 300, 150  # a planted ankle seems to move by less than the first
_BRISK = const(750)
_BACKWARD, _BACKWARD_IN_A_WALK = -450, -1500  # a real landing can leave an error of nearly the second
_STANCE_US, _LATELY_US = 1_100_000, 1_500_000
_RESTING = const(1000)  # as the heel begins to rise, a sound tracker has it slower
_STEP_PER_US = const(16)  # a step of the rate is more than a count in so many us: 40 deg/s in 10 ms
_STEP_PER_FELT = const(5)  # even 2 cm from the axis, such a step would be felt more: by over 1 m/s2


def watch_ankle(core: ptr32, motion: ptr32, imu: ptr32, phase: int, dt_us: int, misled: int) -> None:
    """The tracker can see a planted ankle travel: after a step back, or when its gyro misleads it."""
    speed = tracker.ankle_speed(motion, imu)
    swung_us = _STANCE_US if speed > _BRISK else most(core[shared.SWUNG_US] - dt_us, 0)
    backed_us = most(core[shared.BACKED_US] - dt_us, 0)
    if misled or speed < (_BACKWARD_IN_A_WALK if swung_us else _BACKWARD):
        backed_us = _LATELY_US
    if phase < PRESWING:
        rests = (speed < _RESTING or phase == STANDING) and motion[tracker.DOUBT] != tracker.DISAGREEING
        core[shared.TRAVELLING], core[shared.RESTED] = 0, 1 if rests else 0
    else:
        needed = _STILL_TRAVELLING if core[shared.TRAVELLING] else _TRAVELLING
        core[shared.TRAVELLING] = 1 if speed > needed and core[shared.RESTED] and not backed_us else 0
    core[shared.SWUNG_US], core[shared.BACKED_US] = swung_us, backed_us


def has_stepped(core: ptr32, rate: int, ring: ptr32, values: ptr16, dt_us: int) -> int:
    """Whether the gyro's scale has just changed. No leg doubles or halves its rate unfelt."""
    last, core[shared.LAST_RATE] = core[shared.LAST_RATE], rate
    if size(rate - last) * _STEP_PER_US < dt_us:
        return 0
    felt, at = 0, 6 * ring[NEWEST]
    before, earliest = 6 * (ring[NEWEST] - 1 & ring[MASK]), 6 * (ring[NEWEST] - 2 & ring[MASK])
    for axis in range(2):
        middle = signed16(values[before + axis])
        felt += size(signed16(values[at + axis]) - middle) + size(signed16(values[earliest + axis]) - middle)
    is_scaled = 3 * least(rate, last) < 5 * most(rate, last) < 0  # and in stance, where it is dangerous
    return 1 if is_scaled and _STEP_PER_FELT * felt < size(rate - last) else 0
