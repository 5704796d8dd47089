"""The five phases of Sigurthorsson (2009), found from the shape of the shank's sagittal rate.

The rate is the same all along the shank and ignores the accelerometer's offsets. In every stride it
sinks into a trough as the heel lifts, climbs through toe-off to the hump of the swing, and falls until
the ground stops it. Changes of acceleration only sharpen the timing and vouch for weak swings.
Rates are whole deg/s here, and accelerations are the history's counts.
"""

from surefoot._kernel.gait import (
    AIRBORNE,
    CAME_TO_STAND,
    EVENT,
    GAP_US,
    INITIAL_SWING,
    LOADING_RESPONSE,
    MIDSTANCE,
    NOW_US,
    PHASE,
    PRESWING,
    STANDING,
    TERMINAL_SWING,
    abandon,
    close,
    enter,
    heel_strike,
    midswing,
    since,
    toe_off,
)
from surefoot._kernel.imu import ACC_X, ACC_Y, OFFSET, RATE_X, RATE_Z
from surefoot._kernel.words import between, const, earlier, inline, least, most, ptr32, size

_WATCH = const(9)  # which of the four functions below takes the next reading
_PUSH_OFF_DPS = const(10)  # depth of the last toe-off's trough; 0 when there is no rhythm to go by
_LEAST_STANCE_US = const(11)
_STRIKE_AT_US = const(12)
_MOVED_AT_US = const(13)
_LIFT_AT_US = const(14)
_TOP_DPS = const(15)  # in stance
_LOW_DPS = const(16)
_LOW_AT_US = const(17)
_PEAK_DPS = const(18)  # in the swing
_PEAK_AT_US = const(19)
_KICK_AT_US = const(20)  # or -1
_ARC = const(21)  # of the swing so far, in millionths of a degree
_TOP_AX = const(22)
_LOW_AY = const(23)
_LEAST_NORM = const(24)  # of the acceleration in the swing, squared and over 16
_MOST_NORM = const(25)
_SIDE_DPS = const(26)
_SWING_DPS = const(27)  # the least peak that makes a swing: half of the last, from faintest to weak
_LAST_PEAK_DPS = const(28)

_STANCE = const(0)
_LOADING = const(1)
_RISING = const(2)
_FALLING = const(3)

_STILL_DPS = const(12)
_STILL_US = const(1_000_000)  # this long without turning is standing
_SHORTEST_STANCE_US = const(250_000)
_LOADED_BY_US = const(500_000)
_LONGEST_STANCE_US = const(2_500_000)
_LONGEST_SWING_US = const(1_500_000)

_SHALLOWEST_DPS = const(25)  # of a trough that announces a swing
_FIRM_PUSH_OFF_DPS = const(100)  # from this depth it does so before the shank has turned round
_KICK = const(640)  # 5 m/s2: the fall in forward acceleration as the toe lets go
_KICK_TO_LIFT_US = const(30_000)
_TROUGH_TO_LIFT_US = const(50_000)
_TROUGH_LASTS_US = const(500_000)  # a climb that takes longer is no toe-off
_IMPACT = const(1024)  # 8 m/s2
_REBOUND_DPS = const(6)
_SHARPEST_US = const(10_000)  # from a trough's bottom to toe-off, or from a strike to its impact

# The slower a swing's peak, the more else it has to show.
_FAINTEST_DPS = const(25)
_WEAK_DPS = const(45)
_CLEAR_DPS = const(79)
_BRISK_DPS = const(120)
_FIRST_ARC = const(2_000_000)  # more than a knock turns the sensor
_SWING_ARC = const(8_000_000)  # about when the knee stops flexing
_WEAK_ARC = const(12_000_000)
_WEAK_SWING_US = const(420_000)  # a slow leg takes its time, where a shuffle is soon over
_JOLT = const(48)  # 1.5 m/s2, over 4: the range of the norm; tilting on a planted foot stays within it


@inline
def _is_still(rate: int) -> bool:
    return size(rate) < _STILL_DPS


def follow_imu(gait: ptr32, imu: ptr32, now_us: int) -> None:
    dt_us = between(gait[NOW_US], now_us)
    gait[NOW_US] = now_us
    gait[EVENT] = 0
    rate = imu[RATE_Z] - (imu[OFFSET + 2] >> 8)
    rate = rate >> 4 if rate > 0 else 0 - ((0 - rate) >> 4)
    watch = gait[_WATCH]
    if dt_us > GAP_US:
        _begin(gait, imu, rate)
    elif watch == _STANCE:
        _stance(gait, imu, rate)
    elif watch == _LOADING:
        _loading(gait, rate)
    else:
        if rate > 0 and gait[_ARC] < _WEAK_ARC:
            gait[_ARC] += rate * dt_us
        if gait[_PEAK_DPS] < _BRISK_DPS:
            _gather_signs(gait, imu)
        if watch == _RISING:
            _rising(gait, imu, rate)
        else:
            _falling(gait, imu, rate)


