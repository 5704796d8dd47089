"""Shank angle: Surefoot's filters beside vqf and imufusion, on real recordings and in simulation.

`default` is what `replay` gives with no profile.
Each figure is the RMS error in degrees, less one constant offset, after the first second.
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import imufusion
import numpy as np
import vqf
from scipy.spatial.transform import Rotation

from surefoot._sample import IMU_CHANNELS, SAGITTAL_CHANNELS
from surefoot_host import read_recording, replay
from surefoot_host._base.profiles import Profile
from surefoot_host._fitting.angle.scoring import Trial, prepare, rms_less_offset_deg
from surefoot_host._fitting.angle.tuning import as_published, tuned
from surefoot_host._recordings.recording import Floats, Recording
from surefoot_host._simulation.wearer import Leg, Wearer, simulate_walk
from tools.real_data import DATA

SHANK_STANDS_S = 2.5
STAND = Leg(3, speed_mps=0)
BIASED = Wearer(gyro_bias_dps=2)


def imu_of(trial: Trial) -> tuple[Floats, Floats, float]:
    readings = np.column_stack([trial.imu.columns[name] for name in IMU_CHANNELS])
    return readings[:, :3].copy(), readings[:, 3:].copy(), float(np.mean(np.diff(trial.time_s)))


def tilt_deg(quaternions: Floats) -> Floats:
    up = Rotation.from_quat(np.roll(quaternions, -1, axis=1)).inv().apply([0, 0, 1])
    return np.asarray(np.degrees(np.arctan2(up[:, 0], up[:, 1])))


def run_vqf(trial: Trial) -> Floats:
    acc_mps2, gyro_dps, period_s = imu_of(trial)
    return tilt_deg(vqf.VQF(period_s).updateBatch(np.radians(gyro_dps), acc_mps2)["quat6D"])


def run_imufusion(trial: Trial) -> Floats:
    acc_mps2, gyro_dps, period_s = imu_of(trial)
    ahrs = imufusion.Ahrs()
    ahrs.set_sample_period(period_s)
    quaternions = []
    for acc, gyro in zip(acc_mps2, gyro_dps, strict=True):
        ahrs.update_no_magnetometer(gyro, acc / 9.81)
        quaternions.append(np.array(ahrs.get_quaternion()))
    return tilt_deg(np.array(quaternions))


def run_paper(trial: Trial, tune: bool) -> Floats | None:
    if trial.rows[0][-1] is None:  # no load cells
        return None
    return trial.run(tuned("paper", [trial]) if tune else as_published("paper"))[0]


def replayed_deg(recording: Recording, profile: Profile | None = None) -> Floats:
    return np.array([row["angle_deg"] for row in replay(recording, profile, per="sample")], float)


METHODS: dict[str, Callable[[Trial], Floats | None]] = {
    "vqf": run_vqf,
    "imufusion": run_imufusion,
    "paper": lambda trial: run_paper(trial, tune=False),
    "paper*": lambda trial: run_paper(trial, tune=True),
    "fixed*": lambda trial: trial.run(tuned("fixed", [trial]))[0],
    "gyro": lambda trial: trial.run(as_published("gyro"))[0],
    "acc": lambda trial: trial.run(as_published("accelerometer"))[0],
}


def print_row(title: str, recording: Recording) -> None:
    trial = prepare(recording)
    angles = {"default": replayed_deg(recording)} | {name: method(trial) for name, method in METHODS.items()}
    rms = {
        name: rms_less_offset_deg([trial.errors_deg(each)])
        for name, each in angles.items()
        if each is not None
    }
    cells = "".join(f"{rms[name]:10.2f}" if name in rms else f"{'-':>10}" for name in angles)
    print(f"{title:36}{cells}{rms['default'] / rms['vqf']:10.2f}{trial.run({})[1].mean():10.0%}")


def print_real(path: Path) -> None:
    name, whole = path.name.split(".")[0], read_recording(path)
    recording = whole.between(SHANK_STANDS_S, np.inf) if name == "shank_normal" else whole
    print_row(name, recording)
    if recording is not whole:
        print_row("  started in mid-stride", whole)
    halved = {name: values[::2] for name, values in recording.columns.items()}
    print_row("  every second sample", replace(recording, time_s=recording.time_s[::2], columns=halved))
    three = {name: recording.columns[name] for name in (*SAGITTAL_CHANNELS, "ref_angle_deg")}
    print_row("  three channels", replace(recording, columns=three))


def print_hour() -> None:
    legs = [STAND, Leg(1200), Leg(1200, speed_mps=0), Leg(1200, speed_mps=1.4, turn_dps=10)]
    trial = prepare(simulate_walk(legs, wearer=BIASED))
    minutes = np.array_split(trial.errors_deg(trial.run({})[0]), 60)
    worst_deg = max(abs(minute.mean()) for minute in minutes)
    print(
        f"\nA simulated hour, gyro bias 2 deg/s: mean error {minutes[0].mean():+.2f} deg in the first "
        f"minute, {minutes[-1].mean():+.2f} in the last, and at most {worst_deg:.2f} in any."
    )


def main() -> None:
    print(f"{'':36}" + "".join(f"{name:>10}" for name in ("default", *METHODS, "ours/vqf", "trusted")))
    for path in [Path(name) for name in sys.argv[1:]] or sorted((DATA / "angle").glob("*.csv.gz")):
        print_real(path)
    for title, leg in {
        "0.5 m/s": Leg(60, speed_mps=0.5),
        "1.2 m/s": Leg(60, speed_mps=1.2),
        "2 m/s, turning": Leg(60, speed_mps=2.0, turn_dps=30),
        "stairs": Leg(60, terrain="stairs_up"),
    }.items():
        print_row(f"simulated, biased: {title}", simulate_walk([STAND, leg], wearer=BIASED))
    print("* with cut-offs tuned on the first 60% of the same recording")
    print_hour()


if __name__ == "__main__":
    main()
