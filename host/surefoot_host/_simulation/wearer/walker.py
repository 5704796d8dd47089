"""The wearer's sensors along a route, with a hinged orthosis whose angle can be set on the way."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import lfilter

from surefoot_host._base.errors import SurefootError
from surefoot_host._recordings.recording import Floats, Recording
from surefoot_host._simulation.wearer.imu import read_imu, ring
from surefoot_host._simulation.wearer.motion import HEEL_LIFT_SHARE, move
from surefoot_host._simulation.wearer.movements import route_time_s, with_movements
from surefoot_host._simulation.wearer.route import (
    STANCE_SHARE,
    Build,
    Leg,
    Wearer,
    legs_onward,
    plan_footfalls,
)

_MOTION_HZ = 200.0  # the least that resolves a heel strike
_HEEL_LEVER_M, _TOE_LEVER_M = -0.05, 0.125  # how far from the ankle the centre of pressure can go
_BALANCED_BEND_DEG = 6.0  # here it is halfway
_FOOT_KG = 1.2
_NOISE = {"strain": 150.0, "heel_n": 2.0, "toe_n": 2.0, "force_n": 3.0, "moment_nm": 0.25}
_DRIFT_COUNTS, _DRIFT_S = 6000.0, 600.0
_ANYONE = Wearer()


class Walker:
    """Call `step()` or `at(time_s)` for readings, and set `ankle_deg` (dorsiflexion) whenever you like.

    `load_n` is the true load in each row. The lists of events leave out all steps but those that walk on.
    """

    def __init__(
        self, legs: Sequence[Leg], *, rate_hz: float = 100, seed: int = 0, wearer: Wearer = _ANYONE
    ) -> None:
        if not legs_onward(legs) or not rate_hz > 0:
            raise SurefootError("A simulated walk needs at least one leg and a sample rate above zero.")
        self.ankle_deg = 0.0
        self.repeats = False  # whether the twin starts the route again at its end
        self.duration_s = sum(leg.duration_s for leg in legs)
        self.time_s = np.arange(max(round(self.duration_s * rate_hz), 1)) / rate_hz
        self._rate_hz = rate_hz
        self._next_row = 0
        self._person = f"simulated {wearer.seed}"
        self._build = Build(wearer)
        rng = np.random.default_rng([2, wearer.seed, seed])
        self._footfalls = plan_footfalls(legs_onward(legs), self._build, wearer.variation, rng)
        steps = [fall for fall in self._footfalls if not fall.shuffles]
        self._route_s = route_time_s(legs, self.time_s)
        self.heel_strikes_s = self._first_reached_s([fall.strike_s for fall in steps])
        self.toe_offs_s = self._first_reached_s([fall.lift_s for fall in steps])
        # Labels change at toe-off, so that no stride has two.
        self._footfall_of_row = np.searchsorted([fall.lift_s for fall in self._footfalls], self._route_s) - 1
        self._sense_motion(legs, wearer, rng)
        self._prepare_orthosis(wearer.variation, rng)
        self._label()

    def step(self) -> dict[str, float] | None:
        """The next row, with `time_s`, every channel and the numeric labels; None after the last."""
        if self._next_row == len(self.time_s):
            return None
        self._next_row += 1
        return self.at(self.time_s[self._next_row - 1])

    def at(self, time_s: float) -> dict[str, float]:
        """The row nearest to a time, with the ankle as it is now."""
        row = min(max(round(time_s * self._rate_hz), 0), len(self.time_s) - 1)
        readings = {name: float(values[row]) for name, values in self._columns.items()}
        loads = {name: float(value) for name, value in self._loads(row).items()}
        return {"time_s": float(self.time_s[row])} | loads | readings

    def recording(self, name: str = "simulated") -> Recording:
        """The whole walk, with the ankle held as it is now."""
        terrain = np.array([fall.leg.label for fall in self._footfalls])[self._footfall_of_row]
        return Recording(name, self.time_s, self._loads(slice(None)) | self._columns, terrain, self._person)

    def _first_reached_s(self, route_s: list[float]) -> list[float]:
        rows = np.searchsorted(np.maximum.accumulate(self._route_s), route_s).clip(max=len(self.time_s) - 1)
        times_s = route_s + (self.time_s - self._route_s)[rows]
        return [at_s for at_s in times_s.tolist() if 0 <= at_s < self.duration_s]

    def _sense_motion(self, legs: Sequence[Leg], wearer: Wearer, rng: np.random.Generator) -> None:
        every = int(np.ceil(_MOTION_HZ / self._rate_hz))
        margin = int(np.ceil(0.1 * self._rate_hz))  # rows, to keep the derivatives' edges out
        fine_s = np.arange(-margin * every, (len(self.time_s) + margin) * every) / (self._rate_hz * every)
        rows = slice(margin * every, -margin * every, every)
        falls, route_s = self._footfalls, route_time_s(legs, fine_s)
        motion = move(falls, fine_s, route_s, self._build, wearer.variation, rng)
        landings = [(fall.strike_s, fall.amplitude) for fall in falls]
        if any(leg.movement for leg in legs):
            motion = with_movements(motion, legs, falls, route_s, rng)
            # A foot then lands at other times too, and the harder the sooner its load comes.
            loads = motion.load_n / self._build.weight_n
            landed = np.flatnonzero((loads[:-1] < 1e-6) & (loads[1:] >= 1e-6))
            soon = np.interp(fine_s[landed] + 0.1, fine_s, loads)
            landings = [(fine_s[0], 0), *zip(fine_s[landed], np.sqrt(soon.clip(0)), strict=True)]
        imu = read_imu(motion, landings, self._build, wearer.gyro_bias_dps, rng)
        self._columns = {name: values[rows].copy() for name, values in imu.items()}
        self._columns["knee_deg"] = motion.knee_deg[rows] + rng.normal(0, 0.05, len(self.time_s))
        self._columns["ref_angle_deg"] = motion.shank_deg[rows].copy()
        self.load_n, self.ankle_height_m = motion.load_n[rows].copy(), motion.ankle_y_m[rows].copy()
        self._bend_deg = -motion.level_shank_deg[rows]

    def _prepare_orthosis(self, variation: float, rng: np.random.Generator) -> None:
        falls, count = self._footfalls, len(self.time_s)
        tilt_deg = np.array(
            [(0 if fall.leg.stairs else fall.leg.slope_deg) - fall.leg.heel_deg for fall in falls]
        )
        tilt_deg = tilt_deg + variation * rng.normal(0, 0.8, len(falls))  # no foot lands the same way twice
        self._bend_deg += tilt_deg[self._footfall_of_row]
        heel_lifts_s = [fall.off_s - (STANCE_SHARE - HEEL_LIFT_SHARE) * fall.period_s for fall in falls]
        self._wobble_m = ring(self._route_s, heel_lifts_s, rng.uniform(0, 0.025, len(falls)), 8.0, 0.1)
        self._extra = {name: rng.normal(0, noise, count) for name, noise in _NOISE.items()}
        # Even in the air, the foot's own mass pulls on the sensors.
        self._extra["force_n"] -= _FOOT_KG * self._columns["acc_y_mps2"]
        self._foot_nm = 0.05 * _FOOT_KG * self._columns["acc_x_mps2"]
        keep = np.exp(-1 / (_DRIFT_S * self._rate_hz))
        drift = lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.normal(0, _DRIFT_COUNTS, count))
        self._extra["strain"] += self._build.zero_counts + rng.normal(0, _DRIFT_COUNTS / 2) + drift

    def _label(self) -> None:
        slopes_deg = [np.nan if fall.leg.stairs else fall.leg.slope_deg for fall in self._footfalls]
        speeds_mps = [fall.leg.speed_mps for fall in self._footfalls]
        self._columns["slope_deg"] = np.array(slopes_deg, dtype=float)[self._footfall_of_row]
        self._columns["speed_mps"] = np.array(speeds_mps, dtype=float)[self._footfall_of_row]

    def _loads(self, rows: int | slice) -> dict[str, Floats]:
        """Bending the orthosis rolls the centre of pressure from heel to toe, which sets the moment."""
        bend_deg = self._bend_deg[rows] - self.ankle_deg
        forward = np.tanh((bend_deg - _BALANCED_BEND_DEG) / self._build.rollover_deg)
        lever_m = _HEEL_LEVER_M + (_TOE_LEVER_M - _HEEL_LEVER_M) * (forward + 1) / 2 + self._wobble_m[rows]
        load_n = self.load_n[rows]
        moment_nm = load_n * lever_m * self._build.size + self._foot_nm[rows]
        toe_n = load_n * np.minimum(np.maximum(0.5 + 0.7 * forward, 0), 1)
        clean = {
            "strain": -self._build.counts_per_nm * moment_nm,
            "heel_n": load_n - toe_n,
            "toe_n": toe_n,
            "force_n": load_n,
            "moment_nm": moment_nm,
        }
        loads = {name: values + self._extra[name][rows] for name, values in clean.items()}
        return loads | {"strain": np.rint(loads["strain"])}


def simulate_walk(
    legs: Sequence[Leg], *, rate_hz: float = 100, seed: int = 0, wearer: Wearer = _ANYONE
) -> Recording:
    """A recording with every channel and label, of a walk with the ankle locked at neutral."""
    return Walker(legs, rate_hz=rate_hz, seed=seed, wearer=wearer).recording()
