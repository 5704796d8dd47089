"""Simulated walks as an IMU would record them that is sick, or strapped on otherwise."""

import warnings
from dataclasses import replace

import numpy as np

from surefoot._sample import IMU_CHANNELS
from surefoot_host import replay


def imu(recording):
    return np.column_stack([recording.columns[name] for name in IMU_CHANNELS])


def with_imu(recording, values, channels=IMU_CHANNELS, **fields):
    columns = dict(zip(IMU_CHANNELS, values.T, strict=True))
    return replace(recording, columns={name: columns[name] for name in channels}, **fields)


def strapped(recording, turn, offset_mps2=(0, 0, 0), from_s=0, **fields):
    values, later = imu(recording), recording.time_s >= from_s
    values[later] = np.hstack([turn.apply(values[later, :3]) + offset_mps2, turn.apply(values[later, 3:])])
    return with_imu(recording, values, **fields)


def replayed(recording, profile=None, per="stride", live=False):
    """The rows, and the warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        rows = list(replay(recording, profile, per=per, live=live))
    return rows, "\n".join(str(warning.message) for warning in caught)


def trusted_ends_s(rows, slope_deg):
    """When the trusted strides ended, once it is checked that each of them is right."""
    trusted = [row for row in rows if row["slope_trusted"]]
    assert all(abs(row["slope_deg"] - slope_deg) < 2.5 for row in trusted)
    return np.array([row["end_s"] for row in trusted])


def trusted_angle_errors_deg(recording, true_deg, profile=None, live=False):
    """For each sample; NaN where the angle is not trusted."""
    rows, _ = replayed(recording, profile, "sample", live)
    return np.abs(np.array([row["angle_deg"] if row["angle_trusted"] else np.nan for row in rows]) - true_deg)
