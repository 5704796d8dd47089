"""Labelled swings, found and described by the core itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from surefoot import Pipeline
from surefoot._estimate import Estimate
from surefoot._ground.features import EARLY_UPRIGHT, FINAL_UPRIGHT
from surefoot._ground.swing import CYCLE_TICKS
from surefoot._ground.terrain import Classifier
from surefoot._ground.verdict import LEVEL_BELOW_DEG, UNKNOWN, terrain_of_slope
from surefoot._kernel.ticks import TICK_US
from surefoot._methods import terrain_methods
from surefoot._sample import SAGITTAL_CHANNELS
from surefoot_host._base.progress import progress
from surefoot_host._fitting.imu_pass import imu_pass
from surefoot_host._fitting.section import NothingToFit
from surefoot_host._recordings.recording import Recording

Ints = NDArray[np.int64]
Names = NDArray[np.str_]
Mask = NDArray[np.bool_]

MIN_PEAK_DPS = 80  # anything gentler is a shuffle, which would blur what a stride looks like


@dataclass(frozen=True)
class Examples:
    """One row for each swing, in the order walked."""

    early: Ints  # the features when it began
    final: Ints  # and when it had landed
    jolt: Ints  # of that landing
    terrain: Names
    person: Names
    recording: Ints  # index
    begun_s: NDArray[np.float64]
    landed_s: NDArray[np.float64]

    def where(self, keep: Mask) -> "Examples":
        return Examples(**{name: values[keep] for name, values in vars(self).items()})


def labelled(recordings: Sequence[Recording]) -> list[Recording]:
    """Those that terrain can be learnt from."""
    with_imu = [recording for recording in recordings if recording.has(*SAGITTAL_CHANNELS)]
    if not with_imu:
        raise NothingToFit(f"no recording has a shank IMU ({', '.join(SAGITTAL_CHANNELS)}).")
    usable = [each for each in with_imu if each.terrain is not None or each.has("slope_deg")]
    if not usable:
        raise NothingToFit("no recording with an IMU has a terrain or slope_deg label.")
    return usable


def two_or_more_terrains(recordings: Sequence[Recording]) -> set[str]:
    walked = {str(name) for recording in recordings for name in np.unique(row_labels(recording))} - {""}
    if len(walked) < 2:
        found = f"every label means {walked.pop()}" if walked else "the labels are empty"
        raise NothingToFit(f"{found}, and it takes two terrains (a slope starts at {LEVEL_BELOW_DEG:g} deg).")
    return walked


def row_labels(recording: Recording) -> Names:
    """Each row's terrain: its own label, else the one that its slope implies, else ""."""
    labels = np.full(len(recording.time_s), "") if recording.terrain is None else recording.terrain
    if not recording.has("slope_deg"):
        return labels
    slopes_deg, rows = np.unique(recording.columns["slope_deg"], return_inverse=True)
    implied = np.array([terrain_of_slope(each) if np.isfinite(each) else "" for each in slopes_deg], str)
    return np.where(labels == "", implied[rows], labels)


def collect(recordings: Sequence[Recording], features: str, sensor_axes: bool) -> Examples:
    """Each swing takes the label of the instant at which the shank turned fastest."""
    rows = []
    with progress("Finding swings", len(recordings)) as advance:
        for index, recording in enumerate(recordings):
            labels = row_labels(recording)
            gyro_dps = recording.columns["gyro_z_dps"]
            for begun, landed, early, final, jolt in imu_pass(recording, features).swings:
                if not sensor_axes and features != "thesis":
                    early, final = early[:EARLY_UPRIGHT], final[:FINAL_UPRIGHT]
                peak = begun + int(np.nanargmax(gyro_dps[begun:landed]))
                if labels[peak] and gyro_dps[peak] >= MIN_PEAK_DPS:
                    times_s = recording.time_s[begun], recording.time_s[landed]
                    rows.append((early, final, jolt, labels[peak], recording.person, index, *times_s))
            advance(1)
    return Examples(*(np.array([row[field] for row in rows]) for field in range(8)))


def judged(section: dict[str, Any], examples: Examples) -> dict[str, tuple[Ints, Names]]:
    """By moment: the core's choice for each swing, and its answer, which may be `unknown` instead."""

    def noted(swing: Any, _: bool) -> list[int]:
        return list(swing.features)

    core = Classifier(section, Pipeline()._start_imu(), noted, terrain_methods(section)[1])
    since_s = np.where(np.diff(examples.recording, prepend=-1), np.inf, np.diff(examples.begun_s, prepend=0))
    found: dict[str, list[tuple[int, Any]]] = {"early": [], "final": []}
    for row, ticks in enumerate(np.minimum(np.rint(since_s * 1e6 / TICK_US), CYCLE_TICKS)):
        for moment, model in (("early", core._early), ("final", core._final)):
            estimate = Estimate()
            swing: Any = SimpleNamespace(
                features=getattr(examples, moment)[row].tolist(),
                ended=moment == "final",
                cycle_ticks=ticks,
                jolt=examples.jolt[row].item,
            )
            core._answer(swing, estimate)
            found[moment].append((model.choice, estimate.terrain))
        core._odd_swings = core._odd_swings + 1 if estimate.terrain == UNKNOWN else 0
    return {
        moment: (np.array([choice for choice, _ in rows]), np.array([answer for _, answer in rows]))
        for moment, rows in found.items()
    }
