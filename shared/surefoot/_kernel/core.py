"""The slots that every part shares: the reading, where the gait is, and notices for the stride's half."""

from surefoot._kernel.words import const, ptr32, viper

# The reading, which the caller of `step` fills in. Values are at most fixed.LARGEST in size.
DT_US = const(0)  # since the last reading, from 0 to MAX_DT_US
HAS = const(1)  # a bit for each value below that is new
FAULTS, CLIPPED = 2, 3  # as in a Sample
AXES = const(4)  # six, in the sensor's axes: acceleration and rate, in 1/256 of the history's counts
# These are in the units that their parts ask for. The loads are a knee's force and moment, or its two cells.
STRAIN_VALUE, HEEL, TOE, FIRST_LOAD, SECOND_LOAD, KNEE_CDEG, READING_SLOTS = range(10, 17)

HAS_IMU = const(1)  # each of the others has the bit of its slot
HAS_STRAIN, HAS_HEEL, HAS_TOE, HAS_KNEE = 1 << STRAIN_VALUE, 1 << HEEL, 1 << TOE, 1 << KNEE_CDEG

# What the parts tell each other.
NOW_US = const(16)  # wraps at CLOCK_MASK
PASSED_US = const(17)  # since the joints were last driven
UNSOUND = const(18)  # the sensors that the check of health rules out
LEADER, PHASE, AIRBORNE, EVENT = range(19, 23)  # the sensor that says where the gait is, or 0; and its word
TRAVELLING = const(23)  # whether the IMU sees the ankle go forward, as a planted one cannot
SWUNG_US, BACKED_US = 24, 25  # count down, from when it last went briskly, and backward
RESTED, LAST_RATE = 26, 27  # whether it seemed to rest at the end of the last midstance; and the gyro's z

# What the stride's half sets, a word at a time.
PARTS = const(28)  # a bit for each part that there is
WAKE_IN_US = const(29)  # counts down to a notice
WALKING = const(30)  # strides have borne the axes out, and had ground under them
DESCENDING = const(31)

HAS_ANKLE_PART, HAS_KNEE_PART, HAS_LOAD_CELLS, HAS_PAPER_PHASES = 1, 2, 4, 8
TELLS_READINGS = const(16)  # for a published method that works in floats

# The notices are a ring. Each is its kind, its time, a count, and that many values.
WRITTEN, READ, NOTICES = range(32, 35)
RING_MASK = const(255)
CORE_SLOTS = NOTICES + RING_MASK + 1

ON_EVENT, ON_STRIDE, ON_HEALTH, ON_BLOCKS, ON_LANDING, ON_READING, ON_WAKE = range(7)


@viper
def tell(core: ptr32, kind: int, source: ptr32, first: int, count: int) -> None:
    """Posts a notice with `count` slots of `source`. It is dropped if the stride's half is far behind."""
    at = core[WRITTEN]
    if ((core[READ] - at - 1) & RING_MASK) < count + (RING_MASK >> 1 if kind == ON_READING else 3):
        return
    core[NOTICES + at], core[NOTICES + ((at + 1) & RING_MASK)] = kind, core[NOW_US]
    core[NOTICES + ((at + 2) & RING_MASK)] = count
    for index in range(count):
        core[NOTICES + ((at + 3 + index) & RING_MASK)] = source[first + index]
    core[WRITTEN] = (at + 3 + count) & RING_MASK
