"""A MicroPython or CircuitPython board's raw REPL and files, through mpremote."""

import ast
import io
import re
import struct
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from surefoot_host._base.errors import SurefootError
from surefoot_host._board.ports.serial_port import close_without_reset
from surefoot_host._firmware.tracebacks import readable

_CHUNK_BYTES = 1024
_RAW_PROMPT = b"raw REPL; CTRL-B to exit\r\n>"
_KNOCKS = 10
_BOOT_S = 60  # boot.py may be joining a network


class BoardLost(SurefootError):
    """The board stopped answering: it was unplugged or reset, or has no Python on it."""


class BoardRaised(SurefootError):
    """Code on the board raised an exception."""

    def __init__(self, traceback: str) -> None:
        self.traceback = readable(traceback.strip())
        super().__init__(f"the board reported {self.traceback.splitlines()[-1]}")


class Repl:
    def __init__(self, transport: SerialTransport, port: str) -> None:
        self._transport = transport
        self.port = port

    def interrupt(self) -> None:
        """Stop the program. CircuitPython swallows the next key, so ask until it hears."""
        with self._talking():
            for knock in range(_KNOCKS):
                if knock:  # there the firmware keeps its joints safe after Ctrl-C, until it reads this word
                    self._transport.serial.write(b"release\r")
                    self._transport.read_until(1, b">>> ", timeout_overall=0.5)  # Ctrl-C would discard it
                self._transport.serial.write(b"\r\x03\r\x01")
                if self._transport.read_until(1, _RAW_PROMPT, timeout_overall=1).endswith(_RAW_PROMPT):
                    return
        raise BoardLost(
            f"no Python prompt answers on {self.port}. Check the cable, and that the board has its Python. "
            "If so, a running program may be ignoring Ctrl-C: start CircuitPython in safe mode, "
            "or erase the whole flash and install MicroPython again, which loses the board's files."
        )

    def reset(self) -> None:
        """Stop whatever runs and empty the memory. main.py is not started."""
        with self._talking():
            self._transport.enter_raw_repl(soft_reset=False)
            self._transport.serial.write(b"\x04")
            for ending in (b"soft reboot\r\n", _RAW_PROMPT[:-1]):  # mpremote gives up after 10 s of silence
                if not self._transport.read_until(1, ending, _BOOT_S, timeout_overall=_BOOT_S).endswith(
                    ending
                ):
                    raise TransportError(f"it took more than {_BOOT_S} s to restart")

    def restart(self) -> None:
        """Start main.py afresh."""
        with self._talking():
            self._transport.exit_raw_repl()
            self._transport.read_until(1, b">>> ")
            self._transport.serial.write(b"\x04")
            self._transport.read_until(1, b"soft reboot", timeout_overall=2)

    def listen(self, ending: bytes, patience_s: float) -> str:
        """What the board's program prints, until that matches the pattern `ending`."""
        said, end_s = b"", time.monotonic() + patience_s
        with self._talking():
            while not re.search(ending, said) and time.monotonic() < end_s:
                said += self._transport.read_until(1, b"\n", timeout=0.2, timeout_overall=1)
        return readable(said.decode(errors="replace"))

    def run(self, code: str, silence_s: float = 120) -> str:
        """What `code` prints. The board counts as lost once it has printed nothing for `silence_s`."""
        with self._talking():
            output, traceback = self._transport.exec_raw(code, timeout=silence_s)
        if traceback:
            raise BoardRaised(traceback.decode(errors="replace"))
        return str(output.decode(errors="replace")).replace("\r\n", "\n")

    def call(self, function: str, *arguments: object) -> Any:
        """The result of a function on the board. Arguments and result travel as literals, never as code."""
        return ast.literal_eval(self.run(f"print(repr({function}(*{arguments!r})))").splitlines()[-1])

    def read(self, path: str) -> bytes:
        with self._talking():
            return bytes(self._transport.fs_readfile(path, chunk_size=_CHUNK_BYTES))

    def write(self, path: str, data: bytes, advance: Callable[[float], None] = lambda _: None) -> None:
        self.run(f"_file = open({path!r}, 'wb')")
        for start in range(0, len(data), _CHUNK_BYTES):
            chunk = data[start : start + _CHUNK_BYTES]
            self.run(f"_file.write({chunk!r})")
            advance(len(chunk))
        self.run("_file.close()")

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            with redirect_stdout(io.StringIO()):  # mpremote prints the bytes that it did not expect
                yield
        except TransportExecError as error:
            raise BoardRaised(error.error_output) from error
        except FileNotFoundError as error:
            raise SurefootError(f"the board has no file {error.strerror}.") from error
        except (TransportError, OSError, struct.error) as error:
            raise BoardLost(
                f"no Python prompt answers on {self.port} ({error}). "
                "Check the cable and that MicroPython or CircuitPython is installed, then try again."
            ) from error


@contextmanager
def open_repl(port: str) -> Iterator[Repl]:
    """Stops the board's program and gives its REPL."""
    try:
        transport = SerialTransport(port)
    except (TransportError, ValueError) as error:
        raise BoardLost(
            f"{port} cannot be opened. Is the board plugged in, and no other program using it? "
            "On Linux you may need to join the group `dialout`."
        ) from error
    # mpremote would wait for ever on a board that falls silent in mid-command.
    transport.serial.timeout = transport.serial.write_timeout = 10
    try:
        repl = Repl(transport, port)
        repl.interrupt()
        repl.reset()
        yield repl
    finally:
        close_without_reset(transport.serial)
