"""How closely the firmware, on simulated chips, gives what `replay` gives on real recordings.

python -m tools.simulation.evaluate_twin             the virtual Pico, over every person in slope_force
python -m tools.simulation.evaluate_twin PICO.uf2    the emulated Pico, over a few seconds (some minutes)
"""

import sys
import warnings
from contextlib import closing
from pathlib import Path

import numpy as np

from surefoot._sample import IMU_CHANNELS
from surefoot_host._base.profiles import Profile
from surefoot_host._fitting.fit import fit
from surefoot_host._recordings.reading import read_recording, read_recordings
from surefoot_host._recordings.recording import Recording
from surefoot_host._replay.results import Row
from surefoot_host._replay.run import replay
from surefoot_host._simulation.twin import twin
from surefoot_host._simulation.twin.rows import rows_of
from tools.real_data import DATA

EMULATED_S = 8.0


def fitted(person: Path) -> tuple[list[Recording], Profile]:
    recordings = read_recordings(sorted(person.glob("load00*")), columns={"strain": "force_n"})
    return recordings, fit(recordings, report=False).profile


def differences_deg(expected: list[Row], got: list[Row]) -> list[float]:
    """Of the strides that both trust."""
    trusted = [row for row in got if row["slope_trusted"]]
    return [
        abs(other["slope_deg"] - row["slope_deg"])
        for row in expected
        for other in trusted
        if row["slope_trusted"] and abs(other["end_s"] - row["end_s"]) < 0.1
    ]


def at_80_hz(recording: Recording) -> Recording:
    time_s = np.arange(recording.time_s[0], recording.time_s[-1], 1 / 80)
    strain = np.interp(time_s, recording.time_s, recording.columns["strain"])
    return Recording(recording.name, time_s, {"strain": strain})


def on_virtual_pico() -> None:
    differences: dict[str, list[float]] = {"twin": [], "replay at 80 Hz": []}
    trusted = 0
    for person in sorted((DATA / "slope_force").iterdir()):
        recordings, profile = fitted(person)
        for recording in recordings:
            expected = list(replay(recording, profile, live=True))
            trusted += sum(row["slope_trusted"] for row in expected)
            differences["twin"] += differences_deg(expected, list(twin(recording, profile)))
            resampled = list(replay(at_80_hz(recording), profile, live=True))
            differences["replay at 80 Hz"] += differences_deg(expected, resampled)
    print(f"Against the {trusted} strides that replay trusts: also trusted; median, 95% and worst difference")
    for name, values in differences.items():
        print(f"{name:16} {len(values)}", *(f"{deg:.2f}" for deg in np.percentile(values, [50, 95, 100])))


def strain_beside_imu(duration_s: float) -> Recording:
    """No recording has both, so two people's are played side by side."""
    force = read_recording(DATA / "slope_force/S01/load00_grade05.csv.gz", columns={"strain": "force_n"})
    shank = read_recording(DATA / "slope_shank/AB01/up04.csv.gz")
    time_s = np.arange(0, duration_s, 0.002)
    columns = {
        name: np.interp(time_s, source.time_s - source.time_s[0], source.columns[name])
        for source, names in ((force, ["strain"]), (shank, IMU_CHANNELS))
        for name in names
    }
    return Recording("two people", time_s, columns)


def on_emulated_pico(firmware: Path) -> None:
    from surefoot_host._simulation.twin.emulated import EmulatedTwin

    both, (_, profile) = strain_beside_imu(EMULATED_S), fitted(DATA / "slope_force" / "S01")
    with closing(EmulatedTwin(firmware, both, profile)) as board:
        got = list(rows_of(board, both))
        (hx711,), (imu,) = board.rig.hx711s.values(), board.rig.bus.chips.values()
        print(f"HX711: {hx711.words_read} words read, {hx711.words_missed} missed.")
        print(f"Its longest clock pulse lasted {hx711.longest_pulse_us} us.")
        print(f"IMU: {imu.readings_made} readings taken, {imu.readings_missed} missed.")
    expected = list(twin(both, profile))
    differences = differences_deg(expected, got)
    print(f"{len(got)} strides, and {len(expected)} on the virtual Pico; both trust {len(differences)}.")
    print(f"Their slopes differ by at most {max(differences):.3f} deg.")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        on_emulated_pico(Path(sys.argv[1]))
    else:
        warnings.simplefilter("ignore")
        on_virtual_pico()
