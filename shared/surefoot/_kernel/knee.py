"""A braked knee that never lets go under load, with the brake laws of Sigurthorsson (2009, section 5.4.2).

Angles are in hundredths of a degree, and the brake runs from 0 to FULL.
"""

from surefoot._kernel import core as shared
from surefoot._kernel import machines as table
from surefoot._kernel.words import const, least, most, ptr32, viper
from surefoot._sample import KNEE_ANGLE

FULL = const(1000)
SILENT_US = const(60_000)

STATE, BRAKE = 0, 1
ANGLE = const(2)  # smoothed
SPEED_DPS, CONDITIONS = 3, 4
REVOKED = const(5)  # the releases that the knee's support must take back until they are earned anew
AGE_US = const(6)  # of the angle
_EXTREME = const(7)  # the furthest that the knee has gone in this state's direction
_LEFT_US = const(8)  # before this state times out
_SETTLED = const(9)  # whether the state is known to stay, under the last conditions
_START = const(10)  # of this half of the swing
_PEAK, _END = 11, 12  # what the notice of a landing tells
LAW = const(13)  # the brake, before the network has had its say
WANTED = const(14)  # by the thesis's network, or -1
# The settings. The stride's half tunes the last two.
TURN = const(15)  # how far the knee must turn back for that to count
HOLD, PER_100_DPS, CUSHION, AIMED_PEAK, STOP = range(16, 21)
C_I = const(21)  # in thousandths
C_T = const(22)  # in millionths, for each degree

_SMOOTHING_US = const(10_000)
_FASTEST_DPS = const(2000)
_STILL_DPS = const(20)  # the flexion is over, and a friction brake left on would hold the knee bent
_MARGIN = const(100)  # the cushion aims to stop this far short
_OVERSHOOT = const(200)  # in flexion it aims past the peak, leaving ordinary strides to the law
_GRAVITY = const(400)  # what weight and thigh already do to stop the flexion
_LOOK_AHEAD_CS = const(2)  # hundredths of a second, for the lag of the smoothing and of the brake


@viper
def follow_knee(knee: ptr32, core: ptr32) -> int:
    """Follows the angle and its speed. Returns FAULT, or whether the knee has turned back."""
    age_us = knee[AGE_US] + core[shared.PASSED_US]
    if not core[shared.FAULTS] & KNEE_ANGLE:
        angle = core[shared.KNEE_CDEG]
        if not core[shared.HAS] & shared.HAS_KNEE:
            if age_us < SILENT_US:
                knee[AGE_US] = age_us
                return 0
        elif angle > -3000 and angle < 17_000:
            knee[AGE_US] = 0
            if age_us < SILENT_US:
                return int(_smooth(knee, angle, age_us))
            knee[ANGLE], knee[SPEED_DPS] = angle, 0  # at first, or after a gap, no speed is known
            return table.FAULT
    knee[AGE_US] = SILENT_US
    return table.FAULT


