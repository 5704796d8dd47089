"""From lines to arrays: numpy's parser for a tidy block, and cell by cell for any other."""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import groupby, pairwise, repeat
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from surefoot_host._recordings.reading import cells, limits, names
from surefoot_host._recordings.reading.files.text import Block
from surefoot_host._recordings.reading.labels import terrain_named
from surefoot_host._recordings.reading.names import DEVICE, TERRAIN, TIME
from surefoot_host._recordings.reading.notes import Notes, quoted
from surefoot_host._recordings.reading.tables.columns import Column
from surefoot_host._recordings.reading.tables.layout import Layout, header_cells
from surefoot_host._recordings.recording import TERRAINS, Floats

LINE = "line"
Rows = dict[str, Floats]  # by channel, with LINE; a terrain is its place in TERRAINS
RowBlocks = Iterator[tuple[Rows, int | None]]  # each with the line on which the next block starts

_MOST_BAD_SHARE = 0.2  # beyond this it is no accident, and the file is being misunderstood
_ROWS_TO_COMPARE = 200
_STRETCH_LINES = 200
_Flaws = defaultdict[int, dict[int, str]]  # the texts that could not be read, by column and line
_WHOLE_ROW = -1  # in place of a column


def take(rows: Rows, which: slice | NDArray[np.bool_] | NDArray[np.intp]) -> Rows:
    return {name: values[which] for name, values in rows.items()}


@dataclass(frozen=True)
class Table:
    layout: Layout
    rows: Callable[[list[Column]], RowBlocks]


