"""Strides, slope and health with no profile, on people who do not walk like the textbook, through `replay`.

    python -m tools.core.evaluate_patients [--kept-out] [--legs] [--sets NAME,...] [PART...]

level   Real level walks. A true swing is the mat's, or else a gyro peak above 45% of that walk's large ones.
turned  Their straight parts with gravity turned by 7 deg either way, as the level rewards shrinking slopes.
cases   Level walks with the sensor high on the shank, in a lift, and with an offset of the accelerometer.
gait    Backward steps of `gait_pct`.
stairs  False alarms of health from a leaning sensor with three channels, which starts on each flight upward.

`found` and `trusted` are shares of the true swings. `within` is the share of trusted slopes within twice
their stated error, `stated` that error's median, and `worst` the largest error in stated errors. `gain` is
the share of a known change that was read, and `not_level` that of found strides called a slope or stairs.
"""

import argparse
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.ndimage import find_objects, label

from surefoot_host import Recording, read_recording, replay
from tools.core.evaluate_geometry import three_channels
from tools.core.patient_walks import Walk, files, walks

SETS = (
    *("walkway_shank", "stroke_treadmill_shank", "stroke_treadmill_foot"),
    *("amputee_computed", "cheap_shank", "speed_shank"),
)
TURN_DEG = 7.0
CASES: dict[str, Callable[[Walk], Walk]] = {
    "unchanged": lambda walk: walk,
    "high-on-shank": lambda walk: walk.higher(0.25),
    "lift": Walk.in_lift,
    "acc-offset -80 mg": lambda walk: walk.offset(-0.78),
    "acc-offset +80 mg": lambda walk: walk.offset(0.78),
}
# Their sensors sit near the ankle. Each has the folder of its files, and the seconds that are used.
CASE_WALKS = {"speed_shank": ("treadmill", 14, 42), "walkway_shank": ("", 0, 35)}
ALARMS = ("sensor_fault", "uncalibrated")
NUMBERS = ["start_s", "end_s", "slope_deg", "slope_error_deg", "speed_mps"]


@dataclass(frozen=True)
class Choice:
    sets: list[str]
    kept_out: bool
    legs: bool


def strides_and_warnings(recording: Recording) -> tuple[pd.DataFrame, list[str]]:
    with warnings.catch_warnings(record=True, action="always") as caught:
        table = pd.DataFrame(
            replay(recording, live=True), columns=[*NUMBERS, "slope_trusted", "terrain", "reason"]
        )
    said = [
        re.split(r"[,.:(]", str(one.message).removeprefix(f"{recording.name}: "))[0].strip() for one in caught
    ]
    return table.astype(dict.fromkeys(NUMBERS, float)), said


def scored(walk: Walk, true_deg: float = 0) -> pd.DataFrame:
    """A row for each true swing, with its stride's answers. A stride that holds two swings has missed one."""
    strides, said = strides_and_warnings(walk.recording())
    swings = pd.DataFrame({"time_s": walk.swings_s, "true_mps": walk.speeds_mps, "straight": walk.straight})
    swings = pd.merge_asof(swings, strides.sort_values("start_s"), left_on="time_s", right_on="start_s")
    found = (swings.time_s < swings.end_s) & ~swings.start_s.duplicated()
    trusted = found & swings.slope_trusted.eq(True) & swings.slope_deg.notna()
    return swings.assign(
        leg=walk.leg,
        found=found,
        trusted=trusted,
        reason=swings.reason.where(found, "missed"),
        error_deg=(swings.slope_deg - true_deg).where(trusted),
        speed_off=(swings.speed_mps / swings.true_mps - 1).where(found & (swings.true_mps > 0)),
        said=[said if row == 0 else [] for row in swings.index],
    )


def slope_figures(swings: pd.DataFrame) -> dict[str, float]:
    trusted = swings[swings.trusted]
    in_errors = trusted.error_deg.abs() / trusted.slope_error_deg
    return {
        "swings": len(swings),
        "found": swings.found.mean(),
        "trusted": swings.trusted.mean(),
        "rms_deg": (trusted.error_deg**2).mean() ** 0.5,
        "mean_deg": trusted.error_deg.mean(),
        "within": (in_errors <= 2).mean(),
        "stated": trusted.slope_error_deg.median(),
        "worst": in_errors.max(),
    }


def level_figures(swings: pd.DataFrame) -> dict[str, float]:
    return slope_figures(swings) | {
        "not_level": swings[swings.found].terrain.astype(str).str.match("slope|stairs").mean(),
        "speed_off": swings.speed_off.abs().median(),
        "speed_bias": swings.speed_off.median(),
        "alarms": swings.reason.isin(ALARMS).sum(),
    }


def turned_figures(swings: pd.DataFrame) -> dict[str, float]:
    """The gain compares each swing with itself, going up and going down."""
    up, down = (swings.error_deg[swings.way == way].to_numpy() for way in (1, -1))
    return slope_figures(swings) | {"gain": 1 + pd.Series(up - down).mean() / (2 * TURN_DEG)}


