"""Slope from a strain gauge, whatever its gain, offset and sign."""

from surefoot._slope.cutter import MAX_INTERVAL_US
from surefoot._slope.detector import CycleDetector
from surefoot._slope.shaped import ShapeEstimator

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from surefoot._slope.cutter import Cycle
    from surefoot._slope.plain import Shape

# Levels below are in loads: 0 in a fitted swing, 1 at a fitted push-off.
_FULL_SCALE = 8
_HEIGHTS = (0.55, 1.8)  # a peak outside these is a shuffle, a stumble or another gain
_ZERO_SLACK = 0.12
_ZERO_REACH = 2.0


class StrainEstimator(ShapeEstimator):
    """A fresh zero from each swing cancels drift, and dividing by the stride's peak a carried weight."""

    def __init__(self, section: "dict[str, Any]", shape: "type[Shape] | None" = None) -> None:
        self._detector = CycleDetector(0.0, section["arm"], section["release"])
        super().__init__(section, self._detector, [_FULL_SCALE], 1, shape)
        self._origin = section["zero"]
        self._per_count = 1 / section["push_off"]
        self._undershoot = section["undershoot"]
        self._swing_first, self._swing_last = section["swing"]
        self._zeros = [0.0, 0.0, 0.0]
        self._row = [0.0]
        self._lowest = self._highest = 0.0
        self._watched_us = 0

    def update(self, dt_us: int, strain: float) -> "Cycle | None":
        self._row[0] = self.load = load = (strain - self._origin) * self._per_count
        done = self.feed(dt_us, load, self._row)
        if self.cutter.started or not self._watched_us or dt_us > MAX_INTERVAL_US:
            self._lowest = self._highest = load
            self._watched_us = 1
            return done
        if load < self._lowest:
            self._lowest = load
        elif load > self._highest:
            self._highest = load
        self._watched_us += dt_us
        if self._watched_us > self.cutter.longest_us:
            self._search_for_zero()
        return done

    def _swing_level(self) -> float:
        return self._detector.zero

    def _normalise(self, channel: int, cycle: "Cycle") -> None:
        zero, height = self.shapes[0].normalise(self._swing_first, self._swing_last)
        if not cycle.reason:
            if abs(zero - self._detector.zero) > _ZERO_SLACK * height:
                cycle.reason = "zero_moved"  # the cycle was cut at the wrong level, or its swing bore load
            elif not _HEIGHTS[0] < height < _HEIGHTS[1]:
                cycle.reason = "unlike_fit"
        self._zeros = self._zeros[1:] + [zero]
        zero = sorted(self._zeros)[1]  # one spoilt swing must not move the thresholds
        if abs(zero) < _ZERO_REACH:
            self._detector.move_zero(zero)
        else:
            self._start_again_from(zero)

    def _search_for_zero(self) -> None:
        """No start for a whole stride's time, yet a stride's range: the zero must have jumped."""
        zero = self._lowest + self._undershoot
        if self._highest - zero > _HEIGHTS[0] and abs(zero - self._detector.zero) > _ZERO_SLACK:
            self._start_again_from(zero)
        self._watched_us = 0

    def _start_again_from(self, zero: float) -> None:
        self._origin += zero / self._per_count
        self._zeros = [0.0, 0.0, 0.0]
        self._detector.move_zero(0.0)
        self._detector.armed = False
        self.cutter.spoil("zero_moved")
