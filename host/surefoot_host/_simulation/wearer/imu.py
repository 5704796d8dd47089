"""What an IMU on the shank reads: derivatives of the motion, the ring of each heel strike, and noise."""

from collections.abc import Sequence

import numpy as np

from surefoot._sample import IMU_CHANNELS
from surefoot_host._recordings.recording import Floats
from surefoot_host._simulation.wearer.motion import Motion
from surefoot_host._simulation.wearer.route import Build

_GRAVITY_MPS2 = 9.81
_X, _Y, _Z = range(3)


def ring(time_s: Floats, starts_s: Sequence[float], sizes: Floats, hertz: float, decay_s: float) -> Floats:
    """A damped oscillation that begins afresh at each start."""
    latest = np.maximum(np.searchsorted(starts_s, time_s) - 1, 0)
    since_s = np.clip(time_s - np.asarray(starts_s)[latest], 0, 30 * decay_s)
    return np.asarray(sizes[latest] * np.exp(-since_s / decay_s) * np.sin(2 * np.pi * hertz * since_s))


def read_imu(
    motion: Motion,
    landings: Sequence[tuple[float, float]],
    build: Build,
    gyro_bias_dps: float,
    rng: np.random.Generator,
) -> dict[str, Floats]:
    """Each landing is a time, and the amplitude of its step."""
    step_s = motion.time_s[1] - motion.time_s[0]
    zero = np.zeros_like(motion.time_s)

    def rate(values: Floats) -> Floats:
        return np.asarray(np.gradient(values, step_s, axis=-1))

    # The shank also tips sideways as the knee bends, and twists as it swings.
    pitch, heading = np.radians(motion.shank_deg), np.radians(motion.heading_deg)
    roll = 0.12 * pitch**2 + np.radians(motion.roll_deg)
    yaw = heading + 0.2 * pitch

    def to_body(world: Floats) -> Floats:
        return _turn(_turn(_turn(world, _Y, -yaw), _X, -roll), _Z, -pitch)

    up_shank_m = np.array([zero, zero + build.sensor_height_m, zero])
    sensor_m = _turn(_turn(_turn(up_shank_m, _Z, pitch), _X, roll), _Y, yaw)
    ankle_mps = _turn(rate(np.array([motion.ankle_x_m, motion.ankle_y_m, motion.ankle_z_m])), _Y, heading)
    acc = to_body(rate(ankle_mps + rate(sensor_m)) + np.array([[0], [_GRAVITY_MPS2], [0]]))
    gyro = to_body(np.array([zero, rate(yaw), zero])) + _turn(
        np.array([rate(roll), zero, rate(pitch)]), _Z, -pitch
    )

    sizes = build.impact * np.array([amplitude**2 for _, amplitude in landings])
    sizes *= rng.lognormal(0, 0.2, len(sizes))
    shake = ring(motion.time_s, [at_s for at_s, _ in landings], sizes, 20.0, 0.025)
    acc += np.array([[0.3], [0.2], [0.06]]) * rate(shake)
    gyro = np.degrees(gyro) + np.array([[0.5], [1.0], [0.8]]) * rate(shake) + gyro_bias_dps
    readings = np.vstack([acc + rng.normal(0, 0.06, acc.shape), gyro + rng.normal(0, 0.2, gyro.shape)])
    return dict(zip(IMU_CHANNELS, readings, strict=True))


def _turn(vectors: Floats, axis: int, angle_rad: Floats) -> Floats:
    first, second = (axis + 1) % 3, (axis + 2) % 3
    cos, sin = np.cos(angle_rad), np.sin(angle_rad)
    turned = vectors.copy()
    turned[first] = cos * vectors[first] - sin * vectors[second]
    turned[second] = sin * vectors[first] + cos * vectors[second]
    return turned
