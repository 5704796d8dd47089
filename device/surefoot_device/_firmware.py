"""Starting and stopping: the joints are made safe before anything else, and after everything."""

import sys

from surefoot_device import _store
from surefoot_device._store import WiringError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from surefoot import Pipeline
    from surefoot_device._board import Board
    from surefoot_device._link.telemetry import Telemetry
    from surefoot_device._loop import Loop
    from surefoot_device._outputs import Outputs
    from surefoot_device._sensor import Sensor
    from surefoot_device._wiring import Wiring


def run_on(board: "Board") -> None:
    try:
        loop = start(board, read_wiring(board))
    except WiringError as error:
        print("surefoot: %s cannot be used: %s" % (_store.WIRING, error))
        return
    except _store.InstallError as error:
        print("surefoot: %s" % error)
        return
    try:
        while True:
            loop.step()
    except KeyboardInterrupt:
        pass
    finally:
        loop.close()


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


def start(board: "Board", wiring: "Wiring") -> "Loop":
    """The loop, ready to be stepped. Raises WiringError or InstallError."""
    try:
        outputs = _safe_outputs(board, wiring)
        _store.check_complete(board.root)

        # Compiling these takes a board some seconds, which is why the joints come first.
        from surefoot_device._loop import Loop
        from surefoot_device._sensors import open_sensors

        sensors = open_sensors(board, wiring)
        pipeline, sections = _load_pipeline(board, sensors, outputs)
        chips = {sensor.name: sensor.driver.chip for sensor in sensors}
        telemetry = _open_telemetry(board, wiring, sections, chips)
        del open_sensors
        _unload("_wiring", "_presets", "_sensors")
        loop = Loop(
            board, sensors, pipeline, lambda: _load_pipeline(board, sensors, outputs)[0], telemetry, outputs
        )
    except ImportError as error:  # flash copies only what the wiring and the profile need
        raise _store.InstallError("%s: run `surefoot flash` again after changing a file" % error)
    if "watchdog" in wiring:
        loop.watch(wiring["watchdog"].get("timeout_ms", 4000))
    return loop


def _unload(*names: str) -> None:
    """Give a board back the memory of modules that only starting needs."""
    if sys.implementation.name != "cpython":
        for name in names:
            if sys.modules.pop("surefoot_device." + name, None):
                delattr(sys.modules["surefoot_device"], name)


def _safe_outputs(board: "Board", wiring: "Wiring") -> "Outputs | None":
    if "outputs" not in wiring:
        return None
    from surefoot_device._outputs import Outputs

    try:
        outputs = Outputs(board, wiring)
    except (ValueError, TypeError) as error:
        raise error if isinstance(error, WiringError) else WiringError("an output cannot start (%s)" % error)
    outputs.safe()
    return outputs


def _load_pipeline(
    board: "Board", sensors: "list[Sensor]", outputs: "Outputs | None"
) -> "tuple[Pipeline, list[str]]":
    """With the names of the profile's sections. The profile itself is too big to keep."""
    from surefoot import Pipeline, ProfileError

    profile = _store.load_profile(board.root) or {}
    try:
        pipeline = Pipeline(profile, ankle_driven=outputs is not None and outputs.drives_ankle)
    except ProfileError as error:
        raise _store.InstallError("%s cannot be used: %s" % (_store.PROFILE, error))
    if outputs is not None:
        outputs.hand_to(pipeline._ankle)
    for sensor in sensors:
        if sensor.driver.chip:
            pipeline._expect(sensor.bit)
    names = sorted(name for name, section in profile.items() if isinstance(section, dict))
    # The collector takes any word that looks like an address for one, and a stray one would keep 28 kB.
    for section in list(profile.get("slope", {}).values()) + [profile.get("terrain", {}), profile]:
        section.clear()
    return pipeline, names


class _Console:
    def __init__(self, board: "Board") -> None:
        self._board = board

    def read(self) -> bytes:
        return self._board.read_console()

    def write(self, data: bytes) -> int:
        return self._board.write_console(data)


def _open_telemetry(
    board: "Board", wiring: "Wiring", sections: "list[str]", chips: "dict[str, str | None]"
) -> "Telemetry":
    from surefoot_device._link.telemetry import Telemetry

    about = {
        "runtime": "%s %s %s" % (board.runtime, board.version, board.chip),
        "sensors": chips,
        "profile": sections,
        "problems": [],
        "wiring": wiring,
    }
    telemetry = Telemetry(_Console(board), about, board.root or ".")
    if wiring.get("bluetooth"):
        from surefoot_device._link.ble import open_radio

        open_radio(telemetry, wiring["bluetooth"])
    if wiring.get("log"):
        from surefoot_device._link.log import start_log

        start_log(telemetry)
    return telemetry
