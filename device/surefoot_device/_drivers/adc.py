"""The board's own ADC, for an amplified bridge or a potentiometer. Counts run from 0 to 65535."""

from surefoot._kernel.words import const, slots
from surefoot_device._drivers import CLIPPED

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

_RAIL_COUNTS = const(256)  # offsets keep a railed input from reading exactly 0 or 65535
_LONGEST_BRIDGED_US = const(23_000)  # two ticks, or one of the rarest


class Adc:
    """It has no clock and keeps nothing, so the tick has it `convert` when it wants a reading."""

    chip = "adc"
    period_us = 10_000
    depth = 0
    silence = fault = ""

    def __init__(self, convert: "Callable[[], int]") -> None:
        self.counts = slots(1)
        self._convert = convert
        self._last = self._state = 0

    def setup(self) -> "Iterator[int]":
        yield 0

    resume = setup

    def convert(self, age_us: int, since_us: int) -> None:
        """For `age_us` ago, which may lie between this conversion and the last, `since_us` ago."""
        counts = (
            self._convert() + self._convert() + self._convert() + self._convert()
        ) >> 2  # half the noise
        last, self._last = self._last, counts
        self._state = 0 if _RAIL_COUNTS <= counts <= 0xFFFF - _RAIL_COUNTS else CLIPPED
        if 0 < age_us < since_us <= _LONGEST_BRIDGED_US and last and not self._state:
            counts += (last - counts) * (age_us >> 3) // ((since_us + 7) >> 3)
        self.counts[0] = counts

    def read(self) -> int:
        return self._state
