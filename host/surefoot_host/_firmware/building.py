"""From modules to the files that a board loads: linked, then compiled."""

import hashlib
import re
import subprocess
import tempfile
from collections.abc import Collection, Mapping
from functools import cache, lru_cache
from pathlib import Path

from surefoot_host._base.errors import SurefootError
from surefoot_host._firmware import tracebacks
from surefoot_host._firmware.facts import CIRCUITPYTHON_MPY
from surefoot_host._firmware.linker import link
from surefoot_host._firmware.sources import board_path

# By MicroPython's number for a processor. Every later Cortex-M, such as a Pico 2's, takes a Pico's machine
# code (py/persistentcode.h).
_PROCESSORS = {2: "x64", 10: "xtensawin", 11: "rv32imc"} | dict.fromkeys(range(4, 9), "armv6m")


def build(
    modules: Mapping[str, Path],
    roots: Collection[str],
    mpy_format: int,
    *,
    together: Collection[str] = (),
    hollow: Collection[str] = (),
    plain: bool = False,
) -> dict[str, bytes]:
    """The files, by their paths below a folder on the import path. `link` explains the arguments.

    `mpy_format` is the board's `sys.implementation._mpy`: a version, a sub-version and a processor.
    A board that cannot read what our compiler writes gets the source as it is. `plain` is no machine code.
    """
    paths = {name: board_path(name, source) for name, source in sorted(modules.items())}
    if mpy_format & 0xFF != (compiler_format() or -1) & 0xFF:
        return {path: modules[name].read_bytes() for name, path in paths.items()}
    processor = None if plain else processor_of(mpy_format)
    runtime = "circuitpython" if mpy_format == CIRCUITPYTHON_MPY else "micropython"
    texts = tuple((name, path, modules[name].read_text("utf-8")) for name, path in paths.items())
    return dict(_built(texts, frozenset(roots), frozenset(together), frozenset(hollow), runtime, processor))


def processor_of(mpy_format: int) -> str | None:
    """Machine code ties a file to one processor and one sub-version."""
    return _PROCESSORS.get(mpy_format >> 10 & 0xF) if mpy_format & 0x3FF == compiler_format() else None


@lru_cache(32)
def _built(
    modules: tuple[tuple[str, str, str], ...],
    roots: frozenset[str],
    together: frozenset[str],
    hollow: frozenset[str],
    runtime: str,
    processor: str | None,
) -> dict[str, bytes]:
    paths = {name: path for name, path, _ in modules}
    texts = {name: text for name, _, text in modules}
    linked = link(texts, roots, runtime=runtime, processor=processor, together=together, hollow=hollow)
    origins = [
        {at: (paths[module], line, function) for at, (module, line, function) in lines.items()}
        for lines in linked.origins.values()
    ]
    stamp = "sf-" + hashlib.sha256(repr(linked).encode()).hexdigest()[:8]
    tracebacks.note_build(stamp, origins, linked.real_names)
    files = {}
    for number, (name, text) in enumerate(linked.texts.items()):
        data = _compiled(text, f"{stamp}/{number}", processor, with_lines=runtime != "circuitpython")
        # CircuitPython's files differ in their first letter.
        files[paths[name].removesuffix("py") + "mpy"] = (
            b"C" + data[1:] if runtime == "circuitpython" else data
        )
    return files


def _compiled(text: str, label: str, processor: str | None, with_lines: bool = True) -> bytes:
    """Line numbers take 6 kB, which CircuitPython cannot spare."""
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "module.py"), Path(folder, "module.mpy")
        source.write_text(text, "utf-8")
        target = [f"-march={processor}"] if processor else []
        target += (
            [] if with_lines or "assert " in text else ["-O3"]
        )  # which would drop a test's assertions too
        done = _mpy_cross(*target, "-s", label, "-o", str(output), str(source))
        if done.returncode:
            said = (done.stdout + done.stderr).decode(errors="replace").replace(str(source), label)
            raise SurefootError(f"the board's code does not compile:\n{tracebacks.readable(said)}")
        return output.read_bytes()


@cache
def compiler_format() -> int | None:
    """The .mpy version and sub-version that mpy-cross writes, or None if it cannot run on this computer."""
    try:
        found = re.search(rb"mpy v(\d+)\.(\d+)", _mpy_cross("--version").stdout)
    except (OSError, SystemExit):  # its package exits on import if the binary is missing
        return None
    return int(found[1]) | int(found[2]) << 8 if found else None


def _mpy_cross(*arguments: str) -> subprocess.CompletedProcess[bytes]:
    import mpy_cross

    mpy_cross.fix_perms()
    return subprocess.run([mpy_cross.mpy_cross, *arguments], capture_output=True)
