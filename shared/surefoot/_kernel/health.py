"""Whether an IMU is frozen, has a stuck axis, or clips. Each begins with a value that comes three times."""

from surefoot._kernel.core import AXES, ON_HEALTH, tell
from surefoot._kernel.history import PER_DPS, PER_MPS2
from surefoot._kernel.words import const, inline, least, most, ptr32, size, viper

_LAST = const(0)  # six: the reading before this one
_SAME = const(6)  # a bit for each axis that did not change then
_WATCHING = const(7)  # whether anything repeats
FROZEN, STUCK_AXIS, CLIPPED_AXIS = range(8, 11)  # what the notice tells. Axes count from 1, or are 0 for none
BLAME = const(11)  # the flaw that the stride's half finds in all readings, plus the two bits below
_REPEATED_US, _FROZEN_AFTER_US = 12, 13  # by all the axes at once
_RUNNING = const(14)  # a bit for each axis that is in a run of one value
FLAW = const(15)  # of the last reading
_BEFORE = const(16)  # six: the reading before the last, while watching
_RUNS = const(22)
# Each axis has these for its run, after the six values of the reading that it began with.
_LASTED_US, _MOVED_US, _READINGS, _NOISY, _STAGE, _RUN_SLOTS = range(6, 12)
HEALTH_SLOTS = _RUNS + 6 * _RUN_SLOTS
_FLAT, _STUCK = 1, 2  # the stages after the first

FLAW_MASK = const(7)
ASKEW = const(8)  # the axes are in doubt
LEARNING = const(16)  # the gyro's offset is, and the tracker has to go on learning it

FROZEN_US = const(60_000)  # some loggers repeat a row or two, which does no harm
_FROZEN_AT_REST_US = const(500_000)
_STUCK_US = const(200_000)  # while the other axes move
_STUCK_AT_REST = const(100)  # readings
_FLAT_TOP_US = const(35_000)  # a swing's own top is never flat for this long
_LONGEST_US = const(10_000_000)  # times are counted no further
_ALL = const(0b111111)
_SIDEWAYS = const(0b011100)  # the axes that a recording of three channels lacks
_TURNING = const(15 * 256)  # deg/s, like the second of each pair below; the first is in m/s2
_ACC_MOVEMENT, _RATE_MOVEMENT = 2 * 256, 40 * 256
_ACC_NARROWEST, _RATE_NARROWEST = 19 * 256, 240 * 256  # just under the narrowest range of any IMU


@inline
def _by_sensor(axis: int, acc: int, rate: int) -> int:
    return acc * PER_MPS2 if axis < 3 else rate * PER_DPS


@viper
def repeats(health: ptr32, core: ptr32) -> int:
    """-1 if there is nothing to look into. Otherwise call `look_into` with this."""
    same = 0
    for axis in range(6):
        if core[AXES + axis] == health[axis]:
            same |= 1 << axis
    if (same & _SIDEWAYS) == _SIDEWAYS and same != _ALL and not (health[2] | health[3] | health[4]):
        same ^= _SIDEWAYS
    if same & health[_SAME] or same == _ALL or health[_WATCHING]:
        return same
    health[_SAME] = same
    for axis in range(6):
        health[axis] = core[AXES + axis]
    return -1


def look_into(health: ptr32, core: ptr32, dt_us: int, same: int) -> None:
    """Keeps the three faults up to date."""
    frozen, stuck, clipped = health[FROZEN], health[STUCK_AXIS], health[CLIPPED_AXIS]
    if same == _ALL:
        _repeat_all(health, dt_us)
    else:
        _follow_axes(health, core, dt_us, same & health[_SAME])
        health[_SAME] = same
        for axis in range(6):
            health[_BEFORE + axis], health[axis] = health[axis], core[AXES + axis]
    if frozen != health[FROZEN] or stuck != health[STUCK_AXIS] or clipped != health[CLIPPED_AXIS]:
        tell(core, ON_HEALTH, health, FROZEN, 3)


@inline
def is_frozen(health: ptr32) -> bool:
    """Whether the reading is a mere repeat, to be taken for a gap."""
    return health[_REPEATED_US] > health[_FROZEN_AFTER_US]


