"""Slope, length, speed and terrain from how far the ankle went in a stride. See docs/geometry.md."""

from math import atan2, cos, degrees, radians, sin, sqrt

from surefoot._calibration.calibration import G_MPS2, GRAVITY_SLACK_MPS2
from surefoot._ground.footing import clipped_rows, is_a_foot, jolt_mps2, name_terrain, rested_and_landed
from surefoot._ground.reckoning import reckon
from surefoot._history import is_planar
from surefoot._pause import pause
from surefoot._sample import CLOCK_MASK, const
from surefoot._stances import FLAT, KNOTS, Path, Stance, knot_rows
from surefoot._vectors import cross, dot, length, plus, rate, unit

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from surefoot._calibration.calibration import Calibration
    from surefoot._estimate import Estimate
    from surefoot._history import History
    from surefoot._marks import Marks
    from surefoot._types import Vector

_SHORTEST_M = 0.25
_RESTLESS_MPS = 0.14  # nothing is learned from an ankle that rests worse than this
_FINEST_DEG = 0.7  # an accelerometer's offset of 0.1 m/s2 cannot be seen, and nor can a shoe's seating
_PLANAR_READS_DEG = -0.4  # one gyro axis never lies quite along the swing's, so it sees too little of it
_ROUGHEST_DEG = 4.0  # a slope with a larger error is not to be acted on
_LIFT_KNOTS = const(5)  # in the first two thirds of the swing, where the ankle is highest


