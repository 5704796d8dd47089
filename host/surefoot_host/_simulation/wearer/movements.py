"""A day's movements other than walking on: what is done while standing, and going back along the route."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import gaussian_filter1d

from surefoot_host._base.errors import SurefootError
from surefoot_host._recordings.recording import Floats
from surefoot_host._simulation.wearer.motion import Motion
from surefoot_host._simulation.wearer.route import Footfall, Leg, legs_onward

# Changes from standing on both feet, where the load is 0: it is -1 in the air, and 1 on this leg alone.
# Columns: seconds; load; shank, knee, roll and heading in degrees; the ankle forward, up and right in metres.
_POSES: dict[str, list[tuple[float, ...]]] = {
    "step_back": [
        (0.35, -1, -6, 12, 0, 0, 0, 0, 0),
        (0.55, -1, -32, 42, 0, 0, -0.18, 0.09, 0),
        (0.80, -1, -28, 20, 0, 0, -0.40, 0.05, 0),  # the toe lands first
        (1.05, 0.9, -16, 10, 0, 0, -0.42, 0, 0),
        (1.45, 1.0, 4, 2, 0, 0, -0.42, 0, 0),
        (1.90, 0, 0, 0, 0, 0, -0.42, 0, 0),
    ],
    "step_aside": [
        (0.35, -1, -3, 8, 4, 0, 0, 0, 0),
        (0.55, -1, -16, 32, -4, 0, 0, 0.06, 0.13),
        (0.78, -1, -4, 10, -12, 0, 0, 0, 0.30),
        (1.10, 1.1, -9, 16, -4, 0, 0, 0, 0.30),
        (1.45, 0.9, -3, 5, 2, 0, 0, 0, 0.30),
        (1.80, 0, 0, 0, 0, 0, 0, 0, 0.30),
    ],
    "turn": [  # a step round, and then a pivot on the loaded foot
        (0.25, -1, -6, 12, 0, 0, 0, 0, 0),
        (0.45, -1, -22, 38, 0, 30, 0.04, 0.07, 0),
        (0.68, -1, 2, 6, 0, 60, 0.12, 0, 0),
        (0.90, 1.0, -4, 10, 0, 62, 0.12, 0, 0),
        (1.25, 1.0, -12, 16, 0, 90, 0.12, 0, 0),
        (1.50, 0, 0, 0, 0, 90, 0.12, 0, 0),
    ],
    "sit": [  # down, the foot out and drawn in again, and up with most of the weight on this leg
        (0.7, 0.6, -20, 55, 0, 0, 0, 0, 0),
        (1.3, 0.2, -14, 88, 0, 0, 0, 0, 0),
        (1.7, -0.8, 0, 86, 0, 0, 0, 0, 0),
        (2.4, -1, 0, 86, 0, 0, 0, 0, 0),
        (2.9, -1, 40, 46, 0, 0, 0.27, 0.10, 0),
        (3.5, -1, -14, 100, 0, 0, -0.1, 0, 0),
        (4.3, -0.8, -14, 100, 0, 0, -0.1, 0, 0),
        (4.8, 0.8, -26, 85, 0, 0, -0.1, 0, 0),
        (5.4, 0.6, -8, 22, 0, 0, -0.1, 0, 0),
        (6.0, 0, 0, 0, 0, 0, -0.1, 0, 0),
    ],
    "shift_weight": [  # off the leg, onto it, and a dip of the loaded knee that looks like a push-off
        (0.5, -0.9, -8, 16, 4, 0, 0, 0, 0),
        (1.1, 1.0, 3, 0, -4, 0, 0, 0, 0),
        (1.5, 1.1, -24, 36, -4, 0, 0, 0, 0),
        (1.8, 1.0, 5, 0, -3, 0, 0, 0, 0),
        (2.4, 0, 0, 0, 0, 0, 0, 0, 0),
    ],
}
_SWUNG_OUT = (0, 0, 0, -7, 0, 0, 0, 0.07)  # a stiff leg clears the ground by going round
_SETTLING_S = 0.8  # from the step that stops to standing, and from standing to the next toe-off
_TURNING_BACK_S, _SMOOTHING_S = 0.06, 0.02


def route_time_s(legs: Sequence[Leg], time_s: Floats) -> Floats:
    """How far along the route the wearer is at each time. It runs backward while they do."""
    route_s, start_s = time_s.copy(), 0.0
    for leg in legs:
        if leg.movement == "walk_back":
            for share, change in (0, -2), (0.5, 2):  # of pace: from 1 to -1, and to 1 again
                since = (time_s - start_s - share * leg.duration_s) / _TURNING_BACK_S
                route_s += change * _TURNING_BACK_S * np.logaddexp(0, since)
        start_s += leg.duration_s
    if route_s.min() < time_s[0] - 1e-3:
        raise SurefootError("walk_back goes back past the start. Walk for half of its duration before it.")
    return route_s


def with_movements(
    motion: Motion, legs: Sequence[Leg], falls: Sequence[Footfall], route_s: Floats, rng: np.random.Generator
) -> Motion:
    changes = np.zeros((8, len(route_s)))
    for poses in _scripts(legs, falls, rng):
        times_s = np.r_[
            poses[0, 0] - 1, poses[:, 0], poses[-1, 0] + 1
        ]  # held, so as to start and end at rest
        curves = PchipInterpolator(times_s, np.pad(poses[:, 1:], ((1, 1), (0, 0)), "edge"))
        changes += curves(np.clip(route_s, times_s[0], times_s[-1])).T
    step_s = motion.time_s[1] - motion.time_s[0]
    shank, knee, roll, heading, forward, up, right = gaussian_filter1d(changes[1:], _SMOOTHING_S / step_s)
    return replace(
        motion,
        load_n=motion.load_n * (1 + changes[0]),
        shank_deg=motion.shank_deg + shank,
        level_shank_deg=motion.level_shank_deg + shank,
        knee_deg=motion.knee_deg + knee,
        roll_deg=roll,
        heading_deg=motion.heading_deg + heading,
        ankle_x_m=motion.ankle_x_m + forward,
        ankle_y_m=motion.ankle_y_m + up,
        ankle_z_m=right,
    )


def _scripts(legs: Sequence[Leg], falls: Sequence[Footfall], rng: np.random.Generator) -> Iterator[Floats]:
    """Tables like those of _POSES, on the route's clock. A movement repeats for as long as its leg lasts."""
    for fall in falls:
        if fall.leg.movement == "limp":
            times_s = np.linspace(fall.lift_s, fall.strike_s, 3)
            yield np.column_stack([times_s, np.outer([0, 1, 0], _SWUNG_OUT)])
    end_s = 0.0
    for leg in legs_onward(legs):
        start_s, end_s = end_s, end_s + leg.duration_s
        if leg.movement in _POSES:
            poses = np.array([(0,) * 9, *_POSES[leg.movement]])
            rest = next((fall for fall in falls if fall.rests and fall.off_s > end_s), falls[-1])
            first_s, last_s = max(start_s, rest.strike_s + _SETTLING_S), min(end_s, rest.off_s - _SETTLING_S)
            if (count := round((last_s - first_s) / poses[-1, 0] - 0.2)) < 1:
                raise SurefootError(
                    f"{leg} is too short to stop and do that. Give it {poses[-1, 0] + 3:g} s."
                )
            each_s = (last_s - first_s) / count
            for number in range(count):
                times_s = first_s + each_s * (number + poses[:, 0] / poses[-1, 0])
                yield np.column_stack([times_s, poses[:, 1], poses[:, 2:] * rng.uniform(0.7, 1.2)])
