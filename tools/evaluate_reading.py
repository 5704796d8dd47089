"""How fast the reader is on a tidy file of ten hours, and how much memory streaming it takes."""

import resource
import tempfile
import time
from pathlib import Path

import numpy as np

from surefoot._sample import IMU_CHANNELS
from surefoot_host._reading import stream_recording
from surefoot_host._wearer import Leg, simulate_walk

HOURS = 10
RATE_HZ = 100
NAMES = ("strain", *IMU_CHANNELS)


def write_long_walk(path: Path) -> None:
    """One simulated minute, over and over."""
    walk = simulate_walk([Leg(60)], rate_hz=RATE_HZ)
    table = np.column_stack([walk.columns[name] for name in NAMES]).round(3)
    rows = [",".join(map(str, row)) for row in table.tolist()]
    with open(path, "w") as file:
        print("time_s", *NAMES, sep=",", file=file)
        for start in range(0, HOURS * 3600 * RATE_HZ, len(rows)):
            file.writelines(f"{at / RATE_HZ},{row}\n" for at, row in enumerate(rows, start))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "long.csv")
        write_long_walk(path)
        started_s = time.process_time()
        cells = 0
        next_hour = 1
        for piece in stream_recording(path):
            cells += len(piece.time_s) * (1 + len(piece.columns))
            if piece.time_s[-1] > 3600 * next_hour - 1:
                peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024  # Linux counts in kB
                print(f"after {next_hour:2} h: peak memory {peak_mb:.0f} MB")
                next_hour += 1
        spent_s = time.process_time() - started_s
        print(f"{path.stat().st_size / 1e6:.0f} MB, {spent_s / cells * 1e6:.2f} s of CPU for a million cells")


if __name__ == "__main__":
    main()
