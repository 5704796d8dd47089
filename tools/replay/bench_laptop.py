"""How long the commands take on this computer, on the demo's simulated walks.

python -m tools.replay.bench_laptop [--release 2a97b38]
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from surefoot._sample import IMU_CHANNELS
from tools.core.compare_release import REPOSITORY, checkout

SETUPS = {
    "strain": ("strain", "slope_deg", "speed_mps"),
    "strain and IMU": ("strain", *IMU_CHANNELS, "slope_deg", "speed_mps"),
}
# device/ comes after the standard library, whose `code` its code.py would hide.
_START = """import runpy, site, sys
at = sys.path.index(site.getsitepackages()[0])
sys.path[at:at] = [f"{sys.argv[1]}/{part}" for part in ("shared", "device", "host")]
del sys.argv[1]
runpy.run_module("surefoot_host", run_name="__main__")"""


def run(source: Path, folder: Path, *arguments: object) -> tuple[float, float]:
    """Seconds of processor time and peak megabytes of one command, start-up included."""
    command = [sys.executable, "-I", "-c", _START, str(source), *map(str, arguments)]
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"surefoot {arguments[0]} failed in {source}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def copy(source: Path, target: Path, names: tuple[str, ...], hours: float = 0) -> None:
    """With these columns only, and repeated to last `hours`."""
    table = np.genfromtxt(source, delimiter=",", names=True)
    length_s = table["time_s"][-1] + table["time_s"][1]
    rest = [",".join(f"{row[name]:g}" for name in names) for row in table]
    target.parent.mkdir(exist_ok=True)
    with open(target, "w") as file:
        file.write(",".join(["time_s", *names]) + "\n")
        for lap in range(round(hours * 3600 / length_s) or 1):
            times_s = (table["time_s"] + lap * length_s).tolist()
            file.writelines(f"{time_s:.4f},{row}\n" for time_s, row in zip(times_s, rest, strict=True))


def main(root: Path, release: Path | None, runs: int, lengths_h: list[float]) -> None:
    # Each has a folder for what it writes, and so replays with its own profiles. Both read the same walks.
    folders = {REPOSITORY: root / "now"} | ({release: root / "release"} if release else {})

    def measure(title: str, *arguments: object) -> None:
        rounds = [[run(*place, *arguments) for place in folders.items()] for _ in range(runs)]
        (seconds, megabytes), *others = map(min, zip(*rounds, strict=True))
        beside = [f"; the release {then:.2f} s, {then / seconds:.1f} times as long" for then, _ in others]
        print(f"{title}: {seconds:.2f} s, {megabytes:.0f} MB", *beside, sep="", flush=True)

    for folder in folders.values():
        folder.mkdir()
    measure("--help", "--help")
    measure("demo", "demo", "demo")
    walks = root / "now" / "demo" / "walks"
    for setup, names in SETUPS.items():
        for walk in walks.iterdir():
            copy(walk, root / setup / walk.name, names)
        measure(f"fit, {setup}", "fit", root / setup, "-o", f"{setup}.json")
        for hours in lengths_h:
            copy(max(walks.iterdir()), long := root / "long.csv", names, hours)
            measure(f"replay, {setup}, {hours:g} h", "replay", long, "--profile", f"{setup}.json")
            if IMU_CHANNELS[0] in names:
                measure(f"replay, {setup}, {hours:g} h, no profile", "replay", long)
    measure("fit, every channel", "fit", walks, "-o", "all.json")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", metavar="FOLDER|COMMIT", help="also time this one, in turns")
    parser.add_argument("--runs", type=int, default=3, help="the quickest counts; the first fills the caches")
    parser.add_argument("--hours", type=float, nargs="+", default=[1, 10], help="how long the replays are")
    asked = parser.parse_args()
    other = asked.release and (
        Path(asked.release) if Path(asked.release).is_dir() else checkout(asked.release)
    )
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), other and other.resolve(), asked.runs, asked.hours)
