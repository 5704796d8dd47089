"""One driver for each chip. None ever waits: the loop has other sensors to read."""

from surefoot._sample import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from surefoot_device._board.protocols import Bus

# What `read` says of a reading, beside 0. `waiting` may give the last too.
CLIPPED = const(1)  # at the end of the range
SPOILT = const(2)
FAILED = const(-1)  # the driver's `fault` says how, unless the bus failed


class ChipFault(OSError):
    """Raised while setting up. Its argument is the name of the fault, and then any detail."""


class Registers:
    """The byte-wide registers of one chip on an I2C bus."""

    def __init__(self, bus: "Bus", address: int) -> None:
        self.bus = bus
        self.address = address
        self._byte = bytearray(1)

    def read(self, register: int) -> int:
        self.bus.read_into(self.address, register, self._byte)
        return self._byte[0]

    def write(self, register: int, value: int) -> None:
        self.bus.write(self.address, register, bytes((value,)))
