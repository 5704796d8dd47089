"""No hardware: a simulated wearer walks a hill with an IMU, which then teaches their strain gauge."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from surefoot._sample import IMU_CHANNELS
from surefoot_host._base.errors import SurefootError
from surefoot_host._base.files import StrPath, replacing
from surefoot_host._board.live.recorder import PROTOCOL_SECONDS, PROTOCOL_SLOPES_DEG, PROTOCOL_SPEEDS_MPS
from surefoot_host._fitting.fit import Fit, fit
from surefoot_host._recordings.reading import read_recording, read_recordings
from surefoot_host._recordings.recording import Floats, Recording
from surefoot_host._replay.results import Row, write_rows
from surefoot_host._replay.run import replay
from surefoot_host._simulation.twin import twin
from surefoot_host._simulation.wearer import Leg, simulate_walk

_RATE_HZ = 80
_HILL_DEG = (0.0, 2.0, 4.5, 0.0, -4.0, -2.0)
_HILL_LEG_S = 12.0
_STANDING_S = 3.0
_OUTING = [Leg(20, slope_deg, speed_mps) for speed_mps in (0.9, 1.1) for slope_deg in (0, 6, 3, -6, -3)]
_MARKER = "SIMULATED.txt"


def demo(folder: StrPath = "surefoot-demo") -> str:
    """Fill `folder` with recordings, profiles, their reports and the hill's strides. Returns a summary."""
    root = Path(folder)
    if root.exists() and not (root / _MARKER).exists() and (root.is_file() or any(root.iterdir())):
        raise SurefootError(f"{root} holds something other than a demo. Name an empty or new folder.")
    with replacing(root / _MARKER) as file:
        file.write("Made by `surefoot demo`, which writes over these files. No real person walked.\n")
    legs = [Leg(_STANDING_S, speed_mps=0), *(Leg(_HILL_LEG_S, slope_deg) for slope_deg in _HILL_DEG)]
    hill = simulate_walk(legs, rate_hz=_RATE_HZ, seed=10)
    _save(hill, root / "hill.csv")

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*imu-mounting")  # which is the point of this walk
        unfitted = list(twin(_strapped_on_anyhow(hill)))
    first_s = next(row["end_s"] for row in unfitted if row["slope_trusted"]) - _STANDING_S
    list(replay(replace(hill, name="hill.csv (simulated)", terrain=None), report=root / "hill.html"))

    _save(
        simulate_walk(_OUTING, rate_hz=_RATE_HZ, seed=11).only("strain", *IMU_CHANNELS), root / "outing.csv"
    )
    taught = _fit([root / "outing.csv"], root / "taught.json")
    by_strain = list(twin(hill.only("strain"), {"slope": {"strain": taught.profile["slope"]["strain"]}}))

    treadmill = _fit(_walk_the_protocol(root / "walks"), root / "profile.json")
    # The strides do not depend on the load cells, which would take most of the twin's time.
    both = read_recording(root / "hill.csv").only("strain", *IMU_CHANNELS)
    fitted = list(twin(both, {name: part for name, part in treadmill.profile.items() if name != "knee"}))
    write_rows(fitted, "stride", root / "hill_strides.csv")
    return "\n".join(
        [
            "A simulated wearer walks a hill three times, with the firmware on simulated chips.",
            "Every figure below is simulated.\n",
            f"1. An IMU worn upside down, with no fit. Slopes begin after {first_s:.0f} s of walking.",
            f"2. The strain gauge alone, taught by the IMU on {_minutes(_OUTING)} of hills with no labels.",
            "3. Both sensors, fitted on a treadmill as in the paper.\n",
            *_hill_table({"1. no fit": unfitted, "2. taught": by_strain, "3. treadmill": fitted}),
            f"\nThe fit with no labels:\n{taught.summary}",
            f"\nOpen the walk: {root / 'hill.html'}",
            f"Open the fits: {taught.report_path} and {treadmill.report_path}",
            "Watch it live: surefoot monitor --web --port twin",
        ]
    )


def _minutes(legs: Sequence[Leg]) -> str:
    return f"{sum(leg.duration_s for leg in legs) / 60:.0f} minutes"


def _strapped_on_anyhow(walk: Recording) -> Recording:
    """Upside down, and on the front of the shin where it should be on the side."""
    columns: dict[str, Floats] = {}
    for name in ("acc_{}_mps2", "gyro_{}_dps"):
        x, y, z = (walk.columns[name.format(axis)] for axis in "xyz")
        columns |= {name.format("x"): z, name.format("y"): -y, name.format("z"): x}
    return replace(walk, columns=columns, terrain=None)


def _walk_the_protocol(folder: Path) -> list[Path]:
    paths = []
    for seed, (speed_mps, slope_deg) in enumerate(product(PROTOCOL_SPEEDS_MPS, PROTOCOL_SLOPES_DEG)):
        paths.append(folder / f"slope{slope_deg:+.1f}_speed{speed_mps:.1f}.csv")
        _save(
            simulate_walk([Leg(PROTOCOL_SECONDS, slope_deg, speed_mps)], rate_hz=_RATE_HZ, seed=seed),
            paths[-1],
        )
    return paths


def _fit(paths: list[Path], output: Path) -> Fit:
    return fit([replace(walk, notes=[*walk.notes, "Simulated."]) for walk in read_recordings(paths)], output)


def _save(recording: Recording, path: Path) -> None:
    with replacing(path) as file:
        table = np.column_stack([recording.time_s, *recording.columns.values()])
        file.write(",".join(["time_s", *recording.columns]) + "\n")
        file.write((",".join(["%.4f"] * table.shape[1]) + "\n") * len(table) % tuple(table.ravel().tolist()))


def _hill_table(runs: dict[str, list[Row]]) -> list[str]:
    lines = ["  true slope" + "".join(f"{title:>20}" for title in runs)]
    for number, slope_deg in enumerate(_HILL_DEG):
        from_s = _STANDING_S + number * _HILL_LEG_S
        line = f"   {slope_deg:+5.1f} deg"
        for strides in runs.values():
            own = [
                row for row in strides if from_s <= row["start_s"] and row["end_s"] <= from_s + _HILL_LEG_S
            ]
            trusted = [row["slope_deg"] for row in own if row["slope_trusted"]]
            mean = f"{np.mean(trusted):+.1f} deg" if trusted else "unknown"
            line += f"{f'{mean} ({len(trusted)}/{len(own)})':>20}"
        lines.append(line)
    return [*lines, "  Each is the mean of the trusted strides, with how many of all were trusted."]
