"""Where a stride lies in the history, and what is learnt of it on the way."""

from surefoot._estimate import Estimate
from surefoot._kernel import gait
from surefoot._results import PHASES
from surefoot._sample import IMU
from surefoot._types import Sequence


class Marks:
    """One stride's landmarks, on the kernel's clock. Each is -1 until it has happened, or if unseen.

    A stride runs from a toe-off to the next: a swing, then the stance that it leads to.
    """

    # Defaults are in the class, since a board enlarges an object anew for every second attribute.
    midswing_us = -1
    strike_us = -1
    end_us = -1  # the next toe-off, or when the wearer came to a stand
    stood = False
    cut_short = False  # by the end of a recording
    ankle_deg = 0.0  # held in its stance
    overdue = False  # set when no more readings are to be waited for

    def __init__(self, lift_us: int, last_strike_us: int = -1, sensor: int = IMU) -> None:
        self.sensor = sensor  # the one that timed it
        self.last_strike_us = last_strike_us  # began the stance before the lift; -1 out of standing
        self.lift_us = lift_us
        self.spent_us: dict[str, int] = {}  # in each phase
        self.early = Estimate()  # the classifier's terrain at the lift
        self.landed = Estimate()  # and after the landing

    def complete(self, values: "Sequence[int]", end_us: int, stood: bool) -> None:
        """`values` are the kernel's marks of this stride."""
        self.last_strike_us, self.midswing_us = values[gait.LAST_STRIKE_US], values[gait.MIDSWING_US]
        self.strike_us, self.end_us, self.stood = values[gait.STRIKE_US], end_us, stood
        for number, phase in enumerate(PHASES):
            if phase and values[gait.SPENT_US + number] >= 0:
                self.spent_us[phase] = values[gait.SPENT_US + number]
