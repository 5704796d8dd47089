"""The five phases of Sigurthorsson (2009), found from the shape of the shank's sagittal rate.

The rate is the same all along the shank and ignores the accelerometer's offsets. In every stride it
sinks into a trough as the heel lifts, climbs through toe-off to the hump of the swing, and falls until
the ground stops it. Changes of acceleration only sharpen the timing and vouch for weak swings.
Rates are whole deg/s here, and accelerations are the history's counts.
"""

from surefoot._kernel import gait
from surefoot._kernel.imu import ACC_X, ACC_Y, OFFSET, RATE_X, RATE_Z
from surefoot._kernel.words import between, const, earlier, least, most, ptr32, size

_WATCH = const(9)  # which of the four functions below takes the next reading
_PUSH_OFF_DPS = const(10)  # depth of the last toe-off's trough; 0 when there is no rhythm to go by
_LEAST_STANCE_US, _STRIKE_AT_US, _MOVED_AT_US, _LIFT_AT_US = range(11, 15)
_TOP_DPS, _LOW_DPS, _LOW_AT_US = range(15, 18)  # in stance
_PEAK_DPS, _PEAK_AT_US = 18, 19  # in the swing
_KICK_AT_US = const(20)  # or -1
_ARC = const(21)  # of the swing so far, in millionths of a degree
_TOP_AX, _LOW_AY, _SIDE_DPS, _LAST_PEAK_DPS = range(22, 26)
_LEAST_NORM, _MOST_NORM = 26, 27  # of the acceleration in the swing, squared and over 16
_SWING_DPS = const(28)  # the least peak that makes a swing: half of the last, from faintest to weak

_STANCE, _LOADING, _RISING, _FALLING = range(4)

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
_FAINTEST_DPS, _WEAK_DPS, _CLEAR_DPS, _BRISK_DPS = 25, 45, 79, 120
_FIRST_ARC = const(2_000_000)  # more than a knock turns the sensor
_SWING_ARC = const(8_000_000)  # about when the knee stops flexing
_WEAK_ARC = const(12_000_000)
_WEAK_SWING_US = const(420_000)  # a slow leg takes its time, where a shuffle is soon over
_JOLT = const(48)  # 1.5 m/s2, over 4: the range of the norm; tilting on a planted foot stays within it


def follow_imu(phases: ptr32, imu: ptr32, now_us: int) -> None:
    dt_us = between(phases[gait.NOW_US], now_us)
    phases[gait.NOW_US], phases[gait.EVENT] = now_us, 0
    rate = imu[RATE_Z] - (imu[OFFSET + 2] >> 8)
    rate = rate >> 4 if rate > 0 else -(-rate >> 4)
    watch = phases[_WATCH]
    if dt_us > gait.GAP_US:
        _begin(phases, imu, rate)
    elif watch == _STANCE:
        _stance(phases, imu, rate)
    elif watch == _LOADING:
        _loading(phases, rate)
    else:
        if rate > 0 and phases[_ARC] < _WEAK_ARC:
            phases[_ARC] += rate * dt_us
        if phases[_PEAK_DPS] < _BRISK_DPS:
            _gather_signs(phases, imu)
        if watch == _RISING:
            _rising(phases, imu, rate)
        else:
            _falling(phases, imu, rate)


def _begin(phases: ptr32, imu: ptr32, rate: int) -> None:
    """The first reading, or the first after a gap: the leg may be anywhere in its stride."""
    phases[_PUSH_OFF_DPS] = phases[_PEAK_DPS] = 0
    phases[_SWING_DPS], phases[_LAST_PEAK_DPS] = _FAINTEST_DPS, 2 * _CLEAR_DPS
    phases[_LEAST_STANCE_US] = _SHORTEST_STANCE_US
    _start_over(phases, imu, rate, gait.STANDING if size(rate) < _STILL_DPS else 0)
    if rate > _STILL_DPS:
        _watch_swing(phases, imu, rate)


def _start_over(phases: ptr32, imu: ptr32, rate: int, phase: int) -> None:
    """Drops the stride in progress. The foot counts as down, and a toe-off may come at once."""
    if phase != gait.STANDING:
        phase = gait.PRESWING if rate < -_FIRM_PUSH_OFF_DPS else gait.MIDSTANCE
    gait.abandon(phases, phase)
    phases[_STRIKE_AT_US] = earlier(phases[gait.NOW_US], _LOADED_BY_US)
    phases[_TOP_AX] = imu[ACC_X]
    _watch_stance(phases, rate)


