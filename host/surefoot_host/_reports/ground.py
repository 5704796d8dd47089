"""The ground's profile, added up stride by stride, as both the live page and the walk's report draw it."""

import math
from collections.abc import Mapping
from typing import Any

from surefoot_host._reports.steady import is_sound
from surefoot_host._reports.words import TERRAINS, reason_words

_DRAWN = (
    *("start_s", "end_s", "slope_deg", "slope_smooth_deg", "slope_error_deg"),
    *("speed_mps", "cadence_spm", "stride_m"),
)
_LEAST_HILL_M = 0.25  # or the noise of level strides would add up to a climb


def rounded(value: float | None, digits: int = 3) -> float | None:
    """For JSON, which has no NaN."""
    return round(float(value), digits) if value is not None and math.isfinite(value) else None


class Ground:
    """Only what was measured is added. A gauge alone measures no length, so then a stride is the unit."""

    def __init__(self) -> None:
        self.strides = 0
        self.distance_m = self.height_m = 0.0
        self.up_m = self.down_m = 0.0
        self._height_strides = 0.0
        self._counted_m = self._last_change_m = 0.0

    def add(self, row: Mapping[str, Any]) -> dict[str, Any]:
        """What a page draws of one of `replay`'s strides, with the place where it ended."""
        drawn: dict[str, Any] = {name: rounded(row[name]) for name in _DRAWN}
        trusted = bool(row["slope_trusted"]) and drawn["slope_deg"] is not None
        self.strides += 1
        if trusted:
            self._height_strides += math.sin(math.radians(row["slope_deg"]))
        if drawn["stride_m"] is not None:
            self.distance_m += drawn["stride_m"]
            self._rise(rounded(row["rise_m"], 6) or 0.0)
        return drawn | {
            "number": self.strides,
            "trusted": trusted,
            "sound": is_sound(row),
            "why": "" if trusted else reason_words(row["reason"]),
            "terrain": row["terrain"] if row["terrain"] in TERRAINS else None,
            "distance_m": rounded(self.distance_m),
            "height_m": rounded(self.height_m),
            "height_strides": rounded(self._height_strides),
        }

    def _rise(self, rise_m: float) -> None:
        self.height_m += rise_m
        change_m = self.height_m - self._counted_m
        if abs(change_m) > _LEAST_HILL_M or change_m * self._last_change_m > 0:
            self.up_m += max(change_m, 0.0)
            self.down_m += max(-change_m, 0.0)
            self._counted_m, self._last_change_m = self.height_m, change_m
