"""The one calibration: the IMU's rotation, the gyro's offset, gravity's size and the lever.

Standing, the tracker and each stride's geometry give it observations. The kernel applies it.
"""

from surefoot._calibration.lever import Lever
from surefoot._kernel import imu, tracker
from surefoot._kernel.history import PER_DPS
from surefoot._kernel.words import slots
from surefoot._sample import const
from surefoot._types import Frame, Section, Vector
from surefoot._vectors import UPRIGHT, ZERO, dot, mix, plus

G_MPS2 = 9.81
EDITION = const(2)  # of geometry's method
GRAVITY_SLACK_MPS2 = tracker.GRAVITY_SLACK / 256  # an accelerometer that is further out is uncalibrated
_PER_DPS = 256 * PER_DPS  # of an offset in the kernel
_LARGEST_OFFSET_DPS = const(500)
# Variances of the gyro's offset, in (deg/s)2.
_UNKNOWN = 9.0
_WANDER = 0.03  # from one observation to the next
_BETTER_THAN_THE_TRACKER = 4.0
_USUAL_OVER = const(12)  # strides


class Calibration:
    """`rotation` has the body's axes as rows, in the sensor's own. All else is in body axes."""

    def __init__(self, mounting: Section, geometry: Section) -> None:
        self.imu = slots(imu.IMU_SLOTS)
        self.tracker = slots(tracker.TRACKER_SLOTS)
        self.rotation: Frame = mounting.get("rotation") or UPRIGHT
        self.turns = 0  # how often that has changed
        self.gyro_offset_dps: Vector = self.to_body(mounting.get("gyro_offset_dps", ZERO))
        self.offset_variance = _UNKNOWN
        self.started_dps = self.gyro_offset_dps  # at the last start or rest: no stride has had a say in it
        self._begin(geometry)
        self._apply(imu.NEW_START)

    def _begin(self, fitted: Section) -> None:
        self.lever = Lever(fitted.get("lever_m"))
        self.acc_offset_mps2: Vector = fitted.get("acc_offset_mps2", ZERO)
        self.level_deg: float | None = fitted.get("offset_deg")  # what level ground reads
        # An earlier edition of the method read level ground otherwise, so its offset removes only a part.
        self.knows_level = self.level_deg is not None and fitted.get("edition") == EDITION
        self.noise_deg: float = fitted.get("noise_deg", 0.0)
        self.strides = 0  # that gravity has been seen in, up to _USUAL_OVER
        self.gravity_mps2 = G_MPS2  # as it is read over a stride
        self.excess_mps2 = 0.0  # how much more that is than the stances show
        self.foot_votes = 0  # above 0 for a sensor on the foot
        self.apply_lever()

    def to_body(self, vector: Vector) -> Vector:
        return [dot(row, vector) for row in self.rotation]

    def to_sensor(self, vector: Vector) -> Vector:
        return mix(vector, self.rotation)

    def lever_m(self) -> Vector:
        """A flat foot turns too little to show a lever, or to need one."""
        return ZERO if self.foot_votes > 0 else self.lever.metres

    def apply_lever(self) -> None:
        self.tracker[tracker.LEVER] = round(max(0, min(self.lever_m()[1], 1)) * tracker.PER_METRE)

    def drift_dps(self) -> Vector:
        """What the tracker finds that the offset leaves in the rates."""
        if self.imu[imu.CHANGES]:  # it has yet to hear of the last change
            return ZERO
        return [self.tracker[tracker.DRIFT + axis] / _PER_DPS for axis in range(3)]

    def turn(self, rotation: Frame) -> None:
        """The sensor has moved, so nothing that was learnt or fitted in its old axes holds."""
        offset_dps = self.to_sensor(self.started_dps)
        self.rotation = rotation
        self.turns += 1
        self._begin({})
        self.restart_offset(self.to_body(offset_dps))

    def restart_offset(self, offset_dps: Vector) -> None:
        """For an offset so far from the last that the tracker and the phases must start afresh."""
        self.gyro_offset_dps = self.started_dps = offset_dps
        self.offset_variance = _UNKNOWN
        self._apply(imu.NEW_START)

    def doubt_offset(self) -> None:
        self.offset_variance = _UNKNOWN

    def observe_offset(self, error_dps: Vector, variance: float) -> float:
        """Takes an observation of how far the offset is out. Returns the share of it that was believed."""
        known = self.offset_variance + _WANDER
        gain = known / (known + variance)
        self.offset_variance = known * (1 - gain)
        self.gyro_offset_dps = plus(self.gyro_offset_dps, gain, error_dps)
        self._apply(imu.NEW_OFFSET)
        return gain

    def ask_the_tracker(self) -> None:
        """Its word on the offset is taken while nothing better is known."""
        if self.offset_variance > _BETTER_THAN_THE_TRACKER:
            self.gyro_offset_dps = plus(self.gyro_offset_dps, 1, self.drift_dps())
            self._apply(imu.NEW_OFFSET)

    def observe_gravity(self, size_mps2: float, excess_mps2: float) -> None:
        self.strides = strides = min(self.strides + 1, _USUAL_OVER)
        self.gravity_mps2 += (size_mps2 - self.gravity_mps2) / strides
        self.excess_mps2 += (excess_mps2 - self.excess_mps2) / strides

    def _apply(self, change: int) -> None:
        """The kernel may break in at any moment, so it is told only once all is in place."""
        values = self.imu
        change, values[imu.CHANGES] = max(change, values[imu.CHANGES]), 0
        for at in range(9):
            term = max(-1.0, min(self.rotation[at // 3][at % 3], 1.0))
            values[imu.NEXT_ROTATION + at] = round(term * imu.ROTATION_ONE)
        for axis, offset_dps in enumerate(self.gyro_offset_dps):
            offset_dps = max(-_LARGEST_OFFSET_DPS, min(offset_dps, _LARGEST_OFFSET_DPS))
            values[imu.NEXT_OFFSET + axis] = round(offset_dps * _PER_DPS)
        values[imu.CHANGES] = change
