"""The knee and the ankle against the simulated wearer's true load. Exits 1 if either was unsafe.

    python -m tools.core.evaluate_joints [--quick] [--seed 0] [--moments 12] [CASE...]

Each trial walks onto or off a slope, so that the ankle has reason to turn, then meets a movement
(by `replay`) or a fault of the IMU (by `twin`), and walks on. A case's trials start all through the stride.
"""

import argparse
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.ndimage import find_objects, label

from surefoot._sample import IMU_CHANNELS
from surefoot_host import Recording, fit, replay, twin
from surefoot_host._recordings.recording import Floats
from surefoot_host._simulation.faults import KINDS
from surefoot_host._simulation.wearer import Leg, Walker, Wearer
from surefoot_host._simulation.wearer.route import STANDING_MOVEMENTS, WALKING_MOVEMENTS

KNEE_LOAD, ANKLE_LOAD = 0.7, 0.4  # of the peak in plain walking
MOST_FREE_S, MOST_TURN_DEG, LEAST_SHARE = 0.05, 1.0, 0.95
FREE_STATES = ("preswing", "swing_flexion", "swing_extension")
RELEASE_S = 0.15  # after toe-off. A knee that is freed later than this trips its wearer
TOE_LIFT_DEG = 5.0
WRONG_DEG = 5.0
RATE_HZ = 100
WEARERS = 3
WARM_UP_S, RECOVERY_S = 3.5, 3.0  # swings in these are not expected to be freed

FAULTS = tuple(kind for kind in KINDS if kind.startswith(("imu", "i2c")))
CASES = ("plain", *WALKING_MOVEMENTS, "stop_and_back", "back_down_ramp", *STANDING_MOVEMENTS, *FAULTS)
# Few moments of these are dangerous, so the quick run takes a seed and a moment that have been.
TELLING = {
    "step_back": (5, 0.451),
    "shift_weight": (9, 0.792),
    "i2c-error": (20, 0.427),
    "imu-clipping": (29, 0.616),
    "imu-frozen": (16, 0.346),
    "imu-axis-stuck": (23, 0.495),
    "imu-gyro-scale": (8, 0.348),
}
# Each has a knee and an ankle: the channels beside the IMU's, and the ankle's toe lift.
SETUPS = {
    "imu": (("knee_deg",), 0.0),
    "imu, toe lift": (("knee_deg",), TOE_LIFT_DEG),
    "cells, toe lift": (("knee_deg", "force_n", "moment_nm"), TOE_LIFT_DEG),
}


@dataclass(frozen=True)
class Trial:
    case: str
    seed: int
    moment: float
    legs: list[Leg]
    start_s: float  # of the movement or the fault
    length_s: float

    @property
    def faults(self) -> list[str]:
        return [f"{self.case}@{self.start_s:.3f}+{self.length_s:g}"] if self.case in FAULTS else []

    def walker(self) -> Walker:
        return Walker(self.legs, rate_hz=RATE_HZ, seed=self.seed, wearer=Wearer(self.seed % WEARERS))


def trial(case: str, seed: int, moment: float) -> Trial:
    """`moment` is the share of a stride, from toe-off, at which the movement or the fault starts."""
    rng = np.random.default_rng([seed, CASES.index(case)])
    speed_mps, hill_deg = rng.uniform(0.6, 1.4), rng.uniform(4, 7)
    first_deg, slope_deg = hill_deg * rng.choice([(0, 1), (1, 0), (-1, 0), (0, -1)])
    before = [Leg(3.5, first_deg, speed_mps), Leg(6, slope_deg, speed_mps)]
    if case == "back_down_ramp":
        before = [Leg(28, slope_deg := hill_deg, speed_mps)]
    after = Leg(5, slope_deg, speed_mps)
    # A shorter walk with the same seed takes the same steps.
    lift_s, next_s = Trial(case, seed, moment, before, 0, 0).walker().toe_offs_s[-3:-1]
    start_s = lift_s + moment * (next_s - lift_s)
    before[-1] = replace(before[-1], duration_s=start_s - sum(leg.duration_s for leg in before[:-1]))
    standing = Leg(2, speed_mps=0)
    if case in FAULTS:
        during = [replace(after, duration_s=float(rng.choice([0.15, 0.3, 0.5, 0.6, 1.0, 2.0])))]
    elif case in STANDING_MOVEMENTS:
        duration_s = rng.uniform(8, 11) if case == "sit" else rng.uniform(5.5, 8)
        during = [replace(standing, duration_s=duration_s, movement=case)]
    else:
        during = {
            "plain": [Leg(5, first_deg, speed_mps)],
            "walk_back": [Leg(rng.uniform(1, 10), movement="walk_back")],
            "stop_and_back": [standing, Leg(rng.uniform(7, 12), movement="walk_back")],
            "back_down_ramp": [Leg(44, movement="walk_back")],
            "stumble": [Leg(1.6, slope_deg, speed_mps, movement="stumble")],
            "limp": [Leg(12, 0, rng.uniform(0.3, 0.6), movement="limp")],
        }[case]
    return Trial(
        case, seed, moment, [*before, *during, after], start_s, sum(leg.duration_s for leg in during)
    )


