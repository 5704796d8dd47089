"""The four fuzzy phases of Woo, Chang-Siu, Jeon and Kong, from load cells under the heel and the toe.

A cell's value is the paper's s (F - F0), with 16 bits of fraction. Memberships run from 0 to ONE.
"""

from surefoot._kernel import core as shared
from surefoot._kernel.fixed import LARGEST, ONE, ratio, times
from surefoot._kernel.gait import (
    AIRBORNE,
    CAME_TO_STAND,
    EVENT,
    GAP_US,
    INITIAL_CONTACT,
    MIDSTANCE,
    NOW_US,
    PHASE,
    PHASE_AT_US,
    STANDING,
    SWING,
    TERMINAL_STANCE,
    UNLOADED,
    abandon,
    close,
    enter,
    heel_strike,
    since,
    toe_off,
)
from surefoot._kernel.words import between, clamp, const, earlier, least, most, ptr32, size

VALUE_ONE = const(1 << 16)

LOADED = const(9)  # two, like the next two: how far the heel and the toe count as loaded (equation 7)
_VALUE = const(11)
_ZERO = const(13)
STANCE = const(15)  # xi: the three stance memberships together, and 0 in a transition
FINDS_ZERO = const(16)
_SEEN = const(17)  # a bit for each cell that has given a reading
_CONTACT = const(18)
_CONTACT_AT_US = const(19)
_CHANGING_US = const(20)  # for how long the cells have said otherwise, or -1
_SEARCHED_US = const(21)  # 0 when the search starts afresh
_LOWS = const(22)  # three each: of the heel, the toe and their sum, since the last toe-off
_HIGHS = const(25)

_TRANSITION = const(1_677_722)  # a membership of 0.1
_THRESHOLD = const(9 * VALUE_ONE // 2)  # s F0, which a fit keeps as it is
_SETTLE_US = const(20_000)  # a change of contact that is undone sooner is a glitch
_SHORTEST_SWING_US = const(150_000)
_LONGEST_SWING_US = const(1_500_000)
_LONGEST_STANCE_US = const(2_500_000)
_LONGEST_PHASE_US = const(1_500_000)
_SEARCH_US = const(2_000_000)  # this long with no toe-off, the cells' zeros are in doubt


def follow_foot(gait: ptr32, core: ptr32) -> None:
    """A cell with no new reading keeps its last."""
    for cell in range(2):
        if core[shared.HAS] & shared.HAS_HEEL << cell:
            gait[_VALUE + cell] = value = clamp(core[shared.HEEL + cell] - gait[_ZERO + cell], LARGEST >> 2)
            gait[LOADED + cell] = _membership(value)
            gait[_SEEN] |= 1 << cell
    if gait[_SEEN] != 3:
        return
    dt_us = between(gait[NOW_US], core[shared.NOW_US])
    gait[NOW_US], gait[EVENT] = core[shared.NOW_US], 0
    if gait[FINDS_ZERO]:
        _search_for_zero(gait, dt_us)
    heel, toe = gait[LOADED], gait[LOADED + 1]
    swing = times(ONE - heel, ONE - toe)
    one_alone = most(heel, toe) - times(heel, toe)
    gait[STANCE] = 0 if swing > _TRANSITION and one_alone > _TRANSITION else ONE - swing
    if dt_us > GAP_US:
        gait[_CONTACT], gait[_CHANGING_US] = 1 if 2 * swing < ONE else 0, -1
        abandon(gait, STANDING if gait[_CONTACT] else UNLOADED)
    elif 10 * swing > 7 * ONE if gait[_CONTACT] else 2 * swing < ONE:  # apart, or noise would make steps
        gait[_CHANGING_US] = 0 if gait[_CHANGING_US] < 0 else gait[_CHANGING_US] + dt_us
        if gait[_CHANGING_US] >= _SETTLE_US:
            _change_contact(gait)
    else:
        gait[_CHANGING_US] = -1
        _carry_on(gait)


def _membership(value: int) -> int:
    """(tanh(x) + 1) / 2, which is 1 / (1 + exp(-2 x))."""
    if size(value) >= 8 * VALUE_ONE:
        return ONE if value > 0 else 0
    small = size(value) << 3  # 2 x / 64, whose exponential takes three terms, and is then squared six times
    power = ONE - times(small, ONE - times(small >> 1, ONE - small // 3))
    for _ in range(6):
        power = times(power, power)
    return ratio(ONE if value > 0 else power, ONE + power)


def _search_for_zero(gait: ptr32, dt_us: int) -> None:
    """Cells that show walking and give no toe-off have drifted, so their lowest readings become zero."""
    for at in range(3):
        value = gait[_VALUE + at] if at < 2 else gait[_VALUE] + gait[_VALUE + 1]
        if value < gait[_LOWS + at] or not gait[_SEARCHED_US]:
            gait[_LOWS + at] = value
        if value > gait[_HIGHS + at] or not gait[_SEARCHED_US]:
            gait[_HIGHS + at] = value
    gait[_SEARCHED_US] += dt_us if gait[_SEARCHED_US] else 1
    if gait[_SEARCHED_US] <= _SEARCH_US:
        return
    gait[_SEARCHED_US] = 0
    heel, toe = gait[_HIGHS] - gait[_LOWS], gait[_HIGHS + 1] - gait[_LOWS + 1]
    # Rocking on the spot never rests both at once, and swaying loads both at once.
    rest_together = gait[_LOWS + 2] - gait[_LOWS] - gait[_LOWS + 1] < (heel + toe) // 20
    peak_apart = gait[_HIGHS] + gait[_HIGHS + 1] - gait[_HIGHS + 2] > least(heel, toe) * 3 // 5
    if rest_together and peak_apart and least(heel, toe) > 2 * _THRESHOLD:
        for cell in range(2):
            gait[_ZERO + cell] = clamp(gait[_ZERO + cell] + gait[_LOWS + cell] + _THRESHOLD, LARGEST)


def _stance_phase(gait: ptr32) -> int:
    heel, toe = gait[LOADED], gait[LOADED + 1]
    if 2 * least(heel, toe) > ONE:
        return MIDSTANCE
    return INITIAL_CONTACT if heel > toe else TERMINAL_STANCE


def _change_contact(gait: ptr32) -> None:
    ago_us = gait[_CHANGING_US]
    lasted_us = since(gait, _CONTACT_AT_US) - ago_us
    gait[_CONTACT_AT_US], gait[_CHANGING_US] = earlier(gait[NOW_US], ago_us), -1
    gait[_CONTACT] ^= 1
    if not gait[_CONTACT]:
        gait[_SEARCHED_US] = 0
        toe_off(gait, SWING, ago_us)
    elif gait[AIRBORNE] and lasted_us < _SHORTEST_SWING_US:
        abandon(gait, _stance_phase(gait))
    else:
        heel_strike(gait, _stance_phase(gait), ago_us)


def _carry_on(gait: ptr32) -> None:
    if gait[PHASE] == STANDING or gait[PHASE] == UNLOADED:
        return
    lasted_us = since(gait, _CONTACT_AT_US)
    if not gait[_CONTACT]:
        if lasted_us > _LONGEST_SWING_US:
            abandon(gait, UNLOADED)
    elif lasted_us > _LONGEST_STANCE_US or since(gait, PHASE_AT_US) > _LONGEST_PHASE_US:
        close(gait, CAME_TO_STAND, STANDING, lasted_us >> 1)
    elif _stance_phase(gait) != gait[PHASE]:
        enter(gait, _stance_phase(gait), 0)
