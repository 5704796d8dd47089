"""The leg's motion and load: poses at the landmarks of each stride, joined by splines."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicHermiteSpline, CubicSpline, PchipInterpolator
from scipy.ndimage import gaussian_filter1d

from surefoot_host._recordings.recording import Floats
from surefoot_host._simulation.wearer.route import STANCE_SHARE, Build, Footfall

# Landmarks, as shares of a stride from heel strike. The swing comes first, so its shares are negative.
_SHARES = np.array([-0.33, -0.25, -0.16, -0.08, -0.035, 0, 0.06, 0.13, 0.28, 0.45, 0.55, STANCE_SHARE])
_MIDSTANCE = 8
# Keyed by Leg.stairs. Round figures for adult walking.
_SHANK_DEG = {
    0: [-53, -42, -13, 13, 19, 17, 8, -1, -9, -20, -35, -49],
    1: [-33, -44, -31, -15, -12, -13, -17, -20, -17, -9, -10, -22],
    -1: [-57, -47, -23, 0, 5, 4, -3, -11, -19, -35, -48, -56],
}
_KNEE_DEG = {
    0: [54, 61, 40, 11, 3, 3, 7, 11, 6, 4, 14, 38],
    1: [42, 78, 90, 76, 67, 63, 60, 53, 32, 14, 12, 24],
    -1: [90, 76, 45, 18, 12, 13, 19, 27, 33, 58, 78, 88],
}
_LOAD_SHARE = {  # of body weight
    0: [0, 0, 0, 0, 0, 0, 0.75, 1.05, 0.85, 1.08, 0.62, 0],
    1: [0, 0, 0, 0, 0, 0, 0.55, 0.98, 0.85, 1.15, 0.70, 0],
    -1: [0, 0, 0, 0, 0, 0, 1.05, 1.30, 0.85, 0.95, 0.65, 0],
}
# Degrees per degree of slope: uphill the foot lands under a bent knee, downhill the knee gives way late.
_SHANK_PER_SLOPE = np.array([0.6, 0.4, -0.1, -0.6, -0.7, -0.7, -0.6, -0.4, 0, 0.4, 0.6, 0.6])
_KNEE_PER_UPHILL = np.array([-0.2, 0, 0.6, 1.4, 1.7, 1.7, 1.5, 1.2, 0.6, 0, -0.2, -0.3])
_KNEE_PER_DOWNHILL = np.array([0.6, 0.3, 0, 0, 0, 0, 0.4, 0.8, 1.2, 1.4, 1.3, 1.0])
_STANDING_SHANK_DEG, _STANDING_KNEE_DEG = -4.0, 3.0
_ANKLE_HEIGHT_M, _HEEL_M, _BALL_M = 0.08, -0.06, 0.14
_FOOT_FLAT_SHARE, HEEL_LIFT_SHARE = 0.11, 0.38
_SOFT_TISSUE_S = 0.01
_STIFF_KNEE = 0.65


@dataclass(frozen=True)
class Motion:
    time_s: Floats
    shank_deg: Floats
    level_shank_deg: Floats  # the same without the change of posture on slopes
    knee_deg: Floats
    load_n: Floats
    ankle_x_m: Floats  # along the path
    ankle_y_m: Floats
    heading_deg: Floats
    ankle_z_m: Floats  # to the right of the path
    roll_deg: Floats


def move(
    footfalls: Sequence[Footfall],
    time_s: Floats,
    route_s: Floats,
    build: Build,
    variation: float,
    rng: np.random.Generator,
) -> Motion:
    """`route_s` is how far along the footfalls the wearer is at each time."""
    poses = _joined([_poses(fall, build, variation, rng) for fall in footfalls], footfalls, build, rng)
    times_s = poses[:, 0]
    within_s = np.clip(route_s, times_s[0], times_s[-1])
    shank_deg, level_shank_deg = CubicSpline(times_s, poses[:, 1:3])(within_s).T
    knee_deg, load_share = PchipInterpolator(times_s, poses[:, 3:])(within_s).T
    path = _ankle_path(footfalls, build)
    ankle_m = CubicHermiteSpline(path[:, 0], path[:, 1:3], path[:, 3:])(route_s)
    ankle_x_m, ankle_y_m = gaussian_filter1d(
        ankle_m.T, _SOFT_TISSUE_S / (time_s[1] - time_s[0]), mode="nearest"
    )
    turns = np.array([(at_s, fall.heading_deg) for fall in footfalls for at_s in (fall.strike_s, fall.off_s)])
    heading_deg = PchipInterpolator(turns[:, 0], turns[:, 1])(route_s)
    load_n, none = build.weight_n * load_share, np.zeros_like(time_s)
    return Motion(
        time_s, shank_deg, level_shank_deg, knee_deg, load_n, ankle_x_m, ankle_y_m, heading_deg, none, none
    )


def _poses(fall: Footfall, build: Build, variation: float, rng: np.random.Generator) -> Floats:
    """Rows of time, shank angle, the same on level ground, knee angle and load."""
    stairs = fall.leg.stairs
    # Neighbouring landmarks stray together, as a limb with mass must.
    strays = [
        np.interp(_SHARES, [-0.33, 0, 0.3, STANCE_SHARE], row) for row in variation * rng.normal(size=(3, 4))
    ]
    swing_deg = np.array(_SHANK_DEG[stairs]) - _STANDING_SHANK_DEG + 0.7 * strays[0]
    level_deg = _STANDING_SHANK_DEG + build.lean_deg + fall.amplitude * swing_deg
    slope_deg = 0.0 if stairs else fall.leg.slope_deg + variation * rng.normal(0, 0.8)
    knee_deg = np.array(_KNEE_DEG[stairs]) * (fall.amplitude if fall.shuffles else fall.amplitude**0.3)
    knee_deg += max(slope_deg, 0) * _KNEE_PER_UPHILL + max(-slope_deg, 0) * _KNEE_PER_DOWNHILL + strays[1]
    load = np.array(_LOAD_SHARE[stairs]) * (1 + 0.025 * strays[2])
    # The two humps of the ground reaction flatten as the stride shortens.
    load[_MIDSTANCE - 1 : _MIDSTANCE + 2] += np.array([0.15, -0.25, 0.15]) * (fall.amplitude - 1)
    if fall.shuffles:
        load = 0.15 + 0.6 * load
    shank_deg = level_deg + slope_deg * _SHANK_PER_SLOPE
    times_s = fall.strike_s + _SHARES * np.where(_SHARES < 0, fall.swing, 1) * fall.period_s
    knee_deg *= _STIFF_KNEE if fall.leg.movement == "limp" else 1
    poses = np.column_stack([times_s, shank_deg, level_deg, np.maximum(knee_deg, 0), load])
    return _caught(poses, fall.swing) if fall.leg.movement == "stumble" else poses


def _caught(poses: Floats, swing: float) -> Floats:
    """The swing ends where it had got to, and the weight falls hard on a bent knee."""
    reached = (np.minimum(_SHARES, 0) + 1 - STANCE_SHARE) * swing - (1 - STANCE_SHARE)
    caught = PchipInterpolator(_SHARES, poses[:, 1:4])(reached)
    recovered = np.interp(_SHARES, [0.06, 0.55], [0, 1])[:, None]
    poses[:, 1:4] = caught + recovered * (poses[:, 1:4] - caught)
    poses[:, 4] *= np.interp(_SHARES, [0.06, 0.28], [1.6, 1])
    return poses


def _joined(
    strides: list[Floats], footfalls: Sequence[Footfall], build: Build, rng: np.random.Generator
) -> Floats:
    joined: list[Floats] = []
    for fall, poses, following in zip(footfalls, strides, strides[1:] + strides[-1:], strict=True):
        if joined:  # a swing starts from where the last stance ended, whatever the ground ahead
            poses[:3, 1:4] += np.outer([1.0, 0.6, 0.2], joined[-1][-1, 1:4] - poses[-1, 1:4])
        joined.append(_with_rest(poses, following, fall, build, rng) if fall.rests else poses)
    return np.vstack(joined)


def _with_rest(
    poses: Floats, following: Floats, fall: Footfall, build: Build, rng: np.random.Generator
) -> Floats:
    """Replaces midstance with standing on both feet, swaying a little."""
    landing, leaving = poses[:_MIDSTANCE], following[_MIDSTANCE + 1 :].copy()
    leaving[:, 0] += fall.off_s - leaving[-1, 0]
    first_s, last_s = landing[-1, 0] + 0.3, leaving[0, 0] - 0.35
    count = 2 + int((last_s - first_s) / 0.25)
    sway = gaussian_filter1d(rng.normal(size=(2, count)), 3.0)
    shank_deg = _STANDING_SHANK_DEG + build.lean_deg + sway[0]
    times_s = np.linspace(first_s, last_s, count)
    standing = [times_s, shank_deg, shank_deg, np.full(count, _STANDING_KNEE_DEG), 0.5 + 0.05 * sway[1]]
    return np.vstack([landing, np.column_stack(standing), leaving])


def _ankle_path(footfalls: Sequence[Footfall], build: Build) -> Floats:
    """Rows of time, position and velocity: rolling over the heel, at rest, rolling over the ball, flying."""
    rows: list[tuple[float, ...]] = []
    for fall in footfalls:
        size, period_s = fall.amplitude * (0.4 if fall.leg.stairs else 1.0), fall.period_s
        strike = _rocker(fall, build, fall.strike_s, _HEEL_M, 18 * size, -250 * size / period_s)
        if rows:
            rows.append(_top_of_swing(rows[-1], strike, fall))
        heel_lift_s = fall.off_s - (STANCE_SHARE - HEEL_LIFT_SHARE) * period_s
        rows += [
            strike,
            _rocker(fall, build, fall.strike_s + _FOOT_FLAT_SHARE * period_s, _HEEL_M, 0, 0),
            _rocker(fall, build, heel_lift_s, _BALL_M, 0, 0),
            _rocker(fall, build, fall.off_s - 0.1 * period_s, _BALL_M, -14 * size, -240 * size / period_s),
            _rocker(fall, build, fall.off_s, _BALL_M, -52 * size, -520 * size / period_s),
        ]
    return np.array(rows)


def _rocker(
    fall: Footfall, build: Build, time_s: float, pivot_m: float, pitch_deg: float, rate_dps: float
) -> tuple[float, ...]:
    """The ankle's position and velocity while the foot turns about a point of its sole."""
    ground = 1.0 if fall.leg.stairs else np.exp(1j * math.radians(fall.leg.slope_deg))
    arm = build.size * complex(-pivot_m, _ANKLE_HEIGHT_M) * ground * np.exp(1j * math.radians(pitch_deg))
    position = complex(fall.x_m, fall.y_m) + build.size * pivot_m * ground + arm
    velocity = 1j * math.radians(rate_dps) * arm
    return time_s, position.real, position.imag, velocity.real, velocity.imag


def _top_of_swing(lift: tuple[float, ...], strike: tuple[float, ...], fall: Footfall) -> tuple[float, ...]:
    """Halfway through the swing, high enough to clear the ground or the stair's edge."""
    time_s, x_m, y_m, forward_mps, upward_mps = (np.add(lift, strike) / 2).tolist()
    swing_s, run_m, rise_m = np.subtract(strike, lift)[:3].tolist()
    x_m += swing_s * (lift[3] - strike[3]) / 8
    y_m += 0.09 if fall.leg.stairs else 0.015 * fall.amplitude
    return time_s, x_m, y_m, 1.5 * run_m / swing_s - forward_mps / 2, 1.5 * rise_m / swing_s - upward_mps / 2
