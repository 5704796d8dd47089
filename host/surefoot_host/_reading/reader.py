"""One file through all the steps, a block at a time."""

import itertools
import os
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from surefoot._sample import CHANNELS
from surefoot_host._reading import capture, limits, text
from surefoot_host._reading.clock import EvenClock, LoggedClock
from surefoot_host._reading.columns import Column, find_columns, is_own_recording
from surefoot_host._reading.holes import Holes
from surefoot_host._reading.layout import Layout, find_layout
from surefoot_host._reading.names import TERRAIN, TIME, meaning
from surefoot_host._reading.notes import Notes
from surefoot_host._reading.options import Wishes
from surefoot_host._reading.rows import LINE, RowReader, Rows
from surefoot_host._reading.sources import Source
from surefoot_host._reading.text import Block
from surefoot_host._reading.units import Units
from surefoot_host._recording import TERRAINS, Recording

_TERRAIN_BY_CODE = np.array([*TERRAINS, ""])


class FileReader:
    """A channel is in the pieces from the first in which it has a value."""

    def __init__(self, source: Source, wishes: Wishes, notes: Notes) -> None:
        self.columns: list[Column] = []
        self._source = source
        self._wishes = wishes
        self._notes = notes
        self._labels = _labels(source, wishes)
        self._filled: dict[str, int] = {}  # how many values each column has had
        self._row_count = 0

    def pieces(self) -> Iterator[Recording]:
        wishes, notes = self._wishes, self._notes
        layout, blocks = self._table()
        own = is_own_recording(layout, notes)
        self.columns = self._without_relabelled(find_columns(layout, wishes, notes))
        if not layout.sample:
            raise notes.error("it has a header but no rows of data.")
        reader = RowReader(layout, self.columns, notes)
        clock = (
            EvenClock(wishes.rate_hz)
            if wishes.rate_hz
            else LoggedClock(self.columns[0], wishes.units.get(TIME), own, notes)
        )
        units, holes = Units(self.columns, wishes.units, own, notes), Holes(own, notes)
        last_data_line = 0
        for block, following in itertools.pairwise(itertools.chain(blocks, [None])):
            assert block
            rows = clock.timed(reader.read(block), last=following is None)
            if len(rows[LINE]):
                last_data_line = int(rows[LINE].max())
                units.convert(rows)
                holes.look(rows)
                if piece := self._piece(rows):
                    yield piece
            elif following and following.first_line - last_data_line > limits.MAX_LINES_WITHOUT_DATA:
                raise notes.error(
                    f"no data follows for {limits.MAX_LINES_WITHOUT_DATA} lines.", last_data_line
                )
        self._finish()

    def _table(self) -> tuple[Layout, Iterator[Block]]:
        """The table's layout, and its blocks from the first row on."""
        notes = self._notes
        blocks: Iterator[Block] = map(capture.plain, text.blocks(self._source.name, notes, text.BLOCK_BYTES))
        first = next(blocks, Block(1, ""))
        if not first.text.strip(" \t\n,;"):
            raise notes.error(
                "the file is empty." if next(blocks, None) is None else "it starts with no data."
            )
        lines = first.text.split("\n")
        if lines[0].lstrip()[:2] in ("{", "[", '{"', "[{", "[[", "<?", "<!"):
            raise notes.error(
                "it is JSON or a web page, not a recording. Recordings are tables, such as CSV."
            )
        if names := capture.value_names([line for line in lines if line.strip()]):
            blocks = (capture.as_table(block, names) for block in blocks)
            first = capture.as_table(first, names)
            lines = ["\t".join(names), *first.text.split("\n")]
            first = replace(first, first_line=0)
        layout = find_layout(lines, self._wishes.columns.values(), notes)
        if not any(map(meaning, layout.header)) and not re.search("[0-9]", first.text):
            raise notes.error("it holds no table of numbers: there are no rows of data.")
        skipped = sum(bool(line.strip()) for line in lines[: layout.start]) - 1 - bool(layout.units)
        if skipped > 0:
            notes.note(f"lines above the table, skipped: {skipped}.")
        first = Block(first.first_line + layout.start, "\n".join(lines[layout.start :]), first.unfinished)
        return layout, itertools.chain([first], blocks)

    def _without_relabelled(self, columns: list[Column]) -> list[Column]:
        for column in columns:
            if column.channel in self._labels:
                self._notes.doubt(
                    f"the {column.channel} given for the file replaces its column {column.title}."
                )
        return [column for column in columns if column.channel not in self._labels]

    def _piece(self, rows: Rows) -> Recording | None:
        count = len(rows[LINE])
        self._row_count += count
        for name in rows.keys() - {LINE, TIME}:
            self._filled[name] = self._filled.get(name, 0) + int(np.isfinite(rows[name]).sum())
        columns = {name: values for name, values in rows.items() if self._filled.get(name)}
        if not columns.keys() & CHANNELS:
            return None
        for label, value in self._labels.items():
            columns[label] = np.full(
                count, TERRAINS.index(value) if isinstance(value, str) else value, dtype=float
            )
        codes = columns.pop(TERRAIN, None)
        terrain = None if codes is None else _TERRAIN_BY_CODE[np.nan_to_num(codes, nan=-1).astype(int)]
        name = self._source.name
        person = self._source.person or os.path.dirname(os.path.abspath(name))
        return Recording(name, rows[TIME], columns, terrain, person, self._notes.texts)

    def _finish(self) -> None:
        notes = self._notes
        empty = [c for c in self.columns if c.channel != TIME and not self._filled.get(c.channel)]
        if not self._row_count:
            raise notes.error(
                f"none of its rows can be read; {'; '.join(notes.tallies()) or 'they are all blank'}. "
                "Each row needs a time and a number for a sensor."
            )
        if not any(self._filled.get(name) for name in CHANNELS):
            titles = ", ".join(column.title for column in empty if column.channel in CHANNELS)
            raise notes.error(f"every value of {titles} is missing. Was the sensor connected?")
        for column in self.columns:
            if column in empty and column.channel in CHANNELS:
                notes.doubt(f"every value of {column.title} is missing, so it was left out.")
            elif (
                column.channel in ("slope_deg", TERRAIN)
                and 0 < self._filled[column.channel] < self._row_count / 100
            ):
                notes.doubt(f"{column.title} is filled in on only a few rows, and the others have no label.")
        notes.close()


def _labels(source: Source, wishes: Wishes) -> dict[str, float | str]:
    """A label for named files wins over the manifest's, and that over one for every file."""
    general = {rule.label: rule.value for rule in wishes.labels if not rule.pattern}
    named = {rule.label: rule.value for rule in wishes.labels if rule.pattern and rule.matches(source.name)}
    return general | source.labels | named
