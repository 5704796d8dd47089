"""The published estimators, unchanged: fixed thresholds, whole samples, raw units and no intercept."""

from surefoot._slope import fourier
from surefoot._slope.detector import CycleDetector
from surefoot._slope.estimator import Estimator

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from surefoot._slope.cutter import Cycle


class PublishedEstimator(Estimator):
    """Method "paper" has the Fourier coefficients for x; "minmax" has the maximum, minimum and mean."""

    def __init__(self, section: "dict[str, Any]") -> None:
        detector = CycleDetector(section["release"], section["arm"])
        super().__init__(section, detector, section["slot_us"])
        self._origin = section["zero"]
        self._per_count = 1 / section["push_off"]
        self._theta = section.get("theta", ())
        self._harmonics = section.get("harmonics")
        self._row = [0.0]
        self.samples: list[float] = []  # s_1..s_N of the last cycle

    def update(self, dt_us: int, strain: float) -> "Cycle | None":
        self._row[0] = strain = strain - self._origin  # the trace has only seven digits
        self.load = strain * self._per_count
        return self.feed(dt_us, self.load, self._row)

    def _read(self, cycle: "Cycle") -> "Iterator[None]":
        trace = self.cutter.trace
        first, last = trace.index_before(cycle.start_us) + 1, trace.index_before(cycle.end_us)
        yield
        self.samples = [value + self._origin for value in trace.channels[0][first : last + 1]]

    def _judge(self, cycle: "Cycle") -> "Iterator[None]":
        slope_deg = 0.0
        for index, weight in enumerate(self._theta):
            slope_deg += weight * feature(self.samples, index, self._harmonics)
            yield
        cycle.slope_deg = slope_deg


def feature(samples: list[float], index: int, harmonics: int | None) -> float:
    """Entry `index` of x; with no harmonics, of the baseline's x."""
    if harmonics is not None:
        return fourier.coefficient(samples, index, harmonics)
    return max(samples) if index == 0 else min(samples) if index == 1 else sum(samples) / len(samples)
