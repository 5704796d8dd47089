"""Saying why recordings cannot give a slope model."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from surefoot_host._fitting.section import CannotFit
from surefoot_host._fitting.slope.strides import Strides, classes
from surefoot_host._fitting.slope.validation import LEAST_RANGE_DEG
from surefoot_host._recordings.recording import Recording

SLOWEST_HZ = 20
STRIDES_NEEDED = 20
_STRIDES_PER_SLOPE = 5

REASONS = {
    "too_short": "too short to be a stride",
    "too_long": "too long: a pause, or a missed toe-off",
    "gap": "missing values, or a gap between samples",
    "clipped": "the signal stuck at its limit (clipping)",
    "zero_moved": "the swing was not at zero: drift, or load on the foot",
    "unlike_fit": "unlike the other strides",
    "no_label": "missing values in slope_deg",
    "label_changes": "the slope changed during the stride",
    "stairs": "on stairs",
}


def rate_hz(recording: Recording, channel: str) -> float | None:
    """How often the sensor gave a new value. A logger may well write each one several times."""
    time_s, values = recording.readings(channel)
    intervals_s = np.diff(time_s[1:][np.diff(values) != 0])
    return (
        1 / float(np.quantile(intervals_s, 0.25))
        if len(intervals_s) > 10 and np.quantile(intervals_s, 0.25) > 0
        else None
    )


def check_rates(recordings: Sequence[Recording], channel: str) -> None:
    for recording in recordings:
        rate = rate_hz(recording, channel)
        if rate and rate < SLOWEST_HZ:
            hint = " An HX711 gives 10 until its RATE pin is tied high, which makes it 80." * (
                channel == "strain"
            )
            raise CannotFit(
                f"{recording.name}: {channel} has {rate:.0f} samples a second, "
                f"and a slope needs {SLOWEST_HZ}.{hint}"
            )


def check_strides(strides: Strides, needed: int) -> None:
    usable = int(strides.clean.sum())
    if usable >= needed:
        return
    dropped = Counter(strides.reason[~strides.clean].tolist()).most_common(2)
    causes = "".join(f" Dropped {count}: {REASONS.get(reason, reason)}." for reason, count in dropped)
    advice = "Record longer walks." if usable else "Was the wearer only standing, or are values missing?"
    raise CannotFit(
        f"{usable} usable stride{'s' * (usable != 1)} found, and a fit needs {needed}.{causes} {advice}"
    )


def check_slopes(strides: Strides) -> None:
    slopes_deg, counts = np.unique(classes(strides.slope_deg[strides.clean], 0.1), return_counts=True)
    walked = slopes_deg[counts >= _STRIDES_PER_SLOPE]
    if not len(walked) or np.ptp(walked) < LEAST_RANGE_DEG:
        raise CannotFit(
            f"the strides are on one slope only ({slopes_deg[np.argmax(counts)]:g} deg). "
            f"Add at least {_STRIDES_PER_SLOPE} on another slope, or adapt a profile with --base."
        )
