"""HX711: a 24-bit bridge amplifier on two wires, read on channel A at a gain of 128."""

from surefoot_device._drivers import ChipFault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from surefoot_device._board import Board, PinName

# What shifting in a word returns, in place of its 24 bits.
NOT_READY = -1
NO_TRAILER = -2
TRAILER_LOOKS = 8  # a floating line passes each look half of the time

_SIGN = 0x800000
_TAIL = 0xFFF
_HARMLESS_COUNTS = 1024


class Hx711:
    chip = "hx711"
    period_us = 12_500
    has_clock = True
    silence = ""

    def __init__(self, board: "Board", data: "PinName", clock: "PinName") -> None:
        self.clipped = False
        self._board = board
        self._data = board.input(data)
        self._clock = board.output(clock)
        self._last = 0
        self._shift_in = _fast_shift_in(board, data, clock) or self._plain_shift_in

    def setup(self) -> "Iterator[int]":
        return iter(())  # it has no registers

    def read(self) -> "int | None":
        word = self._shift_in()
        if word < 0:
            if word == NO_TRAILER:  # a line that is low or floating looks ready, and reads as zero or noise
                raise ChipFault("hx711-unplugged")
            return None
        counts = word - (_SIGN << 1) if word & _SIGN else word
        last, self._last = self._last, counts
        self.clipped = word == _SIGN or word == _SIGN - 1
        # A chip that resets or is unplugged within a word gives ones for the rest of it. One good
        # word in 4096 ends the same way, and losing that costs far less than believing a spike.
        if word & _TAIL == _TAIL and abs(counts - last) > _HARMLESS_COUNTS:
            return None
        return counts

    def _plain_shift_in(self) -> int:
        data, clock = self._data, self._clock
        if data():
            return NOT_READY
        mask, restore = self._board.mask_interrupts, self._board.restore_interrupts
        word = 0
        for _ in range(25):  # the last pulse chooses the gain, and drives the line high
            state = mask()  # a pulse of over 60 us would reset the chip
            clock(1)
            clock(0)
            restore(state)
            word = word << 1 | data()
        for _ in range(TRAILER_LOOKS):
            if not data():
                return NO_TRAILER
        return word >> 1


def _fast_shift_in(board: "Board", data: "PinName", clock: "PinName") -> "Callable[[], int] | None":
    if board.runtime != "micropython" or board.chip != "rp2040":
        return None
    if not isinstance(data, int) or not isinstance(clock, int):
        return None
    try:
        from surefoot_device._drivers.hx711_viper import shift_in
    except (ImportError, SyntaxError, ValueError):  # left off the board, or a build without viper
        return None
    data_mask, clock_mask = 1 << data, 1 << clock
    return lambda: shift_in(data_mask, clock_mask)
