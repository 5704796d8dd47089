"""Where the real recordings are. docs/accuracy.md lists their sources."""

import csv
import gzip
import os
from pathlib import Path

DATA = Path(os.environ.get("SUREFOOT_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))


def raw_column(path: Path, name: str) -> list[str]:
    """A reference column that Surefoot itself has no use for, such as `ref_phase`."""
    with gzip.open(path, "rt", newline="") as file:
        return [row[name] for row in csv.DictReader(file)]