def _repeat_all(health: ptr32, dt_us: int) -> None:
    if not health[_REPEATED_US]:
        health[_WATCHING] = 1
        fastest = unchanged = 0
        for axis in range(6):
            unchanged += health[_SAME] >> axis & 1
            fastest = most(fastest, size(health[axis])) if axis >= 3 else 0
        # A coarse sensor at rest repeats itself too. But it changes an axis at a time, or reads no rate.
        lively = unchanged <= (3 if health[2] else 0) or fastest > _RATE_MOVEMENT * PER_DPS
        health[_FROZEN_AFTER_US] = _LONGEST_US
        if lively and (fastest > 0 or (health[0] | health[1] | health[2]) == 0):
            health[_FROZEN_AFTER_US] = FROZEN_US if fastest > _TURNING * PER_DPS else _FROZEN_AT_REST_US
    health[_REPEATED_US] = least(health[_REPEATED_US] + dt_us, _LONGEST_US)
    if is_frozen(health):
        health[FROZEN] = 1


def _follow_axes(health: ptr32, core: ptr32, dt_us: int, thrice: int) -> None:
    # A freeze that began in a quiet moment shows when it ends, by a jump.
    unnoticed = health[_REPEATED_US] > FROZEN_US and not health[FROZEN]
    turning = (health[3] | health[4] | health[5]) != 0
    health[FROZEN] = 1 if unnoticed and turning and _has_moved(health, core, _LAST) else 0
    dt_us += least(health[_REPEATED_US], FROZEN_US)
    health[_REPEATED_US] = health[STUCK_AXIS] = health[CLIPPED_AXIS] = 0
    for axis in range(6):
        if thrice >> axis & 1:
            stage = _extend_run(health, core, dt_us, axis)
            if stage == _STUCK:
                health[STUCK_AXIS] = axis + 1
            elif stage and size(health[axis]) > _by_sensor(axis, _ACC_NARROWEST, _RATE_NARROWEST):
                health[CLIPPED_AXIS] = axis + 1
    health[_RUNNING], health[_WATCHING] = thrice, thrice | health[FROZEN]


def _extend_run(health: ptr32, core: ptr32, dt_us: int, axis: int) -> int:
    run = _RUNS + axis * _RUN_SLOTS
    if not health[_RUNNING] >> axis & 1:
        for at in range(_RUN_SLOTS):
            health[run + at] = core[AXES + at] if at < 6 else 0
        health[run + _LASTED_US] = dt_us
    elif health[run + _STAGE] == _STUCK:
        return _STUCK
    elif _is_noisy(health, core, axis):
        health[run + _NOISY] += 1
    health[run + _READINGS] += 1
    if not health[run + _STAGE]:
        health[run + _LASTED_US] += dt_us
        if health[run + _READINGS] > 1 and health[run + _LASTED_US] > _FLAT_TOP_US:
            health[run + _STAGE] = _FLAT
    elif _has_moved(health, core, run):
        health[run + _MOVED_US] += dt_us
        if health[run + _MOVED_US] > _STUCK_US:
            health[run + _STAGE] = _STUCK
    if health[run + _READINGS] == _STUCK_AT_REST:
        if 5 * health[run + _NOISY] > 2 * _STUCK_AT_REST:
            health[run + _STAGE] = _STUCK
        health[run + _READINGS] = health[run + _NOISY] = 0
    return health[run + _STAGE]


def _is_noisy(health: ptr32, core: ptr32, axis: int) -> bool:
    """A sensor's axes share one noise and one step. If one takes three values in a row, all should change."""
    first = 0 if axis < 3 else 3
    for at in range(first, first + 3):
        if health[at] != core[AXES + at] != health[_BEFORE + at] != health[at]:
            return True
    return False


def _has_moved(health: ptr32, core: ptr32, start: int) -> bool:
    for axis in range(6):
        if size(core[AXES + axis] - health[start + axis]) > _by_sensor(axis, _ACC_MOVEMENT, _RATE_MOVEMENT):
            return True
    return False
