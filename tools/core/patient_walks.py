"""The level walks of `evaluate_patients`: their true swings, and changes to them whose effect is known."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import butter, find_peaks, sosfiltfilt
from scipy.spatial.transform import Rotation

from surefoot._sample import IMU_CHANNELS
from surefoot_host import Recording
from surefoot_host._recordings.recording import Floats
from tools.real_data import DATA

GRAVITY_MPS2 = 9.81
_CACHE = Path(__file__).resolve().parents[2] / ".cache" / "patient_walks"
_LARGE_SWING = 0.45
_STRAIGHT_DEG = 10  # the most that the heading changes in the three seconds around a swing


@dataclass(frozen=True)
class Walk:
    name: str
    time_s: Floats
    acc_mps2: Floats  # this and the next three have a column for each of the sensor's axes
    gyro_dps: Floats
    up: Floats
    forward: Floats
    swings_s: Floats
    speeds_mps: Floats  # of each swing's stride, or NaN
    straight: NDArray[np.bool_]  # for each swing

    @property
    def leg(self) -> str:
        """A person's folder and a side. Sessions and paces of one leg count together."""
        folder, _, file = self.name.rpartition("/")
        return "/".join([folder, *re.findall("left|right|prosthetic|sound", file)])

    def recording(self) -> Recording:
        columns = dict(zip(IMU_CHANNELS, [*self.acc_mps2.T, *self.gyro_dps.T], strict=True))
        return Recording(self.name, self.time_s, columns)

    def between(self, start_s: float, end_s: float) -> "Walk":
        rows = (self.time_s >= start_s) & (self.time_s < end_s)
        swings = _whole(self.swings_s, self.time_s[rows])
        cut = {
            name: getattr(self, name)[rows] for name in ("time_s", "acc_mps2", "gyro_dps", "up", "forward")
        }
        cut |= {name: getattr(self, name)[swings] for name in ("swings_s", "speeds_mps", "straight")}
        return replace(self, **cut)

    def turned(self, slope_deg: float) -> "Walk":
        """The same motion, with gravity turned so that it climbs."""
        angle = np.radians(slope_deg)
        return self._adding(GRAVITY_MPS2 * (np.sin(angle) * self.forward + (np.cos(angle) - 1) * self.up))

    def higher(self, up_shank_m: float) -> "Walk":
        """The sensor moved along a rigid shank."""
        spin, arm_m = np.radians(self.gyro_dps), [0, up_shank_m, 0]
        speeding = np.gradient(spin, self.time_s, axis=0)
        return self._adding(np.cross(speeding, arm_m) + np.cross(spin, np.cross(spin, arm_m)))

    def in_lift(self) -> "Walk":
        """Walking on in a lift, which starts upward after 8 s and stops after 15 s."""
        since_s = self.time_s - self.time_s[0]
        upward_mps2 = 1.0 * (np.abs(since_s - 9) < 1) - 1.0 * (np.abs(since_s - 16) < 1)
        return self._adding(upward_mps2[:, None] * self.up)

    def offset(self, forward_mps2: float) -> "Walk":
        return self._adding(np.array([forward_mps2, 0, 0]))

    def _adding(self, acc_mps2: Floats) -> "Walk":
        return replace(self, acc_mps2=self.acc_mps2 + acc_mps2)


def files(folder: str, kept_out: bool) -> list[Path]:
    """Every third person of a set, in order of name, is kept out of all tuning."""
    people = sorted(path for path in (DATA / folder).iterdir() if path.is_dir())
    chosen = [person for number, person in enumerate(people) if (number % 3 == 2) == kept_out]
    return [path for person in chosen for path in sorted(person.glob("*.csv.gz"))]


def walks(folder: str, kept_out: bool) -> Iterator[Walk]:
    for path in files(folder, kept_out):
        cached = _CACHE / f"{hashlib.sha256(Path(__file__).read_bytes() + path.read_bytes()).hexdigest()}.npz"
        if not cached.exists():
            _CACHE.mkdir(parents=True, exist_ok=True)
            np.savez(partial := cached.with_suffix(".partial.npz"), *_prepared(pd.read_csv(path)))
            partial.replace(cached)
        with np.load(cached) as arrays:
            yield Walk(path.relative_to(DATA / folder).as_posix().removesuffix(".csv.gz"), *arrays.values())


