"""A fitted slope model: the slope of a normalised cycle, and how unlike the fitted cycles it is."""

from surefoot._slope import fourier
from surefoot._slope.backend import POINTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from surefoot._slope.cutter import Cycle
    from surefoot._slope.plain import Shape

_MOSTLY = 0.45
_FORGETTING = 0.25


class Model:
    """slope = usual slope + (x - usual x) . theta, with theta folded into one kernel for each channel.

    Strangeness is a Mahalanobis distance, squared. The few ways in which fitted cycles varied most
    (the modes) are each weighed by their own variance, and all the rest by one.
    """

    def __init__(self, section: "dict[str, Any]", shape: "type[Shape]") -> None:
        self._templates = [shape.template(values) for values in section["usual_cycle"]]
        self._kernels = [
            [
                shape.kernel(fourier.kernel(weights[channel], POINTS))
                for weights in [section["theta"]] + section["modes"]
            ]
            for channel in range(len(self._templates))
        ]
        self._usual_slope_deg = section["usual_slope_deg"]
        self._mode_variances = section["mode_variances"]
        self._rest_variance = section["rest_variance"]
        self._strange_share = 0.0  # of the last few strides
        self._strangest = section["strangest"]
        self._channel_limits = section["channel_limits"] or [float("inf")] * len(self._templates)

    def judge(self, shapes: "list[Shape]", cycle: "Cycle") -> "Iterator[None]":
        """Gives the cycle its slope, pausing after each piece of work."""
        rest = 0.0
        sums = [0.0] * (1 + len(self._mode_variances))
        familiar = True
        for shape, template, kernels, limit in zip(
            shapes, self._templates, self._kernels, self._channel_limits
        ):
            departure = shape.subtract(template)
            familiar = familiar and departure <= limit
            rest += departure
            yield
            for index, kernel in enumerate(kernels):
                sums[index] += shape.dot(kernel)
                yield
        cycle.slope_deg = self._usual_slope_deg + sums[0]
        strangeness = 0.0
        for along, variance in zip(sums[1:], self._mode_variances):
            strangeness += along * along / variance
            rest -= along * along
        familiar = familiar and strangeness + rest / self._rest_variance <= self._strangest
        if not cycle.reason:
            # Among mostly strange strides, one that passes does so by chance.
            if not familiar or self._strange_share > _MOSTLY:
                cycle.reason = "unlike_fit"
            self._strange_share += ((0 if familiar else 1) - self._strange_share) * _FORGETTING