def _watch_stance(phases: ptr32, rate: int) -> None:
    phases[_TOP_DPS] = phases[_LOW_DPS] = rate
    phases[_LOW_AT_US] = phases[_MOVED_AT_US] = phases[gait.NOW_US]
    phases[_KICK_AT_US], phases[_WATCH] = -1, _STANCE


def _watch_swing(phases: ptr32, imu: ptr32, rate: int) -> None:
    phases[_PEAK_DPS], phases[_PEAK_AT_US] = rate, phases[gait.NOW_US]
    phases[_LIFT_AT_US], phases[_ARC], phases[_LEAST_NORM] = phases[gait.NOW_US], 0, 1 << 28
    phases[_MOST_NORM] = 0
    _gather_signs(phases, imu)
    phases[_SIDE_DPS], phases[_WATCH] = 0, _RISING


def _gather_signs(phases: ptr32, imu: ptr32) -> None:
    """What a weak swing is judged by."""
    ax, ay = imu[ACC_X] >> 2, imu[ACC_Y] >> 2
    norm = ax * ax + ay * ay
    phases[_LEAST_NORM] = least(phases[_LEAST_NORM], norm)
    phases[_MOST_NORM] = most(phases[_MOST_NORM], norm)
    if phases[_WATCH] == _RISING:  # a foot rolls sideways as it lands
        phases[_SIDE_DPS] = most(phases[_SIDE_DPS], size(imu[RATE_X] - (imu[OFFSET] >> 8)) >> 4)


def _loading(phases: ptr32, rate: int) -> None:
    """The shank tips forward as the foot comes down flat, and slows once it has."""
    lasted_us = gait.since(phases, _STRIKE_AT_US)
    if lasted_us < 100_000 or rate < phases[_LOW_DPS]:
        phases[_LOW_DPS] = rate
    if rate > phases[_LOW_DPS] + 15 or lasted_us > _SHORTEST_STANCE_US:
        gait.enter(phases, gait.MIDSTANCE, 0)
        _watch_stance(phases, rate)


def _stance(phases: ptr32, imu: ptr32, rate: int) -> None:
    """Standing, midstance and preswing: follows the trough, and waits for the climb out of it."""
    if rate <= phases[_LOW_DPS] or gait.since(phases, _LOW_AT_US) > _TROUGH_LASTS_US:
        phases[_LOW_DPS], phases[_LOW_AT_US] = rate, phases[gait.NOW_US]
    if phases[gait.PHASE] == gait.STANDING:
        if rate > _STILL_DPS:
            _watch_swing(phases, imu, rate)
        return
    lasted_us = gait.since(phases, _STRIKE_AT_US)
    if phases[gait.PHASE] == gait.PRESWING:
        lifted = 1 if rate > phases[_SWING_DPS] else _pushed_off(phases, imu[ACC_X], rate, lasted_us)
    else:
        lifted = _midstance(phases, imu[ACC_X], rate, lasted_us)
    if lifted:
        _watch_swing(phases, imu, rate)
        _push_off(phases)
        return
    if size(rate) >= _STILL_DPS:
        phases[_MOVED_AT_US] = phases[gait.NOW_US]
    still_us = gait.since(phases, _MOVED_AT_US)
    if still_us > _STILL_US or lasted_us > _LONGEST_STANCE_US:
        phases[_PUSH_OFF_DPS], phases[_KICK_AT_US] = 0, -1
        gait.close(phases, gait.CAME_TO_STAND, gait.STANDING, still_us)


