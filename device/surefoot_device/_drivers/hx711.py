"""HX711: a 24-bit bridge amplifier on two wires, read on channel A at a gain of 128."""

from surefoot._kernel.words import const, slots
from surefoot_device._drivers import CLIPPED, FAILED, SPOILT

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from surefoot_device._board.protocols import Board, PinName

# A word is the 24 bits, and then six looks at the line, which the 25th pulse must have driven high.
_TRAILER = const(0x3F)
_SIGN = const(0x800000)
_TAIL = const(0xFFF)
_HARMLESS_COUNTS = const(1024)

# For an RP2's PIO at 1 MHz, which clocks each word into a FIFO whatever the processor is doing.
_PROGRAM = (
    0xE037,  # set x, 23
    0x2020,  # wait 0 pin 0
    0xE101,  # set pins, 1 [1]
    0xE000,  # set pins, 0
    0x4001,  # in pins, 1
    0x0042,  # jmp x--, 2
    0xE101,  # set pins, 1 [1]
    0xE000,  # set pins, 0
    0xE025,  # set x, 5
    0x4001,  # in pins, 1
    0x0049,  # jmp x--, 9
    0x8000,  # push noblock
)


class Hx711:
    chip = "hx711"
    period_us = 12_500
    silence = ""

    def __init__(self, board: "Board", data: "PinName", clock: "PinName") -> None:
        self.counts = slots(1)
        self.fault = ""
        self.depth = 8
        fifo = board.state_machine(_PROGRAM, data, clock)
        if fifo is None:
            from surefoot_device._drivers.hx711_pins import Shifter

            shifter = Shifter(board, data, clock)
            self.depth = 1
            fifo = shifter.waiting, shifter.get
        self.waiting, self._get = fifo

    def setup(self) -> "Iterator[int]":
        """It has no registers."""
        for _ in range(self.waiting()):
            self._get()
        yield 0

    resume = setup

    def read(self) -> int:
        word = self._get()
        if word < 0:
            return SPOILT
        if word & _TRAILER != _TRAILER:  # a line that is low or floating looks ready, and gives zero or noise
            self.fault = "hx711-unplugged"
            return FAILED
        word >>= 6
        counts = word - (_SIGN << 1) if word & _SIGN else word
        last, self.counts[0] = self.counts[0], counts
        # A chip that resets or is unplugged within a word gives ones for the rest of it. One good
        # word in 4096 ends the same way, and losing that costs far less than believing a spike.
        if word & _TAIL == _TAIL and abs(counts - last) > _HARMLESS_COUNTS:
            return SPOILT
        return CLIPPED if _SIGN - 1 <= word <= _SIGN else 0
