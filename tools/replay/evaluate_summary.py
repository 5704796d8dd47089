"""Checks each measure of `surefoot summary` against something independent.

python -m tools.replay.evaluate_summary [mat] [belt] [labels] [simulated] [foot]

`foot` also runs gaitmap on the same strides, if `gaitmap` and `gaitmap_mad` are installed.
"""

from collections.abc import Iterable
from importlib import import_module
from importlib.util import find_spec

import numpy as np
import pandas as pd

from surefoot_host import Recording, read_recording, replay, summary
from surefoot_host._recordings.recording import Floats
from surefoot_host._replay.results import Row
from surefoot_host._reports.steady import is_sound, steady
from surefoot_host._simulation.wearer import Leg, Walker, Wearer
from tools.parts import run_parts
from tools.real_data import DATA


def show(title: str, pairs: Iterable[tuple[float | None, float]], unit: str = "%") -> None:
    """Each pair is a measure and its truth. In any unit but %, the error is their difference."""
    ours, true = np.array(list(pairs), dtype=float).T
    errors = 100 * (ours / true - 1) if unit == "%" else ours - true
    known = errors[np.isfinite(errors)]
    figures = "no figure"
    if len(known):
        sizes = abs(known)
        figures = f"median error {np.median(sizes):.2f}, worst {sizes.max():.2f}, mean {known.mean():+.2f}"
    print(f"{title} ({unit}): {figures}; {len(known)} of {len(errors)} measured")


def mat() -> None:
    """The summary sees the whole walk with its turns, and the mat only the strides that land on it."""
    rows: list[Row] = []
    truths = []
    for path in sorted(DATA.glob("walkway_shank/*/*.csv.gz")):
        strikes = pd.read_csv(path).reindex(columns=["ref_strike", "ref_stride_m", "speed_mps"])
        strikes = strikes.query("ref_strike == 1").dropna()
        if len(strikes):
            duration_s = strikes.ref_stride_m / strikes.speed_mps
            means = strikes.ref_stride_m.mean(), strikes.speed_mps.mean(), (120 / duration_s).mean()
            truths.append((*means, 100 * duration_s.std() / duration_s.mean()))
            rows += summary(path)
    for at, name in enumerate(("stride_m", "speed_mps", "cadence_spm", "stride_time_cv_pct")):
        pairs = [(row[name], truth[at]) for row, truth in zip(rows, truths, strict=True)]
        show(f"mat, {name}", pairs, "points" if name.endswith("pct") else "%")


def belt() -> None:
    for name in "speed_shank/treadmill", "stroke_treadmill_shank/*", "stroke_treadmill_foot/*":
        pairs = []
        for path in sorted(DATA.glob(f"{name}/*.csv.gz")):
            walk = read_recording(path)
            running_s = walk.time_s[walk.columns["speed_mps"] > 0]
            walk = walk.between(running_s[0], running_s[-1])
            pairs.append((summary(walk)[0]["speed_mps"], float(np.nanmean(walk.columns["speed_mps"]))))
        show(f"belt, {name}, speed_mps", pairs)


def labels() -> None:
    """Its bouts of 3 s are too short for a summary, so this scores the stride rows that one averages."""
    pairs = []
    for person in sorted(DATA.glob("phases_shank/*")):
        own = []
        for path in sorted(person.glob("*.csv.gz")):
            table = pd.read_csv(path)
            stands = ~table.ref_phase.str.endswith(("_swing", "midswing")) & (table.ref_phase != "swing")
            for row in replay(path):
                if row.get("stance_pct") and row["cadence_spm"] and is_sound(row):
                    within = table.time_s.between(row["start_s"], row["end_s"])
                    own.append((row["stance_pct"], 100 * stands[within].mean()))
        pairs.append(np.mean(own or [(np.nan, np.nan)], axis=0))
    show("labelled phases, each person's stance_pct", pairs, "points")


