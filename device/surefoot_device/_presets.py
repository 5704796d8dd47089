"""Ready wirings: an IMU, an HX711 for strain, or both. docs/hardware.md has the table and its sources."""

import sys

from surefoot_device._wiring import FORMAT, VERSION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PICO = (2, 3), {"id": 0, "sda": 4, "scl": 5}
# The HX711's data and clock, and the I2C bus. A board with its own IMU gets no HX711.
_PINS: "dict[str, tuple[tuple[int, int] | None, dict[str, Any]]]" = {
    "pico": _PICO,
    "pico-w": _PICO,
    "pico-2": _PICO,
    "pico-2-w": _PICO,
    "esp32": ((18, 19), {"id": 0, "sda": 21, "scl": 22}),
    "esp32-s3": ((4, 5), {"id": 0, "sda": 8, "scl": 9}),
    "esp32-c3": ((4, 5), {"id": 0, "sda": 6, "scl": 7}),  # 8 and 9 choose how it boots
    "m5stickc-plus": (None, {"id": 0, "sda": 21, "scl": 22}),
    "m5stickc-plus2": (None, {"id": 0, "sda": 21, "scl": 22, "power": 4}),  # or its battery switches off
    "xiao-nrf52840-sense": (None, {"id": 0, "sda": "IMU_SDA", "scl": "IMU_SCL", "power": "IMU_PWR"}),
    "raspberry-pi": ((5, 6), {"id": 1, "sda": 2, "scl": 3}),
}
_WITHOUT_RADIO = ("pico", "pico-2", "raspberry-pi")
PRESETS = tuple(sorted(_PINS))


def preset(name: str = "pico") -> "dict[str, Any]":
    """A fresh copy of one of PRESETS."""
    hx711, i2c = _PINS[name]
    wiring: dict[str, Any] = {"format": FORMAT, "version": VERSION}
    if hx711:
        wiring["channels"] = {
            "strain": {"chip": "hx711", "data": hx711[0], "clock": hx711[1], "optional": True}
        }
    wiring["i2c"] = dict(i2c)
    wiring["imu"] = {"optional": True} if hx711 else {}
    wiring["watchdog"] = {"timeout_ms": 4000}
    if name not in _WITHOUT_RADIO:
        wiring["bluetooth"] = "Surefoot"
    return wiring


def preset_for(machine: str) -> "str | None":
    """The preset for a board that calls itself, say, "Raspberry Pi Pico W with RP2040"."""
    words = machine.lower().replace("-", "").replace(" ", "")
    chip = words.split("with")[-1]
    for mark, name in (
        ("pipico2wwith", "pico-2-w"),
        ("pipico2with", "pico-2"),
        ("pipicowwith", "pico-w"),
        ("pipicowith", "pico"),
        ("stickcpluswith", "m5stickc-plus"),
        ("stickcplus2with", "m5stickc-plus2"),
        ("xiaonrf52840sense", "xiao-nrf52840-sense"),
    ):
        if mark in words:
            return name
    return "esp32" if chip == "esp32" else {"esp32s3": "esp32-s3", "esp32c3": "esp32-c3"}.get(chip[:7])


def suited_preset(name: str, runtime: str, has_radio: bool) -> "dict[str, Any]":
    wiring = preset(name)
    if not has_radio:
        wiring.pop("bluetooth", None)
    # MicroPython powers a XIAO's IMU itself, with more current than a plain pin gives, and CircuitPython
    # holds a Plus2 on.
    if (runtime, name) in (("micropython", "xiao-nrf52840-sense"), ("circuitpython", "m5stickc-plus2")):
        del wiring["i2c"]["power"]
    return wiring


def default_wiring(chip: str, machine: str = getattr(sys.implementation, "_machine", "")) -> "dict[str, Any]":
    """For a board with no wiring file, and so no key. The Pico's pins would cut an ESP32 off its console."""
    name = preset_for(machine)
    name = name or {"esp32": "esp32", "linux": "raspberry-pi"}.get(chip, "pico")
    return suited_preset(name, sys.implementation.name, has_radio=False)