def _midstance(phases: ptr32, ax: int, rate: int, lasted_us: int) -> int:
    """Returns whether a swing has begun with no push-off."""
    outdoes_last = rate > 2 * phases[_LAST_PEAK_DPS]  # which may then have been no swing at all
    if rate > phases[_SWING_DPS] and (lasted_us > phases[_LEAST_STANCE_US] or outdoes_last):
        # Going up stairs the shank also turns this way in stance, but slower.
        low = phases[_LOW_DPS]
        if low < _WEAK_DPS if rate > _BRISK_DPS else 2 * rate > phases[_PEAK_DPS] and low < -_STILL_DPS:
            return 1
    top = phases[_TOP_DPS]
    if rate > top or lasted_us < _SHORTEST_STANCE_US:
        phases[_TOP_DPS] = most(top, rate)
        # This early, what lies behind is the trough of loading and not of a push-off.
        if lasted_us < _LOADED_BY_US and rate < (_WEAK_DPS if lasted_us < _SHORTEST_STANCE_US else 0):
            phases[_LOW_DPS], phases[_LOW_AT_US] = rate, phases[gait.NOW_US]
    elif rate < least(top, 0) - 20 - phases[_PUSH_OFF_DPS] // 6:
        gait.enter(phases, gait.PRESWING, 0)
        phases[_TOP_AX] = ax
    return 0


def _pushed_off(phases: ptr32, ax: int, rate: int, lasted_us: int) -> int:
    depth = -phases[_LOW_DPS]
    if ax > phases[_TOP_AX]:
        phases[_TOP_AX], phases[_KICK_AT_US] = ax, -1
    elif phases[_KICK_AT_US] < 0 and ax < phases[_TOP_AX] - _KICK:
        phases[_KICK_AT_US] = phases[gait.NOW_US]
    if rate > -_STILL_DPS and phases[_LOW_AT_US] == phases[gait.NOW_US]:  # the trough led nowhere
        gait.enter(phases, gait.MIDSTANCE, 0)
        phases[_TOP_DPS], phases[_KICK_AT_US] = rate, -1
    expected = phases[_PUSH_OFF_DPS]
    is_early = lasted_us < phases[_LEAST_STANCE_US]
    if depth < _SHALLOWEST_DPS or not 0 < expected < 2 * depth or is_early:
        return 0
    if depth < _FIRM_PUSH_OFF_DPS:
        return 1 if rate > _STILL_DPS else 0
    if 5 * rate + 2 * depth > 0:
        return 1
    if phases[_KICK_AT_US] < 0 or gait.since(phases, _KICK_AT_US) < _KICK_TO_LIFT_US:
        return 0
    return 1 if 10 * rate + 9 * depth > 0 and 4 * depth > 3 * expected else 0


def _push_off(phases: ptr32) -> None:
    depth = -phases[_LOW_DPS]
    phases[_PUSH_OFF_DPS] = most(depth, 1)
    ago_us = gait.since(phases, _LOW_AT_US)
    if phases[_KICK_AT_US] >= 0 and depth > _FIRM_PUSH_OFF_DPS:
        kicked_us = gait.since(phases, _KICK_AT_US) - _KICK_TO_LIFT_US
        ago_us = least(kicked_us, ago_us - _SHARPEST_US)
    else:
        ago_us -= _TROUGH_TO_LIFT_US
    gait.toe_off(phases, gait.INITIAL_SWING, most(ago_us, 0))


def _rising(phases: ptr32, imu: ptr32, rate: int) -> None:
    """Up to the top of the hump. Out of standing, a toe-off is announced only once it is clear."""
    if rate > phases[_PEAK_DPS]:
        phases[_PEAK_DPS], phases[_PEAK_AT_US] = rate, phases[gait.NOW_US]
    peak, phase = phases[_PEAK_DPS], phases[gait.PHASE]
    is_clear = rate > _CLEAR_DPS and phases[_ARC] > _FIRST_ARC
    if phase == gait.STANDING and is_clear and _left_the_ground(phases):
        _push_off(phases)
        return
    if peak > phases[_SWING_DPS] and phases[_ARC] > _SWING_ARC:
        if phase != gait.STANDING and phase != gait.TERMINAL_SWING:
            gait.enter(phases, gait.TERMINAL_SWING, 0)
            phases[gait.AIRBORNE] = 1
        if 8 * rate < 7 * peak:
            phases[_WATCH], phases[_LOW_DPS], phases[_LOW_AT_US] = _FALLING, rate, phases[gait.NOW_US]
            phases[_LOW_AY] = imu[ACC_Y]
            if phase != gait.STANDING:
                gait.midswing(phases, phases[_PEAK_AT_US])
            return
    lasted_us = gait.since(phases, _LIFT_AT_US)
    if (
        # The climb may dip once as the toe leaves, so sinking back counts only a little later.
        (lasted_us > 80_000 and rate < -_STILL_DPS and (peak > 0 or rate < phases[_LOW_DPS]))
        or (lasted_us > 400_000 and rate < _STILL_DPS)
        or lasted_us > _LONGEST_SWING_US
    ):
        _start_over(phases, imu, rate, phase)


