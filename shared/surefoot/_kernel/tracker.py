"""The one tracker of motion: a Kalman filter that follows gravity and velocity in the shank's own axes.

In walking the accelerometer never reads gravity alone, not even in stance. So it is integrated instead, and
checked against what is known: when the leg is quiet, the ankle is at rest. Velocity left over then comes from
an error in gravity's direction, and an error that keeps returning comes from a drift of the gyro.
"""

from surefoot._kernel.fixed import LARGEST, ONE, ratio, times
from surefoot._kernel.imu import ACC_X, ACC_Y, ACC_Z, OFFSET, RATE_X
from surefoot._kernel.words import clamp, const, inline, least, most, ptr32, viper

GRAVITY = const(0)  # three, as the accelerometer feels it, in 2^-16 m/s2
VELOCITY = const(3)  # three, in 2^-16 m/s; gravity's share is taken out at each correction
DRIFT = const(6)  # three: what the calibration's offset leaves in the rates, in 1/256 counts
_ERROR = const(9)  # three: the velocity's errors
_LEFT_OVER = const(12)  # three: what rounding has kept out of the turns so far, and then out of the time
# All three axes share one covariance of velocity (m/s), gravity (m/s2) and the drift of gravity (m/s3).
_VV, _VG, _VD, _GG, _GD, _DD = range(16, 22)
SINCE_US = const(22)  # the last correction
_UNREST = const(23)  # in 1/256 (rad/s)2
_WAIT_US = const(24)  # before trust can return
DOUBT = const(25)  # why the angle is not trusted, or 0
STEP_US = const(26)  # the last; -1 before the first reading
UNPROVEN = const(27)  # until some movement has borne out the axes and the gyro's scale
SUSPECT = const(28)  # while the gyro seems to be at the wrong scale
FAULTED = const(29)  # set for each reading of a faulty sensor
_DRIFT_IN_DOUBT = const(30)  # the variance that a surprise adds
LEVER = const(31)  # the sensor's height above the ankle, times PER_METRE
TRACKER_SLOTS = const(32)
PER_METRE = const(286)  # takes a rate in 1/4 deg/s to a velocity

NOT_READY, CLIPPING, _SENSOR_FAULT, DISAGREEING, _RECOVERING, UNCALIBRATED = range(1, 7)  # the doubts
_IN_MOTION, _NEVER_QUIET, _AFTER_GAP = range(7, 10)

# Gravity, and how far from it a calibrated accelerometer may read, in 1/256 m/s2.
TRUE_GRAVITY = const(2511)
GRAVITY_SLACK = const(333)  # 1.3 m/s2
LARGEST_DRIFT = const(1 << 19)  # 128 deg/s
_LARGEST_GRAVITY, _LARGEST_VELOCITY = 24 << 16, 15 << 16
_WIDEST = const(24_000)  # of turns, in 2^-16 rad: 1300 deg/s, in the longest step

CORRECT_EVERY_US = const(75_000)  # only the integration has to keep up with the readings
_LONGEST_STEP_US = const(16_000)
GAP_US = const(45_000)
RESTART_US = const(250_000)
_SECOND_US = const(1_000_000)

# Variances, in thousandths.
_MILLI = const(16_777)
_AT_REST = const(15_099)  # (0.03 m/s)2
_DRIFT_UNKNOWN = const(40 * _MILLI)  # about 1 deg/s
_DRIFT_UNSEEN = const(500 * _MILLI)  # about 4 deg/s: at power-up, and when the angle turns out to be well off
_TRUSTED = const(490 * _MILLI)  # 4 deg
_JUMP = const(360 * _MILLI)  # one correction of 3.5 deg shows that the angle was well off
_SURPRISE = const(36)  # times the expected variance
_QUIET = const(26)  # of unrest: 0.1 (rad/s)2
_PLANAR_QUIET = const(256)  # with one gyro axis, only a quiet leg shows what a turn has done to the angle
_WILDEST = const(90_000)


@viper
def track(tracker: ptr32, imu: ptr32, dt_us: int) -> None:
    """Integrates a reading that follows on the last."""
    tracker[STEP_US] = dt_us
    tracker[SINCE_US] += dt_us
    while dt_us > _LONGEST_STEP_US:
        step_us = least(dt_us >> 1, _LONGEST_STEP_US)
        _integrate(tracker, imu, step_us)
        dt_us -= step_us
    _integrate(tracker, imu, dt_us)


@inline
def _turn(tracker: ptr32, imu: ptr32, axis: int, scale: int) -> int:
    return ((imu[RATE_X + axis] << 4) - (imu[OFFSET + axis] + tracker[DRIFT + axis] >> 4)) * scale


