"""The cycles of each Python function, and what fills the heap, on the emulated Pico.

python -m tools.emulator.profile --firmware FILE.uf2 [--imu-only | --strain-only] [--stream]
python -m tools.emulator.profile --firmware FILE.uf2 --script FILE.py

The firmware is as `flash` would copy it, with the benchmark's wiring, profile and wearer. A function's
cycles include the built-in functions that it calls, but not the Python functions.
"""

import argparse
import json
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

import numpy as np

from surefoot_host._board.bench.emulated import _wiring
from surefoot_host._board.bench.wearer import EVERYTHING, fitted_profile, hilly_walker
from surefoot_host._firmware.decoder import request
from surefoot_host._firmware.tracebacks import readable
from surefoot_host._simulation.twin.emulated import EmulatedTwin, _flashed_code
from surefoot_host._simulation.twin.emulator import Emulator, has_ended, last_words
from tools.emulator import fast
from tools.emulator.calls import BLOCK
from tools.emulator.heap import DESCRIBE, Heap
from tools.emulator.machine import CYCLES_PER_US, RAM
from tools.emulator.processor import CompiledProcessor

_SETTLE_S = 2.0


class Profiler:
    """It must be made while the Pico is at its prompt."""

    def __init__(self, emulator: Emulator) -> None:
        self._emulator, self._processor = emulator, cast(CompiledProcessor, emulator.processor)
        self._types = json.loads(emulator.execute(DESCRIBE))
        state = self._processor.state
        state["function_types"] = [self._types.get(kind, 1) for kind in ("function", "viper", "native")]
        state["generator_type"], state["profiling"] = self._types["generator"], True

    def measure(self, work: Callable[[], Any], rows: int) -> None:
        emulator, processor = self._emulator, self._processor
        processor.profile[:] = 0
        processor.state["charged_cycle"] = began = emulator.cycle
        work()
        seconds = (emulator.cycle - began) / CYCLES_PER_US / 1e6
        heap = Heap(bytes(emulator.mcu.sram), bytes(emulator.mcu.flash), self._types)
        _print_cycles(processor.profile, heap, seconds, rows)
        _print_heap(heap, rows)


def _print_cycles(profile: Any, heap: Heap, seconds: float, rows: int) -> None:
    functions: dict[tuple[str, str], Any] = {}
    for row in np.flatnonzero(profile.any(axis=1)):
        name = heap.function_name(RAM + BLOCK * int(row)) if row else ("", "(outside Python)")
        functions[name] = functions.get(name, 0) + profile[row]
    percent = 100 / (seconds * 1e6 * CYCLES_PER_US)
    working = Counter({name: max(0, cycles - waiting) for name, (cycles, waiting, _) in functions.items()})
    print(
        f"{seconds:.2f} s: {percent * working.total():.1f}% working, "
        f"{sum(calls for *_, calls in functions.values()) / seconds:.0f} calls a second. "
        "Waiting is for the timer or an I2C bus.\n"
        f"\n{'working':>8} {'waiting':>8} {'calls/s':>8} {'us a call':>10}"
    )
    for name in sorted(functions, key=lambda name: -functions[name][0])[:rows]:
        _, waiting, calls = functions[name]
        each_us = f"{working[name] / calls / CYCLES_PER_US:.1f}" if calls else ""
        print(
            f"{percent * working[name]:7.2f}% {percent * waiting:7.2f}% {calls / seconds:8.0f} {each_us:>10}"
            f"  {' '.join(name)}"
        )
    print(
        "\nworking, by module:", _listed(_by_module(working), rows, lambda cycles: f"{percent * cycles:.1f}%")
    )


def _print_heap(heap: Heap, rows: int) -> None:
    kinds, sizes = heap.contents(), Counter[str]()
    for address, kind in kinds.items():
        sizes[kind] += heap.sizes[address]
    print(f"\n{sizes.total()} bytes are alive, in a heap of {heap.total_bytes}:")
    for kind, size in sizes.most_common():
        each = sorted((heap.sizes[address] for address in kinds if kinds[address] == kind), reverse=True)
        print(f"{size:8} {kind}: {len(each)}, the largest {', '.join(map(str, each[:6]))}")
    print("\nbytes of code, by module:", _listed(_by_module(heap.code_bytes()), rows, str))


def _by_module(functions: Counter[tuple[str, str]]) -> Counter[str]:
    modules: Counter[str] = Counter()
    for (module, _), amount in functions.items():
        modules[module] += amount
    return modules


def _listed(amounts: Counter[str], rows: int, show: Callable[[int], str]) -> str:
    return ", ".join(f"{name} {show(amount)}" for name, amount in amounts.most_common(rows))


def _profile_firmware(options: argparse.Namespace) -> None:
    profile = {} if options.imu_only else fitted_profile(("strain",) if options.strain_only else EVERYTHING)
    wiring: dict[str, Any] = {"watchdog": {}} | _wiring(options.strain_only, options.imu_only, False)
    profilers = []

    def code(emulator: Emulator) -> dict[str, bytes]:
        profilers.append(Profiler(emulator))
        return _flashed_code(emulator, wiring, profile)

    walker = hilly_walker(_SETTLE_S + options.seconds + 2)
    twin = EmulatedTwin(options.firmware, walker, profile, wiring=wiring, code=code)
    if options.stream:
        twin.write(request("send", "samples state"))
    twin.advance(_SETTLE_S)
    profilers[0].measure(lambda: twin.advance(options.seconds), options.rows)
    if has_ended(console := twin.read()):
        raise SystemExit(f"The firmware stopped: {readable(last_words(console)[-2000:])}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "--firmware", required=True, help="MicroPython 1.25's or CircuitPython 10's .uf2 for a Pico"
    )
    parser.add_argument("--script", type=Path, help="profile this in place of the firmware")
    parser.add_argument("--imu-only", action="store_true")
    parser.add_argument("--strain-only", action="store_true")
    parser.add_argument("--stream", action="store_true", help="while `monitor` listens")
    parser.add_argument("--seconds", type=float, default=6.0)
    parser.add_argument("--rows", type=int, default=40)
    options = parser.parse_args()
    fast.install()
    if options.script:
        emulator = Emulator(options.firmware)
        Profiler(emulator).measure(lambda: print(emulator.execute(options.script.read_text())), options.rows)
    else:
        _profile_firmware(options)


if __name__ == "__main__":
    main()
