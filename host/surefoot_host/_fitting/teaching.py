"""Labels measured by the IMU's geometry, wherever the user gave none that it bears out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from surefoot._ground.verdict import STAIRS, Verdict, terrain_of_slope
from surefoot._sample import SAGITTAL_CHANNELS
from surefoot_host._base.profiles import Profile
from surefoot_host._base.progress import progress
from surefoot_host._fitting import labels, stretches
from surefoot_host._fitting.geometry.strides import measure
from surefoot_host._fitting.imu_pass import imu_pass
from surefoot_host._fitting.labels import Seen, slopes_of
from surefoot_host._fitting.section import Measured, by_person
from surefoot_host._recordings.recording import Floats, Recording

_FEWEST_STAIRS = 3  # strides in a row; fewer may be a kerb or a mistake
_STEEPEST_RAMP_DEG = 13.0
_MEASURED = ("", "uncertain", "stairs")  # a stride too noisy to trust alone still counts in a mean
# What geometry is usually out by, when no level walk has shown it: on a sound accelerometer, and on one
# whose own offsets had to be found from the same strides.
_OFFSET_DEG, _CALIBRATED_OFFSET_DEG = 0.8, 2.5


class _Walk(NamedTuple):
    recording: Recording  # with geometry's labels alone
    steady_deg: Floats  # of each stride that is not on stairs
    offset_deg: float
    given: labels.Checked
    taught: int  # steady strides that the user gave no slope


class Taught(NamedTuple):
    recordings: list[Recording]
    measured: Measured | None  # None if geometry had no slope to add
    mistimed: int  # strides whose labels were replaced, near a change
    wrong: dict[str, int]  # and elsewhere, by recording


def needs_labels(recordings: Sequence[Recording]) -> bool:
    """Whether a walk with an IMU lacks them. With the terrain given, only a strain gauge needs the slopes."""
    taught = ("strain",) if all(one.terrain is not None for one in recordings) else ()
    return any(one.has(*SAGITTAL_CHANNELS, *taught) and not one.has("slope_deg") for one in recordings)


def measure_labels(recordings: Sequence[Recording], fitted: Profile) -> Taught:
    """The recordings with terrain labels, and with slope labels too where their wearer met hills."""
    walks = []
    with progress("Measuring slopes", len(recordings)) as advance:
        for recording in recordings:
            walks.append(_measure(recording, fitted))
            advance(1)
    # Two people's offsets may differ by more than a hill, so each must show hills by themselves.
    people = by_person(recordings)
    steady_deg = {
        person: np.concatenate([walk.steady_deg for walk in walks if walk.recording.person == person])
        for person in people
    }
    hilly = [name for name, own in people.items() if _teaches_slopes(own, steady_deg[name])]
    shown_deg = np.concatenate([steady_deg[person] for person in hilly or [recordings[0].person]])
    offsets_deg = np.concatenate([np.full(len(walk.steady_deg), walk.offset_deg) for walk in walks])
    usual_deg = _CALIBRATED_OFFSET_DEG if "acc_offset_mps2" in fitted.get("geometry", {}) else _OFFSET_DEG
    strides = int(np.isfinite(shown_deg).sum())
    given = sum(int(np.isfinite(walk.steady_deg).sum()) - walk.taught for walk in walks)
    measured = Measured(
        strides=strides - given,
        range_deg=stretches.range_deg(shown_deg),
        offset_deg=max(usual_deg, float(np.mean(offsets_deg)) if len(offsets_deg) else 0)
        * (1 - given / max(strides, given, 1)) ** 0.5,
        given=given,
    )
    return Taught(
        [_merged(walk, walk.recording.person in hilly) for walk in walks],
        measured if (hilly and strides > given) or (needs_labels(recordings) and not given) else None,
        sum(walk.given.mistimed for walk in walks),
        {walk.recording.name: walk.given.wrong for walk in walks if walk.given.wrong},
    )


def _teaches_slopes(recordings: Sequence[Recording], steady_deg: Floats) -> bool:
    slopes_deg = np.concatenate([slopes_of(one) for one in recordings])
    given_deg = np.unique(slopes_deg[np.isfinite(slopes_deg)].round())
    tapped = any(np.any(one.terrain == name) for one in recordings for name in ("slope_up", "slope_down"))
    # Whoever labels only stairs and level ground is not after a model of the odd ramp between them.
    wanted = len(given_deg) > 0 or tapped or needs_labels(recordings)
    # The user's own labels may tell of gentler hills than geometry can vouch for.
    return len(given_deg) > 1 or (wanted and stretches.is_hilly(steady_deg))


def _measure(recording: Recording, fitted: Profile) -> _Walk:
    seen = list(_strides(recording, fitted.get("geometry", {})))
    # Without that section, the sensor's offset would be held against the labels.
    given = labels.check(recording, seen) if "geometry" in fitted else labels.Checked(recording)
    slopes_deg, terrain = np.full(len(recording.time_s), np.nan), np.full(len(recording.time_s), "", "U16")
    on_ground: list[Seen] = []
    for name, group in groupby(seen, key=lambda one: one.stride.terrain):
        run = list(group)
        steep_deg = abs(np.median([one.stride.slope_deg or 0 for one in run]))
        if name in STAIRS and len(run) >= _FEWEST_STAIRS and steep_deg > _STEEPEST_RAMP_DEG:
            for one in run:
                terrain[one.rows] = name
        else:  # leaving out all that noise made too steep would flatten every hill
            on_ground += run
    measured_deg = np.array([one.stride.slope_deg for one in on_ground], dtype=float)
    steady_deg = stretches.steady(measured_deg)
    for one, slope_deg in zip(on_ground, steady_deg, strict=True):
        if np.isfinite(slope_deg) and one.stride.terrain not in STAIRS:
            slopes_deg[one.rows], terrain[one.rows] = slope_deg, terrain_of_slope(slope_deg)
    # Averaging takes the noise out of the error that the strides state, and leaves the rest.
    stated_deg = np.median([one.stride.slope_error_deg or 0 for one in on_ground] or [0])
    offset_deg = float(np.sqrt(max(0, stated_deg**2 - stretches.noise_deg(measured_deg) ** 2)))
    labelled = replace(recording, columns=recording.columns | {"slope_deg": slopes_deg}, terrain=terrain)
    unlabelled = np.isnan(slopes_of(given.recording))
    taught = np.isfinite(steady_deg) & np.array([unlabelled[one.rows].all() for one in on_ground], dtype=bool)
    return _Walk(labelled, steady_deg, offset_deg, given, int(taught.sum()))


def _strides(recording: Recording, geometry: dict[str, Any]) -> Iterator[Seen]:
    kept, verdict = imu_pass(recording).strides, Verdict()
    for one, estimate in zip(kept, measure(kept, geometry)[0], strict=True):
        stride = verdict.decide(one.marks, estimate, [], one.marks.end_us)
        if stride.slope_deg is not None and stride.reason in _MEASURED:
            yield Seen(slice(*np.searchsorted(recording.time_s, [one.start_s, one.end_s])), stride)


def _merged(walk: _Walk, is_hilly: bool) -> Recording:
    """The user's labels come first. Ground of one slope has no terrains to tell apart but its stairs."""
    given, terrain = walk.given.recording, walk.recording.terrain
    assert terrain is not None
    slopes_deg = slopes_of(given)
    terrain = np.where(np.isfinite(slopes_deg), "", terrain)  # a slope says its terrain itself
    if is_hilly:
        slopes_deg = np.where(np.isfinite(slopes_deg), slopes_deg, slopes_of(walk.recording))
    else:
        terrain = np.where(np.char.startswith(terrain, "slope"), "", terrain)
    if given.terrain is not None:
        terrain = np.where(given.terrain == "", terrain, given.terrain)
    columns = given.columns | {"slope_deg": slopes_deg}
    return labels.without_empty_labels(replace(given, columns=columns, terrain=terrain))
