"""A sample's floats into the kernel's slots. The firmware needs none of this: its chips give counts."""

from surefoot._assembly import Assembly
from surefoot._kernel import core
from surefoot._kernel.fixed import LARGEST
from surefoot._kernel.history import PER_DPS, PER_MPS2
from surefoot._sample import FOOT, IMU, KNEE_LOAD, MAX_DT_US, Sample


def fill_in(into: Assembly, sample: Sample) -> None:
    values, has = into._core, 0
    values[core.DT_US] = int(sample.dt_us) if 0 <= sample.dt_us <= MAX_DT_US else MAX_DT_US
    values[core.FAULTS], values[core.CLIPPED] = sample.faults, sample.clipped
    ax, ay, gz = sample.acc_x_mps2, sample.acc_y_mps2, sample.gyro_z_dps
    if not (gz is None or ax is None or ay is None or ax != ax or ay != ay or gz != gz):
        az, gx, gy = sample.acc_z_mps2, sample.gyro_x_dps, sample.gyro_y_dps
        if az is None or gx is None or gy is None:
            az = gx = gy = 0.0
        for axis, value in enumerate((ax, ay, az, gx, gy, gz)):
            values[core.AXES + axis] = _whole(value * (256 * (PER_MPS2 if axis < 3 else PER_DPS)))
        has = core.HAS_IMU
    for name, (slot, zero, factor) in into._scales.items():
        reading = getattr(sample, name)
        if reading is not None and (reading == reading or slot >= core.FIRST_LOAD):
            values[slot] = _whole((reading - zero) * factor)
            has |= 1 << slot
            if core.FIRST_LOAD <= slot <= core.SECOND_LOAD and abs(values[slot]) == LARGEST:
                values[core.FAULTS] |= KNEE_LOAD  # or two senseless cells might add up to no load
    values[core.HAS] = has
    sensors = (IMU if has & core.HAS_IMU else 0) | (FOOT if has & (core.HAS_HEEL | core.HAS_TOE) else 0)
    if sensors & ~into._sensors:
        into._expect(sensors)


def _whole(value: float) -> int:
    """NaN counts as too large."""
    return round(value) if -LARGEST < value < LARGEST else -LARGEST if value < 0 else LARGEST
