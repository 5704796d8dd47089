"""The paper's test of the control error: with a wedge under the heel, strain reads the slope less it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from surefoot_host._fitting.slope.strides import Section, collect, trusted
from surefoot_host._fitting.slope.validation import Model, Score
from surefoot_host._recordings.recording import Floats, Recording

WEDGED = "With a wedge, against the slope less the wedge"


class Wedged(NamedTuple):
    score: Score  # its strides' slope_deg is the control error
    wedge_deg: Floats


def has_wedge(recording: Recording) -> bool:
    return bool(np.any(_wedge_deg(recording)))


def as_felt(recording: Recording) -> Recording:
    """Labelled with the slope that a strain gauge feels (equation 16)."""
    felt_deg = recording.columns.get("slope_deg", np.nan) - _wedge_deg(recording)
    return replace(recording, columns=recording.columns | {"slope_deg": felt_deg})


def score(
    model: Model, cutting: Section, section: Section, recordings: Sequence[Recording], guess_deg: float
) -> Wedged | None:
    """Of walks that were not fitted on. None if they have no labelled stride."""
    strides = collect([as_felt(one) for one in recordings], [cutting] * len(recordings))
    if not len(strides := strides[strides.labelled]):
        return None
    estimate_deg = model.predict(strides)
    wedge_deg = [
        np.interp(middle_s, recordings[at].time_s, _wedge_deg(recordings[at]))
        for at, middle_s in zip(strides.recording, (strides.start_s + strides.end_s) / 2, strict=True)
    ]
    believed = trusted(strides, estimate_deg, section)
    return Wedged(
        Score(strides, estimate_deg, believed, np.full(len(strides), guess_deg)), np.array(wedge_deg)
    )


def _wedge_deg(recording: Recording) -> Floats:
    return np.nan_to_num(recording.columns.get("wedge_deg", np.zeros(len(recording.time_s))))
