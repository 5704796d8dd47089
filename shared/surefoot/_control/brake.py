"""The brake laws (Sigurthorsson 2009, table 4 and section 5.4.2), and the tuning of the swing between strides.

Angles are in hundredths of a degree and the brake in thousandths, because a board allocates every float.
"""

from surefoot._control.machines import STANCE_EXTENSION, STANCE_FLEXION, SWING_EXTENSION, SWING_FLEXION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FULL = 1000
_SMALLEST_SWING_CDEG = 2500  # a shuffle says nothing about the constants
_LANDING_CDEG = 300  # where the extension should end
_CUSHION_CDEG = 2500  # the last part of the extension


class BrakeLaws:
    def __init__(self, section: "dict[str, Any]") -> None:
        self._hold = int(section["stance_hold"] * FULL)
        self._per_100_dps = int(section["stance_per_dps"] * FULL * 100)
        self._cushion = int(section["cushion"] * FULL)
        self._peak_cdeg = int(section["peak_deg"] * 100)
        self._stop_cdeg = int(section["stop_deg"] * 100)
        self._adapt_factor: float = section["adapt_factor"]
        self._first_c_i: float = section["c_i"]
        self._first_c_t: float = section["c_t"]
        self._tune(self._first_c_i, self._first_c_t)
        self._start_cdeg = self._end_cdeg = self._most_cushion = 0

    def enter(self, knee_cdeg: int) -> None:
        """Begin either half of a swing."""
        self._start_cdeg = self._end_cdeg = knee_cdeg
        self._most_cushion = 0

    def brake(self, state: str, knee_cdeg: int, speed_dps: int, descending: bool) -> int:
        if state == STANCE_FLEXION or state == STANCE_EXTENSION:  # noqa: SIM109 (a tuple would be allocated)
            brake = self._hold + speed_dps * self._per_100_dps // 100 if speed_dps > 0 else self._hold
            if state == STANCE_EXTENSION:
                brake >>= 1
            if descending:
                brake += brake >> 1
        elif state == SWING_FLEXION:
            brake = (knee_cdeg - self._start_cdeg) * self._c_i_milli // self._peak_cdeg
        elif state == SWING_EXTENSION:
            brake = self._extension(knee_cdeg, speed_dps)
        else:
            return 0
        return 0 if brake < 0 else brake if brake < FULL else FULL

    def _extension(self, knee_cdeg: int, speed_dps: int) -> int:
        if knee_cdeg < self._end_cdeg:
            self._end_cdeg = knee_cdeg
        brake = (self._start_cdeg - knee_cdeg) * self._c_t_micro // 100_000
        left_cdeg = knee_cdeg - self._stop_cdeg
        if speed_dps < 0 and left_cdeg < _CUSHION_CDEG:
            # Not in the thesis: the torque that stops a shank in the angle left goes as speed^2 / angle.
            cushion = speed_dps * speed_dps // max(left_cdeg - 100, 20) * self._cushion // 100
            if cushion > brake:
                self._most_cushion = max(self._most_cushion, cushion - brake)
                return cushion
        return brake

    def adapt(self, peak_cdeg: int) -> None:
        """After a whole swing: brake harder for a peak that was too high or a landing that was too close."""
        if peak_cdeg < _SMALLEST_SWING_CDEG:
            return
        too_high_deg = (peak_cdeg - self._peak_cdeg) / 100
        too_close_deg = (self._stop_cdeg + _LANDING_CDEG - self._end_cdeg) / 100
        self._tune(
            self._stepped(self.c_i, 0.07 * too_high_deg, self._first_c_i),
            self._stepped(self.c_t, 0.04 * too_close_deg, self._first_c_t),
        )

    def _stepped(self, value: float, step: float, first: float) -> float:
        value *= max(0.6, min(1.6, 1 + step))
        return max(first / self._adapt_factor, min(first * self._adapt_factor, value))

    def _tune(self, c_i: float, c_t: float) -> None:
        self.c_i = c_i
        self.c_t = c_t  # per degree
        self._c_i_milli = int(c_i * FULL)
        self._c_t_micro = int(c_t * 1e6)
