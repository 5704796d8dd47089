"""Catching left-handed axes, in which every turn seems to go the other way round."""

import numpy as np

from surefoot_host._recordings.reading.names import GRAVITY_MPS2
from surefoot_host._recordings.recording import Floats

_HZ, _WINDOW, _MOST_WINDOWS = 50, 120, 50  # two strides to a window
_WALKING_DPS, _STILL_DPS = 50, 5
_NEAR_MPS2, _FAR_MPS2 = 0.25, 0.5  # calibrated sensors on real legs come within 0.3


def is_left_handed(rows: Floats) -> bool:
    """A walk's mean acceleration, in axes that do not turn, is gravity. `rows` hold a time and six axes.

    True if that holds only with the gyro reversed. In some gaits it holds both ways, and nothing shows.
    """
    if not len(rows):
        return False
    time_s, imu = rows[:, 0], rows[:, 1:]
    windows = min(int(np.ptp(time_s) * _HZ / _WINDOW), _MOST_WINDOWS)
    grid_s = time_s[0] + np.arange(windows * _WINDOW).reshape(windows, _WINDOW) / _HZ
    even = np.stack([np.interp(grid_s, time_s, values) for values in imu.T], axis=-1)
    even = even[even[..., 3:].std(axis=1).max(axis=1, initial=0) > _WALKING_DPS]
    if len(even) < 2:
        return False
    still = np.linalg.norm(imu[np.linalg.norm(imu[:, 3:], axis=1) < _STILL_DPS, :3], axis=1)
    gravity = np.median(still) if len(still) > len(imu) / 20 else GRAVITY_MPS2  # as this sensor reads it
    turns = np.radians(even[:, 1:, 3:] + even[:, :-1, 3:]) / (2 * _HZ)
    crossed = np.cross(np.eye(3), np.stack([turns, -turns])[..., None, :])  # v @ crossed is v x turn
    rotations, sums = np.eye(3) + crossed + crossed @ crossed / 2, even[:, :1, :3]
    for at in range(_WINDOW - 1):
        sums = sums @ rotations[:, :, at] + even[:, at + 1, None, :3]
    as_read, mirrored = abs(np.median(np.linalg.norm(sums, axis=(2, 3)), axis=1) / _WINDOW - gravity)
    return bool(mirrored < _NEAR_MPS2 and as_read > _FAR_MPS2)