@viper
def _integrate(tracker: ptr32, imu: ptr32, dt_us: int) -> None:
    scale = dt_us * 4798 + tracker[_LEFT_OVER + 3]  # from 1/256 deg/s to 2^-30 rad, with 16 bits of fraction
    tracker[_LEFT_OVER + 3], scale = scale & 0xFFFF, scale >> 16
    rx = _turn(tracker, imu, 0, scale) + tracker[_LEFT_OVER]
    ry = _turn(tracker, imu, 1, scale) + tracker[_LEFT_OVER + 1]
    rz = _turn(tracker, imu, 2, scale) + tracker[_LEFT_OVER + 2]
    tracker[_LEFT_OVER], rx = rx & 0x3FFF, rx >> 14
    tracker[_LEFT_OVER + 1], ry = ry & 0x3FFF, ry >> 14
    tracker[_LEFT_OVER + 2], rz = rz & 0x3FFF, rz >> 14
    if (rx + 0x4000 | ry + 0x4000 | rz + 0x4000) >> 15:
        rx, ry, rz = int(clamp(rx, _WIDEST)), int(clamp(ry, _WIDEST)), int(clamp(rz, _WIDEST))
    # A vector fixed in the world turns by its cross product with r. Updating the components in turn keeps
    # its length, and doing so symmetrically is exact to second order, which only gravity needs.
    x, y, z = tracker[GRAVITY], tracker[GRAVITY + 1], tracker[GRAVITY + 2]
    x += ((y >> 7) * rz - (z >> 7) * ry + 512) >> 10
    z += ((x >> 7) * ry - (y >> 7) * rx + 512) >> 10
    y += ((z >> 7) * rx - (x >> 7) * rz + 256) >> 9
    z += ((x >> 7) * ry - (y >> 7) * rx + 512) >> 10
    tracker[GRAVITY] = x + (((y >> 7) * rz - (z >> 7) * ry + 512) >> 10)
    tracker[GRAVITY + 1], tracker[GRAVITY + 2] = y, z
    scale = (dt_us * 34_360 + 0x8000) >> 16  # from counts to 2^-26 m/s
    y, z = tracker[VELOCITY + 1], tracker[VELOCITY + 2]
    x = tracker[VELOCITY] + (((y >> 10) * rz - (z >> 10) * ry) >> 6) + (imu[ACC_X] * scale >> 10)
    z += (((x >> 10) * ry - (y >> 10) * rx) >> 6) + (imu[ACC_Z] * scale >> 10)
    tracker[VELOCITY + 1] = y + (((z >> 10) * rx - (x >> 10) * rz) >> 6) + (imu[ACC_Y] * scale >> 10)
    tracker[VELOCITY], tracker[VELOCITY + 2] = x, z


