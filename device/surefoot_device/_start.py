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

    from surefoot_device._board.protocols import Board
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
    led: "Any",
    program: "Any",
) -> Loop:
    """`load` gives a fresh pipeline."""
    runtime = "%s %s %s" % (board.runtime, board.version, board.chip)
    about.update({"runtime": runtime, "sensors": {}, "problems": [], "wiring": wiring})
    telemetry, watches = Telemetry(board.console, about, board.root or "."), Watches()
    _open_sensors(board, wiring, watches, telemetry, program.drivers if program else {})
    tick = Tick(board, telemetry.sensors, watches, outputs)
    loop = Loop(board, tick, watches, telemetry, outputs, Guard(board, telemetry, outputs, load))
    loop.use(pipeline)
    if add_radio is not None:
        add_radio(telemetry)
    if led is not None:
        led.listen_to(telemetry)
    if wiring.get("log"):
        from surefoot_device._link.log import start_log

        if wiring["log"] == "strides":
            from surefoot_device._link.stride_log import StrideLog

            start_log(telemetry, StrideLog)
        else:
            start_log(telemetry)
    if program is not None:
        program.join(loop)
    return loop


def _open_sensors(
    board: "Board", wiring: "Wiring", watches: Watches, telemetry: Telemetry, own: "dict[str, Any]"
) -> None:
    """The IMU is the last. `own` has the drivers that a program brings."""
    entries = sorted(wiring.get("channels", {}).items())
    entries += [(name, {"scale": 0.001}) for name in sorted(own) if name != "imu"]
    if "imu" in wiring:
        entries.append(("imu", {} if "imu" in own else wiring["imu"]))
    elif "imu" in own:  # flash has left the IMU's code out
        raise WiringError("it needs an imu entry, even for the program's own IMU")
    name = "i2c"
    try:
        bus = None
        if "i2c" in wiring:
            if "power" in wiring["i2c"]:
                board.output(wiring["i2c"]["power"])(1)
                board.sleep_us(50_000)
            if "imu" not in own or any(entry.get("chip") == "nau7802" for _, entry in entries):
                bus = board.i2c(wiring["i2c"])
        for number, (name, entry) in enumerate(entries):
            zero = round(entry.get("zero", 0))  # a 24-bit count does not fit a board's floats
            driver, optional = own.get(name) or _open_driver(board, bus, entry), bool(entry.get("optional"))
            watch = Watch(
                name, _BITS.get(name, 0 if name in own else KNEE_LOAD), driver, optional, watches, bus
            )
            telemetry.sensors.append(Sensor(name, number, driver, watch, zero, float(entry.get("scale", 1))))
            telemetry.about["sensors"][name] = None if optional and name != "imu" else driver.chip
    except (ValueError, TypeError) as error:
        raise WiringError("this board refuses the pins of %s (%s)" % (name, error))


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