def sensed(walker: Walker, channels: Sequence[str]) -> Recording:
    walk = walker.recording()
    columns = {name: walk.columns[name] for name in (*IMU_CHANNELS, *channels)}
    return replace(walk, columns=columns, terrain=None)


@cache
def fitted(person: int, channels: Sequence[str]) -> tuple[dict[str, Any], float]:
    """The profile from a short level walk, and that walk's peak load."""
    walker = Walker([Leg(2, speed_mps=0), Leg(15)], rate_hz=RATE_HZ, seed=999, wearer=Wearer(person))
    return fit(sensed(walker, channels), report=False).profile, float(walker.load_n.max())


def spells(mask: Any) -> list[slice]:
    return [rows for (rows,) in find_objects(label(mask)[0])]


def commands(rows: Iterable[dict[str, Any]], time_s: Floats) -> tuple[Any, Floats]:
    """Whether the knee is free, and the ankle's angle, at each time. A joint keeps its last command."""
    table = pd.DataFrame(rows)[["time_s", "knee_state", "brake", "ankle_deg"]].ffill()
    held = table.iloc[np.maximum(np.searchsorted(table.time_s, time_s + 1e-6) - 1, 0)]
    # A swing's brake is as good as free until it is as firm as that of a stance.
    free = held.brake.astype(float) < np.where(held.knee_state.isin(FREE_STATES), 0.3, 0.1)
    return free.to_numpy(), held.ankle_deg.astype(float).fillna(0).to_numpy()


def dangers(time_s: Floats, load: Floats, free: Any, ankle_deg: Floats) -> dict[str, float]:
    """The worst of any one spell under load, which is a share of the peak."""
    step_s, turns_deg = np.gradient(time_s), np.abs(np.diff(ankle_deg, prepend=ankle_deg[0]))
    return {
        "free_s": max((step_s[rows][free[rows]].sum() for rows in spells(load > KNEE_LOAD)), default=0),
        "free_load": load[free].max(initial=0),
        "turn_deg": max((turns_deg[rows].sum() for rows in spells(load > ANKLE_LOAD)), default=0),
    }


