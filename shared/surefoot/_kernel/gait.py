"""What every machine of phases keeps: the phase, the last event, and the landmarks of this stride."""

from surefoot._kernel.words import const, earlier, inline, least, most, ptr32
from surefoot._sample import CLOCK_MASK

NOW_US = const(0)  # of its last reading
PHASE, AIRBORNE = 1, 2
SOUND = const(3)  # whether its sensor is there, and fit to lead
SENSOR, EVENT, EVENT_AT_US = range(4, 7)  # what the last reading made known, as its notice tells it
PHASE_AT_US = const(7)
_STRUCK_US = const(8)  # the heel strike that began this stance, or -1
# From here on, the slots are each machine's own. Then come the marks of this stride, and of the last.
MARKS, ENDED, GAIT_SLOTS = 32, 48, 64

# A stride's marks. Each time is -1 until it has happened, and LIFT_US is -1 where there is no stride.
LIFT_US, LAST_STRIKE_US, MIDSWING_US, STRIKE_US = range(4)
SPENT_US, MARK_SLOTS = 4, 15  # for each phase, or -1

# The phases; 0 is unknown. `_results.PHASES` has their names.
STANDING, LOADING_RESPONSE, MIDSTANCE, PRESWING, INITIAL_SWING, TERMINAL_SWING = range(1, 7)
INITIAL_CONTACT, TERMINAL_STANCE, SWING, UNLOADED = range(7, 11)

TOE_OFF, MIDSWING, HEEL_STRIKE, CAME_TO_STAND = range(1, 5)  # the events

GAP_US = const(250_000)  # a longer silence can hide a whole swing
LONG_AGO_US = const(10_000_000)


def prepare(gait: ptr32, sensor: int, phase: int, now_us: int) -> None:
    gait[SENSOR], gait[PHASE], gait[SOUND] = sensor, phase, 1
    gait[NOW_US] = gait[PHASE_AT_US] = earlier(now_us, LONG_AGO_US)
    gait[_STRUCK_US] = gait[MARKS + LIFT_US] = -1


@inline
def since(gait: ptr32, slot: int) -> int:
    return (gait[NOW_US] - gait[slot]) & CLOCK_MASK


@inline
def in_stride(gait: ptr32) -> bool:
    return gait[MARKS + LIFT_US] >= 0


def enter(gait: ptr32, phase: int, ago_us: int) -> None:
    """Changes phase `ago_us` ago, though not before the last change."""
    if in_stride(gait):
        lasted_us = since(gait, PHASE_AT_US)
        ago_us = least(ago_us, lasted_us)
        spent = MARKS + SPENT_US + gait[PHASE]
        gait[spent] = (most(gait[spent], 0) + lasted_us - ago_us) & CLOCK_MASK
    gait[PHASE] = phase
    gait[PHASE_AT_US] = earlier(gait[NOW_US], ago_us)


def toe_off(gait: ptr32, phase: int, ago_us: int) -> None:
    struck_us = gait[_STRUCK_US]
    close(gait, TOE_OFF, phase, ago_us)
    gait[MARKS + LIFT_US], gait[MARKS + LAST_STRIKE_US] = gait[PHASE_AT_US], struck_us
    gait[AIRBORNE] = 1


def midswing(gait: ptr32, at_us: int) -> None:
    gait[MARKS + MIDSWING_US], gait[EVENT], gait[EVENT_AT_US] = at_us, MIDSWING, at_us


def heel_strike(gait: ptr32, phase: int, ago_us: int) -> None:
    enter(gait, phase, ago_us)
    at_us = gait[PHASE_AT_US]
    gait[_STRUCK_US] = gait[MARKS + STRIKE_US] = at_us
    gait[EVENT], gait[EVENT_AT_US], gait[AIRBORNE] = HEEL_STRIKE, at_us, 0


def abandon(gait: ptr32, phase: int) -> None:
    """What began as a stride was none, or a part of it went unseen."""
    gait[MARKS + LIFT_US] = gait[_STRUCK_US] = -1
    gait[AIRBORNE] = 0
    enter(gait, phase, 0)


def close(gait: ptr32, event: int, phase: int, ago_us: int) -> None:
    """Ends the stride under way, if any, with a toe-off or by coming to a stand."""
    enter(gait, phase, ago_us)
    gait[EVENT], gait[EVENT_AT_US], gait[_STRUCK_US] = event, gait[PHASE_AT_US], -1
    for mark in range(MARK_SLOTS):
        gait[ENDED + mark], gait[MARKS + mark] = gait[MARKS + mark], -1
