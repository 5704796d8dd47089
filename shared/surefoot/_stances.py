"""Two stances and the swing between them: where the ankle went, given that it rests in both."""

from math import atan2, degrees, sqrt

from surefoot._history import History
from surefoot._marks import Marks
from surefoot._sample import CLOCK_MASK, const
from surefoot._types import Poses, Sequence, Vector
from surefoot._vectors import ZERO, cross, dot, plus, rate, unit

# A stance is read at five knots, from when the foot is flat until the heel is about to rise.
KNOTS = const(5)
FLAT = const(4)  # the last of them
_FIRST = const(0.22)  # shares of the stance
_LAST = const(0.61)
_LONGEST = const(5)  # swings. A slow walker's stance lasts four, and a longer one is part of standing
_SPARE_ROWS = const(48)  # the oldest are overwritten while the work goes on


def knot_rows(history: History, marks: Marks) -> "list[int]":
    """The rows of both stances' knots, or none if too little of either is in the history."""
    times_us, strike_us = history.times_us, marks.strike_us

    def from_strike(time_us: int) -> int:
        return ((time_us - strike_us + (1 << 28)) & CLOCK_MASK) - (1 << 28)

    lift_us = from_strike(marks.lift_us)
    # A stance that is part of standing has no length of its own, so it borrows the other's.
    before_us = (marks.lift_us - marks.last_strike_us) & CLOCK_MASK if marks.last_strike_us >= 0 else 0
    after_us = 0 if marks.stood else from_strike(marks.end_us)
    longest_us = -_LONGEST * lift_us
    before_us = min(before_us or after_us or -2 * lift_us, longest_us)
    after_us = min(after_us or before_us, longest_us)
    newest = history.newest()
    count = min(history.count(), history.mask - _SPARE_ROWS)
    oldest_us = from_strike(times_us[(newest - count + 1) & history.mask])
    newest_us = from_strike(times_us[newest])
    half_row_us = (newest_us - oldest_us) // (2 * count)  # to get the nearest row
    rows = []
    for start_us, stance_us in (lift_us - before_us, before_us), (0, after_us):
        first_us = max(start_us + int(_FIRST * stance_us) + half_row_us, oldest_us)
        last_us = min(start_us + int(_LAST * stance_us) + half_row_us, newest_us)
        first = history.row_at(strike_us + first_us)
        span = (history.row_at(strike_us + last_us) - first) & history.mask
        if 4 * (last_us - first_us) < stance_us or span < KNOTS - 1:
            return []
        rows += [(first + (knot * span + 2) // (KNOTS - 1)) & history.mask for knot in range(KNOTS)]
    return rows


def _ankle(p: "Sequence[float]", lever_m: Vector) -> Vector:
    x, y, z = lever_m
    return (
        p[1] - x * p[4] - y * p[7] - z * p[10],
        p[2] - x * p[5] - y * p[8] - z * p[11],
        p[3] - x * p[6] - y * p[9] - z * p[12],
    )


class Stance:
    """The sensor's poses at one stance's knots, as `reckon` gives them.

    Dead reckoning starts from no velocity and keeps gravity in, so even an ankle at rest seems to move.
    """

    def __init__(self, poses: Poses, lever_m: Vector) -> None:
        self.poses = poses
        self.times_s = [pose[0] for pose in poses]
        self.place_ankle(lever_m)

    def place_ankle(self, lever_m: Vector) -> None:
        self.ankle: list[Vector] = []
        for pose in self.poses:  # a comprehension would take more of a Pico's stack
            self.ankle.append(_ankle(pose, lever_m))

    def middle_s(self, first: int, last: int) -> float:
        return 0.5 * (self.times_s[first] + self.times_s[last])

    def drift(self, first: int, last: int, gravity: Vector = ZERO) -> Vector:
        """The ankle's mean velocity between two knots. Less gravity's part, it is constant at rest."""
        a, b, g = self.ankle[first], self.ankle[last], gravity
        dt, t = self.times_s[last] - self.times_s[first], self.middle_s(first, last)
        return (b[0] - a[0]) / dt - t * g[0], (b[1] - a[1]) / dt - t * g[1], (b[2] - a[2]) / dt - t * g[2]

    def gravity(self) -> Vector:
        """As this stance alone shows it."""
        return rate(self.drift(0, 2), self.drift(2, FLAT), self.middle_s(2, FLAT) - self.middle_s(0, 2))

    def bend(self, gravity: Vector, lever_m: Vector, line: Vector) -> "tuple[Vector, Vector]":
        """An ankle's velocity at the stance's ends less that in its middle, and how much of this each further
        metre of lever along the line takes away. No steady acceleration, as of a heel or a belt, shows in it.
        """
        bend: Vector = ZERO
        per_metre: Vector = ZERO
        for knot, sign in enumerate((1, -1, -1, 1)):
            a, b = self.poses[knot], self.poses[knot + 1]
            change = [b[at] - a[at] for at in range(13)]
            ankle, weight = _ankle(change, lever_m), sign / change[0]
            bend = plus(plus(bend, weight, ankle), -sign * self.middle_s(knot, knot + 1), gravity)
            per_metre = plus(plus(per_metre, weight * line[0], change[4:]), weight * line[1], change[7:])
        return bend, per_metre

    def seen(self, knot: int, direction: Vector) -> Vector:
        """A fixed direction, in the sensor's axes at a knot."""
        p, (x, y, z) = self.poses[knot], direction
        return (
            p[4] * x + p[5] * y + p[6] * z,
            p[7] * x + p[8] * y + p[9] * z,
            p[10] * x + p[11] * y + p[12] * z,
        )

    def forward(self, up: Vector) -> Vector:
        return unit(cross(up, self.poses[2][10:]))

    def tipping(self, first: int, last: int) -> float:
        """How fast the sensor tips forward between two knots, in rad/s."""
        a, b = self.poses[first], self.poses[last]
        return (a[7] * b[4] + a[8] * b[5] + a[9] * b[6]) / (a[0] - b[0])

    def unrest(self, gravity: Vector) -> float:
        """The variance of the ankle's velocity while the foot is flat."""
        (x, y, z), total = self.drift(0, FLAT, gravity), 0.0
        for knot in range(FLAT):
            u, v, w = self.drift(knot, knot + 1, gravity)
            total += (u - x) * (u - x) + (v - y) * (v - y) + (w - z) * (w - z)
        return total / FLAT


class Path:
    """The ankle's way from one stance to the next. `strike_s` is on the clock of their poses."""

    def __init__(self, before: Stance, after: Stance, strike_s: float, aloft: Poses = ()) -> None:
        """`aloft` are some poses of the swing."""
        self.before, self.after, self._strike_s, self._aloft = before, after, strike_s, aloft
        self.duration_s = after.times_s[1] - before.times_s[1]
        self._find_gravity()

    def place_ankle(self, lever_m: Vector) -> None:
        self.before.place_ankle(lever_m)
        self.after.place_ankle(lever_m)
        self._find_gravity()

    def _find_gravity(self) -> None:
        """The ankle rests in both stances, so all the velocity that it seems to gain is gravity's."""
        time_s = self.after.middle_s(0, FLAT) - self.before.middle_s(0, FLAT)
        self.gravity = rate(self.before.drift(0, FLAT), self.after.drift(0, FLAT), time_s)
        self.up = unit(self.gravity)

    def unrest_mps(self) -> float:
        return sqrt(0.5 * (self.before.unrest(self.gravity) + self.after.unrest(self.gravity)))

    def moved(self, first: int, last: int, gravity: Vector) -> Vector:
        """For an ankle that rests between these two knots of each stance.

        Where the stances disagree on the drift, the blame goes to the landing, too sharp to sample well.
        """
        before, after = self.before, self.after
        start_s, end_s = before.times_s[1], after.times_s[1]
        moved = plus(after.ankle[1], -1.0, before.ankle[1])
        moved = plus(moved, 0.5 * (start_s * start_s - end_s * end_s), gravity)
        moved = plus(moved, start_s - self._strike_s, before.drift(first, last, gravity))
        return plus(moved, self._strike_s - end_s, after.drift(first, last, gravity))

    def lift_m(self, lever_m: Vector, whole: Vector) -> float:
        """How far the ankle rose above `whole`, its line from stance to stance."""
        before, gravity, swing = self.before, self.gravity, Stance(self._aloft, lever_m)
        start_s, drift = before.times_s[1], before.drift(1, 3, gravity)
        above = unit(plus(self.up, -dot(self.up, whole) / (dot(whole, whole) + 1e-9), whole))
        start_m, speed_mps, pull_mps2 = dot(before.ankle[1], above), dot(drift, above), dot(gravity, above)
        seems_m = [(t - start_s) * (speed_mps + 0.5 * (t + start_s) * pull_mps2) for t in swing.times_s]
        return max([dot(ankle, above) - start_m - one_m for ankle, one_m in zip(swing.ankle, seems_m)])

    def turn_deg(self) -> float:
        """How far the leg turned to the left, from stance to stance."""
        was, now = self.before.forward(self.up), self.after.forward(self.up)
        return degrees(atan2(dot(cross(was, now), self.up), dot(was, now)))
