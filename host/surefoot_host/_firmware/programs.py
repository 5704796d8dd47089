"""A user's program: checking the file, and the entry point that runs it on a board."""

import ast
from pathlib import Path

from surefoot_host._base.errors import SurefootError
from surefoot_host._base.files import StrPath
from surefoot_host._firmware import sources

PROGRAM = "program.py"
_MAX_BYTES = 30_000  # a board compiles it at each start, in its own memory
_RUNS_PROGRAM = f'''"""`surefoot flash --program` wrote this."""

import surefoot_device

surefoot_device.run("{PROGRAM}")
'''.encode()
_FIRST_RELEASE = '"""{} runs this at power-up."""\n\nimport surefoot_device\n\nsurefoot_device.run()\n'


def read_program(path: StrPath) -> bytes:
    """As UTF-8 with no mark of byte order, which is all that a board reads."""
    try:
        with open(path, "rb") as file:
            data = file.read(_MAX_BYTES + 1)
        if len(data) > _MAX_BYTES:
            raise SurefootError(f"{path} is larger than the limit of {_MAX_BYTES // 1000} kB for a program.")
        text = data.decode("utf-8-sig")
        ast.parse(text, str(path))
    except OSError as error:
        raise SurefootError(f"{path} cannot be read: {error.strerror}.") from error
    except SyntaxError as error:
        raise SurefootError(f"{path}, line {error.lineno or 1}: {error.msg}.") from error
    except (ValueError, RecursionError, MemoryError) as error:
        raise SurefootError(f"{path} is not Python in UTF-8.") from error
    if "surefoot_device" not in text:
        raise SurefootError(f"{path} does not start Surefoot. It needs `from surefoot_device import Leg`.")
    return text.encode()


def entry_point(name: str, with_program: bool) -> bytes:
    """What main.py or code.py holds."""
    return _RUNS_PROGRAM if with_program else sources.shipped(f"device/{name}").read_bytes()


def is_ours(name: str, data: bytes) -> bool:
    """Whether any flash wrote this entry point, or began to."""
    first = _FIRST_RELEASE.format("MicroPython" if name == "main.py" else "CircuitPython").encode()
    known = (first, entry_point(name, False), _RUNS_PROGRAM)
    return any(one.replace(b"\r", b"").startswith(data.replace(b"\r", b"")) for one in known)


def program_in(folder: StrPath) -> Path | None:
    """The one that a flash has left in the twin's folder."""
    return Path(folder, PROGRAM) if Path(folder, PROGRAM).is_file() else None
