"""ST's LSM6DS3, LSM6DS3TR-C and LSM6DSOX, at 104 Hz."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from surefoot_device._drivers import Registers

ADDRESSES = (0x6A, 0x6B)
WHO_AM_I = 0x0F
CHIPS = {0x69: "lsm6ds3", 0x6A: "lsm6ds3tr-c", 0x6C: "lsm6dsox"}
PERIOD_US = 9615
STATUS = 0x1E
READY = 0x02  # the gyro's flag; both run at one rate
DATA = 0x22
DATA_BYTES = 12
LAYOUT = "<6h"
GYRO_FIRST = True

_CTRL1_XL = 0x10
_CTRL2_G = 0x11
_CTRL3_C = 0x12
_CTRL9_XL = 0x18

_104_HZ = 4 << 4
_ACC_RANGES_G = (2, 16, 4, 8)  # in the order of their codes
_GYRO_RANGES_DPS = (250, 500, 1000, 2000)


def setup(registers: "Registers", chip: str, acc_range_g: int, gyro_range_dps: int) -> "Iterator[int]":
    registers.write(_CTRL3_C, 0x01)  # soft reset; the reboot bit has killed one variant
    yield 10_000
    registers.write(_CTRL3_C, 0x44)  # hold each value until both bytes are read, and step the address
    if chip == "lsm6dsox":
        registers.write(_CTRL9_XL, registers.read(_CTRL9_XL) | 0x02)  # I3C off
    registers.write(_CTRL1_XL, _104_HZ | _ACC_RANGES_G.index(acc_range_g) << 2)
    registers.write(_CTRL2_G, _104_HZ | _GYRO_RANGES_DPS.index(gyro_range_dps) << 2)
    yield 150_000  # the gyro starts up


def scales(acc_range_g: int, gyro_range_dps: int) -> "tuple[float, float]":
    """g and degrees a second, for each count. The gyro's is not its range over 32768."""
    return acc_range_g / 2 * 0.061e-3, gyro_range_dps / 250 * 8.75e-3
