"""A fitted slope model: the slope of a normalised cycle, and how unlike the fitted cycles it is."""

from surefoot._slope import fourier
from surefoot._slope.backend import POINTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from surefoot._slope.cutter import Cycle
    from surefoot._slope.plain import Shape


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
        self._strangest = section["strangest"]

    def judge(self, shapes: "list[Shape]", cycle: "Cycle") -> "Iterator[None]":
        """Gives the cycle its slope, pausing after each piece of work."""
        rest = 0.0
        sums = [0.0] * (1 + len(self._mode_variances))
        for shape, template, kernels in zip(shapes, self._templates, self._kernels):
            rest += shape.subtract(template)
            yield
            for index, kernel in enumerate(kernels):
                sums[index] += shape.dot(kernel)
                yield
        cycle.slope_deg = self._usual_slope_deg + sums[0]
        strangeness = 0.0
        for along, variance in zip(sums[1:], self._mode_variances):
            strangeness += along * along / variance
            rest -= along * along
        if not cycle.reason and not strangeness + rest / self._rest_variance <= self._strangest:
            cycle.reason = "unlike_fit"
