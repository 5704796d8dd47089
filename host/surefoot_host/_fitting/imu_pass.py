"""A recording's IMU goes through the core once, and every fitter reads what that pass has kept."""

import weakref
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from surefoot import Pipeline
from surefoot._estimate import Estimate
from surefoot._ground.swing import Swing
from surefoot._ground.terrain import Classifier
from surefoot._history import History
from surefoot._marks import Marks
from surefoot._methods import terrain_methods
from surefoot._sample import CLOCK_MASK, IMU, IMU_CHANNELS, SAGITTAL_CHANNELS
from surefoot_host._recordings.feeding import feed
from surefoot_host._recordings.recording import Recording


class Kept(NamedTuple):
    """A stride, with the history as it was when no model would have waited any longer."""

    history: History
    marks: Marks
    gyro_offset_dps: Sequence[float]  # as standing and the tracker knew it
    start_s: float
    end_s: float
    label_deg: float = np.nan


class Swung(NamedTuple):
    begun: int  # rows
    landed: int
    early: list[int]  # features, with those in the sensor's axes
    final: list[int]
    jolt: int


class TimedEvent(NamedTuple):
    name: str
    time_s: float
    known_s: float


@dataclass
class Pass:
    strides: list[Kept] = field(default_factory=list)
    swings: list[Swung] = field(default_factory=list)
    events: list[TimedEvent] = field(default_factory=list)


_passes: dict[tuple[Any, ...], Pass] = {}


def imu_pass(recording: Recording, features: str = "tracked", phases: str = "default") -> Pass:
    """The recording is in body axes. Only a published method, named here, needs a pass of its own."""
    if not recording.has(*SAGITTAL_CHANNELS):
        return Pass()
    imu = {name: recording.columns[name] for name in IMU_CHANNELS if recording.has(name)}
    # Labels come and go while fitting, but the readings stay the same arrays.
    arrays = [recording.time_s, *imu.values()]
    key = (features, phases, *map(id, arrays), float(sum(np.nansum(values) for values in arrays)))
    if key not in _passes:
        _passes[key] = _go_through(replace(recording, columns=imu), features, phases)
        for values in arrays:
            weakref.finalize(values, _passes.pop, key, None)
    return _passes[key]


class _Keeper:
    """Stands in for a fitted model, to be shown each stride."""

    sensor = IMU

    def __init__(self) -> None:
        self.marks: list[Marks] = []

    def has_found_cycle(self, marks: Marks) -> bool:
        return marks.overdue

    def measure(self, marks: Marks, estimate: Estimate) -> None:
        self.marks.append(marks)
        estimate.reason = "not_fitted"


class _Describer(Classifier):
    """The core's classifier with nothing fitted: it notes the features that it would have judged."""

    def __init__(self, pipeline: Pipeline, features: str) -> None:
        section = {"features": features, "classifier": "tree" if features == "thesis" else "network"}
        blank: dict[str, Any] = {
            "terrains": [],
            "sensor_axes": True,
            "least_jolt": 0,
            "early": {},
            "final": {},
        }
        super().__init__(section | blank, pipeline._start_imu(), *terrain_methods(section))
        self.noted: list[tuple[list[int], int | None]] = []

    def _answer(self, swing: Swing, estimate: Estimate) -> None:
        self.noted.append((self._describe(swing, True), swing.jolt() if swing.ended else None))


def _go_through(recording: Recording, features: str, phases: str) -> Pass:
    pipeline = Pipeline({"mounting": {"rotation": np.eye(3).tolist()}, "phases": {"method": phases}})
    imu, analysis, found = pipeline._start_imu(), pipeline._analysis, Pass()
    keeper: Any = _Keeper()
    analysis.classifier = describer = _Describer(pipeline, features)
    analysis.measures_geometry = False

    def keep(now_s: float) -> None:
        imu.calibration.ask_the_tracker()
        for marks in keeper.marks:
            start_s, end_s = (
                now_s - ((pipeline._now_us - at) & CLOCK_MASK) / 1e6 for at in (marks.lift_us, marks.end_us)
            )
            found.strides.append(
                Kept(_copied(imu.history), marks, imu.calibration.gyro_offset_dps, start_s, end_s)
            )
        keeper.marks.clear()

    analysis.models.append(keeper)
    begun: tuple[int, list[int]] = (0, [])
    now_s = 0.0
    for row, now_s, stride in feed(pipeline, [recording]):
        for event in pipeline.events:
            found.events.append(TimedEvent(event.name, now_s - event.ago_us / 1e6, now_s))
        while describer.noted:
            values, jolt = describer.noted.pop()
            if jolt is None:
                begun = (row, values)
            else:
                found.swings.append(Swung(begun[0], row, begun[1], values, jolt))
        if stride:
            keep(now_s)
    pipeline.finish()
    keep(now_s)
    return found


def _copied(history: History) -> History:
    other = copy(history)
    other.arrays = tuple(map(copy, history.arrays))  # type: ignore[assignment]
    other.ring, other.times_us, other.values, other.flaws = other.arrays
    return other
