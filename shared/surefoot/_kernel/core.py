"""The slots that every part shares: the reading, where the gait is, and notices for the stride's half."""

from surefoot._kernel.words import const, ptr32, viper

# The reading, which the caller of `step` fills in. Values are at most fixed.LARGEST in size.
DT_US = const(0)  # since the last reading, from 0 to MAX_DT_US
HAS = const(1)  # a bit for each value below that is new
FAULTS = const(2)  # as in a Sample
CLIPPED = const(3)
AXES = const(4)  # six, in the sensor's axes: acceleration and rate, in 1/256 of the history's counts
STRAIN_VALUE = const(10)  # the five that follow are in the units that their parts ask for
HEEL = const(11)
TOE = const(12)
FIRST_LOAD = const(13)  # the knee's force, or its front cell
SECOND_LOAD = const(14)  # its moment, or its back cell
KNEE_CDEG = const(15)
READING_SLOTS = const(16)

HAS_IMU = const(1)
HAS_STRAIN = const(1 << STRAIN_VALUE)
HAS_HEEL = const(1 << HEEL)
HAS_TOE = const(1 << TOE)
HAS_FIRST_LOAD = const(1 << FIRST_LOAD)
HAS_SECOND_LOAD = const(1 << SECOND_LOAD)
HAS_KNEE = const(1 << KNEE_CDEG)

# What the parts tell each other.
NOW_US = const(16)  # wraps at CLOCK_MASK
PASSED_US = const(17)  # since the joints were last driven
UNSOUND = const(18)  # the sensors that the check of health rules out
LEADER, PHASE, AIRBORNE, EVENT = range(19, 23)  # the sensor that says where the gait is, or 0; and its word
TRAVELLING = const(23)  # whether the IMU sees the ankle go forward, as a planted one cannot
SWUNG_US, BACKED_US = 24, 25  # count down, from when it last went briskly, and backward
RESTED = const(26)  # whether it seemed to rest at the end of the last midstance

# What the stride's half sets, a word at a time.
PARTS = const(27)  # a bit for each part that there is
WAKE_IN_US = const(28)  # counts down to a notice
WALKING = const(29)  # strides have borne the axes out, and had ground under them
DESCENDING = const(30)

HAS_ANKLE_PART = const(1)
HAS_KNEE_PART = const(2)
HAS_LOAD_CELLS = const(4)
HAS_PAPER_PHASES = const(8)
TELLS_READINGS = const(16)  # for a published method that works in floats

# The notices are a ring. Each is its kind, its time, a count, and that many values.
WRITTEN, READ, NOTICES = range(31, 34)
RING_MASK = const(255)
CORE_SLOTS = const(NOTICES + RING_MASK + 1)

ON_EVENT = const(0)
ON_STRIDE = const(1)
ON_HEALTH = const(2)
ON_BLOCKS = const(3)
ON_LANDING = const(4)
ON_READING = const(5)
ON_WAKE = const(6)


@viper
def tell(core: ptr32, kind: int, source: ptr32, first: int, count: int) -> None:
    """Posts a notice with `count` slots of `source`. It is dropped if the stride's half is far behind."""
    at = core[WRITTEN]
    if ((core[READ] - at - 1) & RING_MASK) < count + (RING_MASK >> 1 if kind == ON_READING else 3):
        return
    core[NOTICES + at] = kind
    core[NOTICES + ((at + 1) & RING_MASK)] = core[NOW_US]
    core[NOTICES + ((at + 2) & RING_MASK)] = count
    for index in range(count):
        core[NOTICES + ((at + 3 + index) & RING_MASK)] = source[first + index]
    core[WRITTEN] = (at + 3 + count) & RING_MASK
