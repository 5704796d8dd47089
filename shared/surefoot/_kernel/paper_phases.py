"""The IMU state machine as Sigurthorsson (2009, table 9) describes it, written as a part of the kernel.

The thesis gives the conditions in words only, so the numbers here are ours. It has no standing, no
time-outs and no way to join a stride midway, and none has been added.
"""

from surefoot._kernel import gait
from surefoot._kernel.history import PER_DPS, PER_MPS2
from surefoot._kernel.imu import ACC_X, ACC_Y, OFFSET, RATE_Z
from surefoot._kernel.words import between, const, least, most, ptr32, size

_TOP_AY, _TOP_GZ, _LOW_GZ, _LOW_AX, _LEVEL_AY = range(9, 14)
_MARK_US = const(14)  # the peak, or the start of the calm, that this state waits on
_CROSSED_ZERO, _PAST_MIDSWING = 15, 16

_LIGHTEST, _HEAVIEST = 1064, 1448  # counts: within 1.5 m/s2 of gravity
_SPIKE = const(768)  # 6 m/s2
_SETTLED, _SETTLED_US = 192, 50_000  # within 1.5 m/s2, for so long
_FALL = const(38)  # 0.3 m/s2
_FALL_DPS, _RISE_DPS = 30, 10


def follow_paper(phases: ptr32, imu: ptr32, now_us: int) -> None:
    ax, ay, gz = imu[ACC_X], imu[ACC_Y], imu[RATE_Z] - (imu[OFFSET + 2] >> 8)
    gap = between(phases[gait.NOW_US], now_us) > gait.GAP_US
    phases[gait.NOW_US], phases[gait.EVENT] = now_us, 0
    if gap:
        gait.abandon(phases, gait.MIDSTANCE)
    phase = phases[gait.PHASE]
    if phase == gait.LOADING_RESPONSE:
        _loading_response(phases, ay)
    elif phase == gait.MIDSTANCE:
        _midstance(phases, ay, gz)
    elif phase == gait.PRESWING:
        _preswing(phases, ay, gz)
    elif phase == gait.INITIAL_SWING:
        if size(ax) + size(ay) < 2 * _HEAVIEST and _LIGHTEST**2 < ax * ax + ay * ay < _HEAVIEST**2:
            gait.enter(phases, gait.TERMINAL_SWING, 0)
    else:
        _terminal_swing(phases, ax, gz)
    if phases[gait.PHASE] != phase:
        phases[_TOP_AY] = phases[_LEVEL_AY] = ay
        phases[_TOP_GZ] = phases[_LOW_GZ] = gz
        phases[_LOW_AX], phases[_MARK_US] = ax, now_us
        phases[_CROSSED_ZERO] = phases[_PAST_MIDSWING] = 0


def _loading_response(phases: ptr32, ay: int) -> None:
    """Ends when the axial acceleration has settled."""
    if size(ay - phases[_LEVEL_AY]) > _SETTLED:
        phases[_LEVEL_AY], phases[_MARK_US] = ay, phases[gait.NOW_US]
    elif gait.since(phases, _MARK_US) >= _SETTLED_US:
        gait.enter(phases, gait.MIDSTANCE, 0)


def _midstance(phases: ptr32, ay: int, gz: int) -> None:
    """Ends when the rate and the axial acceleration both fall."""
    phases[_TOP_GZ], phases[_TOP_AY] = most(phases[_TOP_GZ], gz), most(phases[_TOP_AY], ay)
    if gz < least(phases[_TOP_GZ], 0) - _FALL_DPS * PER_DPS and ay < phases[_TOP_AY] - _FALL:
        gait.enter(phases, gait.PRESWING, 0)


def _preswing(phases: ptr32, ay: int, gz: int) -> None:
    """Ends when the axial acceleration has peaked and the rate is rising."""
    phases[_LOW_GZ], phases[_TOP_AY] = least(phases[_LOW_GZ], gz), most(phases[_TOP_AY], ay)
    if ay < phases[_TOP_AY] - PER_MPS2 and gz > phases[_LOW_GZ] + _RISE_DPS * PER_DPS:
        gait.toe_off(phases, gait.INITIAL_SWING, 0)


def _terminal_swing(phases: ptr32, ax: int, gz: int) -> None:
    """Ends at a spike of the forward acceleration, once that has crossed zero."""
    if not phases[_PAST_MIDSWING]:
        phases[_LOW_AX] = ax
        if gz > phases[_TOP_GZ]:
            phases[_TOP_GZ], phases[_MARK_US] = gz, phases[gait.NOW_US]
        elif 0 < 8 * gz < 7 * phases[_TOP_GZ]:
            phases[_PAST_MIDSWING] = 1
            gait.midswing(phases, phases[_MARK_US])
        return
    phases[_LOW_AX] = least(phases[_LOW_AX], ax)
    if phases[_LOW_AX] < 0 < ax:
        phases[_CROSSED_ZERO] = 1
    if phases[_CROSSED_ZERO] and ax > phases[_LOW_AX] + _SPIKE:
        gait.heel_strike(phases, gait.LOADING_RESPONSE, 0)
