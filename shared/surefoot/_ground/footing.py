"""Whether a movement was a walking stride, and on what terrain."""

from math import exp

from surefoot._estimate import Estimate
from surefoot._ground.verdict import LEVEL_BELOW_DEG
from surefoot._history import History
from surefoot._kernel.history import PER_DPS, PER_MPS2
from surefoot._marks import Marks
from surefoot._sample import CLOCK_MASK
from surefoot._stances import FLAT, Path
from surefoot._types import Vector
from surefoot._vectors import dot, length


def jolt_mps2(history: History, strike_us: int) -> float:
    """The range of the forward acceleration around the landing, plus that of the upward one."""
    total = 0
    for channel in 0, 1:
        low, _, high, _ = history.extremes(channel, strike_us - 60_000, strike_us + 120_000)
        total += high - low
    return total / PER_MPS2


def clipped_rows(history: History, marks: Marks) -> int:
    """How many readings from push-off to landing sit on a flat top: braking forward, or pushing upward."""
    from_us, to_us = marks.lift_us - 200_000, marks.strike_us + 120_000
    return history.extremes(0, from_us, to_us)[1] + history.extremes(1, from_us, to_us)[3] - 2


def is_a_foot(history: History, marks: Marks, path: Path, offset_dps: float) -> bool:
    """A foot lies flat and then pushes off faster than it swings. A shank tips all through its stance."""
    low, _, high, _ = history.extremes(5, marks.lift_us - 150_000, marks.strike_us)
    tipping_dps = 57.3 * max(abs(path.before.tipping(0, FLAT)), abs(path.after.tipping(0, FLAT)))
    return offset_dps - low / PER_DPS > max(high / PER_DPS - offset_dps, 10 * tipping_dps)


def ran(path: Path, marks: Marks, stride_m: float, unrest_mps: float) -> bool:
    """A runner's stride is quick and fast, and its stance is restless or brief."""
    stance_us = (marks.lift_us - marks.last_strike_us) & CLOCK_MASK
    return path.duration_s < min(0.9, stride_m / 1.6) and (unrest_mps > 0.3 or stance_us < 420_000)


def rested_and_landed(path: Path, moved: Vector, unrest_mps: float, jolt: float) -> bool:
    """A pedalling or dangling foot does neither. The less a foot rests, the harder it must land."""
    stride_m = length(moved)
    unrest = unrest_mps * path.duration_s / stride_m
    # A shank straightens over a foot that has climbed a stair, but goes on tipping over a pedal.
    pedalled = dot(moved, path.up) > 0.35 * stride_m and path.after.tipping(0, FLAT) > 1.0
    return not pedalled and unrest < 0.5 and jolt > max(3.0, min(120 * unrest, 25.0))


def name_terrain(estimate: Estimate, path: Path, slope_deg: float, rise_m: float, run_m: float) -> None:
    """The confidence is the chance that the true slope lies on the same side of the nearest boundary."""
    steep_deg, error_deg = abs(slope_deg), estimate.error_deg
    way = "_up" if slope_deg > 0 else "_down"
    stairs_deg = 13 + 20 * max(0.0, run_m - 0.9)  # two treads are shorter than a stride on a steep ramp
    if slope_deg > 0 and path.after.tipping(0, FLAT) < -0.4:  # on a ramp the shank does not tip back
        stairs_deg = 8
    if steep_deg > max(stairs_deg, 1.5 * error_deg) and abs(rise_m) > 0.09:
        terrain, margin_deg = "stairs" + way, steep_deg - stairs_deg
    elif steep_deg > max(LEVEL_BELOW_DEG, 2.2 * error_deg):
        terrain, margin_deg = "slope" + way, min(steep_deg - LEVEL_BELOW_DEG, stairs_deg - steep_deg)
    elif steep_deg + error_deg < stairs_deg:
        terrain, margin_deg = "level", LEVEL_BELOW_DEG - steep_deg
    else:
        return
    estimate.terrain = terrain
    estimate.confidence = 1 / (1 + exp(min(30.0, -1.7 * margin_deg / error_deg)))