def show(
    title: str, tables: dict[str, pd.DataFrame], figures: Callable[..., dict[str, float]], legs: bool
) -> None:
    rows = {}
    for name, swings in tables.items():
        rows[name] = figures(swings)
        rows |= {f"  {name} {leg}": figures(own) for leg, own in swings.groupby("leg") if legs}
    table = pd.DataFrame(rows.values(), list(rows))
    print(f"\n{title}", table.to_string(float_format="{:.2f}".format, na_rep="-"), sep="\n")


def tally(items: Iterable[Any]) -> str:
    return ", ".join(f"{item} {count}" for item, count in Counter(items).most_common()) or "none"


def each_set(choice: Choice, score: Callable[[Walk], pd.DataFrame]) -> dict[str, pd.DataFrame]:
    tables = {name: [score(walk) for walk in walks(name, choice.kept_out)] for name in choice.sets}
    return {name: pd.concat(own, ignore_index=True) for name, own in tables.items() if own}


def level(choice: Choice) -> None:
    tables = each_set(choice, scored)
    show("Level walks", tables, level_figures, choice.legs)
    for name, swings in tables.items():
        legs = pd.DataFrame({leg: level_figures(own) for leg, own in swings.groupby("leg")}).T
        worst = {key: legs[key].dropna() for key in ("found", "trusted", "within")}
        leg_of = {key: values.idxmin() for key, values in worst.items() if len(values)}
        worst = {key: legs[key].dropna().abs() for key in ("rms_deg", "not_level", "speed_bias")}
        leg_of |= {key: values.idxmax() for key, values in worst.items() if len(values)}
        print(
            f"{name}\n  worst legs:",
            ", ".join(f"{key} {legs[key][leg]:.2f} ({leg})" for key, leg in leg_of.items()),
        )
        print("  untrusted:", tally(swings.reason[~swings.trusted]))
        print("  files warned of:", tally(swings.said.explode().dropna()))


def turned(choice: Choice) -> None:
    def both_ways(walk: Walk) -> pd.DataFrame:
        ways = (scored(walk.turned(way * TURN_DEG), way * TURN_DEG).assign(way=way) for way in (1, -1))
        return pd.concat(ways).query("straight")

    show(f"Turned by {TURN_DEG:g} deg either way", each_set(choice, both_ways), turned_figures, choice.legs)


def cases(choice: Choice) -> None:
    tables = {}
    for name, (folder, start_s, end_s) in CASE_WALKS.items():
        own = walks(name, choice.kept_out) if name in choice.sets else ()
        if pieces := [walk.between(start_s, end_s) for walk in own if walk.name.startswith(folder)]:
            for case, change in CASES.items():
                tables[f"{name}, {case}"] = pd.concat(
                    (scored(change(piece)) for piece in pieces), ignore_index=True
                )
    show("Level walks, changed", tables, level_figures, choice.legs)


def gait(choice: Choice) -> None:
    def steps_back(walk: Walk) -> pd.DataFrame:
        pct = np.array(
            [row["gait_pct"] for row in replay(walk.recording(), per="sample", live=True)], dtype=float
        )
        drops = -np.diff(pct)
        back = drops[(drops > 1e-6) & (drops < 50)]  # a larger drop is the start of the next stride
        known = np.isfinite(np.interp(walk.swings_s, walk.time_s, pct)).sum()
        row = {"swings": len(walk.swings_s), "known": known, "steps": len(back), "most": back.max(initial=0)}
        return pd.DataFrame([row]).assign(leg=walk.leg)

    def figures(table: pd.DataFrame) -> dict[str, float]:
        known = table.known.sum() / table.swings.sum()
        return {"known_in_swing": known, "steps_back": table.steps.sum(), "largest": table.most.max()}

    show("gait_pct", each_set(choice, steps_back), figures, choice.legs)


def stairs(choice: Choice) -> None:
    reasons, said = [], []
    for path in files("stairs_shank", choice.kept_out):
        walk = three_channels(read_recording(path))
        for (rows,) in find_objects(label(walk.terrain == "stairs_up")[0]):
            strides, warned = strides_and_warnings(walk.between(*walk.time_s[rows][[0, -1]]))
            reasons += list(strides.reason)
            said += warned
    print(f"\nGoing upstairs with three channels: {len(reasons)} strides")
    print(f"  alarms: {tally(reason for reason in reasons if reason in ALARMS)}; warned of: {tally(said)}")


def main() -> None:
    parts = {part.__name__: part for part in (level, turned, cases, gait, stairs)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--kept-out", action="store_true", help="the people on whom nothing may be tuned")
    parser.add_argument("--legs", action="store_true", help="a row for each leg")
    parser.add_argument("--sets", default=",".join(SETS), help=", ".join(SETS))
    parser.add_argument("parts", nargs="*", metavar="PART")
    arguments = parser.parse_args()
    choice = Choice(arguments.sets.split(","), arguments.kept_out, arguments.legs)
    if unknown := (set(choice.sets) - set(SETS)) | (set(arguments.parts) - set(parts)):
        parser.error(f"no set or part is called {', '.join(unknown)}")
    warnings.simplefilter("ignore")
    for name in arguments.parts or parts:
        parts[name](choice)


if __name__ == "__main__":
    main()
