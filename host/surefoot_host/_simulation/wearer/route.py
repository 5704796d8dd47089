"""Who walks, where, and the footfalls that follow from it."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from surefoot_host._base.errors import SurefootError
from surefoot_host._recordings.recording import TERRAINS

STANCE_SHARE = 0.62
SHUFFLE_MPS = 0.2  # at this speed or less, the foot barely leaves the ground
STAIR_RISE_M, STAIR_RUN_M = 0.17, 0.29
USUAL_STRIDE_M = 1.3  # the stride that the tables of joint angles describe
MARGIN_S = 3.0  # the walk goes on this long before and after what is recorded
# walk_back retraces the route backward for half of its time, and then comes forward over the same ground.
# In stumble the toe catches in each swing, and the foot is put down at once. A limp is stiff and uneven.
WALKING_MOVEMENTS = ("walk_back", "stumble", "limp")
STANDING_MOVEMENTS = ("step_back", "step_aside", "turn", "sit", "shift_weight")  # these need speed 0


@dataclass(frozen=True)
class Leg:
    """One part of a route. Speed 0 stands, and up to 0.2 m/s shuffles. On stairs, speed sets the cadence."""

    duration_s: float
    slope_deg: float = 0.0
    speed_mps: float = 1.0
    terrain: str | None = None  # follows from the slope, unless it is stairs
    heel_deg: float = 0.0  # a raised heel or a wedge
    turn_dps: float = 0.0  # to the left
    movement: str | None = None

    def __post_init__(self) -> None:
        if self.movement not in (
            None,
            *(allowed := WALKING_MOVEMENTS if self.speed_mps else STANDING_MOVEMENTS),
        ):
            raise SurefootError(f"At {self.speed_mps:g} m/s, choose a movement from {', '.join(allowed)}.")
        if self.terrain not in (None, *TERRAINS):
            raise SurefootError(f"{self.terrain!r} is not a terrain; choose from {', '.join(TERRAINS)}.")
        if not (0 < self.duration_s < math.inf and 0 <= self.speed_mps <= 2.5 and abs(self.slope_deg) <= 25):
            raise SurefootError(
                f"{self} needs a duration, a speed of 0 to 2.5 m/s and a slope within 25 deg."
            )

    @property
    def stairs(self) -> int:
        """1 going up, -1 going down, and 0 off stairs."""
        return {"stairs_up": 1, "stairs_down": -1}.get(self.terrain or "", 0)

    @property
    def label(self) -> str:
        if self.terrain:
            return self.terrain
        return "level" if self.slope_deg == 0 else "slope_up" if self.slope_deg > 0 else "slope_down"


@dataclass(frozen=True)
class Wearer:
    """A person and their sensors. The seed picks build, style and gauge; a walk's own seed picks the rest."""

    seed: int = 0
    gyro_bias_dps: float = 0.0  # on each axis
    variation: float = 1.0  # scales the differences between strides


class Build:
    """What stays the same in every walk of one wearer."""

    def __init__(self, wearer: Wearer) -> None:
        rng = np.random.default_rng([1, wearer.seed])
        self.weight_n = 9.81 * rng.uniform(60, 90)
        self.size = rng.uniform(0.92, 1.08)
        self.pace = rng.uniform(0.94, 1.06)
        self.reach = rng.uniform(0.92, 1.08)
        self.lean_deg = rng.normal(0, 1.0)
        self.impact = rng.uniform(0.7, 1.3)
        self.sensor_height_m = rng.uniform(0.08, 0.16)  # above the ankle
        self.rollover_deg = rng.uniform(12, 16)  # the bend that takes the pressure most of the way to the toe
        self.counts_per_nm = rng.uniform(3500, 4500)
        self.zero_counts = rng.uniform(50_000, 250_000)


@dataclass(frozen=True)
class Footfall:
    """One stance, and the swing that led to it."""

    leg: Leg
    lift_s: float  # the toe-off before
    strike_s: float
    off_s: float
    period_s: float
    rests: bool  # the wearer stands still during this stance
    x_m: float  # along the path, below the ankle
    y_m: float
    heading_deg: float
    amplitude: float  # of the joint angles, against their tables
    shuffles: bool
    swing: float  # its time, against the usual


def legs_onward(legs: Sequence[Leg]) -> list[Leg]:
    """Those that cover new ground."""
    return [leg for leg in legs if leg.movement != "walk_back"]


def plan_footfalls(
    legs: Sequence[Leg], build: Build, variation: float, rng: np.random.Generator
) -> list[Footfall]:
    ends_s = list(accumulate(leg.duration_s for leg in legs))
    footfalls: list[Footfall] = []
    now_s, x_m, y_m, heading_deg = -MARGIN_S, 0.0, 0.0, 0.0
    speed_mps = 1.0
    while now_s < ends_s[-1] + MARGIN_S:
        index = min(bisect_right(ends_s, now_s + 0.4), len(legs) - 1)  # where this swing will land
        leg = legs[index]
        rests = leg.speed_mps == 0
        speed_mps = leg.speed_mps or (
            speed_mps if speed_mps < 0.6 else 0.7 * speed_mps
        )  # the step that stops is a short one
        shuffles = speed_mps <= SHUFFLE_MPS
        period_s = _period_s(speed_mps, build) * (1 + variation * rng.normal(0, 0.08 if shuffles else 0.02))
        stride_m = speed_mps * period_s * (1 + variation * rng.normal(0, 0.025))
        swing = 1.0
        if leg.movement == "limp":
            period_s, stride_m, swing = rng.uniform(0.7, 1.15, 3) * [period_s * 1.1, stride_m * 1.1, 1]
        amplitude = build.reach * (stride_m / (USUAL_STRIDE_M * build.size)) ** 0.55
        if leg.movement == "stumble":
            swing = rng.uniform(0.45, 0.85)
            stride_m *= swing
        if leg.stairs:
            period_s *= 1.12 if leg.stairs > 0 else 1.0
            amplitude = build.reach * (1 + variation * rng.normal(0, 0.04))
            x_m += 2 * STAIR_RUN_M
            y_m += 2 * STAIR_RISE_M * leg.stairs
        else:
            climb = math.radians(leg.slope_deg + variation * rng.normal(0, 0.6))  # no ground is even
            x_m += stride_m * math.cos(climb)
            y_m += stride_m * math.sin(climb)
        heading_deg += leg.turn_dps * period_s
        strike_s = now_s + (1 - STANCE_SHARE) * period_s * swing
        off_s = now_s + period_s - (1 - STANCE_SHARE) * period_s * (1 - swing)
        if rests:
            off_s = max(_end_of_rest_s(legs, ends_s, index) + 0.4, off_s + 1.5)
        amplitude *= 0.5 if shuffles else 1.0
        footfalls.append(
            Footfall(
                leg,
                now_s,
                strike_s,
                off_s,
                period_s,
                rests,
                x_m,
                y_m,
                heading_deg,
                amplitude,
                shuffles,
                swing,
            )
        )
        now_s = off_s
    return footfalls


def _period_s(speed_mps: float, build: Build) -> float:
    """People speed up by taking longer and quicker strides in about equal parts."""
    if speed_mps <= SHUFFLE_MPS:
        return 1.0
    return float(1.2 * build.pace * max(speed_mps, 0.35) ** -0.42)


def _end_of_rest_s(legs: Sequence[Leg], ends_s: list[float], index: int) -> float:
    for later in range(index + 1, len(legs)):
        if legs[later].speed_mps:
            return ends_s[later - 1]
    return ends_s[-1] + MARGIN_S
