"""An accelerometer's offsets, from walking on any ground.

An offset turns with the shank and gravity does not, so it shows as an ankle that moves in stance, and as a
wrong size of gravity. Scales are left alone: fitted freely, they shrink the noise and the slope with it.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from surefoot._calibration.calibration import G_MPS2, Calibration
from surefoot._calibration.lever import USUAL_M
from surefoot._ground.geometry import Geometry
from surefoot._stances import FLAT, KNOTS, Path, Stance, knot_rows
from surefoot._vectors import cross, dot, length, unit
from surefoot_host._fitting.geometry.strides import evenly
from surefoot_host._fitting.imu_pass import Kept
from surefoot_host._fitting.section import CannotFit
from surefoot_host._recordings.recording import Floats

SOUND_MPS2 = 0.4  # gravity that is right to within this needs no calibration
# The size of each thing that the fit keeps small.
_UNREST_MPS, _GRAVITY_MPS2, _SIDEWAYS_MPS2, _SLOPE_DEG = 0.04, 0.1, 1.5, 1.0
_LEVER_M = np.array([0.15, 0.4, 0.1])


def gravity_mps2(strides: Sequence[Kept], offset_mps2: Sequence[float] = (0, 0, 0)) -> float:
    """The size of gravity, as the accelerometer reads it over a typical stride."""
    paths = [_follow(stride, offset_mps2) for stride in _some(strides)]
    return float(np.median([np.linalg.norm(path.gravity) for path in paths])) if paths else G_MPS2


def fit_offsets(strides: Sequence[Kept]) -> list[float]:
    """Labels are not needed, but they pin down the forward offset, which level walking shows least."""
    strides = _some(strides)
    # Dead reckoning is linear in the offsets, so four runs of it give every other.
    runs = np.array(
        [[_poses(_follow(one, offset)) for one in strides] for offset in np.eye(4, 3, -1).tolist()]
    )
    plain, per_offset = runs[0], runs[1:] - runs[0]
    labels_deg = np.array([one.label_deg for one in strides])
    read_mps2 = gravity_mps2(strides)
    offset_mps2, cost = _solve(plain, per_offset, 2 * abs(read_mps2 - G_MPS2), labels_deg)
    plain[..., 1:4] *= G_MPS2 / read_mps2
    scaled = abs(read_mps2 / G_MPS2 - 1) > 0.15 and _solve(plain, per_offset, 0.1, labels_deg)[1] < cost / 2
    if scaled or abs(gravity_mps2(strides, offset_mps2) - G_MPS2) > SOUND_MPS2:
        raise CannotFit(
            f"the accelerometer reads gravity as {read_mps2:.1f} m/s2, and no offset explains that. "
            "Check its unit and range."
        )
    return offset_mps2


def _solve(
    plain: Floats, per_offset: Floats, likely_mps2: float, labels_deg: Floats
) -> tuple[list[float], float]:
    """The offsets that fit best together with some lever, and the misfit that is left."""
    from scipy.optimize import least_squares

    def misfit(values: Floats) -> Floats:
        offset_mps2, lever_m = values[:3], values[3:].tolist()
        # With the strides along the last axis, the core's arithmetic takes them all at once.
        poses: Any = np.moveaxis(plain + np.tensordot(offset_mps2, per_offset, 1), 0, -1)
        strike_s = poses[KNOTS, 0]  # near enough, since the stances agree on the drift
        path = Path(Stance(poses[:KNOTS], lever_m), Stance(poses[KNOTS:], lever_m), strike_s)
        each = _misfits(path, lever_m, labels_deg)
        return np.concatenate([each.ravel(), np.sqrt(len(plain)) * offset_mps2 / likely_mps2])

    found = least_squares(misfit, [0, 0, 0, *USUAL_M], loss="soft_l1", f_scale=2)
    return list(map(float, found.x[:3])), float(found.cost)


def _misfits(path: Path, lever_m: list[float], labels_deg: Floats) -> Floats:
    stance, up, gravity = path.after, path.up, path.gravity
    drifts = np.array([stance.drift(knot, knot + 1, gravity) for knot in range(FLAT)])
    forward, moved = stance.forward(up), path.moved(0, 2, gravity)
    place_m = np.array([dot(stance.seen(0, way), lever_m) for way in (forward, up, cross(forward, up))])
    return np.vstack(
        [
            *(drifts - drifts.mean(axis=0)) / _UNREST_MPS,
            (length(gravity) - G_MPS2) / _GRAVITY_MPS2,
            stance.seen(2, gravity)[2] / _SIDEWAYS_MPS2,  # the shank swings about a level axis
            ((place_m.T - USUAL_M) / _LEVER_M).T,
            np.nan_to_num(np.degrees(np.arcsin(dot(unit(moved), up))) - labels_deg) / _SLOPE_DEG,
        ]
    )


def _some(strides: Sequence[Kept]) -> list[Kept]:
    whole = [
        one
        for one in strides
        if min(one.marks.last_strike_us, one.marks.strike_us) >= 0 and knot_rows(one.history, one.marks)
    ]
    return evenly(whole)


def _follow(stride: Kept, offset_mps2: Sequence[float]) -> Path:
    geometry = Geometry(Calibration({}, {"acc_offset_mps2": list(offset_mps2)}))
    return geometry.follow(stride.history, stride.marks, knot_rows(stride.history, stride.marks))


def _poses(path: Path) -> list[Sequence[float]]:
    return [*path.before.poses, *path.after.poses]
