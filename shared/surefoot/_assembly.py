"""Putting the kernel and the stride's half together, from a profile.

Each part is imported only when a profile or a sensor calls for it, because a board is short of memory.
"""

from array import array

from surefoot._ground.analysis import Analysis
from surefoot._kernel import core, foot, gait, history, judge, step
from surefoot._kernel.words import bundle, slots
from surefoot._profile import ProfileError
from surefoot._sample import CLOCK_MASK, FOOT, IMU, const
from surefoot._state import State
from surefoot._types import Any, Section

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from surefoot._control.ankle import Ankle
    from surefoot._control.knee import Knee
    from surefoot._papers.sigurthorsson_brake import BrakeNetwork
    from surefoot._papers.woo import ComplementaryFilter
    from surefoot._sensors.imu import Imu
    from surefoot._sensors.strain import Strain

PAPER_THRESHOLD_N = 150.0  # of a heel or toe cell
PAPER_SENSITIVITY_PER_N = 0.03


def _bare_parts() -> "list[Any]":
    """What is absent has an empty array, of the type that a compiler expects there."""
    parts: list[Any] = [slots(0)] * step.PART_COUNT
    parts[step.CORE], parts[step.JUDGE] = slots(core.CORE_SLOTS), slots(judge.JUDGE_SLOTS)
    for at in range(judge.ENDED_US):
        parts[step.JUDGE][at] = -1
    parts[step.JUDGE][judge.ENDED_US] = -gait.LONG_AGO_US & CLOCK_MASK
    for at in step.IMU_GAIT, step.FOOT_GAIT, step.STRAIN_GAIT:
        parts[at] = slots(gait.GAIT_SLOTS)
        parts[at][gait.MARKS + gait.LIFT_US] = -1
    parts[step.BLOCKS] = counts = array("h")
    for at in step.IMU_HISTORY, step.STRAIN_HISTORY:
        parts[at : at + 4] = [slots(history.RING_SLOTS), array("i"), counts, array("B")]
    return parts


class Assembly(State):
    """`_scales` has each channel but the IMU's that some part reads: its slot, its zero, and its factor."""

    def __init__(self, profile: "Section | None", ankle_driven: bool) -> None:
        super().__init__()
        self._arrays = _bare_parts()
        self._core = self._arrays[step.CORE]
        self._scales: dict[str, tuple[int, float, float]] = {}
        self._analysis = Analysis()
        self._imu: Imu | None = None
        self._strain: Strain | None = None
        self._ankle: Ankle | None = None
        self._knee: Knee | None = None
        self._network: BrakeNetwork | None = None
        self._filter: ComplementaryFilter | None = None  # a published one, which then gives the angle
        self._sensors = 0  # the bits of those that have been started
        profile = profile or {}
        self._sections = {name: profile.get(name, {}) for name in ("mounting", "phases", "angle", "geometry")}
        try:
            self._build(profile, ankle_driven)
        except (KeyError, IndexError, TypeError, AttributeError, ZeroDivisionError, OverflowError) as error:
            raise ProfileError("a section of the profile is malformed (%r): fit it again" % error)
        self._parts = bundle(self._arrays)

    def _build(self, profile: Section, ankle_driven: bool) -> None:
        cells = self._sections["phases"]
        for slot, name in (core.HEEL, "heel"), (core.TOE, "toe"):
            per_n = cells.get(name + "_sensitivity_per_n", PAPER_SENSITIVITY_PER_N) * foot.VALUE_ONE
            self._scales[name + "_n"] = slot, cells.get(name + "_threshold_n", PAPER_THRESHOLD_N), per_n
        if "slope" in profile or "terrain" in profile or "ankle" in profile or "knee" in profile:
            from surefoot._methods import add_fitted

            add_fitted(self, profile, ankle_driven)

    def _forget(self) -> None:
        """Lets go of the large parts, for good."""
        self._parts, self._imu, self._strain = (), None, None
        self._analysis = Analysis()
        self._arrays.clear()

    def _expect(self, sensors: int) -> None:
        """Starts these sensors' parts, which the kernel needs before their first reading."""
        if sensors & IMU:
            self._start_imu()
        if sensors & FOOT & ~self._sensors:
            self._sensors |= FOOT
            phases = self._arrays[step.FOOT_GAIT]
            phases[foot.FINDS_ZERO] = 1 if self._sections["phases"].get("find_zero") else 0
            gait.prepare(phases, FOOT, gait.STANDING, self._core[core.NOW_US])

    def _start_imu(self) -> "Imu":
        if self._imu is None:
            from surefoot._ground.geometry import Geometry
            from surefoot._sensors.imu import Imu

            angle = self._sections["angle"]
            if angle.get("method", "default") != "default":
                from surefoot._papers.woo import ComplementaryFilter

                self._filter = ComplementaryFilter(angle)
                self._core[core.PARTS] |= core.TELLS_READINGS
            self._angle_offset_deg = angle.get("offset_deg", 0.0)
            self._imu = self._analysis.imu = Imu(self._arrays, self._sections)
            self._analysis.geometry = Geometry(self._imu.calibration)
            self._parts = bundle(self._arrays)
            self._sensors |= IMU
        return self._imu
