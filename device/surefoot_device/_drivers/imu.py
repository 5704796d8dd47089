"""Finds whichever IMU is on the bus, and drains its FIFO. A chip's own module is loaded once it is found."""

from surefoot._kernel.words import const, ptr8, ptr32, slots, viper
from surefoot_device._drivers import CLIPPED, FAILED, SPOILT, ChipFault, Registers

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from surefoot_device._board.protocols import Bus
    from surefoot_device._drivers.invensense import InvenSense
    from surefoot_device._drivers.lsm6ds import Lsm6ds

    Family = InvenSense | Lsm6ds

_CLIPPED_COUNTS = const(32_700)  # some chips stop a little short of 32767
_DEPTH = const(85)  # some keep more, but catching up on more would keep the joints waiting
_TIMED_OUT = (110, 116)  # by the runtime


@viper
def decode(frame: ptr8, at: int, places: ptr8, counts: ptr32) -> int:
    """`places` has each axis's high byte, and then the low ones."""
    low, high = 0x7FFF, -0x8000
    for axis in range(6):
        counts[axis] = count = (frame[at + places[axis]] ^ 128) - 128 << 8 | frame[at + places[axis + 6]]
        if count < low:
            low = count
        if count > high:
            high = count
    if low == high:  # it has browned out meanwhile
        return SPOILT
    return CLIPPED if high > _CLIPPED_COUNTS or low < -_CLIPPED_COUNTS else 0


class Imu:
    """A reading is six counts: acceleration x, y, z, then rate. `scales` turn them to m/s2 and deg/s."""

    depth = _DEPTH
    # After a brown-out a chip still answers, asleep or at its default ranges, but its FIFO is off.
    silence = "imu-reset"

    def __init__(self, bus: "Bus", acc_range_g: int, gyro_range_dps: int) -> None:
        self.chip: str | None = None
        self.period_us = 10_000
        self.fault = ""
        self.scales = (0.0, 0.0)
        self.counts = slots(6)
        self._bus = bus
        self._ranges = (acc_range_g, gyro_range_dps)
        try:
            self._scan()  # so that the firmware knows at boot what to load
        except OSError:
            pass

    def setup(self) -> "Iterator[int]":
        self._fifo = fifo = self._scan()
        self.period_us = fifo.period_us
        g_per_count, dps_per_count = fifo.scales(*self._ranges)
        self.scales = (g_per_count * 9.80665, dps_per_count)
        yield from fifo.setup(*self._ranges)
        fifo.restart()

    def resume(self) -> "Iterator[int]":
        yield 0
        self._fifo.restart()

    def waiting(self) -> int:
        frames = self._fifo.waiting()
        return frames if 0 <= frames < _DEPTH else self._lose_place()

    def read(self) -> int:
        fifo: Any = self._fifo
        places = fifo.read()
        if not places:
            return self._lose_place()
        return decode(fifo.frame, fifo.at, places, self.counts)

    def _lose_place(self) -> int:
        self.fault = "imu-overflow"
        return FAILED

    def _scan(self) -> "Family":
        fault = "i2c-error" if self.chip else "imu-missing"
        for address in (0x68, 0x69, 0x6A, 0x6B):
            registers = Registers(self._bus, address)
            try:
                identity = registers.read(0x75 if address < 0x6A else 0x0F)  # WHO_AM_I
            except OSError as error:
                if error.args and error.args[0] in _TIMED_OUT:
                    raise
                continue
            if address < 0x6A:
                from surefoot_device._drivers.invensense import InvenSense

                fifo: Family = InvenSense(registers, identity)
            else:
                from surefoot_device._drivers.lsm6ds import Lsm6ds

                fifo = Lsm6ds(registers, identity)
            if fifo.chip:
                self.chip = fifo.chip
                return fifo
            fault = "imu-unknown at address 0x%02x has WHO_AM_I 0x%02x" % (address, identity)
        raise ChipFault(fault)
