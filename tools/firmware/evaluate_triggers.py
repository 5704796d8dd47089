"""How surely and how soon a program's triggers fire.

python -m tools.firmware.evaluate_triggers [RPI_PICO.uf2]
"""

import struct
import sys
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from surefoot._sample import IMU_CHANNELS
from surefoot_host import Recording, read_recording, replay, twin
from surefoot_host._firmware.decoder import Decoder, request
from surefoot_host._firmware.messages import Reading
from surefoot_host._recordings.recording import Floats
from surefoot_host._simulation.wearer import Leg, simulate_walk
from tools.real_data import DATA

POINTS_PCT = (10, 30, 50, 65, 70, 75, 80, 90)
_FIRST_PIN = 8
_COLLECTOR_BYTES = 800  # either side of where it spends most time
_MPS2_PER_COUNT = 16 * 9.80665 / 32768
_PROGRAM = f"""
from machine import Pin
from surefoot_device import Leg
leg = Leg()
for number, gait_pct in enumerate({POINTS_PCT}):
    leg.at(gait_pct, lambda event, toggle=Pin({_FIRST_PIN} + number, Pin.OUT).toggle: toggle())
leg.run()
"""


def program_in(folder: str | Path) -> Path:
    path = Path(folder, "triggers.py")
    path.write_text(_PROGRAM)
    return path


def _fired_s(changes: list[dict[str, Any]], gait_pct: int) -> Floats:
    pin = _FIRST_PIN + POINTS_PCT.index(gait_pct)
    return np.array([change["time_s"] for change in changes if change["pin"] == pin])


def firings(recording: Recording, program: Path) -> dict[int, Any]:
    """How often each trigger fired between each two heel strikes, as `replay` comes to know them."""
    changes = list(twin(recording, program=program, per="pin"))
    strikes_s = [
        row["known_s"] for row in replay(recording, per="event", live=True) if row["event"] == "heel_strike"
    ]
    # The twin's chip reads at other instants, so it may know of a heel strike a reading or two sooner.
    return {pct: np.histogram(_fired_s(changes, pct) + 0.02 * (pct < 50), strikes_s)[0] for pct in POINTS_PCT}


def _collector_address(firmware: str) -> float:
    """MicroPython does not say when it collects, but the processor's place in its code does."""
    from surefoot_host._simulation.twin.emulator import Emulator

    emulator, places = Emulator(firmware), []
    emulator.write(b"import gc\nwhile True: gc.collect()\x04")
    for _ in range(200):
        emulator.run_for(1000)
        places.append(emulator.mcu.core.pc)
    return float(np.median(places))


def delays_ms(firmware: str, program: Path, seconds: float) -> tuple[Floats, Floats]:
    """From when the chip made the reading that crossed a trigger's point, until its handler set a pin.

    First those that no collection got in the way of, and then the others.
    """
    from surefoot_host._simulation.twin.emulated import EmulatedTwin

    walk = simulate_walk([Leg(seconds)], seed=3)
    recording = Recording("walk", walk.time_s, {name: walk.columns[name] for name in IMU_CHANNELS})
    board = EmulatedTwin(firmware, recording, program=program)
    chip: Any = next(iter(board.rig.bus.chips.values()))
    made_s, measure = {}, chip._measure

    def noted(at_us: int) -> None:
        measure(at_us)
        made_s[struct.unpack_from(">3h", chip._registers, 0x3B)] = board.origin_s + at_us / 1e6

    chip._measure = noted  # a reading is known again by its three counts of acceleration
    board.write(request("send", "trace"))
    collector, looks_s = _collector_address(firmware), []
    while board.time_s < seconds:
        board.advance(0.001)
        if abs(board.emulator.mcu.core.pc - collector) < _COLLECTOR_BYTES:
            looks_s.append(board.time_s)
    readings = [one for one in Decoder().feed(board.read()) if isinstance(one, Reading) and one.values]
    counts = [
        tuple(round(one.values[axis] / _MPS2_PER_COUNT) for axis in IMU_CHANNELS[:3]) for one in readings
    ]
    times_s = np.array([made_s[one] for one in counts])
    shares = np.array([one.state and one.state.gait_pct for one in readings], dtype=float)
    changes = board.pins.take()
    delays: tuple[list[float], list[float]] = [], []
    for gait_pct in POINTS_PCT:
        crossed_s = times_s[1:][(shares[:-1] < gait_pct) & (shares[1:] >= gait_pct)]
        for fired_s in _fired_s(changes, gait_pct):
            if fired_s < times_s[-1]:
                delay_s = min(fired_s - crossed_s, key=abs)
                hindered = sum(fired_s - delay_s < at_s < fired_s for at_s in looks_s) > 2
                delays[int(hindered)].append(1000 * delay_s)
    return np.sort(delays[0]), np.sort(delays[1])


def main() -> None:
    warnings.simplefilter("ignore")
    with TemporaryDirectory() as folder:
        program = program_in(folder)
        if sys.argv[1:]:
            from tools.emulator import fast

            fast.install()
            for name, delays in zip(("outside", "in"), delays_ms(sys.argv[1], program, 60), strict=True):
                print(
                    f"{name} collections: {len(delays)} firings, median {np.median(delays):.1f} ms,", end=" "
                )
                print(f"{sum(delays > 10)} over 10 ms, and the slowest:", delays[-8:].round(1))
            return
        legs = {}
        for path in sorted((DATA / "stroke_treadmill_shank").glob("*/*.csv.gz")):
            legs[path] = counts = firings(read_recording(path), program)
            print(
                path.parent.name,
                path.name,
                len(counts[80]),
                *(f"{np.mean(one == 1):.0%}" for one in counts.values()),
            )
        for gait_pct in POINTS_PCT:
            every = np.concatenate([counts[gait_pct] for counts in legs.values()])
            once, twice = np.mean(every == 1), sum(every > 1)
            print(f"at {gait_pct}: once in {once:.1%} of {len(every)} strides, twice in {twice}")


if __name__ == "__main__":
    main()
