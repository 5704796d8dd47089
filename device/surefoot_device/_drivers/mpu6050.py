"""InvenSense MPU-6050 and its look-alikes, at 100 Hz."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from surefoot_device._drivers import Registers

ADDRESSES = (0x68, 0x69)
WHO_AM_I = 0x75
CHIPS = {
    0x68: "mpu6050",
    0x70: "mpu6500",
    0x71: "mpu9250",
    0x72: "mpu6050-clone",
    0x73: "mpu9255",
    0x74: "mpu9515",
    0x98: "mpu6050-clone",
}
PERIOD_US = 10_000
STATUS = 0x3A
READY = 0x01
DATA = STATUS  # the readings follow it, so one transfer brings both
DATA_BYTES = 15
LAYOUT = ">x3h2x3h"  # the temperature lies between
GYRO_FIRST = False

_SMPLRT_DIV = 0x19
_CONFIG = 0x1A
_GYRO_CONFIG = 0x1B
_ACCEL_CONFIG = 0x1C
_ACCEL_CONFIG_2 = 0x1D
_INT_ENABLE = 0x38
_PWR_MGMT_1 = 0x6B

_LOW_PASS_42_HZ = 3
_ACC_RANGES_G = (2, 4, 8, 16)
_GYRO_RANGES_DPS = (250, 500, 1000, 2000)


def setup(registers: "Registers", chip: str, acc_range_g: int, gyro_range_dps: int) -> "Iterator[int]":
    registers.write(_PWR_MGMT_1, 0x80)  # reset
    yield 100_000
    registers.write(_PWR_MGMT_1, 0x01)  # awake, on the gyro's clock
    yield 50_000
    registers.write(_CONFIG, _LOW_PASS_42_HZ)
    registers.write(_SMPLRT_DIV, 9)  # 1 kHz / (1 + 9)
    registers.write(_GYRO_CONFIG, _GYRO_RANGES_DPS.index(gyro_range_dps) << 3)
    registers.write(_ACCEL_CONFIG, _ACC_RANGES_G.index(acc_range_g) << 3)
    if not chip.startswith("mpu6050"):
        registers.write(_ACCEL_CONFIG_2, _LOW_PASS_42_HZ)
    registers.write(_INT_ENABLE, READY)
    yield 2 * PERIOD_US  # until a reading has been taken at the new ranges


def scales(acc_range_g: int, gyro_range_dps: int) -> "tuple[float, float]":
    """g and degrees a second, for each count."""
    return acc_range_g / 32768, gyro_range_dps / 32768
