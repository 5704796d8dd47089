"""Where the sensor sits from the ankle: the place that makes the ankle stillest in stance."""

from surefoot._pause import pause
from surefoot._sample import const
from surefoot._stances import FLAT, KNOTS
from surefoot._vectors import ZERO, cross, dot, length, plus, rate

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from surefoot._stances import Stance
    from surefoot._types import Vector

USUAL_M = (0.0, 0.18, 0.0)  # ahead of the ankle, above it and beside it, as the foot comes flat
# How firmly each is believed, against the variance of a stance's rates in (rad/s)2. The belief never fades,
# because a heel that gives way looks like a sensor set forward, in every stride alike.
_BELIEF = const((0.22, 0.002, 0.1))
_LONGEST_M = const(0.55)
_REMEMBERED = const(24)  # stances


class Lever:
    """A running least-squares fit. `metres` is in body axes."""

    def __init__(self, fitted_m: "Vector | None" = None) -> None:
        self._fitted_m = fitted_m
        self.forget()

    def forget(self) -> None:
        self.metres = self._fitted_m or USUAL_M
        self.stances = _REMEMBERED if self._fitted_m else 1
        firmness = 0.25 if self._fitted_m else 0.02
        self._normal: list[Vector] = [(firmness, 0.0, 0.0), (0.0, firmness, 0.0), (0.0, 0.0, firmness)]
        self._target = plus(ZERO, firmness, self.metres)

    def learn(self, stance: "Stance", gravity: "Vector", up: "Vector") -> None:
        kept = self._normal, self._target
        count = min(self.stances + 1, _REMEMBERED)
        share = 1 / count
        self._normal = [plus(row, -share, row) for row in self._normal]
        self._target = plus(self._target, -share, self._target)
        forward, times_s = stance.forward(up), stance.times_s
        ahead_m = 0.5 * max(0.0, length(self.metres) - 0.18)  # a shin stands out more toward the knee
        usual_m = plus(USUAL_M, ahead_m, (1.0, 0.0, 0.0))
        for axis, direction in enumerate((forward, up, cross(forward, up))):
            self._add(stance.seen(0, direction), usual_m[axis], share * _BELIEF[axis])
        pause()
        drifts = [stance.drift(knot, knot + 1, gravity) for knot in range(KNOTS - 1)]
        # A rising heel spoils the upward velocity sooner than the forward one.
        for direction, last in (forward, KNOTS - 1), (up, FLAT):
            seen = [stance.seen(knot, direction) for knot in range(last + 1)]
            mean_turn = rate(seen[0], seen[last], times_s[last] - times_s[0])
            mean_mps = dot(stance.drift(0, last, gravity), direction)
            pause()
            for k in range(last):
                turn = plus(rate(seen[k], seen[k + 1], times_s[k + 1] - times_s[k]), -1.0, mean_turn)
                sensor_mps = dot(drifts[k], direction) - mean_mps + dot(turn, self.metres)
                self._add(turn, sensor_mps, share / last)
        a, b, c = self._normal
        inverse = cross(b, c), cross(c, a), cross(a, b)
        determinant = dot(a, inverse[0])
        metres = [dot(row, self._target) / determinant for row in inverse]
        if 0 < dot(metres, stance.seen(0, up)) < _LONGEST_M:
            self.metres, self.stances = metres, count
        else:  # that is nowhere on a shank, so the foot cannot have been at rest
            self._normal, self._target = kept

    def _add(self, factors: "Vector", value: float, weight: float) -> None:
        """One equation: factors . lever = value."""
        normal = self._normal
        for axis in range(3):
            normal[axis] = plus(normal[axis], weight * factors[axis], factors)
        self._target = plus(self._target, weight * value, factors)
