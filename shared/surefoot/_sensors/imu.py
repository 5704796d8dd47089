"""An IMU: its history, its calibration and its health."""

from array import array
from math import atan2

from surefoot._calibration.alignment import Alignment
from surefoot._calibration.calibration import Calibration
from surefoot._faults import CLIPPING, FROZEN, STUCK
from surefoot._history import History
from surefoot._kernel import core, gait, health, step, tracker
from surefoot._kernel.imu import BLOCK_MASK
from surefoot._kernel.words import slots
from surefoot._profile import unknown_method
from surefoot._sample import IMU, IMU_CHANNELS
from surefoot._types import Any


class Imu:
    def __init__(self, parts: "list[Any]", sections: "dict[str, Any]") -> None:
        self.history = History(6)
        self.calibration = calibration = Calibration(sections["mounting"], sections["geometry"])
        parts[step.HEALTH] = self.checks = slots(health.HEALTH_SLOTS)
        parts[step.BLOCKS] = self.blocks = array("h", bytes(12 * (BLOCK_MASK + 1)))
        parts[step.CALIBRATED], parts[step.TRACKER] = calibration.imu, calibration.tracker
        parts[step.IMU_HISTORY : step.IMU_HISTORY + 4] = list(self.history.arrays)
        self.alignment = Alignment(calibration, sections["mounting"], self.history, self.checks)
        method, shared = sections["phases"].get("method", "default"), parts[step.CORE]
        if method == "paper":
            shared[core.PARTS] |= core.HAS_PAPER_PHASES
        elif method != "default":
            raise unknown_method("phases", method)
        phase = gait.MIDSTANCE if method == "paper" else gait.STANDING
        gait.prepare(parts[step.IMU_GAIT], IMU, phase, shared[core.NOW_US])

    def faults(self) -> "dict[str, str]":
        """What is wrong now, each with its channel or ""."""
        found = {name: "" for name in self.alignment.faults + [FROZEN] * self.checks[health.FROZEN]}  # noqa: C420
        for name, slot in (STUCK, health.STUCK_AXIS), (CLIPPING, health.CLIPPED_AXIS):
            if self.checks[slot]:
                found[name] = IMU_CHANNELS[self.checks[slot] - 1]
        return found

    def newest_angle_rad(self) -> "tuple[int, float]":
        """The history's newest row, and the angle of gravity then."""
        motion = self.calibration.tracker
        while True:
            row, x, y = self.history.newest(), motion[tracker.GRAVITY], motion[tracker.GRAVITY + 1]
            if row == self.history.newest():  # or the kernel has broken in
                return row, atan2(x, y)
