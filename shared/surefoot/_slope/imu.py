"""Slope from the shank's IMU. A cycle starts as the shank begins to swing forward."""

from surefoot._slope.detector import CycleDetector
from surefoot._slope.shaped import ShapeEstimator

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from surefoot._slope.cutter import Cycle
    from surefoot._slope.plain import Shape

_STANCE_DPS = 30.0  # backward turning that arms the detector
_SWING_DPS = 70.0  # forward turning that confirms a swing
_SWING_US = 80_000  # the rebound of a heel strike can be as fast, but is over sooner
_TAPS = 2  # with one reading for each point, the heel's impact aliases
# Each channel's unit is about its range in walking, so that regularisation treats them alike.
_ACC_UNIT_MPS2, _ACC_FULL_SCALE = 8, 256
_GYRO_UNIT_DPS, _GYRO_FULL_SCALE = 128, 2048


class ImuEstimator(ShapeEstimator):
    def __init__(self, section: "dict[str, Any]", shape: "type[Shape] | None" = None) -> None:
        self._channels = section["channels"]
        gyro = [name.startswith("gyro") for name in self._channels]
        full_scales = [_GYRO_FULL_SCALE if is_gyro else _ACC_FULL_SCALE for is_gyro in gyro]
        super().__init__(
            section, CycleDetector(0.0, _STANCE_DPS, 0.0, _SWING_DPS, _SWING_US), full_scales, _TAPS, shape
        )
        self._units = [_GYRO_UNIT_DPS if is_gyro else _ACC_UNIT_MPS2 for is_gyro in gyro]
        self.all_axes = len(gyro) == 6

    def update(self, dt_us: int, axes: "Sequence[float]") -> "Cycle | None":
        """`axes` are the three accelerations and the three rates, in body axes."""
        return self.feed(dt_us, -axes[5], axes if self.all_axes else (axes[0], axes[1], axes[5]))

    def _normalise(self, channel: int, cycle: "Cycle") -> None:
        self.shapes[channel].divide(self._units[channel])
