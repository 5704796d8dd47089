"""Runs the estimators over each stride's history, as soon as that holds all that they need."""

from surefoot._estimate import Estimate
from surefoot._ground.verdict import STAIRS, UNKNOWN, Verdict
from surefoot._history import FLAWS, History
from surefoot._kernel.history import CLIPPED
from surefoot._marks import Marks
from surefoot._results import Stride
from surefoot._sample import CLOCK_MASK, IMU, const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from surefoot._ground.cycle import CycleModel
    from surefoot._ground.geometry import Geometry
    from surefoot._ground.terrain import Classifier
    from surefoot._sensors.imu import Imu

_STANCE_US = const(700_000)  # how much of a standing geometry reads
_PATIENCE_US = const(450_000)  # how long after a toe-off a model may wait for its own landmark
_SOON_US = const(12_000)  # between looks at the history, while the swing's own answer is awaited
_LATER_US = const(45_000)


class Analysis:
    def __init__(self) -> None:
        self.models: list[CycleModel] = []
        self.classifier: Classifier | None = None
        self.imu: Imu | None = None
        self.geometry: Geometry | None = None
        self.measures_geometry = True
        self.verdict = Verdict()
        self.strides: list[Marks] = []  # those that have ended and await their verdict, oldest first
        self.underfoot: str | None = None  # the latest word on the terrain, for the knee
        self._spare_strides = 3  # until the walk is no longer a very short bout

    def add_stride(self, marks: Marks) -> None:
        self.stop_waiting()
        self._spare_strides = max(self._spare_strides - 1, 0)
        self.strides.append(marks)

    def add_last(self, marks: Marks) -> None:
        """In a very short bout, even a stride that was cut short is worth measuring. No fitted model can."""
        if self._spare_strides and not self.models:
            self.add_stride(marks)

    def stop_waiting(self) -> None:
        for marks in self.strides:
            marks.overdue = True

    def waits_us(self) -> int:
        """How soon it wants to look at the history again, or 0 if it waits for nothing."""
        swing = self.classifier.swing if self.classifier else None
        if swing is not None and not swing.begun:
            return _SOON_US
        return _LATER_US if swing is not None or self.strides else 0

    def follow_swing(self) -> "tuple[str, str | None] | None":
        """When the classifier has a new answer: "terrain_early" or "terrain", and the answer."""
        classifier, verdict = self.classifier, self.verdict
        if classifier is None or classifier.swing is None:
            return None
        early = not classifier.swing.begun
        answer = classifier.follow()
        if answer is None:
            return None
        believed = verdict.believes_classifier and verdict.walking
        if believed and (verdict.knows_stairs or self.underfoot not in STAIRS):
            self.underfoot = answer.terrain
        if early and not believed:
            answer.terrain, answer.confidence = UNKNOWN, 0.0
        return "terrain_early" if early else "terrain", answer.terrain

    def has_stride(self, now_us: int) -> bool:
        """Whether each model has found its cycle in the oldest stride, or waited long enough."""
        if not self.strides:
            return False
        if (now_us - self.strides[0].end_us) & CLOCK_MASK > _PATIENCE_US:
            self.strides[0].overdue = True
        for model in self.models:  # noqa: SIM110 (a generator would cost a board more than the search)
            if not model.has_found_cycle(self.strides[0]):
                return False
        return True

    def measure_stride(self) -> "tuple[Marks, Estimate | None, list[Estimate]]":
        """The oldest stride, with geometry's estimate and the models'."""
        marks, imu = self.strides.pop(0), self.imu
        measured = None
        if self.measures_geometry and self.geometry and imu is not None and marks.sensor == IMU:
            measured = measure_geometry(self.geometry, imu.history, marks)
        fitted = [Estimate("", model.sensor) for model in self.models]
        for model, estimate in zip(self.models, fitted):
            model.measure(marks, estimate)
            if model.sensor == IMU and imu is not None and imu.alignment.mounting.moved:
                estimate.reason = "mounting"  # a few degrees of lean pass for as many of slope
        return marks, measured, fitted

    def decide(self, marks: Marks, measured: "Estimate | None", fitted: "list[Estimate]", now: int) -> Stride:
        classifier, verdict = self.classifier, self.verdict
        verdict.knows_stairs = classifier is not None and any(name in classifier.terrains for name in STAIRS)
        stride = verdict.decide(marks, measured, fitted, now)
        on_stairs = stride.terrain in STAIRS or self.underfoot in STAIRS
        if classifier is None or not verdict.believes_classifier or (on_stairs and not verdict.knows_stairs):
            self.underfoot = stride.terrain
        return stride


def geometry_flaw(history: History, marks: Marks) -> int:
    """The worst in the rows that geometry reads."""
    from_us = marks.last_strike_us if marks.last_strike_us >= 0 else marks.lift_us - _STANCE_US
    first, last = history.row_near(from_us), history.row_near(marks.end_us)
    return history.flaw((first + 1) & history.mask, last) if first != last else 0


def measure_geometry(geometry: "Geometry", history: History, marks: Marks) -> Estimate:
    measured, flaw = Estimate(), geometry_flaw(history, marks)
    if flaw <= CLIPPED:
        geometry.measure(history, marks, measured)
    measured.reason = measured.reason or FLAWS[flaw]
    return measured
