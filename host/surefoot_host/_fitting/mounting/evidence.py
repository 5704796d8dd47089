"""What standing and walking show of the sensor's orientation. All vectors are in the sensor's own axes.

The core's windows find it, as they do on a board. A fit only has the time to take the mean of many.
"""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from surefoot._calibration.calibration import GRAVITY_SLACK_MPS2
from surefoot._calibration.mounting import MIDSTANCE_LEAN_DEG, ROLLING_DPS
from surefoot._calibration.window import LEAST_BLOCKS, Window
from surefoot._kernel.history import LIMIT, PER_DPS, PER_MPS2
from surefoot._kernel.imu import BLOCK_MASK, BLOCK_US, MOST_BLOCKS
from surefoot._sample import IMU_CHANNELS
from surefoot_host._base.compiled import expect_readings
from surefoot_host._fitting.mounting.geometry import (
    about,
    frame_keeping_right,
    frame_keeping_up,
    nearest_square,
    unit,
)
from surefoot_host._fitting.phases.detection import readings
from surefoot_host._fitting.section import CannotFit
from surefoot_host._recordings.recording import Floats, Recording

GRAVITY_MPS2 = 9.81
_BLOCK_S = BLOCK_US / 1e6
_STEP_BLOCKS = 8  # from one window to the next
_WALKING_DPS, _STILL_DPS = 25.0, 6.0  # root mean square over a second
_LEAST_GLANCES = 4
_ENOUGH_GLANCES = 100  # from one recording
_LEVEL_DEG = 1.5
_STANDING_WITHIN_DEG = 15.0  # stillness further than this from the walk's vertical is sitting or resting
_PRESUMED_UP_DEG = 52.0  # in a close call between two axes, the sensor's own y is the likelier


class _Blocks(NamedTuple):
    """A stretch with no gap, in the means that a window takes."""

    values: Floats
    activity_dps: Floats
    level: Floats  # the share that is not labelled as a slope or as stairs


class _Seen(NamedTuple):
    quiet_mps2: Floats
    swing_axis: Floats
    rolling: bool


@dataclass(frozen=True)
class Evidence:
    swing_axis: Floats  # the leg swings forward about it
    midstance_mps2: Floats
    upright_mps2: Floats  # as the walk suggests it
    standing_mps2: Floats | None
    walking_s: float

    @property
    def gravity_mps2(self) -> float:
        at_rest = self.midstance_mps2 if self.standing_mps2 is None else self.standing_mps2
        return float(np.linalg.norm(at_rest))

    @property
    def calibrated(self) -> bool:
        return abs(self.gravity_mps2 - GRAVITY_MPS2) <= GRAVITY_SLACK_MPS2

    def rotation(self) -> Floats:
        if self.calibrated:
            up = self.upright_mps2 if self.standing_mps2 is None else self.standing_mps2
            # Gravity leads, because the shank also twists as it swings, which tips the swing axis.
            return frame_keeping_up(up, self.swing_axis)
        # Offsets would pass for a lean, so the accelerometer only picks which of its axes is up.
        seen = frame_keeping_right(self.midstance_mps2, self.swing_axis)
        square = np.eye(3) if seen[1, 1] > np.cos(np.radians(_PRESUMED_UP_DEG)) else nearest_square(seen)
        return frame_keeping_right(square[1], self.swing_axis)


def gather(recordings: Sequence[Recording], least_glances: int = _LEAST_GLANCES) -> Evidence:
    """The evidence in one wearer's recordings, from level ground where there is any."""
    expect_readings(sum(len(recording.time_s) for recording in recordings))
    stretches = [list(_stretches(recording)) for recording in recordings]
    for least_level in (0.99, 0.0):
        seen = [one for theirs in stretches for one in _windows(theirs, least_level)]
        if len(seen) >= least_glances:
            break
    every = [stretch for theirs in stretches for stretch in theirs]
    if len(seen) < least_glances:
        raise _why_not(every)
    # Any steps backward are outvoted.
    axes = np.array([one.swing_axis for one in seen])
    agreeing = [one for one in seen if one.swing_axis @ axes.sum(axis=0) > 0] or seen
    axis = unit(np.sum([one.swing_axis for one in agreeing], axis=0))
    # A shank's quiet moments are its midstances, unless it also stood. A foot's are as it stands.
    rolling = [one.quiet_mps2 for one in agreeing if one.rolling]
    on_shank = 2 * len(rolling) >= len(agreeing)
    quiet = np.array(rolling if on_shank else [one.quiet_mps2 for one in agreeing])
    midstance_mps2 = unit(quiet.mean(axis=0)) * np.linalg.norm(quiet, axis=1).mean()
    upright_mps2 = about(axis, -MIDSTANCE_LEAN_DEG * on_shank) @ midstance_mps2
    walking_s = len(agreeing) * _STEP_BLOCKS * _BLOCK_S
    return Evidence(axis, midstance_mps2, upright_mps2, _standing(every, upright_mps2), walking_s)


