"""Taking away what a terminal, a serial monitor or a spreadsheet puts around the rows."""

import re
from dataclasses import replace
from itertools import groupby, pairwise
from operator import itemgetter

from surefoot_host._recordings.reading.cells import spread, stamp_seconds
from surefoot_host._recordings.reading.files.text import Block
from surefoot_host._recordings.reading.names import is_time, meaning

_CONTROL = re.compile(
    r"\x1b\[[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b\n]*(?:\x07|\x1b\\)|\x1b[()][A-Z0-9]|[\x01-\x08\x0b-\x1f\x7f]"
)
_CONTROL_CHARACTERS = [chr(code) for code in (*range(1, 9), *range(11, 32), 127)]
# The Arduino IDE, PlatformIO and minicom stamp each line with when it reached the laptop.
_MONITOR_STAMP = re.compile(r"^(?:\d\d:\d\d:\d\d[.:]\d{3} -?>|\[[\d :.-]{8,26}\]) ?", re.MULTILINE)
_CLOCK = re.compile(r"\d\d:\d\d:\d\d[.:]\d{3}")
_MILLIS = re.compile(r"(:\d\d?:\d\d?[.:])(\d{1,3})(?!\d)")
_NAMED_VALUE = re.compile(
    r">?([^\W\d][^:=,;|\t\n]{0,40}?) *[:=][ \t]*"
    r"((?:[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|nan|ovf)"
    r"(?: ?(?:[mu]?s|[mk]?g|lbs?|N|m?V|m/s(?:\^?2|²)|(?:deg|rad|°)(?:/s| ?C)?|C|dps|%)"
    r"(?! *[:=]| [XYZxyz]\b))?)"
    r"(?:[\s,;|]+|$)"
)
_PRINTED_BYTES = re.compile(r"^b'(.*?)(?:\\r)?(?:\\n)?'$", re.MULTILINE)  # a script that printed readline()
# A spreadsheet that expects another delimiter puts each row in one cell, and saves it so.
_WRAPPED = re.compile(r'^(?:"([^"\n]*)"|([^";\n]*,[^";\n]*)(?=;))[,;]*$', re.MULTILINE)
_PRINTED_TUPLE = re.compile(r"^[(\[]([^()\[\]\n]+)[)\]]$", re.MULTILINE)  # as Mu and Thonny plot them
_OPEN_QUOTE = re.compile(r'(?:^|[,;|\t])"(?:[^"]|"")+$')
_STARTS_AS_ROW = re.compile(r"[-+\d.:]+[,;|\t]")
_MOST_LINES_IN_A_CELL = 10


def plain(block: Block) -> Block:
    """The block without escape codes or line stamps, and with each row on one line."""
    text = block.text
    if any(character in text for character in _CONTROL_CHARACTERS):  # far quicker than the search
        text = _CONTROL.sub("", text)
    if "'" in text:
        text = _PRINTED_BYTES.sub(r"\1", text)
    if ">" in text or "]" in text:
        text = _MONITOR_STAMP.sub("", text)
    if ")" in text or "]" in text:
        text = _PRINTED_TUPLE.sub(r"\1", text)
    if '"' in text:
        text = "\n".join(_join_quoted(text.split("\n")))
    return replace(block, text=text)


def _join_quoted(lines: list[str]) -> list[str]:
    """A quoted cell may hold line breaks. Blank lines stay behind, to keep the numbering."""
    odd = [at for at, line in enumerate(lines) if line.count('"') % 2]
    for start, end in zip(odd, odd[1:], strict=False):  # noqa: RUF007
        rest = lines[start + 1 : end + 1]
        is_one_cell = len(rest) < _MOST_LINES_IN_A_CELL and _OPEN_QUOTE.search(lines[start])
        if is_one_cell and not any(map(_STARTS_AS_ROW.match, rest)):
            lines[start : end + 1] = [" ".join([lines[start], *rest])] + [""] * len(rest)
    return lines


def monitored_s(block: Block) -> float:
    """How long a serial monitor's line stamps say that the block took; 0 if it has none."""
    ends = [_MONITOR_STAMP.findall(end) for end in (block.text[:2000], block.text[-2000:])]
    clocks = [_CLOCK.findall(" ".join(stamps)) for stamps in ends]
    return (stamp_seconds(clocks[1][-1]) - stamp_seconds(clocks[0][0])) % 86_400 if all(clocks) else 0.0


def drops_zeros(block: Block) -> bool:
    """Whether its clock writes 59.079 s as 59.79, as WitMotion's does. It then runs on only if read so."""
    stamps = _MILLIS.findall(block.text[:500_000])
    by_second = groupby(sorted(stamps, key=itemgetter(0)), itemgetter(0))
    pairs = [(a, b) for _, own in by_second for (_, a), (_, b) in pairwise(own)]
    return sum(int(a) > int(b) for a, b in pairs) < sum(float(f".{a}") > float(f".{b}") for a, b in pairs)


def with_zeros(block: Block) -> Block:
    return replace(block, text=_MILLIS.sub(lambda stamp: stamp[1] + stamp[2].zfill(3), block.text))


def is_wrapped(block: Block) -> bool:
    """Whether the whole header stands in one cell."""
    rows = [re.split("[,;\t]", match[1] or match[2] or "") for match in _WRAPPED.finditer(block.text[:5000])]
    return any(sum(bool(meaning(cell)) for cell in row) > 1 for row in rows)


def unwrapped(block: Block) -> Block:
    return replace(block, text=_WRAPPED.sub(r"\1\2", block.text))


def value_names(lines: list[str]) -> list[str]:
    """The names in a file of lines such as `ax:0.1 ay:9.8`, which serial plotters take; else none."""
    rows = [_named_values(line) for line in spread(lines, 100) if line.strip()]
    if sum(map(bool, rows)) <= len(rows) / 2:
        return []
    names = dict.fromkeys(name for row in rows for name in row)
    return [name for name in names if sum(name in row for row in rows) > max(1, len(rows) / 50)]


def as_table(block: Block, names: list[str]) -> Block:
    """Lines of named values as tab-separated rows. A row runs on over lines until a name comes again."""
    lines = block.text.split("\n")
    clocks = set(filter(is_time, names))
    rows: dict[int, dict[str, str]] = {}
    row: dict[str, str] = {}
    for at, line in enumerate(lines):
        values = _named_values(line)
        if not values.keys() & names:
            continue
        if not rows or values.keys() & row.keys() or values.keys() & clocks:
            row = rows[at] = {}
        row |= values
        lines[at] = ""
    for at, row in rows.items():
        lines[at] = "\t".join(row.get(name, "") for name in names)
    return replace(block, text="\n".join(lines))


def _named_values(line: str) -> dict[str, str]:
    line = line.strip()
    values = {}
    at = 0
    name = ""
    while match := _NAMED_VALUE.match(line, at):
        # In `Rotation X: 1, Y: 2, Z: 3` the sensor is named once.
        is_next_axis = match[1].upper() in ("Y", "Z") and name[-1:].upper() in ("X", "Y")
        name = name[:-1] + match[1] if is_next_axis else match[1]
        if name in values:  # two lines that ran together
            return {}
        values[name] = match[2].replace(" ", "")
        at = match.end()
    return values if at == len(line) else {}