def _begin(gait: ptr32, imu: ptr32, rate: int) -> None:
    """The first reading, or the first after a gap: the leg may be anywhere in its stride."""
    gait[_PUSH_OFF_DPS] = 0
    gait[_PEAK_DPS] = 0
    gait[_SWING_DPS], gait[_LAST_PEAK_DPS] = _FAINTEST_DPS, 2 * _CLEAR_DPS
    gait[_LEAST_STANCE_US] = _SHORTEST_STANCE_US
    _start_over(gait, imu, rate, STANDING if _is_still(rate) else 0)
    if rate > _STILL_DPS:
        _watch_swing(gait, imu, rate)


def _start_over(gait: ptr32, imu: ptr32, rate: int, phase: int) -> None:
    """Drops the stride in progress. The foot counts as down, and a toe-off may come at once."""
    if phase != STANDING:
        phase = PRESWING if rate < 0 - _FIRM_PUSH_OFF_DPS else MIDSTANCE
    abandon(gait, phase)
    gait[_STRIKE_AT_US] = earlier(gait[NOW_US], _LOADED_BY_US)
    gait[_TOP_AX] = imu[ACC_X]
    _watch_stance(gait, rate)


def _watch_stance(gait: ptr32, rate: int) -> None:
    gait[_TOP_DPS] = rate
    gait[_LOW_DPS] = rate
    gait[_LOW_AT_US] = gait[NOW_US]
    gait[_MOVED_AT_US] = gait[NOW_US]
    gait[_KICK_AT_US] = -1
    gait[_WATCH] = _STANCE


def _watch_swing(gait: ptr32, imu: ptr32, rate: int) -> None:
    gait[_PEAK_DPS] = rate
    gait[_PEAK_AT_US] = gait[NOW_US]
    gait[_LIFT_AT_US] = gait[NOW_US]
    gait[_ARC] = 0
    gait[_LEAST_NORM] = 1 << 28
    gait[_MOST_NORM] = 0
    _gather_signs(gait, imu)
    gait[_SIDE_DPS] = 0
    gait[_WATCH] = _RISING


def _gather_signs(gait: ptr32, imu: ptr32) -> None:
    """What a weak swing is judged by."""
    ax = imu[ACC_X] >> 2
    ay = imu[ACC_Y] >> 2
    norm = ax * ax + ay * ay
    side = imu[RATE_X] - (imu[OFFSET] >> 8)
    side = size(side) >> 4
    gait[_LEAST_NORM] = least(gait[_LEAST_NORM], norm)
    gait[_MOST_NORM] = most(gait[_MOST_NORM], norm)
    if gait[_WATCH] == _RISING:  # a foot rolls sideways as it lands
        gait[_SIDE_DPS] = most(gait[_SIDE_DPS], side)


def _loading(gait: ptr32, rate: int) -> None:
    """The shank tips forward as the foot comes down flat, and slows once it has."""
    lasted_us = since(gait, _STRIKE_AT_US)
    if lasted_us < 100_000 or rate < gait[_LOW_DPS]:
        gait[_LOW_DPS] = rate
    if rate > gait[_LOW_DPS] + 15 or lasted_us > _SHORTEST_STANCE_US:
        enter(gait, MIDSTANCE, 0)
        _watch_stance(gait, rate)


def _stance(gait: ptr32, imu: ptr32, rate: int) -> None:
    """Standing, midstance and preswing: follows the trough, and waits for the climb out of it."""
    if rate <= gait[_LOW_DPS] or since(gait, _LOW_AT_US) > _TROUGH_LASTS_US:
        gait[_LOW_DPS] = rate
        gait[_LOW_AT_US] = gait[NOW_US]
    if gait[PHASE] == STANDING:
        if rate > _STILL_DPS:
            _watch_swing(gait, imu, rate)
        return
    lasted_us = since(gait, _STRIKE_AT_US)
    if gait[PHASE] == PRESWING:
        lifted = 1 if rate > gait[_SWING_DPS] else _pushed_off(gait, imu[ACC_X], rate, lasted_us)
    else:
        lifted = _midstance(gait, imu[ACC_X], rate, lasted_us)
    if lifted:
        _watch_swing(gait, imu, rate)
        _push_off(gait)
        return
    if not _is_still(rate):
        gait[_MOVED_AT_US] = gait[NOW_US]
    still_us = since(gait, _MOVED_AT_US)
    if still_us > _STILL_US or lasted_us > _LONGEST_STANCE_US:
        gait[_PUSH_OFF_DPS] = 0
        gait[_KICK_AT_US] = -1
        close(gait, CAME_TO_STAND, STANDING, still_us)


