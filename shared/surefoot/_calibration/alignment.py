"""Looks at the IMU's last few seconds now and then, for its mounting and its gyro's offset and scale."""

from surefoot._calibration.calibration import G_MPS2, GRAVITY_SLACK_MPS2, Calibration
from surefoot._calibration.mounting import WINDOWS_TO_TURN, Mounting
from surefoot._calibration.window import LEAST_BLOCKS, Window
from surefoot._faults import GYRO_OFFSET, GYRO_SCALE, MOUNTING
from surefoot._history import History
from surefoot._kernel import health, imu, tracker
from surefoot._kernel.history import ASKEW, FAULTY
from surefoot._kernel.words import ptr16, ptr32
from surefoot._sample import const
from surefoot._types import Section, Sequence, Vector
from surefoot._vectors import ZERO, cross, dot, mix, plus

_SOON = const(6)  # blocks from one window to the next, unless the wearer walks and all is well
_WINDOWS_TO_PROVE = const(3)
_WINDOWS_TO_RELAX = const(6)
_SCALE_DOUBTS = const(4)  # windows in a row, before the gyro's scale is blamed

_LARGE_OFFSET_DPS = const(4)  # the tracker and the phases bear a smaller one
_STANDING_VARIANCE = 1.0  # of the rate, in (deg/s)2: nobody stands quite still
_DRIFT_DPS = const(12)
_WINDOWS_AT_REST = const(10)


