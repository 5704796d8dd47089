"""Arithmetic on three numbers at a time. The laptop's fit passes three arrays instead."""

from surefoot._types import Frame, Vector

ZERO = (0.0, 0.0, 0.0)
UPRIGHT = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def plus(a: Vector, times: float, b: Vector) -> Vector:
    return a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]


def rate(a: Vector, b: Vector, time_s: float) -> Vector:
    """Of the change from a to b."""
    return (b[0] - a[0]) / time_s, (b[1] - a[1]) / time_s, (b[2] - a[2]) / time_s


def length(a: Vector) -> float:
    return dot(a, a) ** 0.5  # type: ignore[no-any-return]


def unit(a: Vector) -> Vector:
    return rate(ZERO, a, length(a) + 1e-9)


def mix(weights: Vector, rows: Frame) -> Vector:
    return plus(plus(plus(ZERO, weights[0], rows[0]), weights[1], rows[1]), weights[2], rows[2])
