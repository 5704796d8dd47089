"""One file through all the steps, a block at a time."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from surefoot._sample import CHANNELS, IMU_CHANNELS, SAGITTAL_CHANNELS
from surefoot_host._base.errors import SurefootError
from surefoot_host._recordings.reading import limits
from surefoot_host._recordings.reading.names import COUNTER, DEVICE, NANOSECONDS, TERRAIN, TIME, Unit
from surefoot_host._recordings.reading.notes import Notes, NotHere
from surefoot_host._recordings.reading.options import Wishes
from surefoot_host._recordings.reading.sources import Source
from surefoot_host._recordings.reading.tables.columns import (
    Column,
    find_columns,
    is_own_recording,
    stated_rates_hz,
)
from surefoot_host._recordings.reading.tables.from_arrays import binary_table, frame_table
from surefoot_host._recordings.reading.tables.from_text import text_tables
from surefoot_host._recordings.reading.tables.layout import Layout
from surefoot_host._recordings.reading.tables.rows import LINE, Rows, Table, take
from surefoot_host._recordings.reading.tools import ANY_TOOL
from surefoot_host._recordings.reading.values.clock import EvenClock, LoggedClock
from surefoot_host._recordings.reading.values.counter import PacketCounter
from surefoot_host._recordings.reading.values.holes import Holes
from surefoot_host._recordings.reading.values.signals import Signals
from surefoot_host._recordings.reading.values.units import Units
from surefoot_host._recordings.recording import TERRAINS, Recording

_SLOWEST_IMU_HZ, _FASTEST_IMU_HZ = 20, 2500
_SHORTEST_STRIDE_S = 0.5
_TERRAIN_BY_CODE = np.array([*TERRAINS, ""])


class FileReader:
    """`kind` is "acc" or "gyro" for a file that holds only that part of a recording."""

    def __init__(self, source: Source, wishes: Wishes, notes: Notes, *, kind: str = "") -> None:
        self.columns: list[Column] = []
        self._source = source
        self._wishes = wishes
        self._notes = notes
        self._kind = kind
        self._filled = Counter[str]()  # how many values each column has had
        self._row_count = 0

    def pieces(self) -> Iterator[Recording]:
        """A channel is in the pieces from the first in which it has a value."""
        table, notes = self._first_with_columns(), self._notes
        layout = table.layout
        if not layout.sample:
            raise notes.error("it has a header but no rows of data.")
        if layout.tool is not ANY_TOOL:
            notes.note(f"it was read as a file from {layout.tool.name}.")
        elif layout.skipped:
            notes.note(f"lines above the table, skipped: {layout.skipped}.")
        own = is_own_recording(layout, notes)
        if own and "simulated" in layout.sample[0][-1].split():
            notes.note("it is simulated: the twin walked it.")
        counter, clock = PacketCounter(notes.titles.get(COUNTER, ""), notes), self._clock(layout, own)
        units = Units(self.columns, self._wishes.units, own or bool(self._kind), notes)
        signals, holes = Signals([] if own else self.columns, notes), Holes(own, notes)
        last_data_line = 0
        for rows, next_line in table.rows(self.columns):
            if DEVICE in rows:
                is_wanted = rows.pop(DEVICE) == 1
                rows = take(rows, is_wanted)
            if NANOSECONDS in rows:
                rows[TIME] += rows.pop(NANOSECONDS) / 1e9
            if COUNTER in rows:
                counter.count(rows)
            rows = clock.timed(rows, last=next_line is None)
            if len(rows[LINE]):
                last_data_line = int(rows[LINE].max())
                signals.mend(rows)
                rows |= {column.channel: -rows[column.channel] for column in self.columns if column.negated}
                units.convert(rows)
                holes.look(rows)
                if not self._row_count:
                    self._check_rate(rows, is_all=next_line is None)
                if piece := self._piece(rows):
                    yield piece
            elif next_line and next_line - last_data_line > (most := limits.MAX_LINES_WITHOUT_DATA):
                raise notes.error(f"no data follows for {most} lines.", last_data_line)
        self._finish()

    def _first_with_columns(self) -> Table:
        source, notes = self._source, self._notes
        only = binary_table(source.name, notes) if source.frame is None else frame_table(source.frame, notes)
        lacks = []
        for table in [only] if only else text_tables(source.name, self._wishes, notes):
            is_own_recording(table.layout, notes)  # a later version is refused before anything else
            try:
                columns = find_columns(table.layout, self._wishes, self._kind, notes)
            except NotHere as lack:
                lacks.append(lack)
                continue
            for column in columns:
                if column.channel in source.labels:
                    said = f"the {column.channel} given for the file replaces its column {column.title}."
                    notes.doubt(said)
                else:
                    self.columns.append(column)
                    notes.titles[column.channel] = column.title
            if lacks:
                said = f"its table {len(lacks) + 1} was read, as the first to have a sensor."
                notes.note(said, is_doubt=not table.layout.tool.header)
            return table
        raise lacks[0]

    def _clock(self, layout: Layout, own: bool) -> EvenClock | LoggedClock:
        notes, first = self._notes, self.columns[0]
        if first.channel == TIME:
            return LoggedClock(first, Unit("s", 1.0) if own else self._wishes.units.get(TIME), notes)
        rate_hz = self._wishes.rate_hz or stated_rates_hz(layout, [c.index for c in self.columns])[0]
        if not self._wishes.rate_hz:
            said = f"it has no time, so the rate that it states was used: {rate_hz:g} Hz."
            notes.note(said, is_doubt=layout.tool is ANY_TOOL and layout.skipped > 0)
        return EvenClock(rate_hz)

    def _check_rate(self, rows: Rows, is_all: bool) -> None:
        time_s = rows[TIME][np.isfinite(rows.get("gyro_z_dps", np.nan * rows[TIME]))]
        rate_hz = 1 / max(float(np.median(np.diff(time_s))), 1e-9) if len(time_s) > 1 else 0
        advice = "Check the time's column, and its unit (as in --unit time=s/10000), or give --rate HZ."
        if len(time_s) > 20 and rate_hz < _SLOWEST_IMU_HZ:
            self._notes.doubt(f"the IMU comes out at {rate_hz:.3g} Hz, too slow to follow a stride. {advice}")
        elif rate_hz > _FASTEST_IMU_HZ:
            self._notes.doubt(f"the IMU comes out at {rate_hz:.0f} Hz, faster than gait is logged. {advice}")
        elif rate_hz and is_all and (span_s := np.ptp(time_s)) < _SHORTEST_STRIDE_S:
            self._notes.doubt(f"it lasts only {span_s:.2g} s, which is less than a stride. {advice}")

    def _piece(self, rows: Rows) -> Recording | None:
        source, count = self._source, len(rows[LINE])
        self._row_count += count
        self._filled.update({name: int(np.isfinite(rows[name]).sum()) for name in rows.keys() - {LINE, TIME}})
        columns = {name: values for name, values in rows.items() if self._filled[name]}
        if not columns.keys() & CHANNELS:
            return None
        for label, value in source.labels.items():
            columns[label] = np.full(count, TERRAINS.index(value) if isinstance(value, str) else value, float)
        codes = columns.pop(TERRAIN, None)
        terrain = None if codes is None else _TERRAIN_BY_CODE[np.nan_to_num(codes, nan=-1).astype(int)]
        name = f"{source.name} ({source.sensor})" if source.sensor else source.name
        return Recording(name, rows[TIME], columns, terrain, source.person, self._notes.texts)

    def _finish(self) -> None:
        notes, filled = self._notes, self._filled
        if not self._row_count:
            raise notes.error(
                f"none of its rows can be read; {'; '.join(notes.tallies()) or 'they are all blank'}. "
                "Each row needs a time and a number for a sensor."
            )
        if not any(filled[name] for name in CHANNELS):
            titles = ", ".join(title for name, title in notes.titles.items() if name in CHANNELS)
            raise notes.error(f"every value of {titles} is missing. Was the sensor connected?")
        for name, title in ((column.channel, column.title) for column in self.columns):
            if name in CHANNELS and not filled[name]:
                notes.doubt(f"every value of {title} is missing, so it was left out.")
            elif name in ("slope_deg", TERRAIN) and 0 < filled[name] < self._row_count / 100:
                notes.doubt(f"{title} is filled in on only a few rows, and the others have no label.")
        lacking = [name for name in SAGITTAL_CHANNELS if not filled[name]]
        if lacking and any(filled[name] for name in IMU_CHANNELS) and not self._kind:
            notes.doubt(
                f"the IMU cannot be used without {', '.join(lacking)}. Name each with --column CHANNEL=NAME; "
                "for a phone app's export, give its folder."
            )
        notes.close()


def joined(pieces: Iterable[Recording]) -> Recording:
    """The pieces of one file as one recording."""
    kept = []
    size = 0
    for piece in pieces:
        kept.append(piece)
        size += len(piece.time_s) * (1 + len(piece.columns))
        if size > limits.MAX_VALUES_IN_MEMORY:
            raise SurefootError(
                f"{piece.name}: it has more than the limit of {limits.MAX_VALUES_IN_MEMORY} values "
                "to hold at once. Split it; `replay` takes it whole."
            )
    last = kept[-1]  # which has every column that any piece has
    if len(kept) == 1:
        return last
    columns = {
        name: np.concatenate([p.columns[name] if p.has(name) else np.nan * p.time_s for p in kept])
        for name in last.columns
    }
    terrains = [np.full(len(p.time_s), "") if p.terrain is None else p.terrain for p in kept]
    terrain = None if last.terrain is None else np.concatenate(terrains)
    return replace(last, time_s=np.concatenate([p.time_s for p in kept]), columns=columns, terrain=terrain)
