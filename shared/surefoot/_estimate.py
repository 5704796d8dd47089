"""What one estimator makes of one stride."""


class Estimate:
    """None means unknown. With a `reason`, the slope is not to be trusted."""

    # Defaults are in the class, since a board enlarges an object anew for every second attribute.
    slope_deg: float | None = None
    error_deg = 0.0  # one standard deviation
    stride_m: float | None = None
    rise_m: float | None = None
    speed_mps: float | None = None
    lift_m: float | None = None
    turn_deg: float | None = None
    terrain: str | None = None
    confidence: float | None = None  # in that terrain, from 0 to 1

    def __init__(self, reason: str = "", sensor: int = 0) -> None:
        self.sensor = sensor  # that a fitted model read
        self.reason = reason
