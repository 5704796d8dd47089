"""Writing files so that a failure leaves the old one whole, and users' text stays text."""

import csv
import os
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TextIO

from surefoot_host._base.errors import SurefootError, warn
from surefoot_host._base.terminal import printable

StrPath = str | os.PathLike[str]


@contextmanager
def replacing(path: StrPath) -> Iterator[TextIO]:
    """A text file that takes the place of `path` only once it has been written in full."""
    target = Path(path)
    if target.is_dir():
        raise SurefootError(f"{target} is a folder; give the name of a file to write.")
    if target.exists() and not target.is_file():  # a pipe or a device cannot be swapped for another
        with open(target, "w", encoding="utf-8", newline="") as file:
            yield file
        return
    target = target.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.touch()
    except OSError as error:
        raise SurefootError(f"{path} cannot be written: {error.strerror}.") from error
    try:
        with open(draft, "w", encoding="utf-8", errors="replace", newline="") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def spreadsheet_text(text: str) -> str:
    """`text` as a CSV cell that a spreadsheet will not run as a formula, nor a terminal obey."""
    text = printable(text)
    return "'" + text if text.lstrip()[:1] in ("=", "+", "-", "@") or text[:1] == "\t" else text


def csv_cell(value: object) -> object:
    if isinstance(value, float):
        return round(value, 4)
    if isinstance(value, str):
        return spreadsheet_text(value)
    return int(value) if isinstance(value, bool) else value


@contextmanager
def csv_rows(
    output: StrPath | None, own_start: str | tuple[str, ...]
) -> Iterator[Callable[[Iterable[object]], object]]:
    """Yields what writes a row to standard output, or to a file, which is replaced only on success."""
    with nullcontext(sys.stdout) if output is None else replacing(output) as file:
        yield csv.writer(file, lineterminator="\n").writerow
        if output is not None:
            keep_if_foreign(output, own_start)


def protect_inputs(output: StrPath | None, inputs: Iterable[object], report: Path | None = None) -> None:
    """Refuse to write over a file that is being read, or over the report."""
    if output is None:
        return
    if report and report.resolve() == Path(output).resolve():
        raise SurefootError(f"{output} cannot hold both the CSV and the report. Give two names.")
    paths = [source for source in inputs if isinstance(source, str | os.PathLike) and os.path.exists(source)]
    if os.path.exists(output) and any(os.path.samefile(output, path) for path in paths):
        raise SurefootError(f"{output} is one of the files being read. Write to another name.")


def starts_with(path: StrPath, start: str | tuple[str, ...]) -> bool:
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        return file.read(1000).decode(errors="replace").startswith(start)


def keep_copy(path: StrPath, why: str) -> None:
    backup = Path(f"{path}.bak")
    while backup.exists():
        backup = Path(f"{backup}.bak")
    shutil.copy2(path, backup)
    warn(f"{path} {why}, so a copy is kept as {backup}.")


def keep_if_foreign(path: StrPath, own_start: str | tuple[str, ...]) -> None:
    """Call before replacing a file. Earlier output of the same kind starts with `own_start`, and may go."""
    if os.path.isfile(path) and os.path.getsize(path) and not starts_with(path, own_start):
        keep_copy(path, "held something else")
