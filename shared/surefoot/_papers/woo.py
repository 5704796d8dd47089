"""The complementary filters of Woo, Chang-Siu, Jeon and Kong, and the two sensors that they blend."""

from math import atan2, degrees, exp

from surefoot._kernel import core, foot, gait, health, imu, step
from surefoot._kernel.fixed import ONE
from surefoot._kernel.history import PER_DPS, PER_MPS2
from surefoot._profile import unknown_method
from surefoot._sample import CLOCK_MASK, IMU
from surefoot._types import Any, Section

METHODS = ("gyro", "accelerometer", "fixed", "paper")
LOW_RAD_S, HIGH_RAD_S = 0.03, 5.36  # the paper's cut-offs, in swing and in stance
_GAP_US = 100_000
_LARGE_OFFSET_DPS = 4  # the paper bears its gyro's offset, but had none like this
_SETTLED = 3.0  # time constants after which a wrong start has shrunk to 5%


class ComplementaryFilter:
    """Integrates the gyro, and pulls toward the accelerometer's angle at a cut-off that the method sets."""

    def __init__(self, section: Section) -> None:
        method = section["method"]
        if method not in METHODS:
            raise unknown_method("angle", method)
        self._needs_stance = method == "paper"
        self._low_rad_s: float = section.get("low_rad_s", LOW_RAD_S)
        self._high_rad_s: float = section.get("high_rad_s", HIGH_RAD_S)
        if not self._needs_stance:
            cutoffs = {"gyro": 0.0, "accelerometer": 1e9, "fixed": section.get("cutoff_rad_s", LOW_RAD_S)}
            self._low_rad_s = self._high_rad_s = cutoffs[method]
        self._offset_deg: float = section.get("offset_deg", 0.0)
        self._settling, self._doubt = 0.0, ""
        self._weakness = "one sensor alone" if method in ("gyro", "accelerometer") else ""
        self.angle_deg: float | None = None
        self.trusted, self.reason, self._last_us = False, "not ready", 0
        self._stance: float | None = None  # as the cells had it before this reading

    def follow(self, parts: "list[Any]", time_us: int, counts: "list[int]") -> None:
        """Takes a reading that the kernel has told of."""
        cells, offset_dps = parts[step.FOOT_GAIT], parts[step.CALIBRATED][imu.OFFSET + 2] / (256 * PER_DPS)
        if parts[step.CORE][core.CLIPPED] & IMU or parts[step.HEALTH][health.CLIPPED_AXIS]:
            self.clip()
        silent_us = parts[step.CORE][core.NOW_US] - cells[gait.NOW_US] & CLOCK_MASK
        rate_dps = counts[imu.RATE_Z] / PER_DPS - (offset_dps if abs(offset_dps) > _LARGE_OFFSET_DPS else 0)
        dt_us, self._last_us = (time_us - self._last_us) & CLOCK_MASK, time_us
        ax, ay = counts[imu.ACC_X] / PER_MPS2, counts[imu.ACC_Y] / PER_MPS2
        self.update(dt_us, ax, ay, rate_dps, self._stance)
        self._stance = cells[foot.STANCE] / ONE if cells[gait.SENSOR] and silent_us <= gait.GAP_US else None

    def clip(self) -> None:
        self._doubt = self.reason = "clipping"
        self._settling, self.trusted = 0.0, False

    def update(self, dt_us: int, ax: float, ay: float, gz: float, stance: "float | None") -> None:
        acc_deg = degrees(atan2(ax, ay)) + self._offset_deg
        if self.angle_deg is None or dt_us > _GAP_US:
            # The accelerometer's angle is a good start only if the leg is still.
            still = abs(gz) < 10 and 80 < ax * ax + ay * ay < 115
            self._doubt = "" if still else "not ready"
            self._settling, self.angle_deg = 0.0, acc_deg
        else:
            dt_s = dt_us * 1e-6
            xi = stance or 0.0
            pull = dt_s * (xi * self._high_rad_s + (1 - xi) * self._low_rad_s)  # equation 11
            gyro_deg = self.angle_deg + gz * dt_s
            self.angle_deg = acc_deg + exp(-min(pull, 30.0)) * (gyro_deg - acc_deg)
            self._settling += pull if self._doubt else 0.0
            if self._settling > _SETTLED:
                self._doubt = ""
        lacks_stance = self._needs_stance and stance is None
        self.reason = "no heel and toe load" if lacks_stance else self._weakness or self._doubt
        self.trusted = not self.reason
