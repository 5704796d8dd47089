"""The loop with a user's program in it. The program listens to the link, as a port's stream does."""

import sys

from surefoot._kernel import core, gait
from surefoot._pause import URGENT
from surefoot._sample import const
from surefoot_device._board import TICKS_MASK, open_board
from surefoot_device._firmware import read_wiring, start
from surefoot_device._link.listener import Listener
from surefoot_device._program.handlers import Handlers
from surefoot_device._program.triggers import Triggers, is_unsound, sure_share

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from surefoot_device._board.protocols import Board
    from surefoot_device._loop import Loop
    from surefoot_device._program.handlers import Handler
    from surefoot_device._wiring import Wiring

_STATE = "phase gait_pct angle_deg angle_trusted slope_deg terrain terrain_early ankle_deg knee_state brake"
_QUICK_TICK_US = const(6000)  # with the tick's own work, a reading then waits under 10 ms for its handler
_AFTER_TICK_US = const(100)
_LONGEST_WAIT_US = const(40_000)  # any longer, and the time has passed
_PATIENCE_US = const(150_000)  # half of what the journal holds
_LONGEST_PRINT = const(200)


class Program(Listener):
    wants_events = True

    def __init__(self, board: "Board | None" = None, wiring: "Wiring | None" = None) -> None:
        self.board = board = board or open_board()
        self.handlers = Handlers(board.ticks_us)
        self.triggers = Triggers(self.handlers)
        self.loop: Loop | None = None  # from the first step on
        self.drivers: dict[str, Any] = {}  # of the user's own sensors
        self.closed = False
        self._wiring = wiring
        self._news: list[tuple[str, Any]] = []
        self._may_break_in = False  # whether it is our own code that is running
        self._interrupted: BaseException | None = None
        self._schedule: Any = None

    def bring(self, imu: "Any", channels: "dict[str, Callable[[], float]]") -> None:
        from surefoot_device._program.sensors import own_drivers

        self.drivers = own_drivers(imu, channels, self.handlers)

    def on(self, name: str, handler: "Handler") -> None:
        """Calls `handler` with each event of this name, each "stride", or each "stop"."""
        self.handlers.add(name, handler)

    def at(self, gait_pct: float, handler: "Handler") -> None:
        """Calls `handler` once in each stride, at this point, unless the gait is in doubt."""
        self.triggers.add(gait_pct, handler)

    def step(self) -> None:
        """For a loop of your own: waits for the next tick, and does what is due."""
        self.ready().step()
        self.serve()

    def find(self, name: str) -> "Any":
        """An attribute of the Leg."""
        if name in ("on", "at", "step", "run_async", "close", "bring"):
            return getattr(self, name)
        if " %s " % name not in " " + _STATE + " ":
            raise AttributeError("a Leg has no %s; its state is: %s" % (name, _STATE))
        if self.loop is None or self.closed:
            return None
        pipeline, now_us = self.loop.pipeline, -1
        while now_us != pipeline._core[core.NOW_US]:  # or a tick broke in
            now_us = pipeline._core[core.NOW_US]
            pipeline._refresh()
            doubted = name == "gait_pct" and sure_share(pipeline._arrays) < 0
        return None if doubted else getattr(pipeline, name)

    def say(self, *values: object, **options: "Any") -> None:
        """A `print` that never waits for the laptop, and cannot cut into one of our lines."""
        if self.loop is None or self.closed or "file" in options:
            print(*values, **options)
            return
        for line in options.get("sep", " ").join([str(value) for value in values]).split("\n"):
            self.handlers.note("print", "".join([c if c >= " " else " " for c in line[:_LONGEST_PRINT]]))

    async def run_async(self) -> None:
        import asyncio

        try:
            while True:
                loop = self.ready()
                self._may_break_in = False  # on the other tasks
                wait_us = (loop._due - self.board.ticks_us()) & TICKS_MASK
                await asyncio.sleep(wait_us / 1e6 if wait_us < _LONGEST_WAIT_US else 0)
                self._may_break_in = True
                loop.step()
                self.serve()
        finally:
            self.close()

    def close(self) -> None:
        if self.closed:
            return
        self.closed, self._may_break_in = True, False
        try:
            self.handlers.stop("end")  # first, while the watchdog still runs
        finally:
            if self.loop is not None:
                self._send_notes()
                self.loop.close()

    def send(self, kind: str, body: "Any") -> None:
        if kind not in ("fault", "print"):
            self._news.append((kind, body))
        elif kind == "fault" and body.split()[0] in ("stall", "software-error"):
            self.handlers.stop("error")  # now, since loading the core again takes seconds

    def join(self, loop: "Loop") -> None:
        """Just before the loop starts."""
        self.loop = loop
        self.listen_to(loop.telemetry)
        loop.unhurried = False
        if "imu" in self.drivers:  # no interrupt may call the user's driver
            loop.polled, loop.tick._pacer = True, None
        if self.board.runtime != "micropython" or loop.polled:
            return
        if loop.sensors[-1].name == "imu":  # without one, an ADC would be read too often
            loop.tick_us = loop.beat_us = _QUICK_TICK_US
        if sys.implementation.name == "micropython":
            self._schedule, self._soon = __import__("micropython").schedule, self._break_in
            loop.tick.then = self._after_tick

    def ready(self) -> "Loop":
        """The loop, due to step just after a tick. Call `serve` after that. The first call starts it."""
        if self.closed:
            raise RuntimeError("this Leg is closed")
        loop = self.loop
        if loop is None:
            loop = start(self.board, self._wiring or read_wiring(self.board), self)
            if URGENT:  # the loop's own stays only if it runs the ticks
                URGENT[1 if loop.polled else 0 :] = [self._in_pause]
        self._may_break_in = True
        if not loop.polled:
            loop._due = now = self.board.ticks_us()
            if loop.pipeline._now_us == loop.pipeline._core[core.NOW_US]:  # or a tick has come meanwhile
                since_us = ((now - loop.tick.woke) & TICKS_MASK) % loop.tick_us
                loop._due = (now + loop.tick_us - since_us + _AFTER_TICK_US) & TICKS_MASK
        return loop

    def _in_pause(self) -> None:
        """Within the work on a stride. A pass there is so deep that ticks are skipped, so few are made."""
        loop: Any = self.loop
        if loop._attending:
            return
        shared, patience_us = loop.pipeline._core, _PATIENCE_US
        if shared[core.READ] != shared[core.WRITTEN]:  # there may be an event
            patience_us = _PATIENCE_US >> 1 if loop.tick.journal else 0
        if not loop.polled and (self.board.ticks_us() - loop._attended) & TICKS_MASK >= patience_us:
            loop._attend()
        if self._news or self.drivers or loop.polled:
            self.serve()
            self._may_break_in = True

    def serve(self) -> None:
        loop: Any = self.loop
        self._may_break_in = False
        if self._interrupted is not None:
            raise self._interrupted
        handlers, pipeline = self.handlers, loop.pipeline
        while self._news:
            handlers.tell(*self._news.pop(0))
        self.triggers.follow(pipeline._arrays, pipeline._now_us)
        if handlers.armed and (pipeline._core[core.PHASE] == gait.STANDING or is_unsound(pipeline._core)):
            handlers.stop("doubt")
        for driver in self.drivers.values():
            driver.serve()
        self._send_notes()

    def _send_notes(self) -> None:
        while self.handlers.notes:
            self.announce(*self.handlers.notes.pop(0))

    def _after_tick(self) -> None:
        """In a hard interrupt. A trigger cannot wait for the work on a stride, which takes tens of ms."""
        tick = self.loop.tick  # type: ignore[union-attr]
        try:
            if self._may_break_in and self.triggers.is_due(tick.arrays):
                self._schedule(self._soon, tick.arrays)
                self._may_break_in = False
        except RuntimeError:  # the scheduler is full, and the loop will see to it
            pass

    def _break_in(self, arrays: "list[Any]") -> None:
        """MicroPython calls this between two steps of our own code, and would swallow a Ctrl-C."""
        try:
            self.triggers.follow(arrays, -1)
            self._may_break_in = True
        except KeyboardInterrupt as error:
            self._interrupted = error
