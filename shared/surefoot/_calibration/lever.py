"""Where the sensor sits from the ankle: the height on the shank that makes the ankle stillest in stance.

A stance hardly shows how far ahead it is, since a heel that gives way looks the same. So it is taken to lie
on a line in its own axes. A line that was tied to gravity would lean with each hill, and shrink it.
"""

from math import atan2, cos, sin

from surefoot._sample import const
from surefoot._stances import Stance
from surefoot._types import Vector
from surefoot._vectors import dot, length, plus, unit

USUAL_M = (0.0, 0.18, 0.0)  # ahead of the ankle, above it and beside it
_START_M = (-0.014, 0.0, 0.0)  # of the line, which leans ahead of the Y axis,
_AHEAD_RAD, _AHEAD_M = 0.145, 0.038  # because a shin stands out more toward the knee, by this at most
_ASKEW_RAD = const(0.4)  # a Y axis that leans further as the foot comes flat is not along the shank,
_WHOLLY_RAD = const(0.15)  # and over this much more, gravity takes its place
_FIRMNESS = const(0.03)  # of the belief in the first height, against a stance's bend per metre in (rad/s)2
_YOUNG = const(2)  # times as much again at first, since one stance can mislead
_LONGEST_M = const(0.55)
REMEMBERED = const(24)  # stances


class Lever:
    """A running least-squares fit. `metres` is in body axes. A fitted lever keeps its direction."""

    def __init__(self, fitted_m: "Vector | None" = None) -> None:
        self._fitted_m = fitted_m
        self.forget()

    def forget(self) -> None:
        self.metres = self._fitted_m or USUAL_M
        self.stances = REMEMBERED if self._fitted_m else 1
        self._first_m = plus(self.metres, -1.0, _START_M)
        self._weight = self._total = self._lean_rad = 0.0
        self.doubt_m = 0.0  # how far the sensor is from where it would be on an upright shank

    def learn(self, stance: Stance, gravity: Vector) -> None:
        share, line, lean_rad, kept_rad = 1 / self.stances, unit(self._first_m), 0.0, 0.0
        if not self._fitted_m:
            x, y, _ = stance.seen(0, gravity)
            lean_rad = self._lean_rad + share * (atan2(-x, y) - self._lean_rad)
            kept_rad = lean_rad * max(0.0, min(1 - (abs(lean_rad) - _ASKEW_RAD) / _WHOLLY_RAD, 1.0))
            ahead_rad = min(_AHEAD_RAD, _AHEAD_M / length(self.metres)) + kept_rad - lean_rad
            line = sin(ahead_rad), cos(ahead_rad), 0.0
        bend, per_metre = stance.bend(gravity, _START_M, line)
        weight = self._weight + share * (dot(per_metre, per_metre) - self._weight)
        total = self._total + share * (dot(per_metre, bend) - self._total)
        firmness = _FIRMNESS * (1 + _YOUNG * share)
        height_m = (total + firmness * length(self._first_m)) / (weight + firmness)
        if 0 < height_m < _LONGEST_M:  # or it is nowhere on a shank, so the foot cannot have been at rest
            self.metres, self.stances = plus(_START_M, height_m, line), min(self.stances + 1, REMEMBERED)
            self._weight, self._total = weight, total
            self._lean_rad, self.doubt_m = lean_rad, height_m * kept_rad