class RowReader:
    def __init__(self, layout: Layout, columns: list[Column], notes: Notes) -> None:
        self._layout = layout
        self._columns = columns
        self._notes = notes
        self._parsers = [_parser(column) for column in columns]
        self._recent: deque[list[str]] = deque(maxlen=_ROWS_TO_COMPARE)
        self._at_start = True

    def read(self, block: Block) -> Rows:
        lines = block.text.split("\n")
        if block.unfinished:
            self._drop_if_cut(lines, block.first_line)
        table = self._tidy(lines, block.first_line)
        if table is None:
            table = self._in_stretches(lines, block.first_line)
        if self._at_start and len(table):
            table = self._without_cut_start(table)
            self._at_start = False
        rows = dict(zip([LINE] + [column.channel for column in self._columns], table.T.copy(), strict=True))
        self._blank_impossible_values(rows, lines, block.first_line)
        return rows

    def _in_stretches(self, lines: list[str], first_line: int) -> Floats:
        """Only the lines around each flaw go cell by cell, which is many times slower."""
        starts = range(0, len(lines), _STRETCH_LINES)
        tidy = [self._tidy(lines[at : at + _STRETCH_LINES], first_line + at) for at in starts]
        flaws: _Flaws = defaultdict(dict)
        tables = []
        # Whether a row before a flaw was cut is judged by the rows before it, so they go slowly too.
        slow = [table is None or following is None for table, following in pairwise([*tidy, tidy[-1]])]
        for is_slow, group in groupby(zip(starts, tidy, slow, strict=True), key=itemgetter(2)):
            stretches = list(group)
            if is_slow:
                start, end = stretches[0][0], stretches[-1][0] + _STRETCH_LINES
                tables.append(self._untidy(lines[start:end], first_line + start, flaws))
            else:
                tables += [table for _, table, _ in stretches if table is not None]
        self._report(sum(map(len, tables)), flaws)
        return np.vstack(tables)

    def _tidy(self, lines: list[str], first_line: int) -> Floats | None:
        """None unless every line is blank or a full row of plain numbers."""
        numbers = first_line + np.arange(len(lines))
        if "" in lines:
            numbers = numbers[[bool(line) for line in lines]]
            lines = list(filter(None, lines))
        text, delimiter = "\n".join(lines), self._layout.delimiter
        special = [c for c in self._columns if c.stamps or c.channel in (TERRAIN, DEVICE)]
        marks = {column.decimal for column in self._columns if column not in special}
        if not text or text.isspace() or "#" in text or len(marks) > 1:
            return None
        if delimiter == cells.SPACES:
            widths = set(map(len, map(str.split, lines)))
        else:
            widths = {count + 1 for count in set(map(str.count, lines, repeat(delimiter)))}
        # The widths differ if a cell holds the delimiter: in quotes, or between a date and its time.
        first = cells.split(lines[0], delimiter)
        if widths != {len(first)} or not self._layout.fits(first):
            return None
        if marks == {","}:
            if "." in text or delimiter == ",":
                return None
            text = text.replace(",", ".")
            lines = text.split("\n")
        values = self._load(lines, special)
        if values is None and delimiter != cells.SPACES:
            values = self._load(_with_nan_for_blanks(text, delimiter).split("\n"), special)
        if values is None or len(values) != len(lines):
            return None
        table = np.column_stack([numbers, values])
        blank = np.isnan(values)
        return table[~blank.all(axis=1)] if len(self._columns) > 1 and blank.any() else table

    def _load(self, lines: list[str], special: list[Column]) -> Floats | None:
        delimiter = self._layout.delimiter
        try:
            return np.loadtxt(
                lines,
                delimiter=None if delimiter == cells.SPACES else delimiter,
                usecols=[column.index for column in self._columns],
                converters={column.index: _parser(column) for column in special},
                comments=None,
                quotechar='"',
                ndmin=2,
            )
        except ValueError:
            return None

    def _untidy(self, lines: list[str], first_line: int, flaws: _Flaws) -> Floats:
        layout = self._layout
        table: list[list[float]] = []
        for number, line in enumerate(lines, first_line):
            row = cells.split(line, layout.delimiter)
            if not any(row) or cells.is_comment(row[0]):
                continue
            values, bad = self._values(row)
            if len(values) > 1 and not bad and all(map(math.isnan, values)):
                continue  # a row of other, faster sensors
            numbers = values[:-1] if self._columns[-1].channel == TERRAIN else values
            if not layout.fits(row) or (bad and not any(map(math.isfinite, numbers))):
                if table and table[-1][0] == number - 1 and _looks_cut(self._recent.pop(), self._recent):
                    self._dropped(int(table.pop()[0]), lines[number - 1 - first_line])
                if cells.is_value(row[0]):
                    flaws[_WHOLE_ROW][number] = line
                self._not_a_row(number, line)
                continue
            for at in bad:
                flaws[at][number] = row[self._columns[at].index]
            table.append([number, *values])
            self._recent.append(row)
        return np.array(table, dtype=float).reshape(-1, len(self._columns) + 1)

    def _values(self, row: list[str]) -> tuple[list[float], list[int]]:
        """The row's values, and which of them could not be read."""
        values, bad = [], []
        for column, parse in zip(self._columns, self._parsers, strict=True):
            try:
                values.append(parse(row[column.index]) if column.index < len(row) else math.nan)
            except ValueError:
                bad.append(len(values))
                values.append(math.nan)
        return values, bad

    def _not_a_row(self, number: int, line: str) -> None:
        layout = self._layout
        row = header_cells(line, layout.delimiter, layout.width)
        if row in (layout.header, layout.units):
            self._notes.count("repeated headers, skipped", [number])
            return
        found = [(at, meaning) for at, meaning in enumerate(map(names.meaning, row)) if meaning]
        is_header = layout.header and len(found) > max(1, len(row) / 2) and not any(map(cells.is_value, row))
        old = dict(enumerate(map(names.meaning, layout.header)))
        if is_header and any(old.get(at) != meaning for at, meaning in found):
            raise self._notes.error(
                f"a different header begins, {quoted(line)}. Split the file here.", number
            )
        self._dropped(number, line)

    def _dropped(self, number: int, line: str) -> None:
        self._notes.count("lines dropped because they are not whole rows", [number], quoted(line))

    def _report(self, kept: int, flaws: _Flaws) -> None:
        misshapen = flaws.pop(_WHOLE_ROW, {})
        if len(misshapen) > max(5, _MOST_BAD_SHARE * (kept + len(misshapen))):
            number, line = min(misshapen.items())
            raise self._notes.error(
                f"{quoted(line)} is not a row of {self._layout.width} cells like the others, "
                f"nor are {len(misshapen) - 1} more lines. Keep one table in a file.",
                number,
            )
        for at, places in flaws.items():
            (number, cell), title = min(places.items()), self._columns[at].title
            if len(places) > max(5, _MOST_BAD_SHARE * kept):
                raise self._notes.error(
                    f"{quoted(cell)} in {title} is not a number, nor are {len(places) - 1} more there. "
                    "Check that it is the right column (--column) and decimal mark (--decimal).",
                    number,
                )
            self._notes.count(f"cells of {title} that are not numbers, left out", places, quoted(cell))

    def _drop_if_cut(self, lines: list[str], first_line: int) -> None:
        *earlier, last = (cells.split(line, self._layout.delimiter) for line in lines[-_ROWS_TO_COMPARE:])
        if any(last) and _looks_cut(last, [row for row in earlier if self._layout.fits(row)]):
            self._dropped(first_line + len(lines) - 1, lines.pop())

    def _without_cut_start(self, table: Floats) -> Floats:
        """A capture may begin in the middle of its first number, which then stands far from the next ones."""
        first = next((at for at, column in enumerate(self._columns, 1) if column.index == 0), None)
        if first is None or (self._layout.header and self._layout.start) or len(table) < 10:
            return table
        steps = np.abs(np.diff(table[:_ROWS_TO_COMPARE, first]))
        if steps[0] > 5 * np.nanmax(steps[1:], initial=0) > 0:
            self._notes.count("first lines dropped because they look cut", table[:1, 0])
            return table[1:]
        return table

    def _blank_impossible_values(self, rows: Rows, lines: list[str], first_line: int) -> None:
        for column in self._columns:
            values = rows[column.channel]
            impossible = values < 0 if column.channel == TERRAIN else np.abs(values) > limits.MAX_VALUE
            if impossible.any():
                number = int(rows[LINE][impossible][0])
                cell = cells.split(lines[number - first_line], self._layout.delimiter)[column.index]
                what = f"cells of {column.title} that are infinite or beyond {limits.MAX_VALUE:g}, left out"
                if column.channel == TERRAIN:
                    what = f"rows left unlabelled because their terrain is none of {', '.join(TERRAINS)}"
                self._notes.count(what, rows[LINE][impossible], quoted(cell))
                values[impossible] = np.nan


