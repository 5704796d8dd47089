"""Finding a strain signal's zero, sign, size and thresholds from the walking in it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from surefoot._kernel import detector
from surefoot._kernel.fixed import ONE
from surefoot._kernel.strain import LOAD
from surefoot_host._fitting.section import CannotFit
from surefoot_host._recordings.recording import Floats, Recording

STRIDE_LIMITS_S = (0.4, 4.0)
_WINDOW_S = 3.0
_WINDOWS_TRIED = 40
_SWING_SHARE = 0.2  # a walking leg is unloaded for at least this much of the time
_SWING_BAND = 0.1  # and its strain then stays within this share of its range
# Arm and release, as shares of the push-off. Later pairs are used only if they cut more evenly.
_THRESHOLDS = ((0.55, 0.25), (0.55, 0.15), (0.7, 0.35), (0.4, 0.15))

Window = tuple[Floats, Floats]


def find_levels(recordings: Sequence[Recording]) -> dict[str, Any]:
    """A slope section with no model in it: enough for the core to cut strides."""
    windows = _walking([window for recording in recordings for window in _windows(recording)])
    if not windows:
        spread = max(
            (np.ptp(values) for _, values in (r.readings("strain") for r in recordings) if len(values)),
            default=0,
        )
        raise CannotFit(
            f"the strain shows no walking: it stays within {spread:.3g} of its units and has no swing. "
            "Was the wearer only standing, was the walk under 3 s, or is the bridge not connected?"
        )
    zeros = np.array([_resting_level(values)[0] for _, values in windows])
    above = float(np.median([np.quantile(values, 0.99) for _, values in windows] - zeros))
    below = float(np.median([np.quantile(values, 0.01) for _, values in windows] - zeros))
    push_off, heel = (above, below) if above > -below else (below, above)
    loads = [
        (time_s, (values - zero) / push_off) for (time_s, values), zero in zip(windows, zeros, strict=True)
    ]
    arm, release = _evenest(loads[:: -(-len(loads) // _WINDOWS_TRIED)])
    return {
        "method": "default",
        "channels": ["strain"],
        "zero": float(np.median(zeros)),
        "push_off": push_off,
        "undershoot": round(-heel / push_off, 3),
        "arm": arm,
        "release": release,
        "stride_s": list(STRIDE_LIMITS_S),
        "pivot": 0,
        "swing": [8, 18],
    }


def _windows(recording: Recording) -> list[Window]:
    time_s, values = recording.readings("strain")
    if len(time_s) < 2:
        return []
    count = max(1, int((time_s[-1] - time_s[0]) / _WINDOW_S))
    count = min(count, max(1, len(time_s) // 20))
    pieces = zip(np.array_split(time_s, count), np.array_split(values, count), strict=True)
    return [piece for piece in pieces if len(piece[0]) >= 20]


def _walking(windows: list[Window]) -> list[Window]:
    """The windows that rise well above their noise and rest as in a swing, less the feeble ones."""
    found = []
    for time_s, values in windows:
        low, high = np.quantile(values, [0.01, 0.99])
        noise = np.median(np.abs(np.diff(values, 2)))
        level, width = _resting_level(values)
        if (
            high - low > 6 * noise
            and width < _SWING_BAND * (high - low)
            and _crosses(values, level, low, high)
        ):
            found.append((high - low, (time_s, values)))
    if not found:
        return []
    usual = np.quantile([size for size, _ in found], 0.8)
    return [window for size, window in found if size > 0.5 * usual]


def _crosses(values: Floats, level: float, low: float, high: float) -> bool:
    """Whether the signal leaves its resting level and comes back, which a drift or a single step does not."""
    middle = (level + (high if high - level > level - low else low)) / 2
    return int(np.count_nonzero(np.diff(values > middle))) >= 2


def _resting_level(values: Floats) -> tuple[float, float]:
    """The middle and width of the narrowest band that holds a swing's share of the samples."""
    ordered = np.sort(values)
    count = max(1, int(_SWING_SHARE * len(ordered)))
    widths = ordered[count:] - ordered[:-count]
    first = int(np.argmin(widths))
    return float(ordered[first + count // 2]), float(widths[first])


def _evenest(loads: list[Window]) -> tuple[float, float]:
    """Thresholds that start one cycle for each swing, however weak its push-off, and none for a wobble."""
    best, best_score = _THRESHOLDS[0], -np.inf
    for arm, release in _THRESHOLDS:
        score = sum(_score(time_s, load, arm, release) for time_s, load in loads)
        if score > best_score + 0.05 * len(loads):
            best, best_score = (arm, release), score
    return best


def _score(time_s: Floats, load: Floats, arm: float, release: float) -> int:
    levels = detector.new_detector(0, round(arm * LOAD), round(release * ONE))
    score = 0
    for at, value in enumerate(np.rint(load.clip(-8, 8) * LOAD).astype(int).tolist()):
        if detector.detect(levels, 0, value) and time_s[at] + 0.25 < time_s[-1]:
            after = load[slice(*np.searchsorted(time_s, [time_s[at] + 0.1, time_s[at] + 0.25]))]
            score += 1 if len(after) and np.median(np.abs(after)) < 0.12 else -1
    return score