@viper
def _smooth(knee: ptr32, angle: int, age_us: int) -> int:
    """A first-order lag; the speed is that of the lagged angle."""
    ahead, span = angle - knee[ANGLE], (age_us + _SMOOTHING_US) // 10
    knee[SPEED_DPS] = ahead * 1000 // span
    knee[ANGLE] = angle = angle - ahead * (_SMOOTHING_US // 10) // span
    back = angle - knee[_EXTREME] if knee[STATE] == table.STANCE_EXTENSION else knee[_EXTREME] - angle
    if back < 0:
        knee[_EXTREME] = angle
    if back <= knee[TURN]:
        return 0
    return table.FLEXING if knee[STATE] == table.STANCE_EXTENSION else table.EXTENDING


def drive_knee(knee: ptr32, core: ptr32, conditions: int) -> None:
    """`conditions` are those of the angle and of the knee's support."""
    if core[shared.DESCENDING]:
        conditions |= table.DESCENDING
    if knee[_LEFT_US]:
        knee[_LEFT_US] = most(knee[_LEFT_US] - core[shared.PASSED_US], 0)
        if not knee[_LEFT_US]:
            conditions |= table.TIMEOUT
    if conditions != knee[CONDITIONS] or not knee[_SETTLED]:
        knee[CONDITIONS] = conditions
        state = table.next_state(knee, knee[STATE], conditions)
        knee[_SETTLED] = 1
        if state != knee[STATE]:
            _enter(knee, core, state)
    elif not core[shared.HAS] & shared.HAS_KNEE and not conditions & table.FAULT and knee[WANTED] < 0:
        return  # the laws have nothing new to go by
    if conditions & table.FAULT:
        knee[REVOKED], knee[_EXTREME], knee[LAW] = table.UNLOADED | table.PUSH_OFF, knee[ANGLE], FULL
    else:
        knee[LAW] = most(least(_law(knee), FULL), 0)
    knee[BRAKE] = knee[LAW] if knee[WANTED] < 0 else heed_network(knee)


def _enter(knee: ptr32, core: ptr32, state: int) -> None:
    knee[_LEFT_US] = 400_000 if state == table.PRESWING else 0
    if state >= table.SWING_FLEXION:
        if state == table.SWING_FLEXION:
            knee[REVOKED] = table.UNLOADED | table.PUSH_OFF
        knee[_LEFT_US] = 1_000_000 if state == table.SWING_FLEXION else 1_500_000
        knee[_START] = knee[_PEAK] = knee[_END] = knee[ANGLE if state == table.SWING_FLEXION else _EXTREME]
    elif knee[STATE] == table.PRESWING:
        knee[REVOKED] |= table.PUSH_OFF
    elif (
        knee[STATE] == table.SWING_EXTENSION
        and (knee[CONDITIONS] & (table.CONTACT | table.FAULT | table.TIMEOUT)) == table.CONTACT
    ):
        shared.tell(core, shared.ON_LANDING, knee, _PEAK, 2)
    knee[STATE], knee[_SETTLED], knee[_EXTREME] = state, 0, knee[ANGLE]


def _law(knee: ptr32) -> int:
    state, angle, speed = knee[STATE], knee[ANGLE], knee[SPEED_DPS]
    if state <= table.STANCE_EXTENSION:
        brake = knee[HOLD] + (speed * knee[PER_100_DPS] // 100 if speed > 0 else 0)
        brake = brake >> 1 if state == table.STANCE_EXTENSION else brake
        return brake + (brake >> 1) if knee[CONDITIONS] & table.DESCENDING else brake
    if state == table.SWING_FLEXION and speed > _STILL_DPS:
        brake = (angle - knee[_START]) * knee[C_I] // knee[AIMED_PEAK]
        cushion = _stopping(knee, knee[AIMED_PEAK] + _OVERSHOOT - angle, speed) - _GRAVITY
        return most(brake, cushion)
    if state != table.SWING_EXTENSION:
        return 0
    knee[_END] = least(knee[_END], angle)
    brake = ((knee[_START] - angle) >> 2) * knee[C_T] // 25_000
    if speed >= 0 - _STILL_DPS:
        return brake
    return most(brake, _stopping(knee, angle - knee[STOP] - _MARGIN, -speed))


def _stopping(knee: ptr32, left: int, speed: int) -> int:
    """Not in the thesis: the torque that stops a shank in the angle left goes as speed^2 / angle."""
    speed = least(speed, _FASTEST_DPS)
    left -= speed * _LOOK_AHEAD_CS
    return speed * speed // most(left, 20) * knee[CUSHION] // 100


def heed_network(knee: ptr32) -> int:
    """The law's brake, moved toward the network's as far as the state allows."""
    law, state = knee[LAW], knee[STATE]
    if knee[WANTED] < 0 or state == table.PRESWING or knee[CONDITIONS] & table.FAULT:
        return law
    highest = law + (200 if state <= table.STANCE_EXTENSION else 30)
    lowest = law - 30 if state == table.SWING_FLEXION else law
    return lowest if knee[WANTED] < lowest else least(knee[WANTED], highest)
