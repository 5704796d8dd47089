"""The wiring file that a flash leaves on the board."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from surefoot_device._outputs import check_outputs
from surefoot_device._presets import PRESETS, preset
from surefoot_device._store import WiringError, needs_key
from surefoot_device._wiring import check_wiring
from surefoot_host._base.errors import SurefootError
from surefoot_host._base.files import StrPath

Wiring = dict[str, Any]

_MAX_WIRING_BYTES = 20_000


def load_wiring(choice: StrPath) -> Wiring:
    """The wiring in a file, or the preset of that name."""
    return resolved(read_wiring(choice))


def read_wiring(choice: StrPath) -> Wiring:
    """Checked, but as it is written: it may name a "preset", and hold only the changes to that."""
    if choice in PRESETS and not Path(choice).is_file():
        return {"preset": choice}
    try:
        with open(choice, "rb") as file:
            return _wiring_in(file.read(_MAX_WIRING_BYTES + 1))
    except OSError as error:
        raise SurefootError(
            f"{choice} is not a preset ({', '.join(PRESETS)}), "
            f"and as a file it cannot be read: {error.strerror}."
        ) from error
    except WiringError as error:
        raise SurefootError(f"{choice} cannot be used as a wiring: {error}.") from error


def resolved(written: Wiring, preset_called: Callable[[str], Wiring] = preset) -> Wiring:
    """The whole wiring, which is all that a board understands."""
    if not (isinstance(written, dict) and "preset" in written):
        return written
    if written["preset"] not in PRESETS:
        raise WiringError(f"its preset must be one of {', '.join(PRESETS)}")
    return _changed(preset_called(written["preset"]), written | {"preset": None})


def _changed(old: Wiring, changes: Wiring) -> Wiring:
    """Objects are merged key by key, and null removes a key. Another chip starts its channel afresh."""
    new = dict(old) if changes.get("chip", old.get("chip")) == old.get("chip") else {}
    for key, change in changes.items():
        is_object = isinstance(change, dict) and isinstance(new.get(key), dict)
        new[key] = _changed(new[key], change) if is_object else change
    return {key: value for key, value in new.items() if value is not None}


def _wiring_in(data: bytes) -> Wiring:
    if len(data) > _MAX_WIRING_BYTES:
        raise WiringError(f"it is larger than the limit of {_MAX_WIRING_BYTES // 1000} kB")
    try:
        written = _parsed(data.decode(json.detect_encoding(data), errors="replace"))
        _checked(resolved(written))
        return written
    except RecursionError:
        raise WiringError("it is nested too deeply") from None


def checked_wiring(text: str) -> Wiring:
    return _checked(_parsed(text))


def _parsed(text: str) -> Wiring:
    try:
        wiring: Wiring = json.loads(text)
    except json.JSONDecodeError as error:  # unlike a board, this computer can say where
        raise WiringError(f"it is not complete JSON (line {error.lineno}, column {error.colno})") from error
    except ValueError:
        raise WiringError("it has a number that is too long") from None
    return wiring


def _checked(wiring: Wiring) -> Wiring:
    check_wiring(wiring)
    check_outputs(wiring)
    return wiring


def cautions(wiring: Wiring) -> list[str]:
    """What is allowed, but must be known before someone wears it."""
    found = []
    brake = wiring.get("outputs", {}).get("brake")
    if brake is not None and brake.get("free_duty", 0) < brake.get("full_duty", 1):
        found.append(
            "this brake is free without power, so the knee lets go if the battery fails or the board resets "
            "or is flashed. Before anyone stands on it, use a brake that holds when its pin is low."
        )
    if wiring.get("bluetooth") and not needs_key(wiring):
        found.append(
            "Bluetooth is open: anyone in range can listen to the wearer, and start, end or read logs. "
            'To give the board a key, change "version" to 2 in its wiring and flash that with --wiring.'
        )
    return found


def wired_pins(wiring: Wiring) -> set[int | str]:
    """Those that the firmware itself uses."""
    entries = [wiring, wiring.get("i2c", {})]
    entries += [*wiring.get("channels", {}).values(), *wiring.get("outputs", {}).values()]
    keys = ("data", "clock", "pin", "sda", "scl", "power", "led")
    return {entry[key] for entry in entries for key in keys if key in entry}


def logged(wiring: Wiring) -> str:
    """What it logs from every power-up: "strides", "samples", or "" for nothing."""
    return "strides" if wiring.get("log") == "strides" else "samples" if wiring.get("log") else ""


def wiring_bytes(wiring: Wiring) -> bytes:
    return (json.dumps(wiring, indent=1) + "\n").encode()