class Alignment:
    """`faults` names what it finds wrong now."""

    def __init__(self, calibration: Calibration, section: Section, history: History, checks: ptr32) -> None:
        self.mounting = Mounting(calibration, section)
        self.faults: list[str] = []
        self.rest_dps: Vector | None = None  # what the gyro last read at rest, in its own axes
        self._calibration, self._history, self._checks = calibration, history, checks
        self._scale_doubts = self._rests = 0
        self._agreed = _WINDOWS_TO_PROVE if self.mounting.fitted else 0  # a fit has borne it out already
        self._off_scale = self._drifting = False
        self._drifts: list[Vector] = []
        calibration.tracker[tracker.UNPROVEN] = 0 if self.mounting.fitted else 1
        calibration.imu[imu.BLOCKS_TO_NOTICE] = imu.FEWEST_BLOCKS

    def look(self, blocks: ptr16, notice: "Sequence[int]") -> None:
        newest, count, block_us = notice
        calibration, mounting = self._calibration, self.mounting
        window = Window(blocks, newest, count, block_us / 1e6, calibration.started_dps)
        if window.shaken:
            self._compare_scales(window, count > LEAST_BLOCKS)
        turns = calibration.turns
        borne_out = mounting.learn(window, self._scale_doubts > 0)
        restarted = calibration.turns != turns
        if restarted:
            self._drifts, self._drifting = [], False
        elif window.still:
            restarted = self._learn_at_rest(window)
        elif borne_out:
            restarted = self._learn_in_motion(window)
        if restarted:  # the blocks so far are in other axes, or were judged by another offset
            self._history.spoil_all(ASKEW)
        self._report()
        if self._scale_doubts or self._drifts or mounting.puzzled():
            self._agreed = 0
        elif window.shaken and self._agreed < _WINDOWS_TO_RELAX:
            self._agreed += 1
            if self._agreed == _WINDOWS_TO_PROVE or (window.walking() and 0.15 < window.acc_share < 0.75):
                calibration.tracker[tracker.UNPROVEN] = 0
        if self._agreed < _WINDOWS_TO_RELAX or not window.shaken:
            gone = (calibration.imu[imu.NEWEST_BLOCK] - newest) & imu.BLOCK_MASK
            calibration.imu[imu.BLOCKS_TO_NOTICE] = _SOON - gone

    def _report(self) -> None:
        motion, askew = self._calibration.tracker, self.mounting.doubted
        found = ((GYRO_SCALE, self._off_scale), (MOUNTING, askew), (GYRO_OFFSET, self._drifting))
        self.faults = [name for name, present in found if present]
        flaw = FAULTY if self._off_scale or self._drifting else ASKEW if askew else 0
        self._checks[health.BLAME] = flaw | health.ASKEW * askew | health.LEARNING * self._drifting
        suspect = self._scale_doubts > 1 - motion[tracker.UNPROVEN]  # one window alone can be wrong
        motion[tracker.SUSPECT] = int(suspect)
        if suspect or flaw:  # what has just been noticed was so for a while
            self._history.spoil_all(FAULTY if suspect or self._drifting else ASKEW)

    def _compare_scales(self, window: Window, holds_a_stride: bool) -> None:
        """Turned by the gyro, the accelerometer's readings must average to gravity.

        If the gyro reads too little, the pull of the swing is left over; if too much, gravity is smeared
        away. An accelerometer that is merely uncalibrated is off in the quiet moments too, and keeps its
        usual share of the action.
        """
        mean_mps2, quiet_mps2, share = window.mean_mps2, window.quiet_mps2, window.acc_share
        if abs(quiet_mps2 - G_MPS2) > 2 * GRAVITY_SLACK_MPS2:
            return
        # Than any walk's. A part of a stride, as on the first stair, may sweep less and leave some pull too.
        narrow, wide = window.sweep_deg < (58 if holds_a_stride else 30), window.sweep_deg > 85
        least_share = 0.7 if window.up[2] else 3  # three channels miss the turns that a small step has most
        too_little = narrow and share > least_share and mean_mps2 > max(10.15, quiet_mps2 + 0.15)
        lacking_mps2 = min(G_MPS2, quiet_mps2) - mean_mps2
        # A brisk walk shakes the accelerometer so much that its share looks usual.
        too_much = lacking_mps2 > (0.5 if wide else 0.8) if share < 0.25 else wide and lacking_mps2 > 2
        unlike_walking = (narrow and share > 1) or share < 0.15  # which cannot clear a fault
        if too_little or too_much:
            self._scale_doubts = min(self._scale_doubts + 1, _SCALE_DOUBTS + 1)
        elif self._scale_doubts and not (unlike_walking and (mean_mps2 > 10 or self._off_scale)):
            self._scale_doubts -= 1
        if not 0 < self._scale_doubts < _SCALE_DOUBTS:
            self._off_scale = self._scale_doubts > 0

    def _learn_at_rest(self, window: Window) -> bool:
        """Returns whether the offset has jumped."""
        calibration, first = self._calibration, self.rest_dps is None
        read_dps = plus(calibration.started_dps, 1, window.rate_dps)
        rate = plus(read_dps, -1, calibration.gyro_offset_dps)
        self.rest_dps = calibration.to_sensor(read_dps)
        self._drifts, self._drifting = [], False
        if dot(rate, rate) <= _LARGE_OFFSET_DPS**2:
            self._rests = 0
            calibration.observe_offset(rate, _STANDING_VARIANCE)
            calibration.started_dps = calibration.gyro_offset_dps
            return False
        self._rests += 1
        tilting = cross(rate, window.up)
        # A steady turn about the vertical may be a real one, as in a car, so it has to last.
        if not first and dot(tilting, tilting) <= _LARGE_OFFSET_DPS**2 and self._rests <= _WINDOWS_AT_REST:
            return False
        calibration.restart_offset(read_dps)
        return True

    def _learn_in_motion(self, window: Window) -> bool:
        """With no rest, a large offset shows as the tracker's drift, or as a leg that spins."""
        calibration, drifts = self._calibration, self._drifts
        learnt_dps = plus(calibration.gyro_offset_dps, -1, calibration.started_dps)
        drift_dps = plus(learnt_dps, 1, calibration.drift_dps())
        sure = dot(drift_dps, drift_dps) > _DRIFT_DPS**2
        if not sure:
            drift_dps = plus(ZERO, dot(window.rate_dps, window.right), window.right)
        rests = window.rolling_dps < 0.4 * abs(dot(drift_dps, window.right))  # a flat foot would show it
        if rests or dot(drift_dps, drift_dps) < _DRIFT_DPS**2 or (drifts and dot(drift_dps, drifts[-1]) < 0):
            drifts.clear()
        else:
            drifts.append(drift_dps)
        self._drifting = len(drifts) > (0 if sure else WINDOWS_TO_TURN)
        if len(drifts) < WINDOWS_TO_TURN + 3:
            return False
        calibration.restart_offset(plus(calibration.started_dps, 1, mix((1 / 3,) * 3, drifts[-3:])))
        self._drifts, self._drifting = [], False
        return True
