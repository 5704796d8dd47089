"""Adapting other people's model to a new wearer, from a short walk on the level."""

from dataclasses import replace

import numpy as np

from surefoot_host._fitting.slope.ridge import RidgeModel
from surefoot_host._fitting.slope.strides import Mask, Strides
from surefoot_host._fitting.slope.validation import Score

SHORT_WALK_S = 15
FEWEST_STRIDES = 5
ADAPTED = f"A person left out, then adapted on {SHORT_WALK_S} s of level walking"


def adapt(model: RidgeModel, walk: Strides) -> RidgeModel:
    """Corrects the estimate, and makes what is personal in the wearer's stride count as usual.

    Only a walk on several slopes changes the gain. One learned from other people suits some new wearers,
    and has others overshoot by 2 deg.
    """
    estimate_deg, gain = model.predict(walk), 1.0
    if np.ptp(walk.slope_deg) >= 3:
        read_deg, true_deg = estimate_deg - estimate_deg.mean(), walk.slope_deg - walk.slope_deg.mean()
        gain = float(np.clip(read_deg @ true_deg / (read_deg @ read_deg + 1e-9), 0.5, 1.5))
    offset_deg = float(np.mean(walk.slope_deg - gain * estimate_deg))
    personal = model.spread.unexplained(walk.values.mean(axis=0))
    usual_slope_deg = model.usual_slope_deg + float(model.change_deg(personal[None])[0])
    return replace(
        model,
        spread=replace(model.spread, usual=model.spread.usual + personal),
        weights=gain * model.weights,
        usual_slope_deg=gain * usual_slope_deg + offset_deg,
    )


def once_zeroed(new_wearers: Score) -> Score | None:
    """The score of the people who were left out, less the error that a short level walk shows."""
    strides = new_wearers.strides
    tested = np.zeros(len(strides), dtype=bool)
    zeroed_deg = new_wearers.estimate_deg.copy()
    for person in np.unique(strides.person):
        walk, own = _short_walk(new_wearers, person), strides.person == person
        if walk.sum() >= FEWEST_STRIDES:
            tested |= own & ~walk
            zeroed_deg[own] -= np.mean((zeroed_deg - strides.slope_deg)[walk])
    if not strides[tested & new_wearers.trusted].of_many_people:
        return None
    return Score(
        strides[tested], zeroed_deg[tested], new_wearers.trusted[tested], new_wearers.guess_deg[tested]
    )


def _short_walk(new_wearers: Score, person: str) -> Mask:
    strides = new_wearers.strides
    level: Mask = (strides.person == person) & strides.clean & (np.abs(strides.slope_deg) < 0.5)
    first = np.argmax(level)
    return np.asarray(
        level
        & (strides.recording == strides.recording[first])
        & (strides.end_s < strides.start_s[first] + SHORT_WALK_S)
    )
