"""A recording in memory, and the samples that it feeds to the core."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from surefoot import Sample
from surefoot._sample import CHANNELS, MAX_DT_US

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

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

    @property
    def has_stairs(self) -> bool:
        return self.terrain is not None and bool(np.isin(self.terrain, ("stairs_up", "stairs_down")).any())

    def only(self, *names: str) -> Self:
        return replace(self, columns={name: self.columns[name] for name in names}, terrain=None)

    def readings(self, name: str) -> tuple[Floats, Floats]:
        """The times and values of the rows that have this column. Sensors may be read on different rows."""
        there = np.isfinite(values := self.columns.get(name, np.nan * self.time_s))
        return self.time_s[there], values[there]

    def at(self, name: str, times_s: Floats) -> Floats:
        """The column between its readings; NaN if it has none."""
        own_s, values = self.readings(name)
        return np.interp(times_s, own_s, values) if len(own_s) else np.nan * times_s

    def between(self, start_s: float, end_s: float) -> Self:
        """The rows from `start_s` up to, but without, `end_s`."""
        rows = slice(*np.searchsorted(self.time_s, [start_s, end_s]))
        return replace(
            self,
            time_s=self.time_s[rows],
            columns={name: values[rows] for name, values in self.columns.items()},
            terrain=None if self.terrain is None else self.terrain[rows],
        )


def with_intervals_us(pieces: Iterable[Recording]) -> Iterator[tuple[Recording, Ints]]:
    """Consecutive pieces of one recording, each with the time since the row before."""
    origin_s, last_us = None, 0
    for piece in (piece for piece in pieces if len(piece.time_s)):
        origin_s = piece.time_s[0] if origin_s is None else origin_s
        # Rounding the clock, not each interval, keeps the rounding from adding up.
        clock_us = np.rint((piece.time_s - origin_s) * 1e6).astype(np.int64)
        yield piece, np.minimum(np.diff(clock_us, prepend=last_us), MAX_DT_US)
        last_us = clock_us[-1]


def samples(pieces: Iterable[Recording]) -> Iterator[tuple[float, Sample]]:
    """Each row's time and sample, over consecutive pieces of one recording. The sample is reused."""
    fields = vars(sample := Sample())
    for piece, dt_us in with_intervals_us(pieces):
        given = {name: piece.columns[name] for name in CHANNELS if piece.has(name)}
        columns = [
            np.where(np.isfinite(values), values, np.array(None)).tolist() for values in given.values()
        ]
        for time_s, sample.dt_us, *row in zip(piece.time_s.tolist(), dt_us.tolist(), *columns, strict=True):
            fields.update(zip(given, row))  # noqa: B905 (equal by construction, and this is the hot loop)
            yield time_s, sample
