"""Calls the user's functions, so that one which fails or dawdles is reported and harms nothing else."""

from surefoot import Event
from surefoot._results import EVENTS
from surefoot._sample import const
from surefoot_device._board import TICKS_MASK, traceback_lines

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Handler = Callable[[Any], object]

_NAMES = EVENTS[1:] + ("terrain_early", "terrain", "stride", "stop")
_SLOW_US = const(25_000)  # more than a tick and a collection, which are not the handler's doing
_MOST_NOTES = const(10)


class Handlers:
    """`notes` wait for the loop to send them, since a handler may have broken in on the link."""

    def __init__(self, ticks_us: "Callable[[], int]") -> None:
        self.file = ""  # the program's, if known
        self.notes: list[tuple[str, str]] = []  # "print" or a fault's name, and the text
        self.armed = False  # whether a handler may have switched something on since the last stop
        self._named: dict[str, list[Handler]] = {}
        self._ticks_us = ticks_us
        self._places: dict[Any, str] = {}

    def add(self, name: str, handler: "Handler") -> None:
        if name not in _NAMES:
            raise ValueError("no event is called %r; the names are %s" % (name, ", ".join(_NAMES)))
        self._named.setdefault(name, []).append(checked(handler))

    def note(self, kind: str, text: str) -> None:
        if len(self.notes) < _MOST_NOTES or (kind != "print" and len(self.notes) < 2 * _MOST_NOTES):
            self.notes.append((kind, text))

    def tell(self, name: str, news: object) -> None:
        for handler in self._named.get(name, ()):
            self.call(name, handler, news)

    def stop(self, reason: str) -> None:
        self.tell("stop", Event(reason, 0))
        self.armed = False

    def call(self, name: str, handler: "Handler", news: object) -> None:
        self.armed, began = True, self._ticks_us()
        try:
            handler(news)
        except Exception as error:
            if name != "stop":
                self.stop("error")
            self.note("handler-error", "%s: %s" % (name, self.described(error)))
            return
        took_us = (self._ticks_us() - began) & TICKS_MASK
        if took_us > _SLOW_US:
            if handler not in self._places:
                self._places[handler] = self._place(name, getattr(handler, "__name__", ""))
            self.note("handler-slow", "%s took %d ms%s" % (name, took_us // 1000, self._places[handler]))

    def described(self, error: BaseException) -> str:
        """With the program's own line, or failing that the innermost."""
        lines = traceback_lines(error)
        places = [line.strip() for line in lines if line.startswith('  File "')]
        own = [place for place in places if place.startswith('File "%s"' % self.file)]
        return ", ".join(lines[-1:] + (own or places)[-1:])

    def _place(self, name: str, function: str) -> str:
        """A board's functions do not know their line, so it is looked for in the file."""
        marks = ["def %s(" % function]
        if function == "<lambda>":
            marks = [".at(%s," % name[3:], '.on("%s"' % name, ".on('%s'" % name]
        try:
            with open(self.file, "rb") as file:
                found = [at for at, line in enumerate(file) if any(mark.encode() in line for mark in marks)]
        except OSError:
            found = []
        lines = " or ".join([str(at + 1) for at in found])
        return (', File "%s", line %s' % (self.file, lines) if found else "") + ", in " + function


def checked(function: "Any") -> "Any":
    if not callable(function):
        raise TypeError("give a function, and not %r: leave out the brackets that call it" % (function,))
    return function
