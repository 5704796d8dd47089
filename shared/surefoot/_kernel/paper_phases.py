"""The IMU state machine as Sigurthorsson (2009, table 9) describes it, written as a part of the kernel.

The thesis gives the conditions in words only, so the numbers here are ours. It has no standing, no
time-outs and no way to join a stride midway, and none has been added.
"""

from surefoot._kernel.gait import (
    EVENT,
    GAP_US,
    INITIAL_SWING,
    LOADING_RESPONSE,
    MIDSTANCE,
    NOW_US,
    PHASE,
    PRESWING,
    TERMINAL_SWING,
    abandon,
    enter,
    heel_strike,
    midswing,
    since,
    toe_off,
)
from surefoot._kernel.history import PER_DPS, PER_MPS2
from surefoot._kernel.imu import ACC_X, ACC_Y, OFFSET, RATE_Z
from surefoot._kernel.words import between, const, least, most, ptr32, size

_TOP_AY = const(9)
_TOP_GZ = const(10)
_LOW_GZ = const(11)
_LOW_AX = const(12)
_LEVEL_AY = const(13)
_MARK_US = const(14)  # the peak, or the start of the calm, that this state waits on
_CROSSED_ZERO = const(15)
_PAST_MIDSWING = const(16)

_LIGHTEST = const(1064)  # counts: within 1.5 m/s2 of gravity
_HEAVIEST = const(1448)
_SPIKE = const(768)  # 6 m/s2
_SETTLED = const(192)  # 1.5 m/s2
_SETTLED_US = const(50_000)
_FALL = const(38)  # 0.3 m/s2
_FALL_DPS = const(30)
_RISE_DPS = const(10)


def follow_paper(gait: ptr32, imu: ptr32, now_us: int) -> None:
    ax, ay, gz = imu[ACC_X], imu[ACC_Y], imu[RATE_Z] - (imu[OFFSET + 2] >> 8)
    gap = between(gait[NOW_US], now_us) > GAP_US
    gait[NOW_US], gait[EVENT] = now_us, 0
    if gap:
        abandon(gait, MIDSTANCE)
    phase = gait[PHASE]
    if phase == LOADING_RESPONSE:
        _loading_response(gait, ay)
    elif phase == MIDSTANCE:
        _midstance(gait, ay, gz)
    elif phase == PRESWING:
        _preswing(gait, ay, gz)
    elif phase == INITIAL_SWING:
        if size(ax) + size(ay) < 2 * _HEAVIEST and _LIGHTEST**2 < ax * ax + ay * ay < _HEAVIEST**2:
            enter(gait, TERMINAL_SWING, 0)
    else:
        _terminal_swing(gait, ax, gz)
    if gait[PHASE] != phase:
        gait[_TOP_AY] = gait[_LEVEL_AY] = ay
        gait[_TOP_GZ] = gait[_LOW_GZ] = gz
        gait[_LOW_AX], gait[_MARK_US] = ax, now_us
        gait[_CROSSED_ZERO] = gait[_PAST_MIDSWING] = 0


def _loading_response(gait: ptr32, ay: int) -> None:
    """Ends when the axial acceleration has settled."""
    if size(ay - gait[_LEVEL_AY]) > _SETTLED:
        gait[_LEVEL_AY], gait[_MARK_US] = ay, gait[NOW_US]
    elif since(gait, _MARK_US) >= _SETTLED_US:
        enter(gait, MIDSTANCE, 0)


def _midstance(gait: ptr32, ay: int, gz: int) -> None:
    """Ends when the rate and the axial acceleration both fall."""
    gait[_TOP_GZ], gait[_TOP_AY] = most(gait[_TOP_GZ], gz), most(gait[_TOP_AY], ay)
    if gz < least(gait[_TOP_GZ], 0) - _FALL_DPS * PER_DPS and ay < gait[_TOP_AY] - _FALL:
        enter(gait, PRESWING, 0)


def _preswing(gait: ptr32, ay: int, gz: int) -> None:
    """Ends when the axial acceleration has peaked and the rate is rising."""
    gait[_LOW_GZ], gait[_TOP_AY] = least(gait[_LOW_GZ], gz), most(gait[_TOP_AY], ay)
    if ay < gait[_TOP_AY] - PER_MPS2 and gz > gait[_LOW_GZ] + _RISE_DPS * PER_DPS:
        toe_off(gait, INITIAL_SWING, 0)


def _terminal_swing(gait: ptr32, ax: int, gz: int) -> None:
    """Ends at a spike of the forward acceleration, once that has crossed zero."""
    if not gait[_PAST_MIDSWING]:
        gait[_LOW_AX] = ax
        if gz > gait[_TOP_GZ]:
            gait[_TOP_GZ], gait[_MARK_US] = gz, gait[NOW_US]
        elif 0 < 8 * gz < 7 * gait[_TOP_GZ]:
            gait[_PAST_MIDSWING] = 1
            midswing(gait, gait[_MARK_US])
        return
    gait[_LOW_AX] = least(gait[_LOW_AX], ax)
    if gait[_LOW_AX] < 0 < ax:
        gait[_CROSSED_ZERO] = 1
    if gait[_CROSSED_ZERO] and ax > gait[_LOW_AX] + _SPIKE:
        heel_strike(gait, LOADING_RESPONSE, 0)
