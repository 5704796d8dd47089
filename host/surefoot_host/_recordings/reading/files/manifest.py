"""A manifest: a table with a row for each recording, which gives its labels and its wearer."""

import enum
import re
import unicodedata
from dataclasses import dataclass

from surefoot_host._recordings.reading import cells, limits, names
from surefoot_host._recordings.reading.files import capture
from surefoot_host._recordings.reading.files.text import BLOCK_BYTES, Block, blocks, head
from surefoot_host._recordings.reading.labels import FILE_LABELS, label_value
from surefoot_host._recordings.reading.notes import Notes, aloud, quoted

_ROLES = dict.fromkeys(("file", "files", "filename", "path", "filepath", "recording"), "file")
_ROLES |= dict.fromkeys(("person", "wearer", "subject", "participant"), "person")
_ROLES |= dict.fromkeys(("side", "leg", "limb"), "side")
# Squashed; one from each table that `replay` and `summary` write.
_RESULT_NAMES = {"starts", "knowns", "phase", "stridetimecvpct"}
_PEEK_LINES = 30


class Kind(enum.Enum):
    RECORDING = "a recording"
    MANIFEST = "a manifest"
    RESULTS = "results"
    PROSE = "text"


@dataclass(frozen=True)
class Entry:
    line: int
    file_readings: list[str]
    labels: dict[str, float | str]
    person: str
    cells: dict[str, str]  # all but the file, as typed


def kind_of(path: str) -> Kind:
    """By a look at the file's start. One that cannot be read is left for the reader to explain."""
    if not (start := head(path)):
        return Kind.RECORDING
    lines = capture.plain(Block(1, start)).text.split("\n")
    if found := _header(lines):
        header = cells.split(lines[found[0]], found[1])
        known = set(map(names.squashed, header))
        if (
            header[0] == "file"
            and _RESULT_NAMES & known
            and ("times" in known or known & _RESULT_NAMES != {"phase"})
        ):
            return Kind.RESULTS
        # A study's column may be called "time" or "knee", but a recording has both a time and a sensor.
        roles = list(map(role_of, header))
        others = set(roles) - {*_ROLES.values(), "", *FILE_LABELS}
        files = {
            "".join(cells.split(line, found[1])[roles.index("file") :][:1]) for line in lines[found[0] + 1 :]
        }
        if not others or (len(files - {""}) > 1 and (names.TIME not in others or len(others) == 1)):
            return Kind.MANIFEST
    numeric = sum(sum(map(str.isdigit, line)) > sum(map(str.isalpha, line)) / 2 for line in lines[:500])
    return Kind.RECORDING if numeric >= 10 else Kind.PROSE


def _header(lines: list[str]) -> tuple[int, str] | None:
    """The line that has a column of files, and its delimiter."""
    for at, line in enumerate(lines[:_PEEK_LINES]):
        delimiter = max(",;\t|", key=line.count)
        if not any(word in line.lower() for word in ("file", "path", "recording")):
            continue
        row = cells.split(line, delimiter)
        roles = {role_of(cell) for cell in row if cell}
        # "File,walk1.c3d" above a lab system's table is a title.
        is_alone = roles == {"file"} or re.match(rf"[^{delimiter}]*[./*]", "".join(lines[at + 1 : at + 2]))
        if "file" in roles and (roles - {"file", ""} or (is_alone and row[0].lower() == "file")):
            return at, delimiter
    return None


def entries(path: str) -> list[Entry]:
    notes = Notes(path, aloud)
    lines: list[str] = []
    for block in blocks(path, notes, BLOCK_BYTES):
        lines += capture.plain(block).text.split("\n")
        if len(lines) > limits.MAX_MANIFEST_LINES:
            raise notes.error(f"the manifest is longer than the limit of {limits.MAX_MANIFEST_LINES} lines.")
    at, delimiter = _header(lines) or (0, ",")
    header = cells.split(lines[at], delimiter)
    roles = [role_of(name) for name in header]
    if twice := [
        role for role in roles if role in ("file", "person", *FILE_LABELS) and roles.count(role) > 1
    ]:
        raise notes.error(f"the manifest has two columns for {twice[0]}.", at + 1)
    found = []
    for number, line in enumerate(lines[at + 1 :], at + 2):
        row = cells.split(line, delimiter)
        is_comment = row[0].startswith("#") and cells.is_comment(row[0])  # //server/walk.csv is a file
        if any(row) and row != header and not (row[0].startswith("```") or is_comment):
            try:
                found.append(_entry(number, row, header, roles))
            except ValueError as error:
                raise notes.error(f"{error}.", number) from error
    spellings: dict[tuple[str, str], str] = {}  # the first of each, so that "Off" and "off" are one condition
    for entry in found:
        for name, cell in entry.cells.items():
            entry.cells[name] = spellings.setdefault((name, _folded(cell)), cell)
    if not found:
        raise notes.error("the manifest lists no files.")
    return found


def role_of(name: str) -> str:
    meaning = names.meaning(name)
    return _ROLES.get(names.squashed(name), meaning.channel if meaning else "")


def _tidied(cell: str, role: str = "") -> str:
    digits, unit = cells.number_and_unit(cell)
    if role in FILE_LABELS and digits:
        return f"{cells.plain_number(digits):g}{unit}"
    return " ".join(unicodedata.normalize("NFC", cells.readings(cell)[0]).split())


def _folded(cell: str) -> str:
    return unicodedata.normalize("NFKC", _tidied(cell)).casefold().rstrip(".")


def _entry(number: int, row: list[str], header: list[str], roles: list[str]) -> Entry:
    if cells.filled_width(row) > len(header):
        raise ValueError("the row has more cells than the header; put a number with a comma in quotes")
    given = {role: (name, cell) for role, name, cell in zip(roles, header, row, strict=False) if cell}
    if "file" not in given:
        raise ValueError(f"the row {quoted(', '.join(row))} names no file")
    labels = [given[role] for role in FILE_LABELS if role in given]
    values = dict(label_value(name, cell) for name, cell in labels if cell.lower() not in cells.NO_VALUE)
    person = given["person"][1] if "person" in given else ""
    # One wearer typed in two ways would be validated as two people.
    person = _folded(person)
    own = zip(header, roles, row + [""] * len(header), strict=False)
    typed = {
        cells.readings(name)[0]: _tidied(cell, role) for name, role, cell in own if name and role != "file"
    }
    return Entry(number, cells.readings(given["file"][1]), values, person, typed)
