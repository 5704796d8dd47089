"""Slope, length, speed and terrain from how far the ankle went in a stride. See docs/geometry.md."""

from math import atan2, cos, degrees, radians, sin, sqrt

from surefoot._calibration.calibration import G_MPS2, GRAVITY_SLACK_MPS2, Calibration
from surefoot._calibration.lever import REMEMBERED
from surefoot._estimate import Estimate
from surefoot._ground.footing import clipped_rows, is_a_foot, jolt_mps2, name_terrain, ran, rested_and_landed
from surefoot._ground.reckoning import reckon
from surefoot._history import History, is_planar
from surefoot._marks import Marks
from surefoot._pause import pause
from surefoot._sample import CLOCK_MASK, const
from surefoot._stances import FLAT, KNOTS, Path, Stance, knot_rows
from surefoot._types import Vector
from surefoot._vectors import cross, dot, length, plus, rate, unit

_LIFT_KNOTS = const(5)  # in the first two thirds of the swing, where the ankle is highest
_SHORTEST_M = const(0.25)
_RESTLESS_MPS = const(0.14)  # nothing is learned from an ankle that rests worse than this
_RAMP_M = const(0.9)  # nor from a stride that may be on stairs: one shorter than this,
_STAIRS_RISE = const(0.18)  # that rises by this share of its length,
_RAMP_RISE = const(0.4)  # or a longer one that rises by this
_LEARN_EVERY, _VOTES = 4, 3  # strides, once the lever is known; and for the foot or the shank
_NEW_OFFSET_DPS = const(1.5)  # after a larger change, the stride is reckoned again
_OFFSET_VARIANCE = const(2)  # of what a stride shows of the gyro's offset, in (deg/s)2,
_OFFSET_PER_UNREST = const(1200)  # and more for each (m/s)2 of unrest
_UNREST_PER_DPS = const(0.006)  # that an offset makes by itself until it is learned
_PLANAR_LOW_DEG = const(0.7)  # one gyro axis never lies quite along the swing's, and sees too little of it
_LANDING_SHARE = const(0.5)  # of the surprise in a stride's gravity, which a badly sampled landing made
_LANDING_MOST = const(0.4)  # times its jolt and the time between rows: no landing makes more surprise
_STEADY_SHARE = const(0.375)  # likewise, of what strides usually read above both 1 g and their stances
_LATER_SHARE = const(0.12)  # of a later rest of the ankle, which has less of the landing in it
_CREEP_RADPS = const(0.4)  # a foot that tips this fast shows gravity no better than its whole stride does
# The slope's error, as standard deviations. The factors are tuned on level walks.
_UNFITTED_DEG = const(1.55)  # the least, since an accelerometer's forward offset of up to 80 mg hardly shows
_FITTED_DEG = const(0.7)  # the least after a level walk, as a shoe's seating cannot be seen
_ROUGHEST_DEG = const(4.0)  # a slope with a larger error is not to be acted on
_WRONG_SIZE_DEG = const(10.0)  # for each m/s2 that gravity usually reads wrong, which betrays an offset,
_EXCESS_DEG = const(4.8)  # and for each that strides and stances differ by: an offset, or a rising heel
_MOST_STEADY_DEG = const(2.5)  # of those two, with what a later rest of the ankle would change
_LEFT_BY_A_FIT = const(0.3)  # of that, since a level walk removes it only at its own pace
_JERK_DEG = const(14.0)  # for each m/s2 of the ground's own acceleration, as a lift starts or stops
_MOST_JERK_DEG = const(8.0)  # a toe that lands on a stair looks the same, and stairs must still be named
_HEEL_MPS2 = const(0.35)  # two stances differ by this much on steady ground
_PER_UNREST = const(0.29)  # this and the rest are errors of the upward velocity, in m/s
_PER_LEAN = const(0.4)  # for each m/s that the sensor's lean would explain, if the shank were upright
_PER_WRONG_SIZE = const(0.03)  # for each m/s2 that gravity usually reads wrong, which a slow walk feels most
_PER_ROW = const(0.6)  # for each second between rows
_PER_CLIPPED = const(0.4)  # for each second of clipping
_PLANAR_MPS = const(0.022)


