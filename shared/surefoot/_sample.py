"""What the sensors read at one instant."""

from surefoot._types import Same


def const(value: Same) -> Same:
    """`flash` knows this name, and writes the value in wherever it is used."""
    return value


# One bit per sensor, for `Sample.faults` and `Sample.clipped`.
STRAIN = const(1)
IMU = const(2)
FOOT = const(4)  # heel and toe cells
KNEE_LOAD = const(8)  # force and moment, or front and back cells
KNEE_ANGLE = const(16)

IMU_CHANNELS = ("acc_x_mps2", "acc_y_mps2", "acc_z_mps2", "gyro_x_dps", "gyro_y_dps", "gyro_z_dps")
SAGITTAL_CHANNELS = ("acc_x_mps2", "acc_y_mps2", "gyro_z_dps")
CHANNELS = (
    ("strain",) + IMU_CHANNELS + ("heel_n", "toe_n", "force_n", "moment_nm", "front_n", "back_n", "knee_deg")
)

# Longer pauses count as this long, so that sums of intervals stay small integers on a 32-bit board.
MAX_DT_US = const(60_000_000)
CLOCK_MASK = const(0x1FFFFFFF)  # the pipeline's own clock wraps, for the same reason
_ABSENT: "float | None" = None


class Sample:
    """The readings that are new since the last sample; every other channel is None.

    Time is the interval since the last sample and never a clock reading, so nothing in the core
    can wrap or lose precision with uptime. A sample may be filled again and reused.
    """

    def __init__(self, dt_us: int = 0, **channels: float) -> None:
        self.dt_us = dt_us
        self.faults = 0  # sensors known to be faulty now
        self.clipped = 0  # sensors whose reading here is at the end of its range
        self.strain = self.heel_n = self.toe_n = self.knee_deg = _ABSENT
        self.acc_x_mps2 = self.acc_y_mps2 = self.acc_z_mps2 = _ABSENT
        self.gyro_x_dps = self.gyro_y_dps = self.gyro_z_dps = _ABSENT
        self.force_n = self.moment_nm = self.front_n = self.back_n = _ABSENT
        for name, value in channels.items():
            if name not in CHANNELS:
                raise TypeError("no channel is called %s; the channels are %s" % (name, ", ".join(CHANNELS)))
            setattr(self, name, value)
