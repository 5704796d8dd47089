"""The slope estimators of Svensson and Holmberg (2010), as published.

Thresholds are fixed (equation 1), cycles are whole samples in raw units, and there is no intercept.
"""

from surefoot._estimate import Estimate
from surefoot._ground import fourier
from surefoot._ground.cycle import Cycle, StrainModel
from surefoot._pause import pause
from surefoot._sensors.strain import Strain
from surefoot._types import Section


class PublishedSlope(StrainModel):
    """Method "paper" has the Fourier coefficients for x; "minmax" has the maximum, minimum and mean."""

    def __init__(self, section: Section, strain: Strain) -> None:
        super().__init__(section, strain)
        self._theta = section.get("theta")
        self._harmonics = section.get("harmonics")
        self.samples: list[float] = []  # s_1..s_N of the last cycle

    def _read(self, cycle: Cycle, estimate: Estimate) -> None:
        self._check_top(cycle, estimate)
        rows = range(cycle.first + 1, cycle.first + ((cycle.last - cycle.first) & cycle.history.mask))
        self.samples = self._strain.readings(rows)
        if self._theta:
            slope_deg = 0.0
            for index, weight in enumerate(self._theta):
                pause()
                slope_deg += weight * feature(self.samples, index, self._harmonics)
            estimate.slope_deg = slope_deg


def feature(samples: "list[float]", index: int, harmonics: "int | None") -> float:
    """Entry `index` of x (equation 5); with no harmonics, of the baseline's x."""
    if harmonics is not None:
        return fourier.coefficient(samples, index, harmonics)
    return max(samples) if index == 0 else min(samples) if index == 1 else sum(samples) / len(samples)
