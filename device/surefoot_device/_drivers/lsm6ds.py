"""ST's LSM6DS family, at 104 Hz. The LSM6DS3's FIFO holds bare frames, and later ones tag each sensor's."""

from surefoot._sample import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from surefoot_device._drivers import Registers

_FIFO_DECIMATION = const(0x08)
_FIFO_RATES = const(0x09)  # where words are tagged
_FIFO_MODE = const(0x0A)
_CTRL1_XL = const(0x10)
_CTRL2_G = const(0x11)
_CTRL3_C = const(0x12)
_CTRL9_XL = const(0x18)
_FIFO_STATUS = const(0x3A)
_FIFO_DATA = const(0x3E)
_FIFO_TAGGED_DATA = const(0x78)

_104_HZ = const(4)
_CONTINUOUS = const(6)
_OVERRUN = const(0x40)
_GYRO_TAG = const(1)
_ACC_TAG = const(2)


class Lsm6ds:
    period_us = 9615
    at = 0

    def __init__(self, registers: "Registers", identity: int) -> None:
        self.chip = {0x69: "lsm6ds3", 0x6A: "lsm6ds3tr-c", 0x6B: "lsm6dsr", 0x6C: "lsm6dsox"}.get(
            identity, ""
        )
        self._registers = registers
        self._tagged = identity > 0x6A
        self._status = bytearray(2 if self._tagged else 4)
        self.frame = bytearray(14 if self._tagged else 12)
        self._words = (memoryview(self.frame)[:7], memoryview(self.frame)[7:])

    def scales(self, acc_range_g: int, gyro_range_dps: int) -> "tuple[float, float]":
        """g and degrees a second, for each count. The gyro's is not its range over 32768."""
        return acc_range_g / 2 * 0.061e-3, gyro_range_dps / 250 * 8.75e-3

    def setup(self, acc_range_g: int, gyro_range_dps: int) -> "Iterator[int]":
        write = self._registers.write
        write(_CTRL3_C, 0x01)  # soft reset; the reboot bit has killed one variant
        yield 10_000
        write(_CTRL3_C, 0x44)  # hold each value until both bytes are read, and step the address
        if self._tagged:
            write(_CTRL9_XL, self._registers.read(_CTRL9_XL) | 0x02)  # I3C off
            write(_FIFO_RATES, _104_HZ << 4 | _104_HZ)
        else:
            write(_FIFO_DECIMATION, 0x09)  # every reading of both sensors
        write(_CTRL1_XL, _104_HZ << 4 | (2, 16, 4, 8).index(acc_range_g) << 2)
        write(_CTRL2_G, _104_HZ << 4 | (250, 500, 1000, 2000).index(gyro_range_dps) << 2)
        yield 150_000  # the gyro starts up

    def restart(self) -> None:
        """Empties the FIFO, and starts it."""
        self._registers.write(_FIFO_MODE, 0)
        self._registers.write(_FIFO_MODE, _CONTINUOUS if self._tagged else _104_HZ << 3 | _CONTINUOUS)

    def waiting(self) -> int:
        """Whole frames, or -1 if some were lost or it is no longer known where one begins."""
        registers, status = self._registers, self._status
        registers.bus.read_into(registers.address, _FIFO_STATUS, status)
        if status[1] & _OVERRUN:
            return -1
        if self._tagged:
            return ((status[1] & 0x03) << 8 | status[0]) >> 1
        frames = ((status[1] & 0x0F) << 8 | status[0]) // 6
        return -1 if frames and status[2] else frames  # which of a frame's six words comes next

    def read(self) -> bytes:
        """Fills `frame`, and says where each axis has its high byte, and then its low one; or nothing."""
        registers, frame = self._registers, self.frame
        if not self._tagged:
            registers.bus.read_into(registers.address, _FIFO_DATA, frame)
            return b"\x07\x09\x0b\x01\x03\x05\x06\x08\x0a\x00\x02\x04"
        for word in self._words:
            registers.bus.read_into(registers.address, _FIFO_TAGGED_DATA, word)
        if frame[0] >> 3 == _GYRO_TAG and frame[7] >> 3 == _ACC_TAG:
            return b"\x09\x0b\x0d\x02\x04\x06\x08\x0a\x0c\x01\x03\x05"
        if frame[0] >> 3 == _ACC_TAG and frame[7] >> 3 == _GYRO_TAG:
            return b"\x02\x04\x06\x09\x0b\x0d\x01\x03\x05\x08\x0a\x0c"
        return b""
