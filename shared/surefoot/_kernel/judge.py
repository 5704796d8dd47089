"""The one judge of strides. The IMU leads while it is sound, then heel and toe cells, then strain."""

from surefoot._kernel import core as shared
from surefoot._kernel import gait
from surefoot._kernel.words import between, const, earlier, least, most, ptr32, size, viper

STRUCK_US = const(0)  # when this cycle began, or -1
_PASSED_US = const(0)  # plus TOE_OFF or MIDSWING: when that came in this cycle, or -1
_LEFT_US = const(2)  # likewise: how much of the last cycle was left after it, or -1
_USUAL_US, _EXPECTED_US = 5, 6  # a cycle's length, and this one's; 0 if unknown
_REACHED = const(7)  # the share of this cycle that was reached before the last correction
ENDED_US = const(8)  # strides up to here have been handed on
JUDGE_SLOTS = const(9)

SILENT_US = const(250_000)
WHOLE_CYCLE = const(8000)
_OVERLAP_US = const(350_000)  # two sensors may place one toe-off this far apart
_NOTICED_US = const(800_000)  # by then even a gentle first swing has been announced
_LONGEST_CYCLE_US = const(4_000_000)


@viper
def leads(phases: ptr32, last: ptr32, judge: ptr32, core: ptr32) -> int:
    """Whether this machine may lead. If so, its word becomes the core's. `last` is the least preferred."""
    now_us = core[shared.NOW_US]
    if not phases[gait.SOUND] or between(phases[gait.NOW_US], now_us) > SILENT_US:
        return 0
    if phases[gait.PHASE] == gait.STANDING and int(_is_left_behind(phases, last, judge, core)):
        return 0
    if phases[gait.SENSOR] != core[shared.LEADER]:
        core[shared.LEADER], judge[STRUCK_US] = phases[gait.SENSOR], -1
    core[shared.PHASE], core[shared.AIRBORNE] = phases[gait.PHASE], phases[gait.AIRBORNE]
    # An event that is not of this instant has been missed, and is dropped.
    core[shared.EVENT] = phases[gait.EVENT] if phases[gait.NOW_US] == now_us else 0
    return 1


@viper
def _is_left_behind(phases: ptr32, last: ptr32, judge: ptr32, core: ptr32) -> int:
    """Whether the last sensor feels strides that this one misses, as an IMU that is not worn does."""
    now_us = core[shared.NOW_US]
    is_walking = 1 if gait.in_stride(last) and between(last[gait.NOW_US], now_us) <= SILENT_US else 0
    if last[gait.SENSOR] == phases[gait.SENSOR] or not is_walking:
        return 0
    if last[gait.SENSOR] == core[shared.LEADER]:
        return 1
    ago_us = between(last[gait.MARKS + gait.LIFT_US], now_us)
    return 1 if ago_us > _NOTICED_US and ago_us < between(judge[ENDED_US], now_us) + _OVERLAP_US else 0


def take_event(judge: ptr32, leader: ptr32, core: ptr32) -> None:
    """Tells of the leader's event, and first of the stride that it has ended, if any."""
    event, at_us = leader[gait.EVENT], leader[gait.EVENT_AT_US]
    if event == gait.HEEL_STRIKE:
        _start_cycle(judge, leader, at_us)
    elif event == gait.CAME_TO_STAND:
        judge[STRUCK_US] = -1
    else:
        _pass_landmark(judge, event, at_us, core[shared.NOW_US])
    if (event == gait.TOE_OFF or event == gait.CAME_TO_STAND) and leader[gait.ENDED + gait.LIFT_US] >= 0:
        overlap_us = between(leader[gait.ENDED + gait.LIFT_US], judge[ENDED_US])
        if not _OVERLAP_US < overlap_us < gait.LONG_AGO_US:  # or the last leader has spoken for this stride
            judge[ENDED_US] = at_us
            shared.tell(core, shared.ON_STRIDE, leader, gait.ENDED, gait.MARK_SLOTS)
    shared.tell(core, shared.ON_EVENT, leader, gait.SENSOR, 3)
    leader[gait.EVENT] = 0


def _start_cycle(judge: ptr32, leader: ptr32, struck_us: int) -> None:
    cycle_us = 0
    if judge[STRUCK_US] >= 0:
        cycle_us = least(between(judge[STRUCK_US], struck_us), gait.LONG_AGO_US)
        # Steady cycles are averaged, and a change of pace is followed at once.
        if 8 * size(cycle_us - judge[_USUAL_US]) < cycle_us:
            cycle_us = (cycle_us + judge[_USUAL_US]) >> 1
    elif gait.in_stride(leader):  # a guess, until a whole cycle has been timed
        cycle_us = least(between(leader[gait.MARKS + gait.LIFT_US], struck_us), gait.LONG_AGO_US) * 13 // 5
    judge[STRUCK_US], judge[_REACHED] = struck_us, 0
    judge[_USUAL_US] = judge[_EXPECTED_US] = cycle_us
    for event in range(gait.TOE_OFF, gait.MIDSWING + 1):
        left_us = least(between(judge[_PASSED_US + event], struck_us), gait.LONG_AGO_US)
        judge[_LEFT_US + event] = left_us if judge[_PASSED_US + event] >= 0 else -1
        judge[_PASSED_US + event] = -1


def _pass_landmark(judge: ptr32, event: int, at_us: int, now_us: int) -> None:
    """A toe-off or a midswing that comes early or late says as much of the heel strike after it."""
    judge[_PASSED_US + event] = at_us
    if judge[STRUCK_US] >= 0 and judge[_EXPECTED_US] and judge[_LEFT_US + event] >= 0:
        cycle_us = between(judge[STRUCK_US], at_us) + judge[_LEFT_US + event]
        if cycle_us < _LONGEST_CYCLE_US:
            judge[_REACHED] = most(judge[_REACHED], share_of_cycle(judge, now_us))
            judge[_EXPECTED_US] = (3 * cycle_us + 2 * judge[_EXPECTED_US]) // 5


def share_of_cycle(judge: ptr32, now_us: int) -> int:
    """From 0 to WHOLE_CYCLE, or -1 if unknown. It may wait, but it never runs backward."""
    since_us, expected_us = between(judge[STRUCK_US], now_us), judge[_EXPECTED_US]
    if judge[STRUCK_US] < 0 or since_us >= expected_us + (expected_us >> 1):
        return -1
    if since_us >= expected_us:  # the heel strike is late
        return WHOLE_CYCLE
    return most((since_us >> 8) * WHOLE_CYCLE // ((expected_us >> 8) + 1), judge[_REACHED])


def forget_old_cycle(judge: ptr32, now_us: int) -> None:
    if between(judge[ENDED_US], now_us) > gait.LONG_AGO_US:
        judge[ENDED_US] = earlier(now_us, gait.LONG_AGO_US)
    if between(judge[STRUCK_US], now_us) > _LONGEST_CYCLE_US and share_of_cycle(judge, now_us) < 0:
        judge[STRUCK_US] = -1
