"""What one of the core's phase detectors finds in a whole recording."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from surefoot import Pipeline
from surefoot_host._fitting.imu_pass import TimedEvent, imu_pass
from surefoot_host._recordings.feeding import feed
from surefoot_host._recordings.recording import Floats, Recording

LOAD_CHANNELS = ("heel_n", "toe_n")


class TimedStride(NamedTuple):
    start_s: float
    end_s: float
    shares: dict[str, float]
    last: bool  # ended by standing, so its length is no cycle time


@dataclass(frozen=True)
class Gait:
    events: list[TimedEvent] = field(default_factory=list)
    strides: list[TimedStride] = field(default_factory=list)

    def times_s(self, name: str) -> Floats:
        return np.array([event.time_s for event in self.events if event.name == name])


def detect(recording: Recording, section: dict[str, Any] | None = None) -> Gait:
    """Events and strides from the IMU of a recording in body axes."""
    found = imu_pass(recording, phases=(section or {}).get("method", "default"))
    gait = Gait([event for event in found.events if not event.name.startswith("terrain")])
    for _, marks, _, start_s, end_s, _ in found.strides:
        if total_us := sum(marks.spent_us.values()):
            shares = {phase: part_us / total_us for phase, part_us in marks.spent_us.items()}
            gait.strides.append(TimedStride(start_s, end_s, shares, marks.stood))
    return gait


def detect_from_load(recording: Recording, section: dict[str, Any] | None = None) -> Gait:
    pipeline, gait = Pipeline({"phases": section or {}}), Gait()
    for _, now_s, stride in feed(pipeline, [recording.only(*LOAD_CHANNELS)]):
        gait.events.extend(TimedEvent(one.name, now_s - one.ago_us / 1e6, now_s) for one in pipeline.events)
        if stride and stride.phase_shares:
            start_s, end_s = now_s - stride.start_ago_us / 1e6, now_s - stride.end_ago_us / 1e6
            gait.strides.append(TimedStride(start_s, end_s, stride.phase_shares, stride.stance_pct is None))
    return gait


def readings(recording: Recording, channels: Sequence[str]) -> tuple[Floats, Floats]:
    """The times and values of the rows that hold these channels. One that was not recorded reads 0."""
    absent = np.zeros(len(recording.time_s))
    values = np.column_stack([recording.columns.get(name, absent) for name in channels])
    values[:, ~np.isfinite(values).any(axis=0)] = 0.0
    whole = np.isfinite(values).all(axis=1)
    return recording.time_s[whole], values[whole]