def correct(tracker: ptr32, imu: ptr32, planar: bool) -> None:
    """`planar` is for an IMU with one gyro axis, which cannot tell a turn from a tilt."""
    elapsed = (tracker[SINCE_US] * 2147) >> 7  # in seconds, with 24 bits of fraction
    gx, gy, gz = _rate(imu, 0), _rate(imu, 1), _rate(imu, 2)
    # In 1/256 (rad/s)2. Twisting hardly moves the sensor.
    spin = least((((gx * gx + (gy * gy >> 4) * 5 + gz * gz) >> 8) * 1278) >> 10, _WILDEST)
    motion = least(spin + _own_acceleration(tracker, imu, elapsed) // 80, _WILDEST)
    _grow_covariance(tracker, elapsed + 0x800 >> 12, motion, (spin + 256) * (3277 if planar else 66))
    # A shank that turns forward is in the air, and one that has just moved fast has not stopped yet.
    tracker[_UNREST] = least(motion + (6 * spin if gz > 0 else 0) + (tracker[_UNREST] * 77 >> 8), _WILDEST)
    # At rest, a sensor 15 cm above the ankle moves on an arc.
    tracker[_ERROR] = clamp(-43 * gz - tracker[VELOCITY], _LARGEST_VELOCITY)
    tracker[_ERROR + 1] = -tracker[VELOCITY + 1]
    tracker[_ERROR + 2] = clamp(43 * gx - tracker[VELOCITY + 2], _LARGEST_VELOCITY)
    _share_out_errors(tracker)
    _judge(tracker, planar)
    tracker[SINCE_US] = 0


def ankle_speed(tracker: ptr32, imu: ptr32) -> int:
    """Forward and level, in mm/s, and at most 0 while that is in doubt. Gravity has no share in it."""
    x = tracker[VELOCITY] + tracker[LEVER] * (imu[RATE_X + 2] - (imu[OFFSET + 2] >> 8) >> 2) >> 8
    level = x * (tracker[GRAVITY + 1] >> 8) - (tracker[VELOCITY + 1] >> 8) * (tracker[GRAVITY] >> 8)
    level, why = level // (256 * TRUE_GRAVITY // 1000), tracker[DOUBT]
    if why and why != _IN_MOTION and why != UNCALIBRATED:
        return 0 if why == CLIPPING else least(level, 0)
    return level


def _rate(imu: ptr32, axis: int) -> int:
    """In 1/4 deg/s."""
    return clamp((imu[RATE_X + axis] - (imu[OFFSET + axis] >> 8)) >> 2, 8000)


@viper
def _own_acceleration(tracker: ptr32, imu: ptr32, elapsed: int) -> int:
    """Takes gravity's share out of the velocity. Returns the square of the rest, in 2^-10 (m/s2)2."""
    squared = 0
    for axis in range(3):
        gravity = tracker[GRAVITY + axis]
        own = (imu[axis] - (gravity >> 9)) >> 2
        squared += own * own
        velocity = tracker[VELOCITY + axis] - int(times(gravity, elapsed))
        tracker[VELOCITY + axis] = int(clamp(velocity, _LARGEST_VELOCITY))
    return squared


@inline
def _over(t: int, rate: int) -> int:
    """What a rate adds in a time, which has only 12 bits of fraction."""
    return (rate >> 12) * t + ((rate & 0xFFF) * t + 0x800 >> 12)


def _grow_covariance(tracker: ptr32, t: int, motion: int, gravity_per_s: int) -> None:
    vg, vd, gravity_per_s = tracker[_VG], tracker[_VD], gravity_per_s >> 1
    by_gg, by_gd, by_dd = _over(t, tracker[_GG]), _over(t, tracker[_GD]), _over(t, tracker[_DD])
    tracker[_VV] += _over(t, by_gg + 655 * (26 + motion)) - 2 * _over(t, vg)
    tracker[_VG] += _over(t, vd - by_gd) - by_gg
    tracker[_GG] += 2 * by_gd + _over(t, by_dd + gravity_per_s) + _over(t, gravity_per_s)
    tracker[_VD], tracker[_GD] = vd - by_gd, tracker[_GD] + by_dd
    tracker[_DD] += (t + 12) // 24  # 1e-5 a second
    _limit_covariance(tracker)


def _limit_covariance(tracker: ptr32) -> None:
    """Halving all of it keeps it a covariance."""
    for at in range(_VV, _DD + 1):
        while not -LARGEST <= tracker[at] <= LARGEST:
            for other in range(_VV, _DD + 1):
                tracker[other] >>= 1


def _share_out_errors(tracker: ptr32) -> None:
    """The velocity's error goes in part to velocity, gravity and drift."""
    unrest = tracker[_UNREST]
    coarse = 8 if unrest > 4096 else 0  # bits, given up so that a large noise fits
    unrest >>= coarse >> 1
    noise = (_AT_REST >> coarse) + (unrest * unrest >> 4) * 41
    spread = least((tracker[_VV] >> coarse) + noise, LARGEST)
    kept = ratio(noise, spread)
    to_gravity, to_drift = ratio(tracker[_VG] >> coarse, spread), ratio(tracker[_VD] >> coarse, spread)
    tracker[_GG] = most(tracker[_GG] - times(to_gravity, tracker[_VG]), 0)
    tracker[_GD] -= times(to_gravity, tracker[_VD])
    tracker[_DD] = most(tracker[_DD] - times(to_drift, tracker[_VD]), 0)
    for at in range(_VV, _GG):
        tracker[at] = times(kept, tracker[at])
    squared, is_steady = _squared(tracker, _ERROR), tracker[DOUBT] == 0 or tracker[DOUBT] == _IN_MOTION
    if squared // _SURPRISE > spread >> (8 - coarse):
        doubt(tracker, DISAGREEING, _SECOND_US, least(squared, LARGEST >> 8) << 8, ONE)
        tracker[_DD], to_drift = least(tracker[_DD] + tracker[_DRIFT_IN_DOUBT], LARGEST), 0
    elif is_steady and times(times(to_gravity, squared), to_gravity) > _JUMP >> 8:
        doubt(tracker, _RECOVERING, 1_200_000, 0, 0)
        tracker[_DD] = least(tracker[_DD] + tracker[_DRIFT_IN_DOUBT] - _DRIFT_UNKNOWN, LARGEST)
    if tracker[FAULTED] or tracker[SUSPECT]:
        tracker[FAULTED] = to_drift = 0
        doubt(tracker, _SENSOR_FAULT, _SECOND_US, 100 * _MILLI, 100 * _MILLI)
    _limit_covariance(tracker)
    _apply_errors(tracker, ONE - kept, to_gravity, to_drift)


@viper
def _apply_errors(tracker: ptr32, to_velocity: int, to_gravity: int, to_drift: int) -> None:
    for axis in range(3):
        second = axis + 1 if axis < 2 else 0
        third = 3 - axis - second
        across = (tracker[GRAVITY + second] >> 9) * (tracker[_ERROR + third] >> 7)
        across -= (tracker[GRAVITY + third] >> 9) * (tracker[_ERROR + second] >> 7)
        # The factor is deg per rad, over g squared.
        drift = tracker[DRIFT + axis] + (int(clamp(int(times(to_drift, across)), ONE >> 1)) * 76 + 1024 >> 11)
        tracker[DRIFT + axis] = int(clamp(drift, LARGEST_DRIFT))
    for axis in range(3):
        error = tracker[_ERROR + axis]
        gravity = tracker[GRAVITY + axis] + int(times(to_gravity, error))
        tracker[GRAVITY + axis] = int(clamp(gravity, _LARGEST_GRAVITY))
        tracker[VELOCITY + axis] += int(times(to_velocity, error))


@viper
def _squared(tracker: ptr32, at: int) -> int:
    """A vector's length squared, with 16 bits of fraction like its own."""
    x, y, z = tracker[at] >> 8, tracker[at + 1] >> 8, tracker[at + 2] >> 8
    return x * x + y * y + z * z


def _reads_gravity(tracker: ptr32, slack: int) -> bool:
    low, high = TRUE_GRAVITY - slack, TRUE_GRAVITY + slack
    return low * low < _squared(tracker, GRAVITY) < high * high


def _judge(tracker: ptr32, planar: bool) -> None:
    if tracker[_WAIT_US] > 0:  # stillness settles it sooner
        tracker[_WAIT_US] -= tracker[SINCE_US] * (4 if tracker[_UNREST] < _QUIET else 1)
    elif not _reads_gravity(tracker, GRAVITY_SLACK):
        tracker[DOUBT] = UNCALIBRATED
    elif (planar or tracker[UNPROVEN] != 0) and tracker[_UNREST] > _PLANAR_QUIET:
        tracker[DOUBT] = _IN_MOTION
    elif tracker[_GG] < _TRUSTED:
        tracker[DOUBT] = 0
    elif not tracker[DOUBT]:
        tracker[DOUBT] = _NEVER_QUIET


def doubt(tracker: ptr32, reason: int, wait_us: int, velocity: int, gravity: int) -> None:
    """Withdraws trust for a while, and adds to the variances so that the filter recovers quickly."""
    tracker[_VV] = least(tracker[_VV] + velocity, LARGEST)
    tracker[_GG] = least(tracker[_GG] + gravity, LARGEST)
    tracker[_WAIT_US] = most(tracker[_WAIT_US], wait_us)
    tracker[DOUBT] = reason


def note_clipping(tracker: ptr32) -> None:
    doubt(tracker, CLIPPING, 300_000, 500 * _MILLI, 150 * _MILLI)


def bridge(tracker: ptr32, imu: ptr32, dt_us: int, planar: bool) -> int:
    """Call before `track`, for the first reading or after a gap. Returns the time to integrate over."""
    first = tracker[STEP_US] < 0
    if not first and dt_us <= RESTART_US:
        guess = least(dt_us, 195_000) // 12  # the limb may have done anything meanwhile
        doubt(tracker, _AFTER_GAP, _SECOND_US, guess * guess, guess * guess)
        return dt_us
    for axis in range(3):
        tracker[GRAVITY + axis], tracker[VELOCITY + axis] = clamp(imu[axis] << 9, _LARGEST_GRAVITY), 0
    if not _reads_gravity(tracker, GRAVITY_SLACK * 3 // 2):  # in mid-stride, upright is the better guess
        tracker[GRAVITY], tracker[GRAVITY + 1], tracker[GRAVITY + 2] = 0, TRUE_GRAVITY << 8, 0
    for at in range(_VV, _UNREST + 1):
        tracker[at] = 0
    doubt(tracker, NOT_READY, 2 * _SECOND_US, 4 * ONE, 15 * ONE)
    tracker[_DD] = _DRIFT_UNKNOWN
    if first:  # one gyro axis would take turns for drift
        tracker[_DRIFT_IN_DOUBT] = _DRIFT_UNKNOWN if planar else _DRIFT_UNSEEN
        tracker[_DD] += 0 if planar else _DRIFT_UNSEEN
    return 0
