"""A release's profiles, replayed by that release and by this code, on the real recordings.

python -m tools.core.compare_release [COMMIT] [CASE]...

The release's answers are kept in .cache/, so only the first run fits anything.
"""

import io
import pickle
import subprocess
import sys
import tarfile
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from tools.real_data import DATA

FIRST_RELEASE = "2eaaa38"
REPOSITORY = Path(__file__).resolve().parents[2]
_SAME_STRIDE_S = 0.3
_FORCE = {"columns": {"strain": "force_n"}}
_THREE = ("acc_x_mps2", "acc_y_mps2", "gyro_z_dps", "slope_deg")
# What to fit on, what to replay, the method, and how to read them.
CASES: dict[str, tuple[str, str, str, dict[str, Any]]] = {
    "force": ("slope_force/S01/load00*", "slope_force/S01/*", "default", _FORCE),
    "force-2": ("slope_force/S17/load00*", "slope_force/S17/*", "default", _FORCE),
    "force-paper": ("slope_force/S09/load00*", "slope_force/S09/load00*", "paper", _FORCE),
    "imu": ("slope_shank/AB0[1346]/*", "slope_shank/AB*[790]/*", "default", {}),
    "imu-own": ("slope_shank/AB03/*", "slope_shank/AB03/*", "default", {}),
    "imu-three": ("slope_shank/AB*[1790]/*", "slope_shank/AB0[46]/*", "default", {}),
    "stairs": ("stairs_shank/S0[145]/*", "stairs_shank/S0[278]/walk0[14]*", "default", {}),
    "stairs-paper": ("stairs_shank/S0[45]/*", "stairs_shank/S01/walk01*", "terrain=paper", {}),
}

Rows = list[dict[str, Any]]


def recordings(case: str, pattern: str) -> Iterator[Any]:
    from surefoot_host import read_recording

    for path in sorted(DATA.glob(pattern)):
        walk = replace(read_recording(path, **CASES[case][3]), person=path.parent.name)
        yield (
            replace(walk, columns={name: walk.columns[name] for name in _THREE}) if "three" in case else walk
        )


def answers(case: str, profile: dict[str, Any]) -> list[Rows]:
    from surefoot_host import replay

    return [list(replay(walk, profile)) for walk in recordings(case, CASES[case][1])]


def as_release(case: str, folder: Path) -> None:
    """Runs in a process of its own, with the release's packages ahead of ours."""
    import code  # noqa: F401 (the standard one, before device/code.py hides it)

    sys.path[:0] = [str(folder / part) for part in ("shared", "device", "host")]
    from surefoot_host import fit

    profile = fit(list(recordings(case, CASES[case][0])), method=CASES[case][2]).profile
    (folder / f"{case}.pickle").write_bytes(pickle.dumps((profile, answers(case, profile))))


def checkout(commit: str) -> Path:
    folder = REPOSITORY / ".cache" / f"release-{commit}"
    if not folder.is_dir():
        archive = subprocess.check_output(["git", "archive", commit], cwd=REPOSITORY)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder


def released(case: str, commit: str) -> tuple[dict[str, Any], list[Rows]]:
    folder = checkout(commit)
    if not (folder / f"{case}.pickle").exists():
        command = [sys.executable, "-m", __spec__.name, "--as-release", case, str(folder)]
        subprocess.check_call(command, cwd=REPOSITORY)
    return pickle.loads((folder / f"{case}.pickle").read_bytes())  # type: ignore[no-any-return]


def agreement(then: list[Rows], now: list[Rows]) -> dict[str, float]:
    """The share of trusted slopes kept and their RMS change, and the shares of terrain answers kept."""
    pairs = []
    for old_rows, new_rows in zip(then, now, strict=True):
        starts_s = np.array([row["start_s"] for row in new_rows] + [np.inf])
        for old in old_rows:
            nearest = int(np.argmin(np.abs(starts_s - old["start_s"])))
            pairs.append(
                (old, new_rows[nearest] if abs(starts_s[nearest] - old["start_s"]) < _SAME_STRIDE_S else {})
            )
    figures = {}
    if trusted := [(old, new) for old, new in pairs if old["slope_trusted"]]:
        changes = [new["slope_deg"] - old["slope_deg"] for old, new in trusted if new.get("slope_trusted")]
        figures["slopes_kept"] = len(changes) / len(trusted)
        figures["change_deg"] = float(np.sqrt(np.mean(np.square(changes))))
    for name in ("terrain", "terrain_early"):
        if same := [new.get(name) == old[name] for old, new in pairs if old[name]]:
            figures[name] = float(np.mean(same))
    return figures


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    arguments = sys.argv[1:]
    if arguments[:1] == ["--as-release"]:
        as_release(arguments[1], Path(arguments[2]))
        sys.exit()
    commit = arguments.pop(0) if arguments and arguments[0] not in CASES else FIRST_RELEASE
    for case in arguments or CASES:
        profile, then = released(case, commit)
        figures = agreement(then, answers(case, profile))
        print(f"{case:13}", *(f"{name} {value:.3f} " for name, value in figures.items()), flush=True)
