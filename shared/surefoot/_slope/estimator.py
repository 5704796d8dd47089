"""What slope estimators share: cut cycles, then work on each a little per sample, so that none is late."""

from surefoot._slope.cutter import Cutter, Cycle
from surefoot._slope.detector import CycleDetector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

SLOT_US = 7_500  # samples are kept one by one up to 133 Hz
UNUSABLE = ("gap", "sensor_fault", "too_short", "too_long")  # these cycles get no number at all


class Estimator:
    """Subclasses give `_read`, which takes what it needs from the trace, and `_judge`."""

    steps_per_sample = 1

    def __init__(self, section: "dict[str, Any]", detector: CycleDetector, slot_us: int = SLOT_US) -> None:
        self.cutter = Cutter(detector, len(section["channels"]), section["stride_s"], slot_us)
        self.rmse_deg: float = section.get("rmse_deg", 1.0)
        self._fitted = "theta" in section
        self._useless = section.get("useless", False)
        self._range_deg = section.get("range_deg", (0, 0))
        self.load = 0.0  # for strain: 0 in a swing, about 1 at push-off
        self._swing_us = 250_000
        self.in_hand: Cycle | None = None
        self._work: Iterator[None] = iter(())

    def feed(self, dt_us: int, trigger: float, row: "Sequence[float]") -> Cycle | None:
        """Returns each cycle once it has been judged, a few samples after its end."""
        done = None
        if self.in_hand is not None:
            self.in_hand.end_ago_us += dt_us
            done = self._advance(self.steps_per_sample)
        cycle = self.cutter.update(dt_us, trigger, row)
        if cycle is not None:
            if self.in_hand:
                cycle.reason = "too_short"
                done = self.finish()
            self.in_hand = cycle
            self._swing_us = min(cycle.end_us - cycle.start_us, 1_400_000) * 3 // 10
            self._work = self._steps(cycle)
        return done

    def unloaded(self) -> bool:
        """Whether a strain signal shows the first part of a swing, before any heel can have landed."""
        cutter = self.cutter
        return (
            cutter.start_us >= 0
            and cutter.clock_us - cutter.start_us < self._swing_us
            and not cutter.reason
            and -0.12 < self.load - self._swing_level() < 0.18
        )

    def finish(self) -> Cycle | None:
        """Complete the work in hand at once."""
        return self._advance(-1)

    def _advance(self, steps: int) -> Cycle | None:
        for _ in self._work:
            steps -= 1
            if not steps:
                return None
        done, self.in_hand = self.in_hand, None
        return done

    def _steps(self, cycle: Cycle) -> "Iterator[None]":
        usable = cycle.reason not in UNUSABLE
        if usable:
            yield from self._read(cycle)
        self.cutter.release()
        yield
        if usable and self._fitted:
            yield from self._judge(cycle)
        cycle.reason = cycle.reason or self._doubt(cycle)

    def _doubt(self, cycle: Cycle) -> str:
        if cycle.slope_deg is None:
            return "not_fitted"
        if self._useless:
            return "poor_fit"
        return "" if self._range_deg[0] <= cycle.slope_deg <= self._range_deg[1] else "out_of_range"

    def _swing_level(self) -> float:
        return 0.0

    def _read(self, cycle: Cycle) -> "Iterator[None]":
        raise NotImplementedError

    def _judge(self, cycle: Cycle) -> "Iterator[None]":
        raise NotImplementedError
