"""One driver for each chip. None ever waits: the loop has other sensors to read."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Protocol

    from surefoot_device._board import Bus

    class Driver(Protocol):
        period_us: int  # between readings, by the datasheet
        has_clock: bool  # whether the chip keeps that period by itself
        clipped: bool  # whether the last reading was at the end of the range
        silence: str  # the fault that missing readings mean, if setting up again is the cure

        @property
        def chip(self) -> str | None: ...

        def setup(self) -> Iterator[int]:
            """Configures the chip, yielding each wait in microseconds. Raises as `read` does."""

        def read(self) -> int | tuple[float, ...] | None:
            """Counts, or an IMU's six axes; None if nothing is new. Raises ChipFault or OSError."""


class ChipFault(Exception):
    """Its argument is the name of the fault."""


class Registers:
    """The byte-wide registers of one chip on an I2C bus."""

    def __init__(self, bus: "Bus", address: int) -> None:
        self.bus = bus
        self.address = address
        self._byte = bytearray(1)

    def read(self, register: int) -> int:
        self.bus.readfrom_mem_into(self.address, register, self._byte)
        return self._byte[0]

    def write(self, register: int, value: int) -> None:
        self.bus.writeto_mem(self.address, register, bytes((value,)))
