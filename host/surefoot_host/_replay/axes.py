"""Finding how the IMU sits before a recording is replayed, which a board can do only on the way."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from surefoot import Pipeline
from surefoot._calibration.mounting import _SLIPPED, _STRAPPED, _WINDOWS_TO_KNOW, _within
from surefoot._sample import SAGITTAL_CHANNELS
from surefoot_host._base.profiles import Profile
from surefoot_host._fitting.mounting.evidence import gather
from surefoot_host._fitting.mounting.fit import onto_base
from surefoot_host._fitting.section import CannotFit
from surefoot_host._recordings.feeding import feed
from surefoot_host._recordings.recording import Floats, Recording

LOOK_AHEAD_S = 600  # how much of a recording is held back to find axes and thresholds in
_STEP_S = 5  # fed at a time, so that little is prepared in vain
_LEAST_GLANCES = 2  # about two strides. One glance alone is too often wrong


def other_axes(start: Sequence[Recording], profile: Profile) -> Floats | None:
    """The rotation that the first walking calls for. None if the profile's holds, or if nothing shows one.

    The core has a trial run, so a sensor that a board would leave as it is is left so here too.
    """
    if not len(start[0].time_s) or not start[0].has(*SAGITTAL_CHANNELS):
        return None
    section, first_s = profile.get("mounting", {}), start[0].time_s[0]
    edges_s = first_s + np.arange(0, LOOK_AHEAD_S + _STEP_S, _STEP_S)
    steps = (piece.between(*span) for piece in start for span in pairwise(edges_s))
    trial = Pipeline({"mounting": section})
    imu = trial._start_imu()
    mounting = imu.alignment.mounting
    for _ in feed(trial, steps):
        if imu.calibration.turns:
            return np.array(imu.calibration.rotation)
        if mounting.credit >= (1 if mounting.fitted else _WINDOWS_TO_KNOW):  # a later turn is a slip
            return None
    if mounting.credit:
        return None
    try:  # the walk was too short for the core, which waits for a fidget to pass
        evidence = gather([piece.between(first_s, edges_s[-1]) for piece in start], _LEAST_GLANCES)
    except CannotFit:
        return None
    rotation = onto_base(evidence, section["lean"])[0] if "lean" in section else evidence.rotation()
    holds = _within(rotation.tolist(), imu.calibration.rotation, _SLIPPED if mounting.fitted else _STRAPPED)
    return None if holds else rotation
