"""The default terrain features: how the shank turned and how the ankle moved against gravity, span by span.

Up is the tracker's, so these do not change when the sensor leans forward or back.
Slopes differ mostly in how the shank itself leans; for them, the sensor's own axes are added last.
"""

from math import pi

from surefoot._ground.swing import LANDING_TICKS, Swing
from surefoot._kernel.fixed import QUARTER_TURN
from surefoot._kernel.ticks import TICK_US, add_turned
from surefoot._kernel.words import slots
from surefoot._pause import pause
from surefoot._sample import const

# Bounds of the spans, in ticks before the swing began: midstance, heel rise, push-off, lift.
_LEAD_IN = const((18, 13, 8, 4, 1, 0))
EARLY_UPRIGHT = const(15)  # how many features come before those in the sensor's own axes
FINAL_UPRIGHT = const(31)
_CM_PER_TICK2 = (TICK_US / 1e6) ** 2
_HALF_TURN_PER_DPS = 256 * QUARTER_TURN * (TICK_US // 1000) // 180_000  # in a tick, times 256


def describe(swing: Swing, sensor_axes: bool, angle_rad: "float | None" = None) -> "list[int]":
    """The angle is the newest tick's."""
    out: list[int] = []
    gyro_dps, acc_x, acc_y, begun, ended = swing.gyro_dps, swing.acc_x, swing.acc_y, swing.begun, swing.ended
    bounds = [begun - ago for ago in _LEAD_IN]
    if ended:
        middle = begun + (ended - begun) // 2
        bounds += [max(middle, begun + 1), max(ended, begun + 2), ended + LANDING_TICKS // 2, len(gyro_dps)]
    if angle_rad is None:
        angle_rad = swing.angle_rad()
    angle = round(angle_rad * (512 * QUARTER_TURN / pi)) - 2 * _HALF_TURN_PER_DPS * sum(gyro_dps[bounds[0] :])
    sums = slots(2)
    for span in range(1, len(bounds)):
        start, end = bounds[span - 1], bounds[span]
        sums[0] = sums[1] = turned = 0
        for tick in range(start, end):
            half_turn = gyro_dps[tick] * _HALF_TURN_PER_DPS
            add_turned(sums, acc_x[tick], acc_y[tick], angle + half_turn >> 8)
            angle += 2 * half_turn
            turned += gyro_dps[tick]
        out.extend((turned // (end - start), sums[0] // (end - start), sums[1] // (end - start)))
        pause()
    if ended:
        out.append(_travel_cm(out[1::3], bounds))
        out.append(_travel_cm(out[2::3], bounds))
        out.append((ended - begun) * TICK_US // 1000)
        out.append(max(gyro_dps[begun - 1 :]))
    for ticks in (acc_x, acc_y) if sensor_axes else ():
        for span in range(1, len(bounds)):
            start, end = bounds[span - 1], bounds[span]
            out.append(sum(ticks[start:end]) // (end - start))
    return out


def _travel_cm(accelerations: "list[int]", bounds: "list[int]") -> int:
    """Double integral from one stance to the next. The ankle rests in both, which cancels gravity."""
    speed = twice_distance = 0
    for span in range(1, len(bounds)):
        ticks = bounds[span] - bounds[span - 1]
        gain = accelerations[span - 1] * ticks
        twice_distance += (2 * speed + gain) * ticks
        speed += gain
    return int((twice_distance - speed * (bounds[-1] - bounds[0])) * _CM_PER_TICK2 / 2)
