"""The brake network (Sigurthorsson 2009, section 5.4.1): one layer of tanh units, kept on a short lead."""

from math import exp

from surefoot._control.knee import Knee
from surefoot._kernel import core, gait, imu, knee, load_cells, step
from surefoot._kernel.history import PER_DPS, PER_MPS2
from surefoot._kernel.knee import FULL, SILENT_US
from surefoot._sample import CLOCK_MASK, IMU
from surefoot._types import Any, Section

INPUTS = ("force", "moment", "knee_deg", "knee_dps", "acc_x_mps2", "acc_y_mps2", "gyro_z_dps")


def inputs(parts: "list[Any]", joint: Knee) -> "list[float | None]":
    """The latest value of each of INPUTS; None while it is unknown. The trainer reads the same."""
    shared, phases, reading = parts[step.CORE], parts[step.IMU_GAIT], parts[step.CALIBRATED]
    values: list[float | None] = [0.0, 0.0, joint.slots[knee.ANGLE] / 100, joint.slots[knee.SPEED_DPS]]
    if shared[core.PARTS] & core.HAS_LOAD_CELLS:
        values[0] = joint.support[load_cells.FORCE] / joint.per_n
        values[1] = joint.support[load_cells.MOMENT] / joint.per_moment
    silent = (shared[core.NOW_US] - phases[gait.NOW_US]) & CLOCK_MASK >= SILENT_US
    if silent or not phases[gait.SENSOR] or shared[core.FAULTS] & IMU:
        return values + [None] * 3
    ax, ay, gz = reading[imu.ACC_X], reading[imu.ACC_Y], reading[imu.RATE_Z]
    return values + [ax / PER_MPS2, ay / PER_MPS2, gz / PER_DPS]


class BrakeNetwork:
    def __init__(self, section: Section) -> None:
        self._ranges = list(zip(map(INPUTS.index, section["inputs"]), section["low"], section["high"]))
        self._units = list(zip(section["weights"], section["biases"], section["output_weights"]))
        self._output_bias: float = section["output_bias"]
        self._level_per_nm: float = FULL / section["full_brake_nm"]
        self._used = [0.0] * len(self._ranges)
        self.torque_nm: float | None = None  # None where the network was ignored

    def advise(self, parts: "list[Any]", joint: Knee) -> None:
        """Tells the kernel what it wants of the brake, which heeds that as far as the knee's state allows."""
        self.torque_nm = torque_nm = self.predict(inputs(parts, joint))
        level = -1 if torque_nm is None else abs(torque_nm) * self._level_per_nm  # it brakes either way
        joint.slots[knee.WANTED] = int(min(level, FULL))

    def predict(self, values: "list[float | None]") -> "float | None":
        """The torque, or None if an input is unknown or outside the range of the training data."""
        used = self._used
        for place, (index, low, high) in enumerate(self._ranges):
            value = values[index]
            if value is None or not low <= value <= high:
                return None
            used[place] = value
        torque_nm = self._output_bias
        places = range(len(used))
        for weights, total, output_weight in self._units:
            for place in places:
                total += weights[place] * used[place]
            # tanh, which CircuitPython's math lacks; beyond 20 it is 1 to any float's precision
            torque_nm += output_weight * (1.0 - 2.0 / (exp(total + total) + 1.0) if total < 20.0 else 1.0)
        return torque_nm
