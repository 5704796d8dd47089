"""One slope for a stride from however many sensors gave one, and its running average."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from surefoot._results import Stride

_HEEL_DEG = 4.0  # strain sees a shoe's heel as slope and an IMU does not, so they may differ by this much
_GAIN = 0.35
_GAIN_AT_A_CHANGE = 0.8
_FORGET_AFTER = 3  # untrusted strides in a row


class Estimate:
    def __init__(self, slope_deg: float | None, rmse_deg: float, reason: str) -> None:
        self.slope_deg = slope_deg
        self.rmse_deg = rmse_deg
        self.reason = reason


def combine(estimates: list[Estimate], stride: "Stride") -> float:
    """Give the stride its slope, weighing trusted estimates by their fitted error. Returns its own."""
    trusted = [
        (one.slope_deg, one.rmse_deg) for one in estimates if one.slope_deg is not None and not one.reason
    ]
    if not trusted:
        stride.slope_deg, stride.reason = estimates[0].slope_deg, estimates[0].reason
        return estimates[0].rmse_deg
    slope_deg, rmse_deg = trusted[0]
    for other_deg, other_rmse_deg in trusted[1:]:
        variance = rmse_deg * rmse_deg + other_rmse_deg * other_rmse_deg
        if abs(other_deg - slope_deg) > _HEEL_DEG + 2 * variance**0.5:
            stride.reason = "sensors_disagree"
        slope_deg += (other_deg - slope_deg) * rmse_deg * rmse_deg / variance
        rmse_deg *= other_rmse_deg / variance**0.5
    stride.slope_deg = slope_deg
    stride.slope_trusted = not stride.reason
    return rmse_deg


class Smoother:
    """An exponential average of trusted strides, which hurries when one differs by more than noise."""

    def __init__(self) -> None:
        self.slope_deg: float | None = None
        self._untrusted = 0

    def add(self, stride: "Stride", rmse_deg: float) -> None:
        if stride.slope_trusted and stride.slope_deg is not None:
            self._untrusted = 0
            last_deg = stride.slope_deg if self.slope_deg is None else self.slope_deg
            step_deg = stride.slope_deg - last_deg
            self.slope_deg = last_deg + step_deg * (
                _GAIN_AT_A_CHANGE if abs(step_deg) > 3 * rmse_deg else _GAIN
            )
        else:
            self._untrusted = min(self._untrusted + 1, _FORGET_AFTER)
            if self._untrusted == _FORGET_AFTER or stride.reason == "stairs":
                self.slope_deg = None
        stride.slope_smooth_deg = self.slope_deg
