"""What the loop does when things go wrong: a stall, an error in the core, or the end."""

import sys

from surefoot import Pipeline
from surefoot._sample import const
from surefoot_device._board import traceback_lines

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from surefoot_device._board.protocols import Board
    from surefoot_device._joints import Joints
    from surefoot_device._link.telemetry import Telemetry


class Guard:
    def __init__(
        self, board: "Board", telemetry: "Telemetry", outputs: "Joints | None", load: "Callable[[], Pipeline]"
    ) -> None:
        self.feed: Callable[[], object] = int  # which does nothing, until there is a watchdog
        self._board = board
        self._load = load
        self._bare = False
        self._telemetry = telemetry
        self._outputs = outputs
        self._watchdog_ms = 0

    def watch(self, timeout_ms: int) -> None:
        self._watchdog_ms = timeout_ms
        if timeout_ms:
            self.feed = self._board.start_watchdog(timeout_ms) or int

    def after_stall(self, away_us: int) -> None:
        if self._outputs is not None:
            self._outputs.safe()
        self._telemetry.fault("stall", "%d ms" % (away_us // 1000))

    def report(self, found: "dict[str, str]") -> None:
        """Names what the core has newly found wrong with the readings."""
        telemetry = self._telemetry
        for name, channel in found.items():
            # An axis at the end of the chip's own range has been named by its watch.
            named = name in ("imu-clipping", "imu-axis-stuck") and telemetry.sensors[-1].watch.wary
            if name not in telemetry.found and not named:
                telemetry.fault(name, channel or name.partition("-")[0])
        telemetry.found = found

    def after_error(self, error: Exception) -> Pipeline:
        """A core that commands nothing."""
        if self._outputs is not None:
            self._outputs.safe()
        if self._bare:  # not even a bare core will run
            raise error
        self._telemetry.fault("software-error", _described(error))
        return Pipeline()

    def reload(self) -> "Pipeline | None":
        self._board.stop_watchdog()  # loading takes a Pico up to 4 s, and a reset would let go of the joints
        pipeline = None
        try:
            pipeline = self._load()
        except MemoryError:
            self._bare = True
            self._telemetry.fault("software-error", "no memory to load the profile again: restart the board")
        self.watch(self._watchdog_ms)
        return pipeline

    def close(self) -> None:
        try:
            if self._outputs is not None:
                self._outputs.safe(parking=True)
        finally:
            self._board.stop_watchdog()
        self._telemetry.flush()


def _described(error: Exception) -> str:
    """With the place, which the laptop needs to turn a linked build's short names back into real ones."""
    if sys.implementation.name == "cpython":
        return "%s: %s" % (type(error).__name__, error)
    place, words = ([""] + traceback_lines(error))[-2:]
    return words + place
