"""The strides to fit on, cut and shaped by the very code that runs on the board."""

from array import array
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from surefoot import Pipeline
from surefoot._estimate import Estimate
from surefoot._ground.points import Points
from surefoot._kernel.shape import POINTS, SHAPE_ONE
from surefoot._papers.svensson import PublishedSlope, feature
from surefoot_host._fitting.imu_pass import imu_pass
from surefoot_host._recordings.feeding import feed
from surefoot_host._recordings.recording import Floats, Recording

MAX_HARMONICS = 12
_STEADY_DEG = 1.0  # a label may change by this much within a stride or a stretch

Mask = NDArray[np.bool_]
Ints = NDArray[np.int64]
Section = dict[str, Any]

_UNUSABLE = ("gap", "mounting", "sensor_fault", "too_short", "too_long", "no_cycle")  # these get no number


@dataclass(frozen=True)
class Strides:
    """One entry per stride, in the order walked."""

    recording: Ints  # index into the recordings
    person: NDArray[np.str_]
    start_s: Floats
    end_s: Floats
    reason: NDArray[np.str_]  # why it cannot be fitted on, or ""
    slope_deg: Floats
    speed_mps: Floats
    position: Floats  # how far through its stretch of steady walking, from 0 to 1
    # Default method: (channels, POINTS) normalised values. Published ones: a single row holding x.
    values: Floats

    def __len__(self) -> int:
        return len(self.start_s)

    def __getitem__(self, rows: Mask | Ints) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def of_many_people(self) -> bool:
        """Whether there are enough to leave one out, and still learn how people differ."""
        return len(np.unique(self.person)) > 2

    @property
    def filed_by_slope(self) -> bool:
        """Folders are people, unless each holds one slope: then they are how one wearer filed the walks."""
        people = np.unique(self.person[self.clean])
        return len(people) > 1 and all(
            np.ptp(self.slope_deg[self.clean & (self.person == one)]) < _STEADY_DEG for one in people
        )

    def as_one_wearers(self) -> Self:
        return replace(self, person=np.full(len(self), ""))

    @property
    def keeps_size(self) -> bool:
        """Whether these are strain cycles that have not been divided by their peaks."""
        return self.values.shape[1] == 1 and not np.allclose(self.values.max(axis=2), 1, atol=1e-3)

    @property
    def labelled(self) -> Mask:
        return np.isfinite(self.slope_deg)

    @property
    def clean(self) -> Mask:
        return np.asarray(self.labelled & (self.reason == ""))


def collect(recordings: Sequence[Recording], sections: Sequence[Section]) -> Strides:
    """The strides of each recording, cut by its section, which holds no model."""
    rows: list[tuple[Any, ...]] = []
    for index, (recording, section) in enumerate(zip(recordings, sections, strict=True)):
        found = list(_cycles(recording, section))
        labels = [_labels(recording, start_s, end_s) for start_s, end_s, _, _ in found]
        for (*span_s, reason, values), (*label, fault), position in zip(
            found, labels, _positions(labels), strict=True
        ):
            rows.append((index, recording.person, *span_s, fault or reason, *label, position, values))
    columns = list(zip(*rows, strict=True)) or [()] * len(fields(Strides))
    kinds = (int, str, float, float, str, float, float, float, float)
    return Strides(*(np.array(column, dtype=kind) for column, kind in zip(columns, kinds, strict=True)))


def trusted(strides: Strides, estimates_deg: Floats, section: Section) -> Mask:
    """Which of these strides the core's model of a fitted section trusts, met in the order walked."""
    reasons, model = [], _core(section)[1]
    for row, duration_s in enumerate(strides.end_s - strides.start_s):
        if not row or strides.recording[row] != strides.recording[row - 1]:
            theta = None if isinstance(model, PublishedSlope) else copy(model._theta)  # it has a memory
        estimate = Estimate(str(strides.reason[row]))
        if not model._shortest_us <= duration_s * 1e6 <= model._longest_us:
            estimate.reason = "too_long"
        if estimate.reason not in _UNUSABLE and theta:
            theta.apply(map(_as_points, strides.values[row]), estimate)
        estimate.slope_deg = estimates_deg[row]
        model._doubt(estimate)
        reasons.append(estimate.reason)
    return np.asarray(np.array(reasons) == "")


