"""A strain gauge: its units, its thresholds and its history."""

from surefoot._history import SLOT_US, History
from surefoot._kernel import core, gait, step, strain
from surefoot._kernel.detector import FINE, new_detector
from surefoot._kernel.fixed import LARGEST, ONE
from surefoot._kernel.strain import LOAD
from surefoot._kernel.words import ptr32, slots
from surefoot._sample import STRAIN, const
from surefoot._types import Any, Section

_LONGEST_US = const(8_000_000)  # that the kernel can resample


class Strain:
    """The kernel's value is the reading less `origin`, times `per_unit`."""

    def __init__(self, parts: "list[Any]", section: Section) -> None:
        self.origin: float = section["zero"]
        self.per_unit: float = LOAD / section["push_off"]
        self._adaptive = section["method"] == "default"  # the paper's levels are fixed, and its samples exact
        self.finer = 1 if self._adaptive else 1 << strain.PAPER_BITS  # than that, it wants its readings
        self._arm, self._release = round(section["arm"] * LOAD), section["release"]
        longest_us = min(int(section["stride_s"][1] * 1e6), _LONGEST_US)
        slot_us = section.get("slot_us", SLOT_US)  # the paper keeps every sample, which is two such slots
        rows = 256
        while rows * (slot_us if self._adaptive else 2 * slot_us) < longest_us + 1_200_000:
            rows *= 2
        self.history = History(1 if self._adaptive else 2, rows, slot_us)
        parts[step.GAUGE] = self._gauge = gauge = slots(strain.GAUGE_SLOTS)
        gauge[strain.ADAPTIVE], gauge[strain.LONGEST_US] = int(self._adaptive), longest_us
        gauge[strain.UNDERSHOOT] = round(section["undershoot"] * LOAD)
        gauge[strain.SWING_US], gauge[strain.FINEST_STEP] = 250_000, LARGEST
        gauge[strain.NOUGHT] = round(max(-LARGEST - 1, min(-self.origin * self.per_unit, LARGEST + 1)))
        parts[step.DETECTOR] = self.detector()
        parts[step.STRAIN_HISTORY : step.STRAIN_HISTORY + 4] = list(self.history.arrays)
        gait.prepare(parts[step.STRAIN_GAIT], STRAIN, 0, parts[step.CORE][core.NOW_US])

    def detector(self) -> ptr32:
        if self._adaptive:
            return new_detector(self._gauge[strain.ZERO], self._arm, round(self._release * ONE))
        release = round(self._release * LOAD)
        return new_detector(release, self._arm - release)

    def is_frozen(self) -> bool:
        return self._gauge[strain.FROZEN] != 0

    def zero(self) -> float:
        """The level of a swing, in the history's counts."""
        return self._gauge[strain.ZERO] / FINE

    def take_zero(self, zero: float) -> None:
        self._gauge[strain.SEEN_ZERO] = round(zero * FINE)
        self._gauge[strain.HAS_ZERO] = 1

    def readings(self, rows: range) -> "list[float]":
        """In the gauge's own units. Only the paper's history has the second column that this takes."""
        values, mask = self.history.values, self.history.mask
        loads = [FINE * values[2 * (row & mask)] + values[2 * (row & mask) + 1] / self.finer for row in rows]
        return [self.origin + load / self.per_unit for load in loads]
