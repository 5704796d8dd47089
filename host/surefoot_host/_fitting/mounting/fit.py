"""The `mounting` section: one wearer's rotation, or the typical lean of several people's sensors."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from surefoot._sample import IMU_CHANNELS
from surefoot_host._fitting.mounting.evidence import GRAVITY_MPS2, Evidence, gather
from surefoot_host._fitting.mounting.geometry import (
    describe,
    frame_keeping_right,
    frame_keeping_up,
    nearest_square,
    turn_deg,
    unit,
)
from surefoot_host._fitting.mounting.turning import with_imu
from surefoot_host._fitting.section import CannotFit, NothingToFit, Settings, by_person, rounded
from surefoot_host._recordings.recording import Floats, Recording
from surefoot_host._reports.blocks import SectionFit, Table

METHODS = ("default", "paper")  # no paper finds a mounting, so the two are the same

_MOVED_DEG = 40.0
_LEAST_TO_COMPARE_S = 5.0
_SAME_OFFSETS_MPS2 = 2.5


def fit_mounting(recordings: Sequence[Recording], settings: Settings) -> SectionFit:
    people = by_person(with_imu(recordings))
    if not people:
        raise NothingToFit("it needs acc_x_mps2, acc_y_mps2 and gyro_z_dps.")
    if len(people) > 1:
        return _fit_people(people)
    (theirs,) = people.values()
    return _fit_wearer([each for each in theirs if each.has(*IMU_CHANNELS)] or theirs, settings)


def _fit_wearer(recordings: Sequence[Recording], settings: Settings) -> SectionFit:
    evidence = gather(recordings)
    warnings = _offset_warnings([evidence]) + _moved_warnings(recordings, evidence)
    rotation = evidence.rotation()
    source = "walking alone" if evidence.standing_mps2 is None else "standing and walking"
    if settings.base is not None:
        rotation, source = onto_base(evidence, settings.base.get("mounting", {}).get("lean"))
    tilt_deg = turn_deg(rotation, nearest_square(rotation))
    verdict = f"The sensor has {describe(rotation)}, tilted by {tilt_deg:.0f} deg (from {source})."
    if not recordings[0].has(*IMU_CHANNELS):
        verdict += " Three channels cannot show a tilt out of the plane of the swing."
    section = {"rotation": rounded(rotation.round(6) + 0.0), "lean": _lean([evidence], [rotation])}
    validation = {"from": source, "walking_s": round(evidence.walking_s), "tilt_deg": round(tilt_deg, 1)}
    validation |= {"gravity_mps2": round(evidence.gravity_mps2, 2)}
    return SectionFit("Mounting", section, validation, verdict, warnings)


def onto_base(evidence: Evidence, lean: dict[str, Any] | None) -> tuple[Floats, str]:
    """The rotation that makes this walk look as the base's walks did to its models."""
    square = nearest_square(evidence.rotation())
    if lean is None:
        return square, "the nearest square orientation, since the base keeps no lean"
    midstance_mps2, axis = np.array(lean["midstance_mps2"]), np.array(lean["swing_axis"])
    if abs(np.linalg.norm(midstance_mps2) - np.linalg.norm(evidence.midstance_mps2)) > _SAME_OFFSETS_MPS2:
        return square, "the nearest square orientation, since the base's accelerometer had other offsets"
    # Gravity leads where it can, since the shank's twist tips the swing axis, and each leg the other way.
    frame = frame_keeping_up if evidence.calibrated else frame_keeping_right
    matched = frame(midstance_mps2, axis).T @ frame(evidence.midstance_mps2, evidence.swing_axis)
    return matched, "matching the walk to the base's"


def _walking_frame(evidence: Evidence) -> Floats:
    return frame_keeping_right(evidence.midstance_mps2, evidence.swing_axis)


def _fit_people(people: dict[str, list[Recording]]) -> SectionFit:
    found: dict[str, Evidence] = {}
    warnings = []
    for person, theirs in people.items():
        try:
            found[person] = gather(theirs)
        except CannotFit as error:
            warnings.append(f"The IMU of {person} is taken to be in body axes: {error}")
    if not found:
        raise CannotFit("nobody's recordings hold enough walking to tell how the sensor sits.")
    evidence = list(found.values())
    rotations = [each.rotation() for each in evidence]
    squares = [nearest_square(rotation) for rotation in rotations]
    rows = [
        [Path(person).name, describe(square), f"{turn_deg(rotation, square):.0f}"]
        for person, rotation, square in zip(found, rotations, squares, strict=True)
    ]
    return SectionFit(
        "Mounting",
        {"lean": _lean(evidence, squares)},
        {"people": len(found)},
        f"{len(people)} people share no mounting, so this profile expects a sensor roughly in body axes. "
        "`fit --base` adapts it to any other.",
        warnings + _offset_warnings(evidence),
        lambda: [Table("Each person's sensor", ["Person", "Orientation", "Tilt (deg)"], rows)],
    )


def _lean(evidence: Sequence[Evidence], rotations: Sequence[Floats]) -> dict[str, Any]:
    """How walking typically looks once turned, which is how the profile's models see it."""
    pairs = list(zip(evidence, rotations, strict=True))
    midstance_mps2 = np.mean([rotation @ each.midstance_mps2 for each, rotation in pairs], axis=0)
    axis = unit(np.mean([rotation @ each.swing_axis for each, rotation in pairs], axis=0))
    return {"midstance_mps2": rounded(midstance_mps2.round(3)), "swing_axis": rounded(axis.round(4))}


def _offset_warnings(evidence: Sequence[Evidence]) -> list[str]:
    worst = max(evidence, key=lambda each: abs(each.gravity_mps2 - GRAVITY_MPS2))
    if worst.calibrated:
        return []
    return [
        f"The accelerometer reads {worst.gravity_mps2:.1f} m/s2 where gravity is {GRAVITY_MPS2}, so it is "
        "uncalibrated. It was used only to tell which of its axes is up. Phases and a fitted slope still "
        "work; the shank's angle will be off until the accelerometer is calibrated."
    ]


def _moved_warnings(recordings: Sequence[Recording], evidence: Evidence) -> list[str]:
    if len(recordings) == 1:
        return []
    moved = []
    for recording in recordings:
        try:
            own = gather([recording])
        except CannotFit:
            continue
        apart_deg = turn_deg(_walking_frame(own), _walking_frame(evidence))
        if own.walking_s >= _LEAST_TO_COMPARE_S and apart_deg > _MOVED_DEG:
            moved.append(f"{recording.name} ({apart_deg:.0f} deg)")
    if not moved:
        return []
    return [
        f"The sensor sits differently in {', '.join(moved[:3])}{' and others' if moved[3:] else ''} than in "
        "the recordings as a whole. A profile holds one mounting: fit each strapping on its own."
    ]
