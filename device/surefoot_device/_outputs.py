"""The wiring's outputs: an ankle servo, a knee brake and a user's hook. Each is off until it is named."""

from surefoot_device._joints import Joints
from surefoot_device._store import WiringError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from surefoot_device._board.protocols import Board

_FULL_DUTY = 65535
_SERVO_HZ = 50
_SHORTEST_PULSE_US = 500
_LONGEST_PULSE_US = 2500

# Each setting's default, lowest and highest value.
_SETTINGS: "dict[str, dict[str, tuple[float, float, float]]]" = {
    "ankle": {
        "neutral_us": (1500, _SHORTEST_PULSE_US, _LONGEST_PULSE_US),
        "us_per_deg": (10, -200, 200),
        "min_deg": (-15, -45, 0),
        "max_deg": (15, 0, 45),
    },
    "brake": {"frequency_hz": (20_000, 50, 100_000), "free_duty": (0, 0, 1), "full_duty": (1, 0, 1)},
}


def check_outputs(wiring: "dict[str, Any]") -> "dict[str, Any]":
    """The wiring's outputs with their defaults filled in, or a WiringError."""
    outputs = {}
    for name, entry in wiring.get("outputs", {}).items():
        if name in _SETTINGS:
            outputs[name] = _checked(name, entry)
        elif name == "hook":
            outputs[name] = _checked_hook(entry)
        else:
            raise WiringError('outputs has an unknown entry "%s"; it may have: ankle, brake, hook' % name)
    return outputs


def _checked_hook(entry: "Any") -> "dict[str, Any]":
    module = entry.get("module") if isinstance(entry, dict) else None
    if not (isinstance(module, str) and module and all(c.isalpha() or c in "0123456789_" for c in module)):
        raise WiringError('the hook needs "module": the name of a module on the board, without .py')
    # No default: a wrong guess would corrupt the slope, or wind the ankle up to the end of its range.
    if len(entry) != 2 or not isinstance(entry.get("moves_ankle"), bool):
        raise WiringError('the hook needs "module" and "moves_ankle" (true or false), and nothing else')
    return dict(entry)


def _checked(name: str, entry: "Any") -> "dict[str, Any]":
    if not isinstance(entry, dict) or "pin" not in entry:
        raise WiringError('the %s output needs a "pin"' % name)
    known = _SETTINGS[name]
    for key in entry:
        if key != "pin" and key not in known:
            keys = ", ".join(sorted(known))
            raise WiringError('%s has an unknown entry "%s"; it may have: pin, %s' % (name, key, keys))
    settings = {"pin": entry["pin"]}
    for key, (default, lowest, highest) in known.items():
        settings[key] = value = entry.get(key, default)
        if type(value) not in (int, float) or not lowest <= value <= highest:
            raise WiringError("the %s of %s must be a number from %s to %s" % (key, name, lowest, highest))
    if name == "brake":
        if settings["free_duty"] == settings["full_duty"]:
            raise WiringError("the brake's free_duty and full_duty are the same, so it would never change")
    elif not settings["us_per_deg"]:
        raise WiringError("the us_per_deg of ankle is 0, so it would never move")
    elif not all(
        _SHORTEST_PULSE_US
        <= settings["neutral_us"] + settings["us_per_deg"] * settings[end]
        <= _LONGEST_PULSE_US
        for end in ("min_deg", "max_deg")
    ):
        raise WiringError("the ankle's range needs pulses outside 500 to 2500 us: narrow min_deg and max_deg")
    return settings


def open_outputs(board: "Board", wiring: "dict[str, Any]") -> Joints:
    """Safe from the first moment, with the ankle at neutral."""
    outputs = check_outputs(wiring)
    joints = Joints()
    if "brake" in outputs:  # first, so that it is on even if the others fail
        brake = outputs["brake"]
        joints.free_duty = round(brake["free_duty"] * _FULL_DUTY)
        joints.full_duty = joints.parked_duty = round(brake["full_duty"] * _FULL_DUTY)
        joints.set_brake = board.pwm(brake["pin"], round(brake["frequency_hz"]), joints.full_duty)
        if board.freezes_pwm:  # at whichever level the pin had, so give it the one that brakes
            joints.parked_duty = _FULL_DUTY if joints.full_duty > joints.free_duty else 0
    try:
        if "ankle" in outputs:
            servo, duty_per_us = outputs["ankle"], _SERVO_HZ * _FULL_DUTY / 1e6
            joints.min_mdeg, joints.max_mdeg = round(servo["min_deg"] * 1000), round(servo["max_deg"] * 1000)
            joints.neutral_duty = round(servo["neutral_us"] * duty_per_us)
            joints.duty_per_16_deg = round(16 * servo["us_per_deg"] * duty_per_us)
            joints.set_servo = board.pwm(servo["pin"], _SERVO_HZ, joints.neutral_duty)
        if "hook" in outputs:
            joints.hook = _load_hook(outputs["hook"]["module"])
        joints.safe()
    except BaseException:
        joints.hook = None
        joints.safe(parking=True)
        raise
    joints.drives_ankle = "ankle" in outputs or ("hook" in outputs and outputs["hook"]["moves_ankle"])
    return joints


def _load_hook(name: str) -> "Callable[[float, float], object]":
    try:
        module = __import__(name)
    except ImportError as error:
        raise WiringError(
            "the hook %s cannot be imported (%s): copy %s.py to the board" % (name, error, name)
        )
    write: Callable[[float, float], object] | None = getattr(module, "write", None)
    if not callable(write):
        raise WiringError("the hook %s has no function write(ankle_deg, brake)" % name)
    return write