def _as_points(values: Floats) -> Points:
    points = Points(0, 1)
    points._values = array("i", np.rint(values * SHAPE_ONE).astype(np.int32).tobytes())
    return points


def _core(section: Section) -> tuple[Pipeline, Any]:
    """A pipeline that runs this model alone, and the model."""
    pipeline = Pipeline({"slope": {"strain" if section["channels"] == ["strain"] else "imu": section}})
    return pipeline, pipeline._analysis.models[0]


def _cycles(recording: Recording, section: Section) -> Iterator[tuple[float, float, str, Any]]:
    pipeline, model = _core(section)
    if section["channels"] != ["strain"]:
        for kept in imu_pass(recording).strides:
            model.history, estimate = kept.history, Estimate()
            model.has_found_cycle(kept.marks)
            model.measure(kept.marks, estimate)
            yield _described(kept.start_s, kept.end_s, estimate.reason, model, section)
        return
    for _, now_s, stride in feed(pipeline, [recording.only("strain")]):
        if stride:
            start_s, end_s = now_s - stride.start_ago_us / 1e6, now_s - stride.end_ago_us / 1e6
            yield _described(start_s, end_s, stride.reason, model, section)


def _described(
    start_s: float, end_s: float, reason: str, model: Any, section: Section
) -> tuple[float, float, str, Any]:
    usable = reason not in _UNUSABLE
    if isinstance(model, PublishedSlope):
        harmonics = MAX_HARMONICS if section["method"] == "paper" else None
        size = 2 * MAX_HARMONICS + 1 if harmonics else 3
        values = [[feature(model.samples, at, harmonics) if usable else np.nan for at in range(size)]]
    else:
        values = model.values if usable else [[np.nan] * POINTS] * len(section["channels"])
    if usable:  # its own cycle, from landmark to landmark, may be a little longer or shorter than the stride
        end_s = start_s + model.lasted_us / 1e6
    return start_s, end_s, "" if reason == "not_fitted" else reason, values


def _labels(recording: Recording, start_s: float, end_s: float) -> tuple[float, float, str]:
    """The stride's slope and speed, or why it has none. Its ends are left out, where labels switch."""
    margin_s = 0.15 * (end_s - start_s)
    middle = recording.between(start_s + margin_s, end_s - margin_s)
    if middle.has_stairs:
        return np.nan, np.nan, "stairs"
    slopes_deg, speeds_mps = (middle.readings(name)[1] for name in ("slope_deg", "speed_mps"))
    if not len(slopes_deg):
        return np.nan, np.nan, "no_label"
    if np.ptp(slopes_deg) > _STEADY_DEG:
        return np.nan, np.nan, "label_changes"
    return float(slopes_deg.mean()), float(speeds_mps.mean()) if len(speeds_mps) else np.nan, ""


def _positions(labels: list[tuple[float, float, str]]) -> Floats:
    """Each labelled stride's place in its stretch. A jump in slope or speed begins a new one."""
    table = np.array([label[:2] for label in labels]).reshape(-1, 2)
    rows = np.flatnonzero(np.isfinite(table[:, 0]))
    jumps = (np.abs(np.diff(table[rows], axis=0)) > [_STEADY_DEG, 0.15]).any(axis=1)
    positions = np.zeros(len(labels))
    for stretch in np.split(rows, np.flatnonzero(jumps) + 1):
        positions[stretch] = (np.arange(len(stretch)) + 0.5) / max(1, len(stretch))
    return positions


def classes(values: Floats, step: float) -> Floats:
    """Labels gathered into a handful of classes: their own values if they are few, else five bands' means."""
    snapped = np.round(np.round(values / step) * step, 6) + 0.0
    known = np.isfinite(snapped)
    if len(np.unique(snapped[known])) > 12:
        band = np.digitize(snapped, np.quantile(snapped[known], [0.2, 0.4, 0.6, 0.8]))
        for number in np.unique(band[known]):
            snapped[known & (band == number)] = round(float(values[known & (band == number)].mean()), 1)
    return snapped
