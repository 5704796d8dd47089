"""Handlers at a point of the stride. Each fires when the share of the cycle crosses its own."""

from surefoot import Event
from surefoot._kernel import core, judge, step
from surefoot._sample import IMU, const
from surefoot_device._program.handlers import checked

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from surefoot._kernel.words import ptr32
    from surefoot_device._program.handlers import Handler, Handlers

_NEVER = judge.WHOLE_CYCLE + 1


def sure_share(arrays: "list[Any]") -> int:
    """The share of the cycle, or -1 while the gait is in doubt."""
    shared = arrays[step.CORE]
    if is_unsound(shared) or (shared[core.LEADER] == IMU and not shared[core.WALKING]):
        return -1
    return judge.share_of_cycle(arrays[step.JUDGE], shared[core.NOW_US])


def is_unsound(shared: "ptr32") -> bool:
    leader = shared[core.LEADER]
    return not leader or (shared[core.FAULTS] | shared[core.UNSOUND]) & leader != 0


class Triggers:
    def __init__(self, handlers: "Handlers") -> None:
        self._handlers = handlers
        self._all: list[tuple[int, str, Handler]] = []  # in the order of their shares
        self._struck_us = -1  # which names the cycle
        self._passed = _NEVER  # the share up to which this cycle has had its turn
        self._next = _NEVER
        self._sure = False

    def add(self, gait_pct: float, handler: "Handler") -> None:
        if not 0 <= gait_pct < 100:
            raise ValueError("gait_pct must be from 0 to under 100, not %r" % gait_pct)
        share = round(gait_pct * judge.WHOLE_CYCLE / 100)
        at = sum([one[0] <= share for one in self._all])
        self._all = self._all[:at] + [(share, "at %g" % gait_pct, checked(handler))] + self._all[at:]

    def is_due(self, arrays: "list[Any]") -> bool:
        """For the tick, so it allocates nothing. A new cycle waits for its heel strike's handlers."""
        return arrays[step.JUDGE][judge.STRUCK_US] == self._struck_us and sure_share(arrays) >= self._next

    def follow(self, arrays: "list[Any]", told_us: int) -> None:
        """`told_us` is how far the events have been told, on the kernel's clock."""
        shared = arrays[step.CORE]
        now_us = shared[core.NOW_US]
        struck_us, share = arrays[step.JUDGE][judge.STRUCK_US], sure_share(arrays)
        if shared[core.NOW_US] != now_us:  # a tick broke in
            return
        if struck_us != self._struck_us:
            if told_us != now_us:
                return
            self._struck_us, self._passed = struck_us, -1
        was_sure, self._sure = self._sure, share >= 0
        if share < 0:  # the rest of this cycle is forfeit
            self._passed = self._next = _NEVER
            if was_sure and self._handlers.armed:
                self._handlers.stop("doubt")
        elif share >= self._next or self._passed < 0:
            self._fire(share)

    def _fire(self, share: int) -> None:
        passed, self._passed, self._next = self._passed, share, _NEVER
        for own, name, handler in self._all:
            if own > share:
                self._next = own
                break
            if own > passed:
                self._handlers.call(name, handler, Event("gait_pct", 0))
