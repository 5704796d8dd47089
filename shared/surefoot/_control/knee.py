"""The knee's settings, and the tuning of its brake laws between strides (Sigurthorsson 2009)."""

from surefoot._kernel import core, imu_support, knee, load_cells, step
from surefoot._kernel.knee import FULL, SILENT_US
from surefoot._kernel.machines import FAULT, PUSH_OFF, UNLOADED, joint_slots, knee_table
from surefoot._kernel.words import slots
from surefoot._sample import const
from surefoot._types import Any, Section

_SMALLEST_SWING_DEG = const(25)  # a shuffle says nothing about the constants
_LANDING_DEG = const(3)  # where the extension should end
_PER_FULL_LOAD = const(1 << 14)
_LIMITS = ("lowest_n", "unloaded_n", "contact_n", "release_n", "full_n", "highest_n")


class Knee:
    """`scales` has the slot of each channel that it reads, its zero, and the kernel's counts for one unit."""

    def __init__(self, parts: "list[Any]", section: Section) -> None:
        parts[step.KNEE] = self.slots = values = joint_slots(knee_table())
        self._peak_deg, self._stop_deg = section["peak_deg"], section["stop_deg"]
        self._adapt_factor: float = section["adapt_factor"]
        self._first = self.c_i, self.c_t = section["c_i"], section["c_t"]  # the second is per degree
        for slot, value, most in (
            (knee.TURN, section["turn_deg"] * 100, 18_000),
            (knee.HOLD, section["stance_hold"] * FULL, FULL),
            (knee.PER_100_DPS, section["stance_per_dps"] * FULL * 100, 20 * FULL),
            (knee.CUSHION, section["cushion"] * FULL, 5 * FULL),
            (knee.AIMED_PEAK, max(self._peak_deg, 1) * 100, 18_000),
            (knee.STOP, self._stop_deg * 100, 18_000),
        ):
            values[slot] = round(max(-most, min(value, most)))
        values[knee.BRAKE] = values[knee.LAW] = FULL
        values[knee.CONDITIONS], values[knee.REVOKED] = FAULT, UNLOADED | PUSH_OFF
        values[knee.AGE_US], values[knee.WANTED] = SILENT_US, -1
        self._tune(self.c_i, self.c_t)
        self.scales = {"knee_deg": (core.KNEE_CDEG, 0.0, 100.0)}
        parts[step.CORE][core.PARTS] |= core.HAS_KNEE_PART
        if section["source"] == "imu":
            parts[step.SUPPORT] = self.support = slots(imu_support.SUPPORT_SLOTS)
            self.support[imu_support.IMU_AGE_US] = SILENT_US
        else:
            parts[step.SUPPORT] = self.support = slots(load_cells.CELL_SLOTS)
            parts[step.CORE][core.PARTS] |= core.HAS_LOAD_CELLS
            self._set_up_cells(section)

    def _set_up_cells(self, section: Section) -> None:
        cells, paired = self.support, section["source"] == "cells"
        self.per_n = per_n = _PER_FULL_LOAD / abs(section["full_n"])
        self.per_moment = per_n if paired else _PER_FULL_LOAD / (abs(section["toe_moment"]) or 1)
        first, second = ("front_n", "back_n") if paired else ("force_n", "moment_nm")
        self.scales[first] = (core.FIRST_LOAD, 0.0, per_n)
        self.scales[second] = (core.SECOND_LOAD, 0.0, self.per_moment)
        cells[load_cells.PAIRED] = int(paired)
        cells[load_cells.FORCE_SIGN] = -1 if section["force_sign"] < 0 else 1
        cells[load_cells.MOMENT_SIGN] = -1 if section["moment_sign"] < 0 else 1
        for at, name in enumerate(_LIMITS):
            cells[load_cells.LOWEST + at] = round(max(-1 << 26, min(section[name] * per_n, 1 << 26)))
        cells[load_cells.TOE_MOMENT] = round(section["toe_moment"] * self.per_moment)
        cells[load_cells.STRAIGHT] = round(section["straight_deg"] * 100)
        cells[load_cells.AGE_US] = cells[load_cells.AGE_US + 1] = SILENT_US

    def adapt(self, peak_deg: float, end_deg: float) -> None:
        """After a whole swing: brake harder for a peak that was too high or a landing that was too close."""
        if peak_deg < _SMALLEST_SWING_DEG:
            return
        too_high_deg, too_close_deg = peak_deg - self._peak_deg, self._stop_deg + _LANDING_DEG - end_deg
        # The step grows faster than the miss: quick after a change of pace, calm about scatter.
        c_i = self._stepped(self.c_i, 0.02 * too_high_deg * (1 + abs(too_high_deg)), self._first[0])
        self._tune(c_i, self._stepped(self.c_t, 0.04 * too_close_deg, self._first[1]))

    def _stepped(self, value: float, step: float, first: float) -> float:
        value *= max(0.6, min(1.6, 1 + step))
        return max(first / self._adapt_factor, min(first * self._adapt_factor, value))

    def _tune(self, c_i: float, c_t: float) -> None:
        self.c_i, self.c_t = c_i, c_t
        self.slots[knee.C_I] = round(max(0, min(c_i, 50)) * FULL)
        self.slots[knee.C_T] = round(max(0, min(c_t, 0.2)) * 1e6)
