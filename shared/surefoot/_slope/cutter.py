"""Cutting a stream of samples into cycles, and noticing the cycles that are not fit to use."""

from surefoot._slope.detector import CycleDetector
from surefoot._slope.trace import Trace

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

MAX_INTERVAL_US = 60_000  # a longer wait between samples is a gap
_LOOK_BACK_US = 300_000  # the longest that a start takes to be confirmed
_WORK_US = 400_000  # how long a finished cycle may stay in the trace
_FLAT_US = 60_000  # under load, a live signal does not keep one value for so long
_FLAT_SAMPLES = 4
_CEILING_SAMPLES = 2  # repeats that make a peak flat; a rounded one can have one
_BROKEN = ("gap", "sensor_fault")


class Cycle:
    """A finished cycle: its times on the trace's clock, and what has been worked out about it."""

    def __init__(self, start_us: int, loaded_us: int, end_us: int, now_us: int, reason: str) -> None:
        self.start_us = start_us
        self.loaded_us = loaded_us  # when the swing gave way to load
        self.end_us = end_us
        self.end_ago_us = now_us - end_us
        self.reason = reason  # why it is not to be trusted, or ""
        self.slope_deg: float | None = None


class Cutter:
    def __init__(
        self, detector: CycleDetector, channel_count: int, stride_s: "Sequence[float]", slot_us: int
    ) -> None:
        self.detector = detector
        self._shortest_us = int(stride_s[0] * 1e6)
        self.longest_us = int(stride_s[1] * 1e6)
        self.trace = Trace(channel_count, self.longest_us + _LOOK_BACK_US + _WORK_US, slot_us)
        self.clock_us = 0
        self.start_us = -1  # of the cycle under way; negative if there is none
        self.started = False  # whether the last sample completed a start
        self.reason = ""  # what is wrong with the cycle under way
        self._flaw_us = -1
        self._deadline_us = self.longest_us
        self._last = 0.0
        self._flat_us = 0
        self._flat_samples = 0
        self._flat_peak: float | None = None  # the last peak that was flat, and the same a stride ago
        self._ceiling: float | None = None

    def update(self, dt_us: int, trigger: float, row: "Sequence[float]") -> Cycle | None:
        """Returns each cycle as it ends; the caller must `release` it before the next can be held."""
        self.clock_us = clock_us = self.clock_us + dt_us
        if dt_us > MAX_INTERVAL_US and self.trace.count:
            self.spoil("gap")
        if trigger == self._last:
            self._watch_flat_top(dt_us)
        else:
            self._last = trigger
            self._flat_us = self._flat_samples = 0
        self.trace.add(clock_us, row)
        self.started = self.detector.update(clock_us, trigger)
        if self.started:
            return self._start_cycle()
        if clock_us > self._deadline_us:
            return self._give_up(dt_us)
        return None

    def spoil(self, reason: str) -> None:
        """The cycle under way is not to be trusted. A known fault explains a gap, so it takes its place."""
        if self.reason in ("", "clipped") or reason == "sensor_fault":
            self.reason = reason
        self._flaw_us = self.clock_us

    def release(self) -> int:
        """Free the trace of all but the cycle under way. Returns by how much the clock was set back."""
        running = self.start_us >= 0
        by_us = self.trace.forget_before(self.start_us if running else self.clock_us - _LOOK_BACK_US)
        self.clock_us -= by_us
        self._flaw_us = max(-1, self._flaw_us - by_us)
        self._deadline_us -= by_us
        self.detector.turn_back(by_us)
        if running:
            self.start_us = max(0, self.start_us - by_us)
        return by_us

    def _start_cycle(self) -> Cycle | None:
        start_us, end_us, reason = self.start_us, self.detector.fell_us, self.reason
        self.start_us = end_us = max(end_us, self.clock_us - _LOOK_BACK_US)
        self._deadline_us = end_us + self.longest_us
        if self._flaw_us < end_us:  # otherwise it blurs this start too
            self.reason = ""
        if self.detector.peak == self._ceiling:  # only a limit stops two strides at the very same height
            reason = reason or "clipped"
        self._ceiling = self._flat_peak
        if start_us < 0:
            self.release()
            return None
        loaded_us = self.detector.rose_us
        if reason not in _BROKEN:
            if end_us - start_us > self.longest_us:
                reason = "too_long"
            elif end_us - start_us < self._shortest_us or not start_us < loaded_us < end_us:
                reason = "too_short"
        return Cycle(start_us, loaded_us, end_us, self.clock_us, reason)

    def _give_up(self, dt_us: int) -> Cycle | None:
        start_us = self.start_us
        self.start_us = -1
        self._deadline_us = self.clock_us + self.longest_us
        if start_us < 0:
            self.release()
            return None
        reason = self.reason if self.reason in _BROKEN else "too_long"
        return Cycle(start_us, start_us, self.clock_us - dt_us, self.clock_us, reason)

    def _watch_flat_top(self, dt_us: int) -> None:
        if self.detector.armed and self._last == self.detector.peak:
            if self._flat_us >= _FLAT_US and self._flat_samples >= _FLAT_SAMPLES:
                return
            self._flat_us += dt_us
            self._flat_samples += 1
            if self._flat_samples == _CEILING_SAMPLES:
                self._flat_peak = self._last
            if self._flat_us >= _FLAT_US and self._flat_samples >= _FLAT_SAMPLES:
                self.spoil("clipped")
