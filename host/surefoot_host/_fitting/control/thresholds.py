"""The knee section's numbers, from the loads and angles of a plain walk."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from surefoot._sample import SAGITTAL_CHANNELS
from surefoot_host._fitting.section import CannotFit, rounded
from surefoot_host._recordings.recording import Floats, Recording

MIN_SWINGS = 5
_LONGEST_STRIDE_S = 3.0
_EARLY = (0.3, 0.45)
_LATE = (0.65, 0.8)
LOAD_COLUMNS = {"force": ("force_n", "moment_nm"), "cells": ("front_n", "back_n")}
SOURCE_COLUMNS = LOAD_COLUMNS | {"imu": SAGITTAL_CHANNELS}

# Shares of a stance's peak load. Each pair leaves a gap that noise must cross to undo a decision.
LOAD_SHARES = {
    "lowest_n": -0.4,
    "unloaded_n": 0.12,
    "contact_n": 0.25,
    "release_n": 0.36,
    "full_n": 0.44,
    "highest_n": 4.0,
}

# Set on the simulated shank, whose brake gives 40 Nm.
_BRAKE = {
    "stance_hold": 0.3,
    "stance_per_dps": 0.01,
    "peak_deg": 60.0,
    "c_i": 1.2,
    "c_t": 0.01,
    "cushion": 0.35,
    "adapt_factor": 8.0,
}
BRAKE_LAWS = {"default": _BRAKE, "paper": _BRAKE | {"stance_hold": 0.0, "cushion": 0.0, "adapt_factor": 1.0}}


def load_thresholds(zero_n: float, weight_n: float) -> dict[str, float]:
    return {name: rounded(zero_n + share * weight_n) for name, share in LOAD_SHARES.items()}


def swing_peaks(recording: Recording) -> Floats:
    """The times at which the knee is most bent, one for each swing. They come from the angle alone."""
    from scipy.signal import find_peaks

    time_s, knee_deg = recording.readings("knee_deg")
    if len(time_s) < 3:
        return time_s[:0]
    per_second = len(time_s) / max(time_s[-1] - time_s[0], 1e-3)
    peaks, _ = find_peaks(knee_deg, prominence=25, distance=max(1.0, 0.5 * per_second))
    return np.asarray(time_s[peaks])


def fit_angles(recordings: Sequence[Recording]) -> dict[str, float]:
    angles = [recording.readings("knee_deg")[1] for recording in recordings]
    knee_deg = np.concatenate(angles)
    swings = sum(len(swing_peaks(recording)) for recording in recordings)
    if swings < MIN_SWINGS:
        span_deg = np.ptp(knee_deg) if len(knee_deg) else 0.0
        raise CannotFit(
            f"{swings} swings found, and a fit needs {MIN_SWINGS}. knee_deg spans {span_deg:.1f} and a swing "
            "needs 25: is it in degrees, and is this a walk?"
        )
    straight_deg, bent_deg = np.percentile(knee_deg, [2, 98])
    if not -20 < straight_deg < 25 or bent_deg > 150:
        raise CannotFit(
            f"knee_deg runs from {straight_deg:.0f} to {bent_deg:.0f}. It must be about 0 when straight and "
            "positive when bent: set that channel's zero and scale."
        )
    return {
        "stop_deg": rounded(straight_deg),
        "turn_deg": rounded(max(3.0, 5 * max(noise(values) for values in angles))),
    }


def fit_loads(recordings: Sequence[Recording], source: str) -> dict[str, Any]:
    strides = [stride for recording in recordings for stride in _strides(recording, source)]
    names = " and ".join(LOAD_COLUMNS[source])
    if len(strides) < MIN_SWINGS - 1:
        raise CannotFit(
            f"{len(strides)} whole strides off stairs have {names}, and a fit needs {MIN_SWINGS - 1}."
        )
    # A stride runs from one peak of the knee to the next: in the air at first, and on the toe late.
    zero_n, zero_moment, _ = np.median([_part(stride, 0.02, 0.12) for stride in strides], axis=0)
    middle_n = np.median([_part(stride, 0.45, 0.7)[0] for stride in strides])
    heel, toe = (np.median([_part(stride, *when)[1] for stride in strides]) for when in (_EARLY, _LATE))
    force_sign, moment_sign = (1 if middle_n >= zero_n else -1), (1 if toe >= heel else -1)
    weight_n = np.median([np.percentile(force_sign * (stride[0] - zero_n), 90) for stride in strides])
    noise_n = np.median([noise(stride[0]) for stride in strides])
    if not abs(middle_n - zero_n) > 0.5 * weight_n > 12 * noise_n:
        raise CannotFit(
            f"the load from {names} is {abs(middle_n - zero_n):.3g} higher in stance than in swing, with "
            f"peaks of {weight_n:.3g} and noise of {noise_n:.2g}, too little to trust a knee to. Are the "
            "cells connected, and on the same leg as knee_deg?"
        )
    toes = np.array([stride[:, np.argmax(moment_sign * stride[1])] for stride in strides])
    toe_moment = moment_sign * (np.median(toes[:, 1]) - zero_moment)
    if not toe_moment > 12 * np.median([noise(stride[1]) for stride in strides]):
        raise CannotFit(f"the moment from {names} does not rise at push-off. Are the cells connected?")
    return {
        "force_sign": force_sign,
        "moment_sign": moment_sign,
        **load_thresholds(force_sign * zero_n, weight_n),
        "toe_moment": rounded(moment_sign * zero_moment + 0.65 * toe_moment),
        "straight_deg": rounded(min(np.median(toes[:, 2]) + 12, 30.0)),
    }


def force_and_moment(recording: Recording, source: str) -> tuple[Floats, Floats, Floats]:
    """The times of the load's readings, and the force and moment at them."""
    time_s, first = recording.readings(LOAD_COLUMNS[source][0])
    second = recording.at(LOAD_COLUMNS[source][1], time_s)
    return (time_s, first + second, first - second) if source == "cells" else (time_s, first, second)


def noise(values: Floats) -> float:
    """The standard deviation of white noise on a smooth signal, from its second differences."""
    return float(np.median(np.abs(np.diff(values, 2))) / 0.6745 / 6**0.5) if len(values) > 2 else 0.0


def _strides(recording: Recording, source: str) -> list[Floats]:
    """Force, moment and knee angle, as three rows, from each peak of the knee to the next."""
    time_s, force_n, moment = force_and_moment(recording, source)
    signals = np.array([force_n, moment, recording.at("knee_deg", time_s)])
    strides = [
        signals[:, slice(*np.searchsorted(time_s, [start_s, end_s]))]
        for start_s, end_s in pairwise(swing_peaks(recording))
        if end_s - start_s < _LONGEST_STRIDE_S and not recording.between(start_s, end_s).has_stairs
    ]
    return [stride for stride in strides if stride.shape[1] >= 15 and np.isfinite(stride).all()]


def _part(stride: Floats, start: float, end: float) -> Floats:
    """Each signal's median between two shares of the stride."""
    return np.asarray(
        np.median(stride[:, int(start * stride.shape[1]) : int(end * stride.shape[1]) + 1], axis=1)
    )