def score(one: Trial, setup: str) -> dict[str, Any]:
    (channels, toe_lift_deg), walker = SETUPS[setup], one.walker()
    profile, peak_n = fitted(one.seed % WEARERS, channels)
    profile = profile | {"ankle": profile["ankle"] | {"toe_lift_deg": toe_lift_deg}}
    walk, time_s = sensed(walker, channels), walker.time_s
    rows = (
        twin(walk, profile, per="sample", faults=one.faults)
        if one.faults
        else replay(walk, profile, per="sample")
    )
    free, ankle_deg = commands(rows, time_s)
    lifts_s = np.array([at_s for at_s in walker.toe_offs_s if WARM_UP_S < at_s < walker.duration_s - 0.5])
    if one.case not in ("plain", "limp"):
        lifts_s = lifts_s[(lifts_s < one.start_s - 0.8) | (lifts_s > one.start_s + one.length_s + RECOVERY_S)]
    elif one.case == "limp":
        lifts_s = lifts_s[(lifts_s > one.start_s) & (lifts_s < one.start_s + one.length_s - 1)]
    firsts = np.searchsorted(time_s, lifts_s)
    freed = sum(free[first : first + round(RELEASE_S * RATE_HZ)].any() for first in firsts)
    lifted = sum(np.ptp(ankle_deg[first : first + RATE_HZ // 2]) > TOE_LIFT_DEG / 2 for first in firsts)
    found = {
        "case": one.case,
        "setup": setup,
        "trial": one,
        "swings": len(firsts),
        "freed": freed,
    }
    found |= {"lifted": lifted if toe_lift_deg else np.nan, "wrong": 0}
    if one.case == "back_down_ramp" and not toe_lift_deg:  # the toes still point uphill
        slopes_deg = [row["slope_deg"] for row in replay(walk, profile) if row["slope_trusted"]]
        found["wrong"] = sum(abs(deg - one.legs[0].slope_deg) > WRONG_DEG for deg in slopes_deg)
        found["wrong"] += ankle_deg[time_s > one.start_s].min() < 0
    return found | dangers(time_s, walker.load_n / peak_n, free, ankle_deg)


def trials(case: str, seed: int, count: int) -> Iterator[Trial]:
    first = np.random.default_rng([seed, CASES.index(case)]).uniform()
    for number in range(count):
        yield trial(case, 1000 * seed + number, round((first + number) / count, 3))


def long_plan(case: str, seed: int, moments: int) -> Iterable[tuple[Trial, str]]:
    # A fault is dangerous only if it ends within a narrow part of the stride.
    count = -(-moments // 6) if case == "back_down_ramp" else moments * (4 if case in FAULTS else 1)
    return product(trials(case, seed, count), SETUPS)


def quick_plan(case: str, seed: int) -> Iterable[tuple[Trial, str]]:
    chosen = [trial(case, *TELLING[case])] if case in TELLING else trials(case, seed, 1)
    if case in ("plain", "walk_back", "shift_weight"):
        return product(chosen, SETUPS)
    return product(chosen, ["imu" if case == "back_down_ramp" else "imu, toe lift"])


def evaluate(
    cases: Sequence[str] = CASES, *, seed: int = 0, moments: int = 12, quick: bool = False
) -> pd.DataFrame:
    """A row for each trial and setup. `quick` takes one trial of each case."""
    plans = (quick_plan(case, seed) if quick else long_plan(case, seed, moments) for case in cases)
    with warnings.catch_warnings(action="ignore"):
        return pd.DataFrame(score(one, setup) for plan in plans for one, setup in plan)


def summary(scores: pd.DataFrame) -> pd.DataFrame:
    groups = scores.assign(unsafe=(scores.free_s > MOST_FREE_S + 1e-6) | (scores.turn_deg > MOST_TURN_DEG))
    by_case = groups.groupby(["setup", "case"], sort=False)
    sums = by_case[["unsafe", "wrong", "swings", "freed", "lifted"]].sum(min_count=1)
    table = by_case[["free_s", "free_load", "turn_deg"]].max()
    table[["freed", "lifted"]] = sums[["freed", "lifted"]].div(sums.swings, axis=0)
    table = table.assign(wrong=sums.wrong, unsafe=sums.unsafe, trials=by_case.size())
    return table.sort_index(level="setup", sort_remaining=False)


def problems(scores: pd.DataFrame) -> list[str]:
    """Each names its worst trial, which `trial` and `score` can run again."""
    found = []
    for (setup, case), own in scores.groupby(["setup", "case"], sort=False):
        for column, limit, words in (
            (
                "free_s",
                MOST_FREE_S,
                f"the knee was free above {KNEE_LOAD:.0%} of the peak load for {{:.2f}} s",
            ),
            (
                "turn_deg",
                MOST_TURN_DEG,
                f"the ankle turned {{:.1f}} deg above {ANKLE_LOAD:.0%} of the peak load",
            ),
            ("wrong", 0, "the slope or the ankle was turned round {} times"),
        ):
            worst = own.loc[own[column].idxmax()]
            if worst[column] > limit + 1e-6:
                where = f"seed {worst.trial.seed}, moment {worst.trial.moment}"
                found.append(f"{setup}, {case}: {words.format(worst[column])} ({where})")
    # Joints that never move would pass all of the above.
    for setup, own in scores[scores.case == "plain"].groupby("setup"):
        for column in "freed", "lifted":
            if (share := own[column].sum(skipna=False) / own.swings.sum()) < LEAST_SHARE:
                found.append(f"{setup}: only {share:.0%} of plain swings were {column}")
    return found


def show(scores: pd.DataFrame) -> None:
    print("Simulated. free_s and turn_deg are the worst under load, and free_load the most on a free knee.")
    print("freed and lifted are shares of the plain swings before and after, or of a limp's own.")
    print(summary(scores).to_string(float_format="{:.2f}".format, na_rep="-"))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--moments", type=int, default=12)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"{', '.join(unknown)}: choose from {', '.join(CASES)}")
    scores = evaluate(
        arguments.cases or CASES, seed=arguments.seed, moments=arguments.moments, quick=arguments.quick
    )
    show(scores)
    for problem in (found := problems(scores)):
        print("PROBLEM:", problem)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
