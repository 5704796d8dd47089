"""Running the core's angle filters over a recording, and measuring their error."""

from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from surefoot import Pipeline
from surefoot._kernel import foot, gait, step
from surefoot._kernel.fixed import ONE
from surefoot._papers.woo import ComplementaryFilter
from surefoot._sample import IMU_CHANNELS, MAX_DT_US, SAGITTAL_CHANNELS
from surefoot_host._recordings.feeding import feed
from surefoot_host._recordings.recording import Floats, Recording, samples

SETTLE_S = 1.0  # left out of every score


@dataclass(frozen=True)
class Trial:
    """The IMU's rows of one recording, ready to be run many times."""

    name: str
    time_s: Floats
    reference_deg: Floats
    rows: list[tuple[Any, ...]]  # the arguments of a published filter's `update`
    imu: Recording  # the same rows

    def run(self, section: dict[str, Any], count: int | None = None) -> tuple[Floats, Floats]:
        """The angle at each of the first `count` rows, and 1 where it is trusted."""
        results = []
        if section.get("method", "default") == "default":
            # The recording is in body axes, which a fitted rotation says.
            pipeline = Pipeline({"angle": section, "mounting": {"rotation": np.eye(3).tolist()}})
            pipeline._analysis.measures_geometry = False
            for _ in islice(feed(pipeline, [self.imu], every_row=True), count):
                results.append((pipeline.angle_deg, pipeline.angle_trusted))
        else:
            angle = ComplementaryFilter(section)
            for row in self.rows[:count]:
                angle.update(*row)
                results.append((angle.angle_deg, angle.trusted))
        angle_deg, trusted = np.array(results, dtype=float).T
        return angle_deg, trusted

    def errors_deg(self, angle_deg: Floats, first_row: int = 0) -> Floats:
        """Against the reference, wherever there is one."""
        rows = slice(
            max(first_row, int(np.searchsorted(self.time_s, self.time_s[0] + SETTLE_S))), len(angle_deg)
        )
        errors_deg = angle_deg[rows] - self.reference_deg[rows]
        return errors_deg[np.isfinite(errors_deg)]


def prepare(recording: Recording, phases: dict[str, Any] | None = None) -> Trial:
    absent = np.full(len(recording.time_s), np.nan)
    imu = np.column_stack([recording.columns.get(name, absent) for name in IMU_CHANNELS])
    sagittal = np.isin(IMU_CHANNELS, SAGITTAL_CHANNELS)
    kept = np.isfinite(imu[:, sagittal]).all(axis=1)
    imu[np.ix_(~np.isfinite(imu).all(axis=1), ~sagittal)] = 0.0
    time_s = recording.time_s[kept]
    dt_us = np.minimum(np.diff(np.rint(time_s * 1e6), prepend=np.rint(time_s[:1] * 1e6)), MAX_DT_US)
    stances = np.array(_stances(recording, phases), dtype=object)[kept]
    rows = list(zip(dt_us.astype(int).tolist(), *imu[kept][:, sagittal].T.tolist(), stances, strict=True))
    own = Recording(recording.name, time_s, dict(zip(IMU_CHANNELS, imu[kept].T, strict=True)))
    return Trial(recording.name, time_s, recording.columns.get("ref_angle_deg", absent)[kept], rows, own)


def _stances(recording: Recording, phases: dict[str, Any] | None) -> list[float | None]:
    if not recording.has("heel_n", "toe_n"):
        return [None] * len(recording.time_s)
    pipeline = Pipeline({"phases": phases or {}})
    cells = pipeline._arrays[step.FOOT_GAIT]
    stances: list[float | None] = []
    for _, sample in samples([recording.only("heel_n", "toe_n")]):
        pipeline.update(sample)
        stances.append(cells[foot.STANCE] / ONE if cells[gait.SENSOR] else None)
    return stances


def rms_less_offset_deg(errors_deg: list[Floats]) -> float:
    """Each recording may have its own offset, since markers and sensors are strapped on afresh."""
    return float(np.std(np.concatenate([each - each.mean() for each in errors_deg if len(each)])))
