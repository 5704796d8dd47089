"""What every fitted slope model does: find its own cycle in a stride's history, read it, and doubt it."""

from surefoot._estimate import Estimate
from surefoot._history import FLAWS, History
from surefoot._kernel.detector import CHANNEL, FELL_US, FINE, ROSE_US, ROW, SCALE, scan
from surefoot._kernel.history import CLIPPED, GAP
from surefoot._kernel.words import ptr32
from surefoot._marks import Marks
from surefoot._pause import pause
from surefoot._sample import CLOCK_MASK, STRAIN, const
from surefoot._types import Any, Section

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from surefoot._sensors.strain import Strain

_NEAR_US = const(350_000)  # a model's own landmark lies this near to the toe-off
_STANCE_US = const(1_000_000)  # how far back to look for the push-off, if no heel strike came before it
_FLAT_US = const(60_000)  # under load, a live signal does not keep one value for so long
_FLAT_ROWS = const(4)
_CEILING_ROWS = const(2)  # repeats that make a peak flat; a rounded one can have one


def _is_near(time_us: int, due_us: int) -> bool:
    return time_us - due_us + _NEAR_US & CLOCK_MASK < 2 * _NEAR_US


class Cycle:
    """Rows `first` to `last` of a history. The three times count from that of row `first`."""

    def __init__(self, history: History, start_us: int, loaded_us: int, end_us: int) -> None:
        self.history = history
        self.first = history.row_near(start_us)
        last = history.row_near(end_us)
        self.last = last if last == history.newest() else (last + 1) & history.mask
        self.origin_us = origin_us = history.times_us[self.first]
        self.start_us = (start_us - origin_us) & CLOCK_MASK
        self.loaded_us = (loaded_us - origin_us) & CLOCK_MASK  # when the swing gave way to load
        self.end_us = (end_us - origin_us) & CLOCK_MASK
        self.times_us: Any = None  # of each row, for whoever needs them


class CycleModel:
    """Subclasses give `_detector`, which finds the landmark, and `_read`, which gives the slope."""

    adds_ankle = False  # set where a driven ankle takes its own angle off what the sensor feels

    def __init__(self, section: Section, history: History, sensor: int) -> None:
        self.sensor, self.history = sensor, history
        self._shortest_us, self._longest_us = (int(limit_s * 1e6) for limit_s in section["stride_s"])
        self._rmse_deg: float = section.get("rmse_deg", 1.0)
        self._useless = section.get("useless", False)
        self._range_deg = section.get("range_deg", (0, 0))
        self._sought: Marks | None = None
        self._found: list[int] = []  # the times of the cycle's start, loading and end
        self.lasted_us = 0  # its last cycle

    def has_found_cycle(self, marks: Marks) -> bool:
        """Looks for its own landmarks in the stride. False while the last of them may be yet to come."""
        history = self.history
        if marks is not self._sought:
            # The last cycle's end is this one's start, if it is near.
            goes_on = len(self._found) == 3 and _is_near(self._found[2], marks.lift_us)
            self._sought, self._found = marks, self._found[2:] if goes_on else []
            self._searching = not marks.stood and history.count() > 0
            if self._searching and marks.sensor == self.sensor == STRAIN:  # it was cut at this very landmark
                self._found, self._searching = [marks.lift_us, marks.strike_us, marks.end_us], False
            from_us = marks.last_strike_us if marks.last_strike_us >= 0 else marks.lift_us - _STANCE_US
            self._search, self._search[CHANNEL], self._search[SCALE] = self._detector()
            self._search[ROW] = history.row_near(self._found[0] if goes_on else from_us)
        detector, found = self._search, self._found
        while self._searching and scan(detector, history.ring, history.times_us, history.values):
            near = _is_near(detector[FELL_US], marks.end_us if found else marks.lift_us)
            if near:
                found += [detector[ROSE_US], detector[FELL_US]] if found else [detector[FELL_US]]
            self._searching = len(found) < 3 and (near or not found)
            pause()
        return marks.overdue or not self._searching

    def measure(self, marks: Marks, estimate: Estimate) -> None:
        """Fills in `estimate`, once `has_found_cycle`."""
        estimate.error_deg = self._rmse_deg
        history, found = self.history, self._found
        if len(found) < 3:
            flaw = history.flaw_since(marks.lift_us)
            estimate.reason = FLAWS[flaw] if flaw >= GAP else "too_long" if marks.stood else "no_cycle"
            return
        cycle = Cycle(history, *found)
        self.lasted_us = cycle.end_us - cycle.start_us
        flaw = history.flaw((cycle.first + 1) & history.mask, cycle.last)
        if 0 < (cycle.origin_us - marks.lift_us) & CLOCK_MASK < _NEAR_US:  # a flaw can pass for a toe-off
            flaw = max(flaw, history.flaw(history.row_near(marks.lift_us), cycle.first))
        estimate.reason = FLAWS[flaw]
        if flaw < GAP:
            if self.lasted_us > self._longest_us or self.lasted_us < 0:
                estimate.reason = "too_long"
            elif self.lasted_us < self._shortest_us or not cycle.start_us < cycle.loaded_us < cycle.end_us:
                estimate.reason = "too_short"
            else:
                self._read(cycle, estimate)
                self._doubt(estimate)
        if self.adds_ankle and estimate.slope_deg is not None:
            estimate.slope_deg += marks.ankle_deg

    def _doubt(self, estimate: Estimate) -> None:
        if estimate.reason:
            return
        if estimate.slope_deg is None:
            estimate.reason = "not_fitted"
        elif self._useless:
            estimate.reason = "poor_fit"
        elif not self._range_deg[0] <= estimate.slope_deg <= self._range_deg[1]:
            estimate.reason = "out_of_range"

    def _detector(self) -> "tuple[ptr32, int, int]":
        """A fresh detector, the channel that it watches, and the factor to its units, with load positive."""
        raise NotImplementedError

    def _read(self, cycle: Cycle, estimate: Estimate) -> None:
        raise NotImplementedError


class StrainModel(CycleModel):
    def __init__(self, section: Section, strain: "Strain") -> None:
        super().__init__(section, strain.history, STRAIN)
        self._strain = strain
        self._ceiling: int | None = None  # the last peak that was flat

    def _detector(self) -> "tuple[ptr32, int, int]":
        return self._strain.detector(), 0, FINE

    def _check_top(self, cycle: Cycle, estimate: Estimate) -> None:
        """A recording does not say when it clipped, but a flat top does."""
        history, first, mask = cycle.history, cycle.first, cycle.history.mask
        _, _, peak, count = history.extremes(0, cycle.origin_us, history.times_us[cycle.last])
        rows, repeats = cycle.last - first & mask, 0
        if count > _CEILING_ROWS:
            tops = [history.values[(first + at & mask) * history.width] for at in range(rows + 1)]
            tops = tops[tops.index(peak) + 1 :]
            while repeats < len(tops) and tops[repeats] == peak:
                repeats += 1
        flat = repeats >= _FLAT_ROWS and repeats * cycle.end_us >= _FLAT_US * rows
        if flat or peak == self._ceiling:  # only a limit stops two strides at the very same height
            estimate.reason = estimate.reason or FLAWS[CLIPPED]
        if repeats >= _CEILING_ROWS:
            self._ceiling = peak
