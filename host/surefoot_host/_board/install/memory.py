"""About how much memory a board will need. tools/firmware/evaluate_memory.py checks it."""

from collections.abc import Mapping

from surefoot_host._base.profiles import Profile, board_sections, profile_text
from surefoot_host._firmware.facts import LEAST_FREE_BYTES

# Bytes of memory for each byte of a file. Those of the code include the buffers that it makes.
_PER_COMPILED_BYTE = {"micropython": 1.33, "circuitpython": 1.5}
_SOURCE_PER_COMPILED_BYTE = 2.2
_PER_PARSED_BYTE, _PER_LOADED_BYTE = 4, 1.3  # of a profile
_BESIDES_BYTES = {"circuitpython": 11_000}  # its stack, and lists where MicroPython has arrays
# Modules that the firmware holds only while it starts, and those that it loads only when they are needed.
_STARTING = "_trial _known _boot _outputs _presets _start _wiring _store _parsing _readings _methods fourier"
_ON_CALL = "_program program script sensors handlers triggers listener requests log lsm6ds hx711_pins"


def staying(code: Mapping[str, bytes]) -> dict[str, str]:
    """The modules that stay in memory, each with its path."""
    names = {path.rpartition(".")[0].removesuffix("/__init__").replace("/", "."): path for path in code}
    passing = _STARTING.split() + _ON_CALL.split()
    return {name: path for name, path in names.items() if name.rpartition(".")[2] not in passing}


def board_text(profile: Profile) -> bytes:
    return profile_text(board_sections(profile)).encode()


def loaded_bytes(runtime: str, code: Mapping[str, bytes], profile: Profile) -> int:
    compiled_bytes = sum(
        len(code[path]) / (_SOURCE_PER_COMPILED_BYTE if path.endswith(".py") else 1)
        for path in staying(code).values()
    )
    return _BESIDES_BYTES.get(runtime, 0) + round(
        _PER_COMPILED_BYTE.get(runtime, 0) * compiled_bytes + _PER_LOADED_BYTE * len(board_text(profile))
    )


def needed_bytes(runtime: str, code: Mapping[str, bytes], profile: Profile) -> int:
    """Parsing holds a profile's text and its numbers at once, beside a third of the code."""
    parsing_bytes = loaded_bytes(runtime, code, {}) // 3 + _PER_PARSED_BYTE * len(board_text(profile))
    return LEAST_FREE_BYTES + max(parsing_bytes, loaded_bytes(runtime, code, profile))