class Geometry:
    """Measures strides, and gives the calibration what each shows of the lever, the offset and gravity."""

    def __init__(self, calibration: "Calibration") -> None:
        self.calibration = calibration
        self._misses = 0

    def measure(self, history: "History", marks: "Marks", estimate: "Estimate") -> None:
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
        lever_m = calibration.lever_m()
        changed = self._learn_offset(path, unrest_mps) > 1.5
        if changed:
            path = self.follow(history, marks, rows)
        self._learn_place(history, marks, path, moved, unrest_mps)
        if changed or length(plus(lever_m, -1.0, calibration.lever_m())) > 0.004:
            path.place_ankle(calibration.lever_m())
            unrest_mps = path.unrest_mps()
        pause()
        row_s = path.after.times_s[-1] / ((rows[-1] - rows[0]) & history.mask)
        if unrest_mps < _RESTLESS_MPS or not calibration.strides:
            in_stance_mps2 = dot(path.stance_gravity(0), path.up)
            calibration.observe_gravity(length(path.gravity), in_stance_mps2, 0.25 * jolt * row_s)
        surprise_mps2 = length(path.gravity) - calibration.gravity_mps2
        if calibration.foot_votes > 0:
            rise_m, run_m, doubt = self._by_foot(path)
        else:
            rise_m, run_m, doubt = self._by_shank(path, surprise_mps2, unrest_mps)
        pause()
        doubt += (0.3 * row_s * clipped_rows(history, marks)) ** 2
        if marks.last_strike_us < 0:  # the first stance was guessed, and a treadmill may have started since
            doubt += (0.4 * unrest_mps) ** 2
        planar = is_planar(history, rows[0], rows[-1])
        turn = radians((calibration.level_deg or 0.0) + planar * _PLANAR_READS_DEG)
        rise_m, run_m = rise_m * cos(turn) - run_m * sin(turn), run_m * cos(turn) + rise_m * sin(turn)
        estimate.rise_m = rise_m
        estimate.stride_m = stride_m = sqrt(rise_m * rise_m + run_m * run_m)
        estimate.speed_mps = speed_mps = stride_m / path.duration_s
        estimate.slope_deg = slope_deg = degrees(atan2(rise_m, run_m))
        estimate.error_deg = self._error_deg(speed_mps, unrest_mps, surprise_mps2, doubt, row_s, planar)
        estimate.lift_m = path.lift_m(calibration.lever_m())
        estimate.turn_deg = None if planar else path.turn_deg()
        name_terrain(estimate, path, slope_deg, rise_m, run_m)
        # Scatter that a fit has measured averages out over strides, so a little more of it is borne.
        if estimate.error_deg > max(_ROUGHEST_DEG, min(calibration.noise_deg, _ROUGHEST_DEG + 1)):
            estimate.reason = "uncertain"

    def follow(self, history: "History", marks: "Marks", rows: "list[int]") -> Path:
        """Dead reckoning from the first knot to the last."""
        calibration, left = self.calibration, rows[KNOTS - 1]
        strike_s = ((marks.strike_us - history.times_us[rows[0]]) & CLOCK_MASK) * 1e-6
        swing = (rows[KNOTS] - left) & history.mask
        lifted = min((history.row_near(marks.lift_us) - left) & history.mask, swing)
        aloft = [(left + lifted + (swing - lifted) * knot // 8) & history.mask for knot in range(_LIFT_KNOTS)]
        rows = rows[:KNOTS] + aloft + rows[KNOTS:]
        poses = reckon(history, rows, calibration.gyro_offset_dps, calibration.acc_offset_mps2)
        before, after = (
            Stance(poses[:KNOTS], calibration.lever_m()),
            Stance(poses[-KNOTS:], calibration.lever_m()),
        )
        pause()
        return Path(before, after, strike_s, poses[KNOTS:-KNOTS])

    def _fault(self, path: Path, marks: "Marks", moved: "Vector", unrest_mps: float, jolt: float) -> str:
        """Why this is no walking stride that can be measured, or nothing."""
        calibration, stride_m = self.calibration, length(moved)
        if path.duration_s < min(0.9, stride_m / 1.6) and (
            unrest_mps > 0.3 or (marks.lift_us - marks.last_strike_us) & CLOCK_MASK < 420_000
        ):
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
        turned = rate(path.before.gravity(0), path.after.gravity(0), radians(path.duration_s * G_MPS2))
        error_dps = path.after.seen(2, cross(path.up, turned))
        unrest = unrest_mps**2
        if self.calibration.strides < 3:  # an offset not yet learned makes unrest by itself
            unrest = max(0.0, unrest - (0.006 * length(error_dps)) ** 2)
        return self.calibration.observe_offset(error_dps, 2 + 1200 * unrest) * length(error_dps)

    def _learn_place(
        self, history: "History", marks: "Marks", path: Path, moved: "Vector", unrest_mps: float
    ) -> None:
        """Foot or shank, and the lever. Stairs would blur both."""
        calibration = self.calibration
        youth = 1 + 1 / calibration.lever.stances  # a lever not yet learned makes unrest and slope by itself
        stride_m = length(moved)
        if abs(dot(moved, path.up)) > (0.4 if stride_m > 0.9 else 0.18 * youth) * stride_m:
            return
        vote = 1 if is_a_foot(history, marks, path, calibration.gyro_offset_dps[2]) else -1
        calibration.foot_votes = max(-3, min(calibration.foot_votes + vote, 3)) or vote
        if unrest_mps < _RESTLESS_MPS * youth and calibration.foot_votes < 0 and not marks.stood:
            calibration.lever.learn(path.after, path.gravity, path.up)
        calibration.apply_lever()

    def _by_foot(self, path: Path) -> "tuple[float, float, float]":
        """Rise, run, and the variance that this method adds. A flat foot shows gravity by itself."""
        gravity = path.stance_gravity(1)
        up, moved = unit(gravity), path.moved(1, FLAT, gravity)
        lost_mps = length(plus(gravity, -1.0, path.gravity)) * path.duration_s
        creep = path.before.tipping(1, FLAT) + path.after.tipping(1, FLAT)
        return dot(moved, up), length(cross(moved, up)), (0.04 * lost_mps) ** 2 + (0.035 * creep) ** 2

    def _by_shank(self, path: Path, surprise_mps2: float, unrest_mps: float) -> "tuple[float, float, float]":
        # Velocity that was gained in the air or the landing is no gravity. A steady gain shows where the
        # stride's gravity exceeds both the true one and the stances'. Part of each is laid to that cause.
        calibration = self.calibration
        up, high, excess = path.up, calibration.gravity_mps2 - G_MPS2, calibration.excess_mps2
        steady_mps2 = 0.0 if high * excess < 0 else min(high, excess, key=abs)
        gravity = plus(path.gravity, -0.5 * surprise_mps2 - 0.375 * steady_mps2, up)
        moved = path.moved(1, 3, gravity)
        # The ankle is stillest as the foot comes flat, but a sensor high on the shank then moves fast.
        sensor_mps = (
            0.5 * length(calibration.lever_m()) * (path.before.tipping(0, 1) + path.after.tipping(0, 1))
        )
        # And a foot that lands on its toes, as on the way down stairs, is still sinking.
        sinking = max(0.0, unrest_mps * path.duration_s / (length(moved) + 0.01) - 0.08)
        later = 1 - 1 / (1 + (2 * sensor_mps) ** 2 + (15 * sinking) ** 2)
        rise_m = (1 - later) * dot(path.moved(0, 1, gravity), up) + later * dot(moved, up)
        doubt = (0.05 * sensor_mps) ** 2 + (0.05 * excess) ** 2 + 0.015**2 / calibration.lever.stances
        return rise_m, length(cross(moved, up)), doubt

    def _error_deg(
        self,
        speed_mps: float,
        unrest_mps: float,
        surprise_mps2: float,
        doubt: float,
        row_s: float,
        planar: bool,
    ) -> float:
        """Each cause is an error of the upward velocity, which tilts the stride by its ratio to the speed."""
        calibration = self.calibration
        noise = (0.6 * row_s) ** 2 + 0.15**2 * calibration.gravity_variance + (0.045 * surprise_mps2) ** 2
        offset = doubt + (0.42 * unrest_mps) ** 2 + (0.03 * (calibration.gravity_mps2 - G_MPS2)) ** 2
        offset += 0.022**2 * planar
        if calibration.level_deg is not None:  # a level walk took the offset out, but only at its own pace
            offset *= 0.4
        error_deg = degrees(sqrt(noise + offset)) / max(speed_mps, 0.05)
        return max(error_deg, calibration.noise_deg, _FINEST_DEG)
