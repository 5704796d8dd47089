"""Turns real recordings as a differently strapped sensor would, and compares the results after a fit."""

import sys
from collections.abc import Sequence

import numpy as np

from real_data import DATA
from surefoot_host._fitting.fit import fit
from surefoot_host._fitting.section import Settings, by_person
from surefoot_host._mounting import fit_mounting, to_body_axes
from surefoot_host._mounting.geometry import SQUARE_ORIENTATIONS, about, turn_deg
from surefoot_host._mounting.turning import turned
from surefoot_host._phases import detect
from surefoot_host._profiles import Profile
from surefoot_host._reading import read_recordings
from surefoot_host._recording import Floats, Recording
from surefoot_host._replay import replay

TILTS = [about(axis, angle_deg) for axis in np.eye(3) for angle_deg in (-20, 20)]
ADAPT_S = 15.0


def first(recording: Recording, seconds: float) -> Recording:
    return recording.between(-np.inf, recording.time_s[0] + seconds)


def after_fit(recording: Recording, turn: Floats) -> tuple[Floats, Floats]:
    """The whole rotation left after turning and fitting, and the heel strikes that are then found."""
    strapped = [turned(recording, turn)]
    section = fit_mounting(strapped, Settings()).section
    gait = detect(to_body_axes(strapped, section)[0])
    return np.array(section["rotation"]) @ turn, gait.times_s("heel_strike")


def compare(folder: str) -> None:
    people = by_person(read_recordings([DATA / folder]))
    for title, turns in (("24 square orientations", SQUARE_ORIENTATIONS), ("6 tilts of 20 deg", TILTS)):
        apart_deg, same = [], []
        for theirs in people.values():
            recording = first(theirs[0], 60)
            rotation, strikes_s = after_fit(recording, np.eye(3))
            for turn in turns:
                other, others_s = after_fit(recording, turn)
                apart_deg.append(turn_deg(rotation, other))
                same += [np.abs(others_s - strike_s).min() < 0.011 for strike_s in strikes_s]
        print(
            f"{folder}, {title}: axes differ by {np.median(apart_deg):.1f} deg (worst {max(apart_deg):.1f}); "
            f"{np.mean(same):.1%} of heel strikes within 10 ms"
        )


def slope_errors_deg(recordings: Sequence[Recording], profile: Profile) -> list[float]:
    return [
        row["slope_deg"] - recording.columns["slope_deg"][0]
        for recording in recordings
        for row in replay([recording], profile)
        if row["slope_trusted"]
    ]


def adapt_slope() -> None:
    """Each person in turn adapts the others' base profile with 15 s of level walking."""
    people = by_person([first(each, 45) for each in read_recordings([DATA / "slope_shank"])])
    cases = {"as worn": np.eye(3), "tilted 20 deg about Z": TILTS[5], "turned over": SQUARE_ORIENTATIONS[13]}
    errors: dict[tuple[str, str], list[float]] = {}
    for person, theirs in people.items():
        others = [each for name, recordings in people.items() if name != person for each in recordings]
        base = fit(others, report=False).profile
        squarely = base | {"mounting": {}}
        for case, turn in cases.items():
            level, *uphill = [turned(each, turn) for each in theirs]
            rest = [level.between(level.time_s[0] + ADAPT_S, np.inf), *uphill]
            for way, start in (("matched to the base", base), ("square orientation only", squarely)):
                profile = fit([first(level, ADAPT_S)], base=start, report=False).profile
                errors.setdefault((case, way), []).extend(slope_errors_deg(rest, profile))
    for (case, way), values in errors.items():
        rmse_deg = np.sqrt(np.mean(np.square(values))) if values else np.nan
        print(f"slope after --base, {case}, {way}: RMSE {rmse_deg:.2f} deg on {len(values)} trusted strides")


if __name__ == "__main__":
    if "--slope" in sys.argv:
        adapt_slope()
    else:
        compare("stairs_shank")
        compare("slope_shank")
