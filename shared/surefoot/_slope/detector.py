"""Finding where cycles start, with the paper's two thresholds (equation 1)."""


class CycleDetector:
    """Arms when the signal rises above `arm`; a cycle starts when it next falls below the release level.

    The signal must grow with load, which is the paper's turned upside down. A wobble that stays
    between the two levels starts nothing. The release level lies `share` of the way from `zero` to
    the stance's peak, and a start counts only once the signal is `margin` below it, `dwell_us` later.
    """

    def __init__(
        self, zero: float, arm: float, share: float = 0.0, margin: float = 0.0, dwell_us: int = 0
    ) -> None:
        self._share = share
        self._margin = margin
        self._dwell_us = dwell_us
        self._rise = arm - zero
        self._highest_release = 0.9 * self._rise  # or one spike would lift it past `arm` for good
        self.zero = zero
        self._arm = arm
        self.release = zero + share
        self.armed = False
        self.peak = arm
        self.fell_us = 0  # the last crossings of the release level, found between samples
        self.rose_us = 0
        self._below = False
        self._last = zero
        self._last_us = 0

    def update(self, clock_us: int, value: float) -> bool:
        """True on the sample that completes a start; it happened at `fell_us`."""
        started = False
        if value < self.release:
            if not self._below:
                self._below = True
                self.fell_us = self._crossing_us(clock_us, value)
            if (
                self.armed
                and value <= self.release - self._margin
                and clock_us - self.fell_us >= self._dwell_us
            ):
                self.armed = False
                started = True
        else:
            if self._below:
                self._below = False
                if not self.armed:
                    self.rose_us = self._crossing_us(clock_us, value)
            if value > (self.peak if self.armed else self._arm):
                self.armed = True
                self.peak = value
                self.release = self.zero + min(self._share * (value - self.zero), self._highest_release)
        self._last = value
        self._last_us = clock_us
        return started

    def move_zero(self, zero: float) -> None:
        self.release += zero - self.zero
        self._arm = zero + self._rise
        self.zero = zero

    def turn_back(self, by_us: int) -> None:
        """Follow a clock that has been set back."""
        self._last_us -= by_us
        self.fell_us = max(0, self.fell_us - by_us)
        self.rose_us = max(0, self.rose_us - by_us)

    def _crossing_us(self, clock_us: int, value: float) -> int:
        if (self._last < self.release) == (value < self.release):  # the level moved, not the signal
            return clock_us
        share = (self.release - self._last) / (value - self._last)
        return min(self._last_us + int(share * (clock_us - self._last_us) + 0.5), clock_us - 1)
