"""Which strides count as steady walking. The summary and the walk's report share this one rule."""

from collections.abc import Mapping, Sequence
from statistics import median
from typing import Any

from surefoot_host._reports.words import OF_THE_SLOPE_ALONE

MOST_TURN_DEG = 20
_MOST_DRIFT_DEG = 15  # in a stride; a gyro's offset about the vertical looks like a turn that never ends
STOP_RATIO = 1.5  # a stride this much longer than those around it holds a stop
_AROUND = 4  # strides on each side
_MOST_PAUSE_S = 0.2  # two sensors place one toe-off a little apart
RULE = (
    f"A stride counts unless it has a fault, holds a stop or turns by over {MOST_TURN_DEG}°, "
    "or is next to such a stride, or is the first or last of a walk."
)


def is_sound(row: Mapping[str, Any]) -> bool:
    """Whether it was a proper stride, whatever is thought of its slope."""
    return row["stride_m"] is not None or row["reason"] in OF_THE_SLOPE_ALONE


def steady(rows: Sequence[Mapping[str, Any]]) -> list[bool]:
    """For each of one recording's strides, as `replay` gives them, whether it counts by RULE."""
    durations_s = [row["duration_s"] for row in rows]
    turns_deg = [row["turn_deg"] for row in rows if row.get("turn_deg") is not None]
    drift_deg = max(-_MOST_DRIFT_DEG, min(median(turns_deg or [0]), _MOST_DRIFT_DEG))
    plain = [
        bool(is_sound(row) and row["cadence_spm"])
        and abs((row.get("turn_deg") or 0) - drift_deg) <= MOST_TURN_DEG
        and row["duration_s"] < STOP_RATIO * median(durations_s[max(0, at - _AROUND) : at + _AROUND + 1])
        for at, row in enumerate(rows)
    ]
    runs_on = [
        plain[at] and plain[at + 1] and rows[at + 1]["start_s"] - rows[at]["end_s"] < _MOST_PAUSE_S
        for at in range(len(rows) - 1)
    ]
    return [0 < at < len(runs_on) and runs_on[at - 1] and runs_on[at] for at in range(len(rows))]
