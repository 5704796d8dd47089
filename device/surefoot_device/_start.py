"""The second half of starting: sensors, link, loop. A driver is imported only if the wiring names it."""

from surefoot import Pipeline
from surefoot._sample import FOOT, IMU, KNEE_ANGLE, KNEE_LOAD, STRAIN, const
from surefoot_device._guard import Guard
from surefoot_device._link.telemetry import Telemetry
from surefoot_device._loop import Loop
from surefoot_device._sensor import Sensor
from surefoot_device._store import WiringError
from surefoot_device._tick import Tick
from surefoot_device._watch import Watch, Watches

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from surefoot_device._board.protocols import Board, Bus
    from surefoot_device._joints import Joints
    from surefoot_device._wiring import Wiring

_BITS = {"strain": STRAIN, "imu": IMU, "heel_n": FOOT, "toe_n": FOOT, "knee_deg": KNEE_ANGLE}


def open_loop(
    board: "Board",
    wiring: "Wiring",
    about: "dict[str, Any]",
    pipeline: Pipeline,
    outputs: "Joints | None",
    add_radio: "Callable[[Telemetry], object] | None",
    load: "Callable[[], Pipeline]",
) -> Loop:
    """`load` gives a fresh pipeline."""
    runtime = "%s %s %s" % (board.runtime, board.version, board.chip)
    about.update({"runtime": runtime, "sensors": {}, "problems": [], "wiring": wiring})
    telemetry, watches = Telemetry(board.console, about, board.root or "."), Watches()
    _open_sensors(board, wiring, watches, telemetry)
    tick = Tick(board, telemetry.sensors, watches, outputs)
    loop = Loop(board, tick, watches, telemetry, outputs, Guard(board, telemetry, outputs, load))
    loop.use(pipeline)
    if add_radio is not None:
        add_radio(telemetry)
    if wiring.get("log"):
        from surefoot_device._link.log import start_log

        start_log(telemetry)
    return loop


def _open_sensors(board: "Board", wiring: "Wiring", watches: Watches, telemetry: Telemetry) -> None:
    """The IMU is the last."""
    entries = sorted(wiring.get("channels", {}).items())
    if "imu" in wiring:
        entries.append(("imu", wiring["imu"]))
    name = "i2c"
    try:
        bus = _open_bus(board, wiring["i2c"]) if "i2c" in wiring else None
        for number, (name, entry) in enumerate(entries):
            zero = round(entry.get("zero", 0))  # a 24-bit count does not fit a board's floats
            driver, optional = _open_driver(board, bus, entry), bool(entry.get("optional"))
            watch = Watch(name, _BITS.get(name, KNEE_LOAD), driver, optional, watches, bus)
            telemetry.sensors.append(Sensor(name, number, driver, watch, zero, float(entry.get("scale", 1))))
            telemetry.about["sensors"][name] = None if optional and name != "imu" else driver.chip
    except (ValueError, TypeError) as error:
        raise WiringError("this board refuses the pins of %s (%s)" % (name, error))


def _open_bus(board: "Board", wires: "dict[str, Any]") -> "Bus":
    if "power" in wires:
        board.output(wires["power"])(1)
        board.sleep_us(50_000)
    return board.i2c(wires)


def _open_driver(board: "Board", bus: "Any", entry: "dict[str, Any]") -> "Any":
    chip = entry.get("chip")
    if chip == "adc":
        from surefoot_device._drivers.adc import Adc

        return Adc(board.adc(entry["pin"]))
    if chip == "hx711":
        from surefoot_device._drivers.hx711 import Hx711

        return Hx711(board, entry["data"], entry["clock"])
    if chip == "nau7802":
        from surefoot_device._drivers.nau7802 import Nau7802

        return Nau7802(bus)
    from surefoot_device._drivers.imu import Imu

    return Imu(bus, entry.get("acc_range_g", 8), entry.get("gyro_range_dps", 2000))
