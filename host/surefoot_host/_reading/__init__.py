"""Reading recordings as people have them. One reader serves every command."""

import csv
import glob
import gzip
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict, Unpack

import numpy as np

from surefoot._sample import CHANNELS
from surefoot_host._errors import SurefootError
from surefoot_host._files import StrPath
from surefoot_host._recording import NUMERIC_LABELS, Recording


class ReadOptions(TypedDict, total=False):
    columns: Mapping[str, str] | None
    units: Mapping[str, str] | None
    labels: Mapping[str, float | str] | None
    rate_hz: float | None


@dataclass(frozen=True)
class Source:
    name: str

    def __fspath__(self) -> str:
        return self.name


Files = StrPath | Recording | Iterable[StrPath | Recording]


def expand(files: Files) -> list[Source | Recording]:
    found: list[Source | Recording] = []
    for file in [files] if isinstance(files, str | os.PathLike | Recording) else files:
        if isinstance(file, Recording):
            found.append(file)
        elif os.path.isdir(file):
            found += [Source(str(path)) for path in sorted(Path(file).rglob("*.csv*"))]
        else:
            found += [Source(name) for name in sorted(glob.glob(os.fspath(file))) or [os.fspath(file)]]
    return found


def read_recording(source: StrPath | Recording, **options: Unpack[ReadOptions]) -> Recording:
    if isinstance(source, Recording):
        return source
    path = Path(source)
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", newline="") as file:
        header, *rows = csv.reader(file)
    cells = dict(zip(header, zip(*rows, strict=True), strict=True))
    for channel, name in (options.get("columns") or {}).items():
        if name not in cells:
            raise SurefootError(f"{path} has no column {name}.")
        cells[channel] = cells.pop(name)
    for key, value in (options.get("labels") or {}).items():
        pattern, _, label = key.rpartition(":")
        if not pattern or path.match(pattern):
            cells[label] = (str(value),) * len(rows)
    columns = {
        name: np.array([float(cell or "nan") for cell in cells[name]])
        for name in ("time_s", *CHANNELS, *NUMERIC_LABELS)
        if name in cells
    }
    terrain = np.array(cells["terrain"]) if "terrain" in cells else None
    return Recording(os.fspath(source), columns.pop("time_s"), columns, terrain, str(path.absolute().parent))


def read_recordings(files: Files, **options: Unpack[ReadOptions]) -> list[Recording]:
    return [read_recording(source, **options) for source in expand(files)]


def stream_recording(source: StrPath | Recording, **options: Unpack[ReadOptions]) -> Iterator[Recording]:
    yield read_recording(source, **options)
