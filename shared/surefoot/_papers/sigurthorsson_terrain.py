"""The terrain features and classifiers of Sigurthorsson (2009), section 5.2."""

from surefoot._ground.swing import Swing
from surefoot._kernel.ticks import TICK_US
from surefoot._pause import pause
from surefoot._types import Section

_SEARCH_TICKS = 12  # toe-off is the gyro's minimum within this long before the swing began
_AROUND_TICKS = 4


def six_features(swing: Swing, sensor_axes: bool) -> "list[int]":
    """Section 5.2.2, over the gait cycle that ends now. They are always in the sensor's axes."""
    cycle, begun = swing.cycle_ticks, swing.begun
    push_off_dps = swing.gyro_dps[begun - _SEARCH_TICKS : begun]
    toe_off = begun - _SEARCH_TICKS + push_off_dps.index(min(push_off_dps))
    start, end = toe_off - _AROUND_TICKS, toe_off + _AROUND_TICKS + 1
    forward_at_toe_off, axial_at_toe_off = swing.acc_x[start:end], swing.acc_y[start:end]
    gyro_dps, forward = swing.gyro_dps[-cycle:], swing.acc_x[-cycle:]
    return [
        max(gyro_dps) - min(gyro_dps),
        max(forward) - min(forward),
        max(forward),
        max(forward_at_toe_off) - min(forward_at_toe_off),
        max(axial_at_toe_off),
        cycle * TICK_US // 1000,
    ]


def neighbours(model: Section, scores: "list[int]") -> "list[float]":
    """k nearest neighbours with weighted features. Of two strides equally near, the earlier is nearer."""
    weights = model["weights"]
    nearest: list[tuple[int, int]] = []
    for terrain, stored in enumerate(model["strides"]):  # a flat list for each terrain, to save memory
        for at in range(0, len(stored), len(scores)):
            distance = 0
            for weight, score in zip(weights, scores):
                gap = stored[at] - score
                distance += weight * gap * gap
                at += 1
            if len(nearest) < model["k"] or distance < nearest[-1][0]:
                nearest.append((distance, terrain))
                nearest.sort()
                del nearest[model["k"] :]
            pause()
    return [sum(near == terrain for _, near in nearest) for terrain in range(len(model["strides"]))]


def tree(model: Section, scores: "list[int]") -> "list[float]":
    """A tree that splits on one feature, or on a weighted sum of all (section 5.2.4).

    A split is [feature or weights, threshold, next if at most that, next if above]. A next of 0 or more is
    a split, and -1 - n is leaf n.
    """
    at = 0 if model["splits"] else -1
    while at >= 0:
        test, threshold, low, high = model["splits"][at]
        if isinstance(test, int):
            value = scores[test]
        else:
            value = sum(weight * score for weight, score in zip(test, scores))
        at = low if value <= threshold else high
    return list(model["leaves"][-1 - at])
