"""A walk's strides, kept as the core saw them, so that they can be measured again with other settings."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from surefoot._calibration.calibration import Calibration
from surefoot._estimate import Estimate
from surefoot._ground.analysis import geometry_flaw, measure_geometry
from surefoot._ground.geometry import Geometry
from surefoot._kernel.history import CLIPPED
from surefoot_host._fitting.imu_pass import Kept, imu_pass
from surefoot_host._recordings.recording import Recording


def keep_strides(recording: Recording) -> list[Kept]:
    """Those that have no flaw, with their labels. The recording is in body axes."""
    return [
        one._replace(label_deg=_label_deg(recording.between(one.start_s, one.end_s)))
        for one in imu_pass(recording).strides
        if geometry_flaw(one.history, one.marks) <= CLIPPED
    ]


def _label_deg(stride: Recording) -> float:
    if stride.has("slope_deg") and len(stride.time_s) and np.ptp(stride.columns["slope_deg"]) <= 1:
        return float(stride.columns["slope_deg"].mean())
    return 0.0 if stride.terrain is not None and (stride.terrain == "level").all() else np.nan


def evenly(strides: Sequence[Kept]) -> list[Kept]:
    """Enough strides for a fit, from all parts of the walks."""
    return list(strides[:: 1 + len(strides) // 90])


def measure(strides: Sequence[Kept], section: dict[str, Any]) -> tuple[list[Estimate], Calibration]:
    """What the core makes of these strides, in order, and what it has learned by the end."""
    calibration = Calibration({"gyro_offset_dps": strides[0].gyro_offset_dps} if strides else {}, section)
    geometry = Geometry(calibration)
    return [measure_geometry(geometry, one.history, one.marks) for one in strides], calibration
