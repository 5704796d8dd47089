"""Finding the table in a file's first lines: its delimiter, its header and its width."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise

from surefoot_host._recordings.reading import cells, limits, names
from surefoot_host._recordings.reading.cells import ONE_COLUMN, SPACES, filled_width, is_value, split
from surefoot_host._recordings.reading.names import is_unit
from surefoot_host._recordings.reading.notes import Notes, listed, quoted
from surefoot_host._recordings.reading.tables import preamble
from surefoot_host._recordings.reading.tools import FLAGS, Tool, fits, replaced

_DELIMITERS = ("\t", ";", "|", ",", SPACES)
_MOST_HEADER_CANDIDATES = 2000
_COMMENT_MARK = re.compile(r"^\s*(?:#+|//|%(?=\s*\w))[ ]*")
_DIGIT = re.compile(r"\d")
_WORD = re.compile(r"[^\W\d_]")


@dataclass(frozen=True)
class Layout:
    header: list[str]  # empty if the file has none
    units: list[str]  # from a row of units; likewise
    groups: list[str]  # the device that each column stands under, if any
    sample: list[list[str]]  # rows from all over the first block
    width: int
    tool: Tool
    delimiter: str = "\t"
    start: int = 0  # index of the first line that may be data
    short_widths: frozenset[int] = frozenset()  # of rows that usually leave out their empty last cells
    skipped: int = 0  # lines above the table
    rates_hz: list[float] = field(default_factory=list)  # as stated there
    units_above: dict[str, str] = field(default_factory=dict)  # likewise; by kind, such as "acc"
    monitor_rate_hz: float = 0.0  # by a serial monitor's line stamps, if it has them

    def name(self, index: int) -> str:
        return "".join(self.header[index : index + 1])

    def group(self, index: int) -> str:
        return "".join(self.groups[index : index + 1])

    def title(self, index: int) -> str:
        """Its group and name, as a message shows them."""
        return cells.readings(f"{self.group(index)} {self.name(index)}".strip())[0]

    def sample_of(self, index: int) -> list[str]:
        """One column, without its blanks."""
        return [row[index] for row in self.sample if index < len(row) and row[index]]

    def fits(self, row: list[str]) -> bool:
        """Whether a row has this table's shape. A remark typed beside the table does no harm."""
        if len(row) < self.width:
            return len(row) in self.short_widths
        if self.delimiter == SPACES:  # here a stray word shifts the cells after it
            return len(row) == self.width
        return not any(map(is_value, row[self.width :]))


def find_layout(lines: list[str], wanted: Iterable[str], tool: Tool, notes: Notes) -> Layout:
    """`wanted` are names that the user says the header holds."""
    delimiter = find_delimiter(lines)
    keys = {names.squashed(name) for name in wanted if not name.isdigit()}

    def known(cell: str) -> bool:
        usual = "time" if fits(tool.time, cell) else replaced(cell, tool.rename)
        return bool(names.channel_of(usual) or (keys and keys & names.spellings(cell)))

    rows = list(filter(_is_data, (split(line, delimiter) for line in _sample(lines, 60))))
    width = _commonest(map(filled_width, rows))
    if tool.header:
        at = next((at for at, line in enumerate(lines) if re.match(tool.header, line, FLAGS)), None)
    else:
        at = _header_index(lines, delimiter, width, known)
    header = list(tool.columns) if at is None else header_cells(lines[at], delimiter, width)
    if at is not None and len(header) == 1 and delimiter == "," and _are_split_numbers(rows):
        delimiter = ONE_COLUMN
    if max(width, filled_width(header)) > limits.MAX_COLUMNS:
        raise notes.error(
            f"it has more columns than the limit of {limits.MAX_COLUMNS}. Each sample is a row."
        )
    units, groups, start = ([], [], 0) if at is None else _around(lines, at, header, delimiter, width, tool)
    rows = [split(line, delimiter) for line in _sample(lines[start:], 150)]
    rows = [row for row in rows if _is_data(row)] or rows
    if _has_row_names(header, rows):
        header, units, groups = ["", *header], ["", *units], ["", *groups]
    width = _width(header, rows, delimiter, notes)
    lengths = Counter(map(len, rows))
    usual = [length for length, count in lengths.items() if count >= min(max(3, len(rows) / 5), len(rows))]
    short_widths = frozenset(() if delimiter == SPACES else usual)
    layout = Layout(header, units, groups, rows, width, tool, delimiter, start, short_widths)
    above = list(filter(str.strip, lines[: min(at or 0, start)]))
    return replace(
        layout,
        sample=list(filter(layout.fits, rows)) or rows,
        skipped=len(above),
        rates_hz=preamble.rates_hz("\n".join(above)),
        units_above=preamble.units("\n".join(above)),
    )


