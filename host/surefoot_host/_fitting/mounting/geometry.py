"""Rotations as 3 by 3 matrices whose rows are the body's X, Y and Z in the sensor's axes."""

import numpy as np

from surefoot._calibration import mounting
from surefoot_host._recordings.recording import Floats


def unit(vector: Floats) -> Floats:
    return vector / max(float(np.linalg.norm(vector)), 1e-12)


def frame_keeping_up(up: Floats, right: Floats) -> Floats:
    return np.array(mounting.frame_keeping_up(up.tolist(), right.tolist()))


def frame_keeping_right(up: Floats, right: Floats) -> Floats:
    forward = unit(np.cross(up, right))
    return np.array([forward, np.cross(unit(right), forward), unit(right)])


def nearest_square(rotation: Floats) -> Floats:
    return np.array(mounting.nearest_square(rotation.tolist()))


def turn_deg(first: Floats, second: Floats) -> float:
    """The angle of the single turn that takes one orientation to the other."""
    return float(np.degrees(np.arccos(np.clip((np.sum(first * second) - 1) / 2, -1, 1))))


def about(axis: Floats, angle_deg: float) -> Floats:
    """The matrix that turns vectors about an axis (Rodrigues' formula)."""
    cross = np.cross(np.eye(3), unit(axis))
    angle = np.radians(angle_deg)
    turned: Floats = np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross
    return turned


def describe(rotation: Floats) -> str:
    square = nearest_square(rotation)
    forward, up, right = ("-+"[int(row.sum() > 0)] + "xyz"[int(np.abs(row).argmax())] for row in square)
    return f"{forward} forward, {up} up and {right} to the right"
