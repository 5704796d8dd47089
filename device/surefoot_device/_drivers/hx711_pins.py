"""Clocking an HX711's words by hand, on a board with no PIO. They come in the form that hx711.py reads."""

from surefoot._sample import const
from surefoot_device._board import TICKS_MASK

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from surefoot_device._board.protocols import Board, PinName

_SHORTEST_PERIOD_US = const(11_250)  # the chip's clock may be a tenth fast
_TRAILER = const(0x3F)
_HARMLESS_COUNTS = const(1024)


class Shifter:
    """The chip keeps one word. If the loop is late, the next may replace it halfway, and tear it."""

    def __init__(self, board: "Board", data: "PinName", clock: "PinName") -> None:
        self._board = board
        self._data = board.input(data)
        self._clock = board.output(clock)
        self._empty = board.ticks_us()  # when the chip last had nothing to give
        self._word = self._last = self._step = 0

    def waiting(self) -> int:
        """Takes the word at once, before the core's work can make it late."""
        board, data = self._board, self._data
        if data():
            self._empty = board.ticks_us()
            return 0
        word = 0
        for _ in range(24):
            word = word << 1 | self._pulse()
        trailer = self._pulse()  # this pulse chooses the gain, and drives the line high
        for _ in range(5):
            trailer = trailer << 1 | data()
        now = board.ticks_us()
        late = (now - self._empty) & TICKS_MASK > _SHORTEST_PERIOD_US
        self._empty = now
        step = (word - self._last) & 0xFFFFFF
        step = min(step, 0x1000000 - step)
        self._word = word << 6 | trailer
        if late and not trailer:  # torn, so the rest of the new word must be got out of the way
            for _ in range(25):
                if self._pulse():
                    self._word = -1
                    break
        elif late and trailer == _TRAILER and step > _HARMLESS_COUNTS + 3 * self._step:
            self._word = -1  # it may be torn, and does not follow on
            self._step += _HARMLESS_COUNTS + self._step
        else:
            self._last, self._step = word, step
        return 1

    def get(self) -> int:
        return self._word

    def _pulse(self) -> int:
        board, clock = self._board, self._clock
        state = board.mask_interrupts()  # a pulse of over 60 us would reset the chip
        clock(1)
        clock(0)
        board.restore_interrupts(state)
        return self._data()
