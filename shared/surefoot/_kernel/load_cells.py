"""The knee machine's conditions, from force and moment or from front and back cells.

Each release is earned by a stance and spent once, so neither noise nor a dead cell can repeat it.
"""

from surefoot._kernel import core as shared
from surefoot._kernel.knee import ANGLE, REVOKED, SILENT_US
from surefoot._kernel.machines import CONTACT, FAULT, FULL_LOAD, PUSH_OFF, UNLOADED
from surefoot._kernel.words import const, inline, least, ptr32, viper
from surefoot._sample import KNEE_LOAD

FORCE, MOMENT = 0, 1  # load and toe moment are positive
_READING, AGE_US = 2, 4  # two each
_CONDITIONS, _STANCE_US, _PUSH_OFF_LEFT_US = range(6, 9)
_LOW_US, _LOWEST_US = 9, 10  # for how long the force has been under RELEASE and under NO_LOAD, or -1
PAIRED, FORCE_SIGN, MOMENT_SIGN = range(11, 14)  # the settings, from here on
LOWEST, NO_LOAD, TOUCHING, RELEASE, CARRYING, HIGHEST = range(14, 20)  # of the force, in rising order
TOE_MOMENT, STRAIGHT, CELL_SLOTS = range(20, 23)  # the second is of the knee's angle

_CONFIRM_US = const(8_000)  # letting go takes two readings or more; taking hold takes one
_REAL_STANCE_US = const(150_000)  # longer than the bounce at heel strike
_PUSH_OFF_US = const(400_000)  # from rolling over the toe until the load has left


@viper
def weigh_load(cells: ptr32, knee: ptr32, core: ptr32) -> int:
    if knee[REVOKED]:
        _revoke(cells, knee)
    since_us = least(cells[AGE_US], cells[AGE_US + 1]) + core[shared.PASSED_US]
    has, silent = core[shared.HAS] >> shared.FIRST_LOAD, core[shared.FAULTS] & KNEE_LOAD
    for cell in range(2):  # each channel's last reading holds until it is stale
        age_us = cells[AGE_US + cell] + core[shared.PASSED_US]
        if has >> cell & 1:
            cells[_READING + cell], age_us = core[shared.FIRST_LOAD + cell], 0
        elif age_us >= SILENT_US:
            age_us, silent = SILENT_US, 1
        cells[AGE_US + cell] = age_us
    if silent:
        cells[_CONDITIONS] = FAULT
    elif has & (3 if cells[PAIRED] else 1):
        first, second = cells[_READING], cells[_READING + 1]
        cells[FORCE] = cells[FORCE_SIGN] * (first + second if cells[PAIRED] else first)
        cells[MOMENT] = cells[MOMENT_SIGN] * (first - second if cells[PAIRED] else second)
        cells[_CONDITIONS] = int(_judge(cells, since_us, knee[ANGLE]))
    return cells[_CONDITIONS]


@viper
def _revoke(cells: ptr32, knee: ptr32) -> None:
    cells[_PUSH_OFF_LEFT_US] = 0
    cells[_CONDITIONS] -= cells[_CONDITIONS] & knee[REVOKED]
    if knee[REVOKED] & UNLOADED:  # until the leg has been stood on again
        cells[_STANCE_US], cells[_LOW_US], cells[_LOWEST_US] = 0, -1, -1
    knee[REVOKED] = 0


@viper
def _judge(cells: ptr32, since_us: int, angle: int) -> int:
    force, conditions = cells[FORCE], 0
    if cells[_PUSH_OFF_LEFT_US] > 0:
        cells[_PUSH_OFF_LEFT_US] -= since_us
    if force > cells[TOUCHING]:
        cells[_LOWEST_US] = -1
        if cells[_STANCE_US] < _REAL_STANCE_US:
            cells[_STANCE_US] += since_us
        if force > cells[CARRYING]:
            cells[_LOW_US] = -1
            # Going down stairs the toe is loaded with the knee bent, which must never count.
            if angle < cells[STRAIGHT] and cells[MOMENT] > cells[TOE_MOMENT]:
                cells[_PUSH_OFF_LEFT_US] = _PUSH_OFF_US
            return FULL_LOAD | CONTACT if force < cells[HIGHEST] else FAULT
        conditions = CONTACT
    elif force <= cells[LOWEST]:
        return FAULT
    if cells[_STANCE_US] < _REAL_STANCE_US:
        return conditions
    cells[_LOW_US] = _held_us(cells[_LOW_US], since_us) if force < cells[RELEASE] else -1
    cells[_LOWEST_US] = _held_us(cells[_LOWEST_US], since_us) if force < cells[NO_LOAD] else -1
    if cells[_LOW_US] == _CONFIRM_US and cells[_PUSH_OFF_LEFT_US] > 0:
        conditions |= PUSH_OFF
    return conditions | UNLOADED if cells[_LOWEST_US] == _CONFIRM_US else conditions


@inline
def _held_us(so_far_us: int, since_us: int) -> int:
    """The time since the first of a run of readings, up to _CONFIRM_US."""
    return 0 if so_far_us < 0 else least(so_far_us + since_us, _CONFIRM_US)
