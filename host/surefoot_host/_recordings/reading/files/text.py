"""From a file's bytes to blocks of lines: zip, gzip, workbooks, encodings and line endings."""

import codecs
import gzip
import io
import itertools
import os
import re
import zipfile
import zlib
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import cast

from surefoot_host._base.errors import SurefootError
from surefoot_host._base.progress import progress
from surefoot_host._recordings.reading import limits
from surefoot_host._recordings.reading.notes import Notes

PEEK_BYTES = 16_384
BLOCK_BYTES = 2_000_000  # minutes of walking, so the first block is enough to tell the units by
MATLAB, C3D, NPZ = "a MATLAB file", "a C3D file", "a numpy archive"
_OTHER_FORMATS = {  # by a pattern for their first bytes
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"MATLAB ": MATLAB,
    b"\x02P": C3D,
    rb"PK\x03\x04.{26}[\w .-]+\.npy": NPZ,
    b"\x89HDF": "an HDF5 file",
    b"\x93NUMPY": "a numpy file",
    b"\x80[\x02-\x05]": "a Python pickle",
    b"PAR1": "a Parquet file",
    b"ARROW1": "a Feather file",
    b"SQLite format": "an SQLite database, such as a ROS 2 bag",
    b"#ROSBAG|\x89MCAP": "a ROS bag",
    b"MD\xfc\x03": "an Axivity .cwa file",
    b"TDSm": "a LabVIEW .tdms file",
    b"\xfa\xff": "an Xsens .mtb file",
    rb"(\xef\xbb\xbf)?\s*(\{\s*[\"\n]|\[\s*[\[{\n]|<[?!])": "JSON, XML or a web page",
    b"%PDF": "a PDF document",
    b"\x89PNG|\xff\xd8\xff": "a picture",
    b"BZh9": "packed with bzip2",
    b"\xfd7zXZ|7z\xbc\xaf|Rar!": "packed with xz, 7-Zip or RAR",
}
_CONTROL_BYTES = bytes([*range(1, 9), *range(14, 27), *range(28, 32)])


@dataclass(frozen=True)
class Block:
    """Whole lines, joined by line feeds."""

    first_line: int
    text: str
    unfinished: bool = False  # the file ends here, and without a line ending


def blocks(path: str, notes: Notes, block_bytes: int) -> Generator[Block, None, None]:
    try:
        with _opened(path) as file:
            size = os.path.getsize(path) if os.path.exists(path) else 0
            _check_size(size, notes)
            magic = file.peek(4)[:4]
            if magic == b"PK\x03\x04" and not other_format(file.peek(256)):
                from surefoot_host._recordings.reading.files.workbook import sheet_text

                texts = sheet_text(file, notes, block_bytes)
            else:
                stream = gzip.GzipFile(fileobj=file) if magic[:2] == b"\x1f\x8b" else file
                texts = _decoded(_chunks(stream, notes, block_bytes), notes)
            if size > block_bytes > PEEK_BYTES:  # a peek shows no progress
                texts = _with_progress(texts, file, path, size)
            yield from _whole_lines(texts, notes)
    except (gzip.BadGzipFile, zipfile.BadZipFile, zlib.error) as error:
        raise notes.error(f"the zip or gzip file is damaged ({error}). Copy it again.") from error
    except OSError as error:
        raise notes.error(f"it cannot be read: {error.strerror or error}.") from error


def head(path: str) -> str:
    """A file's first lines. Nothing if it cannot be read, or only once as a pipe can."""
    if not path or (os.path.exists(path) and not os.path.isfile(path)):
        return ""
    try:
        with closing(blocks(path, Notes(path), PEEK_BYTES)) as start:
            return next((block.text for block in start), "")
    except SurefootError:
        return ""


def members(path: str) -> list[str] | None:
    """The files in a zip file, as paths below it. None for anything else, such as a workbook or arrays."""
    if not os.path.isfile(path):
        return None
    try:
        with zipfile.ZipFile(path) as archive:
            inside = archive.namelist()
    except (OSError, zipfile.BadZipFile, NotImplementedError, ValueError):
        return None
    if "[Content_Types].xml" in inside or (inside and all(name.endswith(".npy") for name in inside)):
        return None
    if len(inside) > limits.MAX_ZIP_MEMBERS:
        raise SurefootError(
            f"{path}: it has more than the limit of {limits.MAX_ZIP_MEMBERS} members. Unpack it."
        )
    return [os.path.join(path, *name.split("/")) for name in inside if not name.endswith("/")]


