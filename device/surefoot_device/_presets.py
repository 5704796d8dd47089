"""Ready wirings: one HX711 for strain, and an IMU if there is one. docs/hardware.md has the picture."""

from surefoot_device._wiring import FORMAT, VERSION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# HX711 data and clock, then I2C bus, data and clock.
_PINS = {
    "pico": (2, 3, 0, 4, 5),
    "pico-w": (2, 3, 0, 4, 5),
    "esp32": (18, 19, 0, 21, 22),
    "raspberry-pi": (5, 6, 1, 2, 3),
}
PRESETS = tuple(sorted(_PINS))


def preset(name: str = "pico") -> "dict[str, Any]":
    """A fresh copy of one of PRESETS."""
    data, clock, bus, sda, scl = _PINS[name]
    wiring = {
        "format": FORMAT,
        "version": VERSION,
        "channels": {"strain": {"chip": "hx711", "data": data, "clock": clock}},
        "i2c": {"id": bus, "sda": sda, "scl": scl},
        "imu": {"optional": True},
        "watchdog": {"timeout_ms": 4000},
    }
    if name == "pico-w":
        wiring["bluetooth"] = "Surefoot"
    return wiring


def default_wiring(chip: str) -> "dict[str, Any]":
    """For a board with no wiring file. The Pico's pins would cut an ESP32 off from its console."""
    return preset({"esp32": "esp32", "linux": "raspberry-pi"}.get(chip, "pico"))
