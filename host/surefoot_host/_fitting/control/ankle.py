"""The ankle section: the settings of the control law. The slope section is what was fitted to the wearer."""

from collections.abc import Sequence
from typing import Any

from surefoot._control.ankle import Ankle
from surefoot._kernel import core
from surefoot._kernel.ankle import drive_ankle
from surefoot._kernel.machines import ON_THE_GROUND
from surefoot._kernel.words import slots
from surefoot_host._fitting.section import NothingToFit, Settings
from surefoot_host._recordings.recording import Recording
from surefoot_host._reports.blocks import SectionFit, Table

_DEFAULT = {
    "gain": 0.45,
    "noise_deg": 2.5,
    "dead_band_deg": 0.5,
    "min_deg": -15.0,
    "max_deg": 15.0,
    "rate_dps": 60.0,
    "toe_lift_deg": 0.0,
}
LAWS: dict[str, dict[str, float]] = {
    "default": _DEFAULT,
    "paper": _DEFAULT | {"gain": 1.0, "dead_band_deg": 0.0, "rate_dps": 1e6},
    "toe-lift": _DEFAULT | {"toe_lift_deg": 5.0},
}
METHODS = tuple(LAWS)


def fit_ankle(recordings: Sequence[Recording], settings: Settings) -> SectionFit:
    base = settings.base or {}
    if {"slope", "geometry"}.isdisjoint([*settings.fitted, *base]):
        raise NothingToFit("it follows the slope, and neither a slope nor the IMU's geometry was fitted.")
    keep = settings.method == "default" and "ankle" in base
    section = dict(base["ankle"]) if keep else {"method": settings.method, **LAWS[settings.method]}
    return SectionFit(
        title="Ankle",
        section=section,
        validation={"basis": "fixed settings, not fitted or checked on these recordings"},
        verdict=f"Each swing corrects {section['gain']:.0%} or more of a trusted stride's error, between "
        f"{section['min_deg']:g} and {section['max_deg']:g} deg. These settings are fixed, not fitted.",
        blocks=lambda: [_table(section)],
    )


def step_response(section: dict[str, Any], slope_deg: float, strides: int) -> list[float]:
    """The core's ankle angle after each swing on a new slope, given a perfect estimate of the error."""
    ankle, shared = Ankle(section), slots(core.CORE_SLOTS)
    shared[core.PASSED_US] = 10_000
    angles_deg = []
    for _ in range(strides):
        ankle.stride(slope_deg - ankle.stance_deg())
        for airborne in [1] * 45 + [0]:
            drive_ankle(ankle.slots, shared, 0 if airborne else ON_THE_GROUND)
        angles_deg.append(ankle.stance_deg())
    return angles_deg


def _table(section: dict[str, Any]) -> Table:
    return Table(
        "Ankle angle after a change of slope to 5 deg (simulated)",
        ["Law", *(f"Stride {number}" for number in range(1, 6))],
        [
            [name, *(f"{angle_deg:.1f} deg" for angle_deg in step_response(law, 5.0, 5))]
            for name, law in (("This profile", section), ("Svensson and Holmberg 2010", LAWS["paper"]))
        ],
        "With a perfect estimate. The published law is quicker, but passes a real estimate's noise on.",
    )
