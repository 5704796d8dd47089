"""The core's knee run over a recording, and what can be measured from that."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from surefoot import Pipeline
from surefoot._kernel import core, knee, step
from surefoot._kernel.machines import FAULT
from surefoot_host._base.compiled import expect_readings
from surefoot_host._fitting.control.thresholds import swing_peaks
from surefoot_host._recordings.recording import Floats, Recording, samples

SWING_STATES = ("swing_flexion", "swing_extension")


@dataclass(frozen=True)
class Trace:
    recording: Recording
    state: NDArray[np.str_]
    brake: Floats
    faulty: NDArray[np.bool_]

    def starts_s(self, *states: str, sign: int = 1) -> Floats:
        """When the machine came into any of `states` from outside them."""
        return np.extract(np.diff(np.isin(self.state, states).astype(int)) == sign, self.recording.time_s[1:])

    def ends_s(self, *states: str) -> Floats:
        return self.starts_s(*states, sign=-1)

    def swings_found(self) -> tuple[int, int]:
        """How many of the knee angle's peaks came in a swing state, and how many there were."""
        peaks_s = swing_peaks(self.recording)
        peaks_s = peaks_s[peaks_s > self.recording.time_s[0] + 1.5]  # a swing needs a stance before it
        rows = np.searchsorted(self.recording.time_s, peaks_s + 0.05).clip(max=len(self.state) - 1)
        return int(np.isin(self.state[rows], SWING_STATES).sum()), len(peaks_s)


def trace(recording: Recording, section: dict[str, Any], phases: dict[str, Any] | None = None) -> Trace:
    """`phases` is that section of the profile, for a knee driven by the IMU. Terrain is as labelled."""
    rows = [
        (pipeline.knee_state, pipeline.brake, bool(pipeline._arrays[step.KNEE][knee.CONDITIONS] & FAULT))
        for pipeline in knee_through(recording, section, phases)
    ]
    return Trace(recording, *(np.array(column) for column in zip(*rows, strict=True)))


def knee_through(
    recording: Recording, section: dict[str, Any], phases: dict[str, Any] | None = None
) -> Iterator[Pipeline]:
    """The core after each row. The wearer is taken to be walking, on the terrain that the labels say."""
    pipeline = Pipeline({"knee": section, "phases": phases or {}})
    pipeline._analysis.measures_geometry = False
    terrains = [None] * len(recording.time_s) if recording.terrain is None else recording.terrain.tolist()
    expect_readings(len(terrains))
    for (_, sample), terrain in zip(samples([recording]), terrains, strict=True):
        sample.heel_n = sample.toe_n = None
        pipeline._analysis.underfoot = terrain
        pipeline._core[core.DESCENDING] = terrain in ("stairs_down", "slope_down")
        pipeline._core[core.WALKING] = 1
        pipeline.update(sample)
        yield pipeline


def lags_ms(times_s: Floats, reference_s: Floats) -> Floats:
    """How long after each reference time the nearest of `times_s` came, where one is within 0.3 s."""
    if not len(times_s):
        return times_s
    lags_s = np.array([min(times_s - time_s, key=abs) for time_s in reference_s])
    return np.asarray(1000 * lags_s[np.abs(lags_s) < 0.3])
