"""The four fuzzy phases of Woo, Chang-Siu, Jeon and Kong, from load cells under the heel and the toe.

A cell's value is the paper's s (F - F0), with 16 bits of fraction. Memberships run from 0 to ONE.
"""

from surefoot._kernel import core as shared
from surefoot._kernel import gait
from surefoot._kernel.fixed import LARGEST, ONE, ratio, times
from surefoot._kernel.words import between, clamp, const, earlier, least, most, ptr32, size

VALUE_ONE = const(1 << 16)

LOADED, _VALUE, _ZERO = 9, 11, 13  # two each. The first is how far heel and toe count as loaded (equation 7)
STANCE = const(15)  # xi: the three stance memberships together, and 0 in a transition
FINDS_ZERO = const(16)
_SEEN = const(17)  # a bit for each cell that has given a reading
_CONTACT, _CONTACT_AT_US = 18, 19
_CHANGING_US = const(20)  # for how long the cells have said otherwise, or -1
_SEARCHED_US = const(21)  # 0 when the search starts afresh
_LOWS, _HIGHS = 22, 25  # three each: of the heel, the toe and their sum, since the last toe-off

_TRANSITION = const(1_677_722)  # a membership of 0.1
_THRESHOLD = const(9 * VALUE_ONE // 2)  # s F0, which a fit keeps as it is
_SETTLE_US = const(20_000)  # a change of contact that is undone sooner is a glitch
_SHORTEST_SWING_US = const(150_000)
_LONGEST_SWING_US = const(1_500_000)
_LONGEST_STANCE_US = const(2_500_000)
_LONGEST_PHASE_US = const(1_500_000)
_SEARCH_US = const(2_000_000)  # this long with no toe-off, the cells' zeros are in doubt


def follow_foot(phases: ptr32, core: ptr32) -> None:
    """A cell with no new reading keeps its last."""
    for cell in range(2):
        if core[shared.HAS] & shared.HAS_HEEL << cell:
            phases[_VALUE + cell] = value = clamp(
                core[shared.HEEL + cell] - phases[_ZERO + cell], LARGEST >> 2
            )
            phases[LOADED + cell] = _membership(value)
            phases[_SEEN] |= 1 << cell
    if phases[_SEEN] != 3:
        return
    dt_us = between(phases[gait.NOW_US], core[shared.NOW_US])
    phases[gait.NOW_US], phases[gait.EVENT] = core[shared.NOW_US], 0
    if phases[FINDS_ZERO]:
        _search_for_zero(phases, dt_us)
    heel, toe = phases[LOADED], phases[LOADED + 1]
    swing = times(ONE - heel, ONE - toe)
    one_alone = most(heel, toe) - times(heel, toe)
    phases[STANCE] = 0 if swing > _TRANSITION and one_alone > _TRANSITION else ONE - swing
    if dt_us > gait.GAP_US:
        phases[_CONTACT], phases[_CHANGING_US] = 1 if 2 * swing < ONE else 0, -1
        gait.abandon(phases, gait.STANDING if phases[_CONTACT] else gait.UNLOADED)
    elif 10 * swing > 7 * ONE if phases[_CONTACT] else 2 * swing < ONE:  # apart, or noise would make steps
        phases[_CHANGING_US] = 0 if phases[_CHANGING_US] < 0 else phases[_CHANGING_US] + dt_us
        if phases[_CHANGING_US] >= _SETTLE_US:
            _change_contact(phases)
    else:
        phases[_CHANGING_US] = -1
        _carry_on(phases)


def _membership(value: int) -> int:
    """(tanh(x) + 1) / 2, which is 1 / (1 + exp(-2 x))."""
    if size(value) >= 8 * VALUE_ONE:
        return ONE if value > 0 else 0
    small = size(value) << 3  # 2 x / 64, whose exponential takes three terms, and is then squared six times
    power = ONE - times(small, ONE - times(small >> 1, ONE - small // 3))
    for _ in range(6):
        power = times(power, power)
    return ratio(ONE if value > 0 else power, ONE + power)


def _search_for_zero(phases: ptr32, dt_us: int) -> None:
    """Cells that show walking and give no toe-off have drifted, so their lowest readings become zero."""
    for at in range(3):
        value = phases[_VALUE + at] if at < 2 else phases[_VALUE] + phases[_VALUE + 1]
        if value < phases[_LOWS + at] or not phases[_SEARCHED_US]:
            phases[_LOWS + at] = value
        if value > phases[_HIGHS + at] or not phases[_SEARCHED_US]:
            phases[_HIGHS + at] = value
    phases[_SEARCHED_US] += dt_us if phases[_SEARCHED_US] else 1
    if phases[_SEARCHED_US] <= _SEARCH_US:
        return
    phases[_SEARCHED_US] = 0
    heel, toe = phases[_HIGHS] - phases[_LOWS], phases[_HIGHS + 1] - phases[_LOWS + 1]
    # Rocking on the spot never rests both at once, and swaying loads both at once.
    rest_together = phases[_LOWS + 2] - phases[_LOWS] - phases[_LOWS + 1] < (heel + toe) // 20
    peak_apart = phases[_HIGHS] + phases[_HIGHS + 1] - phases[_HIGHS + 2] > least(heel, toe) * 3 // 5
    if rest_together and peak_apart and least(heel, toe) > 2 * _THRESHOLD:
        for cell in range(2):
            phases[_ZERO + cell] = clamp(phases[_ZERO + cell] + phases[_LOWS + cell] + _THRESHOLD, LARGEST)


def _stance_phase(phases: ptr32) -> int:
    heel, toe = phases[LOADED], phases[LOADED + 1]
    if 2 * least(heel, toe) > ONE:
        return gait.MIDSTANCE
    return gait.INITIAL_CONTACT if heel > toe else gait.TERMINAL_STANCE


def _change_contact(phases: ptr32) -> None:
    ago_us = phases[_CHANGING_US]
    lasted_us = gait.since(phases, _CONTACT_AT_US) - ago_us
    phases[_CONTACT_AT_US], phases[_CHANGING_US] = earlier(phases[gait.NOW_US], ago_us), -1
    phases[_CONTACT] ^= 1
    if not phases[_CONTACT]:
        phases[_SEARCHED_US] = 0
        gait.toe_off(phases, gait.SWING, ago_us)
    elif phases[gait.AIRBORNE] and lasted_us < _SHORTEST_SWING_US:
        gait.abandon(phases, _stance_phase(phases))
    else:
        gait.heel_strike(phases, _stance_phase(phases), ago_us)


def _carry_on(phases: ptr32) -> None:
    if phases[gait.PHASE] == gait.STANDING or phases[gait.PHASE] == gait.UNLOADED:
        return
    lasted_us = gait.since(phases, _CONTACT_AT_US)
    if not phases[_CONTACT]:
        if lasted_us > _LONGEST_SWING_US:
            gait.abandon(phases, gait.UNLOADED)
    elif lasted_us > _LONGEST_STANCE_US or gait.since(phases, gait.PHASE_AT_US) > _LONGEST_PHASE_US:
        gait.close(phases, gait.CAME_TO_STAND, gait.STANDING, lasted_us >> 1)
    elif _stance_phase(phases) != phases[gait.PHASE]:
        gait.enter(phases, _stance_phase(phases), 0)
