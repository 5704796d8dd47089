"""Finds whichever IMU is on the bus, and reads it in m/s2 and degrees a second."""

from struct import unpack

from surefoot_device._drivers import ChipFault, Registers, lsm6ds, mpu6050

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from surefoot_device._board import Bus

_GRAVITY_MPS2 = 9.80665
_CLIPPED_COUNTS = 32_700  # some chips stop a little short of 32767


class Imu:
    """A family is a module that says where a chip's readings are, and how to set it up."""

    has_clock = True
    silence = "imu-reset"  # after a brown-out a chip still answers, but sleeps, and at its default ranges

    def __init__(self, bus: "Bus", acc_range_g: int, gyro_range_dps: int) -> None:
        self.chip: str | None = None
        self.period_us = 10_000
        self.clipped = False
        self._bus = bus
        self._ranges = (acc_range_g, gyro_range_dps)
        try:
            self._scan()  # so that the firmware knows at boot which stages to load
        except ChipFault:
            pass

    def setup(self) -> "Iterator[int]":
        family = self._family = self._scan()
        self.period_us = family.PERIOD_US
        self._burst = bytearray(family.DATA_BYTES)  # all six axes are of one instant
        self._status = self._burst if family.DATA == family.STATUS else bytearray(1)
        g_per_count, self._dps_per_count = family.scales(*self._ranges)
        self._mps2_per_count = g_per_count * _GRAVITY_MPS2
        yield from family.setup(self._registers, self.chip, *self._ranges)

    def read(self) -> "tuple[float, ...] | None":
        family = self._family
        self._bus.readfrom_mem_into(self._registers.address, family.STATUS, self._status)
        if not self._status[0] & family.READY:
            return None
        if self._status is not self._burst:
            self._bus.readfrom_mem_into(self._registers.address, family.DATA, self._burst)
        if family.GYRO_FIRST:
            gx, gy, gz, ax, ay, az = unpack(family.LAYOUT, self._burst)
        else:
            ax, ay, az, gx, gy, gz = unpack(family.LAYOUT, self._burst)
        if not (ax or ay or az or gx or gy or gz):  # it browned out meanwhile
            return None
        high = _CLIPPED_COUNTS
        low = -high
        self.clipped = not (
            low < ax < high and low < ay < high and low < az < high
            and low < gx < high and low < gy < high and low < gz < high
        )  # fmt: skip
        acc, gyro = self._mps2_per_count, self._dps_per_count
        return acc * ax, acc * ay, acc * az, gyro * gx, gyro * gy, gyro * gz

    def _scan(self) -> "Any":
        fault = "i2c-error" if self.chip else "imu-missing"
        for family in (mpu6050, lsm6ds):
            for address in family.ADDRESSES:
                self._registers = Registers(self._bus, address)
                try:
                    identity = self._registers.read(family.WHO_AM_I)
                except OSError:
                    continue
                if identity in family.CHIPS:
                    self.chip = family.CHIPS[identity]
                    return family
                fault = "imu-unknown"
        raise ChipFault(fault)
