"""InvenSense's IMUs at 100 Hz: the MPU-6050 with its many relatives, and the ICM-42688 with its few."""

from surefoot._sample import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from surefoot_device._drivers import Registers

# By WHO_AM_I. One string takes a board less memory than a table.
_CHIPS = (
    " 68:mpu6050 70:mpu6500 71:mpu9250 72:mpu6050-clone 73:mpu9255 74:mpu9515 78:mpu6880 19:mpu6886"
    " 11:icm20600 12:icm20602 af:icm20608 ae:icm20608d a6:icm20609 98:icm20689 a9:iam20680"
    " 42:icm42605 46:icm42622 47:icm42688"
)

_SMPLRT_DIV = const(0x19)
_CONFIG = const(0x1A)
_GYRO_CONFIG = const(0x1B)
_ACCEL_CONFIG = const(0x1C)
_ACCEL_CONFIG_2 = const(0x1D)
_FIFO_EN = const(0x23)
_USER_CTRL = const(0x6A)
_PWR_MGMT_1 = const(0x6B)
_FIFO_COUNT = const(0x72)  # two bytes, and the data's register follows
_LOW_PASS_42_HZ = const(3)

_ICM_DEVICE_CONFIG = const(0x11)
_ICM_FIFO_CONFIG = const(0x16)
_ICM_FIFO_COUNT = const(0x2E)  # likewise
_ICM_SIGNAL_PATH_RESET = const(0x4B)
_ICM_PWR_MGMT0 = const(0x4E)
_ICM_GYRO_CONFIG0 = const(0x4F)
_ICM_ACCEL_CONFIG0 = const(0x50)
_ICM_FILTERS = const(0x52)
_ICM_FIFO_CONFIG1 = const(0x5F)
_ICM_100_HZ = const(8)

_BURST = const(4)  # frames in one transfer
_NEARLY_FULL_BYTES = const(480)  # of the smallest FIFO's 512


class InvenSense:
    period_us = 10_000

    def __init__(self, registers: "Registers", identity: int) -> None:
        self.chip = _CHIPS.partition(" %02x:" % identity)[2].partition(" ")[0]
        self._registers = registers
        self._bus, self._address = registers.bus, registers.address
        self._is_icm42 = self.chip.startswith("icm42")
        self._with_temperature = identity in (0x11, 0x12, 0x19)  # these cannot leave it out
        self._count_register = _ICM_FIFO_COUNT if self._is_icm42 else _FIFO_COUNT
        first, gap = int(self._is_icm42), 2 * self._with_temperature
        self._places = bytes(first + 2 * axis + gap * (axis > 2) + low for low in (0, 1) for axis in range(6))
        self._frame_bytes = 16 if self._is_icm42 else 12 + gap
        self.frame = bytearray(_BURST * self._frame_bytes)
        self._bursts = [memoryview(self.frame)[: count * self._frame_bytes] for count in range(_BURST + 1)]
        self.at = self._held_to = self._left = 0  # where the last frame begins, and the last burst ends
        self._count = bytearray(2)
        self._spare_bytes = 0

    def scales(self, acc_range_g: int, gyro_range_dps: int) -> "tuple[float, float]":
        """g and degrees a second, for each count."""
        return acc_range_g / 32768, gyro_range_dps / 32768

    def setup(self, acc_range_g: int, gyro_range_dps: int) -> "Iterator[int]":
        write = self._registers.write
        acc, gyro = (2, 4, 8, 16).index(acc_range_g), (250, 500, 1000, 2000).index(gyro_range_dps)
        if self._is_icm42:
            write(_ICM_DEVICE_CONFIG, 0x01)  # reset
            yield 2000
            write(_ICM_GYRO_CONFIG0, (3 - gyro) << 5 | _ICM_100_HZ)
            write(_ICM_ACCEL_CONFIG0, (3 - acc) << 5 | _ICM_100_HZ)
            write(_ICM_FILTERS, 0x44)  # 40 Hz
            write(_ICM_FIFO_CONFIG1, 0x07)  # both sensors, in packets of 16 bytes
            write(_ICM_FIFO_CONFIG, 0x40)  # stream
            write(_ICM_PWR_MGMT0, 0x0F)  # both on, with low noise
            yield 70_000
            return
        write(_PWR_MGMT_1, 0x80)  # reset
        yield 100_000
        write(_PWR_MGMT_1, 0x01)  # awake, on the gyro's clock
        yield 40_000
        write(_CONFIG, _LOW_PASS_42_HZ)
        write(_SMPLRT_DIV, 9)  # 1 kHz / (1 + 9)
        write(_GYRO_CONFIG, gyro << 3)
        write(_ACCEL_CONFIG, acc << 3)
        if self.chip != "mpu6050":
            write(_ACCEL_CONFIG_2, _LOW_PASS_42_HZ)
        write(_FIFO_EN, 0x18 if self._with_temperature else 0x78)
        yield 15_000  # until a reading has been taken at the new ranges

    def restart(self) -> None:
        """Empties the FIFO, and starts it."""
        self._spare_bytes = 0
        if self._is_icm42:
            self._registers.write(_ICM_SIGNAL_PATH_RESET, 0x02)
        elif self._registers.read(_SMPLRT_DIV):  # or it has browned out, and must stay silent to show it
            self._registers.write(_USER_CTRL, 0x04)
            self._registers.write(_USER_CTRL, 0x40)

    def waiting(self) -> int:
        """Whole frames, or -1 if it is no longer known where one begins. A full FIFO drops single bytes."""
        count = self._count
        self._bus.read_into(self._address, self._count_register, count)
        size = count[0] << 8 | count[1]
        spare_bytes = size % self._frame_bytes  # of a frame that is just being written, if seen only once
        if size & 511 > _NEARLY_FULL_BYTES or (spare_bytes and (size > 511 or self._spare_bytes)):
            return -1
        self._spare_bytes = spare_bytes
        self._held_to, self._left = 0, size // self._frame_bytes
        return self._left

    def read(self) -> bytes:
        """Has a frame be at `frame[at]`. Says where each axis has its high byte, and then its low one."""
        self.at += self._frame_bytes
        if self.at >= self._held_to:
            burst = self._bursts[self._left if self._left < _BURST else _BURST]
            self._bus.read_into(self._address, self._count_register + 2, burst)
            self.at, self._held_to = 0, len(burst)
            self._left -= _BURST
        return self._places
