"""Runs the check of health and the live mounting on real recordings: as they are, made sick, and turned.

python -m tools.replay.evaluate_health [alarms] [faults] [turns]
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from surefoot import Pipeline
from surefoot._faults import GYRO_OFFSET, GYRO_SCALE, STUCK
from surefoot._sample import IMU_CHANNELS
from surefoot_host import read_recording
from surefoot_host._fitting.mounting.turning import turned
from surefoot_host._recordings.recording import Recording
from surefoot_host._replay.health import Watch
from tools.parts import run_parts
from tools.real_data import DATA

SETS = ("activities_shank", "foot", "phases_shank", "slope_shank", "speed_shank", "stairs_shank")
STEADY_SETS = ("activities_shank", "speed_shank", "stairs_shank")  # long walks, and a calibrated sensor
WALK_S = 14.0


def watched(recording: Recording) -> tuple[Watch, Pipeline, list[tuple[float, bool]]]:
    """Also gives each stride's time, and whether its slope was trusted."""
    pipeline = Pipeline()
    watch = Watch(pipeline)
    strides = [(watch.now_s, stride.slope_trusted) for stride in watch.run([recording]) if stride]
    watch.warnings()
    return watch, pipeline, strides


def alarms() -> None:
    for name in SETS:
        minutes, spells, total_s = 0.0, Counter[str](), defaultdict[str, float](float)
        for path in sorted((DATA / name).rglob("*.csv.gz")):
            recording = read_recording(path)
            minutes += float(np.ptp(recording.time_s)) / 60
            watch, pipeline, _ = watched(recording)
            for (fault, _channel), times_s in watch.spells_s.items():
                spells[fault] += len(times_s) // 2
                total_s[fault] += sum(times_s[1::2]) - sum(times_s[::2])
            spells["turns"] += pipeline._imu.calibration.turns if pipeline._imu else 0
        found = ", ".join(f"{fault} {count} ({total_s[fault]:.0f} s)" for fault, count in (+spells).items())
        print(f"{name}, {minutes:.0f} min: {found or 'none'}", flush=True)


def walks() -> Iterator[Recording]:
    """For each wearer with a sound sensor, the first stretch of steady walking, started in mid-stride."""
    folders = [DATA / "foot/walks", *(each for name in STEADY_SETS for each in (DATA / name).iterdir())]
    for folder in sorted(folders):
        for path in sorted(each for each in folder.glob("*.csv.gz") if "range250" not in each.name):
            recording = read_recording(path)
            recording = recording.between(0, recording.time_s[0] + 120)
            ends_s = np.array([time_s for time_s, trusted in watched(recording)[2] if trusted])
            steady = np.flatnonzero(ends_s[11:] - ends_s[:-11] < WALK_S)
            if len(steady):
                yield recording.between(ends_s[steady[0]] - 0.3, ends_s[steady[0]] + WALK_S)
                break


def faults() -> None:
    def changed(walk: Recording, names: tuple[str, ...], gain: float, offset: float = 0) -> Recording:
        return replace(
            walk, columns=walk.columns | {name: walk.columns[name] * gain + offset for name in names}
        )

    gyro = IMU_CHANNELS[3:]
    kinds = [(f"gyro x {gain:g}", GYRO_SCALE, gyro, gain, 0) for gain in (0.25, 0.5, 0.7, 1.4, 2, 4)]
    kinds += [("gyro + 20 deg/s", GYRO_OFFSET, gyro, 1, 20)]
    kinds += [(f"{name} stuck", STUCK, (name,), 0, 1) for name in IMU_CHANNELS]  # type: ignore[misc]
    sound = list(walks())
    for title, fault, names, gain, offset in kinds:
        delays_s = []
        for walk in sound:
            spells_s = watched(changed(walk, names, gain, offset))[0].spells_s
            delays_s += [times_s[0] - walk.time_s[0] for key, times_s in spells_s.items() if key[0] == fault][
                :1
            ]
        print(
            f"{title:<20}named in {len(delays_s)} of {len(sound)}, after {np.median(delays_s or [0]):.1f} s"
        )


def turns() -> None:
    rng = np.random.default_rng(0)
    counts = []
    for walk in walks():
        ends_s = np.array([time_s for time_s, _ in watched(walk)[2]])
        for turn in Rotation.random(8, random_state=rng).as_matrix():
            trusted_s = [time_s for time_s, trusted in watched(turned(walk, turn))[2] if trusted]
            # The stride that is under way at the start counts too.
            counts.append(1 + np.sum(ends_s < trusted_s[0] + 0.3) if trusted_s else np.inf)
    usual, within = np.median(np.array(counts)), np.mean(np.array(counts) <= 10)
    print(f"{len(counts)} turns: first trusted slope at stride {usual}; {within:.0%} within ten")


if __name__ == "__main__":
    run_parts(__doc__, alarms, faults, turns)
