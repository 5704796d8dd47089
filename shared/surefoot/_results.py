"""What the pipeline hands back. Times count back from the sample that produced the result."""

# In the order of the kernel's numbers.
EVENTS = ("", "toe_off", "midswing", "heel_strike", "standing")
PHASES = (None, "standing", "loading_response", "midstance", "preswing", "initial_swing", "terminal_swing",
          "initial_contact", "terminal_stance", "swing", "unloaded")  # fmt: skip
KNEE_STATES = ("stance_flexion", "stance_extension", "preswing", "swing_flexion", "swing_extension")


class Event:
    """Something that happened `ago_us` before it became known."""

    def __init__(self, name: str, ago_us: int) -> None:
        self.name = name
        self.ago_us = ago_us


class Stride:
    """One stride, from a toe-off to the next: a swing, then the stance it leads to. None means unknown."""

    def __init__(self, start_ago_us: int, end_ago_us: int) -> None:
        self._whole = True  # False for one cut short by the end of a recording
        self.start_ago_us = start_ago_us
        self.end_ago_us = end_ago_us
        self.slope_deg: float | None = None  # this stride alone
        self.slope_smooth_deg: float | None = None
        self.slope_trusted = False
        self.reason = ""  # why the slope is not trusted
        self.terrain: str | None = None
        self.terrain_confidence: float | None = None
        self.terrain_early: str | None = None
        self.terrain_early_confidence: float | None = None
        self.ankle_deg: float | None = None
        self.phase_shares: dict[str, float] | None = None
        self.stride_m: float | None = None  # how far the ankle went
        self.rise_m: float | None = None  # how much of that was up
        self.speed_mps: float | None = None
        self.slope_error_deg: float | None = None  # one standard deviation of `slope_deg`
        self.stance_pct: float | None = None  # of the stride, from heel strike to toe-off
        self.swing_s: float | None = None
        self.lift_m: float | None = None  # how far the ankle rose above the line from stance to stance
        self.turn_deg: float | None = None  # about the vertical, to the left