def _prepared(table: pd.DataFrame) -> tuple[NDArray[Any], ...]:
    time_s = table.time_s.to_numpy()
    acc, gyro = (table[list(names)].to_numpy() for names in (IMU_CHANNELS[:3], IMU_CHANNELS[3:]))
    rate_hz = (len(time_s) - 1) / np.ptp(time_s)
    spin = gyro - _resting_dps(gyro, rate_hz)
    up, forward, heading_deg = _directions(acc, spin, rate_hz)
    smooth_dps = sosfiltfilt(butter(2, 3, fs=rate_hz, output="sos"), spin[:, 2])
    if "ref_strike" in table and (strikes := np.flatnonzero(table.ref_strike == 1)).size:
        firsts = np.maximum(strikes - round(0.6 * rate_hz), 0)
        rows = np.array(
            [first + smooth_dps[first:last].argmax() for first, last in zip(firsts, strikes, strict=True)]
        )
    else:
        rows = _swings(smooth_dps, rate_hz)
    rows = rows[_whole(time_s[rows], time_s)]
    around = np.interp(time_s[rows, None] + np.linspace(-1.5, 1.5, 7), time_s, heading_deg)
    speeds_mps = table.speed_mps.to_numpy()[rows] if "speed_mps" in table else np.full(len(rows), np.nan)
    return time_s, acc, gyro, up, forward, time_s[rows], speeds_mps, np.ptp(around, axis=1) < _STRAIGHT_DEG


def _whole(swings_s: Floats, time_s: Floats) -> NDArray[np.bool_]:
    """Those with the stance before them, and the one after, in the recording."""
    return np.asarray((swings_s > time_s[0] + 0.8) & (swings_s < time_s[-1] - 1))


def _swings(smooth_dps: Floats, rate_hz: float) -> NDArray[np.intp]:
    """The peaks above 45% of the large ones. A slow swing can have two, so they must be a good way apart."""
    peaks = find_peaks(smooth_dps, height=20, distance=0.6 * rate_hz)[0]
    least_dps = _LARGE_SWING * np.quantile(smooth_dps[peaks], 0.9)
    period = np.median(np.diff(peaks[smooth_dps[peaks] > 1.5 * least_dps]))
    return np.asarray(find_peaks(smooth_dps, height=least_dps, distance=0.6 * period)[0])


def _resting_dps(gyro: Floats, rate_hz: float) -> Floats:
    """The gyro's offset, if the wearer ever stands for a second."""
    mean, square = (uniform_filter1d(values, round(rate_hz), axis=0) for values in (gyro, gyro**2))
    unrest = (square - mean**2).sum(axis=1)
    return np.asarray(mean[unrest.argmin()] * (unrest.min() < 3**2))


def _directions(acc: Floats, gyro: Floats, rate_hz: float) -> tuple[Floats, Floats, Floats]:
    """Up and the way of travel, in the sensor's axes, and the heading of that way."""
    from vqf import offlineVQF

    readings = (np.ascontiguousarray(values) for values in (np.radians(gyro), acc))
    to_world = Rotation.from_quat(offlineVQF(*readings, None, 1 / rate_hz)["quat6D"], scalar_first=True)
    # Level directions are complex numbers. A foot may point aside, so the travel is taken from the velocity.
    facing = 1j * (to_world.apply([0, 0, 1]) @ [1, 1j, 0])
    gained = np.cumsum(to_world.apply(acc) @ [1, 1j, 0]) / rate_hz
    to_and_fro = sosfiltfilt(butter(2, 0.3, "highpass", fs=rate_hz, output="sos"), gained)
    line = np.sqrt(gaussian_filter1d(to_and_fro**2 + (0.03 * facing) ** 2, rate_hz))
    way = line / np.abs(line) * np.sign((line / gaussian_filter1d(facing, rate_hz / 2)).real)
    to_sensor = to_world.inv()
    forward = to_sensor.apply(np.column_stack([way.real, way.imag, np.zeros(len(way))]))
    return to_sensor.apply([0, 0, 1]), forward, np.degrees(np.unwrap(np.angle(way)))
