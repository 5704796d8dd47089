"""The first half of starting: wiring, joints, radio, profile. Only the last needs the core."""

from surefoot_device import _store
from surefoot_device._store import WiringError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from surefoot import Pipeline
    from surefoot_device._board.protocols import Board
    from surefoot_device._joints import Joints
    from surefoot_device._wiring import Wiring


def read_wiring(board: "Board") -> "Wiring":
    from surefoot_device._wiring import parse_wiring

    path = _store.path_of(board.root, _store.WIRING)
    if not _store.exists(path):
        from surefoot_device._presets import default_wiring

        return default_wiring(board.chip)
    try:
        with open(path, "rb") as file:
            return parse_wiring(file.read().decode())
    except (OSError, UnicodeError, WiringError) as error:
        _store.check_complete(board.root)  # the likelier cause, if so
        raise error if isinstance(error, WiringError) else WiringError("it cannot be read")


def safe_outputs(board: "Board", wiring: "Wiring") -> "Joints | None":
    if "outputs" not in wiring:
        return None
    board.guard_outputs()
    from surefoot_device._outputs import open_outputs

    try:
        return open_outputs(board, wiring)
    except (ValueError, TypeError) as error:
        raise error if isinstance(error, WiringError) else WiringError("an output cannot start (%s)" % error)


def light_led(board: "Board", wiring: "Wiring") -> "Any":
    if "led" not in wiring:
        return None
    from surefoot_device._led import Led

    try:
        return Led(board.output(wiring["led"]))
    except (ValueError, TypeError) as error:
        raise WiringError("this board refuses the pin of led (%s)" % error)


def start_radio(board: "Board", wiring: "Wiring") -> "Callable[[Any], object] | None":
    """Raises InstallError, since from here on the code must all be of one version."""
    _store.check_complete(board.root)
    if not wiring.get("bluetooth"):
        return None
    from surefoot_device._link import ble

    return ble.start_radio(wiring, board.root)


def load_pipeline(root: str, outputs: "Joints | None", about: "dict[str, Any]") -> "Pipeline":
    """Notes in `about` what the profile holds. The profile itself is too big to keep."""
    from surefoot import Pipeline, ProfileError

    profile = _store.load_profile(root) or {}
    try:
        pipeline = Pipeline(profile, ankle_driven=outputs is not None and outputs.drives_ankle)
    except ProfileError as error:
        raise _store.InstallError("%s cannot be used: %s" % (_store.PROFILE, error))
    if outputs is not None and pipeline._ankle:  # or it would jump under load, or run past the joint's range
        pipeline._ankle.take_over(outputs.ankle / 1e6, outputs.min_mdeg / 1000, outputs.max_mdeg / 1000)
    about["fitted"] = sorted(profile.get("slope", {}))
    about["profile"] = sorted(name for name, section in profile.items() if isinstance(section, dict))
    about["checksum"] = profile.get("checksum")  # by which the laptop knows which profile this is
    # The collector takes any word that looks like an address for one, and a stray one would keep 28 kB.
    for section in list(profile.get("slope", {}).values()) + [profile.get("terrain", {}), profile]:
        section.clear()
    return pipeline
