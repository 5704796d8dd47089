"""An .xlsx sheet as tab-separated text, so that it meets the same reader as any other file."""

import datetime
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any, BinaryIO

import openpyxl

from surefoot_host._recordings.reading import limits
from surefoot_host._recordings.reading.notes import Notes, listed, quoted

_ROWS_TO_JUDGE_BY = 200


def sheet_text(file: BinaryIO, notes: Notes, block_chars: int) -> Iterator[str]:
    advice = "Unpack it, or save it again as CSV or .xlsx."
    with notes.if_damaged(f"it is a zip file but not a whole .xlsx workbook. {advice}"):
        lines: list[str] = []
        size = 0
        for number, row in enumerate(_data_sheet(_open(file, notes), notes).iter_rows(), 1):
            if number > limits.MAX_SHEET_ROWS:
                raise notes.error(f"it has a row past Excel's limit of {limits.MAX_SHEET_ROWS}. {advice}")
            lines.append("\t".join(map(_text, row)) + "\n")
            size += len(lines[-1])
            if size >= block_chars:
                yield "".join(lines)
                lines, size = [], 0
        yield "".join(lines)


def _open(file: BinaryIO, notes: Notes) -> Any:
    with zipfile.ZipFile(file) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limits.MAX_WORKBOOK_BYTES:
            raise notes.error(
                f"it unpacks to over the limit of {limits.MAX_WORKBOOK_BYTES / 1e9:g} GB. Save it as CSV."
            )
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles and charts
        return openpyxl.load_workbook(file, read_only=True, data_only=True)


def _data_sheet(workbook: Any, notes: Notes) -> Any:
    """The first of the sheets that hold the most rows of numbers, or else of anything."""
    sheets = [sheet for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
    sizes = [_size(sheet) for sheet in sheets]
    enough = max(sizes)[0] / 2
    full = [sheet for sheet, size in zip(sheets, sizes, strict=True) if size[0] > enough]
    chosen = full[0] if full else sheets[sizes.index(max(sizes))]
    if len(full) > 1:
        notes.doubt(
            f"only the sheet {quoted(chosen.title)} was read, not {listed([s.title for s in full[1:]])}. "
            "Save each walk as a file of its own."
        )
    return chosen


def _size(sheet: Any) -> tuple[int, int]:
    sheet.reset_dimensions()  # some programs state a wrong size, which would cut the sheet short
    rows = [
        [str(value) for value in row if value is not None]
        for row in sheet.iter_rows(max_row=_ROWS_TO_JUDGE_BY, values_only=True)
    ]
    with_numbers = [row for row in rows if any(cell.lstrip("-")[:1].isdigit() for cell in row)]
    return len(with_numbers), sum(map(bool, rows))


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()}s"
    if isinstance(value, int | float) and cell.number_format.endswith("0%"):
        return f"{value * 100:.12g}%"  # as the user sees it
    return " ".join(str(value).replace('"', "'").split())