def _falling(phases: ptr32, imu: ptr32, rate: int) -> None:
    """Down from the hump, until the rate rebounds or the accelerometer feels the ground."""
    ay = imu[ACC_Y]
    if 3 * rate > phases[_PEAK_DPS] or rate < phases[_LOW_DPS]:
        phases[_LOW_DPS], phases[_LOW_AT_US] = rate, phases[gait.NOW_US]
    if 3 * rate > phases[_PEAK_DPS] or ay < phases[_LOW_AY]:
        phases[_LOW_AY] = ay
    ago_us = gait.since(phases, _LOW_AT_US)
    if (phases[_LOW_DPS] < 0 and rate > phases[_LOW_DPS] + _REBOUND_DPS) or ago_us > 150_000:
        _land(phases, imu, rate, ago_us)
    elif ay - phases[_LOW_AY] > _IMPACT:
        _land(phases, imu, rate, most(ago_us, _SHARPEST_US))
    elif gait.since(phases, _LIFT_AT_US) > _LONGEST_SWING_US:
        _start_over(phases, imu, rate, phases[gait.PHASE])


def _left_the_ground(phases: ptr32) -> int:
    """Tells a swing from sitting down (no jolt), a shuffle (small and short) and a side step."""
    peak = phases[_PEAK_DPS]
    if peak >= _BRISK_DPS:
        return 1
    root = 1 << 14  # of the least norm, by Newton's method
    while root * root > phases[_LEAST_NORM]:
        root = (root + phases[_LEAST_NORM] // root) >> 1
    if phases[_MOST_NORM] < (root + _JOLT) * (root + _JOLT):
        return 0
    is_usual = phases[gait.PHASE] != gait.STANDING and phases[_LAST_PEAK_DPS] < 2 * peak  # for this wearer
    if peak > _CLEAR_DPS or is_usual:
        return 1
    if phases[_ARC] < _WEAK_ARC or phases[_SIDE_DPS] >= peak:
        return 0
    landed = phases[_MOST_NORM] > (root + 3 * _JOLT) * (root + 3 * _JOLT)
    return 1 if landed or gait.since(phases, _LIFT_AT_US) > _WEAK_SWING_US else 0


def _land(phases: ptr32, imu: ptr32, rate: int, ago_us: int) -> None:
    phase = phases[gait.PHASE]
    if not _left_the_ground(phases):
        phases[_PUSH_OFF_DPS] = 0
        _start_over(phases, imu, rate, gait.STANDING)
        if phase != gait.STANDING:
            gait.close(phases, gait.CAME_TO_STAND, gait.STANDING, 0)
        return
    swing_us = gait.since(phases, _LIFT_AT_US)
    if phase == gait.STANDING:  # a first swing so gentle that only its landing proves it
        gait.toe_off(phases, gait.INITIAL_SWING, swing_us + _TROUGH_TO_LIFT_US)
        gait.enter(phases, gait.TERMINAL_SWING, gait.since(phases, _PEAK_AT_US))
        gait.midswing(phases, phases[_PEAK_AT_US])
    phases[_WATCH], phases[_LAST_PEAK_DPS] = _LOADING, phases[_PEAK_DPS]
    phases[_SWING_DPS] = most(least(phases[_PEAK_DPS] >> 1, _WEAK_DPS), _FAINTEST_DPS)
    phases[_STRIKE_AT_US] = earlier(phases[gait.NOW_US], ago_us)
    # A stance outlasts most of the swing before it, so a trough sooner than that is a wobble.
    swing_us = (swing_us - ago_us) * 7 >> 3
    phases[_LEAST_STANCE_US] = 450_000 if swing_us > 450_000 else most(swing_us, _SHORTEST_STANCE_US)
    if not phases[_PUSH_OFF_DPS]:
        phases[_PUSH_OFF_DPS] = phases[_PEAK_DPS] >> 1
    gait.heel_strike(phases, gait.LOADING_RESPONSE, ago_us)
