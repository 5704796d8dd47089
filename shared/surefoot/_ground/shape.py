"""Slope from the shape of a stride, in strain or in the IMU, after Svensson and Holmberg (2010)."""

from surefoot._estimate import Estimate
from surefoot._ground.cycle import Cycle, CycleModel, StrainModel
from surefoot._history import History, is_planar
from surefoot._kernel.detector import FINE, new_detector
from surefoot._kernel.history import PER_DPS, PER_LOAD, PER_MPS2
from surefoot._kernel.shape import POINTS
from surefoot._kernel.words import ptr32
from surefoot._pause import pause
from surefoot._sample import IMU, IMU_CHANNELS, const
from surefoot._types import Iterable, Section

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from surefoot._ground.points import Points
    from surefoot._sensors.strain import Strain

_MOSTLY = const(0.45)
_FORGETTING = const(0.25)

# In usual push-offs; a peak outside these is a shuffle, a stumble or another gain.
_HEIGHTS = const((0.55, 1.8))
_ZERO_SLACK = const(0.12)

_STANCE_DPS = const(30)  # backward turning that arms the detector
_SWING_DPS = const(70)  # forward turning that confirms a swing
_SWING_US = const(80_000)  # the rebound of a heel strike can be as fast, but is over sooner
_TAPS = const(2)  # with one reading for each point, the heel's impact aliases
# Each channel's unit is about its range in walking, so that regularisation treats them alike.
_ACC_UNIT, _GYRO_UNIT = 8 * PER_MPS2, 128 * PER_DPS


def new_points(pivot: int, taps: int) -> "Points":
    try:
        from surefoot._ground.points_ulab import Points
    except ImportError:
        from surefoot._ground.points import Points  # type: ignore[assignment]
    return Points(pivot, taps)  # type: ignore[return-value]


class Theta:
    """slope = usual slope + (x - usual x) . theta, with theta folded into one kernel for each channel.

    Strangeness is a Mahalanobis distance, squared. The few ways in which fitted cycles varied most
    (the modes) are each weighed by their own variance, and all the rest by one.
    """

    def __init__(self, section: Section, shape: "Points") -> None:
        from surefoot._ground import fourier  # here, so that a board can unload it

        self._templates = [shape.template(values) for values in section["usual_cycle"]]
        ways = [section["theta"]] + section["modes"]
        self._kernels = [[shape.kernel(fourier.kernel(one, POINTS)) for one in own] for own in zip(*ways)]
        self._usual_slope_deg = section["usual_slope_deg"]
        self._mode_variances, self._rest_variance = section["mode_variances"], section["rest_variance"]
        self._strange_share = 0.0  # of the last few strides
        self._strangest = section["strangest"]
        self._limits = section["channel_limits"] or [float("inf")] * len(self._templates)

    def apply(self, shapes: "Iterable[Points]", estimate: Estimate) -> None:
        """Each channel is done with before the next is asked for, so one buffer serves them all."""
        rest, familiar, sums = 0.0, True, [0.0] * (1 + len(self._mode_variances))
        for shape, template, kernels, limit in zip(shapes, self._templates, self._kernels, self._limits):
            departure = shape.subtract(template)
            familiar = familiar and departure <= limit
            rest += departure
            for index, kernel in enumerate(kernels):
                sums[index] += shape.dot(kernel)
            pause()
        estimate.slope_deg, strangeness = self._usual_slope_deg + sums[0], 0.0
        for along, variance in zip(sums[1:], self._mode_variances):
            strangeness += along * along / variance
            rest -= along * along
        familiar = familiar and strangeness + rest / self._rest_variance <= self._strangest
        if not estimate.reason:
            # Among mostly strange strides, one that passes does so by chance.
            if not familiar or self._strange_share > _MOSTLY:
                estimate.reason = "unlike_fit"
            self._strange_share += ((0 if familiar else 1) - self._strange_share) * _FORGETTING


class StrainShape(StrainModel):
    """A fresh zero from each swing cancels drift, and dividing by the stride's peak a carried weight.

    With no theta in the section, the cycle's `values` are left for fitting to take.
    """

    def __init__(self, section: Section, strain: "Strain") -> None:
        super().__init__(section, strain)
        self.points = new_points(section["pivot"], 1)
        self._theta = Theta(section, self.points) if "theta" in section else None
        self._swing_first, self._swing_last = section["swing"]
        self._by_peak = section.get("by_peak", True)

    def _read(self, cycle: Cycle, estimate: Estimate) -> None:
        shape = self.points
        self._check_top(cycle, estimate)
        shape.resample(cycle, 0)
        zero, height = shape.levels(self._swing_first, self._swing_last)
        shape.scale(zero, height if self._by_peak else PER_LOAD)
        if not estimate.reason:
            if abs(zero - self._strain.zero()) > _ZERO_SLACK * height:
                estimate.reason = "zero_moved"  # the cycle was cut at the wrong level, or its swing bore load
            elif not _HEIGHTS[0] < height / PER_LOAD < _HEIGHTS[1]:
                estimate.reason = "unlike_fit"
        self._strain.take_zero(zero)
        if self._theta:
            self._theta.apply([shape], estimate)
        else:
            self.values = [shape.values()]


class ImuShape(CycleModel):
    """A cycle starts as the shank begins to swing forward."""

    def __init__(self, section: Section, history: History) -> None:
        super().__init__(section, history, IMU)
        # Rates may be in degrees a stride, so that pace drops out.
        self._by_duration = section.get("by_duration", False)
        self._channels = [IMU_CHANNELS.index(name) for name in section["channels"]]
        self.points = new_points(section["pivot"], _TAPS)
        self._theta = Theta(section, self.points) if "theta" in section else None

    def _detector(self) -> "tuple[ptr32, int, int]":
        per_dps = FINE * PER_DPS
        return new_detector(0, _STANCE_DPS * per_dps, 0, _SWING_DPS * per_dps, _SWING_US), 5, -FINE

    def _read(self, cycle: Cycle, estimate: Estimate) -> None:
        if not set(self._channels) <= {0, 1, 5} and is_planar(cycle.history, cycle.first, cycle.last):
            estimate.reason = "missing_axes"
        shapes = (self._resampled(cycle, channel) for channel in self._channels)
        if self._theta:
            self._theta.apply(shapes, estimate)
        else:
            self.values = [shape.values() for shape in shapes]

    def _resampled(self, cycle: Cycle, channel: int) -> "Points":
        gyro_unit = _GYRO_UNIT * 1e6 / (cycle.end_us - cycle.start_us) if self._by_duration else _GYRO_UNIT
        self.points.resample(cycle, channel)
        self.points.scale(0, _ACC_UNIT if channel < 3 else gyro_unit)
        pause()
        return self.points
