"""The six features of Sigurthorsson (2009), section 5.2.2, over the gait cycle that ends now."""

from surefoot._terrain.swings import HISTORY_TICKS, LANDING_TICKS, TICK_US

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from surefoot._terrain.swings import Swings

_SEARCH_TICKS = 12  # toe-off is the gyro's minimum within this long before the swing began
_AROUND_TICKS = 4


def features(swings: "Swings", landed: bool, sensor_axes: bool, out: "list[int]") -> "Iterator[None]":
    """Appends the features to `out`. They are always in the sensor's axes."""
    cycle = swings.cycle_ticks
    begun = HISTORY_TICKS - (swings.swing_ticks + LANDING_TICKS if landed else 0)
    gyro_dps = swings.recent(swings.gyro_dps)
    forward, axial = swings.recent(swings.acc_x), swings.recent(swings.acc_y)
    yield
    push_off_dps = list(gyro_dps[begun - _SEARCH_TICKS : begun])
    toe_off = begun - _SEARCH_TICKS + push_off_dps.index(min(push_off_dps))
    start, end = toe_off - _AROUND_TICKS, toe_off + _AROUND_TICKS + 1
    forward_at_toe_off, axial_at_toe_off = forward[start:end], axial[start:end]
    gyro_dps, forward = gyro_dps[-cycle:], forward[-cycle:]
    out.append(max(gyro_dps) - min(gyro_dps))
    out.append(max(forward) - min(forward))
    out.append(max(forward))
    out.append(max(forward_at_toe_off) - min(forward_at_toe_off))
    out.append(max(axial_at_toe_off))
    out.append(cycle * TICK_US // 1000)
    yield
