"""How the IMU sits, found while it is worn: its turn into body axes.

It starts from the profile's rotation, or from none, and turns only when the walk plainly says otherwise.
"""

from math import radians, tan

from surefoot._calibration.calibration import G_MPS2, GRAVITY_SLACK_MPS2, Calibration
from surefoot._calibration.window import Window
from surefoot._sample import const
from surefoot._types import Frame, Iterator, Section, Vector
from surefoot._vectors import UPRIGHT, ZERO, cross, dot, mix, plus, unit

MIDSTANCE_LEAN_DEG = 7  # how much further forward than in standing a shank leans then
ROLLING_DPS = 15  # a foot is quieter than this in stance, and a shank is not
_STRIDING_DEG = const(50)  # a smaller sweep may be a staircase or a bicycle, where the leg is held otherwise

# How far two frames may be apart, as the cosines between their upward axes and between their right ones.
_STRAPPED = const((0.62, 0.71))  # 52 and 45 deg
_SQUARE = const((0.74, 0.91))  # 42 and 25
_SLIPPED = const((0.82, 0.93))  # 35 and 22: stairs alone tip a shank's quiet moments by up to 25
_UPRIGHT_WITHIN = const(0.5)  # 60 deg, for gravity alone, before any walking
_ALIKE = const((0.96, 0.96))  # 16

_WINDOWS_TO_KNOW = const(4)  # how the walk usually looks
WINDOWS_TO_TURN = const(7)  # more than can see one and the same fidget
# Walking backward looks like a half turn. So that must outlast the walk before it, and after so many windows
# of walking it is believed only once the sensor has been taken off.
_MOST_CREDIT = const(9)


class Mounting:
    """Turns the calibration when the walk calls for it. Until then, its axes are `doubted`."""

    def __init__(self, calibration: Calibration, section: Section) -> None:
        self._calibration, self.doubted = calibration, False
        self.moved = False  # since the profile was fitted
        self.fitted = "rotation" in section
        self._square = "lean" in section and not self.fitted  # as a fit to several people turns each
        self._usual = _Mean()
        if self.fitted and "lean" in section:
            for _ in range(_WINDOWS_TO_KNOW):
                self._usual.add(((), unit(section["lean"]["midstance_mps2"]), section["lean"]["swing_axis"]))
        self._odd = _Mean()
        self.credit = 0  # windows of walking that have borne the axes out

    def puzzled(self) -> bool:
        return bool(self.doubted or self._odd.count)

    def learn(self, window: Window, off_scale: bool) -> bool:
        """Takes a window of readings that are turned as they are now. True for a walk that bears that out."""
        up = window.up
        if self._odd.count and (window.calm if self._odd.count > 1 else not window.walking()):
            self._odd = _Mean()  # a kick, a turn on the spot or a few steps backward
            self.doubted = False
        if window.calm and dot(up, _LEANING[1]) < _UPRIGHT_WITHIN:
            self.credit = min(self.credit, _MOST_CREDIT - 1)
        if not (self.credit or self._odd.count) and (window.calm or window.shaken):
            self.doubted = dot(up, _LEANING[1]) < _UPRIGHT_WITHIN
        if off_scale or not window.walking():
            return False
        seen = frame_keeping_up(up, window.right)
        known = self._usual.count >= _WINDOWS_TO_KNOW
        striding = window.sweep_deg > _STRIDING_DEG
        if known:
            expected, limits = self._usual.frame(), _SLIPPED if striding else _STRAPPED
        else:
            expected, limits = _LEANING, _STRAPPED
        if _within(seen, expected, limits):
            if striding or not known or not self.doubted:  # the wider limits cannot clear a slip
                self.doubted = False
                self._odd = _Mean()
                self.credit = min(self.credit + 1, _MOST_CREDIT)
            if striding and self._usual.count < 4 * _WINDOWS_TO_KNOW:
                self._usual.add(seen)
            return True
        self.doubted = self.doubted or not self.credit or self._odd.count > 0
        if self._odd.count and not _within(seen, self._odd.frame(), _ALIKE):
            self._odd = _Mean()
        self._odd.add(seen)
        needed = WINDOWS_TO_TURN
        if dot(seen[2], expected[2]) < -0.7 and dot(up, expected[1]) > 0.7:
            if self.credit == _MOST_CREDIT:
                return False
            needed += self.credit
        if self._odd.count >= needed:
            self._turn(self._odd.frame(), window, known)
        return False

    def _turn(self, seen: Frame, window: Window, known: bool) -> None:
        """Makes the walk look as it used to, or else as it does on an upright sensor."""
        seen = [mix(row, self._calibration.rotation) for row in seen]
        calibrated = abs(window.quiet_mps2 - G_MPS2) < GRAVITY_SLACK_MPS2
        if known:
            wanted = self._usual.frame()
        else:
            wanted = _LEANING if calibrated and window.rolling_dps > ROLLING_DPS else UPRIGHT
        rotation: Frame = [mix([row[axis] for row in wanted], seen) for axis in range(3)]
        # An accelerometer's offsets would pass for a lean, so then it only picks which of its axes is up.
        if not known and (self._square or not calibrated):
            square = nearest_square(rotation)
            rotation = square if _within(rotation, square, _SQUARE) else rotation
        self._calibration.turn(rotation)
        self.moved = self.fitted or known
        self.doubted = False
        self._odd, self.credit = _Mean(), 1


class _Mean:
    """The mean of some frames that are much alike."""

    def __init__(self) -> None:
        self.count = 0
        self._up: Vector = ZERO
        self._right: Vector = ZERO

    def add(self, frame: Frame) -> None:
        self.count += 1
        self._up, self._right = plus(self._up, 1, frame[1]), plus(self._right, 1, frame[2])

    def frame(self) -> Frame:
        return frame_keeping_up(self._up, self._right)


def frame_keeping_up(up: Vector, right: Vector) -> Frame:
    up = unit(up)
    forward = unit(cross(up, right))
    return forward, up, cross(forward, up)


def squares() -> "Iterator[Frame]":
    """The 24 orientations that lay each body axis along one of the sensor's."""
    axes = [[float(sign * (axis == at)) for at in range(3)] for axis in range(3) for sign in (1, -1)]
    return ((cross(up, right), up, right) for up in axes for right in axes if not dot(up, right))


def nearest_square(frame: Frame) -> Frame:
    return max(squares(), key=lambda square: sum([dot(square[row], frame[row]) for row in range(3)]))


def _within(seen: Frame, expected: Frame, cosines: Vector) -> bool:
    return dot(seen[1], expected[1]) > cosines[0] and dot(seen[2], expected[2]) > cosines[1]


_LEANING = frame_keeping_up((-tan(radians(MIDSTANCE_LEAN_DEG)), 1.0, 0.0), UPRIGHT[2])
