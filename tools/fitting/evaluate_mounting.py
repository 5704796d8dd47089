"""Turns real recordings as a differently strapped sensor would, then fits and replays them.

python -m tools.fitting.evaluate_mounting [angle] [own] [slope] [terrain]
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from surefoot._calibration.mounting import squares
from surefoot_host import fit, read_recording, replay
from surefoot_host._base.profiles import Profile
from surefoot_host._fitting.angle.scoring import prepare, rms_less_offset_deg
from surefoot_host._fitting.mounting.geometry import about
from surefoot_host._fitting.mounting.turning import turned
from surefoot_host._fitting.section import by_person
from surefoot_host._fitting.terrain.examples import row_labels
from surefoot_host._fitting.terrain.validation import balanced_accuracy
from surefoot_host._recordings.recording import Floats, Recording
from tools.fitting.evaluate_angle import SHANK_STANDS_S, replayed_deg
from tools.fitting.evaluate_phases import Score, replayed, switch_strikes_s
from tools.fitting.evaluate_terrain import answers_at, load, peaks_of
from tools.parts import run_parts
from tools.real_data import DATA

TURNS = {
    "as worn": [np.eye(3)],
    "square turns": [*np.array(list(squares()))[3::14]],
    "20 deg tilts": [about(axis, 20) for axis in np.eye(3)],
}
ADAPT_S = 15.0
OWN_FIT_PEOPLE = 3  # each needs a fit for every turn

Figures = dict[str, float]


def compare(measure: Callable[[Floats], Figures]) -> None:
    results = {title: [measure(turn) for turn in turns] for title, turns in TURNS.items()}
    for name in results["as worn"][0]:
        cells = []
        for title, figures in results.items():
            values = [each[name] for each in figures]
            cells.append(f"{title} {np.min(values):.2f}" + f" to {np.max(values):.2f}" * (len(values) > 1))
        print(f"{name:<44}" + "; ".join(cells), flush=True)


def part(recording: Recording, start_s: float, end_s: float) -> Recording:
    return recording.between(recording.time_s[0] + start_s, recording.time_s[0] + end_s)


def with_bases(recordings: Sequence[Recording]) -> Iterator[tuple[list[Recording], Profile]]:
    """Each person's recordings, with a profile fitted to the others."""
    for person, theirs in by_person(recordings).items():
        yield theirs, fit([each for each in recordings if each.person != person]).profile


def slope_errors_deg(walk: Recording, profile: Profile) -> list[float]:
    """NaN for an untrusted stride."""
    true_deg = walk.columns["slope_deg"][0]
    return [row["slope_deg"] - true_deg if row["slope_trusted"] else np.nan for row in replay(walk, profile)]


def slope_figures(title: str, errors_deg: Sequence[float]) -> Figures:
    return {
        f"{title}, RMSE (deg)": float(np.sqrt(np.nanmean(np.square(errors_deg)))),
        f"{title}, trusted (%)": 100 * float(np.isfinite(errors_deg).mean()),
    }


def angle() -> None:
    walks = {
        "shank": read_recording(DATA / "angle/shank_normal.csv.gz").between(SHANK_STANDS_S, np.inf),
        "foot": read_recording(DATA / "angle/foot_left.csv.gz"),
    }

    def error_deg(walk: Recording) -> float:
        return rms_less_offset_deg([prepare(walk).errors_deg(replayed_deg(walk, fit(walk).profile))])

    compare(lambda turn: {f"angle, {name} (deg)": error_deg(turned(walks[name], turn)) for name in walks})


def own() -> None:
    people = list(by_person(load("slope_shank")).values())[:OWN_FIT_PEOPLE]
    strikes_s = {walk.name: switch_strikes_s(DATA / walk.name, walk.time_s) for one in people for walk in one}

    def measure(turn: Floats) -> Figures:
        errors_deg, score = [], Score()
        for theirs in people:
            profile = fit([turned(part(walk, 0, 25), turn) for walk in theirs]).profile
            for walk in (turned(part(each, 25, 40), turn) for each in theirs):
                errors_deg += slope_errors_deg(walk, profile)
                labels_s = strikes_s[walk.name]
                labels_s = labels_s[labels_s < walk.time_s[-1]]
                score.add(replayed(walk, profile), "heel_strike", labels_s, walk.time_s[0])
        return slope_figures("slope, fitted to the wearer", errors_deg) | {
            "heel strikes, found (%)": 100 * len(score.errors_s) / score.labelled,
            "heel strikes, error (ms)": 1e3 * float(np.mean(np.abs(score.errors_s))),
        }

    compare(measure)


def slope() -> None:
    people = list(with_bases([part(walk, 0, 30) for walk in load("slope_shank")]))

    def measure(turn: Floats) -> Figures:
        errors_deg = []
        for theirs, base in people:
            profile = fit(turned(part(theirs[0], 0, ADAPT_S), turn), base=base).profile
            for walk in theirs:
                errors_deg += slope_errors_deg(turned(part(walk, ADAPT_S, np.inf), turn), profile)
        return slope_figures("slope, after --base", errors_deg)

    compare(measure)


def level_walk(walk: Recording) -> Recording:
    """The first ADAPT_S of steady walking on the level."""
    peaks = peaks_of(walk)
    for start_s in walk.time_s[peaks]:
        piece = walk.between(start_s, start_s + ADAPT_S)
        if len(peaks_of(piece)) >= 11 and np.all(piece.terrain == "level"):
            return piece
    raise ValueError(f"{walk.name} has no level walking")


def around_stairs(walk: Recording) -> list[Recording]:
    """Half a minute around the first step of each kind."""
    starts_s = [walk.time_s[walk.terrain == name][:1] for name in ("stairs_up", "stairs_down")]
    return [walk.between(start_s - 10, start_s + 20) for start_s in np.concatenate(starts_s)]


def terrain() -> None:
    people = [
        (level_walk(walk), around_stairs(walk), base)
        for theirs, base in with_bases(load("stairs_shank"))
        for walk in theirs  # the sensor was strapped on afresh for each
    ]

    def measure(turn: Floats) -> Figures:
        truth, answers = [], []
        for level, pieces, base in people:
            profile = fit(turned(level, turn), base=base).profile
            for piece in pieces:
                peaks = peaks_of(piece)[1:-1]  # the first and last strides are cut
                truth += row_labels(piece)[peaks].tolist()
                answers += answers_at(piece.time_s[peaks].tolist(), turned(piece, turn), profile)
        final, early = (100 * balanced_accuracy(np.array(truth), each) for each in np.array(answers).T)
        return {"terrain, after --base (%)": final, "terrain_early, after --base (%)": early}

    compare(measure)


if __name__ == "__main__":
    run_parts(__doc__, angle, own, slope, terrain)
