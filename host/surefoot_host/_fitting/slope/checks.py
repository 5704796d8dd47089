"""A few strides with their answers, kept in the profile for `flash` to try on the board."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from surefoot_device._known import slopes_of
from surefoot_host._base.profiles import Profile
from surefoot_host._recordings.recording import Recording

_INTERVAL_US = 25_000
_LENGTH_S = 6.0
_TRIES = 12


def known_strides(profile: Profile, recordings: Sequence[Recording]) -> list[dict[str, Any]]:
    """For each slope sensor, the piece of walking that gave the most slopes. Recordings are in body axes."""
    checks = []
    for section in profile.get("slope", {}).values():
        channels = section["channels"]
        fitting = [recording for recording in recordings if recording.has(*channels)]
        best: dict[str, Any] = {"slopes_deg": []}
        for attempt in range(_TRIES if fitting else 0):
            check = _piece(fitting[-1 - attempt % len(fitting)], channels, (0.5 + 0.37 * attempt) % 1)
            check["slopes_deg"] = [round(slope_deg, 4) for slope_deg in slopes_of(profile, check)]
            best = max(best, check, key=lambda one: len(one["slopes_deg"]))
            if len(best["slopes_deg"]) >= 3:
                break
        if best["slopes_deg"]:
            checks.append(best)
    return checks


def _piece(recording: Recording, channels: list[str], position: float) -> dict[str, Any]:
    first_s, last_s = recording.time_s[[0, -1]]
    at_s = (
        first_s
        + position * max(0, last_s - first_s - _LENGTH_S)
        + np.arange(0, _LENGTH_S, _INTERVAL_US / 1e6)
    )
    texts = {}
    for name in channels:
        digits = 10 if name == "strain" else 3  # strain may ride on any offset
        piece = np.nan_to_num(recording.at(name, at_s))
        # One string takes a board far less memory than a list of floats.
        texts[name] = " ".join(f"{value:.{digits}g}" for value in piece)
    return {"interval_us": _INTERVAL_US, "readings": texts}
