"""File work for `flash`. It needs nothing to be installed, and runs on the laptop for a board's drive."""

import gc
import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

_IS_FOLDER = 0x4000


def describe() -> "dict[str, Any]":
    needs = [
        ("array", "array"),
        ("binascii", "crc32"),
        ("json", "loads"),
        ("math", "sin"),
        ("struct", "pack"),
    ]
    if sys.implementation.name == "micropython":
        needs.append(("select", "poll"))
    lacks = tuple(module + "." + name for module, name in needs if not _has(module, name))
    has_ulab = _has("ulab", "__name__")
    gc.collect()
    implementation = sys.implementation
    block_bytes, _, _, _, free_blocks = os.statvfs(os.getcwd())[:5]
    return {
        "runtime": implementation.name,
        "machine": getattr(implementation, "_machine", sys.platform),
        "mpy_format": getattr(implementation, "_mpy", 0),
        "version": tuple(implementation.version[:3]),
        "has_ulab": has_ulab,
        "lacks": lacks,
        "block_bytes": block_bytes,
        "free_disk_bytes": block_bytes * free_blocks,
        "free_ram_bytes": gc.mem_free(),  # type: ignore[attr-defined]
        "has_bluetooth_module": _has("bluetooth", "BLE")
        or _has("_bleio", "Adapter"),  # last: it takes memory
    }


def _has(module: str, name: str) -> bool:
    try:
        return hasattr(__import__(module), name)
    except ImportError:
        return False


def free_ram_beside_radio(root: str) -> int:
    """On MicroPython. An ESP32 counts as free what its radio has not yet taken."""
    __import__("bluetooth").BLE().active(True)
    gc.collect()
    return int(gc.mem_free())  # type: ignore[attr-defined]


def is_writable(root: str) -> bool:
    """On CircuitPython, which leaves the writing to the laptop on a board that has a drive."""
    return not __import__("storage").getmount("/").readonly


def remount(root: str, readonly: bool) -> bool:
    """On CircuitPython, which refuses while a computer has the drive open."""
    try:
        __import__("storage").remount("/", readonly=readonly)
    except RuntimeError:
        return False
    return True


def fingerprints(root: str, names: "list[str]") -> "dict[str, tuple[int, int]]":
    """Size and CRC-32 of those files that exist, and of all files under those that are folders."""
    from binascii import crc32  # not above, so that `describe` can say that it is missing

    found = {}
    for name, children in _existing(root, names):
        if children is not None:
            found.update(fingerprints(root, children))
            continue
        size = crc = 0
        with open(root + name, "rb") as file:
            while block := file.read(1024):
                size += len(block)
                crc = crc32(block, crc)
        found[name] = (size, crc)
    return found


def _existing(root: str, names: "list[str]") -> "Iterator[tuple[str, list[str] | None]]":
    """Those of the names that exist, each with what it holds if it is a folder."""
    for name in names:
        try:
            is_folder = os.stat(root + name)[0] & _IS_FOLDER
        except OSError:
            continue
        yield name, [name + "/" + child for child in os.listdir(root + name)] if is_folder else None


def make_folders(root: str, names: "list[str]") -> None:
    for name in names:
        try:
            os.stat(root + name)
        except OSError:
            os.mkdir(root + name)


def remove(root: str, names: "list[str]") -> None:
    """Removes those files and whole folders that exist."""
    for name, children in _existing(root, names):
        if children is not None:
            remove(root, children)
            os.rmdir(root + name)
        else:
            os.remove(root + name)