def _simulated_leg(person: int, speed_mps: float, side: str) -> tuple[Recording, dict[str, float]]:
    """A walk with a stop and a slow turn in it, and the truth of its first straight stretch."""
    straight = Leg(16, speed_mps=speed_mps)
    route = [straight, Leg(4, speed_mps=0.5, turn_dps=45), straight, Leg(4, speed_mps=0), straight]
    walker = Walker(route, seed=person, wearer=Wearer(seed=person))
    offs_s = np.array([at_s for at_s in walker.toe_offs_s if 1 < at_s < 14])
    strikes_s = np.array(walker.heel_strikes_s)
    swings_s = strikes_s[np.searchsorted(strikes_s, offs_s[:-1])] - offs_s[:-1]
    heights_m = np.split(walker.ankle_height_m, np.searchsorted(walker.time_s, offs_s))[1:-1]
    truth = {
        "speed_mps": speed_mps,
        "cadence_spm": np.mean(120 / np.diff(offs_s)),
        "stance_pct": 100 - 100 * np.mean(swings_s / np.diff(offs_s)),
        "swing_s": swings_s.mean(),
        "lift_m": np.mean([np.ptp(stride_m) for stride_m in heights_m]),
    }
    return walker.recording(f"wearer {person} {side}"), truth


def simulated() -> None:
    """The simulator has one leg, so two walks at different speeds stand in for legs that swing unalike."""
    rows: list[Row] = []
    truths = []
    for person in range(6):
        speeds_mps = {"left": 0.8 + 0.1 * person, "right": 1.3}
        walks, pair = zip(
            *(_simulated_leg(person, speed, side) for side, speed in speeds_mps.items()), strict=True
        )
        swings_s = [truth["swing_s"] for truth in pair]
        truths += [
            truth | {"swing_asymmetry_pct": 100 * np.ptp(swings_s) / np.mean(swings_s)} for truth in pair
        ]
        rows += summary(walks)
    for name in truths[0]:
        pairs = [(row[name], truth[name]) for row, truth in zip(rows, truths, strict=True)]
        show(f"simulated, {name}", pairs, "points" if name.endswith("pct") else "%")


def _gaitmap_strides(walk: Recording) -> tuple[Floats, Floats]:
    """The middle of each swing and its stride's length, by gaitmap's own example pipeline and defaults."""
    frames, parameters, segmentation, events, trajectories, preprocessing = (
        import_module(f"gaitmap.{name}")
        for name in (
            *("utils.coordinate_conversion", "parameters", "stride_segmentation"),
            *("event_detection", "trajectory_reconstruction", "preprocessing"),
        )
    )
    rate = {"sampling_rate_hz": float((len(walk.time_s) - 1) / np.ptp(walk.time_s))}
    table: dict[str, Floats] = {}
    for kind, ours in ("acc", "acc_{}_mps2"), ("gyr", "gyro_{}_dps"):  # its axes are forward, left and up
        x, y, z = (walk.columns[ours.format(axis)] for axis in "xyz")
        table |= {f"{kind}_x": x, f"{kind}_y": -z, f"{kind}_z": y}
    data = preprocessing.align_dataset_to_gravity({"left": pd.DataFrame(table)}, **rate)
    body = frames.convert_to_fbf(data, left=["left"])
    strides = segmentation.BarthDtw().segment(body, **rate).stride_list_
    found = events.RamppEventDetection().detect(body, strides, **rate).min_vel_event_list_
    path = trajectories.StrideLevelTrajectory().estimate(data, found, **rate)
    spatial = parameters.SpatialParameterCalculation().calculate(
        found, path.position_, path.orientation_, **rate
    )
    swings = found["left"].join(spatial.parameters_["left"])
    return walk.time_s[((swings.tc + swings.ic) // 2).astype(int)], swings.stride_length.to_numpy()


def foot() -> None:
    """Single strides against the heel's marker. Both tools are scored on the strides that both give."""
    path = DATA / "foot/walks/level_left.csv.gz"
    walk, true_m = read_recording(path), pd.read_csv(path).ref_stride_m.to_numpy()
    rows = list(replay(walk))
    counted = [row for row, counts in zip(rows, steady(rows), strict=True) if counts]
    strides = pd.DataFrame(counted).rename(columns={"stride_m": "surefoot"})
    strides["true"] = true_m[np.searchsorted(walk.time_s, strides.start_s + 0.2)]
    tools = ["surefoot"]
    if find_spec("gaitmap_mad"):
        swings_s, lengths_m = _gaitmap_strides(walk)
        within = [lengths_m[(row["start_s"] < swings_s) & (swings_s < row["end_s"])] for row in counted]
        strides["gaitmap"] = [own[0] if len(own) == 1 else np.nan for own in within]
        tools.append("gaitmap")
    else:
        print("gaitmap is not installed, so it is left out.")
    strides = strides.dropna(subset=["true", *tools])
    for tool in tools:
        show(f"marker, each stride_m, {tool}", zip(strides[tool], strides.true, strict=True))


if __name__ == "__main__":
    run_parts(__doc__, mat, belt, labels, simulated, foot)
