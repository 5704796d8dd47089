"""The firmware's own loop, timed while somebody walks."""

import gc
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from surefoot_device._loop import Loop

_gc: "Any" = gc
_TICKS_MASK = 0x3FFFFFFF
_SETTLE_S = 1  # the chips start


def _circuitpython_ticks_us() -> int:
    """The firmware's own clock counts only whole milliseconds there."""
    return time.monotonic_ns() // 1000 & _TICKS_MASK


ticks_us: "Callable[[], int]" = getattr(time, "ticks_us", _circuitpython_ticks_us)


def used_bytes() -> int:
    gc.collect()
    return int(_gc.mem_alloc())


def start(topics: "list[str]", logging: bool, drive: bool) -> "Loop":
    """`topics` are what a listener asks for."""
    from surefoot_device import _firmware
    from surefoot_device._board import open_board

    board = open_board()
    wiring = _firmware.read_wiring(board)
    wiring["log"] = logging
    loop = _firmware.start(board, wiring)
    outputs = loop.outputs
    if outputs is not None and not drive:  # the joints stay safe, and only writing their pins goes untimed
        outputs.set_brake = outputs.set_brake and bool
        outputs.set_servo = outputs.set_servo and bool
        outputs.hook = None
    loop.telemetry.streams[0].subscribe(topics)
    return loop


def measure(loop: "Loop", seconds: float) -> "dict[str, Any]":
    run(loop, _SETTLE_S)
    loop.telemetry.faults.pop("stall", None)  # from loading what a listener or the log needs
    missed, lost = _losses(loop)
    figures = run(loop, seconds)
    figures["missed_samples"], figures["lost_lines"] = _losses(loop)[0] - missed, _losses(loop)[1] - lost
    figures["faults"] = dict(loop.telemetry.faults)
    return figures


def _losses(loop: "Loop") -> "tuple[int, int]":
    """Readings that a chip had no room for, and lines that a listener or the log did not get."""
    unpacked = loop.telemetry.journal.missed if loop.telemetry.journal else 0
    return unpacked + sum(one.missed() for one in loop.sensors), sum(
        one.dropped for one in loop.telemetry.streams
    )


class _Meter:
    """Times one stage. The time of a tick that breaks in on it, or runs within it, is not its own."""

    def __init__(
        self, work: "Callable[..., object]", ticks: "_Meter | None", clock: "Callable[[], int]"
    ) -> None:
        self.work, self._clock = work, clock
        self.calls = self.spent_us = self.spent_ns = self.longest_gap_us = 0
        self.ended = clock()
        self._ticks = ticks

    def time_tick(self, parts: object) -> None:
        began = self._clock()
        self.work(parts)
        ended = self._clock()
        self.calls += 1
        self.spent_us += (ended - began) & _TICKS_MASK
        if (ended - self.ended) & _TICKS_MASK > self.longest_gap_us:  # the joints are written last
            self.longest_gap_us = (ended - self.ended) & _TICKS_MASK
        self.ended = ended

    def time(self, argument: "int | None" = None) -> object:
        ticks: Any = self._ticks
        ticked_us, began = ticks.spent_us, self._clock()
        result = self.work() if argument is None else self.work(argument)
        self.spent_us += ((self._clock() - began) & _TICKS_MASK) - (ticks.spent_us - ticked_us)
        self.calls += 1
        return result


class _Sleep(_Meter):
    """CircuitPython's fine clock leaves garbage at every sum, so it times only the sleep, in two."""

    def time(self, argument: "int | None" = None) -> None:
        self.spent_ns -= time.monotonic_ns()
        self.work(argument)
        self.spent_ns += time.monotonic_ns()


def _replace(loop: "Any", owner: object, name: str, method: object) -> None:
    state = loop._board.mask_interrupts()  # a tick must not find the owner's table half rebuilt
    setattr(owner, name, method)
    loop._board.restore_interrupts(state)


def run(loop: "Any", seconds: float) -> "dict[str, Any]":
    """The timing itself counts as work, which adds about a hundredth to a Pico's share."""
    board, telemetry = loop._board, loop.telemetry
    ticks = _Meter(loop.tick._run, None, board.ticks_us)
    sleep = _Sleep if board.runtime == "circuitpython" else _Meter
    asleep = sleep(board.sleep_us, ticks, board.ticks_us)
    collecting, working = (
        _Meter(one, ticks, board.ticks_us) for one in (board.collect_garbage, loop.pipeline._work)
    )
    note_stride, strides = telemetry.note_stride, []

    def counted(stride: object) -> None:
        strides.append(True)
        note_stride(stride)

    loop.step()  # getting here took time that is not the loop's
    board.sleep_us, board.collect_garbage, loop.pipeline._work = asleep.time, collecting.time, working.time
    telemetry.note_stride = counted
    began = ticks.ended = board.ticks_us()
    _replace(loop, loop.tick, "_run", ticks.time_tick)
    limit_us = int(seconds * 1e6)
    while (board.ticks_us() - began) & _TICKS_MASK < limit_us:
        loop.step()
    _replace(loop, loop.tick, "_run", ticks.work)
    elapsed_us = (board.ticks_us() - began) & _TICKS_MASK
    board.sleep_us, board.collect_garbage, loop.pipeline._work = asleep.work, collecting.work, working.work
    telemetry.note_stride = note_stride
    return {
        "seconds": elapsed_us / 1e6,
        "strides": len(strides),
        "cpu_share": 1 - (asleep.spent_us + asleep.spent_ns // 1000) / elapsed_us,
        "collecting_share": collecting.spent_us / elapsed_us,
        "tick_ms": loop.tick_us / 1000,
        "worst_tick_ms": (ticks.longest_gap_us - loop.tick_us) / 1000,
        "stages": [
            [name, meter.calls * 1e6 / elapsed_us, meter.spent_us / max(meter.calls, 1), 0]
            for name, meter in (("the tick", ticks), ("the stride's half", working))
        ],
    }
