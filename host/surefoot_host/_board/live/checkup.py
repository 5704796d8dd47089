"""`doctor`: what the board is, what its sensors really deliver, and what to do about each problem."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from surefoot._kernel.history import MAX_INTERVAL_US
from surefoot._sample import IMU_CHANNELS
from surefoot_device._store import needs_key
from surefoot_host._board.live import scenes
from surefoot_host._board.live.prompts import status_line
from surefoot_host._board.live.session import connect
from surefoot_host._firmware.facts import LEAST_FREE_BYTES
from surefoot_host._firmware.messages import Fault, Message, Printed, Reading, Report, Restart
from surefoot_host._firmware.wirings import cautions, logged
from surefoot_host._recordings.recording import Floats, Recording
from surefoot_host._replay import health
from surefoot_host._reports.words import fault_words

LISTEN_S = 3.0
_LEAST_RATE_HZ = 40
_MOST_NOISE_COUNTS = {"adc": 400}  # of 65,535; a Pico's own noise is about 20
_MOST_AMPLIFIER_NOISE_COUNTS = 1000  # an HX711's own is about 40
_GRAVITY_MPS2 = (8.8, 10.8)
_MOST_STILL_DPS = 25

_WIRES = {
    "hx711": "Check the HX711's power, and that its DT and SCK wires are on the pins in the wiring file.",
    "adc": "Check the sensor's power, and that its output is on the pin in the wiring file.",
}
_I2C_WIRES = "Check its power, and that SDA and SCL are on the pins in the wiring file and not swapped."
_BRIDGE = "Check the bridge's four wires, and that its two halves are balanced."
_ADVICE = {fault: cure for fault, (_, cure) in health.WORDS.items()} | {
    "hx711-unplugged": _WIRES["hx711"],
    "hx711-slow": "Connect the HX711's RATE pin (15) to its supply.",
    "imu-missing": _I2C_WIRES,
    "imu-unknown": "It is not one of the IMUs in the manual's hardware page, or is defective: try another.",
    "nau7802-unknown": "Another chip answers at the NAU7802's address, 0x2A: take it off the bus.",
    "imu-clipping": "Widen acc_range_g or gyro_range_dps in the wiring file.",
    "software-error": "This is a bug in Surefoot: please report it, with the profile.",
    "bridge-railed": _BRIDGE,
    "i2c-error": "Shorten the I2C wires and press the jumpers home.",
    "i2c-stuck": "A chip held SDA low. Shorten the I2C wires, and check that chip's supply.",
    "imu-overflow": "Something held the loop up for longer than the IMU can store readings.",
    "stall": "Something held the loop up. If the wiring has a hook, make that quicker.",
    "ble-unavailable": "It lacks a key (run `surefoot flash`) or a radio (take Bluetooth out of its wiring).",
    "handler-error": "A function of your program failed. `surefoot monitor` shows its line.",
    "handler-slow": "A function of your program took over 25 ms. `surefoot monitor` shows its line.",
    "imu-error": "Your program's IMU could not be read. `surefoot monitor` shows the error.",
    "log-stopped": "Make room with `surefoot pull FOLDER --erase`.",
}
# The laptop's doing, or the strap's, and over.
_HARMLESS = ("usb-blocked", "usb-suspended", "ble-disconnected", "imu-mounting")


@dataclass
class Checkup:
    facts: list[tuple[str, str]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # nothing is broken, but the wearer should know

    def __str__(self) -> str:
        facts = [f"{name:<13}{fact}" for name, fact in self.facts]
        verdicts = [f"warning: {each}" for each in self.warnings]
        verdicts += [f"problem: {each}" for each in self.problems]
        return "\n".join([*facts, "", *(verdicts or ["All is well."])])


def doctor(*, port: str | None = None) -> Checkup:
    """Listen for a few seconds to a board that is lying still, and judge what comes."""
    with connect(port, ["samples"], scenes.standing) as session, status_line() as show:
        show("Listening. Keep the sensors still.")
        messages = [message for some in session.listen(LISTEN_S) for message in some]
    return examine(session.hello, messages, session.decoder.lost)


def examine(hello: dict[str, Any], messages: list[Message], lost_lines: int) -> Checkup:
    checkup = Checkup(problems=list(hello.get("problems", [])))
    statuses = [hello, *(each.content for each in messages if isinstance(each, Report))]
    end_s = max((each.time_s for each in messages[-50:]), default=0)
    readings = [each for each in messages if isinstance(each, Reading)]
    # A sensor that spoke and then fell silent counts as silent.
    alive = {name for each in readings if each.time_s > end_s - 1 for name in each.values}
    readings = [each for each in readings if alive.issuperset(each.values)]
    checkup.facts.append(("runtime", f"{hello.get('runtime')}, Surefoot {hello.get('version')}"))
    _check_memory(checkup, hello.get("free_bytes") or 0)
    checkup.facts.append(("profile", ", ".join(hello.get("profile", [])) or "none"))
    wiring = hello.get("wiring", {})
    _check_sensors(checkup, hello, readings)
    if name := wiring.get("bluetooth"):
        checkup.facts.append(("bluetooth", f"{name}, {'asks for the key' if needs_key(wiring) else 'open'}"))
    checkup.facts.append(("log", f"{logged(wiring)}, from every power-up" if logged(wiring) else "off"))
    checkup.warnings += cautions(wiring)
    checkup.facts += [("printed", each.text) for each in messages if isinstance(each, Printed)][-3:]
    _check_faults(checkup, statuses[-1].get("faults", {}), messages)
    if lost_lines:
        checkup.problems.append(
            f"{lost_lines} lines were lost on the way. Try another cable, or move closer."
        )
    return checkup


def _check_sensors(checkup: Checkup, hello: dict[str, Any], readings: list[Reading]) -> None:
    """An optional sensor may be absent, unless the profile was fitted with it or there is no other."""
    wiring, sensors = hello.get("wiring", {}), hello.get("sensors", {})
    entries = wiring.get("channels", {}) | {"imu": wiring.get("imu", {})}
    for name, chip in sensors.items():
        entry = entries.get(name, {})
        if chip is None and entry.get("optional") and name not in hello.get("fitted", ()):
            checkup.facts.append((name, "none found"))
            if not any(sensors.values()):
                advice = _WIRES.get(entry.get("chip", ""), _I2C_WIRES)
                checkup.problems.append(
                    f"no sensor answers. If {'an IMU' if name == 'imu' else name} is wired: {advice}"
                )
            elif name == "imu":
                checkup.warnings.append(
                    f"no IMU answers. If one is wired: {_I2C_WIRES} If not, take imu out of the wiring."
                )
        elif name == "imu":
            _check_imu(checkup, chip, readings)
        elif chip == "program":  # only its author knows what it should read
            checkup.facts.append((name, f"the program's, {len(_series(readings, (name,))[0])} readings"))
        else:
            _check_channel(checkup, name, chip or entry.get("chip", ""), entry, readings)


def is_railed(chip: str, counts: float) -> bool:
    return not 200 < counts < 65_335 if chip == "adc" else abs(counts) > 8_388_000


def _check_memory(checkup: Checkup, free_bytes: int) -> None:
    checkup.facts.append(("memory", f"{free_bytes // 1000} kB free" if free_bytes else "not measured"))
    if 0 < free_bytes < LEAST_FREE_BYTES:
        checkup.problems.append("little memory is free. Leave a model out with `surefoot flash --without`.")


def _series(readings: list[Reading], names: tuple[str, ...]) -> tuple[Floats, Floats]:
    rows = [
        [each.time_s, *map(each.values.__getitem__, names)] for each in readings if names[0] in each.values
    ]
    table = np.array(rows).reshape(-1, 1 + len(names))
    return table[:, 0], table[:, 1:]


def _noise(values: Floats) -> float:
    """A standard deviation taken from successive differences, which slow movement hardly touches."""
    return float(np.median(np.abs(np.diff(values, axis=0))) * 1.4826 / np.sqrt(2))


def _check_rate(checkup: Checkup, name: str, chip: str, time_s: Floats) -> float:
    rate_hz = float((len(time_s) - 1) / max(time_s[-1] - time_s[0], 1e-6))
    longest_s = float(np.diff(time_s).max())
    if chip == "hx711" and 0.07 < np.median(np.diff(time_s)) < 0.14:
        checkup.problems.append(
            f"{name} gives {rate_hz:.0f} samples a second, too few for a stride. "
            "Connect the HX711's RATE pin (15) to its supply and not to ground, for 80."
        )
    elif rate_hz < _LEAST_RATE_HZ or longest_s > MAX_INTERVAL_US / 1e6:
        checkup.problems.append(
            f"{name} gives {rate_hz:.0f} samples a second, with pauses of up to {1000 * longest_s:.0f} ms. "
            "Look for a loose jumper."
        )
    return rate_hz


def _check_channel(
    checkup: Checkup, name: str, chip: str, entry: dict[str, Any], readings: list[Reading]
) -> None:
    time_s, values = _series(readings, (name,))
    if len(time_s) < 3:
        checkup.facts.append((name, f"{chip}, no readings"))
        spare = "" if entry.get("optional") else " If there is no such sensor, take it out of the wiring."
        checkup.problems.append(f"{name} gives no readings. {_WIRES.get(chip, _I2C_WIRES)}{spare}")
        return
    counts = values / entry.get("scale", 1) + entry.get("zero", 0)
    level, noise = float(np.median(counts)), _noise(counts)
    rate_hz = _check_rate(checkup, name, chip, time_s)
    checkup.facts.append((name, f"{chip}, {rate_hz:.1f} a second, at {level:.0f} counts, noise {noise:.0f}"))
    if is_railed(chip, level):
        advice = _WIRES["adc"] if chip == "adc" else _BRIDGE
        checkup.problems.append(f"{name} is railed at the end of its range. {advice}")
    elif not np.ptp(counts):
        checkup.problems.append(
            f"{name} never changes, which no live sensor does. {_WIRES.get(chip, _BRIDGE)}"
        )
    elif noise > _MOST_NOISE_COUNTS.get(chip, _MOST_AMPLIFIER_NOISE_COUNTS):
        checkup.problems.append(
            f"{name} is noisy. If it was still, twist and shorten its wires and keep them from motors."
        )
    if name != "strain" and "scale" not in entry:
        checkup.problems.append(f"{name} is still in counts. Run `surefoot calibrate {name}`.")


def _check_imu(checkup: Checkup, chip: str | None, readings: list[Reading]) -> None:
    time_s, values = _series(readings, IMU_CHANNELS)
    if chip is None or len(time_s) < 3:
        checkup.facts.append(("imu", f"{chip}, no readings" if chip else "none found"))
        checkup.problems.append(f"the IMU gives no readings. {_I2C_WIRES}")
        return
    rate_hz = _check_rate(checkup, "the IMU", chip, time_s)
    acc, gyro = values[:, :3], values[:, 3:]
    gravity_mps2 = float(np.linalg.norm(np.median(acc, axis=0)))
    noise = f"noise {_noise(acc):.3f} m/s2 and {_noise(gyro):.2f} deg/s"
    checkup.facts.append(("imu", f"{chip}, {rate_hz:.1f} a second, gravity {gravity_mps2:.2f} m/s2, {noise}"))
    recording = Recording("imu", time_s, dict(zip(IMU_CHANNELS, values.T, strict=True)))
    found = health.check(recording, at_rest=True)
    if found.gyro_offset_dps:
        checkup.facts.append(
            ("gyro offset", ", ".join(f"{dps:z.1f}" for dps in found.gyro_offset_dps) + " deg/s")
        )
    last_second = recording.between(time_s[-1] - 1, time_s[-1])  # it may have frozen while we listened
    if problems := found.warnings or health.check(last_second, at_rest=True).warnings:
        checkup.problems += problems
    elif np.percentile(np.abs(gyro), 75, axis=0).max() > _MOST_STILL_DPS:
        checkup.problems.append("the IMU is turning. Try again with it still; if it was, replace it.")
    elif not _GRAVITY_MPS2[0] < gravity_mps2 < _GRAVITY_MPS2[1]:
        checkup.problems.append(
            "the IMU does not feel 9.81 m/s2 at rest. It may be a faulty clone: try another."
        )


def _check_faults(checkup: Checkup, counts: dict[str, int], messages: list[Message]) -> None:
    counts = counts | {each.name: each.count for each in messages if isinstance(each, Fault)}
    listed = ", ".join(f"{name} x{count}" for name, count in counts.items())
    checkup.facts.append(("faults", f"{listed} since the board started" if counts else "none"))
    for name in counts:
        is_said = name in health.WORDS and any(health.WORDS[name][1] in each for each in checkup.problems)
        if name not in _HARMLESS and not is_said:
            advice = _ADVICE.get(name, f"{fault_words(name)}.")
            checkup.problems.append(f"the board has met the fault {name}. {advice}")
    if any(isinstance(each, Restart) for each in messages):
        checkup.problems.append("the board restarted during the check. Check its supply.")
