"""A recording in memory, and the samples that it feeds to the core."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from surefoot import Sample
from surefoot._sample import CHANNELS, MAX_DT_US

Floats = NDArray[np.float64]

NUMERIC_LABELS = ("slope_deg", "speed_mps", "ref_angle_deg", "knee_torque_nm", "wedge_deg")
TERRAINS = ("level", "stairs_up", "stairs_down", "slope_up", "slope_down")


@dataclass(frozen=True, eq=False)
class Recording:
    """One walk, in Surefoot's names and units. All arrays have one entry per row."""

    name: str
    time_s: Floats  # never decreasing
    columns: dict[str, Floats]  # channels and numeric labels; NaN where a row has no value
    terrain: NDArray[np.str_] | None = None  # one of TERRAINS, or "" where unlabelled
    person: str = ""  # recordings with the same value come from one wearer
    notes: list[str] = field(default_factory=list)  # what the reader assumed or dropped

    def has(self, *names: str) -> bool:
        return all(name in self.columns for name in names)

    def between(self, start_s: float, end_s: float) -> Self:
        """The rows from `start_s` up to, but without, `end_s`."""
        rows = slice(*np.searchsorted(self.time_s, [start_s, end_s]))
        return replace(
            self,
            time_s=self.time_s[rows],
            columns={name: values[rows] for name, values in self.columns.items()},
            terrain=None if self.terrain is None else self.terrain[rows],
        )


def samples(pieces: Iterable[Recording]) -> Iterator[tuple[float, Sample]]:
    """Each row's time and sample, over consecutive pieces of one recording. The sample is reused."""
    sample = Sample()
    fields = vars(sample)
    origin_s = None
    last_us = 0
    for piece in pieces:
        if not len(piece.time_s):
            continue
        if origin_s is None:
            origin_s = piece.time_s[0]
        # Rounding the clock, not each interval, keeps the rounding from adding up.
        clock_us = np.rint((piece.time_s - origin_s) * 1e6).astype(np.int64)
        dt_us = np.minimum(np.diff(clock_us, prepend=last_us), MAX_DT_US)
        last_us = clock_us[-1]
        names = [name for name in CHANNELS if name in piece.columns]
        columns = [_none_where_missing(piece.columns[name]) for name in names]
        rows = zip(dt_us.tolist(), *columns, strict=True)
        names.insert(0, "dt_us")
        for time_s, row in zip(piece.time_s.tolist(), rows, strict=True):
            fields.update(zip(names, row))  # noqa: B905 (equal by construction, and this is the hot loop)
            yield time_s, sample


def _none_where_missing(values: Floats) -> list[float | None]:
    cells = values.astype(object)
    cells[~np.isfinite(values)] = None
    return list(cells)
