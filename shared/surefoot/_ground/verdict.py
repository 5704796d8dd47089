"""The one verdict on a stride: its slope, the error of that, its terrain, and whether to trust it.

Geometry is tied to the ground but noisy. A fitted model is quiet, but holds only for what it was fitted on.
So a model gives the answer while geometry bears it out, and where they clash neither is believed.
"""

from surefoot._estimate import Estimate
from surefoot._marks import Marks
from surefoot._results import Stride
from surefoot._sample import CLOCK_MASK, STRAIN, const

LEVEL_BELOW_DEG = 3.0
UNKNOWN = "unknown"
STAIRS = ("stairs_up", "stairs_down")

# Strain sees a shoe's heel as slope and an IMU does not, so they may differ by this much.
_HEEL_DEG = const(4.0)
# How far a model may be from geometry, in their joint standard deviations: in one stride, and on average.
_FAR, _FAR_ON_AVERAGE = 3.5, 1.5
_AVERAGED = const(4)  # strides
_STAND_IN_DEG = const(2.0)  # geometry this good, or half as good as a model, may answer in its place
_POOR_DEG = const(2.5)  # a model with a larger error gives way to geometry that is twice as good
_SURE = const(2.5)  # standard deviations
_GENTLEST_STAIRS_DEG, _STEEPEST_RAMP_DEG = 9.0, 15.0
# The share of recent strides on which geometry was sure that a classifier was wrong.
_DISCREDITED = const(0.25)
_NOISE_DEG = const(1.4)
_GAIN, _GAIN_AT_A_CHANGE = 0.35, 0.8
_FORGET_AFTER = const(3)  # untrusted strides in a row


def terrain_of_slope(slope_deg: float) -> str:
    if abs(slope_deg) < LEVEL_BELOW_DEG:
        return "level"
    return "slope_up" if slope_deg > 0 else "slope_down"


