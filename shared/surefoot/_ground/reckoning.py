"""The kernel's dead reckoning, in metres and seconds."""

from surefoot._history import History
from surefoot._kernel import travel
from surefoot._kernel.history import PER_DPS, PER_MPS2
from surefoot._kernel.words import ptr32, slots
from surefoot._pause import pause
from surefoot._sample import const
from surefoot._types import Sequence, Vector

_ROWS_AT_ONCE = const(16)
_UNIT = 1 / travel.AXIS_ONE
_METRES = 131072 * 16e-6 * 16e-6 / PER_MPS2


def reckon(
    history: History, rows: "Sequence[int]", gyro_offset_dps: Vector, acc_offset_mps2: Vector
) -> "list[Sequence[float]]":
    """The sensor's pose at each of these rows, in the axes that it had at the first.

    A pose is the seconds since then, the position in metres, and then the sensor's X, Y and Z axes.
    """
    state = slots(travel.TRAVEL_SLOTS)
    state[travel.ROW], state[travel.MASK] = rows[0], history.mask
    state[0] = state[4] = travel.AXIS_ONE
    for axis in range(3):
        state[travel.ZEROS + axis] = round(PER_MPS2 * acc_offset_mps2[axis])
        state[travel.ZEROS + 3 + axis] = round(2 * PER_DPS * gyro_offset_dps[axis])
    poses: list[Sequence[float]] = []
    for row in rows:
        while state[travel.ROW] != row:
            count = min((row - state[travel.ROW]) & history.mask, _ROWS_AT_ONCE)
            travel.advance(state, history.values, history.times_us, count)
            pause()
        poses.append(_pose(state))
    return poses


def _pose(state: ptr32) -> "list[float]":
    x, y, z = _UNIT * state[0], _UNIT * state[1], _UNIT * state[2]
    u, v, w = _UNIT * state[3], _UNIT * state[4], _UNIT * state[5]
    time_s = 16e-6 * state[travel.TICKS]
    pose = [time_s, 0, 0, 0, x, u, y * w - z * v, y, v, z * u - x * w, z, w, x * v - y * u]
    for axis in range(3):
        pose[1 + axis] = _METRES * state[travel.POSITION + axis]
    return pose
