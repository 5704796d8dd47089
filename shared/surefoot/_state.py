"""The kernel's whole numbers, put into degrees and words."""

from math import atan2

from surefoot._kernel import snapshot
from surefoot._kernel.ankle import PER_DEG
from surefoot._kernel.history import PER_DPS
from surefoot._kernel.judge import WHOLE_CYCLE
from surefoot._kernel.knee import FULL
from surefoot._kernel.words import ptr32
from surefoot._results import KNEE_STATES, PHASES


class State:
    """None means unknown. A joint's attributes stay None unless the profile has that joint."""

    def __init__(self) -> None:
        self.phase: str | None = None
        self.gait_pct: float | None = None  # 0 to 100, from heel strike to heel strike
        self.angle_deg: float | None = None
        self.angle_trusted = False
        self.slope_deg: float | None = None  # smoothed over strides
        self.terrain: str | None = None
        self.terrain_early: str | None = None
        self.ankle_deg: float | None = None
        self.knee_state: str | None = None
        self.brake: float | None = None
        self._angle_offset_deg = 0.0

    def _show(self, values: ptr32, at: int = 0) -> None:
        """Takes on the snapshot that begins at `values[at]`."""
        self.phase = PHASES[values[at + snapshot.PHASE]]
        share = values[at + snapshot.CYCLE_SHARE]
        self.gait_pct = None if share < 0 else share * 100 / WHOLE_CYCLE
        self.angle_trusted = values[at + snapshot.ANGLE_IS] == 2
        self.angle_deg = None
        if values[at + snapshot.ANGLE_IS]:
            tilt_deg = 57.29578 * atan2(values[at + snapshot.GRAVITY], values[at + snapshot.GRAVITY + 1])
            self.angle_deg = tilt_deg + values[at + snapshot.LAG] * 16e-6 / PER_DPS + self._angle_offset_deg
        if self.ankle_deg is not None:
            self.ankle_deg = values[at + snapshot.ANKLE_ANGLE] / PER_DEG
        if self.brake is not None:
            self.knee_state = KNEE_STATES[values[at + snapshot.KNEE_STATE]]
            self.brake = values[at + snapshot.BRAKE] / FULL
