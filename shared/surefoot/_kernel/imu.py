"""Applying the calibration to an IMU's reading, and averaging readings into blocks for the alignment."""

from surefoot._kernel.core import AXES, ON_BLOCKS, tell
from surefoot._kernel.history import LIMIT, MAX_INTERVAL_US
from surefoot._kernel.words import const, least, ptr16, ptr32, viper

# The first six slots are the reading in body axes and the history's counts. The gyro's offset is still in
# them, so that the history stays true when the offset is learnt better.
ACC_X = const(0)
ACC_Y = const(1)
ACC_Z = const(2)
RATE_X = const(3)
RATE_Y = const(4)
RATE_Z = const(5)
OFFSET = const(6)  # three: the gyro's, in body axes and 1/256 counts
TURNED = const(9)  # whether the rotation is any but none
CHANGES = const(10)  # set last by the calibration, after it has filled in NEXT
_BLOCK_SO_FAR_US = const(11)
_READINGS = const(12)
BLOCKS_TO_NOTICE = const(13)  # counts down
NEWEST_BLOCK = const(14)  # the next three are what the notice tells
SOUND_BLOCKS = const(15)  # in a row; -1 leaves out the one being filled
USUAL_BLOCK_US = const(16)
_SUMS = const(17)  # six
_ROTATION = const(23)  # nine, with 14 bits of fraction; its rows are the body's axes
NEXT_ROTATION = const(32)
NEXT_OFFSET = const(41)
IMU_SLOTS = const(44)

NEW_OFFSET = const(1)  # the kinds of change; with this alone, nothing else starts afresh
NEW_START = const(2)
ROTATION_ONE = const(1 << 14)
BLOCK_US = const(80_000)  # long enough to average out a heel's ringing
MOST_BLOCKS = const(32)
BLOCK_MASK = const(63)  # of a ring with as many again to spare, so that it can be read in peace
FEWEST_BLOCKS = const(4)  # which is before the tracker can have come to trust a sensor that is upside down
_MOST_READINGS = const(8192)  # in a block, should the clock stand still

ACC_OFF_SCALE = const(1)
RATE_OFF_SCALE = const(2)


def adopt(imu: ptr32) -> None:
    """Takes up the calibration that waits."""
    imu[TURNED] = 0
    for at in range(9):
        imu[_ROTATION + at] = imu[NEXT_ROTATION + at]
        if imu[_ROTATION + at] != (0 if at & 3 else ROTATION_ONE):
            imu[TURNED] = 1
    for at in range(3):
        imu[OFFSET + at] = imu[NEXT_OFFSET + at]
    imu[CHANGES] = 0


@viper
def calibrate(imu: ptr32, core: ptr32) -> int:
    """Turns the reading into body axes. Returns which of its two sensors is beyond what counts can hold."""
    off_scale = 0
    for axis in range(6):
        count = (core[AXES + axis] + 128) >> 8
        if count > LIMIT or count < 0 - LIMIT:
            off_scale |= ACC_OFF_SCALE if axis < 3 else RATE_OFF_SCALE
            count = LIMIT if count > 0 else 0 - LIMIT
        imu[axis] = count
    if imu[TURNED]:
        _rotate(imu, ACC_X)
        _rotate(imu, RATE_X)
    return off_scale


@viper
def _rotate(imu: ptr32, at: int) -> None:
    x = imu[at]
    y = imu[at + 1]
    z = imu[at + 2]
    for row in range(_ROTATION, _ROTATION + 9, 3):
        count = (imu[row] * x + imu[row + 1] * y + imu[row + 2] * z + 8192) >> 14  # a row is one long
        imu[at] = LIMIT if count > LIMIT else count if count > 0 - LIMIT else 0 - LIMIT
        at += 1


@viper
def add_to_block(imu: ptr32, blocks: ptr16, core: ptr32, dt_us: int, stuck: int) -> None:
    for axis in range(6):
        imu[_SUMS + axis] += imu[axis]
    imu[_READINGS] += 1
    imu[_BLOCK_SO_FAR_US] += dt_us
    if imu[_BLOCK_SO_FAR_US] <= BLOCK_US - (dt_us >> 1) and imu[_READINGS] < _MOST_READINGS:
        return
    imu[NEWEST_BLOCK] = (imu[NEWEST_BLOCK] + 1) & BLOCK_MASK
    at = imu[NEWEST_BLOCK]
    for axis in range(6):
        blocks[axis * (BLOCK_MASK + 1) + at] = imu[_SUMS + axis] // imu[_READINGS]
        imu[_SUMS + axis] = 0
    count = 0 if stuck or dt_us > MAX_INTERVAL_US else least(imu[SOUND_BLOCKS] + 1, MOST_BLOCKS)
    imu[SOUND_BLOCKS] = count
    if count:
        imu[USUAL_BLOCK_US] += (imu[_BLOCK_SO_FAR_US] - imu[USUAL_BLOCK_US]) // count
        if imu[BLOCKS_TO_NOTICE] > 1:
            imu[BLOCKS_TO_NOTICE] -= 1
        elif count >= FEWEST_BLOCKS:
            imu[BLOCKS_TO_NOTICE] = MOST_BLOCKS  # unless the alignment asks for fewer
            tell(core, ON_BLOCKS, imu, NEWEST_BLOCK, 3)
    imu[_BLOCK_SO_FAR_US] = 0
    imu[_READINGS] = 0
