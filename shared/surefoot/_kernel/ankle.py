"""Moving an ankle to its target while the foot is in the air. Angles are in millionths of a degree."""

from surefoot._kernel import core as shared
from surefoot._kernel.fixed import rescale
from surefoot._kernel.gait import MIDSWING
from surefoot._kernel.machines import FAULT, HOLDING, LIFT_WANTED, LIFTING, TIMEOUT, next_state
from surefoot._kernel.words import clamp, const, least, most, ptr32

PER_DEG = const(1_000_000)

ANGLE = const(0)
STANCE_ANGLE = const(1)  # held in the latest stance, which is what a stride's error is relative to
TARGET = const(2)  # the stride's half sets it
LANDED_TARGET = const(3)  # as it was at the last landing
HIGHEST, TOE_LIFT = 4, 5
RATE = const(6)  # two: the factor from microseconds to the longest move
_STATE = const(8)
_SETTLED_ON = const(9)  # one more than the conditions that the state is known to stay under, or 0
_AIR_US, _PAST_MIDSWING = 10, 11

_GAP_US = const(150_000)  # after such a pause the foot may be anywhere
_LONGEST_LIFT_US = const(250_000)  # strain alone gives no midswing event
_LONGEST_SWING_US = const(1_200_000)  # a dead bridge looks like a swing that never ends


def drive_ankle(ankle: ptr32, core: ptr32, conditions: int) -> None:
    """`conditions` are those that say that the foot may be on the ground."""
    if conditions and not ankle[_AIR_US]:
        return  # it still is, as in most readings
    dt_us = core[shared.PASSED_US]
    if not conditions:
        conditions = _in_the_air(ankle, dt_us, core[shared.EVENT])
    else:
        ankle[_AIR_US] = ankle[_PAST_MIDSWING] = 0
        ankle[STANCE_ANGLE], ankle[LANDED_TARGET] = ankle[ANGLE], ankle[TARGET]
    if conditions + 1 != ankle[_SETTLED_ON]:
        state = next_state(ankle, ankle[_STATE], conditions)
        ankle[_SETTLED_ON] = conditions + 1 if state == ankle[_STATE] else 0
        ankle[_STATE] = state
    goal = ankle[TARGET]
    if ankle[_STATE] == LIFTING:
        goal = least(goal + ankle[TOE_LIFT], ankle[HIGHEST])
    if ankle[_STATE] != HOLDING and goal != ankle[ANGLE]:
        longest = rescale(dt_us, ankle[RATE], ankle[RATE + 1])
        ankle[ANGLE] += clamp(goal - ankle[ANGLE], longest)


def _in_the_air(ankle: ptr32, dt_us: int, event: int) -> int:
    conditions = FAULT if dt_us > _GAP_US else 0
    if ankle[_AIR_US] < _LONGEST_SWING_US:
        ankle[_AIR_US] += most(dt_us, 1)
    else:
        conditions |= TIMEOUT
    if event == MIDSWING or ankle[_AIR_US] > _LONGEST_LIFT_US:
        ankle[_PAST_MIDSWING] = 1
    return conditions | LIFT_WANTED if ankle[TOE_LIFT] and not ankle[_PAST_MIDSWING] else conditions
