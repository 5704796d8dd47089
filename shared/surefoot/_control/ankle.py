"""An ankle that follows the slope (Svensson and Holmberg 2010, equation 14). The kernel makes each move."""

from surefoot._kernel import ankle
from surefoot._kernel.ankle import PER_DEG
from surefoot._kernel.fixed import as_factor
from surefoot._kernel.machines import ankle_table, joint_slots
from surefoot._types import Section


class Ankle:
    """Its angle is dorsiflexion from neutral, 90 deg - beta, so the paper's beta - e is the angle + e."""

    def __init__(self, section: Section) -> None:
        self._gain: float = section["gain"]
        self._noise_deg: float = section["noise_deg"]
        self._dead_band_deg: float = section["dead_band_deg"]
        self._min_deg: float = section["min_deg"]
        self._max_deg: float = section["max_deg"]
        self.slots = slots = joint_slots(ankle_table())
        slots[ankle.RATE], slots[ankle.RATE + 1] = as_factor(abs(section["rate_dps"]))
        slots[ankle.TOE_LIFT] = round(max(0, min(section["toe_lift_deg"], 90)) * PER_DEG)
        self.take_over(0.0, -90.0, 90.0)

    def take_over(self, ankle_deg: float, min_deg: float, max_deg: float) -> None:
        """Start from where the real joint is, and stay within what it can reach."""
        for slot in ankle.ANGLE, ankle.STANCE_ANGLE, ankle.TARGET, ankle.LANDED_TARGET:
            self.slots[slot] = round(ankle_deg * PER_DEG)
        self._min_deg = max(self._min_deg, min_deg)
        self._max_deg = min(self._max_deg, max_deg)
        self.slots[ankle.HIGHEST] = round(self._max_deg * PER_DEG)

    def stance_deg(self) -> float:
        return self.slots[ankle.STANCE_ANGLE] / PER_DEG

    def stride(self, error_deg: "float | None") -> float:
        """Takes a stride's control error, or None if it is not trusted. Returns the next swing's target."""
        target = self.slots[ankle.LANDED_TARGET]  # also withdraws an error given earlier in this swing
        if error_deg is not None and abs(error_deg) < 90:  # NaN fails this too
            # Only as much of the error as could be noise is held back by the gain.
            doubtful_deg = max(-self._noise_deg, min(self._noise_deg, error_deg))
            step_deg = error_deg - (1 - self._gain) * doubtful_deg
            if abs(error_deg) < self._dead_band_deg:
                step_deg = 0.0
            target = round(max(self._min_deg, min(self._max_deg, self.stance_deg() + step_deg)) * PER_DEG)
        self.slots[ankle.TARGET] = target
        return target / PER_DEG
