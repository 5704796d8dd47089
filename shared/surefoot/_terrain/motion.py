"""The default features: how the shank turned and how the ankle moved against gravity, span by span.

Up is taken from the measured gravity, so these do not change when the sensor leans forward or back.
Slopes differ mostly in how the shank itself leans; for them, the sensor's own axes are added last.
"""

from math import sqrt

from surefoot._terrain.swings import HISTORY_TICKS, LANDING_TICKS, TICK_US

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from surefoot._terrain.swings import Swings

# Bounds of the spans, in ticks before the swing began: midstance, heel rise, push-off, lift.
_LEAD_IN = (18, 13, 8, 4, 1, 0)
_CM_PER_TICK2 = (TICK_US / 1e6) ** 2


def features(swings: "Swings", landed: bool, sensor_axes: bool, out: "list[int]") -> "Iterator[None]":
    """Appends the features to `out`, pausing between pieces of work."""
    swing_ticks = swings.swing_ticks
    bounds = _bounds(swing_ticks, landed)
    gyro_dps = swings.recent(swings.gyro_dps)  # copies, because the histories move on during the pauses
    still_x, still_y = swings.recent(swings.still_x), swings.recent(swings.still_y)
    own_axes = (swings.recent(swings.acc_x), swings.recent(swings.acc_y)) if sensor_axes else ()
    up_x, up_y = swings.gravity_x, swings.gravity_y
    if landed or sensor_axes:  # otherwise the first stair is waiting, and the work is light
        yield
    scale = 1024 / (sqrt(up_x * up_x + up_y * up_y) or 1)
    sine, cosine = int(up_x * scale), int(up_y * scale)
    for span in range(1, len(bounds)):
        start, end = bounds[span - 1], bounds[span]
        ticks = end - start
        x = sum(still_x[start:end]) // ticks
        y = sum(still_y[start:end]) // ticks
        out.append(sum(gyro_dps[start:end]) // ticks)
        out.append((x * cosine - y * sine) >> 10)
        out.append((x * sine + y * cosine) >> 10)
        if span % 5 == 0:
            yield
    if landed:
        yield
        out.append(_travel_cm(out[1::3], bounds))
        out.append(_travel_cm(out[2::3], bounds))
        out.append(swing_ticks * TICK_US // 1000)
        out.append(max(gyro_dps[bounds[len(_LEAD_IN) - 1] - 1 :]))
        yield
    for history in own_axes:
        for span in range(1, len(bounds)):
            start, end = bounds[span - 1], bounds[span]
            out.append(sum(history[start:end]) // (end - start))
        yield


def _bounds(swing_ticks: int, landed: bool) -> "list[int]":
    if not landed:
        return [HISTORY_TICKS - ago for ago in _LEAD_IN]
    ended = HISTORY_TICKS - LANDING_TICKS
    swing_ticks = max(swing_ticks, 2)
    begun = ended - swing_ticks
    after = [begun + swing_ticks // 2, ended, ended + LANDING_TICKS // 2, HISTORY_TICKS]
    return [begun - ago for ago in _LEAD_IN] + after


def _travel_cm(accelerations: "list[int]", bounds: "list[int]") -> int:
    """Double integral from one stance to the next. The ankle rests in both, which cancels gravity."""
    speed = twice_distance = 0
    for span in range(1, len(bounds)):
        ticks = bounds[span] - bounds[span - 1]
        gain = accelerations[span - 1] * ticks
        twice_distance += (2 * speed + gain) * ticks
        speed += gain
    return int((twice_distance - speed * (bounds[-1] - bounds[0])) * _CM_PER_TICK2 / 2)