def from_cells(texts: list[str], column: Column, notes: Notes) -> Floats:
    """A column of text that came without a file around it."""
    parse, values = _parser(column), np.full(len(texts), np.nan)
    what = f"cells of {column.title} that cannot be read, left out"
    for at, cell in enumerate(texts):
        with suppress(ValueError):
            values[at] = parse(cell)
        is_unknown = values[at] < 0 if column.channel == TERRAIN else math.isnan(values[at])
        if is_unknown and column.channel != DEVICE and cell.lower() not in cells.NO_VALUE:
            values[at] = math.nan
            notes.count(what, [at + 1], quoted(cell))
    return values


def _looks_cut(row: list[str], earlier: Sequence[list[str]]) -> bool:
    """Whether the last cell of a row that something interrupted is shorter than it ever was before."""
    before = [other[len(row) - 1] for other in earlier if len(other) >= len(row)]
    if len(before) < 5:
        return False
    return len(row[-1]) < min(map(len, filter(None, before) if row[-1] else before), default=0)


def _with_nan_for_blanks(text: str, delimiter: str) -> str:
    text = f"\n{text}\n"
    for left, right in ((delimiter, delimiter), (delimiter, delimiter), ("\n", delimiter), (delimiter, "\n")):
        text = text.replace(left + right, f"{left}nan{right}")
    return text[1:-1]


def _parser(column: Column) -> Callable[[str], float]:
    if column.channel == TERRAIN:
        return _terrain_code
    if column.channel == DEVICE:
        return lambda cell: 1.0 if cell.strip() == column.wanted else math.nan
    if column.channel == TIME and column.stamps:
        return _stamp
    return partial(_number, column.decimal, column.suffix)


@lru_cache(maxsize=1024)
def _terrain_code(cell: str) -> float:
    terrain = terrain_named(cell)
    return -1 if terrain is None else TERRAINS.index(terrain) if terrain else math.nan


def _stamp(cell: str) -> float:
    return math.nan if cell.lower() in cells.NO_VALUE else cells.stamp_seconds(cell)


def _number(decimal: str, suffix: str, cell: str) -> float:
    if decimal == "." and "_" not in cell:
        try:
            return float(cell or "nan")
        except ValueError:
            pass
    if cell.lower() in cells.NO_VALUE:
        return math.nan
    digits, unit = cells.number_and_unit(cell)
    if unit not in ("", suffix):
        raise ValueError(cell)
    return cells.to_float(digits, decimal)
