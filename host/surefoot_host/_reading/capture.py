"""Taking away what a terminal, a serial monitor or a spreadsheet puts around the rows."""

import re
from dataclasses import replace

from surefoot_host._reading.cells import spread
from surefoot_host._reading.text import Block

_CONTROL = re.compile(
    r"\x1b\[[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b\n]*(?:\x07|\x1b\\)|\x1b[()][A-Z0-9]|[\x01-\x08\x0b-\x1f\x7f]"
)
_CONTROL_CHARACTERS = [chr(code) for code in (*range(1, 9), *range(11, 32), 127)]
# The Arduino IDE, PlatformIO and minicom stamp each line with when it reached the laptop.
_MONITOR_STAMP = re.compile(r"^(?:\d\d:\d\d:\d\d[.:]\d{3} -?>|\[[\d :.-]{8,26}\]) ?", re.MULTILINE)
_NAMED_VALUE = re.compile(
    r"([^\W\d][^:=,;|\t\n]{0,40}?) *[:=][ \t]*"
    r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|nan|ovf)(?:[\s,;|]+|$)"
)
_PRINTED_TUPLE = re.compile(r"^[(\[]([^()\[\]\n]+)[)\]]$", re.MULTILINE)  # as Mu and Thonny plot them
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"(?:[^"]|"")+$')
_STARTS_AS_ROW = re.compile(r"[-+\d.:]+[,;\t]")
_MOST_LINES_IN_A_CELL = 10


def plain(block: Block) -> Block:
    """The block without escape codes or line stamps, and with each row on one line."""
    text = block.text
    if any(character in text for character in _CONTROL_CHARACTERS):  # far quicker than the search
        text = _CONTROL.sub("", text)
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


def value_names(lines: list[str]) -> list[str]:
    """The names in a file of lines such as `ax:0.1 ay:9.8`, which serial plotters take; else none."""
    rows = [_named_values(line) for line in spread(lines, 60)]
    if sum(map(bool, rows)) <= len(rows) / 2:
        return []
    names = dict.fromkeys(name for row in rows for name in row)
    return [name for name in names if sum(name in row for row in rows) > max(1, len(rows) / 50)]


def as_table(block: Block, names: list[str]) -> Block:
    """Lines of named values as tab-separated rows."""
    lines = block.text.split("\n")
    for at, line in enumerate(lines):
        if (row := _named_values(line)).keys() & names:
            lines[at] = "\t".join(row.get(name, "") for name in names)
    return replace(block, text="\n".join(lines))


def _named_values(line: str) -> dict[str, str]:
    line = line.strip()
    values = {}
    at = 0
    while match := _NAMED_VALUE.match(line, at):
        if match[1] in values:  # two lines that ran together
            return {}
        values[match[1]] = match[2]
        at = match.end()
    return values if at == len(line) else {}