def _stretches(recording: Recording) -> Iterator[_Blocks]:
    time_s, values = readings(recording, IMU_CHANNELS)
    level = np.ones(len(recording.time_s), dtype=bool)
    if recording.terrain is not None:
        level &= np.isin(recording.terrain, ("level", ""))
    if recording.has("slope_deg"):
        level &= ~(np.abs(recording.columns["slope_deg"]) > _LEVEL_DEG)
    table = np.column_stack([values, level[np.searchsorted(recording.time_s, time_s)]])
    cuts = np.flatnonzero(np.diff(time_s) > 2 * _BLOCK_S) + 1
    for times_s, rows in zip(np.split(time_s, cuts), np.split(table, cuts), strict=True):
        if len(times_s) and times_s[-1] - times_s[0] > (LEAST_BLOCKS + 1) * _BLOCK_S:
            sums = np.cumsum(rows * np.diff(times_s, prepend=times_s[0])[:, None], axis=0)
            edges_s = np.arange(times_s[0], times_s[-1], _BLOCK_S)
            means = np.diff([np.interp(edges_s, times_s, column) for column in sums.T]).T / _BLOCK_S
            power = np.pad(np.square(means[:, 3:6]).sum(axis=1), 6, mode="edge")
            yield _Blocks(means[:, :6], np.sqrt(sliding_window_view(power, 13).mean(axis=1)), means[:, 6])


def _windows(stretches: Sequence[_Blocks], least_level: float) -> list[_Seen]:
    seen, ring = [], np.zeros((6, BLOCK_MASK + 1), dtype=np.int16)
    for values, activity_dps, level in stretches:
        counts = np.rint(values * np.repeat([PER_MPS2, PER_DPS], 3)).clip(-LIMIT, LIMIT).astype(int)
        for end in range(LEAST_BLOCKS, len(values) + 1, _STEP_BLOCKS):
            rows = slice(max(end - MOST_BLOCKS, 0), end)
            if activity_dps[rows].mean() < _WALKING_DPS or level[rows].mean() < least_level:
                continue
            count = end - rows.start
            ring[:, :count] = counts[rows].T
            window = Window(array("h", ring.tobytes()), count - 1, count, _BLOCK_S, (0, 0, 0))
            if window.walking():
                # The whole of the swing's axis, and not only its level part. A heel's ringing cancels out.
                gyro_dps = values[rows, 3:]
                axis = unit(np.tanh(gyro_dps @ np.array(window.right) / 100) @ gyro_dps)
                quiet_mps2 = np.array(window.up) * window.quiet_mps2
                seen.append(_Seen(quiet_mps2, axis, window.rolling_dps > ROLLING_DPS))
                if len(seen) == _ENOUGH_GLANCES:
                    return seen
    return seen


def _why_not(stretches: Sequence[_Blocks]) -> CannotFit:
    moving = np.vstack(
        [np.empty((0, 6))] + [one.values[one.activity_dps > _WALKING_DPS] for one in stretches]
    )
    if len(moving) < 2 * MOST_BLOCKS:
        return CannotFit(
            "too little walking to tell how the sensor sits. Record at least four strides on level ground; "
            "with three channels, gyro_z_dps must be the axis that the shank swings about."
        )
    axis = np.linalg.eigh(moving[:, 3:].T @ moving[:, 3:])[1][:, -1]
    if np.linalg.norm(np.cross(moving[:, :3].mean(axis=0), axis)) < 0.5 * GRAVITY_MPS2:
        return CannotFit(
            "the accelerometer shows no gravity across the axis that the leg swings about. "
            "Is it connected, in m/s2 with gravity left in, and on the same axes as the gyro?"
        )
    return CannotFit(
        "the sensor moves, but not as a shank or a foot does in walking, so forward is unclear. "
        "Is it on one of those? Add some level walking."
    )


def _standing(stretches: Sequence[_Blocks], up: Floats) -> Floats | None:
    still = np.vstack([one.values[one.activity_dps < _STILL_DPS, :3] for one in stretches])
    upright = still[
        still @ unit(up) > np.cos(np.radians(_STANDING_WITHIN_DEG)) * np.linalg.norm(still, axis=1)
    ]
    return upright.mean(axis=0) if len(upright) * _BLOCK_S >= 0.4 else None