def _midstance(gait: ptr32, ax: int, rate: int, lasted_us: int) -> int:
    """Returns whether a swing has begun with no push-off."""
    if rate > gait[_SWING_DPS] and lasted_us > gait[_LEAST_STANCE_US]:
        # Going up stairs the shank also turns this way in stance, but slower.
        if rate > _BRISK_DPS:
            if gait[_LOW_DPS] < _WEAK_DPS:
                return 1
        elif 2 * rate > gait[_PEAK_DPS] and gait[_LOW_DPS] < 0 - _STILL_DPS:
            return 1
    top = gait[_TOP_DPS]
    if rate > top or lasted_us < _SHORTEST_STANCE_US:
        gait[_TOP_DPS] = most(top, rate)
        # This early, what lies behind is the trough of loading and not of a push-off.
        if lasted_us < _LOADED_BY_US and rate < (_WEAK_DPS if lasted_us < _SHORTEST_STANCE_US else 0):
            gait[_LOW_DPS] = rate
            gait[_LOW_AT_US] = gait[NOW_US]
    elif rate < least(top, 0) - 20 - gait[_PUSH_OFF_DPS] // 6:
        enter(gait, PRESWING, 0)
        gait[_TOP_AX] = ax
    return 0


def _pushed_off(gait: ptr32, ax: int, rate: int, lasted_us: int) -> int:
    depth = 0 - gait[_LOW_DPS]
    if ax > gait[_TOP_AX]:
        gait[_TOP_AX] = ax
        gait[_KICK_AT_US] = -1
    elif gait[_KICK_AT_US] < 0 and ax < gait[_TOP_AX] - _KICK:
        gait[_KICK_AT_US] = gait[NOW_US]
    if rate > 0 - _STILL_DPS and gait[_LOW_AT_US] == gait[NOW_US]:  # the trough led nowhere
        enter(gait, MIDSTANCE, 0)
        gait[_TOP_DPS] = rate
        gait[_KICK_AT_US] = -1
    expected = gait[_PUSH_OFF_DPS]
    if depth < _SHALLOWEST_DPS or not expected or expected >= 2 * depth or lasted_us < gait[_LEAST_STANCE_US]:
        return 0
    if depth < _FIRM_PUSH_OFF_DPS:
        return 1 if rate > _STILL_DPS else 0
    if 5 * rate + 2 * depth > 0:
        return 1
    if gait[_KICK_AT_US] < 0 or since(gait, _KICK_AT_US) < _KICK_TO_LIFT_US:
        return 0
    return 1 if 10 * rate + 9 * depth > 0 and 4 * depth > 3 * expected else 0


def _push_off(gait: ptr32) -> None:
    depth = 0 - gait[_LOW_DPS]
    gait[_PUSH_OFF_DPS] = most(depth, 1)
    ago_us = since(gait, _LOW_AT_US)
    if gait[_KICK_AT_US] >= 0 and depth > _FIRM_PUSH_OFF_DPS:
        kicked_us = since(gait, _KICK_AT_US) - _KICK_TO_LIFT_US
        ago_us = least(kicked_us, ago_us - _SHARPEST_US)
    else:
        ago_us -= _TROUGH_TO_LIFT_US
    toe_off(gait, INITIAL_SWING, most(ago_us, 0))


def _rising(gait: ptr32, imu: ptr32, rate: int) -> None:
    """Up to the top of the hump. Out of standing, a toe-off is announced only once it is clear."""
    if rate > gait[_PEAK_DPS]:
        gait[_PEAK_DPS] = rate
        gait[_PEAK_AT_US] = gait[NOW_US]
    peak = gait[_PEAK_DPS]
    phase = gait[PHASE]
    if phase == STANDING and rate > _CLEAR_DPS and gait[_ARC] > _FIRST_ARC and (_left_the_ground(gait)):
        _push_off(gait)
        return
    if peak > gait[_SWING_DPS] and gait[_ARC] > _SWING_ARC:
        if phase != STANDING and phase != TERMINAL_SWING:
            enter(gait, TERMINAL_SWING, 0)
            gait[AIRBORNE] = 1
        if 8 * rate < 7 * peak:
            gait[_WATCH] = _FALLING
            gait[_LOW_DPS] = rate
            gait[_LOW_AT_US] = gait[NOW_US]
            gait[_LOW_AY] = imu[ACC_Y]
            if phase != STANDING:
                midswing(gait, gait[_PEAK_AT_US])
            return
    lasted_us = since(gait, _LIFT_AT_US)
    if (
        # The climb may dip once as the toe leaves, so sinking back counts only a little later.
        (lasted_us > 80_000 and rate < 0 - _STILL_DPS and (peak > 0 or rate < gait[_LOW_DPS]))
        or (lasted_us > 400_000 and rate < _STILL_DPS)
        or lasted_us > _LONGEST_SWING_US
    ):
        _start_over(gait, imu, rate, phase)


