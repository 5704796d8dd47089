"""The fitters, in the order they run, and the method that each is asked for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from surefoot_host._base.errors import SurefootError
from surefoot_host._base.profiles import Profile
from surefoot_host._fitting.angle import fit as angle
from surefoot_host._fitting.control import ankle, knee
from surefoot_host._fitting.geometry import fit as geometry
from surefoot_host._fitting.mounting import fit as mounting
from surefoot_host._fitting.phases import fit as phases
from surefoot_host._fitting.section import Settings
from surefoot_host._fitting.slope import fit as slope
from surefoot_host._fitting.terrain import fit as terrain
from surefoot_host._recordings.recording import Recording
from surefoot_host._reports.blocks import SectionFit


@dataclass(frozen=True)
class Fitter:
    section: str
    run: Callable[[Sequence[Recording], Settings], SectionFit]
    methods: Sequence[str]
    sensor: str = ""  # the slope section has one part for each

    @property
    def name(self) -> str:
        return f"{self.section}.{self.sensor}" if self.sensor else self.section

    def is_in(self, profile: Profile) -> bool:
        return self.section in profile and (not self.sensor or self.sensor in profile[self.section])

    def put(self, profile: Profile, fit: SectionFit) -> None:
        part = profile.get(self.section, {}) | {self.sensor: fit.section} if self.sensor else fit.section
        profile[self.section] = part


FITTERS = (
    Fitter("mounting", mounting.fit_mounting, mounting.METHODS),
    Fitter("geometry", geometry.fit_geometry, geometry.METHODS),
    Fitter("slope", slope.fit_strain_slope, slope.METHODS, "strain"),
    Fitter("slope", slope.fit_imu_slope, slope.METHODS, "imu"),
    Fitter("phases", phases.fit_phases, phases.METHODS),
    Fitter("angle", angle.fit_angle, angle.METHODS),
    Fitter("terrain", terrain.fit_terrain, terrain.METHODS),
    Fitter("ankle", ankle.fit_ankle, ankle.METHODS),
    Fitter("knee", knee.fit_knee, knee.METHODS),
)


def choose_methods(method: str | Sequence[str]) -> Mapping[str, str]:
    """Each section's method, from names like `paper` (every section that has it) and `angle=gyro`."""
    offered = {fitter.section: fitter.methods for fitter in FITTERS}
    chosen = dict.fromkeys(offered, "default")
    for text in sorted([method] if isinstance(method, str) else method, key=lambda text: "=" in text):
        wanted, _, name = text.rpartition("=")
        sections = [section for section in offered if name in offered[section] and wanted in ("", section)]
        if not sections:
            menu = "; ".join(
                f"{section}: {', '.join(names)}" for section, names in offered.items() if len(names) > 1
            )
            raise SurefootError(f"--method {text}: there is no such method. Choose from {menu}.")
        chosen |= dict.fromkeys(sections, name)
    return chosen