def other_format(start: bytes) -> str:
    return next((kind for magic, kind in _OTHER_FORMATS.items() if re.match(magic, start, re.DOTALL)), "")


def _opened(path: str) -> io.BufferedReader:
    """A path may lead into a zip file."""
    archive = next((parent for parent in Path(path).parents if os.path.isfile(parent)), None)
    if not archive:
        return open(path, "rb")
    with zipfile.ZipFile(archive) as whole:
        inside = {archive / name: name for name in whole.namelist() if name.endswith(os.path.basename(path))}
        try:
            return cast(io.BufferedReader, whole.open(inside[Path(path)]))
        except (KeyError, RuntimeError) as error:
            raise OSError("it is missing, locked or packed in a rare way; unpack the zip file") from error


def _with_progress(texts: Iterator[str], file: io.BufferedReader, path: str, size: int) -> Iterator[str]:
    done = 0
    with progress(path, size) as advance:
        for text in texts:
            yield text
            advance(file.tell() - done)
            done = file.tell()


def _check_size(size: int, notes: Notes) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise notes.error(f"it is larger than the limit of {limits.MAX_FILE_BYTES / 1e9:g} GB. Split it.")


def _chunks(stream: io.BufferedIOBase, notes: Notes, block_bytes: int) -> Iterator[bytes]:
    chunk = bytearray()
    total = 0
    try:
        # Not `read`, which would lose the good part of a cut gzip file.
        while part := stream.read1(block_bytes - len(chunk)):
            chunk += part
            total += len(part)
            _check_size(total, notes)
            if len(chunk) == block_bytes:
                yield bytes(chunk)
                chunk.clear()
    except EOFError:
        notes.doubt("the gzip file is cut short; what comes before the cut was read.")
    if chunk:
        yield bytes(chunk)


def _decoded(chunks: Iterator[bytes], notes: Notes) -> Iterator[str]:
    first = next(chunks, b"")
    encoding = _encoding(first[:4096], notes)
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), translate=True)
    for chunk in itertools.chain([first], chunks):
        # Loggers pad files on SD cards with zeros, and files joined end to end keep their marks.
        yield decoder.decode(chunk).replace("\0", "").replace("\ufeff", "")
    yield decoder.decode(b"", final=True)


def _encoding(head: bytes, notes: Notes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if kind := other_format(head):
        raise notes.error(f"it is {kind}, which cannot be read. Export the recording as CSV or .xlsx.")
    filled = head.replace(b"\0", b"")
    if len(filled) - len(filled.translate(None, _CONTROL_BYTES)) > 16 + len(filled) / 16:
        raise notes.error(
            "it is not text. Save it as CSV or .xlsx; if it is from a terminal, check the baud rate."
        )
    even_zeros, odd_zeros = head[0::2].count(0), head[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(head) / 4:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return "utf-8"


def _whole_lines(texts: Iterator[str], notes: Notes) -> Iterator[Block]:
    line = 1
    text = next(texts, "")
    for following in filter(None, texts):
        _check_line_lengths(text, line, notes)
        # The decoder holds a last carriage return back, which is no reason to start a block.
        whole, ending, rest = ("", "", text) if following == "\n" else text.rpartition("\n")
        if ending:
            yield Block(line, whole)
            line += whole.count("\n") + 1
        text = rest + following
    _check_line_lengths(text, line, notes)
    if text:
        yield Block(line, text.removesuffix("\n"), unfinished=not text.endswith("\n"))


def _check_line_lengths(text: str, first_line: int, notes: Notes) -> None:
    start = 0
    while len(text) - start > limits.MAX_LINE_CHARS:
        end = text.rfind("\n", start, start + limits.MAX_LINE_CHARS + 1)
        if end < 0:
            raise notes.error(
                f"the line is longer than the limit of {limits.MAX_LINE_CHARS} characters. "
                "A recording has one sample on each line.",
                first_line + text.count("\n", 0, start),
            )
        start = end + 1
