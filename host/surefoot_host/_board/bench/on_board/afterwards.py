"""What the benchmark does once the loop has been timed. Until then, the board needs the memory."""

import gc

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from surefoot_device._loop import Loop

_gc: "Any" = gc
_WEIGHED_STRIDES = 2


def describe(loop: "Loop", figures: "dict[str, Any]") -> None:
    figures["sensors"] = [one.name for one in loop.sensors if one.driver.chip and not one.watch.faults]
    figures["sections"] = loop.telemetry.about["profile"]
    figures["runtime"] = loop.telemetry.about["runtime"]
    figures["stages"][1][3] = _garbage_bytes(loop)


def _garbage_bytes(loop: "Any") -> float:
    """For each call of the stride's half. Counting memory takes a Pico 7 ms, so it has a pass of its own."""
    work, made = loop.pipeline._work, [0, 0]

    def weighed() -> object:
        before = _gc.mem_alloc()
        result = work()
        made[0] += max(_gc.mem_alloc() - before, 0)  # unless a collection came between
        made[1] += 1
        return result

    loop.pipeline._work, until_s = weighed, loop.telemetry.uptime.seconds + 1 + _WEIGHED_STRIDES
    while loop.telemetry.uptime.seconds < until_s:
        loop.step()
    loop.pipeline._work = work
    return made[0] / max(made[1], 1)


def stop(loop: "Loop") -> None:
    """Leaves no log behind."""
    log = loop.telemetry.log
    loop.close()
    if log is not None:
        from surefoot_device._link.log import answer

        answer(loop.telemetry, '{"do": "erase", "number": %d}' % log.number, True)
