"""A block of readings through the kernel. This is compiled with it."""

from surefoot._kernel import core, step
from surefoot._kernel.snapshot import SNAPSHOT_SLOTS, take_snapshot
from surefoot._kernel.words import Parts, ptr32


def run_block(
    parts: Parts, readings: ptr32, row: int, end: int, snapshots: ptr32, with_snapshots: int
) -> int:
    """Goes on until there is a notice, or up to `end`. Returns the next row."""
    shared = parts[step.CORE]
    while row < end:
        for slot in range(core.READING_SLOTS):
            shared[slot] = readings[row * core.READING_SLOTS + slot]
        step.step(parts)
        if with_snapshots:
            take_snapshot(parts, snapshots, row * SNAPSHOT_SLOTS)
        row += 1
        if shared[core.READ] != shared[core.WRITTEN]:
            break
    return row