def find_delimiter(lines: list[str]) -> str:
    """The one that leaves the most text in cells that are numbers."""
    sample = [line[:2000] for line in _sample(lines, 40) if not cells.is_comment(line)]
    sample = sample or [line[:2000] for line in lines[:40]]
    text = "\n".join(sample)

    def score(delimiter: str) -> int:
        rows = [split(line, delimiter) for line in sample]
        rows = [row for row in rows if len(row) > 1 or delimiter == ONE_COLUMN]
        if delimiter == SPACES:  # "Sample rate: 100 Hz" is no row
            rows = [row for row in rows if is_value(row[0]) or sum(map(is_value, row)) > 1]
        return sum(len(_DIGIT.findall(cell)) for row in rows for cell in row if is_value(cell))

    present = [delimiter for delimiter in _DELIMITERS if delimiter in text]
    # Spaces find the numbers of a title too, and would close up a tab file's empty columns.
    best = max(present, key=lambda one: score(one) * (0.9 if one == SPACES else 1), default=ONE_COLUMN)
    # 10,512 is likelier two cells than one.
    return best if 2 * score(best) >= score(ONE_COLUMN) else ONE_COLUMN


def header_cells(line: str, delimiter: str, width: int) -> list[str]:
    line = _COMMENT_MARK.sub("", line)
    ways = [split(line, delimiter)]
    if delimiter == SPACES:  # names may hold spaces too
        ways += [re.split(gap, line.strip()) for gap in (r"\s+(?![\s(\[])", r"\s{2,}|\t", r"(?<=[)\]])\s+")]
    if len(ways[0]) == 1 < width:  # a sketch may print its header with another delimiter than its rows
        ways += [split(line, other) for other in _DELIMITERS]
    fitting = [way for way in ways if len(way) == width and (way is ways[0] or any(map(names.meaning, way)))]
    return (fitting or ways)[0]


def _sample(lines: list[str], count: int) -> list[str]:
    filled = [line for line in cells.spread(lines, count) if line.strip(" \t,;")]
    if len(filled) < count / 2:
        return cells.spread([line for line in lines if line.strip(" \t,;")], count)
    return filled


def _is_data(row: list[str]) -> bool:
    return any(map(is_value, row)) and not cells.is_comment(row[0])


def _commonest(widths: Iterable[int]) -> int:
    counts = Counter(widths)
    return max(counts, key=lambda width: (counts[width], width), default=0)


def _are_split_numbers(rows: list[list[str]]) -> bool:
    return all(len(row) <= 2 and "." not in row[0] and (len(row) == 1 or row[1].isdigit()) for row in rows)


def _header_index(lines: list[str], delimiter: str, width: int, known: Callable[[str], bool]) -> int | None:
    """The line that names the most channels; failing that, a line of words as wide as the rows."""
    best, best_rank = None, (0, False, False)
    rows_above = 0
    seen = set()
    for at, line in enumerate(lines[:_MOST_HEADER_CANDIDATES]):
        if rows_above > 50 and best_rank[0] > 1:
            break
        if not _WORD.search(line):
            rows_above += bool(_DIGIT.search(line))
            continue
        row = header_cells(line, delimiter, width)
        values = sum(map(is_value, row))
        if values and values >= sum(map(bool, row)) / 2:
            rows_above += 1
            continue
        channels = sum(known(cell) for cell in row if len(cell) > 4 or row[0] == cell or not is_unit(cell))
        if len(row) > 1 and all(map(is_unit, filter(None, row))):
            channels = 0  # "ms" here is a unit, under names that mean nothing to us
        # One name may stand over numbers that a decimal comma splits in two.
        wide_enough = filled_width(row) >= width or (channels == len(row) == 1 and width == 2)
        if line in seen or not (channels > 1 or (wide_enough and (channels or rows_above < 20))):
            continue
        seen.add(line)
        rank = (channels, wide_enough, not _is_units_row(row))
        if rank > best_rank or (rank == best_rank and not rows_above and not channels):
            best, best_rank = at, rank
    return best


