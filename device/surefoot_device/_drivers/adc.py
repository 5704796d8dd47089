"""The board's own ADC, for an amplified bridge or a potentiometer. Counts run from 0 to 65535."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from surefoot_device._board import Board, PinName

_RAIL_COUNTS = 256  # offsets keep a railed input from reading exactly 0 or 65535


class Adc:
    chip = "adc"
    period_us = 10_000
    has_clock = False
    silence = ""

    def __init__(self, board: "Board", pin: "PinName") -> None:
        self.clipped = False
        self._convert = board.adc(pin)

    def setup(self) -> "Iterator[int]":
        return iter(())

    def read(self) -> int:
        convert = self._convert
        counts = (convert() + convert() + convert() + convert()) >> 2  # four halve the noise
        self.clipped = not _RAIL_COUNTS <= counts <= 0xFFFF - _RAIL_COUNTS
        return counts