def _falling(gait: ptr32, imu: ptr32, rate: int) -> None:
    """Down from the hump, until the rate rebounds or the accelerometer feels the ground."""
    ay = imu[ACC_Y]
    if 3 * rate > gait[_PEAK_DPS] or rate < gait[_LOW_DPS]:
        gait[_LOW_DPS] = rate
        gait[_LOW_AT_US] = gait[NOW_US]
    if 3 * rate > gait[_PEAK_DPS] or ay < gait[_LOW_AY]:
        gait[_LOW_AY] = ay
    ago_us = since(gait, _LOW_AT_US)
    if (gait[_LOW_DPS] < 0 and rate > gait[_LOW_DPS] + _REBOUND_DPS) or ago_us > 150_000:
        _land(gait, imu, rate, ago_us)
    elif ay - gait[_LOW_AY] > _IMPACT:
        _land(gait, imu, rate, most(ago_us, _SHARPEST_US))
    elif since(gait, _LIFT_AT_US) > _LONGEST_SWING_US:
        _start_over(gait, imu, rate, gait[PHASE])


def _left_the_ground(gait: ptr32) -> int:
    """Tells a swing from sitting down (no jolt), a shuffle (small and short) and a side step."""
    peak = gait[_PEAK_DPS]
    if peak >= _BRISK_DPS:
        return 1
    root = 1 << 14  # of the least norm, by Newton's method
    while root * root > gait[_LEAST_NORM]:
        root = (root + gait[_LEAST_NORM] // root) >> 1
    if gait[_MOST_NORM] < (root + _JOLT) * (root + _JOLT):
        return 0
    if peak > _CLEAR_DPS or (
        gait[PHASE] != STANDING and gait[_LAST_PEAK_DPS] < 2 * peak
    ):  # as this wearer's are
        return 1
    if gait[_ARC] < _WEAK_ARC or gait[_SIDE_DPS] >= peak:
        return 0
    landed = gait[_MOST_NORM] > (root + 3 * _JOLT) * (root + 3 * _JOLT)
    return 1 if landed or since(gait, _LIFT_AT_US) > _WEAK_SWING_US else 0


def _land(gait: ptr32, imu: ptr32, rate: int, ago_us: int) -> None:
    phase = gait[PHASE]
    if not (_left_the_ground(gait)):
        gait[_PUSH_OFF_DPS] = 0
        _start_over(gait, imu, rate, STANDING)
        if phase != STANDING:
            close(gait, CAME_TO_STAND, STANDING, 0)
        return
    swing_us = since(gait, _LIFT_AT_US)
    if phase == STANDING:  # a first swing so gentle that only its landing proves it
        toe_off(gait, INITIAL_SWING, swing_us + _TROUGH_TO_LIFT_US)
        enter(gait, TERMINAL_SWING, since(gait, _PEAK_AT_US))
        midswing(gait, gait[_PEAK_AT_US])
    gait[_WATCH], gait[_LAST_PEAK_DPS] = _LOADING, gait[_PEAK_DPS]
    gait[_SWING_DPS] = most(least(gait[_PEAK_DPS] >> 1, _WEAK_DPS), _FAINTEST_DPS)
    gait[_STRIKE_AT_US] = earlier(gait[NOW_US], ago_us)
    # A stance outlasts most of the swing before it, so a trough sooner than that is a wobble.
    swing_us = (swing_us - ago_us) * 7 >> 3
    gait[_LEAST_STANCE_US] = 450_000 if swing_us > 450_000 else most(swing_us, _SHORTEST_STANCE_US)
    if not gait[_PUSH_OFF_DPS]:
        gait[_PUSH_OFF_DPS] = gait[_PEAK_DPS] >> 1
    heel_strike(gait, LOADING_RESPONSE, ago_us)