class Verdict:
    def __init__(self) -> None:
        self.walking = True  # False while the leg swings with no ground under it, as on a bicycle
        self.knows_stairs = False  # whether there is a classifier that does
        self.believes_classifier = True
        self._credit = False  # the last stride was walked, so one doubtful stance does not lock the knee
        # For each sensor's model: strides compared, their mean gap to geometry, and whether that is too wide.
        self._gaps: dict[int, tuple[int, float, bool]] = {}
        self._contradicted = 0.0
        self._smooth_deg: float | None = None
        self._untrusted = 0

    def forget(self) -> None:
        self._smooth_deg, self.walking, self._credit = None, True, False

    def decide(
        self, marks: Marks, measured: "Estimate | None", fitted: "list[Estimate]", now_us: int
    ) -> Stride:
        """`measured` is geometry's estimate, if the IMU timed this stride."""
        stride = Stride((now_us - marks.lift_us) & CLOCK_MASK, (now_us - marks.end_us) & CLOCK_MASK)
        total_us = sum(marks.spent_us.values())
        if total_us and not marks.cut_short:
            stride.phase_shares = {phase: part_us / total_us for phase, part_us in marks.spent_us.items()}
        if marks.strike_us >= 0 and marks.sensor != STRAIN:  # strain feels the load, and not the heel
            swing_us = (marks.strike_us - marks.lift_us) & CLOCK_MASK
            stride.swing_s = swing_us / 1e6
            if not marks.stood and stride.start_ago_us > stride.end_ago_us:
                stride.stance_pct = 100 - 100 * swing_us / (stride.start_ago_us - stride.end_ago_us)
        stride._whole = not marks.cut_short
        stride.terrain_early, stride.terrain_early_confidence = marks.early.terrain, marks.early.confidence
        stride.terrain, stride.terrain_confidence = marks.landed.terrain, marks.landed.confidence
        for estimate in fitted:
            self._check_model(estimate, measured)
        _weigh(fitted, stride)
        by_model = not stride.reason
        if measured is not None:
            self._add_geometry(measured, fitted, stride)
            self._settle_terrain(measured, by_model, stride)
        if stride.terrain in STAIRS:  # a slope means nothing there
            stride.reason = "stairs"
        stride.slope_trusted = not stride.reason
        # `unknown` is kept: a slope cannot say what the odd movement was.
        is_named = stride.terrain not in (None, UNKNOWN)
        if by_model and is_named and not stride.reason and stride.slope_deg is not None:
            stride.terrain = terrain_of_slope(stride.slope_deg)
        if marks.stood:
            self.walking, self._credit = True, False
        self._smooth(stride)
        return stride

    def _check_model(self, model: Estimate, measured: "Estimate | None") -> None:
        if model.reason or model.slope_deg is None:
            return
        count, mean_deg, too_wide = self._gaps.get(model.sensor, (0, 0.0, False))
        if measured is not None and measured.slope_deg is not None and not measured.reason:
            spread_deg = (model.error_deg**2 + measured.error_deg**2) ** 0.5
            allowed_deg = _HEEL_DEG if model.sensor == STRAIN else 0.0
            gap_deg, far_deg = model.slope_deg - measured.slope_deg, allowed_deg + _FAR * spread_deg
            if abs(gap_deg) > far_deg:
                model.reason = "model_disagrees"
            if measured.terrain not in STAIRS:
                count = min(count + 1, _AVERAGED)
                mean_deg += (max(-far_deg, min(far_deg, gap_deg)) - mean_deg) / (count + 1)
                too_wide = abs(mean_deg) > allowed_deg + _FAR_ON_AVERAGE * spread_deg
                self._gaps[model.sensor] = count, mean_deg, too_wide
            # A gap that geometry's own error cannot explain is the model's.
            model.error_deg = max(model.error_deg, abs(mean_deg) - allowed_deg - measured.error_deg)
            if model.error_deg > max(_POOR_DEG, 2 * measured.error_deg):
                model.reason = model.reason or "poor_fit"
        if too_wide:
            model.reason = "model_disagrees"

    def _add_geometry(self, measured: Estimate, fitted: "list[Estimate]", stride: Stride) -> None:
        """Its distances, its word on whether this was walking, and its slope where no model has one."""
        stride.stride_m, stride.rise_m, stride.lift_m = measured.stride_m, measured.rise_m, measured.lift_m
        stride.speed_mps, stride.turn_deg = measured.speed_mps, measured.turn_deg
        if measured.reason == "no_stance":
            self.walking, self._credit = self._credit, False
        elif measured.slope_deg is not None:
            self.walking = self._credit = True
        may_stand_in = stride.reason not in ("", "model_disagrees", "sensors_disagree")
        good_deg = max([_STAND_IN_DEG] + [2 * one.error_deg for one in fitted])
        if measured.reason == "running" or not self.walking:
            stride.reason = measured.reason or "no_stance"
        elif not fitted or (may_stand_in and not measured.reason and measured.error_deg <= good_deg):
            stride.slope_deg, stride.reason = measured.slope_deg, measured.reason
            stride.slope_error_deg = None if measured.slope_deg is None else measured.error_deg

    def _settle_terrain(self, measured: Estimate, by_model: bool, stride: Stride) -> None:
        """The stride comes with the classifier's answer, if there is one."""
        classified, seen = stride.terrain, measured.terrain
        contradicted = self._contradicts(measured, classified)
        if measured.reason == "running" or not self.walking:
            stride.terrain, stride.terrain_confidence = UNKNOWN, 0.0
            if stride.terrain_early is not None:
                stride.terrain_early, stride.terrain_early_confidence = UNKNOWN, 0.0
        elif contradicted and self.believes_classifier:
            stride.terrain, stride.terrain_confidence, stride.reason = UNKNOWN, 0.0, "model_disagrees"
        elif by_model and (classified is None or not self.believes_classifier):
            stride.terrain, stride.terrain_confidence = "level", None  # its slope will say which way
        elif classified is None or not self.believes_classifier:
            stride.terrain, stride.terrain_confidence = seen or UNKNOWN, measured.confidence or 0.0
        elif seen in STAIRS and not by_model and not self.knows_stairs:
            stride.terrain, stride.terrain_confidence = seen, measured.confidence
        elif seen in STAIRS and not by_model:  # the classifier keeps its word, but that was no slope
            stride.reason = stride.reason or "uncertain"

    def _contradicts(self, measured: Estimate, classified: "str | None") -> bool:
        """Whether geometry is sure that the classifier is wrong about stairs. If often so, it is dropped."""
        if classified is None or measured.slope_deg is None or measured.terrain is None:
            return False
        steep_deg, doubt_deg = abs(measured.slope_deg), _SURE * measured.error_deg
        if measured.terrain in STAIRS:
            wrong = classified != measured.terrain and steep_deg - doubt_deg > _STEEPEST_RAMP_DEG
        else:
            wrong = classified in STAIRS and steep_deg + doubt_deg < _GENTLEST_STAIRS_DEG
        lost = classified == UNKNOWN  # on a stride that geometry could measure; that counts for half
        wrong = wrong and self.knows_stairs and not lost
        self._contradicted += (wrong + 0.5 * lost - self._contradicted) / 16
        self.believes_classifier = self._contradicted < _DISCREDITED / (1 if self.believes_classifier else 4)
        return wrong

    def _smooth(self, stride: Stride) -> None:
        """An exponential average of trusted strides, which hurries when one differs by more than noise."""
        if stride.slope_trusted and stride.slope_deg is not None:
            self._untrusted = 0
            last_deg = stride.slope_deg if self._smooth_deg is None else self._smooth_deg
            step_deg = stride.slope_deg - last_deg
            error_deg = stride.slope_error_deg or 0  # a large one is mostly steady, and no noise
            changed = abs(step_deg) > error_deg + min(2 * error_deg, _NOISE_DEG)
            self._smooth_deg = last_deg + step_deg * (_GAIN_AT_A_CHANGE if changed else _GAIN)
        else:
            self._untrusted = min(self._untrusted + 1, _FORGET_AFTER)
            if self._untrusted == _FORGET_AFTER or stride.reason == "stairs":
                self._smooth_deg = None
        stride.slope_smooth_deg = self._smooth_deg


def _weigh(fitted: "list[Estimate]", stride: Stride) -> None:
    """Trusted models are weighed by their fitted errors, and either carries on alone."""
    trusted = [(it.slope_deg, it.error_deg) for it in fitted if it.slope_deg is not None and not it.reason]
    if not trusted:
        best = Estimate("not_fitted")
        if fitted:  # the one with the most to say
            best = min(fitted, key=lambda one: (one.slope_deg is None, one.reason == "no_cycle"))
        stride.reason, stride.slope_deg = best.reason, best.slope_deg
        stride.slope_error_deg = None if best.slope_deg is None else best.error_deg
        return
    slope_deg, error_deg = trusted[0]
    for other_deg, other_error_deg in trusted[1:]:
        variance = error_deg * error_deg + other_error_deg * other_error_deg
        if abs(other_deg - slope_deg) > _HEEL_DEG + 2 * variance**0.5:
            stride.reason = "sensors_disagree"
        slope_deg += (other_deg - slope_deg) * error_deg * error_deg / variance
        error_deg *= other_error_deg / variance**0.5
    stride.slope_deg, stride.slope_error_deg = slope_deg, error_deg
