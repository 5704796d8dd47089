"""A user's program on the virtual Pico. It keeps the processor, so it gets a thread that runs in turns."""

import builtins
import threading
import traceback
from collections.abc import Callable
from contextlib import redirect_stdout
from types import SimpleNamespace
from typing import Any

import surefoot_device
from surefoot_device._program.program import Program
from surefoot_device._program.script import Script
from surefoot_host._base.errors import SurefootError
from surefoot_host._firmware.wirings import Wiring
from surefoot_host._simulation.twin.pins import Pins
from surefoot_host._simulation.twin.program_modules import program_modules
from surefoot_host._simulation.twin.virtual_pico import VirtualPico

_LONGEST_START_US = 60_000_000
_SLICE_US = 100_000
_HUNG_S = 30.0  # of this computer's time, with none passing on the board


class Running:
    """`between` is called whenever the board has slept. The chips' time stands still until a Leg starts."""

    def __init__(
        self, path: str, pico: VirtualPico, root: str, wiring: Wiring, pins: Pins, between: Callable[[], None]
    ) -> None:
        self._path, self._pico, self._between = path, pico, between
        self._clock, self._sleep_us = pico.clock, pico.clock.sleep_us
        self._clock.sleep_us = self._sleep_in_turns  # type: ignore[method-assign]
        self._watchdog_us = 1000 * wiring.get("watchdog", {}).get("timeout_ms", 4000)
        self._its_turn, self._our_turn = threading.Semaphore(0), threading.Semaphore(0)
        self._until_us: float = 0
        self._starting_us = 0
        self._interrupting = self._ended = False
        self.program = Program(pico.open_board(root), wiring)
        leg = type("Leg", (surefoot_device.Leg,), {})
        modules = program_modules(pico, pins)
        modules["surefoot_device"] = SimpleNamespace(Leg=leg, run=lambda: leg().run())

        def import_(wanted: str, *details: Any) -> Any:
            return modules[wanted] if wanted in modules else builtins.__import__(wanted, *details)

        script = Script(path, leg, self.program)
        script.names["__builtins__"] = vars(builtins) | {"__import__": import_}
        threading.Thread(target=self._run, args=[script], daemon=True).start()
        self.run_until(0)

    def run_until(self, end_us: float) -> None:
        self._until_us = end_us
        if not self._ended:
            console = SimpleNamespace(write=self._print, flush=int)
            with redirect_stdout(console):
                self._its_turn.release()
                seen_us = None
                while not self._our_turn.acquire(timeout=_HUNG_S):
                    if seen_us == (seen_us := self._clock.now_us):
                        self._ended = True
                        raise SurefootError(f"{self._path} hangs: a loop needs `leg.step()`, or a sleep.")
        if self._ended:
            self._sleep_us(round(end_us - self._clock.now_us))

    def close(self) -> None:
        """Ctrl-C, and a second for the program to tidy up in."""
        self._interrupting = True
        if not self._ended:
            self.run_until(self._clock.now_us + 1e6)

    def _print(self, text: str) -> None:
        self._pico.usb.to_host += text.encode(errors="replace")

    def _run(self, script: Script) -> None:
        self._its_turn.acquire()
        try:
            with script:
                exec(script.code(), script.names)
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            own = traceback.format_list([frame for frame in frames if frame.filename == self._path])
            self._print("".join(["Traceback:\n", *own, *traceback.format_exception_only(error)]))
        finally:
            self._ended = True
            self._our_turn.release()

    def _sleep_in_turns(self, duration_us: int) -> None:
        clock = self._clock
        if self._ended:
            return self._sleep_us(duration_us)
        if self.program.loop is None:
            clock.uptime_us += duration_us
            self._starting_us += duration_us
            if self._starting_us > _LONGEST_START_US:
                self._halt("the program has not started its Leg within a minute")
            return None
        end_us = clock.now_us + duration_us
        while clock.now_us < end_us:
            if clock.now_us >= self._until_us:
                self._our_turn.release()
                self._its_turn.acquire()
            if self._interrupting:
                self._interrupting = False
                raise KeyboardInterrupt
            self._sleep_us(min(end_us - clock.now_us, _SLICE_US))
            self._between()
            if self._pico.unfed_us > self._watchdog_us:
                self._halt("the program kept its Leg waiting so long that the watchdog resets the board")
        return None

    def _halt(self, why: str) -> None:
        self._print(f"\nsurefoot: {why}\n")
        self._ended = True
        self._our_turn.release()
        threading.Event().wait()  # nothing more of it may run
