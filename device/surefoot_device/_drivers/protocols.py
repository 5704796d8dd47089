"""What the loop asks of a driver. Only the type checker reads this."""

from collections.abc import Iterator, MutableSequence
from typing import Protocol


class Driver(Protocol):
    """Any of its calls may raise OSError. The tick calls the last two, so they allocate nothing."""

    period_us: int  # between readings, by the datasheet
    depth: int  # how many readings the chip keeps
    counts: MutableSequence[int]  # of the last reading: one, or an IMU's six
    fault: str  # what has FAILED
    silence: str  # the fault that missing readings mean, if setting up again is the cure

    @property
    def chip(self) -> str | None: ...

    def setup(self) -> Iterator[int]:
        """Configures the chip, yielding each wait in microseconds."""

    def resume(self) -> Iterator[int]:
        """As `setup`, but only drops the readings that wait."""

    def waiting(self) -> int:
        """How many readings there are to `read`, or FAILED."""

    def read(self) -> int:
        """Puts the oldest reading into `counts`. Returns 0, CLIPPED, SPOILT or FAILED."""
