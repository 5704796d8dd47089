"""Official MicroPython or CircuitPython on the emulated Pico: its prompt and its files."""

import re
from collections.abc import Callable, Mapping
from pathlib import PurePosixPath

from surefoot_host._base.errors import SurefootError
from surefoot_host._base.files import StrPath
from surefoot_host._firmware.facts import Facts, circuitpython_format
from surefoot_host._firmware.tracebacks import readable
from surefoot_host._simulation.twin.fat import drive_image
from surefoot_host._simulation.twin.rp2040 import Rp2040, is_circuitpython

_FLASH_ADDRESS = 0x10000000
_DRIVE_AT = 0x100000  # CircuitPython's, in the flash
_SPARE_AT = 0x400000  # the emulator has 16 MB of flash, of which a Pico uses 2
_MACHINE = "an emulated Pico with RP2040"
_BOOT_S = 5.0
_RAW_PROMPT = b"raw REPL; CTRL-B to exit\r\n>"
_ENDED = re.compile(rb"MicroPython v[^\n]*\nType |Code done running|surefoot: stopped, and holding")

_DESCRIBE = """
import gc, sys
print(getattr(sys.implementation, "_mpy", 0), gc.mem_free(), *sys.implementation.version[:3])
"""
_UNPACK = """
import os, uctypes
for folder in {folders!r}:
    os.mkdir(folder)
for path, address, size in {files!r}:
    with open(path, "wb") as file:
        file.write(uctypes.bytearray_at(address, size))
"""


class ScriptRaised(SurefootError):
    def __init__(self, traceback: str) -> None:
        self.traceback = readable(traceback)
        super().__init__(f"On the emulated Pico: {self.traceback}")


class Emulator(Rp2040):
    """A Pico at its raw REPL, with an empty file system."""

    def __init__(self, firmware: StrPath) -> None:
        super().__init__(firmware)
        self.is_circuitpython = is_circuitpython(firmware)
        self.entry_point = "code.py" if self.is_circuitpython else "main.py"
        if self.is_circuitpython:
            self._put(_DRIVE_AT, drive_image({}))
            for busy_us, waiting_us in ((1000, 200_000), (5000, 1_000_000)):  # it waits for a double click
                self.run_for(busy_us)
                self.halt(waiting_us)
        self.run_until(lambda: self.console_is_open, _BOOT_S, f"{firmware} did not start")
        self._enter_raw_repl(f"{firmware} gave no prompt")

    def facts(self) -> Facts:
        """What decides the build that `flash` would choose."""
        mpy_format, free_ram_bytes, *version = map(int, self.execute(_DESCRIBE).split())
        if self.is_circuitpython:
            return Facts(
                "circuitpython", _MACHINE, 0, 1024, free_ram_bytes, circuitpython_format(tuple(version))
            )
        return Facts("micropython", _MACHINE, 0, 4096, free_ram_bytes, mpy_format, has_ulab=False)

    def run_until(self, done: Callable[[], bool], limit_s: float, failure: str, step_us: int = 1000) -> None:
        end_us = self.now_us + limit_s * 1e6
        while not done():
            if self.now_us > end_us:
                raise SurefootError(f"{failure} on the emulated Pico. Is it the Raspberry Pi Pico's build?")
            self.run_for(step_us)

    def execute(self, code: str, limit_s: float = 60) -> str:
        """What `code` prints at the raw REPL."""
        self.write(code.encode() + b"\x04")
        answer = self._expect(b"\x04>", limit_s, "A script did not finish")
        output, traceback, _ = answer.partition(b"OK")[2].decode(errors="replace").rsplit("\x04", 2)
        if traceback:
            raise ScriptRaised(traceback.strip())
        return output.replace("\r\n", "\n")

    def install(self, contents: Mapping[str, bytes]) -> None:
        """Fill the empty file system. Files go straight to the flash, since the REPL would take minutes."""
        if self.is_circuitpython:
            # It keeps the sector that it read last, and that must not be the old list of files.
            self.execute("open('boot_out.txt').read(1)")
            self._put(_DRIVE_AT, drive_image(contents))
            return
        files, offset = [], _SPARE_AT
        for path, data in contents.items():
            self._put(offset, data)
            files.append((path, _FLASH_ADDRESS + offset, len(data)))
            offset += len(data)
        folders = sorted({str(folder) for path in contents for folder in PurePosixPath(path).parents[:-1]})
        self.execute(_UNPACK.format(folders=folders, files=files))

    def reset(self) -> None:
        """Empty the memory, and stay at the raw REPL."""
        self.write(b"\x04")
        self._expect(b"soft reboot\r\n", _BOOT_S, "It did not restart")
        self._enter_raw_repl("There was no prompt after a restart")

    def start_main(self) -> None:
        """Leave the raw REPL and restart, as after `flash`."""
        self.write(b"\x02\x04")
        self._expect(b"soft reboot\r\n", _BOOT_S, "It did not restart")
        if self.is_circuitpython:
            self._expect(b"code.py output:\r\n", _BOOT_S, "code.py did not start")

    def _enter_raw_repl(self, failure: str) -> None:
        self.run_for(20_000)
        if self.is_circuitpython and _RAW_PROMPT not in self.to_host:
            self.write(b"\r")
            self._expect(b">>> ", _BOOT_S, failure)
        if _RAW_PROMPT not in self.to_host:
            self.write(b"\r\x01")
        self._expect(_RAW_PROMPT, _BOOT_S, failure)

    def _put(self, offset: int, data: bytes) -> None:
        self.mcu.flash[offset : offset + len(data)] = data

    def _expect(self, ending: bytes, limit_s: float, failure: str) -> bytes:
        self.run_until(lambda: ending in self.to_host, limit_s, failure)
        end = self.to_host.index(ending) + len(ending)
        answer = bytes(self.to_host[:end])
        del self.to_host[:end]
        return answer


def has_ended(console: bytes | bytearray) -> bool:
    """Whether the board says that its main program is over."""
    return bool(_ENDED.search(console))


def last_words(console: bytes) -> str:
    """What the main program printed before it ended."""
    return readable(_ENDED.split(console)[0].decode(errors="replace").strip())
