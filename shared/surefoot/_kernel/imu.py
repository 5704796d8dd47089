"""Applying the calibration to an IMU's reading, and averaging readings into blocks for the alignment."""

from surefoot._kernel.core import AXES, ON_BLOCKS, tell
from surefoot._kernel.history import LIMIT, MAX_INTERVAL_US
from surefoot._kernel.words import clamp, const, least, ptr16, ptr32, size, viper

# The first six slots are the reading in body axes and the history's counts. The gyro's offset is still in
# them, so that the history stays true when the offset is learnt better.
ACC_X, ACC_Y, ACC_Z, RATE_X, RATE_Y, RATE_Z = range(6)
_ROTATION = const(6)  # nine, with 14 bits of fraction; its rows are the body's axes
OFFSET = const(15)  # three: the gyro's, in body axes and 1/256 counts
CHANGES = const(18)  # set last by the calibration, after it has filled in the next two
NEXT_ROTATION, NEXT_OFFSET = 19, 28
BLOCKS_TO_NOTICE = const(31)  # counts down
NEWEST_BLOCK = const(32)  # this and the next two are what the notice tells
SOUND_BLOCKS = const(33)  # in a row; -1 leaves out the one being filled
_USUAL_BLOCK_US, _BLOCK_SO_FAR_US, _READINGS = range(34, 37)
_SUMS = const(37)  # six
IMU_SLOTS = const(43)

NEW_OFFSET, NEW_START = 1, 2  # the kinds of change; with the first, nothing else starts afresh
ROTATION_ONE = const(1 << 14)
BLOCK_US = const(80_000)  # long enough to average out a heel's ringing
MOST_BLOCKS = const(32)
BLOCK_MASK = const(63)  # of a ring with as many again to spare, so that it can be read in peace
FEWEST_BLOCKS = const(4)  # which is before the tracker can have come to trust a sensor that is upside down
_MOST_READINGS = const(8192)  # in a block, should the clock stand still


def adopt(imu: ptr32) -> None:
    """Takes up the calibration that waits."""
    for at in range(12):
        imu[_ROTATION + at] = imu[NEXT_ROTATION + at]
    imu[CHANGES] = 0


@viper
def calibrate(imu: ptr32, core: ptr32, at: int) -> int:
    """Turns the three values from `at` on into body axes. Returns whether counts cannot hold them."""
    x, y, z = core[AXES + at] + 128 >> 8, core[AXES + 1 + at] + 128 >> 8, core[AXES + 2 + at] + 128 >> 8
    large = (x + 0x4000 | y + 0x4000 | z + 0x4000) >> 15  # smaller ones fit however they are turned
    off_scale = 1 if large and (size(x) > LIMIT or size(y) > LIMIT or size(z) > LIMIT) else 0
    if off_scale:
        x, y, z = int(clamp(x, LIMIT)), int(clamp(y, LIMIT)), int(clamp(z, LIMIT))
    for row in range(3):
        count = imu[_ROTATION + 3 * row] * x + imu[_ROTATION + 3 * row + 1] * y
        count = count + imu[_ROTATION + 3 * row + 2] * z + 8192 >> 14  # a row is one long
        imu[at + row] = int(clamp(count, LIMIT)) if large else count
    return off_scale


@viper
def add_to_block(imu: ptr32, blocks: ptr16, core: ptr32, dt_us: int, stuck: int) -> None:
    for axis in range(6):
        imu[_SUMS + axis] += imu[axis]
    imu[_READINGS] = readings = imu[_READINGS] + 1
    imu[_BLOCK_SO_FAR_US] = so_far_us = imu[_BLOCK_SO_FAR_US] + dt_us
    if so_far_us <= BLOCK_US - (dt_us >> 1) and readings < _MOST_READINGS:
        return
    imu[NEWEST_BLOCK] = at = imu[NEWEST_BLOCK] + 1 & BLOCK_MASK
    for axis in range(6):
        blocks[axis * (BLOCK_MASK + 1) + at] = imu[_SUMS + axis] // readings
        imu[_SUMS + axis] = 0
    count = 0 if stuck or dt_us > MAX_INTERVAL_US else least(imu[SOUND_BLOCKS] + 1, MOST_BLOCKS)
    imu[SOUND_BLOCKS] = count
    if count:
        imu[_USUAL_BLOCK_US] += (so_far_us - imu[_USUAL_BLOCK_US]) // count
        if imu[BLOCKS_TO_NOTICE] > 1:
            imu[BLOCKS_TO_NOTICE] -= 1
        elif count >= FEWEST_BLOCKS:
            imu[BLOCKS_TO_NOTICE] = MOST_BLOCKS  # unless the alignment asks for fewer
            tell(core, ON_BLOCKS, imu, NEWEST_BLOCK, 3)
    imu[_BLOCK_SO_FAR_US] = imu[_READINGS] = 0
