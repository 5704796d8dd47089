"""A strain gauge, whatever its gain, offset and sign: its health, its zero, and its toe-offs.

It knows no phases. It is airborne in the first part of a swing, before any heel can have landed.
Values are in the detector's units, of which a usual push-off has LOAD.
"""

from surefoot._kernel import core as shared
from surefoot._kernel import detector as cycles
from surefoot._kernel import gait
from surefoot._kernel.fixed import LARGEST
from surefoot._kernel.history import GAP, NEXT_FLAW, WORST_FLAW, ZERO_MOVED, spoil
from surefoot._kernel.words import between, clamp, const, least, most, ptr32, size

LOAD = const(65_536)
PAPER_BITS = const(6)  # more, in the readings of the published method, whose fit magnifies any rounding
_LOWEST_PEAK = const(55 * LOAD // 100)
_ZERO_SLACK = const(12 * LOAD // 100)
_SWING_HIGHEST = const(18 * LOAD // 100)
_ZERO_REACH = const(2 * LOAD)
_FULL_SCALE = const(8 * LOAD - 16)

# A gauge's slots. The first two are the row for the history: a count, and its sixteenths.
_COUNT, _REST = 0, 1
ORIGIN = const(2)  # what is taken off each value
ZERO = const(3)  # the level of a swing
ADAPTIVE = const(4)  # the paper's levels are fixed
UNDERSHOOT = const(5)  # how far the lowest reading lies below the swing's level
LONGEST_US = const(6)  # of a stride
SWING_US = const(7)  # for how long after a toe-off the foot is surely in the air
FROZEN = const(8)
_LAST, STEP, FINEST_STEP = range(9, 12)  # for its health: the last value, its step, and the least step so far
_REPEATS, _REPEATED_US, _FLOOR = range(12, 15)
_WATCHED_US = const(15)  # since when a toe-off has been awaited
_LOW, _HIGH, _EARLIER_LOW, _EARLIER_HIGH = range(16, 20)  # the range since then, and in the wait before
_OFF_SCALE = const(20)  # readings in a row
_LEFT_ORIGIN = const(21)  # where the zero was before it last jumped off the scale
_ZEROS = const(22)  # two: those of the last swings
SEEN_ZERO, HAS_ZERO = 24, 25  # the stride's half puts each swing's level in the first, then sets the second
NOUGHT = const(26)  # the value of a reading of 0
GAUGE_SLOTS = const(27)

_LOOK_BACK_US = const(300_000)  # the longest that a toe-off takes to be confirmed
_OFF_SCALE_READINGS = const(8)  # more than a spike
_FROZEN_US = const(60_000)
_FROZEN_AT_REST_US = const(2_000_000)


def is_live(gauge: ptr32, phases: ptr32, core: ptr32) -> int:
    """0 for a frozen reading. An unloaded gauge may well be steady, and a force plate reads 0."""
    gauge[_REST] = 0
    if not gauge[ADAPTIVE]:
        gauge[_REST] = core[shared.STRAIN_VALUE] & (1 << PAPER_BITS) - 1
        core[shared.STRAIN_VALUE] >>= PAPER_BITS
    step, frozen = core[shared.STRAIN_VALUE] - gauge[_LAST], 0
    if step:
        gauge[_LAST] = core[shared.STRAIN_VALUE]
        if gauge[STEP]:  # the first value has no step
            gauge[FINEST_STEP] = least(gauge[FINEST_STEP], size(step))
        gauge[STEP] = size(step)
        gauge[_REPEATS] = gauge[_REPEATED_US] = 0
    else:
        frozen = gauge[FROZEN] | _has_frozen(gauge, between(phases[gait.NOW_US], core[shared.NOW_US]))
    if frozen != gauge[FROZEN]:
        gauge[FROZEN] = frozen
        shared.tell(core, shared.ON_HEALTH, gauge, FROZEN, 1)
    return 1 - frozen


def _has_frozen(gauge: ptr32, dt_us: int) -> int:
    if gauge[_REPEATED_US] <= _FROZEN_AT_REST_US:
        gauge[_REPEATED_US] += dt_us
    if gauge[_REPEATS] < 3:
        gauge[_REPEATS] += 1
    value = gauge[_LAST]
    if gauge[_REPEATS] < 3 or gauge[_REPEATED_US] <= _FROZEN_US or value == gauge[NOUGHT]:
        return 0
    # A coarse converter comes to rest by its smallest steps. A frozen one stops dead.
    if gauge[FINEST_STEP] < LARGEST and gauge[STEP] <= gauge[FINEST_STEP] << 2:
        return 0
    if gauge[_REPEATED_US] <= _FROZEN_AT_REST_US:
        # A plateau that comes back at the very same value is a floor, and one at the top is clipping.
        zero = least(gauge[_LOW], gauge[_EARLIER_LOW]) + gauge[UNDERSHOOT]
        load = value - gauge[ORIGIN]
        if value == gauge[_FLOOR] or load <= most(zero, gauge[ZERO]) + _SWING_HIGHEST:
            return 0
        if load >= gauge[_HIGH] and load >= gauge[_EARLIER_HIGH]:
            return 0
    gauge[_FLOOR] = value
    return 1


def measure(gauge: ptr32, detector: ptr32, ring: ptr32, core: ptr32) -> int:
    """Fills in the row for the history, and returns the load."""
    if gauge[HAS_ZERO]:
        _take_zero(gauge, detector, ring, core[shared.NOW_US])
    load = core[shared.STRAIN_VALUE] - gauge[ORIGIN]
    if size(load) < _FULL_SCALE:
        gauge[_OFF_SCALE] = 0
    elif gauge[_OFF_SCALE] < _OFF_SCALE_READINGS - 1 or not gauge[ADAPTIVE]:
        gauge[_OFF_SCALE] += gauge[ADAPTIVE]
        load = clamp(load, _FULL_SCALE)
    else:
        zero = gauge[_LEFT_ORIGIN] - gauge[ORIGIN]  # a bridge that comes off its rail is as it was
        if size(load - zero) >= _FULL_SCALE:
            zero = load
        gauge[_LEFT_ORIGIN] = gauge[ORIGIN]
        _start_again(gauge, detector, ring, core[shared.NOW_US], zero)
        load -= zero
    gauge[_COUNT] = (load + 8) >> 4
    gauge[_REST] += (load - (gauge[_COUNT] << 4)) << PAPER_BITS
    return load


def follow_strain(phases: ptr32, gauge: ptr32, detector: ptr32, ring: ptr32, now_us: int, load: int) -> None:
    phases[gait.NOW_US], phases[gait.EVENT] = now_us, 0
    if load < gauge[_LOW]:
        gauge[_LOW] = load
    if load > gauge[_HIGH]:
        gauge[_HIGH] = load
    if cycles.detect(detector, now_us, load):
        if gait.in_stride(phases):
            phases[gait.MARKS + gait.STRIKE_US] = detector[cycles.ROSE_US]
            lasted_us = gait.since(phases, gait.MARKS + gait.LIFT_US)
            gauge[SWING_US] = least(lasted_us, 1_400_000) * 3 // 10
        ago_us = between(detector[cycles.FELL_US], now_us)
        gait.toe_off(phases, 0, least(ago_us, _LOOK_BACK_US))
        _watch_from(gauge, ring, phases[gait.PHASE_AT_US], load)
    waited_us = between(gauge[_WATCHED_US], now_us)
    if waited_us > gauge[LONGEST_US]:
        _give_up(phases, gauge, detector, ring, load)
    in_swing = waited_us < gauge[SWING_US] and gait.in_stride(phases) and not ring[WORST_FLAW]
    phases[gait.AIRBORNE] = 1 if in_swing and -_ZERO_SLACK < load - gauge[ZERO] < _SWING_HIGHEST else 0


def _watch_from(gauge: ptr32, ring: ptr32, time_us: int, load: int) -> None:
    gauge[_WATCHED_US], gauge[_EARLIER_LOW], gauge[_EARLIER_HIGH] = time_us, gauge[_LOW], gauge[_HIGH]
    gauge[_LOW] = gauge[_HIGH] = load
    ring[WORST_FLAW] = ring[NEXT_FLAW]


def _give_up(phases: ptr32, gauge: ptr32, detector: ptr32, ring: ptr32, load: int) -> None:
    """No toe-off for a whole stride's time. If there was a stride's range, the zero must have jumped."""
    if gait.in_stride(phases):
        gait.close(phases, gait.CAME_TO_STAND, 0, 0)
    zero = gauge[_LOW] + gauge[UNDERSHOOT]
    has_range = ring[WORST_FLAW] < GAP and gauge[_HIGH] - zero > _LOWEST_PEAK
    if gauge[ADAPTIVE] and has_range and size(zero - gauge[ZERO]) > _ZERO_SLACK:
        _start_again(gauge, detector, ring, phases[gait.NOW_US], zero)
    else:
        _watch_from(gauge, ring, phases[gait.NOW_US], load)


def _take_zero(gauge: ptr32, detector: ptr32, ring: ptr32, now_us: int) -> None:
    """Follows the level of each swing. One spoilt swing must not move the thresholds, hence a median."""
    gauge[HAS_ZERO] = 0
    older, newer, zero = gauge[_ZEROS], gauge[_ZEROS + 1], gauge[SEEN_ZERO]
    gauge[_ZEROS], gauge[_ZEROS + 1] = newer, zero
    zero = most(least(zero, most(older, newer)), least(older, newer))
    if size(zero) < _ZERO_REACH:
        gauge[ZERO] = zero
        detector[cycles.RELEASE] += zero - detector[cycles.ZERO]
        detector[cycles.ZERO] = zero
    else:
        _start_again(gauge, detector, ring, now_us, zero)


def _start_again(gauge: ptr32, detector: ptr32, ring: ptr32, now_us: int, zero: int) -> None:
    gauge[ORIGIN] = clamp(gauge[ORIGIN] + zero, LARGEST)
    gauge[ZERO] = gauge[_OFF_SCALE] = gauge[_ZEROS] = gauge[_ZEROS + 1] = 0
    gauge[_LOW] = gauge[_HIGH] = 0
    cycles.restart(detector, 0)
    spoil(ring, ZERO_MOVED)
    _watch_from(gauge, ring, now_us, 0)
