"""A simulated shank: a pendulum hung from a swinging thigh, braked by the core's knee."""

import math
import random
from dataclasses import dataclass
from typing import Any

from surefoot import Pipeline, Sample

_STEP_S = 0.001
_GRAVITY_MPS2 = 9.81


@dataclass(frozen=True)
class Pace:
    stride_s: float
    swing_s: float
    push_dps: float  # the knee's speed at toe-off, which the wearer's hip supplies


PACES = {"slow": Pace(1.45, 0.58, 330.0), "normal": Pace(1.15, 0.48, 400.0), "fast": Pace(0.95, 0.42, 470.0)}


@dataclass(frozen=True)
class Shank:
    """Round figures for a prosthetic shank and foot; none was measured."""

    mass_kg: float = 2.5
    centre_m: float = 0.24  # below the knee
    inertia_kgm2: float = 0.2  # about the knee
    thigh_m: float = 0.42
    spring_nm_per_rad: float = 4.0  # the extension assist
    full_brake_nm: float = 40.0
    brake_lag_s: float = 0.01
    weight_n: float = 800.0


@dataclass(frozen=True)
class Swing:
    peak_deg: float
    end_deg: float  # the straightest after the peak; the stop is at 0
    impact_dps: float  # the speed at which it met the stop, or 0


class Leg:
    """Stance is scripted. From toe-off to heel strike the shank is free, and only the brake shapes it."""

    def __init__(self, section: dict[str, Any], shank: Shank, *, rate_hz: float = 100, seed: int = 0) -> None:
        self.knee = Pipeline({"knee": section})
        self._shank = shank
        self._steps_per_sample = round(1 / rate_hz / _STEP_S)
        self._random = random.Random(seed)
        self._steps = 0
        self._knee_rad = 0.05
        self._brake = 1.0

    def stride(self, pace: Pace) -> Swing:
        push_rps = math.radians(pace.push_dps) * self._random.gauss(1, 0.02)
        self._stand(pace.stride_s - pace.swing_s, push_rps)
        return self._swing(pace.swing_s, push_rps)

    def _stand(self, duration_s: float, push_rps: float) -> None:
        landed_rad = self._knee_rad
        weight_n = self._shank.weight_n
        bend_rad = math.radians(28)
        bend_s = 2 * bend_rad / push_rps  # the knee bends ever faster while the load leaves
        for step in range(round(duration_s / _STEP_S)):
            time_s = step * _STEP_S
            left_s = duration_s - time_s
            bent = max(0.0, 1 - left_s / bend_s)
            self._knee_rad = 0.05 + (landed_rad - 0.05) * math.exp(-time_s / 0.1) + bend_rad * bent**2
            force_n = weight_n * min(1.0, time_s / 0.08, left_s / 0.16)
            lever_m = -0.04 + 0.19 * time_s / duration_s
            self._sense(force_n, force_n * lever_m)

    def _swing(self, duration_s: float, speed_rps: float) -> Swing:
        shank = self._shank
        angles_rad = []
        impact_rps = 0.0
        for step in range(round(duration_s / _STEP_S)):
            free_rps = speed_rps + self._acceleration(step * _STEP_S, duration_s) * _STEP_S
            grip_rps = self._brake * shank.full_brake_nm / shank.inertia_kgm2 * _STEP_S
            speed_rps = math.copysign(max(0.0, abs(free_rps) - grip_rps), free_rps)
            self._knee_rad += speed_rps * _STEP_S
            if self._knee_rad <= 0:
                impact_rps = max(impact_rps, -speed_rps)
                self._knee_rad = speed_rps = 0.0
            angles_rad.append(self._knee_rad)
            self._sense(0.0, 0.0)
        peak = angles_rad.index(max(angles_rad))
        return Swing(*map(math.degrees, (angles_rad[peak], min(angles_rad[peak:]), impact_rps)))

    def _acceleration(self, time_s: float, swing_s: float) -> float:
        """The knee's angular acceleration without the brake, as the thigh goes from -10 to 25 deg."""
        shank = self._shank
        half_rad = math.radians(17.5)
        rate = math.pi / (0.8 * swing_s)
        turn = min(rate * time_s, math.pi)
        thigh_rad = math.radians(7.5) - half_rad * math.cos(turn)
        thigh_rps = half_rad * rate * math.sin(turn)
        thigh_rps2 = half_rad * rate**2 * math.cos(turn) if turn < math.pi else 0.0
        knee_rad = self._knee_rad
        across_mps2 = _GRAVITY_MPS2 * math.sin(thigh_rad - knee_rad) + shank.thigh_m * (
            thigh_rps2 * math.cos(knee_rad) - thigh_rps**2 * math.sin(knee_rad)
        )
        torque_nm = shank.mass_kg * shank.centre_m * across_mps2 - shank.spring_nm_per_rad * knee_rad
        return thigh_rps2 + torque_nm / shank.inertia_kgm2

    def _sense(self, force_n: float, moment_nm: float) -> None:
        self._brake += ((self.knee.brake or 0) - self._brake) * _STEP_S / self._shank.brake_lag_s
        self._steps += 1
        if self._steps % self._steps_per_sample == 0:
            sample = Sample(
                round(self._steps_per_sample * _STEP_S * 1e6),
                force_n=force_n + self._random.gauss(0, 5),
                moment_nm=moment_nm + self._random.gauss(0, 0.5),
                knee_deg=math.degrees(self._knee_rad) + self._random.gauss(0, 0.1),
            )
            self.knee.update(sample)
