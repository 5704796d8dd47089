"""What every machine of phases keeps: the phase, the last event, and the landmarks of this stride."""

from surefoot._kernel.words import const, earlier, inline, least, most, ptr32
from surefoot._sample import CLOCK_MASK

NOW_US = const(0)  # of its last reading
PHASE = const(1)
AIRBORNE = const(2)
SOUND = const(3)  # whether its sensor is there, and fit to lead
SENSOR = const(4)  # this and the next two are what the notice of an event tells
EVENT = const(5)  # what the last reading made known
EVENT_AT_US = const(6)
PHASE_AT_US = const(7)
_STRUCK_US = const(8)  # the heel strike that began this stance, or -1
OWN = const(9)  # from here to MARKS, the slots are each machine's own
MARKS = const(32)  # of the stride under way
ENDED = const(48)  # and of the one that the event ended
GAIT_SLOTS = const(64)

# A stride's marks. Each time is -1 until it has happened, and LIFT_US is -1 where there is no stride.
LIFT_US = const(0)
LAST_STRIKE_US = const(1)
MIDSWING_US = const(2)
STRIKE_US = const(3)
SPENT_US = const(4)  # for each phase, or -1
MARK_SLOTS = const(15)

# The phases; 0 is unknown. `_results.PHASES` has their names.
STANDING = const(1)
LOADING_RESPONSE = const(2)
MIDSTANCE = const(3)
PRESWING = const(4)
INITIAL_SWING = const(5)
TERMINAL_SWING = const(6)
INITIAL_CONTACT = const(7)
TERMINAL_STANCE = const(8)
SWING = const(9)
UNLOADED = const(10)

TOE_OFF = const(1)  # the events
MIDSWING = const(2)
HEEL_STRIKE = const(3)
CAME_TO_STAND = const(4)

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
    gait[MARKS + LIFT_US] = gait[PHASE_AT_US]
    gait[MARKS + LAST_STRIKE_US] = struck_us
    gait[AIRBORNE] = 1


def midswing(gait: ptr32, at_us: int) -> None:
    gait[MARKS + MIDSWING_US] = at_us
    gait[EVENT] = MIDSWING
    gait[EVENT_AT_US] = at_us


def heel_strike(gait: ptr32, phase: int, ago_us: int) -> None:
    enter(gait, phase, ago_us)
    at_us = gait[PHASE_AT_US]
    gait[_STRUCK_US] = at_us
    gait[MARKS + STRIKE_US] = at_us
    gait[EVENT] = HEEL_STRIKE
    gait[EVENT_AT_US] = at_us
    gait[AIRBORNE] = 0


def abandon(gait: ptr32, phase: int) -> None:
    """What began as a stride was none, or a part of it went unseen."""
    gait[MARKS + LIFT_US] = -1
    gait[_STRUCK_US] = -1
    gait[AIRBORNE] = 0
    enter(gait, phase, 0)


def close(gait: ptr32, event: int, phase: int, ago_us: int) -> None:
    """Ends the stride under way, if any, with a toe-off or by coming to a stand."""
    enter(gait, phase, ago_us)
    gait[EVENT] = event
    gait[EVENT_AT_US] = gait[PHASE_AT_US]
    gait[_STRUCK_US] = -1
    for mark in range(MARK_SLOTS):
        gait[ENDED + mark] = gait[MARKS + mark]
        gait[MARKS + mark] = -1
