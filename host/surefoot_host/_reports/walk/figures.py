"""The numbers in a walk's report."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from surefoot_host._recordings.recording import Floats
from surefoot_host._reports.ground import Ground, rounded
from surefoot_host._reports.steady import steady
from surefoot_host._reports.walk.trace import Trace
from surefoot_host._reports.words import spaced

Drawn = dict[str, Any]  # a stride, as `Ground.add` gives it

# From a heel strike on. Heel and toe cells name some of them otherwise than an IMU does.
PHASE_ORDER = (
    *("loading_response", "initial_contact", "midstance", "preswing", "terminal_stance"),
    *("initial_swing", "terminal_swing", "swing"),
)
FEWEST_FOR_A_CURVE = 5
_CURVE_POINTS = 51


def drawn_strides(trace: Trace, ground: Ground) -> list[Drawn]:
    strides = []
    for row, counts in zip(trace.strides, steady(trace.strides), strict=True):
        stride = ground.add(row) | {"steady": counts}
        slope_deg, speed_mps, terrain = trace.labels(row["start_s"], row["end_s"])
        stride |= {"label_deg": rounded(slope_deg), "label_mps": rounded(speed_mps), "label_terrain": terrain}
        strides.append(stride)
    return strides


def strides_missed(trace: Trace) -> int:
    """How many would fit in the time for which the sensors were blind, outside the strides found."""
    starts_s, ends_s = (np.array([row[name] for row in trace.strides]) for name in ("start_s", "end_s"))
    from_s, to_s = np.array(trace.blind_s).reshape(-1, 2).T[:, :, None]
    found_s = np.clip(np.minimum(to_s, ends_s) - np.maximum(from_s, starts_s), 0, None).sum()
    return max(0, round(float(((to_s - from_s).sum() - found_s) / np.median(ends_s - starts_s))))


def steady_values(strides: Sequence[Drawn], name: str) -> Floats:
    """One for each stride, and NaN where it is not steady or the value is unknown."""
    return np.array([stride[name] if stride["steady"] else None for stride in strides], dtype=float)


def known(values: Floats) -> Floats:
    return values[np.isfinite(values)]


def stride_to_stride(values: Floats) -> float | None:
    """The standard deviation that neighbours show, which a slow change of pace does not add to."""
    steps = known(np.diff(values))
    return float(np.sqrt(np.mean(steps**2) / 2)) if len(steps) > 1 else None


def typical_stride(trace: Trace, strides: Sequence[Drawn]) -> dict[str, Any]:
    """Mean phases in percent; the median angle on each terrain; and its 10th and 90th percentiles on all."""
    rows = [row for row, stride in zip(trace.strides, strides, strict=True) if stride["steady"]]
    shares = {name: sum(row.get(f"{name}_share") or 0.0 for row in rows) for name in PHASE_ORDER}
    total = sum(shares.values())
    curves = _angle_curves(trace, strides)
    every = [curve for own in curves.values() for curve in own]
    angles = {terrain: own for terrain, own in curves.items() if len(own) >= FEWEST_FOR_A_CURVE}
    return {
        "phases": [(spaced(name), round(100 * share / total, 1)) for name, share in shares.items() if share],
        "angles": [(terrain, np.median(own, axis=0).round(1).tolist()) for terrain, own in angles.items()],
        "band": np.percentile(every, [10, 90], axis=0).round(1).tolist() if angles else [],
    }


def _angle_curves(trace: Trace, strides: Sequence[Drawn]) -> dict[str | None, list[Floats]]:
    """Heel strike to heel strike spans the stance of one stride and the swing of the next."""
    time_s, angle_deg = np.asarray(trace.time_s), np.asarray(trace.angle_deg, dtype=float)
    strikes_s = np.array(trace.heel_strikes_s)
    curves = defaultdict(list)
    for stride, following in pairwise(strides):
        first, end = np.searchsorted(strikes_s, [stride["start_s"], following["end_s"]])
        if stride["steady"] and following["steady"] and end - first == 2:
            span_s = following["end_s"] - stride["start_s"]
            if span_s < 1.1 * sum(each["end_s"] - each["start_s"] for each in (stride, following)):
                rows = slice(*np.searchsorted(time_s, [stride["start_s"], following["end_s"]]))
                at_s = np.linspace(strikes_s[first], strikes_s[first + 1], _CURVE_POINTS)
                curve = np.interp(at_s, time_s[rows], angle_deg[rows])
                if np.isfinite(curve).all():
                    curves[stride["terrain"]].append(curve)
    return curves
