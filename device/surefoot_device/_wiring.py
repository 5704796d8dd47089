"""The wiring file: which chip is on which pins, and its calibration. docs/hardware.md describes it."""

import json

from surefoot_device._store import WiringError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Wiring = dict[str, Any]

FORMAT = "surefoot-wiring"
VERSION = 2

# The core has these too, but the joints must be made safe before it is imported.
CHANNELS = ("strain", "heel_n", "toe_n", "force_n", "moment_nm", "front_n", "back_n", "knee_deg")

_SECTIONS = ("channels", "i2c", "imu", "outputs", "watchdog")
_PINS_OF_CHIP = {"hx711": ("data", "clock"), "nau7802": (), "adc": ("pin",)}
_IMU_CHOICES = {
    "optional": (True, False),
    "acc_range_g": (2, 4, 8, 16),
    "gyro_range_dps": (250, 500, 1000, 2000),
}


def parse_wiring(text: str) -> "Wiring":
    try:
        wiring = json.loads(text)
    except ValueError:
        wiring = None
    if wiring is None or text.count("{") > text.count("}"):  # MicroPython 1.25 does without the last brace
        raise WiringError("it is not complete JSON")
    return check_wiring(wiring)


def check_wiring(wiring: "Any") -> "Wiring":
    """`wiring` itself, or a WiringError. The contents of outputs are checked where used."""
    if not isinstance(wiring, dict) or wiring.get("format") != FORMAT:
        raise WiringError('it is not a Surefoot wiring file, which has "format": "%s"' % FORMAT)
    if wiring.get("version") not in (1, VERSION):
        raise WiringError(
            "it has format version %s and this Surefoot reads 1 to %d"
            % (json.dumps(wiring.get("version")), VERSION)
        )
    _check_keys("the file", wiring, ("format", "version", "bluetooth", "log", "led") + _SECTIONS)
    for name in _SECTIONS:
        if not isinstance(wiring.get(name, {}), dict):
            raise WiringError("%s must be an object, in { }" % name)
    if not isinstance(wiring.get("bluetooth", ""), str):
        raise WiringError("bluetooth must be the name that the board goes by, in quotes")
    if not isinstance(wiring.get("log", False), bool) and wiring["log"] not in ("strides", "samples"):
        raise WiringError('log must be "strides", "samples" or false')
    channels = wiring.get("channels", {})
    if not channels and "imu" not in wiring:
        raise WiringError("it names no sensor: add channels or imu")
    _check_keys("channels", channels, CHANNELS)
    users: dict[Any, str] = {}  # of each pin
    for name, channel in channels.items():
        _check_channel(name, channel, users)
    _check_i2c(wiring, users)
    if "led" in wiring:
        _claim(users, "the LED", wiring, "led")
    for name, output in wiring.get("outputs", {}).items():
        if isinstance(output, dict) and "pin" in output:
            _claim(users, name, output, "pin")
    _check_watchdog(wiring.get("watchdog", {}))
    return wiring


def _check_channel(name: str, channel: "Any", users: "dict[Any, str]") -> None:
    chip = channel.get("chip") if isinstance(channel, dict) else None
    if not isinstance(chip, str) or chip not in _PINS_OF_CHIP:
        raise WiringError(
            "%s needs a chip, in lower case, one of: %s" % (name, ", ".join(sorted(_PINS_OF_CHIP)))
        )
    _check_keys(name, channel, ("chip", "optional", "zero", "scale") + _PINS_OF_CHIP[chip])
    for key in _PINS_OF_CHIP[chip]:
        _claim(users, name, channel, key)
    for key in ("zero", "scale"):
        value = channel.get(key, 1)
        if type(value) not in (int, float) or not -1e30 < value < 1e30:
            raise WiringError("the %s of %s must be a number" % (key, name))
    if not isinstance(channel.get("optional", False), bool):
        raise WiringError("the optional of %s must be true or false" % name)
    if channel.get("scale") == 0:
        raise WiringError("the scale of %s is 0, which would hide every reading" % name)


def _check_i2c(wiring: "Wiring", users: "dict[Any, str]") -> None:
    amplifiers = sum(channel["chip"] == "nau7802" for channel in wiring.get("channels", {}).values())
    if amplifiers > 1:
        raise WiringError("only one channel can use an NAU7802, because its address is fixed")
    if "i2c" in wiring:
        _check_keys("i2c", wiring["i2c"], ("id", "sda", "scl", "power"))
        if not isinstance(wiring["i2c"].get("id", 0), int):
            raise WiringError("the id of i2c must be a whole number")
        _claim(users, "i2c", wiring["i2c"], "sda")
        _claim(users, "i2c", wiring["i2c"], "scl")
        if "power" in wiring["i2c"]:
            _claim(users, "i2c", wiring["i2c"], "power")
    elif amplifiers or "imu" in wiring:
        raise WiringError("an IMU or an NAU7802 needs an i2c entry with its sda and scl pins")
    imu = wiring.get("imu", {})
    _check_keys("imu", imu, sorted(_IMU_CHOICES))
    for key, value in imu.items():
        if value not in _IMU_CHOICES[key]:
            raise WiringError("the %s of imu must be one of %s" % (key, json.dumps(_IMU_CHOICES[key])))


def _check_watchdog(watchdog: "dict[str, Any]") -> None:
    _check_keys("watchdog", watchdog, ("timeout_ms",))
    timeout_ms = watchdog.get("timeout_ms", 4000)
    # Longer than a flash erase or a stuck I2C transfer, and within what an RP2040 can count.
    if not isinstance(timeout_ms, int) or not 2000 <= timeout_ms <= 8000:
        raise WiringError("the timeout_ms of watchdog must be a whole number from 2000 to 8000")


def _check_keys(where: str, entry: "dict[str, Any]", known: "list[str] | tuple[str, ...]") -> None:
    for key in entry:
        if key not in known:
            raise WiringError(
                '%s has an unknown entry "%s"; it may have: %s' % (where, key, ", ".join(known))
            )


def _claim(users: "dict[Any, str]", name: str, entry: "dict[str, Any]", key: str) -> None:
    pin = entry.get(key)
    if not (isinstance(pin, str) or (type(pin) is int and pin >= 0)):
        raise WiringError('%s needs "%s": a GPIO number or the name of a pin' % (name, key))
    user = "%s (%s)" % (name, key)
    if pin in users:
        raise WiringError("pin %s is used by both %s and %s" % (pin, users[pin], user))
    users[pin] = user
