"""Where files go: a board behind its REPL, a folder, or a CircuitPython board that is both."""

import inspect
import os
import re
import shutil
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath
from types import ModuleType
from typing import Any

from surefoot_host._base.errors import SurefootError
from surefoot_host._base.progress import progress
from surefoot_host._board.install.on_board import files, trial
from surefoot_host._board.ports.finding import CIRCUITPYTHON_BANNER, banner_of, drive_with
from surefoot_host._board.ports.repl import Repl, open_repl
from surefoot_host._firmware.facts import Facts, circuitpython_format

INSTALLED_TRIAL = "surefoot_device._trial"
Fingerprint = tuple[int, int]  # size and CRC-32
# For a CircuitPython board that cannot be asked: the most memory that its chip leaves to Python.
_MOST_FREE_RAM_BYTES = {"rp2040": 169_000, "nrf52840": 168_000, "samd21": 32_000}


class Board:
    """`call` and `run` take a function of an `on_board` module; those all take the files' root first.

    `call` is for work on files. `run` is for what only the board itself can show.
    """

    def __init__(self, repl: Repl) -> None:
        self.repl = repl
        self._sent: set[ModuleType] = set()
        self._send(files)
        self.facts = Facts(**repl.call("describe"))
        if self.facts.runtime == "circuitpython":
            self.facts = replace(self.facts, mpy_format=circuitpython_format(self.facts.version))
        if not self.facts.block_bytes:
            raise SurefootError(
                "the board has no file system: it is damaged, or boot.py unmounts it. To mend it, erase the "
                "board's whole flash, which loses its files, and install its Python again."
            )
        self._drive: Folder | None = None
        self._remounted = False
        self.read = repl.read
        self.write = repl.write

    def make_writable(self, drive: Path | None) -> None:
        """CircuitPython lets either the laptop write or the board. A board without USB has no drive."""
        if self.facts.runtime != "circuitpython" or self.run(files, "is_writable"):
            return
        if drive is None and fingerprints(self, [CIRCUITPYTHON_BANNER]):
            drive = drive_with(self.read(CIRCUITPYTHON_BANNER).decode(errors="replace"))
        if drive is not None:
            self._drive = Folder(drive)
            self.read, self.write = self._drive.read, self._drive.write
        elif self.run(files, "remount", False):
            self._remounted = True
        else:
            self.restart()
            raise SurefootError(
                f"the board on {self.repl.port} lets only its CIRCUITPY drive be written, and that was not "
                "found. Give the drive as --port, or eject it and try again."
            )

    def call(self, module: ModuleType, function: str, *arguments: object) -> Any:
        return (self._drive.call if self._drive else self.run)(module, function, *arguments)

    def run(self, module: ModuleType, function: str, *arguments: object) -> Any:
        self._send(module)
        return self.repl.call(function, "", *arguments)

    def reset(self) -> None:
        self._flush()
        self.repl.reset()
        self._sent.clear()

    def stop(self) -> None:
        """Back to the raw REPL, whatever is running."""
        self.repl.interrupt()
        self.reset()

    def restart(self) -> None:
        """Start the board's program afresh."""
        self._flush()
        if self._remounted:
            self._remounted = not self.run(files, "remount", True)
        self.repl.restart()

    def _flush(self) -> None:
        if self._drive and hasattr(os, "sync"):  # or the board would not yet see new folders and removals
            os.sync()

    def _send(self, module: ModuleType) -> None:
        if module not in self._sent:
            # The trial uses private names, so it is linked and installed with the firmware.
            self.repl.run(
                f"from {INSTALLED_TRIAL} import *" if module is trial else inspect.getsource(module)
            )
            self._sent.add(module)


class Folder:
    def __init__(self, path: Path) -> None:
        self._path = path
        block_bytes = os.statvfs(path).f_frsize if hasattr(os, "statvfs") else 512
        self.facts = Facts("cpython", "a folder", shutil.disk_usage(path).free, block_bytes)
        if (path / CIRCUITPYTHON_BANNER).is_file():
            self.facts = _told_by_banner(self.facts, banner_of(path).partition("\n")[0])

    def call(self, module: ModuleType, function: str, *arguments: object) -> Any:
        return getattr(module, function)(f"{self._path}/", *arguments)

    run = call  # this computer stands in

    def reset(self) -> None:
        """A folder runs nothing, so it has no memory to empty."""

    def read(self, path: str) -> bytes:
        return (self._path / path).read_bytes()

    def write(self, path: str, data: bytes, advance: Callable[[float], None] = lambda _: None) -> None:
        with open(self._path / path, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())  # the order of writes is what makes a pulled cable safe
        advance(len(data))


Target = Board | Folder


def _told_by_banner(facts: Facts, line: str) -> Facts:
    """From, say, "Adafruit CircuitPython 9.1.4 on 2024-09-17; Raspberry Pi Pico W with rp2040"."""
    found = re.search(r"CircuitPython (\d+)\.(\d+)\.(\d+)", line)
    version = tuple(map(int, found.groups())) if found else ()
    facts = replace(facts, runtime="circuitpython", machine=line.split("; ", 1)[-1], version=version)
    most = (size for chip, size in _MOST_FREE_RAM_BYTES.items() if facts.chip.startswith(chip))
    return replace(
        facts,
        free_ram_bytes=next(most, None),
        mpy_format=circuitpython_format(version),
        # Before version 10, an ESP32 with 4 MB of flash lacks it, and the banner does not give the size.
        has_bluetooth_module=version >= (10,) or not facts.chip.startswith("esp32"),
    )


@contextmanager
def open_board(port: str, drive: Path | None = None) -> Iterator[Board]:
    with open_repl(port) as repl:
        board = Board(repl)
        board.make_writable(drive)
        yield board


def fingerprint(data: bytes) -> Fingerprint:
    return len(data), zlib.crc32(data)


def fingerprints(target: Target, names: Iterable[str]) -> dict[str, Fingerprint]:
    found: dict[str, Fingerprint] = target.call(files, "fingerprints", list(names))
    return found


def remove(target: Target, names: Iterable[str]) -> None:
    target.call(files, "remove", list(names))


def copy_verified(target: Target, contents: Mapping[str, bytes]) -> None:
    """Write the files in order, then have the target read them all back."""
    folders = {str(folder) for path in contents for folder in PurePosixPath(path).parents[:-1]}
    target.call(files, "make_folders", sorted(folders))
    with progress("Copying", sum(map(len, contents.values()))) as advance:
        for path, data in contents.items():
            target.write(path, data, advance)
    found = fingerprints(target, contents)
    for path, data in contents.items():
        if found.get(path) != fingerprint(data):
            raise SurefootError(
                f"{path} on the board differs from what was sent. Try again, or another cable."
            )


def check_disk(facts: Facts, written_bytes: Iterable[int], freed_bytes: Iterable[int] = ()) -> None:
    """Refuse files that will not fit. Each takes whole blocks, and the file system needs a few to work in."""

    def blocks(sizes: Iterable[int]) -> int:
        return sum(-(-size // facts.block_bytes) for size in sizes)

    needed_bytes = (blocks(written_bytes) - blocks(freed_bytes) + 8) * facts.block_bytes
    if needed_bytes > facts.free_disk_bytes:
        raise SurefootError(
            f"the board has {facts.free_disk_bytes // 1000} kB of storage free, and this needs "
            f"{needed_bytes // 1000} kB. Nothing was changed. "
            "Fetch its logs with `surefoot pull`, and delete some."
        )
