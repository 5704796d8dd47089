"""A recording through the core in blocks, with the very results of `Pipeline.update` on each row."""

from array import array
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from surefoot import Pipeline, Stride
from surefoot._kernel import core
from surefoot._kernel.fixed import LARGEST
from surefoot._kernel.history import PER_DPS, PER_MPS2
from surefoot._kernel.snapshot import SNAPSHOT_SLOTS
from surefoot._sample import FOOT, IMU, IMU_CHANNELS, KNEE_LOAD, MAX_DT_US, SAGITTAL_CHANNELS
from surefoot_host._base import block
from surefoot_host._base.compiled import expect_readings
from surefoot_host._recordings.recording import Floats, Ints, Recording, with_intervals_us

_BLOCK_ROWS = 16_384
_SAGITTAL = np.isin(IMU_CHANNELS, SAGITTAL_CHANNELS)


def feed(
    pipeline: Pipeline, pieces: Iterable[Recording], every_row: bool = False
) -> Iterator[tuple[int, float, Stride | None]]:
    """The number and time of each row that has news, and its stride. The last row is always among them.

    The pipeline's events and faults are then that row's. With `every_row`, so are all its attributes.
    """
    done = 0
    for piece, dt_us in with_intervals_us(pieces):
        expect_readings(len(dt_us))
        for first in range(0, len(dt_us), _BLOCK_ROWS):
            rows = slice(first, first + _BLOCK_ROWS)
            columns = {name: values[rows] for name, values in piece.columns.items()}
            times_s = piece.time_s[rows].tolist()
            for row, stride in _run(pipeline, _readings(pipeline, dt_us[rows], columns), every_row):
                yield done + row, times_s[row], stride
            done += len(times_s)


def _run(
    pipeline: Pipeline, table: NDArray[np.int32], every_row: bool
) -> Iterator[tuple[int, Stride | None]]:
    count, row = len(table), 0
    readings, snapshots = (
        array("i", table.tobytes()),
        array("i", bytes(4 * SNAPSHOT_SLOTS * count * every_row)),
    )
    while row < count:
        first, end = row, count if pipeline._network is None else row + 1  # which has a say in each
        row = block.run_block(pipeline._parts, readings, row, end, snapshots, every_row)
        pipeline.events = []
        for earlier in range(first, row - 1) if every_row else ():
            pipeline._show(snapshots, earlier * SNAPSHOT_SLOTS)
            yield earlier, None
        stride = pipeline._catch_up()
        if every_row:
            pipeline._refresh()
        yield row - 1, stride


def _readings(pipeline: Pipeline, dt_us: Ints, columns: dict[str, Floats]) -> NDArray[np.int32]:
    """Each row as the kernel takes it. The parts that these rows call for are started."""
    table = np.zeros((len(dt_us), core.READING_SLOTS), dtype=np.int32)
    table[:, core.DT_US] = np.where(dt_us < 0, MAX_DT_US, dt_us)
    if all(name in columns for name in SAGITTAL_CHANNELS):
        axes = np.column_stack([columns.get(name, np.full(len(dt_us), np.nan)) for name in IMU_CHANNELS])
        there = np.isfinite(axes)
        axes[np.ix_(~there.all(axis=1), ~_SAGITTAL)] = 0
        table[:, core.AXES : core.AXES + 6] = _whole(axes, 0, 256.0 * np.repeat([PER_MPS2, PER_DPS], 3))
        table[:, core.HAS] = there[:, _SAGITTAL].all(axis=1) * core.HAS_IMU
    for name, (slot, zero, factor) in pipeline._scales.items():
        if name in columns:
            table[:, slot] = _whole(columns[name], zero, factor)
            table[:, core.HAS] |= np.isfinite(columns[name]) << slot
    senseless = (np.abs(table[:, core.FIRST_LOAD : core.SECOND_LOAD + 1]) == LARGEST).any(axis=1)
    table[:, core.FAULTS] = senseless * KNEE_LOAD
    has = int(np.bitwise_or.reduce(table[:, core.HAS]))
    pipeline._expect(IMU * bool(has & core.HAS_IMU) | FOOT * bool(has & (core.HAS_HEEL | core.HAS_TOE)))
    return table


def _whole(values: Floats, zero: float, factor: float | Floats) -> Floats:
    with np.errstate(over="ignore"):
        scaled = np.where(np.isfinite(values), (values - zero) * factor, 0)
    return np.asarray(np.rint(scaled.clip(-LARGEST, LARGEST)))
