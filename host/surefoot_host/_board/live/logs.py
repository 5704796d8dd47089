"""`pull`: fetches the logs that a board wrote by itself."""

import os
from binascii import a2b_base64
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from pathlib import Path

from surefoot_host._base.errors import SurefootError, warn
from surefoot_host._base.files import StrPath
from surefoot_host._base.progress import progress
from surefoot_host._board.live import scenes
from surefoot_host._board.live.session import Session, connect
from surefoot_host._board.live.walk_file import Walk, WalkFile
from surefoot_host._board.ports.transport import is_twin
from surefoot_host._firmware.decoder import Decoder, unpacked
from surefoot_host._firmware.messages import Fault, Reading, Report
from surefoot_host._firmware.records import in_order
from surefoot_host._replay.board_log import parse_log

_LABELS = ("slope_deg", "speed_mps", "terrain")


def pull(folder: StrPath, *, port: str | None = None, erase: bool = False) -> list[Walk]:
    """Save each of the board's logs in `folder`. With `erase`, it then leaves the board.

    A log of samples becomes a recording. One of strides stays an .sf file, which `replay` reads.
    """
    folder = Path(folder)
    if folder.exists() and not folder.is_dir():
        raise SurefootError(f"{folder} is a file; name a folder to put the recordings in.")
    if erase and (port or "").partition(":")[0] == "ble":
        raise SurefootError(
            "Bluetooth has no pairing, so logs are erased over USB only. Leave out --erase, or plug it in."
        )
    walks = []
    with connect(port, [], scenes.waiting) as session:
        logs = session.order("list")["logs"]
        if not logs:
            warn("the board has no logs. `surefoot flash --log strides` has it keep them.")
        for number, size in logs:
            with progress(f"Log {number}", size) as advance:
                data = _fetch(session, number, size, advance)
            stem = f"log{int(number):04d}"
            walk = save_log(data, folder, stem, is_twin(port)) or _save_strides(data, folder, stem)
            walks += [walk] if walk else []
            is_empty = walk is None and _is_empty(data)
            if walk is None:
                warn(f"log {number} " + ("is empty." if is_empty else "cannot be read, so it stays."))
            if erase and (walk or is_empty):
                session.order("erase", number=number)
    return walks


def _fetch(session: Session, number: int, size: int, advance: Callable[[float], None]) -> bytes:
    data = bytearray()
    while len(data) < size:
        chunk = a2b_base64(session.order("read", number=number, offset=len(data))["data"])
        if not chunk:
            raise SurefootError(f"log {number} ended after {len(data)} of its {size} bytes. Try again.")
        data += chunk
        advance(len(chunk))
    return bytes(data)


def _is_empty(data: bytes) -> bool:
    """Whether it has only its first lines and faults, as after a power-up with no walk."""
    decoder = Decoder()
    messages = decoder.feed(data)
    return decoder.lines == len(data.splitlines()) and all(
        isinstance(one, Report | Fault) for one in messages
    )


def _save_strides(data: bytes, folder: Path, stem: str) -> Walk | None:
    """A log of strides alone is no recording, so it is saved as it is, for `replay`."""
    log = parse_log(data, stem)
    if not log.strides:
        return None
    names = (f"{stem}.sf" if copy == 1 else f"{stem}-{copy}.sf" for copy in count(1))
    path = next(one for name in names if not (one := folder / name).exists() or one.read_bytes() == data)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with open(path, "ab") as file:
            file.write(data[file.tell() :])
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise SurefootError(f"{path} cannot be written: {error.strerror}.") from error
    return Walk(path, log.seconds, len(log.strides), log.lost_lines, log.faults)


def save_log(data: bytes, folder: Path, stem: str, simulated: bool = False) -> Walk | None:
    """Writes a log as a recording under a free name, unless the same recording is there already."""
    decoder = Decoder()
    lines = (unpacked(data) + b"\n").splitlines(keepends=True)
    pieces = [(decoder.feed(line), decoder.lost) for line in lines]
    messages = [message for piece, _ in pieces for message in piece]
    seen = {name for message in messages if isinstance(message, Reading) for name in message.values}
    if not seen:
        return None
    given = next(
        (each.content for each in messages if isinstance(each, Report) and each.kind == "labels"), {}
    )
    labels = {name: given[name] for name in _LABELS if isinstance(given.get(name), int | float | str)}
    earlier = []
    for copy in count(1):  # numbers start again once a board's logs are erased
        path = folder / (f"{stem}.csv" if copy == 1 else f"{stem}-{copy}.csv")
        if not path.exists():
            break
        earlier.append(path)
    file = WalkFile(path, in_order(seen), labels, simulated)
    try:
        for piece, lost in pieces:
            file.add(piece, lost)
    finally:
        walk = file.close()
    same = next(
        (other for other in earlier if other.is_file() and other.read_bytes() == path.read_bytes()), None
    )
    if walk is None or same is None:
        return walk
    path.unlink()
    return replace(walk, path=same)