class Geometry:
    """Measures strides, and gives the calibration what each shows of the lever, the offset and gravity."""

    def __init__(self, calibration: Calibration) -> None:
        self.calibration, self._misses, self._strides = calibration, 0, 0

    def measure(self, history: History, marks: Marks, estimate: Estimate) -> None:
        rows = knot_rows(history, marks) if marks.strike_us >= 0 else []
        if not rows:
            estimate.reason = "cut_short" if marks.strike_us >= 0 else "no_stance"
            return
        calibration = self.calibration
        calibration.ask_the_tracker()
        jolt = jolt_mps2(history, marks.strike_us)
        path = self.follow(history, marks, rows)
        unrest_mps = path.unrest_mps()
        moved = path.moved(1, 3, path.gravity)
        estimate.reason = self._fault(path, marks, moved, unrest_mps, jolt)
        if estimate.reason:
            return
        pause()
        if self._learn_offset(path, unrest_mps) > _NEW_OFFSET_DPS:
            path = self.follow(history, marks, rows)
        self._strides = (self._strides + 1) % _LEARN_EVERY
        if not self._strides or calibration.lever.stances < REMEMBERED or calibration.foot_votes > -_VOTES:
            self._learn_place(history, marks, path, moved, unrest_mps)
            path.place_ankle(calibration.lever_m())
            unrest_mps = path.unrest_mps()
        pause()
        row_s = path.after.times_s[-1] / ((rows[-1] - rows[0]) & history.mask)
        tipping = 0.5 * (path.before.tipping(0, FLAT) + path.after.tipping(0, FLAT))
        gravity, jerk_mps2 = self._settle_gravity(path, unrest_mps, tipping, _LANDING_MOST * jolt * row_s)
        # The ankle is stillest as the foot comes flat. Later the heel creeps up, and the slope reads low.
        up, moved, later = unit(gravity), path.moved(0, 2, gravity), path.moved(1, 3, gravity)
        moved = plus(moved, 1.0 if marks.stood else _LATER_SHARE, plus(later, -1.0, moved))
        rise_m, planar = dot(moved, up), is_planar(history, rows[0], rows[-1])
        pause()
        doubt, lean_mps = (_PER_UNREST * unrest_mps) ** 2, _PER_LEAN * calibration.lever.doubt_m * tipping
        doubt += (_PER_ROW * row_s) ** 2 + (_PER_CLIPPED * row_s * clipped_rows(history, marks)) ** 2
        doubt += (_PER_WRONG_SIZE * (calibration.gravity_mps2 - G_MPS2)) ** 2 + planar * _PLANAR_MPS**2
        level_deg = (calibration.level_deg or 0.0) - planar * _PLANAR_LOW_DEG
        estimate.slope_deg = slope_deg = degrees(atan2(rise_m, length(cross(moved, up)))) - level_deg
        estimate.stride_m = stride_m = length(moved) + 1e-9
        estimate.rise_m = rise_m = stride_m * sin(radians(slope_deg))
        estimate.speed_mps = speed_mps = stride_m / path.duration_s
        later_rad = (dot(later, up) - dot(moved, up)) / stride_m / (1 - _LATER_SHARE)
        estimate.error_deg = self._error_deg(
            sqrt(doubt) / speed_mps, later_rad, jerk_mps2, lean_mps / speed_mps
        )
        estimate.lift_m = path.lift_m(calibration.lever_m(), later)
        estimate.turn_deg = None if planar else path.turn_deg()
        name_terrain(estimate, path, slope_deg, rise_m, stride_m * cos(radians(slope_deg)))
        # Scatter that a fit has measured averages out over strides, so a little more of it is borne.
        if estimate.error_deg > max(_ROUGHEST_DEG, min(calibration.noise_deg, _ROUGHEST_DEG + 1)):
            estimate.reason = "uncertain"

    def follow(self, history: History, marks: Marks, rows: "list[int]") -> Path:
        """Dead reckoning from the first knot to the last."""
        calibration, left = self.calibration, rows[KNOTS - 1]
        strike_s = ((marks.strike_us - history.times_us[rows[0]]) & CLOCK_MASK) * 1e-6
        swing = (rows[KNOTS] - left) & history.mask
        lifted = min((history.row_near(marks.lift_us) - left) & history.mask, swing)
        aloft = [(left + lifted + (swing - lifted) * knot // 8) & history.mask for knot in range(_LIFT_KNOTS)]
        rows = rows[:KNOTS] + aloft + rows[KNOTS:]
        poses = reckon(history, rows, calibration.gyro_offset_dps, calibration.acc_offset_mps2)
        before = Stance(poses[:KNOTS], calibration.lever_m())
        after = Stance(poses[-KNOTS:], calibration.lever_m())
        pause()
        return Path(before, after, strike_s, poses[KNOTS:-KNOTS])

    def _fault(self, path: Path, marks: Marks, moved: Vector, unrest_mps: float, jolt: float) -> str:
        """Why this is no walking stride that can be measured, or nothing."""
        calibration, stride_m = self.calibration, length(moved)
        if ran(path, marks, stride_m, unrest_mps):
            return "running"
        out = abs(length(path.gravity) - G_MPS2) / GRAVITY_SLACK_MPS2
        if out > 1:
            # A foot that is not at rest does this too. That is likelier if the sensor has read gravity well.
            proven = calibration.strides and abs(calibration.gravity_mps2 - G_MPS2) < 0.5 * GRAVITY_SLACK_MPS2
            return "no_stance" if proven or (self._misses and out < 2) else "uncalibrated"
        if stride_m < _SHORTEST_M:
            return "too_short"
        # After two misses in a row, one good stride may be luck.
        step = -1 if rested_and_landed(path, moved, unrest_mps, jolt) else 1
        self._misses = max(0, min(self._misses + step, 2))
        if self._misses == 2:  # or what was learned is to blame, and would never be put right
            calibration.lever.forget()
            calibration.doubt_offset()
        return "no_stance" if self._misses else ""

    def _learn_offset(self, path: Path, unrest_mps: float) -> float:
        """An offset in the gyro makes gravity seem to turn between stances. Returns the change in deg/s."""
        turned = rate(path.before.gravity(), path.after.gravity(), radians(path.duration_s * G_MPS2))
        error_dps = path.after.seen(2, cross(path.up, turned))
        unrest = unrest_mps**2
        if self.calibration.offset_variance > 2 * _OFFSET_VARIANCE:  # or an odd stride would excuse itself
            unrest = max(0.0, unrest - (_UNREST_PER_DPS * length(error_dps)) ** 2)
        variance = _OFFSET_VARIANCE + _OFFSET_PER_UNREST * unrest
        return self.calibration.observe_offset(error_dps, variance) * length(error_dps)

    def _learn_place(self, history: History, marks: Marks, path: Path, moved: Vector, unrest: float) -> None:
        """Foot or shank, and the lever. Stairs would blur both."""
        calibration = self.calibration
        youth = 1 + 1 / calibration.lever.stances  # a lever not yet learned makes unrest and slope by itself
        stride_m = length(moved)
        if abs(dot(moved, path.up)) > (_RAMP_RISE if stride_m > _RAMP_M else _STAIRS_RISE * youth) * stride_m:
            return
        vote = 1 if is_a_foot(history, marks, path, calibration.gyro_offset_dps[2]) else -1
        calibration.foot_votes = max(-_VOTES, min(calibration.foot_votes + vote, _VOTES)) or vote
        if unrest < _RESTLESS_MPS * youth and calibration.foot_votes < 0 and not marks.stood:
            calibration.lever.learn(path.after, path.gravity)
        calibration.apply_lever()

    def _settle_gravity(self, path: Path, unrest: float, tip: float, most: float) -> "tuple[Vector, float]":
        """Gravity without the landing's part, which is `most` at most, and the ground's own acceleration."""
        calibration, up = self.calibration, path.up
        was, now, size_mps2 = path.before.gravity(), path.after.gravity(), length(path.gravity)
        excess = plus(plus(path.gravity, -0.5, was), -0.5, now)
        if unrest < _RESTLESS_MPS or not calibration.strides:
            calibration.observe_gravity(size_mps2, dot(excess, up))
        surprise_mps2 = size_mps2 - calibration.gravity_mps2
        jerk_mps2 = max(most, abs(surprise_mps2), abs(dot(now, up) - dot(was, up)) - _HEEL_MPS2) - most
        if calibration.foot_votes > 0:  # it lands too hard to sample, but shows gravity while it lies still
            return plus(path.gravity, -1 / (1 + (tip / _CREEP_RADPS) ** 2), excess), jerk_mps2
        steady_mps2 = max(0.0, min(calibration.gravity_mps2 - G_MPS2, calibration.excess_mps2))
        landing_mps2 = _LANDING_SHARE * max(-most, min(surprise_mps2, most)) + _STEADY_SHARE * steady_mps2
        return plus(path.gravity, -landing_mps2, up), jerk_mps2

    def _error_deg(self, own_rad: float, later_rad: float, jerk_mps2: float, lean_rad: float) -> float:
        """`own_rad` is this stride's part: the error of its upward velocity, over its speed."""
        calibration = self.calibration
        share, least_deg = (_LEFT_BY_A_FIT, _FITTED_DEG) if calibration.knows_level else (1, _UNFITTED_DEG)
        wrong_deg = _WRONG_SIZE_DEG * (calibration.gravity_mps2 - G_MPS2)
        steady = wrong_deg**2 + (_EXCESS_DEG * calibration.excess_mps2) ** 2 + degrees(later_rad) ** 2
        own = degrees(own_rad) ** 2 + min(_JERK_DEG * jerk_mps2, _MOST_JERK_DEG) ** 2
        variance = max(share**2 * min(steady, _MOST_STEADY_DEG**2) + own, least_deg**2)
        return max(sqrt(variance + degrees(lean_rad) ** 2), calibration.noise_deg)