def _is_units_row(row: list[str]) -> bool:
    filled = list(filter(None, row))
    others = [cell for cell in filled if not is_unit(cell) and cell not in ("strain", "T")]
    has_names = "CAL" in filled or any(map(names.meaning, others))  # "CAL" stands beside "RAW"
    return any(map(is_unit, filled)) and not any(map(is_value, filled)) and not has_names


def _around(
    lines: list[str], at: int, header: list[str], delimiter: str, width: int, tool: Tool
) -> tuple[list[str], list[str], int]:
    """The row of units, the group that each column stands under, and where the data starts."""
    if tool.header:
        units, start = split("".join(lines[at + 1 : at + 2]), delimiter), at + 2
        near = [at - 1]
    else:
        units, start = _units(lines, at, delimiter, width)
        has_repeats = len(set(filter(None, header))) < sum(map(bool, header))
        below = next((index for index in range(at + 1, start) if lines[index].strip(" \t,;")), start)
        near = [at - 1, below] if start and has_repeats else []  # a row of words there tells them apart
    groups = [""] * len(header)
    for index in near:
        row = split(lines[index], delimiter) if 0 <= index < len(lines) else []
        filled = list(filter(None, row))
        is_of_columns = len(row) > len(header) / 2 and (len(filled) > 1 or filled != row[:1])
        if (
            (is_of_columns or tool.header)
            and filled
            and not _is_units_row(row)
            and not any(map(is_value, filled))
        ):
            padded = row + [""] * len(header)
            spanning: Iterable[str] = accumulate(padded, lambda left, cell: cell or left)
            groups = [f"{group} {cell}".strip() for group, cell in zip(groups, spanning, strict=False)]
            start = max(start, index + 1)
    return units, groups, start


def _units(lines: list[str], at: int, delimiter: str, width: int) -> tuple[list[str], int]:
    """The row of units, if there is one, and where the data starts."""
    after = [index for index in range(at + 1, min(at + 5, len(lines))) if lines[index].strip(" \t,;")][:2]
    units: list[str] = []
    start = at + 1
    for index in after + ([at - 1] if at else []):
        row = header_cells(lines[index], delimiter, width)
        if index == at + 1 and set(row) - {""} == {"-"}:  # a row of units that states none
            start = index + 1
        is_a_setting = index < at and sum(map(is_unit, row)) < 2 < width  # "Gyro unit,dps"
        is_wide = len(row) >= width or (delimiter != SPACES and len(row) > 1)
        if _is_units_row(row) and is_wide and not is_a_setting:
            units, start = row, max(start, index + 1)
            break
    # A capture that began mid-walk meets its header only when the board restarts.
    above = [split(line, delimiter) for line in lines[max(0, at - 200) : at]]
    rows_above = sum(len(row) >= width and is_value(row[0]) for row in above)
    return units, 0 if rows_above >= 5 else start


def _has_row_names(header: list[str], rows: list[list[str]]) -> bool:
    """R numbers its rows, and gives that column no place in the header. The time then comes second."""
    start = [row for row in rows[:10] if filled_width(row) == len(header) + 1]
    if not (header and names.is_time(header[0])) or [row[0] for row in start] != list(map(str, range(1, 11))):
        return False
    return all(a < b for a, b in pairwise(cells.plain_number(row[1]) for row in start))


def _width(header: list[str], rows: list[list[str]], delimiter: str, notes: Notes) -> int:
    if not header:
        return _commonest(map(len, rows))
    widths = [next((end for end in range(len(row), 0, -1) if is_value(row[end - 1])), 0) for row in rows]
    usual = _commonest(map(len, rows) if delimiter == SPACES else widths)
    if delimiter == SPACES and rows and usual != len(header):
        raise notes.error(
            f"the header has {len(header)} words ({listed(header)}) but the rows have {usual} cells. "
            "Write each name as one word, or separate the columns with commas."
        )
    wider = [row for row, width in zip(rows, widths, strict=True) if width > len(header)]
    if len(wider) <= max(1, len(rows) / 10) and len(wider) < max(1, len(rows)):
        return len(header)
    example = delimiter.join(wider[0])
    may_be_decimals = delimiter == "," and ("." not in example or re.search(r":\d\d,\d{3}\b", example))
    if may_be_decimals or widths.count(usual) < 0.9 * len(rows):
        raise notes.error(
            f"the header names {len(header)} columns, but rows such as {quoted(example)} have more. "
            "Name every column; if the numbers hold commas, save the file with semicolons between them."
        )
    notes.doubt(
        "the rows have more cells than the header has names; the names were given to the first cells."
    )
    return usual
