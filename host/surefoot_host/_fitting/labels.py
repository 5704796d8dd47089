"""The user's labels, held against what the IMU's geometry measured.

People label a change of ground some seconds late, and forget that a label is still on.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from surefoot import Stride
from surefoot._ground.verdict import LEVEL_BELOW_DEG, STAIRS
from surefoot_host._fitting import stretches
from surefoot_host._recordings.recording import Floats, Recording

_LATE_S, _EARLY_S = 4.0, 2.0  # how far from a change of ground people label it
_MISTIMED_DEG = 1.5  # near a change, the least miss that counts; elsewhere it is HILLY_DEG
_TERRAIN_DEG = {  # what geometry may read on each
    "level": (0, 0),
    "slope_up": (LEVEL_BELOW_DEG, 18),
    "slope_down": (-18, -LEVEL_BELOW_DEG),
    "stairs_up": (12, 90),
    "stairs_down": (-90, -12),
}


class Seen(NamedTuple):
    """A stride that geometry measured."""

    rows: slice
    stride: Stride


class Checked(NamedTuple):
    recording: Recording  # without the labels that geometry contradicts
    mistimed: int = 0  # strides
    wrong: int = 0


def without_empty_labels(recording: Recording) -> Recording:
    """A column that was never filled in is no label."""
    columns = dict(recording.columns)
    if "slope_deg" in columns and not np.isfinite(columns["slope_deg"]).any():
        del columns["slope_deg"]
    named = recording.terrain is not None and (recording.terrain != "").any()
    return replace(recording, columns=columns, terrain=recording.terrain if named else None)


def slopes_of(recording: Recording) -> Floats:
    return recording.columns.get("slope_deg", np.full(len(recording.time_s), np.nan))


def allowed_deg(recording: Recording) -> Floats:
    """For each row, the lowest and highest slope that its labels allow. NaN if it has none."""
    slopes_deg = slopes_of(recording)
    allowed = np.column_stack([slopes_deg, slopes_deg])
    for name, limits_deg in _TERRAIN_DEG.items():
        allowed[(recording.terrain == name) & (np.isnan(slopes_deg) | name.startswith("stairs"))] = limits_deg
    return allowed


def changes_s(recording: Recording) -> Floats:
    """When a label was put on, taken off or changed. A treadmill's own creeping record is no change."""
    steps_deg = np.diff(np.nan_to_num(allowed_deg(recording), nan=1000), axis=0)
    return recording.time_s[1:][(np.abs(steps_deg) >= 1).any(axis=1)]


def check(recording: Recording, seen: Sequence[Seen]) -> Checked:
    """`seen` has the sensor's offset removed already."""
    allowed, times_s = allowed_deg(recording), changes_s(recording)
    swings = np.array([(5 * one.rows.start + one.rows.stop) // 6 for one in seen], dtype=int)
    measured_deg = np.array([one.stride.slope_deg for one in seen], dtype=float)
    misses_deg = measured_deg - np.clip(measured_deg, *allowed[swings].T)
    labelled = np.isfinite(misses_deg)
    if not labelled.any():
        return Checked(recording)
    # Far from a change it takes a whole stretch that is well out, since geometry has errors of its own.
    steady_deg = np.full(len(seen), np.nan)
    steady_deg[labelled] = stretches.steady(misses_deg[labelled])
    stated_deg = float(np.median([one.stride.slope_error_deg or 0 for one in seen]))
    wrong = np.abs(steady_deg) > max(stretches.HILLY_DEG, 2 * stated_deg)
    ahead_s = times_s - recording.time_s[swings, None]
    near = ((ahead_s > -_EARLY_S) & (ahead_s < _LATE_S)).any(axis=1)
    near |= wrong & np.array([one.stride.terrain in STAIRS for one in seen])  # people hurry over them
    mistimed = near & (np.abs(misses_deg) > max(_MISTIMED_DEG, 2.5 * stretches.noise_deg(measured_deg)))
    dropped = np.zeros(len(recording.time_s), dtype=bool)
    for index in np.flatnonzero(wrong | mistimed).tolist():
        dropped[seen[index].rows] = True
    columns = recording.columns | {"slope_deg": np.where(dropped, np.nan, slopes_of(recording))}
    terrain = None if recording.terrain is None else np.where(dropped, "", recording.terrain)
    kept = without_empty_labels(replace(recording, columns=columns, terrain=terrain))
    return Checked(kept, int(mistimed.sum()), int((wrong & ~mistimed).sum()))
